//! Rows of two numbers that divide a file's curves, and are no points: `999 999` after each part
//! of a wing, or the count before each curve of a map or of MATLAB's contour matrix.

use num_complex::Complex64;

use super::reading::{Block, Boundary, Reading};
use crate::flow::outline::JUMP;
use crate::numeric::plane::Bounds;

/// A row with one of these for both x and y, of either sign, marks an end if it is far off.
const END_MARKS: [f64; 4] = [999.0, 9999.0, 99999.0, 999.9];

/// Counts before fewer points than this could come by chance.
const FEWEST_COUNTED: usize = 4;

/// Cuts the blocks at such rows, and takes those out. At least one block is left.
pub fn cut_at_them(reading: &mut Reading) {
    let points: Vec<Complex64> = reading.points().collect();
    let (rows, meaning) = match counts(&points, |z| z.re).or_else(|| counts(&points, |z| z.im)) {
        Some(rows) => (rows, "the count of a curve's points"),
        None => (end_marks(&points), "the end of a curve"),
    };
    let Some(line) = rows.first().and_then(|&row| reading.lines().nth(row)) else {
        return;
    };
    let note = format!("rows such as line {line} are taken for {meaning}, and no point");
    reading.file.notes.push(note);
    reading.file.skipped_rows += rows.len();
    let mut indices = 0..;
    for Block { trace, boundary } in std::mem::take(&mut reading.blocks) {
        reading.cut(boundary);
        for ((point, line), index) in trace.points.into_iter().zip(trace.lines).zip(&mut indices) {
            match rows.binary_search(&index) {
                Ok(_) => reading.cut(Boundary::Label),
                Err(_) => reading.push(point, line),
            }
        }
    }
}

/// The indices of two or more rows, from the first on, whose `count` each leads to the next such
/// row or to the very end, and which each lie off their curves.
fn counts(points: &[Complex64], count: fn(Complex64) -> f64) -> Option<Vec<usize>> {
    let mut rows = Vec::new();
    let mut rest = points;
    while let [row, after @ ..] = rest {
        let promised = count(*row);
        let (curve, next) = after.split_at_checked(promised as usize)?;
        let is_a_count = promised.fract() == 0.0 && curve.len() >= FEWEST_COUNTED;
        if !is_a_count || (row - curve[0]).norm() <= JUMP * (curve[1] - curve[0]).norm() {
            return None;
        }
        rows.push(points.len() - rest.len());
        rest = next;
    }
    (rows.len() >= 2).then_some(rows)
}

fn end_marks(points: &[Complex64]) -> Vec<usize> {
    let is_a_mark = |z: &Complex64| z.re == z.im && END_MARKS.contains(&z.re.abs());
    let others: Vec<Complex64> = points.iter().copied().filter(|z| !is_a_mark(z)).collect();
    let bounds = Bounds::of(&others);
    let is_far_off = |z: Complex64| bounds.distance(Bounds::of(&[z])) > bounds.diagonal();
    let is_an_end = |&at: &usize| is_a_mark(&points[at]) && is_far_off(points[at]);
    match others.len() >= FEWEST_COUNTED {
        true => (0..points.len()).filter(is_an_end).collect(),
        false => Vec::new(),
    }
}
