//! The keys that choose the steps.

use std::ops::RangeInclusive;

use crate::command_error::Result;
use crate::flow::OutputTimes;
use crate::flow::steps::{StepControl, Stepper, Stepping};
use crate::sweep::Table;

pub const STEP_KEYS: &[&str] = &["tolerance", "dt", "stepper"];

/// Rounding keeps a run from meeting less than the first.
const TOLERANCES: RangeInclusive<f64> = 1e-12..=0.1;

/// The steps through `times`. `control` and `stepper` are the defaults.
pub fn read_stepping(
    table: &Table,
    times: OutputTimes,
    control: StepControl,
    stepper: Stepper,
) -> Result<Stepping> {
    let control = match (
        table.number("dt")?,
        table.number_in("tolerance", TOLERANCES)?,
    ) {
        (Some(_), Some(_)) => {
            let message = "it fixes the step, which `tolerance` would choose; keep one";
            return Err(table.error("dt", message));
        }
        (Some(0.0), None) => {
            let message = "a step cannot be zero; use one such as 1e-4, or `tolerance`";
            return Err(table.error("dt", message));
        }
        (Some(dt), None) => StepControl::Fixed(dt.abs()),
        (None, Some(tolerance)) => StepControl::Tolerance(tolerance),
        (None, None) => control,
    };
    let named = table.choice("stepper", &Stepper::ALL, Stepper::name)?;
    Ok(Stepping {
        times,
        control,
        stepper: named.unwrap_or(stepper),
    })
}
