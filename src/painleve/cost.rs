//! How many seconds the solvers take on one core, for the dry run and the scheduler.
//!
//! Each formula counts the work, and its constants are fitted to the CPU times that
//! benches/solution_estimates.py measures on an AMD EPYC with AVX-512. `size` is always |asinh κ|.

use super::atlas::PANEL_WIDTH;
use super::basin;
use super::method::Method;
use super::paper::LEFT_END;
use super::right_tail::AlgebraicTail;
use super::rk4::STRIDE;
use crate::numeric::chebyshev::DEGREE;
use crate::numeric::extremes;
use crate::numeric::simd::MAX_LANES;

/// One Taylor step of a whole vector of solutions, on a fixed schedule.
const VECTOR_STEP: f64 = 6e-7;
/// The same with the choice of its length, and a look at every lane.
const ADAPTIVE_VECTOR_STEP: f64 = 1e-6;
/// One Taylor step of one solution, with the choice of its length.
const SCALAR_STEP: f64 = 3e-7;
/// One step of RK4 for a whole vector.
const RK4_STEP: f64 = 1.3e-8;
/// Looking at every lane of a vector, or keeping their states.
const OBSERVATION: f64 = 1.5e-7;
/// Planning a band's steps, as a multiple of one vector's shot.
const SCHEDULE_IN_SHOTS: f64 = 4.0;
/// For μ ≠ 0: one solution down to x = 0, and its measurement far to the left.
const FORCED_PAIR: f64 = 1.5e-4;
const FORCED_MEASUREMENT: f64 = 2.5e-3;
/// Finding one root of a panel's polynomial.
const PANEL_ROOT: f64 = 1e-6;
/// Summing a series at one x.
const SAMPLE: f64 = 1.5e-7;

/// The Taylor steps of a shot with a small κ, and those that each unit of size adds.
const SHOT_STEPS: f64 = 100.0;
const STEPS_A_SIZE: f64 = 8.0;
/// The Taylor steps for each radian of the phase ⅔|x|^{3/2}.
const STEPS_A_RADIAN: f64 = 3.0;
/// The Taylor steps in which a small pair shows its sign, and those that each unit of size adds.
const SIGN_STEPS: f64 = 3.5;
const SIGN_STEPS_A_SIZE: f64 = 4.0;
/// The e-foldings of Ai that a pair takes to show its sign, once it has stopped oscillating.
const SIGN_DECAY: f64 = 2.0;
/// The share of a root's cost that each unit of size adds, in panels that are passed over.
const SEARCH_A_SIZE: f64 = 0.1;

/// Derived: bisection from a relative width of 1e-10 to rounding takes 20 halvings, and from a
/// wider bracket up to 47.
const BISECTIONS: f64 = 30.0;
/// The e-foldings of Ai over which a bisected pair stays near the tail, on average.
const BISECTION_DECAY: f64 = 14.0;

/// The size of the admissible solution that has the same H(0) as this pair. Derived: the amplitude
/// A, with A⁴ = u′² + u⁴, keeps A²ω = d² = 2 size/π, and at x = 0 the frequency is ω = 1.2 A.
pub fn size_of_pair([u0, du0]: [f64; 2]) -> f64 {
    1.9 * (du0 * du0 + u0.powi(4)).powf(0.75)
}

/// The x at which ζ = ⅔x^{3/2} has this value. A solution stops oscillating near ζ = size.
fn x_of_zeta(zeta: f64) -> f64 {
    (1.5 * zeta).cbrt().powi(2)
}

fn vectors(count: f64) -> f64 {
    (count / MAX_LANES as f64).ceil()
}

fn shot_steps(size: f64) -> f64 {
    SHOT_STEPS + STEPS_A_SIZE * size
}

/// RK4 on one vector, over this length of x.
pub fn rk4(length: f64, dx: f64) -> f64 {
    RK4_STEP * length / dx + OBSERVATION * length / dx.max(STRIDE)
}

/// Some solutions of one family.
#[derive(Clone, Copy)]
pub struct Solutions {
    mu: f64,
    count: f64,
    /// Their mean size.
    size: f64,
    /// The least and the greatest asinh κ.
    least: f64,
    most: f64,
}

impl Solutions {
    /// So many solutions, of which these values of asinh κ are a fair sample.
    pub fn like(mu: f64, count: usize, samples: impl IntoIterator<Item = f64>) -> Self {
        let samples: Vec<f64> = samples.into_iter().collect();
        let sizes: f64 = samples.iter().map(|a| a.abs()).sum();
        let [least, most] = extremes(samples.iter().copied());
        Self {
            mu,
            count: count as f64,
            size: sizes / samples.len() as f64,
            least,
            most,
        }
    }

    fn span(self) -> f64 {
        self.most - self.least
    }

    /// Their pairs (u(0), u′(0)) by Taylor steps. For μ = 0, that also measures ∫k.
    fn pairs(self) -> f64 {
        if self.mu != 0.0 {
            return FORCED_PAIR * self.count;
        }
        // Each band has its own schedule and its own vectors.
        let bands = self.count.min(self.span() + 1.0);
        let shots = bands * (SCHEDULE_IN_SHOTS + vectors(self.count / bands));
        shots * shot_steps(self.size) * VECTOR_STEP
    }

    /// So many panels of the curve's polynomials, among them.
    fn panels(self, panels: f64) -> f64 {
        let nodes = Self {
            count: panels * (DEGREE + 1) as f64,
            least: 0.0,
            most: panels * PANEL_WIDTH,
            ..self
        };
        nodes.pairs()
    }

    fn panels_spanned(self) -> f64 {
        self.span() / PANEL_WIDTH + 1.0
    }

    /// Every panel from the least to the greatest of them.
    pub fn every_panel(self) -> f64 {
        self.panels(self.panels_spanned())
    }

    /// Every panel from κ = 0 out to the largest of them on both sides, as a search by u(0) needs.
    pub fn outward_search(self) -> f64 {
        let largest = self.least.abs().max(self.most.abs());
        let searched = Self {
            size: 0.5 * largest,
            least: -largest,
            most: largest,
            ..self
        };
        searched.every_panel()
    }

    /// Finding each from its place on the arc, or from its u(0), once the panels are there.
    pub fn look_ups(self) -> f64 {
        self.count * PANEL_ROOT * (1.0 + SEARCH_A_SIZE * self.size)
    }

    /// The paper's bisection, and then RK4 from there to `left` and to the right tail.
    fn by_rk4(self, dx: f64, left: f64) -> f64 {
        let right = x_of_zeta(self.size + BISECTION_DECAY);
        let length = BISECTIONS * right + left.abs();
        // Each bracket is laid across the tangent, which comes from a panel.
        let tangents = self.panels(self.count.min(self.panels_spanned()));
        self.pairs() + tangents + vectors(self.count) * rk4(length, dx)
    }

    /// `Family::points`
    pub fn points(self, method: Method) -> f64 {
        let measurements = if self.mu == 0.0 {
            0.0
        } else {
            FORCED_MEASUREMENT * self.count
        };
        let by_rk4 = method.dx().map_or(0.0, |dx| self.by_rk4(dx, LEFT_END));
        self.pairs() + measurements + by_rk4
    }

    /// `Family::profile` of each, at so many points from x = `left` on.
    pub fn profiles(self, method: Method, points: f64, left: f64) -> f64 {
        let left = left.min(0.0);
        let walk = match method.dx() {
            Some(dx) => self.by_rk4(dx, left),
            None => {
                let phase = 2.0 / 3.0 * left.abs().powf(1.5);
                self.count * SCALAR_STEP * (shot_steps(self.size) + STEPS_A_RADIAN * phase)
            }
        };
        walk + self.count * samples(points)
    }
}

/// `Family::new`, which for μ ≠ 0 is calibrated on four solutions.
pub fn family(mu: f64) -> f64 {
    if mu == 0.0 {
        0.0
    } else {
        4.0 * (FORCED_PAIR + FORCED_MEASUREMENT)
    }
}

/// Summing series at so many points.
pub fn samples(points: f64) -> f64 {
    SAMPLE * points
}

/// `Family::signs` of so many pairs like this one.
pub fn signs(count: f64, pair: [f64; 2], method: Method) -> f64 {
    let size = size_of_pair(pair);
    let one_vector = match method.dx() {
        // A pair of amplitude A is given up as undecided at once when its noise passes 1/A².
        Some(dx) if basin::noise(pair, method) * pair[1].hypot(pair[0].powi(2)) > 1.0 => {
            rk4(AlgebraicTail::LEAST_X, dx)
        }
        Some(dx) => rk4(x_of_zeta(size + SIGN_DECAY), dx),
        None => (SIGN_STEPS + SIGN_STEPS_A_SIZE * size) * ADAPTIVE_VECTOR_STEP,
    };
    vectors(count) * one_vector
}
