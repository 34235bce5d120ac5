//! Steady lines: hum other than the mains, and the mains' harmonics where sampling has folded them.
//!
//! The constants were set on the public records and on copies with added lines.

use std::f64::consts::TAU;

use af_dsp::{Complex, Welch, phasor};
use af_linalg::{Matrix, View, kernels, stats};

use crate::Result;

/// A line is sought between these. Below, it cannot be told from flutter; above, it does no harm.
const SOUGHT_HZ: (f64, f64) = (13.0, 45.0);
/// It has this many times the power of anything from so near to so far. That spares the harmonics
/// of flutter and of a regular heart, which have neighbours like them.
const TOWERING: f64 = 6.0;
const NEIGHBOURS_HZ: (f64, f64) = (1.25, 7.0);
/// A series of lines has its fundamental here, with at least this share of any harmonic's power.
const FUNDAMENTAL_HZ: (f64, f64) = (2.5, 12.0);
const FUNDAMENTAL_SHARE: f64 = 0.3;
const MOST_LINES: usize = 4;
/// Most records have no line, which a look at this rate or a little above shows for less. Aliases
/// raise the floor there, so this share of the usual ratio calls for a closer look.
const GLANCE_HZ: f64 = 120.0;
const GLANCE_SHARE: f64 = 0.5;
const SPECTRUM_WINDOW_S: f64 = 2.0;
/// The size and phase of a line above the atrial band are followed at this pace.
const FOLLOWING_S: f64 = 1.5;

/// The mains' harmonics that are tried, and the lowest frequency at which one matters.
const HARMONICS: u32 = 15;
const LOWEST_HZ: f64 = 2.0;
/// A folded harmonic has this many times the median power at these distances from it.
const STANDING_OUT: f64 = 6.0;
const BESIDE_HZ: [f64; 8] = [-0.8, -0.6, -0.4, -0.25, 0.25, 0.4, 0.6, 0.8];
/// The other lines of flutter, seen from its first, second or third harmonic.
const SERIES: [f64; 3] = [2.0, 1.0 / 2.0, 1.0 / 3.0];

/// Lines are fitted to the changes over this time, which are blind to wander.
const LAG_S: f64 = 0.008;
/// The ventricles are quiet where the power over this time is low.
const QUIET_S: f64 = 0.08;
/// A frequency is refined within this reach, in so many steps to either side.
const REFINING: (f64, i32) = (0.3, 12);

/// The mains as it was before the notch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hum {
    hz: f64,
    /// The sum over the leads of its squared amplitude.
    power: f64,
}

impl Hum {
    /// `None` if no harmonic can fold to where it matters, as with 50 Hz sampled at 500 Hz.
    pub(super) fn measure(x: View<'_>, fs: f64, nominal_hz: f64) -> Option<Self> {
        folded_harmonics(nominal_hz, fs).next()?;
        let changes = Changes::of(x, fs);
        let hz = changes.refined(nominal_hz);
        Some(Self { hz, power: changes.power(hz) })
    }
}

fn folded_harmonics(hz: f64, fs: f64) -> impl Iterator<Item = f64> {
    let folded = move |k: u32| (f64::from(k) * hz - fs * (f64::from(k) * hz / fs).round()).abs();
    let top = SOUGHT_HZ.1.min(0.49 * fs);
    (2..=HARMONICS).map(folded).filter(move |hz| (LOWEST_HZ..top).contains(hz))
}

/// Takes the lines out of conditioned leads, and returns their frequencies.
pub(super) fn remove(x: &mut Matrix, fs: f64, hum: Option<Hum>) -> Result<Vec<f64>> {
    let (glance, glance_fs) = super::coarse(x.view(), fs, GLANCE_HZ);
    let hint = Changes::of(glance.view(), glance_fs).towering_line(GLANCE_SHARE * TOWERING)?;
    if hint.is_none() && hum.is_none() {
        return Ok(Vec::new());
    }
    let (mut removed, mut changes) = (Vec::new(), Changes::of(x.view(), fs));
    while removed.len() < MOST_LINES {
        let Some(line) = changes.towering_line(TOWERING)? else { break };
        let hz = changes.refined(line);
        if changes.has_fundamental(hz) {
            break;
        }
        // A strong line hides where the ventricles are quiet, until most of it has gone.
        for _ in 0..2 {
            changes.subtract(x, hz, Some((FOLLOWING_S * fs) as usize));
            changes = Changes::of(x.view(), fs);
        }
        removed.push(hz);
    }
    let Some(hum) = hum else { return Ok(removed) };
    for hz in folded_harmonics(hum.hz, fs) {
        // Flutter at the same frequency is one of a series, and may outweigh the mains.
        let in_series = || {
            let others = SERIES.into_iter().map(|ratio| ratio * hz);
            others.filter(|&other| other > LOWEST_HZ).any(|other| changes.stands_out(other))
        };
        if changes.stands_out(hz) && changes.power(hz) < hum.power && !in_series() {
            changes.subtract(x, hz, None);
            changes = Changes::of(x.view(), fs);
            removed.push(hz);
        }
    }
    Ok(removed)
}

/// The changes of each lead over a short lag, weighed by how quiet the ventricles are.
struct Changes {
    weighted: Matrix,
    weights: Vec<f64>,
    lag: usize,
    fs: f64,
}

impl Changes {
    fn of(x: View<'_>, fs: f64) -> Self {
        let lag = ((LAG_S * fs) as usize).max(1);
        let mut weighted = x.columns(lag..x.cols()).to_matrix();
        let mut energy = vec![0.0; weighted.cols() + 1];
        for (row, earlier) in weighted.iter_rows_mut().zip(x.iter_rows()) {
            kernels::add_scaled(row, -1.0, earlier);
            energy[1..].iter_mut().zip(&*row).for_each(|(sum, value)| *sum += value * value);
        }
        (1..energy.len()).for_each(|t| energy[t] += energy[t - 1]);
        let (reach, count) = ((0.5 * QUIET_S * fs) as usize, weighted.cols());
        let near = |t: usize| energy[(t + reach + 1).min(count)] - energy[t.saturating_sub(reach)];
        let usual = stats::median((0..count).step_by(reach).map(near)) + f64::MIN_POSITIVE;
        let weights: Vec<f64> = (0..count).map(|t| (usual / near(t).max(usual)).powi(2)).collect();
        for row in weighted.iter_rows_mut() {
            row.iter_mut().zip(&weights).for_each(|(value, weight)| *value *= weight);
        }
        Self { weighted, weights, lag, fs }
    }

    /// The strongest line that has `ratio` times the power of anything in its neighbourhood.
    fn towering_line(&self, ratio: f64) -> Result<Option<f64>> {
        let window = ((SPECTRUM_WINDOW_S * self.fs) as usize).min(self.weights.len());
        let welch = Welch::new(self.fs, window, window.next_power_of_two())?;
        let spectrum = welch.total_spectrum(self.weighted.view());
        let power = spectrum.density();
        let hertz = |bin: usize| bin as f64 * spectrum.resolution();
        let towers = |&bin: &usize| {
            let (hz, (near, far)) = (hertz(bin), NEIGHBOURS_HZ);
            let mut around =
                spectrum.bins(hz - far, hz - near).chain(spectrum.bins(hz + near, hz + far));
            around.all(|other| power[bin] > ratio * power[other])
        };
        let lines = spectrum.bins(SOUGHT_HZ.0, SOUGHT_HZ.1.min(0.48 * self.fs)).filter(towers);
        Ok(lines.max_by(|&a, &b| power[a].total_cmp(&power[b])).map(hertz))
    }

    /// A cosine and a sine over so many samples.
    fn waves(&self, hz: f64, count: usize) -> [Vec<f64>; 2] {
        let (cosine, sine) = phasor(hz / self.fs, count).iter().map(|z| (z.re, z.im)).unzip();
        [cosine, sine]
    }

    /// What taking the changes does to a wave's complex amplitude.
    fn response(&self, hz: f64) -> Complex {
        Complex::from_polar(1.0, TAU * hz * self.lag as f64 / self.fs) - 1.0
    }

    /// The sum over the leads of the squared amplitude at a frequency.
    fn power(&self, hz: f64) -> f64 {
        let waves = self.waves(hz, self.weights.len());
        let products = self
            .weighted
            .iter_rows()
            .flat_map(|lead| waves.iter().map(move |wave| kernels::dot(lead, wave).powi(2)));
        products.sum::<f64>() * (2.0 / kernels::sum(&self.weights)).powi(2)
            / self.response(hz).norm_sqr()
    }

    /// Whether a line may be a harmonic of flutter, which in some leads outdoes its neighbours.
    /// Those of a stimulator stay too, as they tell the verdict what its fundamental is.
    fn has_fundamental(&self, hz: f64) -> bool {
        let fundamentals = (2..).map(|number| hz / f64::from(number));
        let least = FUNDAMENTAL_SHARE * self.power(hz);
        (fundamentals.take_while(|&other| other >= FUNDAMENTAL_HZ.0)).any(|other| {
            other <= FUNDAMENTAL_HZ.1 && self.power(other) > least && self.stands_out(other)
        })
    }

    fn stands_out(&self, hz: f64) -> bool {
        self.power(hz) > STANDING_OUT * stats::median(BESIDE_HZ.map(|step| self.power(hz + step)))
    }

    fn refined(&self, near_hz: f64) -> f64 {
        let (step, count) = (REFINING.0 / f64::from(REFINING.1), REFINING.1);
        let grid: Vec<f64> = (-count..=count).map(|k| near_hz + step * f64::from(k)).collect();
        let powers: Vec<f64> = grid.iter().map(|&hz| self.power(hz)).collect();
        let top = (1..grid.len() - 1).max_by(|&a, &b| powers[a].total_cmp(&powers[b])).unwrap_or(1);
        let (left, right) = (powers[top - 1], powers[top + 1]);
        let vertex = 0.5 * (right - left) / (2.0 * powers[top] - left - right);
        grid[top] + step * if vertex.abs() <= 1.0 { vertex } else { 0.0 }
    }

    /// Fits a line to each lead by weighted least squares, and takes it out of `x`. The fit is
    /// made around every `hop` samples, or else once.
    fn subtract(&self, x: &mut Matrix, hz: f64, hop: Option<usize>) {
        let (length, count) = (x.cols(), self.weights.len());
        let [cosine, sine] = self.waves(hz, length);
        let hops = hop.map_or(0, |hop| (length / hop).max(1));
        for k in 0..=hops {
            // Triangles that add up to 1; with no hops, one that is level.
            let share =
                |t: usize| (1.0 - ((t * hops) as f64 / length as f64 - k as f64).abs()).max(0.0);
            let tapered = |wave: &[f64]| -> Vec<f64> {
                wave.iter().enumerate().map(|(t, value)| value * share(t)).collect()
            };
            let (c, s) = (tapered(&cosine), tapered(&sine));
            let product = |a: &[f64], b: &[f64]| -> f64 {
                (0..count).map(|t| self.weights[t] * a[t] * b[t]).sum()
            };
            let (cc, cs, ss) = (product(&c, &cosine), product(&c, &sine), product(&s, &sine));
            let determinant = cc * ss - cs * cs;
            if !determinant.is_normal() {
                continue;
            }
            for (row, changes) in x.iter_rows_mut().zip(self.weighted.iter_rows()) {
                let (yc, ys) =
                    (kernels::dot(changes, &c[..count]), kernels::dot(changes, &s[..count]));
                let fitted = Complex::new(yc * ss - ys * cs, yc * cs - ys * cc) / determinant;
                let amplitude = fitted / self.response(hz);
                kernels::add_scaled(row, -amplitude.re, &c);
                kernels::add_scaled(row, amplitude.im, &s);
            }
        }
    }
}
