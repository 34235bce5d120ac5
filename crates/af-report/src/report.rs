//! One self-contained HTML file: no script, and nothing fetched.

use std::path::{Path, PathBuf};

use af_extract::{Extraction, View};
use af_files::{Draft, Input, check_outputs};

use crate::page::Page;
use crate::{Comparison, Error, Result};

/// A finished report. It names the input's file, but not its folder.
#[derive(Clone, Debug)]
pub struct Report {
    html: String,
    /// The input's files, which the report must not replace.
    sources: Vec<PathBuf>,
}

impl Report {
    /// The report of a result, and the input that it came from.
    pub fn new(input: &mut Input, result: &Extraction) -> Result<Self> {
        check(input, result)?;
        Self::render(Page::extraction(input, result, None)?, input)
    }

    /// The same, with the true atrial activity behind the extracted one: mV, one row per lead.
    pub fn with_truth(input: &mut Input, result: &Extraction, truth: View<'_>) -> Result<Self> {
        check(input, result)?;
        if (truth.rows(), truth.cols()) != (result.leads.len(), result.sample_count) {
            return Err(Error::WrongInput);
        }
        Self::render(Page::extraction(input, result, Some(truth))?, input)
    }

    /// The table of several methods on one input, and each one's signal under the same lead.
    pub fn of_comparison(input: &mut Input, comparison: &Comparison) -> Result<Self> {
        comparison.results().try_for_each(|result| check(input, result))?;
        Self::render(Page::comparison(input, comparison)?, input)
    }

    fn render(page: Page, input: &Input) -> Result<Self> {
        Ok(Self { html: page.html()?, sources: input.files().to_vec() })
    }

    /// The whole page.
    pub fn html(&self) -> &str {
        &self.html
    }

    /// Writes it, whole or not at all, in place of any file but one of the input.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        Ok(self.draft(path)?.publish()?)
    }

    /// The same in two parts, for a report that is to appear together with other outputs.
    pub fn draft(&self, path: impl AsRef<Path>) -> Result<Draft> {
        check_outputs([&path], &self.sources)?;
        Ok(Draft::new(path, |out| out.write_all(self.html.as_bytes()))?)
    }
}

fn check(input: &Input, result: &Extraction) -> Result<()> {
    let fits = input.leads() == result.leads
        && input.fs() == result.fs_hz
        && input.sample_count() == result.sample_count;
    if fits { Ok(()) } else { Err(Error::WrongInput) }
}
