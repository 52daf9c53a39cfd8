//! Each solver as units of work. None of them uses another.

// The solvers.
pub mod patch;
pub mod scattering;
pub mod steps;

// One solver, and another if the first declines.
pub mod fallback;

// What the solvers of the model write alike.
pub mod corner_case;
pub mod output;
