//! The decaying solutions for μ ≠ 0.
//!
//! They are one base solution B plus a multiple c of Ai. That multiple is far below B's rounding at
//! the start, so the difference v = u − B is integrated by itself until it has grown. κ is then an
//! affine function of c, and two measurements of ∫k fix it.

use std::f64::consts::PI;
use std::sync::Arc;

use super::right_tail::{Airy, AlgebraicTail};
use super::taylor::{Expansion, ORDER};
use super::{Solution, State, left_tail};

/// Here the algebraic tail is good to rounding, and κ Ai is linear up to `LARGEST_ASINH_KAPPA`.
const START: f64 = 14.0625;
const STEP: f64 = 0.0625;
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
        let next =
            |near: &Expansion| (near.x > 0.0).then(|| Expansion::about(near.at(near.x - STEP), mu));
        let base =
            std::iter::successors(Some(Expansion::about(tail.at(START), mu)), next).collect();
        let mut family = Self {
            mu,
            tail,
            base,
            offset: 0.0,
            gain: 1.0,
        };
        // ∫k = 2 arctan(κ/cosh πμ) fixes κ best at κ = ±cosh πμ. The first pass finds those two.
        let cosh = (PI * mu).cosh();
        for _ in 0..2 {
            let [(c0, kappa0), (c1, kappa1)] = [-cosh, cosh].map(|aim| {
                let solution = family.solution(aim);
                (
                    solution.airy_multiple,
                    cosh * (0.5 * left_tail::measure(&solution).integral_k).tan(),
                )
            });
            family.gain = (c1 - c0) / (kappa1 - kappa0);
            family.offset = 0.5 * ((c0 + c1) - family.gain * (kappa0 + kappa1));
        }
        family
    }

    pub fn solution(&self, kappa: f64) -> Solution {
        let airy_multiple = self.offset + self.gain * kappa;
        let mut difference = Airy::at(START).times(airy_multiple);
        let mut first = Vec::new();
        for base in &self.base {
            let (b, v) = (base.terms(), difference_terms(base.terms(), difference));
            let gamma = base.at(base.x).gamma + difference.gamma;
            first.push(Expansion::from_terms(
                base.x,
                gamma,
                std::array::from_fn(|n| b[n] + v[n]),
            ));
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

/// The series of v″ = xv − 2v(v² + 3B(v + B)).
fn difference_terms(b: [f64; ORDER + 1], start: State) -> [f64; ORDER + 1] {
    let (mut v, mut factor) = ([0.0; ORDER + 1], [0.0; ORDER + 1]);
    (v[0], v[1]) = (start.u, start.du);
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
