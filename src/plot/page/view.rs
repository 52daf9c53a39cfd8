//! What the user asks of every figure, and the ranges that follow from it and from the data.

use super::marks::PagePoint;
use super::thinning::{clipped, is_inside};
use crate::command_error::Result;
use crate::numeric::{extremes, stretched};
use crate::plot::figure::{BREAK, EVERYWHERE, Figure, Series, Style, Viewport};

/// The room left at each side of the data, as a share of its range.
const MARGIN: f64 = 0.04;
/// A fitted log axis spans at least this many decades, so that it has a labelled tick.
const LEAST_DECADES: f64 = 0.8;
/// A range is at least this share of its ends' size, so that its ticks differ.
pub const LEAST_RELATIVE_RANGE: f64 = 1e-12;
/// Smaller ranges would underflow when they are divided into pixels.
pub const LEAST_RANGE: f64 = 1e-290;

#[derive(Clone, Copy, Default)]
pub struct View {
    /// The ranges of x and of y.
    pub limits: [Option<[f64; 2]>; 2],
    /// The width and the height in pixels.
    pub size: Option<[u32; 2]>,
    /// Whether the title and the subtitle are left out.
    pub is_bare: bool,
    /// Whether the format has no pixels of its own, so that a map may have finer ones.
    pub is_vector: bool,
}

impl View {
    /// The limits of an axis, unless the figure cannot take them.
    pub fn limit(&self, figure: &Figure, axis: usize) -> Option<[f64; 2]> {
        let is_possible = |[from, _]: &[f64; 2]| *from > 0.0 || !figure.axes[axis].is_log;
        self.limits[axis].filter(|limits| is_possible(limits) && !figure.draws_its_axes)
    }

    /// The ranges that the user or the figure has fixed.
    fn fixed_ranges(&self, figure: &Figure) -> [Option<[f64; 2]>; 2] {
        [0, 1].map(|axis| {
            // A close-up's own window means nothing once its other side has moved.
            let has_moved = figure.has_equal_scales && self.limit(figure, 1 - axis).is_some();
            let own = figure.axes[axis].range.filter(|_| !has_moved);
            self.limit(figure, axis).or(own)
        })
    }

    /// The ranges to draw, in log₁₀ on a log axis.
    pub fn ranges(&self, figure: &Figure) -> Result<Viewport> {
        let fixed = self.fixed_ranges(figure);
        let viewport = [0, 1].map(|axis| fixed[axis].unwrap_or(EVERYWHERE[axis]));
        let mut ranges = [[0.0; 2]; 2];
        let found = match fixed {
            [Some(_), Some(_)] => EVERYWHERE,
            _ => extent(figure, viewport)?,
        };
        for axis in [0, 1] {
            let is_log = figure.axes[axis].is_log;
            ranges[axis] = match (fixed[axis], &figure.map) {
                (Some(range), _) => range.map(|end| along(end, is_log)),
                (None, Some(map)) => {
                    let edges = cell_edges(&map.centres[axis], is_log);
                    [edges[0], edges[edges.len() - 1]]
                }
                (None, None) => with_margin(found[axis], is_log),
            };
            ranges[axis] = widened(ranges[axis]);
        }
        Ok(ranges)
    }
}

/// A value's position along an axis.
pub fn along(value: f64, is_log: bool) -> f64 {
    if is_log { value.log10() } else { value }
}

/// The borders of a map's cells along an axis, half way between their centres.
pub fn cell_edges(centres: &[f64], is_log: bool) -> Vec<f64> {
    let centres: Vec<f64> = centres.iter().map(|&at| along(at, is_log)).collect();
    let &[first, .., last] = centres.as_slice() else {
        let only = centres.first().copied().unwrap_or(0.0);
        return widened([only; 2]).to_vec();
    };
    let middles = centres.windows(2).map(|pair| 0.5 * (pair[0] + pair[1]));
    let mut edges: Vec<f64> = middles.collect();
    edges.push(2.0 * last - edges[edges.len() - 1]);
    edges.insert(0, 2.0 * first - edges[0]);
    edges
}

/// Visits a series' points along the axes. One that they cannot show breaks the line.
pub fn visit_along_axes(
    figure: &Figure,
    series: &Series,
    viewport: Viewport,
    mut visit: impl FnMut([f64; 2]),
) -> Result<()> {
    series.points.visit(viewport, &mut |point| {
        let point = [0, 1].map(|axis| along(point[axis], figure.axes[axis].is_log));
        let is_shown = point.iter().all(|value| value.is_finite());
        visit(if is_shown { point } else { BREAK });
    })
}

/// The box that holds what the series have inside `viewport`.
fn extent(figure: &Figure, viewport: Viewport) -> Result<Viewport> {
    let corners = [0, 1].map(|end| {
        let [x, y] = [0, 1].map(|axis| match viewport[axis][end] {
            bound if bound.is_finite() => along(bound, figure.axes[axis].is_log),
            unbounded => unbounded,
        });
        PagePoint::new(x, y)
    });
    let mut found = [extremes([]); 2];
    let mut include = |point: PagePoint| {
        for (range, value) in found.iter_mut().zip([point.re, point.im]) {
            *range = stretched(*range, value);
        }
    };
    for series in figure.series.iter().filter(|series| series.sets_ranges) {
        let is_joined = !matches!(series.style, Style::SmallDots | Style::Dots | Style::Rings);
        let mut last = PagePoint::new(f64::NAN, f64::NAN);
        visit_along_axes(figure, series, viewport, |[x, y]| {
            let point = PagePoint::new(x, y);
            if is_inside(point, corners) {
                include(point);
            }
            if is_joined && !(is_inside(point, corners) && is_inside(last, corners)) {
                let ends = clipped([last, point], corners);
                ends.into_iter().flatten().for_each(&mut include);
            }
            last = point;
        })?;
    }
    Ok(found)
}

fn with_margin([from, to]: [f64; 2], is_log: bool) -> [f64; 2] {
    if from > to {
        return [0.0, 1.0];
    }
    let least = if is_log { LEAST_DECADES } else { 0.0 };
    let margin = (MARGIN * (to - from)).max(0.5 * (least - (to - from)));
    [from - margin, to + margin]
}

/// The range, made wide enough to draw.
fn widened([from, to]: [f64; 2]) -> [f64; 2] {
    let size = from.abs().max(to.abs());
    let least = if to > from {
        LEAST_RELATIVE_RANGE * size + LEAST_RANGE
    } else if size > LEAST_RANGE {
        0.2 * size
    } else {
        2.0
    };
    let margin = (0.5 * (least - (to - from))).max(0.0);
    [from - margin, to + margin]
}
