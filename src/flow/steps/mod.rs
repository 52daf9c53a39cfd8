//! The solver that takes time steps.

pub mod control;
mod cubic;
mod evolution;
mod integrator;
mod outline_run;
mod record;
mod scheme;
mod sharing;

pub use control::StepControl;
pub use evolution::{CostEstimate, Evolution, Fields, Start, Timetable};
pub use integrator::Flow;
pub use scheme::Stepper;

#[cfg(test)]
mod tests;
