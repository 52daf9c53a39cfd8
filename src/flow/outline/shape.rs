//! A closed curve as a datum: its tangent angle against arc length.

use super::fit::Outline;
use crate::flow::fourier::{self, Angle, fast_size};
use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::numeric::spline::Spline;
use crate::numeric::{Error, max_abs};

const MOST_SAMPLES: usize = 1 << 19;

pub struct Shape {
    /// Resolved to rounding.
    pub angle: Angle,
    /// z at s = 0.
    pub origin: Complex64,
    pub uncertainty: f64,
}

impl Shape {
    pub fn ellipse(aspect: f64) -> Result<Self, Error> {
        Self::from_outline(&Outline::ellipse(aspect), "ellipse")
    }

    pub fn through(points: &[Complex64], smoothing: Option<f64>) -> Result<Self, Error> {
        Self::from_outline(&Outline::through(points, smoothing)?, "file")
    }

    fn from_outline(outline: &Outline, key: &'static str) -> Result<Self, Error> {
        let (origin, uncertainty) = (
            outline.modes.iter().map(|mode| mode.1).sum(),
            outline.uncertainty,
        );
        let mut count = ((16.0 * max_abs(outline.modes.iter().map(|mode| mode.0))) as usize)
            .next_power_of_two()
            .max(1024);
        while count <= MOST_SAMPLES {
            let angle = by_arc_length(outline, count);
            let highest = angle
                .modes
                .iter()
                .rposition(|mode| mode.norm_sqr().is_nan() || mode.norm() > 2e-15)
                .unwrap_or(0);
            if highest <= count / 8 {
                return Ok(Self {
                    angle: angle.resized(fast_size(2.0 * highest as f64 + 4.0)),
                    origin,
                    uncertainty,
                });
            }
            count *= 4;
        }
        let message =
            "the curve has a cusp, or detail too fine beside its length; use a larger `smoothing`";
        Err(Error::new(key, message))
    }

    pub fn length(&self) -> f64 {
        self.angle.length
    }

    pub fn turning_number(&self) -> i64 {
        (self.angle.turning / TAU).round() as i64
    }
}

/// θ = arg z′(p) and s = ∫|z′| at `count` values of p, interpolated to as many even values of s.
fn by_arc_length(outline: &Outline, count: usize) -> Angle {
    let mut slopes = vec![Complex64::ZERO; count];
    for &(m, mode) in &outline.modes {
        slopes[m.rem_euclid(count as f64) as usize] = Complex64::new(0.0, m) * mode;
    }
    fourier::to_values(&mut slopes);
    let mut arc: Vec<Complex64> = slopes.iter().map(|slope| slope.norm().into()).collect();
    let length = TAU * fourier::integrate(&mut arc, TAU, 0.0).re;
    let s: Vec<f64> = (0..count)
        .map(|j| length * j as f64 / count as f64 + (arc[j] - arc[0]).re)
        .collect();

    let mut theta = vec![slopes[0].arg()];
    for j in 1..=count {
        let angle = slopes[j % count].arg();
        theta.push(angle + TAU * ((theta[j - 1] - angle) / TAU).round());
    }
    let turning = TAU * ((theta[count] - theta[0]) / TAU).round();
    let periodic: Vec<Complex64> = (0..count)
        .map(|j| (theta[j] - turning * s[j] / length).into())
        .collect();
    let spline = Spline::periodic(&s, &periodic, length);
    let even = (0..count)
        .map(|j| spline.at(length * j as f64 / count as f64).re)
        .collect();
    Angle {
        turning,
        ..Angle::from_values(even, 0, length, 0.0)
    }
}
