//! One self-contained HTML file: no script, and nothing fetched.

mod charts;
mod excerpt;
mod paper;
mod timeline;

use std::path::Path;

use af_extract::{Extraction, Notice, Verdict};
use af_linalg::Matrix;
use minijinja::Environment;
use serde::Serialize;

use crate::failure::{InFile, Result};
use crate::findings::{self, Finding};
use crate::input::Input;
use crate::output::Draft;
use excerpt::Excerpt;
use paper::Paper;

/// What the template shows. It escapes everything but the charts, which plotters has escaped.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Page {
    title: String,
    subtitle: String,
    verdict: Option<Banner>,
    figures: Vec<Finding>,
    warnings: Vec<String>,
    /// The table of `afx compare`, headings first.
    comparison: Vec<Vec<String>>,
    timeline: Option<String>,
    excerpt: &'static str,
    has_truth: bool,
    papers: Vec<Paper>,
    spectrum: Option<String>,
    shares: Option<String>,
    /// The name, value and meaning of each measure.
    measures: Vec<[String; 3]>,
    footer: String,
}

#[derive(Debug, Serialize)]
struct Banner {
    name: &'static str,
    meaning: &'static str,
    reasons: Vec<String>,
}

/// As `1:05:30`.
fn clock(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    format!("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60)
}

fn texts(notices: &[Notice]) -> Vec<String> {
    notices.iter().map(Notice::to_string).collect()
}

impl Page {
    fn about(input: &Input, result: &Extraction) -> Self {
        Self {
            // The report gets passed on, and folders are often named after patients.
            title: input.path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            subtitle: input.shape(),
            excerpt: match (result.windows.is_empty(), result.verdict) {
                (true, _) => "",
                (false, Verdict::Unusable) => "a sample stretch",
                (false, _) => "a typical stretch",
            },
            footer: format!("afx {}", env!("CARGO_PKG_VERSION")),
            ..Self::default()
        }
    }

    /// The report of one result; with the true atrial activity, if that is known.
    pub(crate) fn extraction(
        input: &mut Input,
        result: &Extraction,
        truth: Option<&Matrix>,
    ) -> Result<Self> {
        let (mut page, usable) = (Self::about(input, result), result.verdict != Verdict::Unusable);
        let (method, verdict) = (result.options.method(), result.verdict);
        page.subtitle += &format!("; method {}", method.name());
        page.footer += &format!(
            ". Method: {} ({}). Options: mains={}",
            method.name(),
            method.reference(),
            result.options.mains()
        );
        page.footer
            .extend(result.options.values().map(|(name, value)| format!(", {name}={value}")));
        let (meaning, reasons) = (findings::meaning(result), texts(&result.reasons));
        page.verdict = Some(Banner { name: verdict.name(), meaning, reasons });
        page.figures = findings::key_figures(result);
        page.warnings = texts(&result.warnings);
        page.has_truth = truth.is_some();
        page.papers = Excerpt::choose(input, result)?.papers(input, result, truth)?;
        page.timeline = timeline::draw(result, input.start_s()).in_file(&input.path)?;
        if usable {
            page.spectrum = charts::spectrum(result).in_file(&input.path)?;
            page.shares = charts::shares(result).in_file(&input.path)?;
            let row = |(measure, value): (af_extract::Measure, Option<f64>)| {
                let value = format!("{} {}", rounded(value?), measure.unit);
                Some([measure.name.to_owned(), value, measure.help.to_owned()])
            };
            page.measures = result.measures.iter().filter_map(row).collect();
        }
        Ok(page)
    }

    /// The report of several methods on one input. There must be one result at least.
    pub(crate) fn comparison(
        input: &mut Input,
        results: &[&Extraction],
        table: Vec<Vec<String>>,
        warnings: &[String],
    ) -> Result<Self> {
        let guide = results.iter().min_by_key(|result| result.verdict).unwrap_or(&results[0]);
        Ok(Self {
            comparison: table,
            warnings: warnings.to_vec(),
            papers: Excerpt::choose(input, guide)?.comparison(input, guide, results)?,
            ..Self::about(input, guide)
        })
    }

    pub(crate) fn draft(&self, path: &Path) -> Result<Draft> {
        let mut engine = Environment::new();
        engine.set_trim_blocks(true);
        // The name's extension turns escaping on.
        let html =
            engine.render_named_str("page.html", include_str!("page.html"), self).in_file(path)?;
        let mut draft = Draft::create(path)?;
        draft.write(|out| out.write_all(html.as_bytes())).map(|()| draft)
    }
}

/// About three figures, and none that mean nothing.
fn rounded(value: f64) -> String {
    let decimals = match value.abs() {
        size if size >= 100.0 || size.fract() == 0.0 => 0,
        10.0.. => 1,
        _ => 2,
    };
    format!("{value:.decimals$}")
}
