//! Figures of one case of an `evolve` study: its curve near the corner, against the exact one.

use std::rc::Rc;

use num_complex::Complex64;

use super::datum::is_closed;
use super::snapshot::{CornerSnapshot, spread_in_log, those, toward_the_corner, with_lines};
use crate::command_error::Result;
use crate::plot::charts::curves::MOST_FRAMES;
use crate::plot::charts::sampling::spread;
use crate::plot::exact::SelfSimilar;
use crate::plot::figure::{Colour, Figure, Movie, MovieFrame, Pen, Points, Series, Style};
use crate::plot::wording;
use crate::schema::Dataset;
use crate::schema::evolution::{Z_IM, Z_RE, attribute};
use crate::store::Group;

/// There is a close-up if the last times are this much less than the first.
const CLOSE_UP_BELOW: f64 = 0.02;
/// The figure through the corner shows this many times on each side of it.
const TIMES_A_SIDE: usize = 3;

/// How far each snapshot is moved for its figure. The paper's method places a curve by the exact
/// z(0, t). At small times the paper holds the right end still instead, and so do these figures.
fn offset(case: &Group, row: usize) -> Result<Complex64> {
    let is_placed_by_its_origin = case.text(attribute::METHOD).as_deref() == Some("paper");
    if !is_placed_by_its_origin || is_closed(case) || case.number(attribute::WINDOW).is_some() {
        return Ok(Complex64::ZERO);
    }
    let moved = |part: Dataset| {
        let column = case.column(part.name)?;
        let end = |row| column.at(row, column.len() - 1);
        Result::<f64>::Ok(end(row)? - end(0)?)
    };
    Ok(-Complex64::new(moved(Z_RE)?, moved(Z_IM)?))
}

fn computed(case: &Group, row: usize) -> Points {
    let offset = offset(case, row).unwrap_or_default();
    let placed = move |[x, y]: [f64; 2]| [x + offset.re, y + offset.im];
    Points::computed(case, [Z_RE, Z_IM], row, placed).smoothed()
}

/// Frames the exact curves, and the computed ones that have strayed from them.
fn framed(
    figure: Figure,
    case: &Group,
    exact: &SelfSimilar,
    snapshots: &[CornerSnapshot],
) -> Result<Figure> {
    let times: Vec<f64> = snapshots.iter().map(|snapshot| snapshot.t).collect();
    let radius = exact.radius_at(&times);
    let mut near = Vec::new();
    for snapshot in snapshots.iter().filter(|snapshot| snapshot.is_astray) {
        case.for_each([Z_RE.name, Z_IM.name], snapshot.row, |[x, y]| {
            let z = Complex64::new(x, y);
            if z.norm_sqr() <= radius * radius {
                near.push(z);
            }
        })?;
    }
    Ok(exact.frame(figure, &times, &near))
}

/// Adds the exact curve at each snapshot and the limiting corner, in a window that suits the solution.
fn over_exact(
    mut figure: Figure,
    case: &Group,
    exact: &Rc<SelfSimilar>,
    snapshots: &[CornerSnapshot],
) -> Result<Figure> {
    for (index, snapshot) in snapshots.iter().enumerate() {
        let label = if index == 0 { "exact" } else { "" };
        figure = figure.with_series(Series::exact(label, exact.curve(snapshot.t).smoothed()));
    }
    framed(figure.with_series(exact.corner()), case, exact, snapshots)
}

pub fn figures(
    case: &Group,
    exact: &Rc<SelfSimilar>,
    all: &[CornerSnapshot],
) -> Result<Vec<Figure>> {
    let shown = toward_the_corner(all);
    let caption = "The curve near its corner at several times, each over the exact curve.";
    let figure = Figure::plane("corner", "The corner forms", caption);
    let draw = |figure, snapshots: &[CornerSnapshot]| {
        let figure = with_lines(figure, snapshots, |row| computed(case, row));
        over_exact(figure, case, exact, snapshots)
    };
    let mut figures = vec![draw(figure, &shown)?];

    let positive = those(&shown, |t| t > 0.0).len();
    let last_true = shown.iter().rposition(|snapshot| !snapshot.is_astray);
    let close_up = match last_true {
        Some(last) if exact.is_a_needle() => Some(last..last + 1),
        _ if positive > 2 && shown[positive - 2].t < CLOSE_UP_BELOW => {
            Some(positive - 2..shown.len())
        }
        _ => None,
    };
    if let Some(near) = close_up {
        let caption = "The tip of the corner at a late time, over the exact curve.";
        let figure = Figure::plane("corner-zoom", "The tip of the corner", caption);
        figures.push(draw(figure, &shown[near])?);
    }
    figures.extend(through(case, exact, all)?);
    Ok(figures)
}

fn through(
    case: &Group,
    exact: &Rc<SelfSimilar>,
    all: &[CornerSnapshot],
) -> Result<Option<Figure>> {
    let after = spread_in_log(&those(all, |t| t < 0.0), TIMES_A_SIDE);
    let Some(farthest) = after.last().map(|last| last.t.abs()) else {
        return Ok(None);
    };
    // Times long before the last one's mirror image would dwarf it.
    let mut before = those(all, |t| t > 0.0);
    let far_before = before.iter().filter(|it| it.t > 2.0 * farthest).count();
    before.drain(..far_before.min(before.len().saturating_sub(1)));
    let before = spread_in_log(&before, TIMES_A_SIDE);
    let shown = [before.as_slice(), &those(all, |t| t == 0.0), &after].concat();
    let caption = "The curve before the corner, solid, and after it, dashed. \
                   The exact curve for t < 0 is the mirror image of that for −t. \
                   A slide along s changes k(s, t), though it does not show in the curve.";
    let mut figure = Figure::plane("through", "The curve passes through the corner", caption);
    let farther = |t: f64| those(&shown, |other| other * t > 0.0 && other.abs() > t.abs()).len();
    for &CornerSnapshot { row, t, .. } in &shown {
        let rank = if t == 0.0 { TIMES_A_SIDE } else { farther(t) };
        let pen = Pen {
            colour: Colour::of_line(rank, TIMES_A_SIDE + 1),
            pattern: usize::from(t < 0.0),
        };
        figure = figure.with(&wording::time(t), pen, Style::Line, computed(case, row));
    }
    over_exact(figure, case, exact, &shown).map(Some)
}

pub fn movie(case: &Group, exact: &Rc<SelfSimilar>, all: &[CornerSnapshot]) -> Result<Movie> {
    let shown = spread(all, MOST_FRAMES);
    let frame = |&CornerSnapshot { row, t, is_astray }: &CornerSnapshot| MovieFrame {
        moment: wording::time(t) + if is_astray { ", past the reach" } else { "" },
        series: vec![
            Series::new("computed", Colour::BLUE, Style::Line, computed(case, row)),
            Series::exact("exact", exact.curve(t).smoothed()),
        ],
    };
    let caption = "The curve near its corner at each snapshot, over the exact curve.";
    let backdrop = Figure::plane("movie", "The corner forms", caption);
    Ok(Movie {
        backdrop: framed(backdrop, case, exact, &shown)?,
        frames: shown.iter().map(frame).collect(),
    })
}
