//! `kind = "shape"`: any closed curve, forward or backward in time.

use std::sync::Arc;

use super::Study;
use super::cases::{self, Case, Cases, Origin, TIME_KEYS};
use super::outline::{OUTLINE_KEYS, OutlineCurve, Outlines};
use super::solution_key::Families;
use crate::command_error::Result;
use crate::flow::fourier::LARGEST_N;
use crate::flow::steps::{Start, StepControl, Stepper};
use crate::numeric::Error;
use crate::sweep::{Sweep, Table};
use crate::work::Entries;

struct OnAGrid {
    curve: Arc<OutlineCurve>,
    n: Option<usize>,
}

pub fn read(table: &Table, sweep: &Sweep, _: &mut Families) -> Result<Box<dyn Study>> {
    table.allow(&[OUTLINE_KEYS, &["n"], TIME_KEYS])?;
    let mut outlines = Outlines::default();
    Cases::read(table, |table| {
        let curve = outlines.read(table, sweep)?;
        let t_end = table
            .number("t_end")?
            .ok_or_else(|| table.missing("t_end", "0.1"))?;
        let timetable =
            cases::timetable(table, [0.0, t_end], StepControl::DEFAULT, Stepper::Etdrk4)?;
        let n = table.whole_in("n", 8, LARGEST_N)?;
        let forecast = curve
            .shape
            .forecast(n, &timetable)
            .map_err(|error| table.refusal(error))?;
        let size_key = if n.is_some() { "n" } else { curve.key };
        Ok(Case {
            origin: Box::new(OnAGrid { curve, n }),
            timetable,
            forecast,
            n: forecast.n,
            size_key,
        })
    })
}

impl Origin for OnAGrid {
    fn start(&self, pace: StepControl, entries: &mut Entries) -> Result<Start, Error> {
        self.curve.describe(entries);
        self.curve.shape.start(self.n, pace)
    }
}
