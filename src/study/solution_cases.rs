//! A `curve`, `basin` or `profile` study, with one value of each key or with lists of values.
//!
//! With single values, the study's own group holds the result. With lists, each combination is a
//! case, and its group holds just what the study's would hold with those single values.

use std::collections::HashSet;
use std::ops::Range;

use super::chunks::Chunks;
use super::contract::{CaseSpan, Study};
use super::solution_key;
use crate::command_error::Result;
use crate::numeric::Error;
use crate::painleve::cost;
use crate::readable;
use crate::schema::Dataset;
use crate::schema::evolution::CASE;
use crate::schema::evolution::attribute::SWEPT;
use crate::schema::solution::{DU0, MU};
use crate::sweep::{Axis, Table, Value};
use crate::work::{Data, Entries, Host, Outcome, Unit, case_group};

/// Chosen so that checking a study takes seconds at most: each μ has a family to calibrate.
const MOST_CASES: usize = 1000;

/// Each case holds its own copy of the lists that are not swept. This bounds their memory.
const MOST_COPIED_VALUES: usize = 10_000_000;

/// The cases that a dry run lists.
const MOST_SHOWN: usize = 40;

/// Seconds that a study takes however small it is, and that each of its cases adds. Fitted to the
/// CPU times of runs of one point.
pub(super) const STUDY_SECONDS: f64 = 0.02;
pub(super) const CASE_SECONDS: f64 = 2e-3;

/// The work for one value of each key.
pub trait SolutionCase: Send + Sync {
    fn mu(&self) -> f64;

    fn chunks(&self) -> Chunks;

    fn units(&self) -> Vec<Unit>;

    /// What it holds, in one line.
    fn preview(&self) -> String;

    /// What it has beside μ in the table of a study with lists.
    fn row(&self) -> Vec<(Dataset, f64)> {
        Vec::new()
    }

    /// Its attributes and the definitions of its datasets.
    fn layout(&self) -> Entries;

    /// Adds the values of these points. What was added is kept even if it fails.
    fn compute(&self, points: Range<usize>, entries: &mut Entries) -> Result<(), Error>;
}

/// A key that was given as a list or a range.
struct SweptKey {
    name: String,
    values: Axis,
}

struct PlannedCase<C> {
    case: C,
    identity: String,
    /// The value of each swept key.
    values: Vec<f64>,
    units: Range<usize>,
}

struct SolutionStudy<C> {
    swept: Vec<SweptKey>,
    cases: Vec<PlannedCase<C>>,
}

/// Has `read_case` make each case from a table that holds one value of each key in `sweepable`.
pub fn read<C: SolutionCase + 'static>(
    table: &Table,
    sweepable: &[&str],
    mut read_case: impl FnMut(&Table) -> Result<C>,
) -> Result<Box<dyn Study>> {
    let swept = swept_keys(table, sweepable)?;
    let count = swept.iter().map(|key| key.values.len()).product();
    let mut cases = Vec::new();
    let mut units = 0;
    let mut points = 0;
    for index in 0..count {
        let values = values_of_case(&swept, index);
        let single = with_values(table, &swept, &values);
        let case = read_case(&single)?;
        points += case.chunks().points;
        if let Some(key) = swept.last().filter(|_| points > Axis::MOST_POINTS) {
            let message = format!(
                "its cases together pass the limit of {} points; \
                 give fewer values, or lower a `count`",
                Axis::MOST_POINTS
            );
            return Err(table.error(&key.name, message));
        }
        let first_unit = units;
        units += case.chunks().count();
        let identity = solution_key::identity(&single);
        cases.push(PlannedCase {
            case,
            identity,
            values,
            units: first_unit..units,
        });
    }
    Ok(Box::new(SolutionStudy { swept, cases }))
}

/// In file order.
fn swept_keys(table: &Table, sweepable: &[&str]) -> Result<Vec<SweptKey>> {
    let mut swept = Vec::new();
    let mut copied_values = 0;
    for key in &table.keys {
        match (&key.value, sweepable.contains(&key.name.as_str())) {
            (Value::List(_) | Value::Table(_), true) => swept.push(SweptKey {
                name: key.name.clone(),
                values: table.axis_within(&key.name, f64::MAX)?,
            }),
            (Value::List(items), false) => copied_values += items.len(),
            _ => {}
        }
    }
    let mut cases = 1;
    for key in &swept {
        cases *= key.values.len();
        let remedy = if cases > MOST_CASES {
            format!("the study passes the limit of {MOST_CASES} cases; sweep fewer values")
        } else if cases * copied_values > MOST_COPIED_VALUES {
            format!(
                "its cases together pass the limit of {MOST_COPIED_VALUES} listed values; \
                 write the long list as a range"
            )
        } else {
            continue;
        };
        return Err(table.error(&key.name, remedy));
    }
    Ok(swept)
}

/// The cases are the Cartesian product of the keys, and the last key varies fastest.
fn values_of_case(swept: &[SweptKey], mut index: usize) -> Vec<f64> {
    let mut values = vec![0.0; swept.len()];
    for (value, key) in values.iter_mut().zip(swept).rev() {
        *value = key.values.at(index % key.values.len());
        index /= key.values.len();
    }
    values
}

fn with_values(table: &Table, swept: &[SweptKey], values: &[f64]) -> Table {
    let mut single = table.clone();
    for key in &mut single.keys {
        if let Some(position) = swept.iter().position(|swept| swept.name == key.name) {
            key.value = Value::Number(values[position]);
        }
    }
    single
}

impl<C: SolutionCase> SolutionStudy<C> {
    /// The only case, if no key is a list.
    fn single(&self) -> Option<&C> {
        self.swept.is_empty().then(|| &self.cases[0].case)
    }

    /// The number of a unit's case, and the unit's number within that case.
    fn locate(&self, unit: usize) -> (usize, usize) {
        let index = self.cases.partition_point(|case| case.units.end <= unit);
        (index, unit - self.cases[index].units.start)
    }

    /// A swept key's column holds the values that were given, so that they can be looked up. But
    /// a given `du0` is only a guess, so that column always holds the solution's own.
    fn write_table(&self, entries: &mut Entries) {
        let numbers = (0..self.cases.len() as i64).collect();
        CASE.write(entries, CASE, Data::Integers(numbers));
        let row = |case: &C| [vec![(MU, case.mu())], case.row()].concat();
        let rows: Vec<_> = self
            .cases
            .iter()
            .map(|planned| row(&planned.case))
            .collect();
        for (column, &(dataset, _)) in rows[0].iter().enumerate() {
            let swept = self.swept.iter().position(|key| key.name == dataset.name);
            if let Some(key) = swept.filter(|_| dataset != DU0) {
                let given: Vec<f64> = self.cases.iter().map(|case| case.values[key]).collect();
                let long_name = format!("the swept key {}", dataset.name);
                entries.column(dataset.name, &long_name, CASE.name, given);
            } else {
                let found: Vec<f64> = rows.iter().map(|row| row[column].1).collect();
                dataset.write(entries, CASE, found);
            }
        }
    }
}

impl<C: SolutionCase> Study for SolutionStudy<C> {
    fn units(&self) -> Vec<Unit> {
        let mut units = Vec::new();
        let mut families = HashSet::new();
        for planned in &self.cases {
            units.extend(planned.case.units());
            let first = &mut units[planned.units.start];
            first.seconds += CASE_SECONDS;
            let mu = planned.case.mu();
            if families.insert(mu.to_bits()) {
                first.seconds += cost::family(mu);
            }
        }
        units[0].seconds += STUDY_SECONDS;
        units
    }

    fn cases(&self) -> Vec<CaseSpan> {
        if self.single().is_some() {
            return Vec::new();
        }
        let span = |case: &PlannedCase<C>| CaseSpan {
            identity: case.identity.clone(),
            units: case.units.clone(),
        };
        self.cases.iter().map(span).collect()
    }

    fn label(&self, unit: usize) -> String {
        let (index, within) = self.locate(unit);
        let points = self.cases[index].case.chunks().label(within);
        match self.single() {
            Some(_) => points,
            None => format!("{}, {points}", case_group(index)),
        }
    }

    fn preview(&self) -> String {
        if let Some(case) = self.single() {
            return case.preview();
        }
        let mut titles = vec![CASE.name.to_owned()];
        titles.extend(self.swept.iter().map(|key| key.name.clone()));
        let mut rows = vec![titles];
        for (index, planned) in self.cases.iter().enumerate().take(MOST_SHOWN) {
            let mut row = vec![index.to_string()];
            row.extend(planned.values.iter().copied().map(readable::number));
            row.push(planned.case.preview());
            rows.push(row);
        }
        if self.cases.len() > MOST_SHOWN {
            rows.push(vec!["…".into()]);
        }
        let count = readable::count(self.cases.len(), "case");
        format!("{count}\n{}", readable::table(&rows, "  "))
    }

    fn layout(&self) -> Entries {
        if let Some(case) = self.single() {
            return case.layout();
        }
        let mut entries = Entries::default();
        let names: Vec<&str> = self.swept.iter().map(|key| key.name.as_str()).collect();
        entries.attribute(SWEPT, names.join(" ").as_str());
        self.write_table(&mut entries);
        entries
    }

    fn run(&self, unit: usize, host: &mut dyn Host) -> Result<Outcome, Error> {
        let (index, within) = self.locate(unit);
        let case = &self.cases[index].case;
        let mut entries = Entries::default();
        if self.single().is_none() {
            // Any of a case's units may be the only one that is done, so each defines the group.
            entries.group(&case_group(index));
            entries.0.extend(case.layout().0);
        }
        let computed = case.compute(case.chunks().of(within), &mut entries);
        host.emit(entries);
        computed.map(|()| Outcome::Done)
    }
}
