//! `kind = "patch"`: a closed curve as the edge of a vortex patch.

use super::Study;
use super::solution_key::Families;
use crate::command_error::Result;
use crate::sweep::{Sweep, Table};

pub fn read(table: &Table, _: &Sweep, _: &mut Families) -> Result<Box<dyn Study>> {
    Err(table.error("kind", "this build has no patch solver"))
}
