//! Which file reads each kind of study.

use super::contract::Study;
use super::solution_key::Families;
use super::{basin, curve, evolve, patch, profile, shape};
use crate::command_error::Result;
use crate::schema::Kind;
use crate::sweep::{Sweep, Table};

/// What the studies of one sweep share while they are read.
#[derive(Default)]
pub struct Context {
    pub families: Families,
    /// Whether the run began in format 1, where each case is one unit that takes steps.
    pub steps_only: bool,
}

/// Checks a study's keys, and lays its work out.
pub fn read(
    kind: Kind,
    table: &Table,
    sweep: &Sweep,
    context: &mut Context,
) -> Result<Box<dyn Study>> {
    let families = &mut context.families;
    match kind {
        Kind::Curve => curve::read(table, sweep, families),
        Kind::Basin => basin::read(table, sweep, families),
        Kind::Profile => profile::read(table, sweep, families),
        Kind::Evolve => evolve::read(table, families, context.steps_only),
        Kind::Shape => shape::read(table, sweep),
        Kind::Patch => patch::read(table, sweep, families),
    }
}
