//! The keys that several kinds share: which solution, which μ, and which method.

use std::f64::consts::PI;
use std::sync::Arc;

use itertools::Itertools;

use super::memo::Memo;
use crate::command_error::Result;
use crate::numeric::Error;
use crate::painleve::{Family, Method, PAPER_DX, Point};
use crate::readable;
use crate::schema::Dataset;
use crate::schema::solution::{ASINH_KAPPA, DU0, GAP_TO_PI, INTEGRAL_K, KAPPA, U0, attribute};
use crate::sweep::{Table, Value};
use crate::work::Entries;

/// The keys that name a solution, and then `du0`, which picks among those of one `u0`.
pub const SOLUTION_KEYS: &[&str] = &[
    "asinh_kappa",
    "kappa",
    "integral_k",
    "gap_to_pi",
    "u0",
    "du0",
];
pub const METHOD_KEYS: &[&str] = &["mu", "method", "dx"];

/// The largest guess of u′(0). Chosen far beyond any solution's, which stays under 60.
const LARGEST_GUESS: f64 = 1e6;

/// A pair's relative error from rounding, for each unit of 1 + |asinh κ|. Chosen as a fifth of the
/// promised accuracy, so that putting back a given u(0) cannot spoil it.
const PAIR_ROUNDING: f64 = 1e-14;

/// One family for each μ of a sweep, by the bits of μ.
#[derive(Default)]
pub struct Families(Memo<u64, Family>);

impl Families {
    pub fn of(&self, table: &Table) -> Result<Arc<Family>> {
        // Adding zero turns −0 into 0.
        let mu = table.number("mu")?.unwrap_or(0.0) + 0.0;
        table.accept(self.0.get(mu.to_bits(), || Family::new(mu)))
    }
}

pub fn method(table: &Table) -> Result<Method> {
    let is_paper =
        table.choice("method", &["taylor", "default", "paper"], |name| name)? == Some("paper");
    table.only_with("dx", is_paper, "with method = \"paper\"")?;
    if !is_paper {
        return Ok(Method::Taylor);
    }
    let dx = table.number("dx")?.unwrap_or(PAPER_DX);
    table.accept(Method::Paper { dx }.checked())
}

/// The keys of a `curve`, `basin` or `profile` with single values, in a normal form: sorted, and
/// without those that only restate a default. Equal identities give equal numbers.
pub fn identity(table: &Table) -> String {
    let is_default = |name: &str, value: &Value| match (name, value) {
        ("mu", Value::Number(mu)) => *mu == 0.0,
        ("dx", Value::Number(dx)) => *dx == PAPER_DX,
        ("method", Value::Text(method)) => !method.eq_ignore_ascii_case("paper"),
        ("spacing", Value::Text(spacing)) => !spacing.eq_ignore_ascii_case("arclength"),
        _ => false,
    };
    let keys = table.keys.iter().sorted_by_key(|key| &key.name);
    let telling = keys.filter(|key| !is_default(&key.name, &key.value));
    let lines = telling.map(|key| format!("{} = {}\n", key.name, key.value));
    lines.collect::<String>().to_lowercase()
}

pub fn method_attributes(family: &Family, method: Method) -> Entries {
    let mut entries = Entries::default();
    entries.attribute(attribute::MU, family.mu());
    match method.dx() {
        None => entries.attribute(attribute::METHOD, "taylor"),
        Some(dx) => {
            entries.attribute(attribute::METHOD, "paper");
            entries.attribute(attribute::DX, dx);
        }
    }
    entries
}

/// Every number that names this solution.
pub fn names_of(point: &Point) -> [(Dataset, f64); 6] {
    [
        (ASINH_KAPPA, point.asinh_kappa),
        (KAPPA, point.kappa),
        (U0, point.u0),
        (DU0, point.du0),
        (INTEGRAL_K, point.integral_k),
        (GAP_TO_PI, point.gap_to_pi),
    ]
}

pub fn solution_attributes(point: &Point, entries: &mut Entries) {
    for (dataset, value) in names_of(point) {
        entries.attribute(dataset.name, value);
    }
}

/// How numbers name solutions.
pub struct SolutionKey {
    pub family: Arc<Family>,
    /// One of `SOLUTION_KEYS`, but not `du0`.
    pub key: &'static str,
    /// With `u0`, it picks the nearest branch.
    pub du0: Option<f64>,
}

impl SolutionKey {
    pub(super) fn read(table: &Table, families: &Families) -> Result<Self> {
        let naming_keys = &SOLUTION_KEYS[..SOLUTION_KEYS.len() - 1];
        let key = table.exactly_one(naming_keys, "the solution")?;
        table.only_with("du0", key == "u0", "with `u0`, to pick a branch")?;
        Ok(Self {
            family: families.of(table)?,
            key,
            du0: table.number_in("du0", -LARGEST_GUESS..=LARGEST_GUESS)?,
        })
    }

    /// The one solution that a table names.
    pub(super) fn point(&self, table: &Table) -> Result<Point> {
        let value = table.number(self.key)?.unwrap_or_default();
        let asinh_kappa = table.accept(self.asinh_kappa(value))?;
        let points = table.accept(self.family.points(&[asinh_kappa], Method::Taylor))?;
        Ok(self.as_named(points[0], value))
    }

    /// The asinh κ of the solution that has this value of the key.
    pub fn asinh_kappa(&self, value: f64) -> Result<f64, Error> {
        let found = match self.key {
            "kappa" => Ok(value.asinh()),
            "integral_k" => self.of_integral(value),
            "gap_to_pi" => self.of_gap(value),
            "u0" => self.of_u0(value),
            _ => Ok(value),
        };
        let checked = found.and_then(|a| self.family.check(a).map_err(|error| error.message));
        checked.map_err(|message| Error::new(self.key, message))
    }

    /// κ = cosh πμ · tan(∫k/2)
    fn of_integral(&self, integral_k: f64) -> Result<f64, String> {
        if integral_k.abs() >= PI {
            return Err(format!(
                "{integral_k} is out of range: ∫k stays strictly between −π and π; \
                 use a smaller size, or `gap_to_pi` or `asinh_kappa` to come close to π"
            ));
        }
        Ok((self.family.kappa_scale() * (0.5 * integral_k).tan()).asinh())
    }

    /// κ = cosh πμ / tan(gap/2), the positive one of the two with this gap.
    fn of_gap(&self, gap: f64) -> Result<f64, String> {
        let scale = self.family.kappa_scale();
        let largest = self.family.largest_asinh_kappa();
        let least_gap = 2.0 * (scale / largest.sinh()).atan();
        if !(least_gap..=PI).contains(&gap) {
            // Rounded upward, so that the advice can be followed.
            let least = readable::significant(1.01 * least_gap, 3);
            return Err(format!(
                "{} is out of range: π − |∫k| is verified down to asinh κ = {largest}; \
                 use a gap from {least} to π",
                readable::number(gap)
            ));
        }
        // The double nearest to π stands for π itself, whose solution is u ≡ 0 when μ = 0.
        let kappa = if gap == PI {
            0.0
        } else {
            scale / (0.5 * gap).tan()
        };
        Ok(kappa.asinh().min(largest))
    }

    fn of_u0(&self, u0: f64) -> Result<f64, String> {
        self.family.branch(u0, self.du0).ok_or_else(|| {
            let largest = self.family.largest_asinh_kappa();
            format!("no solution with |asinh κ| ≤ {largest} has u(0) = {u0:?}; use a smaller |u0|")
        })
    }

    /// Puts back the number that named the point, where the point has it but for rounding.
    pub fn as_named(&self, mut point: Point, value: f64) -> Point {
        let rounding = PAIR_ROUNDING * (1.0 + point.asinh_kappa.abs()) * point.u0.hypot(point.du0);
        match self.key {
            "kappa" => point.kappa = value,
            "gap_to_pi" => point.gap_to_pi = value,
            "u0" if (point.u0 - value).abs() <= rounding => point.u0 = value,
            _ => {}
        }
        point
    }
}
