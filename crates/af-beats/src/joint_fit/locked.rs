//! Atrial activity that is locked to the beats, which a template would swallow: flutter, and P waves.

use std::f64::consts::TAU;

use af_linalg::{
    Cholesky, Matrix, Result, View, generalized_eigen, gram, kernels, stats, symmetric_eigen,
};

use super::spline::Extent;
use super::{Slow, class_of};
use crate::Beats;

/// The power of the mean wave before the QRS, over what chance leaves, above which it is real.
const LEAST_LOCKED_SCORE: f64 = 15.0;
/// The mean cosine of the beats' intervals, in periods, above which a frequency may be flutter's.
const LEAST_LOCKING: f64 = 0.55;
/// The harmonics of flutter fall with this power of their number.
const HARMONIC_DECAY: f64 = 1.4;
/// The cycle keeps this far from the QRS complexes.
const AFTER_QRS_S: f64 = 0.03;
const BEFORE_QRS_S: f64 = 0.02;
/// The time from QRS end to T end at 60 beats a minute; it goes with the cube root of the interval.
const JT_S: f64 = 0.33;
/// The widths of the bumps that draw a T wave's body and its detail.
const T_BODY_S: f64 = 0.06;
const T_DETAIL_S: f64 = 0.028;
/// The log evidence that flutter must win by at slow rates, where sinus rhythm is far commoner
/// and real flutter is plain to see.
const SLOW_MARGIN: f64 = 100.0;
const VARIANCE_ROUNDS: usize = 5;

const STEP_S: f64 = 0.01;
const HARMONICS: usize = 5;

/// The atrial activity that keeps step with the beats.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Locked {
    /// None, as in fibrillation.
    Nothing,
    /// One wave before each QRS complex, as in sinus rhythm.
    PWaves,
    /// A periodic wave, of which every so many conduct.
    Flutter {
        /// Its fundamental frequency.
        frequency_hz: f64,
    },
}

impl Locked {
    /// Looks at the mean course between the beats of `x`, which has one row per lead.
    pub fn find(x: View<'_>, beats: &Beats) -> crate::Result<Self> {
        if beats.is_empty() {
            return Ok(Self::Nothing);
        }
        let slow = Slow::new(x, beats.fs())?;
        Ok(Rhythm::new(slow.x.view(), slow.fs, beats).locked()?.0)
    }
}

/// The beats of the commonest class, in a signal with one row per lead.
pub(super) struct Rhythm<'a> {
    x: View<'a>,
    fs: f64,
    extent: Extent,
    times: Vec<f64>,
    /// Of all beats, whatever their class.
    all_times: Vec<f64>,
}

/// A periodic wave that keeps step with the beats.
#[derive(Debug)]
struct Flutter {
    frequency: f64,
    /// Leads by the cosine and sine of each harmonic.
    coefficients: Matrix,
}

/// The mean course from one QRS complex to the next.
struct Cycle {
    /// Seconds from the beat.
    times: Vec<f64>,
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
type Group = Vec<Vec<f64>>;

fn harmonics(phase: f64) -> impl Iterator<Item = f64> {
    (1..=HARMONICS).flat_map(move |m| {
        let (sine, cosine) = (TAU * m as f64 * phase).sin_cos();
        [cosine, sine].map(|value| value * (m as f64).powf(-HARMONIC_DECAY))
    })
}

/// The cubic through the four nearest samples.
fn interpolate(row: &[f64], position: f64) -> f64 {
    let index = (position as usize).clamp(1, row.len() - 3);
    let (t, [a, b, c, d]) = (position - index as f64, [0, 1, 2, 3].map(|k| row[index + k - 1]));
    b + t
        * ((c - a / 3.0 - b / 2.0 - d / 6.0)
            + t * ((a + c) / 2.0 - b + t * ((d - a) / 6.0 + (b - c) / 2.0)))
}

impl<'a> Rhythm<'a> {
    pub(super) fn new(x: View<'a>, fs: f64, beats: &Beats) -> Self {
        let (times, extent) = class_of(beats, 0);
        Self { x, fs, extent, times, all_times: beats.iter().map(|beat| beat.time_s).collect() }
    }

    /// What is locked to the beats, with its wave if it is flutter.
    pub(super) fn locked(&self) -> Result<(Locked, Option<Matrix>)> {
        let score = self.p_wave_score()?;
        if score < LEAST_LOCKED_SCORE {
            return Ok((Locked::Nothing, None));
        }
        let Some(flutter) = self.flutter()? else { return Ok((Locked::PWaves, None)) };
        let wave = flutter.wave(&self.times, self.x.cols(), self.fs)?;
        Ok((Locked::Flutter { frequency_hz: flutter.frequency }, Some(wave)))
    }

    fn sample(&self, lead: usize, time: f64) -> f64 {
        interpolate(self.x.row(lead), time * self.fs)
    }

    fn duration(&self) -> f64 {
        (self.x.cols() - 1) as f64 / self.fs
    }

    /// The flutter frequencies of whose period most intervals between beats are a multiple.
    fn locked_frequencies(&self) -> Vec<f64> {
        let intervals: Vec<f64> = self.times.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let locking = |f: f64| {
            intervals.iter().map(|rr| (TAU * f * rr).cos()).sum::<f64>() / intervals.len() as f64
        };
        let scan: Vec<(f64, f64)> =
            (320..=600).step_by(2).map(|k| f64::from(k) / 100.0).map(|f| (f, locking(f))).collect();
        let peaks = scan
            .windows(3)
            .filter(|w| w[1].1 > LEAST_LOCKING && w[1].1 >= w[0].1 && w[1].1 > w[2].1);
        peaks
            .map(|w| w[1].0 + 0.01 * (w[0].1 - w[2].1) / (w[0].1 - 2.0 * w[1].1 + w[2].1))
            .collect()
    }

    fn cycle(&self) -> Result<Option<Cycle>> {
        let (leads, start) = (self.x.rows(), self.extent.qrs_end + AFTER_QRS_S);
        let stretch = |&time: &f64| {
            let next =
                self.all_times.get(self.all_times.partition_point(|&other| other <= time))?;
            let count = ((next + self.extent.qrs_onset - BEFORE_QRS_S - time - start).min(1.2)
                / STEP_S) as usize;
            (count > 0 && time + start >= 0.0 && *next <= self.duration()).then(|| {
                Matrix::from_fn(leads, count, |lead, k| {
                    self.sample(lead, time + start + k as f64 * STEP_S)
                })
            })
        };
        let mut stretches: Vec<Matrix> = self.times.iter().filter_map(stretch).collect();
        stretches.sort_by_key(|stretch| std::cmp::Reverse(stretch.cols()));
        let Some(length) = stretches
            .get((stretches.len() / 4).max(2))
            .map(Matrix::cols)
            .filter(|&length| length >= 15)
        else {
            return Ok(None);
        };
        // Averaging steps, not levels, keeps wander from making a jump where a short beat ends.
        let (mut mean, mut counts) =
            (Matrix::zeros(leads, length), vec![stretches.len() as f64; length]);
        let mut scatter = Matrix::zeros(leads, leads);
        for k in 1..length {
            let lasting = &stretches[..stretches.partition_point(|stretch| stretch.cols() > k)];
            let mut steps = Matrix::from_fn(leads, lasting.len(), |lead, beat| {
                lasting[beat][(lead, k)] - lasting[beat][(lead, k - 1)]
            });
            (0..leads).for_each(|lead| {
                mean[(lead, k)] = mean[(lead, k - 1)] + stats::mean(steps.row(lead))
            });
            steps.center_rows();
            counts[k] = lasting.len() as f64;
            scatter.add_scaled(
                1.0 / ((counts[k] - 1.0) * length as f64 * counts[0]),
                gram(steps.view()).view(),
            )?;
        }
        mean.center_rows();
        let weights: Vec<f64> = counts.iter().map(|count| (count / counts[0]).sqrt()).collect();
        let axes = symmetric_eigen(gram(mean.view()).view())?.vectors;
        let mut mean = axes.view().mul(mean.view())?;
        mean.iter_rows_mut().for_each(|row| {
            row.iter_mut().zip(&weights).for_each(|(value, weight)| *value *= weight)
        });
        let spread = axes.view().mul(scatter.view())?;
        let floor = 1e-5 * stats::variance(mean.row(0)) + f64::MIN_POSITIVE.sqrt();
        let noise =
            (0..leads).map(|k| 2.0 * kernels::dot(spread.row(k), axes.row(k)) + floor).collect();
        Ok(Some(Cycle {
            times: (0..length).map(|k| start + k as f64 * STEP_S).collect(),
            weights,
            axes,
            mean,
            noise,
        }))
    }

    /// The flutter wave, if one explains the cycle better than a P wave does.
    fn flutter(&self) -> Result<Option<Flutter>> {
        let frequencies = self.locked_frequencies();
        if frequencies.is_empty() {
            return Ok(None);
        }
        let Some(cycle) = self.cycle()? else { return Ok(None) };
        let interval = stats::median(self.all_times.windows(2).map(|pair| pair[1] - pair[0]));
        let (start, end) = (cycle.times[0], cycle.times[cycle.times.len() - 1]);
        // Flutter hides the end of the T wave, so here it comes from the rate.
        let t_end = self.extent.qrs_end + JT_S * interval.cbrt();
        let t_wave = |width: f64| {
            cycle.bumps(start - width, t_end + 0.1, width, |centre| {
                (1.0 + ((centre + width - t_end) / 0.03).exp()).recip()
            })
        };
        let level = vec![
            vec![1.0; cycle.times.len()],
            cycle.times.iter().map(|time| 2.0 * time - start - end).collect(),
        ];
        let ventricles = [level, t_wave(T_BODY_S), t_wave(T_DETAIL_S)];
        let p_wave = cycle
            .bumps(end - 0.22, end + 0.01, 0.016, |centre| ((centre - end + 0.26) / 0.1).min(1.0));
        let mut best = (
            cycle.explain(&ventricles, p_wave)?.0
                + SLOW_MARGIN * ((interval - 0.55) / 0.3).clamp(0.0, 1.0),
            None,
        );
        for frequency in frequencies {
            let by_time: Vec<Vec<f64>> =
                cycle.times.iter().map(|time| harmonics(frequency * time).collect()).collect();
            let periodic = Matrix::from_rows(&by_time)?
                .transposed()
                .iter_rows()
                .map(<[f64]>::to_vec)
                .collect();
            let (evidence, coefficients) = cycle.explain(&ventricles, periodic)?;
            if evidence > best.0 {
                best = (evidence, Some(Flutter { frequency, coefficients }));
            }
        }
        Ok(best.1)
    }

    /// How far the mean wave before the QRS complex stands above what chance leaves in a mean.
    fn p_wave_score(&self) -> Result<f64> {
        const POINTS: usize = 22;
        let (leads, last) = (self.x.rows(), self.extent.qrs_onset - 0.02);
        let first = last - (POINTS + 1) as f64 * STEP_S;
        let inside = self
            .times
            .iter()
            .filter(|&time| time + first - 0.02 >= 0.0 && time + last <= self.duration());
        // The curvature over 40 ms is blind to wander and to the tail of a T wave.
        let curvature = |time: &f64| {
            Matrix::from_fn(leads, POINTS - 4, |lead, k| {
                let at = |shift: f64| {
                    self.sample(lead, time + first + 0.035 + k as f64 * STEP_S + shift)
                };
                2.0 * at(0.0) - at(-0.03) - at(0.03)
            })
        };
        let waves: Vec<Matrix> = inside.map(curvature).collect();
        if waves.len() < 3 {
            return Ok(0.0);
        }
        let (mut mean, mut scatter) =
            (Matrix::zeros(leads, POINTS - 4), Matrix::zeros(leads, leads));
        waves.iter().try_for_each(|wave| mean.add_scaled(1.0 / waves.len() as f64, wave.view()))?;
        for mut wave in waves.iter().cloned() {
            wave.add_scaled(-1.0, mean.view())?;
            scatter.add_scaled(
                1.0 / (waves.len() * (waves.len() - 1)) as f64,
                gram(wave.view()).view(),
            )?;
        }
        let ridge = 0.02 * scatter.trace() / leads as f64 + f64::MIN_POSITIVE.sqrt();
        (0..leads).for_each(|lead| scatter[(lead, lead)] += ridge);
        Ok(generalized_eigen(gram(mean.view()).view(), scatter.view())?.values[0])
    }
}

impl Cycle {
    /// Gaussian bumps of one width, side by side.
    fn bumps(&self, from: f64, to: f64, width: f64, height: impl Fn(f64) -> f64) -> Group {
        let centres =
            (0..).map(|k| from + 1.3 * width * f64::from(k)).take_while(|&centre| centre < to);
        let bump = |centre: f64| {
            self.times
                .iter()
                .map(|time| height(centre) * (-0.5 * ((time - centre) / width).powi(2)).exp())
                .collect()
        };
        centres.map(bump).collect()
    }

    /// The log evidence for these waveforms, and the atrial ones' coefficients in each lead.
    ///
    /// Along each axis each group has its own variance, found by MacKay's fixed point.
    fn explain(&self, ventricles: &[Group], atria: Group) -> Result<(f64, Matrix)> {
        let groups: Vec<&Group> = ventricles.iter().chain([&atria]).collect();
        let group_of: Vec<usize> =
            groups.iter().enumerate().flat_map(|(g, group)| vec![g; group.len()]).collect();
        let mut shapes = Matrix::from_rows(&groups.iter().copied().flatten().collect::<Vec<_>>())?;
        shapes.iter_rows_mut().for_each(|row| {
            row.iter_mut().zip(&self.weights).for_each(|(value, weight)| *value *= weight)
        });
        let (products, size) = (gram(shapes.view()), shapes.rows());
        let (mut evidence, mut found) = (0.0, Vec::new());
        for (mean, &noise) in self.mean.iter_rows().zip(&self.noise) {
            let right = shapes.view().mul_vector(mean)?;
            let mut variances = vec![stats::variance(mean) / noise + 1e-3; groups.len()];
            let rounds = VARIANCE_ROUNDS;
            for round in 0..rounds {
                let mut normal = products.clone();
                (0..size).for_each(|i| normal[(i, i)] += 1.0 / variances[group_of[i]]);
                let factor = Cholesky::new(normal.view())?;
                let posterior = factor.inverse();
                let fit = posterior.view().mul_vector(&right)?;
                if round + 1 == rounds {
                    let volume = factor.log_determinant()
                        + group_of.iter().map(|&g| variances[g].ln()).sum::<f64>();
                    // The noise is known only roughly, so a misfit counts as in Student's t.
                    let (misfit, points) = (
                        (kernels::dot(mean, mean) - kernels::dot(&fit, &right)) / noise,
                        mean.len() as f64,
                    );
                    evidence -=
                        0.5 * (volume + 2.0 * points * (1.0 + misfit.max(0.0) / points).ln());
                    found.push(fit[size - atria.len()..].to_vec());
                }
                for (g, variance) in variances.iter_mut().enumerate() {
                    let members = || (0..size).filter(|&i| group_of[i] == g);
                    let used: f64 = members().map(|i| 1.0 - posterior[(i, i)] / *variance).sum();
                    *variance =
                        (members().map(|i| fit[i] * fit[i]).sum::<f64>() / noise / used.max(1e-9))
                            .clamp(1e-4, 1e8);
                }
            }
        }
        Ok((evidence, self.axes.view().transposed_mul(Matrix::from_rows(&found)?.view())?))
    }
}

impl Flutter {
    /// The wave over `length` samples, one row per lead, with a whole number of periods between beats.
    fn wave(&self, times: &[f64], length: usize, fs: f64) -> Result<Matrix> {
        let phase = |time: f64| {
            let next = times.partition_point(|&beat| beat <= time);
            let (previous, following) =
                (times[next.saturating_sub(1)], times[next.min(times.len() - 1)]);
            let interval = following - previous;
            let frequency = if interval > 0.0 {
                (self.frequency * interval).round() / interval
            } else {
                self.frequency
            };
            frequency * (time - previous)
        };
        let values = (0..length).flat_map(|t| harmonics(phase(t as f64 / fs))).collect();
        self.coefficients
            .view()
            .mul_transposed(Matrix::from_vec(length, 2 * HARMONICS, values)?.view())
    }
}
