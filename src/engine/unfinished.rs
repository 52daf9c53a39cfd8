//! The unfinished run beside an output, in whichever format it is. It is only read, so it may be live.

use std::fs::File;
use std::path::Path;

use super::migration;
use crate::command_error::{CommandError, Result};
use crate::store::{Heading, Journal, Manifest, Progress, SavedRun, partial_folder};
use crate::study::Studies;
use crate::sweep::Sweep;
use crate::work::{Plan, Workload};

/// What the folder beside an output says of itself.
pub enum Unfinished {
    Nothing,
    /// With its journal, if it has one yet.
    Run(Box<Manifest>, Option<File>),
    /// There is work with this tag, and no intact manifest for it.
    Unnamed(u32),
}

/// An unfinished run with the plan by which its units are numbered.
pub struct PlannedRun {
    pub run: SavedRun,
    pub plan: Plan,
}

impl Unfinished {
    pub fn beside(output: &Path) -> Result<Self> {
        let Heading {
            manifest,
            tag,
            journal,
        } = Heading::beside(output)?;
        let is_named = |manifest: &Manifest| tag.is_none_or(|tag| tag == migration::tag(manifest));
        Ok(match (manifest.filter(is_named), tag) {
            (Some(manifest), _) => Self::Run(manifest.into(), journal),
            (None, Some(tag)) => Self::Unnamed(tag),
            (None, None) => Self::Nothing,
        })
    }

    pub fn is_nothing(output: &Path) -> bool {
        matches!(Self::beside(output), Ok(Self::Nothing))
    }
}

impl PlannedRun {
    /// The run as it is now, if there is one with an intact manifest.
    pub fn open(output: &Path) -> Result<Option<Self>> {
        match Unfinished::beside(output)? {
            Unfinished::Run(manifest, Some(journal)) => {
                Self::read(output, *manifest, journal).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Checks the whole journal. Only a run that has no intact plan is planned again.
    pub fn read(output: &Path, manifest: Manifest, journal: File) -> Result<Self> {
        let run = saved_run(output, manifest, journal)?;
        if let Some(plan) = run.journal.plan() {
            return Ok(Self { run, plan });
        }
        let studies = Sweep::from_source(run.manifest.source.clone()).and_then(Studies::open);
        let planned = studies.and_then(|studies| Ok((studies.plan()?, studies)));
        let (plan, studies) = planned.map_err(|refusal| {
            let message = format!(
                "the sweep of its unfinished run is no longer accepted ({refusal}); \
                 finish the run with the version that began it, and this one will open the result"
            );
            CommandError::at(output.display(), message)
        })?;
        let plan = migration::numbered_as(&run.manifest, &studies, &plan, output)?;
        Ok(Self { run, plan })
    }
}

pub fn saved_run(output: &Path, manifest: Manifest, journal: File) -> Result<SavedRun> {
    let journal = Journal::read(journal, migration::tag(&manifest)).map_err(|error| {
        let message = format!("its journal cannot be read: {error}");
        CommandError::at(output.display(), message)
    })?;
    Ok(SavedRun::new(partial_folder(output), manifest, journal))
}

/// How far a run is, and its plan. As a rule this reads only the two ends of the journal.
pub fn progress(output: &Path, manifest: &Manifest, journal: File) -> Result<(Progress, Plan)> {
    let folder = partial_folder(output);
    if let Some(found) = Progress::read(&folder, &journal, migration::tag(manifest)) {
        return Ok(found);
    }
    let PlannedRun { run, plan } = PlannedRun::read(output, manifest.clone(), journal)?;
    let running = migration::running(&folder);
    Ok((Progress::of(&run.journal, &running), plan))
}
