//! Decides the sampling rate from all that a table or a set of arrays says about it.

use af_record::{Message, Setting};

use crate::select::list;
use crate::timing::{Timeline, Timing};
use crate::{Error, ErrorKind, Result};

/// Rates that differ by a smaller share are one rate, rounded differently.
const TOLERANCE: f64 = 0.01;
/// Up to here a bare `rate` or `frequency` may as well be the heart's, the mains' or a filter's...
const OTHER_RATES_HZ: f64 = 240.0;
/// ...unless it is one that recorders use.
const SLOW_RECORDERS_HZ: [f64; 6] = [100.0, 125.0, 128.0, 130.0, 200.0, 240.0];

/// A rate that a file states.
#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub fs: f64,
    /// As in `line 3` or `the variable fs`.
    pub origin: String,
    /// It is called the sampling rate, and not just a rate.
    pub explicit: bool,
}

impl Claim {
    pub(crate) fn new(fs: f64, origin: impl Into<String>) -> Self {
        Self { fs, origin: origin.into(), explicit: true }
    }
}

/// The outcome.
pub(crate) struct Rate {
    pub fs: Option<f64>,
    pub origin: String,
    /// Rows, and the number of samples that are missing before each.
    pub gaps: Vec<(usize, u64)>,
}

fn same(a: f64, b: f64) -> bool {
    (a / b - 1.0).abs() <= TOLERANCE
}

/// Whether the times can be those of this rate, in their unit or, if it is unknown, in any.
fn fits(timeline: &Timeline, fs: f64) -> bool {
    let in_unit =
        |step: f64| [1.0, 1e-3, 1e-6, 1e-9, 60.0].iter().any(|u| same(step * u * fs, 1.0));
    match (timeline.fs, timeline.step) {
        (Some(timed), _) => same(timed, fs),
        (None, Some(step)) => step == 1.0 || in_unit(step),
        (None, None) => true,
    }
}

/// An explicit rate counts before a vague one. Times in a known unit count before both, and say so
/// if they differ. `times` come with their name.
pub(crate) fn weigh(
    mut claims: Vec<Claim>,
    times: Option<(Timing, String)>,
    given: Option<f64>,
    notes: &mut Vec<Message>,
) -> Result<Rate> {
    let is_stated = claims.iter().any(|claim| claim.explicit);
    let (timeline, clock) = match times {
        Some((timing, name)) => (timing.finish(is_stated || given.is_some(), notes)?, name),
        None => Default::default(),
    };
    let vague_counts = !is_stated && timeline.fs.is_none() && given.is_none();
    let plausible = |fs: f64| fs > OTHER_RATES_HZ || SLOW_RECORDERS_HZ.contains(&fs);
    claims.retain(|claim| claim.explicit || vague_counts && plausible(claim.fs));
    claims.sort_by(|a, b| a.fs.total_cmp(&b.fs));
    claims.dedup_by(|later, kept| {
        // Of a rate and its rounded interval, the rate is the exact one.
        let is_same = same(later.fs, kept.fs);
        if is_same && later.fs.fract() == 0.0 && kept.fs.fract() != 0.0 {
            std::mem::swap(later, kept);
        }
        is_same
    });
    let remedy = |text: String| Message::from(text).then(Setting::Rate);
    if claims.len() > 1 {
        let rates = list(claims.iter().map(|it| format!("{} Hz in {}", it.fs, it.origin)));
        claims.retain(|claim| fits(&timeline, claim.fs));
        if let [claim] = &claims[..] {
            let fs = claim.fs;
            notes.push(format!("of several stated rates ({rates}), {fs} Hz fits {clock}").into());
        } else if given.is_none() {
            let reason =
                format!("the file states several rates ({rates}); give the true one with ");
            return Err(Error::new(ErrorKind::NeedsOption, remedy(reason)));
        } else {
            claims.clear();
        }
    }
    let (fs, origin) = match (claims.pop(), timeline.fs) {
        (None, timed) => (timed, clock),
        (Some(Claim { fs, origin, .. }), Some(timed)) if !same(fs, timed) => {
            let note = format!(
                "{origin} states {fs} Hz, but {clock}, which was followed, gives {timed} Hz"
            );
            notes.push(note.into());
            (Some(timed), clock)
        }
        (Some(Claim { fs, origin, explicit }), _) => {
            let doubt = match timeline.step {
                Some(step) if !fits(&timeline, fs) => {
                    let step = step as f32;
                    Some(format!(
                        "{origin} states {fs} Hz, which was followed, but {clock} steps by {step}"
                    ))
                }
                _ => (!explicit)
                    .then(|| format!("{fs} Hz in {origin} was taken for the sampling rate")),
            };
            let doubt = doubt.filter(|_| given.is_none());
            notes.extend(doubt.map(|it| remedy(it + "; if that is wrong, give the rate with ")));
            (Some(fs), origin)
        }
    };
    Ok(Rate { fs, origin, gaps: timeline.gaps })
}
