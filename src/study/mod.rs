//! Studies: each kind's keys, how it splits into units, and what a unit costs and returns.

mod basin;
mod cases;
mod chunks;
mod curve;
mod evolve;
mod outline;
mod patch;
mod plan;
mod profile;
mod shape;
mod solution_cases;
mod solution_key;
mod solvers;

use std::ops::Range;

pub use plan::Plan;
pub use solution_key::SolutionKey;

use crate::command_error::Result;
use crate::numeric::Error;
use crate::schema::Kind;
use crate::sweep::{Sweep, Table};
use crate::work::{Entries, Host, Outcome, Unit};
use chunks::Chunks;
use solution_key::Families;

/// Checks a study's keys, and lays its work out.
fn read(
    kind: Kind,
    table: &Table,
    sweep: &Sweep,
    families: &mut Families,
) -> Result<Box<dyn Study>> {
    match kind {
        Kind::Curve => curve::read(table, sweep, families),
        Kind::Basin => basin::read(table, sweep, families),
        Kind::Profile => profile::read(table, sweep, families),
        Kind::Evolve => evolve::read(table, sweep, families),
        Kind::Shape => shape::read(table, sweep, families),
        Kind::Patch => patch::read(table, sweep, families),
    }
}

/// One case of a study that has a table of cases.
pub struct CaseSpan {
    /// Its resolved parameters and input points. Cases with equal identities give equal numbers.
    pub identity: String,
    /// Its units, within the study's. The last one concludes the case.
    pub units: Range<usize>,
}

pub trait Study: Send + Sync {
    /// Changing how a study splits changes the format of unfinished runs.
    fn units(&self) -> Vec<Unit>;

    /// The earlier units of this study that must be done before `unit` starts.
    fn needs(&self, _unit: usize) -> Vec<usize> {
        Vec::new()
    }

    /// The cases in order. A kind that has no table of cases has none.
    fn cases(&self) -> Vec<CaseSpan> {
        Vec::new()
    }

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
