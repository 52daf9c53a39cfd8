//! Where a polygon meets itself, and how far points lie from it, by a tree of bounding boxes.

use num_complex::Complex64;

use super::polygon::Polygon;
use crate::numeric::plane::{Bounds, chord_distance, distance_to_chord};

/// Sides that come closer than this share of the polygon's size touch. It covers rounding.
const TOUCHING: f64 = 1e-12;

/// A search for crossings gives up after this many pairs of boxes, which take about a second.
/// Only thousands of long sides that lie side by side need more.
const MOST_PAIRS: usize = 50_000_000;

/// A binary tree over a polygon's sides. Node 1 is the root, and node i has the children 2i and
/// 2i + 1. Each node holds the box about its sides.
pub struct SideTree<'a> {
    polygon: &'a Polygon,
    boxes: Vec<Bounds>,
    /// The node of side 0.
    first_leaf: usize,
}

impl<'a> SideTree<'a> {
    pub fn new(polygon: &'a Polygon) -> Self {
        let first_leaf = polygon.len().next_power_of_two();
        let mut boxes = vec![Bounds::of(&[]); 2 * first_leaf];
        for side in 0..polygon.len() {
            boxes[first_leaf + side] = Bounds::of(&polygon.ends(side));
        }
        for node in (1..first_leaf).rev() {
            boxes[node] = boxes[2 * node].union(boxes[2 * node + 1]);
        }
        Self {
            polygon,
            boxes,
            first_leaf,
        }
    }

    pub fn is_simple(&self) -> bool {
        self.crossings(1).is_empty()
    }

    /// Up to `most` pairs of sides that cross or touch, and are not neighbours.
    pub fn crossings(&self, most: usize) -> Vec<[usize; 2]> {
        let touching = TOUCHING * self.boxes[1].diagonal();
        let mut found = Vec::new();
        // Both nodes of a pair are at one depth, and the first does not come after the second.
        let mut pending = vec![[1, 1]];
        for _ in 0..MOST_PAIRS {
            let Some([a, b]) = pending.pop().filter(|_| found.len() < most) else {
                break;
            };
            if self.boxes[a].distance(self.boxes[b]) > touching {
                continue;
            }
            if a < self.first_leaf {
                pending.extend([[2 * a + 1, 2 * b + 1], [2 * a, 2 * b + 1], [2 * a, 2 * b]]);
                pending.extend((a != b).then_some([2 * a + 1, 2 * b]));
                continue;
            }
            let [first, second] = [a, b].map(|node| node - self.first_leaf);
            let count = self.polygon.len();
            let are_apart = second < count && (2..count - 1).contains(&(second - first));
            if are_apart
                && chord_distance(self.polygon.ends(first), self.polygon.ends(second)) <= touching
            {
                found.push([first, second]);
            }
        }
        found
    }

    /// The distance from the polygon of the farthest of `points`.
    pub fn farthest(&self, points: &[Complex64]) -> f64 {
        let mut farthest: f64 = 0.0;
        let mut nearest_side = 0;
        for &point in points {
            farthest = farthest.max(self.distance(point, farthest, &mut nearest_side));
        }
        farthest
    }

    /// The distance of a point, or any value up to `enough` if it is nearer than that. The search
    /// starts from `nearest_side`, and leaves the nearest that it found there.
    fn distance(&self, point: Complex64, enough: f64, nearest_side: &mut usize) -> f64 {
        let to_side = |side| distance_to_chord(point, self.polygon.ends(side));
        let to_node = |node: usize| self.boxes[node].distance(Bounds::of(&[point]));
        let mut least = to_side(*nearest_side);
        let mut pending = vec![1];
        while let Some(node) = pending.pop().filter(|_| least > enough) {
            if to_node(node) >= least {
                continue;
            }
            match node.checked_sub(self.first_leaf) {
                Some(side) if side < self.polygon.len() && to_side(side) < least => {
                    least = to_side(side);
                    *nearest_side = side;
                }
                Some(_) => {}
                None if to_node(2 * node) < to_node(2 * node + 1) => {
                    pending.extend([2 * node + 1, 2 * node]);
                }
                None => pending.extend([2 * node, 2 * node + 1]),
            }
        }
        least
    }
}

/// The Hausdorff distance between a polygon and a finely sampled curve. The polygon is measured
/// at its vertices, and at as many even samples as the curve has.
pub fn hausdorff_distance(polygon: &Polygon, curve: &Polygon) -> f64 {
    let to_curve = SideTree::new(curve);
    let from_vertices = to_curve.farthest(&polygon.vertices);
    let from_sides = to_curve.farthest(&polygon.samples(curve.len()));
    let from_curve = SideTree::new(polygon).farthest(&curve.vertices);
    from_vertices.max(from_sides).max(from_curve)
}
