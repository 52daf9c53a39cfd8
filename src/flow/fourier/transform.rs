//! Plain Fourier transforms for set-up and diagnostics, and the sizes that transform fastest.
//!
//! Throughout, f(s) = Σ cₘ e^{iξs} with ξ = 2πm/L, so a forward transform divides by its length.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::f64::consts::TAU;

use num_complex::Complex64;
use realfft::RealFftPlanner;
use rustfft::FftPlanner;

type Planners = (RealFftPlanner<f64>, FftPlanner<f64>);

thread_local! {
    static PLANS: RefCell<BTreeMap<usize, Planners>> = const { RefCell::new(BTreeMap::new()) };
}

/// Each size has its own planners. A planner builds on the sizes it has seen, which changes the rounding.
fn plan<T>(size: usize, make: impl FnOnce(&mut Planners) -> T) -> T {
    PLANS.with_borrow_mut(|plans| {
        make(
            plans
                .entry(size)
                .or_insert_with(|| (RealFftPlanner::new(), FftPlanner::new())),
        )
    })
}

/// Frees this thread's plans, which are as large as the data.
pub fn forget_plans() {
    PLANS.take();
}

/// The least fast size that is at least `n`. Fast sizes are about 15% apart.
pub fn fast_size(n: f64) -> usize {
    let size = |base: usize| {
        base * ((n / base as f64).ceil().clamp(2.0, 1e15) as usize).next_power_of_two()
    };
    [16, 18, 20, 24, 27]
        .into_iter()
        .map(size)
        .filter(|size| size % 16 == 0)
        .min()
        .unwrap_or(32)
}

/// The modes m = 0 to n/2 of n real values.
pub fn real_modes(mut values: Vec<f64>) -> Vec<Complex64> {
    let (transform, scale) = (
        plan(values.len(), |plans| plans.0.plan_fft_forward(values.len())),
        1.0 / values.len() as f64,
    );
    let mut modes = transform.make_output_vec();
    transform
        .process(&mut values, &mut modes)
        .expect("the buffers come from the plan");
    modes.iter_mut().for_each(|mode| *mode *= scale);
    modes
}

/// The `count` real values whose modes are m = 0 to count/2.
pub fn real_values(mut modes: Vec<Complex64>, count: usize) -> Vec<f64> {
    modes[0].im = 0.0;
    if count.is_multiple_of(2) {
        modes[count / 2].im = 0.0;
    }
    let mut values = vec![0.0; count];
    plan(count, |plans| plans.0.plan_fft_inverse(count))
        .process(&mut modes, &mut values)
        .expect("the sizes match");
    values
}

pub fn to_modes(values: &mut [Complex64]) {
    plan(values.len(), |plans| plans.1.plan_fft_forward(values.len())).process(values);
    let scale = 1.0 / values.len() as f64;
    values.iter_mut().for_each(|mode| *mode *= scale);
}

pub fn to_values(modes: &mut [Complex64]) {
    plan(modes.len(), |plans| plans.1.plan_fft_inverse(modes.len())).process(modes);
}

/// The mode number at `index` of a complex transform of length `count`.
pub fn mode_number(index: usize, count: usize) -> f64 {
    if 2 * index < count {
        index as f64
    } else {
        index as f64 - count as f64
    }
}

/// Splits e^{iws} f(s), for a periodic f and |w| ≤ π/L, into (e^{iws} g(s))′ + c e^{iws}, where g has
/// zero mean. It replaces f by g and returns c.
pub fn integrate(values: &mut [Complex64], length: f64, w: f64) -> Complex64 {
    to_modes(values);
    let (mean, count) = (std::mem::take(&mut values[0]), values.len());
    for (index, mode) in values.iter_mut().enumerate().skip(1) {
        *mode = Complex64::new(mode.im, -mode.re) / (TAU * mode_number(index, count) / length + w);
    }
    to_values(values);
    mean
}
