//! The beats of one shape: their template and deviations, and how these draw a signal.

use af_linalg::{Cholesky, Matrix, Result, View, kernels};

use super::spline::{Basis, Extent, Weights};

/// The samples that one beat reaches.
#[derive(Debug)]
struct Footprint {
    start: usize,
    weights: Vec<Weights>,
}

impl Footprint {
    fn new(basis: &Basis, time: f64, length: usize, fs: f64) -> Self {
        let (before, after) = basis.span();
        let end = (((time + after) * fs).ceil() as usize).min(length);
        let start = (((time + before) * fs).ceil() as usize).min(end);
        Self { start, weights: (start..end).map(|t| basis.at(t as f64 / fs - time)).collect() }
    }
}

#[derive(Debug)]
pub(super) struct Class {
    pub(super) basis: Basis,
    pub(super) derivative: Matrix,
    footprints: Vec<Footprint>,
    /// For each pair of splines and each lag, their product in a typical beat.
    pub(super) overlaps: Matrix,
    /// Splines by leads.
    pub(super) template: Matrix,
    /// One row per beat, of splines by leads.
    pub(super) deviations: Matrix,
}

impl Class {
    pub(super) fn new(
        extent: Extent,
        times: &[f64],
        y: &Matrix,
        fs: f64,
        order: usize,
    ) -> Result<Self> {
        let basis = Basis::new(extent);
        let size = basis.size();
        let footprints: Vec<Footprint> =
            times.iter().map(|&time| Footprint::new(&basis, time, y.rows(), fs)).collect();
        let mut overlaps = Matrix::zeros(size * size, 2 * order + 1);
        let share = 1.0 / times.len() as f64;
        for Footprint { weights, .. } in &footprints {
            for (t, here) in weights.iter().enumerate() {
                for (lag, there) in weights[t..].iter().take(order + 1).enumerate() {
                    for (i, a) in here.iter() {
                        there.iter().for_each(|(j, b)| {
                            overlaps[(i * size + j, order + lag)] += share * a * b
                        });
                    }
                }
            }
        }
        for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))) {
            (1..=order).for_each(|lag| {
                overlaps[(j * size + i, order - lag)] = overlaps[(i * size + j, order + lag)]
            });
        }
        Ok(Self {
            derivative: basis.derivative()?,
            template: Matrix::zeros(size, y.cols()),
            deviations: Matrix::zeros(times.len(), size * y.cols()),
            basis,
            footprints,
            overlaps,
        })
    }

    /// Adds beats that lie mostly outside the record. Their deviations, and all others, start at zero.
    pub(super) fn add_beats(&mut self, times: &[f64], length: usize, fs: f64) {
        self.footprints
            .extend(times.iter().map(|&time| Footprint::new(&self.basis, time, length, fs)));
        self.deviations = Matrix::zeros(self.beats(), self.deviations.cols());
    }

    pub(super) fn beats(&self) -> usize {
        self.footprints.len()
    }

    /// Adds `factor` times one beat, given its coefficients, to a signal.
    fn draw(&self, beat: usize, coefficients: &[f64], factor: f64, signal: &mut Matrix) {
        let (Footprint { start, weights }, leads) = (&self.footprints[beat], signal.cols());
        let frames = signal.as_mut_slice()[start * leads..].chunks_exact_mut(leads);
        kernels::vectorized(
            #[inline(always)]
            || {
                for (frame, weights) in frames.zip(weights) {
                    let rows: [&[f64]; 4] = std::array::from_fn(|k| {
                        &coefficients[(weights.first + k) * leads..][..leads]
                    });
                    let w = weights.values.map(|weight| weight * factor);
                    for lead in 0..leads {
                        frame[lead] += w[0] * rows[0][lead]
                            + w[1] * rows[1][lead]
                            + w[2] * rows[2][lead]
                            + w[3] * rows[3][lead];
                    }
                }
            },
        );
    }

    /// The transpose of drawing: one row per beat, of the signal's products with its splines.
    pub(super) fn read(&self, signal: &Matrix) -> Matrix {
        let leads = signal.cols();
        let mut out = Matrix::zeros(self.beats(), self.basis.size() * leads);
        for (products, Footprint { start, weights }) in out.iter_rows_mut().zip(&self.footprints) {
            for (frame, weights) in
                signal.as_slice()[start * leads..].chunks_exact(leads).zip(weights)
            {
                for (row, weight) in
                    products[weights.first * leads..].chunks_exact_mut(leads).zip(weights.values)
                {
                    row.iter_mut().zip(frame).for_each(|(sum, value)| *sum += weight * value);
                }
            }
        }
        out
    }

    /// Adds `factor` times all beats to a signal.
    pub(super) fn draw_all(
        &self,
        template: &[f64],
        deviations: &Matrix,
        factor: f64,
        signal: &mut Matrix,
    ) {
        for (beat, deviation) in deviations.iter_rows().enumerate() {
            let coefficients: Vec<f64> =
                template.iter().zip(deviation).map(|(a, b)| a + b).collect();
            self.draw(beat, &coefficients, factor, signal);
        }
    }

    /// Moves the template by `step` times the mean beat of the residual, and updates the residual.
    pub(super) fn average(&mut self, residual: &mut Matrix, step: f64) -> Result<()> {
        let (size, order) = (self.basis.size(), self.overlaps.cols() / 2);
        let ridge = |i, j| if i == j { 1e-2 } else { 0.0 };
        let products =
            Matrix::from_fn(size, size, |i, j| self.overlaps[(i * size + j, order)] + ridge(i, j));
        let mean = af_linalg::project(
            &vec![step / self.beats() as f64; self.beats()],
            self.read(residual).view(),
        )?;
        let change =
            Cholesky::new(products.view())?.solve(View::new(&mean, size, residual.cols())?)?;
        (0..self.beats()).for_each(|beat| self.draw(beat, change.as_slice(), -1.0, residual));
        self.template.add_scaled(1.0, change.view())
    }
}
