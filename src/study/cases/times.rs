//! The key `snapshots`.

use crate::command_error::Result;
use crate::flow::OutputTimes;
use crate::numeric::max_abs;
use crate::sweep::Table;

pub const SNAPSHOTS: &str = "snapshots";

const MOST_IN_A_CASE: usize = 10_000;
const MOST_IN_A_STUDY: usize = 10_000_000;

/// A time this near to an end of the run, relative to the larger end, is that end. Derived: each
/// term of a list such as numpy's `arange` may add one rounding.
const ROUNDING: f64 = MOST_IN_A_CASE as f64 * f64::EPSILON;

/// The end that t is but for rounding, or else t.
fn snapped(t: f64, ends: [f64; 2]) -> f64 {
    let is_near = |end: &f64| (t - end).abs() <= ROUNDING * max_abs(ends);
    ends.into_iter().find(is_near).unwrap_or(t)
}

/// The times that one case stores, from `start` to `end`.
pub fn output_times(table: &Table, start: f64, end: f64) -> Result<OutputTimes> {
    let wanted = match table.axis(SNAPSHOTS)? {
        Some(axis) if axis.len() > MOST_IN_A_CASE => {
            let message = format!("the limit is {MOST_IN_A_CASE} times; give fewer");
            return Err(table.error(SNAPSHOTS, message));
        }
        Some(axis) => axis.values(0..axis.len()),
        None => Vec::new(),
    };
    let wanted = wanted.into_iter().map(|t| snapped(t, [start, end]));
    Ok(OutputTimes::new(start, end, wanted))
}

/// The snapshots of all the cases of a study.
pub struct SnapshotTally {
    count: usize,
    least: f64,
    most: f64,
}

impl SnapshotTally {
    pub fn new() -> Self {
        Self {
            count: 0,
            least: f64::INFINITY,
            most: f64::NEG_INFINITY,
        }
    }

    pub fn add(&mut self, table: &Table, times: &OutputTimes) -> Result<()> {
        self.count += times.all().len();
        self.least = self.least.min(times.start()).min(times.end());
        self.most = self.most.max(times.start()).max(times.end());
        if self.count > MOST_IN_A_STUDY {
            let message = format!("the limit is {MOST_IN_A_STUDY} over all cases; give fewer");
            return Err(table.error(SNAPSHOTS, message));
        }
        Ok(())
    }

    /// A time that only some cases reach is left out of the others, but one case must reach it.
    pub fn check_each_is_reached(&self, table: &Table) -> Result<()> {
        let Self { least, most, .. } = *self;
        let mut ends = table
            .axis(SNAPSHOTS)?
            .into_iter()
            .flat_map(|it| it.bounds());
        let Some(t) = ends.find(|&t| !(least..=most).contains(&snapped(t, [least, most]))) else {
            return Ok(());
        };
        let message = format!(
            "t = {t} is outside the run; use times from {least} to {most}, or move `t_end`"
        );
        Err(table.error(SNAPSHOTS, message))
    }
}
