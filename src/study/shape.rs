//! `kind = "shape"`: any closed curve, forward or backward in time.

use std::collections::HashMap;
use std::sync::Arc;

use num_complex::Complex64;

use super::Study;
use super::cases::{self, Case, Cases, Origin, TIME_KEYS};
use super::naming::Families;
use crate::failure::Result;
use crate::flow::{LARGEST_N, Pace, Shape, Start, Stepper};
use crate::numeric::Error;
use crate::sweep::{Sweep, Table};
use crate::work::{Data, Entries};

/// A curve, and what it was made from.
struct Drawn {
    shape: Shape,
    points: Vec<Complex64>,
    attributes: Vec<(&'static str, Data)>,
}

struct OnAGrid {
    drawn: Arc<Drawn>,
    n: Option<usize>,
}

pub fn read(table: &Table, sweep: &Sweep, _: &mut Families) -> Result<Box<dyn Study>> {
    table.allow(&[&["file", "ellipse", "smoothing", "n"], TIME_KEYS])?;
    let size_key = table.exactly_one(&["file", "ellipse"], "the curve")?;
    table.only_with("smoothing", size_key == "file", "to a `file` of points")?;
    let mut known: HashMap<String, Arc<Drawn>> = HashMap::new();
    Cases::read(table, |table| {
        let t_end = table.number("t_end")?.ok_or_else(|| table.missing("t_end", "0.1"))?;
        let timetable = cases::timetable(table, [0.0, t_end], Pace::DEFAULT, Stepper::Etdrk4)?;
        let identity = format!("{:?}", [size_key, "smoothing"].map(|key| table.get(key)));
        if !known.contains_key(&identity) {
            known.insert(identity.clone(), Arc::new(draw(table, sweep)?));
        }
        let (drawn, n) = (known[&identity].clone(), table.whole_in("n", 8, LARGEST_N)?);
        let forecast = drawn.shape.forecast(n, &timetable).map_err(|error| table.refusal(error))?;
        let size_key = if n.is_some() { "n" } else { size_key };
        Ok(Case { origin: Box::new(OnAGrid { drawn, n }), timetable, forecast, n: forecast.n, size_key })
    })
}

fn draw(table: &Table, sweep: &Sweep) -> Result<Drawn> {
    let Some(file) = table.text("file")? else {
        let aspect = table.number_in("ellipse", 0.05..=20.0)?.unwrap_or(1.0);
        let shape = Shape::ellipse(aspect).map_err(|error| table.refusal(error))?;
        return Ok(Drawn { shape, points: Vec::new(), attributes: vec![("ellipse", aspect.into())] });
    };
    let (points, smoothing) = (sweep.points(file), table.number("smoothing")?);
    let shape =
        Shape::through(points, smoothing).map_err(|error| table.error(error.parameter, format!("{file}: {error}")))?;
    let quality =
        smoothing.map_or(("curvature_uncertainty", shape.uncertainty.into()), |length| ("smoothing", length.into()));
    Ok(Drawn { shape, points: points.into(), attributes: vec![("file", file.into()), quality] })
}

impl Origin for OnAGrid {
    fn start(&self, pace: Pace, entries: &mut Entries) -> Result<Start, Error> {
        let Drawn { shape, points, attributes } = &*self.drawn;
        attributes.iter().for_each(|(name, value)| entries.attribute(name, value.clone()));
        entries.attribute("length", shape.length());
        entries.attribute("turning_number", shape.turning_number());
        if !points.is_empty() {
            let (x, y): (Vec<f64>, Vec<f64>) = points.iter().map(|point| (point.re, point.im)).unzip();
            entries.column(
                "point",
                "the point's number in the file",
                "point",
                Data::Integers((0..x.len() as i64).collect()),
            );
            entries.column("points_x", "x of the points, as read", "point", x);
            entries.column("points_y", "y of the points, as read", "point", y);
        }
        shape.start(self.n, pace)
    }
}
