//! Arithmetic on several vector registers at once, for whichever instruction set `pulp` finds.

use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

/// The most lanes that a `Pack` has on any processor: two registers of AVX-512.
pub const MAX_LANES: usize = 16;

/// `K` registers in flight. Two hide the latency of a fused multiply-add.
#[derive(Clone, Copy)]
pub struct Pack<S: Simd, const K: usize = 2> {
    simd: S,
    registers: [S::f64s; K],
}

macro_rules! lanewise {
    ($pack:ident, |$i:ident| $register:expr) => {{
        let mut result = $pack;
        for $i in 0..K {
            result.registers[$i] = $register;
        }
        result
    }};
}

impl<S: Simd, const K: usize> Pack<S, K> {
    pub const LANES: usize = K * S::F64_LANES;

    #[inline(always)]
    pub fn new(simd: S, value: f64) -> Self {
        Self {
            simd,
            registers: [simd.splat_f64s(value); K],
        }
    }

    /// One lane for each item; the lanes left over repeat the last item.
    #[inline(always)]
    pub fn gather<T>(simd: S, items: &[T], value: impl Fn(&T) -> f64) -> Self {
        let mut pack = Self::new(simd, 0.0);
        for (lane, slot) in pack.lanes_mut().iter_mut().enumerate() {
            *slot = value(&items[lane.min(items.len() - 1)]);
        }
        pack
    }

    #[inline(always)]
    pub fn splat(self, value: f64) -> Self {
        Self::new(self.simd, value)
    }

    #[inline(always)]
    pub fn lanes(&self) -> &[f64] {
        bytemuck::cast_slice(&self.registers)
    }

    #[inline(always)]
    pub fn lanes_mut(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(&mut self.registers)
    }

    /// self · b + c, fused where the processor can.
    #[inline(always)]
    pub fn mul_add(self, b: Self, c: Self) -> Self {
        lanewise!(self, |i| self.simd.mul_add_e_f64s(
            self.registers[i],
            b.registers[i],
            c.registers[i]
        ))
    }

    /// c − self · b
    #[inline(always)]
    pub fn neg_mul_add(self, b: Self, c: Self) -> Self {
        lanewise!(self, |i| self.simd.negate_mul_add_e_f64s(
            self.registers[i],
            b.registers[i],
            c.registers[i]
        ))
    }

    /// self · factor + c
    #[inline(always)]
    pub fn scale_add(self, factor: f64, c: Self) -> Self {
        self.mul_add(self.splat(factor), c)
    }
}

impl<S: Simd> Pack<S, 1> {
    #[inline(always)]
    pub fn from_register(simd: S, register: S::f64s) -> Self {
        Self {
            simd,
            registers: [register],
        }
    }

    #[inline(always)]
    pub fn register(self) -> S::f64s {
        self.registers[0]
    }
}

impl Pack<pulp::Scalar, 1> {
    #[inline(always)]
    pub fn scalar(value: f64) -> Self {
        Self::new(pulp::Scalar::new(), value)
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd, const K: usize> $trait for Pack<S, K> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                lanewise!(self, |i| self
                    .simd
                    .$instruction(self.registers[i], other.registers[i]))
            }
        }
    };
}
operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

impl<S: Simd, const K: usize> Mul<f64> for Pack<S, K> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self * self.splat(factor)
    }
}

/// Runs `work` with the best instructions of this processor.
pub fn dispatch<Work: pulp::WithSimd>(work: Work) -> Work::Output {
    pulp::Arch::new().dispatch(work)
}

/// The name of the instruction set that `dispatch` uses.
#[pulp::with_simd(instruction_set = pulp::Arch::new())]
pub fn instruction_set_of<S: Simd>(_: S) -> &'static str {
    match S::F64_LANES {
        8 => "AVX-512",
        4 => "AVX2",
        2 if cfg!(target_arch = "aarch64") => "NEON",
        _ => "portable",
    }
}
