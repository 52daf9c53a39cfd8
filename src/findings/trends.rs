//! The convergence studies in a table: in the support, and in the step.

use super::fit::Trend;
use super::table::CaseTable;
use crate::command_error::Result;
use crate::schema::evolution::{
    K, LARGEST_UNCERTAINTY, LEVEL, N, REACH, REACH_UNCERTAINTY, SNAPSHOT_T, STEPS, T_1PCT,
    attribute,
};
use crate::store::Column;

impl CaseTable {
    /// Against the support: `reach` at each level, and then `t_1pct`, which has no level. A result
    /// of format 1 has only that.
    pub fn reach_trends(&self) -> Result<Vec<(Option<f64>, Trend)>> {
        let sets = self.along(attribute::SUPPORT);
        if sets.is_empty() || !self.study.has(T_1PCT.name) {
            return Ok(Vec::new());
        }
        let supports = self.study.floats(attribute::SUPPORT)?;
        let t_1pct = self.study.floats(T_1PCT.name)?;
        let mut trends = Vec::new();
        for (label, cases) in sets {
            if self.study.has(REACH.name) {
                trends.extend(self.levels_of(&label, &cases, &supports)?);
            }
            let mut trend = Trend {
                label,
                points: Vec::new(),
                uncertainties: Vec::new(),
            };
            for case in cases {
                // A case that is still within 1% at its end has only a bound.
                let t_end = self
                    .case(case)?
                    .number(attribute::T_END)
                    .unwrap_or(f64::NAN);
                if t_1pct[case] > t_end.max(0.0) {
                    trend.points.push((supports[case], t_1pct[case]));
                    trend.uncertainties.push(LARGEST_UNCERTAINTY);
                }
            }
            trends.push((None, trend));
        }
        Ok(trends)
    }

    fn levels_of(
        &self,
        label: &str,
        cases: &[usize],
        supports: &[f64],
    ) -> Result<Vec<(Option<f64>, Trend)>> {
        let levels = self.study.floats(LEVEL.name)?;
        let reach = self.study.column(REACH.name)?;
        let uncertainty = self.study.column(REACH_UNCERTAINTY.name)?;
        let empty = || Trend {
            label: label.into(),
            points: Vec::new(),
            uncertainties: Vec::new(),
        };
        let mut trends: Vec<_> = levels.iter().map(|&level| (Some(level), empty())).collect();
        for &case in cases {
            let reach = reach.floats(case, 0..levels.len())?;
            let uncertainty = uncertainty.floats(case, 0..levels.len())?;
            for (at, (_, trend)) in trends
                .iter_mut()
                .enumerate()
                .filter(|(at, _)| reach[*at] > 0.0)
            {
                trend.points.push((supports[case], reach[at]));
                trend.uncertainties.push(uncertainty[at]);
            }
        }
        Ok(trends)
    }

    /// Against `key`, which is `dt` or `tolerance`: the largest difference of the last k from that
    /// of the case with the least `key`, relative to the largest |k|.
    pub fn convergence(&self, key: &str) -> Result<Vec<Trend>> {
        let sets = self.along(key);
        if sets.is_empty() {
            return Ok(Vec::new());
        }
        let size: Vec<f64> = self.study.floats(key)?.into_iter().map(f64::abs).collect();
        let n = self.study.floats(N.name)?;
        let mut trends = Vec::new();
        for (label, mut cases) in sets {
            cases.sort_by(|&a, &b| size[a].total_cmp(&size[b]));
            let finest = self.case(cases[0])?.column(K.name)?;
            let mut points = Vec::new();
            let mut shortenings = Vec::new();
            // Only fields on one grid can be subtracted.
            for &case in cases[1..].iter().filter(|&&case| n[case] == n[cases[0]]) {
                let k = self.case(case)?.column(K.name)?;
                if k.shape == finest.shape {
                    let difference = last_difference(&k, &finest)?;
                    if difference > 0.0 {
                        points.push((size[case], difference));
                        shortenings.push(self.shortening(key, case, size[case])?);
                    }
                }
            }
            let mut trend = Trend {
                label,
                points,
                uncertainties: Vec::new(),
            };
            if let Some(fit) = trend.fit() {
                // A difference C(hᵖ − h₀ᵖ) falls short of the error C hᵖ, and h may be below `dt`.
                let least = size[cases[0]];
                let off_by = |(&(size, _), shortening): (&(f64, f64), f64)| {
                    let finest_share = (least / size).powf(fit.exponent.abs());
                    -(1.0 - finest_share).ln() + fit.exponent.abs() * shortening
                };
                trend.uncertainties = trend.points.iter().zip(shortenings).map(off_by).collect();
            }
            trends.push(trend);
        }
        Ok(trends)
    }

    /// ln(`dt`/the mean step). Steps are shortened to land on the snapshots.
    fn shortening(&self, key: &str, case: usize, dt: f64) -> Result<f64> {
        if key != attribute::DT {
            return Ok(0.0);
        }
        let times = self.case(case)?.floats(SNAPSHOT_T.name)?;
        let span = (times[times.len() - 1] - times[0]).abs();
        let steps = self.study.floats(STEPS.name)?[case];
        Ok((dt * steps / span).ln().abs())
    }
}

/// The largest difference of two fields' last snapshots, relative to the second's largest value.
fn last_difference(field: &Column, reference: &Column) -> Result<f64> {
    let last = reference.shape[0] - 1;
    let mut difference = 0.0_f64;
    let mut largest = 0.0_f64;
    for block in field.blocks() {
        let values = field.floats(last, block.clone())?;
        for (value, reference) in values.iter().zip(reference.floats(last, block)?) {
            difference = difference.max((value - reference).abs());
            largest = largest.max(reference.abs());
        }
    }
    Ok(difference / largest)
}
