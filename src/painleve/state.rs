//! A solution's values at one point.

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
