//! A `shape` case of format 1 has the datasets of a fresh run, but fewer attributes. Those that it
//! lacks describe its curve and its solver, so a fresh run gives them before its first step.

use crate::study::Plan;
use crate::work::{Entries, Entry, Host, Workload};

/// A host that keeps a unit's first piece, and stops it at once.
#[derive(Default)]
struct FirstPiece(Option<Entries>);

impl Host for FirstPiece {
    fn emit(&mut self, entries: Entries) {
        self.0.get_or_insert(entries);
    }

    fn hand_over(&mut self, _bytes: Vec<u8>) {}

    fn take_handed_over(&mut self) -> Vec<Vec<u8>> {
        Vec::new()
    }

    fn take_checkpoint(&mut self) -> Option<Vec<u8>> {
        None
    }

    fn carry_on(&mut self, _fraction: f64, _state: &dyn Fn() -> Vec<u8>) -> bool {
        false
    }

    fn threads(&self) -> usize {
        1
    }
}

/// The attributes with which the case of this unit begins today.
pub fn opening_attributes(plan: &Plan, unit: usize) -> Entries {
    let mut host = FirstPiece::default();
    plan.run(unit, &mut host);
    let mut entries = host.0.unwrap_or_default();
    let is_wanted = |entry: &Entry| matches!(entry, Entry::Group(_) | Entry::Attribute { .. });
    entries.0.retain(is_wanted);
    entries
}
