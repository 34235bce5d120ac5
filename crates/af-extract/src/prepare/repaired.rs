//! Every channel of a recording, repaired and conditioned, with what was found on the way.

use af_linalg::{Matrix, gram};
use af_record::Recording;

use super::condition::{Conditioning, condition};
use super::montage::Montage;
use super::ranges::{complement, merged, total};
use super::rank::Basis;
use super::screen::{self, Foreign, Lead, State};
use super::{KEEP, bridge, channels, transients};
use crate::{Error, Notice, Options, Result};

const RATES_HZ: (f64, f64) = (80.0, 32_000.0);
pub(super) const SHORTEST_S: f64 = 2.0;
const MOST_LEADS: usize = 1024;
/// Wide enough for samples in any unit or none; beyond it squares overflow.
const SPANS_MV: (f64, f64) = (1e-12, 1e12);
/// Fewer spikes than this are a glitch, and not worth a warning.
const TRAIN_OF_SPIKES: usize = 5;
/// Nor is hum above the f-waves' harmonics.
const HARMFUL_HUM_HZ: f64 = 32.0;

#[derive(Debug)]
pub(super) struct Repaired {
    /// One row per channel, without gaps.
    pub(super) all: Matrix,
    pub(super) leads: Vec<Lead>,
    pub(super) montage: Montage,
    pub(super) conditioning: Conditioning,
    fs: f64,
    spikes: usize,
    /// Of the channels' changes, before any filter.
    products: Option<Matrix>,
}

/// Refuses a rate or a number of leads that no length could make up for.
pub(crate) fn check(fs: f64, leads: usize) -> Result<()> {
    if leads > MOST_LEADS {
        Err(Error::TooManyLeads { leads, limit: MOST_LEADS })
    } else if !(RATES_HZ.0..=RATES_HZ.1).contains(&fs) {
        Err(Error::Rate { fs, low: RATES_HZ.0, high: RATES_HZ.1 })
    } else {
        Ok(())
    }
}

fn check_leads(leads: &[Lead], recording: &Recording) -> Result<()> {
    let live = leads.iter().filter(|lead| lead.state == State::Live);
    let absent = live.map(|lead| total(&lead.absent)).min().ok_or(Error::Constant)?;
    let seconds = (recording.sample_count() - absent) as f64 / recording.fs();
    let span = leads.iter().fold(0.0, |widest, lead| lead.span.max(widest));
    if seconds < SHORTEST_S {
        Err(Error::TooShort { seconds, needed: SHORTEST_S })
    } else if !(SPANS_MV.0..=SPANS_MV.1).contains(&span) {
        Err(Error::Scale(span))
    } else {
        Ok(())
    }
}

impl Repaired {
    pub(super) fn of_ecg(recording: &Recording, options: &Options) -> Result<Self> {
        Self::new(recording, options, true)
    }

    /// The sharp edges of a sawtooth are no artefacts, and no atrial signal is a catheter's.
    pub(super) fn of_atrial(recording: &Recording, options: &Options) -> Result<Self> {
        Self::new(recording, options, false)
    }

    fn new(recording: &Recording, options: &Options, is_ecg: bool) -> Result<Self> {
        let (fs, names) = (recording.fs(), recording.leads());
        check(fs, names.len())?;
        if recording.duration_s() < SHORTEST_S {
            return Err(Error::TooShort { seconds: recording.duration_s(), needed: SHORTEST_S });
        }
        let mut leads = screen::screen(recording);
        check_leads(&leads, recording)?;
        let mut all = recording.samples().to_matrix();
        let spikes = if is_ecg { transients::repair(&mut all, &mut leads, fs) } else { 0 };
        check_leads(&leads, recording)?;
        bridge::bridge(&mut all, &leads, fs);

        let live = leads.iter().filter(|lead| lead.state == State::Live);
        let damaged = merged(live.flat_map(|lead| lead.absent.clone()).collect());
        let products = bridge::changes(all.view(), &damaged, fs)
            .filter(|changes| is_ecg && changes.cols() as f64 >= 0.5 * SHORTEST_S * fs)
            .map(|changes| gram(changes.view()));
        let montage = Montage::new(names, &leads, products.as_ref());
        let catheters = match is_ecg {
            true => channels::catheters(all.view(), fs, names, &leads, &montage)?,
            false => Vec::new(),
        };
        let conditioning = condition(&mut all, fs, options)?;
        let mut repaired = Self { all, leads, montage, conditioning, fs, spikes, products };
        repaired.set_aside(&catheters, names, options.get(&KEEP)?);
        Ok(repaired)
    }

    /// Marks channels as no surface ECG, and sets them aside unless they are to be kept or are all
    /// that there is. Returns whether any was set aside.
    pub(super) fn set_aside(
        &mut self,
        found: &[(usize, Foreign)],
        names: &[String],
        keep: bool,
    ) -> bool {
        for &(channel, why) in found {
            self.leads[channel].foreign.get_or_insert(why);
        }
        let is_sound = |lead: &Lead| lead.state == State::Live && lead.foreign.is_none();
        if keep || found.is_empty() || !self.leads.iter().any(is_sound) {
            return false;
        }
        found.iter().for_each(|&(channel, _)| self.leads[channel].state = State::Foreign);
        self.montage = Montage::new(names, &self.leads, self.products.as_ref());
        true
    }

    /// The live leads that hold a signal of their own; without `reduce`, the others after them.
    pub(super) fn basis(&self, reduce: bool) -> Result<Basis> {
        // Bridged gaps break the limb leads' sums.
        let live = self.leads.iter().filter(|lead| lead.state == State::Live);
        let (all, length) = (self.all.view(), self.all.cols());
        let whole =
            complement(&merged(live.flat_map(|lead| lead.long_gaps(self.fs)).collect()), length);
        let enough = total(&whole) < length && total(&whole) as f64 >= SHORTEST_S * self.fs;
        let mut covariance = if enough { gram(all.join_columns(&whole).view()) } else { gram(all) };
        covariance.scale(1.0 / if enough { total(&whole) } else { length } as f64);
        let passband = 2.0 * self.conditioning.upper_hz / self.fs;
        Basis::new(all, &covariance, &self.leads, &self.montage, passband, reduce)
    }

    pub(super) fn warnings(&self, names: &[String]) -> Vec<Notice> {
        let mut warnings = screen::warnings(&self.leads, names, self.fs);
        if self.spikes >= TRAIN_OF_SPIKES {
            let message = format!(
                "{} spikes, as from a pacemaker or a stimulator, were removed",
                self.spikes
            );
            warnings.push(Notice::new("spikes", message));
        }
        let harmful = self.conditioning.lines_hz.iter().filter(|&&hz| hz < HARMFUL_HUM_HZ);
        let lines: Vec<_> = harmful.map(|hz| format!("{hz:.1}")).collect();
        if !lines.is_empty() {
            let message = format!("steady hum at {} Hz was removed", lines.join(", "));
            warnings.push(Notice::new("hum", message));
        }
        warnings.extend(self.montage.warning());
        warnings
    }
}
