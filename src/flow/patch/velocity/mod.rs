//! The velocity of the fluid at the edge of a patch of unit vorticity.

mod bessel;
mod euler;
mod lanes;
mod screened;
mod sources;
mod treecode;
mod yukawa;
mod zeta;

use num_complex::Complex64;

pub use screened::range;
pub use zeta::CORRECTION;

/// With fewer nodes, waking a second thread costs about what it saves.
const FEWEST_NODES_FOR_THREADS: usize = 600;

/// How to sum the velocity.
#[derive(Clone, Copy)]
pub struct Summation {
    /// Λ, which is infinite for Euler's equation.
    pub screening: f64,
    /// The error allowed in the far field, as a length.
    pub error: f64,
    pub threads: usize,
}

impl Summation {
    /// The velocity at the nodes `z` of an anticlockwise curve, where dz/dα is `slope`.
    pub fn velocity(self, z: &[Complex64], slope: &[Complex64]) -> Vec<Complex64> {
        let parallel = self.threads > 1 && z.len() >= FEWEST_NODES_FOR_THREADS;
        if self.screening.is_finite() {
            screened::velocity(z, slope, self.screening, self.error, parallel)
        } else {
            euler::velocity(z, slope, self.error, parallel)
        }
    }
}
