//! Atrial activity that is locked to the beats, which a template absorbs: flutter, and P waves.

use af_linalg::{Matrix, Result, View, generalized_eigen, gram};

use super::algebra::add_ridge;
use super::cycle::BeatTrain;
use super::flutter::Flutter;
use super::reduction::in_few_leads;
use crate::Beats;
use crate::downsampled::Downsampled;

// Tuned.
/// The power of the mean wave before the QRS, over what chance leaves, above which it is real.
const LEAST_LOCKED_SCORE: f64 = 15.0;
/// The wave is looked for at so many points, this far apart, from this long before the QRS onset.
const POINTS: usize = 18;
const STEP_S: f64 = 0.01;
const FIRST_POINT_S: f64 = 0.215;
/// Its curvature is taken over so many of those steps to either side, which is blind to wander and
/// to the tail of a T wave.
const CURVATURE_REACH: usize = 3;
/// A beat counts if the record holds the stretch between these times before its QRS onset.
const NEEDED_S: (f64, f64) = (0.27, 0.02);
/// The share of the scatter's mean power that is added to each lead.
const SCATTER_RIDGE: f64 = 0.02;

// Numerical.
/// Fewer beats give no scatter to judge their mean by.
const FEWEST_BEATS: usize = 3;

/// The atrial activity that keeps step with the beats.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Locked {
    /// None, as in fibrillation.
    Nothing,
    /// One wave before each QRS complex, as in sinus rhythm.
    PWaves,
    /// A periodic wave, of which every so many conduct.
    Flutter {
        /// Its fundamental frequency.
        frequency_hz: f64,
    },
}

impl Locked {
    /// Looks at the mean course between the beats of `x`, which has one row per lead.
    pub fn find(x: View<'_>, beats: &Beats) -> crate::Result<Self> {
        if beats.is_empty() {
            return Ok(Self::Nothing);
        }
        let signal = in_few_leads(x, beats)?.2;
        Ok(find(&signal, beats)?.0)
    }
}

/// What is locked to the beats, with its wave if it is flutter.
pub(super) fn find(signal: &Downsampled, beats: &Beats) -> Result<(Locked, Option<Matrix>)> {
    let train = BeatTrain::new(signal, beats);
    if locked_score(&train)? < LEAST_LOCKED_SCORE {
        return Ok((Locked::Nothing, None));
    }
    Ok(match Flutter::find(&train)? {
        Some(flutter) => {
            (Locked::Flutter { frequency_hz: flutter.frequency_hz }, Some(flutter.wave(&train)?))
        }
        None => (Locked::PWaves, None),
    })
}

/// The power of the mean wave before the QRS complex over the variance that chance leaves in a
/// mean, in the direction over the leads where that ratio is highest.
fn locked_score(train: &BeatTrain<'_>) -> Result<f64> {
    let leads = train.leads();
    let curvature = |onset: f64| {
        let start = onset - FIRST_POINT_S - CURVATURE_REACH as f64 * STEP_S;
        let wave = Matrix::from_fn(leads, POINTS + 2 * CURVATURE_REACH, |lead, k| {
            train.value(lead, start + k as f64 * STEP_S)
        });
        Matrix::from_fn(leads, POINTS, |lead, k| {
            let [before, here, after] = [0, 1, 2].map(|n| wave[(lead, k + n * CURVATURE_REACH)]);
            2.0 * here - before - after
        })
    };
    let onsets = train.times.iter().map(|time| time + train.extent.qrs_onset);
    let is_inside =
        |onset: &f64| onset - NEEDED_S.0 >= 0.0 && onset - NEEDED_S.1 <= train.duration();
    let waves: Vec<Matrix> = onsets.filter(is_inside).map(curvature).collect();
    if waves.len() < FEWEST_BEATS {
        return Ok(0.0);
    }
    let count = waves.len() as f64;
    let mut mean = Matrix::zeros(leads, POINTS);
    waves.iter().try_for_each(|wave| mean.add_scaled(1.0 / count, wave.view()))?;
    let mut scatter = Matrix::zeros(leads, leads);
    for mut wave in waves {
        wave.add_scaled(-1.0, mean.view())?;
        scatter.add_scaled(1.0 / (count * (count - 1.0)), gram(wave.view()).view())?;
    }
    add_ridge(&mut scatter, SCATTER_RIDGE);
    Ok(generalized_eigen(gram(mean.view()).view(), scatter.view())?.values[0])
}
