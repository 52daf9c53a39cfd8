//! Splitting a list of points into units of work.

use std::ops::Range;

use crate::work::Unit;

/// Points in runs of equal length.
#[derive(Clone, Copy)]
pub struct Chunks {
    pub points: usize,
    pub each: usize,
}

impl Chunks {
    pub fn of(self, unit: usize) -> Range<usize> {
        unit * self.each..self.points.min((unit + 1) * self.each)
    }

    pub fn label(self, unit: usize) -> String {
        format!(
            "points {} to {}",
            self.of(unit).start,
            self.of(unit).end - 1
        )
    }

    /// From the seconds and the bytes of output that a point near an index takes.
    pub fn units(self, seconds: impl Fn(usize) -> f64, bytes: f64) -> Vec<Unit> {
        let unit = |points: Range<usize>| {
            let (count, middle) = (points.len() as f64, points.start + points.len() / 2);
            Unit {
                seconds: count * seconds(middle),
                memory: 4e6 + 6.0 * count * bytes,
                output: count * bytes,
                resumable: false,
            }
        };
        (0..self.points.div_ceil(self.each))
            .map(|index| unit(self.of(index)))
            .collect()
    }
}
