//! Which finished work of an earlier format still has the numbers of a fresh run.

use std::path::Path;

use tracing::warn;

use crate::schema::outline::attribute::FILE;
use crate::schema::{Kind, run};
use crate::store::{FORMAT_VERSION, Group, ResultFile};
use crate::sweep::Table;

/// The format in which the earliest work in the result was done.
pub fn began_in_format(result: &ResultFile) -> i64 {
    let began = result.root.number(run::BEGAN_IN_FORMAT);
    began
        .or(result.root.number(run::FORMAT_VERSION))
        .unwrap_or(1.0) as i64
}

/// Why this study's work must be computed again, if it began in that format and must.
pub fn outdated(kind: Kind, table: &Table, began_in_format: i64) -> Option<&'static str> {
    if began_in_format == FORMAT_VERSION {
        return None;
    }
    match kind {
        Kind::Evolve => Some(
            "format 1 lacks core_error, u_core, reach and error_estimate, \
             and z and t_1pct have been corrected since",
        ),
        // There was no `patch` in format 1.
        Kind::Shape | Kind::Patch => Some(
            "format 1 lacks error_estimate, and outlines are now read and stepped with more care",
        ),
        Kind::Curve | Kind::Basin | Kind::Profile => has_a_moved_range(table)
            .then_some("in format 1 some values of its range had a rounding error"),
    }
}

fn has_a_moved_range(table: &Table) -> bool {
    let released = Table {
        has_binary_ranges: true,
        ..table.clone()
    };
    table.keys.iter().any(|key| {
        let axes = [table, &released].map(|table| table.axis(&key.name));
        let [Ok(Some(now)), Ok(Some(then))] = axes else {
            return false;
        };
        (0..now.len()).any(|index| now.at(index).to_bits() != then.at(index).to_bits())
    })
}

/// What a later version has corrected, of the numbers that the result may hold.
fn corrections(result: &ResultFile) -> Vec<&'static str> {
    let studies = result.studies().unwrap_or_default();
    let is_evolve = |study: &Group| matches!(study.kind(), Ok(Kind::Evolve));
    let has_corners = studies.iter().any(is_evolve);
    let settings = result.root.text(run::SETTINGS).unwrap_or_default();
    let mut corrections = Vec::new();
    // The z of an unfinished run is put in its place as the journal is read.
    if has_corners && result.root.number(run::FORMAT_VERSION) == Some(1.0) {
        corrections.push("an open corner's z is displaced (but for method = \"paper\")");
    }
    if has_corners {
        corrections.push("t_1pct may rest on the solver's error");
    }
    if settings.contains(&format!(".{FILE} = ")) {
        corrections.push("a file of points may have been misread, or its corners left sharp");
    }
    corrections
}

/// The end of a sentence about a result that holds numbers that a later version has corrected.
pub fn how_outdated(result: &ResultFile) -> Option<String> {
    if began_in_format(result) == FORMAT_VERSION {
        return None;
    }
    let corrections = corrections(result);
    (!corrections.is_empty()).then(|| {
        format!(
            "holds work of format 1, in which {}; \
             running its sweep with --extend computes those cases again",
            corrections.join(", and ")
        )
    })
}

pub fn warn_of_corrections(result: &ResultFile, path: &Path) {
    if let Some(how) = how_outdated(result) {
        warn!("{} {how}", path.display());
    }
}
