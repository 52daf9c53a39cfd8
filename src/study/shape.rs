//! `kind = "shape"`: any closed curve, forward or backward in time.

use super::cases::{Case, CaseColumns, Cases, InitialCurve, output_times};
use super::contract::Study;
use super::outline::{OUTLINE_KEYS, Outlines};
use super::solvers::steps::{STEP_KEYS, StepsFrom, StepsSolver, read_stepping};
use super::studies::Context;
use crate::command_error::Result;
use crate::flow::fourier::LARGEST_N;
use crate::flow::steps::{CostEstimate, InitialState, StepControl, Stepper};
use crate::schema::evolution::{DS, ENERGY_DRIFT, N, SECONDS, STATUS, STEPS, WARNINGS};
use crate::sweep::{Sweep, Table};

const KEYS: &[&str] = &["t_end", "snapshots", "n"];

/// A given grid is then checked against the curve.
const LEAST_N: usize = 8;

const COLUMNS: CaseColumns = CaseColumns {
    planned: &[N, DS],
    measured: &[STEPS, SECONDS, ENERGY_DRIFT, WARNINGS, STATUS],
    define_others: |_| {},
};

pub fn read(table: &Table, context: Context) -> Result<Box<dyn Study>> {
    table.allow(&[OUTLINE_KEYS, STEP_KEYS, KEYS])?;
    let outlines = Outlines::default();
    Cases::open(table, &COLUMNS, move |table| {
        read_case(table, &context.sweep, &outlines)
    })
}

fn read_case(table: &Table, sweep: &Sweep, outlines: &Outlines) -> Result<Case> {
    let curve = outlines.read(table, sweep)?;
    let t_end = table.needed("t_end", f64::MIN..=f64::MAX, "0.1")?;
    let times = output_times(table, 0.0, t_end)?;
    let stepping = read_stepping(table, times.clone(), StepControl::DEFAULT, Stepper::Etdrk4)?;
    let n = table.whole_in("n", LEAST_N, LARGEST_N)?;
    let start = table.accept(InitialState::of_outline(&curve.shape, n, stepping.control))?;
    let cost = CostEstimate::of_outline(&start, &stepping);
    let from = StepsFrom::Outline(curve.clone(), n, start.grid);
    let solver = table.accept(StepsSolver::new(from, stepping, cost))?;
    Ok(Case {
        curve: InitialCurve::Outline(curve),
        times,
        solver: Box::new(solver),
    })
}
