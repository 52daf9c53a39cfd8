//! A field in space and time, as a map. Colour fills the time between two snapshots only if they
//! are alike. Otherwise nothing is known there, and blending them would invent a pattern.

use crate::command_error::Result;
use crate::plot::charts::sampling::{spread, suits_a_log_axis};
use crate::plot::figure::{ColourScale, Figure, Map};

/// A map needs this many snapshots.
pub const LEAST_SNAPSHOTS: usize = 12;
/// The cells across a map, and up it.
const COLUMNS: usize = 1100;
const ROWS: usize = 720;
/// Two snapshots are alike if they differ by less than this share of their variation along the
/// row. A wave that has moved by an eighth of its length differs by 2 sin(π/8) = 0.77.
const ALIKE: f64 = 0.77;
/// A snapshot that stands alone is a strip of at most this many rows on either side.
const STRIP: f64 = 4.0;

/// The centres of the columns of a map over `range`.
pub fn columns_over([from, to]: [f64; 2]) -> Vec<f64> {
    let centre = |column| from + (to - from) * (column as f64 + 0.5) / COLUMNS as f64;
    (0..COLUMNS).map(centre).collect()
}

fn are_alike(first: &[f64], second: &[f64]) -> bool {
    let are_known = |(a, b): &(&f64, &f64)| (*a + *b).is_finite();
    let pairs = || first.iter().zip(second).filter(are_known);
    let mean = pairs().map(|(a, b)| 0.5 * (a + b)).sum::<f64>() / pairs().count() as f64;
    let variation = |(a, b): (&f64, &f64)| 0.5 * ((a - mean).powi(2) + (b - mean).powi(2));
    let change: f64 = pairs().map(|(a, b)| (a - b).powi(2)).sum();
    // Rounding errors on a constant field are no pattern.
    let noise = (1e-6 * mean).powi(2) * pairs().count() as f64;
    change <= ALIKE * ALIKE * pairs().map(variation).sum::<f64>() + noise
}

/// Gives `figure` the map of `snapshot`, which takes a snapshot's row and time and returns its
/// values at `columns`. `scale` takes all those values.
pub fn with_time_map(
    mut figure: Figure,
    columns: &[f64],
    times: &[(usize, f64)],
    snapshot: impl Fn(usize, f64) -> Result<Vec<f64>>,
    scale: fn(&[f64]) -> ColourScale,
    bar: &str,
) -> Result<Figure> {
    let mut snapshots = times.to_vec();
    snapshots.sort_by(|a, b| a.1.total_cmp(&b.1));
    let nonzero_times = snapshots.iter().map(|it| it.1).filter(|&t| t != 0.0);
    let is_log = suits_a_log_axis(&Vec::from_iter(nonzero_times));
    snapshots.retain(|&(_, t)| t != 0.0 || !is_log);
    let snapshots = spread(&snapshots, ROWS);
    let values = snapshots.iter().map(|&(row, t)| snapshot(row, t));
    let values = values.collect::<Result<Vec<_>>>()?;

    let along = |t: f64| if is_log { t.ln() } else { t };
    let span = [snapshots[0].1, snapshots[snapshots.len() - 1].1];
    let [bottom, top] = span.map(along);
    let row_height = (top - bottom) / ROWS as f64;
    let height = |&(_, t): &(usize, f64)| (along(t) - bottom) / row_height;
    let heights: Vec<f64> = snapshots.iter().map(height).collect();
    let is_joined: Vec<bool> = values
        .windows(2)
        .map(|it| are_alike(&it[0], &it[1]))
        .collect();
    let time_of_row = |row| match bottom + row_height * (row as f64 + 0.5) {
        position if is_log => position.exp(),
        position => position,
    };

    let map = Map {
        centres: [columns.to_vec(), (0..ROWS).map(time_of_row).collect()],
        values: rows_between(&heights, &values, &is_joined),
        scale: scale(&values.concat()),
        bar: Some(bar.into()),
    };
    figure = figure.remark(&format!(
        "It blends {} snapshots, so an edge that moves far between two looks stepped.",
        values.len()
    ));
    if is_joined.contains(&false) {
        figure =
            figure.remark("It is grey where they are too far apart to tell what lies between.");
    }
    Ok(figure.log([false, is_log]).with_map(map))
}

/// The map's rows, from snapshots at `heights`, which are measured in rows.
fn rows_between(heights: &[f64], snapshots: &[Vec<f64>], is_joined: &[bool]) -> Vec<f64> {
    let mut values = Vec::new();
    for row in 0..ROWS {
        let height = row as f64 + 0.5;
        let above = heights.partition_point(|&it| it < height);
        let below = above.clamp(1, heights.len() - 1) - 1;
        let gap = heights[below + 1] - heights[below];
        let share = (height - heights[below]) / gap;
        let strip = (STRIP / gap).min(0.25);
        let [lower, upper] = [&snapshots[below], &snapshots[below + 1]];
        if is_joined[below] {
            values.extend(lower.iter().zip(upper).map(|(a, b)| a + share * (b - a)));
        } else if share < strip {
            values.extend(lower);
        } else if share > 1.0 - strip {
            values.extend(upper);
        } else {
            values.resize(values.len() + lower.len(), f64::NAN);
        }
    }
    values
}
