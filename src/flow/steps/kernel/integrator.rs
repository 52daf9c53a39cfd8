//! Steps of θ_t = −θ_sss − θ_s³/2 on one periodic grid.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64;
use pulp::{Simd, WithSimd};
use rayon::prelude::*;
use rustfft::{Fft, FftPlanner};

use super::cubic::{Aligned, Cubic, ModeLayout};
use super::scheme::{Modes, Stages, Stepper, partwise_product, slot};
use super::sharing::{PARTS_PER_THREAD, share_out};
use crate::flow::fourier::Angle;
use crate::numeric::Error;
use crate::numeric::simd::dispatch;

/// Below this size a second thread costs more than it gains.
const THREADED_FROM: usize = 1 << 16;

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

/// Holds θ at one node by overwriting it after each step, as the paper does.
struct Pin {
    periodic_value: f64,
    /// e^{iξs} at the node, for each mode.
    phases: Vec<Complex64>,
}

/// A `Flow`'s state, bit for bit.
pub(crate) struct SavedModes {
    pub n: usize,
    pub height: usize,
    pub length: f64,
    pub turning: f64,
    pub values: Vec<u8>,
}

impl Flow {
    /// Starts from θ at s = jL/n, j = 0 to n − 1, where θ(s + L) = θ(s) + `turning` and L = `length`.
    pub fn new(theta: &[f64], length: f64, turning: f64, stepper: Stepper) -> Result<Self, Error> {
        if theta.len() < 4
            || length <= 0.0
            || !theta
                .iter()
                .chain([&length, &turning])
                .all(|v| v.is_finite())
        {
            return Err(Error::new(
                "theta",
                "a flow needs four or more finite values and a positive length",
            ));
        }
        Ok(Self::from_angle(
            &Angle::from_values(theta.to_vec(), 0, length, turning),
            stepper,
        ))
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
                self.stage::<3>();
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
        let of_row = |(row, slots): (usize, &[Complex64])| {
            let values = &slots[slot::VALUE..self.layout.width];
            let first = self.layout.mode(row, 0) as f64;
            let terms = values
                .iter()
                .enumerate()
                .skip(usize::from(self.is_nyquist(row, 0)));
            let weighted = terms
                .map(|(c, v)| (first + (self.layout.height * c) as f64).powi(2) * v.norm_sqr());
            self.layout.multiplicity(row) * weighted.sum::<f64>()
        };
        let power: f64 = if self.shares > 1 {
            self.slots
                .par_chunks(self.row_len())
                .enumerate()
                .map(of_row)
                .collect::<Vec<_>>()
                .iter()
                .sum()
        } else {
            self.slots
                .chunks(self.row_len())
                .enumerate()
                .map(of_row)
                .sum()
        };
        (TAU * TAU * power + self.turning * self.turning) / self.length
    }

    /// Shares the steps of a large grid out to suit `threads` of rayon's threads. The bits stay the same.
    pub fn use_threads(&mut self, threads: usize) {
        self.shares = if self.n() >= THREADED_FROM && threads > 1 {
            PARTS_PER_THREAD * threads.min(self.n() >> 14)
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
        flow.stage::<PRIME>();
        flow
    }

    /// Starts again from another angle. The old buffers go first, so that two sets never coexist.
    pub(crate) fn restart(&mut self, angle: &Angle) {
        (self.slots, self.work) = (Aligned::zeros(0), Aligned::zeros(0));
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
        let saved = saved
            .values
            .chunks(self.layout.width * size_of::<Complex64>());
        self.values_mut()
            .zip(saved)
            .for_each(|(values, saved)| bytemuck::cast_slice_mut(values).copy_from_slice(saved));
        self.stage::<PRIME>();
    }

    pub(crate) fn n(&self) -> usize {
        self.layout.n()
    }

    /// k at s = 0, which is a sum over the first column of `work`.
    pub(crate) fn curvature_at_origin(&self) -> f64 {
        let firsts = self.work.iter().step_by(self.layout.stride()).enumerate();
        (self.turning
            - TAU
                * firsts
                    .map(|(row, v)| self.layout.multiplicity(row) * v.im)
                    .sum::<f64>())
            / self.length
    }

    pub(crate) fn spacing(&self) -> f64 {
        self.length / self.n() as f64
    }

    /// k at a few nodes s = jL/n, for less than a transform costs.
    ///
    /// Column j mod C of `work` holds each row's sum over its own modes. Row r then takes the phase
    /// e^{2πi m(r, 0) j/n}, and m(r, 0) = m(0, 0) + r makes the sum over rows a polynomial.
    pub(crate) fn curvature_at_nodes(&self, nodes: std::ops::RangeInclusive<i64>) -> Vec<f64> {
        let layout = self.layout;
        let n = self.n() as i64;
        let phase = |turns: i64| Complex64::cis(TAU * turns.rem_euclid(n) as f64 / n as f64);
        let roots: Vec<Complex64> = nodes.clone().map(phase).collect();
        let column_of = |node: i64| node.rem_euclid(layout.width as i64) as usize;
        let columns: Vec<usize> = nodes.clone().map(column_of).collect();
        let mut sums = vec![Complex64::ZERO; roots.len()];
        for (row, work) in self.work.chunks(layout.stride()).enumerate().rev() {
            let multiplicity = layout.multiplicity(row);
            for ((sum, root), &column) in sums.iter_mut().zip(&roots).zip(&columns) {
                *sum = *sum * root + multiplicity * work[column];
            }
        }
        let curvature = |(node, sum): (i64, Complex64)| {
            let derivative = -TAU * (sum * phase(layout.mode(0, 0) * node)).im;
            (self.turning + derivative) / self.length
        };
        nodes.zip(sums).map(curvature).collect()
    }

    /// From now on, θ is reset to `theta` at s = `node` · L/n after each step.
    pub(crate) fn pin(&mut self, node: i64, theta: f64) {
        let (layout, n) = (self.layout, self.n() as i64);
        let modes = (0..layout.rows())
            .flat_map(|row| (0..layout.width).map(move |column| layout.mode(row, column)));
        let phases = modes
            .map(|mode| Complex64::cis(TAU * (mode * node).rem_euclid(n) as f64 / n as f64))
            .collect();
        self.pin = Some(Pin {
            periodic_value: theta - self.turning * node as f64 / n as f64,
            phases,
        });
    }

    pub(crate) fn unpinned(&mut self, action: impl FnOnce(&mut Self)) {
        let pin = self.pin.take();
        action(self);
        self.pin = pin;
    }

    fn hold_the_pin(&mut self) {
        let Some(pin) = self.pin.take() else { return };
        let mut value = 0.0;
        for (row, (values, phases)) in self
            .values()
            .zip(pin.phases.chunks(self.layout.width))
            .enumerate()
        {
            let parts = values.iter().zip(phases).fold([0.0; 2], |sum, (v, p)| {
                [sum[0] + v.re * p.re, sum[1] + v.im * p.im]
            });
            value += self.layout.multiplicity(row) * (parts[0] - parts[1]);
        }
        let (excess, width) = (
            (value - pin.periodic_value) / self.n() as f64,
            self.layout.width,
        );
        for (values, phases) in self.values_mut().zip(pin.phases.chunks(width)) {
            values
                .iter_mut()
                .zip(phases)
                .for_each(|(value, phase)| *value -= excess * phase.conj());
        }
        self.stage::<PRIME>();
        self.pin = Some(pin);
    }

    fn is_nyquist(&self, row: usize, column: usize) -> bool {
        2 * self.layout.mode(row, column).unsigned_abs() == self.n() as u64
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
        let (row_len, width) = (self.row_len(), self.layout.width);
        self.slots
            .chunks_mut(row_len)
            .map(move |slots| &mut slots[slot::VALUE..width])
    }

    /// The symbol of −∂ₛ³ is iξ³.
    fn prepare(&mut self, h: f64) {
        if h == self.h {
            return;
        }
        self.h = h;
        let (layout, stepper, unit, row_len) =
            (self.layout, self.stepper, TAU / self.length, self.row_len());
        let fill = |(row, slots): (usize, &mut [Complex64])| {
            for column in 0..layout.width {
                let mode = layout.mode(row, column);
                let xi = if 2 * mode.unsigned_abs() == layout.n() as u64 {
                    0.0
                } else {
                    unit * mode as f64
                };
                stepper.coefficients(xi * xi * xi, h, |slot, value| {
                    slots[slot * layout.stride() + column] = value
                });
            }
        };
        if self.shares > 1 {
            self.slots
                .par_chunks_mut(row_len)
                .enumerate()
                .for_each(fill);
        } else {
            self.slots.chunks_mut(row_len).enumerate().for_each(fill);
        }
    }

    fn stage<const STAGE: usize>(&mut self) {
        if STAGE != PRIME {
            self.cubic.apply(&mut self.work, self.shares);
        }
        let (layout, stepper, h, row_len) = (self.layout, self.stepper, self.h, self.row_len());
        let (to_modes, to_grid) = (&*self.to_modes, &*self.to_grid);
        let then_to_grid = STAGE != 3 || self.pin.is_none();
        let share = layout.rows().div_ceil(self.shares);
        let run = |(part, (slots, work)): (usize, (&mut [Complex64], &mut [Complex64]))| {
            let first_row = part * share;
            dispatch(Rows::<STAGE> {
                layout,
                stepper,
                h,
                to_modes,
                to_grid,
                then_to_grid,
                first_row,
                slots,
                work,
            });
        };
        if self.shares > 1 {
            let work = self.work.chunks_mut(share * layout.stride());
            share_out(
                self.slots.chunks_mut(share * row_len).zip(work).enumerate(),
                run,
            );
        } else {
            run((0, (&mut self.slots, &mut self.work)));
        }
    }
}

/// Not a stage of the scheme: it only fills `work` from the present values.
const PRIME: usize = 4;

/// One share of the rows. Each is transformed, updated and transformed back while it is in cache.
struct Rows<'a, const STAGE: usize> {
    layout: ModeLayout,
    stepper: Stepper,
    h: f64,
    to_modes: &'a dyn Fft<f64>,
    to_grid: &'a dyn Fft<f64>,
    then_to_grid: bool,
    first_row: usize,
    slots: &'a mut [Complex64],
    work: &'a mut [Complex64],
}

impl<const STAGE: usize> WithSimd for Rows<'_, STAGE> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (layout, width, stride) = (self.layout, self.layout.width, self.layout.stride());
        let scratch_len = self
            .to_modes
            .get_outofplace_scratch_len()
            .max(self.to_grid.get_outofplace_scratch_len());
        let mut buffers = Aligned::zeros(stride + scratch_len);
        let (modes, scratch) = buffers.split_at_mut(stride);
        let rows = self
            .slots
            .chunks_mut(stride * self.stepper.slots())
            .zip(self.work.chunks_mut(stride));
        for (row, (slots, work)) in (self.first_row..).zip(rows) {
            if STAGE == PRIME {
                modes.copy_from_slice(&slots[..stride]);
            } else {
                self.to_modes.process_outofplace_with_scratch(
                    &mut work[..width],
                    &mut modes[..width],
                    scratch,
                );
            }
            let vectors = S::as_mut_simd_c64s(&mut modes[..layout.padded()]).0;
            match self.stepper {
                Stepper::Ifrk4 => update::<S, STAGE, 3>(
                    split(simd, slots, vectors.len()),
                    vectors,
                    layout,
                    row,
                    self.h,
                ),
                Stepper::Etdrk4 => update::<S, STAGE, 8>(
                    split(simd, slots, vectors.len()),
                    vectors,
                    layout,
                    row,
                    self.h,
                ),
            }
            if self.then_to_grid {
                self.to_grid.process_outofplace_with_scratch(
                    &mut modes[..width],
                    &mut work[..width],
                    scratch,
                );
            }
        }
    }
}

#[inline(always)]
fn split<S: Simd, const SLOTS: usize>(
    simd: S,
    slots: &mut [Complex64],
    vectors: usize,
) -> Modes<'_, S, SLOTS> {
    let mut slots = slots.chunks_exact_mut(slots.len() / SLOTS);
    let next =
        |_| &mut S::as_mut_simd_c64s(slots.next().expect("a row has every slot")).0[..vectors];
    Modes {
        simd,
        slots: std::array::from_fn(next),
    }
}

/// Replaces the term's modes by m times the next stage's argument.
#[inline(always)]
fn update<'a, S: Simd, const STAGE: usize, const SLOTS: usize>(
    mut modes: Modes<'a, S, SLOTS>,
    vectors: &mut [S::c64s],
    layout: ModeLayout,
    row: usize,
    h: f64,
) where
    Modes<'a, S, SLOTS>: Stages<Vector = S::c64s>,
{
    let simd = modes.simd;
    let mut numbers = [simd.splat_c64s(Complex64::ZERO)];
    for (column, number) in bytemuck::cast_slice_mut::<_, [f64; 2]>(&mut numbers)
        .iter_mut()
        .enumerate()
    {
        *number = [layout.mode(row, column) as f64; 2];
    }
    let ([mut numbers], next) = (numbers, (layout.height * S::C64_LANES) as f64);
    let next = simd.splat_c64s(Complex64::new(next, next));
    for (at, vector) in vectors.iter_mut().enumerate() {
        let argument = if STAGE == PRIME {
            *vector
        } else {
            modes.stage::<STAGE>(at, *vector, h)
        };
        *vector = partwise_product(simd, argument, numbers);
        numbers = simd.add_c64s(numbers, next);
    }
}
