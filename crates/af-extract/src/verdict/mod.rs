//! Whether the figures describe f-waves. Any method finds some peak in 3-12 Hz in any input.

mod evidence;
mod origin;

use af_beats::Locked;

use crate::Verdict::{Doubtful, Good, Unusable};
use crate::{Notice, Verdict};
pub(crate) use evidence::Evidence;

/// The value of each figure at which a result becomes doubtful, and unusable.
const PROMINENCE: (f64, f64) = (4.0, 1.8);
const AGREEMENT: (f64, f64) = (0.7, 0.4);
const CONCENTRATION: (f64, f64) = (0.2, 0.05);
const RESIDUE: (f64, f64) = (1.5, 3.0);
const LEAST_TQ_SHARE: f64 = 0.15;
/// Intervals that change by less than this share from beat to beat are regular.
const REGULAR: f64 = 0.06;
/// Sinus rhythm seldom changes by more.
const IRREGULAR: f64 = 0.08;
/// From this rate on, a regular rhythm may be flutter with 2:1 conduction.
const FAST_HZ: f64 = 2.0;
/// A peak this near a multiple of the heart rate lies on it.
const HARMONIC_HZ: f64 = 0.2;
/// What is left beside the ventricles is noise, and not just nothing, from this share of the ECG on.
const NOISY_SIZE: f64 = 0.1;

type Finding = (Verdict, Notice);

fn below(value: f64, (doubtful, unusable): (f64, f64)) -> Option<Verdict> {
    (value < doubtful).then_some(if value < unusable { Unusable } else { Doubtful })
}

impl Evidence {
    /// The verdict with its reasons, the gravest first.
    pub(crate) fn judge(&self) -> (Verdict, Vec<Notice>) {
        let findings =
            [self.rhythm(), self.f_waves(), self.residue(), self.harmonic(), self.tq_time()];
        let mut findings: Vec<Finding> =
            self.origin().into_iter().chain(findings).flatten().collect();
        findings.sort_by_key(|(verdict, _)| std::cmp::Reverse(*verdict));
        let verdict = findings.first().map_or(Good, |(verdict, _)| *verdict);
        (verdict, findings.into_iter().map(|(_, reason)| reason).collect())
    }

    fn is_fast_and_regular(&self) -> bool {
        self.irregularity < REGULAR && self.heart_rate_hz.is_some_and(|rate| rate > FAST_HZ)
    }

    fn rhythm(&self) -> Option<Finding> {
        if self.rings && self.irregularity > IRREGULAR {
            return None;
        }
        // P waves that are left in the signal make a clear peak of their own, on a harmonic.
        let clear_f_waves = self.prominence > 2.0 * PROMINENCE.0
            && self.agreement > Some(AGREEMENT.0)
            && !(self.keeps_p_waves && self.harmonic().is_some());
        let (verdict, message) = match self.locked {
            Locked::PWaves if self.is_fast_and_regular() => (
                Unusable,
                "an atrial wave precedes each beat: sinus or atrial tachycardia, or 2:1 flutter \
                 that cannot be told from them",
            ),
            Locked::PWaves if clear_f_waves => (
                Doubtful,
                "there are P waves before the beats as well as f-waves; the rhythm may change \
                 within the recording",
            ),
            Locked::PWaves => (Unusable, "a P wave precedes the beats, as in sinus rhythm"),
            _ => return None,
        };
        Some((verdict, Notice::new("sinus_rhythm", message)))
    }

    fn f_waves(&self) -> Option<Finding> {
        let weak = if self.relative_size < NOISY_SIZE || self.locked == Locked::PWaves {
            ("no_f_waves", "no f-waves stand out: the spectrum has no clear peak in 3-12 Hz")
        } else {
            ("noise", "no peak in 3-12 Hz stands clear of noise or leftover T waves")
        };
        let broad = ("noise", "most of the signal's power lies away from its peak");
        let unlike = (
            "noise",
            "the signal follows the ECG between the beats poorly: noise or leftover T waves \
             outweigh the f-waves",
        );
        // One cause shows in all three, so one is given: the gravest, and among equals the last.
        let findings = [
            self.agreement.and_then(|agreement| below(agreement, AGREEMENT)).zip(Some(unlike)),
            below(self.concentration, CONCENTRATION).zip(Some(broad)),
            below(self.prominence, PROMINENCE).zip(Some(weak)),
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
        if let Locked::Flutter { frequency_hz } = self.locked {
            return (peak > 1.5 * frequency_hz).then(|| {
                let message = format!(
                    "the peak lies well above the flutter rate of {frequency_hz:.1} Hz, so it is \
                     a harmonic of that or comes from the T waves"
                );
                (Doubtful, Notice::new("flutter_harmonic", message))
            });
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

    fn tq_time(&self) -> Option<Finding> {
        let message = if self.tq_share < LEAST_TQ_SHARE {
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
