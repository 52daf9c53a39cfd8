//! FFT plans, and the sizes that the solver transforms.
//!
//! Each plan comes from a planner of its own. A planner builds on the sizes that it has seen,
//! which changes the rounding, and the bits must not depend on what a thread did before.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::sync::{Arc, Mutex, PoisonError};

use num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftPlanner};

/// Plans up to this size are kept for good. A plan is as large as its data, so larger ones are not.
const LARGEST_KEPT: usize = 1 << 16;

/// The least of 4, 5, 6 and 7 times a power of two that is at least `count`, and at least 16.
pub fn transform_size(count: usize) -> usize {
    let size = |base: usize| base * count.div_ceil(base).max(4).next_power_of_two();
    size(4).min(size(5)).min(size(6)).min(size(7))
}

type Cache<T> = Mutex<BTreeMap<usize, Arc<T>>>;

fn cached<T: ?Sized>(cache: &Cache<T>, size: usize, make: impl FnOnce() -> Arc<T>) -> Arc<T> {
    if size > LARGEST_KEPT {
        return make();
    }
    let mut plans = cache.lock().unwrap_or_else(PoisonError::into_inner);
    plans.entry(size).or_insert_with(make).clone()
}

/// The m points z = exp(−2πij/m) of the unit circle.
pub struct Circle {
    fft: Arc<dyn Fft<f64>>,
    /// exp(−iπn/m). Coefficients times these give the values midway between the points.
    pub half_step: Vec<Complex64>,
}

impl Circle {
    pub fn of(size: usize) -> Arc<Self> {
        static CACHE: Cache<Circle> = Mutex::new(BTreeMap::new());
        cached(&CACHE, size, || {
            Arc::new(Self {
                fft: FftPlanner::new().plan_fft_forward(size),
                half_step: half_steps(size),
            })
        })
    }

    pub fn size(&self) -> usize {
        self.half_step.len()
    }

    /// Replaces a polynomial's m coefficients by its values at these points.
    pub fn transform(&self, values: &mut [Complex64]) {
        thread_local! {
            static SCRATCH: RefCell<Vec<Complex64>> = const { RefCell::new(Vec::new()) };
        }
        if self.size() > LARGEST_KEPT {
            return self.fft.process(values);
        }
        SCRATCH.with_borrow_mut(|scratch| {
            let needed = self.fft.get_inplace_scratch_len().max(scratch.len());
            scratch.resize(needed, Complex64::ZERO);
            self.fft.process_with_scratch(values, scratch);
        });
    }
}

/// exp(−iπn/size) for each n below `size`, as the product of a coarse turn and a fine one.
fn half_steps(size: usize) -> Vec<Complex64> {
    let turn = |n: usize| Complex64::cis(-PI * n as f64 / size as f64);
    let stride = size.isqrt();
    let fine: Vec<Complex64> = (0..stride).map(turn).collect();
    let mut steps = Vec::with_capacity(size + stride);
    for coarse in (0..size).step_by(stride).map(turn) {
        steps.extend(fine.iter().map(|fine| coarse * fine));
    }
    steps.truncate(size);
    steps
}

/// Σₙ valuesₙ exp(−2πijn/size) for j = 0 to size/2. `size` is even, and zeros pad the values.
pub fn real_spectrum(values: &[f64], size: usize) -> Vec<Complex64> {
    static CACHE: Cache<dyn RealToComplex<f64>> = Mutex::new(BTreeMap::new());
    let plan = cached(&CACHE, size, || {
        RealFftPlanner::new().plan_fft_forward(size)
    });
    let mut padded = vec![0.0; size];
    padded[..values.len()].copy_from_slice(values);
    let mut spectrum = plan.make_output_vec();
    plan.process(&mut padded, &mut spectrum)
        .expect("the buffers fit the plan");
    spectrum
}

/// The inverse of `real_spectrum`, times `size`. Zeros pad the spectrum.
pub fn real_signal(spectrum: &[Complex64], size: usize) -> Vec<f64> {
    static CACHE: Cache<dyn ComplexToReal<f64>> = Mutex::new(BTreeMap::new());
    let plan = cached(&CACHE, size, || {
        RealFftPlanner::new().plan_fft_inverse(size)
    });
    let mut padded = plan.make_input_vec();
    padded[..spectrum.len()].copy_from_slice(spectrum);
    padded[0].im = 0.0;
    padded[size / 2].im = 0.0;
    let mut values = plan.make_output_vec();
    plan.process(&mut padded, &mut values)
        .expect("the buffers fit the plan");
    values
}
