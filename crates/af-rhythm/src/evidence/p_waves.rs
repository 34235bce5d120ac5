//! Whether the same wave stands before each beat.

use af_linalg::{Matrix, gram, kernels, stats};

use super::strip::Strip;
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

/// Less its level and its slope, and of length 1 unless nothing is left.
fn shape(mut piece: Vec<f64>, ramp: &[f64]) -> Vec<f64> {
    let (level, slope) = (stats::mean(&piece), kernels::dot(&piece, ramp));
    piece.iter_mut().zip(ramp).for_each(|(value, ramp)| *value -= level + slope * ramp);
    unit(piece)
}

fn unit(mut wave: Vec<f64>) -> Vec<f64> {
    let length = kernels::dot(&wave, &wave).sqrt();
    let factor = if length > 0.0 { 1.0 / length } else { 0.0 };
    wave.iter_mut().for_each(|value| *value *= factor);
    wave
}

/// The waves in one span before the beats.
struct Waves {
    /// The beats before this one have their span cut off.
    first: usize,
    /// For each lead, the correlations of all pairs of the others.
    correlations: Vec<Matrix>,
}

impl Waves {
    /// `onset_s` is the QRS onset of the commonest class, from its main deflection.
    fn new(strip: &Strip<'_>, ecg: &Matrix, onset_s: f64, (from, to): (f64, f64)) -> Result<Self> {
        let starts = strip.beats.iter().map(|beat| beat.time_s + onset_s - from);
        let starts: Vec<f64> = starts.filter(|&start| start > 0.0).collect();
        let count = strip.piece(ecg.row(0), 0.0, from - to).len();
        let ramp = unit((0..count).map(|t| t as f64 - (count - 1) as f64 / 2.0).collect());
        let in_lead = |row| {
            let wave = |&start: &f64| shape(strip.piece(row, start, from - to), &ramp);
            Ok(gram(Matrix::from_rows(&starts.iter().map(wave).collect::<Vec<_>>())?.view()))
        };
        let correlations = ecg.iter_rows().map(in_lead).collect::<Result<_>>()?;
        Ok(Self { first: strip.beats.len() - starts.len(), correlations })
    }

    /// A summary of the correlations of all pairs of these beats, in the lead where it is highest.
    fn likeness(&self, beats: &[usize], summary: fn(&mut [f64]) -> f64) -> f64 {
        let rows: Vec<usize> =
            beats.iter().filter_map(|beat| beat.checked_sub(self.first)).collect();
        let in_lead = |all: &Matrix| {
            let mut pairs = Vec::with_capacity(rows.len() * rows.len() / 2);
            for (k, &a) in rows.iter().enumerate() {
                pairs.extend(rows[..k].iter().map(|&b| all[(a, b)]));
            }
            if pairs.len() > 1 { summary(&mut pairs) } else { 0.0 }
        };
        fisher(largest(self.correlations.iter().map(in_lead)))
    }

    /// The correlation of the wave before a beat with that before the previous one.
    fn like_previous(&self, beat: usize) -> f64 {
        let previous = beat.checked_sub(self.first + 1);
        previous.map_or(0.0, |row| mean(self.correlations.iter().map(|all| all[(row, row + 1)])))
    }
}

/// The features, and for each beat how like its P wave is to the previous one's.
pub(super) fn features(strip: &Strip<'_>) -> Result<(Features, Vec<f64>)> {
    let commonest = strip.beats.iter().filter(|beat| beat.class == 0);
    let onset_s = stats::median(commonest.map(|beat| beat.qrs_onset_s - beat.time_s));
    let ecg = strip.filtered(strip.x.clone(), BAND_HZ)?;
    let within = |span| Waves::new(strip, &ecg, onset_s, span);
    let waves = within(USUAL_S)?;
    let usual: Vec<usize> = (0..strip.beats.len()).filter(|&k| strip.is_usual(k)).collect();
    let is_late = |k: &usize| strip.intervals[*k].is_none_or(|it| it >= strip.median_interval_s);
    let late: Vec<usize> = usual.iter().copied().filter(is_late).collect();

    let likeness = waves.likeness(&usual, |pairs| stats::mean(pairs));
    let near = within(NEAR_S)?.likeness(&usual, |pairs| stats::quantile(pairs, BETTER_PAIRS));
    let of_beats: Vec<f64> = (0..strip.beats.len()).map(|beat| waves.like_previous(beat)).collect();
    let features = vec![
        ("p_likeness", likeness),
        ("p_likeness_near", near),
        ("p_likeness_late_beats", within(FAR_S)?.likeness(&late, |pairs| stats::mean(pairs))),
    ];
    Ok((features, of_beats))
}
