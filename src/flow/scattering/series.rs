//! k near the origin at many times.
//!
//! The times are split in parts, and those again. Each part keeps only the piece of the kernel
//! that reaches the origin during it, so a single time costs a short transform at any support.
//!
//! After the corner the waves lie to the right of the origin, and peeling would have to go through
//! them all. So those times come from the mirror image k(−s, −t), which is a solution too.

use std::f64::consts::PI;

use num_complex::Complex64;
use rayon::prelude::*;

use crate::flow::fourier::fft::{real_signal, real_spectrum, transform_size};
use crate::flow::nlft::accuracy::{Accuracy, Refusal};
use crate::flow::nlft::certificate::circle_sizes;
use crate::flow::nlft::inverse::{self, Recovered};
use crate::flow::nlft::kernel::{MarchenkoKernel, Reflection};
use crate::numeric::extremes;

/// The times are split in this many parts at once. More are slower at support 16000.
const PARTS: usize = 2;

/// The mirror image's kernel must be faint on this outer share of its period, at each end.
const WATCHED_SHARE: f64 = 1.0 / 16.0;

/// The points at which k is wanted at one time.
pub struct Probe {
    pub t: f64,
    pub points: Vec<f64>,
}

/// k at each probe. Their times fall, and are not negative.
pub fn near_origin(
    kernel: &MarchenkoKernel,
    probes: &[Probe],
    accuracy: &Accuracy,
) -> Vec<Recovered<Vec<f64>>> {
    let (Some(first), Some(last)) = (probes.first(), probes.last()) else {
        return Vec::new();
    };
    let points = probes.iter().flat_map(|probe| &probe.points);
    let kernel = kernel.followed(extremes(points.copied()), [first.t, last.t], accuracy);
    if probes.len() == 1 {
        return vec![inverse::at_points(&kernel, &first.points, accuracy)];
    }
    let parts = probes.par_chunks(probes.len().div_ceil(PARTS));
    parts
        .flat_map_iter(|part| near_origin(&kernel, part, accuracy))
        .collect()
}

/// The kernel of k(−s, −t), at t = 0. It lacks the strays, which have passed the origin for good.
pub fn mirror_image(
    kernel: &MarchenkoKernel,
    accuracy: &Accuracy,
) -> Result<MarchenkoKernel, Refusal> {
    let up_to_origin = [f64::NEG_INFINITY, 0.0];
    let kernel = kernel.followed(up_to_origin, [0.0; 2], accuracy);
    let kernel = kernel.cropped(up_to_origin, 0.0);
    let farthest = kernel.extent[0].abs().max(kernel.extent[1].abs());
    let nodes = (farthest * kernel.band).ceil() as usize + 1;
    for size in circle_sizes(nodes) {
        let room = 2.0 * size as f64 / kernel.band;
        let reflection = mirrored(&kernel.reflection([room; 2], accuracy));
        let image = reflection.kernel(reflection.stray_wavenumber(accuracy), accuracy);
        let margin = WATCHED_SHARE * reflection.period;
        let left = reflection.right - reflection.period;
        if image.extent[0] > left + margin && image.extent[1] < reflection.right - margin {
            return Ok(image.cropped([f64::NEG_INFINITY, f64::INFINITY], 0.0));
        }
    }
    Err(Refusal::NearZero)
}

/// Reversing a sequence keeps A and conjugates B, so r becomes r̄ exp(−2i arg A). A has no zeros
/// in the disc, so −2 arg A is the Hilbert transform of ln|A|² = −ln(1 + |r|²).
fn mirrored(reflection: &Reflection) -> Reflection {
    let log_size = |mode: &Complex64| -mode.norm_sqr().ln_1p();
    let log_sizes: Vec<f64> = reflection.modes.iter().map(log_size).collect();
    let phases = hilbert_transform(&log_sizes);
    let turn = |(mode, phase): (&Complex64, f64)| mode.conj() * Complex64::cis(phase);
    Reflection {
        t: -reflection.t,
        right: reflection.period - reflection.right,
        period: reflection.period,
        modes: reflection.modes.iter().zip(phases).map(turn).collect(),
    }
}

/// (1/π) ∫ g(η)/(ξ − η) dη for an even g, given at ξ = 0, δ, 2δ, … and zero beyond. For a g that
/// those nodes resolve, it is the sum of 2gₙ/π(m − n) over odd m − n.
fn hilbert_transform(half: &[f64]) -> Vec<f64> {
    let count = half.len();
    let size = transform_size(4 * count);
    let mut even = vec![0.0; size];
    for (n, &value) in half.iter().enumerate() {
        even[n] = value;
        even[(size - n) % size] = value;
    }
    let mut weights = vec![0.0; size];
    for distance in (1..size / 2).step_by(2) {
        weights[distance] = 2.0 / (PI * (distance * size) as f64);
        weights[size - distance] = -weights[distance];
    }
    let mut product = real_spectrum(&even, size, 1.0);
    for (product, weight) in product.iter_mut().zip(real_spectrum(&weights, size, 1.0)) {
        *product *= weight;
    }
    let mut transform = real_signal(&product, size, 1.0);
    transform.truncate(count);
    transform
}
