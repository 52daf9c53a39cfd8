//! Inverse scattering as units of work.

use super::corner_case::CornerCase;
use crate::numeric::Error;
use crate::study::cases::Solver;

pub const NAME: &str = "scattering";

/// An error means that the case cannot be scattered, whatever its certificate would say.
pub fn set_up(_case: &CornerCase, _tolerance: f64) -> Result<Box<dyn Solver>, Error> {
    Err(Error::new(
        "solver",
        "this build cannot scatter; use `solver = \"steps\"`",
    ))
}

/// Whether the datum is expected to hold no soliton or breather.
pub fn expects_certificate(_case: &CornerCase) -> bool {
    false
}
