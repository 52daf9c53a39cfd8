//! Running the snapshots of an open curve in turn.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use crate::flow::OutputTimes;
use crate::flow::corner::Core;
use crate::flow::fourier::geometry::Fields;
use crate::flow::fourier::{Grid, LARGEST_N};
use crate::flow::nlft::accuracy::Refusal;
use crate::flow::open::{OpenCurve, OpenProblem, Request, Scattered, Solved, Vertex};
use crate::numeric::{Error, Ranked, extremes, max_abs};
use crate::readable::significant;
use crate::schema::evolution::{ERROR_ESTIMATE, K0, SECONDS, SNAPSHOT_T, STEPS, T, attribute};
use crate::schema::open::{TRUSTED_FROM, TRUSTED_TO};
use crate::study::cases::{CaseHost, Estimate, Solver, SolverKind};
use crate::study::solvers::auto::Attempt;
use crate::study::solvers::output;
use crate::work::{Entries, Outcome, Unit};

const KIND: SolverKind = SolverKind::Residues;

/// The seconds and the bytes that any case takes, and those of one stored node.
/// `scripts/bench scattering open_curves` checks them.
const LEAST: [f64; 2] = [0.02, 16e6];
const STORED_NODE: [f64; 2] = [6e-7, 120.0];

/// What is scattered, and what its case stores besides the fields.
pub trait Subject: Send + Sync {
    /// The choices that the solver's numbers depend on, besides the tolerance.
    fn identity(&self) -> String;

    fn times(&self) -> &OutputTimes;

    fn tolerance(&self) -> f64;

    /// The whole grid, and the `window` on it.
    fn grid(&self) -> (Grid, Option<f64>);

    /// The corners whose cores are compared with their self-similar solutions.
    fn corners(&self) -> Vec<(Vertex, Core)>;

    /// A curve that takes about as much work, and is quick to make.
    fn like_its_curve(&self) -> OpenCurve;

    /// The curve, and the attributes and definitions that either solver gives its case.
    fn begin(&self, entries: &mut Entries) -> Result<OpenCurve, Error>;

    /// The bytes of all but the fields.
    fn bytes(&self) -> f64;

    /// The error that the datum itself has, relative to max |k|.
    fn datum_error(&self) -> f64 {
        0.0
    }

    /// Takes the rescaled core of a corner at the snapshot `number`.
    fn emit_profile(&self, _number: usize, _profile: Vec<f64>, _: &Fields, _case: &mut CaseHost) {}

    /// Emits its series, after `t`, and its scattering data. Returns any warning.
    fn conclude(
        &self,
        measured: &[Measurement],
        data: &Scattered,
        case: &mut CaseHost,
    ) -> Option<String>;
}

/// What one snapshot measured.
#[derive(Clone, Serialize, Deserialize)]
pub struct Measurement {
    k0: f64,
    /// Of the stored nodes.
    pub energy: f64,
    /// One for each corner.
    pub core_errors: Vec<f64>,
    /// The first and the last node that are stored, or NaN if none is.
    trusted: [f64; 2],
    error: f64,
}

/// All that a case holds between two snapshots, but for its data, which are quick to make again.
#[derive(Clone, Default, Serialize, Deserialize)]
struct OpenState {
    seconds: f64,
    measured: Vec<Measurement>,
}

pub struct OpenSolver<S> {
    subject: S,
    /// Its seconds and its bytes.
    cost: [f64; 2],
}

/// s = 0, and then the core of each corner.
fn points(corners: &[(Vertex, Core)], t: f64) -> Vec<f64> {
    let cores = corners
        .iter()
        .flat_map(|(at, core)| core.points(t).map(|s| at.place + s));
    [0.0].into_iter().chain(cores).collect()
}

fn stored_grid(subject: &impl Subject) -> Grid {
    let (grid, window) = subject.grid();
    grid.within(window)
}

fn problem(subject: &impl Subject, curve: OpenCurve) -> OpenProblem {
    let times = subject.times();
    let corners = subject.corners();
    let request = |&t: &f64| Request {
        t: t - times.start(),
        span: extremes(points(&corners, t)),
    };
    OpenProblem {
        curve,
        tolerance: subject.tolerance(),
        grid: stored_grid(subject),
        requests: times.all().iter().map(request).collect(),
    }
}

impl<S: Subject> OpenSolver<S> {
    pub fn new(subject: S) -> Result<Self, Error> {
        let cost = problem(&subject, subject.like_its_curve()).cost();
        let cost = cost.filter(|_| stored_grid(&subject).n <= LARGEST_N);
        let message = "the waves are too many to scatter, since the curve is so long or so sharp, or \
                       a time is so near its start; use a smaller `window`, or later times";
        let cost = cost.ok_or_else(|| Error::new("window", message))?;
        Ok(Self { subject, cost })
    }

    /// Runs the case. With `must_be_whole`, it is declined at the first snapshot that is not.
    fn scatter(
        &self,
        case: &mut CaseHost,
        must_be_whole: bool,
    ) -> Result<Result<Outcome, Refusal>, Error> {
        let mut state: OpenState = case.resume(KIND).unwrap_or_default();
        let began = (Instant::now(), state.seconds);
        let mut entries = case.entries();
        let begin = || self.subject.begin(&mut entries);
        let curve = case.host.threads().run(begin)?;
        if state.measured.is_empty() {
            case.host.emit(entries);
        }
        let problem = problem(&self.subject, curve);
        let data = match case.host.threads().run(|| problem.scatter()) {
            Ok(data) => data,
            Err(refusal) => return Ok(Err(refusal)),
        };
        let corners = self.subject.corners();
        let times = self.subject.times().all();
        for (number, &t) in times.iter().enumerate().skip(state.measured.len()) {
            let fraction = number as f64 / times.len() as f64;
            if number > 0 && !case.begin_stage(KIND, fraction, state.clone()) {
                return Ok(Ok(Outcome::Stopped));
            }
            let solve = || problem.solve(&data, number, &points(&corners, t));
            let solved = match case.host.threads().run(solve) {
                Ok(solved) if must_be_whole && solved.fields.k.iter().any(|k| k.is_nan()) => {
                    return Ok(Err(Refusal::PastAPole { t }));
                }
                Ok(solved) => solved,
                Err(refusal) => return Ok(Err(refusal)),
            };
            state
                .measured
                .push(self.emit_snapshot(number, &solved, &corners, case));
            state.seconds = began.1 + began.0.elapsed().as_secs_f64();
        }
        self.conclude(&state, &data, case);
        Ok(Ok(Outcome::Done))
    }

    fn emit_snapshot(
        &self,
        number: usize,
        solved: &Solved,
        corners: &[(Vertex, Core)],
        case: &mut CaseHost,
    ) -> Measurement {
        let fields = &solved.fields;
        let grid = stored_grid(&self.subject);
        output::emit_fields(case, number, fields, 0..fields.k.len());
        let first = fields.k.iter().position(|k| !k.is_nan());
        let last = fields.k.iter().rposition(|k| !k.is_nan());
        let trusted = first
            .zip(last)
            .map_or(0..0, |(first, last)| first..last + 1);
        output::emit_crossing(case, number, &fields.z[trusted], false);

        let t = self.subject.times().all()[number];
        let mut core_errors = Vec::new();
        for ((corner, core), k) in corners
            .iter()
            .zip(solved.at_points[1..].chunks(Core::POINTS))
        {
            let profile = core.profile(t, k.iter().copied());
            core_errors.push(if corner.angle == 0.0 {
                f64::NAN
            } else {
                core.error(&profile)
            });
            self.subject.emit_profile(number, profile, fields, case);
        }
        Measurement {
            k0: solved.at_points[0],
            energy: grid.ds * fields.k.iter().map(|k| k * k).sum::<f64>(),
            core_errors,
            trusted: [first, last].map(|node| node.map_or(f64::NAN, |node| grid.s(node))),
            error: solved.error,
        }
    }

    fn conclude(&self, state: &OpenState, data: &Scattered, case: &mut CaseHost) {
        let column = |of: fn(&Measurement) -> f64| state.measured.iter().map(of);
        let mut entries = case.entries();
        entries.attribute(attribute::SOLVER, KIND.name());
        entries.attribute(attribute::STEPPER, output::NO_STEPPER);
        entries.attribute(attribute::TOLERANCE, self.subject.tolerance());
        TRUSTED_FROM.write(&mut entries, SNAPSHOT_T, column(|it| it.trusted[0]));
        TRUSTED_TO.write(&mut entries, SNAPSHOT_T, column(|it| it.trusted[1]));
        T.write(&mut entries, T, self.subject.times().all().to_vec());
        K0.write(&mut entries, T, column(|it| it.k0));
        entries.group("");
        let error = max_abs(column(|it| it.error)) + self.subject.datum_error();
        STEPS.write_at(&mut entries, case.row, 0_i64);
        SECONDS.write_at(&mut entries, case.row, state.seconds);
        ERROR_ESTIMATE.write_at(&mut entries, case.row, error);
        case.host.emit(entries);

        let threads = case.host.threads();
        let of_subject = threads.run(|| self.subject.conclude(&state.measured, data, case));
        let lost = self.lost_part(&state.measured);
        case.emit_warnings(&Vec::from_iter(lost.into_iter().chain(of_subject)));
    }

    /// The warning about the snapshot that keeps the least of the window, if one lacks any of it.
    fn lost_part(&self, measured: &[Measurement]) -> Option<String> {
        let grid = stored_grid(&self.subject);
        let kept = |it: &Measurement| (it.trusted[1] - it.trusted[0]).max(-1.0);
        let snapshots = measured.iter().zip(self.subject.times().all());
        let cut_short = snapshots.filter(|(it, _)| it.trusted != [grid.s(0), grid.s(grid.n)]);
        let (worst, &t) = cut_short.least_by(|(it, _)| kept(it))?;
        let [from, to] = worst.trusted.map(|s| significant(s, 4));
        let part = match worst.trusted[0].is_nan() {
            true => "none of the window".into(),
            false => format!("only {from} ≤ s ≤ {to}"),
        };
        Some(format!(
            "at t = {}, {part} is shown to be accurate, as peeling loses digits past a \
             pole, and the rest is NaN; `trusted_from` and `trusted_to` give each snapshot's part, \
             which a larger `tolerance` lengthens",
            significant(t, 6)
        ))
    }
}

impl<S: Subject> Attempt for OpenSolver<S> {
    fn attempt(&self, case: &mut CaseHost) -> Result<Result<Outcome, Refusal>, Error> {
        self.scatter(case, true)
    }

    fn expects_certificate(&self) -> bool {
        true
    }
}

impl<S: Subject> Solver for OpenSolver<S> {
    fn identity(&self) -> String {
        let tolerance = self.subject.tolerance();
        let subject = self.subject.identity();
        format!("residues, tolerance {tolerance:e}, {subject}")
    }

    fn estimate(&self) -> Result<Estimate, Error> {
        let (grid, _) = self.subject.grid();
        let times = self.subject.times();
        let nodes = stored_grid(&self.subject).n + 1;
        let stored = (nodes * times.all().len()) as f64;
        Ok(Estimate {
            unit: Unit {
                seconds: LEAST[0] + self.cost[0] + STORED_NODE[0] * stored,
                memory: LEAST[1] + self.cost[1] + STORED_NODE[1] * nodes as f64,
                output: output::bytes(nodes, times) + self.subject.bytes(),
                checkpoint: 0.0,
            },
            solver: KIND,
            planned: output::planned(grid),
            cells: output::cells(grid, 0.0),
            note: None,
            memory_key: "window",
        })
    }

    /// It did not exist when the rule of `auto` counted stages.
    fn stages(&self) -> usize {
        0
    }

    fn run(&self, case: &mut CaseHost) -> Result<Outcome, Error> {
        self.scatter(case, false)?.map_err(|refusal| {
            let remedy =
                "change the curve a little, or use `solver = \"steps\"` if it has no corners";
            Error::new("solver", format!("{refusal}; {remedy}"))
        })
    }
}
