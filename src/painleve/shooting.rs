//! Leftward shooting from the Airy tail for μ = 0, several solutions to a vector.

use pulp::{Simd, WithSimd};

use super::schedule::Schedule;
use super::taylor::{self, ORDER};
use crate::numeric::simd::{Pack, dispatch};

/// Beyond this many steps to x = 0, rounding needs a `Level`.
const LONG_WAY: usize = 100;

/// What one shot finds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shot {
    pub u0: f64,
    pub du0: f64,
    /// 2(γ(+∞) − γ(−∞)), measured.
    pub integral_k: f64,
}

pub fn shoot(asinh_kappa: &[f64]) -> Vec<Shot> {
    dispatch(Shots(asinh_kappa))
}

pub struct Shots<'a>(pub &'a [f64]);

impl WithSimd for Shots<'_> {
    type Output = Vec<Shot>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<Shot> {
        let band = |&index: &usize| Schedule::band(self.0[index]);
        let mut order: Vec<usize> = (0..self.0.len()).collect();
        order.sort_by_key(band);
        let mut shots = vec![Shot::default(); order.len()];
        for same_band in order.chunk_by(|a, b| band(a) == band(b)) {
            let schedule = Schedule::of_band(band(&same_band[0]));
            for indices in same_band.chunks(Pack::<S>::LANES) {
                let kappa = Pack::<S>::gather(simd, indices, |&index| self.0[index].sinh());
                let [u0, du0, limit] = follow(schedule, kappa);
                for (lane, &index) in indices.iter().enumerate() {
                    let integral_k = 0.0 - 2.0 * limit.lanes()[lane];
                    shots[index] = Shot {
                        u0: u0.lanes()[lane],
                        du0: du0.lanes()[lane],
                        integral_k,
                    };
                }
            }
        }
        shots
    }
}

/// u(0), u′(0) and γ(−∞).
#[inline(always)]
fn follow<S: Simd>(schedule: &Schedule, kappa: Pack<S>) -> [Pack<S>; 3] {
    let (mut u, mut du, mut gamma) = (kappa, kappa, kappa);
    for (lane, &kappa) in kappa.lanes().iter().enumerate() {
        let start = schedule.start.times(kappa);
        (
            u.lanes_mut()[lane],
            du.lanes_mut()[lane],
            gamma.lanes_mut()[lane],
        ) = (start.u, start.du, start.gamma);
    }
    let mut x = schedule.start.x();
    let mut level = (schedule.right.len() > LONG_WAY).then(|| Level::through(x, u, du));
    for &length in &schedule.right {
        let h = -f64::from(length);
        let (terms, square) = taylor::series_and_square(x, 0.0, u, du);
        (u, du) = taylor::value_and_slope(&terms, h);
        gamma = gamma + taylor::integral(&terms, h);
        x += h;
        if let Some(level) = &mut level {
            level.lower_by(taylor::integral(&square, h));
            (u, du) = level.project(x, u, du);
        }
    }
    let (u0, du0) = (u, du);
    for step in &schedule.left {
        let terms = taylor::series(x, 0.0, u, du);
        (u, du) = taylor::value_and_slope(&terms, -step.length);
        let mut share = terms[ORDER] * step.weights[ORDER];
        for n in (0..ORDER).rev() {
            share = terms[n].scale_add(step.weights[n], share);
        }
        gamma = gamma + share;
        x -= step.length;
    }
    [u0, du0, gamma]
}

/// H = u′² − xu² + u⁴, integrated by itself from H′ = −u². Rounding in (u, u′) makes their H wander,
/// and with it the frequency; putting them back on this level keeps the phase over many turns.
struct Level<S: Simd> {
    value: Pack<S>,
    /// What rounding took from `value` (Kahan's summation).
    lost: Pack<S>,
}

impl<S: Simd> Level<S> {
    #[inline(always)]
    fn through(x: f64, u: Pack<S>, du: Pack<S>) -> Self {
        Self {
            value: du * du + u * u * (u * u - u.splat(x)),
            lost: u.splat(0.0),
        }
    }

    #[inline(always)]
    fn lower_by(&mut self, amount: Pack<S>) {
        let change = self.lost - amount;
        let value = self.value + change;
        (self.value, self.lost) = (value, change - (value - self.value));
    }

    /// One Newton step along H's gradient, with u weighted by the local frequency.
    #[inline(always)]
    fn project(&self, x: f64, u: Pack<S>, du: Pack<S>) -> (Pack<S>, Pack<S>) {
        let (by_u, by_du) = (u * (u * u).scale_add(4.0, u.splat(-2.0 * x)), du * 2.0);
        let along_u = by_u / (u * u).scale_add(2.0, u.splat(1.0 + x));
        let distance =
            (self.value - Self::through(x, u, du).value) / (by_u * along_u + by_du * by_du);
        (distance.mul_add(along_u, u), distance.mul_add(by_du, du))
    }
}
