//! Vector kernels, dispatched at run time to the widest instructions that the processor has.
//!
//! A kernel on two slices works on their common length.

mod basic;
mod contrast;
mod correlation;
mod pair;

pub use basic::{add_scaled, all_finite, dot, even_moments, positions_above, sum};
pub use contrast::{Nonlinearity, Tiles};
pub use correlation::add_correlation;
pub use pair::{fourth_moments, rotate};

/// Runs `work` compiled for the processor's widest instructions, so that plain loops vectorise.
///
/// Only code inlined into `work` gains: mark the closure and its helpers `#[inline(always)]`.
#[inline(always)]
pub fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// The results of a kernel on the scalar path and on each vector path that this processor has.
#[cfg(test)]
macro_rules! on_every_path {
    ($kernel:expr) => {{
        use pulp::Simd;
        #[allow(unused_mut)]
        let mut results = vec![Simd::vectorize(pulp::Scalar::new(), $kernel)];
        #[cfg(target_arch = "x86_64")]
        {
            results.extend(pulp::x86::V3::try_new().map(|simd| Simd::vectorize(simd, $kernel)));
            results.extend(pulp::x86::V4::try_new().map(|simd| Simd::vectorize(simd, $kernel)));
        }
        results
    }};
}
#[cfg(test)]
pub(crate) use on_every_path;
