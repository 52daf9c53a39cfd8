//! Where a truncated self-similar solution lies, in space and in wavenumber, as it focuses.
//!
//! The wave at s = −3ξ²t has wavenumber ξ, and all of them reach the origin at t = 0.

use crate::flow::fourier::{Angle, Grid, fast_size};
use std::f64::consts::PI;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::numeric::max_abs;

/// The relative size down to which the domain is laid out for the taper's stray waves.
const FAINT: f64 = 1e-10;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct CornerScales {
    /// The datum is constant left of s = −`left` and right of s = `right`.
    pub left: f64,
    pub right: f64,
    /// The taper's w.
    pub width: f64,
    /// d², where u ~ d |x|^−¼ sin(…) as x → −∞.
    pub amplitude_squared: f64,
    pub largest_u: f64,
    pub u0: f64,
    /// The exact z(0, 1).
    pub origin: Complex64,
}

impl CornerScales {
    /// The wavenumber in the middle of the taper.
    pub fn wavenumber(&self) -> f64 {
        ((self.left - 6.0 * self.width) / 3.0).sqrt()
    }

    /// The time on which the solution changes: t itself, until the shortest waves arrive.
    pub fn time_scale(&self, t: f64) -> f64 {
        t + self.wavenumber().powi(-3)
    }

    /// A wave of full size gains the phase ½d² ln t, and one scaled by f gains f² times that. Left alone,
    /// the difference chirps the taper, which then reaches the origin sooner by a factor of ln t. So the
    /// datum's taper starts with (1 − f²) times this phase. It is used up when the taper is down to 150
    /// radians wide, whatever the support, so that all supports end alike. That width lets large supports
    /// follow the corner longest: a chirp that lasts longer reaches the origin itself.
    pub fn head_start(&self) -> f64 {
        let turns = self.wavenumber() * self.width;
        // It is applied as a shift in s, which must stay small beside the taper.
        (0.5 * self.amplitude_squared * (turns / 150.0).max(1.0).ln()).min(0.1 * turns)
    }

    /// How much more a numerical error matters than in a simple corner, which has d² < 1.6. An error in a
    /// wave's size becomes one in its phase, ½d² ln t.
    pub fn sensitivity(&self) -> f64 {
        (self.amplitude_squared / 1.6).max(1.0)
    }

    /// The taper's spectrum, exp(−η²w²/4), falls to `level` at this η.
    fn sideband(&self, level: f64) -> f64 {
        (2.0 * (-level.ln()).sqrt() + self.head_start()) / self.width
    }

    /// The highest wavenumber of the freely travelling waves that are larger than `level`.
    pub fn free_band(&self, level: f64) -> f64 {
        let chirp = ((self.left - (6.0 - (-level.ln()).sqrt()).max(0.0) * self.width) / 3.0).sqrt()
            - self.wavenumber();
        self.wavenumber() + chirp.hypot(self.sideband(level))
    }

    /// The highest wavenumber larger than `level` at time t. Harmonic 2j + 1 of a wave has the size
    /// (d²/48tξ³)ʲ, and the core has the spectrum of a soliton of its height.
    pub fn band(&self, t: f64, level: f64) -> f64 {
        let (xi, scale) = (self.wavenumber(), self.time_scale(t));
        let ratio = (self.amplitude_squared / (16.0 * scale * xi.powi(3))).clamp(1e-300, 0.2);
        let harmonics = (1.0 + 2.0 * level.ln() / ratio.ln()) * xi;
        let core = -2.0 / PI * level.ln() * self.largest_u / (3.0 * scale).cbrt();
        let has_harmonics = ratio > level;
        self.free_band(level)
            .max(if has_harmonics { harmonics } else { 0.0 })
            .max(1.6 * core)
    }

    /// The interval that holds the solution from time `t` down to `t_end`.
    pub fn extent(&self, t: f64, t_end: f64) -> [f64; 2] {
        let (xi, end) = (self.wavenumber(), self.time_scale(t_end));
        // The nonlinear phase d² ln t varies across the taper, which widens its sideband.
        let eta = self.sideband(FAINT) + self.amplitude_squared * -end.min(1.0).ln() / self.width;
        let lag = 6.0 * xi * eta * (1.0 - t_end);
        let lead = lag + 3.0 * eta * eta * (1.0 - t_end) + 600.0 / xi - 1.5 * xi * xi * t_end;
        let left = (self.left * t + lag * (1.0 - t)).max(self.left * t_end + lag);
        [
            -1.01 * left - self.right * t.cbrt(),
            self.right * t.cbrt() + lead.max(0.0),
        ]
    }

    pub fn exact_curvature(&self, t: f64) -> f64 {
        if self.u0 == 0.0 {
            0.0
        } else {
            2.0 * self.u0 / (3.0 * t).cbrt()
        }
    }

    /// The largest |k| outside the solution's extent or at the window's ends, and the largest anywhere.
    pub fn strays(&self, angle: &Angle, window: Grid, [t, t_end]: [f64; 2]) -> [f64; 2] {
        let ([from, to], ds) = (self.extent(t, t_end), angle.length / angle.n as f64);
        let grid = Grid {
            first: (window.s(0) / ds).round() as i64,
            n: angle.n,
            ds,
        };
        let k = angle.values(1, grid.first, grid.n);
        let is_outside =
            |&node: &usize| node < 4 || node + 4 >= grid.n || !(from..to).contains(&grid.s(node));
        [
            max_abs((0..grid.n).filter(is_outside).map(|node| k[node])),
            max_abs(k),
        ]
    }

    /// The same solution on a smaller window, if one is due.
    pub fn narrowed(
        &self,
        angle: &Angle,
        window: Grid,
        [t, t_end]: [f64; 2],
    ) -> Option<(Angle, Grid)> {
        let [from, to] = self.extent(t, t_end).map(|s| s / window.ds);
        let n = fast_size(to - from + 2.0);
        // The taper's third harmonic runs nine times as fast, so by t = 0.8 it has shown at the ends.
        if t > 0.8 || 20 * n > 19 * window.n {
            return None;
        }
        let first = ((0.5 * (from + to - n as f64)) as i64)
            .clamp(window.first, window.first + (window.n - n) as i64);
        let (narrow, factor) = (Grid { first, n, ..window }, angle.n.div_ceil(window.n));
        let (old, new) = (window.refined(factor), narrow.refined(factor));
        let kept = (new.first - old.first) as usize..(new.first - old.first) as usize + new.n;
        // The ends are eased onto θ's limits, so that what is left there makes no jump.
        let ramp = (16 * old.n / angle.n).min(new.n / 8);
        let mut theta = angle.values(0, old.first, old.n)[kept].to_vec();
        for j in 0..ramp {
            let weight = (0.5 * PI * j as f64 / ramp as f64).sin().powi(2);
            theta[j] = weight * (theta[j] + angle.turning) - angle.turning;
            theta[new.n - 1 - j] *= weight;
        }
        Some((
            Angle::from_values(theta, new.first, narrow.length(), angle.turning),
            narrow,
        ))
    }
}
