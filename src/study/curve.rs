//! `kind = "curve"`: points of the admissible curve, each with its ∫k.

use rayon::prelude::*;

use super::solution_key::{self, Families, METHOD_KEYS, SOLUTION_KEYS, SolutionKey};
use super::{Chunks, Study};
use crate::command_error::Result;
use crate::numeric::Error;
use crate::painleve::{Method, Point};
use crate::readable;
use crate::sweep::{Axis, Sweep, Table};
use crate::work::{Data, Entries, Host, Outcome, Type, Unit};

type Field = fn(&Point) -> f64;

const COLUMNS: [(&str, &str, Field); 7] = [
    (
        "asinh_kappa",
        "asinh κ, the parameter along the curve",
        |point| point.asinh_kappa,
    ),
    ("kappa", "κ, where ∫k = 2 arctan(κ/cosh πμ)", |point| {
        point.kappa
    }),
    ("u0", "u(0)", |point| point.u0),
    ("du0", "u′(0)", |point| point.du0),
    (
        "integral_k",
        "∫k ds, measured from the solution",
        |point| point.integral_k,
    ),
    (
        "integral_k_exact",
        "2 arctan(κ/cosh πμ); for μ ≠ 0, κ is from the left amplitude",
        |point| point.integral_k_exact,
    ),
    ("gap_to_pi", "π − |∫k|, from the formula", |point| {
        point.gap_to_pi
    }),
];

struct Curve {
    naming: SolutionKey,
    axis: Axis,
    /// With even spacing along the curve: asinh κ at its ends.
    arc: Option<[f64; 2]>,
    method: Method,
    chunks: Chunks,
    /// Points that one thread takes together.
    batch: usize,
}

pub fn read(table: &Table, _: &Sweep, families: &mut Families) -> Result<Box<dyn Study>> {
    table.allow(&[SOLUTION_KEYS, METHOD_KEYS, &["spacing"]])?;
    let (naming, method) = (
        SolutionKey::read(table, families)?,
        solution_key::method(table)?,
    );
    let axis = table.axis_within(naming.key, f64::MAX)?;
    let named = |value| {
        naming
            .asinh_kappa(value)
            .map_err(|error| table.refusal(error))
    };
    axis.bounds()
        .into_iter()
        .try_for_each(|end| named(end).map(drop))?;
    let arc = match (
        table.choice("spacing", &["axis", "linear", "arclength"])?,
        &axis,
    ) {
        (
            Some("arclength"),
            &Axis::Range {
                from,
                to,
                log: false,
                ..
            },
        ) => Some([named(from)?, named(to)?]),
        (Some("arclength"), _) => {
            return Err(table.error(
                "spacing",
                "it spreads a range; give { from, to, count } with no `scale`",
            ));
        }
        _ => None,
    };
    let points = axis.len();
    let (each, batch) = match method {
        Method::Paper { .. } => ((points >> 14).next_multiple_of(16).clamp(16, 256), 16),
        _ if naming.family.mu() != 0.0 => (64, 8),
        _ => (4096, 512),
    };
    Ok(Box::new(Curve {
        naming,
        axis,
        arc,
        method,
        chunks: Chunks { points, each },
        batch,
    }))
}

impl Curve {
    fn points(&self, indices: &[usize], method: Method) -> Result<Vec<Point>, Error> {
        let family = &self.naming.family;
        if let Some([from, to]) = self.arc {
            let (along, last) = (
                family.along_the_arc(from, to),
                (self.axis.len() - 1).max(1) as f64,
            );
            return family.points(
                &indices
                    .iter()
                    .map(|&index| along(index as f64 / last))
                    .collect::<Vec<_>>(),
                method,
            );
        }
        let values: Vec<f64> = indices.iter().map(|&index| self.axis.at(index)).collect();
        let named: Vec<f64> = values
            .iter()
            .map(|&value| self.naming.asinh_kappa(value))
            .collect::<Result<_, _>>()?;
        let points = family.points(&named, method)?;
        Ok(points
            .into_iter()
            .zip(values)
            .map(|(point, value)| self.naming.as_named(point, value))
            .collect())
    }

    /// A point that the method cannot find fails alone, and keeps what does not come from the method.
    fn attempt(&self, indices: &[usize]) -> Result<(Vec<Point>, Option<Error>), Error> {
        let error = match self.points(indices, self.method) {
            Ok(points) => return Ok((points, None)),
            Err(error) => error,
        };
        let alone = |(&index, named): (&usize, Point)| {
            let failed = Point {
                u0: f64::NAN,
                du0: f64::NAN,
                integral_k: f64::NAN,
                ..named
            };
            self.points(&[index], self.method)
                .map_or(failed, |points| points[0])
        };
        Ok((
            indices
                .iter()
                .zip(self.points(indices, Method::Taylor)?)
                .map(alone)
                .collect(),
            Some(error),
        ))
    }

    /// The dimension scale is the key that was swept, where its dataset holds the values asked for.
    fn scale(&self) -> &'static str {
        if self.arc.is_some() || self.naming.key == "integral_k" {
            "asinh_kappa"
        } else {
            self.naming.key
        }
    }
}

impl Study for Curve {
    fn units(&self) -> Vec<Unit> {
        let seconds = |index| {
            let size = if self.naming.key == "u0" {
                3.0
            } else {
                self.naming
                    .asinh_kappa(self.axis.at(index))
                    .map_or(0.0, f64::abs)
            };
            let taylor = if self.naming.family.mu() == 0.0 {
                8e-6 + 5e-7 * size
            } else {
                3.5e-3
            };
            taylor
                + if let Method::Paper { dx } = self.method {
                    5e-7 / dx
                } else {
                    0.0
                }
        };
        self.chunks.units(seconds, 57.0)
    }

    fn label(&self, unit: usize) -> String {
        self.chunks.label(unit)
    }

    fn preview(&self) -> String {
        let [least, most] = self.axis.bounds().map(readable::number);
        format!(
            "{}, {} from {least} to {most}",
            readable::count(self.axis.len(), "point"),
            self.naming.key
        )
    }

    fn layout(&self) -> Entries {
        let (mut entries, scale) = (
            solution_key::method_attributes(&self.naming.family, self.method),
            self.scale(),
        );
        for (name, long_name, _) in COLUMNS.into_iter().filter(|column| column.0 == scale) {
            entries.scale(name, long_name, Type::Float, self.axis.len());
        }
        for (name, long_name, _) in COLUMNS.into_iter().filter(|column| column.0 != scale) {
            entries.dataset(name, long_name, Type::Float, &[scale]);
        }
        entries.dataset(
            "self_intersects",
            "1 if z(s, 1) meets itself",
            Type::Flag,
            &[scale],
        );
        entries
    }

    fn run(&self, unit: usize, host: &mut dyn Host) -> Result<Outcome, Error> {
        let indices: Vec<usize> = self.chunks.of(unit).collect();
        let batches = indices
            .par_chunks(self.batch)
            .map(|batch| self.attempt(batch));
        let (points, errors): (Vec<_>, Vec<_>) =
            batches.collect::<Result<Vec<_>, _>>()?.into_iter().unzip();
        let (points, mut entries) = (points.concat(), Entries::default());
        for (name, _, field) in COLUMNS {
            entries.values(
                name,
                indices[0],
                points.iter().map(field).collect::<Vec<_>>(),
            );
        }
        let flags = points
            .iter()
            .map(|point| point.self_intersects.into())
            .collect();
        entries.values("self_intersects", indices[0], Data::Flags(flags));
        host.emit(entries);
        errors
            .into_iter()
            .flatten()
            .next()
            .map_or(Ok(Outcome::Done), Err)
    }
}
