//! The least and the greatest of some numbers.

use itertools::Itertools;

/// The largest magnitude, or NaN if any value is NaN.
pub fn max_abs(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, v| {
        if v.is_nan() || v.abs() > most {
            v.abs()
        } else {
            most
        }
    })
}

/// ∞ if there is none. NaN is passed over.
pub fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}

/// The least and the greatest, or ∞ and −∞ if there is none. NaN is passed over.
pub fn extremes(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let none = [f64::INFINITY, f64::NEG_INFINITY];
    values.into_iter().fold(none, stretched)
}

/// The range, stretched to hold one more value.
pub fn stretched([least, most]: [f64; 2], value: f64) -> [f64; 2] {
    [least.min(value), most.max(value)]
}

pub fn sum_of_largest(values: impl Iterator<Item = f64>, count: usize) -> f64 {
    values.sorted_by(|a, b| b.total_cmp(a)).take(count).sum()
}

/// The largest change of a quantity that is not negative, relative to its first value.
pub fn relative_drift(values: &[f64]) -> f64 {
    max_abs(values.iter().map(|value| value - values[0])) / values[0].max(f64::MIN_POSITIVE)
}

/// Items in the order of a number. Of equal ones, the first is the least and the last the greatest.
pub trait Ranked: Iterator + Sized {
    fn least_by(self, key: impl Fn(&Self::Item) -> f64) -> Option<Self::Item> {
        self.min_by(|a, b| key(a).total_cmp(&key(b)))
    }

    fn greatest_by(self, key: impl Fn(&Self::Item) -> f64) -> Option<Self::Item> {
        self.max_by(|a, b| key(a).total_cmp(&key(b)))
    }

    fn rising_by(self, key: impl Fn(&Self::Item) -> f64) -> std::vec::IntoIter<Self::Item> {
        self.sorted_by(|a, b| key(a).total_cmp(&key(b)))
    }
}

impl<I: Iterator> Ranked for I {}
