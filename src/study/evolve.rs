//! `kind = "evolve"`: a self-similar solution of finite support, from t = 1 toward its corner and
//! through it.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::cases::{Case, CaseColumns, Cases, InitialCurve, Solver, output_times};
use super::contract::Study;
use super::corner::{CORNER_KEYS, CornerCurve};
use super::solution_key::{Families, SOLUTION_KEYS};
use super::solvers::corner_case::CornerCase;
use super::solvers::fallback::Fallback;
use super::solvers::steps::{STEP_KEYS, StepsFrom, StepsSolver, read_stepping};
use super::solvers::{output, scattering};
use crate::command_error::Result;
use crate::flow::steps::{CornerSteps, CostEstimate, Placement, StepControl, Stepper, Stepping};
use crate::numeric::Error;
use crate::schema::evolution::{
    CASE, DS, ENERGY_DRIFT, ERROR_ESTIMATE, LEVEL, LEVELS, N, REACH, REACH_UNCERTAINTY, SECONDS,
    STATUS, STEPS, T_1PCT, WARNINGS,
};
use crate::sweep::Table;
use crate::work::Entries;

const KEYS: &[&str] = &["t_end", "snapshots", "solver", "window", "pin"];

#[derive(Clone, Copy)]
enum SolverChoice {
    Auto,
    Scattering,
    Steps,
}

/// The values of `solver`.
const SOLVERS: [(&str, SolverChoice); 3] = [
    ("auto", SolverChoice::Auto),
    (scattering::NAME, SolverChoice::Scattering),
    (StepsSolver::NAME, SolverChoice::Steps),
];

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
    preview: output::PREVIEW_TITLES,
};

fn define_reach(entries: &mut Entries) {
    LEVEL.write(entries, LEVEL, LEVELS.to_vec());
    REACH.define(entries, &[CASE, LEVEL]);
    REACH_UNCERTAINTY.define(entries, &[CASE, LEVEL]);
}

/// With `steps_only`, `auto` means steps.
pub fn read(table: &Table, families: &mut Families, steps_only: bool) -> Result<Box<dyn Study>> {
    table.allow(&[SOLUTION_KEYS, CORNER_KEYS, STEP_KEYS, KEYS])?;
    Cases::read(table, &COLUMNS, |table| {
        read_case(table, families, steps_only)
    })
}

fn read_case(table: &Table, families: &mut Families, steps_only: bool) -> Result<Case> {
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
    let steps = CornerSteps::new(curve.corner, t_end, stepping.control, pin, placement)
        .map_err(|error| table.refusal(error))?;
    let case = CornerCase {
        curve: curve.clone(),
        discretised: steps.discretised,
        times: times.clone(),
        window: read_window(table, steps.discretised.grid.ds)?,
    };

    let tolerance = stepping.control.tolerance();
    let solver = match read_solver(table, &curve, steps_only)? {
        SolverChoice::Auto => automatic(&case, steps, stepping),
        SolverChoice::Scattering => scattering::set_up(&case, tolerance),
        SolverChoice::Steps => {
            by_steps(&case, steps, stepping).map(|solver| Box::new(solver) as Box<dyn Solver>)
        }
    };
    let solver = solver.map_err(|error| table.refusal(error))?;
    Ok(Case {
        curve: InitialCurve::Corner(curve),
        times,
        solver,
    })
}

/// `auto` becomes steps where another key needs them.
fn read_solver(table: &Table, curve: &CornerCurve, steps_only: bool) -> Result<SolverChoice> {
    let given = table.choice("solver", &SOLVERS.map(|(name, _)| name))?;
    let named = SOLVERS.into_iter().find(|&(name, _)| Some(name) == given);
    let choice = named.map_or(SolverChoice::Auto, |(_, choice)| choice);
    match (choice, key_that_needs_steps(table, curve)) {
        (SolverChoice::Scattering, Some(key)) => {
            let message = "this needs time steps, which `solver = \"scattering\"` does not take; \
                           remove it, or use `solver = \"steps\"`";
            Err(table.error(key, message))
        }
        (SolverChoice::Auto, key) if key.is_some() || steps_only => Ok(SolverChoice::Steps),
        _ => Ok(choice),
    }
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

fn by_steps(
    case: &CornerCase,
    steps: CornerSteps,
    stepping: Stepping,
) -> Result<StepsSolver, Error> {
    let cost = CostEstimate::of_corner(&steps, &stepping);
    StepsSolver::new(
        StepsFrom::Corner(Box::new((case.clone(), steps))),
        stepping,
        cost,
    )
}

/// Scattering where it is cheaper, with steps to fall back on if it is not certified.
fn automatic(
    case: &CornerCase,
    steps: CornerSteps,
    stepping: Stepping,
) -> Result<Box<dyn Solver>, Error> {
    let tolerance = stepping.control.tolerance();
    let by_steps = by_steps(case, steps, stepping);
    let corner = case.curve.corner;
    if !corner.join.is_smooth() || corner.filter {
        let mut solver = by_steps?;
        solver.reason =
            Some("scattering needs a smooth datum, with no exponential joint or filter");
        return Ok(Box::new(solver));
    }
    let seconds = |solver: &dyn Solver| solver.units().iter().map(|unit| unit.seconds).sum::<f64>();
    match (scattering::set_up(case, tolerance), by_steps) {
        (Ok(scatters), Ok(by_steps)) if seconds(&*scatters) < seconds(&by_steps) => {
            let is_expected = scattering::expects_certificate(case);
            Ok(Box::new(Fallback::new(
                scatters,
                Box::new(by_steps),
                is_expected,
            )))
        }
        (Ok(_), Ok(by_steps)) => Ok(Box::new(by_steps)),
        (Err(_), Ok(mut by_steps)) => {
            by_steps.reason = Some("rounding keeps scattering from this tolerance");
            Ok(Box::new(by_steps))
        }
        (Ok(scatters), Err(_)) => Ok(scatters),
        // Scattering may say that a `window` would do. Otherwise the grid itself is at fault.
        (Err(error), Err(_)) if error.parameter == "window" => Err(error),
        (Err(_), Err(error)) => Err(error),
    }
}
