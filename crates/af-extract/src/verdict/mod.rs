//! Whether the figures describe f-waves. Any method finds some peak in 3-12 Hz in any input.

mod evidence;
mod origin;

use af_beats::Locked;
use af_rhythm::Rhythm;

use crate::Verdict::{Doubtful, Good, Unusable};
use crate::{Notice, Verdict};
pub(crate) use evidence::Evidence;

/// The value of each figure at which a result becomes doubtful, and unusable.
const PROMINENCE: (f64, f64) = (4.0, 1.8);
const AGREEMENT: (f64, f64) = (0.7, 0.4);
const CONCENTRATION: (f64, f64) = (0.2, 0.05);
const RESIDUE: (f64, f64) = (1.5, 3.0);
/// The length of the strips on which those were chosen.
const USUAL_STRIP_S: f64 = 10.0;
const LEAST_TQ_SHARE: f64 = 0.15;
/// Intervals that change by less than this share from beat to beat are regular.
const REGULAR: f64 = 0.06;
/// The probability from which 2:1 flutter may be good. Clear waves confirm any other AF, but a P
/// wave and a T wave make a clear peak at twice the heart rate too.
const SURE_OF_FLUTTER: f64 = 0.9;
/// The probability of fibrillation or flutter from which another rhythm is only doubtful.
const POSSIBLY_AF: f64 = 0.2;
/// From this rate on, a regular rhythm may be flutter with 2:1 conduction.
const FAST_HZ: f64 = 2.0;
/// A peak this near a multiple of the heart rate lies on it.
const HARMONIC_HZ: f64 = 0.2;
/// What is left beside the ventricles is noise, and not just nothing, from this share of the ECG on.
const NOISY_SIZE: f64 = 0.1;
/// A mean frequency this share of the peak's away from it belongs to another peak.
const RIVAL_DISTANCE: f64 = 0.2;

type Finding = (Verdict, Notice);

fn below(value: f64, (doubtful, unusable): (f64, f64)) -> Option<Verdict> {
    (value < doubtful).then_some(if value < unusable { Unusable } else { Doubtful })
}

impl Evidence {
    /// The verdict with its reasons, the worst first.
    pub(crate) fn judge(&self) -> (Verdict, Vec<Notice>) {
        let findings = [
            self.rhythm(),
            self.f_waves(),
            self.residue(),
            self.harmonic(),
            self.rival(),
            self.tq_time(),
        ];
        let mut findings: Vec<Finding> =
            self.origin().into_iter().chain(findings).flatten().collect();
        findings.sort_by_key(|(verdict, _)| std::cmp::Reverse(*verdict));
        let verdict = findings.first().map_or(Good, |(verdict, _)| *verdict);
        (verdict, findings.into_iter().map(|(_, reason)| reason).collect())
    }

    fn is_sinus(&self) -> bool {
        self.locked == Locked::PWaves && !self.rhythm.is_af()
    }

    fn is_fast_and_regular(&self) -> bool {
        self.irregularity < REGULAR && self.heart_rate_hz.is_some_and(|rate| rate > FAST_HZ)
    }

    fn rhythm(&self) -> Option<Finding> {
        let message = match self.af_probability {
            // That has a reason of its own.
            None if self.beats < origin::FEWEST_BEATS => return None,
            None => "the signal is too noisy or too short to tell the rhythm",
            Some(_) if !self.rhythm.is_af() => return Some(self.other_rhythm()),
            Some(..SURE_OF_FLUTTER) if self.is_two_to_one() => {
                "flutter is likely, but P waves and T waves can look the same"
            }
            Some(_) => return None,
        };
        Some((Doubtful, Notice::new("uncertain_rhythm", message)))
    }

    fn is_two_to_one(&self) -> bool {
        let ratio = self.frequency_hz.zip(self.heart_rate_hz).map(|(waves, beats)| waves / beats);
        self.rhythm == Rhythm::Flutter && ratio.is_none_or(|ratio| ratio.round() <= 2.0)
    }

    fn other_rhythm(&self) -> Finding {
        // P waves that are left in the signal make a clear peak of their own, on a harmonic.
        let clear_f_waves = self.prominence > 2.0 * PROMINENCE.0
            && self.agreement > Some(AGREEMENT.0)
            && !self.is_fast_and_regular()
            && !(self.keeps_p_waves && self.harmonic().is_some());
        let is_possible = clear_f_waves || self.af_probability > Some(POSSIBLY_AF);
        let (code, message) = match self.locked {
            Locked::PWaves if self.is_fast_and_regular() => (
                "sinus_rhythm",
                "an atrial wave precedes each beat: sinus or atrial tachycardia, or 2:1 flutter \
                 that cannot be told from them",
            ),
            Locked::PWaves if clear_f_waves => (
                "sinus_rhythm",
                "there are P waves before the beats as well as f-waves; the rhythm may change \
                 within the recording",
            ),
            Locked::PWaves => ("sinus_rhythm", "a P wave precedes the beats, as in sinus rhythm"),
            _ => (
                "other_rhythm",
                "the beats and the atrial waves do not suggest fibrillation or flutter",
            ),
        };
        (if is_possible { Doubtful } else { Unusable }, Notice::new(code, message))
    }

    /// Only the joint fit models flutter that is locked to the beats, and so parts it from T waves.
    fn has_modelled_flutter(&self) -> bool {
        let is_locked = matches!(self.locked, Locked::Flutter { .. });
        self.rhythm == Rhythm::Flutter && is_locked && !self.keeps_p_waves
    }

    /// The peaks that chance makes in noise fall with the root of the strip's length.
    fn clear_prominence(&self) -> f64 {
        1.0 + (PROMINENCE.0 - 1.0) * (USUAL_STRIP_S / self.duration_s).sqrt().min(1.0)
    }

    fn f_waves(&self) -> Option<Finding> {
        let weak = if self.relative_size < NOISY_SIZE || self.is_sinus() {
            ("no_f_waves", "no f-waves were found: the spectrum has no clear peak in 3-12 Hz")
        } else {
            ("noise", "no peak in 3-12 Hz is clearly above noise or residual T waves")
        };
        let broad = ("noise", "most of the signal's power lies away from its peak");
        let unlike = (
            "noise",
            "the signal correlates poorly with the ECG between beats: noise or residual T waves \
             outweigh the f-waves",
        );
        // One cause shows in all three, so one is given: the worst, and among equals the last.
        let findings = [
            self.agreement.and_then(|agreement| below(agreement, AGREEMENT)).zip(Some(unlike)),
            below(self.concentration, CONCENTRATION).zip(Some(broad)),
            below(self.prominence, (self.clear_prominence(), PROMINENCE.1)).zip(Some(weak)),
        ];
        let (verdict, (code, message)) = findings.into_iter().flatten().max_by_key(|f| f.0)?;
        Some((verdict, Notice::new(code, message)))
    }

    fn residue(&self) -> Option<Finding> {
        let residue = self.residue?;
        let verdict = below(-residue, (-RESIDUE.0, -RESIDUE.1))?;
        let message = format!(
            "QRS complexes are left in the signal, which is {residue:.1} times as large there \
             as elsewhere"
        );
        Some((verdict, Notice::new("qrs_residue", message)))
    }

    fn harmonic(&self) -> Option<Finding> {
        let (peak, rate) = (self.frequency_hz?, self.heart_rate_hz?);
        let (flutter_hz, is_astray) = match (self.rhythm, self.locked) {
            // The frequency that is given is the fundamental, so a true harmonic does no harm.
            (Rhythm::Flutter, _) => {
                let highest = self.highest_hz?;
                (peak, (highest / (highest / peak).round() - peak).abs() > 2.0 * HARMONIC_HZ)
            }
            (_, Locked::Flutter { frequency_hz }) => (frequency_hz, peak > 1.5 * frequency_hz),
            _ => (peak, false),
        };
        if is_astray {
            let message = format!(
                "the highest peak lies away from the flutter rate of {flutter_hz:.1} Hz, so it is \
                 a harmonic of that or comes from the T waves"
            );
            return Some((Doubtful, Notice::new("flutter_harmonic", message)));
        } else if matches!(self.locked, Locked::Flutter { .. }) {
            return None;
        }
        let multiple = (peak / rate).round();
        let on_it = self.irregularity < REGULAR && (peak - multiple * rate).abs() < HARMONIC_HZ;
        on_it.then(|| {
            let message = format!(
                "the peak lies at {multiple} times the regular heart rate, so it may come from \
                 the ventricles"
            );
            (Doubtful, Notice::new("heart_rate_harmonic", message))
        })
    }

    /// All else judges the best lead's peak, so the mean frequency is only as good as it is near.
    fn rival(&self) -> Option<Finding> {
        let (peak, mean) = (self.frequency_hz?, self.mean_frequency_hz?);
        ((mean - peak).abs() > RIVAL_DISTANCE * peak).then(|| {
            let message = format!(
                "the mean frequency is {mean:.1} Hz, but the best lead peaks at {peak:.1} Hz: \
                 one of the two may not come from the atria"
            );
            (Doubtful, Notice::new("rival_peak", message))
        })
    }

    fn tq_time(&self) -> Option<Finding> {
        let message = if self.has_modelled_flutter() {
            return None;
        } else if self.tq_share < LEAST_TQ_SHARE {
            format!(
                "only {:.0} % of the time lies between T waves and QRS complexes, too little to \
                 tell atrial waves from T waves",
                100.0 * self.tq_share
            )
        } else if self.is_fast_and_regular() {
            format!(
                "the rhythm is regular at {:.0} a minute, so atrial waves and T waves come at the \
                 same point of every beat, and are hard to tell apart",
                60.0 * self.heart_rate_hz?
            )
        } else {
            return None;
        };
        Some((Doubtful, Notice::new("short_tq", message)))
    }
}
