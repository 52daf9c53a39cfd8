//! Choosing a few of many values, and the axis that suits them.

use itertools::Itertools;

/// Values that span less than this ratio are never put on a log axis.
const LEAST_LOG_RATIO: f64 = 8.0;

/// Up to `most` of the items, evenly spread and with both ends.
pub fn spread<T: Clone>(items: &[T], most: usize) -> Vec<T> {
    let count = items.len().min(most);
    let item = |at: usize| items[at * (items.len() - 1) / (count - 1).max(1)].clone();
    (0..count).map(item).collect()
}

/// The different finite values, rising.
pub fn distinct(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let finite = values.into_iter().filter(|it| it.is_finite());
    finite.sorted_by(f64::total_cmp).dedup().collect()
}

/// Whether rising values lie more evenly on a log axis than on a linear one.
pub fn suits_a_log_axis(values: &[f64]) -> bool {
    let &[first, .., last] = values else {
        return false;
    };
    let widest_gap = |along: fn(f64) -> f64| {
        let gaps = values.windows(2).map(|two| along(two[1]) - along(two[0]));
        gaps.fold(0.0, f64::max) / (along(last) - along(first))
    };
    first > 0.0 && last >= LEAST_LOG_RATIO * first && widest_gap(f64::ln) <= widest_gap(|it| it)
}
