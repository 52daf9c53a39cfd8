//! Periodic functions on even grids: transforms, the tangent angle, and the curve that it gives.

mod angle;
pub mod geometry;
mod grid;
mod transform;

pub use angle::Angle;
pub use grid::{Grid, LARGEST_N};
pub use transform::{
    fast_size, forget_plans, integrate, mode_number, real_modes, to_modes, to_values,
};
