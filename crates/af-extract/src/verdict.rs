//! Whether the figures describe f-waves.

use crate::measuring::Measured;
use crate::{Measure, Notice, Verdict};

pub(crate) fn judge(measured: &Measured) -> (Verdict, Vec<Notice>) {
    match measured.overall.get(Measure::SPECTRAL_CONCENTRATION) {
        Some(share) if share >= 0.3 => (Verdict::Good, Vec::new()),
        _ => (Verdict::Doubtful, vec![Notice::new("no_peak", "the spectrum has no clear peak")]),
    }
}
