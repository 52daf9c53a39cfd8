//! Turning a run's journal into its result.

use std::io;
use std::path::Path;
use std::time::SystemTime;

use crate::cluster::slurm::quoted;
use crate::cluster::{Allocation, mpi_version};
use crate::command_error::{CommandError, Result};
use crate::store::{FORMAT_VERSION, Partial, Writer, hdf5_version};
use crate::study::Plan;
use crate::sweep::Sweep;
use crate::work::{Entries, Workload};

pub struct Provenance<'a> {
    pub sweep: &'a Sweep,
    pub allocation: &'a Allocation,
    pub started: SystemTime,
}

impl Provenance<'_> {
    fn attributes(&self) -> Entries {
        let (mut entries, time) = (Entries::default(), |time| {
            humantime::format_rfc3339_seconds(time).to_string()
        });
        let command: Vec<String> = std::env::args_os()
            .map(|word| quoted(&word.to_string_lossy()))
            .collect();
        entries.attribute("format_version", FORMAT_VERSION);
        entries.attribute("ranks", self.allocation.ranks.len());
        entries.attribute("threads", self.allocation.threads[0]);
        let texts = [
            ("version", env!("CARGO_PKG_VERSION").into()),
            ("sweep", self.sweep.source.text.clone()),
            ("settings", self.sweep.settings()),
            ("command", command.join(" ")),
            (
                "host",
                self.allocation
                    .hosts()
                    .into_keys()
                    .collect::<Vec<_>>()
                    .join(" "),
            ),
            ("started", time(self.started)),
            ("finished", time(SystemTime::now())),
            (
                "instructions",
                self.allocation.ranks[0].instructions.clone(),
            ),
            ("mpi", mpi_version()),
            ("hdf5", hdf5_version()),
        ];
        let job = std::env::var("SLURM_JOB_ID").map(|id| ("slurm_job_id", id));
        texts
            .into_iter()
            .chain(job)
            .for_each(|(name, text)| entries.attribute(name, text.as_str()));
        entries
    }
}

/// Writes the result, and returns how many units failed. While any has, the journal is kept for another try.
pub fn publish(
    partial: Partial,
    plan: &Plan,
    provenance: &Provenance,
    output: &Path,
) -> Result<usize> {
    let failure = |unit| partial.ledger().failure(unit);
    let failed = (0..plan.units().len()).filter_map(failure).count();
    let write = |draft: &Path| -> io::Result<()> {
        let (mut writer, mut root, mut buffer) =
            (Writer::create(draft)?, provenance.attributes(), Vec::new());
        root.attribute("failed", failed);
        writer.write(root)?;
        for planned in &plan.studies {
            let (mut layout, failures) = (planned.study.layout(), plan.failures(planned, failure));
            layout.attribute("kind", planned.kind.name());
            layout.attribute("units", planned.units.len());
            if !failures.is_empty() {
                layout.attribute("failures", failures.join("\n").as_str());
            }
            writer.begin_study(&planned.table.name)?;
            writer.write(layout)?;
            planned.units.clone().try_for_each(|unit| {
                partial.replay(unit, &mut buffer, |entries| writer.write(entries))
            })?;
        }
        writer.finish()
    };
    let cannot = |error: io::Error| {
        // HDF5 quotes the system's own words at the end of a long report.
        let said = error.to_string();
        let cause = said
            .split_once("error message = '")
            .and_then(|(_, rest)| rest.split('\'').next())
            .unwrap_or(&said);
        let remedy = "All the work is kept: make sure that the disk has space, and run the same command again";
        CommandError::Failed(format!(
            "cannot write {}: {cause}. {remedy}",
            output.display()
        ))
    };
    partial.publish(output, write).map_err(cannot)?;
    if failed == 0 {
        partial.into_claim().remove().map_err(cannot)?;
    }
    Ok(failed)
}
