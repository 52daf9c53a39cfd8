//! One solver, and a second that runs if the first declines the case.
//!
//! A solver declines by an error about the key `solver`, before any of its units has emitted
//! anything. The reason then passes from unit to unit in place of what they would hand over, and
//! one more unit at the end runs the second solver.

use tracing::warn;

use crate::numeric::{Error, max_abs};
use crate::schema::evolution::attribute;
use crate::study::cases::{CaseHost, Solver};
use crate::work::{Data, Entries, Host, Outcome, Unit, case_group};

/// The last byte of a hand-over says what the rest is.
const SOLVERS_OWN: u8 = 0;
const REASON_TO_DECLINE: u8 = 1;

/// What a unit costs that finds nothing to do.
const IDLE_SECONDS: f64 = 1e-3;

pub struct Fallback {
    first: Box<dyn Solver>,
    /// It must be one unit.
    second: Box<dyn Solver>,
    first_units: usize,
    expects_first: bool,
}

impl Fallback {
    /// `expects_first` changes only the estimates and the dry run.
    pub fn new(first: Box<dyn Solver>, second: Box<dyn Solver>, expects_first: bool) -> Self {
        Self {
            first_units: first.units().len(),
            first,
            second,
            expects_first,
        }
    }

    fn expected(&self) -> &dyn Solver {
        if self.expects_first {
            &*self.first
        } else {
            &*self.second
        }
    }

    fn run_first(
        &self,
        unit: usize,
        handed_over: Vec<Vec<u8>>,
        case: &mut CaseHost,
    ) -> Result<Outcome, Error> {
        let mut host = MarkingHost {
            inner: case.host,
            handed_over,
        };
        let mut marked = CaseHost {
            host: &mut host,
            row: case.row,
            curve_warnings: case.curve_warnings,
            status: case.status,
        };
        let outcome = self.first.run(unit, &mut marked);
        case.status = marked.status;
        match outcome {
            Err(error) if error.parameter == attribute::SOLVER => Ok(decline(&error.message, case)),
            outcome => outcome,
        }
    }

    fn run_second(&self, reason: &str, case: &mut CaseHost) -> Result<Outcome, Error> {
        // A message ends in a remedy, which is what is about to be done.
        let cause = reason.rsplit_once("; ").map_or(reason, |(cause, _)| cause);
        if self.expects_first {
            let name = case_group(case.row);
            let second = self.second.name();
            warn!("{name} runs by {second}, and may take far longer than estimated: {cause}");
        }
        let mut entries = case.entries();
        entries.attribute(attribute::SOLVER_REASON, cause);
        case.host.emit(entries);
        self.second.run(0, case)
    }
}

fn decline(reason: &str, case: &mut CaseHost) -> Outcome {
    case.host
        .hand_over([reason.as_bytes(), &[REASON_TO_DECLINE]].concat());
    Outcome::Done
}

impl Solver for Fallback {
    fn name(&self) -> &'static str {
        self.expected().name()
    }

    fn identity(&self) -> String {
        format!(
            "{} or else {}",
            self.first.identity(),
            self.second.identity()
        )
    }

    fn units(&self) -> Vec<Unit> {
        let mut units = self.first.units();
        let mut last = self.second.units()[0];
        if self.expects_first {
            // A fall-back that is not expected must not have the sweep refused for its memory.
            last.memory = last
                .memory
                .min(max_abs(units.iter().map(|unit| unit.memory)));
            last.seconds = IDLE_SECONDS;
            last.output = 0.0;
        } else {
            units.iter_mut().for_each(|unit| unit.output = 0.0);
        }
        units.push(last);
        units
    }

    fn needs(&self, unit: usize) -> Vec<usize> {
        if unit < self.first_units {
            self.first.needs(unit)
        } else {
            vec![unit - 1]
        }
    }

    fn planned(&self) -> Vec<Data> {
        self.expected().planned()
    }

    fn preview(&self) -> Vec<String> {
        self.expected().preview()
    }

    fn note(&self) -> Option<String> {
        if self.expects_first {
            return self.first.note();
        }
        let first = self.first.name();
        let second = self.second.name();
        Some(format!(
            "{first} is tried, but is not expected to be certified, so {second} should run"
        ))
    }

    fn memory_key(&self) -> &'static str {
        self.expected().memory_key()
    }

    fn run(&self, unit: usize, case: &mut CaseHost) -> Result<Outcome, Error> {
        let mut handed_over = case.host.take_handed_over();
        let mut reason = None;
        for bytes in &mut handed_over {
            if bytes.pop() == Some(REASON_TO_DECLINE) {
                reason.get_or_insert_with(|| String::from_utf8_lossy(bytes).into_owned());
            }
        }
        match (unit < self.first_units, reason) {
            (true, None) => self.run_first(unit, handed_over, case),
            (true, Some(reason)) => Ok(decline(&reason, case)),
            (false, None) => Ok(Outcome::Done),
            (false, Some(reason)) => self.run_second(&reason, case),
        }
    }
}

/// The first solver's host. It marks what that solver hands over as the solver's own.
struct MarkingHost<'a> {
    inner: &'a mut dyn Host,
    handed_over: Vec<Vec<u8>>,
}

impl Host for MarkingHost<'_> {
    fn emit(&mut self, entries: Entries) {
        self.inner.emit(entries);
    }

    fn hand_over(&mut self, mut bytes: Vec<u8>) {
        bytes.reserve_exact(1);
        bytes.push(SOLVERS_OWN);
        self.inner.hand_over(bytes);
    }

    fn take_handed_over(&mut self) -> Vec<Vec<u8>> {
        std::mem::take(&mut self.handed_over)
    }

    fn take_checkpoint(&mut self) -> Option<Vec<u8>> {
        self.inner.take_checkpoint()
    }

    fn carry_on(&mut self, fraction: f64, state: &dyn Fn() -> Vec<u8>) -> bool {
        self.inner.carry_on(fraction, state)
    }

    fn threads(&self) -> usize {
        self.inner.threads()
    }
}
