//! The steps shared by all solutions in one unit band of |asinh κ|, for μ = 0.
//!
//! Fixed steps let solutions share a vector, and make each result independent of its neighbours.

use std::sync::OnceLock;

use pulp::{Simd, WithSimd};

use super::right_tail::Airy;
use super::taylor::{self, ORDER};
use super::{Family, left_amplitude_squared};
use crate::numeric::simd::{Pack, dispatch};
use crate::numeric::{quadrature, roots};

const BANDS: usize = Family::LARGEST_ASINH_KAPPA as usize;
const PILOTS: usize = 8;
/// The window exp(β(√(1 − y²) − 1)) damps every frequency above β by e^−β.
const WINDOW_SHARPNESS: f64 = 33.0;
/// The phase that γ's oscillation gains across the window, a little over 2β.
const WINDOW_PHASE: f64 = 72.0;

pub struct Schedule {
    pub start: Airy,
    /// Step lengths from the start down to x = 0. They have few bits, so `f32` holds them exactly.
    pub right: Vec<f32>,
    /// The steps on from x = 0.
    pub left: Vec<AveragingStep>,
}

/// Σ weightsₙ uₙ over all steps is the window's average of γ − γ(0).
pub struct AveragingStep {
    pub length: f64,
    pub weights: [f64; ORDER + 1],
}

impl Schedule {
    pub fn band(asinh_kappa: f64) -> usize {
        (asinh_kappa.abs() as usize).min(BANDS - 1)
    }

    pub fn of_band(band: usize) -> &'static Self {
        static SCHEDULES: [OnceLock<Schedule>; BANDS] = [const { OnceLock::new() }; BANDS];
        SCHEDULES[band].get_or_init(|| Self::new(band as f64))
    }

    fn new(lowest: f64) -> Self {
        let window = Window::new(lowest);
        let start = Airy::start(lowest + 1.0);
        let (right, left) = dispatch(Pilots {
            lowest,
            start,
            end: window.end,
        });
        Self {
            start,
            right: right.into_iter().map(|h| h as f32).collect(),
            left: window.steps(&left),
        }
    }
}

/// Solutions spread over the band, which find the steps that suit them all.
struct Pilots {
    lowest: f64,
    start: Airy,
    end: f64,
}

impl WithSimd for Pilots {
    type Output = (Vec<f64>, Vec<f64>);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let asinh_kappa = |i| (self.lowest + i as f64 / (PILOTS - 1) as f64).max(1e-3);
        let states: Vec<_> = (0..PILOTS)
            .map(|i| self.start.times(asinh_kappa(i).sinh()))
            .collect();
        let mut packs = Vec::new();
        for states in states.chunks(Pack::<S>::LANES) {
            let mut terms = [Pack::<S>::gather(simd, states, |state| state.u); ORDER + 1];
            terms[1] = Pack::gather(simd, states, |state| state.du);
            packs.push(terms);
        }
        let (mut right, mut left) = (Vec::new(), Vec::new());
        // An error in amplitude becomes one in phase, and a larger κ has more turns to show it.
        let allowed = (3e-16 / (1.0 + (self.lowest / 8.0).powi(2))).max(0.25 * taylor::NEGLIGIBLE);
        let mut x = self.start.x();
        while x > self.end {
            let mut h = if x > 0.0 { x } else { f64::INFINITY };
            for terms in &mut packs {
                *terms = taylor::series(x, 0.0, terms[0], terms[1]);
                h = h.min(taylor::step(x, terms, allowed));
            }
            for terms in &mut packs {
                (terms[0], terms[1]) = taylor::value_and_slope(terms, -h);
            }
            if x > 0.0 { &mut right } else { &mut left }.push(h);
            x -= h;
        }
        (right, left)
    }
}

/// For x < 0, γ oscillates about its limit without drift, so a smooth average finds that limit.
/// The window is even in the oscillation's phase, which keeps it as short as it can be.
struct Window {
    /// The frequency ω obeys ω² = |x| + 1.45 A², and the amplitude A keeps A²ω = d². This is 1.45 d².
    stiffening: f64,
    end: f64,
}

impl Window {
    fn new(asinh_kappa: f64) -> Self {
        let mut window = Self {
            stiffening: 1.45 * left_amplitude_squared(asinh_kappa, 0.0),
            end: 0.0,
        };
        let remaining = |x| window.phase_and_frequency(x).0 - WINDOW_PHASE;
        window.end = roots::bracketed(remaining, -30.0, 0.0, 1e-9)
            .expect("the phase at x = -30 is over 109");
        window
    }

    /// ∫ω d|x| = ⅔ω³ + 1.45 d² ln ω, counted from x = 0.
    fn phase_and_frequency(&self, x: f64) -> (f64, f64) {
        let c = self.stiffening;
        if c == 0.0 {
            return (2.0 / 3.0 * (-x).powf(1.5), (-x).sqrt());
        }
        let mut omega = (c.cbrt().powi(2) - x).sqrt();
        for _ in 0..6 {
            omega -= (omega * (omega * omega + x) - c) / (3.0 * omega * omega + x);
        }
        (
            2.0 / 3.0 * (omega.powi(3) - c) + c * (omega / c.cbrt()).ln(),
            omega,
        )
    }

    fn density(&self, x: f64) -> f64 {
        let (phase, frequency) = self.phase_and_frequency(x);
        let y = 2.0 * phase / WINDOW_PHASE - 1.0;
        if y.abs() < 1.0 {
            frequency * (WINDOW_SHARPNESS * ((1.0 - y * y).sqrt() - 1.0)).exp()
        } else {
            0.0
        }
    }

    /// A step's term uₙ adds uₙ dⁿ⁺¹/(n + 1) to γ at distance d, and that of the whole step to all of γ beyond.
    fn steps(&self, lengths: &[f64]) -> Vec<AveragingStep> {
        let mut x: f64 = -lengths.iter().sum::<f64>();
        let mut beyond = 0.0;
        let mut steps = Vec::new();
        for &length in lengths.iter().rev() {
            x += length;
            let mut weights = [0.0; ORDER + 1];
            let mut add = |distance: f64, mass: f64| {
                let mut power = mass;
                for (n, weight) in weights.iter_mut().enumerate() {
                    power *= distance;
                    *weight += power / (n + 1) as f64;
                }
            };
            add(-length, beyond);
            for (distance, weight) in quadrature::rule(-length, 0.0) {
                let mass = weight * self.density(x + distance);
                add(distance, mass);
                beyond += mass;
            }
            steps.push(AveragingStep { length, weights });
        }
        steps.reverse();
        steps
            .iter_mut()
            .flat_map(|step| &mut step.weights)
            .for_each(|weight| *weight /= beyond);
        steps
    }
}
