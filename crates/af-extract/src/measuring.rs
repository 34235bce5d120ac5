//! Applies the measures of af-metrics to the atrial activity of every lead.

use af_dsp::{Spectrum, Welch};
use af_linalg::Matrix;
use af_metrics::{Concentration, kurtosis};

use crate::prepare::Prepared;
use crate::{Measure, Measures, Result};

/// Keeps the plans for the last rate and length.
#[derive(Debug, Default)]
pub(crate) struct Meter {
    plan: Option<((f64, usize), Welch)>,
}

#[derive(Debug)]
pub(crate) struct Measured {
    pub(crate) best_lead: usize,
    pub(crate) spectrum: Spectrum,
    pub(crate) overall: Measures,
    pub(crate) per_lead: Vec<Measures>,
}

impl Meter {
    pub(crate) fn measure(&mut self, atrial: &Matrix, prepared: &Prepared) -> Result<Measured> {
        let key = (prepared.fs, atrial.cols());
        let welch = match &mut self.plan {
            Some((known, welch)) if *known == key => welch,
            plan => &mut plan.insert((key, Welch::for_atrial(key.0, key.1)?)).1,
        };
        let mut spectra: Vec<Spectrum> =
            atrial.iter_rows().map(|row| welch.spectrum(row)).collect();
        let measure = |(row, spectrum): (&[f64], &Spectrum)| {
            let (mut measures, peak) =
                (Measures::default(), Concentration::BONIZZI.measure(spectrum));
            measures.set(Measure::DOMINANT_FREQUENCY, peak.map(|peak| peak.frequency_hz));
            measures.set(Measure::FIBRILLATORY_RATE, peak.map(|peak| 60.0 * peak.frequency_hz));
            measures.set(Measure::SPECTRAL_CONCENTRATION, peak.map(|peak| peak.concentration));
            measures.set(Measure::KURTOSIS, kurtosis(row));
            measures
        };
        let per_lead: Vec<Measures> = atrial.iter_rows().zip(&spectra).map(measure).collect();
        let merit = |lead: usize| {
            let concentration = per_lead[lead].get(Measure::SPECTRAL_CONCENTRATION).unwrap_or(0.0);
            concentration * concentration * spectra[lead].total_power()
        };
        let live = (0..atrial.rows()).filter(|&lead| prepared.is_live(lead));
        let best_lead = live.max_by(|&a, &b| merit(a).total_cmp(&merit(b))).unwrap_or(0);
        Ok(Measured {
            best_lead,
            spectrum: spectra.swap_remove(best_lead),
            overall: per_lead[best_lead].clone(),
            per_lead,
        })
    }
}
