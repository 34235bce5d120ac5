use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::{Result, require};

/// A value of a spectrum.
pub type Complex = realfft::num_complex::Complex<f64>;

/// A planned Fourier transform of real signals. It never writes to its input.
#[derive(Clone)]
pub struct Fft {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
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
        let mut planner = RealFftPlanner::new();
        Ok(Self {
            forward: planner.plan_fft_forward(size),
            inverse: planner.plan_fft_inverse(size),
        })
    }

    /// The number of samples.
    pub fn size(&self) -> usize {
        self.forward.len()
    }

    /// The `size / 2 + 1` bins of `x`, which is cut or padded with zeros to the size. Not scaled.
    pub fn forward(&self, x: &[f64]) -> Vec<Complex> {
        let mut input = Vec::with_capacity(self.size());
        input.extend_from_slice(&x[..x.len().min(self.size())]);
        input.resize(self.size(), 0.0);
        let mut bins = self.forward.make_output_vec();
        self.forward.process(&mut input, &mut bins).expect("the buffers have the plan's sizes");
        bins
    }

    /// Undoes [`Fft::forward`]. Bins that are left out count as zero.
    pub fn inverse(&self, bins: &[Complex]) -> Vec<f64> {
        let mut input = self.inverse.make_input_vec();
        input.iter_mut().zip(bins).for_each(|(slot, bin)| *slot = bin / self.size() as f64);
        input[0].im = 0.0;
        if self.size().is_multiple_of(2) {
            input[self.size() / 2].im = 0.0;
        }
        let mut x = self.inverse.make_output_vec();
        self.inverse.process(&mut input, &mut x).expect("the sizes fit and the end bins are real");
        x
    }
}
