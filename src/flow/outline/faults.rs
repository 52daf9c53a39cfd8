//! Faults of a list of points that no smoothing should hide: a stray row, the order, the scale.
//!
//! The thresholds are chosen, to part these faults from the corners and noise of true outlines.

use std::f64::consts::PI;
use std::ops::Range;

use num_complex::Complex64;

use super::fit::{self, FEWEST_POINTS};
use super::polygon::{JUMP, NEGLIGIBLE, Polygon};
use super::proximity::SideTree;
use super::shape::Shape;
use crate::numeric::plane::cross;
use crate::numeric::{Ranked, max_abs};

/// The longest step must be in this range, so that eighth powers of lengths stay finite.
const SIZES: Range<f64> = 1e-30..1e30;

/// The most rows in a run that are taken for strays.
const MOST_STRAYS: usize = 3;

/// Long sides are a polygon's habit if one side in this many is long, and more than the sides of a
/// few needles.
const RIVALS_ONE_IN: usize = 20;
const FEWEST_RIVALS: usize = 2 * MOST_STRAYS;

/// Turns at a vertex: one that no sampled smooth curve makes, and one that goes back on itself.
const SHARP_TURN: f64 = PI / 3.0;
const REVERSAL: f64 = 5.0 * PI / 6.0;

/// Fewer vertices than this are a polygon drawn by hand, whose order cannot be judged.
const FEWEST_TO_JUDGE: usize = 10;

/// A list zigzags if at least one vertex in this many turns sharply.
const ZIGZAG: usize = 4;

/// Shuffled points make steps of over this share of their extent, on average. Noise does not.
const SHUFFLED_STEP: f64 = 0.1;

/// A box this many times as wide as high, or as high as wide, suggests two units of length. Past
/// the second ratio it does so even if the outline has corners too.
const SUSPECT_ASPECT: f64 = 20.0;
const ABSURD_ASPECT: f64 = 200.0;

/// A long step among points that should be smooth is doubted if it leaves their line by the first
/// angle. It is refused past the second, if it is also this share of the outline. Chosen: the spline
/// over a gap of a third of an ellipse is 0.2% too long, and over a twelfth it is right to 1e-7.
const DOUBTED_STEP_TURN: f64 = PI / 12.0;
const REFUSED_STEP_TURN: f64 = PI / 6.0;
const MISSING_SHARE: f64 = 0.25;

/// A long step that leaves the line by this much is refused at any share. One of the two steps by a
/// stray point turns by about π/2 or more.
const CROSSWISE_TURN: f64 = 0.4 * PI;

/// How many of the most kinked vertices are tried as the one that spoils a smooth curve.
const SUSPECTS: usize = 3;

/// What is wrong with a polygon. A whole number is a vertex, or the side that starts there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    SizeOutOfRange,
    FewerThanThree,
    OnOneLine,
    SortedByX,
    SortedByY,
    Shuffled,
    /// x and y seem to have different units.
    TwoUnits,
    NoArea,
    /// The last side is far longer than any other.
    Open,
    /// The vertex is the tip of a needle.
    Stray(usize),
    /// Without the vertex, the rest lie on a smooth curve.
    Misplaced(usize),
    /// The side runs backward.
    Fold(usize),
    /// The side is long, and cuts the outline.
    CrossingJump(usize),
    /// The side is long, and leaves the line of its neighbours.
    LongStep(usize),
    TooFewToInterpolate,
    Corner(usize),
    Ripples,
    /// The vertices miss a smooth curve by about this distance.
    Noise(f64),
    /// Noise may hide an error of k of this relative size.
    HiddenWaves(f64),
    Cusp,
    SmoothingOutOfRange,
    TooTightToRound,
}

/// Why a polygon gives no curve.
#[derive(Debug, PartialEq)]
pub enum Refusal {
    /// The points or the smoothing length must be changed.
    Wrong(Fault),
    /// The points may be right, but they need smoothing.
    Rough(Fault),
}

/// A polygon under examination.
pub struct Examination<'a> {
    polygon: &'a Polygon,
    turns: Vec<f64>,
    /// Some of the pairs of sides that meet.
    crossings: Vec<[usize; 2]>,
}

/// What makes the polygon no closed curve at all.
pub fn degeneracy(polygon: &Polygon) -> Option<Fault> {
    if polygon.length.is_finite() && polygon.len() < 3 {
        return Some(Fault::FewerThanThree);
    } else if !SIZES.contains(&max_abs(polygon.sides.iter().copied())) {
        return Some(Fault::SizeOutOfRange);
    }
    let offsets = || polygon.vertices.iter().map(|z| z - polygon.vertices[0]);
    let farthest = offsets().greatest_by(|offset| offset.norm())?;
    let width = max_abs(offsets().map(|offset| cross(farthest, offset)));
    (width <= NEGLIGIBLE * farthest.norm_sqr()).then_some(Fault::OnOneLine)
}

impl<'a> Examination<'a> {
    pub fn new(polygon: &'a Polygon) -> Self {
        Self {
            polygon,
            turns: polygon.turns(),
            crossings: SideTree::new(polygon).crossings(polygon.len()),
        }
    }

    /// A fault that no polygon has on purpose.
    pub fn certain_fault(&self) -> Option<Fault> {
        let disorder = self.sorted().or_else(|| self.shuffled());
        let stray = (self.excursions(1)).find(|&vertex| self.is_plainly_stray(vertex));
        let is_open = self.polygon.is_open() && self.is_crossed(self.polygon.len() - 1);
        (disorder.filter(|_| !self.crossings.is_empty()))
            .or(stray.map(Fault::Stray))
            .or(is_open.then_some(Fault::Open))
    }

    /// What is more likely a fault than meant, though a polygon could be so.
    pub fn likely_fault(&self) -> Option<Fault> {
        let mut needles = self.excursions(MOST_STRAYS);
        (needles
            .find(|&vertex| !self.may_be_a_tip(vertex))
            .map(Fault::Stray))
        .or_else(|| self.sorted())
        .or_else(|| self.fold())
        .or_else(|| self.crossing_jump())
    }

    /// A fault of points that were meant to be smooth, shown by mending it.
    pub fn mendable_fault(&self) -> Option<Fault> {
        self.two_units().or_else(|| self.misplaced_point())
    }

    /// A long step that leaves the points' line. A spline would bridge it smoothly, with an arc
    /// that no point vouches for.
    pub fn long_step(&self) -> Option<Fault> {
        let side = bridged_sides(self.polygon, DOUBTED_STEP_TURN).next();
        side.map(Fault::LongStep)
    }

    /// The same, for a step so long or so far off the line that the arc is surely a guess.
    pub fn missing_arc(&self) -> Option<Fault> {
        let polygon = self.polygon;
        let is_much = |&side: &usize| polygon.sides[side] > MISSING_SHARE * polygon.length;
        let long = bridged_sides(polygon, REFUSED_STEP_TURN).find(is_much);
        let side = long.or_else(|| bridged_sides(polygon, CROSSWISE_TURN).next());
        side.map(Fault::LongStep)
    }

    fn is_crossed(&self, side: usize) -> bool {
        self.crossings.iter().any(|pair| pair.contains(&side))
    }

    fn zigzags(&self) -> bool {
        let sharp = self.turns.iter().filter(|turn| turn.abs() > SHARP_TURN);
        self.polygon.len() >= FEWEST_TO_JUDGE && ZIGZAG * sharp.count() >= self.polygon.len()
    }

    fn sorted(&self) -> Option<Fault> {
        // The first point of a tangled list may be a heading.
        let listed = &self.polygon.vertices[usize::from(!self.crossings.is_empty())..];
        let is_sorted = |coordinate: fn(&Complex64) -> f64| {
            let values = || listed.iter().map(coordinate);
            values().is_sorted() || values().rev().is_sorted()
        };
        let fault = match [is_sorted(|z| z.re), is_sorted(|z| z.im)] {
            [true, _] => Fault::SortedByX,
            [_, true] => Fault::SortedByY,
            _ => return None,
        };
        // The rows of a filled mask turn sharply only at their ends, but the way back cuts them.
        let is_cut_often = self.crossings.len() >= FEWEST_TO_JUDGE;
        (self.zigzags() || is_cut_often).then_some(fault)
    }

    fn shuffled(&self) -> Option<Fault> {
        let count = self.polygon.len();
        let mean_step = self.polygon.length / count as f64;
        let has_long_steps = mean_step > SHUFFLED_STEP * self.polygon.bounds().diagonal();
        let is_cut_often = 2 * self.crossings.len() >= count;
        (self.zigzags() && has_long_steps && is_cut_often).then_some(Fault::Shuffled)
    }

    /// The first vertex of each excursion of up to `most` vertices.
    fn excursions(&self, most: usize) -> impl Iterator<Item = usize> {
        let polygon = self.polygon;
        let long = polygon.long_side();
        (0..polygon.len())
            .filter(move |&vertex| polygon.sides[polygon.shifted(vertex, -1)] > long)
            .filter(move |&vertex| (1..=most).any(|count| polygon.is_an_excursion(vertex, count)))
    }

    /// A lone vertex that juts out of a simple polygon, and is no stray by any sign.
    pub fn tip(&self) -> Option<usize> {
        self.excursions(1).find(|&vertex| self.may_be_a_tip(vertex))
    }

    /// A stray row makes a thin needle, which is far longer than nearly all other sides.
    fn may_be_a_tip(&self, vertex: usize) -> bool {
        let polygon = self.polygon;
        let [before, after] = [-1, 1].map(|offset| polygon.shifted(vertex, offset));
        let needle = polygon.sides[before].min(polygon.sides[vertex]);
        let base = (polygon.vertices[after] - polygon.vertices[before]).norm();
        let rivals = polygon.sides.iter().filter(|&&side| JUMP * side > needle);
        let is_among_equals = || rivals.count() > FEWEST_RIVALS.max(polygon.len() / RIVALS_ONE_IN);
        self.crossings.is_empty()
            && polygon.is_an_excursion(vertex, 1)
            && (needle <= JUMP * base || is_among_equals())
    }

    /// Whether the needle out to a vertex pierces the outline, or is longer than all the rest of it.
    fn is_plainly_stray(&self, vertex: usize) -> bool {
        let needle = self.polygon.sides[vertex];
        let rest = self.polygon.length - 2.0 * needle;
        let is_a_jump = needle > SHUFFLED_STEP * rest / PI;
        needle > rest || (is_a_jump && self.is_crossed(vertex))
    }

    /// The list goes back on itself and then on again, in an outline that is otherwise calm.
    fn fold(&self) -> Option<Fault> {
        /// An outline with more reversals than this is noisy or jagged.
        const MOST_REVERSALS: usize = 4;
        let count = self.polygon.len();
        let reverses = |vertex: usize| self.turns[vertex % count].abs() > REVERSAL;
        let reversals = (0..count).filter(|&vertex| reverses(vertex)).count();
        let is_calm = count >= FEWEST_POINTS && reversals <= MOST_REVERSALS && !self.zigzags();
        let side = (0..count).find(|&j| is_calm && reverses(j) && reverses(j + 1));
        side.map(Fault::Fold)
    }

    /// A lone long step, with a sharp turn at an end, that cuts the outline.
    fn crossing_jump(&self) -> Option<Fault> {
        let polygon = self.polygon;
        let is_a_jump = |&side: &usize| {
            let [before, after] = [-1, 1].map(|offset| polygon.shifted(side, offset));
            let neighbours = polygon.sides[before].max(polygon.sides[after]);
            let turn = self.turns[side].abs().max(self.turns[after].abs());
            polygon.sides[side] > JUMP * neighbours && turn > SHARP_TURN
        };
        let is_judged = polygon.len() >= FEWEST_POINTS && !self.zigzags();
        let mut crossed = self.crossings.iter().flatten().copied();
        let side = crossed.find(is_a_jump).filter(|_| is_judged);
        side.map(Fault::CrossingJump)
    }

    pub fn two_units(&self) -> Option<Fault> {
        let extent = self.polygon.bounds().extent();
        let aspect = (extent.re / extent.im).max(extent.im / extent.re);
        let squared = |z: &Complex64| Complex64::new(z.re / extent.re, z.im / extent.im);
        let square = || Polygon::new(self.polygon.vertices.iter().map(squared).collect());
        let is_suspect = aspect > SUSPECT_ASPECT && is_smooth(&square());
        (aspect > ABSURD_ASPECT || is_suspect).then_some(Fault::TwoUnits)
    }

    /// One point without which the rest lie on a smooth curve.
    fn misplaced_point(&self) -> Option<Fault> {
        let polygon = self.polygon;
        let kink = |vertex: usize| {
            let turn = |offset| self.turns[polygon.shifted(vertex, offset)];
            (2.0 * turn(0) - turn(-1) - turn(1)).abs()
        };
        let vertices = (0..polygon.len()).rising_by(|&vertex| -kink(vertex));
        let mut suspects = vertices.take(SUSPECTS);
        let vertex = suspects.find(|&vertex| is_smooth(&polygon.without(vertex)));
        vertex.map(Fault::Misplaced)
    }
}

/// Whether the vertices would be taken as a smooth curve.
fn is_smooth(polygon: &Polygon) -> bool {
    let is_resolved = |fit: fit::Interpolant| Shape::from_series(&fit.curve).is_some();
    polygon.len() >= FEWEST_POINTS
        && bridged_sides(polygon, REFUSED_STEP_TURN).next().is_none()
        && fit::interpolate(polygon).is_ok_and(is_resolved)
}

/// The long sides that leave the line of their neighbours by more than `turn`.
fn bridged_sides(polygon: &Polygon, turn: f64) -> impl Iterator<Item = usize> {
    /// The line is taken over this many sides, so that one crowded pair cannot turn it.
    const BASELINE: isize = 3;
    let long = polygon.long_side();
    let leaves_the_line = move |&side: &usize| {
        let vertex = |offset| polygon.vertices[polygon.shifted(side, offset)];
        let step = polygon.side_vector(side);
        let before = vertex(0) - vertex(-BASELINE);
        let after = vertex(1 + BASELINE) - vertex(1);
        let is_left = |line: Complex64| {
            let spacing = line.norm() / BASELINE as f64;
            step.norm() > JUMP * spacing && (step * line.conj()).arg().abs() > turn
        };
        step.norm() > long && (is_left(before) || is_left(after))
    };
    (0..polygon.len()).filter(leaves_the_line)
}
