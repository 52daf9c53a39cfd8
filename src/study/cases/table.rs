//! A table of cases as a study: its plan and its columns. Each case is one unit.

use std::ops::Range;

use super::case::Case;
use super::solver::CaseHost;
use super::times::{SNAPSHOTS, SnapshotTally};
use crate::command_error::Result;
use crate::numeric::Error;
use crate::readable;
use crate::schema::Dataset;
use crate::schema::evolution::{CASE, STATUS, attribute, status};
use crate::schema::solution::DU0;
use crate::study::contract::{CaseDetails, Study};
use crate::study::guesses;
use crate::study::open::is_one_value;
use crate::study::outline::OUTLINE_LIST_KEYS;
use crate::study::product::Product;
use crate::sweep::Table;
use crate::work::{Data, Entries, Host, Outcome, PartPlan, Type};

/// Chosen so that a study of 100,000 cases can still grow.
const MOST_CASES: usize = 200_000;

/// The columns of one kind's table, after `case` and the swept keys.
pub struct CaseColumns {
    /// Those known before a case runs. They stand in for swept keys of the same name.
    pub planned: &'static [Dataset],
    /// Those that a run fills, in order. `warnings` and `status` must be among them.
    pub measured: &'static [Dataset],
    /// Defines any dataset that has a second axis.
    pub define_others: fn(&mut Entries),
}

/// Makes a case from a table that holds one value of each key.
type ReadCase = Box<dyn Fn(&Table) -> Result<Case> + Send + Sync>;

pub struct Cases {
    columns: &'static CaseColumns,
    product: Product,
    read_case: ReadCase,
}

impl Cases {
    pub fn open(
        table: &Table,
        columns: &'static CaseColumns,
        read_case: impl Fn(&Table) -> Result<Case> + Send + Sync + 'static,
    ) -> Result<Box<dyn Study>> {
        let is_an_axis = |key: &str| {
            let is_rows = table.get(key).is_some_and(|value| is_one_value(key, value));
            key != SNAPSHOTS && !OUTLINE_LIST_KEYS.contains(&key) && !is_rows
        };
        Ok(Box::new(Self {
            columns,
            product: Product::of(table, is_an_axis, MOST_CASES)?,
            read_case: Box::new(read_case),
        }))
    }

    /// `planned` has a row for each case, and `du0` the value that runs.
    fn layout(&self, planned: &[Vec<f64>], du0: &[f64]) -> Entries {
        let count = self.product.count;
        let mut entries = self.product.layout();
        let is_planned = |name| self.columns.planned.iter().any(|it| it.name == name);
        let swept = self.product.keys.iter();
        for key in swept.filter(|key| !is_planned(&key.name)) {
            match key.name == DU0.name {
                true => DU0.write(&mut entries, CASE, du0.to_vec()),
                false => key.write_column(count, &mut entries),
            }
        }
        if let Some(warning) = guesses::repeated(&self.product, du0) {
            entries.attribute(attribute::WARNING, warning);
        }
        for (position, column) in self.columns.planned.iter().enumerate() {
            let values = planned.iter().map(|row| row[position]);
            let data = match column.of_type {
                Type::Integer => Data::Integers(values.map(|value| value as i64).collect()),
                _ => Data::Floats(values.collect()),
            };
            column.write(&mut entries, CASE, data);
        }
        for column in self.columns.measured {
            column.define(&mut entries, &[CASE]);
        }
        // A case counts as failed until it says otherwise.
        STATUS.write_at(&mut entries, 0, Data::Integers(vec![status::FAILED; count]));
        (self.columns.define_others)(&mut entries);
        entries
    }
}

impl Study for Cases {
    fn product(&self) -> &Product {
        &self.product
    }

    fn plan(&self) -> Result<(Entries, Vec<PartPlan>)> {
        let estimated = |_, table: &Table| {
            let case = (self.read_case)(table)?;
            let estimate = table.accept(case.solver.estimate())?;
            Ok((case.identity(), case.curve.du0(), case.times, estimate))
        };
        let mut snapshots = SnapshotTally::new();
        let mut parts = Vec::new();
        let mut planned = Vec::new();
        let mut found = Vec::new();
        self.product
            .read_all(estimated, |(identity, du0, times, estimate)| {
                found.push(du0);
                planned.push(estimate.planned);
                parts.push(PartPlan {
                    case: Some(parts.len()),
                    identity,
                    chunks: None,
                    units: vec![estimate.unit],
                });
                snapshots.add(&self.product.shared, &times)
            })?;
        snapshots.check_each_is_reached(&self.product.shared)?;
        Ok((self.layout(&planned, &found), parts))
    }

    fn details(&self, row: usize) -> Result<CaseDetails> {
        let table = self.product.table_of(row);
        let case = (self.read_case)(&table)?;
        let estimate = table.accept(case.solver.estimate())?;
        let du0 = |_| (DU0.name, readable::significant(case.curve.du0(), 6));
        let du0 = self.product.key(DU0.name).map(du0);
        Ok(CaseDetails {
            cells: du0.into_iter().chain(estimate.cells).collect(),
            solver: Some(estimate.solver.name()),
            curve_notes: case.curve.notes(),
            solver_note: estimate.note,
            has_a_doubtful_curve: !case.curve.warnings().is_empty(),
            memory_key: estimate.memory_key,
            stages: Some(case.solver.stages()),
        })
    }

    fn run(&self, row: usize, _: Range<usize>, host: &mut dyn Host) -> Result<Outcome, Error> {
        let read = (self.read_case)(&self.product.table_of(row));
        let Case { curve, solver, .. } = read.map_err(Product::unreadable)?;
        let mut case = CaseHost {
            host,
            row,
            curve_warnings: &curve.warnings(),
            status: status::FINISHED,
        };
        let outcome = solver.run(&mut case);
        match &outcome {
            Ok(Outcome::Done) => {
                let mut entries = Entries::default();
                STATUS.write_at(&mut entries, row, case.status);
                case.host.emit(entries);
            }
            Ok(_) => {}
            Err(error) => {
                let mut entries = case.entries();
                entries.attribute(attribute::ERROR, error.message.as_str());
                case.host.emit(entries);
            }
        }
        outcome
    }
}
