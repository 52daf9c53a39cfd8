//! Figures of the curvature of one case of an `evolve` study.

use super::field::StoredField;
use super::snapshot::{
    CornerSnapshot, first_time_astray, spread_in_log, those, toward_the_corner, with_lines,
};
use super::time_map::{LEAST_SNAPSHOTS, columns_over, with_time_map};
use crate::command_error::Result;
use crate::flow::corner::CBRT_3;
use crate::numeric::{extremes, stretched};
use crate::plot::charts::curves::MOST_TIMES;
use crate::plot::charts::sampling::spread;
use crate::plot::charts::space::Space;
use crate::plot::exact::SelfSimilar;
use crate::plot::figure::{Colour, ColourScale, Figure, Points, Series, Style};
use crate::schema::evolution::{CORE_HALF_WIDTH, K, U_CORE, U_EXACT, X, attribute};
use crate::store::Group;

/// The rescaled curvature, which is u(x) for the exact solution.
const RESCALED: &str = "∛(3|t|) k/2";
const SIMILARITY_VARIABLE: &str = "x = s/∛(3t)";
/// The picture of k(s, t) in three dimensions has at most this many lines.
const MOST_RIDGES: usize = 21;
/// Two crests of |k| belong to one train of waves if their heights are within this ratio.
const CREST_RATIO: f64 = 3.0;

pub fn figures(case: &Group, exact: &SelfSimilar, all: &[CornerSnapshot]) -> Result<Vec<Figure>> {
    let k = StoredField::open(case, K)?;
    let mut figures = vec![near_the_corner(&k, exact, all)];
    if case.has(U_CORE.name) {
        figures.push(collapse(case, "collapse", &those(all, |t| t > 0.0)));
        let after = those(all, |t| t < 0.0);
        if !after.is_empty() {
            let figure = Figure {
                title: "The rescaled profiles after the corner".into(),
                ..collapse(case, "collapse-after", &after)
            };
            let remark = "For t < 0, x runs against s, and the solution has slid along itself.";
            figures.push(figure.remark(remark));
        }
    }
    let range = support_range(case, &k, all);
    if all.len() >= LEAST_SNAPSHOTS && range[0] < range[1] {
        figures.extend(ridges(&k, range, all)?);
        let times: Vec<(usize, f64)> = all.iter().map(|it| (it.row, it.t)).collect();
        figures.push(envelope_map(&k, range, &times)?);
        figures.push(rescaled_map(case, &k, &times)?);
    }
    Ok(figures)
}

fn near_the_corner(k: &StoredField, exact: &SelfSimilar, all: &[CornerSnapshot]) -> Figure {
    let radius = exact.core_radius();
    let caption = "The curvature near the corner, at several times.";
    let figure = Figure::new("k", "The curvature", ["s", "k(s, t)"], caption)
        .x_range([(-radius).max(k.span[0]), (0.7 * radius).min(k.span[1])]);
    with_lines(figure, &toward_the_corner(all), |row| k.line(row))
}

fn collapse(case: &Group, name: &str, snapshots: &[CornerSnapshot]) -> Figure {
    let profile = |row| Points::columns(case, [X, U_CORE], row).smoothed();
    let exact = Points::columns(case, [X, U_EXACT], 0).smoothed();
    let caption = "The curvature at several times, rescaled. \
                   While the solution is self-similar, every line lies on the profile u(x).";
    let title = "The rescaled profiles collapse onto u";
    let figure = Figure::new(name, title, [SIMILARITY_VARIABLE, RESCALED], caption);
    let figure = with_lines(figure, &spread_in_log(snapshots, MOST_TIMES), profile);
    figure.with("exact u(x)", Colour::PALE, Style::Band, exact)
}

/// The stored part of the range of s that the waves cross. They move at a steady speed, so they
/// are as far to the right at −t as they were to the left at t.
fn support_range(case: &Group, k: &StoredField, all: &[CornerSnapshot]) -> [f64; 2] {
    let length = 1.05 * CBRT_3 * case.number(attribute::SUPPORT).unwrap_or(0.0);
    let past_zero = all.last().map_or(0.0, |last| -last.t.min(0.0));
    let left = (-length).max(k.span[0]);
    let right = (length * past_zero).max(-0.1 * left).max(CORE_HALF_WIDTH);
    [left, right.min(k.span[1])]
}

fn ridges(k: &StoredField, range: [f64; 2], all: &[CornerSnapshot]) -> Result<Option<Figure>> {
    let shown = spread(all, MOST_RIDGES);
    let mut heights = extremes([]);
    for snapshot in &shown {
        k.visit(snapshot.row, range, &mut |[_, k]| {
            heights = stretched(heights, k);
        })?;
    }
    let Some(space) = Space::new([range, extremes(shown.iter().map(|it| it.t)), heights]) else {
        return Ok(None);
    };
    let caption = "The curvature over the stored part of the support, at several times. \
                   The waves run into s = 0 at a steady speed.";
    let title = "The curvature gathers at the corner";
    let mut figure = space.figure("k-3d", title, ["s", "t", "k(s, t)"], caption);
    for (index, &CornerSnapshot { row, t, .. }) in shown.iter().enumerate() {
        let k = k.clone();
        let ridge = Points::new(move |_, visit| {
            k.visit(row, range, &mut |[s, k]| visit(space.project([s, t, k])))
        });
        let colour = Colour::of_line(index, shown.len());
        figure = figure.with_series(Series::new("", colour, Style::Thin, ridge));
    }
    Ok(Some(figure))
}

/// The height of the waves in each column: the crests of |k|, with straight lines between them.
fn envelope(k: &StoredField, row: usize, range: [f64; 2], columns: &[f64]) -> Result<Vec<f64>> {
    let mut heights: Vec<f64> = k.at(row, columns)?.into_iter().map(f64::abs).collect();
    let mut crests: Vec<usize> = Vec::new();
    let mut last_sizes = [f64::INFINITY; 2];
    k.visit(row, range, &mut |[s, k]| {
        let [older, last] = last_sizes;
        if older < last && last >= k.abs() {
            let column = columns.partition_point(|&it| it < s).min(columns.len() - 1);
            heights[column] = heights[column].max(last);
            crests.push(column);
        }
        last_sizes = [last, k.abs()];
    })?;
    for pair in crests.windows(2) {
        let [left, right] = [heights[pair[0]], heights[pair[1]]];
        if left.max(right) < CREST_RATIO * left.min(right) {
            let width = (pair[1] - pair[0]) as f64;
            for (step, height) in heights[pair[0]..pair[1]].iter_mut().enumerate() {
                *height = left + (right - left) * step as f64 / width;
            }
        }
    }
    Ok(heights)
}

/// k itself changes sign many times between two snapshots, so this map shows its envelope.
fn envelope_map(k: &StoredField, range: [f64; 2], times: &[(usize, f64)]) -> Result<Figure> {
    let caption = "The height of the waves of k(s, t). Their support shrinks in proportion to t.";
    let title = "The curvature in space and time";
    let columns = columns_over(range);
    with_time_map(
        Figure::new("k-map", title, ["s", "t"], caption),
        &columns,
        times,
        |row, _| envelope(k, row, range, &columns),
        |values| ColourScale::rising([0.0, ColourScale::usual_limit(values)], false),
        "the envelope of |k|",
    )
}

fn rescaled_map(case: &Group, k: &StoredField, times: &[(usize, f64)]) -> Result<Figure> {
    let x = columns_over([-CORE_HALF_WIDTH, CORE_HALF_WIDTH]);
    let rescaled = |row, t: f64| {
        let width = (3.0 * t.abs()).cbrt();
        let s: Vec<f64> = x.iter().map(|x| width * x).collect();
        let mut u: Vec<f64> = k.at(row, &s)?.iter().map(|k| 0.5 * width * k).collect();
        if t < 0.0 {
            u.reverse();
        }
        Ok(u)
    };
    let caption = "The rescaled curvature near the corner. \
                   Its stripes are upright while the solution is self-similar.";
    let title = "The rescaled curvature in space and time";
    let mut figure = Figure::new("u-map", title, [SIMILARITY_VARIABLE, "t"], caption);
    if let Some(t) = first_time_astray(case)? {
        let ends = [[-CORE_HALF_WIDTH, t], [CORE_HALF_WIDTH, t]];
        figure = figure.guide("the error passes 10%", Points::listed(ends));
    }
    let scale = |values: &[f64]| ColourScale::signed(ColourScale::usual_limit(values));
    with_time_map(figure, &x, times, rescaled, scale, RESCALED)
}
