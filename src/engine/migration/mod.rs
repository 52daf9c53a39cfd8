//! All that differs for files of an earlier format is decided here, but for the solvers'
//! checkpoints, which carry their own version.
//!
//! Old bytes are never rewritten. They are corrected each time they are read, so that a migration
//! cannot be cut off halfway, and so that a live run of an earlier version can be collected.

mod attributes;
mod currency;
mod placement;
mod released_sweep;

use std::io;

pub use attributes::opening_attributes;
pub use currency::{
    NEW_WARNING, began_in_format, how_outdated, outdated, reads_alike, warn_of_corrections,
};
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

/// A run goes on with the units, solvers and values that it began with.
pub fn plan(sweep: &Sweep, began_in_format: i64) -> Result<Plan> {
    match began_in_format {
        1 => Plan::of_format_1(sweep),
        _ => Plan::new(sweep),
    }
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
