//! The sign that u settles on as x → +∞.
//!
//! H falls, and H ≥ 0 wherever u = 0. So once H < 0 the sign of u is final.

use pulp::{Simd, WithSimd};

use super::right_tail::AlgebraicTail;
use super::rk4::Rk4;
use super::{Method, State, taylor};
use crate::numeric::simd::{MAX_LANES, Pack, dispatch};

/// No pair that `Family::signs` accepts is still undecided here.
const FARTHEST: f64 = 3000.0;

/// A pair's relative error, by a method's own estimate.
pub type Noise<'a> = &'a dyn Fn([f64; 2]) -> f64;

/// +1 or −1 for each pair; 0 for one within about its `noise` of the admissible curve.
pub fn signs(pairs: &[[f64; 2]], mu: f64, method: Method, noise: Noise) -> Vec<i8> {
    dispatch(Signs {
        pairs,
        mu,
        method,
        noise,
    })
}

struct Signs<'a> {
    pairs: &'a [[f64; 2]],
    mu: f64,
    method: Method,
    noise: Noise<'a>,
}

impl WithSimd for Signs<'_> {
    type Output = Vec<i8>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<i8> {
        let tail = AlgebraicTail::new(self.mu);
        let mut signs = Vec::with_capacity(self.pairs.len());
        for pairs in self.pairs.chunks(Pack::<S>::LANES) {
            let watch =
                |lane: usize| Watch::new(pairs[lane.min(pairs.len() - 1)], self.mu, self.noise);
            let mut watches: [Watch; MAX_LANES] = std::array::from_fn(watch);
            let watches = &mut watches[..Pack::<S>::LANES];
            let dx = if let Method::Paper { dx } = self.method {
                dx
            } else {
                0.0
            };
            let mut lanes = Rk4::new(simd, pairs, self.mu, dx);
            let mut x = 0.0;
            while x < FARTHEST && watches.iter().any(|watch| watch.sign.is_none()) {
                if dx > 0.0 {
                    lanes.stride::<false>();
                    x = lanes.x();
                } else {
                    let terms = taylor::series(x, self.mu, lanes.u, lanes.du);
                    let h = taylor::step(x, &terms, taylor::NEGLIGIBLE);
                    (lanes.u, lanes.du) = taylor::value_and_slope(&terms, h);
                    x += h;
                }
                let tail = (x > 2.0).then(|| tail.at(x));
                for (lane, watch) in watches.iter_mut().enumerate() {
                    watch.observe(
                        State {
                            x,
                            ..lanes.state(lane)
                        },
                        tail,
                        self.mu,
                    );
                }
            }
            signs.extend(
                watches[..pairs.len()]
                    .iter()
                    .map(|watch| watch.sign.unwrap_or(0)),
            );
        }
        signs
    }
}

struct Watch {
    /// Sizes are relative to this, so that tiny pairs do not underflow.
    unit: f64,
    noise: f64,
    sign: Option<i8>,
}

impl Watch {
    fn new([u, du]: [f64; 2], mu: f64, noise: Noise) -> Self {
        let unit = (u.abs() * u.abs().max(1.0)).max(du.abs()).max(mu.abs());
        Self {
            unit,
            noise: noise([u, du]),
            sign: (unit == 0.0).then_some(0),
        }
    }

    /// A pair at distance δ from the curve comes within √δ of the decaying tail, and no closer.
    #[inline(always)]
    fn observe(&mut self, state: State, tail: Option<State>, mu: f64) {
        if self.sign.is_some() {
            return;
        }
        let noise = self.noise * (1.0 + state.x);
        let (u, du) = (state.u / self.unit, state.du / self.unit);
        let hamiltonian =
            du * du + u * u * (state.u * state.u - state.x) - 2.0 * mu / self.unit * u;
        if !hamiltonian.is_finite()
            || tail.is_some_and(|tail| AlgebraicTail::departure(tail, state, self.unit) < noise)
        {
            self.sign = Some(0);
        } else if hamiltonian < -noise {
            self.sign = Some(if u > 0.0 { 1 } else { -1 });
        }
    }
}
