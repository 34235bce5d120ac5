//! Filters that change the rate, as matrix products: overlapping stretches of the input, one a row,
//! times the taps of the outputs that each stretch gives.

use std::ops::Range;

use af_linalg::{Matrix, View};

/// A stretch gives at least so many outputs, which fill a vector register,
const LEAST_OUTPUTS: usize = 8;
/// and one product at most so many: the taps of outputs far apart share few inputs.
const MOST_OUTPUTS: usize = 48;

/// `up` outputs for every `down` inputs.
#[derive(Clone, Debug)]
pub(crate) struct Polyphase {
    /// The outputs of a stretch, and the inputs from one stretch to the next.
    outputs: usize,
    hop: usize,
    parts: Vec<Part>,
}

#[derive(Clone, Debug)]
struct Part {
    inputs: Range<usize>,
    outputs: Range<usize>,
    /// Inputs by outputs.
    taps: Matrix,
}

impl Polyphase {
    /// Output `t` is the sum of `tap(t, input)` times each input in `reach(t)`, which moves on with `t`.
    pub(crate) fn new(
        (up, down): (usize, usize),
        reach: impl Fn(usize) -> Range<usize>,
        tap: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let cycles = if up < LEAST_OUTPUTS { LEAST_OUTPUTS } else { 1 };
        let part = |first: usize| {
            let outputs = first..(first + MOST_OUTPUTS).min(cycles * up);
            let inputs = reach(first).start..reach(outputs.end - 1).end;
            let mut taps = Matrix::zeros(inputs.len(), outputs.len());
            for t in outputs.clone() {
                reach(t).for_each(|input| taps[(input - inputs.start, t - first)] = tap(t, input));
            }
            Part { inputs, outputs, taps }
        };
        let parts = (0..cycles * up).step_by(MOST_OUTPUTS).map(part).collect();
        Self { outputs: cycles * up, hop: cycles * down, parts }
    }

    /// Fills `out`. The input is taken to go on at its last value, and may be left so.
    pub(crate) fn apply(&self, input: &mut Vec<f64>, out: &mut [f64]) {
        let (Some(&last), Some(end)) = (input.last(), self.parts.last()) else { return };
        let stretches = out.len().div_ceil(self.outputs);
        input.resize(input.len().max(stretches * self.hop + end.inputs.end), last);
        for Part { inputs, outputs, taps } in &self.parts {
            let rows = View::windows(&input[inputs.start..], inputs.len(), self.hop);
            let values = rows.row_range(0..stretches).mul(taps.view()).expect("the sizes fit");
            for (out, values) in out.chunks_mut(self.outputs).zip(values.iter_rows()) {
                let out = out.get_mut(outputs.start..).unwrap_or_default();
                out.iter_mut().zip(values).for_each(|(out, value)| *out = *value);
            }
        }
    }
}

/// Every `step`th value of a signal's correlation with some taps.
#[derive(Clone, Debug)]
pub struct Decimator(Polyphase);

impl Decimator {
    /// Output `t` will be the sum of `taps[k] * x[t * step + k]`. A step of 0 counts as 1.
    pub fn new(taps: &[f64], step: usize) -> Self {
        let step = step.max(1);
        let reach = |t: usize| t * step..t * step + taps.len();
        Self(Polyphase::new((1, step), reach, |t, input| taps[input - t * step]))
    }

    /// So many outputs for each row, which is taken to go on at its last value.
    pub fn apply(&self, x: View<'_>, length: usize) -> Matrix {
        let (mut out, mut input) = (Matrix::zeros(x.rows(), length), Vec::new());
        for (row, out) in x.iter_rows().zip(out.iter_rows_mut()) {
            row.clone_into(&mut input);
            self.0.apply(&mut input, out);
        }
        out
    }
}

#[cfg(test)]
mod tests {
    use af_linalg::Random;

    use super::*;

    #[test]
    fn decimating_is_the_naive_sum() {
        let mut random = Random::new(1);
        for (samples, taps, step, length) in
            [(100, 8, 4, 25), (37, 3, 5, 9), (9, 20, 1, 12), (5, 2, 3, 0)]
        {
            let x = Matrix::from_fn(2, samples, |_, _| random.normal());
            let taps: Vec<f64> = (0..taps).map(|_| random.normal()).collect();
            let found = Decimator::new(&taps, step).apply(x.view(), length);
            for (row, t) in (0..2).flat_map(|row| (0..length).map(move |t| (row, t))) {
                let term =
                    |(k, tap): (usize, &f64)| tap * x[(row, (t * step + k).min(samples - 1))];
                let sum: f64 = taps.iter().enumerate().map(term).sum();
                assert!((found[(row, t)] - sum).abs() < 1e-12, "{t} of {samples}");
            }
        }
    }
}
