//! A trace that runs past its start, and so covers its first stretch twice.
//!
//! The thresholds are chosen, to allow for a hand that does not retrace the line exactly.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::polygon::{NEGLIGIBLE, Polygon};
use super::proximity::SideTree;
use crate::numeric::Ranked;
use crate::numeric::plane::distance_to_chord;

/// The second pass may miss the first by this share of the outline's extent, and of a step.
const MISS_BY_EXTENT: f64 = 0.03;
const MISS_BY_STEP: f64 = 0.5;

/// A polygon must repeat its vertices exactly if it has fewer than this, or if it is simple and,
/// away from its ends, more than one vertex in this many turns by over [`JAGGED_TURN`].
const FEWEST_TRACED: usize = 12;
const JAGGED_TURN: f64 = 0.55 * PI;

/// A triangle, its first vertex again, and one point more.
const FEWEST_POINTS: usize = 5;

/// The overlap must be this many times as long as its largest miss, or it may be noise.
const CLEAR: f64 = 2.5;

/// A way back of this many longest steps is not made by noise.
const OVER_NOISE: f64 = 1.5;

/// A point within this share of a step of the start is the start again.
const SAME_PLACE: f64 = 0.25;

/// A closing side of up to this many steps, in the trace's own direction, closes it properly.
const LONGEST_CLOSING: f64 = 3.0;

/// How many sides ahead the first pass is searched for each point of the second.
const LOOK_AHEAD: usize = 16;

/// How many of the points go once round, if more follow that go over the start again.
pub fn end_of_one_turn(points: &[Complex64]) -> Option<usize> {
    let count = points.len();
    if count < FEWEST_POINTS {
        return None;
    }
    let polygon = Polygon::new(points.into());
    let start = points[0];
    let step = polygon.sides[0].max(polygon.sides[1]);
    let extent = polygon.bounds().diagonal();
    let turns = polygon.turns();
    let sharp = turns[1..count - 1]
        .iter()
        .filter(|turn| turn.abs() > JAGGED_TURN);
    let is_traced = FEWEST_TRACED * sharp.count().max(1) <= count;
    // In tangled noise, only a way back that is longer than every step shows an overlap.
    let is_tangled = || {
        count >= FEWEST_TRACED
            && polygon.sides[count - 1] > OVER_NOISE * polygon.longest_step()
            && !SideTree::new(&polygon).is_simple()
    };
    let allowed_miss = match is_traced || is_tangled() {
        true => MISS_BY_EXTENT * extent + MISS_BY_STEP * step.min(polygon.median_side()),
        false => NEGLIGIBLE * extent,
    };

    let closing = start - points[count - 1];
    let arriving = points[count - 1] - points[count - 2];
    let goes_on = |from: Complex64, to: Complex64| (to * from.conj()).re > 0.0;
    let is_ordinary = closing.norm() <= LONGEST_CLOSING * step
        && goes_on(closing, points[1] - start)
        && goes_on(arriving, closing);
    let is_closed = closing.norm() <= SAME_PLACE * step.min(polygon.median_side());
    if is_closed || is_ordinary {
        return None;
    }

    // The side on which the trace passes its start, and the first point past it.
    let to_start = |side: usize| distance_to_chord(start, polygon.ends(side));
    let passing = (count / 2..count - 1).least_by(|&side| to_start(side))?;
    let mut largest_miss = to_start(passing);
    let mut side = 0;
    for &point in &points[passing + 1..] {
        let miss = |side: usize| distance_to_chord(point, polygon.ends(side));
        let ahead = side..(side + LOOK_AHEAD).min(passing - 1);
        side = ahead.least_by(|&side| miss(side))?;
        largest_miss = largest_miss.max(miss(side));
        if largest_miss > allowed_miss {
            return None;
        }
    }
    let is_the_start = (points[passing] - start).norm() <= SAME_PLACE * polygon.sides[passing];
    let end = passing + usize::from(!is_the_start);
    (closing.norm() > CLEAR * largest_miss && end >= 3).then_some(end)
}
