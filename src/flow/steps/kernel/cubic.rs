//! The nonlinear term −k³/2, as one pass over the columns of the table of modes.
//!
//! The pass vectorises across columns, so it needs no shuffles. Two real columns a and b ride in
//! one complex transform, as a + ib.

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};

use super::column::ColumnCube;
use super::lanes::{ComplexRegister, TO_GRID, TO_MODES, separate_parts};
use super::layout::{BLOCK, ModeLayout};
use super::sharing::share_out;
use crate::flow::fourier::Aligned;
use crate::numeric::simd::{Pack, dispatch};

pub struct Cubic {
    layout: ModeLayout,
    /// i·e^{2πi m(r, 0) c/N} in the order of use, as vectors of real and of imaginary parts.
    twiddles: Aligned,
    cube: ColumnCube,
}

impl Cubic {
    /// With y the sum of i·m·θ̂ over the modes, k = (2π/L)(y + turning/2π).
    pub fn new(layout: ModeLayout, length: f64, turning: f64) -> Self {
        // Separating two real columns from one complex transform doubles them.
        let separation = if layout.height == 1 { 1.0 } else { 0.5 };
        let scale = -0.5 * separation * (TAU / length).powi(3) / layout.n() as f64;
        Self {
            layout,
            twiddles: twiddles(layout),
            cube: ColumnCube::new(layout.height, turning / TAU, scale),
        }
    }

    /// Takes rows that hold the inverse transforms of m·θ̂ to rows whose transforms are the term's
    /// modes. The columns are cut into `shares` parts for the threads.
    pub fn apply(&self, work: &mut [Complex64], shares: usize) {
        let rows = self.layout.rows();
        let padded = self.layout.padded();
        let share = padded.div_ceil(shares).next_multiple_of(BLOCK);
        let empty_part = |twiddles| ColumnShare {
            cubic: self,
            twiddles,
            rows: Vec::with_capacity(rows),
        };
        let mut parts: Vec<ColumnShare> =
            self.twiddles.chunks(share * rows).map(empty_part).collect();
        for row in work.chunks_mut(self.layout.stride()) {
            for (part, piece) in parts.iter_mut().zip(row[..padded].chunks_mut(share)) {
                part.rows.push(piece);
            }
        }
        share_out(parts.into_iter(), shares, dispatch);
    }
}

/// A block is two vectors' worth of columns in one row. A column's blocks follow each other.
#[pulp::with_simd(twiddles = Arch::new())]
#[inline(always)]
fn twiddles_with<S: Simd>(simd: S, layout: ModeLayout) -> Aligned {
    let block_len = 2 * S::F64_LANES;
    let mut twiddles = Aligned::zeros(layout.rows() * layout.padded());
    for (index, block) in twiddles.chunks_mut(block_len).enumerate() {
        let row = index % layout.rows();
        let first_column = index / layout.rows() * block_len;
        for (column, twiddle) in (first_column..layout.width).zip(block.iter_mut()) {
            *twiddle = Complex64::I * layout.phase(layout.mode(row, 0) * column as i64);
        }
        for vector in block.chunks_mut(S::F64_LANES) {
            separate_parts(simd, vector);
        }
    }
    twiddles
}

/// One share of the columns.
struct ColumnShare<'a> {
    cubic: &'a Cubic,
    twiddles: &'a [Complex64],
    rows: Vec<&'a mut [Complex64]>,
}

impl WithSimd for ColumnShare<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let block_len = 2 * S::F64_LANES;
        let zero = Pack::new(simd, 0.0);
        let mut column = vec![ComplexRegister::new(zero, zero); self.cubic.layout.height];
        let blocks = self.twiddles.chunks_exact(block_len * self.rows.len());
        for (block, twiddles) in blocks.enumerate() {
            let columns = block_len * block..block_len * (block + 1);
            self.gather(simd, columns.clone(), twiddles, &mut column);
            self.cubic.cube.apply(&mut column);
            self.scatter(simd, columns, twiddles, &column);
        }
    }
}

impl ColumnShare<'_> {
    /// Fills `column` with a + ib, where a is the first half of `columns` and b the second. The
    /// rows that are not kept are the conjugates of those that are.
    #[inline(always)]
    fn gather<S: Simd>(
        &self,
        simd: S,
        columns: Range<usize>,
        twiddles: &[Complex64],
        column: &mut [ComplexRegister<S>],
    ) {
        let layout = self.cubic.layout;
        let lanes = S::F64_LANES;
        let rows = self.rows.iter().zip(twiddles.chunks_exact(2 * lanes));
        for (r, (row, twiddles)) in rows.enumerate() {
            let (a, b) = row[columns.clone()].split_at(lanes);
            let [a_twiddle, b_twiddle] = load_twiddles(simd, twiddles);
            let a = ComplexRegister::load(simd, a).turned::<TO_GRID>(a_twiddle);
            let b = ComplexRegister::load(simd, b).turned::<TO_GRID>(b_twiddle);
            if layout.is_self_conjugate(r) {
                column[r] = ComplexRegister::new(a.re, b.re);
            } else {
                column[r] = a.plus_i(b);
                // ā + i b̄
                column[layout.height - r] = ComplexRegister::new(a.re + b.im, b.re - a.im);
            }
        }
    }

    /// Parts a + ib into a and b again, and puts them back in the rows.
    #[inline(always)]
    fn scatter<S: Simd>(
        &mut self,
        simd: S,
        columns: Range<usize>,
        twiddles: &[Complex64],
        column: &[ComplexRegister<S>],
    ) {
        let height = self.cubic.layout.height;
        let lanes = S::F64_LANES;
        let zero = Pack::new(simd, 0.0);
        let rows = self.rows.iter_mut().zip(twiddles.chunks_exact(2 * lanes));
        for (r, (row, twiddles)) in rows.enumerate() {
            let z = column[r];
            // The height is a power of two, so this is row −r.
            let mirror = column[(height - r) & (height - 1)];
            // Each is taken times i, which cancels the i in the twiddles.
            let [a, b] = if height == 1 {
                [
                    ComplexRegister::new(zero, z.re),
                    ComplexRegister::new(zero, z.im),
                ]
            } else {
                [
                    ComplexRegister::new(mirror.im - z.im, z.re + mirror.re),
                    ComplexRegister::new(z.re - mirror.re, z.im + mirror.im),
                ]
            };
            let [a_twiddle, b_twiddle] = load_twiddles(simd, twiddles);
            let (a_place, b_place) = row[columns.clone()].split_at_mut(lanes);
            a.turned::<TO_MODES>(a_twiddle).store(simd, a_place);
            b.turned::<TO_MODES>(b_twiddle).store(simd, b_place);
        }
    }
}

/// The two vectors of one block.
#[inline(always)]
fn load_twiddles<S: Simd>(simd: S, block: &[Complex64]) -> [ComplexRegister<S>; 2] {
    let (first, second) = block.split_at(S::F64_LANES);
    [
        ComplexRegister::load_separated(simd, first),
        ComplexRegister::load_separated(simd, second),
    ]
}
