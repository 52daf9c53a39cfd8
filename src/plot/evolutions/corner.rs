//! Figures of one case of an `evolve` study: its curve near the corner, against the exact one.

use std::rc::Rc;

use num_complex::Complex64;

use super::snapshot::{CornerSnapshot, spread_in_log, those, toward_the_corner};
use crate::command_error::Result;
use crate::plot::charts::curves::MOST_FRAMES;
use crate::plot::charts::sampling::spread;
use crate::plot::exact::SelfSimilar;
use crate::plot::figure::{Colour, Figure, Movie, MovieFrame, Points, Series, Style};
use crate::schema::evolution::{Z_IM, Z_RE};
use crate::store::Group;

/// There is a close-up if the last times are this much less than the first.
const CLOSE_UP_BELOW: f64 = 0.02;
/// The figure through the corner shows this many times on each side of it.
const TIMES_A_SIDE: usize = 3;

const ASTRAY: &str = "A dashed curve no longer follows the exact one to within 10% in k.";

fn computed(case: &Group, snapshot: &CornerSnapshot) -> Points {
    Points::columns(case, [Z_RE, Z_IM], snapshot.row).smoothed()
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

/// The curve at these snapshots, each over the exact one, in a window that suits the solution.
fn against_exact(
    mut figure: Figure,
    case: &Group,
    exact: &Rc<SelfSimilar>,
    snapshots: &[CornerSnapshot],
    colour: impl Fn(usize) -> Colour,
) -> Result<Figure> {
    for (index, snapshot) in snapshots.iter().enumerate() {
        let curve = computed(case, snapshot);
        figure = figure.with(&snapshot.label(), colour(index), snapshot.style(), curve);
    }
    for (index, snapshot) in snapshots.iter().enumerate() {
        let label = if index == 0 { "exact" } else { "" };
        figure = figure.with_series(Series::exact(label, exact.curve(snapshot.t).smoothed()));
    }
    if snapshots.iter().any(|snapshot| snapshot.is_astray) {
        figure = figure.remark(ASTRAY);
    }
    framed(figure, case, exact, snapshots)
}

pub fn figures(
    case: &Group,
    exact: &Rc<SelfSimilar>,
    all: &[CornerSnapshot],
) -> Result<Vec<Figure>> {
    let shown = toward_the_corner(all);
    let caption = "The curve near its corner at several times, each over the exact curve.";
    let figure = Figure::plane("corner", "The corner forms", caption);
    let colour = |index| Colour::of_line(index, shown.len());
    let mut figures = vec![against_exact(figure, case, exact, &shown, colour)?];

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
        let colour = |index| colour(near.start + index);
        let snapshots = &shown[near.clone()];
        figures.push(against_exact(figure, case, exact, snapshots, colour)?);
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
    let tint = |colour: Colour, rank: usize| colour.toward(Colour::INK, 0.3 * rank as f64);
    let colour = |index: usize| match shown[index].t {
        0.0 => Colour::GREEN,
        t if t > 0.0 => tint(Colour::SKY, index),
        _ => tint(Colour::ORANGE, shown.len() - 1 - index),
    };
    let caption = "The curve before the corner, in blue, and after it, in orange. \
                   The exact curve for t < 0 is the mirror image of that for −t. \
                   A slide along s changes k(s, t), though it does not show in the curve.";
    let figure = Figure::plane("through", "The curve passes through the corner", caption);
    against_exact(figure, case, exact, &shown, colour).map(Some)
}

pub fn movie(case: &Group, exact: &Rc<SelfSimilar>, all: &[CornerSnapshot]) -> Result<Movie> {
    let shown = spread(all, MOST_FRAMES);
    let frame = |snapshot: &CornerSnapshot| MovieFrame {
        moment: snapshot.label(),
        series: vec![
            Series::new(
                "computed",
                Colour::BLUE,
                Style::Line,
                computed(case, snapshot),
            ),
            Series::exact("exact", exact.curve(snapshot.t).smoothed()),
        ],
    };
    let caption = "The curve near its corner at each snapshot, over the exact curve.";
    let backdrop = Figure::plane("movie", "The corner forms", caption);
    Ok(Movie {
        backdrop: framed(backdrop, case, exact, &shown)?,
        frames: shown.iter().map(frame).collect(),
    })
}
