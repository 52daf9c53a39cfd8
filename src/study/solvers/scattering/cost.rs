//! What a scattered case takes as a whole.

use super::solver::ScatteringSolver;
use super::stages::{self, Stage};
use crate::flow::scattering::cost;
use crate::numeric::sum_of_largest;
use crate::study::solvers::output;
use crate::work::Unit;

/// The work of any stage, however small. It is part of the rule of `auto`.
const LEAST_WORK: f64 = 1e-3;

/// The seconds of a unit of work on one core. Fitted to `scripts/bench scattering model`.
const SECONDS_PER_WORK: f64 = 0.6;

/// The bytes that any case takes, with its plans and the freed blocks that malloc keeps. Fitted.
const LEAST_MEMORY: f64 = 16e6;

impl ScatteringSolver {
    /// The work of each stage that the rule of `auto` counts.
    pub(super) fn stage_works(&self) -> Vec<f64> {
        let Self { case, problem, .. } = self;
        let stored = case.stored().n + 1;
        let of_stage = |stage| match stage {
            Stage::Snapshot(number) => {
                cost::snapshot_work(problem, case.times.all()[number], stored)
            }
            Stage::Series(part) => cost::series_work(problem, part.len(), case.times.end()),
        };
        let mut works = cost::forward_works(problem);
        let inverse = stages::inverse_stages(case, problem);
        works.extend(inverse.into_iter().map(of_stage));
        // The conclusion.
        works.push(LEAST_WORK);
        works
    }

    pub fn work(&self) -> f64 {
        self.stage_works()
            .iter()
            .map(|work| LEAST_WORK + work)
            .sum()
    }

    /// The bytes of a stage of the inverse transform, beside the data.
    pub(super) fn memory_of(&self, stage: &Stage) -> f64 {
        match *stage {
            Stage::Snapshot(number) => {
                let stored = self.case.stored().n + 1;
                cost::snapshot_memory(&self.problem, self.case.times.all()[number], stored)
            }
            Stage::Series(_) => cost::series_memory(&self.problem),
        }
    }

    /// The bytes that the inverse stages may share. The two largest can always run together.
    pub(super) fn room_for(&self, stages: &[Stage]) -> f64 {
        let sizes = stages.iter().map(|stage| self.memory_of(stage));
        let left_by_the_forward =
            cost::forward_memory(&self.problem) - cost::data_memory(&self.problem);
        left_by_the_forward.max(sum_of_largest(sizes, 2))
    }

    pub(super) fn unit(&self) -> Unit {
        let Self { case, problem, .. } = self;
        let stages = stages::inverse_stages(case, problem);
        let series = stages::series_times(case).len();
        Unit {
            seconds: SECONDS_PER_WORK * self.work(),
            memory: LEAST_MEMORY + cost::data_memory(problem) + self.room_for(&stages),
            output: output::bytes(case.stored().n + 1, &case.times) + case.bytes(series),
            checkpoint: cost::levels_memory(problem),
        }
    }
}
