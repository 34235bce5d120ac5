//! Finds what is wrong with each lead.

use std::ops::Range;

use af_linalg::kernels::vectorized;
use af_record::{Recording, gaps};

use crate::Notice;

/// No live electrode stays on one value for this long.
const FLAT_S: f64 = 1.0;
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
}

#[derive(Clone, Debug)]
pub(crate) struct Lead {
    pub(crate) state: State,
    /// Not finite in the input.
    pub(crate) missing: Vec<Range<usize>>,
    /// Missing or flat: without information. In order, and apart.
    pub(crate) absent: Vec<Range<usize>>,
    /// At a rail.
    pub(crate) clipped: Vec<Range<usize>>,
    /// From the lowest sample to the highest, in mV.
    pub(crate) span: f64,
    /// The smallest change between samples, in mV.
    pub(crate) step: f64,
}

pub(crate) fn total(ranges: &[Range<usize>]) -> usize {
    ranges.iter().map(Range::len).sum()
}

pub(crate) fn merged(mut ranges: Vec<Range<usize>>) -> Vec<Range<usize>> {
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|next, kept| {
        let touch = next.start <= kept.end;
        if touch {
            kept.end = kept.end.max(next.end);
        }
        touch
    });
    ranges
}

/// The rest of `0..length`, given ranges that are in order and apart.
pub(crate) fn complement(ranges: &[Range<usize>], length: usize) -> Vec<Range<usize>> {
    let starts = [0].into_iter().chain(ranges.iter().map(|range| range.end));
    let ends = ranges.iter().map(|range| range.start).chain([length]);
    starts.zip(ends).map(|(start, end)| start..end).filter(|range| !range.is_empty()).collect()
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
fn extremes(x: &[f64]) -> (f64, f64) {
    const LANES: usize = 8;
    let (blocks, rest) = x.as_chunks::<LANES>();
    let (mut low, mut high) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
    vectorized(
        #[inline(always)]
        || {
            for block in blocks {
                for k in 0..LANES {
                    low[k] = if block[k] < low[k] { block[k] } else { low[k] };
                    high[k] = if block[k] > high[k] { block[k] } else { high[k] };
                }
            }
        },
    );
    let low = low.iter().chain(rest).fold(f64::INFINITY, |a, &b| a.min(b));
    (low, high.iter().chain(rest).fold(f64::NEG_INFINITY, |a, &b| a.max(b)))
}

fn inspect(x: &[f64], fs: f64) -> Lead {
    let missing = gaps(x);
    let flat = level_runs(x, (FLAT_S * fs) as usize, f64::is_finite);
    let absent = merged([missing.clone(), flat].concat());
    let present = complement(&absent, x.len());
    let (low, high) = (present.iter().map(|range| extremes(&x[range.clone()])))
        .fold((f64::INFINITY, f64::NEG_INFINITY), |a, b| (a.0.min(b.0), a.1.max(b.1)));
    let first = present.first().map_or(0, |range| range.start);
    let changes = x[first..].windows(2).take(STEP_SAMPLES).map(|pair| (pair[1] - pair[0]).abs());
    let step = changes.fold(f64::INFINITY, |least, c| if c > 0.0 && c < least { c } else { least });
    let mut clipped = level_runs(x, ((CLIP_S * fs) as usize).max(3), |v| v == low || v == high);
    // A rounded peak can be level too, but it is not entered in a leap.
    let leap = |a: usize, b: usize| {
        x.get(a).zip(x.get(b)).is_some_and(|(a, b)| (a - b).abs() > 3.0 * step)
    };
    clipped
        .retain(|run| leap(run.start.wrapping_sub(2), run.start) || leap(run.end + 1, run.start));
    let state = match () {
        () if low >= high => State::Dead,
        () if clipped.len() >= CLIPPED_PEAKS => State::Clipped,
        () => State::Live,
    };
    let step = if step.is_finite() { step } else { 0.0 };
    Lead { state, missing, absent, clipped, span: (high - low).max(0.0), step }
}

/// The state of each lead, with a warning for each kind of fault.
pub(crate) fn screen(recording: &Recording, warnings: &mut Vec<Notice>) -> Vec<Lead> {
    let (x, fs, names) = (recording.samples(), recording.fs(), recording.leads());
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
        for (lead, name) in
            leads.iter_mut().zip(names).filter(|(lead, _)| lead.state == State::Clipped)
        {
            lead.state = State::Live;
            warnings.push(Notice::new(
                "clipped_lead",
                format!("lead {name} is clipped, but is used because no lead is whole"),
            ));
        }
    }
    warn(&leads, names, fs, warnings);
    leads
}

fn warn(leads: &[Lead], names: &[String], fs: f64, warnings: &mut Vec<Notice>) {
    for (lead, name) in leads.iter().zip(names) {
        let (code, fault) = match lead.state {
            State::Live => continue,
            State::Dead => ("flat_lead", "is flat or missing throughout".to_owned()),
            State::Clipped => ("clipped_lead", "is clipped".to_owned()),
            State::Sparse => ("sparse_lead", "is flat or missing most of the time".to_owned()),
            State::CopyOf(other) => ("duplicate_lead", format!("duplicates lead {}", names[other])),
        };
        warnings.push(Notice::new(code, format!("lead {name} {fault} and was set aside")));
    }
    let tally = |count: fn(&Lead) -> usize| {
        let hit = leads
            .iter()
            .zip(names)
            .filter(|(lead, _)| lead.state != State::Dead && count(lead) > 0);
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
    if let Some((counts, names)) = tally(|lead| total(&lead.absent) - total(&lead.missing)) {
        let seconds = counts.into_iter().max().unwrap_or(0) as f64 / fs;
        warnings.push(Notice::new("flat_stretch", format!("up to {seconds:.1} s are flat (in {names}); the output is zero there, and left out of the measures")));
    }
}
