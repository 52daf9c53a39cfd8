//! All that rank 0 does before the first unit: it checks the sweep, and makes the output its own.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use tracing::{info, warn};

use super::destination::{Action, Destination};
use super::extension::{Extension, upgrade};
use super::forecast::Forecast;
use super::migration;
use super::planning::{PlannedSweep, SweepChoice, manifest_of, plan_on};
use super::stopping::Stopping;
use super::unfinished::{self, PlannedRun, Unfinished};
use crate::cluster::{Allocation, print_settings};
use crate::command_error::{CommandError, Result};
use crate::readable;
use crate::store::{
    Claim, FORMAT_VERSION, Heading, Journal, Manifest, Partial, ResultFile, folder_of,
    partial_folder,
};
use crate::study::Studies;
use crate::sweep::{Source, Sweep};
use crate::work::{Plan, Workload};

/// What the user asks of a run.
pub struct Request {
    pub sweep: SweepChoice,
    pub output: PathBuf,
    pub overwrite: bool,
    pub extend: bool,
    pub dry_run: bool,
    pub threads: Option<usize>,
    pub checkpoint_every: Duration,
    pub time_limit: Option<Duration>,
    /// How often a Slurm job may requeue itself, if it is to do so at all.
    pub requeues: Option<usize>,
    /// Makes the workload of the studies. A rehearsal puts sleeping workers in their place.
    pub workload: fn(Arc<Studies>) -> Arc<dyn Workload>,
}

impl Request {
    pub(super) fn destination<'a>(&'a self, sweep: &'a Sweep) -> Destination<'a> {
        Destination {
            output: &self.output,
            sweep,
            overwrite: self.overwrite,
            extend: self.extend,
        }
    }

    /// A run that goes on takes its points from what it stored.
    fn open(&self, stopping: &Stopping) -> Result<Arc<Studies>> {
        let choice = self.sweep.clone();
        let earlier = match Unfinished::beside(&self.output) {
            Ok(Unfinished::Run(manifest, _)) if !self.overwrite && !self.extend => {
                if migration::keeps_its_built_in_sweep(&manifest, &choice.path) {
                    return Studies::open(Sweep::from_source(manifest.source)?);
                }
                manifest.source
            }
            _ => Source::default(),
        };
        stopping.abandonable(move || choice.open(&earlier))
    }
}

/// What a run would do.
pub struct Preview {
    pub planned: PlannedSweep,
    /// An error if the run would refuse its output.
    pub action: Result<Action>,
    pub extension: Option<Extension>,
    /// For each unit, whether it is still to run.
    pub is_wanted: Vec<bool>,
    /// The size of the journal that the run would go on with.
    kept_bytes: Option<u64>,
}

/// Everything is checked, and the output is ours.
pub struct Ready {
    pub planned: PlannedSweep,
    pub partial: Partial,
    /// Whether getting ready was itself work that need not be done again.
    pub progressed: bool,
}

impl Preview {
    /// Writes nothing.
    pub fn of(request: &Request, threads: usize, stopping: &Stopping) -> Result<Self> {
        let output = &request.output;
        let studies = request.open(stopping)?;
        let action = request.destination(&studies.sweep).action();
        let plan = plan_on((request.workload)(studies.clone()), threads, stopping)?;
        let mut preview = Self {
            is_wanted: vec![true; plan.units.len()],
            planned: PlannedSweep { studies, plan },
            action,
            extension: None,
            kept_bytes: None,
        };
        if request.extend && preview.action.is_ok() {
            let extension = Extension::plan(output, &preview.planned, stopping)?;
            preview.is_wanted = extension.wanted(&preview.planned.plan);
            preview.extension = Some(extension);
        }
        if let Ok(Action::Resume(manifest)) = &preview.action
            && manifest.format_version == FORMAT_VERSION
            && let Some(journal) = Heading::beside(output)?.journal
        {
            preview.kept_bytes = journal.metadata().ok().map(|file| file.len());
            let (progress, _) = unfinished::progress(output, manifest, journal)?;
            let units = 0..preview.is_wanted.len();
            preview.is_wanted = units.map(|unit| !progress.is_done(unit)).collect();
        }
        Ok(preview)
    }

    /// Of what is still to run.
    pub fn forecast(&self) -> Forecast {
        let plan = &self.planned.plan;
        Forecast::of(plan, &plan.parts, |unit| self.is_wanted[unit])
    }

    pub fn check_memory(&self, available: f64) -> Result<()> {
        let PlannedSweep { studies, plan } = &self.planned;
        studies.check_memory(plan, available, |unit| self.is_wanted[unit])
    }

    pub fn check_disk(&self, output: &Path) -> Result<()> {
        self.forecast()
            .check_disk(output, folder_of(output), self.kept_bytes)
    }

    /// Refuses what the run would refuse at its output. False if it would have nothing to do.
    pub fn has_work(&self, request: &Request) -> Result<bool> {
        match (self.action.as_ref().map_err(Clone::clone)?, &self.extension) {
            (Action::LeaveAlone, _) => return Ok(false),
            (Action::Extend, Some(extension)) if !request.overwrite => {
                extension.check_nothing_is_dropped(&request.output)?;
            }
            _ => {}
        }
        self.check_disk(&request.output).map(|()| true)
    }
}

/// How a run's journal comes to be.
enum Opening {
    Begin,
    Resume(Box<(Manifest, Journal)>),
    /// From a run of the same sweep in an earlier format.
    Upgrade(Box<PlannedRun>),
    Extend(Box<Extension>),
}

/// A run between reading its sweep and opening its journal.
struct Preparation<'a> {
    request: &'a Request,
    allocation: &'a Allocation,
    stopping: &'a Stopping,
    studies: Arc<Studies>,
}

/// None if the result is finished already.
pub fn prepare(
    request: &Request,
    allocation: &Allocation,
    stopping: &Stopping,
) -> Result<Option<Ready>> {
    let output = &request.output;
    let studies = request.open(stopping)?;
    print_settings(&studies.sweep.settings());
    let preparation = Preparation {
        request,
        allocation,
        stopping,
        studies: studies.clone(),
    };
    let destination = request.destination(&studies.sweep);
    let plan = match destination.action() {
        Ok(Action::LeaveAlone) if !partial_folder(output).exists() => return leave_alone(output),
        Ok(Action::LeaveAlone | Action::Resume(_)) => None,
        // The sweep's own faults are reported before those of its output.
        action => {
            let plan = preparation.plan()?;
            action?;
            Some(plan)
        }
    };

    let unwritable = |error| CommandError::unwritable(output, error);
    let claim = Claim::take(output)?;
    let (opening, planned) = match preparation.opening(&claim, plan) {
        Ok(Some(found)) => found,
        // A run was killed between naming its result and tidying up.
        Ok(None) if destination.has_no_other_run() => {
            claim.remove().map_err(unwritable)?;
            return leave_alone(output);
        }
        refused_or_finished => {
            claim.release();
            return refused_or_finished.and_then(|_| leave_alone(output));
        }
    };
    let layout = allocation.description();
    info!("computing {} with {layout}", output.display());
    let progressed = matches!(opening, Opening::Extend(_) | Opening::Upgrade(_));
    let partial = open(claim, opening, &planned, stopping);
    let partial = partial.map_err(|error| CommandError::of_io(error, unwritable))?;
    warn_of_damage(&partial);
    migration::warn_of_the_run(&partial.run.manifest);
    Ok(Some(Ready {
        planned,
        partial,
        progressed,
    }))
}

fn leave_alone(output: &Path) -> Result<Option<Ready>> {
    migration::warn_of_corrections(&ResultFile::open(output)?, output);
    Ok(None)
}

impl Preparation<'_> {
    fn plan(&self) -> Result<Plan> {
        let workload = (self.request.workload)(self.studies.clone());
        plan_on(workload, self.allocation.threads[0], self.stopping)
    }

    fn planned(&self, known: Option<Plan>) -> Result<PlannedSweep> {
        Ok(PlannedSweep {
            plan: known.map_or_else(|| self.plan(), Ok)?,
            studies: self.studies.clone(),
        })
    }

    /// Refuses work that this machine has no room for.
    fn check_room(
        &self,
        plan: &Plan,
        kept_bytes: Option<u64>,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Result<()> {
        let output = &self.request.output;
        self.studies
            .check_memory(plan, self.allocation.memory(), &is_wanted)?;
        Forecast::of(plan, &plan.parts, is_wanted).check_disk(output, folder_of(output), kept_bytes)
    }

    /// Looks at the output again, now that it is locked: another run may have come or gone meanwhile.
    /// None if the result is finished.
    fn opening(
        &self,
        claim: &Claim,
        plan: Option<Plan>,
    ) -> Result<Option<(Opening, PlannedSweep)>> {
        let output = &self.request.output;
        let action = self.request.destination(&self.studies.sweep).action()?;
        let (planned, earlier) = match action {
            Action::LeaveAlone => return Ok(None),
            Action::Resume(manifest) if manifest.format_version == FORMAT_VERSION => {
                return self.resuming(claim, *manifest, plan).map(Some);
            }
            Action::Resume(manifest) => {
                let planned = self.planned(plan)?;
                let earlier = self.earlier_run(*manifest, &planned.plan)?;
                (planned, earlier)
            }
            Action::Begin => (self.planned(plan)?, None),
            Action::Extend => {
                let planned = self.planned(plan)?;
                let extension = Extension::plan(output, &planned, self.stopping)?;
                if !self.request.overwrite {
                    extension.check_nothing_is_dropped(output)?;
                }
                let is_wanted = extension.wanted(&planned.plan);
                self.check_room(&planned.plan, None, |unit| is_wanted[unit])?;
                return Ok(Some((Opening::Extend(extension.into()), planned)));
            }
        };
        let is_wanted = |unit| {
            let part = planned.plan.part_number(unit);
            earlier
                .as_ref()
                .is_none_or(|old| !old.run.has_finished(&old.plan.parts[part]))
        };
        self.check_room(&planned.plan, None, is_wanted)?;
        let opening = earlier.map_or(Opening::Begin, |earlier| Opening::Upgrade(earlier.into()));
        Ok(Some((opening, planned)))
    }

    fn resuming(
        &self,
        claim: &Claim,
        manifest: Manifest,
        plan: Option<Plan>,
    ) -> Result<(Opening, PlannedSweep)> {
        let unwritable = |error| CommandError::unwritable(&self.request.output, error);
        let mut journal = claim
            .resume(migration::tag(&manifest))
            .map_err(unwritable)?;
        let stored = journal.plan();
        let has_lost_its_plan = stored.is_none();
        let planned = self.planned(stored.or(plan))?;
        self.check_room(&planned.plan, Some(journal.len()), |unit| {
            !journal.index.is_done(unit)
        })?;
        if has_lost_its_plan {
            journal.add_plan(&planned.plan).map_err(unwritable)?;
        }
        Ok((Opening::Resume(Box::new((manifest, journal))), planned))
    }

    /// The run of an earlier format, whose sweep has this `plan` today. None if it has no work, or
    /// if its work cannot be told apart and may be overwritten.
    fn earlier_run(&self, manifest: Manifest, plan: &Plan) -> Result<Option<PlannedRun>> {
        let output = &self.request.output;
        let plan = match migration::numbered_as(&manifest, &self.studies, plan, output) {
            Err(_) if self.request.overwrite => return Ok(None),
            plan => plan?,
        };
        let journal = Heading::beside(output)?.journal;
        let run = journal.map(|journal| unfinished::saved_run(output, manifest, journal));
        Ok(run.transpose()?.map(|run| PlannedRun { run, plan }))
    }
}

fn open(
    claim: Claim,
    opening: Opening,
    planned: &PlannedSweep,
    stopping: &Stopping,
) -> io::Result<Partial> {
    let mut manifest = manifest_of(&planned.studies.sweep);
    match opening {
        Opening::Resume(found) => return claim.into_partial(found.0, found.1),
        Opening::Upgrade(ref earlier) => {
            manifest.began_in_format = earlier.run.manifest.began_in_format;
            manifest.extends = earlier.run.manifest.extends.clone();
        }
        Opening::Extend(ref extension) => {
            extension.announce();
            manifest.extends = extension.stamp();
        }
        Opening::Begin => {}
    }
    let inherit = |journal: &mut Journal| match opening {
        Opening::Upgrade(earlier) => upgrade(*earlier, &planned.plan, journal, stopping),
        Opening::Extend(extension) => extension.copy(planned, journal, stopping),
        Opening::Begin | Opening::Resume(_) => Ok(()),
    };
    match claim.begin(&manifest, migration::tag(&manifest), &planned.plan, inherit) {
        Ok(journal) => claim.into_partial(manifest, journal),
        Err(error) => {
            claim.release();
            Err(error)
        }
    }
}

fn warn_of_damage(partial: &Partial) {
    let damaged = partial.run.index().damaged;
    if damaged > 0 {
        warn!(
            "{} of the journal are torn or damaged; \
             what is intact is kept, and the rest is computed again",
            readable::bytes(damaged as f64)
        );
    }
    if partial.run.checkpoints.has_damage {
        warn!("a file of checkpoints is damaged, and any case that it has lost starts again");
    }
}
