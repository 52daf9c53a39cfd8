//! The smooth closed curve through points, and how well they fix its curvature.
//!
//! A periodic spline goes through the points, and its spectrum is cut where their noise begins. Too
//! few points for that may still be a trigonometric polynomial in their index.
//! The constants are chosen, unless their comment derives them. The tests of rounded, uneven and
//! noisy ellipses hold them to the accuracy that the manual states.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::faults::Fault;
use super::polygon::{Polygon, median, running_sums};
use super::series::FourierCurve;
use crate::flow::fourier::fast_size;
use crate::numeric::plane::cross;
use crate::numeric::spline::Spline;
use crate::numeric::{Ranked, max_abs, quadrature};

pub const FEWEST_POINTS: usize = 16;

/// Points are refused if the detail that they show leaves k less certain than this, relative to its
/// size.
const LARGEST_UNCERTAINTY: f64 = 1e-3;

/// With what they may hide, an uncertainty above this is a warning.
pub const DOUBTED_UNCERTAINTY: f64 = 0.01;

/// Noise can hide a wave of any curvature, if it is short enough. The stated uncertainty allows for
/// hidden waves of up to this many periods to a turn, or twice as many as the curve has.
const HIDDEN_PERIODS: f64 = 32.0;

/// A trigonometric polynomial must have this many points to a period of its last mode. With three,
/// the teeth of any saw would be one.
const POINTS_A_PERIOD: f64 = 4.0;

/// A point is left out if it is nearer to the last than this share of the local spacing, which is
/// the mean of [`SPACING_WINDOW`] sides. Such a pair would magnify rounding.
const CROWDED: f64 = 0.25;
const SPACING_WINDOW: usize = 8;

/// Iterations of the spline's parameter towards arc length. They stop if the spline is
/// [`WILD_LENGTH`] times as long as the polygon, since it then swings between the points.
const ARC_LENGTH_ITERATIONS: usize = 5;
const WILD_LENGTH: f64 = 1.2;

/// The spline is sampled this often for its transform, and at least [`FEWEST_SAMPLES`] times.
const SAMPLES_A_POINT: usize = 8;
const FEWEST_SAMPLES: usize = 1024;

/// No points are taken to be more exact than this share of their size.
const LEAST_NOISE: f64 = f64::EPSILON / 16.0;

/// A point that misses by this many times the noise marks a corner.
const OUTLIER: f64 = 20.0;

/// Halving the spacing gains 2⁸ in z for a spline of degree 7. A quarter of that is assumed.
const GAIN_OF_HALVING: f64 = 64.0;

/// Cutting the spectrum may move the curve by this many times the noise.
const CUT_ALLOWANCE: f64 = 8.0;

/// A mode is a ripple if it has this many times the power that seven in eight dropped modes stay
/// under. The median would not do: rounding a symmetric curve can leave three modes in four empty.
const RIPPLE_CONTRAST: f64 = 50.0;

pub struct Interpolant {
    pub curve: FourierCurve,
    /// An estimate from above of the error of k that the points leave, relative to max |k|.
    pub uncertainty: f64,
}

/// The polygon needs [`FEWEST_POINTS`] vertices.
pub fn interpolate(polygon: &Polygon) -> Result<Interpolant, Fault> {
    let kept = uncrowded(polygon);
    let points = Polygon::new(kept.iter().map(|&j| polygon.vertices[j]).collect());
    let count = points.len();
    let centre = points.vertices[0];
    let nodes = Nodes::by_arc_length(&points);
    let length = nodes.length;
    let misses = nodes.misses();
    let noise = median(&misses).max(LEAST_NOISE * (length + centre.norm()));

    let mut curve = nodes.series();
    let cut = noise_cut(&curve, noise, count);
    let ripple = ripple(&curve, cut, count);
    let hidden = HIDDEN_PERIODS.max(2.0 * cut);
    let mut dropped = curve.split_off(|m, _| m.abs() > cut);
    dropped.modes.retain(|(m, _)| m.abs() <= hidden);
    curve.modes[0].1 += centre;

    // Each source of error is a size of z″, and is compared with the root mean square of k.
    let wavenumber = TAU / length;
    let powers = (curve.modes.iter()).map(|(m, mode)| (m * wavenumber).powi(4) * mode.norm_sqr());
    let curvature = powers.sum::<f64>().sqrt();
    let from_ripple = ripple * wavenumber * wavenumber / curvature;

    // White noise puts the share 2m/count of its power in the modes up to m.
    let band = cut.min(0.5 * count as f64);
    let noise_share = (2.0 * band / count as f64).sqrt();
    let from_noise = noise * (band * wavenumber).powi(2) * noise_share / curvature;

    let outliers = (0..count).filter(|&j| misses[j] > OUTLIER * noise);
    let worst = outliers.greatest_by(|&j| misses[j]);
    let from_corner = worst.map_or(0.0, |j| {
        let finest = (PI / nodes.spacing(j)).min(2.0 * cut * wavenumber);
        misses[j] / GAIN_OF_HALVING * finest.powi(2) / curvature
    });

    if from_noise.max(from_corner).max(from_ripple) <= LARGEST_UNCERTAINTY {
        let of_a_mode = noise * (2.0 / count as f64).sqrt();
        let from_hidden =
            curve.curvature_error(&dropped, of_a_mode, hidden.min(0.5 * count as f64));
        // The peak of a wave is up to twice the root of its modes' power.
        let uncertainty = from_hidden + 2.0 * from_ripple + from_corner;
        return Ok(Interpolant { curve, uncertainty });
    }
    let is_a_corner = from_corner >= from_noise && from_corner > LARGEST_UNCERTAINTY;
    Err(match worst {
        Some(j) if is_a_corner => Fault::Corner(kept[j]),
        _ if from_noise <= LARGEST_UNCERTAINTY => Fault::Ripples,
        _ => Fault::Noise(noise),
    })
}

/// The curve of points that are even in some parameter, if their upper modes show that they fix it.
pub fn trigonometric(polygon: &Polygon) -> Option<Interpolant> {
    let first = polygon.vertices[0];
    let mut curve =
        FourierCurve::from_samples(polygon.vertices.iter().map(|z| z - first).collect());
    let last = polygon.len() as f64 / POINTS_A_PERIOD;
    // The upper modes should be empty, so the largest of them measures the error of every mode.
    let upper = curve.modes.iter().filter(|(m, _)| m.abs() > last);
    let noise = max_abs(upper.map(|(_, mode)| mode.norm())).max(LEAST_NOISE * polygon.length);
    // A lower mode that is only noise may be a little larger still.
    let dropped = curve.split_off(|m, mode| m != 0.0 && mode.norm() <= 2.0 * noise);
    curve.modes[0].1 += first;
    if curve.modes.len() < 2 {
        return None;
    }
    let uncertainty = curve.curvature_error(&dropped, noise, 2.0 * last);
    (uncertainty <= DOUBTED_UNCERTAINTY).then_some(Interpolant { curve, uncertainty })
}

/// The vertices that are not [`CROWDED`], or all of them if those are too few.
fn uncrowded(polygon: &Polygon) -> Vec<usize> {
    let count = polygon.len();
    let half = SPACING_WINDOW / 2;
    let distance = |a: usize, b: usize| (polygon.vertices[a] - polygon.vertices[b]).norm();
    let mut kept = vec![0];
    for j in 1..count {
        let window = (0..SPACING_WINDOW).map(|i| polygon.sides[(j + count + i - half) % count]);
        let near = CROWDED * window.sum::<f64>() / SPACING_WINDOW as f64;
        let is_by_the_first = j + half >= count && distance(j, 0) < near;
        if distance(j, kept[kept.len() - 1]) >= near && !is_by_the_first {
            kept.push(j);
        }
    }
    if kept.len() < FEWEST_POINTS {
        return (0..count).collect();
    }
    kept
}

/// The points, measured from the first, with a parameter at each.
struct Nodes {
    z: Vec<Complex64>,
    sites: Vec<f64>,
    /// The parameter's period.
    length: f64,
}

impl Nodes {
    /// Chord length is rough when the spacing is, so the parameter is iterated to arc length.
    fn by_arc_length(polygon: &Polygon) -> Self {
        let first = polygon.vertices[0];
        let mut nodes = Self {
            z: polygon.vertices.iter().map(|z| z - first).collect(),
            sites: polygon.sites.clone(),
            length: polygon.length,
        };
        for _ in 0..ARC_LENGTH_ITERATIONS {
            let spline = nodes.spline();
            let arc = |j: usize| {
                let end = nodes.sites.get(j + 1).copied().unwrap_or(nodes.length);
                quadrature::integrate(|s| spline.slope(s).norm(), nodes.sites[j], end)
            };
            let (sites, length) = running_sums(&(0..polygon.len()).map(arc).collect::<Vec<_>>());
            if length.is_nan() || length > WILD_LENGTH * polygon.length {
                break;
            }
            nodes.sites = sites;
            nodes.length = length;
        }
        nodes
    }

    fn spline(&self) -> Spline {
        Spline::periodic(&self.sites, &self.z, self.length)
    }

    fn series(&self) -> FourierCurve {
        let spline = self.spline();
        let count = fast_size((SAMPLES_A_POINT * self.z.len()).max(FEWEST_SAMPLES) as f64);
        let samples = (0..count).map(|j| spline.at(self.length * j as f64 / count as f64));
        FourierCurve::from_samples(samples.collect())
    }

    /// Half the parameter between a node's two neighbours.
    fn spacing(&self, j: usize) -> f64 {
        let count = self.sites.len();
        let between = self.sites[(j + 1) % count] - self.sites[(j + count - 1) % count];
        0.5 * between.rem_euclid(self.length)
    }

    /// How far each point lies, along the normal, from the spline through every second point.
    fn misses(&self) -> Vec<f64> {
        let halves = [0, 1].map(|first| {
            let nodes = self.sites.iter().zip(&self.z).skip(first).step_by(2);
            let (sites, z): (Vec<f64>, Vec<Complex64>) = nodes.unzip();
            Spline::periodic(&sites, &z, self.length)
        });
        let miss = |j: usize| {
            let predicted = halves[1 - j % 2].at(self.sites[j]);
            let slope = halves[j % 2].slope(self.sites[j]);
            cross(slope, predicted - self.z[j]).abs() / slope.norm()
        };
        (0..self.z.len()).map(miss).collect()
    }
}

/// The size of z″ in those modes past `cut` that stand out from the rest, and so are not noise.
fn ripple(curve: &FourierCurve, cut: f64, points: usize) -> f64 {
    let is_dropped = |m: f64| m.abs() > cut && m.abs() <= 0.5 * points as f64;
    let dropped = || curve.modes.iter().filter(|(m, _)| is_dropped(*m));
    let mut powers: Vec<f64> = dropped().map(|(_, mode)| mode.norm_sqr()).collect();
    powers.sort_by(f64::total_cmp);
    let floor = RIPPLE_CONTRAST * powers.get(powers.len() * 7 / 8).unwrap_or(&0.0);
    dropped()
        .filter(|(_, mode)| mode.norm_sqr() > floor)
        .map(|(m, mode)| m.powi(4) * mode.norm_sqr())
        .sum::<f64>()
        .sqrt()
}

/// The last mode to keep: where the spectrum of k is lowest, before noise lifts it again, among the
/// cuts that move the curve by no more than its noise allows.
fn noise_cut(curve: &FourierCurve, noise: f64, points: usize) -> f64 {
    /// Modes are trusted up to a third of the samples, and of the points.
    const SAMPLES_A_PERIOD: usize = 3;
    /// The spectrum above a cut is summed over a quarter as many modes again, and this many more.
    const EXTRA_MODES: usize = 5;
    /// That sum may reach this far past the trusted modes.
    const OVERHANG: usize = 8;
    /// The cuts that are tried lie about one part in this many apart.
    const CUT_RESOLUTION: usize = 32;

    let modes = &curve.modes;
    let power = |m: usize| modes[m].1.norm_sqr() + modes[modes.len() - m].1.norm_sqr();
    let top = modes.len() / SAMPLES_A_PERIOD;
    let mut dropped = 0.0;
    let matters = |&m: &usize| {
        dropped += power(m);
        dropped > (CUT_ALLOWANCE * noise).powi(2)
    };
    let least = (1..top).rev().find(matters).unwrap_or(1);
    let curvature_above = |cut: usize| {
        let end = (cut + cut / 4 + EXTRA_MODES).min(top + OVERHANG);
        let powers = (cut + 1..end).map(|m| power(m) * (m as f64).powi(4));
        powers.sum::<f64>()
    };
    std::iter::successors(Some(least), |cut| Some(cut + 1 + cut / CUT_RESOLUTION))
        .take_while(|&cut| cut <= least.max(points / SAMPLES_A_PERIOD))
        .least_by(|&cut| curvature_above(cut))
        .unwrap_or(least) as f64
}
