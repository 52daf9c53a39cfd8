//! Numerical tools that know nothing of the equations.

pub mod chebyshev;
pub mod complex_pack;
pub mod crossing;
pub mod linear;
mod order;
pub mod plane;
pub mod quadrature;
#[cfg(test)]
pub mod random;
pub mod raw_bytes;
pub mod roots;
pub mod simd;
pub mod spline;

pub use order::{Ranked, extremes, least, max_abs, relative_drift, stretched, sum_of_largest};

/// Why a computation was declined or could not be finished.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub(crate) parameter: &'static str,
    pub(crate) message: String,
}

impl Error {
    pub(crate) fn new(parameter: &'static str, message: impl Into<String>) -> Self {
        Self {
            parameter,
            message: message.into(),
        }
    }
}
