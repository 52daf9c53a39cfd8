//! The periodic window of an open corner: what leaks through its ends, and how it narrows as the
//! support shrinks.

use std::f64::consts::PI;

use crate::flow::fourier::{Angle, Grid, fast_size};
use crate::numeric::max_abs;

/// This many nodes at each end always count as outside the solution.
const END_NODES: usize = 4;

/// The taper's third harmonic runs nine times as fast as the taper. So by this t it has shown at
/// the ends if it is there at all, and the window may narrow.
pub const NARROWING_FROM: f64 = 0.8;

/// A window narrows only to this share of itself or less, since a new grid costs a few steps.
const LEAST_NARROWING: f64 = 0.95;

/// The cut ends are eased over this many working nodes, and over at most this part of the window.
const RAMP_NODES: usize = 16;
const RAMP_PARTS: usize = 8;

/// The spacing of a narrowed grid may be this much wider, so that it keeps a fast size more often.
const SPACING_SLACK: f64 = 0.97;

pub struct Leakage {
    /// The largest |k| outside the solution's extent, or at the window's ends.
    pub outside: f64,
    /// The largest |k| anywhere.
    pub largest: f64,
}

impl Leakage {
    pub fn of(angle: &Angle, window: Grid, [from, to]: [f64; 2]) -> Self {
        let ds = angle.length / angle.n as f64;
        let first = (window.s(0) / ds).round() as i64;
        let grid = Grid {
            first,
            n: angle.n,
            ds,
        };
        let k = angle.values(1, first, grid.n);
        let is_outside = |&node: &usize| {
            let is_at_an_end = node < END_NODES || node + END_NODES >= grid.n;
            is_at_an_end || !(from..to).contains(&grid.s(node))
        };
        Self {
            outside: max_abs((0..grid.n).filter(is_outside).map(|node| k[node])),
            largest: max_abs(k),
        }
    }

    pub fn relative(&self) -> f64 {
        self.outside / (self.largest + f64::MIN_POSITIVE)
    }
}

/// The same solution on a smaller window that holds `extent`, if one is worth the change.
pub fn narrowed(angle: &Angle, window: Grid, extent: [f64; 2]) -> Option<(Angle, Grid)> {
    let [from, to] = extent.map(|s| s / window.ds);
    let n = fast_size(to - from + 2.0);
    if n as f64 > LEAST_NARROWING * window.n as f64 {
        return None;
    }
    let centred = (0.5 * (from + to - n as f64)) as i64;
    let first = centred.clamp(window.first, window.first + (window.n - n) as i64);
    let narrow = Grid { first, n, ..window };

    // The cut is made on a grid that is at least as fine as the working one.
    let factor = angle.n.div_ceil(window.n);
    let old = window.refined(factor);
    let new = narrow.refined(factor);
    let skipped = (new.first - old.first) as usize;
    let mut theta = angle.values(0, old.first, old.n)[skipped..skipped + new.n].to_vec();

    // The ends are eased onto θ's limits, so that what is left there makes no jump.
    let ramp = (RAMP_NODES * old.n / angle.n).min(new.n / RAMP_PARTS);
    for j in 0..ramp {
        let weight = (0.5 * PI * j as f64 / ramp as f64).sin().powi(2);
        theta[j] = weight * (theta[j] + angle.turning) - angle.turning;
        theta[new.n - 1 - j] *= weight;
    }
    let cut = Angle::from_values(theta, new.first, narrow.length(), angle.turning);

    // The tail was within its level at the old spacing, so that spacing still serves.
    let working_n = fast_size(SPACING_SLACK * angle.n as f64 * cut.length / angle.length);
    Some((cut.resized(working_n), narrow))
}
