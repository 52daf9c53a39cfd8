//! Checks of inverse scattering.

use super::Checks;

pub const QUICK: &[fn() -> Checks] = &[];

pub const LONG: &[fn() -> Checks] = &[];
