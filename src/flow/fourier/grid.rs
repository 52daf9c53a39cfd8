//! An even grid in arc length, on which s = 0 is a node.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// The most grid points that one case steps on or stores. Steps on so many take about 20 GB.
pub const LARGEST_N: usize = 1 << 26;

/// The nodes s = (first + j) ds, for j = 0 to n. The last is the periodic image of the first.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    pub first: i64,
    pub n: usize,
    pub ds: f64,
}

impl Grid {
    /// One period of a closed curve, from s = 0.
    pub fn periodic(n: usize, length: f64) -> Self {
        let ds = length / n as f64;
        Self { first: 0, n, ds }
    }

    pub fn length(self) -> f64 {
        self.n as f64 * self.ds
    }

    pub fn s(self, node: usize) -> f64 {
        (self.first + node as i64) as f64 * self.ds
    }

    pub fn nodes(self) -> Vec<f64> {
        (0..=self.n).map(|node| self.s(node)).collect()
    }

    /// The nodes with |s| ≤ `half_width`, or all of them. s = 0 is always among them.
    pub fn nodes_within(self, half_width: Option<f64>) -> Range<usize> {
        let each_side = half_width.map_or(self.n, |width| (width / self.ds) as usize);
        let origin = -self.first as usize;
        let last = origin.saturating_add(each_side).min(self.n);
        origin.saturating_sub(each_side)..last + 1
    }

    /// The grid of those nodes.
    pub fn within(self, half_width: Option<f64>) -> Self {
        let nodes = self.nodes_within(half_width);
        Self {
            first: self.first + nodes.start as i64,
            n: nodes.len() - 1,
            ds: self.ds,
        }
    }

    /// The same interval with `factor` times as many points.
    pub fn refined(self, factor: usize) -> Self {
        Self {
            first: self.first * factor as i64,
            n: self.n * factor,
            ds: self.ds / factor as f64,
        }
    }
}
