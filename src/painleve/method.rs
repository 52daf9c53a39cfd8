//! The two ways of solving the profile equation.

use std::ops::RangeInclusive;

use crate::numeric::Error;

/// The paper's step of RK4.
pub const PAPER_DX: f64 = 1e-5;

/// The steps that a user may ask for. Chosen to run from a rough sketch to far below rounding.
const ALLOWED_DX: RangeInclusive<f64> = 1e-7..=0.1;

/// How the profile equation is solved.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Method {
    /// High-order Taylor steps, leftward from the Airy tail.
    Taylor,
    /// de la Hoz's: RK4, bisection on the sign of the limit, and the mean of two extrema.
    Paper {
        /// The step of RK4; the paper's is 1e-5.
        dx: f64,
    },
}

impl Method {
    /// The step of RK4, if this is the paper's method.
    pub(crate) fn dx(self) -> Option<f64> {
        match self {
            Self::Taylor => None,
            Self::Paper { dx } => Some(dx),
        }
    }

    pub(crate) fn checked(self) -> Result<Self, Error> {
        match self.dx() {
            Some(dx) if !ALLOWED_DX.contains(&dx) => {
                let (least, most) = ALLOWED_DX.into_inner();
                let message =
                    format!("dx = {dx} is out of range; use a step from {least:e} to {most}");
                Err(Error::new("dx", message))
            }
            _ => Ok(self),
        }
    }
}
