//! A self-similar solution cut to a finite support, and the grid that holds it.

use super::CornerScales;
use crate::flow::fourier::{Grid, LARGEST_N, fast_size};
use crate::flow::steps::control::{LONGEST_TURN, StepControl, resonant_step};
use crate::flow::steps::{CostEstimate, Timetable};
use std::f64::consts::PI;

use crate::numeric::{Error, max_abs};
use crate::painleve::{Solution, left_amplitude_squared};

/// 3^⅓, so that s = 3^⅓ x at t = 1.
pub const CBRT_3: f64 = 1.442_249_570_307_408_3;

/// How the datum becomes constant at the left end of its support.
#[derive(Clone, Copy, PartialEq)]
pub enum Join {
    /// θ⁻ + (θ − θ⁻) · ½ erfc(−(s − s₀ − 6w)/w), with this w or one that suits the support.
    Taper(Option<f64>),
    /// The paper's: an exponential with first-order contact.
    Exponential,
}

/// What the user fixed of the grid.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct GridChoice {
    pub n: Option<usize>,
    pub ds: Option<f64>,
    pub s_a: Option<f64>,
}

#[derive(Clone, Copy)]
pub struct Corner {
    pub asinh_kappa: f64,
    pub support: f64,
    pub join: Join,
    pub filter: bool,
    pub pin: bool,
    pub closed: bool,
    pub choice: GridChoice,
}

/// A corner with its grid.
#[derive(Clone, Copy)]
pub struct DiscretisedCorner {
    pub corner: Corner,
    pub focus: CornerScales,
    /// The open curve's.
    pub grid: Grid,
    /// Whether the steps use a working grid of their own, which follows the solution.
    pub adaptive: bool,
}

impl Corner {
    pub const PAPER_DS: f64 = 0.05 * CBRT_3;
    pub const SUPPORTS: std::ops::RangeInclusive<f64> = 5.0..=1e5;

    /// The default choices.
    pub fn tapered(asinh_kappa: f64, support: f64) -> Self {
        let (join, choice) = (Join::Taper(None), GridChoice::default());
        Self {
            asinh_kappa,
            support,
            join,
            filter: false,
            pin: false,
            closed: false,
            choice,
        }
    }

    /// The paper's choices.
    pub fn joined(asinh_kappa: f64, support: f64) -> Self {
        let choice = GridChoice {
            ds: Some(Self::PAPER_DS),
            ..GridChoice::default()
        };
        Self {
            join: Join::Exponential,
            filter: true,
            pin: true,
            choice,
            ..Self::tapered(asinh_kappa, support)
        }
    }

    pub fn lay_out(self, timetable: &Timetable) -> Result<DiscretisedCorner, Error> {
        let solution = Solution::unforced(self.asinh_kappa);
        if self.closed && self.asinh_kappa.abs() > crate::painleve::self_intersection_threshold() {
            let message = "this corner intersects itself, so no loop closes it into a simple curve; \
                           use `closed = false`, or a solution with |asinh κ| below 3.18";
            return Err(Error::new("closed", message));
        }
        let focus = self.focus(&solution)?;
        let adaptive = matches!(
            (self.join, timetable.pace),
            (Join::Taper(_), StepControl::Tolerance(_))
        ) && !(self.filter || self.pin)
            && self.choice == GridChoice::default();
        let level = match timetable.pace {
            // Runs at different tolerances share one grid, so that their fields can be subtracted.
            StepControl::Tolerance(tolerance) if adaptive => {
                if tolerance > 1e-4 {
                    tolerance
                } else {
                    1e-5
                }
            }
            StepControl::Tolerance(tolerance) => 0.3 * tolerance,
            StepControl::Fixed(_) => 1e-9,
        };
        let grid = self.grid(&focus, timetable.end(), level)?;
        self.check(&focus, grid)?;
        Ok(DiscretisedCorner {
            corner: self,
            focus,
            grid,
            adaptive,
        })
    }

    fn focus(&self, solution: &Solution) -> Result<CornerScales, Error> {
        let left = CBRT_3 * self.support;
        let width = match self.join {
            Join::Taper(Some(width)) if !(0.2..=left / 12.0).contains(&width) => {
                let message = format!(
                    "this support holds a `taper_width` from 0.2 to {:.4}",
                    left / 12.0
                );
                return Err(Error::new("taper_width", message));
            }
            Join::Taper(Some(width)) => width,
            _ => (0.055 * left).max((left / 14.0).min(5.0)),
        };
        let (mut at, start) = (solution.walk_left(), solution.tail_begins());
        let largest_u = max_abs(
            (0..)
                .map(|j| start - 0.05 * f64::from(j))
                .take_while(|&x| x > -4.0)
                .map(|x| at(x).u),
        );
        let origin = solution.sample(&[0.0])[0];
        Ok(CornerScales {
            left,
            right: CBRT_3 * (start + 6.0).max(15.0),
            width,
            amplitude_squared: left_amplitude_squared(self.asinh_kappa, 0.0),
            largest_u,
            u0: origin.u,
            origin: CBRT_3 * origin.position(0.0),
        })
    }

    /// The share of the grid's wavenumbers that carry the solution.
    fn usable_band(&self) -> f64 {
        if self.filter { 0.71 } else { 0.875 }
    }

    /// The wavenumber that any grid must reach, to hold the datum to 1e-3.
    fn datum_band(&self, focus: &CornerScales) -> f64 {
        let waves = if self.join == Join::Exponential {
            (focus.left / 3.0).sqrt()
        } else {
            focus.free_band(1e-3)
        };
        waves.max(-2.0 / PI * 1e-3_f64.ln() * focus.largest_u / CBRT_3)
    }

    fn grid(&self, focus: &CornerScales, t_end: f64, level: f64) -> Result<Grid, Error> {
        let GridChoice { n, ds, s_a } = self.choice;
        let is_tapered = self.join != Join::Exponential;
        let [from, to] = match is_tapered {
            true => focus.extent(1.0, t_end),
            false => [-focus.left, focus.right.max(20.0 * CBRT_3)],
        };
        let span = (to - s_a.unwrap_or(from))
            * if is_tapered || s_a.is_some() {
                1.002
            } else {
                1.5
            };
        let spacing = |level| {
            PI * self.usable_band() / focus.band(t_end, level).max(1.001 * self.datum_band(focus))
        };
        let wanted = n.map_or(span / ds.unwrap_or(spacing(level)), |n| n as f64);
        let most = if self.closed {
            LARGEST_N / 6
        } else {
            LARGEST_N
        };
        let n = n.unwrap_or(if is_tapered {
            fast_size(wanted)
        } else {
            (wanted.min(1e15) as usize).next_power_of_two()
        });
        if n > most {
            let given = [
                ("n", self.choice.n.is_some()),
                ("ds", ds.is_some()),
                ("s_a", s_a.is_some()),
            ];
            let key = given
                .into_iter()
                .find(|key| key.1)
                .map_or("support", |key| key.0);
            let message = format!(
                "this case needs {n} grid points, and the limit is {most}; ask for less with `{key}`"
            );
            return Err(Error::new(key, message));
        }
        // Points beyond those that resolve the solution to rounding lengthen the domain.
        let ds = ds.unwrap_or((span / n as f64).max(spacing(1e-16)));
        let spare = n as f64 - (to - from) / ds;
        let first = match s_a {
            Some(s_a) => s_a / ds,
            None if spare < 0.0 => 0.5 * ((focus.right - focus.left) / ds - n as f64),
            None if is_tapered => from / ds - 0.5 * spare,
            None => from / ds - (0.75 * spare).min(0.25 * n as f64),
        };
        Ok(Grid {
            first: first.round() as i64,
            n,
            ds,
        })
    }

    fn check(&self, focus: &CornerScales, grid: Grid) -> Result<(), Error> {
        let GridChoice { n, ds, s_a } = self.choice;
        let band = self.datum_band(focus);
        let widest = PI * self.usable_band() / band;
        if grid.ds > widest {
            let (key, remedy) = match (ds, n) {
                (None, Some(_)) => (
                    "n",
                    format!("`n` of at least {:.0}", (grid.length() / widest).ceil()),
                ),
                _ => ("ds", format!("`ds` below {widest:.4}")),
            };
            let message = format!(
                "ds = {:.4} cannot hold the datum, whose waves at support {} reach wavenumber {band:.1}; use {remedy}",
                grid.ds, self.support
            );
            return Err(Error::new(key, message));
        }
        let (from, to) = (grid.s(0), grid.s(grid.n));
        if from <= -focus.left + 0.5 * grid.ds && to >= focus.right - 3.0 {
            return Ok(());
        }
        let (key, remedy) = if s_a.is_some() && from > -focus.left {
            ("s_a", format!("`s_a` below {:.2}", -focus.left))
        } else {
            (
                "n",
                format!(
                    "`n` of at least {:.0}",
                    (focus.right - s_a.unwrap_or(-focus.left)) / grid.ds + 2.0
                ),
            )
        };
        let message = format!(
            "the grid covers s from {from:.2} to {to:.2}, but the datum lies from {:.2} to {:.2}; use {remedy}",
            -focus.left, focus.right
        );
        Err(Error::new(key, message))
    }
}

impl DiscretisedCorner {
    pub fn forecast(&self, timetable: &Timetable) -> CostEstimate {
        let (focus, t_end, lengthened) = (
            &self.focus,
            timetable.end(),
            if self.corner.closed { 4 } else { 1 },
        );
        let mut forecast = CostEstimate::new(self.grid.n * lengthened, self.grid.ds);
        let mut t = 1.0;
        while t > t_end {
            let (next, mut n) = (
                (t - 0.1 * focus.time_scale(t)).max(t_end),
                forecast.n as f64,
            );
            let h = match timetable.pace {
                StepControl::Fixed(dt) => dt,
                StepControl::Tolerance(tolerance) => {
                    if self.adaptive {
                        let [from, to] = focus.extent(t, t_end);
                        let length = if self.corner.closed {
                            n * self.grid.ds
                        } else {
                            to - from
                        };
                        n = length * focus.band(t, timetable.pace.tail_level(Some(*focus)))
                            / (0.8 * PI);
                    }
                    let turn = 7.0 * tolerance.powf(0.3);
                    let is_joined = self.corner.join == Join::Exponential;
                    let band = if is_joined {
                        PI * self.corner.usable_band() / self.grid.ds
                    } else {
                        focus.free_band(tolerance)
                    };
                    let core = focus.time_scale(t) * 0.5 * tolerance.powf(0.25)
                        / (1.0 + focus.largest_u).powi(3);
                    let waves =
                        (turn / focus.wavenumber().powi(3)).min(LONGEST_TURN / band.powi(3));
                    waves.min(resonant_step(focus, timetable.stepper)).min(core)
                        / focus.sensitivity()
                }
            };
            forecast.add((t - next) / h, n);
            t = next;
        }
        forecast
    }
}
