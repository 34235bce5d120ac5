//! Fits the ventricles and the background in turn.

use std::ops::Range;

use af_linalg::{Matrix, View, stats};

use super::background::{self, Background};
use super::class::Class;
use super::equations::Equations;
use super::extent::Extent;
use super::interleaved::Interleaved;
use super::solver::{Solved, System};
use super::spline::Basis;
use super::{bursts, edges};
use crate::downsampled::Downsampled;
use crate::{Beats, Result};

// Tuned.
/// The first templates take this share of the mean beat in each pass. Beats overlap, so the whole
/// would overshoot.
const DAMPING: f64 = 0.85;
const PASSES: usize = 3;
/// A gap adds nothing to a mean, which therefore needs longer.
const PASSES_WITH_GAPS: usize = 6;
/// A class other than the commonest gets a P wave only if it has this many beats to average.
const FEWEST_BEATS_FOR_P_WAVE: usize = 3;
/// A burst with this many times the usual power is kept from steering the fit.
const BURST_RATIO: f64 = 4.0;

// Numerical.
/// A round ends when the squared error left to gain is this share of the background's.
const EARLY_TOLERANCE: f64 = 1e-2;
const LAST_TOLERANCE: f64 = 1e-3;
/// The least power that a background is taken to have, as a share of the signal's.
const LEAST_POWER: f64 = 1e-12;

/// A signal of unit power, and what is known about it. It has at least one beat.
pub(super) struct Problem<'a> {
    pub(super) signal: &'a Downsampled,
    pub(super) beats: &'a Beats,
    pub(super) electrodes: View<'a>,
    pub(super) gaps: &'a [Vec<Range<usize>>],
    pub(super) has_p_waves: bool,
    /// The flutter wave that is locked to the beats.
    pub(super) flutter: Option<&'a Matrix>,
}

pub(super) struct Solution {
    /// The signal less the ventricles.
    pub(super) background: Matrix,
    pub(super) steps: usize,
    pub(super) converged: bool,
}

impl Problem<'_> {
    pub(super) fn solve(&self, rounds: usize) -> Result<Solution> {
        let mut y = Interleaved::from_leads(&self.signal.leads);
        if let Some(flutter) = self.flutter {
            y = y.minus(&Interleaved::from_leads(flutter))?;
        }
        let mut classes = self.first_templates(&y)?;
        let mut residual = y.clone();
        for class in &classes {
            class.draw(class.template.as_slice(), &class.deviations, -1.0, &mut residual);
        }
        let (mut steps, mut converged) = (0, true);
        for round in 0..rounds {
            let has_deviations = round > 0;
            let tolerance = if round + 1 == rounds { LAST_TOLERANCE } else { EARLY_TOLERANCE };
            let trusted = self.trusted(&residual, has_deviations)?;
            let outliers = residual.minus(&trusted)?;
            let target = y.clone().minus(&outliers)?;
            let solved = refit(&mut classes, &target, &trusted, has_deviations, tolerance)?;
            (residual, steps, converged) =
                (solved.residual, steps + solved.steps, solved.converged);
            residual.add_scaled(1.0, &outliers)?;
        }
        let mut background = self.with_gaps_filled(&residual)?;
        if let Some(flutter) = self.flutter {
            background.add_scaled(1.0, flutter.view())?;
        }
        Ok(Solution { background, steps, converged })
    }

    /// The classes with their mean beats as templates, from which the priors start.
    fn first_templates(&self, y: &Interleaved) -> Result<Vec<Class>> {
        let (beats, fs) = (self.beats, self.signal.fs);
        let mut classes = Vec::new();
        for index in 0..beats.class_count() {
            let times: Vec<f64> = beats.of_class(index).map(|beat| beat.time_s).collect();
            let has_p_wave =
                self.has_p_waves && (index == 0 || times.len() >= FEWEST_BEATS_FOR_P_WAVE);
            let basis = Basis::new(Extent { has_p_wave, ..Extent::of(beats, index) });
            classes.push(Class::new(basis, &times, y, fs, background::order_for(y))?);
        }
        let mut residual = y.clone();
        for _ in 0..if self.has_gaps() { PASSES_WITH_GAPS } else { PASSES } {
            for (lead, gaps) in self.gaps.iter().enumerate() {
                gaps.iter().cloned().flatten().for_each(|t| residual.frame_mut(t)[lead] = 0.0);
            }
            classes.iter_mut().try_for_each(|class| class.absorb_mean(&mut residual, DAMPING))?;
        }
        if let (Some(commonest), Some(first), Some(last)) =
            (classes.first_mut(), beats.first(), beats.last())
        {
            let hidden = edges::hidden_beats(commonest, &residual, first.time_s..last.time_s, fs)?;
            commonest.add_beats(&hidden, y.samples(), fs);
        }
        Ok(classes)
    }

    fn has_gaps(&self) -> bool {
        self.gaps.iter().any(|gaps| !gaps.is_empty())
    }

    fn with_gaps_filled(&self, residual: &Interleaved) -> Result<Matrix> {
        let mut leads = residual.to_leads();
        if self.has_gaps() {
            bursts::fill_gaps(&mut leads, self.gaps)?;
        }
        Ok(leads)
    }

    /// A residual without what must not steer the fit: the guesses in gaps, and strong bursts.
    fn trusted(&self, residual: &Interleaved, has_deviations: bool) -> Result<Interleaved> {
        let mut leads = self.with_gaps_filled(residual)?;
        // Until the deviations are fitted, a beat's own looks like a burst.
        if has_deviations {
            leads = bursts::suppress(&leads, self.electrodes, self.signal.fs, BURST_RATIO)?;
        }
        Ok(Interleaved::from_leads(&leads))
    }
}

/// One round: learns `W` from the residual and `P` from the classes, then fits the classes to `y`.
fn refit(
    classes: &mut [Class],
    y: &Interleaved,
    residual: &Interleaved,
    has_deviations: bool,
    tolerance: f64,
) -> af_linalg::Result<Solved> {
    let power = stats::rms(residual.values()).powi(2).max(LEAST_POWER);
    let background = Background::learn(residual, background::order_for(y), power)?;
    let couplings = background.couplings()?;
    let equations = classes
        .iter()
        .map(|class| Equations::new(class, &couplings, power, has_deviations))
        .collect::<af_linalg::Result<Vec<_>>>()?;
    let solved = System { classes: &equations, background: &background }.solve(y, tolerance)?;
    let fitted = equations.iter().zip(&solved.theta.0).map(|(class, theta)| class.expand(theta));
    let fitted = fitted.collect::<af_linalg::Result<Vec<_>>>()?;
    for (class, (template, deviations)) in classes.iter_mut().zip(fitted) {
        class.template.as_mut_slice().copy_from_slice(template);
        class.deviations = deviations;
    }
    Ok(solved)
}
