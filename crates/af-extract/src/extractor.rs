//! The pipeline: check, condition, extract, measure, judge.

use std::num::NonZeroUsize;

use af_beats::joint_fit::{JointFit, NoiseModel};
use af_beats::{Beats, Locked};
use af_linalg::{Matrix, View};
use af_record::Recording;
use af_rhythm::Assessment;

use crate::contain::contained;
use crate::measuring::{Meter, Subject};
use crate::methods::{Activity, Input, Output};
use crate::prepare::{self, Prepared};
use crate::verdict::Evidence;
use crate::{Beat, Error, Extraction, Measurement, Options, Result, Verdict, rhythm, stream};

/// Runs one method on any number of recordings, and keeps its plans between them.
#[derive(Debug)]
pub struct Extractor {
    pub(crate) options: Options,
    meter: Option<Meter>,
    pub(crate) jobs: NonZeroUsize,
    figures_only: bool,
    /// Whether its strips are the windows of a longer recording.
    in_windows: bool,
}

impl Extractor {
    /// An extractor with these options.
    pub fn new(options: Options) -> Self {
        let jobs = NonZeroUsize::MIN;
        Self { options, meter: None, jobs, figures_only: false, in_windows: false }
    }

    /// The number of windows of a long recording to work on at once. The result does not depend on
    /// it. Each job after the first is a thread, which ends before the call that started it returns.
    #[must_use]
    pub fn with_jobs(self, jobs: NonZeroUsize) -> Self {
        Self { jobs, ..self }
    }

    /// Whether only the overall figures are wanted, as for a row of a cohort's table. They stay the
    /// same, but the frequency track is empty, and leads other than the best have only amplitudes.
    #[must_use]
    pub fn with_figures_only(self, figures_only: bool) -> Self {
        Self { figures_only, ..self }
    }

    /// Its like, for the windows of a longer recording.
    pub(crate) fn for_windows(&self) -> Self {
        Self { options: self.options.clone(), meter: None, in_windows: true, ..*self }
    }

    fn run(&self, prepared: &Prepared) -> Result<Output> {
        let input = Input { prepared, options: &self.options, may_be_pause: self.in_windows };
        self.options.method().run(&input)
    }

    /// Its options.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Only the atrial activity, as in [`Extraction::atrial`]: quicker, but without a verdict.
    pub fn atrial(&mut self, recording: &Recording) -> Result<Matrix> {
        if let Some(long) = stream::in_windows(recording, self)? {
            return Ok(long.atrial);
        }
        contained(|| {
            let prepared = Prepared::new(recording, &self.options)?;
            let output = self.run(&prepared)?;
            let mut atrial = in_every_lead(&output.activity, &prepared, None)?;
            prepared.restore_gaps(&mut atrial);
            Ok(atrial)
        })
    }

    /// The atrial activity with its beats, measures and verdict.
    pub fn extract(&mut self, recording: &Recording) -> Result<Extraction> {
        if let Some(long) = stream::in_windows(recording, self)? {
            return Ok(long);
        }
        Ok(contained(|| self.extract_strip(recording, Some(Verdict::Unusable)))?.0)
    }

    /// Every lead is measured in full if the verdict is `in_full_up_to` or a better one.
    pub(crate) fn extract_strip(
        &mut self,
        recording: &Recording,
        in_full_up_to: Option<Verdict>,
    ) -> Result<(Extraction, Assessment)> {
        let prepared = Prepared::new(recording, &self.options)?;
        let mut output = self.run(&prepared)?;
        let noise =
            output.noise.take().map_or_else(|| noise_of(&output.activity, &prepared), Ok)?;
        let meter = Meter::reuse(&mut self.meter, &prepared, output.is_band_limited)?;
        let beats = &prepared.beats;

        let mut atrial = in_every_lead(&output.activity, &prepared, None)?;
        let slow = in_every_lead(&output.activity, &prepared, Some(meter))?;
        let slow_leads = |x: &Matrix| prepared.expansion.view().mul(meter.slow(x.view()).view());
        let background = output.background.as_ref().map(slow_leads).transpose()?;
        let locked = output.locked.map_or_else(|| Locked::find(prepared.x.view(), beats), Ok)?;
        let assessment = rhythm::assess(&prepared, output.interference.as_ref(), locked)?;
        let subject = Subject {
            prepared: &prepared,
            atrial: &atrial,
            slow: &slow,
            background: background.as_ref(),
            flutter_hz: assessment.flutter_hz,
            one_source: matches!(output.activity, Activity::Source { .. }),
            beats: Some(beats),
            chosen_lead: self.options.measured_among(recording.leads())?,
            wants_track: !self.figures_only,
            noise: &noise,
        };
        let (mut verdict, mut reasons) = (Verdict::Unusable, Vec::new());
        let measured = meter.measure(&subject, |measured| {
            let evidence = Evidence::gather(
                &subject,
                measured,
                &output,
                locked,
                &assessment,
                self.in_windows,
            )?;
            (verdict, reasons) = evidence.judge();
            Ok(!self.figures_only && Some(verdict) <= in_full_up_to)
        })?;

        prepared.restore_gaps(&mut atrial);
        let (spatial_filter, topography) =
            spatial_pattern(&output.activity, &prepared, measured.best_lead)?.unzip();
        let mut result = Extraction {
            sample_count: recording.sample_count(),
            atrial,
            best_lead: measured.best_lead,
            spatial_filter,
            topography,
            source_topographies: measured.source_topographies,
            beats: in_samples(beats, recording.sample_count()),
            tq_intervals: prepared.tq_intervals(beats),
            mains_hz: prepared.mains_hz,
            spectrum: measured.spectrum,
            measures: measured.measures,
            lead_measures: measured.lead_measures,
            trend: measured.trend,
            frequency_track: measured.frequency_track,
            verdict,
            reasons,
            warnings: [&prepared.warnings[..], &output.warnings].concat(),
            convergence: output.convergence,
            ..Extraction::blank(self.options.clone(), recording.fs(), recording.leads().to_vec())
        };
        result.set_rhythm(&assessment);
        Ok((result, assessment))
    }

    /// The measures of an atrial signal that the caller has extracted in some other way.
    ///
    /// It is conditioned as an ECG would be. Nothing is known of the ventricles, so their measures
    /// are missing, and amplitudes are taken over the whole signal.
    pub fn measure(&mut self, atrial: &Recording) -> Result<Measurement> {
        contained(|| self.measure_signal(atrial))
    }

    fn measure_signal(&mut self, atrial: &Recording) -> Result<Measurement> {
        let (prepared, leads) = (Prepared::of_atrial(atrial, &self.options)?, atrial.leads());
        let meter = Meter::reuse(&mut self.meter, &prepared, false)?;
        let atrial = prepared.expansion.view().mul(prepared.x.view())?;
        let slow = meter.slow(atrial.view());
        let subject = Subject {
            prepared: &prepared,
            atrial: &atrial,
            slow: &slow,
            background: None,
            flutter_hz: None,
            one_source: false,
            beats: None,
            chosen_lead: self.options.measured_among(leads)?,
            wants_track: !self.figures_only,
            noise: &JointFit::new().noise(prepared.x.view(), &prepared.beats)?,
        };
        meter.measure(&subject, |_| Ok(!self.figures_only))
    }
}

impl Extraction {
    /// The best atrial signal of new samples, in mV, by the spatial filter that was learnt here.
    ///
    /// The recording must have the same leads, by name or else in the same order. It is conditioned
    /// as the first one was. The signal is missing wherever a lead that the filter uses is.
    pub fn apply_filter(&self, recording: &Recording) -> Result<Vec<f64>> {
        let filter = self.spatial_filter.as_ref().ok_or(Error::NoFilter)?;
        let used: Vec<usize> = (0..filter.len()).filter(|&lead| filter[lead] != 0.0).collect();
        let names: Vec<&String> = used.iter().map(|&lead| &self.leads[lead]).collect();
        let unnamed = |leads: &[String]| {
            (1..).zip(leads).all(|(number, name)| *name == format!("ch{number}"))
        };
        let by_order = recording.leads().len() == filter.len()
            && (unnamed(recording.leads()) || unnamed(&self.leads));
        let rows =
            if by_order { used.clone() } else { af_record::find_leads(recording.leads(), &names)? };
        let leads = Recording::new(recording.samples().select_rows(&rows), recording.fs())?;
        let weights: Vec<f64> = used.iter().map(|&lead| filter[lead]).collect();
        contained(|| prepare::filtered(&leads, &weights, &self.options))
    }
}

/// The noise model of a method that has none of its own.
fn noise_of(activity: &Activity, prepared: &Prepared) -> Result<NoiseModel> {
    Ok(match activity {
        Activity::Leads(leads) => prepared.joint_fit().noise(leads.view(), &prepared.beats)?,
        Activity::Source { signal, .. } => JointFit::new()
            .with_passband(prepared.passband)
            .noise(View::from_row(signal), &prepared.beats)?,
    })
}

/// The activity in all input leads; with a meter, at its low rate.
fn in_every_lead(
    activity: &Activity,
    prepared: &Prepared,
    meter: Option<&Meter>,
) -> Result<Matrix> {
    let (rows, shares) = match activity {
        Activity::Leads(leads) => (leads.view(), prepared.expansion.clone()),
        Activity::Source { signal, topography, .. } => (
            View::from_row(signal),
            prepared.expansion.view().mul_transposed(View::from_row(topography))?,
        ),
    };
    let slow = meter.map(|meter| meter.slow(rows));
    Ok(shares.view().mul(slow.as_ref().map_or(rows, Matrix::view))?)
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

fn in_samples(beats: &Beats, length: usize) -> Vec<Beat> {
    let sample = |time: f64| ((time * beats.fs()).round() as usize).min(length - 1);
    let beat = |beat: &af_beats::Beat| Beat {
        sample: beat.sample,
        qrs_onset: sample(beat.qrs_onset_s),
        t_end: sample(beat.t_end_s),
        class: beat.class,
    };
    beats.iter().map(beat).collect()
}
