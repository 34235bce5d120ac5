//! One Bayesian fit of the ventricles under a model of the atria, then a filter against noise.
//!
//! ```text
//! signal = templates + each beat's deviation + background,   background = f-waves + noise
//! ```

mod background;
mod bursts;
mod class;
mod denoise;
mod edges;
mod equations;
mod fit;
mod locked;
mod prior;
mod spline;

use std::ops::Range;

use af_dsp::{Filter, Resampler};
use af_linalg::{Matrix, View, gram, stats, symmetric_eigen};

use crate::{Beats, Error, Result};
use fit::Problem;
pub use locked::Locked;
use locked::Rhythm;
use spline::Extent;

/// In the result, power above this many times the usual counts as a burst.
const BURST_RATIO: f64 = 1.6;

/// F-waves have next to nothing above this, so the fit can run at a low rate.
const BANDWIDTH_HZ: f64 = 32.0;
const RATE_HZ: f64 = 100.0;
const SHORTEST_S: f64 = 1.0;
/// The cost grows with the cube of the leads, so more are reduced to this many components.
const MOST_LEADS: usize = 12;

/// The default method of afx.
///
/// The background is a vector autoregression, learnt from what the fit leaves. The ventricular
/// terms are fitted after whitening with it, so whatever looks atrial in space or in spectrum is
/// dear to explain as ventricular, and stays. The two are refined in turn. Both the model and the
/// beat shapes are taken to hold throughout, so cut a recording of minutes into windows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct JointFit {
    /// How often the background and the ventricles are fitted in turn.
    pub rounds: usize,
    /// Whether to filter the noise out of the background.
    pub denoise: bool,
    /// One row per electrode, of its weight in each lead. `None` stands for one electrode per
    /// lead, and a common reference.
    pub electrodes: Option<Matrix>,
    /// Per lead, the samples that hold a guess and no measurement. Empty if there are none.
    pub gaps: Vec<Vec<Range<usize>>>,
}

impl Default for JointFit {
    fn default() -> Self {
        Self { rounds: 3, denoise: true, electrodes: None, gaps: Vec::new() }
    }
}

/// What [`JointFit`] finds. The signals have the input's leads, rate and length.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fitted {
    /// The f-waves.
    pub atrial: Matrix,
    /// The f-waves with their noise: the input below 32 Hz, less QRST complexes and P waves.
    pub background: Matrix,
    /// The atrial activity that keeps step with the beats.
    pub locked: Locked,
    /// The steps of the solver, over all rounds.
    pub iterations: usize,
    /// Whether the last round's solution was reached within the bound on the steps.
    pub converged: bool,
}

/// The low rate at which the fit runs.
struct Slow {
    /// One row per lead.
    x: Matrix,
    fs: f64,
    resampler: Resampler,
}

impl Slow {
    fn new(x: View<'_>, fs: f64) -> Result<Self> {
        if (x.cols() as f64) < SHORTEST_S * fs || x.rows() == 0 {
            return Err(Error::Parameter("the signal must be at least a second long"));
        }
        let resampler = Resampler::near(fs, RATE_HZ)?;
        let mut smooth = x.to_matrix();
        Filter::lowpass(4, BANDWIDTH_HZ.min(0.45 * fs), fs)?
            .zero_phase(&mut smooth, (0.1 * fs) as usize);
        Ok(Self { x: resampler.apply(smooth.view()), fs: fs * resampler.ratio(), resampler })
    }
}

impl JointFit {
    /// The f-waves of `x`, which has one row per independent lead and no baseline drift.
    pub fn extract(&self, x: View<'_>, beats: &Beats) -> Result<Fitted> {
        let electrodes = self.checked_electrodes(x, beats)?;
        let Slow { x: mut y, fs, resampler } = Slow::new(x, beats.fs())?;
        let axes = (y.rows() > MOST_LEADS).then(|| main_axes(&y, beats, fs)).transpose()?;
        let (electrodes, gaps) = match &axes {
            Some(axes) => {
                y = axes.view().mul(y.view())?;
                (electrodes_along(&electrodes, axes)?, Vec::new())
            }
            None => (electrodes, self.slow_gaps(resampler.ratio(), y.cols())),
        };
        let scale = stats::rms(y.as_slice());
        if !scale.is_normal() {
            return Err(af_linalg::Error::Constant.into());
        }
        y.scale(1.0 / scale);

        let (locked, flutter) = Rhythm::new(y.view(), fs, beats).locked()?;
        let problem = Problem {
            fs,
            beats,
            electrodes: electrodes.view(),
            gaps: &gaps,
            flutter: flutter.as_ref(),
        };
        let solution = problem.solve(&y, locked == Locked::PWaves, self.rounds)?;

        let restore = |mut slow: Matrix| -> Result<Matrix> {
            slow.scale(scale);
            if let Some(axes) = &axes {
                slow = axes.view().transposed_mul(slow.view())?;
            }
            Ok(resampler.inverse().apply_to_length(slow.view(), x.cols()))
        };
        let atrial = if self.denoise {
            let calm = bursts::suppress(&solution.background, electrodes.view(), fs, BURST_RATIO)?;
            denoise::denoise(&calm, electrodes.view(), fs)?
        } else {
            solution.background.clone()
        };
        Ok(Fitted {
            atrial: restore(atrial)?,
            background: restore(solution.background)?,
            locked,
            iterations: solution.steps,
            converged: solution.converged,
        })
    }

    fn checked_electrodes(&self, x: View<'_>, beats: &Beats) -> Result<Matrix> {
        let leads = x.rows();
        let require = |holds: bool, rule| if holds { Ok(()) } else { Err(Error::Parameter(rule)) };
        require(!beats.is_empty(), "joint-fit needs at least one beat")?;
        require(
            beats.iter().all(|beat| beat.sample < x.cols()),
            "the beats must be those of this signal",
        )?;
        require((1..=100).contains(&self.rounds), "the rounds must be from 1 to 100")?;
        require(
            self.gaps.is_empty() || self.gaps.len() == leads,
            "the gaps must be given for each lead",
        )?;
        if !x.is_finite() {
            return Err(af_linalg::Error::NotFinite.into());
        }
        let Some(electrodes) = &self.electrodes else {
            let count = leads + usize::from(leads > 2);
            return Ok(Matrix::from_fn(count, leads, |e, lead| f64::from(e == lead || e == leads)));
        };
        let used = |row: &[f64]| stats::rms(row).is_normal();
        let valid =
            electrodes.cols() == leads && electrodes.rows() > 0 && electrodes.iter_rows().all(used);
        require(valid, "each electrode must have a weight for each lead, and not all zero")?;
        Ok(electrodes.clone())
    }

    /// The gaps at the low rate, with the samples that the low-pass has smeared them over.
    fn slow_gaps(&self, ratio: f64, length: usize) -> Vec<Vec<Range<usize>>> {
        let slow = |gap: &Range<usize>| {
            let end = ((gap.end as f64 * ratio) as usize).saturating_add(2).min(length);
            ((gap.start as f64 * ratio) as usize).saturating_sub(1).min(end)..end
        };
        self.gaps.iter().map(|gaps| gaps.iter().map(slow).collect()).collect()
    }
}

/// The orthonormal axes that hold most of the signal, the T-Q intervals counting more than the rest.
fn main_axes(y: &Matrix, beats: &Beats, fs: f64) -> Result<Matrix> {
    let mut band = y.clone();
    Filter::highpass(2, 2.0, fs)?.zero_phase_mirrored(&mut band, fs as usize);
    let slow = |sample: usize| (sample as f64 * fs / beats.fs()) as usize;
    let quiet: Vec<Range<usize>> =
        beats.tq_intervals().iter().map(|r| slow(r.start)..slow(r.end)).collect();
    let (mut spread, between) = (gram(band.view()), gram(band.view().join_columns(&quiet).view()));
    spread.add_scaled(
        4.0 * spread.trace() / between.trace().max(1e-6 * spread.trace()),
        between.view(),
    )?;
    Ok(symmetric_eigen(spread.view())?.vectors.view().row_range(0..MOST_LEADS).to_matrix())
}

/// The electrodes' weights along the axes, without those that no axis sees, as that of a flat lead.
fn electrodes_along(electrodes: &Matrix, axes: &Matrix) -> Result<Matrix> {
    let along = electrodes.view().mul_transposed(axes.view())?;
    let is_seen =
        |&e: &usize| stats::rms(along.row(e)) > f64::EPSILON * stats::rms(electrodes.row(e));
    Ok(along.view().select_rows(&(0..along.rows()).filter(is_seen).collect::<Vec<_>>()))
}

/// The times of the beats of one class, and where their waves lie.
fn class_of(beats: &Beats, class: usize) -> (Vec<f64>, Extent) {
    let members = || beats.iter().filter(move |beat| beat.class == class);
    let typical = |mark: fn(&crate::Beat) -> f64| {
        stats::median(members().map(|beat| mark(beat) - beat.time_s))
    };
    let qrs_onset = typical(|beat| beat.qrs_onset_s).clamp(-0.16, -0.03);
    let qrs_end = typical(|beat| beat.qrs_end_s).clamp(0.04, 0.18);
    let t_end = typical(|beat| beat.t_end_s).clamp(qrs_end + 0.25, 0.65);
    (
        members().map(|beat| beat.time_s).collect(),
        Extent { qrs_onset, qrs_end, t_end, has_p_wave: false },
    )
}
