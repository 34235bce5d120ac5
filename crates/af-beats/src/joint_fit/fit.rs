//! Fits the ventricles and the background in turn.

use std::ops::Range;

use af_linalg::{Matrix, View, kernels, stats};

use super::background::Background;
use super::class::Class;
use super::equations::Equations;
use super::{bursts, class_of, edges};
use crate::{Beats, Result};

/// The samples that the autoregression looks back: most of an f-wave's cycle.
const ORDER: usize = 14;
/// Beats overlap, so a whole step of averaging would overshoot.
const DAMPING: f64 = 0.85;
/// A burst with this many times the usual power is kept from steering the fit.
const BURST_RATIO: f64 = 4.0;
/// A round ends when the squared error left to gain is this share of the background's.
const EARLY_TOLERANCE: f64 = 1e-2;
const LAST_TOLERANCE: f64 = 1e-3;

const MOST_STEPS: usize = 60;

/// One vector of unknowns per class.
type Unknowns = Vec<Vec<f64>>;
/// Maps one class's vector to another.
type PerClass<'a> = dyn Fn(&Equations<'_>, &[f64]) -> af_linalg::Result<Vec<f64>> + 'a;

fn dot(a: &Unknowns, b: &Unknowns) -> f64 {
    a.iter().zip(b).map(|(a, b)| kernels::dot(a, b)).sum()
}

fn add_scaled(target: &mut Unknowns, factor: f64, source: &Unknowns) {
    target
        .iter_mut()
        .zip(source)
        .for_each(|(target, source)| kernels::add_scaled(target, factor, source));
}

/// Conjugate gradients on the normal equations of all classes. A step is linear in the length.
fn descend(
    equations: &[Equations<'_>],
    background: &Background,
    y: &Matrix,
    tolerance: f64,
) -> af_linalg::Result<(Unknowns, Matrix, usize)> {
    let each = |vectors: &Unknowns, apply: &PerClass<'_>| {
        equations
            .iter()
            .zip(vectors)
            .map(|(class, vector)| apply(class, vector))
            .collect::<af_linalg::Result<Unknowns>>()
    };
    let draw = |unknowns: &Unknowns, factor: f64, mut signal: Matrix| {
        equations
            .iter()
            .zip(unknowns)
            .try_for_each(|(class, x)| class.draw(x, factor, &mut signal))?;
        Ok(signal)
    };
    let mut unknowns =
        equations.iter().map(Equations::start).collect::<af_linalg::Result<Unknowns>>()?;
    let mut residual = draw(&unknowns, -1.0, y.clone())?;
    let weighted = background.weigh(&residual)?;
    let mut gradient = each(&unknowns, &|class, x| class.gradient(&weighted, x, -1.0))?;
    let mut direction = each(&gradient, &|class, x| class.precondition(x))?;
    let mut remaining = dot(&gradient, &direction);
    let mut steps = 0;
    while remaining > tolerance * y.as_slice().len() as f64 && steps < MOST_STEPS {
        let drawn = draw(&direction, 1.0, Matrix::zeros(y.rows(), y.cols()))?;
        let weighted = background.weigh(&drawn)?;
        let curvature = each(&direction, &|class, x| class.gradient(&weighted, x, 1.0))?;
        let step = remaining / dot(&direction, &curvature);
        add_scaled(&mut unknowns, step, &direction);
        add_scaled(&mut gradient, -step, &curvature);
        residual.add_scaled(-step, drawn.view())?;
        let mut next = each(&gradient, &|class, x| class.precondition(x))?;
        let before = std::mem::replace(&mut remaining, dot(&gradient, &next));
        add_scaled(&mut next, remaining / before, &direction);
        (direction, steps) = (next, steps + 1);
    }
    Ok((unknowns, residual, steps))
}

/// What is known besides the signal. Signals have one row per lead.
pub(super) struct Problem<'a> {
    pub(super) fs: f64,
    pub(super) beats: &'a Beats,
    pub(super) electrodes: View<'a>,
    pub(super) gaps: &'a [Vec<Range<usize>>],
    /// The flutter wave that is locked to the beats.
    pub(super) flutter: Option<&'a Matrix>,
}

pub(super) struct Solution {
    /// The signal less the ventricles, one row per lead.
    pub(super) background: Matrix,
    pub(super) steps: usize,
    pub(super) converged: bool,
}

impl Problem<'_> {
    /// The classes with their least-squares templates, from which the priors start, and what they leave.
    fn first_templates(
        &self,
        y: &Matrix,
        p_waves: bool,
        order: usize,
    ) -> Result<(Vec<Class>, Matrix)> {
        let class = |index: usize| {
            let (times, mut extent) = class_of(self.beats, index);
            extent.has_p_wave = p_waves && (index == 0 || times.len() > 2);
            Class::new(extent, &times, y, self.fs, order)
        };
        let mut classes =
            (0..self.beats.class_count()).map(class).collect::<af_linalg::Result<Vec<_>>>()?;
        let mut residual = y.clone();
        for _ in 0..if self.has_gaps() { 6 } else { 3 } {
            for (lead, gaps) in self.gaps.iter().enumerate() {
                gaps.iter().cloned().flatten().for_each(|t| residual[(t, lead)] = 0.0);
            }
            classes.iter_mut().try_for_each(|class| class.average(&mut residual, DAMPING))?;
        }
        let known = (self.beats[0].time_s, self.beats[self.beats.len() - 1].time_s);
        let hidden = edges::hidden_beats(&classes[0], &residual, known, self.fs)?;
        classes[0].add_beats(&hidden, y.rows(), self.fs);
        let mut residual = y.clone();
        classes.iter().for_each(|class| {
            class.draw_all(class.template.as_slice(), &class.deviations, -1.0, &mut residual)
        });
        Ok((classes, residual))
    }

    fn has_gaps(&self) -> bool {
        self.gaps.iter().any(|gaps| !gaps.is_empty())
    }

    /// A residual without what must not steer the fit: the guesses in gaps, and strong bursts.
    fn trusted(&self, residual: &Matrix, with_bursts: bool) -> Result<Matrix> {
        let mut by_lead = residual.transposed();
        if self.has_gaps() {
            bursts::fill_gaps(&mut by_lead, self.gaps)?;
        }
        if !with_bursts {
            by_lead = bursts::suppress(&by_lead, self.electrodes, self.fs, BURST_RATIO)?;
        }
        Ok(by_lead.transposed())
    }

    pub(super) fn solve(&self, x: &Matrix, p_waves: bool, rounds: usize) -> Result<Solution> {
        // From here on, signals have one row per sample.
        let mut y = x.transposed();
        if let Some(flutter) = self.flutter {
            y.add_scaled(-1.0, flutter.transposed().view())?;
        }
        let order = (y.rows() / (4 * y.cols())).clamp(2, ORDER);
        let (mut classes, mut residual) = self.first_templates(&y, p_waves, order)?;
        let (mut steps, mut converged) = (0, true);
        for round in 0..rounds {
            // Until the deviations are fitted, a beat's departure looks like a burst.
            let trusted = self.trusted(&residual, round == 0)?;
            let mut ignored = residual;
            ignored.add_scaled(-1.0, trusted.view())?;
            let mut target = y.clone();
            target.add_scaled(-1.0, ignored.view())?;

            let power = stats::rms(trusted.as_slice()).powi(2).max(1e-12);
            let background = Background::learn(&trusted, order, 1e-4 * power)?;
            let equations =
                classes.iter().map(|class| Equations::new(class, &background, power, round > 0));
            let equations = equations.collect::<af_linalg::Result<Vec<_>>>()?;
            let tolerance = if round + 1 == rounds { LAST_TOLERANCE } else { EARLY_TOLERANCE };
            let (unknowns, left, taken) = descend(&equations, &background, &target, tolerance)?;
            let fitted = equations.iter().zip(&unknowns).map(|(class, x)| class.expand(x));
            let fitted = fitted.collect::<af_linalg::Result<Vec<_>>>()?;
            for (class, (template, deviations)) in classes.iter_mut().zip(fitted) {
                class.template.as_mut_slice().copy_from_slice(template);
                class.deviations = deviations;
            }
            (residual, steps, converged) = (left, steps + taken, taken < MOST_STEPS);
            residual.add_scaled(1.0, ignored.view())?;
        }
        let mut background = self.trusted(&residual, true)?.transposed();
        if let Some(flutter) = self.flutter {
            background.add_scaled(1.0, flutter.view())?;
        }
        Ok(Solution { background, steps, converged })
    }
}
