//! An outline as a case's initial curve: an ellipse, or a file of points.

use std::collections::HashMap;
use std::sync::Arc;

use num_complex::Complex64;

use crate::command_error::Result;
use crate::flow::outline::Shape;
use crate::sweep::{Sweep, Table};
use crate::work::{Data, Entries};

pub const OUTLINE_KEYS: &[&str] = &["file", "ellipse", "smoothing"];

/// Those keys whose list is one value, and not an axis.
pub const OUTLINE_LIST_KEYS: &[&str] = &[];

/// A closed curve, and what it was made from.
pub struct OutlineCurve {
    pub shape: Shape,
    /// `file` or `ellipse`.
    pub key: &'static str,
    points: Vec<Complex64>,
    attributes: Vec<(&'static str, Data)>,
}

/// The outlines of one study. Each is fitted once, however many cases start from it.
#[derive(Default)]
pub struct Outlines(HashMap<String, Arc<OutlineCurve>>);

impl Outlines {
    /// The outline of a table that holds one value of each key.
    pub fn read(&mut self, table: &Table, sweep: &Sweep) -> Result<Arc<OutlineCurve>> {
        let key = table.exactly_one(&["file", "ellipse"], "the curve")?;
        table.only_with("smoothing", key == "file", "to a `file` of points")?;
        let keys = format!("{:?}", [key, "smoothing"].map(|key| table.get(key)));
        if !self.0.contains_key(&keys) {
            self.0
                .insert(keys.clone(), Arc::new(draw(table, sweep, key)?));
        }
        Ok(self.0[&keys].clone())
    }
}

fn draw(table: &Table, sweep: &Sweep, key: &'static str) -> Result<OutlineCurve> {
    let Some(file) = table.text("file")? else {
        let aspect = table.number_in("ellipse", 0.05..=20.0)?.unwrap_or(1.0);
        let shape = Shape::ellipse(aspect).map_err(|error| table.refusal(error))?;
        return Ok(OutlineCurve {
            shape,
            key,
            points: Vec::new(),
            attributes: vec![("ellipse", aspect.into())],
        });
    };
    let (points, smoothing) = (sweep.points(file), table.number("smoothing")?);
    let shape = Shape::through(points, smoothing)
        .map_err(|error| table.error(error.parameter, format!("{file}: {error}")))?;
    let quality = smoothing.map_or(
        ("curvature_uncertainty", shape.uncertainty.into()),
        |length| ("smoothing", length.into()),
    );
    Ok(OutlineCurve {
        shape,
        key,
        points: points.into(),
        attributes: vec![("file", file.into()), quality],
    })
}

impl OutlineCurve {
    /// All that the curve depends on. Outlines with equal identities are equal.
    pub fn identity(&self) -> String {
        let checksum = crc32fast::hash(bytemuck::cast_slice(&self.points));
        format!(
            "{:?}, {} points {checksum:08x}",
            self.attributes,
            self.points.len()
        )
    }

    /// What was read, as lines for the dry run.
    pub fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// What is doubtful about the curve. The solver adds these to the case's own warnings.
    pub fn warnings(&self) -> Vec<String> {
        Vec::new()
    }

    /// Adds the curve's attributes and datasets to its case's group.
    pub fn describe(&self, entries: &mut Entries) {
        let Self {
            shape,
            points,
            attributes,
            ..
        } = self;
        attributes
            .iter()
            .for_each(|(name, value)| entries.attribute(name, value.clone()));
        entries.attribute("length", shape.length());
        entries.attribute("turning_number", shape.turning_number());
        if !points.is_empty() {
            let (x, y): (Vec<f64>, Vec<f64>) =
                points.iter().map(|point| (point.re, point.im)).unzip();
            entries.column(
                "point",
                "the point's number in the file",
                "point",
                Data::Integers((0..x.len() as i64).collect()),
            );
            entries.column("points_x", "x of the points, as read", "point", x);
            entries.column("points_y", "y of the points, as read", "point", y);
        }
    }
}
