//! The sums of a fixed-point step of independent component analysis, in one pass over the samples.

use pulp::{Arch, Simd, WithSimd};

use crate::error::{Result, same_size};
use crate::{Matrix, View};

/// Two of the widest vectors.
const GRAIN: usize = 32;
/// Fits the first cache with a few channels. No power of two, whose rows would share cache sets.
const LONGEST_TILE: usize = 15 * GRAIN;
/// Outputs worked on together: with two vectors each, their sums fill the registers.
const GROUP: usize = 4;

/// The function `g` through which independent component analysis sees an output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Nonlinearity {
    /// `tanh u`, to within 1e-4: the general choice.
    #[default]
    Tanh,
    /// `u^3`, which measures kurtosis: quick, but swayed by outliers.
    Cube,
    /// `u exp(-u^2 / 2)`: the least swayed by outliers.
    Gauss,
}

/// A signal of about unit variance, kept in single precision and cut into tiles that fit the cache.
#[derive(Clone, Debug)]
pub struct Tiles {
    /// Tile after tile, each row after row. Zeros pad the rows to an even count, and the last tile.
    values: Vec<f32>,
    channels: usize,
    samples: usize,
    tile: usize,
}

impl Tiles {
    /// Room for a signal of this size, all zeros.
    pub fn zeros(channels: usize, samples: usize) -> Self {
        let count = samples.div_ceil(LONGEST_TILE).max(1);
        let tile = samples.div_ceil(count).max(1).next_multiple_of(GRAIN);
        let values = vec![0.0; samples.div_ceil(tile) * tile * channels.next_multiple_of(2)];
        Self { values, channels, samples, tile }
    }

    /// Copies a signal with one row per channel.
    pub fn new(z: View<'_>) -> Self {
        let mut tiles = Self::zeros(z.rows(), z.cols());
        tiles.fill(0, z);
        tiles
    }

    /// Copies `part` to the samples from `first` on, as far as there is room.
    pub fn fill(&mut self, first: usize, part: View<'_>) {
        let part = part.columns(0..self.samples.saturating_sub(first));
        let height = self.channels.next_multiple_of(2);
        for (channel, mut row) in part.iter_rows().take(self.channels).enumerate() {
            let mut t = first;
            while !row.is_empty() {
                let (index, offset) = (t / self.tile, t % self.tile);
                let (now, later) = row.split_at(row.len().min(self.tile - offset));
                let slots = &mut self.values[(index * height + channel) * self.tile + offset..];
                slots.iter_mut().zip(now).for_each(|(slot, &value)| *slot = value as f32);
                (row, t) = (later, t + now.len());
            }
        }
    }

    /// For each row `w` of `filters`, the means of `g(w'z) z` (a row) and of `g'(w'z)`.
    pub fn moments(&self, filters: View<'_>, g: Nonlinearity) -> Result<(Matrix, Vec<f64>)> {
        same_size(self.channels, filters.cols())?;
        Ok(Arch::new().dispatch(Moments { tiles: self, filters, g }))
    }
}

#[inline(always)]
fn polynomial<S: Simd, const N: usize>(simd: S, x: S::f32s, highest_first: [f32; N]) -> S::f32s {
    let mut sum = simd.splat_f32s(highest_first[0]);
    for &coefficient in &highest_first[1..] {
        sum = simd.mul_add_e_f32s(sum, x, simd.splat_f32s(coefficient));
    }
    sum
}

/// `g(u)` and `g'(u)`.
#[inline(always)]
fn evaluate<S: Simd>(simd: S, g: Nonlinearity, u: S::f32s) -> (S::f32s, S::f32s) {
    let one = simd.splat_f32s(1.0);
    match g {
        Nonlinearity::Tanh => {
            // Lambert's continued fraction, up to where it reaches 1.
            let u = simd.min_f32s(simd.max_f32s(u, simd.splat_f32s(-4.97)), simd.splat_f32s(4.97));
            let square = simd.mul_f32s(u, u);
            let odd = simd.mul_f32s(u, polynomial(simd, square, [1.0, 378.0, 17325.0, 135135.0]));
            let even = polynomial(simd, square, [28.0, 3150.0, 62370.0, 135135.0]);
            let tanh = simd.div_f32s(odd, even);
            (tanh, simd.sub_f32s(one, simd.mul_f32s(tanh, tanh)))
        }
        Nonlinearity::Cube => {
            let square = simd.mul_f32s(u, u);
            (simd.mul_f32s(square, u), simd.mul_f32s(square, simd.splat_f32s(3.0)))
        }
        Nonlinearity::Gauss => {
            // Taylor's series for the 32nd root of the bell, which is nil beyond 6.
            let square = simd.min_f32s(simd.mul_f32s(u, u), simd.splat_f32s(36.0));
            let exponent = simd.mul_f32s(square, simd.splat_f32s(-1.0 / 64.0));
            let series = [1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0];
            let mut bell = polynomial(simd, exponent, series);
            for _ in 0..5 {
                bell = simd.mul_f32s(bell, bell);
            }
            (simd.mul_f32s(u, bell), simd.mul_f32s(simd.sub_f32s(one, square), bell))
        }
    }
}

/// Replaces `u` by `g(u)`, and returns the sum of `g'(u)`.
#[inline(always)]
fn bend<S: Simd>(simd: S, g: Nonlinearity, outputs: &mut [S::f32s]) -> f64 {
    let mut slopes = simd.splat_f32s(0.0);
    for output in outputs {
        let (value, slope) = evaluate(simd, g, *output);
        (*output, slopes) = (value, simd.add_f32s(slopes, slope));
    }
    f64::from(simd.reduce_sum_f32s(slopes))
}

/// One tile's share of the sums of `R` filters, whose weights come channel after channel.
#[inline(always)]
fn add_tile<S: Simd, const R: usize>(
    simd: S,
    g: Nonlinearity,
    (tile, weights): (&[S::f32s], &[f32]),
    outputs: &mut [S::f32s],
    (products, slopes): (&mut [f64], &mut [f64]),
) {
    let (weights, zero) = (weights.as_chunks::<R>().0, simd.splat_f32s(0.0));
    let (channels, width) = (weights.len(), outputs.len() / GROUP);
    for t in (0..width).step_by(2) {
        let mut sums = [[zero; 2]; R];
        for (channel, weights) in weights.iter().enumerate() {
            let z = &tile[channel * width + t..][..2];
            for r in 0..R {
                let weight = simd.splat_f32s(weights[r]);
                sums[r][0] = simd.mul_add_e_f32s(weight, z[0], sums[r][0]);
                sums[r][1] = simd.mul_add_e_f32s(weight, z[1], sums[r][1]);
            }
        }
        for (r, sums) in sums.iter().enumerate() {
            outputs[r * width + t..][..2].copy_from_slice(sums);
        }
    }
    for r in 0..R {
        slopes[r] += bend(simd, g, &mut outputs[r * width..][..width]);
    }
    let bent: [&[S::f32s]; R] = std::array::from_fn(|r| &outputs[r * width..][..width]);
    for channel in (0..channels).step_by(2) {
        let first = &tile[channel * width..][..width];
        let second = &tile[(channel + 1) * width..][..width];
        let mut sums = [[zero; 2]; R];
        for t in 0..width {
            for r in 0..R {
                sums[r][0] = simd.mul_add_e_f32s(bent[r][t], first[t], sums[r][0]);
                sums[r][1] = simd.mul_add_e_f32s(bent[r][t], second[t], sums[r][1]);
            }
        }
        for (r, &[first, second]) in sums.iter().enumerate() {
            products[r * channels + channel] += f64::from(simd.reduce_sum_f32s(first));
            if channel + 1 < channels {
                products[r * channels + channel + 1] += f64::from(simd.reduce_sum_f32s(second));
            }
        }
    }
}

struct Moments<'a> {
    tiles: &'a Tiles,
    filters: View<'a>,
    g: Nonlinearity,
}

impl WithSimd for Moments<'_> {
    type Output = (Matrix, Vec<f64>);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { tiles: Tiles { values, channels, samples, tile }, filters, g } = self;
        let (count, channels) = (filters.rows(), *channels);
        let (mut products, mut slopes) = (Matrix::zeros(count, channels), vec![0.0; count]);
        if values.is_empty() {
            return (products, slopes);
        }
        let grouped = count - count % GROUP;
        let groups = (0..grouped).step_by(GROUP).map(|first| first..first + GROUP);
        let groups = groups.chain((grouped..count).map(|first| first..first + 1));
        let mut weights = Vec::with_capacity(count * channels);
        for group in groups.clone() {
            for channel in 0..channels {
                weights.extend(group.clone().map(|row| filters.row(row)[channel] as f32));
            }
        }
        let (vectors, width) = (S::as_simd_f32s(values).0, tile / S::F32_LANES);
        let mut outputs = vec![simd.splat_f32s(0.0); GROUP * width];
        let height = channels.next_multiple_of(2);
        for tile in vectors.chunks_exact(height * width) {
            for group in groups.clone() {
                let entries = group.start * channels..group.end * channels;
                let input = (tile, &weights[entries.clone()]);
                let sums = (&mut products.as_mut_slice()[entries], &mut slopes[group.clone()]);
                if group.len() == GROUP {
                    add_tile::<S, GROUP>(simd, g, input, &mut outputs, sums);
                } else {
                    add_tile::<S, 1>(simd, g, input, &mut outputs, sums);
                }
            }
        }
        let padding = (values.len() / height - samples) as f64;
        let slope_at_zero = if g == Nonlinearity::Cube { 0.0 } else { 1.0 };
        let share = 1.0 / *samples as f64;
        products.scale(share);
        slopes.iter_mut().for_each(|slope| *slope = (*slope - padding * slope_at_zero) * share);
        (products, slopes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;
    use crate::kernels::on_every_path;

    fn exact(g: Nonlinearity, u: f64) -> (f64, f64) {
        let bell = (-u * u / 2.0).exp();
        match g {
            Nonlinearity::Tanh => (u.tanh(), 1.0 - u.tanh().powi(2)),
            Nonlinearity::Cube => (u.powi(3), 3.0 * u * u),
            Nonlinearity::Gauss => (u * bell, (1.0 - u * u) * bell),
        }
    }

    #[test]
    fn every_instruction_set_matches_the_naive_formula() {
        let mut random = Random::new(1);
        for (count, channels, samples) in [(1, 1, 1), (3, 3, 100), (8, 8, 1250), (6, 9, 961)] {
            let z = Matrix::from_fn(channels, samples, |_, _| random.normal());
            let filters = Matrix::from_fn(count, channels, |_, _| random.normal());
            let (outputs, mut tiles) =
                (filters.view().mul(z.view()).unwrap(), Tiles::zeros(channels, samples));
            (0..samples).step_by(700).for_each(|t| tiles.fill(t, z.view().columns(t..t + 700)));
            let close = |x: f64, sum: f64| {
                assert!((x - sum / samples as f64).abs() < 2e-4 * (1.0 + x.abs()), "{x}");
            };
            for g in [Nonlinearity::Tanh, Nonlinearity::Cube, Nonlinearity::Gauss] {
                let paths = on_every_path!(Moments { tiles: &tiles, filters: filters.view(), g });
                for (products, slopes) in paths {
                    for (i, u) in outputs.iter_rows().enumerate() {
                        close(slopes[i], u.iter().map(|&u| exact(g, u).1).sum());
                        for (j, z) in z.iter_rows().enumerate() {
                            let terms = u.iter().zip(z).map(|(&u, z)| exact(g, u).0 * z);
                            close(products[(i, j)], terms.sum());
                        }
                    }
                }
            }
        }
    }
}
