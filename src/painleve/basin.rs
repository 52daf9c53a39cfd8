//! The sign that u settles on as x → +∞.
//!
//! H falls, and H ≥ 0 wherever u = 0. So once H < 0 the sign of u is final.

use pulp::{Arch, Simd};

use super::method::Method;
use super::right_tail::AlgebraicTail;
use super::rk4::Rk4;
use super::state::State;
use super::taylor;
use crate::numeric::simd::{MAX_LANES, Pack};

/// The x at which the search gives up. Chosen beyond what the largest pair that `Family::signs`
/// accepts needs, which is tested.
const FARTHEST: f64 = 3000.0;

/// The relative error that rounding leaves in a pair. Chosen: the tests show that a pair of the
/// curve is then undecided, and that one 1e-10 away is not.
const ROUNDING_NOISE: f64 = 1e-14;

/// A pair's relative error, by a method's own estimate.
///
/// At the amplitude A, RK4 errs by (A dx)⁴ a turn, and u makes about A³ turns before it settles.
/// So the error is dx⁴ (A⁴)^{7/4}, where A⁴ = u′² + u⁴.
#[inline]
pub fn noise([u, du]: [f64; 2], method: Method) -> f64 {
    let truncation = |dx: f64| dx.powi(4) * (1.0 + du * du + u.powi(4)).powf(7.0 / 4.0);
    ROUNDING_NOISE + method.dx().map_or(0.0, truncation)
}

/// `noise`, or none at all for a bisection.
pub type Noise<'a> = &'a dyn Fn([f64; 2]) -> f64;

/// +1 or −1 for each pair; 0 for one within about its `noise` of the admissible curve.
#[pulp::with_simd(signs = Arch::new())]
#[inline(always)]
pub fn signs_with<S: Simd>(
    simd: S,
    pairs: &[[f64; 2]],
    mu: f64,
    method: Method,
    noise: Noise<'_>,
) -> Vec<i8> {
    let tail = AlgebraicTail::new(mu);
    let dx = method.dx();
    let mut signs = Vec::with_capacity(pairs.len());
    for pairs in pairs.chunks(Pack::<S>::LANES) {
        let mut detectors: [SignDetector; MAX_LANES] = std::array::from_fn(|lane| {
            let pair = pairs[lane.min(pairs.len() - 1)];
            SignDetector::new(pair, mu, noise)
        });
        let detectors = &mut detectors[..Pack::<S>::LANES];
        // Taylor steps also keep their u and u′ here.
        let mut lanes = Rk4::new(simd, pairs, mu, dx.unwrap_or(0.0));
        let mut x = 0.0;
        while x < FARTHEST && detectors.iter().any(|detector| detector.sign.is_none()) {
            if dx.is_some() {
                lanes.stride::<false>();
                x = lanes.x();
            } else {
                let terms = taylor::series(x, mu, lanes.u, lanes.du);
                let h = taylor::step(x, &terms, taylor::NEGLIGIBLE);
                (lanes.u, lanes.du) = taylor::value_and_slope(&terms, h);
                x += h;
            }
            let tail = (x > AlgebraicTail::LEAST_X).then(|| tail.at(x));
            for (lane, detector) in detectors.iter_mut().enumerate() {
                let state = State {
                    x,
                    ..lanes.state(lane)
                };
                detector.observe(state, tail, mu);
            }
        }
        let in_use = &detectors[..pairs.len()];
        signs.extend(in_use.iter().map(|detector| detector.sign.unwrap_or(0)));
    }
    signs
}

/// Follows one solution until its sign is known, or is known to be undecidable.
struct SignDetector {
    /// Sizes are relative to this, so that tiny pairs do not underflow.
    unit: f64,
    noise: f64,
    sign: Option<i8>,
}

impl SignDetector {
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
        let u = state.u / self.unit;
        let du = state.du / self.unit;
        // H/unit², where H = u′² − xu² + u⁴ − 2μu.
        let hamiltonian =
            du * du + u * u * (state.u * state.u - state.x) - 2.0 * mu / self.unit * u;
        let is_on_the_tail =
            tail.is_some_and(|tail| AlgebraicTail::departure(tail, state, self.unit) < noise);
        if !hamiltonian.is_finite() || is_on_the_tail {
            self.sign = Some(0);
        } else if hamiltonian < -noise {
            self.sign = Some(if u > 0.0 { 1 } else { -1 });
        }
    }
}
