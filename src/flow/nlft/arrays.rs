//! Making and filling long arrays.

use rayon::prelude::*;

/// A thread takes at least this many items at once.
const LEAST_SHARED: usize = 1 << 13;

/// Runs an inlined loop with this processor's widest vectors.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// A vector of zeros. A long one asks for huge pages: with small ones, page faults take a third of
/// a large case's time.
pub fn zeros<T: Clone + Default>(count: usize) -> Vec<T> {
    let mut values = Vec::with_capacity(count);
    #[cfg(target_os = "linux")]
    prefer_huge_pages(values.spare_capacity_mut());
    values.resize(count, T::default());
    values
}

#[cfg(target_os = "linux")]
fn prefer_huge_pages<T>(memory: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = memory.as_mut_ptr().cast::<u8>();
    let skipped = start.align_offset(HUGE_PAGE);
    let length = size_of_val(memory).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        // SAFETY: the range lies within `memory`, and this advice changes none of its contents.
        unsafe { libc::madvise(start.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
    }
}

/// Shares `items` among the threads. `work` is given a part, and the index of its first item.
pub fn in_parts<T: Send>(items: &mut [T], work: impl Fn(usize, &mut [T]) + Sync) {
    if items.len() <= 4 * LEAST_SHARED {
        return work(0, items);
    }
    let parts = items.par_chunks_mut(LEAST_SHARED).enumerate();
    parts.for_each(|(part, items)| work(part * LEAST_SHARED, items));
}

/// Sets `slots` to `value(first)`, `value(first + 1)`, ….
#[inline(always)]
pub fn fill<T>(slots: &mut [T], first: usize, value: impl Fn(usize) -> T) {
    for (offset, slot) in slots.iter_mut().enumerate() {
        *slot = value(first + offset);
    }
}

/// `value(0)`, `value(1)`, …, on all threads.
pub fn tabulate<T: Clone + Default + Send>(
    count: usize,
    value: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let mut values = zeros(count);
    in_parts(&mut values, |first, slots| fill(slots, first, &value));
    values
}
