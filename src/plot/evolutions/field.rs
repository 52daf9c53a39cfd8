//! A stored field, between its nodes too. A grid has only a few nodes to its shortest wave, so
//! chords between them would show beats that are not there.

use std::f64::consts::PI;
use std::rc::Rc;

use crate::command_error::Result;
use crate::plot::figure::Points;
use crate::plot::wording;
use crate::schema::Dataset;
use crate::schema::evolution::S;
use crate::store::{Column, Group};

/// Each value is made from this many nodes on either side, by Lanczos's windowed sinc.
const HALF_WIDTH: usize = 12;
/// A stretch of the field is refined until it has about this many points, if it has fewer.
const ENOUGH_POINTS: usize = 100_000;
const MOST_REFINEMENT: usize = 12;
/// Nodes are read this many at a time.
const BLOCK: usize = 1 << 16;

#[derive(Clone)]
pub struct StoredField {
    values: Rc<Column>,
    /// The first and the last s.
    pub span: [f64; 2],
}

fn sinc(x: f64) -> f64 {
    if x == 0.0 {
        1.0
    } else {
        (PI * x).sin() / (PI * x)
    }
}

/// The weights of the nodes from 1 − HALF_WIDTH to HALF_WIDTH, for a point `share` past node 0.
fn weights(share: f64) -> [f64; 2 * HALF_WIDTH] {
    let weights: [f64; 2 * HALF_WIDTH] = std::array::from_fn(|node| {
        let distance = (node + 1) as f64 - HALF_WIDTH as f64 - share;
        sinc(distance) * sinc(distance / HALF_WIDTH as f64)
    });
    let sum: f64 = weights.iter().sum();
    weights.map(|weight| weight / sum)
}

impl StoredField {
    pub fn open(case: &Group, dataset: Dataset) -> Result<Self> {
        let s = case.column(S.name)?;
        Ok(Self {
            values: Rc::new(case.column(dataset.name)?),
            span: [s.at(0, 0)?, s.at(0, s.len().saturating_sub(1))?],
        })
    }

    /// The nodes from `first` to `last`, and HALF_WIDTH more on each side. Past an end, the field
    /// is reflected through its last value, which keeps its slope.
    fn padded(&self, row: usize, [first, last]: [usize; 2]) -> Result<Vec<f64>> {
        let start = first.saturating_sub(HALF_WIDTH);
        let end = self.values.len().min(last + HALF_WIDTH + 1);
        let stored = self.values.floats(row, start..end)?;
        let top = stored.len() as isize - 1;
        let value = |node: usize| {
            let at = node as isize - (start + HALF_WIDTH) as isize;
            let nearest = at.clamp(0, top);
            let image = (2 * nearest - at).clamp(0, top);
            2.0 * stored[nearest as usize] - stored[image as usize]
        };
        Ok((first..=last + 2 * HALF_WIDTH).map(value).collect())
    }

    /// Visits [s, value] in rising s, over a little more than the range given.
    pub fn visit(
        &self,
        row: usize,
        range: [f64; 2],
        visit: &mut dyn FnMut([f64; 2]),
    ) -> Result<()> {
        let last_node = self.values.len() - 1;
        let ds = (self.span[1] - self.span[0]) / last_node.max(1) as f64;
        let [from, to] = range.map(|s| (s - self.span[0]) / ds);
        let first = (from.floor() as usize).min(last_node);
        let last = (to.ceil() as usize).clamp(first, last_node);
        let refinement = (ENOUGH_POINTS / (last + 1 - first)).clamp(1, MOST_REFINEMENT);
        let shares = (1..refinement).map(|step| step as f64 / refinement as f64);
        let between: Vec<_> = shares.map(|share| (share, weights(share))).collect();
        for start in (first..=last).step_by(BLOCK) {
            let end = last.min(start + BLOCK - 1);
            let padded = self.padded(row, [start, end])?;
            for (node, near) in (start..=end).zip(padded[1..].windows(2 * HALF_WIDTH)) {
                let s = self.span[0] + ds * node as f64;
                visit([s, near[HALF_WIDTH - 1]]);
                for (share, weights) in between.iter().filter(|_| node < last) {
                    let terms = near.iter().zip(weights).map(|(value, it)| value * it);
                    visit([s + share * ds, terms.sum()]);
                }
            }
        }
        Ok(())
    }

    /// One snapshot against s.
    pub fn line(&self, row: usize) -> Points {
        let field = self.clone();
        Points::new(move |[across, _], visit| field.visit(row, across, visit))
    }

    /// The snapshots at these rows and times, each with its label.
    pub fn lines(&self, times: &[(usize, f64)]) -> Vec<(String, Points)> {
        let line = |&(row, t): &(usize, f64)| (wording::time(t), self.line(row));
        times.iter().map(line).collect()
    }

    /// One snapshot at rising values of s. It is NaN outside the stored span.
    pub fn at(&self, row: usize, places: &[f64]) -> Result<Vec<f64>> {
        let mut points = Vec::new();
        let range = [places[0], places[places.len() - 1]];
        self.visit(row, range, &mut |point| points.push(point))?;
        let value = |&s: &f64| {
            let is_stored = (self.span[0]..=self.span[1]).contains(&s) && points.len() > 1;
            if !is_stored {
                return f64::NAN;
            }
            let after = points.partition_point(|point| point[0] < s);
            let after = after.clamp(1, points.len() - 1);
            let [[s0, value0], [s1, value1]] = [points[after - 1], points[after]];
            value0 + (value1 - value0) * (s - s0) / (s1 - s0)
        };
        Ok(places.iter().map(value).collect())
    }
}
