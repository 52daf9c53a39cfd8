//! The datum at t = 1 as Fourier modes, from which each level takes its own nodes.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use crate::flow::fourier::arrays::{in_parts, tabulate, total};
use crate::flow::fourier::fft::{real_signal, real_spectrum, transform_size};
use crate::flow::fourier::{Grid, RESOLVED_SHARE};
use crate::flow::nlft::accuracy::Accuracy;
use crate::flow::nlft::extrapolation::refinement;
use crate::flow::nlft::samples::{STENCIL, Samples, WIDEST_TURN};
use crate::numeric::plane::modulus;

/// The kernel trails to the left of the datum, so its first period is this much longer.
const FIRST_PERIOD: f64 = 1.1;

/// θ is sampled on the first of these levels that resolves it. Each is twice as fine as the last.
pub const SAMPLED_LEVELS: [usize; 3] = [1, 4, 7];

/// The grids of the levels. All have the same ends, so their modes are at the same ξ.
#[derive(Clone, Copy)]
pub struct Grids {
    /// θ is constant outside this interval, and 0 to the right of it.
    pub extent: [f64; 2],
    /// The spacing of level 0.
    pub spacing: f64,
}

impl Grids {
    pub fn of_level(&self, level: usize) -> Grid {
        let cell = refinement(0) as f64 * self.spacing;
        let length = FIRST_PERIOD * (self.extent[1] - self.extent[0]);
        let cells = transform_size((length / cell) as usize + 2);
        let last = (self.extent[1] / cell).ceil() as i64;
        let coarse = Grid {
            first: last - cells as i64,
            n: cells,
            ds: cell,
        };
        coarse.refined(refinement(level))
    }
}

/// k at t = 1.
pub struct DatumSpectrum {
    pub grids: Grids,
    /// The conjugates of k's Fourier modes, which give k from right to left.
    modes: Vec<Complex64>,
}

impl DatumSpectrum {
    /// `theta` gives θ at the first `n` nodes of a grid.
    pub fn sampled(theta: impl Fn(Grid) -> Vec<f64>, grids: Grids, accuracy: &Accuracy) -> Self {
        let on_level = |level| {
            let grid = grids.of_level(level);
            let modes = derivative_modes(theta(grid), grid);
            Self { grids, modes }
        };
        let [coarser @ .., finest] = SAMPLED_LEVELS;
        let mut data = coarser.into_iter().map(on_level);
        data.find(|datum| datum.unresolved(accuracy) == 0.0)
            .unwrap_or_else(|| on_level(finest))
    }

    /// The most that the top eighth of the modes adds to k, relative to max |k|, if they are more
    /// than faint. It stands for what the sampling missed.
    pub fn unresolved(&self, accuracy: &Accuracy) -> f64 {
        let first = (RESOLVED_SHARE * self.modes.len() as f64) as usize;
        self.size_from(first, accuracy) / accuracy.curvature
    }

    /// The most that the modes from `first` on add to k, but for those that are faint.
    fn size_from(&self, first: usize, accuracy: &Accuracy) -> f64 {
        let length = self.grids.of_level(0).length();
        let excess = |m: usize| {
            // For small waves, r is half the Fourier transform of k.
            let faint = 2.0 / length * accuracy.faint_reflection(TAU * m as f64 / length);
            (modulus(self.modes[m]) - faint).max(0.0)
        };
        2.0 * total(self.modes.len().saturating_sub(first), |m| {
            excess(first + m)
        })
    }

    /// k on the nodes of a level, as far left as the datum goes.
    fn samples(&self, level: usize) -> Samples {
        let grid = self.grids.of_level(level);
        let held = self.modes.len().min(grid.n / 2);
        let mut values = real_signal(&self.modes[..held], grid.n, 1.0);
        let right = grid.s(grid.n);
        values.truncate(((right - self.grids.extent[0]) / grid.ds) as usize + 1);
        Samples {
            right,
            spacing: grid.ds,
            values,
        }
    }

    /// Q = tan(hk/2) on the nodes of a level.
    pub fn sequence(&self, level: usize) -> Vec<f64> {
        sequence_of(&self.samples(level))
    }

    /// k on the first level that is fine enough to interpolate, and zero at both ends. Level 0
    /// never is, as the tangent e^{iθ} has waves twice as short as those of k.
    pub fn curvature(&self, accuracy: &Accuracy) -> Samples {
        let is_fine = |&level: &usize| {
            let modes = self.grids.of_level(level).n / 2;
            self.size_from((WIDEST_TURN / PI * modes as f64) as usize, accuracy) == 0.0
        };
        let level = (1..).find(is_fine).expect("the modes come to an end");
        let k = self.samples(level);
        k.faded([k.left(), k.right], [STENCIL as f64 * k.spacing; 2])
    }
}

/// The conjugates of the Fourier modes of θ_s, from θ on a grid.
fn derivative_modes(mut theta: Vec<f64>, grid: Grid) -> Vec<Complex64> {
    // θ less its mean slope is periodic.
    let rise = -theta[0];
    in_parts(&mut theta, |first, theta| {
        for (node, theta) in (first..).zip(theta) {
            *theta -= rise * node as f64 / grid.n as f64;
        }
    });
    let mut modes = real_spectrum(&theta, grid.n, 1.0);
    modes.pop();
    let scale = TAU / (grid.length() * grid.n as f64);
    in_parts(&mut modes, |first, modes| {
        for (m, mode) in (first..).zip(modes) {
            *mode = (*mode * Complex64::new(0.0, scale * m as f64)).conj();
        }
    });
    modes[0].re = rise / grid.length();
    modes
}

/// Q = tan(hk/2).
pub fn sequence_of(k: &Samples) -> Vec<f64> {
    tabulate(k.values.len(), |n| (0.5 * k.spacing * k.values[n]).tan())
}
