//! From the datum at t = 1 to its reflection: a discrete transform at each of several spacings,
//! extrapolated to zero.

use std::borrow::Cow;
use std::f64::consts::PI;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::datum::DatumSpectrum;
use crate::flow::fourier::Grid;
use crate::flow::fourier::arrays::{in_parts, largest, total};
use crate::flow::fourier::fft::{real_spectrum, transform_size};
use crate::flow::nlft::accuracy::{Accuracy, Refusal};
use crate::flow::nlft::certificate::{check_zeros, circle_sizes};
use crate::flow::nlft::extrapolation::{extrapolate, weighted_sum};
use crate::flow::nlft::kernel::{MarchenkoKernel, Reflection};
use crate::flow::nlft::transform::NonlinearTransform;
use crate::numeric::max_abs;
use crate::numeric::plane::modulus;

/// No more levels than these are made. The last is ten times as fine as the first.
pub const MOST_LEVELS: usize = 11;

/// The kernel must be faint on this part of its period, or the period is doubled. The very end is
/// left out, as it is next to the start.
const WATCHED_PART: [f64; 2] = [0.94, 0.97];

/// The error of an extrapolated reflection is at most this share of its last change. Fitted: the
/// next change is from 0.01 to 0.14 of it, for |asinh κ| up to 8 and changes below 0.2.
pub const NEXT_ORDER: f64 = 0.25;

/// The discrete transform at one spacing.
#[derive(Serialize, Deserialize)]
pub struct Level {
    reflection: Reflection,
    /// The largest |F| at the left end of its period.
    pub tail: f64,
}

impl Level {
    pub fn new(datum: &DatumSpectrum, level: usize, accuracy: &Accuracy) -> Result<Self, Refusal> {
        let transform = NonlinearTransform::of(&datum.sequence(level));
        Self::of(&transform, datum.grids.of_level(level), accuracy)
    }

    /// B/A, shown to be free of zeros, in a period that holds its kernel's tail.
    pub fn of(
        transform: &NonlinearTransform,
        grid: Grid,
        accuracy: &Accuracy,
    ) -> Result<Self, Refusal> {
        let mut a_values = Some(check_zeros(&transform.a, grid.n)?);
        for size in circle_sizes(grid.n) {
            let mut modes = real_spectrum(&transform.b, size, 1.0);
            modes.pop();
            let of_b = Reflection {
                t: 1.0,
                right: grid.s(grid.n),
                period: size as f64 * grid.ds,
                modes,
            };
            // |A|² + |B|² ≥ 1, so where B is faint B/A is too. This frees most of its room for A.
            let mut reflection = of_b.trimmed(accuracy);
            let known = a_values
                .take()
                .filter(|values| values.len() == size / 2 + 1);
            let a_values = known.unwrap_or_else(|| real_spectrum(&transform.a, size, 1.0));
            in_parts(&mut reflection.modes, |first, modes| {
                modes
                    .iter_mut()
                    .zip(&a_values[first..])
                    .for_each(|(b, a)| *b /= a);
            });
            drop(a_values);
            let reflection = reflection.trimmed(accuracy);
            let tail = tail(&reflection);
            if tail <= accuracy.faint_curvature() {
                return Ok(Self { reflection, tail });
            }
        }
        Err(Refusal::NearZero)
    }
}

/// The largest |F| at the left end of the period. Past that end it would wrap round to the right.
fn tail(reflection: &Reflection) -> f64 {
    let count = transform_size(2 * reflection.modes.len() + 2);
    let [from, to] = WATCHED_PART.map(|share| (share * count as f64) as usize);
    max_abs(reflection.samples(count).values[from..=to].iter().copied())
}

/// The reflection for h = 0, from those of levels 0, 1, …, and the relative error of k that it
/// may cause.
pub fn extrapolated(levels: &[&Level], accuracy: &Accuracy) -> (Reflection, f64) {
    let period = max_abs(levels.iter().map(|level| level.reflection.period));
    let lengthened = levels
        .iter()
        .map(|level| level.reflection.in_period(period));
    let levels: Vec<Cow<Reflection>> = lengthened.collect();
    let finest = &*levels[levels.len() - 1];
    let sum = |weights: &[f64]| weighted_sum(weights, levels.iter().map(|level| &level.modes[..]));
    let first_stray = (finest.stray_wavenumber(accuracy) / finest.wavenumber(1)) as usize;
    let best = extrapolate(levels.len(), |weights, _| {
        effect_on_curvature(&sum(weights), finest, first_stray, accuracy)
    });
    let reflection = Reflection {
        modes: sum(&best.weights),
        ..*finest
    };
    (reflection.trimmed(accuracy), best.error)
}

/// The relative change of k that a change of the reflection may cause, at the worst time.
///
/// A wave's size and phase follow r's own. Strays are too small for that to matter, but all of a
/// harmonic focuses at one time, and then adds up to (2/π)∫|r| dξ.
fn effect_on_curvature(
    change: &[Complex64],
    reflection: &Reflection,
    first_stray: usize,
    accuracy: &Accuracy,
) -> f64 {
    let size = |mode: &Complex64| modulus(*mode);
    let step = reflection.wavenumber(1);
    let beyond_noise = |m: usize| {
        let noise = accuracy.reflection_noise(m as f64 * step);
        (size(&change[m]) - noise).max(0.0)
    };
    let least = accuracy.reflection.min(1.0);
    let relative = |m: usize| beyond_noise(m) / size(&reflection.modes[m]).max(least);
    let waves = largest(change.len().min(reflection.modes.len()), relative);
    let strays = total(change.len().saturating_sub(first_stray), |m| {
        beyond_noise(first_stray + m)
    });
    NEXT_ORDER * waves + 2.0 / PI * strays * step / accuracy.curvature
}

/// The kernel of a whole reflection, at the time when it takes the least room: at t = 0 all its
/// waves are at the origin, but by then any strays are far away.
pub fn compact_kernel(reflection: &Reflection, accuracy: &Accuracy) -> MarchenkoKernel {
    let everywhere = [f64::NEG_INFINITY, f64::INFINITY];
    let mut kernel = reflection.kernel(reflection.stray_wavenumber(accuracy), accuracy);
    if !kernel.has_strays() {
        kernel = kernel.at(0.0, accuracy);
    }
    kernel.cropped(everywhere, kernel.t)
}
