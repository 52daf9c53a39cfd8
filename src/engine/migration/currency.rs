//! Which finished work of an earlier format still has the numbers of a fresh run.

use std::path::Path;

use tracing::warn;

use crate::schema::evolution::attribute::TOLERANCE;
use crate::schema::outline::attribute::FILE;
use crate::schema::{Kind, run};
use crate::store::{FORMAT_VERSION, Group, ResultFile};
use crate::study::{Plan, Planned};
use crate::sweep::{Sweep, Table};
use crate::work::{Data, Entry};

/// Up to this `tolerance`, the step control takes the steps that it took in format 1.
const LOOSEST_UNCHANGED_TOLERANCE: f64 = 1e-6;

// Each reason ends the sentence "It is computed again, as …".
const NEW_DATASETS: &str = "format 1 lacks core_error, u_core, reach and error_estimate, \
                            and z and t_1pct have been corrected since";
const OTHER_CURVE: &str = "its file of points gave another curve in format 1";
const OTHER_STEPS: &str = "a tolerance above 1e-6 took other steps in format 1";
const MOVED_RANGE: &str = "in format 1 some values of its range had a rounding error";
pub const NEW_WARNING: &str = "format 1 did not count the warning about its outline";

/// The format in which the earliest work in the result was done.
pub fn began_in_format(result: &ResultFile) -> i64 {
    let began = result.root.number(run::BEGAN_IN_FORMAT);
    began
        .or(result.root.number(run::FORMAT_VERSION))
        .unwrap_or(1.0) as i64
}

/// For each part of a study of format 1, why its work must be computed again, if it must.
///
/// `sweep` holds that study alone, and `planned` is its plan today. `reads_alike` says whether its
/// files of points give the curves that they gave then.
pub fn outdated(sweep: &Sweep, planned: &Planned, reads_alike: bool) -> Vec<Option<&'static str>> {
    let reason = match planned.kind {
        // There was no `patch` in format 1.
        Kind::Evolve | Kind::Patch => Some(NEW_DATASETS),
        Kind::Shape if reads_alike => return outdated_shapes(sweep, planned),
        Kind::Shape => Some(OTHER_CURVE),
        Kind::Curve | Kind::Basin | Kind::Profile => {
            has_a_moved_range(&planned.table).then_some(MOVED_RANGE)
        }
    };
    vec![reason; planned.study.cases().len().max(1)]
}

fn outdated_shapes(sweep: &Sweep, planned: &Planned) -> Vec<Option<&'static str>> {
    let cases = planned.study.cases();
    let mut reasons = vec![None; cases.len()];
    for (reason, tolerance) in reasons.iter_mut().zip(tolerances(planned)) {
        if tolerance > LOOSEST_UNCHANGED_TOLERANCE {
            *reason = Some(OTHER_STEPS);
        }
    }
    if has_a_moved_range(&planned.table) {
        let released = Plan::of_format_1(sweep).map(|plan| plan.studies[0].study.cases());
        let released = released.unwrap_or_default();
        for (index, case) in cases.iter().enumerate() {
            let then = released.get(index);
            if then.is_none_or(|then| then.identity != case.identity) {
                reasons[index] = Some(MOVED_RANGE);
            }
        }
    }
    reasons
}

/// Each case's `tolerance`, or none if the study does not give one.
fn tolerances(planned: &Planned) -> Vec<f64> {
    for entry in planned.study.layout().0 {
        if let Entry::Values { name, data, .. } = entry
            && name == TOLERANCE
            && let Data::Floats(swept) = data
        {
            return swept;
        }
    }
    match planned.table.number(TOLERANCE) {
        Ok(Some(shared)) => vec![shared; planned.study.cases().len()],
        _ => Vec::new(),
    }
}

/// Whether the files of a study give the same curves under these two settings.
pub fn reads_alike(study: &str, then: &str, now: &str) -> bool {
    let key = format!("{study}.{FILE} = ");
    let [then, now] = [then, now].map(|all| all.lines().find(|line| line.starts_with(&key)));
    then == now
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
             running its sweep with --extend computes any such case again",
            corrections.join(", and ")
        )
    })
}

pub fn warn_of_corrections(result: &ResultFile, path: &Path) {
    if let Some(how) = how_outdated(result) {
        warn!("{} {how}", path.display());
    }
}
