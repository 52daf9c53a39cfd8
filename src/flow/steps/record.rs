//! What an evolution notes as it goes: series, and the worst of each thing that it watches.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

#[derive(Default, Serialize, Deserialize)]
pub struct Record {
    pub t: Vec<f64>,
    pub k0: Vec<f64>,
    pub energy: Vec<f64>,
    /// These three are empty for an open curve.
    pub gap: Vec<f64>,
    pub area: Vec<f64>,
    pub centroid: Vec<Complex64>,
    pub steps: u64,
    /// The least t down to which k(0, t) has stayed within 1% of exact, and whether it has left since.
    pub t_1pct: Option<f64>,
    pub left_1pct: bool,
    pub largest_n: usize,
    /// The share of k in the top eighth of the modes.
    pub tail: Watch,
    /// |k| beyond the solution's own extent, relative to the largest.
    pub strays: Watch,
    /// The same, but not relative.
    pub largest_stray: f64,
}

/// A size that should stay small.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Watch {
    pub largest: f64,
    /// When it first passed its limit.
    pub since: Option<f64>,
}

impl Watch {
    pub fn note(&mut self, t: f64, size: f64, limit: f64) {
        self.largest = self.largest.max(size);
        self.since = self.since.or((size > limit).then_some(t));
    }
}

impl Record {
    pub fn compare(&mut self, t: f64, k0: f64, exact: f64) {
        self.left_1pct |= exact.is_infinite() || (k0 - exact).abs() > 0.01 * exact.abs();
        if !self.left_1pct {
            self.t_1pct = Some(t);
        }
    }

    /// The largest change of the energy, relative to its first value.
    pub fn energy_drift(&self) -> f64 {
        crate::numeric::max_abs(
            self.energy
                .iter()
                .map(|e| (e - self.energy[0]) / self.energy[0].max(f64::MIN_POSITIVE)),
        )
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if let Watch {
            largest,
            since: Some(t),
        } = self.tail
        {
            warnings.push(format!(
                "resolution was lost from t = {t:.3e}: the top eighth of the modes held up to {largest:.1e} of k; \
                 use a finer grid (`ds`, `n`) or shorter steps, or stop sooner (`t_end`)"
            ));
        }
        if let Watch {
            largest,
            since: Some(t),
        } = self.strays
        {
            warnings.push(format!(
                "waves of up to {largest:.1e} of the largest |k| crossed the ends of the periodic domain from \
                 t = {t:.3e}; a longer domain (`n`, `s_a`), a larger `support` or shorter steps keep them small"
            ));
        }
        if self.energy_drift() > 0.01 {
            let percent = 100.0 * self.energy_drift();
            warnings.push(format!(
                "the energy drifted by {percent:.1}%; use a smaller `dt` or `tolerance`"
            ));
        }
        warnings
    }
}
