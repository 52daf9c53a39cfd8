//! The state from which steps start, for a corner, an open curve and an outline.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::limits;
use super::problem::{CornerProblem, Ends, Placement, Problem};
use super::stepping::{StepControl, Stepping};
use crate::flow::corner::{Corner, Datum, DiscretisedCorner, Resolution};
use crate::flow::fourier::{Angle, Grid, fast_size};
use crate::flow::open::OpenCurve;
use crate::flow::outline::Shape;
use crate::numeric::Error;

/// Fixed steps have no tolerance, so their grid resolves the solution to this.
const FIXED_STEP_LEVEL: f64 = 1e-9;

/// An outline's stored grid is this much finer than resolves it to `FIXED_STEP_LEVEL`, since its
/// spectrum widens as it moves. It has at least the second number of points, for figures.
const OUTLINE_GRID_MARGIN: f64 = 1.25;
const LEAST_OUTLINE_GRID: f64 = 128.0;

/// The margin for a rounded polygon. A teardrop, a thin triangle and a wing section were measured
/// to hold the default tolerance with 2.5 to 3.2.
const BAND_LIMITED_GRID_MARGIN: f64 = 4.0;

/// A given grid is refused if it cuts an outline's modes above this, or above ten tolerances.
const OUTLINE_DATUM_LEVEL: f64 = 1e-3;
const OUTLINE_DATUM_TOLERANCES: f64 = 10.0;

/// An outline starts with its tail at this share of the level allowed, so that it can grow.
const OUTLINE_TAIL_HEADROOM: f64 = 0.1;

/// A working grid has at least this many points for each turn of the tangent, and once more.
const POINTS_PER_TURN: f64 = 16.0;

/// The grid that the steps are taken on.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum WorkingGrid {
    /// The one on which the fields are stored.
    Fixed,
    /// One of its own, which follows the solution.
    Adaptive,
}

pub struct InitialState {
    pub(super) problem: Problem,
    pub(super) angle: Angle,
    /// z at s = 0.
    pub(super) origin: Complex64,
    pub(super) working_grid: WorkingGrid,
    /// Whether the spectrum is cut off, as a rounded polygon's is.
    pub(super) is_band_limited: bool,
    /// Where the fields are stored.
    pub grid: Grid,
}

/// A corner, with the choices that matter only to steps.
#[derive(Clone, Copy)]
pub struct CornerSteps {
    pub discretised: DiscretisedCorner,
    pub(super) working_grid: WorkingGrid,
    control: StepControl,
    pin: bool,
    placement: Placement,
}

impl CornerSteps {
    /// With `pin`, θ is held at the left end after each step, as in the paper.
    pub fn new(
        corner: Corner,
        t_end: f64,
        control: StepControl,
        pin: bool,
        placement: Placement,
    ) -> Result<Self, Error> {
        let (working_grid, level) = match control {
            StepControl::Tolerance(tolerance) if corner.is_free_of_its_grid() && !pin => (
                WorkingGrid::Adaptive,
                DiscretisedCorner::storage_level(tolerance),
            ),
            StepControl::Tolerance(tolerance) => {
                (WorkingGrid::Fixed, limits::fixed_grid_level(tolerance))
            }
            StepControl::Fixed(_) => (WorkingGrid::Fixed, FIXED_STEP_LEVEL),
        };
        let discretised = DiscretisedCorner::new(corner, t_end, level)?;
        Ok(Self {
            discretised,
            working_grid,
            control,
            pin,
            placement,
        })
    }

    pub fn is_pinned(&self) -> bool {
        self.pin
    }

    /// The spectral tail at which its working grid grows.
    pub(super) fn tail_level(&self) -> f64 {
        limits::tail_level(
            self.control.tolerance(),
            self.discretised.scales.sensitivity(),
        )
    }

    pub fn datum(&self) -> Result<Datum, Error> {
        self.discretised.datum(match self.working_grid {
            WorkingGrid::Fixed => Resolution::OnTheGrid,
            WorkingGrid::Adaptive => Resolution::Within(self.tail_level()),
        })
    }

    /// The problem that it poses, given its datum's θ⁻.
    pub(super) fn problem(&self, theta_minus: f64) -> CornerProblem {
        let corner = self.discretised.corner;
        CornerProblem {
            asinh_kappa: corner.asinh_kappa,
            scales: self.discretised.scales,
            ends: if corner.closed {
                Ends::Closed
            } else {
                Ends::Open(self.placement)
            },
            is_smooth: corner.join.is_smooth() && !self.pin,
            pin: self.pin.then_some(theta_minus),
        }
    }

    pub fn initial_state(&self, datum: Datum) -> InitialState {
        InitialState {
            problem: Problem::Corner(self.problem(datum.theta_minus)),
            angle: datum.angle,
            origin: self.discretised.scales.origin,
            working_grid: self.working_grid,
            is_band_limited: false,
            grid: datum.grid,
        }
    }
}

impl InitialState {
    /// A smooth open curve on a `grid` that holds its waves.
    pub fn of_open_curve(curve: &OpenCurve, grid: Grid, stepping: &Stepping) -> Self {
        let theta = curve.theta(&grid.nodes()[..grid.n]);
        let turning = -curve.theta(&[f64::NEG_INFINITY])[0];
        let extent = curve.extent(stepping.times.end());
        Self {
            problem: Problem::Open { extent },
            angle: Angle::from_values(theta, grid.first, grid.length(), turning),
            origin: Complex64::ZERO,
            working_grid: match stepping.control {
                StepControl::Tolerance(_) => WorkingGrid::Adaptive,
                StepControl::Fixed(_) => WorkingGrid::Fixed,
            },
            is_band_limited: true,
            grid,
        }
    }

    /// With `n`, the steps use just that many points.
    pub fn of_outline(
        shape: &Shape,
        n: Option<usize>,
        control: StepControl,
    ) -> Result<Self, Error> {
        let grid = outline_grid(shape, n, control)?;
        let problem = Problem::Outline;
        let (working_grid, working_n) = match (n, control) {
            // A spectrum that was cut off widens at once, before the grid could follow.
            (None, StepControl::Tolerance(_)) if shape.is_band_limited => {
                (WorkingGrid::Adaptive, grid.n)
            }
            (None, StepControl::Tolerance(tolerance)) => {
                let level = OUTLINE_TAIL_HEADROOM * problem.tail_level(tolerance);
                let turns = 1 + shape.turning_number().abs();
                let fewest = fast_size(POINTS_PER_TURN * turns as f64);
                (
                    WorkingGrid::Adaptive,
                    shape.angle.size_for(level).max(fewest),
                )
            }
            _ => (WorkingGrid::Fixed, grid.n),
        };
        Ok(Self {
            problem,
            angle: shape.angle.resized(working_n),
            origin: shape.origin,
            is_band_limited: shape.is_band_limited,
            working_grid,
            grid,
        })
    }
}

/// The grid of an outline's fields. A given `n` must hold the curve. Otherwise the grid depends on
/// the curve alone, so that runs at different tolerances can be subtracted.
fn outline_grid(shape: &Shape, n: Option<usize>, control: StepControl) -> Result<Grid, Error> {
    let tolerance = control.tolerance();
    let level = (OUTLINE_DATUM_TOLERANCES * tolerance).max(OUTLINE_DATUM_LEVEL);
    let turns = shape.turning_number().unsigned_abs() as usize;
    let least = 2 * (shape.angle.highest_mode(level) + 1 + turns);
    let n = match n {
        Some(n) if n < least => {
            let enough = shape.angle.size_for(limits::tail_level(tolerance, 1.0));
            let message =
                format!("n = {n} cannot hold this curve; use `n` of {enough}, or leave it out");
            return Err(Error::new("n", message));
        }
        Some(n) => n,
        None => {
            let resolving = shape.angle.size_for(FIXED_STEP_LEVEL) as f64;
            let margin = match shape.is_band_limited {
                true => BAND_LIMITED_GRID_MARGIN,
                false => OUTLINE_GRID_MARGIN,
            };
            fast_size((margin * resolving).max(LEAST_OUTLINE_GRID))
        }
    };
    Ok(Grid::periodic(n, shape.length()))
}
