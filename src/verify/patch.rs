//! Checks of contour dynamics.

use super::Checks;

pub const QUICK: &[fn() -> Checks] = &[];

pub const LONG: &[fn() -> Checks] = &[];
