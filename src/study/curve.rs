//! `kind = "curve"`: points of the admissible curve, each with its ∫k.

use std::ops::Range;

use rayon::prelude::*;

use super::chunks;
use super::contract::Study;
use super::solution_cases::{self, SolutionCase};
use super::solution_key::{self, Families, METHOD_KEYS, SOLUTION_KEYS, SolutionKey};
use super::studies::Context;
use crate::command_error::Result;
use crate::numeric::Error;
use crate::painleve::{Method, Point, cost, self_intersection_threshold};
use crate::readable;
use crate::schema::Dataset;
use crate::schema::solution::attribute::SELF_INTERSECTION_INTEGRAL_K;
use crate::schema::solution::{
    ASINH_KAPPA, DU0, GAP_TO_PI, INTEGRAL_K, INTEGRAL_K_EXACT, KAPPA, SELF_INTERSECTS, U0,
};
use crate::sweep::{Axis, Table};
use crate::work::{Chunks, Data, Entries, Unit};

type PointValue = fn(&Point) -> f64;

const COLUMNS: [(Dataset, PointValue); 7] = [
    (ASINH_KAPPA, |point| point.asinh_kappa),
    (KAPPA, |point| point.kappa),
    (U0, |point| point.u0),
    (DU0, |point| point.du0),
    (INTEGRAL_K, |point| point.integral_k),
    (INTEGRAL_K_EXACT, |point| point.integral_k_exact),
    (GAP_TO_PI, |point| point.gap_to_pi),
];

/// The columns, and the flag of self-intersection.
const BYTES_A_POINT: usize = COLUMNS.len() * size_of::<f64>() + 1;

/// How a curve's points are shared out. All sizes are chosen so that a unit is short enough to lose
/// at a stop, and long enough to hide its overhead.
#[derive(Clone, Copy)]
struct Sharing {
    /// Points in a unit.
    unit: usize,
    /// Points that one thread takes together.
    batch: usize,
}

impl Sharing {
    const UNFORCED: Self = Self {
        unit: 4096,
        batch: 512,
    };
    const FORCED: Self = Self { unit: 64, batch: 8 };

    /// A batch is one vector of RK4, and units grow from one batch to 16 so that they stay few.
    fn of_the_paper(points: usize) -> Self {
        const VECTOR: usize = 16;
        const WANTED_UNITS: usize = 1 << 14;
        let unit = (points / WANTED_UNITS).next_multiple_of(VECTOR);
        Self {
            unit: unit.clamp(VECTOR, 16 * VECTOR),
            batch: VECTOR,
        }
    }
}

struct CurveCase {
    solution: SolutionKey,
    axis: Axis,
    /// With even spacing along the curve: asinh κ at its ends.
    arc: Option<[f64; 2]>,
    method: Method,
    sharing: Sharing,
}

pub fn read(table: &Table, context: Context) -> Result<Box<dyn Study>> {
    table.allow(&[SOLUTION_KEYS, METHOD_KEYS, &["spacing"]])?;
    solution_cases::open(table, &["mu"], move |table| {
        CurveCase::read(table, &context.families)
    })
}

impl CurveCase {
    fn read(table: &Table, families: &Families) -> Result<Self> {
        let solution = SolutionKey::read(table, families)?;
        let method = solution_key::method(table)?;
        let axis = table.axis_within(solution.key, f64::MAX)?;
        let named = |value| table.accept(solution.asinh_kappa(value));
        for end in axis.bounds() {
            named(end)?;
        }
        let spacing = table.choice("spacing", &["axis", "linear", "arclength"], |name| name)?;
        let arc = match (spacing, &axis) {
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
                let message = "it spreads a range; give { from, to, count } with no `scale`";
                return Err(table.error("spacing", message));
            }
            _ => None,
        };
        let sharing = match method {
            Method::Paper { .. } => Sharing::of_the_paper(axis.len()),
            Method::Taylor if solution.family.mu() != 0.0 => Sharing::FORCED,
            Method::Taylor => Sharing::UNFORCED,
        };
        Ok(Self {
            solution,
            axis,
            arc,
            method,
            sharing,
        })
    }

    /// How far along the axis a point is, from 0 to 1.
    fn fraction(&self, index: usize) -> f64 {
        index as f64 / (self.axis.len() - 1).max(1) as f64
    }

    fn points(&self, indices: &[usize], method: Method) -> Result<Vec<Point>, Error> {
        let family = &self.solution.family;
        if let Some([from, to]) = self.arc {
            let along = family.along_the_arc(from, to);
            let named: Vec<f64> = indices
                .iter()
                .map(|&index| along(self.fraction(index)))
                .collect();
            return family.points(&named, method);
        }
        let values: Vec<f64> = indices.iter().map(|&index| self.axis.at(index)).collect();
        let named = values.iter().map(|&value| self.solution.asinh_kappa(value));
        let mut points = family.points(&named.collect::<Result<Vec<_>, _>>()?, method)?;
        for (point, value) in points.iter_mut().zip(values) {
            *point = self.solution.as_named(*point, value);
        }
        Ok(points)
    }

    /// A point that the method cannot find fails alone, and keeps what does not come from the
    /// method. The second value is the first such failure.
    fn attempt(&self, indices: &[usize]) -> Result<(Vec<Point>, Option<Error>), Error> {
        let error = match self.points(indices, self.method) {
            Ok(points) => return Ok((points, None)),
            Err(error) => error,
        };
        let mut points = self.points(indices, Method::Taylor)?;
        for (point, &index) in points.iter_mut().zip(indices) {
            *point = match self.points(&[index], self.method) {
                Ok(alone) => alone[0],
                Err(_) => Point {
                    u0: f64::NAN,
                    du0: f64::NAN,
                    integral_k: f64::NAN,
                    ..*point
                },
            };
        }
        Ok((points, Some(error)))
    }

    /// The dimension is the key that was swept, where its dataset holds the values asked for.
    fn dimension(&self) -> Dataset {
        let is_swept = |dataset: &Dataset| dataset.name == self.solution.key && self.arc.is_none();
        let swept = [KAPPA, U0, GAP_TO_PI].into_iter().find(is_swept);
        swept.unwrap_or(ASINH_KAPPA)
    }

    /// A point's asinh κ, well enough for its cost and with no search.
    fn rough_asinh_kappa(&self, index: usize) -> f64 {
        let value = self.axis.at(index);
        if let Some([from, to]) = self.arc {
            from + self.fraction(index) * (to - from)
        } else if self.solution.key == U0.name {
            let size = cost::size_of_pair([value, self.solution.du0.unwrap_or(0.0)]);
            size.min(self.solution.family.largest_asinh_kappa())
                .copysign(value)
        } else {
            self.solution.asinh_kappa(value).unwrap_or(0.0)
        }
    }

    fn workload(&self, points: Range<usize>) -> cost::Solutions {
        let samples = chunks::samples(points.clone()).map(|index| self.rough_asinh_kappa(index));
        cost::Solutions::like(self.solution.family.mu(), points.len(), samples)
    }

    /// The least |∫k| at which the curve crosses itself, if the axis runs across it. With a forcing
    /// no single angle is known to part the simple curves from the others.
    fn first_self_intersection(&self) -> Option<f64> {
        let ends = self.axis.bounds().map(|end| self.solution.asinh_kappa(end));
        let [Ok(from), Ok(to)] = ends else {
            return None;
        };
        let threshold = (self.mu() == 0.0).then(self_intersection_threshold)?;
        let is_crossed = |at: f64| (from < at) != (to < at);
        (is_crossed(threshold) || is_crossed(-threshold)).then(|| 2.0 * threshold.sinh().atan())
    }

    /// Whether points are found by a search in the curve's polynomials.
    fn searches(&self) -> bool {
        self.arc.is_some() || self.solution.key == U0.name
    }

    /// The seconds to build the polynomials for that search, which is done once.
    fn seconds_to_chart(&self) -> f64 {
        let whole = self.workload(0..self.axis.len());
        match self.arc {
            Some(_) => whole.every_panel(),
            None => whole.outward_search(),
        }
    }
}

impl SolutionCase for CurveCase {
    fn mu(&self) -> f64 {
        self.solution.family.mu()
    }

    fn chunks(&self) -> Chunks {
        Chunks {
            points: self.axis.len(),
            each: self.sharing.unit,
        }
    }

    fn units(&self) -> Vec<Unit> {
        let seconds = |points| {
            let workload = self.workload(points);
            let look_ups = if self.searches() {
                workload.look_ups()
            } else {
                0.0
            };
            look_ups + workload.points(self.method)
        };
        let mut units = chunks::units(self.chunks(), seconds, BYTES_A_POINT);
        if self.searches() {
            units[0].seconds += self.seconds_to_chart();
        }
        units
    }

    fn preview(&self) -> String {
        let points = readable::count(self.axis.len(), "point");
        let [least, most] = self.axis.bounds().map(readable::number);
        format!("{points}, {} from {least} to {most}", self.solution.key)
    }

    fn layout(&self) -> Entries {
        let mut entries = solution_key::method_attributes(&self.solution.family, self.method);
        if let Some(angle) = self.first_self_intersection() {
            entries.attribute(SELF_INTERSECTION_INTEGRAL_K, angle);
        }
        let dimension = self.dimension();
        dimension.define_axis(&mut entries, self.axis.len());
        for (dataset, _) in COLUMNS {
            if dataset != dimension {
                dataset.define(&mut entries, &[dimension]);
            }
        }
        SELF_INTERSECTS.define(&mut entries, &[dimension]);
        entries
    }

    fn compute(&self, chunk: Range<usize>, entries: &mut Entries) -> Result<(), Error> {
        let indices: Vec<usize> = chunk.clone().collect();
        let batches = indices.par_chunks(self.sharing.batch);
        let attempts: Vec<_> = batches
            .map(|batch| self.attempt(batch))
            .collect::<Result<_, _>>()?;
        let mut points = Vec::with_capacity(indices.len());
        let mut first_error = None;
        for (found, error) in attempts {
            points.extend(found);
            first_error = first_error.or(error);
        }
        for (dataset, value) in COLUMNS {
            dataset.write_at(entries, chunk.start, points.iter().map(value));
        }
        let flags = points.iter().map(|point| point.self_intersects.into());
        SELF_INTERSECTS.write_at(entries, chunk.start, Data::Flags(flags.collect()));
        first_error.map_or(Ok(()), Err)
    }
}
