//! The keys that several kinds share: which solution, which μ, and which method.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::Arc;

use crate::command_error::Result;
use crate::numeric::Error;
use crate::painleve::{Family, Method, PAPER_DX, Point};
use crate::sweep::Table;
use crate::work::Entries;

pub const SOLUTION_KEYS: &[&str] = &["asinh_kappa", "kappa", "integral_k", "u0", "du0"];
pub const METHOD_KEYS: &[&str] = &["mu", "method", "dx"];

/// One family for each μ of a sweep.
#[derive(Default)]
pub struct Families(HashMap<u64, Arc<Family>>);

impl Families {
    pub fn of(&mut self, table: &Table) -> Result<Arc<Family>> {
        let mu = table.number("mu")?.unwrap_or(0.0) + 0.0;
        if let Some(family) = self.0.get(&mu.to_bits()) {
            return Ok(family.clone());
        }
        let family = Arc::new(Family::new(mu).map_err(|error| table.refusal(error))?);
        Ok(self.0.entry(mu.to_bits()).or_insert(family).clone())
    }
}

pub fn method(table: &Table) -> Result<Method> {
    let is_paper = table.choice("method", &["taylor", "default", "paper"])? == Some("paper");
    table.only_with("dx", is_paper, "with method = \"paper\"")?;
    let method = if is_paper {
        Method::Paper {
            dx: table.number("dx")?.unwrap_or(PAPER_DX),
        }
    } else {
        Method::Taylor
    };
    method.checked().map_err(|error| table.refusal(error))
}

pub fn method_attributes(family: &Family, method: Method) -> Entries {
    let mut entries = Entries::default();
    entries.attribute("mu", family.mu());
    entries.attribute(
        "method",
        if method == Method::Taylor {
            "taylor"
        } else {
            "paper"
        },
    );
    if let Method::Paper { dx } = method {
        entries.attribute("dx", dx);
    }
    entries
}

pub fn solution_attributes(point: &Point, entries: &mut Entries) {
    let Point {
        asinh_kappa,
        kappa,
        u0,
        du0,
        integral_k,
        ..
    } = *point;
    for (name, value) in [
        ("asinh_kappa", asinh_kappa),
        ("kappa", kappa),
        ("u0", u0),
        ("du0", du0),
        ("integral_k", integral_k),
    ] {
        entries.attribute(name, value);
    }
}

/// How numbers name solutions.
pub struct SolutionKey {
    pub family: Arc<Family>,
    pub key: &'static str,
    /// With `u0`, it picks the nearest branch.
    pub du0: Option<f64>,
}

impl SolutionKey {
    pub(super) fn read(table: &Table, families: &mut Families) -> Result<Self> {
        let key = table.exactly_one(
            &["asinh_kappa", "kappa", "integral_k", "u0"],
            "the solution",
        )?;
        table.only_with("du0", key == "u0", "with `u0`, to pick a branch")?;
        Ok(Self {
            family: families.of(table)?,
            key,
            du0: table.number_in("du0", -1e6..=1e6)?,
        })
    }

    /// The one solution that a table names.
    pub(super) fn point(&self, table: &Table) -> Result<Point> {
        let value = table.number(self.key)?.unwrap_or_default();
        let point = self
            .asinh_kappa(value)
            .and_then(|a| self.family.points(&[a], Method::Taylor));
        Ok(self.as_named(point.map_err(|error| table.refusal(error))?[0], value))
    }

    pub fn asinh_kappa(&self, value: f64) -> Result<f64, Error> {
        let (family, refuse) = (&self.family, |message| Error::new(self.key, message));
        let asinh_kappa = match self.key {
            "kappa" => value.asinh(),
            "integral_k" if value.abs() >= PI => {
                let message =
                    "∫k stays strictly between −π and π; use a smaller size, or `asinh_kappa` to come close to π";
                return Err(refuse(format!("{value} is out of range: {message}")));
            }
            "integral_k" => ((PI * family.mu()).cosh() * (0.5 * value).tan()).asinh(),
            "u0" => family.branch(value, self.du0).ok_or_else(|| {
                let largest = family.largest_asinh_kappa();
                refuse(format!("no solution with |asinh κ| ≤ {largest} has u(0) = {value:?}; use a smaller |u0|"))
            })?,
            _ => value,
        };
        family
            .check(asinh_kappa)
            .map_err(|error| refuse(error.message))
    }

    /// Puts back the number that named the point, where the point has it but for rounding.
    pub fn as_named(&self, mut point: Point, value: f64) -> Point {
        let rounding = 1e-14 * (1.0 + point.asinh_kappa.abs()) * point.u0.hypot(point.du0);
        match self.key {
            "kappa" => point.kappa = value,
            "u0" if (point.u0 - value).abs() <= rounding => point.u0 = value,
            _ => {}
        }
        point
    }
}
