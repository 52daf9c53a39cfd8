//! Where the nodes go: a survey of how well each stretch is resolved, and new nodes from it.
//!
//! Two things limit the spacing. The stencils must resolve the curve, which the high-pass part of z,
//! of the tangent and of the stretching measures. And the trapezoid rule must resolve the velocity
//! that a stretch induces at another one, a gap d away: its error is d exp(−2πd/spacing).

use std::f64::consts::TAU;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::contour::{Contour, Geometry, Integral};
use super::stencil::{self, HALF_WIDTH, Interpolator};
use super::tree::Tree;
use crate::numeric::max_abs;
use crate::numeric::plane::modulus;

/// The spacing grows by at most this fraction from one node to the next. Near a sharp tip the
/// stencils ask for about as much.
const GRADING: f64 = 0.12;
/// The standard deviation, in nodes, of the Gaussian that smooths their places. Kinks in the spacing
/// then leave a high-pass part below rounding.
const SMOOTHING: f64 = 4.5;
/// The Gaussian is below rounding this many nodes from its centre.
const SMOOTHING_REACH: i64 = 40;
/// So many corrections take out nearly all of the smoothing's bias.
const CORRECTIONS: usize = 2;
/// The high-pass part oscillates, so its size is taken over this many nodes to each side.
const ENVELOPE: usize = 5;
/// The high-pass part goes like the spacing to the power 32 at most, and near the accuracies in use
/// like a power of about 20. These powers err toward more nodes.
const REFINING_POWER: f64 = 16.0;
const COARSENING_POWER: f64 = 28.0;
/// One survey changes the spacing by at most these factors.
const MOST_REFINING: f64 = 0.4;
const MOST_COARSENING: f64 = 1.6;
/// Rounding alone leaves a high-pass part below this many times `Geometry::rounding`. Measured.
const NOISE: f64 = 2.0;
/// The stretching does not act on the curve, so its error may be this many times larger.
const STRETCH_LENIENCE: f64 = 100.0;
/// A node is on another stretch if the chord to it is less than this much of the arc.
const FOLDED: f64 = 0.6;
/// New nodes are good enough if their `excess` is below this.
const FRESH_EXCESS: f64 = 5.0;
const MOST_ATTEMPTS: usize = 12;

/// Why a run cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Limit {
    /// The curve needs more than `max_nodes`.
    Nodes,
    /// Double precision cannot keep the tolerance.
    Precision,
}

/// What is asked of the nodes.
#[derive(Clone, Copy)]
pub struct MeshTarget {
    /// The error to aim for, relative to the spacing.
    pub accuracy: f64,
    /// Stretches further apart than this do not feel each other.
    pub range: f64,
    pub max_nodes: usize,
}

/// How well the nodes resolve a curve.
pub struct Survey {
    /// The largest ratio of an error to its aim.
    pub excess: f64,
    /// The nodes that would just meet the aim.
    pub nodes_wanted: f64,
    arc: Integral,
    /// The spacing that would meet the aim, at each node.
    wanted: Vec<f64>,
}

impl MeshTarget {
    /// The count grows with the accuracy, so that two runs of a near-circle do not share their errors.
    fn fewest_nodes(self) -> f64 {
        2.0 * HALF_WIDTH as f64 - 3.0 * self.accuracy.log10()
    }

    pub fn survey(self, contour: &Contour, geometry: &Geometry) -> Survey {
        let arc = Integral::of(geometry.spacing.clone());
        let noise = NOISE * geometry.rounding();
        let aim = |spacing: &f64| self.accuracy.max(noise / spacing);
        let aims: Vec<f64> = geometry.spacing.iter().map(aim).collect();
        let roughness = roughness(contour, geometry, &aims);
        let tree = Tree::new(&contour.z);
        let widest = geometry.length / self.fewest_nodes();
        let mut excess = max_abs(roughness.iter().copied());
        let mut wanted = Vec::with_capacity(contour.nodes());
        for (node, around) in stencil::padded(&roughness, ENVELOPE)
            .windows(2 * ENVELOPE + 1)
            .enumerate()
        {
            let spacing = geometry.spacing[node];
            let roughness = max_abs(around.iter().copied());
            let power = if roughness > 1.0 {
                REFINING_POWER
            } else {
                COARSENING_POWER
            };
            let factor = roughness
                .powf(-1.0 / power)
                .clamp(MOST_REFINING, MOST_COARSENING);
            let mut next = widest.min(factor * spacing);
            let least_gap = (-aims[node].ln() / TAU).max(1.0);
            let radius = self.range.min(least_gap * next.max(spacing));
            if let Some(gap) = gap(&contour.z, &tree, &arc, node, radius) {
                excess = excess.max((-TAU * gap / spacing).exp() / aims[node]);
                next = next.min(gap / least_gap);
            }
            wanted.push(next);
        }
        grade(&mut wanted, &geometry.spacing);
        let ratios = geometry.spacing.iter().zip(&wanted);
        Survey {
            excess,
            nodes_wanted: ratios.map(|(spacing, wanted)| spacing / wanted).sum(),
            arc,
            wanted,
        }
    }

    /// The same curve on nodes that meet the aim, and their survey. The first node stays in place.
    pub fn remesh(self, contour: &Contour, survey: &Survey) -> Result<(Contour, Survey), Limit> {
        self.resample(contour, &survey.arc, survey)
    }

    /// `contour`, whose arc length is `arc`, on the nodes that a survey of the same curve wants.
    fn resample(
        self,
        contour: &Contour,
        arc: &Integral,
        survey: &Survey,
    ) -> Result<(Contour, Survey), Limit> {
        let mut places = survey.places(arc.total, self.max_nodes)?;
        for _ in 0..MOST_ATTEMPTS {
            let place = |&s: &f64| {
                let (node, fraction) = arc.inverse(s);
                Interpolator::new(node, fraction)
            };
            let mut fresh = contour.at(places.iter().map(place), contour.first_label);
            fresh.filter();
            let geometry = Geometry::of(&fresh.z);
            let mut check = self.survey(&fresh, &geometry);
            if check.excess <= FRESH_EXCESS {
                return Ok((fresh, check));
            }
            for (wanted, spacing) in check.wanted.iter_mut().zip(&geometry.spacing) {
                *wanted = wanted.min(*spacing);
            }
            places = check.places(arc.total, self.max_nodes)?;
        }
        Err(Limit::Precision)
    }

    /// The first nodes of a curve that is given on more than it needs. They are thinned by degrees,
    /// so that no small feature falls between two of them unseen.
    pub fn first_mesh(self, dense: &Contour) -> Result<(Contour, Survey), Limit> {
        /// Thinning ends when it would keep this many of the nodes.
        const SETTLED: f64 = 0.97;
        let unlimited = Self {
            max_nodes: self.max_nodes.max(4 * dense.nodes()),
            ..self
        };
        let geometry = Geometry::of(&dense.z);
        let mut survey = self.survey(dense, &geometry);
        let mut contour = dense.clone();
        let arc = Integral::of(geometry.spacing);
        loop {
            let before = contour.nodes() as f64;
            (contour, survey) = unlimited.resample(dense, &arc, &survey)?;
            if contour.nodes() as f64 > SETTLED * before {
                break;
            }
        }
        if contour.nodes() > self.max_nodes {
            return Err(Limit::Nodes);
        }
        Ok((contour, survey))
    }
}

/// The high-pass parts at each node, over their aim.
fn roughness(contour: &Contour, geometry: &Geometry, aims: &[f64]) -> Vec<f64> {
    let slopes = geometry.slope.iter().zip(&geometry.spacing);
    let tangents: Vec<Complex64> = slopes.map(|(slope, spacing)| slope / spacing).collect();
    let of_z = stencil::high_pass(&contour.z);
    let of_tangent = stencil::high_pass(&tangents);
    let of_stretch = stencil::high_pass(&contour.log_stretch);
    let largest = |node: usize| {
        let parts = [
            modulus(of_z[node]) / geometry.spacing[node],
            modulus(of_tangent[node]),
            of_stretch[node] / STRETCH_LENIENCE,
        ];
        max_abs(parts) / aims[node]
    };
    (0..contour.nodes()).map(largest).collect()
}

/// The distance from a node to the nearest one on another stretch, if that is within `radius`.
fn gap(z: &[Complex64], tree: &Tree, arc: &Integral, node: usize, radius: f64) -> Option<f64> {
    let is_folded = |other: usize, chord: f64| {
        let along = (arc.values[other] - arc.values[node]).abs();
        chord < FOLDED * along.min(arc.total - along)
    };
    tree.nearest(z, z[node], radius, is_folded)
        .map(|found| found.1)
}

/// Lowers `wanted` until it grows by at most `GRADING` times the distance along the curve.
fn grade(wanted: &mut [f64], spacing: &[f64]) {
    let count = wanted.len();
    let mut limit = |node: usize, neighbour: usize| {
        let step = 0.5 * (spacing[node] + spacing[neighbour]);
        wanted[node] = wanted[node].min(wanted[neighbour] + GRADING * step);
    };
    // Going round twice carries each limit past the seam.
    for index in 0..2 * count {
        limit((index + 1) % count, index % count);
    }
    for index in (0..2 * count).rev() {
        limit(index % count, (index + 1) % count);
    }
}

impl Survey {
    /// The arc lengths of nodes with the wanted spacing: a smooth function of their index, from 0.
    /// The curve's `length` may differ from the survey's by the error of the nodes.
    fn places(&self, length: f64, max_nodes: usize) -> Result<Vec<f64>, Limit> {
        let mut asked = self.wanted.clone();
        let mut places = self.smooth_places(&asked, max_nodes)?;
        // Smoothing widens the spacing where it is least, so there it is asked to be that much less.
        for _ in 0..CORRECTIONS {
            for (node, &s) in self.arc.values.iter().enumerate() {
                let got = spacing_at(&places, self.arc.total, s);
                asked[node] *= (self.wanted[node] / got).min(1.0);
            }
            grade(&mut asked, &self.arc.rate);
            places = self.smooth_places(&asked, max_nodes)?;
        }
        Ok(places
            .iter()
            .map(|s| s * (length / self.arc.total))
            .collect())
    }

    fn smooth_places(&self, spacing: &[f64], max_nodes: usize) -> Result<Vec<f64>, Limit> {
        let old = spacing.len();
        let s = |node: usize| self.arc.values.get(node).copied().unwrap_or(self.arc.total);
        // ∫ds/spacing counts the new nodes up to each old one.
        let mut counts = vec![0.0];
        for node in 0..old {
            let density = 0.5 * (1.0 / spacing[node] + 1.0 / spacing[(node + 1) % old]);
            counts.push(counts[node] + density * (s(node + 1) - s(node)));
        }
        if counts[old].is_nan() {
            return Err(Limit::Precision);
        }
        if counts[old] > max_nodes as f64 {
            return Err(Limit::Nodes);
        }
        let count = counts[old].ceil() as usize;
        let rough_place = |index: usize| {
            let aim = counts[old] * index as f64 / count as f64;
            let node = counts.partition_point(|&count| count <= aim).max(1) - 1;
            let fraction = (aim - counts[node]) / (counts[node + 1] - counts[node]);
            s(node) + fraction * (s(node + 1) - s(node))
        };
        let rough: Vec<f64> = (0..count).map(rough_place).collect();
        Ok(smoothed(&rough, self.arc.total))
    }
}

/// The distance between the two of `places` that lie about `s`, on a curve of `length`.
fn spacing_at(places: &[f64], length: f64, s: f64) -> f64 {
    let next = places.partition_point(|&place| place <= s).max(1);
    places.get(next).unwrap_or(&length) - places[next - 1]
}

/// Places on a curve of `length`, averaged over their index with a Gaussian. Its centre is shifted by
/// the fraction of a node that keeps the first place at 0.
fn smoothed(rough: &[f64], length: f64) -> Vec<f64> {
    let count = rough.len() as i64;
    let place = |index: i64| {
        rough[index.rem_euclid(count) as usize] + length * index.div_euclid(count) as f64
    };
    let extended: Vec<f64> = (-SMOOTHING_REACH..count + SMOOTHING_REACH)
        .map(place)
        .collect();
    let weights = |shift: f64| {
        let gaussian = |j: i64| (-0.5 * ((j as f64 - shift) / SMOOTHING).powi(2)).exp();
        let weights: Vec<f64> = (-SMOOTHING_REACH..=SMOOTHING_REACH).map(gaussian).collect();
        let total: f64 = weights.iter().sum();
        weights
            .iter()
            .map(|weight| weight / total)
            .collect::<Vec<f64>>()
    };
    let average = |index: usize, weights: &[f64]| {
        let terms = extended[index..].iter().zip(weights);
        rough[index]
            + terms
                .map(|(s, weight)| (s - rough[index]) * weight)
                .sum::<f64>()
    };
    let first_place = |shift: f64| average(0, &weights(shift));
    let shift = crate::numeric::roots::bracketed(first_place, -SMOOTHING, SMOOTHING, f64::EPSILON);
    let weights = weights(shift.unwrap_or(0.0));
    (0..rough.len())
        .map(|index| average(index, &weights))
        .collect()
}
