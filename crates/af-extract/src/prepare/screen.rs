//! Finds what is wrong with each lead.

use std::ops::Range;

use af_linalg::kernels::vectorized;
use af_record::{Message, Recording, Setting, gaps};

use super::bridge;
use super::ranges::{complement, merged, total};
use crate::Notice;

/// No live electrode stays on one value for this long.
const FLAT_S: f64 = 1.0;
/// A shorter run of one value is a rail or padding too, if the lead's own share of repeated samples
/// makes it as unlikely as e to minus this. Real leads reach 40 or so.
const UNLIKELY: f64 = 60.0;
const LEAST_REPEATS: f64 = 0.02;
/// Some devices level their quiet stretches, so such a run must also last this long, lie at an
/// end of the recording, or begin or end with a leap of this share of the lead's span.
const LEVELLED_S: f64 = 0.4;
const LEAP: f64 = 0.1;
/// The top of a QRS complex is never cut off for this long.
const RAIL_S: f64 = 0.08;
/// Less lost time than this is not worth a warning: many files end in a tenth of a second of padding.
const NOTABLE_S: f64 = 0.25;
/// A peak that is level for this long, this often, has met a rail.
const CLIP_S: f64 = 0.008;
const CLIPPED_PEAKS: usize = 4;
/// The rounding step is read from so many samples.
const STEP_SAMPLES: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    Live,
    /// Constant or missing throughout.
    Dead,
    Clipped,
    /// Present for too little of the recording to take part.
    Sparse,
    CopyOf(usize),
    /// No surface ECG of this heart.
    Foreign,
}

/// Why a channel is no surface ECG of this heart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Foreign {
    Named,
    Sharp,
    Beatless,
}

#[derive(Clone, Debug)]
pub(crate) struct Lead {
    pub(crate) state: State,
    /// Not finite in the input.
    pub(crate) missing: Vec<Range<usize>>,
    /// Missing, flat or masked: without information. In order, and apart.
    pub(crate) absent: Vec<Range<usize>>,
    /// The number of samples that are missing or flat; the rest of `absent` was masked.
    unrecorded: usize,
    /// Peaks that were cut off.
    pub(crate) clipped: Vec<Range<usize>>,
    /// From the lowest sample to the highest, in mV.
    pub(crate) span: f64,
    /// The smallest change between samples, in mV.
    pub(crate) step: f64,
    /// Also set if it is in use all the same.
    pub(crate) foreign: Option<Foreign>,
    /// False if it was set aside, and the other leads do not predict it.
    pub(crate) has_output: bool,
    length: usize,
}

impl Lead {
    /// The gaps that are too long to be interpolated.
    pub(super) fn long_gaps(&self, fs: f64) -> impl Iterator<Item = Range<usize>> {
        self.absent.iter().filter(move |gap| bridge::is_long(gap, fs)).cloned()
    }

    pub(super) fn is_partial(&self) -> bool {
        2 * total(&self.absent) >= self.length
    }
}

/// The runs of at least `shortest` equal samples whose value is `wanted`.
fn level_runs(x: &[f64], shortest: usize, wanted: impl Fn(f64) -> bool) -> Vec<Range<usize>> {
    let (mut runs, mut t) = (Vec::new(), shortest - 1);
    // Every such run holds one of the samples that this visits.
    while t < x.len() {
        if wanted(x[t]) {
            let start = t - x[..t].iter().rev().take_while(|&&value| value == x[t]).count();
            let end = t + x[t..].iter().take_while(|&&value| value == x[t]).count();
            if end - start >= shortest {
                runs.push(start..end);
                t = end - 1;
            }
        }
        t += shortest;
    }
    runs
}

/// The least and the greatest of finite values.
pub(super) fn extremes(x: &[f64]) -> (f64, f64) {
    const LANES: usize = 8;
    let (blocks, rest) = x.as_chunks::<LANES>();
    let (low, high) = vectorized(
        #[inline(always)]
        || {
            let (mut low, mut high) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
            for block in blocks {
                for k in 0..LANES {
                    low[k] = if block[k] < low[k] { block[k] } else { low[k] };
                    high[k] = if block[k] > high[k] { block[k] } else { high[k] };
                }
            }
            (low, high)
        },
    );
    let low = low.iter().chain(rest).fold(f64::INFINITY, |a, &b| a.min(b));
    (low, high.iter().chain(rest).fold(f64::NEG_INFINITY, |a, &b| a.max(b)))
}

/// The runs of one value that no live electrode gives.
fn flat_runs(x: &[f64], fs: f64) -> Vec<Range<usize>> {
    let long = level_runs(x, (FLAT_S * fs) as usize, f64::is_finite);
    let repeats: usize = vectorized(
        #[inline(always)]
        || x.iter().zip(&x[1..]).map(|(a, b)| usize::from(a == b)).sum(),
    );
    let chance = repeats.saturating_sub(total(&long)) as f64 / (x.len() - total(&long)) as f64;
    let shortest = (UNLIKELY / -chance.max(LEAST_REPEATS).ln()).min(FLAT_S * fs);
    let mut runs = level_runs(x, (shortest as usize).max(3), f64::is_finite);
    let (low, high) = if runs.is_empty() { (0.0, 0.0) } else { extremes(x) };
    let reach = ((CLIP_S * fs) as usize).max(1);
    runs.retain(|run| {
        let sides = [run.start.wrapping_sub(reach), run.end - 1 + reach].map(|t| x.get(t));
        let leaps = |side: &Option<&f64>| {
            side.is_none_or(|value| (value - x[run.start]).abs() > LEAP * (high - low))
        };
        run.len() as f64 >= LEVELLED_S * fs || sides.iter().any(leaps)
    });
    runs
}

fn inspect(x: &[f64], fs: f64) -> Lead {
    let missing = gaps(x);
    let absent = merged([missing.clone(), flat_runs(x, fs)].concat());
    let present = complement(&absent, x.len());
    let (low, high) = (present.iter().map(|range| extremes(&x[range.clone()])))
        .fold((f64::INFINITY, f64::NEG_INFINITY), |a, b| (a.0.min(b.0), a.1.max(b.1)));
    let first = present.first().map_or(0, |range| range.start);
    let change =
        |pair: &[f64]| if pair[0] == pair[1] { f64::NAN } else { (pair[1] - pair[0]).abs() };
    let (step, _) =
        extremes(&x[first..].windows(2).take(STEP_SAMPLES).map(change).collect::<Vec<_>>());
    let mut clipped = level_runs(x, ((CLIP_S * fs) as usize).max(3), |v| v == low || v == high);
    // A rounded peak can be level too, but it is not entered in a leap.
    let leap = |a: usize, b: usize| {
        x.get(a).zip(x.get(b)).is_some_and(|(a, b)| (a - b).abs() > 3.0 * step)
    };
    clipped
        .retain(|run| leap(run.start.wrapping_sub(2), run.start) || leap(run.end + 1, run.start));
    let (rails, clipped): (Vec<_>, Vec<_>) =
        clipped.into_iter().partition(|run| run.len() as f64 >= RAIL_S * fs);
    let absent = merged([absent, rails].concat());
    let state = match () {
        () if low >= high => State::Dead,
        () if clipped.len() >= CLIPPED_PEAKS => State::Clipped,
        () => State::Live,
    };
    let step = if step.is_finite() { step } else { 0.0 };
    Lead {
        state,
        missing,
        unrecorded: total(&absent),
        absent,
        clipped,
        span: (high - low).max(0.0),
        step,
        foreign: None,
        has_output: true,
        length: x.len(),
    }
}

/// The state of each lead.
pub(super) fn screen(recording: &Recording) -> Vec<Lead> {
    let (x, fs) = (recording.samples(), recording.fs());
    let mut leads: Vec<Lead> = x.iter_rows().map(|row| inspect(row, fs)).collect();
    let present = |lead: &Lead| x.cols() - total(&lead.absent);
    let fullest = leads.iter().filter(|lead| lead.state != State::Dead).map(present).max();
    for (index, lead) in leads.iter_mut().enumerate().filter(|(_, lead)| lead.state != State::Dead)
    {
        let same = |other: &usize| {
            x.row(*other)
                .iter()
                .zip(x.row(index))
                .all(|(a, b)| a == b || (a.is_nan() && b.is_nan()))
        };
        if let Some(original) = (0..index).find(same) {
            lead.state = State::CopyOf(original);
        } else if Some(2 * present(lead)) < fullest {
            lead.state = State::Sparse;
        }
    }
    if !leads.iter().any(|lead| lead.state == State::Live) {
        let clipped = leads.iter_mut().filter(|lead| lead.state == State::Clipped);
        clipped.for_each(|lead| lead.state = State::Live);
    }
    leads
}

impl Foreign {
    fn sign(self) -> &'static str {
        match self {
            Self::Named => "has the name of a catheter channel",
            Self::Sharp => "is far sharper than a surface ECG, as from a catheter or a muscle",
            Self::Beatless => {
                "lacks the other leads' beats, as with a loose electrode or a catheter"
            }
        }
    }
}

/// What is to be said of a lead as a whole.
fn verdict_on(lead: &Lead, name: &str, names: &[String]) -> Option<Notice> {
    let (code, fault) = match (lead.state, lead.foreign) {
        (State::Live, Some(why)) => {
            let message = format!("lead {name} {}, but was used", why.sign());
            return Some(Notice::new("foreign_lead", message));
        }
        (State::Foreign, Some(why)) => {
            let text =
                format!("lead {name} {}, and was excluded; to use it anyway, give ", why.sign());
            return Some(Notice::new("foreign_lead", Message::from(text).then(Setting::KeptLeads)));
        }
        (State::Live, None) if lead.clipped.len() >= CLIPPED_PEAKS => {
            let message =
                format!("lead {name} is clipped, but is used because no lead is undamaged");
            return Some(Notice::new("clipped_lead", message));
        }
        (State::Live | State::Foreign, None) => return None,
        (State::Dead, _) => ("flat_lead", "is flat or missing throughout".to_owned()),
        (State::Clipped, _) => ("clipped_lead", "is clipped".to_owned()),
        (State::Sparse, _) => ("sparse_lead", "is flat or missing most of the time".to_owned()),
        (State::CopyOf(other), _) => {
            ("duplicate_lead", format!("duplicates lead {}", names[other]))
        }
    };
    let output = if lead.has_output { "" } else { "; it has no output" };
    Some(Notice::new(code, format!("lead {name} {fault} and was excluded{output}")))
}

/// A warning for each kind of fault.
pub(super) fn warnings(leads: &[Lead], names: &[String], fs: f64) -> Vec<Notice> {
    let of_leads = leads.iter().zip(names).filter_map(|(lead, name)| verdict_on(lead, name, names));
    let mut warnings: Vec<Notice> = of_leads.collect();
    let tally = |count: fn(&Lead) -> usize| {
        let hit = leads
            .iter()
            .zip(names)
            .filter(|(lead, _)| lead.state != State::Dead && lead.has_output && count(lead) > 0);
        let (counts, names): (Vec<usize>, Vec<&str>) =
            hit.map(|(lead, name)| (count(lead), name.as_str())).unzip();
        (!counts.is_empty()).then(|| (counts, names.join(", ")))
    };
    if let Some((counts, names)) = tally(|lead| total(&lead.missing)) {
        let count: usize = counts.iter().sum();
        let subject =
            if count == 1 { "1 sample is".to_owned() } else { format!("{count} samples are") };
        warnings.push(Notice::new(
            "missing_samples",
            format!("{subject} missing (in {names}), and so missing in the output"),
        ));
    }
    let flat = tally(|lead| lead.unrecorded - total(&lead.missing));
    let masked = tally(|lead| total(&lead.absent) - lead.unrecorded);
    for (lost, code, what) in [
        (flat, "flat_stretch", "are flat"),
        (masked, "masked_artefact", "hold steps of the baseline or the recovery from them"),
    ] {
        let Some((counts, names)) = lost else { continue };
        let seconds = counts.into_iter().max().unwrap_or(0) as f64 / fs;
        if seconds >= NOTABLE_S {
            let message = format!(
                "up to {seconds:.1} s {what} (in {names}); the output is zero there, and left out \
                 of the measures"
            );
            warnings.push(Notice::new(code, message));
        }
    }
    warnings
}
