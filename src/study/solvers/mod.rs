//! Each solver as units of work.

mod patch;
mod scattering;
pub mod steps;
