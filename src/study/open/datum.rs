//! An open curve as a case's initial curve: the keys `curvature`, `amplitude` and `corners`.

use std::f64::consts::PI;
use std::sync::Arc;

use super::rows::{self, Rows};
use crate::command_error::{CommandError, Result};
use crate::flow::open::{Column, OpenCurve, SmoothTable, TableFault, Vertex};
use crate::readable::{number, significant};
use crate::schema::open::attribute::{AMPLITUDE, CORNERS, CURVATURE, TABLE_ERROR};
use crate::schema::open::{CORNER, CORNER_ANGLE, CORNER_PLACE};
use crate::study::memo::Memo;
use crate::sweep::{Sweep, Table, Value};
use crate::work::Entries;

/// Each corner costs a product at every point of the integral.
const MOST_CORNERS: usize = 1000;

/// Fewer rows cannot rise from zero and fall again smoothly.
const LEAST_ROWS: usize = 8;

/// Bounds on the size of any s, k or amplitude, which keep their cubes numbers.
const LARGEST: f64 = 1e9;
const LEAST_PEAK: f64 = 1e-100;

/// A table, once it is read and smoothed.
struct ReadTable {
    smooth: SmoothTable,
    identity: String,
}

/// The tables of one study, by their names and the bits of the tolerance.
#[derive(Default)]
pub struct Tables(Memo<(Option<String>, u64), ReadTable>);

pub struct OpenDatum {
    pub curve: OpenCurve,
    /// In the order in which they were given.
    pub corners: Vec<Vertex>,
    table: Option<Arc<ReadTable>>,
    file: Option<String>,
    amplitude: f64,
}

/// Whether a list is one value of its key, and so no axis.
pub fn is_one_value(key: &str, value: &Value) -> bool {
    let Value::List(items) = value else {
        return false;
    };
    let is_a_list = |value: &Value| matches!(value, Value::List(_));
    let holds_lists =
        |item: &Value| matches!(item, Value::List(inner) if inner.iter().any(is_a_list));
    match key {
        CURVATURE => !matches!(items.first(), Some(Value::Text(_))),
        CORNERS => !items.iter().any(holds_lists),
        _ => false,
    }
}

fn read_corners(table: &Table) -> Result<Vec<Vertex>> {
    let Some(value) = table.get(CORNERS) else {
        return Ok(Vec::new());
    };
    let pairs = table.pairs(CORNERS, value, "a list of [place, angle], as in [[0, 1.2]]")?;
    if pairs.len() > MOST_CORNERS {
        return Err(table.error(CORNERS, format!("the limit is {MOST_CORNERS}; give fewer")));
    }
    let mut corners: Vec<Vertex> = Vec::new();
    for [place, angle] in pairs {
        let place = table.check_range(CORNERS, place, -LARGEST..=LARGEST)? + 0.0;
        let at = number(place);
        if angle.abs() >= PI {
            let message = format!(
                "the angle {} at s = {at} is out of range, since at ±π the curve folds back on \
                 itself; give radians strictly between −π and π",
                number(angle)
            );
            return Err(table.error(CORNERS, message));
        } else if corners.iter().any(|other| other.place == place) {
            let message =
                format!("two corners are at s = {at}; give one, with the sum of their angles");
            return Err(table.error(CORNERS, message));
        }
        corners.push(Vertex { place, angle });
    }
    Ok(corners)
}

/// What is wrong with the rows, where it is, and the remedy.
fn explained(fault: &TableFault, rows: &Rows) -> String {
    let s = |row: usize| number(rows.values[row][0]);
    let or_a_tolerance = |size: f64| match TableFault::tolerance_for(size) {
        // Rounded upward, so that the advice can be followed.
        least if least < 0.09 => format!(", or a `tolerance` of {}", significant(1.1 * least, 2)),
        _ => String::new(),
    };
    match *fault {
        TableFault::Unsorted { row } => format!(
            "{}: s = {} follows s = {}; sort the rows by rising s, with no value twice",
            rows.place(row),
            s(row),
            s(row - 1)
        ),
        TableFault::Unended { row, size } => format!(
            "{}: the table does not end near zero, since |k| at s = {} is {size:.1e} of its largest, \
             and k is 0 beyond; give rows until k has died away{}",
            rows.place(row),
            s(row),
            or_a_tolerance(size)
        ),
        TableFault::Coarse { row, error } => format!(
            "{}: the table is too coarse near s = {}, where k between the rows is uncertain by \
             {error:.1e} of its largest; give more rows or more digits of a smooth k{}",
            rows.place(row),
            s(row),
            or_a_tolerance(error)
        ),
    }
}

fn read_table(table: &Table, sweep: &Sweep, value: &Value, tolerance: f64) -> Result<ReadTable> {
    let refuse = |message: String| table.error(CURVATURE, message);
    let rows = match value {
        Value::Text(name) => rows::parse(name, sweep.input(name)).map_err(refuse)?,
        _ => Rows::listed(table.pairs(CURVATURE, value, "a file's name, or a list of [s, k]")?),
    };
    if rows.values.len() < LEAST_ROWS {
        let count = rows.values.len();
        let message = format!("the table is too coarse, with {count} rows; give many more");
        return Err(refuse(message));
    }
    let is_too_large = |row: &[f64; 2]| row.iter().any(|it| it.abs() > LARGEST);
    if let Some(row) = rows.values.iter().position(is_too_large) {
        let message = format!("{}: a value passes {LARGEST:e}; rescale s", rows.place(row));
        return Err(refuse(message));
    }
    let smooth = SmoothTable::new(&rows.values, rows.column, tolerance);
    let checksum = |column: usize| {
        let values: Vec<f64> = rows.values.iter().map(|row| row[column]).collect();
        crc32fast::hash(bytemuck::cast_slice(&values))
    };
    let name = if rows.column == Column::Angle {
        "theta"
    } else {
        "k"
    };
    Ok(ReadTable {
        smooth: smooth.map_err(|fault| refuse(explained(&fault, &rows)))?,
        identity: format!("s {:08x}, {name} {:08x}", checksum(0), checksum(1)),
    })
}

impl OpenDatum {
    pub fn read(table: &Table, sweep: &Sweep, tables: &Tables, tolerance: f64) -> Result<Self> {
        if !table.has(CURVATURE) && !table.has(CORNERS) {
            let message = "an open curve needs `curvature`, `corners` or both; add a line such as \
                           corners = [[0, 1.2]]";
            return Err(table.error(CORNERS, message));
        }
        table.only_with(AMPLITUDE, table.has(CURVATURE), "with `curvature`")?;
        let amplitude = table
            .number_in(AMPLITUDE, -LARGEST..=LARGEST)?
            .unwrap_or(1.0);
        let corners = read_corners(table)?;
        let file = table.text(CURVATURE).ok().flatten().map(String::from);
        let read = |value| {
            let key = (file.clone(), tolerance.to_bits());
            tables
                .0
                .get::<CommandError>(key, || read_table(table, sweep, value, tolerance))
        };
        let read = table.get(CURVATURE).map(read).transpose()?;
        let bend = read.as_ref().and_then(|read| read.smooth.bend.as_ref());
        let bend = bend.map(|bend| bend.mapped(amplitude, 1.0));
        Ok(Self {
            curve: OpenCurve::new(bend.filter(|bend| bend.peak > LEAST_PEAK), &corners),
            corners,
            table: read,
            file,
            amplitude,
        })
    }

    /// How far the bend may be from the function that its table samples, relative to its peak.
    pub fn table_error(&self) -> f64 {
        self.table.as_ref().map_or(0.0, |table| table.smooth.error)
    }

    /// All that the curve depends on, in a form that must never change.
    pub fn identity(&self) -> String {
        let table = self.table.as_ref().map_or("none", |table| &table.identity);
        let corner = |corner: &Vertex| format!(" {:e} {:e}", corner.place, corner.angle);
        let corners: String = self.corners.iter().map(corner).collect();
        let amplitude = self.amplitude;
        let file = self.file.as_deref().unwrap_or_default();
        format!("table {file:?} {table}, amplitude {amplitude:e}, corners{corners}")
    }

    /// Adds the curve's attributes and its corners to its case's group.
    pub fn describe(&self, entries: &mut Entries) {
        if let Some(file) = &self.file {
            entries.attribute(CURVATURE, file.as_str());
        }
        if self.table.is_some() {
            entries.attribute(AMPLITUDE, self.amplitude);
            entries.attribute(TABLE_ERROR, self.table_error());
        }
        if !self.corners.is_empty() {
            let column = |of: fn(&Vertex) -> f64| self.corners.iter().map(of);
            CORNER.write_numbers(entries, self.corners.len());
            CORNER_PLACE.write(entries, CORNER, column(|corner| corner.place));
            CORNER_ANGLE.write(entries, CORNER, column(|corner| corner.angle));
        }
    }
}
