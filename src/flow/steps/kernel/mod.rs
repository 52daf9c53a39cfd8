//! Fixed steps of θ_t = −θ_sss − θ_s³/2 on one periodic grid.

mod cubic;
mod integrator;
mod scheme;
mod sharing;

pub use integrator::Flow;
pub(crate) use integrator::SavedModes;
pub use scheme::Stepper;
