use std::f64::consts::TAU;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::{Result, require};

/// A value of a spectrum.
pub type Complex = realfft::num_complex::Complex<f64>;

/// A planned Fourier transform of real signals. It never writes to its input.
#[derive(Clone)]
pub struct Fft {
    forward: Arc<dyn RealToComplex<f64>>,
    /// Planned at its first use: a plan costs as much as a dozen transforms.
    inverse: Arc<OnceLock<Arc<dyn ComplexToReal<f64>>>>,
}

/// The memory of forward transforms, for a run of them.
pub(crate) struct Workspace<'a> {
    fft: &'a Fft,
    input: Vec<f64>,
    bins: Vec<Complex>,
    scratch: Vec<Complex>,
}

impl Workspace<'_> {
    /// The bins of the `length` samples that `fill` writes, padded with zeros.
    #[inline(always)]
    pub(crate) fn forward(&mut self, length: usize, fill: impl FnOnce(&mut [f64])) -> &[Complex] {
        let (samples, padding) = self.input.split_at_mut(length);
        fill(samples);
        padding.fill(0.0);
        (self.fft.forward.process_with_scratch(&mut self.input, &mut self.bins, &mut self.scratch))
            .expect("the buffers have the plan's sizes");
        &self.bins
    }
}

// Plans never change once made, which the compiler cannot see behind `dyn`.
impl UnwindSafe for Fft {}
impl RefUnwindSafe for Fft {}

impl fmt::Debug for Fft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Fft({})", self.size())
    }
}

impl Fft {
    /// Plans transforms of `size` samples.
    pub fn new(size: usize) -> Result<Self> {
        require((1..=1 << 28).contains(&size), "a transform takes 1 to 2^28 samples")?;
        Ok(Self { forward: RealFftPlanner::new().plan_fft_forward(size), inverse: Arc::default() })
    }

    pub(crate) fn workspace(&self) -> Workspace<'_> {
        let (input, bins) = (self.forward.make_input_vec(), self.forward.make_output_vec());
        Workspace { fft: self, input, bins, scratch: self.forward.make_scratch_vec() }
    }

    /// The number of samples.
    pub fn size(&self) -> usize {
        self.forward.len()
    }

    /// The `size / 2 + 1` bins of `x`, which is cut or padded with zeros to the size. Not scaled.
    pub fn forward(&self, x: &[f64]) -> Vec<Complex> {
        let (x, mut workspace) = (&x[..x.len().min(self.size())], self.workspace());
        workspace.forward(x.len(), |samples| samples.copy_from_slice(x));
        workspace.bins
    }

    /// Undoes [`Fft::forward`]. Bins that are left out count as zero.
    pub fn inverse(&self, bins: &[Complex]) -> Vec<f64> {
        let plan = self.inverse.get_or_init(|| RealFftPlanner::new().plan_fft_inverse(self.size()));
        let (mut input, share) = (plan.make_input_vec(), 1.0 / self.size() as f64);
        input.iter_mut().zip(bins).for_each(|(slot, bin)| *slot = bin * share);
        input[0].im = 0.0;
        if self.size().is_multiple_of(2) {
            input[self.size() / 2].im = 0.0;
        }
        let mut x = plan.make_output_vec();
        plan.process(&mut input, &mut x).expect("the sizes fit and the end bins are real");
        x
    }
}

/// So many samples of a point that goes round the unit circle from 1.
pub fn phasor(cycles_per_sample: f64, count: usize) -> Vec<Complex> {
    let mut points = Vec::with_capacity(count);
    points.extend([Complex::ONE].iter().take(count));
    // Each pass turns all the points so far, which no error adds up over.
    while points.len() < count {
        let known = points.len();
        let turn = Complex::from_polar(1.0, TAU * cycles_per_sample * known as f64);
        points.extend_from_within(..known.min(count - known));
        points[known..].iter_mut().for_each(|point| *point *= turn);
    }
    points
}
