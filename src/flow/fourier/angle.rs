//! The tangent angle θ(s) = turning · s/L + a periodic part, held by that part's Fourier modes.

use super::transform as fourier;
use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::numeric::max_abs;

#[derive(Clone)]
pub struct Angle {
    /// The number of grid points.
    pub n: usize,
    pub length: f64,
    /// θ(s + L) − θ(s)
    pub turning: f64,
    /// Modes m = 0 to n/2, with their phase at s = 0. The Nyquist mode is real and has no derivative.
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
            modes: fourier::real_modes(theta),
        }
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
    /// The values are exact for any count: modes beyond it are folded onto their aliases.
    pub fn values(&self, order: i32, first: i64, count: usize) -> Vec<f64> {
        let rotation = Complex64::I.powi(order);
        let mut folded = vec![Complex64::ZERO; count / 2 + 1];
        for (m, mode) in self.modes.iter().enumerate() {
            let share = if m == 0 || 2 * m == self.n { 0.5 } else { 1.0 };
            let term = mode * rotation * (share * self.wavenumber(m).powi(order));
            let alias = if m < count { m } else { m % count };
            if let Some(slot) = folded.get_mut(alias) {
                *slot += term;
            }
            if let Some(slot) = folded.get_mut(if alias == 0 { 0 } else { count - alias }) {
                *slot += term.conj();
            }
        }
        let mut values = fourier::real_values(folded, count);
        values.rotate_left(first.rem_euclid(count as i64) as usize);
        match order {
            0 => (first..)
                .zip(&mut values)
                .for_each(|(node, v)| *v += self.turning * node as f64 / count as f64),
            1 => values
                .iter_mut()
                .for_each(|value| *value += self.turning / self.length),
            _ => {}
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

    /// The root mean square of k.
    pub fn rms_curvature(&self) -> f64 {
        self.powers().sum::<f64>().sqrt()
    }

    /// The size of k's modes from `mode` up, relative to k, in the mean square.
    pub fn content_from(&self, mode: usize) -> f64 {
        self.powers().skip(mode).sum::<f64>().sqrt() / self.rms_curvature().max(f64::MIN_POSITIVE)
    }

    /// The content of the top eighth of the modes, which measures resolution and aliasing.
    pub fn tail(&self) -> f64 {
        self.content_from(7 * self.n / 16)
    }

    /// The highest mode from which the content is still above `level`.
    pub fn highest_mode(&self, level: f64) -> usize {
        let (allowed, mut sum) = ((level * self.rms_curvature()).powi(2), 0.0);
        let passes = |power| {
            sum += power;
            sum > allowed
        };
        self.powers().rposition(passes).unwrap_or(0)
    }

    /// The least fast size whose tail is within `level`.
    pub fn size_for(&self, level: f64) -> usize {
        fourier::fast_size((self.highest_mode(level) + 2) as f64 * 16.0 / 7.0)
    }

    /// The largest |k| on the grid.
    pub fn max_curvature(&self) -> f64 {
        max_abs(self.values(1, 0, self.n))
    }

    /// The difference of two angles on one grid.
    pub fn minus(mut self, other: &Self) -> Self {
        self.modes
            .iter_mut()
            .zip(&other.modes)
            .for_each(|(mode, other)| *mode -= other);
        Self {
            turning: self.turning - other.turning,
            ..self
        }
    }

    /// The paper's filter, exp(−10 (2.5 |m|/n)²⁵).
    pub fn filter(&mut self) {
        for (m, mode) in self.modes.iter_mut().enumerate() {
            *mode *= (-10.0 * (2.5 * m as f64 / self.n as f64).powi(25)).exp();
        }
    }
}
