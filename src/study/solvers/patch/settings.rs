//! What a user chooses of a patch, besides its curve.

use crate::flow::OutputTimes;
use crate::schema::patch::{MODEL_CLOCK, PATCH_CLOCK};

/// Which time `t_end`, `snapshots` and the results are in.
#[derive(Clone, Copy, PartialEq)]
pub enum Clock {
    Patch,
    /// τ = −ωΛ³t/4. The model runs beside the patch.
    Model,
}

impl Clock {
    pub fn name(self) -> &'static str {
        match self {
            Self::Patch => PATCH_CLOCK,
            Self::Model => MODEL_CLOCK,
        }
    }
}

pub struct PatchSettings {
    pub vorticity: f64,
    /// Λ, which is infinite for Euler's equation.
    pub screening: f64,
    pub clock: Clock,
    pub times: OutputTimes,
    pub tolerance: f64,
    pub max_nodes: usize,
}
