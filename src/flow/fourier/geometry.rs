//! The curve z from its tangent angle, z_s = e^{iθ}, and what a closed curve encloses.

use super::transform as fourier;
use super::{Angle, Grid};
use std::f64::consts::TAU;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// z − z(0) at the nodes of `grid`, which spans the angle's period.
pub fn positions(angle: &Angle, grid: Grid) -> Vec<Complex64> {
    let factor = (2 * angle.n).div_ceil(grid.n);
    let fine = grid.refined(factor);
    // e^{iθ} is e^{iws} times a periodic function.
    let w = (angle.turning - TAU * (angle.turning / TAU).round()) / angle.length;
    let theta = angle.values(0, fine.first, fine.n).into_iter().enumerate();
    let mut periodic: Vec<Complex64> = theta
        .map(|(node, theta)| Complex64::cis(theta - w * fine.s(node)))
        .collect();
    let mean = fourier::integrate(&mut periodic, angle.length, w);
    let at_zero = periodic[-fine.first as usize];
    let z = |node: usize| {
        let (s, half) = (grid.s(node), Complex64::cis(0.5 * w * grid.s(node)));
        half * (half * periodic[node % grid.n * factor]
            + mean * if w == 0.0 { s } else { 2.0 * half.im / w })
            - at_zero
    };
    (0..=grid.n).map(z).collect()
}

/// The mean of z over the arc length of a closed curve, from its values at `positions`' nodes.
pub fn mean_position(angle: &Angle, grid: Grid) -> Complex64 {
    let fine = grid.refined((2 * angle.n).div_ceil(grid.n));
    let z = positions(angle, fine);
    (z.iter().sum::<Complex64>() - 0.5 * (z[0] + z[fine.n])) / fine.n as f64
}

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
    /// (1/2i)∮|z|² dz / area, from the mean of z; NaN when the area is nil, as in a figure eight.
    pub centroid: Complex64,
}

impl Enclosure {
    pub fn of(angle: &Angle) -> Self {
        let tangents = tangents(angle, 2 * angle.n);
        let mut z = tangents.clone();
        let drift = fourier::integrate(&mut z, angle.length, 0.0);
        let ds = angle.length / z.len() as f64;
        let elements = || {
            z.iter()
                .zip(&tangents)
                .map(|(z, tangent)| (z, (tangent - drift) * ds))
        };
        let area = 0.5 * elements().map(|(z, dz)| (z.conj() * dz).im).sum::<f64>();
        let moment = elements()
            .map(|(z, dz)| z.norm_sqr() * dz)
            .sum::<Complex64>()
            / Complex64::new(0.0, 2.0);
        let divisor = if area.abs() > 1e-6 * angle.length * angle.length {
            area
        } else {
            f64::NAN
        };
        Self {
            gap: drift.norm() * angle.length,
            area,
            centroid: moment / divisor,
        }
    }
}

/// The rigid motion of a closed curve. Its rotation is θ's mean mode; its translation is the equation
/// for z averaged over s, ⟨z⟩_t = −(3/2)⟨k² e^{iθ}⟩, which varies far more slowly than any one point.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Motion {
    t: f64,
    pub mean: Complex64,
    velocity: Complex64,
    /// ⟨z⟩_tt = (3/2)⟨θ_t (2k_s + ik²) e^{iθ}⟩
    acceleration: Complex64,
}

impl Motion {
    pub fn new(angle: &Angle, t: f64, mean: Complex64) -> Self {
        let [k, k_s, k_ss] = [1, 2, 3].map(|order| angle.values(order, 0, angle.n));
        let (mut velocity, mut acceleration) = (Complex64::ZERO, Complex64::ZERO);
        for (j, tangent) in tangents(angle, angle.n).into_iter().enumerate() {
            let square = k[j] * k[j];
            velocity -= square * tangent;
            acceleration -=
                (k_ss[j] + 0.5 * square * k[j]) * Complex64::new(2.0 * k_s[j], square) * tangent;
        }
        let scale = 1.5 / angle.n as f64;
        Self {
            t,
            mean,
            velocity: scale * velocity,
            acceleration: scale * acceleration,
        }
    }

    /// Hermite's rule, of order four.
    pub fn advance(&mut self, angle: &Angle, t: f64) {
        let (mut next, h) = (Self::new(angle, t, self.mean), t - self.t);
        next.mean += 0.5 * h * (self.velocity + next.velocity)
            + h * h / 12.0 * (self.acceleration - next.acceleration);
        *self = next;
    }
}
