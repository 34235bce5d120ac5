//! What the page shows, and its HTML.

use af_extract::{Extraction, Notice, Verdict, View};
use af_files::Input;
use minijinja::Environment;
use serde::Serialize;

use crate::excerpt::Excerpt;
use crate::findings::{self, Finding};
use crate::labels::rounded;
use crate::paper::Paper;
use crate::{Comparison, Error, Result, charts, timeline};

/// What the template shows. It escapes everything but the charts, which plotters has escaped.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Page {
    title: String,
    subtitle: String,
    verdict: Option<Banner>,
    figures: Vec<Finding>,
    warnings: Vec<String>,
    /// The table of a comparison, headings first.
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

fn texts(notices: &[Notice]) -> Vec<String> {
    notices.iter().map(Notice::to_string).collect()
}

impl Page {
    fn about(input: &Input, result: &Extraction) -> Self {
        Self {
            // The report gets passed on, and folders are often named after patients.
            title: input.path().file_name().unwrap_or_default().to_string_lossy().into_owned(),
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
        truth: Option<View<'_>>,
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
        page.timeline = timeline::draw(result, input.start_s()).map_err(Error::drawing)?;
        if usable {
            page.spectrum = charts::spectrum(result).map_err(Error::drawing)?;
            page.shares = charts::shares(result).map_err(Error::drawing)?;
            let row = |(measure, value): (af_extract::Measure, Option<f64>)| {
                let value = format!("{} {}", rounded(value?), measure.unit);
                Some([measure.name.to_owned(), value, measure.help.to_owned()])
            };
            page.measures = result.measures.iter().filter_map(row).collect();
        }
        Ok(page)
    }

    /// The report of several methods on one input. The best result chooses the stretch and lead.
    pub(crate) fn comparison(input: &mut Input, comparison: &Comparison) -> Result<Self> {
        let results: Vec<&Extraction> = comparison.results().collect();
        let guide = results.iter().min_by_key(|result| result.verdict).ok_or(Error::NoResult)?;
        Ok(Self {
            comparison: comparison.table(),
            warnings: comparison.warnings(),
            papers: Excerpt::choose(input, guide)?.comparison(input, guide, &results)?,
            ..Self::about(input, guide)
        })
    }

    pub(crate) fn html(&self) -> Result<String> {
        let mut engine = Environment::new();
        engine.set_trim_blocks(true);
        // The name's extension turns escaping on.
        engine
            .render_named_str("page.html", include_str!("page.html"), self)
            .map_err(Error::drawing)
    }
}
