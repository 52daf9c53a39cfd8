//! A checked sweep, as one list of units.

use std::cell::LazyCell;
use std::collections::HashSet;
use std::ops::Range;

use super::{Context, Study, solution_key};
use crate::command_error::Result;
use crate::readable;
use crate::schema::Kind;
use crate::sweep::{Sweep, Table};
use crate::work::{Host, Outcome, Unit, Workload};

const MOST_UNITS: usize = 10_000_000;

/// One study of a plan.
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

fn kind_of(table: &Table) -> Result<Kind> {
    if let Some(name) = table.choice("kind", &Kind::ALL.map(Kind::name))? {
        return Ok(Kind::named(name).expect("the choice is among the kinds"));
    }
    let mut names = table.keys.iter().map(|key| &key.name);
    match names.find(|name| strsim::damerau_levenshtein(name, "kind") == 1) {
        Some(misspelt) => Err(table.error(misspelt, "unknown key; did you mean `kind`?")),
        None => Err(table.missing("kind", "\"curve\"")),
    }
}

impl Planned {
    /// What the numbers of a study without cases depend on. It is the `CaseSpan::identity` that
    /// the study would have as one case of a list.
    pub fn identity(&self) -> String {
        solution_key::identity(&self.table)
    }
}

impl Plan {
    pub fn new(sweep: &Sweep) -> Result<Self> {
        Self::read(sweep, false)
    }

    /// The plan of a run that began in format 1. Every case is one unit and goes by steps, and
    /// every range has the values that it had then.
    pub fn of_format_1(sweep: &Sweep) -> Result<Self> {
        Self::read(sweep, true)
    }

    fn read(sweep: &Sweep, is_of_format_1: bool) -> Result<Self> {
        let mut context = Context {
            steps_only: is_of_format_1,
            ..Context::default()
        };
        let mut studies = Vec::new();
        let mut units = Vec::new();
        for table in &sweep.tables {
            let table = Table {
                has_binary_ranges: is_of_format_1,
                ..table.clone()
            };
            let kind = kind_of(&table)?;
            let study = super::read(kind, &table, sweep, &mut context)?;
            let first = units.len();
            units.extend(study.units());
            if units.len() > MOST_UNITS {
                let message = format!("the sweep passes the limit of {MOST_UNITS} units; split it");
                return Err(table.error("kind", message));
            }
            studies.push(Planned {
                table,
                kind,
                study,
                units: first..units.len(),
            });
        }
        Ok(Self { studies, units })
    }

    /// The unit's study, and its number within that.
    fn find(&self, unit: usize) -> (&Planned, usize) {
        let earlier = self
            .studies
            .partition_point(|planned| planned.units.end <= unit);
        let planned = &self.studies[earlier];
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

    /// Refuses a unit that is wanted, and needs more than `available` bytes.
    pub fn check_memory(&self, available: f64, is_wanted: impl Fn(usize) -> bool) -> Result<()> {
        let is_too_large = |&unit: &usize| self.units[unit].memory > available && is_wanted(unit);
        let Some(unit) = (0..self.units.len()).find(is_too_large) else {
            return Ok(());
        };
        let message = format!(
            "{} needs about {} of memory, and {} is free; ask for less, or use a larger node",
            self.label(unit),
            readable::bytes(self.units[unit].memory),
            readable::bytes(available)
        );
        let (planned, within) = self.find(unit);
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
