//! A case: an initial curve, the times to store, and a solver.

use std::sync::Arc;

use itertools::Itertools;

use super::solver::Solver;
use crate::flow::OutputTimes;
use crate::study::corner::CornerCurve;
use crate::study::open::OpenDatum;
use crate::study::outline::OutlineCurve;

pub enum InitialCurve {
    Corner(Arc<CornerCurve>),
    Outline(Arc<OutlineCurve>),
    Open(Arc<OpenDatum>),
}

impl InitialCurve {
    pub fn identity(&self) -> String {
        match self {
            Self::Corner(corner) => corner.identity(),
            Self::Outline(outline) => outline.identity.clone(),
            Self::Open(open) => open.identity(),
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        match self {
            Self::Corner(corner) => Vec::from_iter(corner.warning.clone()),
            Self::Outline(outline) => outline.warnings.clone(),
            Self::Open(_) => Vec::new(),
        }
    }

    /// u′(0) of a corner's solution.
    pub fn du0(&self) -> f64 {
        match self {
            Self::Corner(corner) => corner.point.du0,
            _ => f64::NAN,
        }
    }

    /// What the dry run says of it.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = match self {
            Self::Outline(outline) => outline.notes.clone(),
            _ => Vec::new(),
        };
        let marked = |warning| format!("warning: {warning}");
        notes.extend(self.warnings().into_iter().map(marked));
        notes
    }
}

pub struct Case {
    pub curve: InitialCurve,
    pub times: OutputTimes,
    pub solver: Box<dyn Solver>,
}

impl Case {
    /// All that the case's numbers depend on.
    pub fn identity(&self) -> String {
        let times = self.times.all().iter().format(" ");
        let [curve, solver] = [self.curve.identity(), self.solver.identity()];
        format!("{curve}; times {times:e}; {solver}")
    }
}
