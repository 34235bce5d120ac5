//! Analogue prototypes, mapped to second-order sections by the bilinear transform.

use std::f64::consts::PI;

use crate::filter::Section;
use crate::{Complex, Error, Filter, Result, require};

/// The analogue frequency that the bilinear transform maps to `frequency`.
fn prewarp(frequency: f64, fs: f64) -> Result<f64> {
    if frequency > 0.0 && frequency < fs / 2.0 && fs.is_finite() {
        Ok((PI * frequency / fs).tan())
    } else {
        Err(Error::Frequency { frequency, fs })
    }
}

/// One pole of each conjugate pair of the Butterworth prototype; an odd order also has -1.
fn pole_pairs(order: usize) -> Result<impl Iterator<Item = Complex>> {
    require((1..=16).contains(&order), "the order of a filter must be 1 to 16")?;
    let angle = move |k: usize| PI * (2 * k + order + 1) as f64 / (2 * order) as f64;
    Ok((0..order / 2).map(move |k| Complex::from_polar(1.0, angle(k))))
}

/// The section for a ratio of quadratics in s, highest power first.
fn bilinear(numerator: [f64; 3], denominator: [f64; 3]) -> Section {
    let map = |[a, b, c]: [f64; 3]| [a + b + c, 2.0 * (c - a), a - b + c];
    let (b, a) = (map(numerator), map(denominator));
    Section { b: b.map(|value| value / a[0]), a: [a[1] / a[0], a[2] / a[0]] }
}

fn quadratic(pole: Complex) -> [f64; 3] {
    [1.0, -2.0 * pole.re, pole.norm_sqr()]
}

fn one_sided(order: usize, cutoff: f64, fs: f64, high: bool) -> Result<Filter> {
    let w = prewarp(cutoff, fs)?;
    let numerator = if high { [1.0, 0.0, 0.0] } else { [0.0, 0.0, w * w] };
    let mut sections: Vec<Section> =
        pole_pairs(order)?.map(|pole| bilinear(numerator, quadratic(pole * w))).collect();
    if order % 2 == 1 {
        let b = if high { [1.0, -1.0, 0.0] } else { [w, w, 0.0] };
        sections.push(Section { b: b.map(|v| v / (1.0 + w)), a: [(w - 1.0) / (1.0 + w), 0.0] });
    }
    Ok(Filter { sections })
}

impl Filter {
    /// A Butterworth low-pass. Frequencies are in Hz.
    pub fn lowpass(order: usize, cutoff: f64, fs: f64) -> Result<Self> {
        one_sided(order, cutoff, fs, false)
    }

    /// A Butterworth high-pass. Frequencies are in Hz.
    pub fn highpass(order: usize, cutoff: f64, fs: f64) -> Result<Self> {
        one_sided(order, cutoff, fs, true)
    }

    /// A Butterworth band-pass with `order` poles at each edge. Frequencies are in Hz.
    pub fn bandpass(order: usize, low: f64, high: f64, fs: f64) -> Result<Self> {
        let (low, high) = (prewarp(low, fs)?, prewarp(high, fs)?);
        require(low < high, "the lower edge of a band must lie below the upper one")?;
        let (width, centre_squared) = (high - low, low * high);
        let mut sections = Vec::with_capacity(order.min(16));
        for pole in pole_pairs(order)? {
            let half = pole * width / 2.0;
            let root = (half * half - centre_squared).sqrt();
            sections.extend(
                [half + root, half - root].map(|p| bilinear([0.0, width, 0.0], quadratic(p))),
            );
        }
        if order % 2 == 1 {
            sections.push(bilinear([0.0, width, 0.0], [1.0, width, centre_squared]));
        }
        Ok(Self { sections })
    }

    /// A notch at `frequency` Hz that is `frequency / quality` wide at -3 dB.
    pub fn notch(frequency: f64, quality: f64, fs: f64) -> Result<Self> {
        prewarp(frequency, fs)?;
        let gain = 1.0 / (1.0 + prewarp(frequency / quality, fs)?);
        let middle = -2.0 * gain * (2.0 * PI * frequency / fs).cos();
        Ok(Self {
            sections: vec![Section { b: [gain, middle, gain], a: [middle, 2.0 * gain - 1.0] }],
        })
    }
}
