//! From a recording to the conditioned, independent leads that a method works on, and back.
//!
//! ```text
//! screen each lead -> repair -> condition -> find the beats -> screen the channels and the whole
//! ```

mod bridge;
mod channels;
mod condition;
mod lines;
mod montage;
mod plausibility;
mod ranges;
mod rank;
mod repaired;
mod screen;
mod spike_source;
mod transients;

use std::ops::Range;

use af_beats::Beats;
use af_beats::joint_fit::{JointFit, Passband};
use af_dsp::Decimator;
use af_linalg::{Matrix, View, kernels};
use af_record::Recording;

use crate::Values::Flag;
use crate::{Error, Notice, Options, Parameter, Result};
use montage::Electrodes;
use plausibility::UsualBeat;
pub(crate) use ranges::{complement, merged, total};
use rank::Basis;
use repaired::Repaired;
pub(crate) use repaired::check;
use screen::{Lead, State};

const REDUCE: Parameter = Parameter::new(
    "reduce-leads",
    "true",
    Flag,
    "Leave out leads that are sums of others, as 4 of the standard 12 are",
);
const KEEP: Parameter = Parameter::new(
    "keep-leads",
    "false",
    Flag,
    "Use every channel, even one that does not look like a surface ECG",
);
/// The options that every method has.
pub(crate) const PARAMETERS: &[Parameter] =
    &[condition::HIGHPASS, condition::LOWPASS, REDUCE, KEEP];

/// The beats' contrast and the passband are read at this rate or a little above.
const COARSE_HZ: f64 = 100.0;

/// A recording, ready for a method.
#[derive(Debug)]
pub(crate) struct Prepared {
    /// The conditioned independent leads, without gaps.
    pub(crate) x: Matrix,
    pub(crate) fs: f64,
    /// How many of the rows are independent: all, unless the reduction was turned off.
    pub(crate) rank: usize,
    /// The input lead of each row of `x`.
    pub(crate) kept: Vec<usize>,
    /// Each input lead as a weighted sum of the rows of `x`.
    pub(crate) expansion: Matrix,
    /// Those behind the rows of `x`, if these are standard leads.
    pub(crate) electrodes: Option<Electrodes>,
    pub(crate) beats: Beats,
    /// How many times as large the QRS band is at the beats as between them, in the clearest lead.
    pub(crate) qrs_contrast: f64,
    /// The height of the usual QRS complex in each input lead; empty without beats.
    pub(crate) qrs_heights: Vec<f64>,
    pub(crate) passband: Passband,
    /// False if the samples are plainly not in mV.
    pub(crate) is_calibrated: bool,
    /// False if the beats' durations contradict the sampling rate.
    pub(crate) rate_is_plausible: bool,
    pub(crate) mains_hz: Option<f64>,
    pub(crate) warnings: Vec<Notice>,
    leads: Vec<Lead>,
}

/// A weighted sum of the conditioned leads, missing wherever one of them is missing or flat.
pub(crate) fn filtered(
    recording: &Recording,
    weights: &[f64],
    options: &Options,
) -> Result<Vec<f64>> {
    let Repaired { all, leads, .. } = Repaired::of_ecg(recording, options)?;
    let mut signal = af_linalg::project(weights, all.view())?;
    leads.iter().flat_map(|lead| &lead.absent).for_each(|gap| signal[gap.clone()].fill(f64::NAN));
    Ok(signal)
}

/// The means of equal runs of samples, and their rate, which is `least_hz` or a little above.
fn coarse(x: View<'_>, fs: f64, least_hz: f64) -> (Matrix, f64) {
    let step = ((fs / least_hz) as usize).max(1);
    let means = Decimator::new(&vec![1.0 / step as f64; step], step);
    (means.apply(x, x.cols() / step), fs / step as f64)
}

fn find_beats(x: View<'_>, fs: f64, options: &Options) -> Result<Beats> {
    match options.beats() {
        Some(&[.., last]) if last >= x.cols() => {
            Err(Error::BeatOutside { sample: last, samples: x.cols() })
        }
        Some(supplied) => Ok(Beats::describe(x, fs, supplied)?),
        None => Ok(Beats::find(x, fs)?),
    }
}

impl Prepared {
    /// Prepares an ECG.
    pub(crate) fn new(recording: &Recording, options: &Options) -> Result<Self> {
        let (fs, names) = (recording.fs(), recording.leads());
        let mut repaired = Repaired::of_ecg(recording, options)?;
        let (coarse, coarse_fs) = coarse(repaired.all.view(), fs, COARSE_HZ);
        let with_beats = |repaired: &Repaired| -> Result<_> {
            let basis = repaired.basis(options.get(&REDUCE)?)?;
            let beats = find_beats(basis.x.view(), fs, options)?;
            Ok((channels::contrasts(&coarse, coarse_fs, &beats)?, basis, beats))
        };
        let (mut contrasts, mut basis, mut beats) = with_beats(&repaired)?;
        let beatless = channels::beatless(&contrasts, names, &repaired.leads, &repaired.montage);
        if repaired.set_aside(&beatless, names, options.get(&KEEP)?) {
            (contrasts, basis, beats) = with_beats(&repaired)?;
        }

        let kept = coarse.view().select_rows(&basis.kept);
        let passband =
            Passband::of(kept.view(), coarse_fs, &beats, repaired.conditioning.upper_hz)?;
        let usual = UsualBeat::of(basis.x.view(), &beats);
        let of_unit = usual.as_ref().and_then(UsualBeat::doubt_of_unit);
        let of_rate = usual.as_ref().and_then(|beat| beat.doubt_of_rate(fs));
        let is_calibrated = of_unit.is_none() && !repaired.montage.is_rescaled();
        let mut prepared = Self {
            qrs_contrast: basis.kept.iter().map(|&lead| contrasts[lead].ratio).fold(0.0, f64::max),
            passband,
            is_calibrated,
            rate_is_plausible: of_rate.is_none(),
            ..Self::assemble(recording, repaired, basis, beats)
        };
        if let Some(usual) = usual {
            prepared.qrs_heights = usual.heights(prepared.expansion.view())?;
        }
        let of_band = plausibility::doubt_of_band(passband);
        prepared.warnings.extend([of_unit, of_rate, of_band].into_iter().flatten());
        Ok(prepared)
    }

    /// Prepares an atrial signal, which has no beats to be screened by.
    pub(crate) fn of_atrial(recording: &Recording, options: &Options) -> Result<Self> {
        let repaired = Repaired::of_atrial(recording, options)?;
        let basis = repaired.basis(options.get(&REDUCE)?)?;
        let beats = Beats::describe(basis.x.view(), recording.fs(), &[])?;
        Ok(Self::assemble(recording, repaired, basis, beats))
    }

    fn assemble(
        recording: &Recording,
        mut repaired: Repaired,
        mut basis: Basis,
        beats: Beats,
    ) -> Self {
        let (fs, names) = (recording.fs(), recording.leads());
        basis.relate_damaged_leads(repaired.all.view(), &mut repaired.leads, fs);
        let notes = recording.messages().iter().map(|note| Notice::new("input", note.clone()));
        Self {
            warnings: notes.chain(repaired.warnings(names)).collect(),
            electrodes: repaired.montage.electrodes(&basis.kept),
            x: basis.x,
            fs,
            rank: basis.rank,
            kept: basis.kept,
            expansion: basis.expansion,
            beats,
            qrs_contrast: 0.0,
            qrs_heights: Vec::new(),
            passband: Passband::OPEN,
            is_calibrated: true,
            rate_is_plausible: true,
            mains_hz: repaired.conditioning.mains_hz,
            leads: repaired.leads,
        }
    }

    /// A joint fit that knows what is known of these leads. Its noise model serves every method.
    pub(crate) fn joint_fit(&self) -> JointFit {
        let fit = JointFit::new().with_gaps(self.guessed()).with_passband(self.passband);
        let Some(Electrodes { weights, distant, .. }) = &self.electrodes else { return fit };
        fit.with_electrodes(weights.clone()).with_distant_electrodes(distant.clone())
    }

    /// Per row of `x`, the gaps too long to be interpolated: what stands there is a guess.
    pub(crate) fn guessed(&self) -> Vec<Vec<Range<usize>>> {
        self.kept.iter().map(|&lead| self.leads[lead].long_gaps(self.fs).collect()).collect()
    }

    /// The stretches in which no row of `x` has information.
    pub(crate) fn blank(&self) -> Vec<Range<usize>> {
        let length = self.x.cols();
        let present = self.guessed().into_iter().flat_map(|gaps| complement(&gaps, length));
        complement(&merged(present.collect()), length)
    }

    /// The T-Q intervals that hold a signal.
    pub(crate) fn tq_intervals(&self, beats: &Beats) -> Vec<Range<usize>> {
        let length = self.x.cols();
        complement(
            &merged([complement(&beats.tq_intervals(), length), self.blank()].concat()),
            length,
        )
    }

    /// The samples of an input lead that no measure may use: long gaps and flat stretches.
    pub(crate) fn unknown(&self, lead: usize) -> Vec<Range<usize>> {
        let lead = &self.leads[lead];
        match lead.state == State::Dead || !lead.has_output {
            true => complement(&[], self.x.cols()),
            false => lead.long_gaps(self.fs).collect(),
        }
    }

    /// Makes the output zero where the input was flat or masked, and missing where it was missing.
    pub(crate) fn restore_gaps(&self, atrial: &mut Matrix) {
        for (row, lead) in atrial.iter_rows_mut().zip(&self.leads) {
            if lead.state == State::Dead {
                row.fill(0.0);
            }
            lead.absent.iter().for_each(|gap| row[gap.clone()].fill(0.0));
            lead.missing.iter().for_each(|gap| row[gap.clone()].fill(f64::NAN));
            if !lead.has_output {
                row.fill(f64::NAN);
            }
        }
    }

    /// Whether an input lead was not set aside.
    pub(crate) fn is_live(&self, lead: usize) -> bool {
        self.leads[lead].state == State::Live
    }

    /// Whether it is also a surface ECG, and there for most of the time.
    pub(crate) fn is_sound(&self, lead: usize) -> bool {
        self.is_live(lead) && !self.is_foreign(lead) && !self.is_partial(lead)
    }

    /// Whether an input lead is in use although it is no surface ECG of this heart.
    pub(crate) fn is_foreign(&self, lead: usize) -> bool {
        self.leads[lead].foreign.is_some()
    }

    /// Whether an input lead is absent for half of the time or more.
    pub(crate) fn is_partial(&self, lead: usize) -> bool {
        self.leads[lead].is_partial()
    }

    /// The distant electrode whose own pattern a source has over the rows of `x`, if any.
    pub(crate) fn electrode_like(&self, topography: &[f64]) -> Option<usize> {
        /// The squared cosine between them. Fewer leads cannot tell an electrode from the heart.
        const ALIKE: f64 = 0.9;
        const FEWEST_LEADS: usize = 6;
        let electrodes = self.electrodes.as_ref().filter(|_| topography.len() >= FEWEST_LEADS)?;
        electrodes.distant.iter().copied().find(|&electrode| {
            let (own, dot) = (electrodes.weights.row(electrode), kernels::dot);
            dot(own, topography).powi(2) > ALIKE * dot(own, own) * dot(topography, topography)
        })
    }
}
