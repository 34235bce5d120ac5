//! One module for each command.

mod batch;
mod clean;
mod compare;
mod convert;
mod demo;
mod extract;
mod info;
mod methods;
mod simulate;

use clap::Subcommand;

use crate::failure::Result;

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Simulate an ECG, extract its f-waves, and compare them with the true ones
    Demo(demo::Demo),
    /// Extract and measure the atrial activity of a recording
    Extract(extract::Extract),
    /// Run every method on a recording, side by side
    Compare(compare::Compare),
    /// Measure many recordings into one table, on all cores; resumes if interrupted
    Batch(batch::Batch),
    /// Remove electrode motion, muscle noise and baseline wander from an ECG, by adaptive ICA
    Clean(clean::Clean),
    /// Write any recording as CSV, WFDB or MAT, unfiltered
    Convert(convert::Convert),
    /// Describe a recording or a saved result
    Info(info::Info),
    /// Write a simulated 12-lead ECG, and optionally its true atrial activity and beats
    Simulate(simulate::Simulate),
    /// List the methods, or the options of one
    Methods(methods::Methods),
}

impl Command {
    pub(crate) fn run(self) -> Result {
        match self {
            Self::Demo(command) => command.run(),
            Self::Extract(command) => command.run(),
            Self::Compare(command) => command.run(),
            Self::Batch(command) => command.run(),
            Self::Clean(command) => command.run(),
            Self::Convert(command) => command.run(),
            Self::Info(command) => command.run(),
            Self::Simulate(command) => command.run(),
            Self::Methods(command) => command.run(),
        }
    }
}
