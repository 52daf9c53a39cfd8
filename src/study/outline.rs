//! An outline as a case's initial curve: an ellipse, or points from a file or a list.

mod wording;

use std::ops::RangeInclusive;
use std::sync::Arc;

use num_complex::Complex64;

use super::memo::Memo;
use crate::command_error::Result;
use crate::flow::outline::{Construction, FittedOutline, Shape, SmoothingMethod};
use crate::points::{PointFile, TracedCurve};
use crate::readable::{self, count, significant};
use crate::schema::outline::{POINT, POINTS_X, POINTS_Y, attribute};
use crate::sweep::{Sweep, Table};
use crate::work::{Data, Entries};
use wording::{IF_A_TIP, TracedPolygon, coordinates};

pub const OUTLINE_KEYS: &[&str] = &["file", POINTS, "ellipse", "smoothing", "columns", "contour"];

/// Those keys whose list is one value, and not an axis.
pub const OUTLINE_LIST_KEYS: &[&str] = &["columns", POINTS];

const POINTS: &str = "points";

const ASPECTS: RangeInclusive<f64> = 0.05..=20.0;

/// A curve has no area if it encloses less than this share of its length squared. A circle
/// encloses 0.08, and a result's centroid is NaN below this too.
const NO_AREA: f64 = 1e-6;

/// A message lists this many of a file's curves.
const CURVES_LISTED: usize = 4;

/// A closed curve, and what it was made from.
pub struct OutlineCurve {
    pub shape: Shape,
    /// `file`, `points` or `ellipse`.
    pub key: &'static str,
    /// The warning that it crosses itself, with the place and the remedy.
    pub crossing: Option<String>,
    /// All that the curve depends on. Outlines with equal identities are equal.
    pub identity: String,
    points: Vec<Complex64>,
    attributes: Vec<(&'static str, Data)>,
    /// What was read, as lines for the dry run.
    pub notes: Vec<String>,
    /// What is doubtful about the curve. The solver adds these to the case's own warnings.
    pub warnings: Vec<String>,
}

/// The outlines of one study. Each is fitted once, however many cases start from it.
#[derive(Default)]
pub struct Outlines(Memo<String, OutlineCurve>);

impl Outlines {
    /// The outline of a table that holds one value of each key.
    pub fn read(&self, table: &Table, sweep: &Sweep) -> Result<Arc<OutlineCurve>> {
        let key = table.exactly_one(&["file", POINTS, "ellipse"], "the curve")?;
        for of_a_file in ["columns", "contour"] {
            table.only_with(of_a_file, key == "file", "to a `file` of points")?;
        }
        table.only_with("smoothing", key != "ellipse", "to a `file` or to `points`")?;
        // A study has only one list of points.
        let varying = OUTLINE_KEYS.iter().filter(|&&key| key != POINTS);
        let values = format!("{:?}", Vec::from_iter(varying.map(|key| table.get(key))));
        let make = || match (table.text("file")?, table.get(POINTS)) {
            (Some(name), _) => {
                OutlineCurve::of_points(table, Some(name), sweep.point_file(table, name)?)
            }
            (None, Some(rows)) => {
                let rows = table.pairs(POINTS, rows, "a list of rows [x, y]")?;
                let listed = PointFile::listed(&rows).map_err(|why| table.error(POINTS, why))?;
                OutlineCurve::of_points(table, None, &listed)
            }
            (None, None) => OutlineCurve::of_ellipse(table),
        };
        self.0.get(values, make)
    }
}

impl OutlineCurve {
    fn of_ellipse(table: &Table) -> Result<Self> {
        let aspect = table.number_in("ellipse", ASPECTS)?.unwrap_or(1.0);
        Ok(Self {
            shape: table.accept(Shape::ellipse(aspect))?,
            key: "ellipse",
            crossing: None,
            identity: format!("ellipse {aspect:?}"),
            points: Vec::new(),
            attributes: vec![(attribute::ELLIPSE, aspect.into())],
            notes: Vec::new(),
            warnings: Vec::new(),
        })
    }

    /// Without a file's name, the points are the sweep's own.
    fn of_points(table: &Table, file_name: Option<&str>, file: &PointFile) -> Result<Self> {
        let key = if file_name.is_some() { "file" } else { POINTS };
        let name = file_name.unwrap_or("the list");
        let number = contour_number(table, name, file)?;
        let contour = &file.contours[number - 1];
        let title = match file.contours.len() {
            1 => name.to_owned(),
            all => format!("{name}, contour {number} of {all}"),
        };
        if let Some(refusal) = &contour.refusal {
            return Err(table.error("file", format!("{title}: {refusal}")));
        }
        let smoothing = table.number("smoothing")?;
        let traced = TracedPolygon::new(&contour.trace);
        let fitted = fit(table, key, &title, contour, &traced, smoothing)?;
        let points = contour.trace.points.clone();
        let checksum = crc32fast::hash(bytemuck::cast_slice(&points));
        let skipped = file.skipped_rows + contour.dropped;
        let length = fitted.shape.length();
        let area = fitted.shape.area();
        let has_no_area = area.abs() <= NO_AREA * length * length;
        let k_max = fitted.shape.max_curvature();

        let mut attributes = vec![
            (attribute::CONTOUR, number.into()),
            (attribute::COLUMNS, file.columns.as_str().into()),
            (attribute::POINTS_TAKEN, points.len().into()),
            (attribute::ROWS_SKIPPED, skipped.into()),
            (attribute::INITIAL_AREA, area.into()),
            (attribute::INITIAL_K_MAX, k_max.into()),
        ];
        attributes.splice(..0, file_name.map(|name| (attribute::FILE, name.into())));
        let mut details = vec![format!(
            "length {}, area {}, turning number {}, max |k| {}",
            significant(length, 6),
            significant(if has_no_area { 0.0 } else { area }, 6),
            fitted.shape.turning_number(),
            significant(k_max, 4)
        )];
        match fitted.construction {
            Construction::Interpolated { uncertainty } => {
                attributes.push((attribute::CURVATURE_UNCERTAINTY, uncertainty.into()));
            }
            Construction::Smoothed {
                wavelength,
                method,
                distance,
            } => {
                let method = match method {
                    SmoothingMethod::Filter => "filter",
                    SmoothingMethod::Rounding => "rounding",
                };
                attributes.extend([
                    (attribute::SMOOTHING, wavelength.into()),
                    (attribute::SMOOTHING_METHOD, method.into()),
                    (attribute::SMOOTHING_DISTANCE, distance.into()),
                ]);
                details.push(format!(
                    "smoothing = {} moved the curve by up to {}",
                    readable::number(wavelength),
                    significant(distance, 3)
                ));
            }
        }
        let mut assumed = [&file.notes[..], &contour.notes].concat();
        if traced.polygon.is_open() {
            assumed.push(format!("{}; a straight side closes it", traced.gap()));
        }
        let tip = fitted.tip.map(|vertex| traced.vertex(vertex));
        assumed.extend(tip.map(|tip| format!("{tip} is taken for a true tip")));
        details.extend(assumed.iter().map(|note| format!("note: {note}")));
        let mut notes = vec![format!(
            "{title}: {} taken from {}, {} skipped",
            count(points.len(), "point"),
            file.columns,
            count(skipped, "row")
        )];
        notes.extend(details.iter().map(|detail| format!("  {detail}")));
        attributes.push((attribute::OUTLINE_NOTES, notes.join("\n").into()));

        let mut doubts = [&file.warnings[..], &contour.warnings].concat();
        let left_out = |row| format!("{row}, so it is left out as a stray; delete it");
        doubts.extend(stray_row(contour).map(left_out));
        doubts.extend(fitted.doubts.iter().map(|&fault| traced.fault(fault)));
        let crossing = traced.crossing(&fitted.shape, smoothing);
        doubts.extend(crossing.clone());
        doubts.extend(has_no_area.then(|| "the curve encloses no area".into()));
        let titled = |doubt: String| format!("{title}: {doubt}");
        Ok(Self {
            warnings: doubts.into_iter().map(titled).collect(),
            shape: fitted.shape,
            key,
            crossing: crossing.map(titled),
            identity: format!("{name:?} {checksum:08x}, contour {number}, smoothing {smoothing:?}"),
            points,
            attributes,
            notes,
        })
    }

    /// The bytes of the datasets that `describe` adds.
    pub fn bytes(&self) -> f64 {
        (3 * size_of::<f64>() * self.points.len()) as f64
    }

    /// Adds the curve's attributes and datasets to its case's group.
    pub fn describe(&self, entries: &mut Entries) {
        for (name, value) in &self.attributes {
            entries.attribute(name, value.clone());
        }
        entries.attribute(attribute::LENGTH, self.shape.length());
        entries.attribute(attribute::TURNING_NUMBER, self.shape.turning_number());
        if !self.points.is_empty() {
            POINT.write_numbers(entries, self.points.len());
            POINTS_X.write(entries, POINT, self.points.iter().map(|z| z.re));
            POINTS_Y.write(entries, POINT, self.points.iter().map(|z| z.im));
        }
    }
}

/// Which of the file's curves the table means, from 1.
fn contour_number(table: &Table, name: &str, file: &PointFile) -> Result<usize> {
    let all = file.contours.len();
    let number = table.number("contour")?;
    match number {
        None if all == 1 => Ok(1),
        None => {
            let message = format!(
                "{name} holds {all} curves (contours): {}; choose one with `contour`, as in \
                 contour = {}, or several with a list. If they are parts of one curve, delete \
                 what parts them and leave no jump between them",
                inventory(file),
                largest(file)
            );
            Err(table.error("file", message))
        }
        Some(number) if number.fract() == 0.0 && (1.0..=all as f64).contains(&number) => {
            Ok(number as usize)
        }
        Some(_) => {
            let curves = count(all, "curve");
            let message = format!("{name} holds {curves}; use a whole number from 1 to {all}");
            Err(table.error("contour", message))
        }
    }
}

/// The number of the first curve with the most points.
fn largest(file: &PointFile) -> usize {
    let numbers = (1..=file.contours.len()).rev();
    numbers
        .max_by_key(|number| file.contours[number - 1].trace.len())
        .unwrap_or(1)
}

/// The first few curves of a file, and its largest.
fn inventory(file: &PointFile) -> String {
    let is_listed = |&number: &usize| number <= CURVES_LISTED;
    let mut numbers: Vec<usize> = (1..=file.contours.len()).filter(is_listed).collect();
    numbers.extend(Some(largest(file)).filter(|number| !is_listed(number)));
    let entry = |number: usize| {
        let trace = &file.contours[number - 1].trace;
        let points = count(trace.len(), "point");
        match trace.lines[0] {
            first if first == trace.lines[trace.len() - 1] => format!("{number} has {points}"),
            first => format!("{number} has {points} from line {first}"),
        }
    };
    Vec::from_iter(numbers.into_iter().map(entry)).join(", ")
}

fn stray_row(contour: &TracedCurve) -> Option<String> {
    let (line, point) = contour.stray?;
    let point = coordinates(point);
    Some(format!(
        "line {line} {point} lies far off the curve through the other points"
    ))
}

/// A stray row stays out only if the other points prove it one, by lying on a smooth curve. A
/// polygon that is to be smoothed could have such a tip.
fn fit(
    table: &Table,
    key: &'static str,
    title: &str,
    contour: &TracedCurve,
    traced: &TracedPolygon,
    smoothing: Option<f64>,
) -> Result<FittedOutline> {
    let fitted = FittedOutline::new(&traced.polygon, smoothing);
    let is_unproven = smoothing.is_some() || fitted.is_err();
    if let Some(row) = stray_row(contour).filter(|_| is_unproven) {
        let message = format!("{title}: {row}, so it is a stray row; delete it, or {IF_A_TIP}");
        return Err(table.error("file", message));
    }
    let fitted = fitted.map_err(|refusal| traced.refusal(refusal, key));
    fitted.map_err(|error| table.error(error.parameter, format!("{title}: {error}")))
}

#[cfg(test)]
mod tests;
