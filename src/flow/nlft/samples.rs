//! A smooth function on even nodes: its values between them, and its integral.
//!
//! Both come from one local rule, a windowed sinc, so they cost the same at any size.

use std::sync::LazyLock;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::numeric::{max_abs, quadrature};

/// The rule uses this many nodes around a point.
pub const STENCIL: usize = 48;

/// The rule is good to about 1e-14 for waves that turn by at most this many radians from node to
/// node. Derived: its error is exp(−β) with β = (π − turn) · STENCIL/2.
pub const WIDEST_TURN: f64 = 1.75;

/// A fade is ½ erfc over this many widths, which takes it from 1 to 1e-17.
const FADE_WIDTHS: f64 = 12.0;

/// A fade of length ℓ widens a spectrum by this over ℓ. Derived: the spectrum of a fade of width
/// w is exp(−η²w²/4), which is 1e-13 at ηw = 11.
pub const FADE_SPREAD: f64 = 11.0 * FADE_WIDTHS;

/// A thread takes at least this many points at once.
const LEAST_SHARED: usize = 1 << 12;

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

/// The weights that integrate over the stencil's middle cell, of length 1.
static CELL_WEIGHTS: LazyLock<[f64; STENCIL]> = LazyLock::new(|| {
    std::array::from_fn(|node| {
        let mut impulse = [0.0; STENCIL];
        impulse[node] = 1.0;
        quadrature::integrate(|fraction| interpolate(&impulse, fraction), 0.0, 1.0)
    })
});

/// The sum of a stencil's terms, in an order that fills vector registers.
#[inline(always)]
fn sum(terms: [f64; STENCIL]) -> f64 {
    let mut lanes = [0.0; 8];
    for group in terms.as_chunks::<8>().0 {
        lanes = std::array::from_fn(|lane| lanes[lane] + group[lane]);
    }
    lanes.iter().sum()
}

/// The value at `fraction` of the way across the stencil's middle cell.
#[inline(always)]
fn interpolate(values: &[f64; STENCIL], fraction: f64) -> f64 {
    const MIDDLE: usize = STENCIL / 2 - 1;
    if fraction == 0.0 {
        return values[MIDDLE];
    }
    let weights = &*WEIGHTS;
    let terms: [f64; STENCIL] =
        std::array::from_fn(|node| weights[node] / (fraction - (node as f64 - MIDDLE as f64)));
    sum(std::array::from_fn(|node| terms[node] * values[node])) / sum(terms)
}

/// The values at s = right − n · spacing. The order is that of peeling, from the right. Beyond
/// either end the function keeps its last value.
#[derive(Clone, Serialize, Deserialize)]
pub struct Samples {
    pub right: f64,
    pub spacing: f64,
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

    /// Other values on the same nodes.
    pub fn with_values(&self, values: Vec<f64>) -> Self {
        Self { values, ..*self }
    }

    /// The stencil whose middle cell begins at node `cell`.
    #[inline(always)]
    fn stencil(&self, cell: isize) -> [f64; STENCIL] {
        let first = cell + 1 - STENCIL as isize / 2;
        let inside = self.values.get(first as usize..);
        if let Some(values) = inside.and_then(<[f64]>::first_chunk) {
            return *values;
        }
        let last = self.values.len() as isize - 1;
        std::array::from_fn(|node| self.values[(first + node as isize).clamp(0, last) as usize])
    }

    /// The values at `position(0)`, `position(1)`, …, which count nodes from the right end.
    pub fn between_nodes(&self, count: usize, position: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
        tabulate(
            count,
            #[inline(always)]
            |index| {
                let position = position(index);
                let cell = position.round_ties_even();
                // Rounding first keeps the fraction below 1 when the position is just below 0.
                let cell = if position - cell < -f64::EPSILON {
                    cell - 1.0
                } else {
                    cell
                };
                interpolate(&self.stencil(cell as isize), (position - cell).max(0.0))
            },
        )
    }

    /// The values at `s(0)`, `s(1)`, ….
    pub fn at(&self, count: usize, s: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
        self.between_nodes(count, |index| (self.right - s(index)) / self.spacing)
    }

    /// The integral from each node to the right end.
    pub fn integral(&self) -> Self {
        let weights = &*CELL_WEIGHTS;
        let mut values = tabulate(
            self.values.len(),
            #[inline(always)]
            |cell| {
                let values = self.stencil(cell as isize);
                sum(std::array::from_fn(|node| weights[node] * values[node]))
            },
        );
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
        let fade = |distance: f64, length: f64| match distance > 0.0 {
            true => 0.5 * libm::erfc(FADE_WIDTHS * (distance / length - 0.5)),
            false => 1.0,
        };
        let value = |node: isize| {
            let s = self.right - node as f64 * self.spacing;
            let value = self.values.get(node as usize).unwrap_or(&0.0);
            value * fade(kept[0] - s, fades[0]) * fade(s - kept[1], fades[1])
        };
        Self {
            right: self.right - first as f64 * self.spacing,
            spacing: self.spacing,
            values: (first..=last).map(value).collect(),
        }
    }
}

/// `value(0)`, `value(1)`, …, on all threads and with this processor's widest vectors.
#[inline(always)]
pub fn tabulate(count: usize, value: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
    let mut values = vec![0.0; count];
    let fill = |(part, slots): (usize, &mut [f64])| {
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                for (index, slot) in (part * LEAST_SHARED..).zip(slots) {
                    *slot = value(index);
                }
            },
        );
    };
    if count <= LEAST_SHARED {
        fill((0, &mut values));
    } else {
        values
            .par_chunks_mut(LEAST_SHARED)
            .enumerate()
            .for_each(fill);
    }
    values
}
