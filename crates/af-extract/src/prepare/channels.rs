//! Whether each channel is a surface ECG of this heart.
//!
//! The constants were set on the public 12-lead records and those with catheters.

use af_beats::Beats;
use af_dsp::{Filter, Welch};
use af_linalg::{Matrix, View, stats};
use af_record::{names_catheter, standard_lead};

use super::montage::Montage;
use super::screen::{Foreign, Lead, State};
use crate::Result;

/// The body smooths what reaches the skin. A catheter has 0.2 to 0.9 of its power in this band, and
/// a clean surface lead beside it 0.02 at most.
const SHARP_BAND_HZ: (f64, f64) = (40.0, 200.0);
const SHARP_SHARE: f64 = 0.15;
const SMOOTH_SHARE: f64 = 0.05;
const ABOVE_WANDER_HZ: f64 = 2.0;
const SHARPNESS_WINDOW_S: f64 = 0.5;

/// The band of the QRS complex, the time that one fills, and the time that is kept clear of it.
const QRS_BAND_HZ: (f64, f64) = (8.0, 30.0);
const QRS_REACH_S: f64 = 0.05;
const CLEAR_OF_QRS_S: f64 = 0.12;
/// A channel shares the beats from this contrast on: a standard lead, and any other. Noise reaches
/// 1.3, and the faintest of 6,000 real leads 1.4.
const SHARED_CONTRAST: (f64, f64) = (1.4, 2.0);
/// From this contrast on, a channel's beats are beyond doubt.
const CLEAR_CONTRAST: f64 = 2.7;
/// Below it, a channel is also noise if between the beats it is this many times as large as those.
const LOUD: f64 = 4.0;
/// Between the beats, the waves of one heart correlate by this much in some two standard leads.
const ALIKE: f64 = 0.5;

/// A channel's size in the band of the QRS complex.
#[derive(Clone, Copy, Debug)]
pub(super) struct Contrast {
    /// At the beats over between them: 0 without beats, and 1 if they leave no time between.
    pub(super) ratio: f64,
    between: f64,
    /// Of a channel without clear beats: its highest correlation there with one that has them.
    likeness: f64,
}

/// The channels that are catheters' by their name, or far sharper than a surface lead beside them.
pub(super) fn catheters(
    x: View<'_>,
    fs: f64,
    names: &[String],
    leads: &[Lead],
    montage: &Montage,
) -> Result<Vec<(usize, Foreign)>> {
    let live = || (0..leads.len()).filter(|&k| leads[k].state == State::Live);
    let unknown = || live().filter(|&k| montage.roles[k].is_none());
    let mut found: Vec<_> =
        live().filter(|&k| names_catheter(&names[k])).map(|k| (k, Foreign::Named)).collect();
    let top_hz = SHARP_BAND_HZ.1.min(0.45 * fs);
    if unknown().next().is_some() && live().count() > 1 && top_hz > 2.0 * SHARP_BAND_HZ.0 {
        let window = (SHARPNESS_WINDOW_S * fs) as usize;
        let welch = Welch::new(fs, window, window.next_power_of_two())?;
        let sharpness = |row: &[f64]| {
            let spectrum = welch.spectrum(row);
            let band = &spectrum.density()[spectrum.bins(SHARP_BAND_HZ.0, top_hz)];
            // Medians of neighbouring bins skip the mains and its harmonics.
            let levels =
                band.chunks(9).map(|it| it.len() as f64 * stats::median(it.iter().copied()));
            let sharp = levels.sum::<f64>() * spectrum.resolution();
            sharp / (sharp + spectrum.power(ABOVE_WANDER_HZ, SHARP_BAND_HZ.0))
        };
        let shares: Vec<f64> = x.iter_rows().map(sharpness).collect();
        if live().any(|k| shares[k] < SMOOTH_SHARE) {
            let sharp = |&k: &usize| shares[k] > SHARP_SHARE && !names_catheter(&names[k]);
            found.extend(unknown().filter(sharp).map(|k| (k, Foreign::Sharp)));
        }
    }
    Ok(found)
}

pub(super) fn contrasts(coarse: &Matrix, fs: f64, beats: &Beats) -> Result<Vec<Contrast>> {
    let mut band = coarse.clone();
    Filter::bandpass(2, QRS_BAND_HZ.0, QRS_BAND_HZ.1, fs)?.zero_phase(&mut band, fs as usize / 4);
    let (reach, clear) = ((QRS_REACH_S * fs) as usize, (CLEAR_OF_QRS_S * fs) as usize);
    let sample = |beat: &af_beats::Beat| ((beat.time_s * fs) as usize).min(band.cols());
    let at: Vec<usize> = beats.iter().map(sample).collect();
    let is_clear = |&t: &usize| {
        let next = at.partition_point(|&beat| beat + clear <= t);
        at.get(next).is_none_or(|&beat| beat >= t + clear)
    };
    let between: Vec<usize> = (0..band.cols()).step_by(reach).filter(is_clear).collect();
    let contrast = |row: &[f64]| {
        let size =
            |&t: &usize| stats::rms(&row[t.saturating_sub(reach)..(t + reach).min(row.len())]);
        let usual = |times: &[usize]| stats::median(times.iter().map(size).filter(|v| !v.is_nan()));
        let quiet = usual(&between);
        let ratio = match (at.is_empty(), between.len() < at.len() / 2 + 1) {
            (true, _) => 0.0,
            (_, true) => 1.0,
            _ => usual(&at) / quiet,
        };
        Contrast { ratio, between: quiet, likeness: 0.0 }
    };
    let mut all: Vec<Contrast> = band.iter_rows().map(contrast).collect();
    let (clear, faint): (Vec<usize>, Vec<usize>) =
        (0..all.len()).partition(|&k| all[k].ratio > CLEAR_CONTRAST);
    let quiet = |k: usize| -> Vec<f64> {
        between.iter().flat_map(|&t| band.row(k)[t..].iter().take(reach)).copied().collect()
    };
    for k in faint {
        let own = quiet(k);
        let likeness =
            clear.iter().filter_map(|&other| af_metrics::correlation(&own, &quiet(other)));
        all[k].likeness = likeness.map(f64::abs).fold(0.0, f64::max);
    }
    Ok(all)
}

/// The live channels without the beats that another shows clearly.
pub(super) fn beatless(
    contrasts: &[Contrast],
    names: &[String],
    leads: &[Lead],
    montage: &Montage,
) -> Vec<(usize, Foreign)> {
    let live = || (0..leads.len()).filter(|&k| leads[k].state == State::Live);
    let clear = || live().filter(|&k| contrasts[k].ratio > CLEAR_CONTRAST);
    let quiet = stats::median(clear().map(|k| contrasts[k].between));
    let lacks_beats = |&k: &usize| {
        let is_standard = montage.roles[k].is_some() || standard_lead(&names[k]).is_some();
        let least = if is_standard { SHARED_CONTRAST.0 } else { SHARED_CONTRAST.1 };
        let least = if contrasts[k].between > LOUD * quiet { CLEAR_CONTRAST } else { least };
        // Large flutter waves can hide a small QRS complex, but the other leads see them too.
        let shares_waves = is_standard && contrasts[k].likeness > ALIKE;
        // A limb lead at right angles to the heart's axis may have next to no QRS. And a lead
        // that is absent half of the time cannot show its beats.
        contrasts[k].ratio < least
            && !shares_waves
            && !montage.is_confirmed_limb_lead(k)
            && !leads[k].is_partial()
    };
    let is_clear = clear().next().is_some();
    live().filter(|_| is_clear).filter(lacks_beats).map(|k| (k, Foreign::Beatless)).collect()
}
