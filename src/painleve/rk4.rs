//! The classical Runge–Kutta method from x = 0, several solutions to a vector.

use pulp::{Simd, WithSimd};

use super::State;
use super::taylor::Expansion;
use crate::numeric::simd::{Pack, dispatch};

/// The distance between the states that are looked at or kept.
const STRIDE: f64 = 0.01;

pub struct Rk4<S: Simd> {
    pub u: Pack<S>,
    pub du: Pack<S>,
    gamma: Pack<S>,
    mu: f64,
    h: f64,
    steps: u64,
}

impl<S: Simd> Rk4<S> {
    /// `h` is negative to go left.
    #[inline(always)]
    pub fn new(simd: S, pairs: &[[f64; 2]], mu: f64, h: f64) -> Self {
        let (u, du) = (
            Pack::gather(simd, pairs, |pair| pair[0]),
            Pack::gather(simd, pairs, |pair| pair[1]),
        );
        Self {
            u,
            du,
            gamma: Pack::new(simd, 0.0),
            mu,
            h,
            steps: 0,
        }
    }

    pub fn x(&self) -> f64 {
        self.steps as f64 * self.h
    }

    /// RK4 on (γ, u, v = u′), its stages written out for this system. A stride's increments are
    /// summed apart from the state, which keeps the rounding of millions of steps near one step's.
    #[inline(always)]
    pub fn stride<const WITH_GAMMA: bool>(&mut self) {
        let h = self.h;
        let (mu, zero) = (self.u.splat(self.mu), self.u.splat(0.0));
        let (mut u_gain, mut v_gain, mut u_sum, mut v_sum, mut k_sum) =
            (zero, zero, zero, zero, zero);
        let (mut x, half_step) = (zero.splat(self.x()), zero.splat(0.5 * h));
        let (origin, mut offset) = (x, zero);
        let count = (STRIDE / h.abs()).ceil() as u64;
        for _ in 0..count {
            let (u, v) = (self.u + u_gain, self.du + v_gain);
            let middle = x + half_step;
            offset = half_step.scale_add(2.0, offset);
            let k1 = force(x, u, mu);
            x = origin + offset;
            let u2 = v.mul_add(half_step, u);
            let k2 = force(middle, u2, mu);
            let k3 = force(middle, k1.scale_add(0.25 * h * h, u2), mu);
            let k4 = force(x, k2.scale_add(0.5 * h * h, v.scale_add(h, u)), mu);
            let inner = k2 + k3;
            let three = k1 + inner;
            if WITH_GAMMA {
                (u_sum, v_sum, k_sum) = (u_sum + u, v_sum + v, k_sum + (k1 + k2));
            }
            u_gain = three.scale_add(h * h / 6.0, v.scale_add(h, u_gain));
            v_gain = (three + inner + k4).scale_add(h / 6.0, v_gain);
        }
        self.gamma = self.gamma + (u_sum + v_sum * (0.5 * h) + k_sum * (h * h / 12.0)) * h;
        (self.u, self.du) = (self.u + u_gain, self.du + v_gain);
        self.steps += count;
    }

    #[inline(always)]
    pub fn state(&self, lane: usize) -> State {
        State {
            x: self.x(),
            u: self.u.lanes()[lane],
            du: self.du.lanes()[lane],
            gamma: self.gamma.lanes()[lane],
        }
    }
}

/// xu − 2u³ + μ
#[inline(always)]
fn force<S: Simd>(x: Pack<S>, u: Pack<S>, mu: Pack<S>) -> Pack<S> {
    (u * u).scale_add(-2.0, x).mul_add(u, mu)
}

/// States at even strides from x = 0, where γ = 0, in one direction.
pub struct Track {
    mu: f64,
    pub states: Vec<State>,
}

impl Track {
    /// The state at any x covered, from the series about the nearest kept state.
    pub fn at(&self, x: f64) -> State {
        let nearest = ((x / self.states[1].x).round() as usize).min(self.states.len() - 1);
        Expansion::about(self.states[nearest], self.mu).at(x)
    }
}

/// Follows each pair from x = 0 to just past `end`, with steps of length `dx`.
pub fn tracks(pairs: &[[f64; 2]], mu: f64, dx: f64, end: f64) -> Vec<Track> {
    dispatch(Tracks {
        pairs,
        mu,
        h: dx.copysign(end),
        end,
    })
}

struct Tracks<'a> {
    pairs: &'a [[f64; 2]],
    mu: f64,
    h: f64,
    end: f64,
}

impl WithSimd for Tracks<'_> {
    type Output = Vec<Track>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<Track> {
        let start = |&[u, du]: &[f64; 2]| Track {
            mu: self.mu,
            states: vec![State {
                u,
                du,
                ..State::default()
            }],
        };
        let mut tracks: Vec<Track> = self.pairs.iter().map(start).collect();
        for (pairs, tracks) in self
            .pairs
            .chunks(Pack::<S>::LANES)
            .zip(tracks.chunks_mut(Pack::<S>::LANES))
        {
            let mut rk4 = Rk4::new(simd, pairs, self.mu, self.h);
            while rk4.x().abs() <= self.end.abs() {
                rk4.stride::<true>();
                for (lane, track) in tracks.iter_mut().enumerate() {
                    track.states.push(rk4.state(lane));
                }
            }
        }
        tracks
    }
}

/// The solution through any pair, admissible or not, at each of `points`; γ(0) = 0.
pub fn free_solution(pair: [f64; 2], mu: f64, dx: f64, points: &[f64]) -> Vec<State> {
    let left = points.iter().fold(-dx, |least, &x| least.min(x));
    let right = points.iter().fold(dx, |most, &x| most.max(x));
    let [left, right] = [left, right].map(|end| tracks(&[pair], mu, dx, end).remove(0));
    points
        .iter()
        .map(|&x| if x < 0.0 { left.at(x) } else { right.at(x) })
        .collect()
}
