//! The transform and its inverse one node at a time, in O(N²), for short sequences.
//!
//! Q and B are scaled by 1/ε, and `coupling` is ε².

use num_complex::Complex64;

use super::packed::vectorised;

/// The loops run over whole groups of this many numbers, which fill any vector register.
const LANES: usize = 8;

/// (a, b) → (a + pb, b + qa) for the first `count` pairs, and a few more to fill the last group.
#[inline(always)]
fn mix(a: &mut [f64], b: &mut [f64], count: usize, p: f64, q: f64) {
    let groups = count.div_ceil(LANES);
    let a = &mut a.as_chunks_mut::<LANES>().0[..groups];
    let b = &mut b.as_chunks_mut::<LANES>().0[..groups];
    for (a, b) in a.iter_mut().zip(b) {
        let old_a = *a;
        let old_b = *b;
        *a = std::array::from_fn(|lane| old_a[lane] + p * old_b[lane]);
        *b = std::array::from_fn(|lane| old_b[lane] + q * old_a[lane]);
    }
}

/// The packed coefficients of the product. A node put before a block gives A − QzB and QA + zB.
pub fn multiply(sequence: &[f64], coupling: f64) -> Vec<Complex64> {
    let count = sequence.len();
    let mut a = vec![0.0; count + LANES];
    let mut b = vec![0.0; count + LANES];
    a[0] = 1.0;
    vectorised(
        #[inline(always)]
        || {
            // B starts one place earlier for each node, which multiplies it by z.
            for (node, &q) in sequence.iter().enumerate().rev() {
                mix(&mut a, &mut b[node..], count - node, -coupling * q, q);
            }
        },
    );
    let pack = |(&a, &b)| Complex64::new(a, b);
    a[..count].iter().zip(&b).map(pack).collect()
}

/// Fills `sequence` from the packed coefficients. Each node is Q = B(0)/A(0), and leaves A + QB
/// and (B − QA)/z.
pub fn peel(packed: &[Complex64], sequence: &mut [f64], coupling: f64) {
    let count = sequence.len();
    let mut a = vec![0.0; count + LANES];
    let mut b = vec![0.0; count + LANES];
    for (n, coefficient) in packed[..count].iter().enumerate() {
        a[n] = coefficient.re;
        b[n] = coefficient.im;
    }
    vectorised(
        #[inline(always)]
        || {
            // B starts one place later for each node, which divides it by z.
            for (node, q) in sequence.iter_mut().enumerate() {
                *q = b[node] / a[0];
                mix(&mut a, &mut b[node..], count - node, coupling * *q, -*q);
            }
        },
    );
}
