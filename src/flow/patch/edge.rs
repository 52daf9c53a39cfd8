//! A closed curve as the edge of a patch at the start.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::contour::{Contour, Geometry};
use super::diagnostics::centroid;
use crate::flow::fourier::{Angle, Grid, fast_size, geometry, meets_itself};

/// An angle's grid times this resolves z to rounding, for stencils as well as for Fourier series.
const OVERSAMPLING: f64 = 3.0;
const FEWEST_NODES: f64 = 256.0;

pub struct Edge {
    /// Anticlockwise, from s = 0, and with its centroid at 0.
    pub contour: Contour,
    /// Where its centroid lies in the user's plane.
    pub centre: Complex64,
    pub was_clockwise: bool,
}

/// The nodes of a curve whose last one is the first again, but for a small gap. The gap is spread
/// over the curve.
pub fn closed(z: &[Complex64]) -> Vec<Complex64> {
    let count = z.len() - 1;
    let gap = z[count] - z[0];
    let node = |node: usize| z[node] - gap * (node as f64 / count as f64);
    (0..count).map(node).collect()
}

impl Edge {
    /// From the tangent angle of a closed curve, and z at s = 0. An error says why the curve bounds
    /// no patch.
    pub fn of_angle(angle: &Angle, origin: Complex64) -> Result<Self, String> {
        let turns = (angle.turning / TAU).round();
        if turns.abs() != 1.0 {
            return Err(format!(
                "its tangent turns {} times, so it crosses itself",
                turns.abs()
            ));
        }
        let n = fast_size((OVERSAMPLING * angle.n as f64).max(FEWEST_NODES));
        let grid = Grid::periodic(n, angle.length);
        let z = geometry::positions(angle, grid);
        if meets_itself(&z, true) {
            return Err("it crosses or touches itself".into());
        }
        let mut edge = Self::through(closed(&z));
        edge.centre += origin;
        Ok(edge)
    }

    /// From a smooth simple curve at even steps of any parameter.
    pub fn through(mut z: Vec<Complex64>) -> Self {
        let was_clockwise = Geometry::of(&z).area < 0.0;
        if was_clockwise {
            z[1..].reverse();
        }
        let centre = centroid(&z, &Geometry::of(&z));
        z.iter_mut().for_each(|z| *z -= centre);
        Self {
            contour: Contour::new(z),
            centre,
            was_clockwise,
        }
    }

    /// The least radius of curvature, or that of the disc with the patch's area if that is less.
    pub fn least_radius(&self) -> f64 {
        Geometry::of(&self.contour.z).least_radius()
    }
}
