//! Richardson extrapolation. A discrete transform's error is a series in the square of its
//! spacing h, so results at several spacings combine into one for h = 0.

use std::ops::{AddAssign, Mul};

use bytemuck::Zeroable;

use crate::flow::fourier::arrays::{in_parts, vectorised, zeros};

/// The most levels in one combination. More would amplify rounding by over a hundred.
const MOST_LEVELS: usize = 7;

/// Level j has this many nodes for each four of level 0: 4, 5, 6, 8, 10, 12, 16, …. These keep
/// transform sizes fast, and the sum of the weights' sizes small.
pub fn refinement(level: usize) -> usize {
    [4, 5, 6][level % 3] << (level / 3)
}

/// A combination of levels.
pub struct Extrapolant {
    /// One for each level, and zero for those that are too coarse to help.
    pub weights: Vec<f64>,
    /// The size of its difference from the combination that lacks its coarsest level.
    pub error: f64,
}

/// The weights that take a polynomial in h² through levels `first..count` to h = 0.
fn weights(first: usize, count: usize) -> Vec<f64> {
    let square = |level: usize| (refinement(level) as f64).powi(2);
    let weight = |level: usize| {
        let others = (first..count).filter(|&other| other != level);
        let factor = |other| square(level) / (square(level) - square(other));
        others.map(factor).product::<f64>()
    };
    let unused = std::iter::repeat_n(0.0, first);
    unused.chain((first..count).map(weight)).collect()
}

/// The combination of the finest of `count` levels that has the least error. `size` measures the
/// sum of the levels with the given weights, and is also told how many times finer the last of them
/// is than the first. One level alone has an infinite error.
pub fn extrapolate(count: usize, size: impl Fn(&[f64], f64) -> f64) -> Extrapolant {
    let mut best = Extrapolant {
        weights: weights(count - 1, count),
        error: f64::INFINITY,
    };
    for first in (count.saturating_sub(MOST_LEVELS)..count - 1).rev() {
        let more = weights(first, count);
        let fewer = weights(first + 1, count);
        let change: Vec<f64> = more.iter().zip(&fewer).map(|(a, b)| a - b).collect();
        let error = size(
            &change,
            refinement(count - 1) as f64 / refinement(first) as f64,
        );
        if error < best.error {
            best = Extrapolant {
                weights: more,
                error,
            };
        }
    }
    best
}

/// Σ weight · level, term by term. A shorter level is padded with zeros.
pub fn weighted_sum<'a, T>(weights: &[f64], levels: impl IntoIterator<Item = &'a [T]>) -> Vec<T>
where
    T: 'a + Copy + Zeroable + Send + Sync + AddAssign + Mul<f64, Output = T>,
{
    let terms = weights.iter().zip(levels).filter(|term| *term.0 != 0.0);
    let terms: Vec<(&f64, &[T])> = terms.collect();
    let longest = terms.iter().map(|(_, level)| level.len()).max();
    let mut sum = zeros(longest.unwrap_or(0));
    in_parts(&mut sum, |first, sum| {
        vectorised(
            #[inline(always)]
            || {
                for &(&weight, level) in &terms {
                    for (sum, &term) in sum.iter_mut().zip(level.get(first..).unwrap_or_default()) {
                        *sum += term * weight;
                    }
                }
            },
        );
    });
    sum
}
