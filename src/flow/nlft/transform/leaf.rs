//! The transform and its inverse one node at a time, in O(N²), for short sequences.
//!
//! Q and B are scaled by 1/ε, and `coupling` is ε².

use num_complex::Complex64;
use pulp::{Simd, WithSimd};

/// The loops run over whole vector registers, and no processor's holds more numbers than this.
const MOST_LANES: usize = 8;

/// (a, b) → (a + pb, b + qa) for the first `count` pairs, and a few more to fill a register.
#[inline(always)]
fn mix<S: Simd>(simd: S, a: &mut [f64], b: &mut [f64], count: usize, [p, q]: [f64; 2]) {
    let filled = count.next_multiple_of(S::F64_LANES);
    let a = S::as_mut_simd_f64s(&mut a[..filled]).0;
    let b = S::as_mut_simd_f64s(&mut b[..filled]).0;
    let p = simd.splat_f64s(p);
    let q = simd.splat_f64s(q);
    for (a, b) in a.iter_mut().zip(b) {
        let old_a = *a;
        *a = simd.mul_add_e_f64s(p, *b, old_a);
        *b = simd.mul_add_e_f64s(q, old_a, *b);
    }
}

struct Multiply<'a> {
    sequence: &'a [f64],
    coupling: f64,
}

impl WithSimd for Multiply<'_> {
    type Output = Vec<Complex64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<Complex64> {
        let count = self.sequence.len();
        let mut storage = vec![0.0; 2 * (count + MOST_LANES)];
        let (a, b) = storage.split_at_mut(count + MOST_LANES);
        a[0] = 1.0;
        // B starts one place earlier for each node, which multiplies it by z.
        for (node, &q) in self.sequence.iter().enumerate().rev() {
            let factors = [-self.coupling * q, q];
            mix(simd, a, &mut b[node..], count - node, factors);
        }
        let pack = |n: usize| Complex64::new(a[n], b[n]);
        (0..count).map(pack).collect()
    }
}

/// The packed coefficients of the product. A node put before a block gives A − QzB and QA + zB.
pub fn multiply(sequence: &[f64], coupling: f64) -> Vec<Complex64> {
    pulp::Arch::new().dispatch(Multiply { sequence, coupling })
}

struct Peel<'a> {
    packed: &'a [Complex64],
    sequence: &'a mut [f64],
    coupling: f64,
}

impl WithSimd for Peel<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let count = self.sequence.len();
        let mut storage = vec![0.0; 2 * (count + MOST_LANES)];
        let (a, b) = storage.split_at_mut(count + MOST_LANES);
        for (n, coefficient) in self.packed[..count].iter().enumerate() {
            a[n] = coefficient.re;
            b[n] = coefficient.im;
        }
        // B starts one place later for each node, which divides it by z.
        for (node, q) in self.sequence.iter_mut().enumerate() {
            *q = b[node] / a[0];
            let factors = [self.coupling * *q, -*q];
            mix(simd, a, &mut b[node..], count - node, factors);
        }
    }
}

/// Fills `sequence` from the packed coefficients. Each node is Q = B(0)/A(0), and leaves A + QB
/// and (B − QA)/z.
pub fn peel(packed: &[Complex64], sequence: &mut [f64], coupling: f64) {
    pulp::Arch::new().dispatch(Peel {
        packed,
        sequence,
        coupling,
    });
}
