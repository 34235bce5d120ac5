//! Whether the same wave stands before each beat.

use af_linalg::{Matrix, kernels, stats};

use super::strip::{Strip, cosine};
use super::{Features, fisher, largest, mean};
use crate::Result;

const BAND_HZ: (f64, f64) = (1.0, 15.0);
/// Spans before the QRS onset, in seconds: one that holds a normal P wave, one that a T wave
/// seldom reaches, and one for the long P-R intervals of AV block.
const USUAL_S: (f64, f64) = (0.25, 0.015);
const NEAR_S: (f64, f64) = (0.18, 0.02);
const FAR_S: (f64, f64) = (0.34, 0.03);
/// Premature beats and noise spoil some pairs of beats, so the better ones are asked.
const BETTER_PAIRS: f64 = 0.7;

fn without_slope(mut piece: Vec<f64>) -> Vec<f64> {
    let middle = (piece.len() - 1) as f64 / 2.0;
    let ramp: Vec<f64> = (0..piece.len()).map(|t| t as f64 - middle).collect();
    let (level, slope) =
        (stats::mean(&piece), kernels::dot(&piece, &ramp) / kernels::dot(&ramp, &ramp));
    piece.iter_mut().zip(ramp).for_each(|(value, t)| *value -= level + slope * t);
    piece
}

struct Waves<'a> {
    strip: &'a Strip<'a>,
    ecg: Matrix,
    /// The QRS onset of the commonest class, from its main deflection.
    onset_s: f64,
}

impl Waves<'_> {
    fn before(&self, beat: usize, row: &[f64], (from, to): (f64, f64)) -> Option<Vec<f64>> {
        let start = self.strip.beats[beat].time_s + self.onset_s - from;
        (start > 0.0).then(|| without_slope(self.strip.piece(row, start, from - to)))
    }

    /// A summary of the correlations of all pairs of these beats, in the lead where it is highest.
    fn likeness(&self, beats: &[usize], span: (f64, f64), summary: fn(&mut [f64]) -> f64) -> f64 {
        let in_lead = |row| {
            let waves: Vec<_> = beats.iter().filter_map(|&k| self.before(k, row, span)).collect();
            let pairs = waves.iter().enumerate();
            let mut pairs: Vec<f64> =
                pairs.flat_map(|(k, a)| waves[..k].iter().map(move |b| cosine(a, b))).collect();
            if pairs.len() > 1 { summary(&mut pairs) } else { 0.0 }
        };
        fisher(largest(self.ecg.iter_rows().map(in_lead)))
    }

    /// The correlation of the wave before a beat with that before the previous one.
    fn like_previous(&self, beat: usize) -> f64 {
        mean(self.ecg.iter_rows().filter_map(|row| {
            let previous = self.before(beat.checked_sub(1)?, row, USUAL_S)?;
            Some(cosine(&previous, &self.before(beat, row, USUAL_S)?))
        }))
    }
}

/// The features, and for each beat how like its P wave is to the previous one's.
pub(super) fn features(strip: &Strip<'_>) -> Result<(Features, Vec<f64>)> {
    let commonest = strip.beats.iter().filter(|beat| beat.class == 0);
    let onset_s = stats::median(commonest.map(|beat| beat.qrs_onset_s - beat.time_s));
    let waves = Waves { strip, ecg: strip.filtered(strip.x.clone(), BAND_HZ)?, onset_s };
    let usual: Vec<usize> = (0..strip.beats.len()).filter(|&k| strip.is_usual(k)).collect();
    let is_late = |k: &usize| strip.intervals[*k].is_none_or(|it| it >= strip.median_interval_s);
    let late: Vec<usize> = usual.iter().copied().filter(is_late).collect();

    let likeness = waves.likeness(&usual, USUAL_S, |pairs| stats::mean(pairs));
    let near = waves.likeness(&usual, NEAR_S, |pairs| stats::quantile(pairs, BETTER_PAIRS));
    let of_beats: Vec<f64> = (0..strip.beats.len()).map(|beat| waves.like_previous(beat)).collect();
    let features = vec![
        ("p_likeness", likeness),
        ("p_likeness_near", near),
        ("p_likeness_late_beats", waves.likeness(&late, FAR_S, |pairs| stats::mean(pairs))),
    ];
    Ok((features, of_beats))
}
