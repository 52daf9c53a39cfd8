//! What is measured of the patch at each recorded time. Nothing here acts on the run.

use std::f64::consts::PI;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::contour::{Contour, Geometry, Integral};
use super::stencil::{self, HALF_WIDTH, Interpolator};
use super::velocity::{CORRECTION, Summation};
use crate::numeric::max_abs;
use crate::numeric::plane::cross;

/// The screened Hamiltonian is a difference that loses (Λ/radius)² of its accuracy. Past this ratio
/// it is withheld.
const LARGEST_SCREENING_RATIO: f64 = 30.0;

/// One time of the series. Positions are from the patch's first centroid.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Sample {
    pub t: f64,
    pub nodes: usize,
    pub length: f64,
    /// ∫k² ds
    pub energy: f64,
    pub k_max: f64,
    /// The sharpest point.
    pub k_max_z: Complex64,
    /// The label s₀ of the fluid at the sharpest point, within half the first length of 0.
    pub k_max_label: f64,
    pub area: f64,
    pub centroid: Complex64,
    /// ∫|z|² dA
    pub second_moment: f64,
    /// ½∫ψ dA, for ω = 1.
    pub hamiltonian: f64,
    /// The estimate of what the tolerance bounds.
    pub error: f64,
}

impl Sample {
    pub fn of(
        t: f64,
        contour: &Contour,
        geometry: &Geometry,
        summation: Summation,
        error: f64,
    ) -> Self {
        let sharpest = geometry.sharpest();
        let labels = Integral::of(contour.label_spacing(geometry));
        let label = contour.first_label + labels.at(sharpest.alpha);
        let curvatures = geometry.k.iter().zip(&geometry.spacing);
        // An f of degree n in z has ∫f dA = ∮f z × dz/(n + 2).
        let fans = contour.z.iter().zip(&geometry.slope);
        let second_moment = fans.map(|(&z, &slope)| 0.25 * z.norm_sqr() * cross(z, slope));
        Self {
            t,
            nodes: contour.nodes(),
            length: geometry.length,
            energy: curvatures.map(|(k, spacing)| k * k * spacing).sum(),
            k_max: sharpest.size,
            k_max_z: Interpolator::new(0, sharpest.alpha).of(&contour.z),
            k_max_label: label - labels.total * (label / labels.total).round(),
            area: geometry.area,
            centroid: centroid(&contour.z, geometry),
            second_moment: second_moment.sum(),
            hamiltonian: hamiltonian(&contour.z, geometry, summation),
            error,
        }
    }
}

pub fn centroid(z: &[Complex64], geometry: &Geometry) -> Complex64 {
    let fans = z.iter().zip(&geometry.slope);
    let moment: Complex64 = fans.map(|(&z, &slope)| z * cross(z, slope)).sum();
    moment / (3.0 * geometry.area)
}

/// ½∫ψ dA is a double integral over the patch, but it follows from the velocity on the edge.
fn hamiltonian(z: &[Complex64], geometry: &Geometry, summation: Summation) -> f64 {
    let screening = summation.screening;
    if screening.is_finite() && screening > LARGEST_SCREENING_RATIO * geometry.radius() {
        return f64::NAN;
    }
    let summation = Summation {
        error: geometry.rounding(),
        ..summation
    };
    let velocity = summation.velocity(z, &geometry.slope);
    let pairs = velocity.iter().zip(&geometry.slope);
    if screening.is_finite() {
        // ψ = Λ²(1 + ∇²ψ) in the patch, so H = ½Λ²(area − ∮u · dz).
        let circulation: f64 = pairs.map(|(u, slope)| (u * slope.conj()).re).sum();
        return 0.5 * screening * screening * (geometry.area - circulation);
    }
    // Dilating the patch gives 4H − area²/4π = ∮ψ z × dz, and along the edge dψ = u × dz.
    let outflow: Vec<f64> = pairs.map(|(&u, &slope)| cross(u, slope)).collect();
    let first = stream_function_at_first_node(z, &geometry.slope);
    let rises = stencil::running_integral(&outflow);
    let term = |node: usize| (first + rises[node]) * cross(z[node], geometry.slope[node]);
    let virial: f64 = (0..z.len()).map(term).sum();
    0.25 * (virial + geometry.area.powi(2) / (4.0 * PI))
}

/// Euler's ψ(z₀) = −(1/8π) ∮ (ln|z − z₀|² − 1) (z − z₀) × dz, by the corrected trapezoid rule.
fn stream_function_at_first_node(z: &[Complex64], slope: &[Complex64]) -> f64 {
    let count = z.len();
    let fan = |node: usize| cross(z[node] - z[0], slope[node]);
    let term = |node: usize| ((z[node] - z[0]).norm_sqr().ln() - 1.0) * fan(node);
    let trapezoid: f64 = (1..count).map(term).sum();
    let corrected =
        |(index, weight): (usize, &f64)| weight * fan((count + index - HALF_WIDTH) % count);
    let correction: f64 = CORRECTION.iter().enumerate().map(corrected).sum();
    -(trapezoid - 2.0 * correction) / (8.0 * PI)
}

/// The largest change of each invariant over a series, without dimension.
pub struct Drifts {
    pub area: f64,
    /// Relative to the patch's radius.
    pub centroid: f64,
    pub second_moment: f64,
    /// NaN if the Hamiltonian is withheld.
    pub hamiltonian: f64,
}

impl Drifts {
    pub fn all(&self) -> [f64; 4] {
        [
            self.area,
            self.centroid,
            self.second_moment,
            self.hamiltonian,
        ]
    }

    pub fn of(series: &[Sample], screening: f64) -> Self {
        let first = &series[0];
        let largest = |change: &dyn Fn(&Sample) -> f64| max_abs(series.iter().map(change));
        // Euler's H depends on the unit of length, and can be nil. The factor of its logarithm does not.
        let hamiltonian_scale = match screening.is_finite() {
            true => first.hamiltonian,
            false => first.area.powi(2) / (4.0 * PI),
        };
        Self {
            area: largest(&|now| now.area / first.area - 1.0),
            centroid: largest(&|now| {
                (now.centroid - first.centroid).norm() / (first.area / PI).sqrt()
            }),
            second_moment: largest(&|now| now.second_moment / first.second_moment - 1.0),
            hamiltonian: largest(&|now| (now.hamiltonian - first.hamiltonian) / hamiltonian_scale),
        }
    }
}
