//! How far a run is, from outside.

use std::path::Path;

use serde::Serialize;

use super::destination::ResultFacts;
use super::migration;
use super::unfinished::{self, Unfinished};
use crate::command_error::Result;
use crate::schema::run;
use crate::store::{Manifest, Progress, ResultFile, owner, partial_folder};
use crate::work::Plan;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Phase {
    Running,
    Stopped,
    Finished,
    Failed,
    /// The file is what `collect` made of an unfinished run.
    Collected,
}

#[derive(Serialize)]
pub struct Status {
    pub state: Phase,
    pub owner: Option<String>,
    pub studies: Vec<Tally>,
    pub remaining_core_hours: f64,
}

/// One study's units. `remaining` leaves out those that are running.
#[derive(Default, Serialize)]
pub struct Tally {
    pub name: String,
    pub kind: String,
    pub total: usize,
    pub done: usize,
    pub running: usize,
    pub failed: usize,
    pub remaining: usize,
    pub remaining_core_hours: f64,
    pub failures: Vec<String>,
}

pub fn status(output: &Path) -> Result<Status> {
    if let Unfinished::Run(manifest, Some(journal)) = Unfinished::beside(output)? {
        let (progress, plan) = unfinished::progress(output, &manifest, journal)?;
        let status = of_run(&manifest, &progress, &plan, output);
        // A run that finishes meanwhile takes its folder with it.
        if !Unfinished::is_nothing(output) {
            return Ok(status);
        }
    }
    of_result(output)
}

fn of_result(output: &Path) -> Result<Status> {
    let result = ResultFile::open(output)?;
    migration::warn_of_corrections(&result, output);
    let mut studies = Vec::new();
    for study in result.studies()? {
        let count = |attribute| study.number(attribute).map(|count| count as usize);
        let failures = study.text(run::FAILURES).unwrap_or_default();
        let failures: Vec<String> = failures.lines().map(String::from).collect();
        let total = count(run::UNITS).unwrap_or(0);
        let failed = count(run::FAILED).unwrap_or(failures.len());
        let remaining = count(run::UNFINISHED).unwrap_or(0);
        studies.push(Tally {
            name: study.name.clone(),
            kind: study.kind()?.name().into(),
            total,
            done: total.saturating_sub(failed + remaining),
            failed,
            remaining,
            failures,
            ..Tally::default()
        });
    }
    let state = if studies.iter().any(|study| study.remaining > 0) {
        Phase::Collected
    } else if studies.iter().any(|study| study.failed > 0) {
        Phase::Failed
    } else {
        Phase::Finished
    };
    Ok(Status {
        state,
        owner: None,
        studies,
        remaining_core_hours: 0.0,
    })
}

fn of_run(manifest: &Manifest, progress: &Progress, plan: &Plan, output: &Path) -> Status {
    let folder = partial_folder(output);
    let owner = owner(&folder);
    let is_running = |unit| owner.is_some() && progress.running.contains_key(&unit);
    let mut fractions = progress.checkpointed(&folder);
    if owner.is_some() {
        fractions.extend(&progress.running);
    }
    let failure = |unit| {
        let reason = progress.failures.get(&unit)?;
        (!is_running(unit)).then_some(reason.as_str())
    };
    let mut studies = Vec::new();
    for study in &plan.studies {
        let mut tally = Tally {
            name: study.name.clone(),
            kind: study.kind.clone(),
            total: study.units.len(),
            failures: plan.failures(study, failure),
            ..Tally::default()
        };
        for unit in study.units.clone() {
            if progress.is_done(unit) {
                tally.done += 1;
            } else if failure(unit).is_some() {
                tally.failed += 1;
            } else {
                tally.running += usize::from(is_running(unit));
                tally.remaining += usize::from(!is_running(unit));
                let share_left = 1.0 - fractions.get(&unit).unwrap_or(&0.0);
                tally.remaining_core_hours += plan.units[unit].seconds * share_left / 3600.0;
            }
        }
        studies.push(tally);
    }
    let state = if owner.is_some() {
        Phase::Running
    } else if studies.iter().any(|study| study.remaining > 0) {
        Phase::Stopped
    } else {
        state_once_ended(manifest, output)
    };
    Status {
        state,
        owner,
        remaining_core_hours: studies.iter().map(|study| study.remaining_core_hours).sum(),
        studies,
    }
}

/// Every unit has ended, but the result may not have been written.
fn state_once_ended(manifest: &Manifest, output: &Path) -> Phase {
    let Ok(result) = ResultFile::open(output) else {
        return Phase::Stopped;
    };
    let facts = ResultFacts::of(&result);
    if facts.settings != manifest.settings || facts.is_extended_by(manifest) {
        Phase::Stopped
    } else if facts.is_complete {
        Phase::Finished
    } else {
        Phase::Failed
    }
}
