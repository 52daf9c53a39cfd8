//! The tangent angle θ(s) = turning · s/L + a periodic part, held by that part's Fourier modes.

use std::f64::consts::TAU;
use std::iter::{once, repeat_n};

use num_complex::Complex64;

use super::transform::{fast_size, real_modes, real_values};
use crate::numeric::max_abs;

/// The share of a grid's wavenumbers that may carry the solution. The top eighth is its tail.
pub const RESOLVED_SHARE: f64 = 7.0 / 8.0;

/// The paper's filter is exp(−STRENGTH (STRETCH |m|/n)^ORDER).
const FILTER_STRENGTH: f64 = 10.0;
const FILTER_REACH: f64 = 2.5;
const FILTER_ORDER: i32 = 25;

#[derive(Clone)]
pub struct Angle {
    /// The number of grid points.
    pub n: usize,
    pub length: f64,
    /// θ(s + L) − θ(s)
    pub turning: f64,
    /// Modes m = 0 to n/2, with their phase at s = 0. The Nyquist mode is real, and has no
    /// derivative.
    pub modes: Vec<Complex64>,
}

impl Angle {
    /// From θ at s = (first + j) L/n, for j = 0 to n − 1.
    pub fn from_values(mut theta: Vec<f64>, first: i64, length: f64, turning: f64) -> Self {
        let n = theta.len();
        for (node, value) in (first..).zip(&mut theta) {
            *value -= turning * node as f64 / n as f64;
        }
        theta.rotate_right(first.rem_euclid(n as i64) as usize);
        Self {
            n,
            length,
            turning,
            modes: real_modes(theta),
        }
    }

    /// From k at the same nodes, for an open curve: θ is 0 at the right end, s = (first + n) L/n.
    pub fn from_curvature(k: Vec<f64>, first: i64, length: f64) -> Self {
        let mut angle = Self::from_values(k, first, length, 0.0);
        angle.turning = length * std::mem::take(&mut angle.modes[0]).re;
        for m in 1..angle.modes.len() {
            // θₘ = kₘ/(iξ)
            let wavenumber = angle.wavenumber(m);
            let factor = if wavenumber == 0.0 {
                0.0
            } else {
                -1.0 / wavenumber
            };
            angle.modes[m] *= Complex64::new(0.0, factor);
        }
        let at_the_right_end = angle.values(0, first, angle.n)[0] + angle.turning;
        angle.modes[0] -= at_the_right_end;
        angle
    }

    /// The same function on `n` points, less the modes that those cannot hold.
    pub fn resized(&self, n: usize) -> Self {
        if n == self.n {
            return self.clone();
        }
        let mut modes = self.modes[..n.min(self.n).div_ceil(2)].to_vec();
        modes.resize(n / 2 + 1, Complex64::ZERO);
        Self { n, modes, ..*self }
    }

    pub fn wavenumber(&self, mode: usize) -> f64 {
        if 2 * mode == self.n {
            0.0
        } else {
            TAU * mode as f64 / self.length
        }
    }

    /// θ, or its derivative of the given order, at s = (first + j) L/count for j = 0 to count − 1.
    /// The values are exact for any count, as modes beyond it are folded onto their aliases.
    pub fn values(&self, order: i32, first: i64, count: usize) -> Vec<f64> {
        let rotation = Complex64::I.powi(order);
        let term = |m: usize| {
            // Each mode enters as m and as −m, and these two are their own conjugates.
            let share = if m == 0 || 2 * m == self.n { 0.5 } else { 1.0 };
            // A product, since `powi` is a call and a closed curve comes here at every step.
            let power: f64 = repeat_n(self.wavenumber(m), order as usize).product();
            self.modes[m] * rotation * (share * power)
        };
        let mut folded = vec![Complex64::ZERO; count / 2 + 1];
        let unaliased = self.modes.len().min(count.div_ceil(2));
        (1..unaliased).for_each(|m| folded[m] = term(m));
        for m in once(0).chain(unaliased..self.modes.len()) {
            let alias = m % count;
            let term = term(m);
            if let Some(slot) = folded.get_mut(alias) {
                *slot += term;
            }
            if let Some(slot) = folded.get_mut((count - alias) % count) {
                *slot += term.conj();
            }
        }
        let mut values = real_values(folded, count);
        values.rotate_left(first.rem_euclid(count as i64) as usize);
        // The part turning · s/L, or its derivative.
        if order == 0 {
            for (node, value) in (first..).zip(&mut values) {
                *value += self.turning * node as f64 / count as f64;
            }
        } else if order == 1 {
            let slope = self.turning / self.length;
            values.iter_mut().for_each(|value| *value += slope);
        }
        values
    }

    /// Each mode's part of the mean of k².
    fn powers(&self) -> impl DoubleEndedIterator<Item = f64> + ExactSizeIterator {
        let power = |(m, mode): (usize, &Complex64)| match m {
            0 => (self.turning / self.length).powi(2),
            _ => 2.0 * (mode * self.wavenumber(m)).norm_sqr(),
        };
        self.modes.iter().enumerate().map(power)
    }

    /// The amplitude in k of each wave, from mode 0, which has none.
    pub fn amplitudes(&self) -> impl Iterator<Item = f64> {
        let amplitude = |(m, mode): (usize, &Complex64)| 2.0 * mode.norm() * self.wavenumber(m);
        self.modes.iter().enumerate().map(amplitude)
    }

    /// The root mean square of k.
    pub fn rms_curvature(&self) -> f64 {
        self.powers().sum::<f64>().sqrt()
    }

    /// The size of k's modes from `mode` up, relative to k, in the mean square.
    pub fn content_from(&self, mode: usize) -> f64 {
        let content = self.powers().skip(mode).sum::<f64>().sqrt();
        content / self.rms_curvature().max(f64::MIN_POSITIVE)
    }

    /// The content of the top eighth of the modes, which measures resolution and aliasing.
    pub fn spectral_tail(&self) -> f64 {
        self.content_from((RESOLVED_SHARE * 0.5 * self.n as f64) as usize)
    }

    /// The highest mode from which the content is still above `level`.
    pub fn highest_mode(&self, level: f64) -> usize {
        let allowed = (level * self.rms_curvature()).powi(2);
        let mut sum = 0.0;
        let passes = |power| {
            sum += power;
            sum > allowed
        };
        self.powers().rposition(passes).unwrap_or(0)
    }

    /// The least fast size whose spectral tail is within `level`.
    pub fn size_for(&self, level: f64) -> usize {
        let first_of_the_tail = self.highest_mode(level) + 2;
        fast_size(2.0 * first_of_the_tail as f64 / RESOLVED_SHARE)
    }

    /// The largest |k| on the grid.
    pub fn max_curvature(&self) -> f64 {
        max_abs(self.values(1, 0, self.n))
    }

    /// The difference of two angles on one grid.
    pub fn minus(mut self, other: &Self) -> Self {
        for (mode, other) in self.modes.iter_mut().zip(&other.modes) {
            *mode -= other;
        }
        self.turning -= other.turning;
        self
    }

    /// Applies the paper's filter.
    pub fn filter(&mut self) {
        for (m, mode) in self.modes.iter_mut().enumerate() {
            let scaled = FILTER_REACH * m as f64 / self.n as f64;
            *mode *= (-FILTER_STRENGTH * scaled.powi(FILTER_ORDER)).exp();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use super::*;

    #[test]
    fn values_and_derivatives_are_exact_on_finer_and_coarser_grids() {
        // With L = 2π, the derivative of cos(ms + 1) of order p is mᵖ cos(ms + 1 + pπ/2).
        let exact = |order: i32, s: f64| -> f64 {
            let phase = 1.0 + f64::from(order) * FRAC_PI_2;
            let wave = |m: f64| m.powi(order) * (m * s + phase).cos();
            [1.0, 3.0, 4.0, 7.0].map(wave).iter().sum()
        };
        let theta = (0..16).map(|j| exact(0, TAU * f64::from(j) / 16.0));
        let angle = Angle::from_values(theta.collect(), 0, TAU, 0.0);
        for count in [1, 3, 4, 7, 8, 14, 15, 16, 40] {
            for order in 0..4 {
                let at_node = |node: i32| exact(order, TAU * f64::from(node) / count as f64);
                let values = angle.values(order, -2, count).into_iter();
                let errors = (-2..).zip(values).map(|(node, got)| got - at_node(node));
                assert!(max_abs(errors) < 1e-11, "order {order} on {count} nodes");
            }
        }
    }
}
