//! Figures of `evolve` and `shape` studies: first those that compare the cases, then each case's.

mod corner;
mod curvature;
mod datum;
mod field;
mod reach;
mod series;
mod shape;
mod snapshot;
mod time_map;
mod trends;

use super::charts::cases::Overlay;
use super::exact::SelfSimilar;
use super::figure::{Figure, Movie};
use crate::command_error::Result;
use crate::findings::CaseTable;
use crate::schema::evolution::attribute;
use crate::store::Group;
use datum::is_closed;
pub use field::StoredField;
pub use reach::note as corner_note;
pub use shape::{figures as one_shape, movie as shape_movie};

pub fn shape_figures(table: &CaseTable) -> Result<Vec<Figure>> {
    let mut figures = trends::of_shapes(table)?;
    figures.extend(series::of_shapes(&Overlay::of(table)?)?);
    Ok(figures)
}

pub fn corner_figures(table: &CaseTable) -> Result<Vec<Figure>> {
    let mut figures = reach::figures(table)?;
    figures.extend(trends::last_core_error(table)?);
    figures.extend(trends::convergence(table)?);
    figures.extend(series::of_corners(&Overlay::of(table)?)?);
    Ok(figures)
}

pub fn corner_movie(case: &Group) -> Result<Option<Movie>> {
    let snapshots = snapshot::all_snapshots(case)?;
    let movie = SelfSimilar::of(case).map(|exact| corner::movie(case, &exact, &snapshots));
    movie.transpose()
}

pub fn one_corner(case: &Group) -> Result<Vec<Figure>> {
    let mut figures = Vec::new();
    if let Some(exact) = SelfSimilar::of(case) {
        let snapshots = snapshot::all_snapshots(case)?;
        figures.extend(corner::figures(case, &exact, &snapshots)?);
        figures.extend(curvature::figures(case, &exact, &snapshots)?);
    }
    if is_closed(case) && case.number(attribute::WINDOW).is_none() {
        figures.push(shape::closed_curve(case)?);
    }
    figures.extend(datum::figures(case)?);
    Ok(figures)
}
