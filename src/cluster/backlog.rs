//! The units that have yet to start: which of them are ready, and which of those is most urgent.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use crate::work::Unit;

/// The bits of a number of seconds, which sort as it does, and then the earliest unit first.
type Urgency = (u64, Reverse<usize>);

/// A unit that cannot start yet.
struct Waiting {
    /// How many of the units that it needs are not done.
    unmet: usize,
    seconds: f64,
}

pub struct Backlog {
    ready: BinaryHeap<Urgency>,
    waiting: HashMap<usize, Waiting>,
    /// For each unit that is not done, the units that need it.
    followers: HashMap<usize, Vec<usize>>,
}

fn urgency(unit: usize, seconds: f64) -> Urgency {
    (seconds.abs().to_bits(), Reverse(unit))
}

impl Backlog {
    /// `pending` is in increasing order, and a unit that is not in it is done.
    ///
    /// The costliest unit is the most urgent, and its cost includes the longest chain of units
    /// that wait for it. The end of a chain comes before all, because it finishes a case.
    pub fn new(units: &[Unit], pending: &[usize], needs: impl Fn(usize) -> Vec<usize>) -> Self {
        let mut ready = Vec::new();
        let mut waiting = HashMap::new();
        let mut followers: HashMap<usize, Vec<usize>> = HashMap::new();
        let mut chains: HashMap<usize, f64> = HashMap::new();
        for &unit in pending.iter().rev() {
            let chain = chains.remove(&unit);
            let seconds = units[unit].seconds + chain.unwrap_or(0.0);
            let mut unmet = needs(unit);
            let ends_a_chain = chain.is_none() && !unmet.is_empty();
            unmet.retain(|needed| pending.binary_search(needed).is_ok());
            for &needed in &unmet {
                followers.entry(needed).or_default().push(unit);
                let longest = chains.entry(needed).or_default();
                *longest = longest.max(seconds);
            }
            let seconds = if ends_a_chain { f64::MAX } else { seconds };
            match unmet.len() {
                0 => ready.push(urgency(unit, seconds)),
                unmet => drop(waiting.insert(unit, Waiting { unmet, seconds })),
            }
        }
        Self {
            ready: ready.into(),
            waiting,
            followers,
        }
    }

    /// How many units could start now.
    pub fn ready(&self) -> usize {
        self.ready.len()
    }

    pub fn most_urgent(&self) -> Option<usize> {
        self.ready.peek().map(|&(_, Reverse(unit))| unit)
    }

    pub fn take_most_urgent(&mut self) {
        self.ready.pop();
    }

    /// Makes ready the units that waited only for this one.
    pub fn done(&mut self, unit: usize) {
        for follower in self.followers.remove(&unit).unwrap_or_default() {
            let Some(waiting) = self.waiting.get_mut(&follower) else {
                continue;
            };
            waiting.unmet -= 1;
            if waiting.unmet == 0 {
                self.ready.push(urgency(follower, waiting.seconds));
                self.waiting.remove(&follower);
            }
        }
    }

    /// Removes and returns the units that can never start, because this one failed.
    pub fn failed(&mut self, unit: usize) -> Vec<usize> {
        let mut lost = Vec::new();
        let mut unvisited = vec![unit];
        while let Some(unit) = unvisited.pop() {
            for follower in self.followers.remove(&unit).unwrap_or_default() {
                if self.waiting.remove(&follower).is_some() {
                    lost.push(follower);
                    unvisited.push(follower);
                }
            }
        }
        lost
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Unit 0 prepares for 1 and 2, and 3 combines those. Unit 4 stands alone.
    fn diamond(pending: &[usize]) -> Backlog {
        let units = [1.0, 10.0, 30.0, 0.1, 20.0].map(|seconds| Unit {
            seconds,
            memory: 0.0,
            output: 0.0,
            resumable: false,
        });
        Backlog::new(&units, pending, |unit| match unit {
            1 | 2 => vec![0],
            3 => vec![1, 2],
            _ => vec![],
        })
    }

    fn take_all(backlog: &mut Backlog) -> Vec<usize> {
        let mut taken = Vec::new();
        while let Some(unit) = backlog.most_urgent() {
            backlog.take_most_urgent();
            taken.push(unit);
        }
        taken
    }

    #[test]
    fn a_unit_is_ready_only_when_all_that_it_needs_is_done() {
        let mut backlog = diamond(&[0, 1, 2, 3, 4]);
        assert_eq!(take_all(&mut backlog), [0, 4]);
        backlog.done(0);
        assert_eq!(take_all(&mut backlog), [2, 1]);
        backlog.done(2);
        assert_eq!(backlog.most_urgent(), None);
        backlog.done(1);
        assert_eq!(take_all(&mut backlog), [3]);
    }

    #[test]
    fn a_resumed_run_does_not_wait_for_what_was_done_and_finishes_cases_first() {
        assert_eq!(take_all(&mut diamond(&[1, 3, 4])), [4, 1]);
        assert_eq!(take_all(&mut diamond(&[3, 4])), [3, 4]);
    }

    #[test]
    fn a_failure_takes_all_that_follows_it_once() {
        let mut backlog = diamond(&[0, 1, 2, 3, 4]);
        take_all(&mut backlog);
        let mut lost = backlog.failed(0);
        lost.sort();
        assert_eq!(lost, [1, 2, 3]);
        assert_eq!(backlog.most_urgent(), None);
    }
}
