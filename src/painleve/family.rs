//! The admissible solutions for one μ.

use std::f64::consts::PI;
use std::sync::Arc;

use super::atlas::Atlas;
use super::method::Method;
use super::paper::{self, PaperSolution, Seed};
use super::shooting::{self, Shot};
use super::solution::{Solution, self_intersection_threshold};
use super::state::State;
use super::taylor_solver::TaylorSolver;
use super::{basin, left_tail};
use crate::numeric::Error;

/// One point of the admissible curve.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Point {
    /// The parameter along the curve.
    pub asinh_kappa: f64,
    /// For μ = 0, u ~ κ Ai(x) as x → +∞. For any μ, ∫k = 2 arctan(κ/cosh πμ).
    pub kappa: f64,
    /// u(0)
    pub u0: f64,
    /// u′(0)
    pub du0: f64,
    /// ∫k ds, measured from the solution; a principal value when μ ≠ 0.
    pub integral_k: f64,
    /// 2 arctan(κ/cosh πμ). When μ ≠ 0, this κ is read from the amplitude of the left tail.
    pub integral_k_exact: f64,
    /// π − |∫k|, from the formula, without cancellation.
    pub gap_to_pi: f64,
    /// Whether the curve z(s, 1) meets itself.
    pub self_intersects: bool,
}

/// The solutions of u″ = xu − 2u³ + μ that decay as x → +∞, one for each value of asinh κ.
pub struct Family {
    solver: Arc<TaylorSolver>,
    pub(super) atlas: Atlas,
}

impl Family {
    /// The largest |u(0)| and |u′(0)| of a basin: the range that the tests cover.
    pub(crate) const LARGEST_PAIR: [f64; 2] = [20.0, 400.0];
    /// The largest |x| of a profile. Chosen: the cost of reaching it grows like |x|^{3/2}.
    pub(crate) const LARGEST_X: f64 = 1e5;

    /// The family for a μ from −1 to 1.
    pub fn new(mu: f64) -> Result<Self, Error> {
        if !(-1.0..=1.0).contains(&mu) {
            let message =
                format!("mu = {mu} is outside the verified range; use a value from -1 to 1");
            return Err(Error::new("mu", message));
        }
        let solver = Arc::new(TaylorSolver::new(mu));
        let atlas = Atlas::new(solver.clone());
        Ok(Self { solver, atlas })
    }

    pub(crate) fn mu(&self) -> f64 {
        self.solver.mu
    }

    /// cosh πμ, the κ of a right angle.
    pub(crate) fn kappa_scale(&self) -> f64 {
        (PI * self.mu()).cosh()
    }

    pub(crate) fn largest_asinh_kappa(&self) -> f64 {
        self.solver.largest_asinh_kappa()
    }

    /// Refuses a value outside the verified range.
    pub(crate) fn check(&self, asinh_kappa: f64) -> Result<f64, Error> {
        let largest = self.largest_asinh_kappa();
        if asinh_kappa.abs() <= largest {
            return Ok(asinh_kappa);
        }
        let condition = if self.mu() == 0.0 {
            ""
        } else {
            " for mu ≠ 0"
        };
        let message = format!(
            "asinh κ = {asinh_kappa:?} is beyond the verified range{condition}; \
             keep |asinh κ| ≤ {largest}"
        );
        Err(Error::new("asinh_kappa", message))
    }

    pub(crate) fn solution(&self, asinh_kappa: f64) -> Solution {
        self.solver.solution(asinh_kappa)
    }

    /// (u(0), u′(0)) of each solution.
    pub(crate) fn pairs(&self, asinh_kappa: &[f64]) -> Vec<[f64; 2]> {
        self.solver.pairs(asinh_kappa)
    }

    /// Every asinh κ, in rising order and no larger than `up_to` in size, whose solution has this
    /// u(0).
    pub fn branches(&self, u0: f64, up_to: f64) -> Vec<f64> {
        self.atlas.branches(u0, up_to)
    }

    /// The asinh κ with this u(0) whose u′(0) is nearest to `du0`, or else the one of least size.
    pub(crate) fn branch(&self, u0: f64, du0: Option<f64>) -> Option<f64> {
        self.atlas.branch(u0, du0)
    }

    /// A function from the fraction of the arc between two values of asinh κ to the asinh κ there.
    pub(crate) fn along_the_arc(&self, from: f64, to: f64) -> impl Fn(f64) -> f64 {
        self.atlas.along_the_arc(from, to)
    }

    /// The points of the admissible curve at these values of asinh κ.
    pub fn points(&self, asinh_kappa: &[f64], method: Method) -> Result<Vec<Point>, Error> {
        for &a in asinh_kappa {
            self.check(a)?;
        }
        let mut points = if self.mu() == 0.0 {
            self.unforced_points(asinh_kappa)
        } else {
            asinh_kappa.iter().map(|&a| self.forced_point(a)).collect()
        };
        if let Some(dx) = method.checked()?.dx() {
            let pairs = self.bisected(asinh_kappa, dx)?;
            let shots = paper::shoot(&pairs, self.mu(), dx, paper::decayed_by(asinh_kappa));
            for (point, shot) in points.iter_mut().zip(shots) {
                point.u0 = shot.u0;
                point.du0 = shot.du0;
                point.integral_k = shot.integral_k;
            }
        }
        Ok(points)
    }

    fn unforced_points(&self, asinh_kappa: &[f64]) -> Vec<Point> {
        let threshold = self_intersection_threshold();
        let shots = shooting::shoot(asinh_kappa);
        let point = |(&a, shot): (&f64, Shot)| self.point(a, shot, None, a.abs() > threshold);
        asinh_kappa.iter().zip(shots).map(point).collect()
    }

    fn forced_point(&self, asinh_kappa: f64) -> Point {
        let solution = self.solution(asinh_kappa);
        let origin = solution.at_origin();
        let left = left_tail::measure(&solution);
        let shot = Shot {
            u0: origin.u,
            du0: origin.du,
            integral_k: left.integral_k,
        };
        self.point(
            asinh_kappa,
            shot,
            Some(left.kappa),
            solution.self_intersects(),
        )
    }

    /// `left_kappa` is κ as read from the left tail, where that was done.
    fn point(
        &self,
        asinh_kappa: f64,
        shot: Shot,
        left_kappa: Option<f64>,
        self_intersects: bool,
    ) -> Point {
        let kappa = asinh_kappa.sinh();
        let scale = self.kappa_scale();
        Point {
            asinh_kappa,
            kappa,
            u0: shot.u0,
            du0: shot.du0,
            integral_k: shot.integral_k,
            integral_k_exact: 2.0 * (left_kappa.unwrap_or(kappa) / scale).atan(),
            gap_to_pi: 2.0 * (scale / kappa.abs()).atan(),
            self_intersects,
        }
    }

    /// The Taylor solver only says where to look; the bisection's brackets are RK4's own.
    fn bisected(&self, asinh_kappa: &[f64], dx: f64) -> Result<Vec<[f64; 2]>, Error> {
        let pairs = self.pairs(asinh_kappa);
        let seed = |(pair, &a): ([f64; 2], &f64)| Seed {
            pair,
            tangent: self.atlas.tangent(a),
        };
        let seeds: Vec<Seed> = pairs.into_iter().zip(asinh_kappa).map(seed).collect();
        paper::bisect(&seeds, self.mu(), dx)
    }

    /// One solution at each of the points `x`.
    pub fn profile(
        &self,
        asinh_kappa: f64,
        x: &[f64],
        method: Method,
    ) -> Result<Vec<State>, Error> {
        self.check(asinh_kappa)?;
        if let Some(x) = x.iter().find(|x| x.is_nan() || x.abs() > Self::LARGEST_X) {
            let message = format!("x = {x} is out of range; keep |x| ≤ {}", Self::LARGEST_X);
            return Err(Error::new("x", message));
        }
        let Some(dx) = method.checked()?.dx() else {
            return Ok(self.solution(asinh_kappa).sample(x));
        };
        let pairs = self.bisected(&[asinh_kappa], dx)?;
        let left = x.iter().copied().fold(0.0, f64::min);
        let right = paper::decayed_by(&[asinh_kappa]);
        let solution = PaperSolution::through(&pairs, self.mu(), dx, left, right).remove(0);
        Ok(x.iter().map(|&x| solution.at(x)).collect())
    }

    /// The sign of u(+∞) for each pair (u(0), u′(0)), or 0 where the method's own error could
    /// decide it.
    pub fn signs(&self, pairs: &[[f64; 2]], method: Method) -> Result<Vec<i8>, Error> {
        let [most_u0, most_du0] = Self::LARGEST_PAIR;
        let is_in_range = |[u0, du0]: &[f64; 2]| u0.abs() <= most_u0 && du0.abs() <= most_du0;
        if !pairs.iter().all(is_in_range) {
            let message =
                format!("a pair is out of range; keep |u0| ≤ {most_u0} and |du0| ≤ {most_du0}");
            return Err(Error::new("u0", message));
        }
        let method = method.checked()?;
        let noise = |pair| basin::noise(pair, method);
        Ok(basin::signs(pairs, self.mu(), method, &noise))
    }
}
