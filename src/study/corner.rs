//! A corner as a case's initial curve: one solution, cut to a finite support.

use super::guesses;
use super::solution_key::{self, Families, SolutionKey};
use crate::command_error::Result;
use crate::flow::corner::{CBRT_3, Corner, Datum, DiscretisedCorner, GridChoice, Join, Loop};
use crate::flow::fourier::{Grid, LARGEST_N};
use crate::painleve::Point;
use crate::schema::evolution::attribute;
use crate::schema::solution::attribute::MU;
use crate::sweep::Table;
use crate::work::Entries;

/// The keys of a corner, besides those that name its solution.
pub const CORNER_KEYS: &[&str] = &[
    "support",
    "closed",
    "join",
    "taper_width",
    "filter",
    "n",
    "ds",
    "s_a",
    "method",
    "mu",
];

/// The energy goes like κ², which must not underflow.
const LEAST_KAPPA: f64 = 1e-100;

/// Wide bounds on a given grid, which is then checked against the datum.
const LEAST_N: usize = 16;
const SPACINGS: std::ops::RangeInclusive<f64> = 1e-6..=10.0;
const LEFT_ENDS: std::ops::RangeInclusive<f64> = -1e8..=0.0;

pub struct CornerCurve {
    pub corner: Corner,
    /// Whether `method = "paper"` set the defaults.
    pub is_the_papers: bool,
    pub point: Point,
    pub warning: Option<String>,
    /// The keys that named the solution, with their values.
    named_by: String,
}

impl CornerCurve {
    /// The corner of a table that holds one value of each key.
    pub fn read(table: &Table, families: &Families) -> Result<Self> {
        if table.number("mu")?.is_some_and(|mu| mu != 0.0) {
            let message = "with μ ≠ 0, θ has no limits at the ends (it winds like −2μ ln|s|), so \
                           the datum cannot be made constant there; use mu = 0, or a `profile` \
                           study for the exact spiral";
            return Err(table.error("mu", message));
        }
        let solution = SolutionKey::read(table, families)?;
        let point = solution.point(table)?;
        if point.kappa != 0.0 && point.kappa.abs() < LEAST_KAPPA {
            let message =
                format!("this corner's energy would underflow; keep |κ| above {LEAST_KAPPA:e}");
            return Err(table.error(solution.key, message));
        }
        let support = table.needed("support", Corner::SUPPORTS, "400")?;
        let method = table.choice("method", &["default", "taylor", "paper"], |name| name)?;
        let is_the_papers = method == Some("paper");
        let usual = if is_the_papers {
            Corner::as_in_the_paper(point.asinh_kappa, support)
        } else {
            Corner::tapered(point.asinh_kappa, support)
        };
        let corner = Corner {
            join: read_join(table, usual.join)?,
            filter: table.flag("filter")?.unwrap_or(usual.filter),
            closed: table.flag("closed")?.unwrap_or(usual.closed),
            choice: GridChoice {
                n: table.whole_in("n", LEAST_N, LARGEST_N)?,
                ds: table.number_in("ds", SPACINGS)?.or(usual.choice.ds),
                s_a: table.number_in("s_a", LEFT_ENDS)?,
            },
            ..usual
        };
        let value = optional(table.number(solution.key)?);
        let named_by = format!("{} {value}, du0 {}", solution.key, optional(solution.du0));
        Ok(Self {
            corner,
            is_the_papers,
            warning: guesses::far_off(solution.du0, &point),
            point,
            named_by,
        })
    }

    fn method(&self) -> &'static str {
        if self.is_the_papers {
            "paper"
        } else {
            "default"
        }
    }

    /// All that the curve depends on, in a form that must never change.
    pub fn identity(&self) -> String {
        let Corner {
            support,
            join,
            filter,
            closed,
            choice,
            ..
        } = self.corner;
        let taper_width = if let Join::Taper(width) = join {
            width
        } else {
            None
        };
        let parts = [
            self.named_by.clone(),
            format!("support {support:e}"),
            format!("method {}", self.method()),
            format!("join {}", join.name()),
            format!("taper_width {}", optional(taper_width)),
            format!("filter {filter}"),
            format!("closed {closed}"),
            format!("n {}", optional(choice.n.map(|n| n as f64))),
            format!("ds {}", optional(choice.ds)),
            format!("s_a {}", optional(choice.s_a)),
        ];
        parts.join(", ")
    }

    /// Adds the curve's attributes to its case's group. A smooth open curve needs no `datum`.
    pub fn describe(
        &self,
        discretised: &DiscretisedCorner,
        datum: Option<&Datum>,
        entries: &mut Entries,
    ) {
        let corner = self.corner;
        solution_key::solution_attributes(&self.point, entries);
        entries.attribute(MU, 0.0);
        entries.attribute(attribute::METHOD, self.method());
        entries.attribute(attribute::SUPPORT, corner.support);
        entries.attribute(attribute::JOIN, corner.join.name());
        entries.attribute(attribute::CLOSED, corner.closed);
        entries.attribute(attribute::FILTER, corner.filter);
        match corner.join {
            Join::Taper(_) => entries.attribute(attribute::TAPER_WIDTH, discretised.scales.width),
            Join::Spectral => entries.attribute(attribute::CUTOFF, discretised.scales.wavenumber()),
            Join::Exponential => {}
        }

        let grid: Grid = datum.map_or(discretised.grid, |datum| datum.grid);
        let theta_minus = datum.map_or(corner.theta_minus(), |datum| datum.theta_minus);
        entries.attribute(attribute::S_A, grid.s(0));
        entries.attribute(attribute::S_B, grid.s(grid.n));
        entries.attribute(attribute::THETA_MINUS, theta_minus);
        if let Some(joint) = datum.and_then(|datum| datum.joint) {
            entries.attribute(attribute::S_JOINT, CBRT_3 * joint.x);
        }
        match datum.and_then(|datum| datum.closing_loop) {
            Some(Loop::Paper { alpha, beta }) => {
                entries.attribute(attribute::LOOP, "paper");
                entries.attribute(attribute::ALPHA, alpha);
                entries.attribute(attribute::BETA, beta);
            }
            Some(Loop::Bends { .. }) => entries.attribute(attribute::LOOP, "bends"),
            None => {}
        }
    }
}

fn read_join(table: &Table, usual: Join) -> Result<Join> {
    let named = table.choice("join", &Join::ALL, Join::name)?;
    let join = named.unwrap_or(usual);
    let is_tapered = matches!(join, Join::Taper(_));
    table.only_with("taper_width", is_tapered, "with join = \"taper\"")?;
    Ok(if is_tapered {
        Join::Taper(table.number("taper_width")?)
    } else {
        join
    })
}

/// A number in an identity.
pub fn optional(number: Option<f64>) -> String {
    number.map_or("none".into(), |number| format!("{number:e}"))
}
