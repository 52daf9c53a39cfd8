//! What a solver tells a table of cases, and what it may ask of it.

use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tracing::warn;

use crate::numeric::Error;
use crate::schema::evolution::{WARNINGS, attribute};
use crate::work::{Entries, Host, Outcome, Unit, case_group, encode};

/// Steps go on for this long between two looks at the host. Chosen: a look takes microseconds.
const SLICE: Duration = Duration::from_millis(5);

/// A checkpoint is one of these, and then that solver's state.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum SolverKind {
    Steps,
    Scattering,
    Patch,
    /// Scattering of any open curve.
    Residues,
}

impl SolverKind {
    /// Its name in a result, and in the dry run.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Steps => "steps",
            Self::Scattering | Self::Residues => "scattering",
            Self::Patch => "contour dynamics",
        }
    }

    pub fn checkpoint(self, state: &impl Serialize) -> Vec<u8> {
        encode(&(self, state))
    }
}

/// What a solver expects of its case.
pub struct Estimate {
    pub unit: Unit,
    /// The solver that should run.
    pub solver: SolverKind,
    /// Its values in the kind's `planned` columns.
    pub planned: Vec<f64>,
    /// Its cells in the dry run, each with its title.
    pub cells: Vec<(&'static str, String)>,
    /// What else the dry run should say of it.
    pub note: Option<String>,
    /// The key that most decides its memory.
    pub memory_key: &'static str,
}

/// A solver, set up for one case. The case is one job, on one rank.
pub trait Solver: Send + Sync {
    /// The choices that its numbers depend on, with the defaults filled in. Results keep a hash of
    /// this text, so its form must never change.
    fn identity(&self) -> String;

    /// Only planning asks for this, so it may run a pilot. It may also refuse the case.
    fn estimate(&self) -> Result<Estimate, Error>;

    /// How many stages the rule of `auto` counts in it.
    fn stages(&self) -> usize {
        1
    }

    /// The table records an error in the case's group, and sets `status` when the case is done. All
    /// else is the solver's to emit.
    fn run(&self, case: &mut CaseHost) -> Result<Outcome, Error>;
}

/// A unit's host, and the case that the unit is.
pub struct CaseHost<'a> {
    pub host: &'a mut dyn Host,
    /// The case's row in the table. It may differ after `--extend`, so no state may hold it.
    pub row: usize,
    /// What is doubtful about the initial curve.
    pub curve_warnings: &'a [String],
    /// What the table records once the case is done. The solver may change it.
    pub status: i64,
}

impl CaseHost<'_> {
    /// A batch of entries for the case's own group. One from `Entries::default` is the table's.
    pub fn entries(&self) -> Entries {
        let mut entries = Entries::default();
        entries.group(&case_group(self.row));
        entries
    }

    /// Records the solver's warnings, after those of the initial curve. Call it once.
    pub fn emit_warnings(&mut self, warnings: &[String]) {
        let all = [self.curve_warnings, warnings].concat();
        let mut entries = self.entries();
        if !all.is_empty() {
            entries.attribute(attribute::WARNING, all.join("\n"));
        }
        entries.group("");
        WARNINGS.write_at(&mut entries, self.row, all.len());
        self.host.emit(entries);
    }

    /// The solver that saved the case's checkpoint, if it has one.
    pub fn saved_by(&self) -> Option<SolverKind> {
        postcard::from_bytes(self.host.saved_state()?).ok()
    }

    /// The state that `solver` saved. With none, the case starts from its beginning.
    pub fn resume<S: DeserializeOwned>(&mut self, solver: SolverKind) -> Option<S> {
        let decoded = postcard::from_bytes::<(SolverKind, S)>(self.host.saved_state()?);
        let Some((_, state)) = decoded.ok().filter(|(saved_by, _)| *saved_by == solver) else {
            warn!(
                "the checkpoint of {} cannot be read, so it starts again",
                case_group(self.row)
            );
            return None;
        };
        self.host.resume();
        Some(state)
    }

    /// Before a stage that may be long. A stop saves `state`, and false means stop.
    pub fn begin_stage<S>(&mut self, solver: SolverKind, fraction: f64, state: S) -> bool
    where
        S: Serialize + Send + 'static,
    {
        let encode = Box::new(move || solver.checkpoint(&state));
        self.host.begin_stage(fraction, encode)
    }

    /// Repeats `step` on the unit's threads, with checkpoints of `state`, until it returns None or
    /// the host says to stop. Until then it returns the fraction of the work that is done.
    pub fn step_through<S: Serialize + Send>(
        &mut self,
        solver: SolverKind,
        state: &mut S,
        step: impl Fn(&mut S, &mut Self) -> Result<Option<f64>, Error> + Sync,
    ) -> Result<Outcome, Error> {
        loop {
            let began = Instant::now();
            let slice = self.host.threads().run(|| {
                loop {
                    match step(state, self) {
                        Ok(Some(_)) if began.elapsed() < SLICE => {}
                        last => return last,
                    }
                }
            });
            let Some(fraction) = slice? else {
                return Ok(Outcome::Done);
            };
            if !self.host.carry_on(fraction, &|| solver.checkpoint(state)) {
                return Ok(Outcome::Stopped);
            }
        }
    }
}
