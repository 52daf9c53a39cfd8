//! The modified Bessel functions K₀, x K₁ and Iₙ on vector registers, as functions of y = x²/4.
//!
//! For x ≤ 2 they are power series (DLMF 10.25.2 and 10.31.2). Beyond, eˣ√x Kₙ(x) is a polynomial
//! in 1/x, which interpolates the crate `pxfm` at Chebyshev points.

use std::f64::consts::PI;
use std::sync::LazyLock;

use pulp::Simd;

use super::lanes::{Lanes, exp_of_minus, ln, map, polynomial};

pub const EULER_GAMMA: f64 = 0.577_215_664_901_532_9;

/// For y ≤ 1 the first term left out, of size 1/12!², is below rounding.
const SERIES_TERMS: usize = 12;
/// The fewest that reach 1e-15 for x ≥ 2; this file's test measures it.
const FITTED_TERMS: usize = 22;

/// The series of I₀, 1/n!². It reaches rounding for x ≤ 12.
pub const I0: [f64; 26] = {
    let mut series = [1.0; 26];
    let mut n = 1;
    while n < series.len() {
        series[n] = series[n - 1] / (n * n) as f64;
        n += 1;
    }
    series
};

/// A function that is A(y) ln y + B(y) for x ≤ 2, and e^−x P(4/x − 1) x^{∓1/2} beyond.
pub struct BesselK {
    with_logarithm: [f64; SERIES_TERMS],
    without: [f64; SERIES_TERMS],
    fitted: [f64; FITTED_TERMS],
    /// Whether the power of x is +1/2.
    times_x: bool,
}

/// K₀ = Σ (ψ(n + 1) − ½ ln y) yⁿ/n!²
pub static K0: LazyLock<BesselK> = LazyLock::new(|| {
    let mut with_logarithm = [0.0; SERIES_TERMS];
    let mut without = [0.0; SERIES_TERMS];
    let mut digamma = -EULER_GAMMA;
    for n in 0..SERIES_TERMS {
        with_logarithm[n] = -0.5 * I0[n];
        without[n] = digamma * I0[n];
        digamma += 1.0 / (n + 1) as f64;
    }
    BesselK {
        with_logarithm,
        without,
        fitted: fit(pxfm::f_k0e),
        times_x: false,
    }
});

/// x K₁ = −2y dK₀/dy
pub static X_K1: LazyLock<BesselK> = LazyLock::new(|| BesselK {
    with_logarithm: std::array::from_fn(|n| -2.0 * n as f64 * K0.with_logarithm[n]),
    without: std::array::from_fn(|n| -2.0 * (n as f64 * K0.without[n] + K0.with_logarithm[n])),
    fitted: fit(pxfm::f_k1e),
    times_x: true,
});

/// The polynomial in t = 4/x − 1 that equals √x `scaled(x)` at the Chebyshev points of t.
fn fit(scaled: fn(f64) -> f64) -> [f64; FITTED_TERMS] {
    let points: [f64; FITTED_TERMS] =
        std::array::from_fn(|j| (PI * (j as f64 + 0.5) / FITTED_TERMS as f64).cos());
    let mut coefficients = points.map(|t| {
        let x = 4.0 / (t + 1.0);
        x.sqrt() * scaled(x)
    });
    // Björck and Pereyra's method: divided differences, and then Newton's form multiplied out.
    for order in 1..FITTED_TERMS {
        for j in (order..FITTED_TERMS).rev() {
            let rise = coefficients[j] - coefficients[j - 1];
            coefficients[j] = rise / (points[j] - points[j - order]);
        }
    }
    for order in (0..FITTED_TERMS - 1).rev() {
        for j in order..FITTED_TERMS - 1 {
            coefficients[j] -= points[order] * coefficients[j + 1];
        }
    }
    coefficients
}

impl BesselK {
    /// The function at x = 2√y. At y = 0, where a node meets itself, it gives 0.
    #[inline(always)]
    pub fn at<S: Simd>(&self, y: Lanes<S>) -> Lanes<S> {
        let mut small = 0;
        for &y in y.lanes() {
            small += usize::from(y <= 1.0);
        }
        let mut values = y.splat(0.0);
        if small < Lanes::<S>::LANES {
            values = self.beyond_two(y);
        }
        if small > 0 {
            let series = polynomial(&self.with_logarithm, y);
            let series = series.mul_add(ln(y), polynomial(&self.without, y));
            for lane in 0..Lanes::<S>::LANES {
                let y = y.lanes()[lane];
                let inner = if y > 0.0 { series.lanes()[lane] } else { 0.0 };
                let outer = values.lanes()[lane];
                values.lanes_mut()[lane] = if y <= 1.0 { inner } else { outer };
            }
        }
        values
    }

    #[inline(always)]
    fn beyond_two<S: Simd>(&self, y: Lanes<S>) -> Lanes<S> {
        let x = map(y, f64::sqrt) * 2.0;
        let inverse = y.splat(1.0) / x;
        let fitted = polynomial(&self.fitted, inverse.scale_add(4.0, y.splat(-1.0)));
        let root = map(if self.times_x { x } else { inverse }, f64::sqrt);
        exp_of_minus(x) * root * fitted
    }
}

/// Îₙ = n! (2/x)ⁿ Iₙ(x) = Σ yᵏ n!/(k! (n + k)!), which is 1 at x = 0, for y up to `largest`.
#[inline(always)]
pub fn scaled_i<S: Simd>(n: usize, y: Lanes<S>, largest: f64) -> Lanes<S> {
    let mut term = y.splat(1.0);
    let mut sum = term;
    let mut largest_term = 1.0;
    let mut k = 1;
    while largest_term > f64::EPSILON && largest_term.is_finite() {
        let factor = 1.0 / (k * (n + k)) as f64;
        term = term * (y * factor);
        sum = sum + term;
        largest_term *= largest * factor;
        k += 1;
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bessel_functions_match_correctly_rounded_ones() {
        for step in -3000..400 {
            let x = (0.01 * f64::from(step)).exp();
            let y = Lanes::new(pulp::Scalar::new(), 0.25 * x * x);
            let pairs = [
                (K0.at(y), pxfm::f_k0(x)),
                (X_K1.at(y), x * pxfm::f_k1(x)),
                (scaled_i(0, y, 0.25 * x * x), pxfm::f_i0(x)),
                (scaled_i(1, y, 0.25 * x * x), 2.0 * pxfm::f_i1(x) / x),
            ];
            for (ours, exact) in pairs {
                let error = (ours.lanes()[0] / exact - 1.0).abs();
                assert!(error < 2e-15 * (1.0 + x), "x = {x}: {error:e}");
            }
        }
    }
}
