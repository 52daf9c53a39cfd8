//! The solver that takes time steps.
//!
//! [`Evolution`] drives a run. `kernel` takes one step on a fixed grid, `controller` chooses its
//! length within `limits`, and `problem` holds all that differs between a corner and an outline.

mod controller;
mod cost;
mod diagnostics;
mod evolution;
mod fields;
mod kernel;
mod limits;
mod motion;
mod observers;
mod problem;
mod saved;
mod start;
mod state;
mod stepping;
mod trial;
mod window;

pub use cost::CostEstimate;
pub use evolution::Evolution;
pub use kernel::{Flow, Stepper};
pub use problem::Placement;
pub use start::{CornerSteps, InitialState};
pub use stepping::{StepControl, Stepping};

#[cfg(test)]
mod tests;
