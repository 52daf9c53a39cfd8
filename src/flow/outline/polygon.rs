//! A closed polygon, and its arc length.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::numeric::max_abs;
use crate::numeric::plane::{Bounds, cross};

/// Lengths below this share of the outline's are rounding. Chosen: files hold 7 to 17 digits.
pub const NEGLIGIBLE: f64 = 1e-9;

/// A step this many times as long as its rivals is a jump. Chosen: the spacing of a sampled outline
/// changes more slowly.
pub const JUMP: f64 = 3.0;

/// Side j runs from vertex j to the next, and the last side returns to the first vertex.
#[derive(Clone)]
pub struct Polygon {
    pub vertices: Vec<Complex64>,
    /// The length of each side.
    pub sides: Vec<f64>,
    /// The arc length at each vertex.
    pub sites: Vec<f64>,
    pub length: f64,
}

impl Polygon {
    pub fn new(vertices: Vec<Complex64>) -> Self {
        let next = vertices.iter().cycle().skip(1);
        let sides: Vec<f64> = (vertices.iter().zip(next))
            .map(|(from, to)| (to - from).norm())
            .collect();
        let (sites, length) = running_sums(&sides);
        Self {
            vertices,
            sides,
            sites,
            length,
        }
    }

    /// The polygon through `points` without their repeats, and each vertex's index in `points`.
    pub fn distinct(points: &[Complex64]) -> (Self, Vec<usize>) {
        let length = Self::new(points.into()).length;
        // An outline whose length overflows keeps its points, and is refused for its size.
        let near = if length.is_finite() {
            NEGLIGIBLE * length
        } else {
            0.0
        };
        let are_one = |a: usize, b: usize| (points[a] - points[b]).norm() <= near;
        let mut kept: Vec<usize> = (0..points.len()).collect();
        kept.dedup_by(|a, b| are_one(*a, *b));
        if kept.len() > 1 && are_one(kept[0], kept[kept.len() - 1]) {
            kept.pop();
        }
        let vertices = kept.iter().map(|&index| points[index]).collect();
        (Self::new(vertices), kept)
    }

    pub fn len(&self) -> usize {
        self.vertices.len()
    }

    /// The index `offset` places on from `index`, round the polygon.
    pub fn shifted(&self, index: usize, offset: isize) -> usize {
        (index as isize + offset).rem_euclid(self.len() as isize) as usize
    }

    pub fn ends(&self, side: usize) -> [Complex64; 2] {
        [self.vertices[side], self.vertices[self.shifted(side, 1)]]
    }

    pub fn side_vector(&self, side: usize) -> Complex64 {
        let [from, to] = self.ends(side);
        to - from
    }

    /// The side that holds the arc length s ≥ 0.
    pub fn side_at(&self, s: f64) -> usize {
        self.sites.partition_point(|&site| site <= s) - 1
    }

    /// The point at the arc length s, for 0 ≤ s < length.
    pub fn at(&self, s: f64) -> Complex64 {
        let side = self.side_at(s);
        self.vertices[side] + self.side_vector(side) * ((s - self.sites[side]) / self.sides[side])
    }

    /// `count` points at even arc lengths, from the first vertex.
    pub fn samples(&self, count: usize) -> Vec<Complex64> {
        (0..count)
            .map(|j| self.at(self.length * j as f64 / count as f64))
            .collect()
    }

    /// Negative for a clockwise polygon.
    pub fn area(&self) -> f64 {
        let from_first = |side: usize| self.vertices[side] - self.vertices[0];
        let twice = (0..self.len()).map(|side| cross(from_first(side), self.side_vector(side)));
        0.5 * twice.sum::<f64>()
    }

    /// The angle by which the polygon turns left at each vertex. Where it doubles back exactly,
    /// the vertex counts as a convex tip.
    pub fn turns(&self) -> Vec<f64> {
        let about_a_tip = PI.copysign(self.area());
        let turn = |vertex: usize| {
            let before = self.side_vector(self.shifted(vertex, -1));
            let angle = (self.side_vector(vertex) * before.conj()).arg();
            let doubles_back = PI - angle.abs() < NEGLIGIBLE;
            if doubles_back { about_a_tip } else { angle }
        };
        (0..self.len()).map(turn).collect()
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(&self.vertices)
    }

    pub fn median_side(&self) -> f64 {
        median(&self.sides)
    }

    pub fn without(&self, vertex: usize) -> Self {
        let mut vertices = self.vertices.clone();
        vertices.remove(vertex);
        Self::new(vertices)
    }

    /// The longest side but the last.
    pub fn longest_step(&self) -> f64 {
        max_abs(self.sides[..self.len() - 1].iter().copied())
    }

    /// Whether the last side, which closes it, is far longer than any other.
    pub fn is_open(&self) -> bool {
        self.sides[self.len() - 1] > JUMP * self.longest_step()
    }

    /// A side longer than this stands out among the polygon's.
    pub fn long_side(&self) -> f64 {
        JUMP * self.median_side()
    }

    /// Whether the polygon jumps out to `count` vertices from `first` on, and straight back.
    pub fn is_an_excursion(&self, first: usize, count: usize) -> bool {
        /// With fewer vertices, a long tip is as likely a corner.
        const FEWEST_VERTICES: usize = 12;
        /// A true tip continues its flanks, to within this angle. Chosen.
        const FLANK_TURN: f64 = PI / 6.0;
        if self.len() < FEWEST_VERTICES {
            return false;
        }
        let after = count as isize;
        let side = |offset| self.side_vector(self.shifted(first, offset));
        let vertex = |offset| self.vertices[self.shifted(first, offset)];
        let beside = [-3, -2, after, after + 1].map(|offset| side(offset).norm());
        let jump = JUMP * beside.into_iter().fold(0.0, f64::max);
        let turn = |offset: isize| (side(offset) * side(offset - 1).conj()).arg().abs();
        let needle = side(-1).norm().min(side(after - 1).norm());
        let outweighs_the_rest = needle > self.length - 2.0 * needle;
        needle > jump
            && (vertex(after) - vertex(-1)).norm() <= jump
            && (turn(-1).max(turn(after)) > FLANK_TURN || outweighs_the_rest)
    }
}

/// The sum before each term, and the total.
pub fn running_sums(terms: &[f64]) -> (Vec<f64>, f64) {
    let mut total = 0.0;
    let mut sums = Vec::with_capacity(terms.len());
    for term in terms {
        sums.push(total);
        total += term;
    }
    (sums, total)
}

pub fn median(values: &[f64]) -> f64 {
    let mut values = values.to_vec();
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}
