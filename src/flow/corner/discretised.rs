//! The grid that holds a corner from t = 1 to the end of its run. Fields are stored on it,
//! whichever solver runs.

use std::f64::consts::PI;

use super::definition::{CBRT_3, Corner, GridChoice};
use super::loops::Loop;
use super::scales::CornerScales;
use crate::flow::fourier::{Grid, LARGEST_N, RESOLVED_SHARE, fast_size};
use crate::numeric::Error;
use crate::painleve::self_intersection_threshold;

/// The share of the wavenumbers that the paper's filter changes by less than 1e-5 or so.
const UNFILTERED_SHARE: f64 = 0.71;

/// A grid is refused unless it holds the datum to this relative size.
const DATUM_LEVEL: f64 = 1e-3;

/// A chosen spacing is this much finer than the coarsest allowed, so that it is never refused.
const SPACING_MARGIN: f64 = 1.001;

/// A domain is this much longer than the solution, so that rounding to nodes cuts nothing off.
const SPAN_MARGIN: f64 = 1.002;

/// The paper's domains are at least this many times as long as its datum, which ends at this x.
const PAPER_SPAN: f64 = 1.5;
const PAPER_RIGHT_END: f64 = 20.0;

/// With the exponential joint, the left takes this share of the spare nodes, and at most this
/// share of all. Chosen to give the left ends of the paper's three experiments.
const LEFT_SHARE_OF_SPARE: f64 = 0.75;
const LEFT_SHARE_OF_ALL: f64 = 0.25;

/// A given domain may stop this far short of `right`, where the datum is still below rounding.
const RIGHT_SLACK: f64 = 3.0;

/// No grid is made finer than it takes to resolve the solution to this.
const ROUNDING_LEVEL: f64 = 1e-16;

/// Tolerances up to the first number share one grid, which resolves the fields to the second, so
/// that their runs can be subtracted.
const SHARED_GRID_TOLERANCE: f64 = 1e-4;
const SHARED_GRID_LEVEL: f64 = 1e-5;

/// Keeps an absurd request from overflowing, so that it can be refused by its size.
const MOST_WANTED: f64 = 1e15;

/// A corner with its grid.
#[derive(Clone, Copy, Debug)]
pub struct DiscretisedCorner {
    pub corner: Corner,
    pub scales: CornerScales,
    /// The open curve's grid.
    pub grid: Grid,
}

impl DiscretisedCorner {
    /// The `level` of a grid that only stores fields, which a solver finds on grids of its own.
    pub fn storage_level(tolerance: f64) -> f64 {
        if tolerance > SHARED_GRID_TOLERANCE {
            tolerance
        } else {
            SHARED_GRID_LEVEL
        }
    }

    /// The grid resolves the solution to the relative size `level`, from t = 1 down to `t_end`.
    pub fn new(corner: Corner, t_end: f64, level: f64) -> Result<Self, Error> {
        if corner.closed && corner.asinh_kappa.abs() > self_intersection_threshold() {
            let message = "this corner intersects itself, so no loop closes it into a simple \
                           curve; use `closed = false`, or a solution with |asinh κ| below 3.18";
            return Err(Error::new("closed", message));
        }
        let scales = CornerScales::of(&corner)?;
        let grid = choose_grid(&corner, &scales, t_end, level);
        let discretised = Self {
            corner,
            scales,
            grid,
        };
        discretised.check_spacing()?;
        discretised.check_domain()?;
        Ok(discretised)
    }

    /// Refuses a grid that is too large to hold whole.
    pub fn check_size(&self) -> Result<(), Error> {
        let lengthening = if self.corner.closed {
            Loop::MOST_LENGTHENING
        } else {
            1
        };
        let most = LARGEST_N / lengthening;
        if self.grid.n <= most {
            return Ok(());
        }
        let key = self.corner.choice.size_key();
        let message = format!(
            "this case needs {} grid points, and the limit is {most}; ask for less with `{key}`",
            self.grid.n
        );
        Err(Error::new(key, message))
    }

    /// The highest wavenumber that the grid gives to the solution.
    pub fn usable_band(&self) -> f64 {
        PI * usable_share(&self.corner) / self.grid.ds
    }

    fn check_spacing(&self) -> Result<(), Error> {
        let band = datum_band(&self.corner, &self.scales);
        let widest = PI * usable_share(&self.corner) / band;
        if self.grid.ds <= widest {
            return Ok(());
        }
        let (key, remedy) = match self.corner.choice {
            GridChoice {
                ds: None,
                n: Some(_),
                ..
            } => {
                let enough = (self.grid.length() / widest).ceil();
                ("n", format!("`n` of at least {enough:.0}"))
            }
            _ => ("ds", format!("`ds` below {widest:.4}")),
        };
        let message = format!(
            "ds = {:.4} cannot hold the datum, whose waves at support {} reach wavenumber \
             {band:.1}; use {remedy}",
            self.grid.ds, self.corner.support
        );
        Err(Error::new(key, message))
    }

    fn check_domain(&self) -> Result<(), Error> {
        let Self { grid, scales, .. } = self;
        let from = grid.s(0);
        let to = grid.s(grid.n);
        let left_end = -scales.left - scales.left_tail;
        if from <= left_end + 0.5 * grid.ds && to >= scales.right - RIGHT_SLACK {
            return Ok(());
        }
        let s_a = self.corner.choice.s_a;
        let (key, remedy) = if s_a.is_some() && from > left_end {
            ("s_a", format!("`s_a` below {left_end:.2}"))
        } else {
            let enough = (scales.right - s_a.unwrap_or(left_end)) / grid.ds + 2.0;
            ("n", format!("`n` of at least {enough:.0}"))
        };
        let message = format!(
            "the grid covers s from {from:.2} to {to:.2}, but the datum lies from {left_end:.2} \
             to {:.2}; use {remedy}",
            scales.right
        );
        Err(Error::new(key, message))
    }
}

/// The share of the grid's wavenumbers that carry the solution.
fn usable_share(corner: &Corner) -> f64 {
    if corner.filter {
        UNFILTERED_SHARE
    } else {
        RESOLVED_SHARE
    }
}

/// The wavenumber that any grid must reach to hold the datum.
fn datum_band(corner: &Corner, scales: &CornerScales) -> f64 {
    let waves = if corner.join.is_smooth() {
        scales.free_band(DATUM_LEVEL)
    } else {
        (scales.left / 3.0).sqrt()
    };
    waves.max(scales.soliton_band(DATUM_LEVEL) / CBRT_3)
}

/// Completes what the user fixed of n, ds and s_a.
fn choose_grid(corner: &Corner, scales: &CornerScales, t_end: f64, level: f64) -> Grid {
    let choice = corner.choice;
    let is_smooth = corner.join.is_smooth();
    let [from, to] = if is_smooth {
        scales.extent(1.0, t_end)
    } else {
        [-scales.left, scales.right.max(PAPER_RIGHT_END * CBRT_3)]
    };
    let margin = if is_smooth || choice.s_a.is_some() {
        SPAN_MARGIN
    } else {
        PAPER_SPAN
    };
    let span = (to - choice.s_a.unwrap_or(from)) * margin;

    let spacing_for = |level| {
        // The spectrum is widest at the time nearest the corner.
        let band = scales.band(t_end.max(0.0), level);
        PI * usable_share(corner) / band.max(SPACING_MARGIN * datum_band(corner, scales))
    };
    let wanted = span / choice.ds.unwrap_or(spacing_for(level));
    let n = match choice.n {
        Some(n) => n,
        None if is_smooth => fast_size(wanted),
        None => (wanted.min(MOST_WANTED) as usize).next_power_of_two(),
    };
    // Points beyond those that resolve the solution to rounding lengthen the domain.
    let ds = choice
        .ds
        .unwrap_or((span / n as f64).max(spacing_for(ROUNDING_LEVEL)));

    let spare = n as f64 - (to - from) / ds;
    let first = match choice.s_a {
        Some(s_a) => s_a / ds,
        // A grid that is too short for the whole run is centred on the datum.
        None if spare < 0.0 => {
            0.5 * ((scales.right - scales.left - scales.left_tail) / ds - n as f64)
        }
        None if is_smooth => from / ds - 0.5 * spare,
        None => from / ds - (LEFT_SHARE_OF_SPARE * spare).min(LEFT_SHARE_OF_ALL * n as f64),
    };
    Grid {
        first: first.round() as i64,
        n,
        ds,
    }
}
