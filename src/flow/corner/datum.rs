//! θ(s, 1) of a corner: the self-similar solution, joined to a constant, filtered and closed.

use super::closing;
use super::definition::Join;
use super::discretised::DiscretisedCorner;
use super::joins;
use super::loops::Loop;
use crate::flow::fourier::{Angle, Grid, LARGEST_N, fast_size};
use crate::numeric::Error;
use crate::painleve::State;

/// The first sampling has this ξ ds at the top of the expected band. It is 70% of π, so that the
/// band seldom reaches into the spectral tail.
const FIRST_SAMPLING: f64 = 2.2;

/// Sampling is not refined for a tail below this, which may be the solution's own rounding.
const LEAST_REFINED_TAIL: f64 = 1e-9;

/// A datum starts with its tail at this share of the level allowed, so that it has room to grow.
const TAIL_HEADROOM: f64 = 0.5;

/// The accuracy of a spectral join on a fixed grid, which has no level of its own.
const FIXED_GRID_LEVEL: f64 = 1e-11;

/// On how many points a datum is wanted.
#[derive(Clone, Copy)]
pub enum Resolution {
    /// Those of the corner's own grid.
    OnTheGrid,
    /// As few as leave a spectral tail within this level.
    Within(f64),
}

pub struct Datum {
    pub angle: Angle,
    /// Where the fields are stored. It includes the closing loop.
    pub grid: Grid,
    pub theta_minus: f64,
    /// The exponential's point of contact.
    pub joint: Option<State>,
    pub closing_loop: Option<Loop>,
}

impl DiscretisedCorner {
    pub fn datum(&self, resolution: Resolution) -> Result<Datum, Error> {
        let mut joint = None;
        let mut angle = match (self.corner.join, resolution) {
            (Join::Exponential, _) => {
                let (angle, state) = joins::exponential(&self.corner, self.grid)?;
                joint = Some(state);
                angle
            }
            (_, Resolution::OnTheGrid) => self.sampled(self.grid.n, FIXED_GRID_LEVEL)?,
            (_, Resolution::Within(level)) => self.resolved(level)?,
        };
        if self.corner.filter {
            angle.filter();
        }
        let mut datum = Datum {
            theta_minus: -angle.turning,
            angle,
            grid: self.grid,
            joint,
            closing_loop: None,
        };
        if self.corner.closed {
            let level = match resolution {
                Resolution::OnTheGrid => None,
                Resolution::Within(level) => Some(TAIL_HEADROOM * level),
            };
            let (closed, closing_loop) = closing::close(&datum.angle, self.grid, level)?;
            datum.angle = closed;
            datum.grid.n *= closing_loop.lengthening();
            datum.closing_loop = Some(closing_loop);
        }
        Ok(datum)
    }

    /// The tapered θ(s, 1) at the first n nodes of any even grid.
    pub fn tapered_theta(&self, grid: Grid) -> Vec<f64> {
        joins::taper(&self.corner, &self.scales, grid)
    }

    fn resolved(&self, level: f64) -> Result<Angle, Error> {
        let band = self.scales.band(1.0, level);
        let mut n = fast_size(self.grid.length() * band / FIRST_SAMPLING);
        let mut angle = self.sampled(n, level)?;
        while angle.spectral_tail() > level.max(LEAST_REFINED_TAIL) && 2 * n <= LARGEST_N {
            n *= 2;
            angle = self.sampled(n, level)?;
        }
        Ok(angle.resized(angle.size_for(TAIL_HEADROOM * level).min(n)))
    }

    /// A smooth datum on `n` points of the domain.
    fn sampled(&self, n: usize, level: f64) -> Result<Angle, Error> {
        let length = self.grid.length();
        let ds = length / n as f64;
        let first = (self.grid.s(0) / ds).round() as i64;
        let grid = Grid { first, n, ds };
        if self.corner.join == Join::Spectral {
            joins::spectral(&self.corner, &self.scales, grid, length, level)
        } else {
            let turning = -self.corner.theta_minus();
            Ok(Angle::from_values(
                self.tapered_theta(grid),
                first,
                length,
                turning,
            ))
        }
    }
}
