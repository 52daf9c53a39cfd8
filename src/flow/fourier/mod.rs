//! Periodic functions on even grids: transforms, the tangent angle, and the curve that it gives.

mod angle;
pub mod geometry;
mod grid;
mod interpolation;
mod transform;

pub use angle::{Angle, RESOLVED_SHARE};
pub use grid::{Grid, LARGEST_N};
pub use interpolation::{STENCIL, interpolate};
pub use transform::{fast_size, forget_plans, integrate, mode_number, to_modes, to_values};
