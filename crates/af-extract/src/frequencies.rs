//! The atrial rate: its mean with an error, its track, and its drift.

use af_linalg::{Matrix, View, stats};
use af_metrics::{MeanFrequency, Periodograms};

use crate::measuring::{Meter, Subject};
use crate::{Measure, Measurement, Measures, Result};

/// The track follows the strongest sources, as many as a dipole has.
const TRACKED_SOURCES: usize = 3;

pub(crate) fn set(measures: &mut Measures, mean: Option<MeanFrequency>) {
    measures.set(Measure::MEAN_FREQUENCY, mean.map(|mean| mean.frequency_hz));
    measures.set(Measure::MEAN_FREQUENCY_ERROR, mean.map(|mean| mean.error_hz));
}

fn sound_leads(subject: &Subject<'_>) -> Vec<usize> {
    (0..subject.slow.rows()).filter(|&lead| subject.prepared.is_sound(lead)).collect()
}

/// The rate of flutter, if the extracted waves confirm it. A rhythm that was misjudged must not
/// pull the figures to a frequency where there is nothing.
pub(crate) fn fundamental(subject: &Subject<'_>, spectra: &Periodograms) -> Option<f64> {
    subject.flutter_hz.filter(|&hz| spectra.has_fundamental(&sound_leads(subject), hz))
}

/// Adds the overall mean frequency and the track.
pub(crate) fn add(
    subject: &Subject<'_>,
    meter: &Meter,
    spectra: &Periodograms,
    flutter_hz: Option<f64>,
    measured: &mut Measurement,
) -> Result<()> {
    let (prepared, slow, fs) = (subject.prepared, subject.slow, meter.slow_fs());
    let (best, mut pooled) = (measured.best_lead, sound_leads(subject));
    let mut sources = measured.source_topographies.view().row_range(0..TRACKED_SOURCES).to_matrix();
    if subject.chosen_lead.is_some() || pooled.is_empty() {
        pooled = vec![best];
        sources = Matrix::from_fn(1, slow.rows(), |_, lead| f64::from(lead == best));
    }
    let mean = spectra.mean_frequency(&pooled, flutter_hz);
    set(&mut measured.measures, mean);

    let Some(mean) = mean.filter(|_| sources.rows() > 0 && subject.wants_track) else {
        return Ok(());
    };
    let in_sources = |x: View<'_>| -> Result<Matrix> {
        let mut x = sources.view().mul(x)?;
        for gap in prepared.unknown(best) {
            x.iter_rows_mut().for_each(|row| row[meter.slow_range(&gap)].fill(f64::NAN));
        }
        Ok(x)
    };
    let clean = in_sources(subject.slow.view())?;
    let noisy = in_sources(subject.background.unwrap_or(subject.slow).view())?;
    measured.frequency_track =
        af_metrics::frequency_track(clean.view(), noisy.view(), fs, mean.frequency_hz);
    Ok(())
}

/// The median slope between all pairs of (seconds, hertz), in Hz per minute. A stray point does
/// not tilt it.
pub(crate) fn drift(points: &[(f64, f64)]) -> Option<f64> {
    let earlier = points.iter().enumerate().map(|(k, point)| (point, &points[..k]));
    let slopes = earlier.flat_map(|(a, all)| all.iter().map(move |b| (a.1 - b.1) / (a.0 - b.0)));
    (points.len() > 2).then(|| 60.0 * stats::median(slopes))
}
