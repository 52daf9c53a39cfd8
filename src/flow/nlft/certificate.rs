//! The proof that a sequence may be peeled.
//!
//! Peeling is stable only if A has no zeros in the unit disc, that is, if the datum holds no
//! soliton or breather. With zeros it returns a smooth field that is wrong.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use num_complex::Complex64;

use super::accuracy::Refusal;
use super::transform::NonlinearTransform;
use crate::flow::fourier::arrays::{largest, over_parts, tabulate, total};
use crate::flow::fourier::fft::{real_spectrum, transform_size};
use crate::numeric::max_abs;
use crate::numeric::plane::{cross, modulus};

/// A grid on the circle may always grow to this many points, which take 0.1 s and 100 MB.
const AFFORDABLE_POINTS: usize = 1 << 22;

/// A bound on the rounding of A's values, relative to Σ|aₙ|. An FFT's is ε log₂ N.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// The sizes `first`, twice that, and so on, as far as a grid on the circle may grow.
pub fn circle_sizes(first: usize) -> impl Iterator<Item = usize> {
    let most = AFFORDABLE_POINTS.max(4 * first);
    std::iter::successors(Some(first), |size| Some(2 * size)).take_while(move |&size| size <= most)
}

/// A bound on |d²A/dφ²| on the circle z = e^{iφ}, from its values at `size` points. A polynomial
/// of degree d < size is at most 1/cos(πd/2size) times its largest value there (Bernstein).
fn second_derivative_bound(a: &[f64], size: usize) -> f64 {
    let values = real_spectrum(&tabulate(a.len(), |n| (n as f64).powi(2) * a[n]), size, 1.0);
    let largest = largest(values.len(), |point| values[point].norm_sqr()).sqrt();
    largest / (0.5 * PI * (a.len() - 1) as f64 / size as f64).cos()
}

/// The winding number of A round the unit circle, from its `values` on the upper half of an even
/// grid. It is None unless every chord is further than `deviation` from 0.
fn winding_number(values: &[Complex64], deviation: f64) -> Option<usize> {
    let half_turns = |chords: Range<usize>| {
        let mut half_turns = 0_isize;
        for chord in values[chords.start..=chords.end].windows(2) {
            let nearer_end = chord[0].norm_sqr().min(chord[1].norm_sqr()).sqrt();
            let clearance = nearer_end - 0.5 * modulus(chord[1] - chord[0]);
            if clearance.is_nan() || clearance <= deviation {
                return None;
            }
            // A is real at both ends, so each half turn crosses the imaginary axis once.
            if (chord[0].re < 0.0) != (chord[1].re < 0.0) {
                half_turns += cross(chord[0], chord[1]).signum() as isize;
            }
        }
        Some(half_turns)
    };
    let upper_half: Option<isize> = over_parts(values.len() - 1, half_turns).into_iter().sum();
    // The lower half of the circle winds as much again.
    upper_half.map(isize::unsigned_abs)
}

/// Shows that A has no zeros in the unit disc, which its winding number counts. Returns its values
/// on the upper half of the grid that showed it, whose size is `first` times a power of two.
///
/// Between neighbours δ apart, A stays within δ²/8 · max|A″| of their chord. If every chord is
/// further than that from 0, then A winds as the chords do.
pub fn check_zeros(a: &[f64], first: usize) -> Result<Vec<Complex64>, Refusal> {
    let rounding = ROUNDING * total(a.len(), |n| a[n].abs());
    for size in circle_sizes(first) {
        let step = TAU / size as f64;
        let deviation = step * step / 8.0 * second_derivative_bound(a, size) + rounding;
        let values = real_spectrum(a, size, 1.0);
        match winding_number(&values, deviation) {
            Some(0) => return Ok(values),
            Some(zeros) => return Err(Refusal::Zeros(zeros)),
            None => {}
        }
    }
    Err(Refusal::NearZero)
}

/// The largest difference between two sequences, relative to the first one's largest term.
fn distance(first: &[f64], second: &[f64]) -> f64 {
    let differences = first
        .iter()
        .zip(second)
        .map(|(first, second)| first - second);
    max_abs(differences) / max_abs(first.iter().copied())
}

/// Certifies a sequence: its A has no zeros, and peeling its transform gives it back to within
/// `limit`. Returns the error of that round trip.
pub fn certify(sequence: &[f64], limit: f64) -> Result<f64, Refusal> {
    let transform = NonlinearTransform::of(sequence);
    check_zeros(
        &transform.a,
        transform_size(sequence.len() + sequence.len() / 4),
    )?;
    round_trip(sequence, &transform, limit)
}

/// The second half of that certificate.
pub fn round_trip(
    sequence: &[f64],
    transform: &NonlinearTransform,
    limit: f64,
) -> Result<f64, Refusal> {
    if sequence.iter().all(|&q| q == 0.0) {
        return Ok(0.0);
    }
    let error = distance(sequence, &transform.peel());
    match error <= limit {
        true => Ok(error),
        false => Err(Refusal::RoundTrip { error }),
    }
}
