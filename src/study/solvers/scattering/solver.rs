//! Running the stages of a case. Their arrays stay in this rank's memory.

use std::time::Instant;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::results::{Measurements, Recorder};
use super::stages::{self, Stage};
use crate::flow::fourier::LARGEST_N;
use crate::flow::nlft::accuracy::Refusal;
use crate::flow::scattering::{DatumSpectrum, Forward, ScatteringData, ScatteringProblem, cost};
use crate::numeric::Error;
use crate::study::cases::{CaseHost, Estimate, Solver, SolverKind};
use crate::study::solvers::auto::Attempt;
use crate::study::solvers::corner_case::CornerCase;
use crate::study::solvers::output;
use crate::work::Outcome;

const KIND: SolverKind = SolverKind::Scattering;

pub struct ScatteringSolver {
    pub(super) case: CornerCase,
    pub(super) problem: ScatteringProblem,
}

/// Why a case cannot be scattered, whatever its certificate would say.
pub enum Unscatterable {
    NeedsAWindow(Error),
    Other(Error),
}

impl From<Unscatterable> for Error {
    fn from(why: Unscatterable) -> Self {
        let (Unscatterable::NeedsAWindow(error) | Unscatterable::Other(error)) = why;
        error
    }
}

/// All that a case holds between two stages, but for its datum, which is quick to make again. A
/// copy shares the arrays.
#[derive(Clone, Default, Serialize, Deserialize)]
struct ScatteringState {
    seconds: f64,
    forward: Forward,
    /// How many stages of the inverse transform are done, and what they measured.
    inverted: usize,
    measurements: Measurements,
}

impl ScatteringSolver {
    pub fn new(case: &CornerCase, tolerance: f64) -> Result<Self, Unscatterable> {
        let stored = case.stored().n;
        if stored > LARGEST_N {
            let message = format!(
                "this case would store {stored} grid points at each snapshot, and the limit is \
                 {LARGEST_N}; store only the middle with a `window`, such as 20"
            );
            return Err(Unscatterable::NeedsAWindow(Error::new("window", message)));
        }
        if case.curve.corner.filter || !case.curve.corner.join.is_smooth() {
            // Such a datum is made on the whole grid.
            case.discretised
                .check_size()
                .map_err(Unscatterable::Other)?;
        }
        let problem = ScatteringProblem::new(case.discretised, tolerance);
        Ok(Self {
            case: case.clone(),
            problem: problem.map_err(|refusal| Unscatterable::Other(refusal.into()))?,
        })
    }

    fn recorder(&self) -> Recorder<'_> {
        Recorder {
            case: &self.case,
            problem: &self.problem,
        }
    }

    /// As many of the next stages as have a thread each and fit in `room` bytes together.
    fn batch<'a>(&self, stages: &'a [Stage], mut room: f64) -> &'a [Stage] {
        let fits = |stage: &&Stage| {
            room -= self.memory_of(stage);
            room >= 0.0
        };
        let with_a_thread = stages.iter().take(rayon::current_num_threads());
        &stages[..with_a_thread.take_while(fits).count().max(1)]
    }

    /// Runs these stages side by side. They are emitted in order, so the threads leave no trace.
    fn invert(
        &self,
        batch: &[Stage],
        data: &ScatteringData,
        datum: Option<DatumSpectrum>,
        times: &[f64],
        state: &mut ScatteringState,
        case: &mut CaseHost,
    ) {
        let recorder = self.recorder();
        let run = |stage: &Stage| match stage {
            Stage::Snapshot(number) => {
                let datum = datum.as_ref().filter(|_| *number == 0);
                let (measured, snapshot) = recorder.snapshot(*number, data, datum);
                (measured, Some(snapshot))
            }
            Stage::Series(part) => (recorder.series(&times[part.clone()], data), None),
        };
        for (measured, snapshot) in batch.par_iter().map(run).collect::<Vec<_>>() {
            state.measurements.append(measured);
            snapshot
                .into_iter()
                .for_each(|snapshot| snapshot.emit(&self.case, case));
        }
        state.inverted += batch.len();
    }

    /// About how much of the work is done, of which the inverse transform has `stages` stages.
    fn fraction(&self, state: &ScatteringState, stages: usize) -> f64 {
        let works = self.stage_works();
        let forward = works.len() - stages - 1;
        let done = match &state.forward {
            Forward::NotBegun => 0,
            // The datum and the certificate come before the levels.
            Forward::Levels(levels, _) => (2 + levels.len()).min(forward - 1),
            Forward::Kernel(..) | Forward::Done(_) => forward + state.inverted,
        };
        works[..done].iter().sum::<f64>() / works.iter().sum::<f64>()
    }
}

impl Attempt for ScatteringSolver {
    /// Whether the datum is expected to hold no soliton or breather.
    fn expects_certificate(&self) -> bool {
        cost::expects_certificate(&self.case.discretised)
    }

    fn attempt(&self, case: &mut CaseHost) -> Result<Result<Outcome, Refusal>, Error> {
        let mut state: ScatteringState = case.resume(KIND).unwrap_or_default();
        let stages = stages::inverse_stages(&self.case, &self.problem);
        let times = stages::series_times(&self.case);
        let room = self.room_for(&stages);
        let mut datum = None;
        while state.inverted < stages.len() {
            let began = Instant::now();
            let threads = case.host.threads();
            if datum.is_none() && state.inverted == 0 {
                datum = threads.run(|| self.problem.datum())?;
            }
            if let Forward::Done(data) = state.forward.clone() {
                threads.run(|| {
                    let batch = self.batch(&stages[state.inverted..], room);
                    self.invert(batch, &data, datum.take(), &times, &mut state, case);
                });
            } else {
                let t_end = self.case.times.end();
                match threads.run(|| self.problem.advance(&state.forward, datum.as_ref(), t_end)) {
                    Ok(next) => state.forward = next,
                    Err(refusal) => return Ok(Err(refusal)),
                }
                if let Forward::Done(data) = &state.forward {
                    self.recorder().define(data, case);
                }
            }
            state.seconds += began.elapsed().as_secs_f64();

            let fraction = self.fraction(&state, stages.len());
            let is_finished = state.inverted == stages.len();
            if !is_finished && !case.begin_stage(KIND, fraction, state.clone()) {
                return Ok(Ok(Outcome::Stopped));
            }
        }
        self.recorder()
            .conclude(&times, state.measurements, state.seconds, case);
        Ok(Ok(Outcome::Done))
    }
}

impl Solver for ScatteringSolver {
    fn identity(&self) -> String {
        let tolerance = self.problem.accuracy.tolerance;
        let case = self.case.identity();
        format!("{}, tolerance {tolerance:e}, {case}", KIND.name())
    }

    fn estimate(&self) -> Result<Estimate, Error> {
        let grid = self.case.discretised.grid;
        let doubt = "this datum is not expected to be certified, and the case would then fail";
        Ok(Estimate {
            unit: self.unit(),
            solver: KIND,
            planned: output::planned(grid),
            cells: output::cells(grid, 0.0),
            note: (!self.expects_certificate()).then(|| doubt.into()),
            memory_key: "support",
        })
    }

    fn stages(&self) -> usize {
        self.stage_works().len()
    }

    fn run(&self, case: &mut CaseHost) -> Result<Outcome, Error> {
        Ok(self.attempt(case)??)
    }
}
