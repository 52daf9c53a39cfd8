//! A smooth bend from a table of k or of θ.
//!
//! The rows are interpolated onto even nodes by local polynomials, which also estimate their own
//! error. The waves below that error, or far below the tolerance, are then dropped.

use std::f64::consts::TAU;
use std::sync::Arc;

use rayon::prelude::*;

use super::curve::{Bend, Sampler};
use crate::flow::fourier::{Angle, fast_size};
use crate::flow::nlft::samples::{STENCIL, Samples, WIDEST_TURN};
use crate::numeric::{Ranked, least, max_abs};

/// A local polynomial goes through at most this many rows on each side.
const EACH_SIDE: usize = 12;

/// A table is refused if its error, or its k at an end, is more than this many tolerances. That is
/// half of the promise.
const ALLOWED_TOLERANCES: f64 = 5.0;

/// Waves and tails below this share of the tolerance are dropped, or below the second number, which
/// is the rounding of the transforms.
const FAINT_SHARE: f64 = 1e-3;
const ROUNDING: f64 = 1e-14;

/// There are two even nodes to the closest two rows, but at most this many to an average row.
const MOST_NODES_A_ROW: f64 = 64.0;
const MOST_NODES: f64 = (1 << 22) as f64;

/// A band that changes the rows too much is widened by this factor.
const WIDENING: f64 = 1.15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Column {
    Curvature,
    Angle,
}

/// Why rows give no smooth bend. Sizes are relative to max |k|, and rows count from 0.
#[derive(Debug, PartialEq)]
pub enum TableFault {
    Unsorted { row: usize },
    Unended { row: usize, size: f64 },
    Coarse { row: usize, error: f64 },
}

impl TableFault {
    /// The least tolerance at which an error of this size is accepted.
    pub fn tolerance_for(error: f64) -> f64 {
        error / ALLOWED_TOLERANCES
    }
}

pub struct SmoothTable {
    /// None if k is 0 throughout.
    pub bend: Option<Bend>,
    /// How far the bend may be from the function that the rows sample, relative to max |k|.
    pub error: f64,
}

/// The polynomial through `nodes` at x, and its error. Nodes come in pairs, from the nearest outward,
/// and the series is cut where its terms are least.
fn local_polynomial(nodes: impl Iterator<Item = [f64; 2]>, x: f64) -> (f64, f64) {
    let mut places = [0.0; 2 * EACH_SIDE];
    // Neville's scheme: entry j is the polynomial through nodes j to the latest.
    let mut values = [0.0; 2 * EACH_SIDE];
    let mut by_pairs = [0.0; EACH_SIDE];
    for (latest, [place, value]) in nodes.enumerate() {
        (places[latest], values[latest]) = (place, value);
        for j in (0..latest).rev() {
            values[j] += (values[j + 1] - values[j]) * (x - places[j]) / (place - places[j]);
        }
        by_pairs[latest / 2] = values[0];
    }
    // One term may vanish by chance, so two are taken together.
    let error = |three: &[f64]| max_abs([three[1] - three[0], three[2] - three[1]]);
    let candidates = by_pairs.windows(3).map(|three| (three[1], error(three)));
    let best = candidates.least_by(|&(_, error)| error);
    best.expect("there are three pairs")
}

/// The rows, and beyond each end more of the same spacing, with the value given for that end.
fn extended(rows: &[[f64; 2]], beyond: [f64; 2]) -> impl Fn(isize) -> [f64; 2] {
    let last = rows.len() - 1;
    move |row| match usize::try_from(row) {
        Err(_) => [
            rows[0][0] + row as f64 * (rows[1][0] - rows[0][0]),
            beyond[0],
        ],
        Ok(row) if row <= last => rows[row],
        Ok(row) => {
            let spacing = rows[last][0] - rows[last - 1][0];
            [rows[last][0] + (row - last) as f64 * spacing, beyond[1]]
        }
    }
}

/// The rows `below`, `above`, and then outward in turn.
fn outward(below: isize, above: isize) -> impl Iterator<Item = isize> {
    (0..EACH_SIDE as isize).flat_map(move |step| [below - step, above + step])
}

/// The rows of k = θ_s and their errors. The slope at a row is the limit of the chords' slopes.
fn differentiated(rows: &[[f64; 2]]) -> (Vec<[f64; 2]>, Vec<f64>) {
    let row_at = extended(rows, [rows[0][1], rows[rows.len() - 1][1]]);
    let slope = |(row, &[s, theta]): (usize, &[f64; 2])| {
        let chord = |other| {
            let [place, value] = row_at(other);
            [place, (value - theta) / (place - s)]
        };
        let (k, error) =
            local_polynomial(outward(row as isize - 1, row as isize + 1).map(chord), s);
        ([s, k], error)
    };
    rows.par_iter().enumerate().map(slope).unzip()
}

/// The place of the largest of some sizes, and that size.
fn worst(sizes: impl IntoIterator<Item = f64>) -> (usize, f64) {
    let sizes = sizes.into_iter().map(f64::abs).enumerate();
    sizes.greatest_by(|&(_, size)| size).unwrap_or((0, 0.0))
}

impl SmoothTable {
    /// From two or more finite rows of s and the `column`.
    pub fn new(rows: &[[f64; 2]], column: Column, tolerance: f64) -> Result<Self, TableFault> {
        if let Some(row) = (1..rows.len()).find(|&row| rows[row][0] <= rows[row - 1][0]) {
            return Err(TableFault::Unsorted { row });
        }
        let (rows, errors) = match column {
            Column::Curvature => (rows.to_vec(), Vec::new()),
            Column::Angle => differentiated(rows),
        };
        let peak = max_abs(rows.iter().map(|row| row[1]));
        if peak == 0.0 {
            return Ok(Self {
                bend: None,
                error: 0.0,
            });
        }
        let allowed = ALLOWED_TOLERANCES * tolerance * peak;
        let (end, at_the_ends) = worst([rows[0][1], rows[rows.len() - 1][1]]);
        if at_the_ends > allowed {
            let (row, size) = (end * (rows.len() - 1), at_the_ends / peak);
            return Err(TableFault::Unended { row, size });
        }
        let accept = |(row, error): (usize, f64)| match error <= allowed {
            true => Ok(error),
            false => Err(TableFault::Coarse {
                row,
                error: error / peak,
            }),
        };
        let of_slopes = accept(worst(errors))?;
        let (even, between_rows) = EvenTable::new(&rows);
        let noise = max_abs([accept(between_rows)?, of_slopes, at_the_ends]);
        let faint = (FAINT_SHARE * tolerance).max(ROUNDING) * peak;
        let (bend, change) = even.band_limited(&rows, faint, noise.max(faint).min(allowed));
        Ok(Self {
            error: max_abs([noise, accept(change)?]) / peak,
            bend: Some(bend),
        })
    }
}

/// A table on even nodes from `left`, as one period of θ.
struct EvenTable {
    left: f64,
    angle: Angle,
}

impl EvenTable {
    /// Also gives the largest error between two rows, with the first of those.
    fn new(rows: &[[f64; 2]]) -> (Self, (usize, f64)) {
        let [first, last] = [rows[0][0], rows[rows.len() - 1][0]];
        let gaps = rows.windows(2).map(|two| two[1][0] - two[0][0]);
        let most = (MOST_NODES_A_ROW * rows.len() as f64).min(MOST_NODES);
        let spacing = (0.5 * least(gaps)).max((last - first) / most);
        let left = first - STENCIL as f64 * spacing;
        let n = fast_size((last - first) / spacing + 2.0 * STENCIL as f64);

        let row_at = extended(rows, [0.0; 2]);
        let value = |s: f64| {
            let above = rows.partition_point(|row| row[0] < s) as isize;
            local_polynomial(outward(above - 1, above).map(&row_at), s)
        };
        let at_node = |node: usize| match left + node as f64 * spacing {
            s if (first..=last).contains(&s) => value(s).0,
            _ => 0.0,
        };
        let k = (0..n).into_par_iter().map(at_node).collect();
        let middles = rows.par_windows(2).map(|two| 0.5 * (two[0][0] + two[1][0]));
        let errors: Vec<f64> = middles.map(|s| value(s).1).collect();
        let angle = Angle::from_curvature(k, 0, n as f64 * spacing);
        (Self { left, angle }, worst(errors))
    }

    /// The bend of the least band that changes no row by more than `allowed`, without the tails
    /// below `faint`. Also gives the row that it changes most, and that change.
    fn band_limited(&self, rows: &[[f64; 2]], faint: f64, allowed: f64) -> (Bend, (usize, f64)) {
        let most = self.angle.n / 2 - 1;
        let level = allowed / self.angle.rms_curvature();
        let mut modes = self.angle.highest_mode(level).clamp(1, most);
        loop {
            let [theta, k] = [0, 1].map(|order| self.samples(modes, order));
            let at_rows = k.at(rows.len(), |row| rows[row][0]);
            let change = worst(at_rows.iter().zip(rows).map(|(k, row)| k - row[1]));
            if change.1 > allowed && modes < most {
                modes = ((WIDENING * modes as f64) as usize + 1).min(most);
                continue;
            }
            let is_felt = |row: &[f64; 2]| row[1].abs() > faint;
            let first = rows.iter().position(is_felt).unwrap_or(0).saturating_sub(1);
            let last = rows.iter().rposition(is_felt).unwrap_or(0) + 1;
            let bend = Bend {
                span: [rows[first][0], rows[last.min(rows.len() - 1)][0]],
                band: self.angle.wavenumber(modes),
                peak: k.largest(),
                total: k.spacing * k.values.iter().map(|k| k.abs()).sum::<f64>(),
                k: sampler(k),
                theta: sampler(theta),
            };
            return (bend, change);
        }
    }

    /// θ or k with the modes up to `highest`, over the period and a stencil more on each side.
    fn samples(&self, highest: usize, order: i32) -> Samples {
        // Four times what interpolation needs, so that the nodes also come near to the peak.
        let n = fast_size(4.0 * TAU / WIDEST_TURN * highest as f64).max(self.angle.n.min(1 << 12));
        let cut = self.angle.resized(2 * highest + 2);
        let values = cut.values(order, 0, n);
        let jump = if order == 0 { cut.turning } else { 0.0 };
        let value = |node: isize| {
            let rounds = node.div_euclid(n as isize) as f64;
            values[node.rem_euclid(n as isize) as usize] + rounds * jump
        };
        let spacing = cut.length / n as f64;
        let last = (n + STENCIL) as isize;
        Samples {
            right: self.left + last as f64 * spacing,
            spacing,
            values: (-(STENCIL as isize)..=last).rev().map(value).collect(),
        }
    }
}

fn sampler(samples: Samples) -> Sampler {
    Arc::new(move |places| samples.at(places.len(), |at| places[at]))
}
