//! A snapshot as it is stored: the fields at the nodes, and the distance to another curve.

use num_complex::Complex64;

use super::checked::Snapshot;
use super::contour::{Geometry, Integral};
use super::distance::{Locator, hausdorff_distance};
use super::edge::closed;
use super::stencil;
use crate::numeric::plane::cross;

/// Each field ends with its first node again, one turn later.
pub struct EdgeFields {
    /// From the patch's first centroid.
    pub z: Vec<Complex64>,
    pub k: Vec<f64>,
    pub s: Vec<f64>,
    /// ds/ds₀
    pub stretch: Vec<f64>,
    /// s₀, the arc length at which the same fluid lay at the start.
    pub label: Vec<f64>,
}

impl Snapshot {
    /// ∫zⁿ dA = ∮zⁿ z × dz/(n + 2), about the first centroid.
    pub fn moment(&self, power: i32) -> Complex64 {
        let z = &self.contour.z;
        let fans = z.iter().zip(stencil::derivative(z));
        let sum: Complex64 = fans
            .map(|(&z, slope)| z.powi(power) * cross(z, slope))
            .sum();
        sum / f64::from(power + 2)
    }

    /// The largest distance between the edge and a `curve` whose last node is its first.
    pub fn distance_to(&self, curve: &[Complex64]) -> f64 {
        hausdorff_distance(&self.contour.z, &closed(curve))
    }

    /// The fields, with a node at s = 0. That is the point nearest to `origin` if there is one, and
    /// otherwise the fluid that began there. s runs from 0, or from half way back if `is_centred`.
    pub fn fields(&self, origin: Option<Complex64>, is_centred: bool) -> EdgeFields {
        let alpha = match origin {
            Some(point) => Locator::new(&self.contour.z).foot(point).alpha,
            None => self.contour.material_origin(),
        };
        let contour = self.contour.starting_at(alpha);
        let geometry = Geometry::of(&contour.z);
        let labels = Integral::of(contour.label_spacing(&geometry));
        let arc = Integral::of(geometry.spacing);
        let count = contour.nodes();
        // The nodes from this one on are counted backward from s = 0.
        let first = match is_centred {
            true => arc.values.partition_point(|&s| s < 0.5 * arc.total),
            false => count,
        };
        let nodes = || (first..=first + count).map(|index| index % count);
        let unwrapped = |integral: &Integral, at_origin: f64| {
            let value = |index: usize| {
                let turns = (index / count) as f64 - 1.0;
                at_origin + integral.values[index % count] + turns * integral.total
            };
            (first..=first + count).map(value).collect()
        };
        let turns = (contour.first_label / labels.total).round();
        EdgeFields {
            z: nodes().map(|node| contour.z[node]).collect(),
            k: nodes().map(|node| geometry.k[node]).collect(),
            s: unwrapped(&arc, 0.0),
            stretch: nodes()
                .map(|node| contour.log_stretch[node].exp())
                .collect(),
            label: unwrapped(&labels, contour.first_label - turns * labels.total),
        }
    }
}
