//! How the nodes move in one time step, and what that does to the stretching.
//!
//! Only the normal velocity changes the curve, so the nodes may slide along it freely. A wave shorter
//! than Λ travels nearly with the fluid, and so nodes that follow the fluid stay on it and allow long
//! steps. A wave much longer than Λ nearly stands still, while the fluid runs through it at ωΛ/2. If
//! the nodes resolve only such waves, they move along the normal. A step is then a fixed part of the
//! model's time, however small Λ is.

use num_complex::Complex64;

use super::contour::{Contour, Geometry};
use super::runge_kutta::{NODES, STABLE_TURN, Step};
use super::stencil;
use super::velocity::Summation;
use crate::numeric::max_abs;
use crate::numeric::plane::{cross, modulus};

/// The nodes follow the fluid once two of them are closer than this, in units of Λ. Both motions
/// then take about as many steps.
const FOLLOWING_SPACING: f64 = 0.5;
/// The largest wavenumber that `stencil::derivative` gives, in radians for each node.
const LARGEST_WAVENUMBER: f64 = 2.6;
/// The stages whose slip is interpolated in time. They are at 0, 1/3, 0.65 and 1 of the step.
const SAMPLED_STAGES: [usize; 4] = [0, 5, 8, 11];

/// The patch's equation, on some clock.
#[derive(Clone, Copy)]
pub struct Equation {
    /// Λ, which is infinite for Euler's equation.
    pub screening: f64,
    /// ω, times the patch's time that passes in a unit of the clock's.
    pub rate: f64,
}

/// A step that has not been judged yet.
pub struct TrialStep {
    pub z: Vec<Complex64>,
    /// The estimate of the step's largest error in z.
    pub error: f64,
    /// The fluid's speed past the nodes, dα/dt, at `SAMPLED_STAGES`. Empty if they follow it.
    slips: Vec<Vec<f64>>,
    size: f64,
}

impl Equation {
    /// On the model's clock, τ = −ωΛ³t/4.
    pub fn on_model_clock(screening: f64) -> Self {
        Self {
            screening,
            rate: -4.0 / screening.powi(3),
        }
    }

    pub fn nodes_follow_fluid(self, least_spacing: f64) -> bool {
        least_spacing < FOLLOWING_SPACING * self.screening
    }

    /// The frequency of the fastest wave that the nodes hold, as they see it.
    pub fn fastest_frequency(self, least_spacing: f64) -> f64 {
        if self.nodes_follow_fluid(least_spacing) {
            // No wave has more than ω/2 in the fluid's frame, and the patch turns by as much.
            return self.rate.abs();
        }
        // On a straight edge it is (ω/2) x (1 − 1/√(1 + x²)), with x = ξΛ.
        let x = LARGEST_WAVENUMBER * self.screening / least_spacing;
        let root = x.hypot(1.0);
        0.5 * self.rate.abs() * x.powi(3) / (root * (root + 1.0))
    }

    pub fn stable_step(self, geometry: &Geometry) -> f64 {
        STABLE_TURN / self.fastest_frequency(geometry.least_spacing())
    }

    pub fn try_step(
        self,
        z: &[Complex64],
        geometry: &Geometry,
        size: f64,
        summation: Summation,
    ) -> TrialStep {
        let follow = self.nodes_follow_fluid(geometry.least_spacing());
        let mut slips = Vec::new();
        let step = Step::take(z, size * self.rate, |stage, z| {
            let slope = stencil::derivative(z);
            let mut velocity = summation.velocity(z, &slope);
            if !follow {
                let slip = keep_normal_part(&mut velocity, &slope);
                if SAMPLED_STAGES.contains(&stage) {
                    slips.push(slip);
                }
            }
            velocity
        });
        TrialStep {
            z: step.end(z),
            error: step.error(|errors| max_abs(errors.iter().copied().map(modulus))),
            slips,
            size: size * self.rate,
        }
    }
}

/// Takes the tangential part out of each velocity, and returns it as dα/dt.
fn keep_normal_part(velocity: &mut [Complex64], slope: &[Complex64]) -> Vec<f64> {
    let split = |(velocity, &slope): (&mut Complex64, &Complex64)| {
        let slip = (*velocity * slope.conj()).re / slope.norm_sqr();
        *velocity = Complex64::I * slope * (cross(slope, *velocity) / slope.norm_sqr());
        slip
    };
    velocity.iter_mut().zip(slope).map(split).collect()
}

impl TrialStep {
    /// The contour after the step from `start`, with its stretching.
    pub fn contour(mut self, start: &Contour, geometry: &Geometry) -> Contour {
        let mut labels = start.label_spacing(geometry);
        let mut first_label = start.first_label;
        if !self.slips.is_empty() {
            let period: f64 = labels.iter().sum();
            first_label += self.carry(&mut labels);
            first_label -= period * (first_label / period).round();
        }
        let slope = stencil::derivative(&self.z);
        let log_stretch = |(&slope, label): (&Complex64, &f64)| (modulus(slope) / label).ln();
        Contour {
            log_stretch: slope.iter().zip(&labels).map(log_stretch).collect(),
            z: std::mem::take(&mut self.z),
            first_label,
        }
    }

    /// Carries m = ds₀/dα past the nodes by m_t + (slip · m)_α = 0, and returns the change of s₀ at
    /// the first. The fluid may pass many nodes in a step, so this takes shorter steps of its own.
    fn carry(&self, labels: &mut Vec<f64>) -> f64 {
        let passed = self.size.abs() * max_abs(self.slips.iter().flatten().copied());
        let parts = (passed * LARGEST_WAVENUMBER / STABLE_TURN).ceil().max(1.0);
        let count = labels.len();
        let mut flux = vec![0.0; count];
        // The change of s₀ is one more unknown, after those of the nodes.
        labels.push(0.0);
        for part in 0..parts as usize {
            let step = Step::take(labels, self.size / parts, |stage, labels| {
                let weights = cubic_weights((part as f64 + NODES[stage]) / parts);
                flux.fill(0.0);
                for (slips, weight) in self.slips.iter().zip(weights) {
                    for ((flux, slip), label) in flux.iter_mut().zip(slips).zip(labels) {
                        *flux -= weight * slip * label;
                    }
                }
                let mut rates = stencil::derivative(&flux);
                rates.push(flux[0]);
                rates
            });
            *labels = step.end(labels);
        }
        labels.pop().unwrap_or(0.0)
    }
}

/// Lagrange's weights of `SAMPLED_STAGES` at a fraction of the step.
fn cubic_weights(fraction: f64) -> [f64; 4] {
    let times = SAMPLED_STAGES.map(|stage| NODES[stage]);
    times.map(|own| {
        let others = times.iter().filter(|&&other| other != own);
        others
            .map(|other| (fraction - other) / (own - other))
            .product()
    })
}
