use crate::{Result, Simulated, Simulator, within};

/// What the atria do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rhythm {
    /// f-waves and irregular beats.
    #[default]
    Fibrillation,
    /// Periodic waves, to which the beats are locked.
    Flutter(Conduction),
    /// A P wave before each beat, and no f-waves. A high heart rate makes it sinus tachycardia.
    Sinus,
    /// Stretches of sinus rhythm and of fibrillation in turn, beginning with sinus rhythm.
    Paroxysmal,
}

/// How many flutter waves pass for each beat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Conduction {
    /// Always this many, from 2 to 4.
    Fixed(u8),
    /// Two to four, at random.
    Variable,
    /// Two, each conducted later than the last, until after two to six beats one more is blocked.
    Wenckebach,
}

/// The parameters of a simulated 12-lead ECG.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Simulation {
    /// Picks the patient, the beats and the noise. Default 1.
    pub seed: u64,
    /// The sampling rate in Hz, 50 to 20,000. Default 500.
    pub fs: f64,
    /// The length in seconds, from 0.1 to 31 days. Default 10.
    pub duration_s: f64,
    /// The rhythm. Default fibrillation.
    pub rhythm: Rhythm,
    /// The number of atrial sources, 1 to 3. Default 3.
    pub sources: usize,
    /// The frequency of the f-waves or flutter waves, 2 to 15 Hz. Default 6, and 4.6 in flutter.
    pub frequency_hz: Option<f64>,
    /// The RMS of the f-waves or flutter waves in V1, in mV. Default 0.04, and 0.06 in flutter.
    pub amplitude_mv: Option<f64>,
    /// The mean beats per minute, 20 to 200. Default 80. In flutter the conduction sets the rate,
    /// and the sinus stretches of a paroxysmal rhythm are a fifth slower.
    pub heart_rate_bpm: f64,
    /// The chance that a beat is a wide, early ventricular one, 0 to 0.5. Default 0.
    pub ectopic_share: f64,
    /// The chance that a beat of sinus rhythm is a premature atrial one, 0 to 0.5. Default 0.
    pub premature_share: f64,
    /// Whether a pacemaker drives the ventricles: wide beats after a spike. They follow the P waves
    /// of sinus rhythm, and otherwise come regularly at the heart rate. Default false.
    pub paced: bool,
    /// The RMS of the white noise in each independent lead, in mV. Default 0.005.
    pub noise_mv: f64,
    /// The RMS of the baseline wander in each independent lead, in mV. Default 0.03.
    pub wander_mv: f64,
    /// The frequency of mains hum in Hz. Default none.
    pub mains_hz: Option<f64>,
    /// The typical amplitude of that hum in mV. Default 0.03.
    pub mains_mv: f64,
    /// The mean length of each stretch of a paroxysmal rhythm, in seconds, 2 or more.
    /// Default a quarter of the recording, and at most half an hour.
    pub episode_s: Option<f64>,
}

impl Default for Simulation {
    fn default() -> Self {
        Self {
            seed: 1,
            fs: 500.0,
            duration_s: 10.0,
            rhythm: Rhythm::default(),
            sources: 3,
            frequency_hz: None,
            amplitude_mv: None,
            heart_rate_bpm: 80.0,
            ectopic_share: 0.0,
            premature_share: 0.0,
            paced: false,
            noise_mv: 0.005,
            wander_mv: 0.03,
            mains_hz: None,
            mains_mv: 0.03,
            episode_s: None,
        }
    }
}

crate::builders!(Simulation {
    with_seed(seed: u64),
    with_fs(fs: f64),
    with_duration_s(duration_s: f64),
    with_rhythm(rhythm: Rhythm),
    with_sources(sources: usize),
    with_frequency_hz(frequency_hz: impl Into<Option<f64>>),
    with_amplitude_mv(amplitude_mv: impl Into<Option<f64>>),
    with_heart_rate_bpm(heart_rate_bpm: f64),
    with_ectopic_share(ectopic_share: f64),
    with_premature_share(premature_share: f64),
    with_paced(paced: bool),
    with_noise_mv(noise_mv: f64),
    with_wander_mv(wander_mv: f64),
    with_mains_hz(mains_hz: impl Into<Option<f64>>),
    with_mains_mv(mains_mv: f64),
    with_episode_s(episode_s: impl Into<Option<f64>>),
});

impl Simulation {
    /// Simulates the whole recording.
    pub fn run(&self) -> Result<Simulated> {
        let simulator = self.prepare()?;
        simulator.render(0..simulator.sample_count())
    }

    /// Checks the parameters and draws the patient and the beats, but renders no sample yet.
    pub fn prepare(&self) -> Result<Simulator> {
        const MONTH_S: f64 = 31.0 * 86_400.0;
        within("fs", self.fs, 50.0, 20_000.0)?;
        within("duration_s", self.duration_s, 0.1, MONTH_S)?;
        within("sources", self.sources as f64, 1.0, 3.0)?;
        within("frequency_hz", self.frequency(), 2.0, 15.0)?;
        within("amplitude_mv", self.amplitude(), 0.0, 10.0)?;
        within("heart_rate_bpm", self.heart_rate_bpm, 20.0, 200.0)?;
        within("ectopic_share", self.ectopic_share, 0.0, 0.5)?;
        within("premature_share", self.premature_share, 0.0, 0.5)?;
        within("noise_mv", self.noise_mv, 0.0, 10.0)?;
        within("wander_mv", self.wander_mv, 0.0, 10.0)?;
        within("mains_hz", self.mains_hz.unwrap_or(50.0), 10.0, 400.0)?;
        within("mains_mv", self.mains_mv, 0.0, 10.0)?;
        within("episode_s", self.episode(), 2.0, MONTH_S)?;
        if let Rhythm::Flutter(Conduction::Fixed(waves)) = self.rhythm {
            within("the flutter waves per beat", waves.into(), 2.0, 4.0)?;
        }
        Ok(Simulator::new(self))
    }

    pub(crate) fn is_flutter(&self) -> bool {
        matches!(self.rhythm, Rhythm::Flutter(_))
    }

    pub(crate) fn frequency(&self) -> f64 {
        self.frequency_hz.unwrap_or(if self.is_flutter() { 4.6 } else { 6.0 })
    }

    pub(crate) fn amplitude(&self) -> f64 {
        self.amplitude_mv.unwrap_or(if self.is_flutter() { 0.06 } else { 0.04 })
    }

    pub(crate) fn episode(&self) -> f64 {
        self.episode_s.unwrap_or((self.duration_s / 4.0).clamp(2.0, 1800.0))
    }
}
