//! Plain Fourier transforms for set-up and diagnostics, and the sizes that transform fastest.
//!
//! Throughout, f(s) = Σ cₘ e^{iξs} with ξ = 2πm/L, so a forward transform divides by its length.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::f64::consts::TAU;

use num_complex::Complex64;
use realfft::RealFftPlanner;
use rustfft::FftPlanner;

/// A fast size is one of these times a power of two. They have no prime factor above 5, and lie
/// about 15% apart.
const FAST_BASES: [usize; 5] = [16, 18, 20, 24, 27];

/// Every fast size is a multiple of this, so that the stepper's vectors are full.
const SIZE_MULTIPLE: usize = 16;

/// Keeps an absurd request from overflowing, so that it can be refused by its size.
const LARGEST_FACTOR: f64 = 1e15;

struct Planners {
    real: RealFftPlanner<f64>,
    complex: FftPlanner<f64>,
}

thread_local! {
    static PLANS: RefCell<BTreeMap<usize, Planners>> = const { RefCell::new(BTreeMap::new()) };
}

/// Each size has its own planners, since a planner builds on the sizes that it has seen, and that
/// changes the rounding.
fn plan<T>(size: usize, make: impl FnOnce(&mut Planners) -> T) -> T {
    let fresh = || Planners {
        real: RealFftPlanner::new(),
        complex: FftPlanner::new(),
    };
    PLANS.with_borrow_mut(|plans| make(plans.entry(size).or_insert_with(fresh)))
}

/// Frees this thread's plans, which are as large as the data.
pub fn forget_plans() {
    PLANS.take();
}

/// The least fast size that is at least `n`. The smallest is 32.
pub fn fast_size(n: f64) -> usize {
    let size_from = |base: usize| {
        let factor = (n / base as f64).ceil().clamp(2.0, LARGEST_FACTOR);
        base * (factor as usize).next_power_of_two()
    };
    let sizes = FAST_BASES.into_iter().map(size_from);
    let whole = sizes.filter(|size| size % SIZE_MULTIPLE == 0);
    whole.min().unwrap_or(2 * SIZE_MULTIPLE)
}

/// The modes m = 0 to n/2 of n real values.
pub fn real_modes(mut values: Vec<f64>) -> Vec<Complex64> {
    let n = values.len();
    let transform = plan(n, |planners| planners.real.plan_fft_forward(n));
    let mut modes = transform.make_output_vec();
    transform
        .process(&mut values, &mut modes)
        .expect("the buffers come from the plan");
    let scale = 1.0 / n as f64;
    modes.iter_mut().for_each(|mode| *mode *= scale);
    modes
}

/// The `count` real values whose modes are m = 0 to count/2.
pub fn real_values(mut modes: Vec<Complex64>, count: usize) -> Vec<f64> {
    modes[0].im = 0.0;
    if count.is_multiple_of(2) {
        modes[count / 2].im = 0.0;
    }
    let transform = plan(count, |planners| planners.real.plan_fft_inverse(count));
    let mut values = vec![0.0; count];
    transform
        .process(&mut modes, &mut values)
        .expect("the sizes match");
    values
}

/// Replaces values by their modes, in the order of [`mode_number`].
pub fn to_modes(values: &mut [Complex64]) {
    let n = values.len();
    plan(n, |planners| planners.complex.plan_fft_forward(n)).process(values);
    let scale = 1.0 / n as f64;
    values.iter_mut().for_each(|mode| *mode *= scale);
}

/// The inverse of [`to_modes`].
pub fn to_values(modes: &mut [Complex64]) {
    let n = modes.len();
    plan(n, |planners| planners.complex.plan_fft_inverse(n)).process(modes);
}

/// The mode number at `index` of a complex transform of length `count`.
pub fn mode_number(index: usize, count: usize) -> f64 {
    if 2 * index < count {
        index as f64
    } else {
        index as f64 - count as f64
    }
}

/// Splits e^{iws} f(s), for a periodic f and |w| ≤ π/L, into (e^{iws} g(s))′ + c e^{iws}, where g
/// has zero mean. It replaces f by g and returns c.
pub fn integrate(values: &mut [Complex64], length: f64, w: f64) -> Complex64 {
    to_modes(values);
    let count = values.len();
    let mean = std::mem::take(&mut values[0]);
    for (index, mode) in values.iter_mut().enumerate().skip(1) {
        // gₘ = fₘ/(i(ξ + w))
        let wavenumber = TAU * mode_number(index, count) / length + w;
        *mode = Complex64::new(mode.im, -mode.re) / wavenumber;
    }
    to_values(values);
    mean
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_transforms_bits_do_not_depend_on_earlier_transforms() {
        let modes = |n: usize| {
            let values: Vec<f64> = (0..n).map(|j| (j as f64).sqrt().sin()).collect();
            let mut complex: Vec<Complex64> = values.iter().map(|&value| value.into()).collect();
            to_modes(&mut complex);
            (real_modes(values), complex)
        };
        let sizes = (20..70).map(|j| fast_size(1.15_f64.powi(j)));
        let in_turn: Vec<_> = sizes.map(|n| (n, modes(n))).collect();
        for (n, earlier) in in_turn {
            forget_plans();
            assert!(modes(n) == earlier, "n = {n}");
        }
    }
}
