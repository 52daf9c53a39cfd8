//! A closed curve as a Fourier series in any parameter, and its tangent angle in arc length.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::flow::fourier::{self, Angle, fast_size, mode_number};
use crate::numeric::plane::cross;
use crate::numeric::spline::Spline;
use crate::numeric::{least, max_abs};

/// Samples to a period of the last mode, to find the extremes of k and |z′|. Chosen.
const SAMPLES_A_PERIOD: f64 = 16.0;

/// Complex Gaussian noise exceeds this many times its root mean square at one place in e⁹.
const NOISE_PEAK: f64 = 3.0;

/// z(p) = Σ cₘ e^{imp}, for 0 ≤ p < 2π.
pub struct FourierCurve {
    /// (m, cₘ)
    pub modes: Vec<(f64, Complex64)>,
}

impl FourierCurve {
    /// (a cos p, sin p)
    pub fn ellipse(aspect: f64) -> Self {
        let forward = 0.5 * (aspect + 1.0);
        let backward = 0.5 * (aspect - 1.0);
        Self {
            modes: vec![(1.0, forward.into()), (-1.0, backward.into())],
        }
    }

    /// From its values at even p. The modes are in the transform's order.
    pub fn from_samples(mut values: Vec<Complex64>) -> Self {
        let count = values.len();
        fourier::to_modes(&mut values);
        let numbered = values.into_iter().enumerate();
        let modes = numbered.map(|(index, mode)| (mode_number(index, count), mode));
        Self {
            modes: modes.collect(),
        }
    }

    /// Takes off the modes that pass the test.
    pub fn split_off(&mut self, is_dropped: impl Fn(f64, Complex64) -> bool) -> Self {
        let modes = self
            .modes
            .extract_if(.., |&mut (m, mode)| is_dropped(m, mode))
            .collect();
        Self { modes }
    }

    /// z(0)
    pub fn start(&self) -> Complex64 {
        self.modes.iter().map(|mode| mode.1).sum()
    }

    /// The largest |m|.
    pub fn highest_mode(&self) -> f64 {
        max_abs(self.modes.iter().map(|mode| mode.0))
    }

    /// Σ factor(m) cₘ e^{imp} at `count` even values of p.
    fn values(&self, count: usize, factor: impl Fn(f64) -> Complex64) -> Vec<Complex64> {
        let mut values = vec![Complex64::ZERO; count];
        for &(m, mode) in &self.modes {
            values[m.rem_euclid(count as f64) as usize] = factor(m) * mode;
        }
        fourier::to_values(&mut values);
        values
    }

    /// z′ at `count` even values of p.
    fn slopes(&self, count: usize) -> Vec<Complex64> {
        self.values(count, |m| Complex64::new(0.0, m))
    }

    /// The largest of |k| = |z′ × z″| / |z′|³ at `count` even values of p.
    pub fn max_curvature(&self, count: usize) -> f64 {
        let bends = self.values(count, |m| (-m * m).into());
        let pairs = self.slopes(count).into_iter().zip(bends);
        max_abs(pairs.map(|(slope, bend)| cross(slope, bend) / slope.norm().powi(3)))
    }

    /// How far k may be off, relative to max |k|, if the curve lacks the modes `dropped`, and its
    /// modes up to `band` have independent errors of the size `noise`. To first order,
    /// |δk| ≤ |δz″|/|z′|² + 3 |k| |δz′|/|z′|.
    pub fn curvature_error(&self, dropped: &Self, noise: f64, band: f64) -> f64 {
        let count = fast_size(SAMPLES_A_PERIOD * self.highest_mode().max(dropped.highest_mode()));
        let speeds = self.slopes(count).into_iter().map(Complex64::norm);
        let speed = least(speeds);
        let largest_error = |order: i32| {
            let lacking = dropped.values(count, |m| m.powi(order).into());
            let power: f64 = (1..=band as u32)
                .map(|m| 2.0 * f64::from(m).powi(2 * order))
                .sum();
            max_abs(lacking.into_iter().map(Complex64::norm)) + NOISE_PEAK * noise * power.sqrt()
        };
        largest_error(2) / (speed * speed * self.max_curvature(count))
            + 3.0 * largest_error(1) / speed
    }

    /// θ = arg z′(p) and s = ∫|z′| at `count` values of p, interpolated to as many even values of s.
    pub fn tangent_angle(&self, count: usize) -> Angle {
        let slopes = self.slopes(count);
        let mut arc: Vec<Complex64> = slopes.iter().map(|slope| slope.norm().into()).collect();
        let length = TAU * fourier::integrate(&mut arc, TAU, 0.0).re;
        let even = |j: usize| length * j as f64 / count as f64;
        let s: Vec<f64> = (0..count).map(|j| even(j) + (arc[j] - arc[0]).re).collect();

        let mut theta = vec![slopes[0].arg()];
        for j in 1..=count {
            let angle = slopes[j % count].arg();
            theta.push(angle + TAU * ((theta[j - 1] - angle) / TAU).round());
        }
        let turning = TAU * ((theta[count] - theta[0]) / TAU).round();
        let periodic: Vec<Complex64> = (0..count)
            .map(|j| (theta[j] - turning * s[j] / length).into())
            .collect();
        let spline = Spline::periodic(&s, &periodic, length);
        let values = (0..count).map(|j| spline.at(even(j)).re).collect();
        Angle {
            turning,
            ..Angle::from_values(values, 0, length, 0.0)
        }
    }
}
