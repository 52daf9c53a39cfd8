//! Contour dynamics as one unit of work.

mod curve;
mod pilots;
mod results;
mod settings;
mod solver;

pub use curve::PatchCurve;
pub use pilots::Pilots;
pub use settings::{Clock, PatchSettings};
pub use solver::{PREVIEW_TITLES, PatchSolver};
