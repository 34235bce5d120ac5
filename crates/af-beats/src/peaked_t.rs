//! T waves that are so tall and narrow that they reach the band of the QRS, as in hyperkalaemia.
//!
//! Such a wave is blunter than the beat before it, follows the other beats as well, and has no
//! T wave of its own. Early beats in bigeminy pass the first two tests, but not the third.

use std::ops::Range;

use af_linalg::stats;

use crate::downsampled::Downsampled;

// Set by judgement, and tried on real beats with T waves added.
/// A T wave peaks no later after its beat, and this alike from one beat to the next.
const LATEST_S: f64 = 0.4;
const DELAY_SPREAD_S: f64 = 0.05;
/// Its height in the envelope is at most this many times its beat's.
const TALLEST: f64 = 5.0;
/// Its sharpness, taken over this time to either side, is below this share of its beat's.
const REACH_S: f64 = 0.06;
const BLUNTER: f64 = 0.7;
/// A wave's own T wave would lie between these times after it, and end this long before a beat.
const OWN_T_S: (f64, f64) = (0.12, 0.36);
const BEFORE_BEAT_S: f64 = 0.08;
/// It would be at least this share of the wave's size.
const LEAST_OWN_T: f64 = 0.2;
/// Of this many peaks to either side, over this share of the beats must be followed alike.
const NEIGHBOURS: usize = 8;
const LEAST_FOLLOWED: f64 = 0.6;
const FEWEST_FOLLOWED: usize = 3;

/// Whether each peak, given by its position and height, is the T wave of the one before.
pub(crate) fn find(peaks: &[(usize, f64)], signal: &Downsampled) -> Vec<bool> {
    let blunt_delay = |k: usize| {
        let ((beat, beat_height), (wave, height)) = (peaks[k.checked_sub(1)?], peaks[k]);
        (wave - beat < signal.samples(LATEST_S)
            && height < TALLEST * beat_height
            && sharpness(signal, wave) < BLUNTER * sharpness(signal, beat))
        .then_some(wave - beat)
    };
    let delays: Vec<Option<usize>> = (0..peaks.len()).map(blunt_delay).collect();
    let is_t_wave = |k: usize| {
        let Some(delay) = delays[k] else { return false };
        let around = k.saturating_sub(NEIGHBOURS)..(k + NEIGHBOURS).min(peaks.len() - 1);
        let is_like_its_beat =
            |&j: &usize| delays[j].is_none() && 2.0 * peaks[j].1 > peaks[k - 1].1;
        let beats: Vec<usize> = around.filter(is_like_its_beat).collect();
        let is_alike = |other: usize| other.abs_diff(delay) <= signal.samples(DELAY_SPREAD_S);
        let waves: Vec<usize> =
            beats.iter().map(|j| j + 1).filter(|&j| delays[j].is_some_and(is_alike)).collect();
        let own_t_wave = |&j: &usize| {
            let next = peaks[j + 1..].iter().find(|next| TALLEST * next.1 > peaks[j].1);
            aftermath(signal, peaks[j].0, next.map(|next| next.0))
        };
        waves.len() >= FEWEST_FOLLOWED
            && waves.len() as f64 > LEAST_FOLLOWED * beats.len() as f64
            && stats::median(waves.iter().filter_map(own_t_wave)) < LEAST_OWN_T
    };
    (0..peaks.len()).map(is_t_wave).collect()
}

fn around(signal: &Downsampled, position: usize) -> Range<usize> {
    let reach = signal.samples(REACH_S);
    position.saturating_sub(reach)..(position + reach + 1).min(signal.leads.cols())
}

/// The energy of a wave's curvature over that of its slope, which goes with its frequency squared.
fn sharpness(signal: &Downsampled, position: usize) -> f64 {
    let triples = signal.leads.iter_rows().flat_map(|row| row[around(signal, position)].windows(3));
    let (curvature, slope) = triples.fold((0.0, 0.0), |(curvature, slope), x| {
        (curvature + (x[0] - 2.0 * x[1] + x[2]).powi(2), slope + (x[2] - x[0]).powi(2))
    });
    curvature / slope
}

/// The size of what follows a wave, as a share of its own. `None` if there is no room to tell.
fn aftermath(signal: &Downsampled, position: usize, next: Option<usize>) -> Option<f64> {
    let room = next.unwrap_or(signal.leads.cols()).saturating_sub(signal.samples(BEFORE_BEAT_S));
    let after =
        position + signal.samples(OWN_T_S.0)..room.min(position + signal.samples(OWN_T_S.1));
    let size = |span: Range<usize>| {
        let squared_range = |row: &[f64]| {
            let values = || row[span.clone()].iter().copied();
            (values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)).powi(2)
        };
        signal.leads.iter_rows().map(squared_range).sum::<f64>().sqrt()
    };
    (after.len() >= signal.samples(REACH_S)).then(|| size(after) / size(around(signal, position)))
}
