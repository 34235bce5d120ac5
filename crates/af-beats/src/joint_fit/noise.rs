//! Estimates the noise of the background where the atria are silent: wander below their band, and
//! muscle above. Both are carried into the band by their usual spectra:
//!
//! ```text
//! N(f) = wander_level(f) N_wander + muscle_level(f) N_muscle
//! ```

use std::ops::Range;

use af_linalg::{Cholesky, Matrix, Result, View, kernels};

use super::algebra::{TINY_POWER, add_to_diagonal, mean_power};
use super::passband::Passband;
use super::spectra::Spectra;

// Tuned.
/// Wander is learnt in this band, and falls with this power of the frequency.
pub(super) const WANDER_BAND_HZ: (f64, f64) = (1.3, 2.9);
const WANDER_SLOPE: f64 = 2.3;
/// Muscle noise is learnt from here up to where the low-pass sets in. Under an earlier
/// low-pass the band moves down with it.
pub(super) const MUSCLE_BAND_HZ: (f64, f64) = (18.0, 30.0);
/// Its level is flat at high frequencies, and twice as high at this one.
const MUSCLE_CORNER_HZ: f64 = 2.0;
/// Neither level rises further below this.
const LEVEL_OFF_HZ: f64 = 1.0;
const WANDER_SHARES: Shares = Shares { as_seen: 0.66, per_electrode: 0.2 };
const MUSCLE_SHARES: Shares = Shares { as_seen: 0.12, per_electrode: 0.38 };

// Numerical.
/// Where the level of wander is 1. Any frequency gives the same estimate.
const WANDER_REFERENCE_HZ: f64 = 3.0;
/// The fit of the electrodes' powers starts as if this many made up a lead, and takes so many steps.
const ELECTRODES_PER_LEAD: f64 = 1.5;
const ELECTRODE_STEPS: usize = 6;
/// The share of the mean power that each lead has besides its electrodes'.
const ELECTRODE_RIDGE: f64 = 1e-6;

/// How much of a noise is taken as it was seen, and how much as independent per electrode. The
/// f-waves' harmonics reach the muscle's band, and only the second form is blind to them.
struct Shares {
    as_seen: f64,
    per_electrode: f64,
}

/// Covariances over the leads of one bin of [`Spectra`], where the level is 1.
pub(super) struct Noise {
    wander: Matrix,
    muscle: Matrix,
    /// The two levels in each bin.
    levels: [Vec<f64>; 2],
}

pub(super) fn wander_level(hz: f64) -> f64 {
    (hz.max(LEVEL_OFF_HZ) / WANDER_REFERENCE_HZ).powf(-WANDER_SLOPE)
}

fn muscle_level(hz: f64) -> f64 {
    1.0 + MUSCLE_CORNER_HZ / hz.max(LEVEL_OFF_HZ)
}

/// Where muscle noise can be read.
pub(super) fn muscle_band(passband: Passband) -> (f64, f64) {
    let top = MUSCLE_BAND_HZ.1.min(passband.top_hz);
    (top * MUSCLE_BAND_HZ.0 / MUSCLE_BAND_HZ.1, top)
}

impl Noise {
    pub(super) fn estimate(
        spectra: &Spectra,
        electrodes: View<'_>,
        passband: Passband,
    ) -> Result<Self> {
        // What a high-pass has left is taken as it is: more would shrink the f-waves a second time.
        let bins = spectra.bins(WANDER_BAND_HZ);
        let weights: Vec<f64> =
            spectra.frequencies(&bins).map(|hz| 1.0 / wander_level(hz)).collect();
        let wander = spectra.covariance(&bins, &weights);
        let muscle = spectra.covariance(&spectra.bins(muscle_band(passband)), &[]);
        let all = spectra.bins((0.0, f64::INFINITY));
        Ok(Self {
            wander: WANDER_SHARES.of(wander, electrodes)?,
            muscle: MUSCLE_SHARES.of(muscle, electrodes)?,
            levels: [wander_level, muscle_level]
                .map(|it| spectra.frequencies(&all).map(it).collect()),
        })
    }

    /// What [`Spectra::covariance`] would give for the noise alone.
    pub(super) fn covariance(&self, bins: &Range<usize>, weights: &[f64]) -> Result<Matrix> {
        let mean =
            |level: &[f64]| kernels::dot(&level[bins.clone()], weights) / bins.len().max(1) as f64;
        let mut covariance = self.wander.clone();
        covariance.scale(mean(&self.levels[0]));
        covariance.add_scaled(mean(&self.levels[1]), self.muscle.view())?;
        Ok(covariance)
    }

    /// The noise's power through spatial filters: filters by bins.
    pub(super) fn powers(&self, filters: &Matrix, bins: &Range<usize>) -> Result<Matrix> {
        let mut powers = Matrix::zeros(filters.rows(), bins.len());
        for (covariance, level) in [&self.wander, &self.muscle].into_iter().zip(&self.levels) {
            let products = filters.view().mul(covariance.view())?;
            for (k, powers) in powers.iter_rows_mut().enumerate() {
                let power = kernels::dot(products.row(k), filters.row(k));
                kernels::add_scaled(powers, power, &level[bins.clone()]);
            }
        }
        Ok(powers)
    }
}

impl Shares {
    fn of(&self, mut seen: Matrix, electrodes: View<'_>) -> Result<Matrix> {
        let independent = per_electrode(&seen, electrodes)?;
        seen.scale(self.as_seen);
        seen.add_scaled(self.per_electrode, independent.view())?;
        Ok(seen)
    }
}

/// The likeliest covariance `Eᵀ diag(p) E` of noise that is independent from one electrode to the
/// next. Each step scales a power `p` by the root of what is seen of it over what the model expects.
fn per_electrode(seen: &Matrix, electrodes: View<'_>) -> Result<Matrix> {
    let floor = ELECTRODE_RIDGE * mean_power(seen) + TINY_POWER;
    let model = |powers: &[f64]| {
        let scaled = Matrix::from_fn(powers.len(), seen.rows(), |e, lead| {
            powers[e] * electrodes.row(e)[lead]
        });
        let mut model = electrodes.transposed_mul(scaled.view())?;
        add_to_diagonal(&mut model, floor);
        Ok(model)
    };
    let mut powers = vec![mean_power(seen) / ELECTRODES_PER_LEAD; electrodes.rows()];
    for _ in 0..ELECTRODE_STEPS {
        let filters = electrodes.mul(Cholesky::new(model(&powers)?.view())?.inverse().view())?;
        let filtered = filters.view().mul(seen.view())?;
        for (e, power) in powers.iter_mut().enumerate() {
            let ratio = kernels::dot(filtered.row(e), filters.row(e))
                / kernels::dot(electrodes.row(e), filters.row(e));
            *power *= ratio.max(0.0).sqrt();
        }
    }
    model(&powers)
}
