//! What the page shows, and its HTML.

use af_extract::{Extraction, Notice, Verdict, View};
use af_files::Input;
use minijinja::Environment;
use serde::Serialize;

use crate::excerpt::Excerpt;
use crate::findings::{self, Finding};
use crate::labels::{clock, rounded};
use crate::paper::Paper;
use crate::{Comparison, Error, Result, charts, frequency, rhythm, timeline};

/// What the template shows. It escapes everything but the charts, which plotters has escaped.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Page {
    title: String,
    subtitle: String,
    /// Its name, and how to read it.
    rhythm: Option<(&'static str, String)>,
    verdict: Option<Banner>,
    figures: Vec<Finding>,
    warnings: Vec<String>,
    /// The table of a comparison, headings first.
    comparison: Vec<Vec<String>>,
    timeline: Option<String>,
    episodes: Vec<[String; 6]>,
    episode_count: usize,
    hours: Vec<[String; 6]>,
    flutter_waves: Option<String>,
    track: Option<String>,
    has_truth: bool,
    sheets: Vec<Sheets>,
    spectrum: Option<String>,
    shares: Option<String>,
    /// The name, value and meaning of each measure.
    measures: Vec<[String; 3]>,
    footer: String,
}

/// Lines of paper under one heading.
#[derive(Debug, Serialize)]
struct Sheets {
    title: String,
    papers: Vec<Paper>,
}

impl Sheets {
    fn typical(result: &Extraction, papers: Vec<Paper>) -> Self {
        let stretch = match (result.windows.is_empty(), result.verdict) {
            (true, _) => "",
            (false, Verdict::Unusable) => ": a sample stretch",
            (false, _) => ": a typical stretch",
        };
        Self { title: format!("ECG and atrial activity{stretch}"), papers }
    }

    /// The onset and the end of the longest episode, as far as the recording holds them.
    fn of_longest_episode(input: &mut Input, result: &Extraction) -> Result<Vec<Self>> {
        let borders = rhythm::longest(result).map(|it| [("Onset", it.start_s), ("End", it.end_s)]);
        let length_s = result.sample_count as f64 / result.fs_hz;
        let inside = borders.into_iter().flatten().filter(|(_, at)| 0.0 < *at && *at < length_s);
        let sheets = |(border, at_s): (&str, f64)| {
            let title =
                format!("{border} of the longest episode, at {}", clock(input.start_s() + at_s));
            Ok(Self { title, papers: vec![Excerpt::border(input, result, at_s)?] })
        };
        inside.map(sheets).collect()
    }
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
    fn about(input: &Input) -> Self {
        Self {
            // The report gets passed on, and folders are often named after patients.
            title: input.path().file_name().unwrap_or_default().to_string_lossy().into_owned(),
            subtitle: input.shape(),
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
        let (mut page, usable) = (Self::about(input), result.verdict != Verdict::Unusable);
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
        page.footer
            .extend(result.options.measure_lead().map(|lead| format!(", measure-lead={lead}")));
        let (meaning, reasons) = (findings::meaning(result), texts(&result.reasons));
        page.verdict = Some(Banner { name: verdict.name(), meaning, reasons });
        page.figures = findings::key_figures(result);
        page.warnings = texts(&result.warnings);
        page.has_truth = truth.is_some();
        page.rhythm = Some(rhythm::rhythm_in_words(result));
        page.episodes = rhythm::episode_rows(result, input.start_s());
        page.hours = frequency::hour_rows(result, input.start_s());
        page.episode_count = result.episodes.len();
        page.sheets = Sheets::of_longest_episode(input, result)?;
        let papers = Excerpt::choose(input, result)?.papers(input, result, truth)?;
        page.sheets.push(Sheets::typical(result, papers));
        page.timeline = timeline::draw(result, input.start_s()).map_err(Error::drawing)?;
        if usable {
            page.flutter_waves = charts::flutter_waves(result).map_err(Error::drawing)?;
            page.track = frequency::track(result, input.start_s()).map_err(Error::drawing)?;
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
        let papers = Excerpt::choose(input, guide)?.comparison(input, guide, &results)?;
        Ok(Self {
            comparison: comparison.table(),
            warnings: comparison.warnings(),
            sheets: vec![Sheets::typical(guide, papers)],
            ..Self::about(input)
        })
    }

    pub(crate) fn html(&self) -> Result<String> {
        // `new` would fill tables that last as long as the process, and look like leaks in libafx.
        let mut engine = Environment::empty();
        engine.add_filter("safe", minijinja::filters::safe);
        engine.add_filter("length", minijinja::filters::length);
        engine.set_auto_escape_callback(|_| minijinja::AutoEscape::Html);
        engine.set_trim_blocks(true);
        engine
            .render_named_str("page.html", include_str!("page.html"), self)
            .map_err(Error::drawing)
    }
}
