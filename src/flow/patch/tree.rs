//! A binary tree of discs over runs of consecutive nodes, for fast sums and for searches.
//!
//! Nodes that are close in their order are close in the plane, so the tree needs no sorting.

use std::ops::Range;

use num_complex::Complex64;

use crate::numeric::plane::{Bounds, modulus};

/// The nodes in a leaf: one load of the widest vectors.
pub const LEAF: usize = 32;

/// A disc that holds some nodes.
pub struct Cluster {
    pub nodes: Range<usize>,
    pub centre: Complex64,
    pub radius: f64,
    bounds: Bounds,
    children: Option<[usize; 2]>,
}

impl Cluster {
    fn new(nodes: Range<usize>, bounds: Bounds, children: Option<[usize; 2]>) -> Self {
        Self {
            nodes,
            centre: 0.5 * (bounds.least + bounds.most),
            radius: 0.5 * modulus(bounds.extent()),
            bounds,
            children,
        }
    }

    pub fn is_leaf(&self) -> bool {
        self.children.is_none()
    }

    /// No node of the cell is nearer to `point` than this.
    pub fn clearance(&self, point: Complex64) -> f64 {
        modulus(self.centre - point) - self.radius
    }
}

pub struct Tree {
    /// The leaves come first, in the order of their nodes. The root is last.
    pub cells: Vec<Cluster>,
}

impl Tree {
    pub fn new(z: &[Complex64]) -> Self {
        let leaf = |first: usize| {
            let nodes = first..z.len().min(first + LEAF);
            Cluster::new(nodes.clone(), Bounds::of(&z[nodes]), None)
        };
        let cells: Vec<Cluster> = (0..z.len()).step_by(LEAF).map(leaf).collect();
        let leaves = 0..cells.len();
        let mut tree = Self { cells };
        tree.join(leaves);
        tree
    }

    /// Adds the cells above `leaves`, and returns the index of the top one.
    fn join(&mut self, leaves: Range<usize>) -> usize {
        if leaves.len() == 1 {
            return leaves.start;
        }
        let middle = leaves.start + leaves.len() / 2;
        let children = [
            self.join(leaves.start..middle),
            self.join(middle..leaves.end),
        ];
        let [left, right] = children.map(|child| &self.cells[child]);
        let bounds = left.bounds.union(right.bounds);
        let nodes = left.nodes.start..right.nodes.end;
        self.cells.push(Cluster::new(nodes, bounds, Some(children)));
        self.cells.len() - 1
    }

    pub fn root(&self) -> &Cluster {
        &self.cells[self.cells.len() - 1]
    }

    /// Visits the root, and the children of each cell for which `open` is true, in the nodes' order.
    pub fn descend(&self, mut open: impl FnMut(usize, &Cluster) -> bool) {
        self.visit(self.cells.len() - 1, &mut open);
    }

    fn visit(&self, index: usize, open: &mut impl FnMut(usize, &Cluster) -> bool) {
        let cell = &self.cells[index];
        if open(index, cell) {
            for &child in cell.children.iter().flatten() {
                self.visit(child, open);
            }
        }
    }

    /// Of the nodes within `radius` of `point` that `admits(node, distance)`, the nearest and its
    /// distance.
    pub fn nearest(
        &self,
        z: &[Complex64],
        point: Complex64,
        mut radius: f64,
        admits: impl Fn(usize, f64) -> bool,
    ) -> Option<(usize, f64)> {
        let mut found = None;
        self.descend(|_, cell| {
            let in_reach = cell.clearance(point) < radius;
            if in_reach && cell.is_leaf() {
                for node in cell.nodes.clone() {
                    let square = (z[node] - point).norm_sqr();
                    if square < radius * radius && admits(node, square.sqrt()) {
                        radius = square.sqrt();
                        found = Some((node, radius));
                    }
                }
            }
            in_reach
        });
        found
    }
}
