//! Logistic regression with weighted examples, by Newton's method.

use af_linalg::{Cholesky, Matrix, View, kernels, stats};

use crate::Result;

/// The penalty on the squared weights of features that are scaled to unit variance.
const RIDGE: f64 = 1.0;
const STEPS: usize = 12;

pub(crate) struct Example {
    pub(crate) features: Vec<f64>,
    pub(crate) is_positive: bool,
    pub(crate) weight: f64,
}

/// The weight of each feature. One without variance is the constant, and bears no penalty.
pub(crate) fn fit(examples: &[Example]) -> Result<Vec<f64>> {
    let count = examples.first().ok_or("there is nothing to fit on")?.features.len();
    let variance =
        |k| stats::variance(&examples.iter().map(|it| it.features[k]).collect::<Vec<_>>());
    let penalties: Vec<f64> = (0..count).map(|k| RIDGE * variance(k) + 1e-9).collect();
    let mut weights = vec![0.0; count];
    for _ in 0..STEPS {
        let mut curvature = Matrix::from_fn(count, count, |j, k| f64::from(j == k) * penalties[k]);
        let mut slope: Vec<f64> = weights.iter().zip(&penalties).map(|(w, p)| -w * p).collect();
        for Example { features, is_positive, weight } in examples {
            let p = 1.0 / (1.0 + (-kernels::dot(&weights, features)).exp());
            kernels::add_scaled(&mut slope, weight * (f64::from(*is_positive) - p), features);
            for (row, own) in curvature.iter_rows_mut().zip(features) {
                kernels::add_scaled(row, weight * p * (1.0 - p) * own, features);
            }
        }
        let step = Cholesky::new(curvature.view())?.solve(View::new(&slope, count, 1)?)?;
        kernels::add_scaled(&mut weights, 1.0, step.as_slice());
    }
    Ok(weights)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weights_of_a_logistic_law_are_found() {
        let mut random = af_linalg::Random::new(1);
        let example = |_| {
            let x = random.normal();
            let is_positive = random.uniform(0.0, 1.0) < 1.0 / (1.0 + (1.0 - 2.0 * x).exp());
            Example { features: vec![1.0, x], is_positive, weight: 1.0 }
        };
        let weights = fit(&(0..20_000).map(example).collect::<Vec<_>>()).unwrap();
        assert!((weights[0] + 1.0).abs() < 0.1 && (weights[1] - 2.0).abs() < 0.1, "{weights:?}");
    }
}
