//! The admissible solutions for one μ.

use std::f64::consts::PI;
use std::sync::OnceLock;

use super::atlas::Atlas;
use super::forced::{self, Forced};
use super::paper::{self, PaperSolution, Seed};
use super::right_tail::Airy;
use super::shooting::{self, Shot};
use super::{Solution, State, basin, left_tail};
use crate::numeric::{Error, roots};

/// How the profile equation is solved.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Method {
    /// High-order Taylor steps, leftward from the Airy tail.
    Taylor,
    /// de la Hoz's: RK4, bisection on the sign of the limit, and the mean of two extrema.
    Paper {
        /// The step of RK4; the paper's is 1e-5.
        dx: f64,
    },
}

impl Method {
    pub(crate) fn checked(self) -> Result<Self, Error> {
        match self {
            Self::Paper { dx } if !(1e-7..=0.1).contains(&dx) => Err(Error::new(
                "dx",
                format!("dx = {dx} is out of range; use a step from 1e-7 to 0.1"),
            )),
            _ => Ok(self),
        }
    }
}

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
    mu: f64,
    forced: Option<Forced>,
    pub(super) atlas: Atlas,
}

impl Family {
    pub(crate) const LARGEST_ASINH_KAPPA: f64 = 700.0;
    pub(crate) const LARGEST_PAIR: [f64; 2] = [20.0, 400.0];
    pub(crate) const LARGEST_X: f64 = 1e5;

    /// The family for a μ from −1 to 1.
    pub fn new(mu: f64) -> Result<Self, Error> {
        if !(-1.0..=1.0).contains(&mu) {
            return Err(Error::new(
                "mu",
                format!("mu = {mu} is outside the verified range; use a value from -1 to 1"),
            ));
        }
        let largest = if mu == 0.0 {
            Self::LARGEST_ASINH_KAPPA
        } else {
            forced::LARGEST_ASINH_KAPPA
        };
        Ok(Self {
            mu,
            forced: (mu != 0.0).then(|| Forced::new(mu)),
            atlas: Atlas::new(largest),
        })
    }

    pub(crate) fn mu(&self) -> f64 {
        self.mu
    }

    pub(crate) fn largest_asinh_kappa(&self) -> f64 {
        if self.mu == 0.0 {
            Self::LARGEST_ASINH_KAPPA
        } else {
            forced::LARGEST_ASINH_KAPPA
        }
    }

    pub(crate) fn check(&self, asinh_kappa: f64) -> Result<f64, Error> {
        let (largest, forced) = (
            self.largest_asinh_kappa(),
            if self.mu == 0.0 { "" } else { " for mu ≠ 0" },
        );
        if asinh_kappa.abs() <= largest {
            return Ok(asinh_kappa);
        }
        let message = format!(
            "asinh κ = {asinh_kappa:?} is beyond the verified range{forced}; keep |asinh κ| ≤ {largest}"
        );
        Err(Error::new("asinh_kappa", message))
    }

    pub(crate) fn solution(&self, asinh_kappa: f64) -> Solution {
        self.forced.as_ref().map_or_else(
            || Solution::unforced(asinh_kappa),
            |forced| forced.solution(asinh_kappa.sinh()),
        )
    }

    pub(crate) fn pairs(&self, asinh_kappa: &[f64]) -> Vec<[f64; 2]> {
        if self.forced.is_none() {
            return shooting::shoot(asinh_kappa)
                .iter()
                .map(|shot| [shot.u0, shot.du0])
                .collect();
        }
        asinh_kappa
            .iter()
            .map(|&a| self.solution(a).sample(&[0.0])[0])
            .map(|state| [state.u, state.du])
            .collect()
    }

    /// The points of the admissible curve at these values of asinh κ.
    pub fn points(&self, asinh_kappa: &[f64], method: Method) -> Result<Vec<Point>, Error> {
        asinh_kappa
            .iter()
            .try_for_each(|&a| self.check(a).map(drop))?;
        let mut points: Vec<Point> = match self.forced {
            None => {
                let threshold = self_intersection_threshold();
                let point =
                    |(&a, shot): (&f64, Shot)| self.point(a, shot, None, a.abs() > threshold);
                asinh_kappa
                    .iter()
                    .zip(shooting::shoot(asinh_kappa))
                    .map(point)
                    .collect()
            }
            Some(_) => asinh_kappa.iter().map(|&a| self.forced_point(a)).collect(),
        };
        if let Method::Paper { dx } = method.checked()? {
            let pairs = self.bisected(asinh_kappa, dx)?;
            for (point, shot) in
                points
                    .iter_mut()
                    .zip(paper::shoot(&pairs, self.mu, dx, decayed_by(asinh_kappa)))
            {
                (point.u0, point.du0, point.integral_k) = (shot.u0, shot.du0, shot.integral_k);
            }
        }
        Ok(points)
    }

    fn forced_point(&self, asinh_kappa: f64) -> Point {
        let solution = self.solution(asinh_kappa);
        let (origin, left) = (solution.sample(&[0.0])[0], left_tail::measure(&solution));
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

    fn point(
        &self,
        asinh_kappa: f64,
        shot: Shot,
        left_kappa: Option<f64>,
        self_intersects: bool,
    ) -> Point {
        let (kappa, cosh) = (
            asinh_kappa.sinh(),
            if self.mu == 0.0 {
                1.0
            } else {
                (PI * self.mu).cosh()
            },
        );
        let Shot {
            u0,
            du0,
            integral_k,
        } = shot;
        let integral_k_exact = 2.0 * (left_kappa.unwrap_or(kappa) / cosh).atan();
        let gap_to_pi = 2.0 * (cosh / kappa.abs()).atan();
        Point {
            asinh_kappa,
            kappa,
            u0,
            du0,
            integral_k,
            integral_k_exact,
            gap_to_pi,
            self_intersects,
        }
    }

    /// The Taylor solver only says where to look; the bisection's brackets are RK4's own.
    fn bisected(&self, asinh_kappa: &[f64], dx: f64) -> Result<Vec<[f64; 2]>, Error> {
        let seed = |(pair, &a): ([f64; 2], &f64)| Seed {
            pair,
            tangent: self.tangent(a),
        };
        let seeds: Vec<Seed> = self
            .pairs(asinh_kappa)
            .into_iter()
            .zip(asinh_kappa)
            .map(seed)
            .collect();
        paper::bisect(&seeds, self.mu, dx)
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
            return Err(Error::new(
                "x",
                format!("x = {x} is out of range; keep |x| ≤ {}", Self::LARGEST_X),
            ));
        }
        let Method::Paper { dx } = method.checked()? else {
            return Ok(self.solution(asinh_kappa).sample(x));
        };
        let (pair, left) = (
            self.bisected(&[asinh_kappa], dx)?,
            x.iter().copied().fold(0.0, f64::min),
        );
        let solution =
            PaperSolution::through(&pair, self.mu, dx, left, decayed_by(&[asinh_kappa])).remove(0);
        Ok(x.iter().map(|&x| solution.at(x)).collect())
    }

    /// The sign of u(+∞) for each pair (u(0), u′(0)), or 0 where the method's own error could decide it.
    pub fn signs(&self, pairs: &[[f64; 2]], method: Method) -> Result<Vec<i8>, Error> {
        let [u0, du0] = Self::LARGEST_PAIR;
        if !pairs
            .iter()
            .all(|pair| pair[0].abs() <= u0 && pair[1].abs() <= du0)
        {
            return Err(Error::new(
                "u0",
                format!("a pair is out of range; keep |u0| ≤ {u0} and |du0| ≤ {du0}"),
            ));
        }
        let truncation = if let Method::Paper { dx } = method.checked()? {
            dx.powi(4)
        } else {
            0.0
        };
        // At the amplitude A, RK4 errs by (A dx)⁴ a turn, and u makes about A³ turns before it settles.
        let noise = |[u, du]: [f64; 2]| 1e-14 + truncation * (1.0 + du * du + u.powi(4)).powf(1.75);
        Ok(basin::signs(pairs, self.mu, method, &noise))
    }
}

/// An x by which these solutions have decayed below the reach of bisection in doubles.
fn decayed_by(asinh_kappa: &[f64]) -> f64 {
    Airy::start(crate::numeric::max_abs(asinh_kappa.iter().copied()) + 8.0).x()
}

/// The least |asinh κ| at which z(s, 1) meets itself for μ = 0, by bisection on the geometric test.
/// Every larger |κ| meets itself too, so one search serves a whole map.
pub(crate) fn self_intersection_threshold() -> f64 {
    static THRESHOLD: OnceLock<f64> = OnceLock::new();
    *THRESHOLD.get_or_init(|| {
        let side = |a| {
            if Solution::unforced(a).self_intersects() {
                1.0
            } else {
                -1.0
            }
        };
        roots::bracketed(side, 0.5, 8.0, 1e-13)
            .expect("a shallow corner is simple, and a hairpin is not")
    })
}
