//! Separates one window, and judges each source.

use std::ops::Range;

use af_dsp::Welch;
use af_linalg::{Matrix, Rank, View, inverse, kernels, stats};
use af_metrics::Concentration;

use super::bands::{self, largest};
use super::heartbeats::{Heartbeats, is_spiky};
use super::leak::without_leak;
use super::{Artefact, Cleaner};
use crate::result::{Progress, scale};
use crate::white::{LEARNING_FS_HZ, White, normalize};
use crate::{AdaptiveIca, Error, Result};

/// An artefact that matters is among the strongest so many directions.
const MOST_SOURCES: usize = 16;
/// Barros et al.'s high-pass.
const HIGHPASS_HZ: f64 = 2.0;
const MANY_LEADS: usize = 6;
const MOST_PASSES: usize = 150;
/// An artefact knows nothing of the beats: a source that is so many times larger or smaller in the
/// QRS complexes than between them, after the mean beat is taken off, is the heart's.
const MOST_IN_QRS: f64 = 2.0;
/// The root mean square over the usual amplitude: 1 for Gaussian noise.
const MOST_SPARSE: f64 = 2.5;
/// A jolt must be this many times as large, over the whole window, as lasting motion.
const JOLT: f64 = 1.5;
/// The share of the QRS complex's height that a source can hold and still count as free of it.
const MOST_LEAK: f64 = 0.04;

pub(super) struct Findings {
    /// The kind, the topography and the wave of each.
    pub(super) artefacts: Vec<(Artefact, Vec<f64>, Vec<f64>)>,
    /// Whether a source as large as an artefact had to stay.
    pub(super) has_inseparable: bool,
    /// Whether the band of f-waves was removed with too few leads to spare them.
    pub(super) weakens_f_waves: bool,
    /// The typical height of the QRS complex: the root mean square over the leads.
    pub(super) qrs_size: f64,
    pub(super) progress: Progress,
}

/// The artefacts of a window without gaps, or nothing if it shows no heartbeats to judge them by.
pub(super) fn find_artefacts(cleaner: &Cleaner, x: View<'_>, fs: f64) -> Result<Option<Findings>> {
    if (x.cols() as f64) < fs {
        return Ok(None);
    }
    let highpassed = bands::above(x, HIGHPASS_HZ, fs)?;
    let Some((unmixing, topographies, progress)) = separate(highpassed.view(), fs, cleaner.rank)?
    else {
        return Ok(None);
    };
    let sources = unmixing.view().mul(x)?;
    let bands = bands::split(sources.view(), fs)?;
    let Some(beats) = Heartbeats::find(bands[2].view(), fs) else { return Ok(None) };
    let height = |qrs: Range<usize>| {
        let heights = highpassed.iter_rows().map(|lead| peak_to_peak(&lead[qrs.clone()]));
        stats::rms(&heights.collect::<Vec<_>>())
    };
    let qrs_size = stats::median(beats.complexes().map(height));
    // An artefact can spoil the shape in one band, whereas an ectopic beat differs in both.
    let [mut unusual, also] = [1, 2].map(|band| beats.unusual(bands[band].row(beats.clearest)));
    unusual.retain(|beat| also.contains(beat));

    let mut findings = Findings {
        artefacts: Vec::new(),
        has_inseparable: false,
        weakens_f_waves: false,
        qrs_size,
        progress,
    };
    let (mut irregular, mut judged) = (Matrix::zeros(sources.rows(), x.cols()), Vec::new());
    let gain = |source: usize| largest(topographies.row(source)) / qrs_size;
    for (k, topography) in topographies.iter_rows().enumerate() {
        let parts = bands.each_ref().map(|band| Part::new(band.row(k), &beats, gain(k)));
        parts
            .iter()
            .for_each(|part| kernels::add_scaled(irregular.row_mut(k), 1.0, &part.irregular));
        let Judgement { removed, is_inseparable } = if beats.could_be_more(bands[1].row(k)) {
            Judgement::default()
        } else {
            judge(cleaner, &parts, topography, fs)?
        };
        findings.has_inseparable |= is_inseparable;
        findings.weakens_f_waves |= removed[1] && x.rows() < MANY_LEADS;
        judged.push((removed, parts));
    }

    let others: Vec<usize> = (0..judged.len()).filter(|&k| !judged[k].0[1]).collect();
    let (others, mut waves) = (sources.view().select_rows(&others), Vec::new());
    for (k, (removed, mut parts)) in judged.into_iter().enumerate() {
        let kind = match removed {
            [false, false, false] => continue,
            [_, false, true] => Artefact::Muscle,
            _ => Artefact::ElectrodeMotion,
        };
        if removed[1] && others.rows() > 0 {
            let source = without_leak(sources.row(k), others.view(), fs)?;
            let bands = bands::split(View::from_row(&source), fs)?;
            parts = bands.map(|band| Part::new(band.row(0), &beats, gain(k)));
        }
        let mut wave = vec![0.0; x.cols()];
        for (part, is_removed) in parts.iter().zip(removed) {
            kernels::add_scaled(&mut wave, f64::from(is_removed), &part.irregular);
        }
        // If usual beats leak into the source, others do too, and no mean beat restores them.
        if parts[1].leak.max(parts[2].leak) > MOST_LEAK {
            spare(&mut wave, &unusual, fs);
        }
        waves.push((gain(k) * stats::rms(&wave), kind, wave));
    }

    // Fitted to what does not repeat, a topography is free of the QRS complexes' pull on ICA's,
    // and its removal cannot add noise to a lead.
    let mut rest = topographies.view().transposed_mul(irregular.view())?;
    waves.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (_, kind, wave) in waves.into_iter().filter(|(size, ..)| *size > 0.0) {
        let mut topography = rest.view().mul_vector(&wave)?;
        scale(&mut topography, 1.0 / kernels::dot(&wave, &wave));
        // Two sources can be large and yet cancel in the leads.
        let least = 0.5 * cleaner.motion_threshold.min(cleaner.muscle_threshold);
        if largest(&topography) * stats::rms(&wave) < least * qrs_size {
            continue;
        }
        for (lead, share) in rest.iter_rows_mut().zip(&topography) {
            kernels::add_scaled(lead, -share, &wave);
        }
        findings.artefacts.push((kind, topography, wave));
    }
    Ok(Some(findings))
}

#[derive(Default)]
struct Judgement {
    /// Which of the low, the middle and the high band go.
    removed: [bool; 3],
    is_inseparable: bool,
}

fn judge(
    cleaner: &Cleaner,
    [low, middle, high]: &[Part; 3],
    topography: &[f64],
    fs: f64,
) -> Result<Judgement> {
    // Few leads cannot keep f-waves out of a source, so it must have buried them to go.
    let has_many = topography.len() >= MANY_LEADS;
    let threshold = cleaner.motion_threshold * if has_many { 1.0 } else { 2.0 };
    // A few large waves may be ectopic beats that were missed, unless one of many leads has them alone.
    let is_lone =
        has_many && largest(topography).powi(2) > 0.9 * kernels::dot(topography, topography);
    // F-waves go on, so a brief and large wave is none, whatever its spectrum.
    let is_jolt = is_lone && middle.is_sparse && middle.size > JOLT * threshold;
    let is_motion = is_jolt || middle.level > threshold && !is_atrial(low, middle, fs)?;
    let is_drift = is_motion || low.level > cleaner.wander_threshold;
    // Coarse f-waves have harmonics in the high band, but far smaller than themselves.
    let is_muscle = high.burst_level > cleaner.muscle_threshold.max(0.7 * middle.burst_level)
        && !is_spiky(&high.irregular, fs);
    let is_safe = middle.ignores_beats && (is_lone || !middle.is_sparse);
    Ok(Judgement {
        removed: [
            is_safe && is_drift,
            is_safe && is_motion,
            high.ignores_beats && (is_muscle || is_safe && is_motion),
        ],
        is_inseparable: is_drift && !is_safe || is_muscle && !high.ignores_beats,
    })
}

fn peak_to_peak(x: &[f64]) -> f64 {
    x.iter().copied().fold(f64::MIN, f64::max) - x.iter().copied().fold(f64::MAX, f64::min)
}

/// The filters and the topographies of the independent sources, one per row.
fn separate(x: View<'_>, fs: f64, rank: Rank) -> Result<Option<(Matrix, Matrix, Progress)>> {
    let step = White::step(x, fs, LEARNING_FS_HZ);
    let white = White::new(x, step, rank).and_then(|white| match white.rank() {
        ..=MOST_SOURCES => Ok(white),
        _ => White::new(x, step, Rank::AtMost(MOST_SOURCES)),
    });
    let white = match white {
        Err(Error::TooShort { .. } | Error::Algebra(af_linalg::Error::Constant)) => {
            return Ok(None);
        }
        white => white?,
    };
    // Off line, a block can be spread over the whole window, which steadies the steps.
    let (rank, ica) = (white.rank(), AdaptiveIca::DEFAULT.with_block(20));
    let (size, count) = (ica.block.min(white.z.cols()), (white.z.cols() / ica.block).max(1));
    let block = |k| Matrix::from_fn(rank, size, |row, t| white.z[(row, k + t * count)]);
    let blocks: Vec<Matrix> = (0..count).map(block).collect();
    let (mut weights, mut mean) = (Matrix::identity(rank), Matrix::identity(rank));
    let progress = Progress::iterate(MOST_PASSES, || {
        let mut sum = Matrix::zeros(rank, rank);
        for block in &blocks {
            let outputs = weights.view().mul(block.view())?;
            ica.update(&mut weights, &outputs, false)?;
            sum.add_scaled(1.0, weights.view())?;
        }
        sum.iter_rows_mut().for_each(|row| _ = normalize(row));
        let mut cosines = sum.iter_rows().zip(mean.iter_rows()).map(|(a, b)| kernels::dot(a, b));
        let settled = cosines.all(|cosine| cosine > 1.0 - 1e-5);
        drop(cosines);
        mean = sum;
        Ok(settled)
    })?;
    let topographies = inverse(mean.view())?.view().transposed_mul(white.topographies.view())?;
    Ok(Some((mean.view().mul(white.forward.view())?, topographies, progress)))
}

/// One band of one source. Sizes are those in the strongest lead, over the QRS complex's.
struct Part {
    /// The band less what repeats with the beats.
    irregular: Vec<f64>,
    /// Its root mean square.
    size: f64,
    /// Its usual amplitude between the beats, which a missed beat hardly moves.
    level: f64,
    /// Its amplitude there in the worst fifth of the time.
    burst_level: f64,
    /// Whether its power is mostly in a few large waves.
    is_sparse: bool,
    /// The height of what repeats.
    leak: f64,
    ignores_beats: bool,
}

impl Part {
    fn new(band: &[f64], beats: &Heartbeats, gain: f64) -> Self {
        let (mut irregular, repeating) = (band.to_vec(), beats.repeating(band));
        kernels::add_scaled(&mut irregular, -1.0, &repeating);
        let gather = |ranges: &mut dyn Iterator<Item = Range<usize>>| -> Vec<f64> {
            ranges.flat_map(|range| &irregular[range]).map(|value| value.abs()).collect()
        };
        let (mut between, during) = (gather(&mut beats.pauses()), gather(&mut beats.complexes()));
        let ratio = stats::rms(&during) / stats::rms(&between);
        let ignores_beats = (1.0 / MOST_IN_QRS..MOST_IN_QRS).contains(&ratio);
        // The deviations of Gaussian noise with these quantiles.
        let usual = stats::quantile(&mut between, 0.5) / 0.67;
        let in_bursts = stats::quantile(&mut between, 0.8) / 1.28;
        let rms = stats::rms(&irregular);
        Self {
            size: gain * rms,
            level: gain * usual,
            burst_level: gain * in_bursts,
            is_sparse: rms > MOST_SPARSE * usual,
            leak: gain * largest(&repeating),
            ignores_beats,
            irregular,
        }
    }
}

/// Whether the source could be f-waves. The spectrum of motion falls, and has no such peak.
fn is_atrial(low: &Part, middle: &Part, fs: f64) -> Result<bool> {
    let mut wave = low.irregular.clone();
    kernels::add_scaled(&mut wave, 1.0, &middle.irregular);
    let spectrum = Welch::for_atrial(fs, wave.len())?.spectrum(&wave);
    let is_flutter = Concentration::new((2.5, 12.0), Concentration::BONIZZI.band)
        .measure(&spectrum)
        .is_some_and(|peak| peak.concentration > 0.5);
    let falls =
        low.level > 0.7 * middle.level && spectrum.power(1.5, 3.5) > spectrum.power(3.5, 10.0);
    Ok(is_flutter || !falls)
}

/// Fades `wave` to nothing in the ranges.
fn spare(wave: &mut [f64], ranges: &[Range<usize>], fs: f64) {
    let fade = (super::FADE_S * fs) as usize;
    for range in ranges {
        for t in range.start.saturating_sub(fade)..(range.end + fade).min(wave.len()) {
            let outside = range.start.saturating_sub(t).max((t + 1).saturating_sub(range.end));
            wave[t] *= outside as f64 / fade as f64;
        }
    }
}
