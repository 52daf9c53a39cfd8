//! The two families of loops that close an open corner.
//!
//! Lengths are in units of the open curve's, and θ = 0 where the loop begins.

use num_complex::Complex64;

use crate::numeric::quadrature;

/// The paper's loop is this many times as long as the open curve.
pub const PAPER_LOOP_LENGTH: usize = 3;

/// The lengths of a loop of two bends, in the order tried.
pub const BENT_LOOP_LENGTHS: [usize; 2] = [3, 5];

/// The width of each of two bends. Twelve widths of each fit in the loop with room to move.
pub const BEND_WIDTH: f64 = 0.025;

/// Gauss panels in a unit of length. That is two to a bend's width.
const PANELS_PER_LENGTH: usize = 80;

#[derive(Clone, Copy)]
pub enum Loop {
    /// The paper's: θ rises as Ψ, where Ψ′ = exp(−β/((s − α)(1 − s))).
    Paper { alpha: f64, beta: f64 },
    /// Two error-function bends and a straight side, for corners too wide for the paper's.
    Bends {
        length: usize,
        centres: [f64; 2],
        angles: [f64; 2],
    },
}

impl Loop {
    pub const USUAL_LENGTHENING: usize = 1 + PAPER_LOOP_LENGTH;
    pub const MOST_LENGTHENING: usize = 1 + BENT_LOOP_LENGTHS[1];

    fn length(self) -> usize {
        match self {
            Self::Paper { .. } => PAPER_LOOP_LENGTH,
            Self::Bends { length, .. } => length,
        }
    }

    /// The closed curve's length, in units of the open curve's.
    pub fn lengthening(self) -> usize {
        1 + self.length()
    }

    /// θ along a loop that turns by `total`.
    pub(super) fn angle(self, total: f64) -> Box<dyn Fn(f64) -> f64> {
        match self {
            Self::Paper { alpha, beta } => {
                let rise = Rise::new(beta / (1.0 - alpha).powi(2));
                Box::new(move |s| {
                    let along = s / PAPER_LOOP_LENGTH as f64;
                    total * rise.at((along - alpha) / (1.0 - alpha))
                })
            }
            Self::Bends {
                centres, angles, ..
            } => Box::new(move |s| {
                let bend = |i: usize| 0.5 * angles[i] * libm::erfc((centres[i] - s) / BEND_WIDTH);
                (0..2).map(bend).sum()
            }),
        }
    }

    /// ∫e^{iθ} over the loop.
    pub(super) fn chord(self, total: f64) -> Complex64 {
        let angle = self.angle(total);
        let edge = |panel: usize| panel as f64 / PANELS_PER_LENGTH as f64;
        (0..PANELS_PER_LENGTH * self.length())
            .flat_map(|panel| quadrature::rule(edge(panel), edge(panel + 1)))
            .map(|(s, weight)| weight * Complex64::cis(angle(s)))
            .sum()
    }
}

/// Ψ/Ψ(1) for α = 0 and β = b. Any other α only shifts and scales it, with b = β/(1 − α)².
struct Rise {
    b: f64,
    /// Ψ at the edges of equal panels.
    sums: Vec<f64>,
}

impl Rise {
    /// Enough Gauss panels to resolve Ψ′ to rounding for every b that is searched.
    const PANELS: usize = 512;

    fn new(b: f64) -> Self {
        let mut rise = Self { b, sums: vec![0.0] };
        for panel in 0..Self::PANELS {
            rise.sums.push(rise.up_to(panel, Self::edge(panel + 1)));
        }
        rise
    }

    fn edge(panel: usize) -> f64 {
        panel as f64 / Self::PANELS as f64
    }

    /// Ψ at a point `s` of `panel`. Ψ′ is scaled by e^{4b}, so that its peak is 1.
    fn up_to(&self, panel: usize, s: f64) -> f64 {
        let slope = |s: f64| (4.0 * self.b - self.b / (s * (1.0 - s))).exp();
        self.sums[panel] + quadrature::integrate(slope, Self::edge(panel), s)
    }

    fn at(&self, s: f64) -> f64 {
        if s <= 0.0 || s >= 1.0 {
            return s.clamp(0.0, 1.0);
        }
        let panel = (s * Self::PANELS as f64) as usize;
        self.up_to(panel, s) / self.sums[Self::PANELS]
    }
}
