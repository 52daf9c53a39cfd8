//! Which rank runs which unit: the most urgent first, on whichever rank has a thread and the
//! memory free.

use std::collections::BTreeSet;

use super::Allocation;
use super::backlog::Backlog;
use crate::work::{Outcome, Unit};

/// Units shorter than this many seconds are sent ahead, so that no thread waits for a message.
const SHORT: f64 = 1.0;
/// Units shorter than this many seconds are sent two ahead.
const VERY_SHORT: f64 = 0.02;

/// The units that a rank has been given and has not ended.
struct RankLoad {
    host: usize,
    threads: usize,
    units: usize,
    long_units: usize,
}

/// In bytes. They are whole, so that what is given back cancels exactly.
struct HostMemory {
    limit: u64,
    used: u64,
}

pub struct Scheduler<'a> {
    units: &'a [Unit],
    backlog: Backlog,
    ranks: Vec<RankLoad>,
    hosts: Vec<HostMemory>,
    threads: usize,
    /// Ranks that may have room, least loaded first: (thousandths of a unit a thread, rank).
    open: BTreeSet<(usize, usize)>,
    /// Ranks whose host had no memory for the next unit.
    starved: Vec<usize>,
}

impl<'a> Scheduler<'a> {
    pub fn new(units: &'a [Unit], backlog: Backlog, allocation: &Allocation) -> Self {
        let idle = |&threads: &usize| RankLoad {
            host: 0,
            threads,
            units: 0,
            long_units: 0,
        };
        let mut ranks: Vec<RankLoad> = allocation.threads.iter().map(idle).collect();
        let mut hosts = Vec::new();
        for on_host in allocation.hosts().values() {
            for &rank in on_host {
                ranks[rank].host = hosts.len();
            }
            hosts.push(HostMemory {
                limit: allocation.ranks[on_host[0]].memory as u64,
                used: 0,
            });
        }
        Self {
            units,
            backlog,
            open: (0..ranks.len()).map(|rank| (0, rank)).collect(),
            ranks,
            hosts,
            threads: allocation.threads.iter().sum(),
            starved: Vec::new(),
        }
    }

    /// The rank's key in `open`.
    fn place(&self, rank: usize) -> (usize, usize) {
        let load = &self.ranks[rank];
        (1000 * load.units / load.threads, rank)
    }

    /// How many units a thread of this rank may hold, if the next takes `seconds`.
    fn depth(&self, rank: usize, seconds: f64) -> usize {
        let is_plentiful = self.backlog.ready() > self.threads;
        if seconds >= SHORT || self.ranks[rank].long_units > 0 || !is_plentiful {
            1
        } else if seconds >= VERY_SHORT {
            2
        } else {
            3
        }
    }

    /// The next (rank, unit) that can start now.
    pub fn assign(&mut self) -> Option<(usize, usize)> {
        let unit = self.backlog.most_urgent()?;
        let seconds = self.units[unit].seconds;
        let bytes = self.units[unit].memory as u64;
        while let Some((_, rank)) = self.open.pop_first() {
            let depth = self.depth(rank, seconds);
            let load = &mut self.ranks[rank];
            if load.units >= depth * load.threads {
                continue;
            }
            // An empty host takes any unit, or a large one would never start.
            let host = &mut self.hosts[load.host];
            if host.used > 0 && host.used + bytes > host.limit {
                self.starved.push(rank);
                continue;
            }
            host.used += bytes;
            load.units += 1;
            load.long_units += usize::from(seconds >= SHORT);
            self.open.insert(self.place(rank));
            self.backlog.take_most_urgent();
            return Some((rank, unit));
        }
        None
    }

    /// Frees what the unit held. If it failed, this returns the units that therefore cannot run.
    pub fn ended(&mut self, rank: usize, unit: usize, outcome: &Outcome) -> Vec<usize> {
        self.open.remove(&self.place(rank));
        let load = &mut self.ranks[rank];
        load.units -= 1;
        load.long_units -= usize::from(self.units[unit].seconds >= SHORT);
        self.hosts[load.host].used -= self.units[unit].memory as u64;
        for rank in std::mem::take(&mut self.starved).into_iter().chain([rank]) {
            self.open.insert(self.place(rank));
        }
        match outcome {
            Outcome::Done => self.backlog.done(unit),
            Outcome::Failed(_) => return self.backlog.failed(unit),
            Outcome::Stopped => {}
        }
        Vec::new()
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
        let backlog = Backlog::new(&units, &[0, 1, 2, 3], |_| Vec::new());
        let mut scheduler = Scheduler::new(&units, backlog, &allocation);
        let started: Vec<_> = std::iter::from_fn(|| scheduler.assign()).collect();
        assert_eq!(started, [(0, 1), (1, 3), (0, 2)]);
        scheduler.ended(0, 2, &Outcome::Done);
        assert_eq!(scheduler.assign(), Some((0, 0)));
        assert_eq!(scheduler.assign(), None);
    }
}
