//! The flags that choose and tune a method.

use std::num::NonZeroUsize;

use af_extract::{Mains, Method, Options};
use clap::Args;

use crate::failure::{Failure, Result};

#[derive(Debug, Args)]
#[command(next_help_heading = "Method")]
pub(crate) struct Settings {
    /// The method; `afx methods` lists them
    #[arg(short, long, value_parser = Method::find, default_value = Method::default_method().name())]
    method: &'static Method,
    #[command(flatten)]
    tuning: Tuning,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Method")]
pub(crate) struct Tuning {
    /// The mains frequency to filter out
    #[arg(long, value_name = "50|60|auto|off", default_value_t)]
    mains: Mains,
    /// Take the overall measures and the verdict from this lead instead of the clearest one
    #[arg(long, value_name = "LEAD")]
    measure_lead: Option<String>,
    /// Set an option of the method (`afx methods METHOD` lists them); may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}

impl Settings {
    pub(crate) fn options(&self) -> Result<Options> {
        let mut options = self.tuning.untuned(self.method);
        for (name, value) in &self.tuning.set {
            options.set(name, value).map_err(Failure::usage)?;
        }
        Ok(options)
    }
}

impl Tuning {
    fn untuned(&self, method: &'static Method) -> Options {
        let mut options = Options::new(method);
        options.set_mains(self.mains);
        options.set_measure_lead(self.measure_lead.as_deref());
        options
    }

    /// The options of each method. A setting goes to those that have it, and one at least must.
    pub(crate) fn for_each(&self, methods: &[&'static Method]) -> Result<Vec<Options>> {
        let mut all: Vec<Options> = methods.iter().map(|method| self.untuned(method)).collect();
        for (name, value) in &self.set {
            let mut taken = false;
            for options in &mut all {
                match options.set(name, value) {
                    Ok(()) => taken = true,
                    Err(af_extract::Error::UnknownOption { .. }) => {}
                    Err(error) => return Err(Failure::usage(error)),
                }
            }
            if !taken {
                return Err(Failure::Usage(format!(
                    "none of the methods has an option '{name}'; `afx methods METHOD` lists them"
                )));
            }
        }
        Ok(all)
    }
}

/// The number of jobs that was given, or else that of the cores.
pub(crate) fn jobs(given: Option<NonZeroUsize>) -> NonZeroUsize {
    given.or_else(|| std::thread::available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN)
}
