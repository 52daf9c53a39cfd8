//! A smooth closed curve through a user's points, as Fourier modes in a parameter close to arc length.

use std::f64::consts::{LN_2, PI, TAU};

use num_complex::Complex64;

use crate::flow::fourier::{self, fast_size, mode_number};
use crate::numeric::spline::Spline;
use crate::numeric::{Error, quadrature};

const FEWEST_POINTS: usize = 16;
/// Points that leave the curvature less certain than this, relative to its largest value, are refused.
const LARGEST_UNCERTAINTY: f64 = 1e-3;

pub struct Outline {
    /// (m, cₘ) in z(p) = Σ cₘ e^{imp}
    pub modes: Vec<(f64, Complex64)>,
    /// An estimate of the relative error of k that the points leave.
    pub uncertainty: f64,
}

/// A point, and its number in the user's list.
type Numbered = (usize, Complex64);

fn refusal(message: String) -> Error {
    Error::new("file", message)
}

impl Outline {
    /// (a cos p, sin p)
    pub fn ellipse(aspect: f64) -> Self {
        Self {
            modes: vec![
                (1.0, (0.5 * (aspect + 1.0)).into()),
                (-1.0, (0.5 * (aspect - 1.0)).into()),
            ],
            uncertainty: 0.0,
        }
    }

    /// With `smoothing`, the polygon through the points less its detail of that wavelength and shorter.
    pub fn through(points: &[Complex64], smoothing: Option<f64>) -> Result<Self, Error> {
        let points = distinct(points);
        let fewest = if smoothing.is_some() {
            3
        } else {
            FEWEST_POINTS
        };
        if points.len() < fewest {
            return Err(refusal(format!(
                "{} distinct points are too few; give at least {FEWEST_POINTS} on a smooth curve, or round a \
                 polygon of 3 or more with `smoothing`",
                points.len()
            )));
        }
        let sides = sides(&points);
        let (closing, others) = (
            sides[sides.len() - 1],
            crate::numeric::max_abs(sides[..sides.len() - 1].iter().copied()),
        );
        if closing > 3.0 * others {
            return Err(refusal(format!(
                "the outline is open: its last point is {closing:.3e} from its first, and no other step is longer \
                 than {others:.3e}; add the points that close it"
            )));
        }
        if !(1e-30..1e30).contains(&others) {
            return Err(refusal(
                "the outline's size is out of range; scale it to be near 1".into(),
            ));
        }
        match smoothing {
            Some(wavelength) => smoothed(&points, wavelength),
            None => interpolated(&thinned(points)),
        }
    }
}

/// Leaves out repeats, and a last point that is the first again but for rounding.
fn distinct(points: &[Complex64]) -> Vec<Numbered> {
    let mut kept: Vec<Numbered> = (1..).zip(points.iter().copied()).collect();
    let near = 1e-9 * sides(&kept).iter().sum::<f64>();
    kept.dedup_by(|a, b| (a.1 - b.1).norm() <= near);
    if kept.len() > 1 && (kept[0].1 - kept[kept.len() - 1].1).norm() <= near {
        kept.pop();
    }
    kept
}

/// The distance from each point to the next.
fn sides(points: &[Numbered]) -> Vec<f64> {
    points
        .iter()
        .zip(points.iter().cycle().skip(1))
        .map(|(a, b)| (b.1 - a.1).norm())
        .collect()
}

/// Leaves out points much closer to the last than their neighbours are: they would magnify rounding.
fn thinned(points: Vec<Numbered>) -> Vec<Numbered> {
    let (sides, count) = (sides(&points), points.len());
    let mut kept = vec![points[0]];
    for (j, &point) in points.iter().enumerate().skip(1) {
        let near = 0.25
            * (0..8)
                .map(|i| sides[(j + count + i - 4) % count])
                .sum::<f64>()
            / 8.0;
        let is_by_the_first = j + 4 >= count && (point.1 - points[0].1).norm() < near;
        if (point.1 - kept[kept.len() - 1].1).norm() >= near && !is_by_the_first {
            kept.push(point);
        }
    }
    if kept.len() < FEWEST_POINTS {
        points
    } else {
        kept
    }
}

/// The running sums from zero, and the total.
fn sites(lengths: impl Iterator<Item = f64>) -> (Vec<f64>, f64) {
    let mut total = 0.0;
    let starts = lengths.map(|length| {
        let start = total;
        total += length;
        start
    });
    (starts.collect(), total)
}

fn modes_of(z: impl Fn(f64) -> Complex64, length: f64, count: usize) -> Vec<(f64, Complex64)> {
    let mut values: Vec<Complex64> = (0..count)
        .map(|j| z(length * j as f64 / count as f64))
        .collect();
    fourier::to_modes(&mut values);
    values
        .into_iter()
        .enumerate()
        .map(|(index, mode)| (mode_number(index, count), mode))
        .collect()
}

fn smoothed(points: &[Numbered], wavelength: f64) -> Result<Outline, Error> {
    let sides = sides(points);
    let (sites, length) = sites(sides.iter().copied());
    let cutoff = length / wavelength;
    if !(2.0..=2000.0).contains(&cutoff) {
        let (least, most) = (length / 2000.0, length / 2.0);
        let message = format!(
            "`smoothing` is a length; for this outline use one from {least:.3e} to {most:.3e}"
        );
        return Err(Error::new("smoothing", message));
    }
    let polygon = |s: f64| {
        let j = sites.partition_point(|&site| site <= s) - 1;
        points[j].1 + (points[(j + 1) % points.len()].1 - points[j].1) * ((s - sites[j]) / sides[j])
    };
    let mut modes = modes_of(
        polygon,
        length,
        fast_size((8 * points.len()).max(1 << 17) as f64),
    );
    modes.retain(|(m, _)| m.abs() <= 2.8 * cutoff);
    modes
        .iter_mut()
        .for_each(|(m, mode)| *mode *= (-LN_2 * (*m / cutoff).powi(4)).exp());
    Ok(Outline {
        modes,
        uncertainty: 0.0,
    })
}

fn interpolated(points: &[Numbered]) -> Result<Outline, Error> {
    let (count, centre) = (points.len(), points[0].1);
    let z: Vec<Complex64> = points.iter().map(|point| point.1 - centre).collect();
    // Chord length is rough when the spacing is, so the parameter is iterated to arc length.
    let (mut at, mut length) = sites(sides(points).into_iter());
    let polygon_length = length;
    for _ in 0..5 {
        let spline = Spline::periodic(&at, &z, length);
        let end = |j: usize| at.get(j + 1).copied().unwrap_or(length);
        let arcs = sites(
            (0..count).map(|j| quadrature::integrate(|s| spline.slope(s).norm(), at[j], end(j))),
        );
        if arcs.1.is_nan() || arcs.1 > 1.2 * polygon_length {
            break;
        }
        (at, length) = arcs;
    }
    let spline = Spline::periodic(&at, &z, length);
    let misses = misses(&at, &z, length);
    let mut sorted = misses.clone();
    sorted.sort_by(f64::total_cmp);
    let noise = sorted[count / 2].max(f64::EPSILON * (length + centre.norm()) / 16.0);

    let mut modes = modes_of(
        |s| spline.at(s),
        length,
        fast_size((8 * count).max(1024) as f64),
    );
    let cut = noise_cut(&modes, noise, count);
    let ripple = ripple(&modes, cut, count);
    modes.retain(|(m, _)| m.abs() <= cut);
    modes[0].1 += centre;

    let unit = TAU / length;
    let curvature = modes
        .iter()
        .map(|(m, mode)| (m * unit).powi(4) * mode.norm_sqr())
        .sum::<f64>()
        .sqrt();
    let kept = cut.min(0.5 * count as f64);
    let from_noise = noise * (kept * unit).powi(2) * (2.0 * kept / count as f64).sqrt() / curvature;
    // Halving the spacing gains 2⁸ in z; a quarter of that is assumed.
    let spacing =
        |j: usize| 0.5 * (at[(j + 1) % count] - at[(j + count - 1) % count]).rem_euclid(length);
    let local =
        |j: usize| misses[j] / 64.0 * (PI / spacing(j)).min(2.0 * cut * unit).powi(2) / curvature;
    let outliers = (0..count).filter(|&j| misses[j] > 20.0 * noise);
    let worst = outliers.max_by(|&a, &b| misses[a].total_cmp(&misses[b]));
    let (from_corner, from_ripple) = (worst.map_or(0.0, local), ripple * unit * unit / curvature);
    let uncertainty = from_noise.max(from_corner).max(from_ripple);
    if uncertainty <= LARGEST_UNCERTAINTY {
        return Ok(Outline { modes, uncertainty });
    }
    let remedy = format!(
        "set `smoothing` to the shortest wavelength to keep, such as {:.2e}",
        length / 12.0
    );
    Err(refusal(
        match worst.filter(|_| from_corner >= from_noise && from_corner > LARGEST_UNCERTAINTY) {
            Some(j) => format!(
                "the outline has a corner, or bends too sharply for its points, near point {} ({}, {}); \
             give more points there, or {remedy}",
                points[j].0, points[j].1.re, points[j].1.im
            ),
            None if from_noise <= LARGEST_UNCERTAINTY => {
                format!(
                    "the outline has ripples with too few points in each to resolve them; give more points, or {remedy}"
                )
            }
            None => format!(
                "the points are too noisy or too few, or have corners: they miss a smooth curve by about {noise:.1e}, \
             which leaves the curvature unresolved; give more points or digits, or {remedy}"
            ),
        },
    ))
}

/// How far each point lies from the spline through every second point.
fn misses(at: &[f64], z: &[Complex64], length: f64) -> Vec<f64> {
    let halves = [0, 1].map(|first| {
        let (at, z): (Vec<f64>, Vec<Complex64>) = at.iter().zip(z).skip(first).step_by(2).unzip();
        Spline::periodic(&at, &z, length)
    });
    let miss = |j: usize| {
        let (other, slope) = (&halves[1 - j % 2], halves[j % 2].slope(at[j]));
        ((other.at(at[j]) - z[j]) * slope.conj()).im.abs() / slope.norm()
    };
    (0..at.len()).map(miss).collect()
}

/// The size of z″ in those modes past `cut` that stand out from the rest, and so are not noise.
fn ripple(modes: &[(f64, Complex64)], cut: f64, points: usize) -> f64 {
    let dropped = || {
        modes
            .iter()
            .filter(|(m, _)| m.abs() > cut && m.abs() <= 0.5 * points as f64)
    };
    let mut powers: Vec<f64> = dropped().map(|(_, mode)| mode.norm_sqr()).collect();
    powers.sort_by(f64::total_cmp);
    // The rounding of a symmetric curve's points can leave three modes in four empty.
    let floor = 50.0 * powers.get(powers.len() * 7 / 8).unwrap_or(&0.0);
    dropped()
        .filter(|(_, mode)| mode.norm_sqr() > floor)
        .map(|(m, mode)| m.powi(4) * mode.norm_sqr())
        .sum::<f64>()
        .sqrt()
}

/// The last mode to keep: where the spectrum of k is lowest, before noise lifts it again, among the
/// cuts that move the curve by no more than its noise allows.
fn noise_cut(modes: &[(f64, Complex64)], noise: f64, points: usize) -> f64 {
    let power = |m: usize| modes[m].1.norm_sqr() + modes[modes.len() - m].1.norm_sqr();
    let (top, mut dropped) = (modes.len() / 3, 0.0);
    let matters = |&m: &usize| {
        dropped += power(m);
        dropped > (8.0 * noise).powi(2)
    };
    let least = (1..top).rev().find(matters).unwrap_or(1);
    let above = |cut: usize| {
        (cut + 1..(cut + cut / 4 + 5).min(top + 8))
            .map(|m| power(m) * (m as f64).powi(4))
            .sum::<f64>()
    };
    let cuts = std::iter::successors(Some(least), |cut| Some(cut + 1 + cut / 32))
        .take_while(|&cut| cut <= least.max(points / 3));
    cuts.min_by(|&a, &b| above(a).total_cmp(&above(b)))
        .unwrap_or(least) as f64
}
