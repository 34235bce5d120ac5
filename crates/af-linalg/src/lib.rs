#![doc = include_str!("../README.md")]

mod decompose;
mod error;
pub mod kernels;
mod matrix;
mod product;
mod random;
pub mod stats;
mod whiten;

pub use decompose::{Cholesky, Eigen, Svd, generalized_eigen, inverse, svd, symmetric_eigen};
pub use error::{Error, Result};
pub use matrix::{Matrix, View};
pub use product::{covariance, gram, least_squares, project};
pub use random::Random;
pub use whiten::{Rank, Whitening};
