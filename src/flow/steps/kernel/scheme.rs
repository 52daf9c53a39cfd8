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

/// What a mode keeps. Slot 1 is the running sum of the stages. IF-RK4 needs only the first three.
pub mod slot {
    pub const VALUE: usize = 0;
    /// e^{iωh/2}, the first of the coefficients.
    pub const HALF_TURN: usize = 2;
    pub const HALF_GAIN: usize = 3;
    pub const FIRST: usize = 4;
    pub const MIDDLE: usize = 5;
    pub const LAST: usize = 6;
    pub const CARRY: usize = 7;
}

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
            Self::Etdrk4 => slot::CARRY + 1,
            Self::Ifrk4 => slot::HALF_TURN + 1,
        }
    }

    /// Hands each coefficient of a step `h` at frequency `omega` to `keep`, with its slot.
    #[inline]
    pub(super) fn coefficients(self, omega: f64, h: f64, mut keep: impl FnMut(usize, Complex64)) {
        let y = omega * h;
        if self == Self::Ifrk4 {
            return keep(slot::HALF_TURN, Complex64::cis(0.5 * y));
        }
        let half_turn = Complex64::cis(0.5 * y);
        let ([half, ..], [phi1, phi2, phi3]) =
            (phi(0.5 * y, half_turn), phi(y, half_turn * half_turn));
        keep(slot::HALF_TURN, half_turn);
        keep(slot::HALF_GAIN, 0.5 * h * half);
        keep(slot::FIRST, h * (phi1 - 3.0 * phi2 + 4.0 * phi3));
        keep(slot::MIDDLE, h * (2.0 * phi2 - 4.0 * phi3));
        keep(slot::LAST, h * (4.0 * phi3 - phi2));
    }
}

/// φ₁, φ₂, φ₃ at z = iy, where φₖ₊₁ = (φₖ − 1/k!)/z. Near 0 that cancels, so φ₃'s series is used.
#[inline]
fn phi(y: f64, exponential: Complex64) -> [Complex64; 3] {
    let times_i = |v: Complex64, factor: f64| Complex64::new(-v.im * factor, v.re * factor);
    if y.abs() > 0.5 {
        let phi1 = times_i(exponential - 1.0, -1.0 / y);
        let phi2 = times_i(phi1 - 1.0, -1.0 / y);
        return [phi1, phi2, times_i(phi2 - 0.5, -1.0 / y)];
    }
    const RECIPROCALS: [f64; 12] = seq_macro::seq!(K in 4..16 { [#(1.0 / K as f64,)*] });
    let phi3 = RECIPROCALS
        .iter()
        .rev()
        .fold(Complex64::ONE, |sum, r| times_i(sum, y * r) + 1.0)
        / 6.0;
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
    fn stage<const STAGE: usize>(&mut self, at: usize, f: Self::Vector, h: f64) -> Self::Vector;
    type Vector;
}

/// base + factor · f
#[inline(always)]
fn plus<S: Simd>(simd: S, base: S::c64s, factor: f64, f: S::c64s) -> S::c64s {
    let (mut sum, f) = ([base], [f]);
    for (sum, f) in bytemuck::cast_slice_mut(&mut sum)
        .iter_mut()
        .zip(bytemuck::cast_slice(&f))
    {
        *sum = simd.mul_add_e_f64s(simd.splat_f64s(factor), *f, *sum);
    }
    sum[0]
}

/// Real parts times real parts, and imaginary times imaginary.
#[inline(always)]
pub fn partwise_product<S: Simd>(simd: S, a: S::c64s, b: S::c64s) -> S::c64s {
    let (mut product, b) = ([a], [b]);
    for (a, b) in bytemuck::cast_slice_mut(&mut product)
        .iter_mut()
        .zip(bytemuck::cast_slice(&b))
    {
        *a = simd.mul_f64s(*a, *b);
    }
    product[0]
}

/// IF-RK4. From the first stage on, `VALUE` holds e^{iωh/2} v.
impl<S: Simd> Stages for Modes<'_, S, 3> {
    type Vector = S::c64s;

    #[inline(always)]
    fn stage<const STAGE: usize>(&mut self, at: usize, f: S::c64s, h: f64) -> S::c64s {
        let (simd, [value, sum, turn]) = (self.simd, &mut self.slots);
        match STAGE {
            0 => {
                let (v, f) = (
                    simd.mul_e_c64s(turn[at], value[at]),
                    simd.mul_e_c64s(turn[at], f),
                );
                (value[at], sum[at]) = (v, plus(simd, v, h / 6.0, f));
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
impl<S: Simd> Stages for Modes<'_, S, 8> {
    type Vector = S::c64s;

    #[inline(always)]
    fn stage<const STAGE: usize>(&mut self, at: usize, f: S::c64s, _: f64) -> S::c64s {
        let (simd, [value, sum, turn, gain, first, middle, last, carry]) =
            (self.simd, &mut self.slots);
        match STAGE {
            0 => {
                let (v, push) = (
                    simd.mul_e_c64s(turn[at], value[at]),
                    simd.mul_e_c64s(gain[at], f),
                );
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
