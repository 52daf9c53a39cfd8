//! What a run will take: disk, cores, time by the clock and memory, from the estimates of its plan.

use std::path::Path;
use std::time::Duration;

use crate::command_error::{CommandError, Result};
use crate::numeric::sum_of_largest;
use crate::readable;
use crate::work::{Part, Plan, Unit};

/// The bytes of a case's group and attributes, in a result and in a journal. Measured.
const CASE_BYTES_IN_A_RESULT: f64 = 16e3;
const CASE_BYTES_IN_A_JOURNAL: f64 = 2.5e3;

/// One process writes the result. It takes these seconds for each case, and moves these bytes in a
/// second. Fitted to `scripts/bench engine rehearsal`.
const SECONDS_TO_WRITE_A_CASE: f64 = 3e-3;
const BYTES_A_SECOND: f64 = 5e8;

/// What a job is given.
#[derive(Clone, Copy)]
pub struct Machine {
    pub nodes: usize,
    pub cores_per_node: usize,
    /// Bytes, which may be infinite.
    pub memory_per_node: f64,
}

impl Machine {
    pub fn cores(&self) -> usize {
        self.nodes * self.cores_per_node
    }
}

/// What keeps a sweep from using more cores.
#[derive(PartialEq)]
pub enum Bottleneck {
    LongestUnit,
    Writer,
}

pub struct Forecast {
    /// Those that are still to run.
    pub units: Vec<Unit>,
    /// Their seconds on one core: of all, and of the longest.
    pub seconds: f64,
    pub longest: f64,
    /// The bytes of the whole result.
    pub result: f64,
    journal: f64,
    /// The seconds of writing the whole result. Small cases are written during the work, so less may
    /// be left at its end.
    pub writing: f64,
}

impl Forecast {
    /// Of these parts of a plan, of which only the units that are wanted have to run.
    pub fn of(plan: &Plan, parts: &[Part], is_wanted: impl Fn(usize) -> bool) -> Self {
        let all = || parts.iter().flat_map(|part| part.units.clone());
        let wanted = all().filter(|&unit| is_wanted(unit));
        let units: Vec<Unit> = wanted.map(|unit| plan.units[unit]).collect();
        let output: f64 = all().map(|unit| plan.units[unit].output).sum();
        let cases = parts.len() as f64;
        let result = output + CASE_BYTES_IN_A_RESULT * cases;
        Self {
            seconds: units.iter().map(|unit| unit.seconds).sum(),
            longest: sum_of_largest(units.iter().map(|unit| unit.seconds), 1),
            units,
            result,
            journal: output + CASE_BYTES_IN_A_JOURNAL * cases,
            writing: SECONDS_TO_WRITE_A_CASE * cases + result / BYTES_A_SECOND,
        }
    }

    /// The most bytes that the run holds at once. Its journal stands first beside the checkpoints of
    /// its long units, each with the one that it replaces, and then beside the result.
    pub fn disk(&self, cores: usize, checkpoint_every: Duration) -> f64 {
        let is_long = |unit: &&Unit| unit.seconds > checkpoint_every.as_secs_f64();
        let checkpoints = self
            .units
            .iter()
            .filter(is_long)
            .map(|unit| unit.checkpoint);
        self.journal + self.result.max(2.0 * sum_of_largest(checkpoints, cores))
    }

    /// With more cores than these, most would wait.
    pub fn usable_cores(&self) -> (usize, Bottleneck) {
        let (least_time, bottleneck) = match self.writing > self.longest {
            true => (self.writing, Bottleneck::Writer),
            false => (self.longest, Bottleneck::LongestUnit),
        };
        (
            (self.seconds / least_time).round().max(1.0) as usize,
            bottleneck,
        )
    }

    /// The bytes with which each of so many cores can run one of the largest units.
    pub fn memory(&self, cores: usize) -> f64 {
        sum_of_largest(self.units.iter().map(|unit| unit.memory), cores)
    }

    /// The seconds that the memory alone would make the work take, if it were always full.
    pub fn memory_bound(&self, machine: Machine) -> f64 {
        let held: f64 = self
            .units
            .iter()
            .map(|unit| unit.memory * unit.seconds)
            .sum();
        held / (machine.nodes as f64 * machine.memory_per_node)
    }

    /// The seconds from the start to the result. It counts one core for each unit, though a long one
    /// also gains from idle threads.
    pub fn clock(&self, machine: Machine) -> f64 {
        let shared = self.seconds / machine.cores() as f64;
        shared.max(self.longest).max(self.memory_bound(machine)) + self.writing
    }

    /// Refuses a disk that cannot hold the rest of the journal and then the result. `kept` is the
    /// size of a journal that the run goes on with.
    pub fn check_disk(&self, output: &Path, folder: &Path, kept: Option<u64>) -> Result<()> {
        let needed = match kept {
            None => self.journal + self.result,
            Some(kept) => {
                kept as f64 + 2.0 * self.units.iter().map(|unit| unit.output).sum::<f64>()
            }
        };
        // Some file systems have no size to tell.
        let disk = rustix::fs::statvfs(folder)
            .ok()
            .filter(|disk| disk.f_blocks > 0);
        let free = disk.map_or(f64::INFINITY, |disk| {
            disk.f_bavail as f64 * disk.f_frsize as f64
        });
        if needed <= free {
            return Ok(());
        }
        let [needed, free] = [needed, free].map(readable::bytes);
        let message = format!(
            "the run needs about {needed} of disk space, and {free} is free; free some, name another \
             disk with -o, or store less with `window`, fewer `snapshots` or fewer points"
        );
        Err(CommandError::at(output.display(), message))
    }
}
