//! Which finished work of an earlier format still has the numbers of a fresh run.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use tracing::warn;

use crate::schema::outline::attribute::FILE;
use crate::schema::{Kind, run};
use crate::store::{Group, Manifest, ResultFile};
use crate::study::{OpenStudy, Studies};
use crate::sweep::{Axis, Source, Sweep, Table};
use crate::work::{Part, Workload};

// Each reason ends the sentence "It is computed again, as …".
const NEW_DATASETS: &str = "format 1 lacks core_error, u_core, reach and error_estimate, \
                            and z and t_1pct have been corrected since";
const OTHER_CURVE: &str = "its file of points gave another curve in format 1";
const MOVED_RANGE: &str = "in format 1 some values of its range had a rounding error";
const NEW_WARNING: &str = "format 1 did not count the warning about its outline";
const MORE_WARNINGS: &str = "format 2 did not count every warning about an outline";

/// Whether work that began in this format has the numbers of a fresh run, to their tolerance.
pub fn is_current(began_in_format: i64) -> bool {
    began_in_format >= 2
}

fn reads_a_file(settings: &str) -> bool {
    settings.contains(&format!(".{FILE} = "))
}

/// Whether work with these settings holds outlines as format 2 read them. One that it misread has
/// other points today, and so another identity. The others have the same curve.
pub fn has_outlines_of_format_2(began_in_format: i64, settings: &str) -> bool {
    began_in_format == 2 && reads_a_file(settings)
}

/// Why finished work of this format must be computed again, though it has the part's identity.
pub fn lacks_a_warning(
    began_in_format: Option<i64>,
    studies: &Studies,
    part: &Part,
) -> Option<&'static str> {
    let OpenStudy { table, study, .. } = &studies.all[part.study];
    let is_doubtful =
        || (study.details(part.case.unwrap_or(0))).is_ok_and(|case| case.has_a_doubtful_curve);
    (began_in_format == Some(2) && table.has(FILE) && is_doubtful()).then_some(MORE_WARNINGS)
}

/// The format in which the earliest work in the result was done.
pub fn began_in_format(result: &ResultFile) -> i64 {
    let began = result.root.number(run::BEGAN_IN_FORMAT);
    began
        .or(result.root.number(run::FORMAT_VERSION))
        .unwrap_or(1.0) as i64
}

/// What a part of format 1 is today.
pub struct Today {
    pub identity: String,
    outdated: Option<&'static str>,
    has_a_doubtful_curve: bool,
}

impl Today {
    /// Why its work must be computed again, if it must. A case that goes on counts its warnings when
    /// it ends.
    pub fn reason(&self, is_finished: bool) -> Option<&'static str> {
        let lacks_a_warning = is_finished && self.has_a_doubtful_curve;
        self.outdated.or(lacks_a_warning.then_some(NEW_WARNING))
    }
}

/// The parts of a sweep of format 1, by their groups' paths. Each study is planned alone, since
/// today's checks may refuse one and not the others.
pub fn identities_today(source: Source, stored_settings: &str) -> HashMap<String, Today> {
    let mut parts = HashMap::new();
    let Ok(sweep) = Sweep::from_source(source).map(Arc::new) else {
        return parts;
    };
    for table in sweep.tables.chunks(1) {
        let planned = Studies::of_tables(&sweep, table).and_then(|one| Ok((one.plan()?, one)));
        let Ok((plan, studies)) = planned else {
            continue;
        };
        let OpenStudy { table, kind, study } = &studies.all[0];
        let outdated = match kind {
            // There was no `patch` or `open` in format 1.
            Kind::Evolve | Kind::Patch | Kind::Open => Some(NEW_DATASETS),
            Kind::Shape if reads_alike(&table.name, stored_settings, &sweep.settings()) => None,
            Kind::Shape => Some(OTHER_CURVE),
            Kind::Curve | Kind::Basin | Kind::Profile => {
                has_a_moved_range(table).then_some(MOVED_RANGE)
            }
        };
        for part in &plan.parts {
            let details = study.details(part.case.unwrap_or(0));
            let today = Today {
                identity: part.identity.clone(),
                outdated,
                has_a_doubtful_curve: details.is_ok_and(|case| case.has_a_doubtful_curve),
            };
            parts.insert(plan.path(part), today);
        }
    }
    parts
}

/// Whether the files of a study give the same curves under these two settings.
fn reads_alike(study: &str, then: &str, now: &str) -> bool {
    let key = format!("{study}.{FILE} = ");
    let [then, now] = [then, now].map(|all| all.lines().find(|line| line.starts_with(&key)));
    then == now
}

/// Format 1 took the inner values of a linear range by binary arithmetic, as in 0.07500000000000001.
fn has_a_moved_range(table: &Table) -> bool {
    table.keys.iter().any(|key| {
        let Ok(Some(axis @ Axis::Range { log: false, .. })) = table.axis(&key.name) else {
            return false;
        };
        let count = axis.len();
        let [from, to] = [0, count - 1].map(|end| axis.at(end));
        let last = (count - 1) as f64;
        let then = |index: f64| (from * (last - index) + to * index) / last;
        (1..count - 1).any(|index| axis.at(index) != then(index as f64))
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
    if reads_a_file(&settings) {
        corrections.push("a file of points may have been misread, or its corners left sharp");
    }
    corrections
}

/// The end of a sentence about a result that holds numbers that a later version has corrected.
pub fn how_outdated(result: &ResultFile) -> Option<String> {
    let settings = result.root.text(run::SETTINGS).unwrap_or_default();
    if has_outlines_of_format_2(began_in_format(result), &settings) {
        let how = "holds work of format 2, in which a file of points may have been misread or \
                   lacked a warning, and curvature_uncertainty left out what rounding hides; \
                   running its sweep with --extend finds any misread or doubtful case";
        return Some(how.into());
    } else if is_current(began_in_format(result)) {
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

pub fn warn_of_the_run(manifest: &Manifest) {
    if !is_current(manifest.began_in_format) {
        warn!(
            "this run began in format 1, so the cases that it began then lack later datasets and \
             corrections; --extend computes those cases again"
        );
    }
}
