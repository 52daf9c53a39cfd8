//! Asymptotic series for x → +∞: the Airy function, and the algebraic tail that μ forces.
//!
//! Both are series in ζ = ⅔ x^{3/2}, and Ai decays like e^−ζ.

use std::f64::consts::PI;

use super::state::State;

/// The least ζ at which Ai's series is used. Derived: its least term, e^−2ζ, is then rounding.
const LEAST_ZETA: f64 = 18.0;

/// Derived: the least term at `LEAST_ZETA` is term 2ζ.
const AIRY_TERMS: i32 = 36;

/// Derived: at ζ = asinh κ + this, κ Ai is below 2e-8, so (κ Ai)³ is below the rounding of κ Ai.
const LINEAR_MARGIN: f64 = 15.5;

/// Derived: the algebraic series has its least term near term ζ/2, and is used up to ζ = 35.
const ALGEBRAIC_TERMS: usize = 20;

/// Ai, Ai′ and −∫ₓ^∞ Ai at one x with ζ ≥ `LEAST_ZETA`.
#[derive(Clone, Copy)]
pub struct Airy {
    /// The three values, each times e^ζ.
    scaled: State,
    /// e^{−ζ/2}
    half_decay: f64,
}

impl Airy {
    /// The first start at which κ Ai is so small that its cube is below rounding.
    pub fn start(largest_asinh_kappa: f64) -> Self {
        let zeta = (largest_asinh_kappa + LINEAR_MARGIN).max(LEAST_ZETA);
        // With √x = 3m/64 for a whole m, ζ = 18 m³/64³ is exact, so e^−ζ has no error from it.
        let m = ((1.5 * zeta).cbrt() * 64.0 / 3.0).ceil();
        let root = m * 3.0 / 64.0;
        Self::at(root * root)
    }

    /// DLMF 9.7.5 and 9.7.6. The integral's coefficients follow from differentiating its series.
    pub fn at(x: f64) -> Self {
        let zeta = 2.0 * x * x.sqrt() / 3.0;
        let mut value_term = 1.0;
        let mut integral_term = 1.0;
        let mut value = 1.0;
        let mut slope = 1.0;
        let mut integral = 1.0;
        for k in (1..=AIRY_TERMS).map(f64::from) {
            value_term *= -(6.0 * k - 5.0) * (6.0 * k - 1.0) / (72.0 * k * zeta);
            value += value_term;
            slope -= value_term * (6.0 * k + 1.0) / (6.0 * k - 1.0);
            // The integral's series has its least term sooner, at k = ζ.
            if k < zeta {
                integral_term = value_term - (k - 0.5) * integral_term / zeta;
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
    /// No solution is compared with the tail left of this x. Derived: for |μ| ≤ 1, the series'
    /// second term is at most half of its first from here on.
    pub const LEAST_X: f64 = 2.0;

    pub fn new(mu: f64) -> Self {
        let mut a = vec![1.0];
        let mut square = Vec::new();
        for n in 0..ALGEBRAIC_TERMS {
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
        let mut u_sum = 1.0;
        let mut du_sum = 1.0;
        let mut gamma_sum = 0.0;
        let mut power = 1.0;
        let mut previous_term = 1.0;
        for (n, a) in self.coefficients.iter().enumerate().skip(1) {
            power /= x * x * x;
            let term = a * power;
            if term > previous_term {
                break;
            }
            previous_term = term;
            u_sum += term;
            du_sum += (3 * n + 1) as f64 * term;
            gamma_sum += term / (3 * n) as f64;
        }
        State {
            x,
            u: -self.mu / x * u_sum,
            du: self.mu / (x * x) * du_sum,
            gamma: self.mu * (gamma_sum - x.ln()),
        }
    }

    /// The squared distance of `state` from the tail, in the norm of the Airy equation.
    pub fn departure(tail: State, state: State, unit: f64) -> f64 {
        let u = (state.u - tail.u) / unit;
        let du = (state.du - tail.du) / unit;
        du.powi(2) + state.x * u.powi(2)
    }
}
