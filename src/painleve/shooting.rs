//! Leftward shooting from the Airy tail for μ = 0, several solutions to a vector.

use pulp::{Arch, Simd};

use super::schedule::Schedule;
use super::taylor::{self, ORDER};
use crate::numeric::simd::Pack;

/// Beyond this many steps to x = 0, a solution is held to its `HamiltonianLevel`. Chosen: shorter
/// ways keep the promised accuracy without that cost, which is tested.
const LONG_WAY: usize = 100;

/// What one shot finds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shot {
    pub u0: f64,
    pub du0: f64,
    /// 2(γ(+∞) − γ(−∞)), measured.
    pub integral_k: f64,
}

#[pulp::with_simd(shoot = Arch::new())]
#[inline(always)]
pub fn shoot_with<S: Simd>(simd: S, asinh_kappa: &[f64]) -> Vec<Shot> {
    let band = |&index: &usize| Schedule::band(asinh_kappa[index]);
    let mut order: Vec<usize> = (0..asinh_kappa.len()).collect();
    order.sort_by_key(band);
    let mut shots = vec![Shot::default(); order.len()];
    for same_band in order.chunk_by(|a, b| band(a) == band(b)) {
        let schedule = Schedule::of_band(band(&same_band[0]));
        for indices in same_band.chunks(Pack::<S>::LANES) {
            let kappa = Pack::<S>::gather(simd, indices, |&index| asinh_kappa[index].sinh());
            let [u0, du0, limit] = follow(schedule, kappa);
            for (lane, &index) in indices.iter().enumerate() {
                shots[index] = Shot {
                    u0: u0.lanes()[lane],
                    du0: du0.lanes()[lane],
                    // Subtracting from zero gives κ = 0 the angle 0, and not −0.
                    integral_k: 0.0 - 2.0 * limit.lanes()[lane],
                };
            }
        }
    }
    shots
}

/// u(0), u′(0) and γ(−∞).
#[inline(always)]
fn follow<S: Simd>(schedule: &Schedule, kappa: Pack<S>) -> [Pack<S>; 3] {
    let mut u = kappa.splat(0.0);
    let mut du = u;
    let mut gamma = u;
    for (lane, &kappa) in kappa.lanes().iter().enumerate() {
        let start = schedule.start.times(kappa);
        u.lanes_mut()[lane] = start.u;
        du.lanes_mut()[lane] = start.du;
        gamma.lanes_mut()[lane] = start.gamma;
    }

    let mut x = schedule.start.x();
    let is_long = schedule.right.len() > LONG_WAY;
    let mut level = is_long.then(|| HamiltonianLevel::through(x, u, du));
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
    let u0 = u;
    let du0 = du;

    // From here on, `gamma` gathers the window's average of γ.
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

/// H = u′² − xu² + u⁴, integrated by itself from H′ = −u². Rounding in (u, u′) makes their H
/// wander, and with it the frequency; putting them back on this level keeps the phase over many
/// turns.
struct HamiltonianLevel<S: Simd> {
    value: Pack<S>,
    /// What rounding took from `value` (Kahan's summation).
    lost: Pack<S>,
}

impl<S: Simd> HamiltonianLevel<S> {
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
        self.lost = change - (value - self.value);
        self.value = value;
    }

    /// One Newton step along H's gradient, with u weighted by the local frequency.
    #[inline(always)]
    fn project(&self, x: f64, u: Pack<S>, du: Pack<S>) -> (Pack<S>, Pack<S>) {
        // ∂H/∂u = 4u³ − 2xu and ∂H/∂u′ = 2u′
        let by_u = u * (u * u).scale_add(4.0, u.splat(-2.0 * x));
        let by_du = du * 2.0;
        let frequency_squared = (u * u).scale_add(2.0, u.splat(1.0 + x));
        let along_u = by_u / frequency_squared;
        let deficit = self.value - Self::through(x, u, du).value;
        let distance = deficit / (by_u * along_u + by_du * by_du);
        (distance.mul_add(along_u, u), distance.mul_add(by_du, du))
    }
}
