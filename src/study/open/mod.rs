//! `kind = "open"`: any curve that is straight at both ends, forward or backward in time.

mod datum;
mod rows;

use std::sync::Arc;

use datum::Tables;
pub use datum::{OpenDatum, is_one_value};

use super::cases::{Case, CaseColumns, Cases, InitialCurve, Solver, output_times};
use super::contract::Study;
use super::solvers::auto::{self, SolverChoice};
use super::solvers::open::{OpenCase, OpenSolver};
use super::solvers::steps::{STEP_KEYS, StepsFrom, StepsSolver, read_stepping};
use super::studies::Context;
use crate::command_error::Result;
use crate::flow::steps::{CostEstimate, StepControl, Stepper};
use crate::schema::evolution::{
    DS, ENERGY_DRIFT, ERROR_ESTIMATE, N, SECONDS, STATUS, STEPS, WARNINGS,
};
use crate::schema::open::BOUND_STATES;
use crate::schema::open::attribute::{AMPLITUDE, CORNERS, CURVATURE};
use crate::sweep::{Sweep, Table};

const KEYS: &[&str] = &[
    CURVATURE,
    AMPLITUDE,
    CORNERS,
    "t_end",
    "snapshots",
    "solver",
    "window",
];

/// Wide bounds, which keep the scales of a case numbers. Its size is then checked.
const T_ENDS: std::ops::RangeInclusive<f64> = -1e30..=1e30;
const WINDOWS: std::ops::RangeInclusive<f64> = 1e-9..=1e12;

const COLUMNS: CaseColumns = CaseColumns {
    planned: &[N, DS],
    measured: &[
        STEPS,
        SECONDS,
        ENERGY_DRIFT,
        ERROR_ESTIMATE,
        BOUND_STATES,
        WARNINGS,
        STATUS,
    ],
    define_others: |_| {},
};

pub fn read(table: &Table, context: Context) -> Result<Box<dyn Study>> {
    table.allow(&[STEP_KEYS, KEYS])?;
    let tables = Tables::default();
    Cases::open(table, &COLUMNS, move |table| {
        read_case(table, &context.sweep, &tables)
    })
}

fn read_case(table: &Table, sweep: &Sweep, tables: &Tables) -> Result<Case> {
    let t_end = table.needed("t_end", T_ENDS, "0.05")?;
    let times = output_times(table, 0.0, t_end)?;
    let stepping = read_stepping(table, times.clone(), StepControl::DEFAULT, Stepper::Etdrk4)?;
    let tolerance = stepping.control.tolerance();
    let datum = Arc::new(OpenDatum::read(table, sweep, tables, tolerance)?);
    let window = table.number_in("window", WINDOWS)?;
    let case = table.accept(OpenCase::new(
        datum.clone(),
        times.clone(),
        window,
        tolerance,
    ))?;

    let needs_steps = ["dt", "stepper"].into_iter().find(|key| table.has(key));
    let by_steps = || {
        let cost = CostEstimate::of_open_curve(&datum.curve, case.grid, &stepping)?;
        StepsSolver::new(StepsFrom::Open(case.clone()), stepping.clone(), cost)
    };
    let scattering = || OpenSolver::new(case.clone());
    let solver: Result<Box<dyn Solver>, _> = match SolverChoice::read(table, needs_steps)? {
        SolverChoice::Steps if !datum.curve.is_smooth() => {
            let message = "a corner has waves of every length, which time steps cannot follow; \
                           remove this key, so that the curve is scattered";
            return Err(table.error(needs_steps.unwrap_or("solver"), message));
        }
        SolverChoice::Auto if datum.curve.is_smooth() => auto::first_of(scattering(), by_steps()),
        SolverChoice::Auto | SolverChoice::Scattering => scattering().map(auto::boxed),
        SolverChoice::Steps => by_steps().map(auto::boxed),
    };
    Ok(Case {
        solver: table.accept(solver)?,
        curve: InitialCurve::Open(datum),
        times,
    })
}
