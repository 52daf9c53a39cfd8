//! The classical Runge–Kutta method from x = 0, several solutions to a vector.

use pulp::{Arch, Simd};

use super::state::State;
use super::taylor::Expansion;
use crate::numeric::simd::Pack;

/// The distance between the states that are looked at or kept. Chosen so that a Taylor series
/// about the nearest of them holds to rounding.
pub const STRIDE: f64 = 0.01;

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
        Self {
            u: Pack::gather(simd, pairs, |pair| pair[0]),
            du: Pack::gather(simd, pairs, |pair| pair[1]),
            gamma: Pack::new(simd, 0.0),
            mu,
            h,
            steps: 0,
        }
    }

    pub fn x(&self) -> f64 {
        self.steps as f64 * self.h
    }

    /// RK4 on (γ, u, v = u′). With k₁ to k₄ the four values of u″, a step adds
    ///
    /// ```text
    /// to γ:  h u + h² v/2 + h³ (k₁ + k₂)/12
    /// to u:  h v + h² (k₁ + k₂ + k₃)/6
    /// to v:  h (k₁ + 2k₂ + 2k₃ + k₄)/6
    /// ```
    ///
    /// A stride's increments are summed apart from the state, which keeps the rounding of millions
    /// of steps near one step's.
    #[inline(always)]
    pub fn stride<const WITH_GAMMA: bool>(&mut self) {
        let h = self.h;
        let zero = self.u.splat(0.0);
        let mu = zero.splat(self.mu);
        let half_step = zero.splat(0.5 * h);
        let origin = zero.splat(self.x());
        let mut x = origin;
        let mut x_gain = zero;
        let mut u_gain = zero;
        let mut v_gain = zero;
        // The three sums that make up γ's gain.
        let mut u_sum = zero;
        let mut v_sum = zero;
        let mut k_sum = zero;
        let count = (STRIDE / h.abs()).ceil() as u64;
        for _ in 0..count {
            let u = self.u + u_gain;
            let v = self.du + v_gain;
            let middle = x + half_step;
            x_gain = half_step.scale_add(2.0, x_gain);
            let k1 = force(x, u, mu);
            x = origin + x_gain;
            let u_middle = v.mul_add(half_step, u);
            let k2 = force(middle, u_middle, mu);
            let k3 = force(middle, k1.scale_add(0.25 * h * h, u_middle), mu);
            let k4 = force(x, k2.scale_add(0.5 * h * h, v.scale_add(h, u)), mu);
            let inner_two = k2 + k3;
            let first_three = k1 + inner_two;
            if WITH_GAMMA {
                u_sum = u_sum + u;
                v_sum = v_sum + v;
                k_sum = k_sum + (k1 + k2);
            }
            u_gain = first_three.scale_add(h * h / 6.0, v.scale_add(h, u_gain));
            v_gain = (first_three + inner_two + k4).scale_add(h / 6.0, v_gain);
        }
        self.gamma = self.gamma + (u_sum + v_sum * (0.5 * h) + k_sum * (h * h / 12.0)) * h;
        self.u = self.u + u_gain;
        self.du = self.du + v_gain;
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

/// u″ = xu − 2u³ + μ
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
    fn starting_at([u, du]: [f64; 2], mu: f64) -> Self {
        let origin = State {
            u,
            du,
            ..State::default()
        };
        Self {
            mu,
            states: vec![origin],
        }
    }

    /// The state at any x covered, from the series about the nearest kept state.
    pub fn at(&self, x: f64) -> State {
        let stride = self.states[1].x;
        let nearest = ((x / stride).round() as usize).min(self.states.len() - 1);
        Expansion::about(self.states[nearest], self.mu).at(x)
    }
}

/// Follows each pair from x = 0 to just past `end`, with steps of length `dx`.
#[pulp::with_simd(tracks = Arch::new())]
#[inline(always)]
pub fn tracks_with<S: Simd>(simd: S, pairs: &[[f64; 2]], mu: f64, dx: f64, end: f64) -> Vec<Track> {
    let lanes = Pack::<S>::LANES;
    let start = |&pair| Track::starting_at(pair, mu);
    let mut tracks: Vec<Track> = pairs.iter().map(start).collect();
    for (pairs, tracks) in pairs.chunks(lanes).zip(tracks.chunks_mut(lanes)) {
        let mut rk4 = Rk4::new(simd, pairs, mu, dx.copysign(end));
        while rk4.x().abs() <= end.abs() {
            rk4.stride::<true>();
            for (lane, track) in tracks.iter_mut().enumerate() {
                track.states.push(rk4.state(lane));
            }
        }
    }
    tracks
}

/// The solution through any pair, admissible or not, at each of `points`; γ(0) = 0.
pub fn free_solution(pair: [f64; 2], mu: f64, dx: f64, points: &[f64]) -> Vec<State> {
    let track_to = |end| tracks(&[pair], mu, dx, end).remove(0);
    let left = track_to(points.iter().copied().fold(-dx, f64::min));
    let right = track_to(points.iter().copied().fold(dx, f64::max));
    let at = |&x: &f64| if x < 0.0 { left.at(x) } else { right.at(x) };
    points.iter().map(at).collect()
}
