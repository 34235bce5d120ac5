use std::ops::Range;

use af_linalg::{Matrix, View};

use crate::lead::tidy_lead_names;
use crate::{Error, Message, Result, find_leads};

/// An ECG: at least one lead of at least one sample, in millivolts, NaN where missing.
#[derive(Clone, Debug, PartialEq)]
pub struct Recording {
    samples: Matrix,
    fs: f64,
    leads: Vec<String>,
    messages: Vec<Message>,
    /// The messages as text, which [`Self::notes`] lends.
    notes: Vec<String>,
}

impl Recording {
    /// Takes millivolts, one row per lead, sampled at `fs` Hz. The leads are `ch1`, `ch2`, ...
    pub fn new(samples: Matrix, fs: f64) -> Result<Self> {
        if samples.as_slice().is_empty() {
            return Err(Error::Empty);
        }
        if !(fs > 0.0 && fs.is_finite()) {
            return Err(Error::Rate(fs));
        }
        let leads = (1..=samples.rows()).map(|number| format!("ch{number}")).collect();
        Ok(Self { samples, fs, leads, messages: Vec::new(), notes: Vec::new() })
    }

    /// Names the leads. Standard leads get their standard spelling, and a repeated name a number.
    pub fn with_leads(mut self, names: &[impl AsRef<str>]) -> Result<Self> {
        if names.len() != self.leads.len() {
            return Err(Error::LeadCount { leads: self.leads.len(), names: names.len() });
        }
        self.leads = tidy_lead_names(names);
        Ok(self)
    }

    /// Adds things that the user should know, such as a guessed unit. They become warnings.
    pub fn with_notes(self, notes: impl IntoIterator<Item = String>) -> Self {
        self.with_messages(notes.into_iter().map(Message::from))
    }

    /// Adds notes that may name a remedy.
    pub fn with_messages(mut self, messages: impl IntoIterator<Item = Message>) -> Self {
        for message in messages {
            self.notes.push(message.to_string());
            self.messages.push(message);
        }
        self
    }

    /// Millivolts, one row per lead.
    pub fn samples(&self) -> View<'_> {
        self.samples.view()
    }

    /// Gives up the samples.
    pub fn into_samples(self) -> Matrix {
        self.samples
    }

    /// The sampling rate in Hz.
    pub fn fs(&self) -> f64 {
        self.fs
    }

    /// The lead names.
    pub fn leads(&self) -> &[String] {
        &self.leads
    }

    /// What the user should know about how this was read.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The same notes as messages, whose settings each interface can spell in its own way.
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }

    /// The number of samples in each lead.
    pub fn sample_count(&self) -> usize {
        self.samples.cols()
    }

    /// The length in seconds.
    pub fn duration_s(&self) -> f64 {
        self.samples.cols() as f64 / self.fs
    }

    /// A copy of the named leads, in the order given.
    pub fn select(&self, names: &[impl AsRef<str>]) -> Result<Self> {
        let rows = find_leads(&self.leads, names)?;
        let names: Vec<&String> = rows.iter().map(|&row| &self.leads[row]).collect();
        let selected = Self::new(self.samples().select_rows(&rows), self.fs)?.with_leads(&names)?;
        Ok(selected.with_messages(self.messages.clone()))
    }

    /// A copy of the samples in `range`, as far as they exist.
    pub fn slice(&self, range: Range<usize>) -> Result<Self> {
        let part = Self::new(self.samples().columns(range).to_matrix(), self.fs)?;
        Ok(Self { leads: self.leads.clone(), ..part }.with_messages(self.messages.clone()))
    }
}
