//! Medians of measures over any number of windows, in bounded memory.

use af_linalg::stats::median;

use crate::{Measure, Measures};

/// Exact up to its capacity. Beyond that it keeps the windows whose number is even, then those
/// whose number is a multiple of four, ...
#[derive(Clone, Debug)]
pub(super) struct Medians {
    /// The values of each measure, NaN where there was none.
    columns: Vec<(Measure, Vec<f64>)>,
    /// The number of each window that is kept.
    numbers: Vec<usize>,
    capacity: usize,
    stride: usize,
}

impl Medians {
    pub(super) fn new(measures: impl Iterator<Item = Measure>, capacity: usize) -> Self {
        let columns = measures.map(|measure| (measure, Vec::new())).collect();
        Self { columns, numbers: Vec::new(), capacity, stride: 1 }
    }

    /// Whether the window of this number would be kept. What it refuses now, it always will.
    pub(super) fn takes(&self, number: usize) -> bool {
        number.is_multiple_of(self.stride)
    }

    pub(super) fn add(&mut self, number: usize, measures: &Measures) {
        if !self.takes(number) {
            return;
        }
        self.numbers.push(number);
        for (measure, values) in &mut self.columns {
            values.push(measures.get(*measure).unwrap_or(f64::NAN));
        }
        if self.numbers.len() > self.capacity {
            self.stride *= 2;
            for (_, values) in &mut self.columns {
                let mut numbers = self.numbers.iter();
                values.retain(|_| numbers.next().is_some_and(|it| it.is_multiple_of(self.stride)));
            }
            self.numbers.retain(|it| it.is_multiple_of(self.stride));
        }
    }

    pub(super) fn get(&self) -> Measures {
        let mut medians = Measures::default();
        for (measure, values) in &self.columns {
            let known: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
            medians.set(*measure, (!known.is_empty()).then(|| median(known)));
        }
        let error =
            medians.get(Measure::MEAN_FREQUENCY_ERROR).and_then(|it| self.overall_error(it));
        if error.is_some() {
            medians.set(Measure::MEAN_FREQUENCY_ERROR, error);
        }
        medians
    }

    /// The standard error of the median of the mean frequencies, given that of a usual window.
    /// The windows scatter by that at least, and by more if the rate changes.
    fn overall_error(&self, usual_hz: f64) -> Option<f64> {
        /// For normal values: the standard deviation over the median deviation, and the error of
        /// the median over that of the mean.
        const SPREAD: f64 = 1.4826;
        const OF_MEDIAN: f64 = 1.2533;
        let (_, values) = self.columns.iter().find(|it| it.0 == Measure::MEAN_FREQUENCY)?;
        let known = || values.iter().copied().filter(|value| !value.is_nan());
        let (middle, count) = (median(known()), (known().count() * self.stride) as f64);
        let scatter = SPREAD * median(known().map(|value| (value - middle).abs()));
        Some(OF_MEDIAN * scatter.max(usual_hz) / count.sqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ramp_keeps_its_median_within_the_capacity() {
        let mut medians = Medians::new([Measure::KURTOSIS].into_iter(), 100);
        for step in 0..10_000 {
            let mut measures = Measures::default();
            measures.set(Measure::KURTOSIS, Some(f64::from(step)));
            medians.add(step as usize, &measures);
            assert!(medians.columns[0].1.len() <= 100);
        }
        assert!((medians.get().get(Measure::KURTOSIS).unwrap() - 5000.0).abs() <= 128.0);
    }
}
