//! `solver = "auto"`: scattering where that is less work, with steps to fall back on.
//!
//! The choice is part of a case's identity, so its rule is frozen: it compares
//! `ScatteringSolver::work` with `StepsSolver::work`, whose formulas must never change. The estimates
//! of time, which only schedule, may be fitted again freely.

use tracing::warn;

use super::scattering::{ScatteringSolver, Unscatterable};
use super::steps::StepsSolver;
use crate::command_error::Result;
use crate::flow::nlft::accuracy::Refusal;
use crate::numeric::Error;
use crate::schema::evolution::attribute;
use crate::study::cases::{CaseHost, Estimate, Solver, SolverKind};
use crate::sweep::Table;
use crate::work::{Outcome, case_group};

/// About a minute on one core.
const NOTICEABLE_WORK: f64 = 60.0;

#[derive(Clone, Copy)]
pub enum SolverChoice {
    Auto,
    Scattering,
    Steps,
}

impl SolverChoice {
    /// The values of `solver`.
    const ALL: [(&str, Self); 3] = [
        ("auto", Self::Auto),
        (SolverKind::Scattering.name(), Self::Scattering),
        (SolverKind::Steps.name(), Self::Steps),
    ];

    /// `auto` becomes steps where another key needs them.
    pub fn read(table: &Table, needs_steps: Option<&str>) -> Result<Self> {
        let named = table.choice("solver", &Self::ALL, |(name, _)| name)?;
        match (named.map_or(Self::Auto, |(_, choice)| choice), needs_steps) {
            (Self::Scattering, Some(key)) => {
                let message = "this needs time steps, which `solver = \"scattering\"` does not take; \
                               remove it, or use `solver = \"steps\"`";
                Err(table.error(key, message))
            }
            (Self::Auto, Some(_)) => Ok(Self::Steps),
            (choice, _) => Ok(choice),
        }
    }
}

/// A solver that may find that it must decline its case.
pub trait Attempt: Solver {
    fn attempt(&self, case: &mut CaseHost) -> Result<Result<Outcome, Refusal>, Error>;

    /// Whether it is expected not to.
    fn expects_certificate(&self) -> bool;
}

pub fn boxed(solver: impl Solver + 'static) -> Box<dyn Solver> {
    Box::new(solver)
}

/// Scattering, and then steps if it declines. Either may have refused the case already.
pub fn first_of(
    scattering: Result<impl Attempt + 'static, Error>,
    steps: Result<StepsSolver, Error>,
) -> Result<Box<dyn Solver>, Error> {
    match (scattering, steps) {
        (Ok(scattering), Ok(steps)) => Ok(boxed(ScatteringOrSteps { scattering, steps })),
        (Ok(scattering), Err(_)) => Ok(boxed(scattering)),
        (Err(_), steps) => Ok(boxed(steps?.because("the waves are too many to scatter"))),
    }
}

/// For the paper's joint. Scattering gives it no series between the snapshots, so steps keep every
/// case that they can afford.
pub fn for_a_joint(
    scattering: Result<impl Attempt + 'static, Error>,
    steps: Result<StepsSolver, Error>,
) -> Result<Box<dyn Solver>, Error> {
    /// About ten minutes on one core.
    const AFFORDABLE_WORK: f64 = 600.0;
    match steps {
        Ok(steps) if steps.work() <= AFFORDABLE_WORK => Ok(boxed(
            steps.because("only steps give the exponential joint a series and a reach"),
        )),
        steps => first_of(scattering, steps),
    }
}

/// For a smooth corner, of two solvers that were set up for it or that refused it.
pub fn choose(
    scattering: Result<ScatteringSolver, Unscatterable>,
    steps: Result<StepsSolver, Error>,
) -> Result<Box<dyn Solver>, Error> {
    match (scattering, steps) {
        (Ok(scattering), Ok(steps)) if scattering.work() < steps.work() => {
            Ok(Box::new(ScatteringOrSteps { scattering, steps }))
        }
        (Ok(_), Ok(steps)) => Ok(Box::new(steps)),
        (Err(_), Ok(steps)) => {
            let reason = "rounding keeps scattering from this tolerance";
            Ok(Box::new(steps.because(reason)))
        }
        (Ok(scattering), Err(_)) => Ok(Box::new(scattering)),
        (Err(Unscatterable::NeedsAWindow(error)), Err(_)) | (Err(_), Err(error)) => Err(error),
    }
}

struct ScatteringOrSteps<S> {
    scattering: S,
    steps: StepsSolver,
}

impl<S: Attempt> Solver for ScatteringOrSteps<S> {
    fn identity(&self) -> String {
        let [first, second] = [self.scattering.identity(), self.steps.identity()];
        format!("{first} or else {second}")
    }

    fn estimate(&self) -> Result<Estimate, Error> {
        let tried = self.scattering.estimate()?;
        if self.scattering.expects_certificate() {
            return Ok(tried);
        }
        let mut estimate = self.steps.estimate()?;
        estimate.unit.memory = estimate.unit.memory.max(tried.unit.memory);
        let note = "scattering is tried, but is not expected to be certified, so steps should run";
        estimate.note = Some(note.into());
        Ok(estimate)
    }

    fn stages(&self) -> usize {
        self.scattering.stages() + self.steps.stages()
    }

    fn run(&self, case: &mut CaseHost) -> Result<Outcome, Error> {
        if case.saved_by() != Some(SolverKind::Steps) {
            let refusal = match self.scattering.attempt(case)? {
                Ok(outcome) => return Ok(outcome),
                Err(refusal) => refusal.to_string(),
            };
            // A fall-back that takes moments needs no warning.
            if self.scattering.expects_certificate() && self.steps.work() > NOTICEABLE_WORK {
                let name = case_group(case.row);
                warn!("{name} runs by steps, and may take far longer than estimated: {refusal}");
            }
            let mut entries = case.entries();
            entries.attribute(attribute::SOLVER_REASON, refusal);
            case.host.emit(entries);
        }
        self.steps.run(case)
    }
}
