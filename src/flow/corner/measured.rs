//! How long a run's series follow the self-similar solution.

use super::comparison::Core;
use super::departure::{Departure, ErrorSample, first_departure};
use super::scales::CornerScales;

/// `t_1pct` is where the relative error of k(0, t) passes this.
pub const ORIGIN_LEVEL: f64 = 0.01;

/// The solver's error is taken to be at most this many times its estimate. The rows of
/// `cornerflow verify` that compare the two solvers check that it is.
pub const ESTIMATE_MARGIN: f64 = 3.0;

/// A run's series, along `t`.
pub struct Measured<'a> {
    pub t: &'a [f64],
    pub k0: &'a [f64],
    pub core_error: &'a [f64],
    /// The solver's estimate of its error up to each time, relative to max |k|.
    pub error_estimate: &'a [f64],
    /// The largest |k| away from the corner, as in a closing loop, or 0.
    pub outer_curvature: f64,
}

impl Measured<'_> {
    /// When k(0, t) first differs from the exact one by 1%.
    pub fn departure_at_the_origin(&self, scales: &CornerScales) -> Departure {
        let sample = |at: usize| {
            let t = self.t[at];
            let exact = scales.exact_curvature(t);
            let size = exact.abs().max(f64::MIN_POSITIVE);
            ErrorSample {
                t,
                error: (self.k0[at] - exact).abs() / size,
                margin: self.solver_error(scales, at) / size,
            }
        };
        first_departure(&self.before_the_corner(sample), ORIGIN_LEVEL)
    }

    /// When `core_error` first passes `level`.
    pub fn departure_on_the_core(
        &self,
        scales: &CornerScales,
        core: &Core,
        level: f64,
    ) -> Departure {
        let largest_u = core.largest_u().max(f64::MIN_POSITIVE);
        let sample = |at: usize| {
            let t = self.t[at];
            let size = 2.0 * largest_u / (3.0 * t).cbrt();
            ErrorSample {
                t,
                error: self.core_error[at],
                margin: self.solver_error(scales, at) / size,
            }
        };
        first_departure(&self.before_the_corner(sample), level)
    }

    /// A bound on the solver's error of k at one time. While a run follows the self-similar
    /// solution, it has that solution's largest |k|.
    fn solver_error(&self, scales: &CornerScales, at: usize) -> f64 {
        let largest_k = scales.exact_peak(self.t[at]).max(self.outer_curvature);
        ESTIMATE_MARGIN * self.error_estimate[at] * largest_k
    }

    fn before_the_corner(&self, sample: impl Fn(usize) -> ErrorSample) -> Vec<ErrorSample> {
        let count = self.t.iter().take_while(|&&t| t > 0.0).count();
        (0..count).map(sample).collect()
    }
}
