use std::ops::Range;

use af_linalg::stats;

use crate::finite;

/// A shorter stretch holds less than a cycle of a usual f-wave.
const SHORTEST_S: f64 = 0.15;
/// A longer stretch is cut up, or its peak-to-peak value would grow with its length.
const LONGEST_S: f64 = 1.0;

/// The size of the f-waves, in the signal's unit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Amplitude {
    /// The median over the intervals of the root mean square.
    pub rms: f64,
    /// The median over the intervals of the highest value less the lowest.
    pub peak_to_peak: f64,
}

/// The amplitude of a signal without baseline over these intervals, usually the T-Q intervals.
///
/// It needs one stretch of 0.15 s without a gap.
pub fn amplitude(x: &[f64], fs: f64, intervals: &[Range<usize>]) -> Option<Amplitude> {
    let inside = intervals.iter().filter_map(|range| x.get(range.start..range.end.min(x.len())));
    let stretches = inside
        .flat_map(|interval| interval.split(|value| !value.is_finite()))
        .filter(|stretch| !stretch.is_empty() && stretch.len() as f64 >= SHORTEST_S * fs);
    let longest = ((LONGEST_S * fs) as usize).max(1);
    let pieces = stretches.flat_map(|s| s.chunks(s.len().div_ceil(s.len().div_ceil(longest))));
    let range = |piece: &[f64]| {
        let extremes = |(low, high): (f64, f64), &x: &f64| (low.min(x), high.max(x));
        let (low, high) = piece.iter().fold((piece[0], piece[0]), extremes);
        high - low
    };
    let (rms, ranges): (Vec<f64>, Vec<f64>) = pieces.map(|p| (stats::rms(p), range(p))).unzip();
    Some(Amplitude {
        rms: finite(stats::median(rms))?,
        peak_to_peak: finite(stats::median(ranges))?,
    })
}
