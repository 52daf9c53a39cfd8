//! Figures of an `open` study: first those that compare the cases, then each case's.

use super::charts::cases::{self, Overlay, stored_snapshots};
use super::charts::curves::{self, MOST_TIMES};
use super::charts::sampling::spread;
use super::evolutions::StoredField;
use super::figure::{Colour, Figure, Movie, Points, Style, Viewport};
use super::wording;
use crate::command_error::Result;
use crate::findings::CaseTable;
use crate::numeric::{extremes, stretched};
use crate::schema::evolution::{CORE_ERROR, K, S, T, Z_IM, Z_RE};
use crate::schema::open::{
    CORNER_PLACE, EIGENVALUE_IM, EIGENVALUE_RE, REFLECTION_IM, REFLECTION_RE, XI,
};
use crate::store::Group;

/// A figure frames the nodes where |k| passes this share of its largest value, with this share more
/// on each side.
const FELT: f64 = 0.05;
const BORDER: f64 = 0.12;

/// The figure of r ends where it has fallen below this share of its largest value.
const FAINT_REFLECTION: f64 = 1e-3;

const ERROR_TITLE: &str = "The error of the core";
const ERROR_LABELS: [&str; 2] = ["|t|", wording::CORE_ERROR];
const ERROR_MEANING: &str = "ε is the largest difference of k from that of the corner's own \
                             self-similar solution, relative to the largest exact |k| on the core.";

pub fn figures(table: &CaseTable) -> Result<Vec<Figure>> {
    let caption = "How far the core of each case's first corner is from a lone corner's.";
    let figure = Figure::new("core-error", ERROR_TITLE, ERROR_LABELS, caption);
    let figure = figure.log([true; 2]).remark(ERROR_MEANING);
    let overlay = Overlay::of(table)?.lines(figure, CORE_ERROR, |case| core_errors(case, 0))?;
    Ok(Vec::from_iter(overlay.filter(|_| table.len > 1)))
}

pub fn movie(case: &Group) -> Result<Option<Movie>> {
    let times = stored_snapshots(case)?;
    let caption = "The curve at each snapshot, in its true position.";
    let figure = Figure::plane("movie", "The open curve", caption);
    let figure = figure.within(Frame::of(case, &times)?.plane);
    Ok(Some(curves::movie(figure, &curves::stored(case, &times))))
}

pub fn one_case(case: &Group) -> Result<Vec<Figure>> {
    let times = spread(&stored_snapshots(case)?, MOST_TIMES);
    let frame = Frame::of(case, &times)?;
    let caption = "The curve at several times, in its true position.";
    let figure = Figure::plane("curve", "The open curve", caption).within(frame.plane);
    let mut figures = vec![curves::at_times(figure, &curves::stored(case, &times))];

    let lines = StoredField::open(case, K)?.lines(&times);
    let caption = "The curvature at several times. At t = 0 it leaves out the corners.";
    let figure = Figure::new("k", "The curvature", ["s", "k(s, t)"], caption);
    figures.push(figure.x_range(frame.arc).lines(lines));

    if case.has(CORE_ERROR.name) {
        let places = case.floats(CORNER_PLACE.name)?.into_iter().enumerate();
        let places = Vec::from_iter(places);
        let shown = spread(&places, cases::MOST_LINES).into_iter();
        let label = |s| format!("s = {}", wording::rounded(s, 4));
        let line = |(corner, s)| Ok((label(s), core_errors(case, corner)?));
        let lines: Vec<(String, Points)> = shown.map(line).collect::<Result<_>>()?;
        let caption = "How far the core of each corner is from a lone corner's.";
        let figure = Figure::new("cores", ERROR_TITLE, ERROR_LABELS, caption);
        let figure = figure.log([true; 2]).remark(ERROR_MEANING).lines(lines);
        figures.push(with_dots(figure).showing(cases::MOST_LINES, places.len(), "corners"));
    }
    if case.has(XI.name) {
        figures.push(reflection(case)?);
    }
    Ok(figures)
}

/// The part of the curve that is not straight, in s and in the plane.
struct Frame {
    arc: [f64; 2],
    plane: Viewport,
}

impl Frame {
    fn of(case: &Group, times: &[(usize, f64)]) -> Result<Self> {
        let mut felt = case.floats(CORNER_PLACE.name).unwrap_or_default();
        for &(row, _) in times {
            let mut largest = 0.0_f64;
            case.for_each([K.name], row, |[k]| largest = largest.max(k.abs()))?;
            let mut span = extremes([]);
            case.for_each([S.name, K.name], row, |[s, k]| {
                if k.abs() > FELT * largest {
                    span = stretched(span, s);
                }
            })?;
            felt.extend(span.into_iter().filter(|end| end.is_finite()));
        }
        let stored = StoredField::open(case, K)?.span;
        let [from, to] = bordered(extremes(felt), 0.0);
        let arc = [from.max(stored[0]), to.min(stored[1])];
        let arc = if arc[0] < arc[1] { arc } else { stored };

        let mut plane = [extremes([]); 2];
        for &(row, _) in times {
            case.for_each([S.name, Z_RE.name, Z_IM.name], row, |[s, x, y]| {
                if (arc[0]..=arc[1]).contains(&s) {
                    plane = [stretched(plane[0], x), stretched(plane[1], y)];
                }
            })?;
        }
        let plane = plane.map(|range| bordered(range, FELT * (arc[1] - arc[0])));
        Ok(Self { arc, plane })
    }
}

fn bordered([from, to]: [f64; 2], least_width: f64) -> [f64; 2] {
    let border = BORDER * (to - from).max(least_width);
    [from - border, to + border]
}

fn core_errors(case: &Group, corner: usize) -> Result<Points> {
    let errors = case.column(CORE_ERROR.name)?;
    let times = case.floats(T.name)?.into_iter().enumerate();
    let point = |(row, t): (usize, f64)| Ok([t.abs(), errors.at(row, corner)?]);
    let points: Vec<[f64; 2]> = times.map(point).collect::<Result<_>>()?;
    Ok(Points::listed(points))
}

/// Marks the times, since a line between them shows nothing that was computed.
fn with_dots(mut figure: Figure) -> Figure {
    for line in figure.series.clone() {
        figure = figure.with("", line.pen, Style::SmallDots, line.points);
    }
    figure.remark("Each dot is a snapshot.")
}

fn reflection(case: &Group) -> Result<Figure> {
    let mut sizes = Vec::new();
    let names = [XI.name, REFLECTION_RE.name, REFLECTION_IM.name];
    case.for_each(names, 0, |[xi, re, im]| sizes.push([xi, re.hypot(im)]))?;
    let [_, largest] = extremes(sizes.iter().map(|size| size[1]));
    let re = case.floats(EIGENVALUE_RE.name)?;
    let [_, last_pole] = extremes(re.iter().copied());
    let is_shown =
        |[xi, size]: &[f64; 2]| *size > FAINT_REFLECTION * largest.min(1.0) || *xi <= last_pole;
    if let Some(last) = sizes.iter().rposition(is_shown) {
        sizes.truncate(last + 2);
    }

    let caption = "The size of the reflection coefficient on the real axis, and the height of each of \
                   its poles. A pole at Re ξ = 0 is a soliton, and any other is a breather.";
    let labels = ["Re ξ", "|r|, and Im ξ of a pole"];
    let figure = Figure::new("reflection", "The scattering data", labels, caption);
    let figure = figure.with("|r|", Colour::BLUE, Style::Line, Points::listed(sizes));
    let poles = Points::columns(case, [EIGENVALUE_RE, EIGENVALUE_IM], 0);
    Ok(match re.is_empty() {
        true => figure.remark("None is listed for this case."),
        false => figure.with("poles", Colour::RED, Style::Rings, poles),
    })
}
