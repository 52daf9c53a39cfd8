//! The Marchenko kernel of an open curve at one time t > 0:
//!
//! ```text
//! F(s) = (1/π) ∫ r(ξ) exp(iξs + iξ³t) dξ − 2i Σ cⱼ exp(iξⱼs + iξⱼ³t)
//! ```
//!
//! The integral runs along a line Im ξ = η, and the sum is over the poles above that line, with
//! their residues cⱼ. On the line the integrand falls like exp(−3ηt Re² ξ), so a corner needs no cut.
//! A pole near the real axis lies below the line, and does no harm.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::distant::Departed;
use super::line::Line;
use super::poles::{Pole, Poles};
use super::scales::DECAY_TO_ROUNDING;
use super::transfer::{Pass, Transfer};
use crate::flow::fourier::arrays::tabulate;
use crate::flow::fourier::fft::{real_signal, transform_size};
use crate::flow::nlft::samples::{STENCIL, Samples, WIDEST_TURN};
use crate::numeric::Ranked;

/// Over a length L, rounding grows by exp(ηL). The poles are sought down to the first of these over
/// L, and the line lies from the second to the third above that floor.
pub const FLOOR: f64 = 0.5;
pub const LINE_HEIGHTS: [f64; 2] = [1.5, 4.0];

/// The line is the one of so many that is furthest from every pole.
const CANDIDATES: usize = 32;

/// A line, and how far it is from the nearest pole.
#[derive(Clone, Copy)]
pub struct Contour {
    pub height: f64,
    pub clearance: f64,
}

impl Contour {
    /// For a kernel that is wanted over this `length`.
    pub fn clear_of(poles: &Poles, length: f64) -> Self {
        let [least, most] = LINE_HEIGHTS.map(|height| height / length);
        let candidate = |number: usize| {
            let above = least + (most - least) * number as f64 / CANDIDATES as f64;
            let height = poles.floor.max(FLOOR / length) + above;
            let distances = poles.all.iter().map(|pole| (pole.xi.im - height).abs());
            Self {
                height,
                clearance: distances.fold(height - poles.floor, f64::min),
            }
        };
        let candidates = (0..=CANDIDATES).map(candidate);
        let best = candidates.greatest_by(|line| line.clearance);
        best.expect("there are candidates")
    }

    /// The trapezoid rule adds images of F this far apart, which the clearance damps.
    pub fn period(self, length: f64) -> f64 {
        length + DECAY_TO_ROUNDING / self.clearance
    }
}

/// The wavenumber beyond which the integrand on the line at `height` is below exp(−`decay`), up to
/// `distance` left of the data's right end.
pub fn band(height: f64, distance: f64, t: f64, decay: f64) -> f64 {
    ((distance + decay / height) / (3.0 * t) + height * height / 3.0).sqrt()
}

/// −2i c exp(iξs + iξ³t) is the exponential of this.
pub fn exponent(pole: &Pole, s: f64, t: f64) -> Complex64 {
    let phase = pole.xi * (s - pole.place) + pole.xi.powi(3) * t;
    (-2.0 * Complex64::I * pole.residue).ln() + Complex64::I * phase
}

/// One way to compute the kernel.
pub struct Integral<'a> {
    pub transfer: &'a Transfer,
    pub pass: Pass,
    pub contour: Contour,
    pub band: f64,
    /// The poles above the line that have not departed.
    pub poles: Vec<Pole>,
    pub departed: Departed,
}

pub struct Kernel {
    /// The integral, times exp(η(s − `origin`)).
    damped: Samples,
    height: f64,
    origin: f64,
    /// Each pole's ξ and its place, with the logarithm of its terms there.
    terms: Vec<(Complex64, f64, Complex64)>,
}

impl Integral<'_> {
    /// The kernel at time t, on the interval `span`.
    pub fn kernel(&self, t: f64, span: [f64; 2]) -> Kernel {
        let height = self.contour.height;
        let spacing = WIDEST_TURN / self.band;
        let right = span[1] + STENCIL as f64 * spacing;
        let nodes = ((right - span[0]) / spacing) as usize + STENCIL;
        let period = self.contour.period(nodes as f64 * spacing);
        let size = transform_size((period / spacing) as usize);
        let step = TAU / (size as f64 * spacing);

        let origin = self.transfer.span[1];
        let points = tabulate((self.band / step) as usize + 1, |mode| mode as f64 * step);
        let states = Line::new(self.transfer, height, self.pass).at(&points);
        let modes = tabulate(points.len(), |mode| {
            let [a, b] = states[mode];
            let xi = Complex64::new(points[mode], height);
            let phase = xi.powi(3) * t + xi.re * (right - origin);
            (b / a * self.departed.factor(xi) * (Complex64::I * phase).exp()).conj()
        });
        drop((points, states));
        let mut values = real_signal(&modes, size, step / PI);
        values.truncate(nodes);
        values.shrink_to_fit();

        let term = |pole: &Pole| {
            let factor = pole.zeros().count() as f64 * self.departed.factor(pole.xi);
            let logarithm = exponent(pole, pole.place, t) + factor.ln();
            (pole.xi, pole.place, logarithm)
        };
        Kernel {
            damped: Samples {
                right,
                spacing,
                values,
            },
            height,
            origin,
            terms: self.poles.iter().map(term).collect(),
        }
    }
}

impl Kernel {
    /// F at `count` nodes, from `right` leftward.
    pub fn samples(&self, right: f64, spacing: f64, count: usize) -> Samples {
        let s = |node: usize| right - node as f64 * spacing;
        let damped = self.damped.at(count, s);
        let values = tabulate(count, |node| {
            let s = s(node);
            let term = |&(xi, place, logarithm): &(Complex64, f64, Complex64)| {
                let exponent = logarithm + Complex64::I * xi * (s - place);
                match exponent.re < -2.0 * DECAY_TO_ROUNDING {
                    true => 0.0,
                    false => exponent.re.exp() * exponent.im.cos(),
                }
            };
            let of_poles: f64 = self.terms.iter().map(term).sum();
            damped[node] * (self.height * (self.origin - s)).exp() + of_poles
        });
        Samples {
            right,
            spacing,
            values,
        }
    }
}
