//! Figures of one case of a `shape` study.

use super::field::StoredField;
use super::time_map::{LEAST_SNAPSHOTS, columns_over, with_time_map};
use crate::command_error::Result;
use crate::plot::charts::cases::stored_snapshots;
use crate::plot::charts::curves::{self, CurveAt, MOST_TIMES};
use crate::plot::charts::sampling::spread;
use crate::plot::figure::{ColourScale, Figure, Movie, Points};
use crate::plot::wording;
use crate::schema::evolution::{K, Z_IM, Z_RE};
use crate::store::Group;

/// The curve at each snapshot.
pub fn stored_curves(case: &Group) -> Result<Vec<CurveAt>> {
    let times = stored_snapshots(case)?.into_iter();
    let curve = |(row, t)| CurveAt::time(t, Points::columns(case, [Z_RE, Z_IM], row));
    Ok(times.map(curve).collect())
}

pub fn closed_curve(case: &Group) -> Result<Figure> {
    let caption = "The whole curve at several times, in its true position.";
    let figure = Figure::plane("curve", "The closed curve", caption);
    Ok(curves::at_times(figure, &stored_curves(case)?))
}

pub fn figures(case: &Group) -> Result<Vec<Figure>> {
    let first_curve = Points::columns(case, [Z_RE, Z_IM], 0);
    let mut figures = Vec::from_iter(curves::over_its_points(case, first_curve)?);
    figures.push(closed_curve(case)?);

    let times = stored_snapshots(case)?;
    let k = StoredField::open(case, K)?;
    let shown = spread(&times, MOST_TIMES).into_iter();
    let lines = shown.map(|(row, t)| (wording::time(t), k.line(row)));
    let caption = "The curvature along the curve, at several times.";
    figures.push(Figure::new("k", "The curvature", ["s", "k(s, t)"], caption).lines(lines));

    if times.len() >= LEAST_SNAPSHOTS {
        let caption = "The curvature along the curve as time passes.";
        let title = "The curvature in space and time";
        let columns = columns_over(k.span);
        figures.push(with_time_map(
            Figure::new("k-map", title, ["s", "t"], caption),
            &columns,
            &times,
            |row, _| k.at(row, &columns),
            ColourScale::suited_to,
            "k(s, t)",
        )?);
    }
    Ok(figures)
}

pub fn movies(case: &Group) -> Result<Vec<Movie>> {
    let caption = "The curve at each snapshot, in its true position.";
    let figure = Figure::plane("movie", "The closed curve", caption);
    Ok(vec![curves::movie(figure, &stored_curves(case)?)])
}
