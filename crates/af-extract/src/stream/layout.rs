//! How windows overlap.

use std::f64::consts::PI;

use af_linalg::Matrix;

use super::Stream;
use crate::{Error, Result};

pub(super) const SHORTEST_DELAY_S: f64 = 3.0;
/// It makes hops of ten seconds.
pub(super) const LONGEST_DELAY_S: f64 = 12.0;
/// The end of a window, where filters ring and a beat is cut off, is not used.
const MARGIN_S: f64 = 1.0;
/// The fade takes a sixth of the delay, up to this.
const FADE_S: f64 = 1.0;
const WINDOW_S: f64 = LONGEST_DELAY_S + MARGIN_S;
const _: () = assert!(WINDOW_S < Stream::LONGEST_STRIP_S, "a window must pass for a strip");

/// Lengths in samples.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub(super) window: usize,
    pub(super) hop: usize,
    pub(super) fade: usize,
    margin: usize,
}

impl Layout {
    pub(super) fn new(delay_s: f64, fs: f64) -> Result<Self> {
        if !(SHORTEST_DELAY_S..).contains(&delay_s) {
            return Err(Error::InvalidOption {
                name: "the delay",
                value: delay_s.to_string(),
                expected: format!("{SHORTEST_DELAY_S} s or more"),
            });
        }
        let delay_s = delay_s.min(LONGEST_DELAY_S);
        let fade_s = FADE_S.min(delay_s / 6.0);
        let samples = |seconds: f64| (seconds * fs) as usize;
        let (hop, fade) = (samples(delay_s - fade_s - MARGIN_S), samples(fade_s));
        Ok(Self { window: samples(WINDOW_S), hop, fade, margin: samples(delay_s) - hop - fade })
    }

    pub(super) fn delay(&self) -> usize {
        self.hop + self.fade + self.margin
    }
}

/// Fades from `old` into the start of `new`. Where one is missing, the other stands alone.
pub(super) fn cross_fade(old: &Matrix, new: &mut Matrix) {
    let share = |t: usize| 0.5 + 0.5 * (PI * (t as f64 + 0.5) / old.cols() as f64).cos();
    let shares: Vec<f64> = (0..old.cols()).map(share).collect();
    for (old, new) in old.iter_rows().zip(new.iter_rows_mut()) {
        for ((old, new), share) in old.iter().zip(new).zip(&shares) {
            if new.is_nan() {
                *new = *old;
            } else if !old.is_nan() {
                *new += share * (old - *new);
            }
        }
    }
}
