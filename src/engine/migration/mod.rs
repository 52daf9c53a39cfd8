//! All that differs for files of an earlier format. Nothing outside this folder knows what an
//! earlier version wrote, but for the solvers' checkpoints, which carry their own version.
//!
//! Old bytes are never rewritten. They are corrected each time they are read, so that a migration
//! cannot be cut off halfway, and so that a live run of an earlier version can be collected.

mod currency;
mod placement;
mod released_sweep;

use std::io;

pub use currency::{outdated, warn_of_corrections};
pub use released_sweep::sweep_of;

use crate::command_error::Result;
use crate::schema::run;
use crate::store::{Journal, Piece, ResultFile, SavedRun};
use crate::study::Plan;
use crate::sweep::Sweep;
use crate::work::Entries;
use placement::Placement;

/// The only version that wrote format 1.
const VERSION_OF_FORMAT_1: &str = "0.1.0";

/// In format 1 a case was one unit, and went by steps. A run that began so goes on so.
pub fn plan(sweep: &Sweep, began_in_format: i64) -> Result<Plan> {
    match began_in_format {
        1 => Plan::by_steps_only(sweep),
        _ => Plan::new(sweep),
    }
}

/// The format in which the earliest work in the result was done.
pub fn began_in_format(result: &ResultFile) -> i64 {
    let began = result.root.number(run::BEGAN_IN_FORMAT);
    began
        .or(result.root.number(run::FORMAT_VERSION))
        .unwrap_or(1.0) as i64
}

/// The versions that have contributed, earliest first. A journal of format 1 did not list its own.
pub fn versions_of_run(run: &SavedRun) -> Vec<String> {
    let mut versions = run.ledger().versions.clone();
    if run.manifest.began_in_format == 1 {
        versions.insert(0, VERSION_OF_FORMAT_1.into());
        versions.dedup();
    }
    versions
}

/// A result of format 1 named only the version that finished it.
pub fn versions_of_result(result: &ResultFile) -> Vec<String> {
    let versions = result.root.text(run::VERSIONS);
    let versions = versions.or_else(|| result.root.text(run::VERSION));
    versions
        .unwrap_or_default()
        .split_whitespace()
        .map(String::from)
        .collect()
}

/// A unit's pieces in order, as today's version would have written them. A hand-over is None.
pub fn pieces(journal: &Journal, unit: usize) -> impl Iterator<Item = io::Result<Option<Entries>>> {
    let mut placement = Placement::default();
    (0..journal.ledger.piece_count(unit)).map(move |index| {
        Ok(match journal.piece(unit, index)? {
            Piece::HandOver => None,
            Piece::Entries(entries, 1) => Some(placement.correct(entries)),
            Piece::Entries(entries, _) => Some(entries),
        })
    })
}
