//! The flow of the tangent angle, θ_t = −θ_sss − θ_s³/2, on a periodic grid.

mod angle;
mod closing;
mod control;
mod corner;
mod cubic;
mod datum;
mod evolution;
mod focus;
mod fourier;
mod geometry;
mod integrator;
mod outline;
mod record;
mod scheme;
mod shape;
mod sharing;

pub(crate) use closing::{Loop, PaperLoop};
pub(crate) use control::Pace;
pub(crate) use corner::{Corner, GridChoice, Join, LaidOut, STRETCH};
pub(crate) use evolution::{Evolution, Fields, Forecast, Start, Timetable};
pub use integrator::Flow;
pub use scheme::Stepper;
pub(crate) use shape::Shape;

/// The most grid points of one case.
pub(crate) const LARGEST_N: usize = 1 << 26;

/// The nodes s = (first + j) ds, for j = 0 to n. The last is the periodic image of the first.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Grid {
    pub first: i64,
    pub n: usize,
    pub ds: f64,
}

impl Grid {
    pub fn length(self) -> f64 {
        self.n as f64 * self.ds
    }

    pub fn s(self, node: usize) -> f64 {
        (self.first + node as i64) as f64 * self.ds
    }

    pub fn nodes(self) -> Vec<f64> {
        (0..=self.n).map(|node| self.s(node)).collect()
    }

    /// The same interval with `factor` times as many points.
    fn refined(self, factor: usize) -> Self {
        Self { first: self.first * factor as i64, n: self.n * factor, ds: self.ds / factor as f64 }
    }
}

#[cfg(test)]
mod tests;
