//! Asymptotic series for x → +∞: the Airy function, and the algebraic tail that μ forces.

use std::f64::consts::PI;

use super::State;

/// Ai, Ai′ and −∫ₓ^∞ Ai, each times e^ζ with ζ = ⅔ x^{3/2}. Good to rounding for ζ ≥ 18.
#[derive(Clone, Copy)]
pub struct Airy {
    scaled: State,
    half_decay: f64,
}

impl Airy {
    /// The first start at which κ Ai is so small that its cube is below rounding.
    pub fn start(largest_asinh_kappa: f64) -> Self {
        let zeta = (largest_asinh_kappa + 15.5).max(18.0);
        // With √x = 3m/64, ζ = 18 m³/64³ is exact, so e^−ζ has no error from its argument.
        let root = ((1.5 * zeta).cbrt() * 64.0 / 3.0).ceil() * 3.0 / 64.0;
        Self::at(root * root)
    }

    /// DLMF 9.7.5, 9.7.6; the integral's coefficients follow from differentiating its series.
    pub fn at(x: f64) -> Self {
        let zeta = 2.0 * x * x.sqrt() / 3.0;
        let (mut u_term, mut integral_term) = (1.0, 1.0);
        let (mut value, mut slope, mut integral) = (1.0, 1.0, 1.0);
        for k in 1..=36 {
            let k = f64::from(k);
            u_term *= -(6.0 * k - 5.0) * (6.0 * k - 1.0) / (72.0 * k * zeta);
            value += u_term;
            slope -= u_term * (6.0 * k + 1.0) / (6.0 * k - 1.0);
            if k < zeta {
                integral_term = u_term - (k - 0.5) * integral_term / zeta;
                integral += integral_term;
            }
        }
        let size = 0.5 / (PI * x.sqrt()).sqrt();
        let scaled = State {
            x,
            u: size * value,
            du: -size * x.sqrt() * slope,
            gamma: -size * integral / x.sqrt(),
        };
        Self {
            scaled,
            half_decay: (-0.5 * zeta).exp(),
        }
    }

    pub fn x(&self) -> f64 {
        self.scaled.x
    }

    /// κ Ai. The decay is applied in halves, since Ai underflows before κ overflows.
    pub fn times(&self, kappa: f64) -> State {
        let size = kappa * self.half_decay * self.half_decay;
        let State { x, u, du, gamma } = self.scaled;
        State {
            x,
            u: size * u,
            du: size * du,
            gamma: size * gamma,
        }
    }
}

/// u ~ −(μ/x) Σ aₙ x^−3n, with a₀ = 1 and aₙ₊₁ = (3n + 1)(3n + 2) aₙ + 2μ² (a∗a∗a)ₙ.
pub struct AlgebraicTail {
    mu: f64,
    coefficients: Vec<f64>,
}

impl AlgebraicTail {
    pub fn new(mu: f64) -> Self {
        let (mut a, mut square) = (vec![1.0], Vec::new());
        for n in 0..20 {
            square.push((0..=n).map(|i| a[i] * a[n - i]).sum::<f64>());
            let cube: f64 = (0..=n).map(|i| square[i] * a[n - i]).sum();
            a.push(((3 * n + 1) * (3 * n + 2)) as f64 * a[n] + 2.0 * mu * mu * cube);
        }
        Self {
            mu,
            coefficients: a,
        }
    }

    /// The series diverges, so it is cut at its least term, which is about as large as Ai(x).
    pub fn at(&self, x: f64) -> State {
        if self.mu == 0.0 {
            return State {
                x,
                ..State::default()
            };
        }
        let (mut u, mut du, mut gamma) = (1.0, 1.0, 0.0);
        let (mut power, mut previous) = (1.0, 1.0);
        for (n, a) in self.coefficients.iter().enumerate().skip(1) {
            power /= x * x * x;
            let term = a * power;
            if term > previous {
                break;
            }
            previous = term;
            u += term;
            du += (3 * n + 1) as f64 * term;
            gamma += term / (3 * n) as f64;
        }
        State {
            x,
            u: -self.mu / x * u,
            du: self.mu / (x * x) * du,
            gamma: self.mu * (gamma - x.ln()),
        }
    }

    /// The squared distance of `state` from the tail, in the norm of the Airy equation.
    pub fn departure(tail: State, state: State, unit: f64) -> f64 {
        ((state.du - tail.du) / unit).powi(2) + state.x * ((state.u - tail.u) / unit).powi(2)
    }
}
