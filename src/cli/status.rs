//! `cornerflow status`

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::{resolved, say};
use crate::command_error::{CommandError, Result};
use crate::readable;
use crate::store::{Partial, ResultFile};
use crate::study::Plan;
use crate::sweep::{Source, Sweep};
use crate::work::Workload;

#[derive(clap::Args)]
pub struct Options {
    /// The run's result, which need not exist yet
    #[arg(value_name = "FILE.h5")]
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Status {
    /// running, stopped, finished or failed.
    state: &'static str,
    owner: Option<String>,
    studies: Vec<Tally>,
    remaining_core_hours: f64,
}

/// One study's units. `remaining` leaves out those that are running.
#[derive(Default, Serialize)]
struct Tally {
    name: String,
    kind: String,
    total: usize,
    done: usize,
    running: usize,
    failed: usize,
    remaining: usize,
    remaining_core_hours: f64,
    failures: Vec<String>,
}

fn of_result(path: &Path) -> Result<Status> {
    let mut studies = Vec::new();
    for study in ResultFile::open(path)?.studies()? {
        let failures: Vec<String> = study
            .text("failures")
            .unwrap_or_default()
            .lines()
            .map(String::from)
            .collect();
        let (total, failed) = (
            study.number("units").unwrap_or(0.0) as usize,
            failures.len(),
        );
        let done = total.saturating_sub(failed);
        studies.push(Tally {
            kind: study.kind()?.name().into(),
            name: study.name,
            total,
            done,
            failed,
            failures,
            ..Tally::default()
        });
    }
    let state = if studies.iter().any(|study| study.failed > 0) {
        "failed"
    } else {
        "finished"
    };
    Ok(Status {
        state,
        owner: None,
        studies,
        remaining_core_hours: 0.0,
    })
}

fn of_run(path: &Path, settings: &str, source: Source) -> Result<Status> {
    let plan = Plan::new(&Sweep::from_source(source)?)?;
    let survey = Partial::survey(path, settings).map_err(|error| {
        CommandError::at(
            path.display(),
            format!("its journal cannot be read: {error}"),
        )
    })?;
    let mut studies = Vec::new();
    for planned in &plan.studies {
        let (name, total) = (planned.table.name.clone(), planned.units.len());
        let mut tally = Tally {
            name,
            kind: planned.kind.name().into(),
            total,
            done: total,
            ..Tally::default()
        };
        for unit in planned
            .units
            .clone()
            .filter(|&unit| !survey.ledger.is_done(unit))
        {
            let fraction = survey.fractions.get(&unit);
            tally.done -= 1;
            match survey.ledger.failure(unit) {
                _ if survey.owner.is_some() && fraction.is_some() => tally.running += 1,
                Some(reason) => {
                    tally
                        .failures
                        .push(format!("{}: {reason}", plan.label(unit)));
                    continue;
                }
                None => tally.remaining += 1,
            }
            tally.remaining_core_hours +=
                plan.units()[unit].seconds * (1.0 - fraction.unwrap_or(&0.0)) / 3600.0;
        }
        studies.push(Tally {
            failed: tally.failures.len(),
            ..tally
        });
    }
    let has_ended = path.exists()
        && studies.iter().all(|study| study.remaining == 0)
        && studies.iter().any(|study| study.failed > 0);
    let state = if survey.owner.is_some() {
        "running"
    } else if has_ended {
        "failed"
    } else {
        "stopped"
    };
    let remaining_core_hours = studies.iter().map(|study| study.remaining_core_hours).sum();
    Ok(Status {
        state,
        owner: survey.owner,
        studies,
        remaining_core_hours,
    })
}

pub fn status(options: &Options) -> Result<()> {
    let named = options
        .file
        .to_str()
        .and_then(|name| name.trim_end_matches('/').strip_suffix(".partial"));
    let path = &resolved(
        named
            .filter(|_| options.file.is_dir())
            .map_or(&options.file, Path::new),
    );
    // A run that finishes meanwhile takes its journal with it.
    let status = match Partial::manifest::<Source>(path)?
        .map(|manifest| of_run(path, &manifest.settings, manifest.source))
    {
        Some(status) if Partial::manifest::<Source>(path)?.is_some() => status?,
        _ => of_result(path)?,
    };
    if options.json {
        return say(format!("{:#}", serde_json::json!(status)));
    }
    let titles = [
        "study",
        "kind",
        "units",
        "done",
        "running",
        "failed",
        "remaining",
        "core-hours left",
    ];
    let mut rows = vec![titles.map(String::from).to_vec()];
    for study in &status.studies {
        let counts = [
            study.total,
            study.done,
            study.running,
            study.failed,
            study.remaining,
        ]
        .map(|count| count.to_string());
        rows.push(
            [
                &[study.name.clone(), study.kind.clone()][..],
                &counts,
                &[readable::significant(study.remaining_core_hours, 2)],
            ]
            .concat(),
        );
    }
    say(readable::table(&rows, ""))?;
    status
        .studies
        .iter()
        .flat_map(|study| &study.failures)
        .try_for_each(|failure| say(format!("FAILED {failure}")))?;
    let (file, left) = (
        path.display(),
        readable::core_hours(3600.0 * status.remaining_core_hours),
    );
    say(match (status.state, status.owner) {
        (_, Some(owner)) => format!("\n{file} is running ({owner}), with about {left} left."),
        ("stopped", _) => format!(
            "\n{file} is unfinished and not running, with about {left} left. The same `cornerflow run` command continues it."
        ),
        ("failed", _) => format!(
            "\n{file} has failed units. The same `cornerflow run` command tries them again."
        ),
        _ => format!("\n{file} is finished."),
    })
}
