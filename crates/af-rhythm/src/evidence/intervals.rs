//! What the beats say: how irregular they are, and whether they can be believed.

use af_linalg::stats;

use super::strip::Strip;
use super::{Features, largest, log_above, mean};

/// Fewer intervals between usual beats say less than all intervals do.
const FEWEST_USUAL: usize = 4;
/// A longer run of other beats says nothing of the sinus node.
const MOST_BRIDGED: f64 = 3.0;
/// Bigeminy repeats after 2 intervals, trigeminy after 3 and quadrigeminy after 4.
const LONGEST_PATTERN: usize = 4;
/// Changes of the log interval: below the first is jitter, and above the second all count alike.
const CHANGE: (f64, f64) = (0.01, 0.3);
/// Sinus rhythm changes by less from beat to beat, and a premature beat by more.
const MODERATE_CHANGE: (f64, f64) = (0.04, 0.35);
/// The log change below which a rhythm is plainly regular: about 1.5 %.
const REGULAR: f64 = -3.7;
/// 109 beats a minute, from which T waves begin to hide the P waves.
const FAST_S: f64 = 0.55;
/// 200 beats a minute, which the AV node seldom passes.
const TOO_FAST_S: f64 = 0.3;

fn log_change(change: f64) -> f64 {
    log_above(change.abs().min(CHANGE.1), CHANGE.0)
}

/// The mean log change between intervals, at the lag where they repeat best.
fn irregularity(logs: &[f64]) -> f64 {
    let at = |lag: usize| mean(logs.iter().zip(&logs[lag..]).map(|(a, b)| log_change(a - b)));
    (2..=LONGEST_PATTERN).filter(|lag| lag + 3 <= logs.len()).map(at).fold(at(1), f64::min)
}

/// How far each pair of successive intervals lies from the nearest other, in a Poincaré plot.
fn poincare_scatter(logs: &[f64]) -> f64 {
    let nearest = |(k, own): (usize, &[f64])| {
        let others = logs.windows(2).enumerate().filter(|(other, _)| *other != k);
        -largest(others.map(|(_, it)| -(it[0] - own[0]).abs().max((it[1] - own[1]).abs())))
    };
    // More points lie closer by chance. The strips of ten seconds have about twelve.
    let crowding = (logs.len() as f64 / 12.0).sqrt();
    mean(logs.windows(2).enumerate().map(|pair| log_change(crowding * nearest(pair))))
}

/// The log intervals between usual beats. One across other beats is divided as the sinus node
/// would have done: in two by a ventricular beat with its pause, and not at all by an artefact.
fn bridged(strip: &Strip<'_>, typical_log: f64) -> Vec<f64> {
    let usual: Vec<usize> = (0..strip.beats.len()).filter(|&k| strip.is_usual(k)).collect();
    let log_interval = |pair: &[usize]| {
        let whole: f64 =
            strip.intervals[pair[0] + 1..=pair[1]].iter().copied().sum::<Option<f64>>()?;
        let parts = (whole / typical_log.exp()).round().clamp(1.0, (pair[1] - pair[0]) as f64);
        (parts <= MOST_BRIDGED).then(|| (whole / parts).ln())
    };
    usual.windows(2).filter_map(log_interval).collect()
}

pub(super) fn features(strip: &Strip<'_>) -> Features {
    let known = || strip.intervals.iter().enumerate().filter_map(|(k, it)| Some((k, (*it)?.ln())));
    let all: Vec<f64> = known().map(|(_, log)| log).collect();
    let between_usual = known().filter(|&(k, _)| strip.is_usual(k - 1) && strip.is_usual(k));
    let usual: Vec<f64> = between_usual.map(|(_, log)| log).collect();
    let usual = if usual.len() >= FEWEST_USUAL { &usual } else { &all };

    let is_moderate =
        |pair: &[f64]| (MODERATE_CHANGE.0..MODERATE_CHANGE.1).contains(&(pair[1] - pair[0]).abs());
    let moderate = mean(usual.windows(2).map(|pair| f64::from(is_moderate(pair))));
    let bridged = bridged(strip, stats::median(usual.iter().copied()));
    let bridged = if bridged.len() >= FEWEST_USUAL { &bridged } else { &all };
    vec![
        ("rr_irregularity", irregularity(bridged)),
        ("rr_plainly_regular", (REGULAR - irregularity(usual)).max(0.0)),
        ("rr_moderate_changes", moderate),
        ("rr_poincare_scatter", poincare_scatter(bridged)),
        ("rr_rate", -strip.median_interval_s.ln()),
        ("rr_fast", (FAST_S / strip.median_interval_s).ln().max(0.0)),
        ("rr_too_fast", mean(all.iter().map(|log| f64::from(log.exp() < TOO_FAST_S)))),
        ("rr_count", (all.len() as f64).ln()),
        ("qrs_scatter", log_above(1.0 - stats::mean(&strip.qrs_likeness), 0.01)),
    ]
}
