//! One admissible solution, at any x.

use std::sync::Arc;

use super::State;
use super::right_tail::{Airy, AlgebraicTail};
use super::taylor::Expansion;
use crate::numeric::crossing::SmoothArc;
use crate::numeric::max_abs;

/// The two arms of the curve come closest in its core, well inside this |x|.
const CORE: f64 = 30.0;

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
        let tail = Arc::new(AlgebraicTail::new(0.0));
        Self {
            mu: 0.0,
            airy_multiple: kappa,
            tail,
            first: vec![Expansion::about(start, 0.0)],
        }
    }

    /// Right of this x the solution is its tail, which is below 3e-8 when μ = 0.
    pub fn tail_begins(&self) -> f64 {
        self.first[0].x
    }

    fn in_the_tail(&self, x: f64) -> State {
        let (base, airy) = (self.tail.at(x), Airy::at(x).times(self.airy_multiple));
        State {
            x,
            u: base.u + airy.u,
            du: base.du + airy.du,
            gamma: base.gamma + airy.gamma,
        }
    }

    fn expansions(&self) -> impl Iterator<Item = Expansion> {
        let next =
            |near: &Expansion| Some(Expansion::about(near.at(near.x - near.reach()), self.mu));
        let onward = std::iter::successors(self.first.last().copied(), next);
        self.first[..self.first.len() - 1]
            .iter()
            .copied()
            .chain(onward)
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

    /// The states at points in any order.
    pub fn sample(&self, points: &[f64]) -> Vec<State> {
        let mut order: Vec<usize> = (0..points.len()).collect();
        order.sort_by(|&a, &b| points[b].total_cmp(&points[a]));
        let mut states = vec![State::default(); points.len()];
        let mut at = self.walk_left();
        order
            .into_iter()
            .for_each(|index| states[index] = at(points[index]));
        states
    }

    /// A function that gives the state at any x from `from` to `to`.
    pub fn between(&self, from: f64, to: f64) -> impl Fn(f64) -> State {
        let reaching = self
            .expansions()
            .take_while(|near| near.x >= from.min(self.tail_begins()));
        let kept: Vec<_> = reaching.filter(|near| near.x <= to + 1.0).collect();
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
        let largest = max_abs(
            self.expansions()
                .take_while(|near| near.x > -CORE)
                .map(|near| near.terms()[0]),
        );
        let z = |x| at(x).position(self.mu);
        SmoothArc {
            z,
            max_curvature: 2.5 * largest,
            period: None,
            resolution: 1e-14,
        }
        .meets_itself(-CORE, right)
    }
}
