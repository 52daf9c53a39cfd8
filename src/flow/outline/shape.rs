//! A closed curve as a datum: its tangent angle against arc length.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::polygon::Polygon;
use super::series::FourierCurve;
use crate::flow::fourier::geometry::{self, Enclosure};
use crate::flow::fourier::{Angle, Grid, fast_size};
use crate::numeric::{Error, max_abs};

/// The samples in which a series' tangent angle is first sought: this many for each of its modes,
/// within the two limits below. Chosen; more are taken until the angle is resolved.
const SAMPLES_A_MODE: f64 = 16.0;
const FEWEST_SAMPLES: usize = 1 << 10;
const MOST_SAMPLES: usize = 1 << 19;

/// A mode of θ below this is rounding: about ten units in the last place of an angle near 1.
const ROUNDING_LEVEL: f64 = 2e-15;

/// An angle is resolved when all its modes above rounding have this many samples to a period.
const SAMPLES_A_PERIOD: usize = 8;

/// The curve is measured on a grid this many times as fine as its angle's own, and on no fewer
/// than [`FEWEST_SAMPLES`] points. The angle's grid already resolves it to rounding.
const REFINEMENT: usize = 8;

pub struct Shape {
    /// Resolved to rounding.
    pub angle: Angle,
    /// z at s = 0.
    pub origin: Complex64,
    /// Whether the spectrum of θ was cut off. The flow then fills in modes that the datum lacks.
    pub is_band_limited: bool,
}

impl Shape {
    pub fn ellipse(aspect: f64) -> Result<Self, Error> {
        let too_thin = || Error::new("ellipse", "it is too thin to resolve; use a value nearer 1");
        Self::from_series(&FourierCurve::ellipse(aspect)).ok_or_else(too_thin)
    }

    /// None if the curve has a cusp, or detail too fine beside its length.
    pub(super) fn from_series(curve: &FourierCurve) -> Option<Self> {
        let wanted = (SAMPLES_A_MODE * curve.highest_mode()) as usize;
        let mut count = wanted.next_power_of_two().max(FEWEST_SAMPLES);
        while count <= MOST_SAMPLES {
            let angle = curve.tangent_angle(count);
            if highest_above_rounding(&angle) <= count / SAMPLES_A_PERIOD {
                return Some(Self::from_angle(&angle, curve.start()));
            }
            count *= 4;
        }
        None
    }

    /// Keeps the angle on the least grid that holds its modes above rounding.
    pub(super) fn from_angle(angle: &Angle, origin: Complex64) -> Self {
        let n = fast_size(2.0 * highest_above_rounding(angle) as f64 + 4.0);
        Self {
            angle: angle.resized(n),
            origin,
            is_band_limited: false,
        }
    }

    pub fn length(&self) -> f64 {
        self.angle.length
    }

    pub fn turning_number(&self) -> i64 {
        (self.angle.turning / TAU).round() as i64
    }

    /// Negative for a clockwise curve.
    pub fn area(&self) -> f64 {
        Enclosure::of(&self.angle.resized(self.fine_count())).area
    }

    /// The largest |k|.
    pub fn max_curvature(&self) -> f64 {
        max_abs(self.angle.values(1, 0, self.fine_count()))
    }

    /// A polygon that follows the curve closely.
    pub fn sampled(&self) -> Polygon {
        let n = self.fine_count();
        let grid = Grid::periodic(n, self.length());
        let from_origin = geometry::positions(&self.angle, grid).into_iter().take(n);
        Polygon::new(from_origin.map(|z| self.origin + z).collect())
    }

    fn fine_count(&self) -> usize {
        (REFINEMENT * self.angle.n).max(FEWEST_SAMPLES)
    }
}

fn highest_above_rounding(angle: &Angle) -> usize {
    let matters = |mode: &Complex64| mode.norm_sqr().is_nan() || mode.norm() > ROUNDING_LEVEL;
    angle.modes.iter().rposition(matters).unwrap_or(0)
}
