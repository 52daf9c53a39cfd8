//! Which finished work of an earlier format still has the numbers of a fresh run.

use std::path::Path;

use tracing::warn;

use crate::schema::{Kind, run};
use crate::store::{FORMAT_VERSION, ResultFile};
use crate::sweep::{Axis, Table};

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
    let mut axes = table
        .keys
        .iter()
        .filter_map(|key| table.axis(&key.name).ok()?);
    axes.any(|axis| {
        let has_moved = |index| axis.at(index).to_bits() != released_value(&axis, index).to_bits();
        (0..axis.len()).any(has_moved)
    })
}

/// `Axis::at` as it was in format 1, operation for operation.
fn released_value(axis: &Axis, index: usize) -> f64 {
    let &Axis::Range {
        from,
        to,
        count,
        log,
        ..
    } = axis
    else {
        return axis.at(index);
    };
    let last = count - 1;
    if index == 0 {
        return from;
    } else if index == last {
        return to;
    }
    let between =
        |from: f64, to: f64| (from * (last - index) as f64 + to * index as f64) / last as f64;
    let value = if log {
        let exponent = between(from.abs().ln(), to.abs().ln());
        let value = exponent.exp().copysign(from);
        let round: f64 = format!("{value:.9e}").parse().unwrap_or(value);
        let is_round = (round / value - 1.0).abs() < 4.0 * f64::EPSILON * (1.0 + exponent.abs());
        if is_round { round } else { value }
    } else {
        between(from, to)
    };
    value.clamp(from.min(to), from.max(to))
}

/// Says so if the result holds numbers that a later version has corrected.
pub fn warn_of_corrections(result: &ResultFile, path: &Path) {
    let has_corners = || {
        let studies = result.studies().unwrap_or_default();
        studies
            .iter()
            .any(|study| matches!(study.kind(), Ok(Kind::Evolve)))
    };
    if result.root.number(run::FORMAT_VERSION) == Some(1.0) && has_corners() {
        warn!(
            "{} has format 1, in which an open corner's z is displaced (but for method = \"paper\") \
             and t_1pct may rest on the solver's error; \
             running its sweep with --extend computes those cases again",
            path.display()
        );
    }
}
