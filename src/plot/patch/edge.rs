//! Figures of one case of a `patch` study.

use std::f64::consts::PI;

use super::stored::{StoredEdge, corner_span, time_symbol};
use crate::command_error::Result;
use crate::numeric::extremes;
use crate::plot::charts::cases::first_value;
use crate::plot::charts::curves::{self, CurveAt, MOST_FRAMES, MOST_TIMES};
use crate::plot::charts::sampling::spread;
use crate::plot::figure::{Colour, Figure, Movie, Points, Series, Style};
use crate::plot::wording;
use crate::schema::evolution::{K, T};
use crate::schema::patch::{self as names, MODEL_Z_IM, MODEL_Z_RE, S, S0, STRETCH};
use crate::store::Group;

/// A close-up reaches this many times the geometric mean of the least radius of curvature now and at
/// the start, so that it shows a tip with its filament. It reaches at most this much of the patch's
/// radius.
const CLOSE_UP: f64 = 8.0;
const WIDEST_CLOSE_UP: f64 = 0.6;
/// Curvatures that grow by more than this are drawn on a logarithmic axis, down to this much of the
/// first largest one.
const LARGE_GROWTH: f64 = 10.0;
const LEAST_SHOWN: f64 = 1e-2;

pub fn figures(case: &Group) -> Result<Vec<Figure>> {
    let edges = StoredEdge::all(case)?;
    let shown = spread(&edges, MOST_TIMES);
    let (Some(first), Some(last)) = (edges.first(), edges.last()) else {
        return Ok(Vec::new());
    };
    let mut figures = Vec::from_iter(curves::over_its_points(case, first.curve(case).nodes)?);

    let caption = "The patch at several times. A ring marks the sharpest place of each edge.";
    let outlines: Vec<CurveAt> = shown.iter().map(|edge| edge.curve(case)).collect();
    let marks = Points::listed(shown.iter().map(|edge| edge.sharpest));
    let whole = curves::at_times(Figure::plane("curve", "The patch", caption), &outlines);
    figures.push(whole.with("sharpest", Colour::INK, Style::Rings, marks));

    let widest = WIDEST_CLOSE_UP * (first_value(case, names::AREA)? / PI).sqrt();
    let reach = |edge: &StoredEdge| widest.min(CLOSE_UP / (edge.k_max * first.k_max).sqrt());
    figures.extend(shown.iter().map(|edge| close_up(case, edge, reach(edge))));
    figures.extend(along_the_edge(case, &shown));
    if case.has(MODEL_Z_RE.name) {
        let figure = over_the_model(case, last);
        figures.push(match corner_span(case) {
            Some(_) => curves::close_up(figure, last.sharpest, reach(last)),
            None => figure,
        });
        figures.push(k_max_beside_the_model(case));
    }
    Ok(figures)
}

fn k_max_beside_the_model(case: &Group) -> Figure {
    let caption = "The largest curvature of the patch's edge, and that of the model's curve.";
    let labels = [time_symbol(case), "max |k|"];
    let of_patch = Points::columns(case, [T, names::K_MAX], 0);
    let of_model = Points::columns(case, [T, names::MODEL_K_MAX], 0);
    Figure::new("focusing", "The largest curvature", labels, caption)
        .with("the patch", Colour::BLUE, Style::Line, of_patch)
        .with("the model", Colour::RED, Style::Dashed, of_model)
}

fn close_up(case: &Group, edge: &StoredEdge, reach: f64) -> Figure {
    let caption = "The edge about its sharpest place, with its nodes.";
    let nodes = edge.curve(case).nodes;
    let name = format!("close-up-{}", edge.row);
    let k_max = wording::rounded(edge.k_max, 4);
    let ring = Points::listed([edge.sharpest]);
    let figure = Figure::plane(&name, "The sharpest place", caption)
        .about(&format!("{}, max |k| = {k_max}", edge.moment))
        .with("nodes", Colour::ORANGE, Style::SmallDots, nodes.clone())
        .with("the edge", Colour::BLUE, Style::Line, nodes.smoothed())
        .with("sharpest", Colour::INK, Style::Rings, ring);
    curves::close_up(figure, edge.sharpest, reach)
}

/// k and the stretching. A corner's filaments push its waves apart in s, so where the waves go with
/// the fluid, they are drawn against the fluid's first arc length.
fn along_the_edge(case: &Group, edges: &[StoredEdge]) -> [Figure; 2] {
    let span = corner_span(case);
    let is_material = span.is_some() && !case.has(MODEL_Z_RE.name);
    let (abscissa, label) = if is_material { (S0, "s₀") } else { (S, "s") };
    let lines = |points: &dyn Fn(&StoredEdge) -> Points| -> Vec<(String, Points)> {
        let line = |edge: &StoredEdge| (edge.moment.clone(), points(edge));
        edges.iter().map(line).collect()
    };

    let first = edges[0].k_max;
    let largest = extremes(edges.iter().map(|edge| edge.k_max))[1];
    let has_filaments = largest > LARGE_GROWTH * first;
    let caption = "The curvature along the edge, at several times.";
    let k = if has_filaments {
        let size = |edge: &StoredEdge| {
            Points::computed(case, [abscissa, K], edge.row, |[s, k]| [s, k.abs()])
        };
        Figure::new("k", "The curvature", [label, "|k|"], caption)
            .log([false, true])
            .y_range([LEAST_SHOWN * first, 2.0 * largest])
            .lines(lines(&size))
    } else {
        let k = lines(&|edge| edge.points(case, [abscissa, K]).smoothed());
        Figure::new("k", "The curvature", [label, "k"], caption).lines(k)
    };

    let caption = "How much each piece of the edge has been stretched since the start. The model \
                   keeps this at 1.";
    let stretch = Figure::new("stretch", "The stretching", [label, "ds/ds₀"], caption)
        .log([false, has_filaments])
        .lines(lines(&|edge| edge.points(case, [abscissa, STRETCH])));
    // The loop that closes a corner may grow the sharpest filament.
    let holds_the_sharpest = |&[left, right]: &[f64; 2]| {
        !is_material || (edges.iter()).all(|edge| (left..right).contains(&edge.sharpest_s0))
    };
    let span = span.filter(holds_the_sharpest);
    [k, stretch].map(|figure| match span {
        Some(span) => figure.x_range(span),
        None => figure,
    })
}

fn model_series(case: &Group, edge: &StoredEdge) -> Series {
    let points = edge.points(case, [MODEL_Z_RE, MODEL_Z_IM]).smoothed();
    Series::new("the model", Colour::RED, Style::Dashed, points)
}

fn over_the_model(case: &Group, edge: &StoredEdge) -> Figure {
    let caption = "The patch's edge and the model's curve, at the last time.";
    let curve = edge.curve(case).nodes.smoothed();
    Figure::plane("model", "The patch and the model", caption)
        .about(&edge.moment)
        .with("the patch", Colour::BLUE, Style::Line, curve)
        .with_series(model_series(case, edge))
}

pub fn movie(case: &Group) -> Result<Option<Movie>> {
    let edges = spread(&StoredEdge::all(case)?, MOST_FRAMES);
    let outlines: Vec<CurveAt> = edges.iter().map(|edge| edge.curve(case)).collect();
    let figure = Figure::plane("movie", "The patch", "The patch at each snapshot.");
    let mut movie = curves::movie(figure, &outlines);
    if case.has(MODEL_Z_RE.name) {
        for (frame, edge) in movie.frames.iter_mut().zip(&edges) {
            frame.series.push(model_series(case, edge));
        }
    }
    Ok(Some(movie))
}
