//! Runs second-order sections over several channels at once, one channel per vector lane.

use af_linalg::Matrix;
use af_linalg::kernels::vectorized;

use crate::{Error, Result};

const LANES: usize = 8;
/// Samples that go back to their rows at a time, so that their frames stay in the nearest cache.
const BLOCK: usize = 256;

type State = [[f64; LANES]; 2];

/// One sample of a group of channels, on a cache line of its own.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Frame([f64; LANES]);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Section {
    pub(crate) b: [f64; 3],
    pub(crate) a: [f64; 2],
}

/// A cascade of second-order sections. The default passes everything.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Filter {
    pub(crate) sections: Vec<Section>,
}

/// A [`Filter`] run forwards over a signal that arrives in chunks.
#[derive(Clone, Debug)]
pub struct CausalFilter {
    filter: Filter,
    channels: usize,
    /// Per group of lanes, from the first sample on.
    states: Vec<Vec<State>>,
}

impl Section {
    #[inline(always)]
    fn step(&self, state: &mut State, Frame(frame): &mut Frame) {
        // The transposed second form, with `y` written out so that no state waits for it.
        let ([b0, b1, b2], [a1, a2]) = (self.b, self.a);
        for lane in 0..LANES {
            let (x, first) = (frame[lane], state[0][lane]);
            state[0][lane] = ((b1 - a1 * b0) * x + state[1][lane]) - a1 * first;
            state[1][lane] = (b2 - a2 * b0) * x - a2 * first;
            frame[lane] = b0 * x + first;
        }
    }
}

impl Filter {
    /// This filter followed by another.
    pub fn then(mut self, next: &Self) -> Self {
        self.sections.extend_from_slice(&next.sections);
        self
    }

    /// Filters each row forwards and backwards, so that no wave moves. The gain is squared.
    ///
    /// Each end is first continued by `padding` samples of its odd reflection.
    pub fn zero_phase(&self, x: &mut Matrix, padding: usize) {
        self.both_ways(x, padding, |edge, inside| 2.0 * edge - inside);
    }

    /// As [`Filter::zero_phase`], but each end is continued by its mirror image.
    ///
    /// This suits a high-pass on an ECG. If a record starts on an R wave, the odd reflection is a
    /// step of twice its height, which rings for a second.
    pub fn zero_phase_mirrored(&self, x: &mut Matrix, padding: usize) {
        self.both_ways(x, padding, |_, inside| inside);
    }

    fn both_ways(&self, x: &mut Matrix, padding: usize, reflect: impl Fn(f64, f64) -> f64) {
        let length = x.cols();
        if length == 0 {
            return;
        }
        let padding = padding.min(length - 1);
        let mut frames = vec![Frame::default(); length + 2 * padding];
        let (first, last) = (padding, padding + length - 1);
        for group in (0..x.rows()).step_by(LANES) {
            gather(x, group, &mut frames[first..=last]);
            for (edge, direction) in [(first, -1), (last, 1)] {
                for k in 1..=padding as isize {
                    let inside = frames[edge.wrapping_add_signed(-direction * k)];
                    frames[edge.wrapping_add_signed(direction * k)] =
                        Frame(std::array::from_fn(|lane| {
                            reflect(frames[edge].0[lane], inside.0[lane])
                        }));
                }
            }
            self.run(&mut self.steady_state(frames[0]), &mut frames, false);
            self.run(&mut self.steady_state(frames[last + padding]), &mut frames[first..], true);
            scatter(&frames[first..=last], group, x);
        }
    }

    /// Starts a forward run. It begins as if the first sample had always been there.
    pub fn causal(&self, channels: usize) -> CausalFilter {
        CausalFilter { filter: self.clone(), channels, states: Vec::new() }
    }

    fn steady_state(&self, Frame(mut level): Frame) -> Vec<State> {
        let settle = |Section { b, a }: &Section| {
            let gain = (b[0] + b[1] + b[2]) / (1.0 + a[0] + a[1]);
            let state = [level.map(|x| (gain - b[0]) * x), level.map(|x| (b[2] - a[1] * gain) * x)];
            level = level.map(|x| gain * x);
            state
        };
        self.sections.iter().map(settle).collect()
    }

    fn run(&self, states: &mut [State], frames: &mut [Frame], backwards: bool) {
        // A few sections a pass overlap their latencies, and their states still fit in registers.
        for (sections, states) in self.sections.chunks(3).zip(states.chunks_mut(3)) {
            match (sections, states) {
                (&[a, b, c], [s, t, u]) => {
                    [*s, *t, *u] = pass([a, b, c], [*s, *t, *u], frames, backwards)
                }
                (&[a, b], [s, t]) => [*s, *t] = pass([a, b], [*s, *t], frames, backwards),
                (sections, states) => {
                    [states[0]] = pass([sections[0]], [states[0]], frames, backwards)
                }
            }
        }
    }
}

fn pass<const N: usize>(
    sections: [Section; N],
    states: [State; N],
    frames: &mut [Frame],
    backwards: bool,
) -> [State; N] {
    vectorized(
        #[inline(always)]
        move || {
            let (mut states, count) = (states, frames.len());
            for t in 0..count {
                let slot = &mut frames[if backwards { count - 1 - t } else { t }];
                let mut frame = *slot;
                for k in 0..N {
                    sections[k].step(&mut states[k], &mut frame);
                }
                *slot = frame;
            }
            states
        },
    )
}

fn gather(x: &Matrix, group: usize, frames: &mut [Frame]) {
    // Spare lanes repeat the last row.
    let rows: [&[f64]; LANES] =
        std::array::from_fn(|lane| &x.row((group + lane).min(x.rows() - 1))[..frames.len()]);
    for (t, frame) in frames.iter_mut().enumerate() {
        frame.0 = std::array::from_fn(|lane| rows[lane][t]);
    }
}

fn scatter(frames: &[Frame], group: usize, x: &mut Matrix) {
    for (block, frames) in frames.chunks(BLOCK).enumerate() {
        for (lane, row) in (0..LANES).zip(group..x.rows()) {
            let values = x.row_mut(row)[block * BLOCK..].iter_mut();
            values.zip(frames).for_each(|(value, frame)| *value = frame.0[lane]);
        }
    }
}

impl CausalFilter {
    /// Filters the next chunk in place. The result does not depend on where the chunks are cut.
    pub fn process(&mut self, chunk: &mut Matrix) -> Result<()> {
        if chunk.rows() != self.channels {
            return Err(Error::Channels { expected: self.channels, actual: chunk.rows() });
        }
        if chunk.cols() == 0 {
            return Ok(());
        }
        let mut frames = vec![Frame::default(); chunk.cols()];
        for (index, group) in (0..self.channels).step_by(LANES).enumerate() {
            gather(chunk, group, &mut frames);
            if index == self.states.len() {
                self.states.push(self.filter.steady_state(frames[0]));
            }
            self.filter.run(&mut self.states[index], &mut frames, false);
            scatter(&frames, group, chunk);
        }
        Ok(())
    }
}
