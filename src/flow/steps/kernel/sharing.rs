//! Sharing the passes of a step among threads, so that each part stays in one core's cache.

use std::sync::Mutex;

use rayon::prelude::*;

/// With several parts to a thread, one that is held up does not hold up the pass.
pub const PARTS_PER_THREAD: usize = 8;

/// Each thread starts on the same parts in every pass, and then helps the others from their far ends.
pub fn share_out<T: Send>(parts: impl Iterator<Item = T>, shares: usize, run: impl Fn(T) + Sync) {
    if shares == 1 {
        return parts.for_each(run);
    }
    let parts: Vec<Mutex<Option<T>>> = parts.map(|part| Mutex::new(Some(part))).collect();
    let count = parts.len();
    let threads = count.div_ceil(PARTS_PER_THREAD).max(2);
    let take = |number: usize| parts[number % count].lock().ok()?.take();
    (0..threads).into_par_iter().with_max_len(1).for_each(|_| {
        let thread = rayon::current_thread_index().unwrap_or(0) % threads;
        let own = thread * count / threads..(thread + 1) * count / threads;
        let others = (own.end..own.start + count).rev();
        own.chain(others).filter_map(take).for_each(&run);
    });
}
