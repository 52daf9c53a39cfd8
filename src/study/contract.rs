//! What a study of any kind tells the plan.

use std::ops::Range;

use crate::numeric::Error;
use crate::work::{Entries, Host, Outcome, Unit};

/// One case of a study that has a table of cases.
pub struct CaseSpan {
    /// Its resolved parameters and input points. Cases with equal identities give equal numbers.
    pub identity: String,
    /// Its units, within the study's. The last one concludes the case.
    pub units: Range<usize>,
}

pub trait Study: Send + Sync {
    /// Changing how a study splits changes the format of unfinished runs.
    fn units(&self) -> Vec<Unit>;

    /// The earlier units of this study that must be done before `unit` starts.
    fn needs(&self, _unit: usize) -> Vec<usize> {
        Vec::new()
    }

    /// The cases in order. A kind that has no table of cases has none.
    fn cases(&self) -> Vec<CaseSpan> {
        Vec::new()
    }

    /// Whether the initial curve of this case comes with a warning.
    fn warns_of_curve(&self, _case: usize) -> bool {
        false
    }

    fn label(&self, unit: usize) -> String;

    /// What it holds, in one line, and then any table of details.
    fn preview(&self) -> String;

    /// The attributes and datasets that exist before any unit runs.
    fn layout(&self) -> Entries;

    fn run(&self, unit: usize, host: &mut dyn Host) -> Result<Outcome, Error>;

    /// The key that makes a unit need much memory.
    fn memory_key(&self, _unit: usize) -> &'static str {
        "kind"
    }
}
