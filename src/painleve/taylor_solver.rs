//! The decaying solutions for one μ by Taylor steps, whether or not μ is zero.

use super::forced::{self, Forced};
use super::solution::Solution;
use super::{schedule, shooting};

pub struct TaylorSolver {
    pub mu: f64,
    /// None when μ = 0.
    forced: Option<Forced>,
}

impl TaylorSolver {
    pub fn new(mu: f64) -> Self {
        let forced = (mu != 0.0).then(|| Forced::new(mu));
        Self { mu, forced }
    }

    /// The end of the verified range.
    pub fn largest_asinh_kappa(&self) -> f64 {
        match self.forced {
            None => schedule::LARGEST_ASINH_KAPPA,
            Some(_) => forced::LARGEST_ASINH_KAPPA,
        }
    }

    pub fn solution(&self, asinh_kappa: f64) -> Solution {
        match &self.forced {
            None => Solution::unforced(asinh_kappa),
            Some(forced) => forced.solution(asinh_kappa.sinh()),
        }
    }

    /// (u(0), u′(0)) of each solution.
    pub fn pairs(&self, asinh_kappa: &[f64]) -> Vec<[f64; 2]> {
        if self.forced.is_none() {
            let shots = shooting::shoot(asinh_kappa);
            return shots.iter().map(|shot| [shot.u0, shot.du0]).collect();
        }
        let pair = |&a: &f64| {
            let origin = self.solution(a).at_origin();
            [origin.u, origin.du]
        };
        asinh_kappa.iter().map(pair).collect()
    }
}
