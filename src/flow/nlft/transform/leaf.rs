//! The transform and its inverse one node at a time, in O(N²), for short sequences.
//!
//! The packed B is scaled by 1/ε, and `scale` is ε.

use num_complex::Complex64;
use pulp::{Arch, Simd};

/// The loops run over whole vector registers, and no processor's holds more numbers than this.
const MOST_LANES: usize = 8;

/// Two arrays of zeros, with room for `count` numbers and two more registers. Each starts on a
/// cache line, since a store that straddles two takes twice as long.
#[inline(always)]
fn aligned_pair(storage: &mut Vec<f64>, count: usize) -> (&mut [f64], &mut [f64]) {
    let length = count.next_multiple_of(MOST_LANES) + 2 * MOST_LANES;
    storage.resize(2 * length + MOST_LANES, 0.0);
    let skipped = storage.as_ptr().align_offset(MOST_LANES * size_of::<f64>());
    storage[skipped.min(MOST_LANES)..].split_at_mut(length)
}

/// (a, b) → (a + pb, b + qa) for the register of pairs that starts at `at`. The old b is read from
/// `from`, which shifts it.
#[inline(always)]
fn mix<S: Simd>(
    simd: S,
    a: &mut [f64],
    b: &mut [f64],
    [from, at]: [usize; 2],
    [p, q]: [S::f64s; 2],
) {
    let old_b = S::as_simd_f64s(&b[from..from + S::F64_LANES]).0[0];
    let a = &mut S::as_mut_simd_f64s(&mut a[at..at + S::F64_LANES]).0[0];
    let b = &mut S::as_mut_simd_f64s(&mut b[at..at + S::F64_LANES]).0[0];
    *b = simd.mul_add_e_f64s(q, *a, old_b);
    *a = simd.mul_add_e_f64s(p, old_b, *a);
}

/// Fills `packed` with the coefficients of the product. A node put before a block gives A − QzB and QA + zB.
#[pulp::with_simd(multiply = Arch::new())]
#[inline(always)]
pub fn multiply_with<S: Simd>(simd: S, sequence: &[f64], scale: f64, packed: &mut [Complex64]) {
    let count = packed.len();
    let mut storage = Vec::new();
    let (a, b) = aligned_pair(&mut storage, count);
    // A register of zeros comes first, so that B can be read one place earlier: that is zB.
    a[MOST_LANES] = 1.0;
    for (degree, &q) in sequence.iter().rev().enumerate() {
        let factors = [simd.splat_f64s(-scale * q), simd.splat_f64s(q / scale)];
        for register in (0..degree / S::F64_LANES + 1).rev() {
            let at = MOST_LANES + register * S::F64_LANES;
            mix(simd, a, b, [at - 1, at], factors);
        }
    }
    for (slot, (a, b)) in packed.iter_mut().zip(a.iter().zip(&*b).skip(MOST_LANES)) {
        *slot = Complex64::new(*a, *b);
    }
}

/// Fills `sequence` from the packed coefficients. Each node is Q = B(0)/A(0), and leaves A + QB
/// and (B − QA)/z.
#[pulp::with_simd(peel = Arch::new())]
#[inline(always)]
pub fn peel_with<S: Simd>(simd: S, packed: &[Complex64], sequence: &mut [f64], scale: f64) {
    let count = sequence.len();
    let mut storage = Vec::new();
    let (a, b) = aligned_pair(&mut storage, count);
    // B is always read one place later, which divides it by z.
    for (n, coefficient) in packed[..count].iter().enumerate() {
        a[n] = coefficient.re;
        b[n + 1] = coefficient.im;
    }
    for (node, q) in sequence.iter_mut().enumerate() {
        let scaled = b[1] / a[0];
        *q = scale * scaled;
        let factors = [simd.splat_f64s(scale * *q), simd.splat_f64s(-scaled)];
        for register in 0..(count - node).div_ceil(S::F64_LANES) {
            let at = register * S::F64_LANES;
            mix(simd, a, b, [at + 1, at], factors);
        }
    }
}
