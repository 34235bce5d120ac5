//! The pipeline: check, condition, extract, measure, judge.

use af_linalg::Matrix;
use af_record::Recording;

use crate::measuring::Meter;
use crate::methods::{Activity, Input};
use crate::prepare::Prepared;
use crate::{Extraction, Options, Result, stream, verdict};

/// Runs one method on any number of recordings, and keeps its plans between them.
#[derive(Debug)]
pub struct Extractor {
    pub(crate) options: Options,
    meter: Meter,
}

impl Extractor {
    /// An extractor with these options.
    pub fn new(options: Options) -> Self {
        Self { options, meter: Meter::default() }
    }

    /// Its options.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Only the atrial activity, as in [`Extraction::atrial`]: quicker, but without a verdict.
    pub fn atrial(&mut self, recording: &Recording) -> Result<Matrix> {
        if let Some(long) = stream::in_windows(recording, &self.options)? {
            return Ok(long.atrial);
        }
        let prepared = Prepared::new(recording, &self.options)?;
        let output =
            self.options.method().run(&Input { prepared: &prepared, options: &self.options })?;
        let mut atrial = in_every_lead(&output.activity, &prepared)?;
        prepared.restore_gaps(&mut atrial);
        Ok(atrial)
    }

    /// The atrial activity with its beats, measures and verdict.
    pub fn extract(&mut self, recording: &Recording) -> Result<Extraction> {
        if let Some(long) = stream::in_windows(recording, &self.options)? {
            return Ok(long);
        }
        let prepared = Prepared::new(recording, &self.options)?;
        let output =
            self.options.method().run(&Input { prepared: &prepared, options: &self.options })?;
        let mut atrial = in_every_lead(&output.activity, &prepared)?;
        prepared.hide_absent(&mut atrial);
        let measured = self.meter.measure(&atrial, &prepared)?;
        let (verdict, reasons) = verdict::judge(&measured);
        prepared.restore_gaps(&mut atrial);
        let (spatial_filter, topography) =
            spatial_pattern(&output.activity, &prepared, measured.best_lead)?.unzip();
        Ok(Extraction {
            options: self.options.clone(),
            fs_hz: recording.fs(),
            leads: recording.leads().to_vec(),
            sample_count: recording.sample_count(),
            atrial,
            best_lead: measured.best_lead,
            spatial_filter,
            topography,
            source_topographies: Matrix::default(),
            beats: Vec::new(),
            tq_intervals: Vec::new(),
            mains_hz: prepared.mains_hz,
            spectrum: measured.spectrum,
            measures: measured.overall,
            lead_measures: measured.per_lead,
            trend: Vec::new(),
            windows: Vec::new(),
            verdict,
            reasons,
            warnings: [prepared.warnings, output.warnings].concat(),
            convergence: output.convergence,
        })
    }
}

fn in_every_lead(activity: &Activity, prepared: &Prepared) -> Result<Matrix> {
    let expansion = prepared.expansion.view();
    Ok(match activity {
        Activity::Leads(leads) => expansion.mul(leads.view())?,
        Activity::Source { signal, topography, .. } => {
            let shares = expansion.mul_vector(topography)?;
            Matrix::from_fn(shares.len(), signal.len(), |lead, t| shares[lead] * signal[t])
        }
    })
}

/// The filter and the topography of a single source over all input leads, scaled to the best lead.
fn spatial_pattern(
    activity: &Activity,
    prepared: &Prepared,
    best: usize,
) -> Result<Option<(Vec<f64>, Vec<f64>)>> {
    let Activity::Source { filter, topography, .. } = activity else { return Ok(None) };
    let shares = prepared.expansion.view().mul_vector(topography)?;
    let mut weights = vec![0.0; shares.len()];
    prepared
        .kept
        .iter()
        .zip(filter)
        .for_each(|(&lead, weight)| weights[lead] = weight * shares[best]);
    Ok(Some((weights, shares.iter().map(|share| share / shares[best]).collect())))
}
