//! Distances between curves, measured to the curves themselves and not only to their nodes.

use num_complex::Complex64;

use super::contour::Geometry;
use super::stencil::Interpolator;
use super::tree::Tree;
use crate::numeric::max_abs;
use crate::numeric::plane::{cross, modulus};

/// Finds the point of a curve that is nearest to a given one.
pub struct Locator<'a> {
    z: &'a [Complex64],
    geometry: Geometry,
    tree: Tree,
    /// The node found last. The next point is usually near it, which shortens the search.
    last: usize,
}

/// The nearest point of a curve.
pub struct Foot {
    pub alpha: f64,
    pub distance: f64,
}

impl<'a> Locator<'a> {
    pub fn new(z: &'a [Complex64]) -> Self {
        Self {
            z,
            geometry: Geometry::of(z),
            tree: Tree::new(z),
            last: 0,
        }
    }

    /// Newton's method on (z − point) · z_α = 0, from the nearest node.
    pub fn foot(&mut self, point: Complex64) -> Foot {
        /// The distance then errs by the square of this, relative to the spacing.
        const SETTLED: f64 = 1e-8;
        const MOST_ITERATIONS: usize = 8;
        let known = (self.last, modulus(self.z[self.last] - point));
        let found = self.tree.nearest(self.z, point, known.1, |_, _| true);
        let (node, to_node) = found.unwrap_or(known);
        self.last = node;
        let mut fraction = 0.0;
        for _ in 0..MOST_ITERATIONS {
            let place = Interpolator::new(node, fraction);
            let apart = place.of_growing(self.z, Complex64::ZERO, point);
            let slope = place.of(&self.geometry.slope);
            let bend = place.of(&self.geometry.bend);
            let change = (apart * slope.conj()).re / (slope.norm_sqr() + (apart * bend.conj()).re);
            fraction = (fraction - change).clamp(-1.0, 1.0);
            if change.abs() < SETTLED {
                return Foot {
                    alpha: node as f64 + fraction,
                    distance: to_node.min(cross(slope, apart).abs() / modulus(slope)),
                };
            }
        }
        // The point is near a centre of curvature, where the distance hardly varies along the curve.
        Foot {
            alpha: node as f64,
            distance: to_node,
        }
    }
}

/// The largest distance from a node of `curve` to the curve `other`, over the local radius there.
pub fn relative_distance(curve: &[Complex64], geometry: &Geometry, other: &[Complex64]) -> f64 {
    let mut locator = Locator::new(other);
    let relative = |node: usize| locator.foot(curve[node]).distance / geometry.local_radius(node);
    max_abs((0..curve.len()).map(relative))
}

/// The largest distance from a point of either curve to the other.
pub fn hausdorff_distance(first: &[Complex64], second: &[Complex64]) -> f64 {
    /// With 6 nodes to a wave, this many points to a node miss its crest by 0.2%.
    const SAMPLES: usize = 8;
    let one_way = |from: &[Complex64], to: &[Complex64]| {
        let mut locator = Locator::new(to);
        let place =
            |index| Interpolator::new(index / SAMPLES, (index % SAMPLES) as f64 / SAMPLES as f64);
        let points = (0..SAMPLES * from.len()).map(|index| place(index).of(from));
        max_abs(points.map(|point| locator.foot(point).distance))
    };
    max_abs([one_way(first, second), one_way(second, first)])
}
