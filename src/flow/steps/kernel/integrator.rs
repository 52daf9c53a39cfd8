//! Steps of θ_t = −θ_sss − θ_s³/2 on one periodic grid.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;
use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;
use rustfft::{Fft, FftPlanner};
use serde::{Deserialize, Serialize};

use super::cubic::Cubic;
use super::layout::ModeLayout;
use super::pin::Pin;
use super::rows::{LAST_STAGE, REFILL, RowPass, Rows};
use super::sampling::sums_at_nodes;
use super::scheme::{Stepper, slot};
use super::sharing::{PARTS_PER_THREAD, share_out};
use crate::flow::fourier::{Aligned, Angle};
use crate::numeric::Error;
use crate::numeric::simd::dispatch;

/// Below the first size a second thread costs more than it gains, and each thread needs the second
/// number of points. Both are fitted to the benchmark of one step.
const THREADED_FROM: usize = 1 << 16;
const LEAST_POINTS_PER_THREAD: usize = 1 << 14;

/// The flow of one tangent angle on a periodic grid, by fixed steps.
pub struct Flow {
    layout: ModeLayout,
    length: f64,
    turning: f64,
    stepper: Stepper,
    cubic: Cubic,
    to_modes: Arc<dyn Fft<f64>>,
    to_grid: Arc<dyn Fft<f64>>,
    /// Each row's slots, one after another.
    slots: Aligned,
    /// Between steps, each row's inverse transform of m·θ̂.
    work: Aligned,
    /// The step that the coefficients are for.
    h: f64,
    pin: Option<Pin>,
    /// Each pass is cut into this many tasks for rayon.
    shares: usize,
}

/// A `Flow`'s state, bit for bit.
#[derive(Serialize, Deserialize)]
pub(crate) struct SavedModes {
    pub n: usize,
    pub height: usize,
    pub length: f64,
    pub turning: f64,
    #[serde(with = "serde_bytes")]
    pub values: Vec<u8>,
}

impl Flow {
    /// Starts from θ at s = jL/n, j = 0 to n − 1, where θ(s + L) = θ(s) + `turning` and L = `length`.
    pub fn new(theta: &[f64], length: f64, turning: f64, stepper: Stepper) -> Result<Self, Error> {
        let mut numbers = theta.iter().chain([&length, &turning]);
        if theta.len() < 4 || length <= 0.0 || !numbers.all(|number| number.is_finite()) {
            let message = "a flow needs four or more finite values and a positive length";
            return Err(Error::new("theta", message));
        }
        let angle = Angle::from_values(theta.to_vec(), 0, length, turning);
        Ok(Self::from_angle(&angle, stepper))
    }

    /// Takes `steps` steps of length `dt`, which may be negative.
    pub fn advance(&mut self, dt: f64, steps: usize) {
        let threaded = self.shares > 1;
        let mut take_steps = || {
            self.prepare(dt);
            for _ in 0..steps {
                self.stage::<0>();
                self.stage::<1>();
                self.stage::<2>();
                self.stage::<LAST_STAGE>();
                self.hold_the_pin();
            }
        };
        // Entering the pool once is cheaper than entering it for each pass.
        if threaded {
            rayon::scope(|_| take_steps())
        } else {
            take_steps()
        }
    }

    /// θ on the grid.
    pub fn theta(&self) -> Vec<f64> {
        self.angle().values(0, 0, self.n())
    }

    /// The curvature k = θ_s on the grid.
    pub fn curvature(&self) -> Vec<f64> {
        self.angle().values(1, 0, self.n())
    }

    /// ∫k² ds, which the flow conserves.
    pub fn energy(&self) -> f64 {
        // Parseval: ∫k² ds = ((2π)² Σ m²|θ̂|² + turning²)/L.
        let layout = self.layout;
        let power_of = |(row, slots): (usize, &[Complex64])| {
            let first_column = usize::from(layout.is_nyquist(row, 0));
            let modes = slots[slot::VALUE..layout.width].iter().enumerate();
            let terms = modes
                .skip(first_column)
                .map(|(column, mode)| (layout.mode(row, column) as f64).powi(2) * mode.norm_sqr());
            layout.multiplicity(row) * terms.sum::<f64>()
        };
        let power: f64 = if self.shares > 1 {
            // The rows are added in order, so that the bits do not depend on the threads.
            let rows = self.slots.par_chunks(self.row_len()).enumerate();
            rows.map(power_of).collect::<Vec<_>>().iter().sum()
        } else {
            let rows = self.slots.chunks(self.row_len()).enumerate();
            rows.map(power_of).sum()
        };
        (TAU * TAU * power + self.turning * self.turning) / self.length
    }

    /// Shares the steps of a large grid out to suit `threads` of rayon's threads. The bits stay the same.
    pub fn use_threads(&mut self, threads: usize) {
        self.shares = if self.n() >= THREADED_FROM && threads > 1 {
            PARTS_PER_THREAD * threads.min(self.n() / LEAST_POINTS_PER_THREAD)
        } else {
            1
        };
    }

    fn empty(layout: ModeLayout, length: f64, turning: f64, stepper: Stepper) -> Self {
        let mut planner = FftPlanner::new();
        Self {
            layout,
            length,
            turning,
            stepper,
            cubic: Cubic::new(layout, length, turning),
            to_modes: planner.plan_fft_forward(layout.width),
            to_grid: planner.plan_fft_inverse(layout.width),
            slots: Aligned::zeros(layout.rows() * layout.stride() * stepper.slots()),
            work: Aligned::zeros(layout.rows() * layout.stride()),
            h: f64::NAN,
            pin: None,
            shares: 1,
        }
    }

    pub(crate) fn from_angle(angle: &Angle, stepper: Stepper) -> Self {
        let layout = ModeLayout::new(angle.n);
        let mut flow = Self::empty(layout, angle.length, angle.turning, stepper);
        for (row, values) in flow.values_mut().enumerate() {
            for (column, value) in values.iter_mut().enumerate() {
                let mode = layout.mode(row, column);
                let positive = angle.modes[mode.unsigned_abs() as usize];
                *value = if mode < 0 { positive.conj() } else { positive };
            }
        }
        flow.stage::<REFILL>();
        flow
    }

    /// Starts again from another angle. The old buffers go first, so that two sets never coexist.
    pub(crate) fn restart(&mut self, angle: &Angle) {
        self.slots = Aligned::zeros(0);
        self.work = Aligned::zeros(0);
        *self = Self::from_angle(angle, self.stepper);
    }

    pub(crate) fn angle(&self) -> Angle {
        let mut modes = vec![Complex64::ZERO; self.n() / 2 + 1];
        for (row, values) in self.values().enumerate() {
            for (column, value) in values.iter().enumerate() {
                let mode = self.layout.mode(row, column);
                modes[mode.unsigned_abs() as usize] = if mode < 0 { value.conj() } else { *value };
            }
        }
        Angle {
            n: self.n(),
            length: self.length,
            turning: self.turning,
            modes,
        }
    }

    pub(crate) fn save(&self) -> SavedModes {
        let values = self
            .values()
            .map(bytemuck::cast_slice)
            .collect::<Vec<&[u8]>>()
            .concat();
        SavedModes {
            n: self.n(),
            height: self.layout.height,
            length: self.length,
            turning: self.turning,
            values,
        }
    }

    pub(crate) fn restore(saved: &SavedModes, stepper: Stepper) -> Self {
        let layout = ModeLayout::with_height(saved.n, saved.height);
        let mut flow = Self::empty(layout, saved.length, saved.turning, stepper);
        flow.rewind(saved);
        flow
    }

    /// Goes back to an earlier state on the same grid.
    pub(crate) fn rewind(&mut self, saved: &SavedModes) {
        let row_bytes = self.layout.width * size_of::<Complex64>();
        for (values, bytes) in self.values_mut().zip(saved.values.chunks(row_bytes)) {
            bytemuck::cast_slice_mut(values).copy_from_slice(bytes);
        }
        self.stage::<REFILL>();
    }

    pub(crate) fn n(&self) -> usize {
        self.layout.n()
    }

    /// k at s = 0, which is a sum over the first column of `work`.
    pub(crate) fn curvature_at_origin(&self) -> f64 {
        let column = self.work.iter().step_by(self.layout.stride()).enumerate();
        let terms = column.map(|(row, sum)| self.layout.multiplicity(row) * sum.im);
        (self.turning - TAU * terms.sum::<f64>()) / self.length
    }

    pub(crate) fn spacing(&self) -> f64 {
        self.length / self.n() as f64
    }

    /// k at a few nodes s = jL/n.
    pub(crate) fn curvature_at_nodes(&self, nodes: RangeInclusive<i64>) -> Vec<f64> {
        let sums = sums_at_nodes(self.layout, &self.work, nodes);
        let curvature = |sum: Complex64| (self.turning - TAU * sum.im) / self.length;
        sums.into_iter().map(curvature).collect()
    }

    /// From now on, θ is reset to `theta` at s = `node` · L/n after each step.
    pub(crate) fn pin(&mut self, node: i64, theta: f64) {
        self.pin = Some(Pin::new(self.layout, self.turning, node, theta));
    }

    pub(crate) fn unpinned(&mut self, action: impl FnOnce(&mut Self)) {
        let pin = self.pin.take();
        action(self);
        self.pin = pin;
    }

    fn hold_the_pin(&mut self) {
        let Some(pin) = self.pin.take() else { return };
        let excess = pin.excess(self.values());
        pin.lower(self.values_mut(), excess);
        self.stage::<REFILL>();
        self.pin = Some(pin);
    }

    fn row_len(&self) -> usize {
        self.layout.stride() * self.stepper.slots()
    }

    fn values(&self) -> impl Iterator<Item = &[Complex64]> {
        self.slots
            .chunks(self.row_len())
            .map(|slots| &slots[slot::VALUE..self.layout.width])
    }

    fn values_mut(&mut self) -> impl Iterator<Item = &mut [Complex64]> {
        let row_len = self.row_len();
        let width = self.layout.width;
        self.slots
            .chunks_mut(row_len)
            .map(move |slots| &mut slots[slot::VALUE..width])
    }

    /// Sets each mode's coefficients for the step h. The symbol of −∂ₛ³ is iξ³.
    fn prepare(&mut self, h: f64) {
        if h == self.h {
            return;
        }
        self.h = h;
        let Self {
            layout, stepper, ..
        } = *self;
        let first_wavenumber = TAU / self.length;
        let fill = |(row, slots): (usize, &mut [Complex64])| {
            for column in 0..layout.width {
                let xi = if layout.is_nyquist(row, column) {
                    0.0
                } else {
                    first_wavenumber * layout.mode(row, column) as f64
                };
                let keep = |slot, value| slots[slot * layout.stride() + column] = value;
                stepper.coefficients(xi * xi * xi, h, keep);
            }
        };
        let row_len = self.row_len();
        if self.shares > 1 {
            let rows = self.slots.par_chunks_mut(row_len);
            rows.enumerate().for_each(fill);
        } else {
            self.slots.chunks_mut(row_len).enumerate().for_each(fill);
        }
    }

    fn stage<const STAGE: usize>(&mut self) {
        if STAGE != REFILL {
            self.cubic.apply(&mut self.work, self.shares);
        }
        let is_pinned_next = STAGE == LAST_STAGE && self.pin.is_some();
        let pass = RowPass {
            layout: self.layout,
            stepper: self.stepper,
            h: self.h,
            to_modes: &*self.to_modes,
            to_grid: (!is_pinned_next).then_some(&*self.to_grid),
        };
        let rows_per_part = self.layout.rows().div_ceil(self.shares);
        let row_len = self.row_len();
        let slots = self.slots.chunks_mut(rows_per_part * row_len);
        let work = self.work.chunks_mut(rows_per_part * self.layout.stride());
        let part = |(number, (slots, work))| Rows::<STAGE> {
            pass,
            first_row: number * rows_per_part,
            slots,
            work,
        };
        share_out(slots.zip(work).enumerate().map(part), self.shares, dispatch);
    }
}
