//! Turning a run into its result: the finished cases while others are at work, and the rest at the end.

use std::io;
use std::path::Path;
use std::time::SystemTime;

use tracing::warn;

use super::assembly::{Assembly, timestamp};
use super::preparation::Ready;
use crate::cluster::{Allocation, mpi_version};
use crate::command_error::{CommandError, Result};
use crate::schema::run;
use crate::store::{Draft, Partial};
use crate::work::{Entries, Plan};

/// The root's attributes that describe the run that finishes the file.
pub fn provenance(allocation: &Allocation, started: SystemTime) -> Entries {
    let hosts: Vec<&str> = allocation.hosts().into_keys().collect();
    let mut entries = Entries::default();
    entries.attribute(run::RANKS, allocation.ranks.len());
    entries.attribute(run::THREADS, allocation.threads[0]);
    entries.attribute(run::HOST, hosts.join(" "));
    entries.attribute(run::STARTED, timestamp(started));
    entries.attribute(run::FINISHED, timestamp(SystemTime::now()));
    entries.attribute(run::INSTRUCTIONS, allocation.ranks[0].instructions.as_str());
    entries.attribute(run::MPI, mpi_version());
    if let Ok(job) = std::env::var("SLURM_JOB_ID") {
        entries.attribute(run::SLURM_JOB_ID, job.as_str());
    }
    entries
}

#[derive(Default)]
pub struct Publisher {
    draft: Option<Draft>,
    /// After a failure all is left to the final write, which reports it if it comes again.
    has_failed: bool,
}

impl Publisher {
    /// Writes the case that this unit belongs to, if it is finished and small.
    pub fn write_ahead(&mut self, partial: &Partial, plan: &Plan, unit: usize) {
        let assembly = Assembly {
            run: &partial.run,
            plan,
            only: None,
            may_go_on: &|| Ok(()),
        };
        let part = plan.part_number(unit);
        if self.has_failed || !assembly.can_write_ahead(part) {
            return;
        }
        let written = self.take_draft(partial).and_then(|mut draft| {
            assembly.write_ahead(&mut draft.writer, part)?;
            Ok(draft)
        });
        self.draft = written.inspect_err(|_| partial.remove_draft()).ok();
        self.has_failed = self.draft.is_none();
    }

    fn take_draft(&mut self, partial: &Partial) -> io::Result<Draft> {
        self.draft.take().map_or_else(|| partial.begin_draft(), Ok)
    }

    /// For a run that ends without a result.
    pub fn give_up(self, partial: Partial) {
        if let Some(draft) = self.draft {
            drop(draft);
            partial.remove_draft();
        }
    }

    /// Writes the result, and returns how many units failed. While any has, the journal is kept for
    /// another try.
    pub fn publish(
        mut self,
        ready: Ready,
        provenance: Entries,
        output: &Path,
        may_go_on: &dyn Fn() -> Result<()>,
    ) -> Result<usize> {
        let (partial, plan) = (ready.partial, &ready.planned.plan);
        let assembly = Assembly {
            run: &partial.run,
            plan,
            only: None,
            may_go_on,
        };
        let failed = assembly.failed(0..plan.units.len());
        let published = self.take_draft(&partial).and_then(|draft| {
            partial.publish(draft, output, |writer| assembly.write(writer, provenance))
        });
        let explain = |error| partial.failure(output, error);
        published.map_err(|error| CommandError::of_io(error, explain))?;
        if failed == 0
            && let Err(error) = partial.remove()
        {
            let output = output.display();
            warn!("{output} is complete, but {output}.partial could not be removed: {error}");
        }
        Ok(failed)
    }
}
