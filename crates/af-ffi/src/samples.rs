//! The caller's samples, in any layout.

use std::ffi::c_void;

use af_linalg::Matrix;
use libc::size_t;

use crate::pointers::{array, given};
use crate::status::{Failure, LIBAFX_ERROR_MEMORY, Result};

/// Samples of type double.
pub const LIBAFX_DOUBLE: i32 = 1;
/// Samples of type float.
pub const LIBAFX_FLOAT: i32 = 2;
/// Samples of type int16_t. The value -32768 is a missing sample.
pub const LIBAFX_INT16: i32 = 3;

/// The caller's samples: sample t of lead k is data[k * lead_stride + t * sample_stride].
/// Interleaved samples have the strides 1 and lead_count; planar ones sample_count and 1.
#[repr(C)]
pub struct afx_samples {
    /// The first sample of the first lead.
    pub data: *const c_void,
    /// LIBAFX_DOUBLE, LIBAFX_FLOAT or LIBAFX_INT16.
    pub r#type: i32,
    /// The number of leads, or channels.
    pub lead_count: size_t,
    /// The number of samples in each lead.
    pub sample_count: size_t,
    /// From one lead to the next, in values, not bytes.
    pub lead_stride: size_t,
    /// From one sample to the next, in values, not bytes.
    pub sample_stride: size_t,
    /// The millivolts in one unit of the data: 1 for mV, 0.001 for microvolts.
    pub gain_mv: f64,
}

/// A copy in millivolts, one row per lead. `data` must hold all that the counts and strides reach.
pub(crate) unsafe fn to_matrix(samples: Option<&afx_samples>) -> Result<Matrix> {
    let samples = given(samples, "samples")?;
    let gain = samples.gain_mv;
    if !gain.is_normal() {
        let message = format!("the gain cannot be {gain}; it is the millivolts in one unit");
        return Err(Failure::argument(message));
    }
    let counted = |value: i16| if value == i16::MIN { f64::NAN } else { f64::from(value) * gain };
    // SAFETY: the caller's promise, for the type that it names.
    unsafe {
        match samples.r#type {
            LIBAFX_DOUBLE => samples.gather(|value: f64| value * gain),
            LIBAFX_FLOAT => samples.gather(|value: f32| f64::from(value) * gain),
            LIBAFX_INT16 => samples.gather(counted),
            other => Err(Failure::argument(format!(
                "{other} is not a sample type; use LIBAFX_DOUBLE, LIBAFX_FLOAT or LIBAFX_INT16"
            ))),
        }
    }
}

impl afx_samples {
    /// The number of values from the first sample to the last, both included.
    fn extent(&self) -> Result<usize> {
        let mut axes =
            [(self.lead_stride, self.lead_count), (self.sample_stride, self.sample_count)];
        axes.sort_unstable();
        let mut extent = 1;
        for (stride, count) in axes.into_iter().filter(|&(_, count)| count > 1) {
            if stride < extent {
                return Err(Failure::argument(
                    "the strides make samples overlap; interleaved samples have lead_stride 1 and \
                     sample_stride lead_count, planar ones sample_count and 1",
                ));
            }
            extent = (stride.checked_mul(count - 1).and_then(|span| span.checked_add(extent)))
                .ok_or_else(|| Failure::argument("the size of the samples overflows"))?;
        }
        Ok(extent)
    }

    unsafe fn gather<T: Copy>(&self, millivolts: impl Fn(T) -> f64) -> Result<Matrix> {
        let (leads, length) = (self.lead_count, self.sample_count);
        if leads == 0 || length == 0 {
            return Ok(Matrix::zeros(leads, length));
        }
        // SAFETY: the caller's promise.
        let data = unsafe { array(self.data.cast::<T>(), self.extent()?, "the samples' data") }?;
        let mut values = Vec::new();
        values.try_reserve_exact(leads * length).map_err(|_| {
            let message = format!("{leads} leads of {length} samples do not fit in memory");
            Failure::new(LIBAFX_ERROR_MEMORY, message)
        })?;
        for lead in (0..leads).map(|lead| &data[lead * self.lead_stride..]) {
            match self.sample_stride {
                1 => values.extend(lead[..length].iter().map(|&value| millivolts(value))),
                stride => values.extend((0..length).map(|t| millivolts(lead[t * stride]))),
            }
        }
        Matrix::from_vec(leads, length, values).map_err(Failure::argument)
    }
}
