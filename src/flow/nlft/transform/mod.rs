//! The SU(2) nonlinear Fourier transform of a real sequence Q, and its inverse by layer peeling.
//!
//! ```text
//! ∏ₙ [[1, Qₙzⁿ], [−Qₙz⁻ⁿ, 1]] = [[Ā, B], [−B̄, A]]
//! ```
//!
//! A and B are real polynomials, and the bar is z → 1/z. The factors are not divided by
//! √(1 + Qₙ²), since only B/A and the zeros of A matter; so A(0) = 1.
//!
//! Both directions halve the sequence down to short leaves, in O(N log² N). The halves depend on
//! N alone, so the bits do not depend on the number of threads. A and B travel as one complex
//! polynomial C = A + iB/ε, held by its values on the unit circle; ε is the size of B, so that a
//! small B keeps its digits beside A.

mod leaf;
mod packed;
pub mod plans;
mod tree;

use num_complex::Complex64;

use plans::transform_size;

/// The coefficients of A and B, from the constant term up.
pub struct Polynomials {
    pub a: Vec<f64>,
    pub b: Vec<f64>,
}

/// A and B of the sequence Q.
pub fn scatter(sequence: &[f64]) -> Polynomials {
    let size = transform_size(sequence.len());
    let scale = balancing_scale(norm(sequence));
    let mut scaled: Vec<f64> = sequence.iter().map(|q| q / scale).collect();
    scaled.resize(size, 0.0);
    let packed = tree::multiply(&scaled, scale * scale);
    let kept = &packed[..sequence.len()];
    Polynomials {
        a: kept.iter().map(|c| c.re).collect(),
        b: kept.iter().map(|c| c.im * scale).collect(),
    }
}

/// The first `b.len()` terms of the sequence whose transform has the ratio B/A. They depend on no
/// later coefficient. Zeros pad `a`, so `a = [1]` peels the power series of the ratio itself.
pub fn peel(a: &[f64], b: &[f64]) -> Vec<f64> {
    let count = b.len();
    let a = &a[..a.len().min(count)];
    let scale = balancing_scale(norm(b) / norm(a));
    let size = transform_size(count);
    let mut packed = vec![Complex64::ZERO; size];
    packed.iter_mut().zip(a).for_each(|(c, a)| c.re = *a);
    packed.iter_mut().zip(b).for_each(|(c, b)| c.im = b / scale);
    let mut sequence = vec![0.0; count];
    tree::peel(&packed, &mut sequence, scale * scale);
    sequence.iter_mut().for_each(|q| *q *= scale);
    sequence
}

fn norm(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum::<f64>().sqrt()
}

/// ε: a power of two near `size`, and at most 1. The least keeps ε² a normal number.
fn balancing_scale(size: f64) -> f64 {
    size.log2().round().clamp(-500.0, 0.0).exp2()
}
