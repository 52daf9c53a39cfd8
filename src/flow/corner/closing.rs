//! Finding the loop, appended at s_b, that closes an open corner into a simple curve.
//!
//! Lengths are in units of the open curve's.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::loops::{BEND_WIDTH, BENT_LOOP_LENGTHS, Loop, PAPER_LOOP_LENGTH};
use crate::flow::fourier::geometry::{self, OVERSAMPLING};
use crate::flow::fourier::{Angle, Grid, meets_itself};
use crate::numeric::{Error, linear, roots};

/// The β that are searched for one α. They bracket those of the paper's table, 2.8 to 5.5.
const BETA_RANGE: [f64; 2] = [0.5, 20.0];
const BETA_TOLERANCE: f64 = 1e-12;

/// The b = β/(1 − α)² that are searched, from a nearly even turn to one sharp bend.
const B_RANGE: [f64; 2] = [0.05, 100.0];
const LN_B_TOLERANCE: f64 = 1e-15;

/// Newton's method for two bends stops at a gap near rounding. Its difference step is about the
/// square root of rounding, and its moves are limited so that the bends cannot swap.
const NEWTON_ITERATIONS: usize = 30;
const NEWTON_GAP: f64 = 1e-13;
const DIFFERENCE_STEP: f64 = 1e-7;
const LONGEST_MOVE: f64 = 0.2;
const LARGEST_TURN: f64 = 0.3;

/// A bend is over, to rounding, six widths from its centre.
const BEND_REACH: f64 = 6.0 * BEND_WIDTH;

/// Each pass of `shut` squares the gap that sampling leaves.
const SHUTTING_PASSES: usize = 2;

/// Summing in blocks of this size keeps the rounding of the gap near that of one term.
const SUM_BLOCK: usize = 256;

/// The search for a loop that closes one open curve.
pub struct LoopSearch {
    /// z(s_b) − z(s_a)
    chord: Complex64,
    /// The loop turns by 2π + θ⁻, or by −2π + θ⁻ for a negative corner.
    total: f64,
    /// The open curve's true length.
    length: f64,
}

impl LoopSearch {
    pub fn new(open: &Angle, grid: Grid) -> Self {
        let z = geometry::positions(open, grid);
        let whole_turn = if open.turning < 0.0 { -TAU } else { TAU };
        Self {
            chord: (z[grid.n] - z[0]) / open.length,
            total: whole_turn - open.turning,
            length: open.length,
        }
    }

    /// For one α: the β that puts the far end on the line of the near one, and how far along that
    /// line it then lies.
    pub fn aligned(&self, alpha: f64) -> Option<(f64, f64)> {
        let far_end = |beta| self.gap(Loop::Paper { alpha, beta }) * Complex64::cis(-self.total);
        let [least, most] = BETA_RANGE;
        let beta = roots::bracketed(|beta| far_end(beta).im, least, most, BETA_TOLERANCE)?;
        Some((beta, far_end(beta).re * self.length))
    }

    /// From the open curve's start to the loop's end.
    fn gap(&self, candidate: Loop) -> Complex64 {
        self.chord + candidate.chord(self.total)
    }

    /// With D(b) the chord of a unit loop of α = 0, the curve closes when
    /// chord/3 + α + (1 − α) D = 0. So D − 1 has a known direction, which is one equation for b.
    fn papers_loop(&self) -> Option<Loop> {
        let loop_length = PAPER_LOOP_LENGTH as f64;
        let wanted = -self.chord / loop_length - 1.0;
        let d_less_one = |ln_b: f64| {
            let unit_loop = Loop::Paper {
                alpha: 0.0,
                beta: ln_b.exp(),
            };
            unit_loop.chord(self.total) / loop_length - 1.0
        };
        let misalignment = |ln_b| (d_less_one(ln_b) / wanted).im;
        let [least, most] = B_RANGE.map(f64::ln);
        let ln_b = roots::bracketed(misalignment, least, most, LN_B_TOLERANCE)?;
        // 1 − α
        let rest = (wanted / d_less_one(ln_b)).re;
        (rest > 0.0 && rest <= 1.0).then(|| Loop::Paper {
            alpha: 1.0 - rest,
            beta: ln_b.exp() * rest * rest,
        })
    }

    /// A triangle with its apex at the corner, where `right` of the open curve lies past the
    /// corner. Newton's method moves the other two vertices apart, and shifts turn between them.
    fn bent_loop(&self, length: usize, right: f64) -> Option<Loop> {
        let half_perimeter = 0.5 * (1 + length) as f64;
        let opposite = half_perimeter - right;
        let half_turn = 0.5 * self.total;
        let bends = |apart: f64, shift: f64| Loop::Bends {
            length,
            centres: [opposite - apart, opposite + apart],
            angles: [half_turn + shift, half_turn - shift],
        };
        // The first guess is the isosceles triangle with sharp vertices.
        let sine = half_turn.cos().abs();
        let mut apart = half_perimeter * sine / (1.0 + sine);
        let mut shift = 0.0;
        for _ in 0..NEWTON_ITERATIONS {
            let gap = self.gap(bends(apart, shift));
            if gap.norm() < NEWTON_GAP {
                let fits = apart > 0.0
                    && opposite - apart > BEND_REACH
                    && opposite + apart < length as f64 - BEND_REACH;
                return fits.then(|| bends(apart, shift));
            }
            let slope = |moved| (self.gap(moved) - gap) / DIFFERENCE_STEP;
            let by_apart = slope(bends(apart + DIFFERENCE_STEP, shift));
            let by_shift = slope(bends(apart, shift + DIFFERENCE_STEP));
            let step = solve_in_the_plane(by_apart, by_shift, gap);
            apart -= step[0].clamp(-LONGEST_MOVE, LONGEST_MOVE);
            shift -= step[1].clamp(-LARGEST_TURN, LARGEST_TURN);
        }
        None
    }
}

/// The real (x, y) with xa + yb = sum.
fn solve_in_the_plane(a: Complex64, b: Complex64, sum: Complex64) -> [f64; 2] {
    linear::solve([[a.re, b.re], [a.im, b.im]], [sum.re, sum.im])
}

/// The closed curve. It has the open one's spacing, or as few points as leave a spectral tail
/// within `level`.
pub fn close(open: &Angle, grid: Grid, level: Option<f64>) -> Result<(Angle, Loop), Error> {
    let search = LoopSearch::new(open, grid);
    let right = grid.s(grid.n) / grid.length();
    let fine = match level {
        Some(_) => grid.refined(geometry::refinement(open, grid)),
        None => grid,
    };
    let bent = BENT_LOOP_LENGTHS
        .into_iter()
        .filter_map(|length| search.bent_loop(length, right));
    for candidate in search.papers_loop().into_iter().chain(bent) {
        let loop_angle = candidate.angle(search.total);
        let n = fine.n * candidate.lengthening();
        let mut theta = open.values(0, fine.first, fine.n);
        theta.extend((0..n - fine.n).map(|node| loop_angle(node as f64 / fine.n as f64)));
        let length = open.length * candidate.lengthening() as f64;
        let mut closed = Angle::from_values(theta, fine.first, length, TAU.copysign(search.total));
        if let Some(level) = level {
            closed = closed.resized(closed.size_for(level).min(n));
        }
        for _ in 0..SHUTTING_PASSES {
            closed = shut(closed);
        }
        if is_simple(&closed) {
            return Ok((closed, candidate));
        }
    }
    let message = "no loop closes this datum into a simple curve; use a larger `support`";
    Err(Error::new("closed", message))
}

/// Takes up the gap that sampling leaves, by the least change of θ: a cos θ + b sin θ.
fn shut(angle: Angle) -> Angle {
    let tangents = geometry::tangents(&angle, OVERSAMPLING * angle.n);
    let sum = |term: &dyn Fn(&Complex64) -> Complex64| -> Complex64 {
        let of_block = |block: &[Complex64]| block.iter().map(term).sum::<Complex64>();
        tangents.chunks(SUM_BLOCK).map(of_block).sum()
    };
    let gap = sum(&|tangent| *tangent);
    let by_a = sum(&|tangent| Complex64::I * tangent * tangent.re);
    let by_b = sum(&|tangent| Complex64::I * tangent * tangent.im);
    let [a, b] = solve_in_the_plane(by_a, by_b, gap);
    let values = tangents
        .iter()
        .map(|tangent| a * tangent.re + b * tangent.im);
    let change = Angle::from_values(values.collect(), 0, angle.length, 0.0).resized(angle.n);
    angle.minus(&change)
}

fn is_simple(closed: &Angle) -> bool {
    let n = OVERSAMPLING * closed.n;
    let grid = Grid::periodic(n, closed.length);
    !meets_itself(&geometry::positions(closed, grid), true)
}
