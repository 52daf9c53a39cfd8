//! The edge of a patch at its nodes, and the geometry that follows from them.

use std::f64::consts::PI;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::peak::Peak;
use super::stencil::{self, Interpolator};
use crate::numeric::plane::{cross, modulus};
use crate::numeric::{least, max_abs};

/// A closed anticlockwise curve z(α), with a node at each whole α.
#[derive(Clone, Serialize, Deserialize)]
pub struct Contour {
    pub z: Vec<Complex64>,
    /// ln(ds/ds₀), where s₀ is the arc length that the same fluid had at the start.
    pub log_stretch: Vec<f64>,
    /// s₀ at the first node.
    pub first_label: f64,
}

impl Contour {
    /// A curve that has not moved yet.
    pub fn new(z: Vec<Complex64>) -> Self {
        Self {
            log_stretch: vec![0.0; z.len()],
            z,
            first_label: 0.0,
        }
    }

    pub fn nodes(&self) -> usize {
        self.z.len()
    }

    /// ds₀/dα
    pub fn label_spacing(&self, geometry: &Geometry) -> Vec<f64> {
        let pairs = geometry.spacing.iter().zip(&self.log_stretch);
        pairs.map(|(spacing, log)| spacing * (-log).exp()).collect()
    }

    /// The same curve, with nodes at `places`. The first has the label `first_label`.
    pub fn at(&self, places: impl Iterator<Item = Interpolator>, first_label: f64) -> Self {
        let values = |place: Interpolator| (place.of(&self.z), place.of(&self.log_stretch));
        let (z, log_stretch) = places.map(values).unzip();
        Self {
            z,
            log_stretch,
            first_label,
        }
    }

    /// The same curve, with its first node at α = `origin`.
    pub fn starting_at(&self, origin: f64) -> Self {
        let labels = Integral::of(self.label_spacing(&Geometry::of(&self.z)));
        let first_label = self.first_label + labels.at(origin);
        let places = (0..self.nodes()).map(|node| Interpolator::new(node, origin));
        self.at(places, first_label)
    }

    /// The α of the fluid that began at s₀ = 0.
    pub fn material_origin(&self) -> f64 {
        let labels = Integral::of(self.label_spacing(&Geometry::of(&self.z)));
        let (node, fraction) = labels.inverse((-self.first_label).rem_euclid(labels.total));
        node as f64 + fraction
    }

    pub fn filter(&mut self) {
        stencil::filter(&mut self.z);
        stencil::filter(&mut self.log_stretch);
    }
}

/// ∫f dα from the first node, for a positive f: the arc length, or the label s₀.
pub struct Integral {
    pub rate: Vec<f64>,
    /// At each node.
    pub values: Vec<f64>,
    /// Over the whole curve.
    pub total: f64,
}

impl Integral {
    pub fn of(rate: Vec<f64>) -> Self {
        let mut values = stencil::running_integral(&rate);
        let total = values.pop().unwrap_or(0.0);
        Self {
            rate,
            values,
            total,
        }
    }

    pub fn at(&self, alpha: f64) -> f64 {
        Interpolator::new(0, alpha).of_growing(&self.values, self.total, 0.0)
    }

    /// The α at which the integral has `value`, as a node and a fraction, by Newton's method.
    pub fn inverse(&self, value: f64) -> (usize, f64) {
        /// The next change would be the square of this.
        const SETTLED: f64 = 1e-8;
        const MOST_ITERATIONS: usize = 8;
        let node = self.values.partition_point(|&start| start <= value).max(1) - 1;
        let next = self.values.get(node + 1).unwrap_or(&self.total);
        let mut fraction = (value - self.values[node]) / (next - self.values[node]);
        for _ in 0..MOST_ITERATIONS {
            let place = Interpolator::new(node, fraction);
            let change = place.of_growing(&self.values, self.total, value) / place.of(&self.rate);
            fraction -= change;
            if change.abs() < SETTLED {
                break;
            }
        }
        (node, fraction)
    }
}

/// The derivatives of a curve at its nodes.
pub struct Geometry {
    /// z_α
    pub slope: Vec<Complex64>,
    /// z_αα
    pub bend: Vec<Complex64>,
    /// |z_α|, the distance between nodes.
    pub spacing: Vec<f64>,
    pub k: Vec<f64>,
    pub length: f64,
    pub area: f64,
}

impl Geometry {
    pub fn of(z: &[Complex64]) -> Self {
        let slope = stencil::derivative(z);
        let bend = stencil::derivative(&slope);
        let spacing: Vec<f64> = slope.iter().copied().map(modulus).collect();
        let k = |node: usize| cross(slope[node], bend[node]) / spacing[node].powi(3);
        Self {
            k: (0..z.len()).map(k).collect(),
            length: spacing.iter().sum(),
            area: z
                .iter()
                .zip(&slope)
                .map(|(&z, &slope)| 0.5 * cross(z, slope))
                .sum(),
            slope,
            bend,
            spacing,
        }
    }

    /// The radius of the disc with the patch's area.
    pub fn radius(&self) -> f64 {
        (self.area.abs() / PI).sqrt()
    }

    /// The length against which the error at a node is measured: the radius of curvature there, or
    /// the patch's radius if that is less.
    pub fn local_radius(&self, node: usize) -> f64 {
        self.radius().min(1.0 / self.k[node].abs())
    }

    pub fn least_radius(&self) -> f64 {
        self.radius().min(1.0 / max_abs(self.k.iter().copied()))
    }

    pub fn least_spacing(&self) -> f64 {
        least(self.spacing.iter().copied())
    }

    /// The rounding of a position or an arc length.
    pub fn rounding(&self) -> f64 {
        f64::EPSILON * self.length
    }

    /// The largest |k|, between the nodes too.
    pub fn sharpest(&self) -> Peak {
        Peak::of(&self.k)
    }
}
