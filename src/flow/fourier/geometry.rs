//! The curve z from its tangent angle, z_s = e^{iθ}, and what a closed curve encloses.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::angle::Angle;
use super::grid::Grid;
use super::transform::integrate;
use crate::numeric::plane::cross;

/// e^{iθ} has a wider spectrum than θ, so it is sampled this many times as finely.
pub const OVERSAMPLING: usize = 2;

/// An area below this share of the squared length counts as none, as in a figure eight.
const LEAST_AREA: f64 = 1e-6;

/// θ, k and z at the nodes of a grid, with both ends.
pub struct Fields {
    pub theta: Vec<f64>,
    pub k: Vec<f64>,
    pub z: Vec<Complex64>,
}

/// How many times `grid` must be refined to carry e^{iθ}.
pub fn refinement(angle: &Angle, grid: Grid) -> usize {
    (OVERSAMPLING * angle.n).div_ceil(grid.n)
}

/// z − z(0) at the nodes of `grid`, which spans the angle's period.
pub fn positions(angle: &Angle, grid: Grid) -> Vec<Complex64> {
    let factor = refinement(angle, grid);
    let fine = grid.refined(factor);
    // e^{iθ} is e^{iws} times a periodic function, with |w| ≤ π/L.
    let whole_turns = (angle.turning / TAU).round();
    let w = (angle.turning - TAU * whole_turns) / angle.length;
    let theta = angle.values(0, fine.first, fine.n).into_iter().enumerate();
    let mut periodic: Vec<Complex64> = theta
        .map(|(node, theta)| Complex64::cis(theta - w * fine.s(node)))
        .collect();
    let mean = integrate(&mut periodic, angle.length, w);
    let at_zero = periodic[-fine.first as usize];
    // z = e^{iws} g(s) + c ∫₀ˢ e^{iws}, and that integral is e^{iws/2} · 2 sin(ws/2)/w.
    let z = |node: usize| {
        let s = grid.s(node);
        let half_turn = Complex64::cis(0.5 * w * s);
        let chord = if w == 0.0 { s } else { 2.0 * half_turn.im / w };
        let g = periodic[node % grid.n * factor];
        half_turn * (half_turn * g + mean * chord) - at_zero
    };
    (0..=grid.n).map(z).collect()
}

/// The mean of z − z(0) over the arc length of a closed curve, by the trapezoid rule.
pub fn mean_position(angle: &Angle, grid: Grid) -> Complex64 {
    let fine = grid.refined(refinement(angle, grid));
    let z = positions(angle, fine);
    let ends = 0.5 * (z[0] + z[fine.n]);
    (z.iter().sum::<Complex64>() - ends) / fine.n as f64
}

/// e^{iθ} at `count` even nodes from s = 0.
pub fn tangents(angle: &Angle, count: usize) -> Vec<Complex64> {
    angle
        .values(0, 0, count)
        .into_iter()
        .map(Complex64::cis)
        .collect()
}

pub struct Enclosure {
    /// |∮ z_s ds|
    pub gap: f64,
    /// ½∮(x dy − y dx), which is negative for a clockwise curve.
    pub area: f64,
    /// (1/2i)∮|z|² dz / area, measured from the mean of z. It is NaN when there is no area.
    pub centroid: Complex64,
}

impl Enclosure {
    pub fn of(angle: &Angle) -> Self {
        let tangents = tangents(angle, OVERSAMPLING * angle.n);
        let mut z = tangents.clone();
        let mean_tangent = integrate(&mut z, angle.length, 0.0);
        let ds = angle.length / z.len() as f64;
        let dz = || tangents.iter().map(|tangent| (tangent - mean_tangent) * ds);
        let twice_area: f64 = z.iter().zip(dz()).map(|(&z, dz)| cross(z, dz)).sum();
        let area = 0.5 * twice_area;
        let moment: Complex64 = z.iter().zip(dz()).map(|(z, dz)| z.norm_sqr() * dz).sum();
        let has_area = area.abs() > LEAST_AREA * angle.length * angle.length;
        let divisor = if has_area { area } else { f64::NAN };
        Self {
            gap: mean_tangent.norm() * angle.length,
            area,
            centroid: moment / Complex64::new(0.0, 2.0) / divisor,
        }
    }
}
