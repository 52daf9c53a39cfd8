//! Fourth-order exponential steppers for v′ = iωv + f(v), one mode at a time. They know no physics.

use num_complex::Complex64;
use pulp::Simd;
use serde::{Deserialize, Serialize};

/// A time stepper. Both treat the dispersion exactly.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Stepper {
    /// Exponential time differencing (Cox and Matthews, 2002).
    Etdrk4,
    /// RK4 with an integrating factor, as in de la Hoz's paper.
    Ifrk4,
}

/// What a mode keeps, slot by slot. Slot 1 is the running sum of the stages.
pub mod slot {
    pub const VALUE: usize = 0;
    /// e^{iωh/2}
    pub const HALF_TURN: usize = 2;
    /// (h/2) φ₁(iωh/2)
    pub const HALF_GAIN: usize = 3;
    /// The weights of the first stage, the two middle ones and the last.
    pub const FIRST: usize = 4;
    pub const MIDDLE: usize = 5;
    pub const LAST: usize = 6;
    /// What stage 0 works out for stage 2.
    pub const CARRY: usize = 7;
}

pub const IFRK4_SLOTS: usize = slot::HALF_TURN + 1;
pub const ETDRK4_SLOTS: usize = slot::CARRY + 1;

/// Up to this |z|, φ₃ comes from its series. Its 13 terms leave 0.5¹³·3!/16! = 4e-17.
const SERIES_RADIUS: f64 = 0.5;

/// The series is (1 + z/4 (1 + z/5 (1 + …)))/3!, and these are its ratios.
const SERIES_RATIOS: [f64; 12] = seq_macro::seq!(K in 4..16 { [#(1.0 / K as f64,)*] });

impl Stepper {
    pub(crate) const ALL: [Self; 2] = [Self::Etdrk4, Self::Ifrk4];

    /// Its name in a sweep and in a result.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Etdrk4 => "etdrk4",
            Self::Ifrk4 => "ifrk4",
        }
    }

    pub(super) fn slots(self) -> usize {
        match self {
            Self::Etdrk4 => ETDRK4_SLOTS,
            Self::Ifrk4 => IFRK4_SLOTS,
        }
    }

    /// Hands each coefficient of a step `h` at frequency `omega` to `keep`, with its slot.
    #[inline]
    pub(super) fn coefficients(self, omega: f64, h: f64, mut keep: impl FnMut(usize, Complex64)) {
        let y = omega * h;
        let half_turn = Complex64::cis(0.5 * y);
        keep(slot::HALF_TURN, half_turn);
        if self == Self::Ifrk4 {
            return;
        }
        let [half_phi1, ..] = phi(0.5 * y, half_turn);
        let [phi1, phi2, phi3] = phi(y, half_turn * half_turn);
        keep(slot::HALF_GAIN, 0.5 * h * half_phi1);
        keep(slot::FIRST, h * (phi1 - 3.0 * phi2 + 4.0 * phi3));
        keep(slot::MIDDLE, h * (2.0 * phi2 - 4.0 * phi3));
        keep(slot::LAST, h * (4.0 * phi3 - phi2));
    }
}

/// φ₁, φ₂, φ₃ at z = iy, where φₖ₊₁ = (φₖ − 1/k!)/z. Near 0 that cancels, so φ₃'s series is used.
#[inline]
fn phi(y: f64, exponential: Complex64) -> [Complex64; 3] {
    let times_i = |v: Complex64, factor: f64| Complex64::new(-v.im * factor, v.re * factor);
    if y.abs() > SERIES_RADIUS {
        let phi1 = times_i(exponential - 1.0, -1.0 / y);
        let phi2 = times_i(phi1 - 1.0, -1.0 / y);
        return [phi1, phi2, times_i(phi2 - 0.5, -1.0 / y)];
    }
    let nest = |sum, ratio: &f64| times_i(sum, y * ratio) + 1.0;
    let phi3 = SERIES_RATIOS.iter().rev().fold(Complex64::ONE, nest) / 6.0;
    let phi2 = times_i(phi3, y) + 0.5;
    [times_i(phi2, y) + 1.0, phi2, phi3]
}

/// One vector of modes: `slots[k][at]` is its slot k.
pub struct Modes<'a, S: Simd, const SLOTS: usize> {
    pub simd: S,
    pub slots: [&'a mut [S::c64s]; SLOTS],
}

/// Stage 0 to 3 of a scheme: takes f at the stage's argument and returns the next argument.
pub trait Stages {
    type Vector;

    fn stage<const STAGE: usize>(&mut self, at: usize, f: Self::Vector, h: f64) -> Self::Vector;
}

/// base + factor · f
#[inline(always)]
fn plus<S: Simd>(simd: S, base: S::c64s, factor: f64, f: S::c64s) -> S::c64s {
    let mut sum = [base];
    let term = [f];
    let registers = bytemuck::cast_slice_mut(&mut sum).iter_mut();
    for (sum, term) in registers.zip(bytemuck::cast_slice(&term)) {
        *sum = simd.mul_add_e_f64s(simd.splat_f64s(factor), *term, *sum);
    }
    sum[0]
}

/// Real parts times real parts, and imaginary times imaginary.
#[inline(always)]
pub fn partwise_product<S: Simd>(simd: S, a: S::c64s, b: S::c64s) -> S::c64s {
    let mut product = [a];
    let factor = [b];
    let registers = bytemuck::cast_slice_mut(&mut product).iter_mut();
    for (product, factor) in registers.zip(bytemuck::cast_slice(&factor)) {
        *product = simd.mul_f64s(*product, *factor);
    }
    product[0]
}

/// IF-RK4. From the first stage on, `VALUE` holds e^{iωh/2} v.
impl<S: Simd> Stages for Modes<'_, S, IFRK4_SLOTS> {
    type Vector = S::c64s;

    #[inline(always)]
    fn stage<const STAGE: usize>(&mut self, at: usize, f: S::c64s, h: f64) -> S::c64s {
        let simd = self.simd;
        let [value, sum, turn] = &mut self.slots;
        match STAGE {
            0 => {
                let v = simd.mul_e_c64s(turn[at], value[at]);
                let f = simd.mul_e_c64s(turn[at], f);
                value[at] = v;
                sum[at] = plus(simd, v, h / 6.0, f);
                plus(simd, v, h / 2.0, f)
            }
            1 => {
                sum[at] = plus(simd, sum[at], h / 3.0, f);
                plus(simd, value[at], h / 2.0, f)
            }
            2 => {
                sum[at] = plus(simd, sum[at], h / 3.0, f);
                simd.mul_e_c64s(turn[at], plus(simd, value[at], h, f))
            }
            _ => {
                value[at] = plus(simd, simd.mul_e_c64s(turn[at], sum[at]), h / 6.0, f);
                value[at]
            }
        }
    }
}

/// ETDRK4. With E = e^{iωh/2} and Q = `HALF_GAIN`: a = Ev + Qf(v), b = Ev + Qf(a), c = Ea + Q(2f(b) − f(v)).
impl<S: Simd> Stages for Modes<'_, S, ETDRK4_SLOTS> {
    type Vector = S::c64s;

    #[inline(always)]
    fn stage<const STAGE: usize>(&mut self, at: usize, f: S::c64s, _: f64) -> S::c64s {
        let simd = self.simd;
        let [value, sum, turn, gain, first, middle, last, carry] = &mut self.slots;
        match STAGE {
            0 => {
                let v = simd.mul_e_c64s(turn[at], value[at]);
                let push = simd.mul_e_c64s(gain[at], f);
                let a = simd.add_c64s(v, push);
                value[at] = v;
                carry[at] = simd.sub_c64s(simd.mul_e_c64s(turn[at], a), push);
                sum[at] = simd.mul_add_e_c64s(first[at], f, simd.mul_e_c64s(turn[at], v));
                a
            }
            1 => {
                sum[at] = simd.mul_add_e_c64s(middle[at], f, sum[at]);
                simd.mul_add_e_c64s(gain[at], f, value[at])
            }
            2 => {
                sum[at] = simd.mul_add_e_c64s(middle[at], f, sum[at]);
                simd.mul_add_e_c64s(gain[at], simd.add_c64s(f, f), carry[at])
            }
            _ => {
                value[at] = simd.mul_add_e_c64s(last[at], f, sum[at]);
                value[at]
            }
        }
    }
}
