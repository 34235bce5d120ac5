use std::f64::consts::{PI, TAU};

/// Stridh and Sörnmo's model of an f-wave: a sawtooth whose frequency and amplitude swing.
///
/// `-sum over m of 2 / (m pi) * (a + da sin(2 pi fa t)) * sin(m theta)`, where
/// `theta = 2 pi f0 t + (df / ff) sin(2 pi ff t)`. The code follows this formula and the
/// defaults below; neither was checked against the paper.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sawtooth {
    /// The mean frequency `f0`. Default 6.
    pub frequency_hz: f64,
    /// How far the frequency swings, `df`. Default 0.2.
    pub frequency_swing_hz: f64,
    /// How often it swings, `ff`. Default 0.1.
    pub frequency_swing_rate_hz: f64,
    /// The number of harmonics, the fundamental included. Default 5.
    pub harmonics: u8,
    /// The mean amplitude `a`. Default 0.15.
    pub amplitude_mv: f64,
    /// How far the amplitude swings, `da`. Default 0.05.
    pub amplitude_swing_mv: f64,
    /// How often it swings, `fa`. Default 0.08.
    pub amplitude_swing_rate_hz: f64,
}

impl Default for Sawtooth {
    fn default() -> Self {
        Self {
            frequency_hz: 6.0,
            frequency_swing_hz: 0.2,
            frequency_swing_rate_hz: 0.1,
            harmonics: 5,
            amplitude_mv: 0.15,
            amplitude_swing_mv: 0.05,
            amplitude_swing_rate_hz: 0.08,
        }
    }
}

crate::builders!(Sawtooth {
    with_frequency_hz(frequency_hz: f64),
    with_frequency_swing_hz(frequency_swing_hz: f64),
    with_frequency_swing_rate_hz(frequency_swing_rate_hz: f64),
    with_harmonics(harmonics: u8),
    with_amplitude_mv(amplitude_mv: f64),
    with_amplitude_swing_mv(amplitude_swing_mv: f64),
    with_amplitude_swing_rate_hz(amplitude_swing_rate_hz: f64),
});

impl Sawtooth {
    /// The wave in mV at a time in seconds.
    pub fn at(&self, time_s: f64) -> f64 {
        self.advanced(time_s, 0.0)
    }

    /// The wave with `phase` radians added to its angle.
    pub(crate) fn advanced(&self, time: f64, phase: f64) -> f64 {
        let rate = self.frequency_swing_rate_hz;
        let swing = if rate == 0.0 { 0.0 } else { (TAU * rate * time).sin() / rate };
        let angle = TAU * self.frequency_hz * time + self.frequency_swing_hz * swing + phase;
        let amplitude = self.amplitude_mv
            + self.amplitude_swing_mv * (TAU * self.amplitude_swing_rate_hz * time).sin();
        let teeth: f64 = (1..=self.harmonics).map(f64::from).map(|m| (m * angle).sin() / m).sum();
        -2.0 / PI * amplitude * teeth
    }

    /// The RMS over a long time.
    pub(crate) fn rms(&self) -> f64 {
        let teeth: f64 = (1..=self.harmonics).map(|m| 0.5 / f64::from(m).powi(2)).sum();
        let envelope = self.amplitude_mv.powi(2) + 0.5 * self.amplitude_swing_mv.powi(2);
        2.0 / PI * (teeth * envelope).sqrt()
    }
}
