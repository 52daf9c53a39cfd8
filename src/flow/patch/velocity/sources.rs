//! The nodes z and their weights z_α, laid out for vector loads.

use num_complex::Complex64;
use pulp::Simd;

use super::lanes::{ComplexLanes, Lanes, MOST_LANES, load};

#[derive(Default)]
pub struct Sources {
    /// Re z, Im z, Re z_α and Im z_α. After the nodes comes room for a whole load from the last.
    columns: [Vec<f64>; 4],
}

impl Sources {
    pub fn new(z: &[Complex64], slope: &[Complex64]) -> Self {
        let column = |values: &[Complex64], part: fn(&Complex64) -> f64| {
            let mut column = Vec::with_capacity(values.len() + MOST_LANES);
            column.extend(values.iter().map(part));
            column.resize(values.len() + MOST_LANES, part(&values[values.len() - 1]));
            column
        };
        let columns = [
            column(z, |z| z.re),
            column(z, |z| z.im),
            column(slope, |slope| slope.re),
            column(slope, |slope| slope.im),
        ];
        Self { columns }
    }

    /// Replaces the nodes by rows of Re z, Im z, Re z_α and Im z_α.
    pub fn refill(&mut self, rows: &[[f64; 4]]) {
        for (part, column) in self.columns.iter_mut().enumerate() {
            column.clear();
            column.extend(rows.iter().map(|row| row[part]));
            column.resize(rows.len() + MOST_LANES, rows[rows.len() - 1][part]);
        }
    }

    #[inline(always)]
    pub fn z(&self, node: usize) -> Complex64 {
        Complex64::new(self.columns[0][node], self.columns[1][node])
    }

    #[inline(always)]
    pub fn slope(&self, node: usize) -> Complex64 {
        Complex64::new(self.columns[2][node], self.columns[3][node])
    }

    /// z from the node `first` on.
    #[inline(always)]
    pub fn z_lanes<S: Simd>(&self, simd: S, first: usize) -> ComplexLanes<S> {
        ComplexLanes {
            re: load(simd, &self.columns[0][first..]),
            im: load(simd, &self.columns[1][first..]),
        }
    }

    /// z_α from the node `first` on, and 0 from the node `end` on.
    #[inline(always)]
    pub fn slope_lanes<S: Simd>(&self, simd: S, first: usize, end: usize) -> ComplexLanes<S> {
        let slopes = ComplexLanes {
            re: load(simd, &self.columns[2][first..]),
            im: load(simd, &self.columns[3][first..]),
        };
        if first + Lanes::<S>::LANES <= end {
            return slopes;
        }
        let mut mask = Lanes::new(simd, 0.0);
        for (lane, keep) in mask.lanes_mut().iter_mut().enumerate() {
            *keep = f64::from(first + lane < end);
        }
        slopes.scaled(mask)
    }
}
