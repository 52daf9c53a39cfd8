//! Which rank runs which unit: the costliest first, on whichever rank has a thread and the memory free.

use std::collections::{BTreeSet, VecDeque};

use super::Allocation;
use crate::work::Unit;

/// Units shorter than this many seconds are sent ahead, so that no thread waits for a message.
const SHORT: f64 = 1.0;

struct Seat {
    host: usize,
    threads: usize,
    units: usize,
    long_units: usize,
}

pub struct Scheduler<'a> {
    units: &'a [Unit],
    queue: VecDeque<usize>,
    seats: Vec<Seat>,
    threads: usize,
    /// For each host, the bytes that it has and the bytes in use.
    memory: Vec<[f64; 2]>,
    /// Ranks that may have room, least loaded first: (thousandths of a unit a thread, rank).
    open: BTreeSet<(usize, usize)>,
    /// Ranks whose host had no memory for the next unit.
    starved: Vec<usize>,
}

impl<'a> Scheduler<'a> {
    pub fn new(units: &'a [Unit], mut pending: Vec<usize>, allocation: &Allocation) -> Self {
        pending.sort_by(|&a, &b| units[b].seconds.total_cmp(&units[a].seconds));
        let mut seats: Vec<Seat> = allocation
            .threads
            .iter()
            .map(|&threads| Seat {
                host: 0,
                threads,
                units: 0,
                long_units: 0,
            })
            .collect();
        let mut memory = Vec::new();
        for ranks in allocation.hosts().values() {
            ranks
                .iter()
                .for_each(|&rank| seats[rank].host = memory.len());
            memory.push([allocation.ranks[ranks[0]].memory, 0.0]);
        }
        let (open, threads) = (
            (0..seats.len()).map(|rank| (0, rank)).collect(),
            allocation.threads.iter().sum(),
        );
        Self {
            units,
            queue: pending.into(),
            seats,
            threads,
            memory,
            open,
            starved: Vec::new(),
        }
    }

    fn load(&self, rank: usize) -> (usize, usize) {
        (
            1000 * self.seats[rank].units / self.seats[rank].threads,
            rank,
        )
    }

    /// The next (rank, unit) that can start now.
    pub fn assign(&mut self) -> Option<(usize, usize)> {
        let &unit = self.queue.front()?;
        let Unit {
            seconds, memory, ..
        } = self.units[unit];
        while let Some((_, rank)) = self.open.pop_first() {
            let (seat, is_plentiful) = (&mut self.seats[rank], self.queue.len() > self.threads);
            let depth = if seconds < SHORT && seat.long_units == 0 && is_plentiful {
                2 + usize::from(seconds < 0.02)
            } else {
                1
            };
            let [limit, used] = &mut self.memory[seat.host];
            if seat.units >= depth * seat.threads {
                continue;
            } else if *used > 0.5 && *used + memory > *limit {
                self.starved.push(rank);
                continue;
            }
            *used += memory.round();
            seat.units += 1;
            seat.long_units += usize::from(seconds >= SHORT);
            self.open.insert(self.load(rank));
            return self.queue.pop_front().map(|unit| (rank, unit));
        }
        None
    }

    pub fn ended(&mut self, rank: usize, unit: usize) {
        self.open.remove(&self.load(rank));
        let seat = &mut self.seats[rank];
        seat.units -= 1;
        seat.long_units -= usize::from(self.units[unit].seconds >= SHORT);
        self.memory[seat.host][1] -= self.units[unit].memory.round();
        for rank in std::mem::take(&mut self.starved).into_iter().chain([rank]) {
            self.open.insert(self.load(rank));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Rank;
    use super::*;

    #[test]
    fn costly_units_go_first_to_the_emptiest_rank_within_the_hosts_memory() {
        let units = [5.0, 90.0, 20.0, 40.0].map(|seconds| Unit {
            seconds,
            memory: 4e9,
            output: 0.0,
            resumable: true,
        });
        let mut rank = Rank::this();
        rank.memory = 13e9;
        let allocation = Allocation::new(vec![rank; 2], Some(2));
        let mut scheduler = Scheduler::new(&units, vec![0, 1, 2, 3], &allocation);
        assert_eq!(
            std::iter::from_fn(|| scheduler.assign()).collect::<Vec<_>>(),
            [(0, 1), (1, 3), (0, 2)]
        );
        scheduler.ended(0, 2);
        assert_eq!(
            [scheduler.assign(), scheduler.assign()],
            [Some((0, 0)), None]
        );
    }
}
