use af_linalg::{kernels, stats};

use crate::{finite, present};

/// The QRS is taken to lie within this many seconds of its beat.
const REACH_S: f64 = 0.05;

/// How much of the QRS complexes is left in an atrial signal. Neither figure has a unit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Residue {
    /// The mean over the beats of RMS times largest magnitude within 50 ms of the beat, over the
    /// mean square elsewhere. A clean sine gives about 1.4.
    pub index: f64,
    /// The RMS within 50 ms of the beats over the RMS elsewhere. 1 is ideal; more is leftover QRS,
    /// less is lost f-wave.
    pub rms_ratio: f64,
}

/// The residue in a signal without baseline, of beats at these times in seconds, in order.
pub fn ventricular_residue(x: &[f64], fs: f64, beats_s: &[f64]) -> Option<Residue> {
    let sample = |time: f64| ((time * fs).ceil() as usize).min(x.len());
    let (mut near, mut elsewhere) = (MeanSquare::default(), MeanSquare::default());
    let (mut products, mut done) = (Vec::with_capacity(beats_s.len()), 0);
    for &time in beats_s {
        let start = sample(time - REACH_S).max(done);
        let end = sample(time + REACH_S).max(start);
        elsewhere.add(&present(&x[done..start]));
        let window = present(&x[start..end]);
        near.add(&window);
        let largest = window.iter().map(|value| value.abs()).reduce(f64::max);
        products.extend(largest.map(|largest| largest * stats::rms(&window)));
        done = end;
    }
    elsewhere.add(&present(&x[done..]));
    Some(Residue {
        index: finite(stats::mean(&products) / elsewhere.value())?,
        rms_ratio: finite((near.value() / elsewhere.value()).sqrt())?,
    })
}

#[derive(Default)]
struct MeanSquare {
    sum: f64,
    count: usize,
}

impl MeanSquare {
    fn add(&mut self, x: &[f64]) {
        self.sum += kernels::dot(x, x);
        self.count += x.len();
    }

    fn value(&self) -> f64 {
        self.sum / self.count as f64
    }
}
