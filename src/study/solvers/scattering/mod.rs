//! Inverse scattering as units of work.
//!
//! ```text
//! certificate ─┐          ┌─ each snapshot ─┐
//! each level ──┴─ data ───┴─ each series ───┴─ conclusion
//! ```
//!
//! Nothing is emitted before the data, so a case that is declined leaves no trace.

mod plan;
mod results;
mod solver;

pub use solver::{NAME, expects_certificate, set_up};
