//! From the kernel at one time to k: a peel at each of several spacings, extrapolated to zero.

use super::accuracy::Accuracy;
use super::extrapolation::{Extrapolant, extrapolate, refinement, weighted_sum};
use super::kernel::{MarchenkoKernel, Reflection};
use super::samples::{FADE_SPREAD, STENCIL, Samples, WIDEST_TURN};
use super::transform;
use crate::flow::fourier::arrays::{tabulate, zeros};
use crate::flow::fourier::fft::transform_size;
use crate::numeric::{Ranked, extremes, max_abs};

/// Refinement gives up after this many levels, at a spacing 256 times finer than the first.
const MOST_LEVELS: usize = 19;

/// Refinement also gives up when an error below `SETTLED` has not halved in this many levels. It
/// is then rounding, since each level should gain a factor of at least 1.44.
const PATIENCE: usize = 3;
const SETTLED: f64 = 1e-4;

/// k trails to the left of F. The first search for its end goes this far, in units of the inverse
/// of F's band. Fitted: it is enough for the paper's solution at a tolerance of 1e-6.
const FIRST_TRAIL: f64 = 400.0;

/// The levels are compared at one point of each cell of level 0, which moves on by this share from
/// cell to cell. So the estimate includes the error of interpolating every level.
const GOLDEN_SHARE: f64 = 0.618_033_988_749_895;

/// The error is sharpest where |k| is largest. The levels are compared at this many more points in
/// this many cells around it.
const PEAK_POINTS: usize = 128;
const PEAK_CELLS: f64 = 24.0;

/// Values of k, and the estimate of their error relative to the largest |k|.
pub struct Recovered<T> {
    pub k: T,
    pub error: f64,
}

/// The nodes that all levels share.
struct Peeling {
    reflection: Reflection,
    /// Peeling starts here, as F is faint further right, and goes on to `left`.
    right: f64,
    left: f64,
}

impl Peeling {
    fn new(kernel: &MarchenkoKernel, wanted: [f64; 2], accuracy: &Accuracy) -> Self {
        let kernel = kernel.cropped(wanted, kernel.t);
        let stencil = STENCIL as f64 * WIDEST_TURN / kernel.band;
        let room = (kernel.extent[0] - wanted[0]).max(0.0) + stencil;
        Self {
            reflection: kernel.reflection([room, 0.0], accuracy),
            right: kernel.extent[1],
            left: wanted[0].min(kernel.extent[1]),
        }
    }

    /// k by the discrete transform of one level.
    fn level(&self, level: usize) -> Samples {
        let reflection = &self.reflection;
        let cell = refinement(0) as f64 * WIDEST_TURN / reflection.band();
        let cells = transform_size((reflection.period / cell).ceil() as usize);
        let kernel = reflection.samples(cells * refinement(level));
        let h = kernel.spacing;
        // All levels start at one node, with room for a stencil on both sides.
        let cell = reflection.period / cells as f64;
        let margin = (STENCIL / 2 / refinement(0)) as f64;
        let skipped = ((reflection.right - self.right) / cell - margin).max(0.0) as usize;
        let first = skipped * refinement(level);
        let end = ((reflection.right - self.left) / h) as usize + STENCIL / 2 + 2;
        let mut values = kernel.values;
        values.resize(end.max(first + 1), 0.0);
        values.drain(..first);
        peeled(Samples {
            right: reflection.right - skipped as f64 * cell,
            spacing: h,
            values,
        })
    }
}

/// k on the nodes of F, by the discrete transform whose B/A has the coefficients hF/2.
pub fn peeled(mut kernel: Samples) -> Samples {
    let h = kernel.spacing;
    kernel.values.iter_mut().for_each(|term| *term *= 0.5 * h);
    let sequence = transform::peel(&[1.0], &kernel.values);
    kernel.with_values(tabulate(sequence.len(), |n| 2.0 * sequence[n].atan() / h))
}

/// Refines until k has converged at `points`, and all along the nodes. `keep` is given each
/// level in turn. Returns the combination, and its values at the points.
fn converge(
    level: impl Fn(usize) -> Samples,
    accuracy: &Accuracy,
    points: &[f64],
    mut keep: impl FnMut(Samples),
) -> (Extrapolant, Vec<f64>) {
    let mut probes = Vec::new();
    let mut probed: Vec<Vec<f64>> = Vec::new();
    let mut errors = Vec::new();
    loop {
        let k = level(probed.len());
        let scale = k.largest().max(accuracy.curvature);
        if probed.is_empty() {
            probes = choose_probes(&k, points.is_empty());
        }
        let ratio = refinement(probed.len()) as f64 / refinement(0) as f64;
        let mut values = k.between_nodes(probes.len(), |probe| probes[probe] * ratio);
        values.extend(k.at(points.len(), |point| points[point]));
        probed.push(values);
        keep(k);
        let sum = |weights: &[f64]| weighted_sum(weights, probed.iter().map(Vec::as_slice));
        // A coarse level also has an error of aliasing, which is no series in h². The change
        // of the extrapolant shows less of that, the wider the span of the levels is.
        let error = |weights: &[f64], span: f64| span * max_abs(sum(weights)) / scale;
        let best = extrapolate(probed.len(), error);
        let earlier = errors
            .len()
            .checked_sub(PATIENCE)
            .map(|level| errors[level]);
        let is_stuck = earlier.is_some_and(|error| error < SETTLED && best.error > 0.5 * error);
        if best.error <= accuracy.target() || is_stuck || probed.len() == MOST_LEVELS {
            let values = sum(&best.weights).split_off(probes.len());
            return (best, values);
        }
        errors.push(best.error);
    }
}

/// Where the levels are compared, counted in nodes of level 0, which `k` is.
fn choose_probes(k: &Samples, wants_the_peak: bool) -> Vec<f64> {
    // Finer levels end within the cell after the last inner node.
    let cells = inner_nodes(k) - 1;
    let mut probes = tabulate(cells, |cell| {
        cell as f64 + (cell as f64 * GOLDEN_SHARE).fract()
    });
    if wants_the_peak {
        let peak = (0..cells).greatest_by(|&node| k.values[node].abs());
        let first = peak.unwrap_or(0) as f64 - 0.5 * PEAK_CELLS;
        let place = |point: usize| first + PEAK_CELLS * point as f64 / (PEAK_POINTS - 1) as f64;
        probes.extend((0..PEAK_POINTS).map(|point| place(point).clamp(0.0, cells as f64)));
    }
    probes
}

/// k on `wanted` by the discrete transform of one level alone.
pub fn at_level(
    kernel: &MarchenkoKernel,
    wanted: [f64; 2],
    level: usize,
    accuracy: &Accuracy,
) -> Samples {
    Peeling::new(kernel, wanted, accuracy).level(level)
}

/// k at `points`, at the kernel's time.
pub fn at_points(
    kernel: &MarchenkoKernel,
    points: &[f64],
    accuracy: &Accuracy,
) -> Recovered<Vec<f64>> {
    let peeling = Peeling::new(kernel, extremes(points.iter().copied()), accuracy);
    let (best, k) = converge(|level| peeling.level(level), accuracy, points, drop);
    Recovered {
        k,
        error: best.error,
    }
}

/// How many of a level's nodes are not just there to fill the last stencil.
fn inner_nodes(k: &Samples) -> usize {
    k.values.len().saturating_sub(STENCIL / 2 + 1).max(1)
}

/// k for h = 0, on the nodes of the finest level. `level` gives k on one level. All start at one node,
/// and go half a stencil past the last that is wanted.
pub fn extrapolated(level: impl Fn(usize) -> Samples, accuracy: &Accuracy) -> Recovered<Samples> {
    let mut levels = Vec::new();
    let (best, _) = converge(level, accuracy, &[], |k| levels.push(k));
    let finest = levels.len() - 1;
    let mut k = levels[finest].with_values(zeros(inner_nodes(&levels[finest])));
    for (level, (samples, weight)) in levels.into_iter().zip(best.weights).enumerate() {
        if weight != 0.0 {
            let ratio = refinement(level) as f64 / refinement(finest) as f64;
            let terms = samples.between_nodes(k.values.len(), |node| node as f64 * ratio);
            for (sum, term) in k.values.iter_mut().zip(terms) {
                *sum += weight * term;
            }
        }
    }
    Recovered {
        k,
        error: best.error,
    }
}

/// The whole of k at the kernel's time, which is zero at both ends. `domain` holds the solution:
/// k is not sought further left, and strays further right are dropped.
pub fn whole(
    kernel: &MarchenkoKernel,
    domain: [f64; 2],
    accuracy: &Accuracy,
) -> Recovered<Samples> {
    let fade = FADE_SPREAD / kernel.band;
    let mut trail = FIRST_TRAIL / kernel.band;
    loop {
        let left = (kernel.extent[0] - trail).max(domain[0]);
        let peeling = Peeling::new(kernel, [left - fade, domain[1]], accuracy);
        let Recovered { k, error } = extrapolated(|level| peeling.level(level), accuracy);
        drop(peeling);
        let end = k.values.iter().rev().take((fade / k.spacing) as usize);
        let negligible = accuracy.faint_curvature().max(error * accuracy.curvature);
        if max_abs(end.copied()) <= negligible || left == domain[0] {
            let margin = STENCIL as f64 * k.spacing;
            let k = k.faded([left, k.right], [fade, margin]);
            return Recovered { k, error };
        }
        trail *= 3.0;
    }
}
