//! The pipeline's step that says what the atria do.

use std::borrow::Cow;

use af_beats::{Beats, Locked};
use af_linalg::{Matrix, View};
use af_record::Recording;
use af_rhythm::{Assessment, Context, Episode, Evidence, Model, Polarity};

use crate::contain::contained;
use crate::prepare::Prepared;
use crate::{Extraction, Extractor, Measure, Result, Verdict};

fn gather(prepared: &Prepared, x: View<'_>, beats: &Beats, locked: Locked) -> Result<Evidence> {
    let context = Context::new(locked)
        .with_gaps(prepared.blank())
        .with_high_pass(prepared.passband.is_high_passed());
    Ok(Evidence::gather(x, beats, &context)?)
}

/// It rests on the ECG and its beats, and so is the same for every method, but for the
/// `interference` that one has taken out: tremor would pass for flutter.
pub(crate) fn assess(
    prepared: &Prepared,
    interference: Option<&Matrix>,
    locked: Locked,
) -> Result<Assessment> {
    let mut x = Cow::Borrowed(&prepared.x);
    if let Some(interference) = interference {
        x.to_mut().add_scaled(-1.0, interference.view())?;
    }
    Ok(Model::fitted().assess(&gather(prepared, x.view(), &prepared.beats, locked)?))
}

impl Extractor {
    /// The features by which the rhythm of a strip is judged.
    pub fn rhythm_evidence(&self, strip: &Recording) -> Result<Evidence> {
        contained(|| {
            let prepared = Prepared::new(strip, &self.options)?;
            let beats = &prepared.beats;
            gather(&prepared, prepared.x.view(), beats, Locked::find(prepared.x.view(), beats)?)
        })
    }
}

impl Extraction {
    /// Gives a strip its rhythm. In fibrillation or flutter, the whole of it is one episode.
    pub(crate) fn set_rhythm(&mut self, assessment: &Assessment) {
        let Assessment { rhythm, af_probability, flutter_hz, .. } = *assessment;
        let heart_rate = self.measures.get(Measure::HEART_RATE);
        (self.rhythm, self.af_probability) = (rhythm, af_probability);
        self.af_burden = af_probability.map(|_| f64::from(rhythm.is_af()));
        let ratio = flutter_hz.zip(heart_rate).map(|(hz, per_min)| 60.0 * hz / per_min);
        self.measures.set(Measure::CONDUCTION_RATIO, ratio);
        let wave = |hz| af_rhythm::mean_cycle(self.atrial.view(), self.fs_hz, hz);
        self.flutter_wave = flutter_hz.map(wave).unwrap_or_default();
        self.episodes.clear();
        if rhythm.is_af() {
            let mut episode = Episode::new(0.0..self.sample_count as f64 / self.fs_hz, rhythm);
            let frequency = self.measures.get(Measure::MEAN_FREQUENCY);
            episode.frequency_hz = frequency.filter(|_| self.verdict != Verdict::Unusable);
            episode.heart_rate_per_min = heart_rate;
            self.episodes.push(episode);
        }
    }

    /// Which way the [flutter wave](Self::flutter_wave) points in a lead, if there is one.
    pub fn flutter_polarity(&self, lead: usize) -> Option<Polarity> {
        self.flutter_wave.iter_rows().nth(lead).and_then(Polarity::of)
    }
}
