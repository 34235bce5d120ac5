//! Solves `(Dᵀ W D + P) θ = Dᵀ W y` for all classes at once, by preconditioned conjugate gradients.
//!
//! The matrix is never formed, so a step is linear in the length of the signal.

use af_linalg::{Result, kernels};

use super::background::Background;
use super::equations::Equations;
use super::interleaved::Interleaved;

// Numerical.
const MOST_STEPS: usize = 60;

/// A vector of the size of `θ`, in one part per class.
pub(super) struct Unknowns(pub(super) Vec<Vec<f64>>);

impl Unknowns {
    fn dot(&self, other: &Self) -> f64 {
        self.0.iter().zip(&other.0).map(|(a, b)| kernels::dot(a, b)).sum()
    }

    fn plus(mut self, factor: f64, other: &Self) -> Self {
        self.0.iter_mut().zip(&other.0).for_each(|(a, b)| kernels::add_scaled(a, factor, b));
        self
    }
}

pub(super) struct System<'a> {
    pub(super) classes: &'a [Equations<'a>],
    pub(super) background: &'a Background,
}

pub(super) struct Solved {
    pub(super) theta: Unknowns,
    /// `y − D θ`.
    pub(super) residual: Interleaved,
    pub(super) steps: usize,
    pub(super) converged: bool,
}

impl System<'_> {
    /// Starts from the classes as they are, and ends when the weighted squared error that is left
    /// to gain is below `tolerance` for each value of `y`. The background's is about 1.
    pub(super) fn solve(&self, y: &Interleaved, tolerance: f64) -> Result<Solved> {
        let mut theta = self.per_class(|class, _| class.start())?;
        let mut residual = self.draw(&theta, -1.0, y.clone())?;
        let mut gradient = self.weigh_and_correlate(&residual)?.plus(-1.0, &self.prior(&theta)?);
        let mut direction = self.precondition(&gradient)?;
        let mut remaining = gradient.dot(&direction);
        let mut steps = 0;
        while remaining > tolerance * y.values().len() as f64 && steps < MOST_STEPS {
            let drawn = self.draw(&direction, 1.0, Interleaved::zeros(y.samples(), y.leads()))?;
            let curvature = self.weigh_and_correlate(&drawn)?.plus(1.0, &self.prior(&direction)?);
            let step = remaining / direction.dot(&curvature);
            theta = theta.plus(step, &direction);
            gradient = gradient.plus(-step, &curvature);
            residual.add_scaled(-step, &drawn)?;

            let steepest = self.precondition(&gradient)?;
            let before = std::mem::replace(&mut remaining, gradient.dot(&steepest));
            direction = steepest.plus(remaining / before, &direction);
            steps += 1;
        }
        Ok(Solved { theta, residual, steps, converged: steps < MOST_STEPS })
    }

    fn per_class(
        &self,
        part: impl Fn(&Equations<'_>, usize) -> Result<Vec<f64>>,
    ) -> Result<Unknowns> {
        let parts = self.classes.iter().enumerate().map(|(k, class)| part(class, k));
        parts.collect::<Result<_>>().map(Unknowns)
    }

    /// `signal + factor D θ`.
    fn draw(&self, theta: &Unknowns, factor: f64, mut signal: Interleaved) -> Result<Interleaved> {
        for (class, part) in self.classes.iter().zip(&theta.0) {
            class.draw(part, factor, &mut signal)?;
        }
        Ok(signal)
    }

    /// `Dᵀ W x`.
    fn weigh_and_correlate(&self, x: &Interleaved) -> Result<Unknowns> {
        let weighted = self.background.weigh(x)?;
        self.per_class(|class, _| class.correlate(&weighted))
    }

    /// `P θ`.
    fn prior(&self, theta: &Unknowns) -> Result<Unknowns> {
        self.per_class(|class, k| class.prior(&theta.0[k]))
    }

    fn precondition(&self, right: &Unknowns) -> Result<Unknowns> {
        self.per_class(|class, k| class.precondition(&right.0[k]))
    }
}

#[cfg(test)]
mod tests {
    use af_linalg::{Cholesky, Matrix, Random, View};

    use super::super::class::Class;
    use super::super::extent::Extent;
    use super::super::spline::Basis;
    use super::*;

    const SAMPLES: usize = 400;
    const LEADS: usize = 2;
    const ORDER: usize = 6;

    /// Classes with beats at these times and random templates, in f-waves and noise.
    fn mixture(times: &[&[f64]]) -> (Vec<Class>, Background, Interleaved) {
        let mut random = Random::new(1);
        let mut y = Interleaved::from_leads(&Matrix::from_fn(LEADS, SAMPLES, |lead, t| {
            0.1 * (0.4 * t as f64 + lead as f64).sin() + 0.05 * random.normal()
        }));
        let background = Background::learn(&y, ORDER, 0.01).unwrap();
        let mut classes = Vec::new();
        for times in times {
            let mut class = Class::new(Basis::new(Extent::USUAL), times, &y, 100.0, ORDER).unwrap();
            class.template.as_mut_slice().fill_with(|| random.normal());
            class.draw(class.template.as_slice(), &class.deviations, 1.2, &mut y);
            classes.push(class);
        }
        (classes, background, y)
    }

    fn equations<'a>(classes: &'a [Class], background: &Background) -> Vec<Equations<'a>> {
        classes
            .iter()
            .map(|class| {
                Equations::new(class, &background.couplings().unwrap(), 0.01, false).unwrap()
            })
            .collect()
    }

    /// Forms `D`, `W D` and `P` column by column, so without `Dᵀ` or the preconditioner.
    fn dense_solve(system: &System<'_>, y: &Interleaved) -> Result<Vec<f64>> {
        let sizes: Vec<usize> = system.classes.iter().map(|c| c.start().unwrap().len()).collect();
        let (mut d, mut wd, mut p) = (Vec::new(), Vec::new(), Vec::new());
        for (class, &size) in sizes.iter().enumerate() {
            for k in 0..size {
                let mut unit = Unknowns(sizes.iter().map(|&size| vec![0.0; size]).collect());
                unit.0[class][k] = 1.0;
                let drawn = system.draw(&unit, 1.0, Interleaved::zeros(SAMPLES, LEADS))?;
                d.push(drawn.values().to_vec());
                wd.push(system.background.weigh(&drawn)?.values().to_vec());
                p.push(system.prior(&unit)?.0.concat());
            }
        }
        let (d, wd) = (Matrix::from_rows(&d)?, Matrix::from_rows(&wd)?);
        let mut normal = d.view().mul_transposed(wd.view())?;
        normal.add_scaled(1.0, Matrix::from_rows(&p)?.view())?;
        let right = wd.view().mul_vector(y.values())?;
        Ok(Cholesky::new(normal.view())?.solve(View::new(&right, right.len(), 1)?)?.into_vec())
    }

    fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
        assert_eq!(a.len(), b.len());
        a.iter().zip(b).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap()
    }

    #[test]
    fn it_finds_the_dense_solution_for_cut_overlapping_and_lone_beats() {
        let times: [&[f64]; 3] = [&[-0.1, 0.604, 1.05, 2.317, 3.9], &[1.5, 3.333], &[2.8]];
        let (classes, background, y) = mixture(&times);
        let system = System { classes: &equations(&classes, &background), background: &background };
        let solved = system.solve(&y, 1e-13).unwrap();
        let dense = dense_solve(&system, &y).unwrap();
        assert!(solved.converged && solved.steps > 2, "{} steps", solved.steps);
        let error = largest_difference(&solved.theta.0.concat(), &dense);
        // The unknowns are about 1 in size.
        assert!(error < 1e-4, "{error} after {} steps", solved.steps);
        let residual = system.draw(&solved.theta, -1.0, y).unwrap();
        assert!(largest_difference(solved.residual.values(), residual.values()) < 1e-10);
    }

    #[test]
    fn the_preconditioner_is_exact_for_beats_that_are_whole_alike_and_apart() {
        let (classes, background, y) = mixture(&[&[0.5, 1.5, 2.5]]);
        let system = System { classes: &equations(&classes, &background), background: &background };
        let solved = system.solve(&y, 1e-13).unwrap();
        assert_eq!(solved.steps, 1);
        assert!(largest_difference(&solved.theta.0[0], &dense_solve(&system, &y).unwrap()) < 1e-8);
    }
}
