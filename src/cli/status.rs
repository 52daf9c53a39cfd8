//! `cornerflow status`

use std::path::{Path, PathBuf};

use super::printing::say;
use crate::command_error::Result;
use crate::engine::{self, Phase, Status, output_named};
use crate::readable;

#[derive(clap::Args)]
pub struct Options {
    /// The run's result, which need not exist yet
    #[arg(value_name = "FILE.h5")]
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn status(options: &Options) -> Result<()> {
    let output = output_named(&options.file);
    let status = engine::status(&output)?;
    if options.json {
        return say(format!("{:#}", serde_json::json!(status)));
    }
    say(table(&status))?;
    for failure in status.studies.iter().flat_map(|study| &study.failures) {
        say(format!("FAILED {failure}"))?;
    }
    say(format!("\n{}", verdict(&status, &output)))
}

fn table(status: &Status) -> String {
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
    let rows = status.studies.iter().map(|study| {
        vec![
            study.name.clone(),
            study.kind.clone(),
            study.total.to_string(),
            study.done.to_string(),
            study.running.to_string(),
            study.failed.to_string(),
            study.remaining.to_string(),
            readable::significant(study.remaining_core_hours, 2),
        ]
    });
    readable::titled_table(&titles, rows)
}

fn verdict(status: &Status, output: &Path) -> String {
    let file = output.display();
    let left = readable::core_hours(3600.0 * status.remaining_core_hours);
    let owner = status.owner.as_deref().unwrap_or_default();
    match status.state {
        Phase::Running => format!("{file} is running ({owner}), with about {left} left."),
        Phase::Stopped => format!(
            "{file} is unfinished and not running, with about {left} left. \
             The same `cornerflow run` command continues it."
        ),
        Phase::Failed => {
            format!("{file} has failed units. The same `cornerflow run` command tries them again.")
        }
        Phase::Collected => format!("{file} was collected from an unfinished run."),
        Phase::Finished => format!("{file} is finished."),
    }
}
