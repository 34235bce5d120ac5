//! The default method of afx: one Bayesian fit of the ventricles under a model of the atria.
//!
//! An average beat takes part of the f-waves with it, and leaves whatever differs between beats.
//! [`JointFit`] models both sides. With one value per lead in `y(t)`,
//!
//! ```text
//! y(t) = Σₖ Σⱼ Bⱼ(t − tₖ) (aⱼ + dₖⱼ) + b(t)         ventricles + background
//! b(t) = Σᵢ Aᵢ b(t − i) + e(t)                      background = f-waves + noise
//! ```
//!
//! where beat `k` lies at `tₖ`, the `Bⱼ` are cubic splines, `a` is the template of the beat's
//! class, `dₖ` is the beat's deviation from it, and `e` is white. Write `θ` for all templates and
//! deviations, `D` for the map that draws them as a signal, `W` for the inverse covariance of the
//! background and `P` for the inverse prior covariance of `θ`. The most probable `θ` solves
//!
//! ```text
//! (Dᵀ W D + P) θ = Dᵀ W y
//! ```
//!
//! Whatever looks atrial in space or in spectrum has little weight in `W`, so the fit gains little
//! by explaining it as ventricular, and it stays in the background.
//!
//! | Step | Source files |
//! |---|---|
//! | 1. Bring the signal to 100 Hz, at most 12 components and unit size | `reduction` |
//! | 2. Find P waves or flutter that are locked to the beats, and set flutter aside | `locked`, `flutter`, `cycle`, `waveforms`, `separation` |
//! | 3. Build `D`, and start the templates as mean beats | `spline`, `footprint`, `class`, `edges` |
//! | 4. Learn `W` from the residual `y − D θ`, and `P` from `θ` | `background`, `smoothness`, `deviations` |
//! | 5. Solve for `θ` by conjugate gradients, and go back to 4 for each round | `equations`, `solver`, `fit` |
//! | 6. Estimate the background's noise, and filter it out | `noise_model`, `passband`, `bursts`, `interference`, `noise`, `denoise` |
//!
//! ```
//! use af_beats::Beats;
//! use af_beats::joint_fit::{JointFit, Locked};
//!
//! let mut simulation = af_sim::Simulation::default();
//! simulation.wander_mv = 0.0;
//! let ecg = simulation.run()?;
//! // I, II and V1 to V6: the other four leads are sums of these.
//! let x = ecg.recording.samples().select_rows(&[0, 1, 6, 7, 8, 9, 10, 11]);
//! let beats = Beats::find(x.view(), ecg.recording.fs())?;
//! let fitted = JointFit::new().with_rounds(4).extract(x.view(), &beats)?;
//! assert!(fitted.converged && fitted.locked == Locked::Nothing);
//! assert_eq!((fitted.atrial.rows(), fitted.atrial.cols()), (8, 5000));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Where the constants come from
//!
//! None is taken from a paper. In the source, each group of them is headed by one of three words:
//!
//! - *Tuned*: chosen on the development mixtures (seeds 1, 2, 4 and 5 of
//!   `tests/accuracy/mixtures.py`), with the real records of `docs/accuracy.md` in view. No
//!   command refits them.
//! - *Physiology*: a round bound on what hearts do, set by judgement.
//! - *Numerical*: a step, a bound on work or a guard against a singular matrix, set by judgement.
//!
//! A name ends in its unit, `_S` or `_HZ`; the others are counts or ratios.

// A signal in a `Matrix` has one row per lead, as everywhere in afx. One that is stored sample by
// sample is an `Interleaved`.
mod algebra;
mod background;
mod bursts;
mod class;
mod cycle;
mod denoise;
mod deviations;
mod edges;
mod equations;
mod extent;
mod fit;
mod flutter;
mod footprint;
mod interference;
mod interleaved;
mod locked;
mod noise;
mod noise_model;
mod passband;
mod reduction;
mod separation;
mod smoothness;
mod solver;
mod spectra;
mod spline;
mod waveforms;

use std::ops::{Range, RangeInclusive};

use af_linalg::{Matrix, View, stats};

use crate::{Beats, Result, require};
use fit::Problem;
pub use locked::Locked;
pub use noise_model::{NoiseModel, Purity};
pub use passband::Passband;
use reduction::Reduction;
pub use reduction::principal_axes;

/// The options of the method that [this module](self) describes.
///
/// Both the background's model and the beat shapes are taken to hold throughout, so cut a
/// recording of minutes into windows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct JointFit {
    /// How often the background and the ventricles are fitted in turn, within [`Self::ROUNDS`].
    pub rounds: usize,
    /// Whether to filter the noise out of the background.
    pub denoise: bool,
    /// One row per electrode, of its weight in each lead. `None` stands for one electrode per
    /// lead, and a common reference.
    pub electrodes: Option<Matrix>,
    /// Per lead, the samples that hold a guess and no measurement. Empty if there are none.
    pub gaps: Vec<Vec<Range<usize>>>,
    /// The rows of `electrodes` that lie too far from the atria to see f-waves that no other
    /// does. From six leads on, a source that is one's own is taken out.
    pub distant_electrodes: Vec<usize>,
    /// What is known of the filters that the signal has been through.
    pub passband: Passband,
}

/// What [`JointFit`] finds. The signals have the input's leads, rate and length.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fitted {
    /// The f-waves.
    pub atrial: Matrix,
    /// The f-waves with their noise: the input below 32 Hz, less QRST complexes, P waves and
    /// `interference`.
    pub background: Matrix,
    /// What single electrodes had added, such as tremor.
    pub interference: Option<Matrix>,
    /// The noise of the background.
    pub noise: NoiseModel,
    /// The atrial activity that keeps step with the beats.
    pub locked: Locked,
    /// The steps of the solver, over all rounds.
    pub iterations: usize,
    /// Whether the last round's solution was reached within the bound on the steps.
    pub converged: bool,
}

impl Default for JointFit {
    fn default() -> Self {
        Self::new()
    }
}

impl JointFit {
    /// What [`rounds`](Self::rounds) may be.
    pub const ROUNDS: RangeInclusive<usize> = 1..=100;

    /// The default options.
    pub const fn new() -> Self {
        Self {
            rounds: 3,
            denoise: true,
            electrodes: None,
            gaps: Vec::new(),
            distant_electrodes: Vec::new(),
            passband: Passband::OPEN,
        }
    }

    /// Sets [`rounds`](Self::rounds).
    #[must_use]
    pub fn with_rounds(self, rounds: usize) -> Self {
        Self { rounds, ..self }
    }

    /// Sets [`denoise`](Self::denoise).
    #[must_use]
    pub fn with_denoise(self, denoise: bool) -> Self {
        Self { denoise, ..self }
    }

    /// Sets [`electrodes`](Self::electrodes).
    #[must_use]
    pub fn with_electrodes(self, electrodes: impl Into<Option<Matrix>>) -> Self {
        Self { electrodes: electrodes.into(), ..self }
    }

    /// Sets [`gaps`](Self::gaps).
    #[must_use]
    pub fn with_gaps(self, gaps: Vec<Vec<Range<usize>>>) -> Self {
        Self { gaps, ..self }
    }

    /// Sets [`distant_electrodes`](Self::distant_electrodes).
    #[must_use]
    pub fn with_distant_electrodes(self, distant_electrodes: Vec<usize>) -> Self {
        Self { distant_electrodes, ..self }
    }

    /// Sets [`passband`](Self::passband).
    #[must_use]
    pub fn with_passband(self, passband: Passband) -> Self {
        Self { passband, ..self }
    }

    /// The f-waves of `x`, which has one row per independent lead and no baseline drift.
    pub fn extract(&self, x: View<'_>, beats: &Beats) -> Result<Fitted> {
        require(!beats.is_empty(), "joint-fit needs at least one beat")?;
        self.check(x, beats)?;
        let (reduction, signal) = Reduction::new(x, beats)?;
        let electrodes = reduction.electrodes(self.electrodes_of(x.rows()))?;
        let (locked, flutter) = locked::find(&signal, beats)?;
        let problem = Problem {
            signal: &signal,
            beats,
            electrodes: electrodes.view(),
            gaps: &reduction.gaps(&self.gaps, signal.leads.cols()),
            has_p_waves: locked == Locked::PWaves,
            flutter: flutter.as_ref(),
        };
        let solution = problem.solve(self.rounds)?;
        let mut background = solution.background;
        let (noise, interference) =
            self.noise_of(&background, signal.fs, electrodes.view(), &reduction)?;
        if let Some(interference) = &interference {
            background.add_scaled(-1.0, interference.view())?;
        }
        let atrial = if self.denoise {
            denoise::denoise(&noise, electrodes.view(), flutter.as_ref(), signal.fs)?
        } else {
            background.clone()
        };
        Ok(Fitted {
            atrial: reduction.restore(atrial)?,
            background: reduction.restore(background)?,
            interference: interference.map(|added| reduction.restore(added)).transpose()?,
            noise,
            locked,
            iterations: solution.steps,
            converged: solution.converged,
        })
    }

    /// The noise model of atrial activity that another method has extracted around these beats.
    pub fn noise(&self, atrial: View<'_>, beats: &Beats) -> Result<NoiseModel> {
        self.check(atrial, beats)?;
        let (reduction, signal) = Reduction::new(atrial, beats)?;
        let electrodes = reduction.electrodes(self.electrodes_of(atrial.rows()))?;
        Ok(self.noise_of(&signal.leads, signal.fs, electrodes.view(), &reduction)?.0)
    }

    fn noise_of(
        &self,
        background: &Matrix,
        fs: f64,
        electrodes: View<'_>,
        reduction: &Reduction,
    ) -> Result<(NoiseModel, Option<Matrix>)> {
        // Components mix the electrodes, and leave some out.
        let distant = if reduction.axes.is_some() { &[] } else { &self.distant_electrodes[..] };
        let (mut noise, added) =
            NoiseModel::of(background, fs, (electrodes, distant), self.passband)?;
        noise.axes.clone_from(&reduction.axes);
        Ok((noise, added))
    }

    fn check(&self, x: View<'_>, beats: &Beats) -> Result<()> {
        require(
            beats.iter().all(|beat| beat.sample < x.cols()),
            "the beats must be those of this signal",
        )?;
        require(Self::ROUNDS.contains(&self.rounds), "the rounds must be from 1 to 100")?;
        require(
            self.gaps.is_empty() || self.gaps.len() == x.rows(),
            "the gaps must be given for each lead",
        )?;
        let known = self.electrodes.as_ref().map_or(0, Matrix::rows);
        require(
            self.distant_electrodes.iter().all(|&electrode| electrode < known),
            "the distant electrodes must be among those given",
        )?;
        require(self.passband.top_hz > 0.0, "the passband's top must be positive")?;
        if !x.is_finite() {
            return Err(af_linalg::Error::NotFinite.into());
        }
        let is_valid = |electrodes: &Matrix| {
            electrodes.cols() == x.rows()
                && electrodes.rows() > 0
                && electrodes.iter_rows().all(|weights| stats::rms(weights).is_normal())
        };
        require(
            self.electrodes.as_ref().is_none_or(is_valid),
            "each electrode must have a weight for each lead, and not all zero",
        )
    }

    /// The electrodes given, or one for each lead and, from three leads on, a common reference.
    fn electrodes_of(&self, leads: usize) -> Matrix {
        self.electrodes.clone().unwrap_or_else(|| {
            let count = leads + usize::from(leads > 2);
            Matrix::from_fn(count, leads, |e, lead| f64::from(e == lead || e == leads))
        })
    }
}
