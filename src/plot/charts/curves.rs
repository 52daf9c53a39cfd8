//! A curve in the plane at several times: whole, in a close-up, or as a movie.

use super::cases::first_value;
use super::sampling::spread;
use crate::command_error::Result;
use crate::plot::figure::{Colour, Figure, Movie, MovieFrame, Points, Series, Style};
use crate::plot::wording;
use crate::schema::evolution::{Z_IM, Z_RE};
use crate::schema::outline::{POINTS_X, POINTS_Y};
use crate::store::Group;

/// A still figure shows at most this many times.
pub const MOST_TIMES: usize = 6;
/// A movie of more snapshots shows an even sample of them.
pub const MOST_FRAMES: usize = 250;
/// More points than this are drawn smaller, so that they stay apart.
const MANY_POINTS: usize = 150;

/// A curve at one time.
#[derive(Clone)]
pub struct CurveAt {
    /// Such as "t = 0.1".
    pub moment: String,
    /// The nodes in order, as [Re z, Im z]. A closed curve repeats its first node at the end.
    pub nodes: Points,
}

/// A case's curve at each of these rows and times.
pub fn stored(case: &Group, times: &[(usize, f64)]) -> Vec<CurveAt> {
    let curve = |&(row, t): &(usize, f64)| CurveAt {
        moment: wording::time(t),
        nodes: Points::columns(case, [Z_RE, Z_IM], row),
    };
    times.iter().map(curve).collect()
}

/// Adds the smooth curves through the nodes, at an even sample of the times.
pub fn at_times(figure: Figure, curves: &[CurveAt]) -> Figure {
    let sample = spread(curves, MOST_TIMES).into_iter();
    figure.lines(sample.map(|curve| (curve.moment, curve.nodes.smoothed())))
}

/// Shows only what is within `radius` of `centre`, and as much more as fills the frame.
pub fn close_up(figure: Figure, centre: [f64; 2], radius: f64) -> Figure {
    figure.within(centre.map(|middle| [middle - radius, middle + radius]))
}

/// One frame for each curve, over the first. The frames share the figure's ranges, if it has any,
/// and otherwise ranges that hold every curve.
pub fn movie(figure: Figure, curves: &[CurveAt]) -> Movie {
    let first = curves.first().map(|curve| curve.nodes.clone().smoothed());
    let backdrop = match first {
        Some(points) => figure.with("at the start", Colour::PALE, Style::Line, points),
        None => figure,
    };
    let now = |points| Series::new("now", Colour::BLUE, Style::Thick, points);
    let frame = |curve: CurveAt| MovieFrame {
        moment: curve.moment,
        series: vec![now(curve.nodes.smoothed())],
    };
    let frames = spread(curves, MOST_FRAMES).into_iter().map(frame).collect();
    Movie { backdrop, frames }
}

/// The points of a case's file, if it has one, under the curve `nodes` that was made from them.
pub fn over_its_points(case: &Group, nodes: Points) -> Result<Option<Figure>> {
    if !case.has(POINTS_X.name) {
        return Ok(None);
    }
    let count = case.column(POINTS_X.name)?.len();
    let style = match count > MANY_POINTS {
        true => Style::SmallDots,
        false => Style::Dots,
    };
    let points = Points::columns(case, [POINTS_X, POINTS_Y], 0);
    let first = [first_value(case, POINTS_X)?, first_value(case, POINTS_Y)?];
    let caption = "The points as they were read, and the curve that was evolved from them. \
                   Check here that the file was read as you meant it.";
    let figure = Figure::new("points", "The points and their curve", ["x", "y"], caption)
        .equal_scales()
        .with(&format!("{count} points"), Colour::RED, style, points)
        .with("the curve", Colour::BLUE, Style::Line, nodes.smoothed())
        .with("first", Colour::INK, Style::Rings, Points::listed([first]));
    Ok(Some(figure))
}
