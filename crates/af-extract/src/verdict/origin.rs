//! Whether the waves come from the atria of a heart that beats, as far as screening can tell.

use af_beats::Locked;
use af_beats::joint_fit::Purity;
use af_rhythm::Rhythm;

use super::{Evidence, Finding};
use crate::Notice;
use crate::Verdict::{Doubtful, Unusable};

pub(super) const FEWEST_BEATS: usize = 3;
/// F-waves stay below this RMS, and ventricular fibrillation mostly lies above.
const LARGEST_F_WAVES_MV: f64 = 0.15;
/// The contrast of the QRS complexes at which a result becomes doubtful, and unusable. It is above
/// 11 in all 507 public 12-lead strips, and below 5.3 in simulated ventricular flutter.
const QRS_CONTRAST: (f64, f64) = (6.0, 3.0);
/// Either holds only if the waves are this share of the ECG, and so may be the ventricles' own.
const RIVAL_SIZE: f64 = 0.2;
/// A peak with this narrowness and harmonics this weak is one sine wave. Of 89 clear records of
/// fibrillation and flutter, one is that too, and is doubted wrongly.
const SINE: (f64, f64) = (0.55, 0.012);
/// With this narrowness and sharpness it is a train of pulses. The sharpest real flutter has 2.
const PULSES: (f64, f64) = (0.35, 2.5);
/// A high-pass hides the wander by which electrode motion is known, so a peak must be this many
/// times as prominent. Chosen, like the next, on high-passed strips with and without f-waves.
const HIGH_PASSED_MARGIN: f64 = 2.0;
/// The QRS complexes ring up to this multiple of the end of the filter's stopband.
const RINGING_REACH: f64 = 2.2;

impl Evidence {
    pub(super) fn origin(&self) -> [Option<Finding>; 6] {
        [
            self.ventricles(),
            self.lead(),
            self.electrode(),
            self.steady_source(),
            self.high_pass(),
            self.rate(),
        ]
    }

    fn ventricles(&self) -> Option<Finding> {
        if self.beats < FEWEST_BEATS {
            let (verdict, so) = match self.window_size_mv {
                Some(size) if size < LARGEST_F_WAVES_MV => {
                    (Doubtful, "so this is a ventricular pause, or not an ECG")
                }
                _ => (Unusable, "too few to judge"),
            };
            let message = format!("fewer than {FEWEST_BEATS} heartbeats were found, {so}");
            return Some((verdict, Notice::new("no_beats", message)));
        }
        let verdict = super::below(self.qrs_contrast, QRS_CONTRAST)?;
        let message = "no QRS complexes are distinct from the waves between them: this may be \
                       ventricular flutter or tachycardia, or noise";
        (self.relative_size > RIVAL_SIZE).then(|| (verdict, Notice::new("no_clear_qrs", message)))
    }

    fn lead(&self) -> Option<Finding> {
        let (code, message) = if self.lead_is_foreign {
            ("foreign_lead", "the measured lead does not look like a surface ECG of this heart")
        } else if self.lead_is_partial {
            ("sparse_lead", "the measured lead is missing for at least half of the time")
        } else {
            return None;
        };
        Some((Doubtful, Notice::new(code, message)))
    }

    fn electrode(&self) -> Option<Finding> {
        let message = format!(
            "a source at the {} electrode, such as tremor, may mask f-waves; joint-fit can take \
             it out",
            self.electrode?
        );
        Some((Doubtful, Notice::new("electrode_source", message)))
    }

    fn steady_source(&self) -> Option<Finding> {
        let Purity { narrowness, harmonics, sharpness, .. } = self.purity?;
        // Flutter is as steady, but sets the pace of the beats.
        let (code, message) = if matches!(self.locked, Locked::Flutter { .. }) {
            return None;
        } else if narrowness > SINE.0 && harmonics < SINE.1 {
            ("pure_sine", "the waves are one steady sine, more like tremor or hum than the atria")
        } else if narrowness > PULSES.0 && sharpness > PULSES.1 && !self.is_sinus() {
            (
                "pulse_train",
                "the waves are steady, sharp pulses, more like a stimulator's than the atria's",
            )
        } else {
            return None;
        };
        Some((Doubtful, Notice::new(code, message)))
    }

    fn high_pass(&self) -> Option<Finding> {
        let lowest_hz = self.frequency_hz?.min(self.mean_frequency_hz?);
        // Ringing is not as steady as flutter.
        let may_ring =
            self.rhythm != Rhythm::Flutter && lowest_hz < RINGING_REACH * self.passband.bottom_hz;
        let may_be_motion = self.prominence < HIGH_PASSED_MARGIN * self.clear_prominence();
        let message = "after a high-pass filter, such waves cannot be told from electrode motion \
                       or from the filter's ringing";
        (self.passband.is_high_passed() && (may_ring || may_be_motion))
            .then(|| (Doubtful, Notice::new("narrow_band", message)))
    }

    fn rate(&self) -> Option<Finding> {
        let message = "the sampling rate may be wrong, and so may every frequency";
        (!self.rate_is_plausible).then(|| (Doubtful, Notice::new("implausible_rate", message)))
    }
}
