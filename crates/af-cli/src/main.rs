#![doc = include_str!("../README.md")]

mod commands;
mod console;
mod failure;
mod findings;
mod input;
mod library_errors;
mod output;
mod settings;
mod views;

use std::process::ExitCode;

use clap::Parser;

/// Extracts and measures the atrial f-waves of ECGs in atrial fibrillation.
#[derive(Debug, Parser)]
#[command(name = "afx", version, after_help = "Start with `afx demo`, which needs no file.")]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

/// Once a block this large has been freed, glibc keeps freed memory for reuse (see the dynamic
/// threshold in mallopt(3)). Without it, each record spends up to a fifth of its time on page faults.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(24 << 20)));
}

/// A panic reaches the user as one line: the libraries report those that they contain, and
/// [`main`] the rest. `AFX_BACKTRACE=1` brings Rust's own report back.
fn silence_panics() {
    if std::env::var_os("AFX_BACKTRACE").is_none() {
        std::panic::set_hook(Box::new(|_| {}));
    }
}

fn main() -> ExitCode {
    keep_freed_memory();
    silence_panics();
    match af_extract::contained(|| Ok(Cli::parse().command.run())) {
        Ok(Ok(())) => ExitCode::SUCCESS,
        Ok(Err(failure)) => {
            console::tell(format_args!("error: {failure}"));
            failure.exit_code()
        }
        Err(fault) => {
            console::tell(format_args!("error: {fault}"));
            ExitCode::FAILURE
        }
    }
}
