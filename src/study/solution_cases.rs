//! A `curve`, `basin` or `profile` study, with one value of each key or with lists of values.
//!
//! With single values, the study's own group holds the result. With lists, each combination is a
//! case, and its group holds just what the study's would hold with those single values.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use super::contract::{CaseDetails, Study};
use super::guesses;
use super::memo::Memo;
use super::product::Product;
use super::solution_key;
use crate::command_error::Result;
use crate::numeric::Error;
use crate::painleve::cost;
use crate::schema::Dataset;
use crate::schema::evolution::{CASE, attribute};
use crate::schema::solution::{DU0, MU};
use crate::sweep::{Axis, Key, Table, Value};
use crate::work::{Chunks, Entries, Host, Outcome, PartPlan, Unit, case_group};

/// Chosen so that checking a study takes seconds at most: each μ has a family to calibrate.
const MOST_CASES: usize = 1000;

/// Each case holds its own copy of the lists that are not swept. This bounds their memory.
const MOST_COPIED_VALUES: usize = 10_000_000;

/// Seconds that a study takes however small it is, and that each of its cases adds. Fitted to the
/// CPU times of runs of one point.
const STUDY_SECONDS: f64 = 0.02;
const CASE_SECONDS: f64 = 2e-3;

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

    /// What is doubtful about it.
    fn warning(&self) -> Option<String> {
        None
    }

    /// Its attributes and the definitions of its datasets.
    fn layout(&self) -> Entries;

    /// Adds the values of these points. What was added is kept even if it fails.
    fn compute(&self, points: Range<usize>, entries: &mut Entries) -> Result<(), Error>;
}

struct SolutionStudy<C, R> {
    product: Product,
    /// Makes a case from a table that holds one value of each swept key.
    read_case: R,
    /// A case has many units, so it is kept once it has been read.
    cases: Memo<usize, C>,
}

pub fn open<C: SolutionCase + 'static>(
    table: &Table,
    sweepable: &[&str],
    read_case: impl Fn(&Table) -> Result<C> + Send + Sync + 'static,
) -> Result<Box<dyn Study>> {
    let product = Product::of(table, |key| sweepable.contains(&key), MOST_CASES)?;
    let listed = |key: &Key| match &key.value {
        Value::List(items) => items.len(),
        _ => 0,
    };
    let copied_values = product.count * product.shared.keys.iter().map(listed).sum::<usize>();
    if let Some(key) = product.keys.last()
        && copied_values > MOST_COPIED_VALUES
    {
        let message = format!(
            "its cases together pass the limit of {MOST_COPIED_VALUES} listed values; \
             write the long list as a range"
        );
        return Err(table.error(&key.name, message));
    }
    Ok(Box::new(SolutionStudy {
        product,
        read_case,
        cases: Memo::default(),
    }))
}

impl<C: SolutionCase, R: Fn(&Table) -> Result<C>> SolutionStudy<C, R> {
    fn has_cases(&self) -> bool {
        !self.product.keys.is_empty()
    }

    fn case(&self, index: usize) -> Result<Arc<C>> {
        self.cases
            .get(index, || (self.read_case)(&self.product.table_of(index)))
    }

    fn check_points(&self, points: usize) -> Result<()> {
        let last_key = self.product.keys.last();
        let Some(key) = last_key.filter(|_| points > Axis::MOST_POINTS) else {
            return Ok(());
        };
        let message = format!(
            "its cases together pass the limit of {} points; give fewer values, or lower a `count`",
            Axis::MOST_POINTS
        );
        Err(self.product.shared.error(&key.name, message))
    }

    /// A swept key's column holds the values that were given, so that they can be looked up. But
    /// a given `du0` is only a guess, so that column always holds the solution's own.
    fn table(&self, cases: &[Arc<C>]) -> Entries {
        let mut entries = self.product.layout();
        let row = |case: &Arc<C>| [vec![(MU, case.mu())], case.row()].concat();
        let rows: Vec<_> = cases.iter().map(row).collect();
        for (column, &(dataset, _)) in rows[0].iter().enumerate() {
            if let Some(key) = self.product.key(dataset.name).filter(|_| dataset != DU0) {
                key.write_column(cases.len(), &mut entries);
            } else {
                dataset.write(&mut entries, CASE, rows.iter().map(|row| row[column].1));
            }
        }
        entries
    }

    fn warnings(&self, cases: &[Arc<C>]) -> Vec<String> {
        let du0 = |case: &Arc<C>| Some(case.row().iter().find(|cell| cell.0 == DU0)?.1);
        let found: Option<Vec<f64>> = cases.iter().map(du0).collect();
        let repeated = found.and_then(|found| guesses::repeated(&self.product, &found));
        let own = cases.iter().filter_map(|case| case.warning());
        repeated.into_iter().chain(own).collect()
    }
}

impl<C: SolutionCase, R: Fn(&Table) -> Result<C> + Send + Sync> Study for SolutionStudy<C, R> {
    fn product(&self) -> &Product {
        &self.product
    }

    fn plan(&self) -> Result<(Entries, Vec<PartPlan>)> {
        let read = |index, table: &Table| Ok((self.case(index)?, solution_key::identity(table)));
        let mut cases = Vec::new();
        let mut parts = Vec::new();
        let mut families = HashSet::new();
        let mut points = 0;
        self.product.read_all(read, |(case, identity)| {
            points += case.chunks().points;
            self.check_points(points)?;
            let mut units = case.units();
            units[0].seconds += CASE_SECONDS;
            if families.insert(case.mu().to_bits()) {
                units[0].seconds += cost::family(case.mu());
            }
            parts.push(PartPlan {
                case: self.has_cases().then_some(parts.len()),
                identity,
                chunks: Some(case.chunks()),
                units,
            });
            cases.push(case);
            Ok(())
        })?;
        parts[0].units[0].seconds += STUDY_SECONDS;
        let mut layout = if self.has_cases() {
            self.table(&cases)
        } else {
            cases[0].layout()
        };
        let warnings = self.warnings(&cases);
        if !warnings.is_empty() {
            layout.attribute(attribute::WARNING, warnings.join("\n"));
        }
        Ok((layout, parts))
    }

    fn details(&self, case: usize) -> Result<CaseDetails> {
        Ok(CaseDetails {
            cells: vec![("holds", self.case(case)?.preview())],
            memory_key: "kind",
            ..CaseDetails::default()
        })
    }

    fn run(
        &self,
        index: usize,
        points: Range<usize>,
        host: &mut dyn Host,
    ) -> Result<Outcome, Error> {
        let case = self.case(index).map_err(Product::unreadable)?;
        let mut entries = Entries::default();
        if self.has_cases() {
            // Any of a case's units may be the only one that is done, so each defines the group.
            entries.group(&case_group(index));
            entries.0.extend(case.layout().0);
        }
        let computed = host.threads().run(|| case.compute(points, &mut entries));
        host.emit(entries);
        computed.map(|()| Outcome::Done)
    }
}
