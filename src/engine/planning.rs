//! From the text of a sweep, be it the user's or an unfinished run's, to its plan.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::migration;
use super::parts::{self, Part};
use crate::command_error::{CommandError, Result};
use crate::store::{FORMAT_VERSION, Manifest, StoredSource};
use crate::study::Plan;
use crate::sweep::{Source, Sweep};

/// A sweep as the command line names it.
#[derive(Clone)]
pub struct SweepChoice {
    pub path: PathBuf,
    pub sets: Vec<String>,
    pub only: Vec<String>,
}

impl SweepChoice {
    pub fn load(&self) -> Result<Sweep> {
        Sweep::load(&self.path, &self.sets, &self.only)
    }
}

/// A sweep with its plan.
pub struct PlannedSweep {
    pub sweep: Arc<Sweep>,
    pub plan: Arc<Plan>,
    pub parts: Vec<Part>,
}

impl PlannedSweep {
    pub fn new(sweep: Arc<Sweep>, began_in_format: i64) -> Result<Self> {
        let plan = migration::plan(&sweep, began_in_format)?;
        Ok(Self {
            sweep,
            parts: parts::parts(&plan),
            plan: Arc::new(plan),
        })
    }

    /// The sweep of the unfinished run of `output`.
    pub fn of_manifest(manifest: &Manifest, output: &Path) -> Result<Self> {
        let StoredSource { name, text, inputs } = manifest.source.clone();
        let planned = Sweep::from_source(Source { name, text, inputs })
            .and_then(|sweep| Self::new(Arc::new(sweep), manifest.began_in_format))
            .map_err(|refusal| {
                let message = format!(
                    "the sweep of its unfinished run is no longer accepted ({refusal}); \
                     finish the run with the version that began it, and this one will open the result"
                );
                CommandError::at(output.display(), message)
            })?;
        planned.check_split(manifest, output)?;
        Ok(planned)
    }

    /// Refuses a run whose units were not those of this plan.
    pub fn check_split(&self, manifest: &Manifest, output: &Path) -> Result<()> {
        if manifest
            .split
            .is_some_and(|split| split != parts::split(&self.parts))
        {
            let message = "its unfinished run was split into other units by another version of \
                           cornerflow; finish it with that one, or run it anew with --overwrite";
            return Err(CommandError::at(output.display(), message));
        }
        Ok(())
    }

    /// The manifest of a run of this plan, from what is known of the run so far.
    pub fn completed(&self, manifest: Manifest) -> Manifest {
        Manifest {
            format_version: FORMAT_VERSION,
            split: Some(parts::split(&self.parts)),
            ..manifest
        }
    }
}

/// The manifest of a new run, as far as it follows from the sweep alone.
pub fn manifest_of(sweep: &Sweep) -> Manifest {
    let Source { name, text, inputs } = sweep.source.clone();
    Manifest {
        format_version: FORMAT_VERSION,
        began_in_format: FORMAT_VERSION,
        settings: sweep.settings(),
        split: None,
        extends: None,
        source: StoredSource { name, text, inputs },
    }
}
