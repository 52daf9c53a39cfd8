//! The decaying solutions for μ ≠ 0.
//!
//! They are one base solution B plus a multiple c of Ai. That multiple is far below B's rounding at
//! the start, so the difference v = u − B is integrated by itself until it has grown. κ is then an
//! affine function of c, and two measurements of ∫k fix it.

use std::f64::consts::PI;
use std::sync::Arc;

use super::left_tail;
use super::right_tail::{Airy, AlgebraicTail};
use super::solution::Solution;
use super::state::State;
use super::taylor::{Expansion, ORDER};

/// Where the integration starts. Derived: ζ = ⅔x^{3/2} is 35 here, so the algebraic tail, whose
/// error is about e^−ζ, is good to rounding.
const START: f64 = 14.0625;

/// The step of B and v. Chosen as a power of two that divides `START`, so the steps land on 0.
const STEP: f64 = 0.0625;

/// Derived: up to this, κ Ai(`START`) is below 1e-9, so its cube is below rounding.
pub const LARGEST_ASINH_KAPPA: f64 = 16.0;

pub struct Forced {
    mu: f64,
    tail: Arc<AlgebraicTail>,
    /// B at every step from `START` down to 0.
    base: Vec<Expansion>,
    /// c = offset + gain · κ
    offset: f64,
    gain: f64,
}

impl Forced {
    pub fn new(mu: f64) -> Self {
        let tail = Arc::new(AlgebraicTail::new(mu));
        let first = Expansion::about(tail.at(START), mu);
        let next =
            |near: &Expansion| (near.x > 0.0).then(|| Expansion::about(near.at(near.x - STEP), mu));
        let base = std::iter::successors(Some(first), next).collect();
        let mut family = Self {
            mu,
            tail,
            base,
            offset: 0.0,
            gain: 1.0,
        };
        // The first calibration finds the two solutions that the second one needs.
        family.calibrate();
        family.calibrate();
        family
    }

    /// Fits c = offset + gain · κ through the two solutions with κ ≈ ±cosh πμ, which is where
    /// ∫k = 2 arctan(κ/cosh πμ) fixes κ best.
    fn calibrate(&mut self) {
        let cosh = (PI * self.mu).cosh();
        let multiple_and_kappa = |aim| {
            let solution = self.solution(aim);
            let integral_k = left_tail::measure(&solution).integral_k;
            (solution.airy_multiple, cosh * (0.5 * integral_k).tan())
        };
        let (c0, kappa0) = multiple_and_kappa(-cosh);
        let (c1, kappa1) = multiple_and_kappa(cosh);
        self.gain = (c1 - c0) / (kappa1 - kappa0);
        self.offset = 0.5 * ((c0 + c1) - self.gain * (kappa0 + kappa1));
    }

    pub fn solution(&self, kappa: f64) -> Solution {
        let airy_multiple = self.offset + self.gain * kappa;
        let mut difference = Airy::at(START).times(airy_multiple);
        let mut first = Vec::new();
        for base in &self.base {
            let b = base.terms();
            let v = difference_terms(b, difference);
            let u = std::array::from_fn(|n| b[n] + v[n]);
            let gamma = base.at(base.x).gamma + difference.gamma;
            first.push(Expansion::from_terms(base.x, gamma, u));
            if v[0].abs() > b[0].abs() {
                break;
            }
            difference = Expansion::from_terms(base.x, difference.gamma, v).at(base.x - STEP);
        }
        Solution {
            mu: self.mu,
            airy_multiple,
            tail: self.tail.clone(),
            first,
        }
    }
}

/// The series of v″ = xv − 2v(v² + 3B(v + B)), from the series `b` of B.
fn difference_terms(b: [f64; ORDER + 1], start: State) -> [f64; ORDER + 1] {
    let mut v = [0.0; ORDER + 1];
    v[0] = start.u;
    v[1] = start.du;
    // The series of v² + 3B(v + B).
    let mut factor = [0.0; ORDER + 1];
    for n in 0..ORDER - 1 {
        factor[n] = (0..=n)
            .map(|i| v[i] * v[n - i] + 3.0 * b[i] * (v[n - i] + b[n - i]))
            .sum();
        let cubic: f64 = (0..=n).map(|i| factor[i] * v[n - i]).sum();
        let lower = if n > 0 { v[n - 1] } else { 0.0 };
        v[n + 2] = (start.x * v[n] + lower - 2.0 * cubic) / ((n + 1) * (n + 2)) as f64;
    }
    v
}
