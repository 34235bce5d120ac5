//! The mean course from one QRS complex to the next, and the evidence for a model of it.

use af_linalg::{Cholesky, Matrix, Result, gram, kernels, stats, symmetric_eigen};

use super::algebra::{TINY_POWER, scale_columns};
use super::extent::Extent;
use crate::Beats;
use crate::downsampled::Downsampled;

// Tuned.
/// The cycle keeps this far from the QRS complexes.
const AFTER_QRS_S: f64 = 0.03;
const BEFORE_QRS_S: f64 = 0.02;
/// It lasts as long as this share of the beats do, up to this time.
const LASTING_SHARE: f64 = 0.25;
const LONGEST_S: f64 = 1.2;
/// A shorter one tells nothing.
const SHORTEST_S: f64 = 0.15;
/// The noise of the mean is taken as this many times the variance of its steps,
const NOISE_PER_STEP: f64 = 2.0;
/// plus this share of the variance along the main axis.
const NOISE_FLOOR: f64 = 1e-5;
/// The weight of the misfit in the evidence; 1 would be Student's t as it stands.
const MISFIT_WEIGHT: f64 = 2.0;

// Numerical.
/// The time between the points of a cycle.
pub(super) const STEP_S: f64 = 0.01;
/// Fewer beats give no scatter to judge their mean by.
const FEWEST_BEATS: usize = 3;
/// The steps of the fixed point, and the bounds on its variances, in variances of the noise.
const VARIANCE_STEPS: usize = 4;
const VARIANCES: (f64, f64) = (1e-4, 1e8);
/// The least that a group is taken to use of its degrees of freedom.
const LEAST_FREEDOM: f64 = 1e-9;

/// The beats of the commonest class in a signal.
pub(super) struct BeatTrain<'a> {
    pub(super) signal: &'a Downsampled,
    pub(super) extent: Extent,
    pub(super) times: Vec<f64>,
    /// Of all beats, whatever their class.
    pub(super) all_times: Vec<f64>,
}

impl<'a> BeatTrain<'a> {
    pub(super) fn new(signal: &'a Downsampled, beats: &Beats) -> Self {
        Self {
            signal,
            extent: Extent::of(beats, 0),
            times: beats.of_class(0).map(|beat| beat.time_s).collect(),
            all_times: beats.iter().map(|beat| beat.time_s).collect(),
        }
    }

    pub(super) fn leads(&self) -> usize {
        self.signal.leads.rows()
    }

    /// The time of the last sample.
    pub(super) fn duration(&self) -> f64 {
        (self.signal.leads.cols() - 1) as f64 / self.signal.fs
    }

    /// A lead at any time: Lagrange's cubic through the four nearest samples.
    pub(super) fn value(&self, lead: usize, time: f64) -> f64 {
        let (row, position) = (self.signal.leads.row(lead), time * self.signal.fs);
        let index = (position as usize).clamp(1, row.len() - 3);
        let (t, [a, b, c, d]) = (position - index as f64, [0, 1, 2, 3].map(|k| row[index + k - 1]));
        let linear = c - a / 3.0 - b / 2.0 - d / 6.0;
        let quadratic = (a + c) / 2.0 - b;
        let cubic = (d - a) / 6.0 + (b - c) / 2.0;
        b + t * (linear + t * (quadratic + t * cubic))
    }

    /// The signal from `start` seconds after each beat until the next QRS complex, longest first.
    fn stretches(&self, start: f64) -> Vec<Matrix> {
        let stretch = |&time: &f64| {
            let next =
                self.all_times.get(self.all_times.partition_point(|&other| other <= time))?;
            let length = next + self.extent.qrs_onset - BEFORE_QRS_S - time - start;
            let points = (length.min(LONGEST_S) / STEP_S) as usize;
            let value = |lead, k| self.value(lead, time + start + k as f64 * STEP_S);
            (points > 0 && time + start >= 0.0 && *next <= self.duration())
                .then(|| Matrix::from_fn(self.leads(), points, value))
        };
        let mut stretches: Vec<Matrix> = self.times.iter().filter_map(stretch).collect();
        stretches.sort_by_key(|stretch| std::cmp::Reverse(stretch.cols()));
        stretches
    }
}

pub(super) struct Cycle {
    /// Seconds from the beat.
    pub(super) times: Vec<f64>,
    /// The root of the share of the beats that last so long.
    weights: Vec<f64>,
    /// Principal axes by leads,
    axes: Matrix,
    /// the weighted mean along each,
    mean: Matrix,
    /// and the variance that the scatter of the beats leaves in it.
    noise: Vec<f64>,
}

/// Waveforms over the cycle whose coefficients share one unknown variance.
pub(super) type Group = Vec<Vec<f64>>;

impl Cycle {
    /// `None` if too few beats leave enough time before the next.
    pub(super) fn of(train: &BeatTrain<'_>) -> Result<Option<Self>> {
        let (leads, start) = (train.leads(), train.extent.qrs_end + AFTER_QRS_S);
        let stretches = train.stretches(start);
        let beats = stretches.len() as f64;
        let limiting = ((LASTING_SHARE * beats) as usize).max(FEWEST_BEATS - 1);
        let points = stretches.get(limiting).map_or(0, Matrix::cols);
        if points < (SHORTEST_S / STEP_S).round() as usize {
            return Ok(None);
        }
        // Averaging steps, not levels, keeps wander from making a jump where a short beat ends.
        let (mut mean, mut weights) = (Matrix::zeros(leads, points), vec![1.0; points]);
        let mut scatter = Matrix::zeros(leads, leads);
        for k in 1..points {
            let lasting = &stretches[..stretches.partition_point(|stretch| stretch.cols() > k)];
            let mut steps = Matrix::from_fn(leads, lasting.len(), |lead, beat| {
                lasting[beat][(lead, k)] - lasting[beat][(lead, k - 1)]
            });
            for (mean, steps) in mean.iter_rows_mut().zip(steps.iter_rows()) {
                mean[k] = mean[k - 1] + stats::mean(steps);
            }
            steps.center_rows();
            let count = lasting.len() as f64;
            let share = 1.0 / ((count - 1.0) * points as f64 * beats);
            scatter.add_scaled(share, gram(steps.view()).view())?;
            weights[k] = (count / beats).sqrt();
        }
        mean.center_rows();
        let axes = symmetric_eigen(gram(mean.view()).view())?.vectors;
        let mut mean = axes.view().mul(mean.view())?;
        scale_columns(&mut mean, &weights);

        let scatter = axes.view().mul(scatter.view())?;
        let floor = NOISE_FLOOR * stats::variance(mean.row(0)) + TINY_POWER;
        let noise = |k| NOISE_PER_STEP * kernels::dot(scatter.row(k), axes.row(k)) + floor;
        let noise = (0..leads).map(noise).collect();
        let times = (0..points).map(|k| start + k as f64 * STEP_S).collect();
        Ok(Some(Self { times, weights, axes, mean, noise }))
    }

    /// The log evidence for these waveforms, and the atrial ones' coefficients: leads by waveforms.
    pub(super) fn explain(&self, ventricles: &[Group], atria: &Group) -> Result<(f64, Matrix)> {
        let groups: Vec<&Group> = ventricles.iter().chain([atria]).collect();
        let model = Regression::new(&groups, &self.weights)?;
        let (mut evidence, mut atrial) = (0.0, Vec::new());
        for (mean, &noise) in self.mean.iter_rows().zip(&self.noise) {
            let (along_axis, coefficients) = model.fit(mean, noise)?;
            evidence += along_axis;
            atrial.push(coefficients[coefficients.len() - atria.len()..].to_vec());
        }
        Ok((evidence, self.axes.view().transposed_mul(Matrix::from_rows(&atrial)?.view())?))
    }
}

/// Bayesian linear regression on groups of waveforms. Each group's prior variance, in variances of
/// the noise, is found by MacKay's fixed point.
struct Regression {
    waveforms: Matrix,
    products: Matrix,
    /// The group of each waveform.
    group_of: Vec<usize>,
    groups: usize,
}

impl Regression {
    fn new(groups: &[&Group], weights: &[f64]) -> Result<Self> {
        let mut waveforms =
            Matrix::from_rows(&groups.iter().copied().flatten().collect::<Vec<_>>())?;
        scale_columns(&mut waveforms, weights);
        Ok(Self {
            products: gram(waveforms.view()),
            waveforms,
            group_of: groups.iter().enumerate().flat_map(|(g, all)| vec![g; all.len()]).collect(),
            groups: groups.len(),
        })
    }

    /// The factor of the coefficients' posterior precision.
    fn posterior(&self, variances: &[f64]) -> Result<Cholesky> {
        let mut precision = self.products.clone();
        for (i, &group) in self.group_of.iter().enumerate() {
            precision[(i, i)] += 1.0 / variances[group];
        }
        Cholesky::new(precision.view())
    }

    /// The log evidence of `y` in noise of this variance, and the likeliest coefficients.
    fn fit(&self, y: &[f64], noise: f64) -> Result<(f64, Vec<f64>)> {
        let right = self.waveforms.view().mul_vector(y)?;
        let mut variances = vec![stats::variance(y) / noise + VARIANCES.0; self.groups];
        for _ in 0..VARIANCE_STEPS {
            let covariance = self.posterior(&variances)?.inverse();
            let fit = covariance.view().mul_vector(&right)?;
            for (group, variance) in variances.iter_mut().enumerate() {
                let members = || (0..fit.len()).filter(|&i| self.group_of[i] == group);
                let freedom: f64 = members().map(|i| 1.0 - covariance[(i, i)] / *variance).sum();
                let energy = members().map(|i| fit[i] * fit[i]).sum::<f64>() / noise;
                *variance = (energy / freedom.max(LEAST_FREEDOM)).clamp(VARIANCES.0, VARIANCES.1);
            }
        }
        let posterior = self.posterior(&variances)?;
        let fit = posterior.inverse().view().mul_vector(&right)?;
        let complexity = posterior.log_determinant()
            + self.group_of.iter().map(|&group| variances[group].ln()).sum::<f64>();
        // The noise is known only roughly, so a misfit counts as in Student's t.
        let squares = (kernels::dot(y, y) - kernels::dot(&fit, &right)).max(0.0) / noise;
        let points = y.len() as f64;
        let misfit = MISFIT_WEIGHT * points * (1.0 + squares / points).ln();
        Ok((-0.5 * (complexity + misfit), fit))
    }
}
