//! A checked sweep, as one list of units.

use std::cell::LazyCell;
use std::collections::HashSet;
use std::ops::Range;

use super::{Context, Study};
use crate::command_error::Result;
use crate::readable;
use crate::schema::Kind;
use crate::sweep::{Sweep, Table};
use crate::work::{Host, Outcome, Unit, Workload};

pub struct Planned {
    pub table: Table,
    pub kind: Kind,
    pub study: Box<dyn Study>,
    /// Its part of the sweep's units.
    pub units: Range<usize>,
}

/// A checked sweep, as one list of units.
pub struct Plan {
    pub studies: Vec<Planned>,
    units: Vec<Unit>,
}

impl Plan {
    const MOST_UNITS: usize = 10_000_000;

    pub fn new(sweep: &Sweep) -> Result<Self> {
        let (mut plan, mut families) = (
            Self {
                studies: Vec::new(),
                units: Vec::new(),
            },
            Context::default(),
        );
        for table in &sweep.tables {
            let Some(kind) = table.choice("kind", &Kind::ALL.map(Kind::name))? else {
                let misspelt = table
                    .keys
                    .iter()
                    .find(|key| strsim::damerau_levenshtein(&key.name, "kind") == 1);
                return Err(misspelt.map_or(table.missing("kind", "\"curve\""), |key| {
                    table.error(&key.name, "unknown key; did you mean `kind`?")
                }));
            };
            let kind = Kind::named(kind).expect("the choice is among the kinds");
            let (study, first) = (
                super::read(kind, table, sweep, &mut families)?,
                plan.units.len(),
            );
            plan.units.extend(study.units());
            if plan.units.len() > Self::MOST_UNITS {
                return Err(table.error(
                    "kind",
                    format!(
                        "the sweep passes the limit of {} units; split it",
                        Self::MOST_UNITS
                    ),
                ));
            }
            plan.studies.push(Planned {
                table: table.clone(),
                kind,
                study,
                units: first..plan.units.len(),
            });
        }
        Ok(plan)
    }

    fn find(&self, unit: usize) -> (&Planned, usize) {
        let planned = &self.studies[self
            .studies
            .partition_point(|planned| planned.units.end <= unit)];
        (planned, unit - planned.units.start)
    }

    /// One line for each failure in a study. A reason that several units of one case share, as
    /// those do that follow a failed one, is given once.
    pub fn failures<'a>(
        &self,
        planned: &Planned,
        reason_of: impl Fn(usize) -> Option<&'a str>,
    ) -> Vec<String> {
        let cases = LazyCell::new(|| planned.study.cases());
        let mut given = HashSet::new();
        let mut lines = Vec::new();
        for (within, unit) in planned.units.clone().enumerate() {
            let Some(reason) = reason_of(unit) else {
                continue;
            };
            let case = cases.partition_point(|case| case.units.end <= within);
            if cases.is_empty() || given.insert((case, reason)) {
                lines.push(format!("{}: {reason}", self.label(unit)));
            }
        }
        lines
    }

    pub fn check_memory(&self, available: f64) -> Result<()> {
        let Some(unit) = self.units.iter().position(|unit| unit.memory > available) else {
            return Ok(());
        };
        let ((planned, within), [needed, available]) = (
            self.find(unit),
            [self.units[unit].memory, available].map(readable::bytes),
        );
        let message = format!(
            "{} needs about {needed} of memory, and {available} is free; ask for less, or use a larger node",
            self.label(unit)
        );
        Err(planned
            .table
            .error(planned.study.memory_key(within), message))
    }
}

impl Workload for Plan {
    fn units(&self) -> &[Unit] {
        &self.units
    }

    fn needs(&self, unit: usize) -> Vec<usize> {
        let (planned, within) = self.find(unit);
        let needs = planned.study.needs(within).into_iter();
        needs.map(|needed| planned.units.start + needed).collect()
    }

    fn label(&self, unit: usize) -> String {
        let (planned, within) = self.find(unit);
        format!("{}/{}", planned.table.name, planned.study.label(within))
    }

    fn run(&self, unit: usize, host: &mut dyn Host) -> Outcome {
        let (planned, within) = self.find(unit);
        planned
            .study
            .run(within, host)
            .unwrap_or_else(|error| Outcome::Failed(error.message))
    }
}
