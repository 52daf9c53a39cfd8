//! A smooth function on even nodes: its values between them, and its integral.
//!
//! Both come from one local rule, a windowed sinc, so they cost the same at any size.

use std::sync::LazyLock;

use pulp::{Arch, Simd};
use serde::{Deserialize, Serialize};

use crate::flow::fourier::arrays::{in_parts, tabulate, zeros};
use crate::numeric::{max_abs, quadrature};

/// The rule uses this many nodes around a point.
pub const STENCIL: usize = 48;

/// The node at which the stencil's middle cell begins.
const MIDDLE: usize = STENCIL / 2 - 1;

/// The rule is good to about 1e-14 for waves that turn by at most this many radians from node to
/// node. Derived: its error is exp(−β) with β = (π − turn) · STENCIL/2.
pub const WIDEST_TURN: f64 = 1.75;

/// A fade is ½ erfc over this many widths, which takes it from 1 to 1e-17.
const FADE_WIDTHS: f64 = 12.0;

/// A fade of length ℓ widens a spectrum by this over ℓ. Derived: the spectrum of a fade of width
/// w is exp(−η²w²/4), which is 1e-13 at ηw = 11.
pub const FADE_SPREAD: f64 = 11.0 * FADE_WIDTHS;

/// The rule's barycentric weights: (−1)ʲ exp(β√(1 − x²) − β), with x from −1 to 1 over the stencil.
static WEIGHTS: LazyLock<[f64; STENCIL]> = LazyLock::new(|| {
    let half = 0.5 * STENCIL as f64;
    let beta = (std::f64::consts::PI - WIDEST_TURN) * half;
    std::array::from_fn(|node| {
        let x = (node as f64 + 0.5 - half) / half;
        let sign = if node % 2 == 0 { 1.0 } else { -1.0 };
        sign * (beta * ((1.0 - x * x).sqrt() - 1.0)).exp()
    })
});

/// Each node's place in the stencil, counted from the start of its middle cell.
static PLACES: LazyLock<[f64; STENCIL]> =
    LazyLock::new(|| std::array::from_fn(|node| node as f64 - MIDDLE as f64));

/// The weights that integrate over the stencil's middle cell, of length 1.
static CELL_WEIGHTS: LazyLock<[f64; STENCIL]> = LazyLock::new(|| {
    std::array::from_fn(|node| {
        let mut impulse = [0.0; STENCIL];
        impulse[node] = 1.0;
        let value = |fraction| interpolate(pulp::Scalar::new(), &impulse, fraction);
        quadrature::integrate(value, 0.0, 1.0)
    })
});

/// A fade of this `length`, at a `distance` into it.
pub fn fade(distance: f64, length: f64) -> f64 {
    match distance > 0.0 {
        true => 0.5 * libm::erfc(FADE_WIDTHS * (distance / length - 0.5)),
        false => 1.0,
    }
}

/// The value at `fraction` of the way across the stencil's middle cell.
#[inline(always)]
fn interpolate<S: Simd>(simd: S, values: &[f64; STENCIL], fraction: f64) -> f64 {
    if fraction == 0.0 {
        return values[MIDDLE];
    }
    let [values, weights, places] = [values, &*WEIGHTS, &*PLACES].map(|all| S::as_simd_f64s(all).0);
    let fraction = simd.splat_f64s(fraction);
    let mut above = simd.splat_f64s(0.0);
    let mut below = above;
    for group in 0..STENCIL / S::F64_LANES {
        let term = simd.div_f64s(weights[group], simd.sub_f64s(fraction, places[group]));
        above = simd.mul_add_e_f64s(term, values[group], above);
        below = simd.add_f64s(below, term);
    }
    simd.reduce_sum_f64s(above) / simd.reduce_sum_f64s(below)
}

/// Replaces each position, counted in nodes from the right end, by the value there.
#[pulp::with_simd(interpolate_all = Arch::new())]
#[inline(always)]
fn interpolate_all_with<S: Simd>(simd: S, samples: &Samples, positions: &mut [f64]) {
    let mut spare = [0.0; STENCIL];
    let values = &samples.values;
    let half_width = (STENCIL / 2) as f64;
    let last = values.len() - 1;
    for position in positions {
        if *position < -half_width || *position > last as f64 + half_width {
            *position = values[if *position < 0.0 { 0 } else { last }];
            continue;
        }
        // Adding 1 rounds a tiny negative position to a node, so the fraction stays below 1.
        let next = *position + 1.0;
        let stencil = samples.stencil(next.floor() as isize - 1, &mut spare);
        *position = interpolate(simd, stencil, next - next.floor());
    }
}

/// Fills `integrals` with those over the cells from `first` on, taken to be of length 1.
#[pulp::with_simd(integrate_cells = Arch::new())]
#[inline(always)]
fn integrate_cells_with<S: Simd>(simd: S, samples: &Samples, first: usize, integrals: &mut [f64]) {
    let weights = S::as_simd_f64s(&*CELL_WEIGHTS).0;
    let mut spare = [0.0; STENCIL];
    for (cell, integral) in (first..).zip(integrals) {
        let values = S::as_simd_f64s(samples.stencil(cell as isize, &mut spare)).0;
        let mut sum = simd.splat_f64s(0.0);
        for (&weight, &value) in weights.iter().zip(values) {
            sum = simd.mul_add_e_f64s(weight, value, sum);
        }
        *integral = simd.reduce_sum_f64s(sum);
    }
}

/// The values at s = right − n · spacing. The order is that of peeling, from the right. Beyond
/// either end the function keeps its last value.
#[derive(Clone, Serialize, Deserialize)]
pub struct Samples {
    pub right: f64,
    pub spacing: f64,
    #[serde(with = "crate::numeric::raw_bytes")]
    pub values: Vec<f64>,
}

impl Samples {
    pub fn s(&self, node: usize) -> f64 {
        self.right - node as f64 * self.spacing
    }

    pub fn left(&self) -> f64 {
        self.s(self.values.len() - 1)
    }

    pub fn largest(&self) -> f64 {
        max_abs(self.values.iter().copied())
    }

    /// The least and greatest s at which the function is larger than `level`, if it is anywhere.
    pub fn extent(&self, level: f64) -> Option<[f64; 2]> {
        let is_larger = |value: &f64| value.abs() > level;
        let first = self.values.iter().position(is_larger)?;
        let last = self.values.iter().rposition(is_larger)?;
        Some([self.s(last), self.s(first)])
    }

    /// The s to the right of which the integral of the square is `energy`, if there is one.
    pub fn front(&self, energy: f64) -> Option<f64> {
        let mut sum = 0.0;
        let passes = |value: &f64| {
            sum += value * value * self.spacing;
            sum > energy
        };
        self.values.iter().position(passes).map(|node| self.s(node))
    }

    /// Other values on the same nodes.
    pub fn with_values(&self, values: Vec<f64>) -> Self {
        Self { values, ..*self }
    }

    /// The stencil whose middle cell begins at node `cell`. Near an end it is built in `spare`.
    #[inline(always)]
    fn stencil<'a>(&'a self, cell: isize, spare: &'a mut [f64; STENCIL]) -> &'a [f64; STENCIL] {
        let first = cell - MIDDLE as isize;
        let inside = self.values.get(first as usize..);
        if let Some(values) = inside.and_then(<[f64]>::first_chunk) {
            return values;
        }
        let last = self.values.len() as isize - 1;
        for (node, value) in (first..).zip(spare.iter_mut()) {
            *value = self.values[node.clamp(0, last) as usize];
        }
        spare
    }

    /// The values at `position(0)`, `position(1)`, …, which count nodes from the right end.
    pub fn between_nodes(&self, count: usize, position: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
        let mut values = tabulate(count, position);
        in_parts(&mut values, |_, part| interpolate_all(self, part));
        values
    }

    /// The values at `s(0)`, `s(1)`, ….
    pub fn at(&self, count: usize, s: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
        self.between_nodes(count, |index| (self.right - s(index)) / self.spacing)
    }

    /// The integral from each node to the right end.
    pub fn integral(&self) -> Self {
        let mut values = zeros(self.values.len());
        in_parts(&mut values, |first, part| {
            integrate_cells(self, first, part)
        });
        // Kahan's sum, as there may be 1e8 cells.
        let mut total = 0.0;
        let mut lost = 0.0;
        for value in &mut values {
            let term = std::mem::replace(value, total) * self.spacing - lost;
            let next = total + term;
            lost = (next - total) - term;
            total = next;
        }
        self.with_values(values)
    }

    /// The same function from s = `kept[0]` to `kept[1]`, fading to zero over a further length of
    /// `fades[0]` to the left and `fades[1]` to the right. It is zero beyond the present ends.
    pub fn faded(&self, kept: [f64; 2], fades: [f64; 2]) -> Self {
        let node = |s: f64| ((self.right - s) / self.spacing).round() as isize;
        let first = node(kept[1] + fades[1]);
        let last = node(kept[0] - fades[0]);
        let value = |node: isize| {
            let s = self.right - node as f64 * self.spacing;
            let value = self.values.get(node as usize).unwrap_or(&0.0);
            value * fade(kept[0] - s, fades[0]) * fade(s - kept[1], fades[1])
        };
        Self {
            right: self.right - first as f64 * self.spacing,
            spacing: self.spacing,
            values: tabulate((last + 1 - first) as usize, |n| value(first + n as isize)),
        }
    }
}
