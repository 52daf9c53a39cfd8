//! `kind = "evolve"`: a self-similar solution of finite support, from t = 1 toward its corner.

use super::Study;
use super::cases::{self, Case, Cases, Origin, TIME_KEYS};
use super::solution_key::{self, Families, SOLUTION_KEYS, SolutionKey};
use crate::command_error::Result;
use crate::flow::corner::{CBRT_3, Corner, DiscretisedCorner, GridChoice, Join, Loop};
use crate::flow::fourier::LARGEST_N;
use crate::flow::steps::{Start, StepControl, Stepper};
use crate::numeric::Error;
use crate::painleve::{Point, Solution};
use crate::sweep::{Sweep, Table};
use crate::work::Entries;

const KEYS: &[&str] = &[
    "support",
    "closed",
    "join",
    "taper_width",
    "filter",
    "pin",
    "n",
    "ds",
    "s_a",
    "method",
    "mu",
];

struct Evolve {
    laid_out: DiscretisedCorner,
    point: Point,
    method: &'static str,
}

pub fn read(table: &Table, _: &Sweep, families: &mut Families) -> Result<Box<dyn Study>> {
    table.allow(&[SOLUTION_KEYS, TIME_KEYS, KEYS])?;
    Cases::read(table, |table| case(table, families))
}

fn case(table: &Table, families: &mut Families) -> Result<Case> {
    if table.number("mu")?.is_some_and(|mu| mu != 0.0) {
        let message = "with μ ≠ 0, θ has no limits at the ends (it winds like −2μ ln|s|), so the datum cannot be made \
                       constant there; use mu = 0, or a `profile` study for the exact spiral";
        return Err(table.error("mu", message));
    }
    let naming = SolutionKey::read(table, families)?;
    let point = naming.point(table)?;
    if point.kappa != 0.0 && point.kappa.abs() < 1e-100 {
        return Err(table.error(
            naming.key,
            "this corner's energy would underflow; keep |κ| above 1e-100",
        ));
    }
    let support = table
        .number_in("support", Corner::SUPPORTS)?
        .ok_or_else(|| table.missing("support", "400"))?;
    let method = table
        .choice("method", &["default", "taylor", "paper"])?
        .filter(|&name| name == "paper")
        .unwrap_or("default");
    let (usual, pace, stepper) = match method {
        "paper" => (
            Corner::joined(point.asinh_kappa, support),
            StepControl::PAPER,
            Stepper::Ifrk4,
        ),
        _ => (
            Corner::tapered(point.asinh_kappa, support),
            StepControl::DEFAULT,
            Stepper::Etdrk4,
        ),
    };
    let named = table.choice("join", &["taper", "exponential"])?;
    let is_tapered = named.map_or(usual.join != Join::Exponential, |name| name == "taper");
    table.only_with("taper_width", is_tapered, "with join = \"taper\"")?;
    let corner = Corner {
        join: if is_tapered {
            Join::Taper(table.number("taper_width")?)
        } else {
            Join::Exponential
        },
        filter: table.flag("filter")?.unwrap_or(usual.filter),
        pin: table.flag("pin")?.unwrap_or(usual.pin),
        closed: table.flag("closed")?.unwrap_or(false),
        choice: GridChoice {
            n: table.whole_in("n", 16, LARGEST_N)?,
            ds: table.number_in("ds", 1e-6..=10.0)?.or(usual.choice.ds),
            s_a: table.number_in("s_a", -1e8..=0.0)?,
        },
        ..usual
    };
    let timetable = cases::timetable(
        table,
        [1.0, table.number_in("t_end", 0.0..=1.0)?.unwrap_or(0.0)],
        pace,
        stepper,
    )?;
    let laid_out = corner
        .lay_out(&timetable)
        .map_err(|error| table.refusal(error))?;
    let size_key = ["n", "ds", "s_a"]
        .into_iter()
        .find(|key| table.has(key))
        .unwrap_or("support");
    let (forecast, n) = (laid_out.forecast(&timetable), laid_out.grid.n);
    Ok(Case {
        origin: Box::new(Evolve {
            laid_out,
            point,
            method,
        }),
        timetable,
        forecast,
        n,
        size_key,
    })
}

impl Origin for Evolve {
    fn start(&self, pace: StepControl, entries: &mut Entries) -> Result<Start, Error> {
        let (datum, corner) = (self.laid_out.datum(pace)?, self.laid_out.corner);
        let grid = datum.start.grid;
        solution_key::solution_attributes(&self.point, entries);
        entries.attribute("method", self.method);
        for (name, flag) in [
            ("closed", corner.closed),
            ("filter", corner.filter),
            ("pin", corner.pin),
        ] {
            entries.attribute(name, flag);
        }
        let mut numbers = vec![
            ("mu", 0.0),
            ("support", corner.support),
            ("s_a", grid.s(0)),
            ("s_b", grid.s(grid.n)),
        ];
        numbers.push(("theta_minus", datum.theta_minus));
        numbers.push(
            datum
                .joint
                .map_or(("taper_width", self.laid_out.focus.width), |joint| {
                    ("s_joint", CBRT_3 * joint.x)
                }),
        );
        entries.attribute(
            "join",
            if datum.joint.is_some() {
                "exponential"
            } else {
                "taper"
            },
        );
        match datum.closure {
            Some(Loop::Paper { alpha, beta }) => {
                entries.attribute("loop", "paper");
                numbers.extend([("alpha", alpha), ("beta", beta)]);
            }
            Some(Loop::Bends { .. }) => entries.attribute("loop", "bends"),
            None if datum.joint.is_some() => {
                let x: Vec<f64> = grid.nodes().iter().map(|s| s / CBRT_3).collect();
                let states = Solution::unforced(corner.asinh_kappa).sample(&x);
                let (theta, k): (Vec<f64>, Vec<f64>) = states
                    .iter()
                    .map(|at| (2.0 * at.gamma, 2.0 * at.u / CBRT_3))
                    .unzip();
                entries.column(
                    "theta_uncut",
                    "θ(s, 1) of the self-similar solution",
                    "s",
                    theta,
                );
                entries.column("k_uncut", "k(s, 1) of the self-similar solution", "s", k);
            }
            None => {}
        }
        numbers
            .into_iter()
            .for_each(|(name, number)| entries.attribute(name, number));
        Ok(datum.start)
    }

    fn exact(&self, t: f64) -> Option<f64> {
        Some(self.laid_out.focus.exact_curvature(t))
    }
}
