//! `kind = "profile"`: one solution along x, and its curve at t = 1.

use std::sync::Arc;

use super::solution_key::{self, Families, METHOD_KEYS, SOLUTION_KEYS, SolutionKey};
use super::{Chunks, Study};
use crate::command_error::Result;
use crate::flow::corner::CBRT_3;
use crate::numeric::{Error, max_abs};
use crate::painleve::{Family, Method, Point, State, free_solution};
use crate::readable;
use crate::sweep::{Axis, Sweep, Table};
use crate::work::{Entries, Host, Outcome, Type, Unit};

type Field = fn(&State, f64) -> f64;

const COLUMNS: [(&str, &str, Field); 8] = [
    ("u", "u(x)", |state, _| state.u),
    ("du", "u′(x)", |state, _| state.du),
    (
        "gamma",
        "γ(x), with γ′ = u and γ + μ ln x → 0 at +∞",
        |state, _| state.gamma,
    ),
    ("s", "arc length at t = 1", |state, _| CBRT_3 * state.x),
    ("theta", "tangent angle θ(s, 1)", |state, _| {
        2.0 * state.gamma
    }),
    ("k", "curvature k(s, 1)", |state, _| 2.0 * state.u / CBRT_3),
    ("z_re", "Re z(s, 1)", |state, mu| {
        CBRT_3 * state.position(mu).re
    }),
    ("z_im", "Im z(s, 1)", |state, mu| {
        CBRT_3 * state.position(mu).im
    }),
];

/// RK4 keeps its whole track, so it is not taken beyond this |x|.
const FARTHEST_RK4: f64 = 1000.0;
const COMPARISON_DX: f64 = 1e-4;
const MOST_COMPARISONS: usize = 32;

struct Profile {
    family: Arc<Family>,
    method: Method,
    point: Point,
    x: Axis,
    /// Values of u′(0) off the admissible curve, whose solutions are stored for comparison.
    others: Vec<f64>,
    chunks: Chunks,
}

pub fn read(table: &Table, _: &Sweep, families: &mut Families) -> Result<Box<dyn Study>> {
    table.allow(&[SOLUTION_KEYS, METHOD_KEYS, &["x", "compare_du0"]])?;
    let (naming, method) = (
        SolutionKey::read(table, families)?,
        solution_key::method(table)?,
    );
    let others = match table
        .has("compare_du0")
        .then(|| table.axis_within("compare_du0", Family::LARGEST_PAIR[1]))
        .transpose()?
    {
        Some(axis) if axis.len() > MOST_COMPARISONS => {
            return Err(table.error(
                "compare_du0",
                format!("the limit is {MOST_COMPARISONS} values; give fewer"),
            ));
        }
        axis => axis.map_or(Vec::new(), |axis| axis.values(0..axis.len())),
    };
    let x = table.axis_within(
        "x",
        if method == Method::Taylor && others.is_empty() {
            Family::LARGEST_X
        } else {
            FARTHEST_RK4
        },
    )?;
    // RK4 loses (ω dx)⁴/120 of the phase, and the waves have ω² = |x|.
    let longest = (0.1 * 420.0 / (1.0 - x.bounds()[0].min(0.0)).powf(3.5)).powf(0.25);
    if matches!(method, Method::Paper { dx } if dx > longest) {
        let message = format!(
            "RK4 cannot follow the waves this far left; use `dx` below {longest:.1e}, or a shorter `x`"
        );
        return Err(table.error("dx", message));
    }
    let (point, chunks) = (
        naming.point(table)?,
        Chunks {
            points: x.len(),
            each: 1 << 17,
        },
    );
    Ok(Box::new(Profile {
        family: naming.family,
        method,
        point,
        x,
        others,
        chunks,
    }))
}

impl Study for Profile {
    fn units(&self) -> Vec<Unit> {
        let (reach, points) = (
            max_abs(self.x.bounds()),
            self.x.len().min(self.chunks.each) as f64,
        );
        let walk = 1e-6 * reach.powf(1.5)
            + if let Method::Paper { dx } = self.method {
                3e-8 * (reach + 200.0) / dx
            } else {
                0.0
            };
        self.chunks.units(
            |_| 3e-7 + walk / points,
            8.0 * (9 + self.others.len()) as f64,
        )
    }

    fn label(&self, unit: usize) -> String {
        self.chunks.label(unit)
    }

    fn preview(&self) -> String {
        format!(
            "{} of the solution with asinh κ = {:.6}",
            readable::count(self.x.len(), "point"),
            self.point.asinh_kappa
        )
    }

    fn layout(&self) -> Entries {
        let mut entries = solution_key::method_attributes(&self.family, self.method);
        solution_key::solution_attributes(&self.point, &mut entries);
        entries.scale(
            "x",
            "the similarity variable, s/(3t)^⅓",
            Type::Float,
            self.x.len(),
        );
        COLUMNS
            .into_iter()
            .for_each(|(name, long_name, _)| entries.dataset(name, long_name, Type::Float, &["x"]));
        if !self.others.is_empty() {
            entries.column(
                "compare_du0",
                "other values of u′(0)",
                "compare_du0",
                self.others.clone(),
            );
            entries.dataset(
                "compare_u",
                "u(x) from the same u(0) and another u′(0)",
                Type::Float,
                &["compare_du0", "x"],
            );
        }
        entries
    }

    fn run(&self, unit: usize, host: &mut dyn Host) -> Result<Outcome, Error> {
        let (first, x, mu) = (
            self.chunks.of(unit).start,
            self.x.values(self.chunks.of(unit)),
            self.family.mu(),
        );
        let (states, mut entries) = (
            self.family
                .profile(self.point.asinh_kappa, &x, self.method)?,
            Entries::default(),
        );
        for (name, _, field) in COLUMNS {
            entries.values(
                name,
                first,
                states
                    .iter()
                    .map(|state| field(state, mu))
                    .collect::<Vec<_>>(),
            );
        }
        for (row, &du0) in self.others.iter().enumerate() {
            let dx = if let Method::Paper { dx } = self.method {
                dx
            } else {
                COMPARISON_DX
            };
            let u: Vec<f64> = free_solution([self.point.u0, du0], mu, dx, &x)
                .iter()
                .map(|state| state.u)
                .collect();
            entries.values("compare_u", row * self.x.len() + first, u);
        }
        entries.values("x", first, x);
        host.emit(entries);
        Ok(Outcome::Done)
    }
}
