//! The closed curves that blocks of points make.
//!
//! A block goes on from the last, or is the other side of it, or starts a curve of its own. The
//! ends decide: the reading that needs the shortest links to close is taken. The thresholds are
//! chosen; a join across a gap is a warning, and a cut leads the user to `contour`.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::reading::{Block, Boundary, Complaint, Trace};
use crate::flow::outline::{JUMP, NEGLIGIBLE, Polygon, SideTree, end_of_one_turn};
use crate::numeric::least;
use crate::readable::count;

/// Two blocks are the sides of one curve if their links are then shorter by this factor.
const SIDES_ADVANTAGE: f64 = 2.0;

/// A run of points is open if its ends are this many of its longest steps apart.
const OPEN: f64 = 1.5;

/// The fewest points of a closed curve, and of one that is known by a jump alone.
const FEWEST_POINTS: usize = 3;
const FEWEST_BEFORE_A_JUMP: usize = 8;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct TracedCurve {
    pub trace: Trace,
    /// How many of the file's points were left out of it.
    pub dropped: usize,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// Why it cannot be used, though the file's other curves may.
    pub refusal: Option<String>,
    pub has_a_reversed_side: bool,
    /// The line and the value of a first or last point that was left out as a stray.
    pub stray: Option<(usize, Complex64)>,
}

/// A curve that is being put together.
struct Chain {
    contour: TracedCurve,
    length: f64,
    longest_step: f64,
    /// The longest step within a block.
    spacing: f64,
    /// The step to each block that went on from the one before, and whether it has its own label.
    links: Vec<(f64, bool)>,
}

enum Relation {
    GoesOn,
    OtherSide,
    Apart,
}

/// The blocks must not be empty.
pub fn contours(blocks: Vec<Block>) -> Result<Vec<TracedCurve>, Complaint> {
    let mut contours = Vec::new();
    for Chain { mut contour, .. } in chains(blocks)? {
        let Some((seams, boundary)) = unmarked_seams(&contour.trace) else {
            contours.push(contour);
            continue;
        };
        let piece = |seam| Block {
            trace: contour.trace.split_off(seam),
            boundary: boundary.clone(),
        };
        let mut pieces: Vec<Block> = seams.into_iter().rev().chain([0]).map(piece).collect();
        pieces.reverse();
        contours.extend(chains(pieces)?.into_iter().map(|chain| chain.contour));
    }
    for contour in &mut contours {
        if let Some(end) = end_of_one_turn(&contour.trace.points) {
            let place = contour.trace.place(end);
            let dropped = contour.trace.split_off(end).len();
            contour.dropped += dropped;
            contour.warnings.push(format!(
                "the trace runs past its start, so the overlap is left out: {} from {place} on; \
                 end the list where the curve closes",
                count(dropped, "point")
            ));
        }
    }
    Ok(contours)
}

fn chains(blocks: Vec<Block>) -> Result<Vec<Chain>, Complaint> {
    let mut chains: Vec<Chain> = Vec::new();
    for Block { trace, boundary } in blocks {
        let next = Chain::new(trace);
        let Some(last) = chains.last_mut() else {
            chains.push(next);
            continue;
        };
        match (last.relation(&next, &boundary), boundary) {
            (Relation::Apart, _) => chains.push(next),
            (Relation::OtherSide, _) => last.add_other_side(next),
            (Relation::GoesOn, Boundary::Doubtful(complaint)) => return Err(complaint),
            (Relation::GoesOn, boundary) => {
                let link = (next.trace().first() - last.trace().last()).norm();
                last.links.push((link, boundary == Boundary::Label));
                last.append(next);
            }
        }
    }
    chains.iter_mut().for_each(Chain::remark_on_its_links);
    Ok(chains)
}

impl Chain {
    fn new(trace: Trace) -> Self {
        Self {
            length: trace.steps().sum(),
            longest_step: trace.longest_step(),
            spacing: trace.longest_step(),
            links: Vec::new(),
            contour: TracedCurve {
                trace,
                ..TracedCurve::default()
            },
        }
    }

    fn trace(&self) -> &Trace {
        &self.contour.trace
    }

    /// Blocks with labels of their own are surely one curve only if they meet all the way round.
    fn remark_on_its_links(&mut self) {
        let is_a_gap = |&(link, is_labelled): &(f64, bool)| match is_labelled {
            true => link.max(self.trace().gap()) > OPEN * self.spacing,
            false => link > JUMP * self.spacing,
        };
        let blocks = count(self.links.len() + 1, "block");
        if self.spacing > 0.0 && self.links.iter().any(is_a_gap) {
            self.contour.warnings.push(format!(
                "{blocks} of points are read as one curve, though their ends do not all meet; \
                 delete what parts them, or keep only the curve that is meant"
            ));
        } else if !self.links.is_empty() {
            let note =
                format!("{blocks} of rows go on from one another, and are read as one curve");
            self.contour.notes.push(note);
        }
    }

    fn is_open(&self) -> bool {
        self.trace().len() == 2 || self.trace().gap() > OPEN * self.longest_step
    }

    /// Whether it turns far enough to be a polygon whose last side is left out.
    fn encloses(&self) -> bool {
        2.0 * self.trace().gap() <= self.length || !self.is_open()
    }

    fn is_whole(&self) -> bool {
        self.trace().len() >= FEWEST_BEFORE_A_JUMP && !self.is_open()
    }

    /// Whether it is a whole curve, which a step of length `link` cannot continue.
    fn is_closed_before(&self, link: f64) -> bool {
        self.is_whole() && link > JUMP * self.longest_step
    }

    fn relation(&self, next: &Self, boundary: &Boundary) -> Relation {
        let [this, that] = [self.trace(), next.trace()];
        let link = (that.first() - this.last()).norm();
        let apart = this.gap() + that.gap();
        let going_on = link + (this.first() - that.last()).norm();
        let tips = [that.first() - this.first(), that.last() - this.last()].map(Complex64::norm);
        let as_sides = tips[0] + tips[1];
        let meet = |link: f64| link <= JUMP * self.longest_step.max(next.longest_step);

        // A curve that is covered twice also has the same ends twice.
        let share_only_tips = as_sides == 0.0 && this.points.get(1) != that.points.get(1);
        let are_open = share_only_tips || (self.is_open() && next.is_open());
        let are_sides = are_open
            && (*boundary != Boundary::Label || tips.into_iter().all(meet))
            && this.len().max(that.len()) >= FEWEST_POINTS
            && SIDES_ADVANTAGE * as_sides < apart.min(going_on);
        let are_curves = this.len().min(that.len()) >= FEWEST_POINTS;
        let are_apart = match boundary {
            Boundary::NewCurve => return Relation::Apart,
            Boundary::Label => {
                let is_near = 2.0 * link <= this.gap() || link <= JUMP * self.longest_step;
                !(is_near && meet(link) && (self.is_open() || next.is_open()) && link < this.gap())
            }
            Boundary::Gap | Boundary::Doubtful(_) => {
                let both_enclose = self.encloses() && next.encloses();
                apart == 0.0 || (apart < going_on && (this.gap() < link || both_enclose))
            }
        };
        // A line of two points, such as a scale bar, is no part of a whole curve. A single point
        // is judged as a stray.
        let is_beside_a_whole = this.len().min(that.len()) >= 2
            && (self.is_closed_before(link) || next.is_closed_before(link));
        let are_both_whole = self.is_whole() && next.is_whole();
        if are_sides {
            Relation::OtherSide
        } else if (are_curves && are_apart) || is_beside_a_whole || are_both_whole {
            Relation::Apart
        } else {
            Relation::GoesOn
        }
    }

    fn append(&mut self, next: Self) {
        if let Some(first) = next.trace().points.first() {
            let link = (first - self.trace().last()).norm();
            self.length += link + next.length;
            self.longest_step = self.longest_step.max(link).max(next.longest_step);
        }
        self.spacing = self.spacing.max(next.spacing);
        self.contour.trace.append(next.contour.trace);
    }

    /// Comes back along `side`, without the tips that both sides list.
    fn add_other_side(&mut self, mut side: Self) {
        self.contour.has_a_reversed_side = true;
        let near = NEGLIGIBLE * (self.length + side.length);
        let back = &mut side.contour.trace;
        back.reverse();
        let before = back.len();
        if (back.last() - self.trace().first()).norm() <= near {
            back.remove(before - 1);
        }
        if (back.first() - self.trace().last()).norm() <= near {
            back.remove(0);
        }
        self.contour.dropped += before - back.len();
        self.append(side);
    }
}

/// Where new blocks begin though nothing in the file marks them. A simple polygon has none,
/// unless it is whole curves that only single long steps join.
fn unmarked_seams(trace: &Trace) -> Option<(Vec<usize>, Boundary)> {
    let steps: Vec<f64> = trace.steps().collect();
    // The shortest step over a seam, as a multiple of the longest step within a block.
    let prominence = |seams: &[usize]| {
        let is_within = |at: &usize| seams.binary_search(&(at + 1)).is_err();
        let within = (0..steps.len()).filter(is_within).map(|at| steps[at]);
        let over = seams.iter().map(|seam| steps[seam - 1]);
        least(over) / within.fold(0.0, f64::max)
    };
    let before_jumps = || {
        let closes = |start, end| closes_before_a_jump(trace, &steps, start, end);
        // Noise makes jumps too, but they are no longer than all other steps.
        rings(trace, closes).filter(|seams| prominence(seams) > 1.0)
    };
    let (seams, boundary) =
        match rings(trace, |start, end| closes_exactly(trace, start, end)).or_else(before_jumps) {
            Some(seams) => (seams, Boundary::Label),
            None => (vec![second_side(trace, &steps)?], Boundary::Gap),
        };
    let is_simple = || SideTree::new(&Polygon::distinct(&trace.points).0).is_simple();
    let are_bridges = prominence(&seams) > JUMP && JUMP * trace.gap() > steps[seams[0] - 1];
    (are_bridges || !is_simple()).then_some((seams, boundary))
}

/// The starts of all rings but the first, if the whole trace is two or more rings.
fn rings(trace: &Trace, closes: impl Fn(usize, usize) -> bool) -> Option<Vec<usize>> {
    let mut seams = Vec::new();
    let mut start = 0;
    for end in 0..trace.len() {
        if closes(start, end) {
            start = end + 1;
            seams.push(start);
        }
    }
    (seams.pop() == Some(trace.len()) && !seams.is_empty()).then_some(seams)
}

fn closes_exactly(trace: &Trace, start: usize, end: usize) -> bool {
    let first = trace.points[start];
    // A curve that passes through its start again goes on from there, and has no new start.
    let goes_on = trace.points.get(end + 1) == Some(&first);
    end >= start + FEWEST_POINTS && trace.points[end] == first && !goes_on
}

fn closes_before_a_jump(trace: &Trace, steps: &[f64], start: usize, end: usize) -> bool {
    if end + 1 < start + FEWEST_BEFORE_A_JUMP {
        return false;
    }
    let step = |at: usize| steps.get(at).copied();
    let beside = steps[end - 1]
        .max(steps[end - 2])
        .max(step(end + 1).unwrap_or(0.0));
    let gap = (trace.points[end] - trace.points[start]).norm();
    let spacing = steps[start]
        .max(steps[end - 1])
        .max(steps[(start + end) / 2]);
    step(end).is_none_or(|jump| jump > JUMP * beside && jump > gap) && gap <= JUMP * spacing
}

/// The start of a second side, which is reached by a jump back to the first tip.
fn second_side(trace: &Trace, steps: &[f64]) -> Option<usize> {
    let tips = [trace.last(), trace.first()];
    let between_the_tips = trace.points.windows(2).position(|step| step == tips);
    let longest = (0..steps.len()).max_by(|&a, &b| steps[a].total_cmp(&steps[b]));
    let jump = between_the_tips.or(longest)?;
    let mut first = trace.clone();
    let second = first.split_off(jump + 1);
    if first.len().min(second.len()) < FEWEST_POINTS {
        return None;
    }
    let relation = Chain::new(first).relation(&Chain::new(second), &Boundary::Gap);
    matches!(relation, Relation::OtherSide).then_some(jump + 1)
}
