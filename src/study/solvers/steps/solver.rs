//! Running a case by steps, with checkpoints.

use std::time::Instant;

use super::results;
use super::source::StepsFrom;
use crate::flow::steps::{CostEstimate, Evolution, StepControl, Stepping};
use crate::numeric::Error;
use crate::schema::evolution::attribute;
use crate::study::cases::{CaseHost, Solver};
use crate::study::solvers::corner_case::CornerCase;
use crate::study::solvers::output;
use crate::work::{Data, Outcome, Unit};

/// More steps than this would take years on any grid.
const MOST_STEPS: f64 = 1e11;

/// Setting a case up, and making and storing one byte of its fields. Fitted.
const SET_UP_SECONDS: f64 = 1e-3;
const SECONDS_PER_BYTE: f64 = 1.25e-8;

pub struct StepsSolver {
    from: StepsFrom,
    stepping: Stepping,
    cost: CostEstimate,
    /// Why `auto` takes steps where it might have been expected not to.
    pub reason: Option<&'static str>,
}

/// A run, and the seconds that its steps have taken. A checkpoint holds the seconds first.
struct TimedRun {
    evolution: Evolution,
    seconds: f64,
}

impl StepsSolver {
    pub const NAME: &str = "steps";

    pub fn new(from: StepsFrom, stepping: Stepping, cost: CostEstimate) -> Result<Self, Error> {
        if let Some((case, _)) = from.corner() {
            case.discretised.check_size()?;
        }
        if cost.steps > MOST_STEPS {
            let key = if stepping.control == StepControl::DEFAULT {
                "t_end"
            } else {
                stepping.control.key()
            };
            let message = format!(
                "a case would take {:.0e} steps, past the limit of {MOST_STEPS:e}; use longer \
                 steps or a shorter run",
                cost.steps
            );
            return Err(Error::new(key, message));
        }
        Ok(Self {
            from,
            stepping,
            cost,
            reason: None,
        })
    }

    fn begin(&self, case: &mut CaseHost) -> Result<TimedRun, Error> {
        let mut entries = case.entries();
        let start = self.from.start(&self.stepping, &mut entries)?;
        entries.attribute(attribute::SOLVER, Self::NAME);
        if let Some(reason) = self.reason {
            entries.attribute(attribute::SOLVER_REASON, reason);
        }
        entries.attribute(attribute::STEPPER, self.stepping.stepper.name());
        match self.stepping.control {
            StepControl::Fixed(dt) => entries.attribute(attribute::DT, dt),
            StepControl::Tolerance(tolerance) => entries.attribute(attribute::TOLERANCE, tolerance),
        }
        case.host.emit(entries);
        Ok(TimedRun {
            evolution: Evolution::new(start, self.stepping.clone())?,
            seconds: 0.0,
        })
    }

    fn resume(&self, saved: &[u8], case: &mut CaseHost) -> Option<TimedRun> {
        let (seconds, state) = saved.split_first_chunk()?;
        let corner = self.from.corner();
        let evolution = Evolution::restore(state, corner.map(|(_, steps)| steps))?;
        if Evolution::is_of_format_1(state) {
            // The case began without these. Its earlier snapshots have no `u_core`.
            let mut entries = case.entries();
            entries.attribute(attribute::SOLVER, Self::NAME);
            corner.inspect(|(corner, _)| corner.define_core(&mut entries));
            case.host.emit(entries);
        }
        Some(TimedRun {
            evolution,
            seconds: f64::from_le_bytes(*seconds),
        })
    }

    /// Steps to the end, or to a checkpoint at which the host says to stop.
    fn advance(&self, run: &mut TimedRun, case: &mut CaseHost) -> Result<Outcome, Error> {
        let TimedRun { evolution, seconds } = run;
        loop {
            if let Some((number, fields)) = evolution.take_snapshot() {
                let stored = evolution.grid().nodes_within(self.from.window());
                output::emit_fields(case, number, &fields, stored);
                if let Some(profile) = evolution.core_profile() {
                    CornerCase::emit_core_profile(case, number, profile);
                }
            }
            if evolution.is_finished() {
                return Ok(Outcome::Done);
            }
            let began = Instant::now();
            evolution.use_threads(case.host.threads());
            evolution.step()?;
            *seconds += began.elapsed().as_secs_f64();
            let checkpoint = || [&seconds.to_le_bytes()[..], &evolution.save()].concat();
            if !case.host.carry_on(evolution.fraction(), &checkpoint) {
                return Ok(Outcome::Stopped);
            }
        }
    }
}

impl Solver for StepsSolver {
    fn name(&self) -> &'static str {
        Self::NAME
    }

    fn identity(&self) -> String {
        let control = match self.stepping.control {
            StepControl::Fixed(dt) => format!("dt {dt:e}"),
            StepControl::Tolerance(tolerance) => format!("tolerance {tolerance:e}"),
        };
        format!(
            "steps, {control}, {}, {}",
            self.stepping.stepper.name(),
            self.from.identity()
        )
    }

    fn units(&self) -> Vec<Unit> {
        let stored = match self.from.window() {
            Some(window) => self
                .cost
                .stored_n
                .min((2.0 * window / self.from.grid().ds) as usize),
            None => self.cost.stored_n,
        };
        let made = output::bytes(self.cost.stored_n, &self.stepping.times);
        vec![Unit {
            seconds: SET_UP_SECONDS + self.cost.seconds + SECONDS_PER_BYTE * made,
            memory: self.cost.memory,
            output: output::bytes(stored, &self.stepping.times),
            resumable: true,
        }]
    }

    fn planned(&self) -> Vec<Data> {
        output::planned(self.from.grid())
    }

    fn preview(&self) -> Vec<String> {
        output::preview(self.from.grid(), self.cost.steps)
    }

    fn note(&self) -> Option<String> {
        self.reason.map(String::from)
    }

    fn memory_key(&self) -> &'static str {
        self.from.size_key()
    }

    fn run(&self, _unit: usize, case: &mut CaseHost) -> Result<Outcome, Error> {
        let unreadable = || {
            Error::new(
                "kind",
                "its checkpoint cannot be read; run again to restart it",
            )
        };
        let mut run = match case.host.take_checkpoint() {
            Some(saved) => self.resume(&saved, case).ok_or_else(unreadable)?,
            None => self.begin(case)?,
        };
        let outcome = self.advance(&mut run, case);
        if matches!(outcome, Ok(Outcome::Stopped)) {
            return outcome;
        }
        results::emit_series(&self.from, &run.evolution, run.seconds, case);
        let mut warnings = run.evolution.warnings();
        if outcome.is_ok() {
            warnings.extend(results::emit_conclusions(&self.from, &run.evolution, case));
        }
        case.emit_warnings(&warnings);
        outcome
    }
}
