//! From a recording to the conditioned, independent leads that a method works on, and back.

mod bridge;
mod rank;
mod screen;

use std::ops::Range;

use af_beats::Beats;
use af_dsp::{Filter, detect_mains};
use af_linalg::{Matrix, View, gram};
use af_record::Recording;

use crate::Values::{Flag, Number};
use crate::parameter::decimal;
use crate::{Error, Mains, Notice, Options, Parameter, Result};
use screen::{Lead, State};
pub(crate) use screen::{complement, merged, total};

const RATES_HZ: (f64, f64) = (80.0, 32_000.0);
const SHORTEST_S: f64 = 2.0;
const MOST_LEADS: usize = 1024;
/// Wide enough for samples in any unit or none; beyond it squares overflow.
const SPANS_MV: (f64, f64) = (1e-12, 1e12);
const NOTCH_QUALITY: f64 = 30.0;
const PADDING_S: f64 = 2.0;

/// The band of the f-wave literature: above wander, and wide enough for the QRS complex.
const BAND_HZ: (f64, f64) = (0.5, 60.0);

const HIGHPASS: Parameter = Parameter::new(
    "highpass-hz",
    decimal!(BAND_HZ.0),
    Number(0.05, 3.0),
    "Lower edge of the conditioning",
);
const LOWPASS: Parameter = Parameter::new(
    "lowpass-hz",
    decimal!(BAND_HZ.1),
    Number(15.0, 500.0),
    "Upper edge of the conditioning, kept below 0.45 of the rate",
);
const REDUCE: Parameter = Parameter::new(
    "reduce-leads",
    "true",
    Flag,
    "Leave out the leads that others determine, as 4 of the standard 12",
);
/// The options that every method has.
pub(crate) const PARAMETERS: &[Parameter] = &[HIGHPASS, LOWPASS, REDUCE];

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
    /// The name of each row of `x`.
    pub(crate) names: Vec<String>,
    /// Each input lead as a weighted sum of the rows of `x`.
    pub(crate) expansion: Matrix,
    pub(crate) mains_hz: Option<f64>,
    pub(crate) warnings: Vec<Notice>,
    leads: Vec<Lead>,
}

fn check(recording: &Recording) -> Result<()> {
    let (fs, leads) = (recording.fs(), recording.leads().len());
    if leads > MOST_LEADS {
        Err(Error::TooManyLeads { leads, limit: MOST_LEADS })
    } else if !(RATES_HZ.0..=RATES_HZ.1).contains(&fs) {
        Err(Error::Rate { fs, low: RATES_HZ.0, high: RATES_HZ.1 })
    } else if recording.duration_s() < SHORTEST_S {
        Err(Error::TooShort { seconds: recording.duration_s(), needed: SHORTEST_S })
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

/// Band-pass and notch, zero-phase. Returns the mains frequency and the upper edge, in Hz.
fn condition(x: &mut Matrix, fs: f64, options: &Options) -> Result<(Option<f64>, f64)> {
    let mains = match options.mains() {
        Mains::Auto => detect_mains(x.view(), fs),
        Mains::Hz50 => Some(50.0),
        Mains::Hz60 => Some(60.0),
        Mains::Off => None,
    };
    let mains = mains.filter(|&line| line < 0.49 * fs);
    let upper = options.get::<f64>(&LOWPASS)?.min(0.45 * fs);
    let mut filter = Filter::bandpass(2, options.get(&HIGHPASS)?, upper, fs)?;
    if let Some(line) = mains {
        filter = filter.then(&Filter::notch(line, NOTCH_QUALITY, fs)?);
    }
    filter.zero_phase_mirrored(x, (PADDING_S * fs) as usize);
    Ok((mains, upper))
}

/// A weighted sum of the conditioned leads, missing wherever one of them is missing or flat.
pub(crate) fn filtered(
    recording: &Recording,
    weights: &[f64],
    options: &Options,
) -> Result<Vec<f64>> {
    check(recording)?;
    let (fs, leads) = (recording.fs(), screen::screen(recording, &mut Vec::new()));
    check_leads(&leads, recording)?;
    let mut all = recording.samples().to_matrix();
    bridge::bridge(&mut all, &leads, fs);
    condition(&mut all, fs, options)?;
    let mut signal = af_linalg::project(weights, all.view())?;
    leads.iter().flat_map(|lead| &lead.absent).for_each(|gap| signal[gap.clone()].fill(f64::NAN));
    Ok(signal)
}

impl Prepared {
    pub(crate) fn new(recording: &Recording, options: &Options) -> Result<Self> {
        check(recording)?;
        let fs = recording.fs();
        let mut warnings =
            recording.messages().iter().map(|note| Notice::new("input", note.clone())).collect();
        let leads = screen::screen(recording, &mut warnings);
        check_leads(&leads, recording)?;

        let mut all = recording.samples().to_matrix();
        bridge::bridge(&mut all, &leads, fs);
        let (mains_hz, upper) = condition(&mut all, fs, options)?;

        let covariance = trusted_covariance(all.view(), &leads, fs);
        let names = recording.leads();
        let mut kept = rank::independent_leads(&covariance, &leads, names, 2.0 * upper / fs);
        if kept.is_empty() {
            return Err(Error::Constant);
        }
        let (rank, mut expansion) = (kept.len(), rank::expansion(covariance.view(), &kept)?);
        if !options.get::<bool>(&REDUCE)? {
            let repeated =
                (0..leads.len()).filter(|i| leads[*i].state == State::Live && !kept.contains(i));
            kept.extend(repeated.collect::<Vec<_>>());
            expansion =
                Matrix::from_fn(leads.len(), kept.len(), |lead, k| match kept.contains(&lead) {
                    true => f64::from(kept[k] == lead),
                    false => expansion.row(lead).get(k).copied().unwrap_or(0.0),
                });
        }
        let x = all.view().select_rows(&kept);
        let names = kept.iter().map(|&lead| names[lead].clone()).collect();
        let mut prepared = Self { x, fs, rank, kept, names, expansion, mains_hz, warnings, leads };
        prepared.relate_damaged_leads(all.view());
        Ok(prepared)
    }

    /// A lead that was set aside follows the others only where it is whole.
    fn relate_damaged_leads(&mut self, all: View<'_>) {
        let margin = (0.06 * self.fs) as usize;
        for (index, lead) in self.leads.iter().enumerate() {
            let weights = match lead.state {
                State::Live => continue,
                State::Dead => None,
                State::CopyOf(original) => Some(self.expansion.row(original).to_vec()),
                State::Clipped | State::Sparse => {
                    let damage = lead.clipped.iter().chain(&lead.absent);
                    let widened = damage
                        .map(|r| r.start.saturating_sub(margin)..(r.end + margin).min(all.cols()));
                    bridge::predictor(all, index, &self.kept, &merged(widened.collect()), self.fs)
                }
            };
            let weights = weights.unwrap_or_else(|| vec![0.0; self.kept.len()]);
            self.expansion.row_mut(index).copy_from_slice(&weights);
        }
    }

    /// Per row of `x`, the gaps too long to be interpolated: what stands there is a guess.
    pub(crate) fn guessed(&self) -> Vec<Vec<Range<usize>>> {
        self.kept.iter().map(|&lead| long_gaps(&self.leads[lead], self.fs).collect()).collect()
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
        match self.leads[lead].state {
            State::Dead => complement(&[], self.x.cols()),
            _ => long_gaps(&self.leads[lead], self.fs).collect(),
        }
    }

    /// Makes the output zero where the input was flat, and missing where it was missing.
    pub(crate) fn restore_gaps(&self, atrial: &mut Matrix) {
        for (row, lead) in atrial.iter_rows_mut().zip(&self.leads) {
            if lead.state == State::Dead {
                row.fill(0.0);
            }
            lead.absent.iter().for_each(|gap| row[gap.clone()].fill(0.0));
            lead.missing.iter().for_each(|gap| row[gap.clone()].fill(f64::NAN));
        }
    }

    /// Whether an input lead was not set aside.
    pub(crate) fn is_live(&self, lead: usize) -> bool {
        self.leads[lead].state == State::Live
    }
}

fn long_gaps(lead: &Lead, fs: f64) -> impl Iterator<Item = Range<usize>> {
    lead.absent.iter().filter(move |gap| bridge::is_long(gap, fs)).cloned()
}

/// The covariance of conditioned leads, away from bridged gaps, which break the limb leads' relations.
fn trusted_covariance(all: View<'_>, leads: &[Lead], fs: f64) -> Matrix {
    let live = leads.iter().filter(|lead| lead.state == State::Live);
    let whole =
        complement(&merged(live.flat_map(|lead| long_gaps(lead, fs)).collect()), all.cols());
    let enough = total(&whole) < all.cols() && total(&whole) as f64 >= SHORTEST_S * fs;
    let mut covariance = if enough { gram(all.join_columns(&whole).view()) } else { gram(all) };
    covariance.scale(1.0 / if enough { total(&whole) } else { all.cols() } as f64);
    covariance
}
