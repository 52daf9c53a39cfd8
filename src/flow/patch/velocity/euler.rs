//! Euler's velocity, for ω = 1: conj(u) = (1/4π) ∮ conj(z − z′)/(z − z′) dz′.
//!
//! The integrand is smooth, with the value conj(z_α) at z′ = z, so the trapezoid rule needs no
//! correction.

use std::f64::consts::PI;

use num_complex::Complex64;
use pulp::Simd;

use super::lanes::ComplexLanes;
use super::sources::Sources;
use super::treecode::{GreensFunction, Moments, Treecode};
use crate::flow::patch::tree::Tree;

struct Euler;

pub fn velocity(
    z: &[Complex64],
    slope: &[Complex64],
    error: f64,
    parallel: bool,
) -> Vec<Complex64> {
    let code = Treecode {
        kernel: &Euler,
        sources: &Sources::new(z, slope),
        tree: &Tree::new(z),
        error,
        parallel,
    };
    let mut velocity = code.sums(|_| true);
    for (sum, slope) in velocity.iter_mut().zip(slope) {
        *sum = (sum.conj() + slope) * (0.25 / PI);
    }
    velocity
}

/// With w and ζ the target and a source, from the centre of a cell of radius a,
///
/// Σ z_α conj(w − ζ)/(w − ζ) = (1/w) Σₙ (conj(w) Aₙ − Bₙ)(a/w)ⁿ,
///
/// where Aₙ = Σ z_α (ζ/a)ⁿ and Bₙ = Σ z_α conj(ζ) (ζ/a)ⁿ.
impl GreensFunction for Euler {
    fn range(&self) -> f64 {
        f64::INFINITY
    }

    #[inline(always)]
    fn add_source<S: Simd>(
        &self,
        apart: ComplexLanes<S>,
        slope: ComplexLanes<S>,
        sum: ComplexLanes<S>,
    ) -> ComplexLanes<S> {
        let x = apart.re;
        let y = apart.im;
        // The least number makes 0/0 into 0, and changes no other quotient.
        let square = x.mul_add(x, y.mul_add(y, x.splat(f64::MIN_POSITIVE)));
        let inverse = x.splat(1.0) / square;
        let phase = ComplexLanes {
            re: y.neg_mul_add(y, x * x) * inverse,
            im: (x * y) * (inverse * -2.0),
        };
        phase.mul_add(slope, sum)
    }

    #[inline(always)]
    fn add_moments<S: Simd>(
        &self,
        apart: ComplexLanes<S>,
        slope: ComplexLanes<S>,
        radius: f64,
        moments: &mut [[ComplexLanes<S>; 2]],
    ) {
        let ratio = apart.scaled(apart.re.splat(1.0 / radius));
        let conjugate = apart.conj();
        let mut term = slope;
        for [a, b] in moments {
            *a = *a + term;
            *b = term.mul_add(conjugate, *b);
            term = term.times(ratio);
        }
    }

    #[inline(always)]
    fn expansion<S: Simd>(
        &self,
        simd: S,
        apart: ComplexLanes<S>,
        radius: f64,
        moments: &[Moments],
    ) -> ComplexLanes<S> {
        let inverse = apart.conj().scaled(apart.re.splat(1.0) / apart.norm_sqr());
        let ratio = inverse.scaled(apart.re.splat(radius));
        let mut series_a = ComplexLanes::splat(simd, Complex64::ZERO);
        let mut series_b = series_a;
        for &[a, b] in moments.iter().rev() {
            series_a = series_a.mul_add(ratio, ComplexLanes::splat(simd, a));
            series_b = series_b.mul_add(ratio, ComplexLanes::splat(simd, b));
        }
        let minus_b = series_b.scaled(apart.re.splat(-1.0));
        series_a.mul_add(apart.conj(), minus_b).times(inverse)
    }
}
