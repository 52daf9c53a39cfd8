//! What a run notes as it goes: its series, and the worst of each size that it watches.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::flow::corner::ORIGIN_LEVEL;
use crate::numeric::relative_drift;
use crate::readable::significant;

/// A larger relative change of the energy is warned of.
const LARGEST_ENERGY_DRIFT: f64 = 0.01;

#[derive(Default, Serialize, Deserialize)]
pub struct TimeSeries {
    pub t: Vec<f64>,
    pub k0: Vec<f64>,
    pub energy: Vec<f64>,
    /// The estimate of the solver's error up to each time.
    pub error_estimate: Vec<f64>,
    /// Empty for an outline.
    pub core_error: Vec<f64>,
    /// These three are empty for an open curve.
    pub gap: Vec<f64>,
    pub area: Vec<f64>,
    pub centroid: Vec<Complex64>,
}

/// A size that should stay small.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Monitor {
    pub largest: f64,
    /// When it first passed its limit.
    pub since: Option<f64>,
}

impl Monitor {
    pub fn note(&mut self, t: f64, size: f64, limit: f64) {
        self.largest = self.largest.max(size);
        if self.since.is_none() && size > limit {
            self.since = Some(t);
        }
    }
}

/// How long k(0, t) stays within 1% of exact, judged after every step.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct OriginTracker {
    /// The least t down to which it has stayed within.
    pub t_1pct: Option<f64>,
    pub has_left: bool,
}

impl OriginTracker {
    pub fn note(&mut self, t: f64, k0: f64, exact: f64) {
        self.has_left |=
            t < 0.0 || exact.is_infinite() || (k0 - exact).abs() > ORIGIN_LEVEL * exact.abs();
        if !self.has_left {
            self.t_1pct = Some(t);
        }
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Diagnostics {
    pub series: TimeSeries,
    pub steps: u64,
    pub origin: OriginTracker,
    pub largest_n: usize,
    /// The sum of the steps' estimated errors.
    pub stepping_error: f64,
    /// The share of k in the top eighth of the modes.
    pub spectral_tail: Monitor,
    /// |k| beyond the solution's own extent, relative to the largest.
    pub leakage: Monitor,
    /// The largest such |k| itself.
    pub largest_leak: f64,
}

impl Diagnostics {
    /// The error of k so far, relative to its largest value: the steps', the grid's, and that of
    /// waves that came round the periodic ends.
    pub fn error_estimate(&self) -> f64 {
        self.stepping_error + self.spectral_tail.largest + self.leakage.largest
    }

    /// The largest change of the energy, relative to its first value.
    pub fn energy_drift(&self) -> f64 {
        relative_drift(&self.series.energy)
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if let Some(t) = self.spectral_tail.since {
            let largest = self.spectral_tail.largest;
            warnings.push(format!(
                "resolution was lost from t = {t:.3e}: the top eighth of the modes held up to \
                 {largest:.1e} of k; use a finer grid (`ds`, `n`) or shorter steps, or stop \
                 sooner (`t_end`)"
            ));
        }
        if let Some(t) = self.leakage.since {
            let largest = self.leakage.largest;
            warnings.push(format!(
                "waves of up to {largest:.1e} of the largest |k| crossed the ends of the periodic \
                 domain from t = {t:.3e}; a longer domain (`n`, `s_a`), a larger `support` or \
                 shorter steps keep them small"
            ));
        }
        if self.energy_drift() > LARGEST_ENERGY_DRIFT {
            let percent = significant(100.0 * self.energy_drift(), 3);
            warnings.push(format!(
                "the energy drifted by {percent}%; use a smaller `dt` or `tolerance`"
            ));
        }
        warnings
    }
}
