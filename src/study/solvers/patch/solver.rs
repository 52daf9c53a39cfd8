//! Running a patch's case, with checkpoints: first the patch, and then the model through its times.

use std::sync::Arc;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::curve::PatchCurve;
use super::pilots::Pilots;
use super::results::PatchResults;
use super::settings::{Clock, PatchSettings};
use crate::flow::patch::{CheckedRun, Limit, PatchCost, PatchProblem};
use crate::flow::steps::{CostEstimate, Evolution};
use crate::numeric::Error;
use crate::readable::significant;
use crate::schema::patch::attribute::MAX_NODES;
use crate::study::cases::{CaseHost, Solver};
use crate::work::{Data, Outcome, Unit};

pub const PREVIEW_TITLES: &[&str] = &["first nodes", "most nodes", "steps"];

/// More steps than this would take years on any curve.
const MOST_STEPS: f64 = 1e11;

/// Bytes for each node: of the two runs with their stages and surveys, of a snapshot that is held and
/// copied into a checkpoint, and of a snapshot's six stored fields.
const WORKING_BYTES: f64 = 900.0;
const HELD_BYTES: f64 = 80.0;
const STORED_BYTES: f64 = 48.0;
/// The model's three stored fields, for each of its points.
const STORED_MODEL_BYTES: f64 = 24.0;
/// The series and attributes, about.
const SERIES_BYTES: f64 = 6e4;
/// Making and storing a snapshot, for each node, and measuring its distance to the model. Fitted.
const SNAPSHOT_SECONDS: f64 = 1e-6;
const DISTANCE_SECONDS: f64 = 5e-6;

pub struct PatchSolver {
    curve: Arc<PatchCurve>,
    settings: PatchSettings,
    cost: PatchCost,
    model_cost: Option<CostEstimate>,
}

/// A checkpoint. To change it, add a variant.
#[derive(Serialize, Deserialize)]
enum StoredPatchCase {
    Version1 {
        seconds: f64,
        #[serde(with = "serde_bytes")]
        patch: Vec<u8>,
        /// Empty until the patch has ended.
        #[serde(with = "serde_bytes")]
        model: Vec<u8>,
    },
}

/// How far a case has come.
struct CaseProgress {
    seconds: f64,
    run: CheckedRun,
    model: Option<Evolution>,
}

impl CaseProgress {
    fn save(&self) -> Vec<u8> {
        let stored = StoredPatchCase::Version1 {
            seconds: self.seconds,
            patch: self.run.save(),
            model: self.model.as_ref().map_or(Vec::new(), Evolution::save),
        };
        postcard::to_stdvec(&stored).expect("a vector has room")
    }

    fn restore(bytes: &[u8]) -> Option<Self> {
        let StoredPatchCase::Version1 {
            seconds,
            patch,
            model,
        } = postcard::from_bytes(bytes).ok()?;
        Some(Self {
            seconds,
            run: CheckedRun::restore(&patch)?,
            model: if model.is_empty() {
                None
            } else {
                Some(Evolution::restore(&model, None)?)
            },
        })
    }
}

impl PatchSolver {
    pub fn new(
        curve: Arc<PatchCurve>,
        settings: PatchSettings,
        pilots: &mut Pilots,
    ) -> Result<Self, Error> {
        let times = &settings.times;
        let end = curve.equation(&settings).rate * (times.end() - times.start());
        let pilot = pilots.get(&curve, settings.screening, end);
        let mut cost = pilot.estimate(
            settings.screening,
            end.abs(),
            settings.tolerance,
            settings.max_nodes,
        );
        cost.allow_for_snapshots(settings.screening, times.all().len());
        if cost.steps > MOST_STEPS || !end.is_finite() {
            let message =
                format!("a case would take more than {MOST_STEPS:e} steps; use a shorter run");
            return Err(Error::new("t_end", message));
        }
        let mut model_cost = None;
        if settings.clock == Clock::Model {
            let (start, stepping) = curve.model(times.all(), settings.tolerance)?;
            let cost = CostEstimate::of_outline(&start, &stepping);
            if cost.steps > MOST_STEPS {
                let message = format!(
                    "the model would take more than {MOST_STEPS:e} steps; use a shorter run"
                );
                return Err(Error::new("t_end", message));
            }
            model_cost = Some(cost);
        }
        Ok(Self {
            curve,
            settings,
            cost,
            model_cost,
        })
    }

    fn problem(&self) -> PatchProblem {
        PatchProblem {
            datum: self.curve.edge.contour.clone(),
            equation: self.curve.equation(&self.settings),
            times: self.settings.times.all().to_vec(),
            tolerance: self.settings.tolerance,
            max_nodes: self.settings.max_nodes,
        }
    }

    fn begin(&self, problem: &PatchProblem) -> Result<CaseProgress, Error> {
        let began = Instant::now();
        let run = CheckedRun::new(problem).map_err(|limit| match limit {
            Limit::Nodes => {
                let message = format!(
                    "the curve needs more than max_nodes = {} at the start; raise `max_nodes` or \
                     `tolerance`",
                    problem.max_nodes
                );
                Error::new(MAX_NODES, message)
            }
            Limit::Precision => {
                let message = format!(
                    "double precision cannot hold this curve to tolerance = {:e}; use a larger \
                     `tolerance`",
                    problem.tolerance
                );
                Error::new("tolerance", message)
            }
        })?;
        Ok(CaseProgress {
            seconds: began.elapsed().as_secs_f64(),
            run,
            model: None,
        })
    }

    fn results<'a>(&'a self, run: &'a CheckedRun) -> PatchResults<'a> {
        PatchResults {
            curve: &self.curve,
            settings: &self.settings,
            run,
        }
    }

    /// The model's share of the work.
    fn model_share(&self) -> f64 {
        let model = self.model_cost.as_ref().map_or(0.0, |cost| cost.seconds);
        model / (model + self.cost.seconds)
    }

    fn run_patch(
        &self,
        problem: &PatchProblem,
        progress: &mut CaseProgress,
        case: &mut CaseHost,
    ) -> Outcome {
        let times = &self.settings.times;
        while !progress.run.is_finished(problem) {
            let began = Instant::now();
            progress.run.advance(problem, case.host.threads());
            progress.seconds += began.elapsed().as_secs_f64();
            let passed = (progress.run.verified.t - times.start()).abs() / times.span();
            if !case
                .host
                .carry_on(passed * (1.0 - self.model_share()), &|| progress.save())
            {
                return Outcome::Stopped;
            }
        }
        Outcome::Done
    }

    /// Runs the model through the times of the patch's series, and emits the snapshots of both.
    fn run_model(
        &self,
        progress: &mut CaseProgress,
        case: &mut CaseHost,
    ) -> Result<Outcome, Error> {
        loop {
            let results = self.results(&progress.run);
            let Some(model) = &mut progress.model else {
                let times: Vec<f64> = progress.run.series.iter().map(|sample| sample.t).collect();
                let (start, stepping) = self.curve.model(&times, self.settings.tolerance)?;
                results.emit_layout(Some(start.grid), case);
                progress.model = Some(Evolution::new(start, stepping)?);
                continue;
            };
            if let Some((sample, fields)) = model.take_snapshot() {
                results.emit_model(sample, &fields, case);
            }
            if model.is_finished() {
                return Ok(Outcome::Done);
            }
            let began = Instant::now();
            model.use_threads(case.host.threads());
            model.step()?;
            progress.seconds += began.elapsed().as_secs_f64();
            let fraction = 1.0 - self.model_share() * (1.0 - model.fraction());
            if !case.host.carry_on(fraction, &|| progress.save()) {
                return Ok(Outcome::Stopped);
            }
        }
    }
}

impl Solver for PatchSolver {
    fn name(&self) -> &'static str {
        "contour dynamics"
    }

    fn identity(&self) -> String {
        let PatchSettings {
            vorticity,
            screening,
            clock,
            tolerance,
            max_nodes,
            ..
        } = self.settings;
        format!(
            "patch, vorticity {vorticity:e}, screening {screening:e}, clock {}, tolerance \
             {tolerance:e}, max_nodes {max_nodes}",
            clock.name()
        )
    }

    fn units(&self) -> Vec<Unit> {
        let snapshots = self.settings.times.all().len() as f64;
        let nodes = self.cost.most_nodes;
        let mut unit = Unit {
            seconds: self.cost.seconds + SNAPSHOT_SECONDS * snapshots * nodes,
            memory: nodes * (WORKING_BYTES + HELD_BYTES * snapshots),
            output: SERIES_BYTES + STORED_BYTES * snapshots * nodes,
            resumable: true,
        };
        if let Some(model) = &self.model_cost {
            let points = model.stored_n as f64;
            unit.seconds += model.seconds + DISTANCE_SECONDS * snapshots * (nodes + points);
            unit.memory += model.memory;
            unit.output += STORED_MODEL_BYTES * snapshots * points;
        }
        vec![unit]
    }

    fn planned(&self) -> Vec<Data> {
        Vec::new()
    }

    fn preview(&self) -> Vec<String> {
        let PatchCost {
            first_nodes,
            most_nodes,
            steps,
            ..
        } = self.cost;
        Vec::from([first_nodes, most_nodes, steps].map(|count| significant(count.ceil(), 2)))
    }

    fn note(&self) -> Option<String> {
        let may_stop = self.cost.most_nodes >= self.settings.max_nodes as f64;
        may_stop.then(|| {
            format!(
                "it will probably stop early, at max_nodes = {}",
                self.settings.max_nodes
            )
        })
    }

    fn memory_key(&self) -> &'static str {
        MAX_NODES
    }

    fn run(&self, _unit: usize, case: &mut CaseHost) -> Result<Outcome, Error> {
        let unreadable = || {
            Error::new(
                "kind",
                "its checkpoint cannot be read; run again to restart it",
            )
        };
        let problem = self.problem();
        let mut progress = match case.host.take_checkpoint() {
            Some(saved) => CaseProgress::restore(&saved).ok_or_else(unreadable)?,
            None => self.begin(&problem)?,
        };
        if self.run_patch(&problem, &mut progress, case) == Outcome::Stopped {
            return Ok(Outcome::Stopped);
        }
        if self.settings.clock == Clock::Patch {
            let results = self.results(&progress.run);
            results.emit_layout(None, case);
            for number in 0..progress.run.snapshots.len() {
                results.emit_snapshot(number, None, case);
            }
        } else if self.run_model(&mut progress, case)? == Outcome::Stopped {
            return Ok(Outcome::Stopped);
        }
        let model_warnings = progress
            .model
            .as_ref()
            .map_or(Vec::new(), Evolution::warnings);
        self.results(&progress.run)
            .emit_row(progress.seconds, &model_warnings, case);
        Ok(Outcome::Done)
    }
}
