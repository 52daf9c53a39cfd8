//! What a run will take.
//!
//! Whether and when filaments grow cannot be read off the datum. So a pilot run at a loose accuracy
//! goes a short way, and its nodes and steps are scaled to the tolerance and carried on to the end.
//! The factors marked as fitted come from timed runs of random ellipses, outlines and corners.

use super::checked::{TIGHTENING, first_accuracy};
use super::contour::{Contour, Geometry};
use super::edge::Edge;
use super::integrator::{Integrator, PatchProblem};
use super::motion::Equation;
use super::runge_kutta::STABLE_TURN;

const PILOT_ACCURACY: f64 = 1e-5;
/// The pilot ends after this many steps, or after work that is estimated at this many seconds.
const PILOT_STEPS: usize = 60;
const PILOT_SECONDS: f64 = 0.06;
/// The seconds of a step for each node, with all that goes with it, on one core with AVX-512. Fitted.
const EULER_SECONDS: f64 = 5e-6;
const SCREENED_SECONDS: f64 = 22e-6;
/// The seconds that the stretching takes to pass one node, for each node. Fitted.
const PASSING_SECONDS: f64 = 8e-8;
/// The nodes go like the digits of accuracy to this power. Fitted.
const NODES_POWER: f64 = 0.7;
/// Where the nodes move along the normal, short waves that the pilot does not see spread over the
/// curve. The nodes then go like the digits themselves, times this. Fitted.
const DISPERSION: f64 = 1.1;
/// Filaments amplify errors, so the runs are tightened and start again. Fitted.
const RESTARTS: f64 = 2.5;
/// The steps go like the accuracy to this power: less than the method's 1/8, as the pilot's steps
/// are often held by something else. Fitted.
const STEPS_POWER: f64 = -0.09;
/// A run has at most about this many times the pilot's nodes, at any one place.
const MOST_REFINEMENT: f64 = 2.0;
/// The work of the coarse and fine runs together, over that of the fine one.
const BOTH_RUNS: f64 = 1.5;
/// Where stability sets the steps, they shorten as waves gather into sharper crests. Fitted.
const GATHERING: f64 = 1.8;
/// A pilot whose nodes grow by more than this is growing filaments.
const FILAMENT_GROWTH: f64 = 1.5;
/// The seconds that a case takes to set up, for each node of its datum. Fitted.
const SETUP_SECONDS: f64 = 8e-6;

#[derive(Clone, Copy)]
struct PilotStep {
    /// |ωt| at its end.
    t: f64,
    nodes: f64,
    least_spacing: f64,
}

/// The first steps of a run at a loose accuracy, in the time |ωt|.
pub struct Pilot {
    steps: Vec<PilotStep>,
    datum_nodes: usize,
}

#[derive(Clone, Copy)]
pub struct PatchCost {
    pub first_nodes: f64,
    pub most_nodes: f64,
    pub steps: f64,
    pub seconds: f64,
}

fn seconds_of_a_node(screening: f64) -> f64 {
    if screening.is_finite() {
        SCREENED_SECONDS
    } else {
        EULER_SECONDS
    }
}

impl PatchCost {
    /// Each snapshot ends a step of the coarse run, and two of the fine one. So does the short first
    /// step.
    pub fn allow_for_snapshots(&mut self, screening: f64, count: usize) {
        let more = (3.0 * count as f64 - self.steps).max(0.0);
        self.steps += more;
        self.seconds +=
            more * (self.first_nodes * self.most_nodes).sqrt() * seconds_of_a_node(screening);
    }
}

impl Pilot {
    /// It goes no further than about ωt = `end`.
    pub fn run(edge: &Edge, screening: f64, end: f64) -> Self {
        let datum = edge.contour.clone();
        let datum_nodes = datum.nodes();
        let problem = PatchProblem {
            datum,
            equation: Equation {
                screening,
                rate: end.signum(),
            },
            times: vec![0.0],
            tolerance: PILOT_ACCURACY,
            max_nodes: 4 * datum_nodes,
        };
        let record = |t: f64, contour: &Contour| PilotStep {
            t,
            nodes: contour.nodes() as f64,
            least_spacing: Geometry::of(&contour.z).least_spacing(),
        };
        let Ok(mut run) = Integrator::new(&problem, PILOT_ACCURACY) else {
            let steps = vec![record(0.0, &problem.datum)];
            return Self { steps, datum_nodes };
        };
        let mut steps = vec![record(0.0, &run.contour)];
        let mut work = steps[0].nodes;
        // Along the normal, stability alone sets the steps, and they need not be taken to be counted.
        let takes_steps = problem
            .equation
            .nodes_follow_fluid(steps[0].least_spacing / MOST_REFINEMENT);
        let most_work = PILOT_SECONDS / seconds_of_a_node(screening);
        while takes_steps && run.t < end.abs() && steps.len() <= PILOT_STEPS && work < most_work {
            if run.advance(&problem, run.t + run.step, 1).is_err() {
                break;
            }
            steps.push(record(run.t, &run.contour));
            work += run.contour.nodes() as f64;
        }
        Self { steps, datum_nodes }
    }

    /// The cost of a run over `span` of the time |ωt|.
    pub fn estimate(
        &self,
        screening: f64,
        span: f64,
        tolerance: f64,
        max_nodes: usize,
    ) -> PatchCost {
        let equation = Equation {
            screening,
            rate: 1.0,
        };
        let accuracy = TIGHTENING * first_accuracy(tolerance);
        let digits = accuracy.max(f64::EPSILON).ln() / PILOT_ACCURACY.ln();
        let following = digits.powf(NODES_POWER);
        let refinement = match equation.nodes_follow_fluid(self.steps[0].least_spacing / following)
        {
            true => following,
            false => DISPERSION * digits,
        };
        let shortening = (accuracy / PILOT_ACCURACY).powf(STEPS_POWER);
        let mut cost = PatchCost {
            first_nodes: refinement * self.steps[0].nodes,
            most_nodes: refinement * self.steps[0].nodes,
            steps: 0.0,
            seconds: SETUP_SECONDS * self.datum_nodes as f64,
        };
        let mut t = 0.0;
        for (end, pilot_steps) in self.continued() {
            if t >= span || cost.most_nodes > max_nodes as f64 {
                break;
            }
            let duration = end.t.min(span) - t;
            let spacing = end.least_spacing / refinement;
            let turn = duration * equation.fastest_frequency(spacing);
            let stable_steps = GATHERING * turn / STABLE_TURN;
            let accurate_steps = shortening * pilot_steps * duration / (end.t - t);
            let steps = if equation.nodes_follow_fluid(spacing) {
                accurate_steps.max(stable_steps)
            } else {
                stable_steps
            };
            let nodes = refinement * end.nodes;
            let has_filaments = end.nodes > FILAMENT_GROWTH * self.steps[0].nodes;
            let runs = if has_filaments {
                RESTARTS * BOTH_RUNS
            } else {
                BOTH_RUNS
            };
            cost.steps += runs * steps;
            cost.seconds += runs * steps * nodes * seconds_of_a_node(screening);
            if !equation.nodes_follow_fluid(spacing) {
                let passed = duration * 0.5 * screening / spacing;
                cost.seconds += runs * passed * nodes * PASSING_SECONDS;
            }
            cost.most_nodes = cost.most_nodes.max(nodes);
            t = end.t;
        }
        cost.most_nodes = cost.most_nodes.min(max_nodes as f64);
        cost
    }

    /// The pilot's steps, and then ever longer stretches of time at the pace of its second half. Each
    /// comes with the number of the pilot's steps that it stands for.
    fn continued(&self) -> impl Iterator<Item = (PilotStep, f64)> {
        /// Each further stretch is this part of the time so far.
        const STRETCH: f64 = 0.05;
        let middle = self.steps[(self.steps.len() - 1) / 2];
        let last = self.steps[self.steps.len() - 1];
        let half = last.t - middle.t;
        let pace = if half > 0.0 {
            (self.steps.len() / 2) as f64 / half
        } else {
            1.0
        };
        let has_filaments = last.nodes > FILAMENT_GROWTH * self.steps[0].nodes;
        let growth_rate = if has_filaments {
            (last.nodes / middle.nodes).ln().max(0.0) / half
        } else {
            0.0
        };
        let further = move |&(before, _): &(PilotStep, f64)| {
            let duration = (STRETCH * before.t).max(1.0 / pace);
            let step = PilotStep {
                t: before.t + duration,
                nodes: before.nodes * (growth_rate * duration).exp(),
                ..before
            };
            step.t.is_finite().then_some((step, pace * duration))
        };
        let taken = self.steps[1..].iter().map(|&step| (step, 1.0));
        taken.chain(std::iter::successors(Some((last, 0.0)), further).skip(1))
    }
}
