//! Studies: each kind's keys, how it splits into units, and what a unit costs and returns.

mod basin;
mod case_run;
mod cases;
mod curve;
mod evolve;
mod naming;
mod profile;
mod shape;

use std::ops::Range;

pub use naming::Naming;

use crate::failure::Result;
use crate::numeric::Error;
use crate::sweep::{Sweep, Table};
use crate::units;
use crate::work::{Entries, Host, Outcome, Unit, Workload};
use naming::Families;

type Reader = fn(&Table, &Sweep, &mut Families) -> Result<Box<dyn Study>>;

const KINDS: [(&str, Reader); 5] = [
    ("curve", curve::read),
    ("basin", basin::read),
    ("profile", profile::read),
    ("evolve", evolve::read),
    ("shape", shape::read),
];

pub trait Study: Send + Sync {
    /// Changing how a study splits changes the format of unfinished runs.
    fn units(&self) -> Vec<Unit>;

    fn label(&self, unit: usize) -> String;

    /// What it holds, in one line, and then any table of details.
    fn preview(&self) -> String;

    /// The attributes and datasets that exist before any unit runs.
    fn layout(&self) -> Entries;

    fn run(&self, unit: usize, host: &mut dyn Host) -> Result<Outcome, Error>;

    /// The key that makes a unit need much memory.
    fn memory_key(&self, _unit: usize) -> &'static str {
        "kind"
    }
}

pub struct Planned {
    pub table: Table,
    pub kind: &'static str,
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
        let (mut plan, mut families) = (Self { studies: Vec::new(), units: Vec::new() }, Families::default());
        for table in &sweep.tables {
            let Some(kind) = table.choice("kind", &KINDS.map(|kind| kind.0))? else {
                let misspelt = table.keys.iter().find(|key| strsim::damerau_levenshtein(&key.name, "kind") == 1);
                return Err(misspelt.map_or(table.missing("kind", "\"curve\""), |key| {
                    table.error(&key.name, "unknown key; did you mean `kind`?")
                }));
            };
            let read = KINDS.iter().find(|known| known.0 == kind).expect("the choice is among the kinds").1;
            let (study, first) = (read(table, sweep, &mut families)?, plan.units.len());
            plan.units.extend(study.units());
            if plan.units.len() > Self::MOST_UNITS {
                return Err(
                    table.error("kind", format!("the sweep passes the limit of {} units; split it", Self::MOST_UNITS))
                );
            }
            plan.studies.push(Planned { table: table.clone(), kind, study, units: first..plan.units.len() });
        }
        Ok(plan)
    }

    fn find(&self, unit: usize) -> (&Planned, usize) {
        let planned = &self.studies[self.studies.partition_point(|planned| planned.units.end <= unit)];
        (planned, unit - planned.units.start)
    }

    pub fn check_memory(&self, available: f64) -> Result<()> {
        let Some(unit) = self.units.iter().position(|unit| unit.memory > available) else { return Ok(()) };
        let ((planned, within), [needed, available]) =
            (self.find(unit), [self.units[unit].memory, available].map(units::bytes));
        let message = format!(
            "{} needs about {needed} of memory, and {available} is free; ask for less, or use a larger node",
            self.label(unit)
        );
        Err(planned.table.error(planned.study.memory_key(within), message))
    }
}

impl Workload for Plan {
    fn units(&self) -> &[Unit] {
        &self.units
    }

    fn label(&self, unit: usize) -> String {
        let (planned, within) = self.find(unit);
        format!("{}/{}", planned.table.name, planned.study.label(within))
    }

    fn run(&self, unit: usize, host: &mut dyn Host) -> Outcome {
        let (planned, within) = self.find(unit);
        planned.study.run(within, host).unwrap_or_else(|error| Outcome::Failed(error.message))
    }
}

/// Points in runs of equal length.
#[derive(Clone, Copy)]
struct Stretches {
    points: usize,
    each: usize,
}

impl Stretches {
    fn of(self, unit: usize) -> Range<usize> {
        unit * self.each..self.points.min((unit + 1) * self.each)
    }

    fn label(self, unit: usize) -> String {
        format!("points {} to {}", self.of(unit).start, self.of(unit).end - 1)
    }

    /// From the seconds and the bytes of output that a point near an index takes.
    fn units(self, seconds: impl Fn(usize) -> f64, bytes: f64) -> Vec<Unit> {
        let unit = |points: Range<usize>| {
            let (count, middle) = (points.len() as f64, points.start + points.len() / 2);
            Unit {
                seconds: count * seconds(middle),
                memory: 4e6 + 6.0 * count * bytes,
                output: count * bytes,
                resumable: false,
            }
        };
        (0..self.points.div_ceil(self.each)).map(|index| unit(self.of(index))).collect()
    }
}
