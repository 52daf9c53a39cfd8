//! The snapshots of a corner: which to show, and which no longer follow the exact solution.

use crate::command_error::Result;
use crate::numeric::Ranked;
use crate::plot::charts::cases::stored_snapshots;
use crate::plot::charts::curves::MOST_TIMES;
use crate::plot::charts::sampling::spread;
use crate::plot::figure::{Colour, Figure, Points, Style};
use crate::plot::wording;
use crate::schema::evolution::{CORE_ERROR, K0, K0_EXACT, LEVELS, T, U_CORE, U_EXACT};
use crate::store::Group;

/// A corner is past its reach once its error has passed the coarsest level, which is 10%.
const LEVEL: f64 = LEVELS[0];

#[derive(Clone, Copy)]
pub struct CornerSnapshot {
    pub row: usize,
    pub t: f64,
    /// The error has passed 10% by now. After the corner a slide hides that, so it is not judged.
    pub is_astray: bool,
}

/// Adds a line for each snapshot, from light to dark. Those past the reach are dashed.
pub fn with_lines(
    mut figure: Figure,
    snapshots: &[CornerSnapshot],
    line: impl Fn(usize) -> Points,
) -> Figure {
    for (index, snapshot) in snapshots.iter().enumerate() {
        let colour = Colour::of_line(index, snapshots.len());
        let style = if snapshot.is_astray {
            Style::Dashed
        } else {
            Style::Line
        };
        let label = wording::time(snapshot.t);
        figure = figure.with(&label, colour, style, line(snapshot.row));
    }
    if snapshots.iter().any(|snapshot| snapshot.is_astray) {
        let meaning = "A dashed line no longer follows the exact k to within 10%.";
        figure = figure.note("dashed: past the reach", meaning);
    }
    figure
}

/// [t, the error of k], as the run went. An earlier format has only the error at s = 0, and an
/// unfinished case has only its snapshots.
fn errors(case: &Group) -> Result<Vec<[f64; 2]>> {
    let mut errors = Vec::new();
    if case.has(CORE_ERROR.name) {
        case.for_each([T.name, CORE_ERROR.name], 0, |point| errors.push(point))?;
    } else if case.has(U_CORE.name) {
        for (row, t) in stored_snapshots(case)? {
            errors.push([t, core_error(case, row)?]);
        }
    } else if case.has(K0_EXACT.name) {
        case.for_each([T.name, K0.name, K0_EXACT.name], 0, |[t, k0, exact]| {
            errors.push([t, (k0 / exact - 1.0).abs()]);
        })?;
    }
    Ok(errors)
}

fn core_error(case: &Group, row: usize) -> Result<f64> {
    let mut largest_error = 0.0_f64;
    let mut largest_u = 0.0_f64;
    case.for_each([U_CORE.name, U_EXACT.name], row, |[u, exact]| {
        largest_error = largest_error.max((u - exact).abs());
        largest_u = largest_u.max(exact.abs());
    })?;
    Ok(largest_error / largest_u)
}

/// The first t > 0 at which the error is over 10%.
pub fn first_time_astray(case: &Group) -> Result<Option<f64>> {
    let is_astray = |&[t, error]: &[f64; 2]| t > 0.0 && error > LEVEL;
    Ok(errors(case)?.into_iter().find(is_astray).map(|[t, _]| t))
}

/// In falling t.
pub fn all_snapshots(case: &Group) -> Result<Vec<CornerSnapshot>> {
    let astray_from = first_time_astray(case)?.unwrap_or(0.0);
    let snapshot = |(row, t): (usize, f64)| CornerSnapshot {
        row,
        t,
        is_astray: (0.0..=astray_from).contains(&t),
    };
    Ok(stored_snapshots(case)?.into_iter().map(snapshot).collect())
}

/// At most `most` snapshots on one side of t = 0, about evenly spread in log |t|.
pub fn spread_in_log(snapshots: &[CornerSnapshot], most: usize) -> Vec<CornerSnapshot> {
    if snapshots.len() <= most || most < 2 {
        return spread(snapshots, most);
    }
    let log = |snapshot: &CornerSnapshot| snapshot.t.abs().ln();
    let first = log(&snapshots[0]);
    let last = log(&snapshots[snapshots.len() - 1]);
    let nearest = |number: usize| {
        let aim = first + (last - first) * number as f64 / (most - 1) as f64;
        snapshots.iter().least_by(|it| (log(it) - aim).abs())
    };
    let mut chosen: Vec<_> = (0..most).filter_map(nearest).copied().collect();
    chosen.dedup_by_key(|snapshot| snapshot.row);
    chosen
}

/// The snapshots whose times pass `test`.
pub fn those(snapshots: &[CornerSnapshot], test: impl Fn(f64) -> bool) -> Vec<CornerSnapshot> {
    snapshots.iter().copied().filter(|it| test(it.t)).collect()
}

/// A few snapshots up to t = 0, with the first and the last.
pub fn toward_the_corner(snapshots: &[CornerSnapshot]) -> Vec<CornerSnapshot> {
    let at_zero = those(snapshots, |t| t == 0.0);
    let mut chosen = spread_in_log(&those(snapshots, |t| t > 0.0), MOST_TIMES - at_zero.len());
    chosen.extend(at_zero);
    chosen
}
