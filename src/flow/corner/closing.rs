//! A loop appended at s_b that closes an open corner into a simple curve.
//!
//! Lengths are in units of the open curve's, and θ = 0 where the loop begins.

use crate::flow::fourier::{Angle, Grid, geometry};
use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::numeric::crossing::SmoothArc;
use crate::numeric::{Error, linear, quadrature, roots};

/// The width of each of two bends.
const BEND: f64 = 0.025;

#[derive(Clone, Copy)]
pub enum Loop {
    /// The paper's: θ rises as Ψ, where Ψ′ = exp(−β/((s − α)(1 − s))), over three lengths.
    Paper { alpha: f64, beta: f64 },
    /// Two error-function bends and a straight side, for corners too wide for the paper's.
    Bends {
        length: usize,
        centres: [f64; 2],
        angles: [f64; 2],
    },
}

impl Loop {
    /// The closed curve's length.
    pub fn lengthening(self) -> usize {
        1 + if let Self::Bends { length, .. } = self {
            length
        } else {
            3
        }
    }

    fn angle(self, total: f64) -> impl Fn(f64) -> f64 {
        let rise = if let Self::Paper { alpha, beta } = self {
            Some(Rise::new(beta / (1.0 - alpha).powi(2)))
        } else {
            None
        };
        move |s| match (self, &rise) {
            (Self::Paper { alpha, .. }, Some(rise)) => {
                total * rise.at((s / 3.0 - alpha) / (1.0 - alpha))
            }
            (
                Self::Bends {
                    centres, angles, ..
                },
                _,
            ) => (0..2)
                .map(|i| 0.5 * angles[i] * libm::erfc((centres[i] - s) / BEND))
                .sum(),
            _ => 0.0,
        }
    }

    /// ∫e^{iθ} over the loop.
    fn chord(self, total: f64) -> Complex64 {
        let (angle, panels) = (self.angle(total), 80 * (self.lengthening() - 1));
        let nodes = (0..panels)
            .flat_map(|panel| quadrature::rule(panel as f64 / 80.0, (panel + 1) as f64 / 80.0));
        nodes
            .map(|(s, weight)| weight * Complex64::cis(angle(s)))
            .sum()
    }
}

/// Ψ/Ψ(1) for α = 0 and β = b. Any other α only shifts and scales it, with b = β/(1 − α)².
struct Rise {
    b: f64,
    /// Ψ at the ends of equal panels.
    sums: Vec<f64>,
}

impl Rise {
    const PANELS: usize = 512;

    fn new(b: f64) -> Self {
        let mut rise = Self { b, sums: vec![0.0] };
        for panel in 0..Self::PANELS {
            rise.sums
                .push(rise.through(panel, (panel + 1) as f64 / Self::PANELS as f64));
        }
        rise
    }

    fn through(&self, panel: usize, s: f64) -> f64 {
        let slope = |s: f64| (4.0 * self.b - self.b / (s * (1.0 - s))).exp();
        self.sums[panel] + quadrature::integrate(slope, panel as f64 / Self::PANELS as f64, s)
    }

    fn at(&self, s: f64) -> f64 {
        if s <= 0.0 || s >= 1.0 {
            return s.clamp(0.0, 1.0);
        }
        self.through((s * Self::PANELS as f64) as usize, s) / self.sums[Self::PANELS]
    }
}

/// The search for the paper's (α, β) for one open curve.
pub struct PaperLoop {
    /// z(s_b) − z(s_a)
    chord: Complex64,
    /// The loop turns by 2π + θ⁻, or by −2π + θ⁻ for a negative corner.
    total: f64,
    length: f64,
}

impl PaperLoop {
    pub fn new(open: &Angle, grid: Grid) -> Self {
        let z = geometry::positions(open, grid);
        let total = if open.turning < 0.0 { -TAU } else { TAU } - open.turning;
        Self {
            chord: (z[grid.n] - z[0]) / open.length,
            total,
            length: open.length,
        }
    }

    /// For one α: the β that puts the far end on the line of the near one, and how far along that line.
    pub fn aligned(&self, alpha: f64) -> Option<(f64, f64)> {
        let end = |beta| {
            (self.chord + Loop::Paper { alpha, beta }.chord(self.total))
                * Complex64::cis(-self.total)
        };
        roots::bracketed(|beta| end(beta).im, 0.5, 20.0, 1e-12)
            .map(|beta| (beta, end(beta).re * self.length))
    }

    /// With D(b) the chord of a unit loop of α = 0, the curve closes when chord/3 + α + (1 − α) D = 0.
    /// So D − 1 has a known direction, which is one equation for b.
    fn solve(&self) -> Option<Loop> {
        let aim = -self.chord / 3.0 - 1.0;
        let reach = |ln_b: f64| {
            Loop::Paper {
                alpha: 0.0,
                beta: ln_b.exp(),
            }
            .chord(self.total)
                / 3.0
                - 1.0
        };
        let ln_b = roots::bracketed(
            |ln_b| (reach(ln_b) / aim).im,
            0.05_f64.ln(),
            100.0_f64.ln(),
            1e-15,
        )?;
        let rest = (aim / reach(ln_b)).re;
        (rest > 0.0 && rest <= 1.0).then(|| Loop::Paper {
            alpha: 1.0 - rest,
            beta: ln_b.exp() * rest * rest,
        })
    }

    /// A triangle with its apex at the corner, where `right` of the open curve lies past the corner.
    /// Newton's method moves the other two vertices apart and shares the turn between them.
    fn bends(&self, length: usize, right: f64) -> Option<Loop> {
        let (half, total) = (0.5 * (1 + length) as f64, self.total);
        let bends = |[apart, shift]: [f64; 2]| {
            let centres = [half - right - apart, half - right + apart];
            Loop::Bends {
                length,
                centres,
                angles: [0.5 * total + shift, 0.5 * total - shift],
            }
        };
        let miss = |unknowns| self.chord + bends(unknowns).chord(total);
        let sine = (0.5 * total).cos().abs();
        let mut at = [half * sine / (1.0 + sine), 0.0];
        for _ in 0..30 {
            let here = miss(at);
            if here.norm() < 1e-13 {
                let fits = at[0] > 0.0 && half - right - at[0] > 6.0 * BEND;
                return (fits && half - right + at[0] < length as f64 - 6.0 * BEND)
                    .then(|| bends(at));
            }
            let [a, b] = [[at[0] + 1e-7, at[1]], [at[0], at[1] + 1e-7]]
                .map(|moved| (miss(moved) - here) / 1e-7);
            let step = linear::solve([[a.re, b.re], [a.im, b.im]], [here.re, here.im]);
            at = [
                at[0] - step[0].clamp(-0.2, 0.2),
                at[1] - step[1].clamp(-0.3, 0.3),
            ];
        }
        None
    }
}

/// The closed curve, on the open one's spacing or else on as few points as leave a tail within `level`.
pub fn close(open: &Angle, grid: Grid, level: Option<f64>) -> Result<(Angle, Loop), Error> {
    let (search, right) = (PaperLoop::new(open, grid), grid.s(grid.n) / grid.length());
    let fine = if level.is_some() {
        grid.refined((2 * open.n).div_ceil(grid.n))
    } else {
        grid
    };
    let candidates = [
        search.solve(),
        search.bends(3, right),
        search.bends(5, right),
    ];
    for candidate in candidates.into_iter().flatten() {
        let (angle, n) = (
            candidate.angle(search.total),
            fine.n * candidate.lengthening(),
        );
        let mut theta = open.values(0, fine.first, fine.n);
        theta.extend((0..n - fine.n).map(|node| angle(node as f64 / fine.n as f64)));
        let length = open.length * candidate.lengthening() as f64;
        let mut closed = Angle::from_values(theta, fine.first, length, TAU.copysign(search.total));
        if let Some(level) = level {
            closed = closed.resized(closed.size_for(0.5 * level).min(n));
        }
        (0..2).for_each(|_| shut(&mut closed));
        if is_simple(&closed) {
            return Ok((closed, candidate));
        }
    }
    Err(Error::new(
        "closed",
        "no loop closes this datum into a simple curve; use a larger `support`",
    ))
}

/// Takes up the gap that sampling leaves, by the least change of θ: a cos θ + b sin θ.
fn shut(angle: &mut Angle) {
    let tangents = geometry::tangents(angle, 2 * angle.n);
    // Summing in blocks keeps the rounding of the gap near that of one term.
    let sum = |term: &dyn Fn(&Complex64) -> Complex64| -> Complex64 {
        tangents
            .chunks(256)
            .map(|block| block.iter().map(term).sum::<Complex64>())
            .sum()
    };
    let (gap, by_a, by_b) = (
        sum(&|t| *t),
        sum(&|t| Complex64::I * t * t.re),
        sum(&|t| Complex64::I * t * t.im),
    );
    let [a, b] = linear::solve([[by_a.re, by_b.re], [by_a.im, by_b.im]], [gap.re, gap.im]);
    let change = Angle::from_values(
        tangents.iter().map(|t| a * t.re + b * t.im).collect(),
        0,
        angle.length,
        0.0,
    );
    *angle = angle.clone().minus(&change.resized(angle.n));
}

pub fn is_simple(closed: &Angle) -> bool {
    let grid = Grid {
        first: 0,
        n: 2 * closed.n,
        ds: 0.5 * closed.length / closed.n as f64,
    };
    let (z, tangents) = (
        geometry::positions(closed, grid),
        geometry::tangents(closed, grid.n),
    );
    // Cubic Hermite interpolation between the nodes.
    let between = |s: f64| {
        let node = ((s / grid.ds) as usize).min(grid.n - 1);
        let (p, chord) = (s / grid.ds - node as f64, z[node + 1] - z[node]);
        let [start, end] = [node, (node + 1) % grid.n].map(|node| tangents[node] * grid.ds - chord);
        z[node] + p * chord + p * (1.0 - p) * ((1.0 - p) * start - p * end)
    };
    let (max_curvature, period) = (1.3 * closed.max_curvature(), Some(closed.length));
    !SmoothArc {
        z: between,
        max_curvature,
        period,
        resolution: 1e-9,
    }
    .meets_itself(0.0, closed.length)
}
