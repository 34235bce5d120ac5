#![doc = include_str!("../README.md")]

mod concentration;
mod moments;

pub use concentration::{ATRIAL_BAND_HZ, Concentration, Peak, dominant_frequency};
pub use moments::{correlation, kurtosis};
