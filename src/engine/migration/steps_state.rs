//! The checkpoints of steps in formats 1 and 2: the seconds, and then a run.
//!
//! Fields go by their position. Where a type of today's has the same fields it stands in, and the
//! fixtures of both formats fail if it changes.

use num_complex::Complex64;
use serde::Deserialize;

use crate::flow::corner::CornerScales;
use crate::flow::fourier::Grid;
use crate::flow::steps::{
    CornerProblem, Diagnostics, Ends, Evolution, Interval, Monitor, Motion, OriginTracker,
    Placement, Problem, RunState, SavedModes, StepControl, StepController, Stepping, TimeSeries,
    WorkingGrid,
};
use crate::schema::evolution::attribute;
use crate::schema::solution::ASINH_KAPPA;
use crate::study::{SolverKind, StepsState, define_core};
use crate::work::{Data, Entries};

/// A run of format 2 is this, a run of format 1, and its `Additions`. One of format 1 starts with
/// its number of snapshots, which is never 0.
const MARK: [u8; 2] = [0, 2];

#[derive(Deserialize)]
struct Run {
    stepping: Stepping,
    grid: Grid,
    window: Grid,
    working_grid: WorkingGrid,
    is_non_smooth: bool,
    pin: Option<f64>,
    scales: Option<Scales>,
    motion: Option<Motion>,
    t: f64,
    interval: Interval,
    trial_step: f64,
    step: f64,
    review_at: f64,
    snapshots_taken: usize,
    series: Series,
    steps: u64,
    origin: OriginTracker,
    largest_n: usize,
    spectral_tail: Monitor,
    leakage: Monitor,
    largest_leak: f64,
    modes: SavedModes,
}

#[derive(Deserialize)]
struct Scales {
    left: f64,
    right: f64,
    width: f64,
    amplitude_squared: f64,
    largest_u: f64,
    u0: f64,
    origin: Complex64,
}

#[derive(Deserialize)]
struct Series {
    t: Vec<f64>,
    k0: Vec<f64>,
    energy: Vec<f64>,
    gap: Vec<f64>,
    area: Vec<f64>,
    centroid: Vec<Complex64>,
}

#[derive(Deserialize)]
struct Additions {
    corner: Option<Corner>,
    _budgets_the_expected_error: bool,
    error_constant: f64,
    stepping_error: f64,
    error_estimate: Vec<f64>,
    core_error: Vec<f64>,
}

#[derive(Deserialize)]
struct Corner {
    asinh_kappa: f64,
    left_tail: f64,
    is_placed_by_its_origin: bool,
}

/// Today's state. It adds the entries that its case is `lacking`, whose attributes `first_piece` gives.
pub fn upgraded(
    state: &[u8],
    first_piece: impl FnOnce() -> Option<Entries>,
    lacking: &mut Entries,
) -> Option<Vec<u8>> {
    let (seconds, run) = state.split_first_chunk()?;
    let evolution = if run.starts_with(&MARK) {
        of_format_2(run)?
    } else {
        let run: Run = postcard::from_bytes(run).ok()?;
        let corner = match run.scales {
            Some(_) => Some(corner_of(&first_piece()?)?),
            None => None,
        };
        lacking.attribute(attribute::SOLVER, SolverKind::Steps.name());
        // The snapshots before this one have no `u_core`.
        if let Some(corner) = &corner {
            define_core(corner.asinh_kappa, lacking);
        }
        let additions = additions_to(&run, corner);
        evolution(run, additions)
    };
    Some(SolverKind::Steps.checkpoint(&StepsState {
        seconds: f64::from_le_bytes(*seconds),
        evolution,
        first_crossing: None,
    }))
}

pub fn of_format_2(bytes: &[u8]) -> Option<Evolution> {
    let (run, additions) = postcard::from_bytes(bytes.strip_prefix(&MARK)?).ok()?;
    Some(evolution(run, additions))
}

fn corner_of(first_piece: &Entries) -> Option<Corner> {
    let Data::Floats(asinh_kappa) = first_piece.value_of(ASINH_KAPPA.name)? else {
        return None;
    };
    Some(Corner {
        asinh_kappa: *asinh_kappa.first()?,
        // Only the spectral join has one, which came with format 2.
        left_tail: 0.0,
        is_placed_by_its_origin: *first_piece.value_of(attribute::METHOD)? == "paper".into(),
    })
}

/// Format 1 kept no `core_error`, so that is NaN up to now. It kept no estimate of its error
/// either: a tolerance stands for that of its steps, and that of fixed steps is unknown.
fn additions_to(run: &Run, corner: Option<Corner>) -> Additions {
    let error = match run.stepping.control {
        StepControl::Tolerance(tolerance) => tolerance,
        StepControl::Fixed(_) => f64::NAN,
    };
    let times = run.series.t.len();
    Additions {
        core_error: corner
            .as_ref()
            .map_or(Vec::new(), |_| vec![f64::NAN; times]),
        corner,
        _budgets_the_expected_error: false,
        error_constant: 0.0,
        stepping_error: error,
        error_estimate: vec![error + run.spectral_tail.largest + run.leakage.largest; times],
    }
}

fn problem(run: &Run, corner: Option<&Corner>) -> Problem {
    let Some((scales, corner)) = run.scales.as_ref().zip(corner) else {
        return Problem::Outline;
    };
    Problem::Corner(CornerProblem {
        asinh_kappa: corner.asinh_kappa,
        scales: CornerScales {
            left: scales.left,
            right: scales.right,
            width: scales.width,
            left_tail: corner.left_tail,
            amplitude_squared: scales.amplitude_squared,
            largest_u: scales.largest_u,
            u0: scales.u0,
            origin: scales.origin,
        },
        ends: match (run.motion, corner.is_placed_by_its_origin) {
            (Some(_), _) => Ends::Closed,
            (None, true) => Ends::Open(Placement::ExactOrigin),
            (None, false) => Ends::Open(Placement::RightEnd),
        },
        is_smooth: !run.is_non_smooth,
        pin: run.pin,
    })
}

fn evolution(run: Run, additions: Additions) -> Evolution {
    let state = RunState {
        problem: problem(&run, additions.corner.as_ref()),
        stepping: run.stepping,
        grid: run.grid,
        window: run.window,
        working_grid: run.working_grid,
        t: run.t,
        interval: run.interval,
        snapshots_taken: run.snapshots_taken,
        controller: StepController {
            trial_step: run.trial_step,
            step: run.step,
            review_at: run.review_at,
            error_constant: additions.error_constant,
        },
        motion: run.motion,
        diagnostics: Diagnostics {
            series: TimeSeries {
                t: run.series.t,
                k0: run.series.k0,
                energy: run.series.energy,
                error_estimate: additions.error_estimate,
                core_error: additions.core_error,
                gap: run.series.gap,
                area: run.series.area,
                centroid: run.series.centroid,
            },
            steps: run.steps,
            origin: run.origin,
            largest_n: run.largest_n,
            stepping_error: additions.stepping_error,
            spectral_tail: run.spectral_tail,
            leakage: run.leakage,
            largest_leak: run.largest_leak,
        },
    };
    (state, run.modes).into()
}
