//! `kind = "evolve"`: a self-similar solution of finite support, from t = 1 toward its corner and
//! through it.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::cases::{Case, CaseColumns, Cases, InitialCurve, output_times};
use super::contract::Study;
use super::corner::{CORNER_KEYS, CornerCurve};
use super::solution_key::{Families, SOLUTION_KEYS};
use super::solvers::auto::{self, SolverChoice, boxed};
use super::solvers::corner_case::CornerCase;
use super::solvers::open::{JointCase, OpenSolver};
use super::solvers::scattering::ScatteringSolver;
use super::solvers::steps::{STEP_KEYS, StepsFrom, StepsSolver, read_stepping};
use super::studies::Context;
use crate::command_error::Result;
use crate::flow::steps::{CornerSteps, CostEstimate, Placement, StepControl, Stepper};
use crate::numeric::Error;
use crate::schema::evolution::{
    CASE, DS, ENERGY_DRIFT, ERROR_ESTIMATE, LEVEL, LEVELS, N, REACH, REACH_REASON,
    REACH_UNCERTAINTY, SECONDS, STATUS, STEPS, T_1PCT, WARNINGS,
};
use crate::sweep::Table;
use crate::work::Entries;

const KEYS: &[&str] = &["t_end", "snapshots", "solver", "window", "pin"];

/// A run starts at t = 1. At t = −1 the exact solution is the mirror image of that start.
const T_START: f64 = 1.0;
const T_ENDS: RangeInclusive<f64> = -1.0..=T_START;

const COLUMNS: CaseColumns = CaseColumns {
    planned: &[N, DS],
    measured: &[
        STEPS,
        SECONDS,
        ENERGY_DRIFT,
        T_1PCT,
        WARNINGS,
        STATUS,
        ERROR_ESTIMATE,
    ],
    define_others: define_reach,
};

fn define_reach(entries: &mut Entries) {
    LEVEL.write(entries, LEVEL, LEVELS.to_vec());
    REACH.define(entries, &[CASE, LEVEL]);
    REACH_UNCERTAINTY.define(entries, &[CASE, LEVEL]);
    REACH_REASON.define(entries, &[CASE, LEVEL]);
}

pub fn read(table: &Table, context: Context) -> Result<Box<dyn Study>> {
    table.allow(&[SOLUTION_KEYS, CORNER_KEYS, STEP_KEYS, KEYS])?;
    Cases::open(table, &COLUMNS, move |table| {
        read_case(table, &context.families)
    })
}

fn read_case(table: &Table, families: &Families) -> Result<Case> {
    let curve = Arc::new(CornerCurve::read(table, families)?);
    let t_end = table.number_in("t_end", T_ENDS)?.unwrap_or(0.0);
    let times = output_times(table, T_START, t_end)?;
    let (control, stepper, placement) = if curve.is_the_papers {
        (StepControl::PAPER, Stepper::Ifrk4, Placement::ExactOrigin)
    } else {
        (StepControl::DEFAULT, Stepper::Etdrk4, Placement::RightEnd)
    };
    let stepping = read_stepping(table, times.clone(), control, stepper)?;
    let pin = table.flag("pin")?.unwrap_or(curve.is_the_papers);
    // The stepper lays out the grid for both solvers, so that their fields can be subtracted.
    let steps = CornerSteps::new(curve.corner, t_end, stepping.control, pin, placement);
    let steps = table.accept(steps)?;
    let case = CornerCase {
        curve: curve.clone(),
        discretised: steps.discretised,
        times: times.clone(),
        window: read_window(table, steps.discretised.grid.ds)?,
    };

    let tolerance = stepping.control.tolerance();
    let scattering = || ScatteringSolver::new(&case, tolerance);
    let by_steps = || {
        let cost = CostEstimate::of_corner(&steps, &stepping);
        let from = StepsFrom::Corner(Box::new((case.clone(), steps)));
        StepsSolver::new(from, stepping.clone(), cost)
    };
    let corner = curve.corner;
    let is_a_windowed_joint = !corner.join.is_smooth() && !corner.filter && case.window.is_some();
    let with_residues = || {
        case.discretised.check_size()?;
        let case = case.clone();
        OpenSolver::new(JointCase { case, tolerance })
    };
    let solver = match SolverChoice::read(table, key_that_needs_steps(table, &curve))? {
        SolverChoice::Auto if is_a_windowed_joint => auto::for_a_joint(with_residues(), by_steps()),
        SolverChoice::Auto if !corner.join.is_smooth() || corner.filter => {
            let reason =
                "scattering needs a datum with no filter, and a `window` for the exponential joint";
            by_steps().map(|steps| boxed(steps.because(reason)))
        }
        SolverChoice::Scattering if is_a_windowed_joint => with_residues().map(boxed),
        SolverChoice::Auto => auto::choose(scattering(), by_steps()),
        SolverChoice::Scattering => scattering().map(boxed).map_err(Error::from),
        SolverChoice::Steps => by_steps().map(boxed),
    };
    Ok(Case {
        curve: InitialCurve::Corner(curve),
        times,
        solver: table.accept(solver)?,
    })
}

/// `ds` is the spacing of the fields.
fn read_window(table: &Table, ds: f64) -> Result<Option<f64>> {
    match table.number("window")? {
        Some(window) if window < ds => {
            let message = format!(
                "it is the largest |s| to store, and the nodes are {ds:.3e} apart; use a larger one, such as 20"
            );
            Err(table.error("window", message))
        }
        window => Ok(window),
    }
}

/// The first key whose value means nothing without steps.
fn key_that_needs_steps(table: &Table, curve: &CornerCurve) -> Option<&'static str> {
    let needs_steps = [
        ("method", curve.is_the_papers),
        ("closed", curve.corner.closed),
        ("dt", table.has("dt")),
        ("stepper", table.has("stepper")),
        ("pin", table.has("pin")),
    ];
    needs_steps
        .into_iter()
        .find_map(|(key, needs)| needs.then_some(key))
}
