//! What a solver tells a table of cases, and what it may ask of it.

use crate::numeric::Error;
use crate::schema::evolution::{WARNINGS, attribute};
use crate::work::{Data, Entries, Host, Outcome, Unit, case_group};

/// A solver, set up for one case.
pub trait Solver: Send + Sync {
    /// Its name in a result. The dry run shows it as the solver that is expected to run.
    fn name(&self) -> &'static str;

    /// The choices that its numbers depend on, with the defaults filled in. Results keep a hash of
    /// this text, so its form must never change.
    fn identity(&self) -> String;

    /// The case's units, which must depend on the sweep alone. The last one concludes the case,
    /// and needs all the others, directly or not.
    fn units(&self) -> Vec<Unit>;

    /// The earlier units of the case that must be done before `unit` starts.
    fn needs(&self, _unit: usize) -> Vec<usize> {
        Vec::new()
    }

    /// Its values in the kind's `planned` columns.
    fn planned(&self) -> Vec<Data>;

    /// Its cells in the dry run, under the kind's `preview` titles.
    fn preview(&self) -> Vec<String>;

    /// What else the dry run should say of it.
    fn note(&self) -> Option<String> {
        None
    }

    /// The key that most decides its memory.
    fn memory_key(&self) -> &'static str;

    /// The table records an error in the case's group, and sets `status` when the last unit is
    /// done. All else is the solver's to emit.
    fn run(&self, unit: usize, case: &mut CaseHost) -> Result<Outcome, Error>;
}

/// A unit's host, and the case that the unit belongs to.
pub struct CaseHost<'a> {
    pub host: &'a mut dyn Host,
    /// The case's row in the table. It may differ after `--extend`, so no state may hold it.
    pub row: usize,
    /// What is doubtful about the initial curve.
    pub curve_warnings: &'a [String],
    /// What the table records once the last unit is done. That unit may change it.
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
            entries.attribute(attribute::WARNING, all.join("\n").as_str());
        }
        entries.group("");
        WARNINGS.write_at(&mut entries, self.row, all.len());
        self.host.emit(entries);
    }
}
