//! `kind = "profile"`: one solution along x, and its curve at t = 1.

use std::ops::Range;
use std::sync::Arc;

use super::chunks;
use super::contract::Study;
use super::guesses;
use super::solution_cases::{self, SolutionCase};
use super::solution_key::{self, Families, METHOD_KEYS, SOLUTION_KEYS, SolutionKey};
use super::studies::Context;
use crate::command_error::Result;
use crate::flow::corner::CBRT_3;
use crate::numeric::{Error, extremes};
use crate::painleve::{Family, Method, Point, State, cost, free_solution};
use crate::readable;
use crate::schema::Dataset;
use crate::schema::solution::{COMPARE_DU0, COMPARE_U, DU, GAMMA, K, S, THETA, U, X, Z_IM, Z_RE};
use crate::sweep::{Axis, Table};
use crate::work::{Chunks, Entries, Unit};

/// A value at one x, from the state there and μ.
type StateValue = fn(&State, f64) -> f64;

/// At t = 1, s = 3^⅓ x, θ = 2γ and k = 2u/3^⅓.
const COLUMNS: [(Dataset, StateValue); 8] = [
    (U, |state, _| state.u),
    (DU, |state, _| state.du),
    (GAMMA, |state, _| state.gamma),
    (S, |state, _| CBRT_3 * state.x),
    (THETA, |state, _| 2.0 * state.gamma),
    (K, |state, _| 2.0 * state.u / CBRT_3),
    (Z_RE, |state, mu| CBRT_3 * state.position(mu).re),
    (Z_IM, |state, mu| CBRT_3 * state.position(mu).im),
];

/// Points in a unit. Chosen large, since each unit integrates from the right tail again.
const POINTS_A_UNIT: usize = 1 << 17;

/// The largest |x| for RK4. Chosen to bound its memory, since it keeps its whole track.
const FARTHEST_RK4: f64 = 1000.0;

/// The phase, in radians, that RK4 may lose by the left end. Chosen: more would spoil a picture.
const MOST_LOST_PHASE: f64 = 0.1;

/// The step of RK4 for `compare_du0` when the method is Taylor's. Derived: by `longest_dx`, it
/// loses under 1e-8 radians by `FARTHEST_RK4`.
const COMPARISON_DX: f64 = 1e-4;

/// Chosen as more lines than one figure can show.
const MOST_COMPARISONS: usize = 32;

struct ProfileCase {
    family: Arc<Family>,
    method: Method,
    point: Point,
    /// Whether the solution was named by u(0), and so had to be searched for.
    was_searched_for: bool,
    guess: Option<f64>,
    x: Axis,
    /// Values of u′(0) off the admissible curve, whose solutions are stored for comparison.
    comparisons: Vec<f64>,
}

pub fn read(table: &Table, context: Context) -> Result<Box<dyn Study>> {
    table.allow(&[SOLUTION_KEYS, METHOD_KEYS, &["x", "compare_du0"]])?;
    let sweepable = [SOLUTION_KEYS, &["mu"]].concat();
    solution_cases::open(table, &sweepable, move |table| {
        ProfileCase::read(table, &context.families)
    })
}

fn read_comparisons(table: &Table) -> Result<Vec<f64>> {
    if !table.has("compare_du0") {
        return Ok(Vec::new());
    }
    let [_, largest_du0] = Family::LARGEST_PAIR;
    let axis = table.axis_within("compare_du0", largest_du0)?;
    if axis.len() > MOST_COMPARISONS {
        let message = format!("the limit is {MOST_COMPARISONS} values; give fewer");
        return Err(table.error("compare_du0", message));
    }
    Ok(axis.values(0..axis.len()))
}

/// The longest step at which RK4 follows the waves down to x = `left`. It loses (ω dx)⁴/120 of the
/// phase, and the waves have ω² = |x|, so by `left` it has lost dx⁴ |x|^{7/2}/420 radians.
fn longest_dx(left: f64) -> f64 {
    let distance = 1.0 - left.min(0.0);
    (MOST_LOST_PHASE * 420.0 / distance.powf(3.5)).powf(0.25)
}

impl ProfileCase {
    fn read(table: &Table, families: &Families) -> Result<Self> {
        let solution = SolutionKey::read(table, families)?;
        let method = solution_key::method(table)?;
        let comparisons = read_comparisons(table)?;
        let uses_rk4 = method != Method::Taylor || !comparisons.is_empty();
        let farthest = if uses_rk4 {
            FARTHEST_RK4
        } else {
            Family::LARGEST_X
        };
        let x = table.axis_within("x", farthest)?;
        let longest = longest_dx(x.bounds()[0]);
        if method.dx().is_some_and(|dx| dx > longest) {
            let message = format!(
                "RK4 cannot follow the waves this far left; \
                 use `dx` below {longest:.1e}, or a shorter `x`"
            );
            return Err(table.error("dx", message));
        }
        Ok(Self {
            point: solution.point(table)?,
            was_searched_for: solution.key == "u0",
            guess: solution.du0,
            family: solution.family,
            method,
            x,
            comparisons,
        })
    }

    fn comparison_dx(&self) -> f64 {
        self.method.dx().unwrap_or(COMPARISON_DX)
    }

    fn workload(&self) -> cost::Solutions {
        cost::Solutions::like(self.family.mu(), 1, [self.point.asinh_kappa])
    }

    fn seconds(&self, chunk: Range<usize>) -> f64 {
        let points = chunk.len() as f64;
        let samples = chunks::samples(chunk).map(|index| self.x.at(index));
        let [left, right] = extremes(samples.chain([0.0]));
        let comparison = cost::rk4(right - left, self.comparison_dx()) + cost::samples(points);
        self.workload().profiles(self.method, points, left)
            + self.comparisons.len() as f64 * comparison
    }
}

impl SolutionCase for ProfileCase {
    fn mu(&self) -> f64 {
        self.family.mu()
    }

    fn chunks(&self) -> Chunks {
        Chunks {
            points: self.x.len(),
            each: POINTS_A_UNIT,
        }
    }

    fn units(&self) -> Vec<Unit> {
        let values_a_point = 1 + COLUMNS.len() + self.comparisons.len();
        let bytes = values_a_point * size_of::<f64>();
        let mut units = chunks::units(self.chunks(), |chunk| self.seconds(chunk), bytes);
        units[0].seconds += self.workload().points(Method::Taylor);
        if self.was_searched_for {
            units[0].seconds += self.workload().outward_search();
        }
        units
    }

    fn preview(&self) -> String {
        let points = readable::count(self.x.len(), "point");
        let asinh_kappa = self.point.asinh_kappa;
        format!("{points} of the solution with asinh κ = {asinh_kappa:.6}")
    }

    fn row(&self) -> Vec<(Dataset, f64)> {
        solution_key::names_of(&self.point).to_vec()
    }

    fn warning(&self) -> Option<String> {
        guesses::far_off(self.guess, &self.point)
    }

    fn layout(&self) -> Entries {
        let mut entries = solution_key::method_attributes(&self.family, self.method);
        solution_key::solution_attributes(&self.point, &mut entries);
        X.define_axis(&mut entries, self.x.len());
        for (dataset, _) in COLUMNS {
            dataset.define(&mut entries, &[X]);
        }
        if !self.comparisons.is_empty() {
            COMPARE_DU0.write(&mut entries, COMPARE_DU0, self.comparisons.clone());
            COMPARE_U.define(&mut entries, &[COMPARE_DU0, X]);
        }
        entries
    }

    fn compute(&self, chunk: Range<usize>, entries: &mut Entries) -> Result<(), Error> {
        let mu = self.family.mu();
        let x = self.x.values(chunk.clone());
        let states = self
            .family
            .profile(self.point.asinh_kappa, &x, self.method)?;
        for (dataset, value) in COLUMNS {
            let values = states.iter().map(|state| value(state, mu));
            dataset.write_at(entries, chunk.start, values);
        }
        for (row, &du0) in self.comparisons.iter().enumerate() {
            let states = free_solution([self.point.u0, du0], mu, self.comparison_dx(), &x);
            let u = states.iter().map(|state| state.u);
            COMPARE_U.write_at(entries, row * self.x.len() + chunk.start, u);
        }
        X.write_at(entries, chunk.start, x);
        Ok(())
    }
}
