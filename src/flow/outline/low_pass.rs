//! Smoothing a polygon by a linear filter on its positions.
//!
//! This serves blunt corners and noise. It slows the curve's parameter at a sharp corner, and so
//! leaves a near cusp there.

use std::f64::consts::{LN_2, PI};

use super::polygon::Polygon;
use super::series::FourierCurve;
use crate::flow::fourier::fast_size;

/// Smoothing promises max |k| ≤ this / wavelength. It is twice what [`gain`] makes of a full
/// reversal of the tangent angle.
pub const CURVATURE_BOUND: f64 = 4.0 * PI;

/// Past this frequency the gain is below 2⁻⁶¹, and the modes are dropped.
const LAST_FREQUENCY: f64 = 2.8;

/// The polygon is sampled this often, and at least [`FEWEST_SAMPLES`] times. A polygon's modes
/// fall like 1/m², so this sets their aliasing. Both are chosen.
const SAMPLES_A_VERTEX: usize = 8;
const FEWEST_SAMPLES: usize = 1 << 17;

/// Samples of the curvature to a period of the last mode kept. Chosen to find its narrow peaks.
const CURVATURE_SAMPLES_A_PERIOD: f64 = 128.0;

/// The share that smoothing keeps of a wave with this many periods to a smoothing length.
pub fn gain(frequency: f64) -> f64 {
    (-LN_2 * frequency.powi(4)).exp()
}

/// The polygon less its detail of `wavelength` and shorter, if that meets [`CURVATURE_BOUND`].
pub fn filtered(polygon: &Polygon, wavelength: f64) -> Option<FourierCurve> {
    let halved_mode = polygon.length / wavelength;
    let count = fast_size((SAMPLES_A_VERTEX * polygon.len()).max(FEWEST_SAMPLES) as f64);
    let mut curve = FourierCurve::from_samples(polygon.samples(count));
    curve
        .modes
        .retain(|(m, _)| m.abs() <= LAST_FREQUENCY * halved_mode);
    for (m, mode) in &mut curve.modes {
        *mode *= gain(*m / halved_mode);
    }
    let count = fast_size(CURVATURE_SAMPLES_A_PERIOD * curve.highest_mode());
    (curve.max_curvature(count) <= CURVATURE_BOUND / wavelength).then_some(curve)
}
