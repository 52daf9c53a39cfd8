//! Figures of one case of a `shape` study.

use super::field::StoredField;
use super::time_map::{LEAST_SNAPSHOTS, columns_over, with_time_map};
use crate::command_error::Result;
use crate::plot::charts::cases::stored_snapshots;
use crate::plot::charts::curves::{self, MOST_TIMES};
use crate::plot::charts::sampling::spread;
use crate::plot::figure::{ColourScale, Figure, Movie, Points};
use crate::schema::evolution::{K, Z_IM, Z_RE};
use crate::store::Group;

pub fn closed_curve(case: &Group) -> Result<Figure> {
    let caption = "The whole curve at several times, in its true position.";
    let figure = Figure::plane("curve", "The closed curve", caption);
    let curves = curves::stored(case, &stored_snapshots(case)?);
    Ok(curves::at_times(figure, &curves))
}

pub fn figures(case: &Group) -> Result<Vec<Figure>> {
    let first_curve = Points::columns(case, [Z_RE, Z_IM], 0);
    let mut figures = Vec::from_iter(curves::over_its_points(case, first_curve)?);
    figures.push(closed_curve(case)?);

    let times = stored_snapshots(case)?;
    let k = StoredField::open(case, K)?;
    let lines = k.lines(&spread(&times, MOST_TIMES));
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

pub fn movie(case: &Group) -> Result<Option<Movie>> {
    let caption = "The curve at each snapshot, in its true position.";
    let figure = Figure::plane("movie", "The closed curve", caption);
    let curves = curves::stored(case, &stored_snapshots(case)?);
    Ok(Some(curves::movie(figure, &curves)))
}
