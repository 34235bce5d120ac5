//! A result that a host keeps as plain values, put together again without computing anything.

use std::collections::BTreeMap;
use std::iter::zip;

use af_linalg::Matrix;
use af_record::Recording;

use super::{Result, Saved, damaged, envelope, read, wire, write};
use crate::{Extraction, Measure, Options, Window};

/// The [fields](crate::fields) of a result as a host holds them, each as `NAME` or `GROUP.NAME`.
///
/// The measures, the options and the fields of the first release are taken from here. Any other
/// field comes from the result's [outline](Extraction::outline), so a new one needs no code here.
#[derive(Clone, Debug, Default)]
pub struct HeldFields<'a> {
    numbers: BTreeMap<&'a str, &'a [f64]>,
    texts: BTreeMap<&'a str, Vec<&'a str>>,
    first_position: usize,
}

impl Extraction {
    /// All that would be saved of it but the ECG and the atrial activity, for [`HeldFields`].
    pub fn outline(&self) -> Result<Vec<u8>> {
        let nothing = Recording::new(Matrix::zeros(1, 1), self.fs_hz).map_err(damaged)?;
        let outline = Self { atrial: Matrix::default(), ..self.clone() };
        envelope::seal(&write::document("", &nothing, &outline))
    }
}

impl<'a> HeldFields<'a> {
    /// No fields yet, of a host that counts samples and leads from `first_position`.
    pub fn new(first_position: usize) -> Self {
        Self { first_position, ..Self::default() }
    }

    /// Adds a field of numbers, flags or positions; a matrix row after row.
    pub fn add_numbers(&mut self, name: &'a str, values: &'a [f64]) {
        self.numbers.insert(name, values);
    }

    /// Adds a field of one text or several.
    pub fn add_texts(&mut self, name: &'a str, values: Vec<&'a str>) {
        self.texts.insert(name, values);
    }

    /// The result that they describe, with the checks of a file that is loaded. A result of the
    /// first release has no outline, and needs none.
    pub fn restore(&self, input: &Recording, outline: Option<&[u8]>) -> Result<Saved> {
        let mut blank = Extraction::blank(Options::default(), input.fs(), input.leads().to_vec());
        blank.windows = vec![Window::of_strip(&blank); self.numbers("windows.start_s")?.len()];
        let mut document = write::document(self.text("version")?, input, &blank);
        document.options.values.clear();
        if let Some(outline) = outline {
            let known = envelope::open(outline)?;
            (document.options, document.result) = (known.options, known.result);
        }
        self.set_options(&mut document.options)?;
        self.set_signals(&mut document.result, input)?;
        self.set_beats(&mut document.result)?;
        self.set_figures(&mut document.result, input.leads().len())?;
        self.set_windows(&mut document.result.windows, input)?;
        read::saved(document)
    }

    fn numbers(&self, name: &str) -> Result<&'a [f64]> {
        self.numbers.get(name).copied().ok_or_else(|| damaged(format!("{name} holds no numbers")))
    }

    fn texts(&self, name: &str) -> Result<&[&'a str]> {
        let texts = self.texts.get(name).map(Vec::as_slice);
        texts.ok_or_else(|| damaged(format!("{name} holds no text")))
    }

    fn number(&self, name: &str) -> Result<f64> {
        Ok(sized(self.numbers(name)?, 1, name)?[0])
    }

    fn text(&self, name: &str) -> Result<&'a str> {
        Ok(sized(self.texts(name)?, 1, name)?[0])
    }

    /// Whole numbers, counted from 0 where the host counts from `first`.
    fn whole(&self, name: &str, first: usize) -> Result<Vec<usize>> {
        let whole = |&value: &f64| {
            let is_whole = value.fract() == 0.0 && (0.0..f64::from(u32::MAX)).contains(&value);
            let counted = (value as usize).checked_sub(first).filter(|_| is_whole);
            counted.ok_or_else(|| damaged(format!("{name} cannot be {value}")))
        };
        self.numbers(name)?.iter().map(whole).collect()
    }

    fn positions(&self, name: &str) -> Result<Vec<usize>> {
        self.whole(name, self.first_position)
    }

    fn set_options(&self, options: &mut wire::Options) -> Result<()> {
        options.method = self.text("method")?.to_owned();
        options.beats = (self.numbers.contains_key("options.beats"))
            .then(|| self.positions("options.beats"))
            .transpose()?;
        for (field, name) in self.texts.keys().filter_map(|it| Some((it, it.split_once('.')?))) {
            match name {
                ("options", "mains") => options.mains = self.text(field)?.to_owned(),
                ("options", name) => {
                    options.values.insert(name.replace('_', "-"), self.text(field)?.to_owned());
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn set_signals(&self, result: &mut wire::Outcome, input: &Recording) -> Result<()> {
        let (leads, samples) = (input.leads().len(), input.sample_count());
        let matrix = |name, rows, cols| {
            let values = sized(self.numbers(name)?, rows * cols, name)?;
            Result::Ok(wire::Matrix { rows, cols, values: doubles(values) })
        };
        let optional =
            |name| self.numbers(name).map(|values| (!values.is_empty()).then(|| values.to_vec()));
        result.atrial_mv = matrix("atrial", leads, samples)?;
        result.spatial_filter = optional("spatial_filter")?;
        result.topography = optional("topography")?;
        let sources = self.numbers("source_topographies")?.len() / leads;
        if sources + result.source_topographies.rows > 0 {
            result.source_topographies = matrix("source_topographies", sources, leads)?;
        }
        result.spectrum.density = doubles(self.numbers("spectrum.density")?);
        if let Some(&first_bin_hz) = self.numbers("spectrum.frequency_hz")?.get(1) {
            result.spectrum.resolution_hz = first_bin_hz;
        }
        let times = self.numbers("trend.time_s")?;
        let frequencies = self.numbers("trend.dominant_frequency_hz")?;
        result.trend = zip(times, sized(frequencies, times.len(), "trend")?)
            .map(|(&time_s, &hz)| wire::TrendPoint { time_s, frequency_hz: present(hz) })
            .collect();
        Ok(())
    }

    fn set_beats(&self, result: &mut wire::Outcome) -> Result<()> {
        let samples = self.positions("beats")?;
        let column = |name, first| {
            let values = self.whole(name, first)?;
            sized(&values, samples.len(), name).map(<[usize]>::to_vec)
        };
        let onsets = column("qrs_onsets", self.first_position)?;
        let (ends, classes) = (column("t_ends", self.first_position)?, column("beat_classes", 0)?);
        let beat = |(index, &sample): (usize, _)| wire::Beat {
            sample,
            qrs_onset: onsets[index],
            t_end: ends[index],
            class: classes[index],
        };
        result.beats = samples.iter().enumerate().map(beat).collect();
        let (first, last) = (self.positions("tq.first")?, self.positions("tq.last")?);
        result.tq_intervals = zip(&first, sized(&last, first.len(), "tq")?)
            .map(|(&start, &last)| wire::Interval { start, end: last.saturating_add(1) })
            .collect();
        Ok(())
    }

    fn set_figures(&self, result: &mut wire::Outcome, leads: usize) -> Result<()> {
        let name = "best_lead_index";
        result.best_lead = sized(&self.positions(name)?, 1, name)?[0];
        result.verdict = self.text("verdict")?.to_owned();
        result.mains_hz = present(self.number("mains_hz")?);
        result.converged = self.number("converged")? != 0.0;
        result.iterations = self.number("iterations")? as usize;
        for (notices, codes, messages) in [
            (&mut result.reasons, "reason_codes", "reasons"),
            (&mut result.warnings, "warning_codes", "warnings"),
        ] {
            let codes = self.texts(codes)?;
            let messages = sized(self.texts(messages)?, codes.len(), messages)?;
            set_notices(notices, zip(codes, messages).map(|(code, text)| (*code, Some(*text))));
        }
        self.set_measures("", vec![&mut result.measures])?;
        sized(&result.lead_measures, leads, "per_lead")?;
        self.set_measures("per_lead.", result.lead_measures.iter_mut().collect())
    }

    /// Each measure that the host holds under this prefix, as a column over `rows`.
    fn set_measures(&self, prefix: &str, mut rows: Vec<&mut wire::Measures>) -> Result<()> {
        for measure in Measure::ALL {
            let name = format!("{prefix}{}", measure.name);
            let Some(column) = self.numbers.get(name.as_str()) else { continue };
            for (&value, row) in zip(sized(column, rows.len(), &name)?, &mut rows) {
                // What an earlier release did not measure stays unmeasured.
                if !value.is_nan() || row.contains_key(measure.name) {
                    row.insert(measure.name.to_owned(), present(value));
                }
            }
        }
        Ok(())
    }

    fn set_windows(&self, windows: &mut [wire::Window], input: &Recording) -> Result<()> {
        let count = windows.len();
        let numbers = |name| sized(self.numbers(name)?, count, name);
        let texts = |name| sized(self.texts(name)?, count, name);
        let (starts, ends) = (numbers("windows.start_s")?, numbers("windows.end_s")?);
        let (verdicts, leads) = (texts("windows.verdict")?, texts("windows.lead")?);
        let codes = texts("windows.reason_codes")?;
        let sample = |time_s: f64| (time_s * input.fs()).round() as usize;
        for (row, window) in windows.iter_mut().enumerate() {
            window.samples = wire::Interval { start: sample(starts[row]), end: sample(ends[row]) };
            window.verdict = verdicts[row].to_owned();
            window.lead = input.leads().iter().position(|lead| lead == leads[row]);
            set_notices(&mut window.reasons, codes[row].split_whitespace().map(|it| (it, None)));
        }
        self.set_measures("windows.", windows.iter_mut().map(|it| &mut it.measures).collect())
    }
}

/// A known notice stays if the host has no text for it, or has only worded its remedies.
fn set_notices<'a>(
    notices: &mut Vec<wire::Notice>,
    held: impl Iterator<Item = (&'a str, Option<&'a str>)>,
) {
    let mut known = std::mem::take(notices).into_iter();
    notices.extend(held.map(|(code, text)| match known.next() {
        Some(same) if same.code == code && (text.is_none() || !same.remedies.is_empty()) => same,
        _ => wire::Notice {
            code: code.to_owned(),
            message: text.map_or_else(|| code.replace('_', " "), str::to_owned),
            remedies: Vec::new(),
        },
    }));
}

fn sized<'v, T>(values: &'v [T], count: usize, name: &str) -> Result<&'v [T]> {
    let wrong = || damaged(format!("{name} has {} values, and not {count}", values.len()));
    (values.len() == count).then_some(values).ok_or_else(wrong)
}

/// In one piece: they are only read again, and not sealed.
fn doubles(values: &[f64]) -> wire::Doubles {
    vec![values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<u8>>().into()]
}

fn present(value: f64) -> Option<f64> {
    (!value.is_nan()).then_some(value)
}
