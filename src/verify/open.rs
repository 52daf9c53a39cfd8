//! Checks of open curves with true corners, against a Hankel determinant and against the self-similar
//! solution. The determinant has no grid in s, no steps and no peeling.

use super::{Check, Checks};
use crate::flow::corner::Core;
use crate::flow::fourier::Grid;
use crate::flow::open::{Column, OpenCurve, OpenProblem, Request, SmoothTable, Solved, Vertex};
use crate::numeric::{Error, extremes, max_abs};

pub const QUICK: &[fn() -> Checks] = &[against_the_determinant, one_corner];

const TOLERANCE: f64 = 1e-11;
const T: f64 = 0.05;

/// The nodes from s = −5 to 0.5.
const GRID: Grid = Grid {
    first: -10,
    n: 11,
    ds: 0.5,
};

/// A curve at t = 0, with θ and k at some s at the time `T`.
struct Reference {
    name: &'static str,
    corners: &'static [[f64; 2]],
    /// Whether it also has the bend exp(−(s + ½)²)/2.
    has_a_bend: bool,
    values: &'static [[f64; 3]],
}

/// From tests/reference/hankel.py.
const REFERENCES: [Reference; 4] = [
    Reference {
        name: "two corners",
        corners: &[[0.0, 1.0], [-2.0, 1.2]],
        has_a_bend: false,
        values: &[
            [0.5, -0.11515080398, 0.298422736272],
            [-1.0, -1.280528494079, 0.567873465824],
            [-5.0, -2.341031866411, 0.01349655094],
        ],
    },
    Reference {
        name: "three corners",
        corners: &[[0.0, 1.5], [-1.0, -1.0], [-2.7, 0.5]],
        has_a_bend: false,
        values: &[
            [0.5, -0.186332587563, 0.472739421959],
            [-1.0, -1.424387681694, -0.44437925601],
            [-5.0, -0.899113368401, 0.86150812323],
        ],
    },
    Reference {
        name: "two corners with breathers",
        corners: &[[0.0, 2.0], [-2.0, 2.0]],
        has_a_bend: false,
        values: &[
            [0.5, -0.328078015662, 0.847429712842],
            [-1.0, -2.780243396862, 0.280997781631],
        ],
    },
    Reference {
        name: "a corner on a bend",
        corners: &[[0.0, 2.0]],
        has_a_bend: true,
        values: &[
            [0.5, -0.49403213546, 1.241938570995],
            [-1.0, -3.415034739661, -0.332413173614],
            [-5.0, -3.064138731695, 0.817272371514],
        ],
    },
];

fn solved(curve: OpenCurve, points: &[f64]) -> Result<Solved, Error> {
    let span = extremes(points.iter().copied());
    let problem = OpenProblem {
        curve,
        tolerance: TOLERANCE,
        grid: GRID,
        requests: vec![Request { t: T, span }],
    };
    Ok(problem.solve(&problem.scatter()?, 0, points)?)
}

fn against_the_determinant() -> Checks {
    let places = (-700..=700).map(|row| f64::from(row) / 100.0);
    let rows: Vec<[f64; 2]> = places
        .map(|s| [s, 0.5 * (-(s + 0.5).powi(2)).exp()])
        .collect();
    let table = SmoothTable::new(&rows, Column::Curvature, TOLERANCE);
    let bend = table.ok().and_then(|table| table.bend);
    let mut checks = Vec::new();
    for reference in REFERENCES {
        let corners = reference
            .corners
            .iter()
            .map(|&[place, angle]| Vertex { place, angle });
        let bend = bend.clone().filter(|_| reference.has_a_bend);
        let fields = solved(OpenCurve::new(bend, &Vec::from_iter(corners)), &[0.0])?.fields;
        let errors = reference.values.iter().flat_map(|&[s, theta, k]| {
            let node = ((s - GRID.s(0)) / GRID.ds) as usize;
            [fields.theta[node] - theta, fields.k[node] - k]
        });
        let what = format!("{}: θ and k against a Hankel determinant", reference.name);
        checks.push(Check::new(what, max_abs(errors), 0.0, 1e-10));
    }
    Ok(checks)
}

fn one_corner() -> Checks {
    let corner = Vertex {
        place: 0.0,
        angle: 2.0,
    };
    let core = Core::new(corner.asinh_kappa());
    let k = solved(
        OpenCurve::new(None, &[corner]),
        &Vec::from_iter(core.points(T)),
    )?
    .at_points;
    let what = "one true corner: error of k on |x| ≤ 10";
    Ok(vec![Check::new(
        what,
        core.error(&core.profile(T, k)),
        0.0,
        1e-11,
    )])
}
