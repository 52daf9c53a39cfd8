//! A table of cases as a study: its units, its dry run and its columns.

use std::ops::Range;

use super::case::Case;
use super::product::{Product, SweptKey};
use super::solver::CaseHost;
use super::times::SnapshotTally;
use crate::command_error::Result;
use crate::numeric::{Error, max_abs};
use crate::readable;
use crate::schema::Dataset;
use crate::schema::evolution::{CASE, STATUS, attribute, status};
use crate::study::contract::{CaseSpan, Study};
use crate::sweep::Table;
use crate::work::{Data, Entries, Host, Outcome, Type, Unit, case_group};

/// The dry run lists this many cases.
const MOST_SHOWN: usize = 40;

/// The columns of one kind's table, after `case` and the swept keys.
pub struct CaseColumns {
    /// Those known before a case runs. They stand in for swept keys of the same name.
    pub planned: &'static [Dataset],
    /// Those that a run fills, in order. `warnings` and `status` must be among them.
    pub measured: &'static [Dataset],
    /// Defines any dataset that has a second axis.
    pub define_others: fn(&mut Entries),
    /// The titles of a solver's own cells in the dry run.
    pub preview: &'static [&'static str],
}

pub struct Cases {
    columns: &'static CaseColumns,
    product: Product,
    cases: Vec<Case>,
    /// Each case's part of `units`.
    spans: Vec<Range<usize>>,
    units: Vec<Unit>,
}

impl Cases {
    /// Has `read_case` make each case from a table that holds one value of each key.
    pub fn read(
        table: &Table,
        columns: &'static CaseColumns,
        mut read_case: impl FnMut(&Table) -> Result<Case>,
    ) -> Result<Box<dyn Study>> {
        let mut study = Self {
            columns,
            product: Product::of(table)?,
            cases: Vec::new(),
            spans: Vec::new(),
            units: Vec::new(),
        };
        let mut one_case = table.clone();
        let mut snapshots = SnapshotTally::new();
        for row in 0..study.product.count {
            study.product.select(row, &mut one_case);
            let case = read_case(&one_case)?;
            snapshots.add(table, &case.times)?;
            let first_unit = study.units.len();
            study.units.extend(case.solver.units());
            study.spans.push(first_unit..study.units.len());
            study.cases.push(case);
        }
        snapshots.check_each_is_reached(table)?;
        Ok(Box::new(study))
    }

    fn row_of(&self, unit: usize) -> usize {
        self.spans.partition_point(|span| span.end <= unit)
    }

    /// The swept keys that are not among the planned columns.
    fn swept_columns(&self) -> impl Iterator<Item = &SweptKey> {
        let is_planned = |name: &str| {
            self.columns
                .planned
                .iter()
                .any(|column| column.name == name)
        };
        self.product
            .keys
            .iter()
            .filter(move |key| !is_planned(&key.name))
    }

    fn preview_row(&self, row: usize) -> Vec<String> {
        let solver = &self.cases[row].solver;
        let units = &self.units[self.spans[row].clone()];
        let mut cells = vec![row.to_string()];
        cells.extend(
            self.swept_columns()
                .map(|key| key.value_in(row).to_string()),
        );
        cells.extend(solver.preview());
        cells.push(readable::bytes(max_abs(
            units.iter().map(|unit| unit.memory),
        )));
        cells.push(readable::bytes(units.iter().map(|unit| unit.output).sum()));
        cells.push(readable::duration(
            units.iter().map(|unit| unit.seconds).sum(),
        ));
        cells.push(solver.name().into());
        cells
    }

    /// What the dry run says below its table. A curve that several cases share is described once.
    fn notes(&self) -> Vec<String> {
        let mut described = Vec::new();
        let mut notes = Vec::new();
        for (row, case) in self.cases.iter().enumerate().take(MOST_SHOWN) {
            let description = case.curve.notes();
            if !described.contains(&description) {
                notes.extend(description.iter().cloned());
                described.push(description);
            }
            notes.extend(case.solver.note().map(|note| format!("case {row}: {note}")));
        }
        notes
    }

    fn write_planned_columns(&self, entries: &mut Entries) {
        let rows: Vec<Vec<Data>> = self
            .cases
            .iter()
            .map(|case| case.solver.planned())
            .collect();
        for (position, column) in self.columns.planned.iter().enumerate() {
            let mut floats = Vec::new();
            let mut integers = Vec::new();
            for row in &rows {
                match &row[position] {
                    Data::Floats(value) => floats.extend(value),
                    Data::Integers(value) => integers.extend(value),
                    Data::Flags(_) | Data::Texts(_) => unreachable!("planned columns are numbers"),
                }
            }
            let data = if column.of_type == Type::Float {
                Data::Floats(floats)
            } else {
                Data::Integers(integers)
            };
            column.write(entries, CASE, data);
        }
    }
}

impl Study for Cases {
    fn units(&self) -> Vec<Unit> {
        self.units.clone()
    }

    fn needs(&self, unit: usize) -> Vec<usize> {
        let row = self.row_of(unit);
        let first = self.spans[row].start;
        let within = self.cases[row].solver.needs(unit - first);
        within.into_iter().map(|needed| first + needed).collect()
    }

    fn cases(&self) -> Vec<CaseSpan> {
        let span = |(case, units): (&Case, &Range<usize>)| CaseSpan {
            identity: case.identity(),
            units: units.clone(),
        };
        self.cases.iter().zip(&self.spans).map(span).collect()
    }

    fn warns_of_curve(&self, case: usize) -> bool {
        !self.cases[case].curve.warnings().is_empty()
    }

    fn label(&self, unit: usize) -> String {
        case_group(self.row_of(unit))
    }

    fn preview(&self) -> String {
        let mut titles = vec![CASE.name];
        titles.extend(self.swept_columns().map(|key| key.name.as_str()));
        titles.extend(self.columns.preview);
        titles.extend(["memory", "output", "time", "runs by"]);
        let mut rows = vec![titles.into_iter().map(String::from).collect()];
        rows.extend((0..self.cases.len().min(MOST_SHOWN)).map(|row| self.preview_row(row)));
        if self.cases.len() > MOST_SHOWN {
            rows.push(vec!["…".into()]);
        }
        let mut lines = vec![
            readable::count(self.cases.len(), "case"),
            readable::table(&rows, "  "),
        ];
        lines.extend(self.notes().iter().map(|note| format!("  {note}")));
        lines.join("\n")
    }

    fn layout(&self) -> Entries {
        let count = self.cases.len();
        let mut entries = Entries::default();
        let swept: Vec<&str> = self
            .product
            .keys
            .iter()
            .map(|key| key.name.as_str())
            .collect();
        entries.attribute(attribute::SWEPT, swept.join(" ").as_str());
        CASE.write(
            &mut entries,
            CASE,
            Data::Integers((0..count as i64).collect()),
        );
        for key in self.swept_columns() {
            let long_name = format!("the swept key {}", key.name);
            entries.column(&key.name, &long_name, CASE.name, key.column(count));
        }
        self.write_planned_columns(&mut entries);
        for column in self.columns.measured {
            column.define(&mut entries, &[CASE]);
        }
        // A case counts as failed until its last unit says otherwise.
        STATUS.write_at(&mut entries, 0, Data::Integers(vec![status::FAILED; count]));
        (self.columns.define_others)(&mut entries);
        entries
    }

    fn run(&self, unit: usize, host: &mut dyn Host) -> Result<Outcome, Error> {
        let row = self.row_of(unit);
        let span = &self.spans[row];
        let curve_warnings = self.cases[row].curve.warnings();
        let mut case = CaseHost {
            host,
            row,
            curve_warnings: &curve_warnings,
            status: status::FINISHED,
        };
        let outcome = self.cases[row].solver.run(unit - span.start, &mut case);
        match &outcome {
            Ok(Outcome::Done) if unit + 1 == span.end => {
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

    fn memory_key(&self, unit: usize) -> &'static str {
        self.cases[self.row_of(unit)].solver.memory_key()
    }
}
