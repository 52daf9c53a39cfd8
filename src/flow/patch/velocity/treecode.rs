//! Σⱼ kernel(zᵢ − zⱼ) z_α,ⱼ at every node i, in O(N log N) operations.
//!
//! The nodes of one leaf fill the vector lanes. Cells near them are summed directly, and each far
//! cell through its multipole expansion (Barnes and Hut's scheme, at high order). With few nodes no
//! cell is far, and this is the direct sum. A leaf's terms are added in the order of the tree, by one
//! thread, so the bits do not depend on the number of threads.

use num_complex::Complex64;
use pulp::{Arch, Simd};
use rayon::prelude::*;

use super::lanes::{ComplexLanes, Lanes};
use super::sources::Sources;
use crate::flow::patch::tree::{Cluster, LEAF, Tree};
use crate::numeric::plane::modulus;

/// A cell is far if its radius is at most this much of its distance. Fitted, for speed.
const OPENING: f64 = 0.4;
/// `OPENING` to this power is below rounding.
pub const MOST_TERMS: usize = 40;
/// Below this many nodes, expansions save less than they cost. Measured with AVX-512.
const FEWEST_NODES_FOR_EXPANSIONS: usize = 512;

/// The coefficients of one order in a cell's two expansions.
pub type Moments = [Complex64; 2];

pub trait GreensFunction: Sync {
    /// Sources further away than this add nothing.
    fn range(&self) -> f64;

    /// Adds to `sum` a source of weight `slope`, from which the targets lie at `apart`. A target at
    /// the source itself gets nothing.
    fn add_source<S: Simd>(
        &self,
        apart: ComplexLanes<S>,
        slope: ComplexLanes<S>,
        sum: ComplexLanes<S>,
    ) -> ComplexLanes<S>;

    /// Adds to each order's `moments` the sources at `apart` from the centre of a cell.
    fn add_moments<S: Simd>(
        &self,
        apart: ComplexLanes<S>,
        slope: ComplexLanes<S>,
        radius: f64,
        moments: &mut [[ComplexLanes<S>; 2]],
    );

    /// The sum over a far cell, from whose centre the targets lie at `apart`.
    fn expansion<S: Simd>(
        &self,
        simd: S,
        apart: ComplexLanes<S>,
        radius: f64,
        moments: &[Moments],
    ) -> ComplexLanes<S>;
}

pub struct Treecode<'a, K> {
    pub kernel: &'a K,
    pub sources: &'a Sources,
    pub tree: &'a Tree,
    /// The error allowed in one cell's expansion. It is a length, as the sum is.
    pub error: f64,
    pub parallel: bool,
}

/// `work` for 0 to `count`, in order, and on several threads if `parallel`.
pub fn each<T: Send>(count: usize, parallel: bool, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    if parallel {
        // Short runs let an idle thread take over from one that has the costly items.
        let indices = (0..count).into_par_iter().with_max_len(16);
        indices.map(&work).collect()
    } else {
        (0..count).map(work).collect()
    }
}

impl<K: GreensFunction> Treecode<'_, K> {
    /// The sums at the nodes of each leaf that is `wanted`, and 0 elsewhere.
    pub fn sums(&self, wanted: impl Fn(&Cluster) -> bool + Sync) -> Vec<Complex64> {
        let cells = &self.tree.cells;
        let moments = each(cells.len(), self.parallel, |index| {
            let cell = &cells[index];
            if self.has_expansion(cell) {
                cell_moments(self, cell)
            } else {
                Vec::new()
            }
        });
        let count = self.tree.root().nodes.end;
        let leaves = each(count.div_ceil(LEAF), self.parallel, |index| {
            let leaf = &cells[index];
            if !wanted(leaf) {
                return [Complex64::ZERO; LEAF];
            }
            leaf_sums(self, leaf, &self.terms_of(leaf, &moments))
        });
        let mut sums = leaves.into_flattened();
        sums.truncate(count);
        sums
    }

    /// A leaf is as quickly summed directly, and a cell too large is never both far and in range.
    fn has_expansion(&self, cell: &Cluster) -> bool {
        let root = self.tree.root();
        let least_distance = cell.radius / OPENING;
        root.nodes.len() >= FEWEST_NODES_FOR_EXPANSIONS
            && !cell.is_leaf()
            && least_distance < root.radius + modulus(cell.centre - root.centre)
            && least_distance - cell.radius < self.kernel.range()
    }

    /// The term of order n is about the cell's radius times `ratio`ⁿ, its radius over its distance.
    fn orders(&self, cell: &Cluster, ratio: f64) -> usize {
        let needed = ((self.error / cell.radius) as f32).ln() / (ratio as f32).ln();
        ((needed + 1.0) as usize).clamp(2, MOST_TERMS)
    }

    /// The cells to sum at `leaf`, each with the moments to use, or with none for a direct sum.
    fn terms_of<'m>(
        &self,
        leaf: &Cluster,
        moments: &'m [Vec<Moments>],
    ) -> Vec<(usize, &'m [Moments])> {
        let mut terms = Vec::with_capacity(64);
        self.tree.descend(|index, cell| {
            let distance = leaf.clearance(cell.centre);
            if distance - cell.radius > self.kernel.range() {
                return false;
            }
            let moments = &moments[index];
            if cell.radius <= OPENING * distance && !moments.is_empty() {
                let orders = self.orders(cell, cell.radius / distance);
                terms.push((index, &moments[..orders.min(moments.len())]));
                return false;
            }
            if cell.is_leaf() {
                terms.push((index, &[][..]));
            }
            true
        });
        terms
    }
}

#[pulp::with_simd(cell_moments = Arch::new())]
#[inline(always)]
fn cell_moments_with<S: Simd, K: GreensFunction>(
    simd: S,
    code: &Treecode<'_, K>,
    cell: &Cluster,
) -> Vec<Moments> {
    let mut sums = [[ComplexLanes::splat(simd, Complex64::ZERO); 2]; MOST_TERMS];
    let sums = &mut sums[..code.orders(cell, OPENING)];
    for first in cell.nodes.clone().step_by(Lanes::<S>::LANES) {
        let apart = code.sources.z_lanes(simd, first).minus(cell.centre);
        let slope = code.sources.slope_lanes(simd, first, cell.nodes.end);
        code.kernel.add_moments(apart, slope, cell.radius, sums);
    }
    let mut moments = Vec::with_capacity(sums.len());
    for [first, second] in sums {
        moments.push([first.total(), second.total()]);
    }
    moments
}

#[pulp::with_simd(leaf_sums = Arch::new())]
#[inline(always)]
fn leaf_sums_with<S: Simd, K: GreensFunction>(
    simd: S,
    code: &Treecode<'_, K>,
    leaf: &Cluster,
    terms: &[(usize, &[Moments])],
) -> [Complex64; LEAF] {
    let kernel = code.kernel;
    let mut sums = [Complex64::ZERO; LEAF];
    for first in leaf.nodes.clone().step_by(Lanes::<S>::LANES) {
        let targets = code.sources.z_lanes(simd, first);
        let mut sum = ComplexLanes::splat(simd, Complex64::ZERO);
        for &(index, moments) in terms {
            let cell = &code.tree.cells[index];
            // A cell's terms are added together first, which keeps the rounding small.
            let mut part = ComplexLanes::splat(simd, Complex64::ZERO);
            if moments.is_empty() {
                for node in cell.nodes.clone() {
                    let apart = targets.minus(code.sources.z(node));
                    let slope = ComplexLanes::splat(simd, code.sources.slope(node));
                    part = kernel.add_source(apart, slope, part);
                }
            } else {
                let apart = targets.minus(cell.centre);
                part = kernel.expansion(simd, apart, cell.radius, moments);
            }
            sum = sum + part;
        }
        for lane in 0..Lanes::<S>::LANES {
            sums[first - leaf.nodes.start + lane] = sum.lane(lane);
        }
    }
    sums
}
