//! The beats of one shape: the map `D` that draws them as a signal, and its adjoint.
//!
//! The coefficients of a beat are splines by leads, in row order.

use af_linalg::{Cholesky, Matrix, Result, View, kernels};

use super::algebra::{add_to_diagonal, sum_of_rows};
use super::footprint::Footprint;
use super::interleaved::Interleaved;
use super::spline::{Basis, SUPPORT};

// Numerical.
/// Added to a spline's energy in the mean beat, for those that an edge hides in every beat.
const MEAN_RIDGE: f64 = 1e-2;

#[derive(Debug)]
pub(super) struct Class {
    pub(super) basis: Basis,
    /// See [`Basis::derivative`].
    pub(super) derivative: Matrix,
    footprints: Vec<Footprint>,
    /// See [`overlaps`].
    pub(super) overlaps: Matrix,
    /// `a`: splines by leads.
    pub(super) template: Matrix,
    /// `d`: one row of coefficients per beat.
    pub(super) deviations: Matrix,
}

/// `Σₜ Bᵢ(t) Bⱼ(t + lag)` in the mean beat: one row for each pair of the `size` splines, and one
/// column for each lag from `-order` to `order`.
fn overlaps(footprints: &[Footprint], size: usize, order: usize) -> Matrix {
    // By lag and first spline, so that the four splines of the later moment lie side by side.
    let mut sums = Matrix::zeros(order + 1, size * size);
    kernels::vectorized(
        #[inline(always)]
        || {
            for Footprint { weights, .. } in footprints {
                for (t, here) in weights.iter().enumerate() {
                    for (sums, there) in sums.iter_rows_mut().zip(&weights[t..]) {
                        let (corner, later) =
                            (&mut sums[here.first * size + there.first..], there.values);
                        for (i, a) in here.values.into_iter().enumerate() {
                            let target = &mut corner[i * size..][..SUPPORT];
                            let sum: [f64; SUPPORT] =
                                std::array::from_fn(|j| target[j] + a * later[j]);
                            target.copy_from_slice(&sum);
                        }
                    }
                }
            }
        },
    );
    let mut overlaps = Matrix::zeros(size * size, 2 * order + 1);
    let share = 1.0 / footprints.len().max(1) as f64;
    for (lag, sums) in sums.iter_rows().enumerate() {
        for (i, sums) in sums.chunks_exact(size).enumerate() {
            for (j, &sum) in sums.iter().enumerate().filter(|(_, sum)| **sum != 0.0) {
                overlaps[(j * size + i, order - lag)] = share * sum;
                overlaps[(i * size + j, order + lag)] = share * sum;
            }
        }
    }
    overlaps
}

impl Class {
    /// Beats at these times in `y`, all zero, for a background that looks back `order` samples.
    pub(super) fn new(
        basis: Basis,
        times: &[f64],
        y: &Interleaved,
        fs: f64,
        order: usize,
    ) -> Result<Self> {
        let size = basis.size();
        let footprints: Vec<Footprint> =
            times.iter().map(|&time| Footprint::new(&basis, time, y.samples(), fs)).collect();
        Ok(Self {
            derivative: basis.derivative()?,
            overlaps: overlaps(&footprints, size, order),
            template: Matrix::zeros(size, y.leads()),
            deviations: Matrix::zeros(times.len(), size * y.leads()),
            basis,
            footprints,
        })
    }

    /// Adds beats that lie mostly outside the record. Their deviations, and all others, start at zero.
    pub(super) fn add_beats(&mut self, times: &[f64], samples: usize, fs: f64) {
        self.footprints
            .extend(times.iter().map(|&time| Footprint::new(&self.basis, time, samples, fs)));
        self.deviations = Matrix::zeros(self.beats(), self.deviations.cols());
    }

    pub(super) fn beats(&self) -> usize {
        self.footprints.len()
    }

    pub(super) fn leads(&self) -> usize {
        self.template.cols()
    }

    /// `D`: adds `factor` times all beats, each the template plus its deviation, to a signal.
    pub(super) fn draw(
        &self,
        template: &[f64],
        deviations: &Matrix,
        factor: f64,
        signal: &mut Interleaved,
    ) {
        for (footprint, deviation) in self.footprints.iter().zip(deviations.iter_rows()) {
            let beat: Vec<f64> = template.iter().zip(deviation).map(|(a, d)| a + d).collect();
            footprint.draw(&beat, factor, signal);
        }
    }

    /// `Dᵀ`: one row per beat, of the signal's products with its splines.
    pub(super) fn correlate(&self, signal: &Interleaved) -> Matrix {
        let mut out = Matrix::zeros(self.beats(), self.basis.size() * signal.leads());
        for (products, footprint) in out.iter_rows_mut().zip(&self.footprints) {
            footprint.correlate(signal, products);
        }
        out
    }

    /// Moves `share` of the residual's mean beat from the residual into the template.
    pub(super) fn absorb_mean(&mut self, residual: &mut Interleaved, share: f64) -> Result<()> {
        let (size, no_lag) = (self.basis.size(), self.overlaps.cols() / 2);
        let mut products = Matrix::from_vec(size, size, self.overlaps.column(no_lag))?;
        add_to_diagonal(&mut products, MEAN_RIDGE);
        let sum = sum_of_rows(self.correlate(residual).view())?;
        let mut change =
            Cholesky::new(products.view())?.solve(View::new(&sum, size, self.leads())?)?;
        change.scale(share / self.beats().max(1) as f64);
        for footprint in &self.footprints {
            footprint.draw(change.as_slice(), -1.0, residual);
        }
        self.template.add_scaled(1.0, change.view())
    }
}

#[cfg(test)]
mod tests {
    use af_linalg::Random;

    use super::super::extent::Extent;
    use super::*;

    #[test]
    fn correlating_is_the_adjoint_of_drawing() {
        let mut random = Random::new(1);
        let mut noise = |rows, cols| Matrix::from_fn(rows, cols, |_, _| random.normal());
        let signal = Interleaved::from_leads(&noise(3, 200));
        // Beats outside the signal, cut by either edge, overlapping, and in one place.
        let times = [-2.0, -0.1, 0.503, 0.71, 0.71, 1.98, 5.0];
        let class = Class::new(Basis::new(Extent::USUAL), &times, &signal, 100.0, 2).unwrap();
        let size = class.template.as_slice().len();
        let (template, deviations) = (noise(1, size), noise(times.len(), size));

        let mut drawn = Interleaved::zeros(200, 3);
        class.draw(template.row(0), &deviations, 1.0, &mut drawn);
        let forward = kernels::dot(drawn.values(), signal.values());
        let products = class.correlate(&signal);
        let backward = kernels::dot(products.as_slice(), deviations.as_slice())
            + kernels::dot(&sum_of_rows(products.view()).unwrap(), template.row(0));
        assert!(forward.abs() > 0.1 && (forward - backward).abs() < 1e-10, "{forward} {backward}");
    }
}
