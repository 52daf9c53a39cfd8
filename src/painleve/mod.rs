//! The profile equation u″ = xu − 2u³ + μ, with γ′ = u, and its solutions that decay at +∞.

mod atlas;
mod basin;
mod family;
mod forced;
mod left_tail;
mod paper;
mod right_tail;
mod rk4;
mod schedule;
mod shooting;
mod solution;
mod taylor;

pub(crate) use family::self_intersection_threshold;
pub use family::{Family, Method, Point};
pub(crate) use paper::{PAPER_DX, first_extrema};
pub(crate) use rk4::free_solution;
pub(crate) use solution::Solution;

use num_complex::Complex64;

/// A solution's values at one x. γ + μ ln x tends to 0 as x → +∞.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct State {
    /// The similarity variable, s/(3t)^⅓.
    pub x: f64,
    /// u(x)
    pub u: f64,
    /// u′(x)
    pub du: f64,
    /// γ(x), with γ′ = u. The curve's tangent angle is θ = 2γ.
    pub gamma: f64,
}

impl State {
    /// z(s, t)/(3t)^⅓ = e^{iθ} (x − 2u² − 2iu′)/(1 − 2iμ), which has arc length x.
    pub(crate) fn position(&self, mu: f64) -> Complex64 {
        let lever = Complex64::new(self.x - 2.0 * self.u * self.u, -2.0 * self.du);
        Complex64::cis(2.0 * self.gamma) * lever / Complex64::new(1.0, -2.0 * mu)
    }

    /// H = u′² − xu² + u⁴ − 2μu, which falls as H′ = −u².
    pub(crate) fn hamiltonian(&self, mu: f64) -> f64 {
        let square = self.u * self.u;
        self.du * self.du + square * (square - self.x) - 2.0 * mu * self.u
    }
}

/// d² = ln(cosh²πμ + κ²)/π, where u ~ d |x|^−¼ sin(…) as x → −∞.
pub(crate) fn left_amplitude_squared(asinh_kappa: f64, mu: f64) -> f64 {
    let size = asinh_kappa.sinh().hypot((std::f64::consts::PI * mu).cosh());
    2.0 * size.ln() / std::f64::consts::PI
}

#[cfg(test)]
mod tests;
