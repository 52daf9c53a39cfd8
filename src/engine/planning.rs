//! From the text of a sweep to its plan.

use std::path::PathBuf;
use std::sync::Arc;

use rayon::ThreadPoolBuilder;

use super::stopping::Stopping;
use crate::command_error::Result;
use crate::store::{FORMAT_VERSION, Manifest};
use crate::study::Studies;
use crate::sweep::{Source, Sweep};
use crate::work::{Plan, Threads, Workload};

/// A sweep as the command line names it.
#[derive(Clone)]
pub struct SweepChoice {
    pub path: PathBuf,
    pub sets: Vec<String>,
    pub only: Vec<String>,
}

impl SweepChoice {
    /// See `Sweep::load` for `earlier`.
    pub fn open(&self, earlier: &Source) -> Result<Arc<Studies>> {
        Studies::open(Sweep::load(&self.path, &self.sets, &self.only, earlier)?)
    }
}

/// A sweep with its plan.
pub struct PlannedSweep {
    pub studies: Arc<Studies>,
    pub plan: Plan,
}

/// Shares the planning of the cases, with any pilot runs, among so many threads.
pub fn plan_on(workload: Arc<dyn Workload>, threads: usize, stopping: &Stopping) -> Result<Plan> {
    let pool = ThreadPoolBuilder::new().num_threads(threads).build();
    let threads = Threads(pool.ok().map(Arc::new));
    stopping.abandonable(move || threads.run(|| workload.plan()))
}

/// The manifest of a new run.
pub fn manifest_of(sweep: &Sweep) -> Manifest {
    Manifest {
        format_version: FORMAT_VERSION,
        began_in_format: FORMAT_VERSION,
        settings: sweep.settings(),
        split: None,
        extends: None,
        source: sweep.source.clone(),
    }
}
