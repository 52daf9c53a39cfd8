//! What a finished table of cases shows: which cases make a convergence study, and its slope.

use std::collections::BTreeMap;

use crate::command_error::Result;
use crate::readable;
use crate::store::Group;
use crate::work::{Data, case_group};

pub struct CaseTable {
    pub study: Group,
    pub len: usize,
    /// Each swept key, and its value in each case as it would be typed.
    pub swept: Vec<(String, Vec<String>)>,
    pub finished: Vec<bool>,
}

/// Finished cases that differ in one key alone, as (that key, some result).
pub struct Trend {
    /// The values of the other swept keys.
    pub label: String,
    pub points: Vec<(f64, f64)>,
}

impl Trend {
    /// The least-squares (slope, intercept) of ln y against ln x.
    pub fn power_law(&self) -> Option<(f64, f64)> {
        let logs: Vec<(f64, f64)> = self.points.iter().map(|(x, y)| (x.ln(), y.ln())).collect();
        let mean = |term: &dyn Fn(&(f64, f64)) -> f64| {
            logs.iter().map(term).sum::<f64>() / logs.len() as f64
        };
        let (x, y) = (mean(&|point| point.0), mean(&|point| point.1));
        let slope =
            mean(&|point| (point.0 - x) * (point.1 - y)) / mean(&|point| (point.0 - x).powi(2));
        slope.is_finite().then_some((slope, y - slope * x))
    }
}

impl CaseTable {
    pub fn read(study: &Group) -> Result<Self> {
        let finished: Vec<bool> = study
            .floats("status")?
            .iter()
            .map(|&status| status == 0.0)
            .collect();
        let shown = |key: &str| -> Result<_> {
            let values = match study.column(key)?.data(0, 0..finished.len())? {
                Data::Texts(texts) => texts,
                Data::Integers(flags) if key != "n" => {
                    flags.iter().map(|&flag| (flag != 0).to_string()).collect()
                }
                _ => study
                    .floats(key)?
                    .iter()
                    .map(|&value| readable::significant(value, 9))
                    .collect(),
            };
            Ok((key.to_owned(), values))
        };
        let swept = study
            .text("swept")
            .unwrap_or_default()
            .split_whitespace()
            .map(shown)
            .collect::<Result<_>>()?;
        Ok(Self {
            study: study.clone(),
            len: finished.len(),
            swept,
            finished,
        })
    }

    pub fn case(&self, index: usize) -> Result<Group> {
        self.study.group(&case_group(index))
    }

    pub fn sweeps(&self, key: &str) -> bool {
        self.swept.iter().any(|swept| swept.0 == key)
    }

    /// As in "support = 400, dt = 1e-4", without the keys `except`.
    pub fn label(&self, index: usize, except: &[&str]) -> String {
        let others = self
            .swept
            .iter()
            .filter(|swept| !except.contains(&swept.0.as_str()));
        others
            .map(|(key, values)| format!("{key} = {}", values[index]))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// The finished cases, in sets that differ in `key` alone.
    fn along(&self, key: &str) -> BTreeMap<String, Vec<usize>> {
        let mut sets: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        for index in (0..self.len).filter(|&index| self.finished[index] && self.sweeps(key)) {
            sets.entry(self.label(index, &[key]))
                .or_default()
                .push(index);
        }
        sets
    }

    /// `t_1pct` against the support. A case still within 1% at `t_end` has only a bound, and is left out.
    pub fn reach(&self) -> Result<Vec<Trend>> {
        let mut trends = Vec::new();
        for (label, indices) in self.along("support") {
            let (support, t_1pct, mut points) = (
                self.study.floats("support")?,
                self.study.floats("t_1pct")?,
                Vec::new(),
            );
            for index in indices {
                if self
                    .case(index)?
                    .number("t_end")
                    .is_some_and(|t_end| t_1pct[index] > t_end)
                {
                    points.push((support[index], t_1pct[index]));
                }
            }
            trends.push(Trend { label, points });
        }
        Ok(trends)
    }

    /// Against `key` (`dt` or `tolerance`): the largest difference of the last k from that of the
    /// case with the least `key`, relative to the largest |k|.
    pub fn convergence(&self, key: &str) -> Result<Vec<Trend>> {
        let mut trends = Vec::new();
        for (label, mut indices) in self.along(key) {
            let (size, n): (Vec<f64>, _) = (
                self.study
                    .floats(key)?
                    .iter()
                    .map(|value| value.abs())
                    .collect(),
                self.study.floats("n")?,
            );
            indices.sort_by(|&a, &b| size[a].total_cmp(&size[b]));
            let (finest, mut points) = (self.case(indices[0])?.column("k")?, Vec::new());
            for &index in indices[1..]
                .iter()
                .filter(|&&index| n[index] == n[indices[0]])
            {
                let (k, last, mut largest) = (
                    self.case(index)?.column("k")?,
                    finest.shape[0] - 1,
                    [0.0_f64; 2],
                );
                for block in k.blocks() {
                    for (a, b) in k
                        .floats(last, block.clone())?
                        .iter()
                        .zip(finest.floats(last, block)?)
                    {
                        largest = [largest[0].max((a - b).abs()), largest[1].max(b.abs())];
                    }
                }
                points.extend((largest[0] > 0.0).then_some((size[index], largest[0] / largest[1])));
            }
            trends.push(Trend { label, points });
        }
        Ok(trends)
    }
}
