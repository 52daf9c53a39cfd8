//! A first or last row that has the form of a point, and is none: the counts of a wing section's
//! two sides, a header `0,1`, or a reference point.

use num_complex::Complex64;

use super::contours::{TracedCurve, contours};
use super::reading::{Block, Complaint, Reading};
use crate::flow::outline::{JUMP, Polygon};
use crate::numeric::plane::Bounds;
use crate::readable::number;

/// Without an empty line after it, a row is taken for counts only above this many points.
const FEWEST_COUNTED: usize = 12;

/// How far outside the box of the other points, in its diagonals, a row must lie to be counts: if
/// they add up to the number of points, and if they do not. Both are chosen.
const OUTSIDE: f64 = 0.25;
const FAR_OUTSIDE: f64 = 2.0;

#[derive(Clone, Copy, PartialEq)]
enum End {
    First,
    Last,
}

/// Takes out a first row of counts or of the columns' numbers. Counts that are wrong are a guess.
pub fn take_off_a_heading(reading: &mut Reading) {
    let rest: Vec<Complex64> = reading.points().skip(1).collect();
    let Reading { blocks, file, .. } = reading;
    let first = blocks[0].trace.first();
    let line = blocks[0].trace.lines[0];
    let bounds = Bounds::of(&rest);
    let outside = bounds.distance(Bounds::of(&[first])) / bounds.diagonal();

    let is_a_needle = needle(blocks, End::First).is_some();
    let is_far_off = is_a_needle || (rest.len() >= FEWEST_COUNTED && outside > FAR_OUTSIDE);
    let meaning = if reading.may_start_with_column_numbers && is_far_off {
        "the columns' numbers"
    } else if are_counts(blocks, &rest, outside) || (is_a_needle && adds_up(first, rest.len())) {
        "counts"
    } else {
        let doubt = format!("line {line} is taken for a point; delete it if it is a header");
        let doubt = reading.may_start_with_column_numbers.then_some(doubt);
        return match outside > OUTSIDE {
            true => file.warnings.extend(doubt),
            false => file.notes.extend(doubt),
        };
    };
    remove(blocks, End::First);
    file.skipped_rows += 1;
    let [a, b] = [first.re, first.im].map(number);
    let note = format!("line {line} (`{a} {b}`) is taken for {meaning}, and no point");
    reading.declares_sides |= first.re + first.im == rest.len() as f64;
    match reading.may_start_with_column_numbers || adds_up(first, rest.len()) {
        true => file.notes.push(note),
        false => (file.warnings).push(format!(
            "{note}, though {} follow; mend or delete it",
            rest.len()
        )),
    }
}

/// The curves of the blocks, without a first or last point that stands out as a stray.
pub fn contours_without(blocks: Vec<Block>) -> Result<Vec<TracedCurve>, Complaint> {
    let without_a_stray = |end| needle(&blocks, end).filter(|needle| needle.stands_out);
    match without_a_stray(End::First).or_else(|| without_a_stray(End::Last)) {
        Some(needle) => Ok(needle.curves_without_it),
        None => contours(blocks),
    }
}

/// Whether one number of a row, or the sum of both, is the number of points after it.
fn adds_up(row: Complex64, points: usize) -> bool {
    let is_whole = row.re.fract() == 0.0;
    [row.re, row.im].contains(&(points as f64)) || (is_whole && row.re + row.im == points as f64)
}

fn are_counts(blocks: &[Block], rest: &[Complex64], outside: f64) -> bool {
    let is_whole = |point: &Complex64| point.re.fract() == 0.0 && point.im.fract() == 0.0;
    let counts = blocks[0].trace.first();
    let add_up = adds_up(counts, rest.len());
    let stands_alone =
        matches!(blocks, [one, next, ..] if one.trace.len() == 1 && next.trace.len() > 1);
    let is_unlike_the_rest = rest.len() >= FEWEST_COUNTED && !rest.iter().all(is_whole);
    let is_evident = match stands_alone {
        true => add_up || outside > FAR_OUTSIDE,
        false => add_up && is_unlike_the_rest && outside > OUTSIDE,
    };
    is_whole(&counts) && counts.re >= 2.0 && counts.im >= 0.0 && is_evident
}

/// Takes out the point at one end, and returns its line and its value.
fn remove(blocks: &mut Vec<Block>, end: End) -> (usize, Complex64) {
    let at_the_end = |len: usize| if end == End::First { 0 } else { len - 1 };
    let block = at_the_end(blocks.len());
    let trace = &mut blocks[block].trace;
    let index = at_the_end(trace.len());
    let removed = (trace.lines[index], trace.points[index]);
    trace.remove(index);
    if trace.points.is_empty() {
        blocks.remove(block);
    }
    removed
}

/// A first or last point that its curve jumps out to, and straight back from.
struct Needle {
    curves_without_it: Vec<TracedCurve>,
    /// Whether it is far longer than every other step, and than its base. If not, it may be a corner like the others.
    stands_out: bool,
}

fn needle(blocks: &[Block], end: End) -> Option<Needle> {
    let points = blocks.iter().flat_map(|block| &block.trace.points);
    let outermost: Vec<&Complex64> = match end {
        End::First => points.take(3).collect(),
        End::Last => points.rev().take(3).collect(),
    };
    let [tip, next, after] = *outermost.first_chunk()?;
    if (tip - next).norm() <= JUMP * (next - after).norm() {
        return None;
    }
    let mut blocks = blocks.to_vec();
    let (line, point) = remove(&mut blocks, end);
    let mut found = contours(blocks).ok()?;
    let contour = match end {
        End::First => found.first_mut()?,
        End::Last => found.last_mut()?,
    };
    contour.stray = Some((line, point));
    contour.dropped += 1;

    let rest = &contour.trace;
    let polygon = Polygon::new([&[point], &rest.points[..]].concat());
    let length = polygon.sides[0];
    let is_closed_without_it = rest.len() > 3 && rest.gap() == 0.0;
    let is_a_needle = is_closed_without_it || polygon.is_an_excursion(0, 1);
    (is_a_needle && length > polygon.long_side()).then_some(Needle {
        stands_out: length > JUMP * rest.longest_step().max(rest.gap()),
        curves_without_it: found,
    })
}
