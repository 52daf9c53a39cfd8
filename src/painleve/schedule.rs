//! The steps shared by all solutions in one unit band of |asinh κ|, for μ = 0.
//!
//! Fixed steps let solutions share a vector, and make each result independent of its neighbours.

use std::sync::OnceLock;

use pulp::{Arch, Simd};

use super::left_tail::left_amplitude_squared;
use super::right_tail::Airy;
use super::taylor::{self, ORDER};
use crate::numeric::simd::Pack;
use crate::numeric::{quadrature, roots};

/// Derived: κ overflows a double at asinh κ = 710, and 2/κ, the gap to π, underflows at 709.
pub const LARGEST_ASINH_KAPPA: f64 = 700.0;
const BANDS: usize = LARGEST_ASINH_KAPPA as usize;

/// How many solutions of a band try out its steps. Chosen; the tests compare every band with steps
/// that each solution picks for itself.
const PILOTS: usize = 8;

/// The least asinh κ of a pilot, since u ≡ 0 would allow any step. Chosen in the linear range.
const LEAST_PILOT: f64 = 1e-3;

/// The relative size allowed to a step's last term in the lowest bands, and the asinh κ at which
/// that is halved. Both are chosen to keep the promised 5e-14·(1 + |asinh κ|), which is tested.
const LAST_TERM: f64 = 3e-16;
const LAST_TERM_HALVES_AT: f64 = 8.0;

/// The least that this is ever made, since rounding decides the error from there on.
const LEAST_LAST_TERM: f64 = 0.25 * taylor::NEGLIGIBLE;

/// β of the window exp(β(√(1 − y²) − 1)). Derived: it damps every frequency above β by e^−β, which
/// is 5e-15.
const WINDOW_SHARPNESS: f64 = 33.0;

/// The phase that γ's oscillation gains across the window. Derived: a little over 2β.
const WINDOW_PHASE: f64 = 72.0;

/// A wave of amplitude A has the frequency ω² = |x| + `STIFFENING` · A². Chosen between the exact
/// factors for small waves (3/2) and for the pure cubic u″ = −2u³ (1.44).
const STIFFENING: f64 = 1.45;

/// The window ends right of this x. Derived: the phase there is at least ⅔ · 30^{3/2} = 109.
const FARTHEST_END: f64 = -30.0;

/// The window's end only says when to stop stepping, so it need not be exact.
const END_TOLERANCE: f64 = 1e-9;

/// Newton's steps for ω. Its first guess is within 25%, and the digits double with each step.
const NEWTON_STEPS: usize = 6;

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

    /// The schedule for asinh κ from `lowest` to `lowest` + 1.
    fn new(lowest: f64) -> Self {
        let window = AveragingWindow::new(lowest);
        let start = Airy::start(lowest + 1.0);
        let (right, left) = pilot_steps(lowest, start, window.end());
        Self {
            start,
            right: right.into_iter().map(|h| h as f32).collect(),
            left: window.steps(&left),
        }
    }
}

/// The lengths of the steps that suit solutions spread over a band: right of x = 0, and left of it.
#[pulp::with_simd(pilot_steps = Arch::new())]
#[inline(always)]
fn pilot_steps_with<S: Simd>(simd: S, lowest: f64, start: Airy, end: f64) -> (Vec<f64>, Vec<f64>) {
    let pilot = |index| {
        let asinh_kappa = lowest + index as f64 / (PILOTS - 1) as f64;
        start.times(asinh_kappa.max(LEAST_PILOT).sinh())
    };
    let states: Vec<_> = (0..PILOTS).map(pilot).collect();
    // Each pack's series. Between steps, only its first two terms, u and u′, are current.
    let mut packs = Vec::new();
    for states in states.chunks(Pack::<S>::LANES) {
        let mut terms = [Pack::<S>::gather(simd, states, |state| state.u); ORDER + 1];
        terms[1] = Pack::gather(simd, states, |state| state.du);
        packs.push(terms);
    }
    // An error in amplitude becomes one in phase, and a larger κ has more turns to show it.
    let turns_factor = 1.0 + (lowest / LAST_TERM_HALVES_AT).powi(2);
    let allowed = (LAST_TERM / turns_factor).max(LEAST_LAST_TERM);
    let mut right = Vec::new();
    let mut left = Vec::new();
    let mut x = start.x();
    while x > end {
        // One step lands on x = 0.
        let mut h = if x > 0.0 { x } else { f64::INFINITY };
        for terms in &mut packs {
            *terms = taylor::series(x, 0.0, terms[0], terms[1]);
            h = h.min(taylor::step(x, terms, allowed));
        }
        for terms in &mut packs {
            (terms[0], terms[1]) = taylor::value_and_slope(terms, -h);
        }
        if x > 0.0 {
            right.push(h);
        } else {
            left.push(h);
        }
        x -= h;
    }
    (right, left)
}

/// For x < 0, γ oscillates about its limit without drift, so a smooth average finds that limit.
/// The window is even in the oscillation's phase, which keeps it as short as it can be.
struct AveragingWindow {
    /// c = `STIFFENING` · d². The amplitude keeps A²ω = d², so the frequency obeys ω³ + xω = c.
    c: f64,
}

impl AveragingWindow {
    fn new(asinh_kappa: f64) -> Self {
        Self {
            c: STIFFENING * left_amplitude_squared(asinh_kappa, 0.0),
        }
    }

    /// The window runs from x = 0 down to this x.
    fn end(&self) -> f64 {
        let excess = |x| self.phase_and_frequency(x).0 - WINDOW_PHASE;
        roots::bracketed(excess, FARTHEST_END, 0.0, END_TOLERANCE)
            .expect("the phase at the farthest end is over 109")
    }

    /// The phase is ∫ω d|x| = ⅔ω³ + c ln ω, counted from x = 0.
    fn phase_and_frequency(&self, x: f64) -> (f64, f64) {
        let c = self.c;
        if c == 0.0 {
            return (2.0 / 3.0 * (-x).powf(1.5), (-x).sqrt());
        }
        let mut omega = (c.cbrt().powi(2) - x).sqrt();
        for _ in 0..NEWTON_STEPS {
            omega -= (omega * (omega * omega + x) - c) / (3.0 * omega * omega + x);
        }
        let phase = 2.0 / 3.0 * (omega.powi(3) - c) + c * (omega / c.cbrt()).ln();
        (phase, omega)
    }

    /// The window's weight for each unit of x, before it is normalised.
    fn density(&self, x: f64) -> f64 {
        let (phase, frequency) = self.phase_and_frequency(x);
        let y = 2.0 * phase / WINDOW_PHASE - 1.0;
        if y.abs() < 1.0 {
            frequency * (WINDOW_SHARPNESS * ((1.0 - y * y).sqrt() - 1.0)).exp()
        } else {
            0.0
        }
    }

    /// A step's term uₙ adds uₙ dⁿ⁺¹/(n + 1) to γ at distance d, and that of the whole step to all
    /// of γ beyond. So the weights are built from the far end.
    fn steps(&self, lengths: &[f64]) -> Vec<AveragingStep> {
        let mut x: f64 = -lengths.iter().sum::<f64>();
        let mut mass_beyond = 0.0;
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
            add(-length, mass_beyond);
            for (distance, weight) in quadrature::rule(-length, 0.0) {
                let mass = weight * self.density(x + distance);
                add(distance, mass);
                mass_beyond += mass;
            }
            steps.push(AveragingStep { length, weights });
        }
        steps.reverse();
        let whole_mass = mass_beyond;
        for weight in steps.iter_mut().flat_map(|step| &mut step.weights) {
            *weight /= whole_mass;
        }
        steps
    }
}
