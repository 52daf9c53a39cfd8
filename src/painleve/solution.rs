//! One admissible solution, at any x.

use std::sync::{Arc, OnceLock};

use super::right_tail::{Airy, AlgebraicTail};
use super::state::State;
use super::taylor::{Expansion, LONGEST_STEP};
use crate::numeric::crossing::{CurvePoint, meets_itself};
use crate::numeric::{Ranked, max_abs, roots};

/// The test for self-intersection covers at least |x| ≤ this. Chosen: the two arms of the curve
/// come closest in its core, and first touch at x = −1.4 and 3.3.
const CORE: f64 = 30.0;

/// The curvature of z(x) is 2u. Chosen: a quarter more allows for a peak of |u| between two steps.
const CURVATURE_BOUND: f64 = 2.5;

/// Arcs that come this close touch. Chosen as the rounding of z in the core.
const TOUCHING: f64 = 1e-14;

/// Values of asinh κ whose curves are plainly simple, and plainly not.
const SHALLOW_CORNER: f64 = 0.5;
const HAIRPIN: f64 = 8.0;

/// The threshold is found to the accuracy of a solution, 5e-14·(1 + |asinh κ|).
const THRESHOLD_TOLERANCE: f64 = 1e-13;

pub struct Solution {
    pub(super) mu: f64,
    /// Right of the first expansion, u = the algebraic tail + this multiple of Ai.
    pub(super) airy_multiple: f64,
    pub(super) tail: Arc<AlgebraicTail>,
    /// Expansions in falling x. Each holds down to the next; the last is followed on from.
    pub(super) first: Vec<Expansion>,
}

impl Solution {
    /// The solution u ~ κ Ai(x) for μ = 0.
    pub fn unforced(asinh_kappa: f64) -> Self {
        let kappa = asinh_kappa.sinh();
        let start = Airy::start(asinh_kappa.abs()).times(kappa);
        Self {
            mu: 0.0,
            airy_multiple: kappa,
            tail: Arc::new(AlgebraicTail::new(0.0)),
            first: vec![Expansion::about(start, 0.0)],
        }
    }

    /// Right of this x the solution is its tail, which is below 3e-8 when μ = 0.
    pub fn tail_begins(&self) -> f64 {
        self.first[0].x
    }

    fn in_the_tail(&self, x: f64) -> State {
        let base = self.tail.at(x);
        let airy = Airy::at(x).times(self.airy_multiple);
        State {
            x,
            u: base.u + airy.u,
            du: base.du + airy.du,
            gamma: base.gamma + airy.gamma,
        }
    }

    /// Expansions in falling x, without end.
    fn expansions(&self) -> impl Iterator<Item = Expansion> {
        let step = |near: &Expansion| {
            let state = near.at(near.x - near.radius());
            Some(Expansion::about(state, self.mu))
        };
        let (&last, earlier) = self.first.split_last().expect("a solution has a start");
        let onward = std::iter::successors(Some(last), step);
        earlier.iter().copied().chain(onward)
    }

    /// A function that gives the state at each x it is asked for, in falling order, in O(1) memory.
    pub fn walk_left(&self) -> impl FnMut(f64) -> State {
        let mut ahead = self.expansions().peekable();
        let mut current = self.first[0];
        move |x| {
            if x > self.tail_begins() {
                return self.in_the_tail(x);
            }
            while let Some(next) = ahead.next_if(|next| next.x >= x) {
                current = next;
            }
            current.at(x)
        }
    }

    pub fn at_origin(&self) -> State {
        self.walk_left()(0.0)
    }

    /// The states at points in any order.
    pub fn sample(&self, points: &[f64]) -> Vec<State> {
        let mut states = vec![State::default(); points.len()];
        let mut at = self.walk_left();
        for index in (0..points.len()).rising_by(|&index| -points[index]) {
            states[index] = at(points[index]);
        }
        states
    }

    /// A function that gives the state at any x from `from` to `to`.
    pub fn between(&self, from: f64, to: f64) -> impl Fn(f64) -> State {
        let kept: Vec<Expansion> = self
            .expansions()
            .take_while(|near| near.x >= from.min(self.tail_begins()))
            .filter(|near| near.x <= to + LONGEST_STEP)
            .collect();
        move |x| match kept.partition_point(|near| near.x >= x) {
            0 => self.in_the_tail(x),
            count => kept[count - 1].at(x),
        }
    }

    /// Whether z(s, 1) meets itself, by a geometric test on the curve.
    pub fn self_intersects(&self) -> bool {
        let right = self.tail_begins().max(CORE);
        let at = self.between(-CORE, right);
        // Steps are short beside an oscillation, so their ends come close to the largest |u|.
        let steps = self.expansions().take_while(|near| near.x > -CORE);
        let largest_u = max_abs(steps.map(|near| near.terms()[0]));
        let point = |x| CurvePoint {
            z: at(x).position(self.mu),
            s: x,
            turning: CURVATURE_BOUND * largest_u * x,
        };
        meets_itself(point, [-CORE, right], false, TOUCHING)
    }
}

/// The least |asinh κ| at which z(s, 1) meets itself for μ = 0, by bisection on the geometric test.
/// Every larger |κ| meets itself too, so one search serves a whole map.
pub fn self_intersection_threshold() -> f64 {
    static THRESHOLD: OnceLock<f64> = OnceLock::new();
    *THRESHOLD.get_or_init(|| {
        let side = |a| {
            if Solution::unforced(a).self_intersects() {
                1.0
            } else {
                -1.0
            }
        };
        roots::bracketed(side, SHALLOW_CORNER, HAIRPIN, THRESHOLD_TOLERANCE)
            .expect("a shallow corner is simple, and a hairpin is not")
    })
}
