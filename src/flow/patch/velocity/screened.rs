//! The screened velocity, for ω = 1: u = (1/2π) ∮ K₀(|z − z′|/Λ) dz′.
//!
//! K₀ is −ln r I₀ plus a smooth function, so the trapezoid rule takes the correction of `zeta`. The
//! rule needs points closer together than Λ. Where the nodes are not, a node's own stretch of the
//! curve is interpolated to finer points, but only as far as K₀ reaches. The nodes then need only
//! resolve the curve, and a node costs no more however small Λ is.

use std::f64::consts::{PI, TAU};
use std::ops::Range;
use std::sync::OnceLock;

use num_complex::Complex64;
use pulp::{Arch, Simd};

use super::bessel::{EULER_GAMMA, I0};
use super::lanes::{ComplexLanes, Lanes, polynomial};
use super::sources::Sources;
use super::treecode::{GreensFunction, Treecode, each};
use super::yukawa::Yukawa;
use super::zeta::CORRECTION;
use crate::flow::patch::stencil::{self, HALF_WIDTH, WIDTH, Weights};
use crate::flow::patch::tree::{LEAF, Tree};
use crate::numeric::plane::modulus;

/// The widest spacing of the rule's points, in units of Λ. I₀ grows like e^{r/Λ}, so the
/// correction's error goes like sinh³⁴(spacing/2), which is then 7e-15.
const WIDEST_SPACING: f64 = 0.75;
/// A step between nodes is halved at most so often.
const MOST_HALVINGS: usize = 40;

/// The distance past which K₀ adds less than `error`, a length, to the sum.
pub fn range(screening: f64, error: f64) -> f64 {
    /// At a small Λ the normal velocity is a small part of the sum, with a weight r³ on far points.
    /// This much more keeps that part's relative error below 1e-9.
    const LEAST: f64 = 28.0;
    /// K₀ is below rounding here.
    const MOST: f64 = 36.0;
    screening * (screening / error).ln().clamp(LEAST, MOST)
}

pub fn velocity(
    z: &[Complex64],
    slope: &[Complex64],
    screening: f64,
    error: f64,
    parallel: bool,
) -> Vec<Complex64> {
    let rule = Rule {
        z,
        slope,
        screening,
        kernel: Yukawa::new(screening, range(screening, error)),
        sources: Sources::new(z, slope),
        tree: Tree::new(z),
        halvings: halvings(slope, screening),
    };
    let code = Treecode {
        kernel: &rule.kernel,
        sources: &rule.sources,
        tree: &rule.tree,
        error,
        parallel,
    };
    let node_sums = if rule.halvings.contains(&0) {
        code.sums(|leaf| rule.halvings[leaf.nodes.clone()].contains(&0))
    } else {
        Vec::new()
    };
    let leaves = each(z.len().div_ceil(LEAF), parallel, |leaf| {
        leaf_velocities(&rule, rule.tree.cells[leaf].nodes.clone(), &node_sums)
    });
    let mut velocity = leaves.into_flattened();
    velocity.truncate(z.len());
    velocity
}

/// How often to halve the step of α about each node, for the correction's points to be close enough.
fn halvings(slope: &[Complex64], screening: f64) -> Vec<usize> {
    let widest = (WIDEST_SPACING * screening).powi(2);
    let squares: Vec<f64> = slope.iter().map(|slope| slope.norm_sqr()).collect();
    if squares.iter().all(|&square| square <= widest) {
        return vec![0; slope.len()];
    }
    let needed = |window: &[f64]| {
        let is_enough = |&halvings: &usize| {
            let span = (HALF_WIDTH >> halvings).max(1);
            let allowed = widest * ((1_u64 << halvings) as f64).powi(2);
            window[HALF_WIDTH] <= allowed
                && (window[HALF_WIDTH - span..=HALF_WIDTH + span].iter())
                    .all(|&square| square <= allowed)
        };
        (0..MOST_HALVINGS).find(is_enough).unwrap_or(MOST_HALVINGS)
    };
    let padded = stencil::padded(&squares, HALF_WIDTH);
    padded.windows(WIDTH).map(needed).collect()
}

/// The interpolation weights at `point`/2^`halvings` from a node, if they are among those kept.
fn kept_weights(halvings: usize, point: i64) -> Option<&'static Weights> {
    /// On an even mesh, K₀ reaches at most 96 points.
    const KEPT: i64 = 256;
    static TABLES: [OnceLock<Vec<Weights>>; MOST_HALVINGS + 1] =
        [const { OnceLock::new() }; MOST_HALVINGS + 1];
    let parts = 1_i64 << halvings;
    let most = KEPT.min(parts / 2);
    let table = TABLES[halvings].get_or_init(|| {
        let weights = |point| stencil::interpolation_weights(point as f64 / parts as f64);
        (-most..=most).map(weights).collect()
    });
    table.get(usize::try_from(point + most).ok()?)
}

struct Rule<'a> {
    z: &'a [Complex64],
    slope: &'a [Complex64],
    screening: f64,
    kernel: Yukawa,
    sources: Sources,
    tree: Tree,
    halvings: Vec<usize>,
}

/// The points of a node's own stretch. The point p is at α = p/2^halvings, and α does not wrap.
struct Window {
    node: usize,
    halvings: usize,
    points: Range<i64>,
}

impl Rule<'_> {
    fn wrapped(&self, node: i64) -> usize {
        let count = self.z.len() as i64;
        (if (0..count).contains(&node) {
            node
        } else {
            node.rem_euclid(count)
        }) as usize
    }

    /// Without halvings the treecode has summed the nodes, and only the correction needs a window.
    fn window(&self, node: usize) -> Window {
        let halvings = self.halvings[node];
        let parts = 1_i64 << halvings;
        let period = self.z.len() as i64 * parts;
        let least = HALF_WIDTH as i64;
        let span = |direction| match halvings {
            0 => least,
            _ => least.max((self.steps_in_range(node, direction) * parts as f64) as i64),
        };
        let mut before = span(-1);
        let mut after = span(1);
        if before + after >= period {
            before = period / 2;
            after = period - before - 1;
        }
        let centre = node as i64 * parts;
        Window {
            node,
            halvings,
            points: centre - before..centre + after + 1,
        }
    }

    /// How far α goes from `node`, forward or back, before the curve leaves the kernel's range.
    fn steps_in_range(&self, node: usize, direction: i64) -> f64 {
        let range = self.kernel.range();
        let mut last = 0.0;
        for steps in 1..self.z.len() as i64 {
            let other = self.wrapped(node as i64 + direction * steps);
            let apart = modulus(self.z[other] - self.z[node]);
            if apart > range {
                return steps as f64 - (apart - range) / (apart - last);
            }
            last = apart;
        }
        self.z.len() as f64
    }

    /// z and dz/dp at `points`, as the rows that `Sources` takes.
    #[inline(always)]
    fn interpolate(&self, halvings: usize, points: Range<i64>, rows: &mut Vec<[f64; 4]>) {
        let parts = 1_i64 << halvings;
        let step = 1.0 / parts as f64;
        let nearest = |point: i64| (point + parts / 2) >> halvings;
        let span = if halvings == 0 { 0 } else { HALF_WIDTH as i64 };
        let first = nearest(points.start) - span;
        let row = |node: i64| {
            let z = self.z[self.wrapped(node)];
            let slope = self.slope[self.wrapped(node)] * step;
            [z.re, z.im, slope.re, slope.im]
        };
        let nodes: Vec<[f64; 4]> = (first..=nearest(points.end - 1) + span).map(row).collect();
        if halvings == 0 {
            *rows = nodes;
            return;
        }
        rows.clear();
        for point in points {
            let centre = nearest(point);
            let from_centre = point - (centre << halvings);
            let computed;
            let weights = match kept_weights(halvings, from_centre) {
                Some(weights) => weights,
                None => {
                    computed = stencil::interpolation_weights(from_centre as f64 * step);
                    &computed
                }
            };
            let around = &nodes[(centre - span - first) as usize..][..WIDTH];
            rows.push(weighted_row(around, weights));
        }
    }

    /// The runs of nodes that may be in range of a window's node, and are outside the window.
    fn other_stretches(&self, window: &Window) -> Vec<Range<usize>> {
        let count = self.z.len() as i64;
        let first = ((window.points.end - 1) >> window.halvings) + 1;
        let end = ((window.points.start - 1) >> window.halvings) + 1 + count;
        let mut runs = Vec::new();
        self.tree.descend(|_, cell| {
            let in_range = cell.clearance(self.z[window.node]) < self.kernel.range();
            if in_range && cell.is_leaf() {
                for shift in [0, count] {
                    let from = (cell.nodes.start as i64).max(first - shift);
                    let to = (cell.nodes.end as i64).min(end - shift);
                    if from < to {
                        runs.push(from as usize..to as usize);
                    }
                }
            }
            in_range
        });
        let range = self.kernel.range().powi(2);
        let is_in_range = |z: &Complex64| (z - self.z[window.node]).norm_sqr() < range;
        runs.retain(|run| self.z[run.clone()].iter().any(is_in_range));
        runs
    }

    /// Σ K₀ z_α over a run of sources, but for one at the target itself.
    #[inline(always)]
    fn sum<S: Simd>(
        &self,
        simd: S,
        sources: &Sources,
        run: Range<usize>,
        target: Complex64,
    ) -> Complex64 {
        let mut sum = ComplexLanes::splat(simd, Complex64::ZERO);
        for first in run.clone().step_by(Lanes::<S>::LANES) {
            let apart = sources.z_lanes(simd, first).minus(target);
            let slope = sources.slope_lanes(simd, first, run.end);
            sum = self.kernel.add_source(apart, slope, sum);
        }
        sum.total()
    }

    /// What the trapezoid rule lacks at the source `centre`. Near it, K₀ is −ln|α| I₀ plus a smooth
    /// function whose value there is −ln(|z_α|/2Λ) − γ.
    #[inline(always)]
    fn correction<S: Simd>(&self, simd: S, sources: &Sources, centre: usize) -> Complex64 {
        let target = sources.z(centre);
        let weights = &*CORRECTION;
        let mut sum = ComplexLanes::splat(simd, Complex64::ZERO);
        for lane in (0..WIDTH - 1).step_by(Lanes::<S>::LANES) {
            // The 32 points beside the centre fill the lanes.
            let mut apart = sum;
            let mut weighted = sum;
            for slot in 0..Lanes::<S>::LANES {
                let index = lane + slot + usize::from(lane + slot >= HALF_WIDTH);
                let z = sources.z(centre - HALF_WIDTH + index) - target;
                let slope = sources.slope(centre - HALF_WIDTH + index) * weights[index];
                apart.set_lane(slot, z);
                weighted.set_lane(slot, slope);
            }
            let y = apart.norm_sqr() * self.kernel.to_y;
            sum = weighted.scale_add(polynomial(&I0, y), sum);
        }
        let slope = sources.slope(centre);
        let own = (4.0 * PI * self.screening / modulus(slope)).ln() - EULER_GAMMA;
        sum.total() + slope * (own + weights[HALF_WIDTH])
    }
}

/// Σ weight · row. Differences from the central row are summed, so their rounding is small.
#[inline(always)]
fn weighted_row(rows: &[[f64; 4]], weights: &Weights) -> [f64; 4] {
    let centre = rows[HALF_WIDTH];
    let mut before = [0.0; 4];
    let mut after = [0.0; 4];
    for j in 0..HALF_WIDTH {
        let mirror = WIDTH - 1 - j;
        for part in 0..4 {
            before[part] += (rows[j][part] - centre[part]) * weights[j];
            after[part] += (rows[mirror][part] - centre[part]) * weights[mirror];
        }
    }
    std::array::from_fn(|part| centre[part] + (before[part] + after[part]))
}

#[pulp::with_simd(leaf_velocities = Arch::new())]
#[inline(always)]
fn leaf_velocities_with<S: Simd>(
    simd: S,
    rule: &Rule<'_>,
    nodes: Range<usize>,
    node_sums: &[Complex64],
) -> [Complex64; LEAF] {
    let windows: Vec<Window> = nodes.clone().map(|node| rule.window(node)).collect();
    let share_points =
        |a: &Window, b: &Window| a.halvings == b.halvings && b.points.start < a.points.end;
    let mut velocities = [Complex64::ZERO; LEAF];
    let mut rows = Vec::new();
    let mut points = Sources::default();
    for group in windows.chunk_by(share_points) {
        let halvings = group[0].halvings;
        let start = group
            .iter()
            .fold(i64::MAX, |start, window| start.min(window.points.start));
        let end = group
            .iter()
            .fold(i64::MIN, |end, window| end.max(window.points.end));
        rule.interpolate(halvings, start..end, &mut rows);
        points.refill(&rows);
        let index = |point: i64| (point - start) as usize;
        for window in group {
            let target = rule.z[window.node];
            let centre = index((window.node as i64) << halvings);
            let mut sum = rule.correction(simd, &points, centre);
            if halvings == 0 {
                sum += node_sums[window.node];
            } else {
                let own = index(window.points.start)..index(window.points.end);
                sum += rule.sum(simd, &points, own, target);
                for run in rule.other_stretches(window) {
                    sum += rule.sum(simd, &rule.sources, run, target);
                }
            }
            velocities[window.node - nodes.start] = sum / TAU;
        }
    }
    velocities
}
