//! Rounding a polygon whose corners are too sharp for a filter on its positions.
//!
//! The filter H acts on the tangent angle θ instead, which turns a corner of any angle into a bend
//! of bounded curvature. That alone would let the curve drift from the polygon P, so one pass takes
//!
//! ```text
//! z′ = T + G ∗ (P′ − T),    T = exp(i H ∗ θ),
//! ```
//!
//! where the Gaussian G restores the polygon's long waves and closes the curve. G is positive, so
//! the two flanks of a thin tip stay apart. Passes at finer wavelengths come first: they take out
//! noise, which would otherwise lengthen the arc length that H works in.
//!
//! The constants called fitted were set by trial on wing sections, combs, stars, fractal coasts
//! and random simple polygons. They affect how good the curve is; its bounds are always checked.

use std::f64::consts::{LN_2, TAU};

use num_complex::Complex64;

use super::low_pass::{CURVATURE_BOUND, gain};
use super::polygon::{Polygon, running_sums};
use super::proximity::{SideTree, hausdorff_distance};
use super::shape::Shape;
use crate::flow::fourier::{self, Angle, mode_number};
use crate::numeric::plane::{chord_distance, cross};

/// Cells to a wavelength. It is not a round number, so that round lengths do not fall where the
/// grid's size jumps, and rounding errors cannot choose the grid.
const CELLS_A_WAVELENGTH: f64 = 23.7;
const FEWEST_CELLS: usize = 256;

/// The standard deviation of G, in wavelengths. Fitted: a narrower one crosses thin flanks, and a
/// wider one moves the curve further.
const RESTORING_WIDTH: f64 = 0.6;

/// The wavelengths of the first passes, as shares of the last.
const FINER_PASSES: [f64; 3] = [0.125, 0.25, 0.5];

/// Passes at the full wavelength are repeated until the curvature is within its bound. Most
/// polygons need one.
const MOST_PASSES: usize = 24;

/// The share of [`CURVATURE_BOUND`] that is aimed at, since k is measured only on a grid.
const MARGIN: f64 = 0.98;

/// The cost of evolving grows like the cube of the highest wavenumber, so θ is cut off at last:
/// at the first of these frequencies that moves the curve by less than [`LARGEST_DRIFT`]
/// wavelengths. Fitted.
const CUTOFFS: [f64; 4] = [1.4, 2.0, 3.0, 4.5];
const LARGEST_DRIFT: f64 = 0.15;

/// Newton's method closes the curve to rounding in three or four steps.
const CLOSING_STEPS: usize = 8;

/// The gap between the ends of a closed curve, over its length, is below this.
const LARGEST_GAP: f64 = 1e-13;

/// The ways to round a polygon: the wavelength of the passes as a share of the one asked for, and
/// how often the polygon is first blurred by [`BLUR_WIDTH`], which shortens thin inlets. The later
/// ones serve only where rounded tips would run into their neighbours. Fitted.
const ATTEMPTS: [(f64, usize); 8] = [
    (1.0, 0),
    (0.75, 0),
    (1.0, 2),
    (0.75, 2),
    (0.75, 4),
    (0.75, 6),
    (0.75, 9),
    (0.75, 14),
];

/// Standard deviations, in wavelengths, of the blur that shortens inlets, and of the one that
/// takes out tangled noise. Fitted.
const BLUR_WIDTH: f64 = 0.12;
const NOISE_BLUR_WIDTH: f64 = 0.03;

/// A polygon is noisy while a blur leaves less than this share of its length. Fitted.
const NOISY_SHRINKAGE: f64 = 0.9;

/// The most sides of a small loop that is untwisted, and the most sweeps to untwist them all.
const MOST_LOOP_SIDES: usize = 64;
const MOST_SWEEPS: usize = 16;

/// A closed curve with max |k| ≤ 4π/`wavelength`, within `wavelength` of the polygon. The curve of
/// a simple polygon is simple too, if any attempt finds one.
pub fn rounded(polygon: &Polygon, wavelength: f64) -> Option<Shape> {
    // About its first vertex and in wavelengths, a polygon is the same in any unit of length.
    let first = polygon.vertices[0];
    let scaled = polygon.vertices.iter().map(|z| (z - first) / wavelength);
    let target = Polygon::new(scaled.collect());
    let start = match SideTree::new(&target).is_simple() {
        true => target.clone(),
        false => untangled(&target),
    };
    let should_be_simple = SideTree::new(&start).is_simple();

    let mut best = None;
    for shape in (ATTEMPTS.iter()).filter_map(|&(share, blurs)| attempt(&start, share, blurs)) {
        let curve = shape.sampled();
        if hausdorff_distance(&target, &curve) > MARGIN {
            continue;
        }
        if !should_be_simple || SideTree::new(&curve).is_simple() {
            best = Some(shape);
            break;
        }
        best.get_or_insert(shape);
    }
    let mut shape = best?;
    shape.angle.length *= wavelength;
    shape.origin = first + shape.origin * wavelength;
    Some(shape)
}

fn attempt(polygon: &Polygon, share: f64, blurs: usize) -> Option<Shape> {
    let mut curve = polygon.clone();
    for _ in 0..blurs {
        curve = blurred(&curve, BLUR_WIDTH);
    }
    for finer in FINER_PASSES {
        curve = ArcCells::new(&curve, finer * share).rounding_pass();
    }
    for _ in 0..MOST_PASSES {
        curve = long_enough(ArcCells::new(&curve, share).rounding_pass());
        let shape = ArcCells::new(&curve, share).band_limited();
        if let Some(shape) = shape
            && shape.max_curvature() <= MARGIN * CURVATURE_BOUND
        {
            return Some(shape);
        }
    }
    None
}

/// A polygon cut into cells of equal arc length, for filters of one wavelength.
struct ArcCells {
    /// Where each cell starts.
    starts: Vec<Complex64>,
    /// The mean of θ over each cell, less the even rise `turning` · s/L.
    periodic_angle: Vec<f64>,
    turning: f64,
    length: f64,
    wavelength: f64,
}

impl ArcCells {
    fn new(polygon: &Polygon, wavelength: f64) -> Self {
        let count = cell_count(polygon, wavelength);
        let width = polygon.length / count as f64;
        let turns = polygon.turns();
        let (turned_before, total) = running_sums(&turns);
        let turning = TAU * (total / TAU).round();

        // θ is constant on each side, so its integral is known exactly at any s.
        let first_angle = polygon.side_vector(0).arg() - turns[0];
        let angle = |side: usize| first_angle + turned_before[side] + turns[side];
        let over_sides = (0..polygon.len()).map(|side| angle(side) * polygon.sides[side]);
        let (integrals, _) = running_sums(&over_sides.collect::<Vec<_>>());
        let integral = |node: usize| {
            let s = node as f64 * width;
            let side = polygon.side_at(s);
            integrals[side] + angle(side) * (s - polygon.sites[side])
        };
        let mean = |cell: usize| (integral(cell + 1) - integral(cell)) / width;
        let periodic = (0..count).map(|cell| mean(cell) - even_rise(turning, cell, count));
        Self {
            starts: polygon.samples(count),
            periodic_angle: periodic.collect(),
            turning,
            length: polygon.length,
            wavelength,
        }
    }

    /// Multiplies each mode by `gain` of its periods to a wavelength.
    fn filter(&self, values: Vec<Complex64>, gain: impl Fn(f64) -> f64) -> Vec<Complex64> {
        filter(values, |m| gain(m * self.wavelength / self.length))
    }

    fn filter_real(&self, values: &[f64], gain: impl Fn(f64) -> f64) -> Vec<f64> {
        let filtered = self.filter(values.iter().map(Complex64::from).collect(), gain);
        filtered.into_iter().map(|value| value.re).collect()
    }

    /// e^{iθ} in each cell, from the periodic part of θ.
    fn tangents(&self, periodic: &[f64]) -> Vec<Complex64> {
        let rise = |cell| even_rise(self.turning, cell, periodic.len());
        (0..periodic.len())
            .map(|cell| Complex64::cis(periodic[cell] + rise(cell)))
            .collect()
    }

    /// The points that these values of z′ lead through, with the same mean as the cells' starts.
    fn integrated(&self, slopes: &[Complex64]) -> Vec<Complex64> {
        let width = self.length / slopes.len() as f64;
        let mut points = vec![Complex64::ZERO];
        for cell in 1..slopes.len() {
            points.push(points[cell - 1] + width * slopes[cell - 1]);
        }
        let shift = mean(&self.starts) - mean(&points);
        points.into_iter().map(|point| point + shift).collect()
    }

    /// z′ = T + G ∗ (P′ − T)
    fn rounding_pass(&self) -> Polygon {
        let count = self.starts.len();
        let width = self.length / count as f64;
        let tangents = self.tangents(&self.filter_real(&self.periodic_angle, gain));
        let slope = |cell: usize| (self.starts[(cell + 1) % count] - self.starts[cell]) / width;
        let lost = (0..count)
            .map(|cell| slope(cell) - tangents[cell])
            .collect();
        let restored = self.filter(lost, |frequency| gaussian(frequency * RESTORING_WIDTH));
        let slopes: Vec<Complex64> = (0..count)
            .map(|cell| tangents[cell] + restored[cell])
            .collect();
        Polygon::new(self.integrated(&slopes))
    }

    /// The closed curve with the narrowest spectrum of θ that stays by the cells.
    fn band_limited(&self) -> Option<Shape> {
        CUTOFFS.into_iter().find_map(|cutoff| {
            let steep_gain = |frequency: f64| (-LN_2 * (frequency / cutoff).powi(8)).exp();
            let periodic = self.filter_real(&self.periodic_angle, steep_gain);
            let periodic = self.closed(periodic, steep_gain)?;
            let points = self.integrated(&self.tangents(&periodic));
            let has_stayed = (points.iter().zip(&self.starts))
                .all(|(point, start)| (point - start).norm() <= LARGEST_DRIFT * self.wavelength);
            has_stayed.then(|| self.shape(periodic))
        })
    }

    /// Adds to θ the multiples of the filtered cos θ and sin θ that make ∮e^{iθ} ds vanish.
    fn closed(&self, mut periodic: Vec<f64>, gain: impl Fn(f64) -> f64) -> Option<Vec<f64>> {
        let directions = self.filter(self.tangents(&periodic), gain);
        for _ in 0..CLOSING_STEPS {
            let tangents = self.tangents(&periodic);
            let gap = mean(&tangents);
            if gap.norm() < LARGEST_GAP {
                return Some(periodic);
            }
            let mut by_cos = Complex64::ZERO;
            let mut by_sin = Complex64::ZERO;
            for (tangent, direction) in tangents.iter().zip(&directions) {
                by_cos += Complex64::I * tangent * direction.re / tangents.len() as f64;
                by_sin += Complex64::I * tangent * direction.im / tangents.len() as f64;
            }
            // Cramer's rule for gap + a · by_cos + b · by_sin = 0.
            let a = cross(by_sin, gap) / cross(by_cos, by_sin);
            let b = cross(gap, by_cos) / cross(by_cos, by_sin);
            for (angle, direction) in periodic.iter_mut().zip(&directions) {
                *angle += a * direction.re + b * direction.im;
            }
        }
        None
    }

    fn shape(&self, periodic: Vec<f64>) -> Shape {
        let mut angle = Angle::from_values(periodic, 0, self.length, 0.0);
        angle.turning = self.turning;
        // The values belong to the middles of the cells, half a cell on from their starts.
        let count = angle.n as f64;
        for (m, mode) in angle.modes.iter_mut().enumerate() {
            let frequency = m as f64 * self.wavelength / self.length;
            *mode = match frequency > LAST_FREQUENCY {
                true => Complex64::ZERO,
                false => *mode * Complex64::cis(-0.5 * TAU * m as f64 / count),
            };
        }
        let mut shape = Shape::from_angle(&angle, Complex64::ZERO);
        // e^{iθ} has a wider spectrum than θ, and the grid is to resolve it too.
        shape.angle = shape.angle.resized(2 * shape.angle.n);
        shape.is_band_limited = true;
        shape.origin = mean(&self.starts) - mean(&shape.sampled().vertices);
        shape
    }
}

/// The steep gain of the last of [`CUTOFFS`] is below 2⁻⁵³ past this frequency.
const LAST_FREQUENCY: f64 = 7.4;

fn cell_count(polygon: &Polygon, wavelength: f64) -> usize {
    let wanted = (CELLS_A_WAVELENGTH * polygon.length / wavelength) as usize;
    wanted.max(FEWEST_CELLS).next_power_of_two()
}

/// `turning` · s/L in the middle of a cell.
fn even_rise(turning: f64, cell: usize, count: usize) -> f64 {
    turning * (cell as f64 + 0.5) / count as f64
}

fn mean(values: &[Complex64]) -> Complex64 {
    values.iter().sum::<Complex64>() / values.len() as f64
}

/// The gain of a Gaussian, for a wave with this many periods to its standard deviation.
fn gaussian(frequency: f64) -> f64 {
    (-0.5 * (TAU * frequency).powi(2)).exp()
}

/// Multiplies mode m by `gain(m)`.
fn filter(mut values: Vec<Complex64>, gain: impl Fn(f64) -> f64) -> Vec<Complex64> {
    let count = values.len();
    fourier::to_modes(&mut values);
    for (index, mode) in values.iter_mut().enumerate() {
        *mode *= gain(mode_number(index, count));
    }
    fourier::to_values(&mut values);
    values
}

/// The polygon's positions under a Gaussian of standard deviation `width`.
fn blurred(polygon: &Polygon, width: f64) -> Polygon {
    let samples = polygon.samples(cell_count(polygon, TAU * width));
    let blurred = filter(samples, |m| gaussian(m * width / polygon.length));
    long_enough(Polygon::new(blurred))
}

/// Enlarges a curve shorter than a wavelength: one of half that length cannot meet the bound.
fn long_enough(curve: Polygon) -> Polygon {
    if curve.length >= 1.0 {
        return curve;
    }
    let centre = mean(&curve.vertices);
    let enlarged = (curve.vertices.iter()).map(|z| centre + (z - centre) / curve.length);
    Polygon::new(enlarged.collect())
}

/// The polygon without its loops shorter than a wavelength, as noise and crossed trailing edges
/// make them. Each holds a full turn of θ, which rounding would blow up into a large loop.
fn untangled(polygon: &Polygon) -> Polygon {
    let mut polygon = polygon.clone();
    for _ in 0..MOST_SWEEPS {
        let calmer = blurred(&polygon, NOISE_BLUR_WIDTH);
        if calmer.length > NOISY_SHRINKAGE * polygon.length {
            break;
        }
        polygon = calmer;
    }
    let most_vertices = FEWEST_CELLS.max((MOST_LOOP_SIDES as f64 * polygon.length) as usize);
    let mut vertices = match polygon.len() > most_vertices {
        true => polygon.samples(most_vertices),
        false => polygon.vertices,
    };
    for _ in 0..MOST_SWEEPS {
        let untwisted = (0..vertices.len()).filter(|&side| untwist(&mut vertices, side));
        if untwisted.count() == 0 {
            break;
        }
    }
    Polygon::distinct(&vertices).0
}

/// If a side soon after `side` crosses it, reverses the loop between them and returns true.
fn untwist(vertices: &mut [Complex64], side: usize) -> bool {
    let count = vertices.len();
    let index = |offset: usize| (side + offset) % count;
    let ends = |offset: usize| [vertices[index(offset)], vertices[index(offset + 1)]];
    let mut loop_length = 0.0;
    let mut crossing = None;
    for offset in 2..=MOST_LOOP_SIDES.min(count / 2) {
        let [from, to] = ends(offset - 1);
        loop_length += (to - from).norm();
        let [a, b] = ends(0);
        let [c, d] = ends(offset);
        let shortens = (c - a).norm() + (d - b).norm() < (b - a).norm() + (d - c).norm();
        if loop_length > 1.0 {
            break;
        } else if shortens && chord_distance([a, b], [c, d]) == 0.0 {
            crossing = Some(offset);
            break;
        }
    }
    let Some(last) = crossing else { return false };
    for offset in 1..=last / 2 {
        vertices.swap(index(offset), index(last + 1 - offset));
    }
    true
}
