//! The cores and memory that each rank may use, and how many threads it should run.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::launcher::number;
use crate::numeric::simd::instruction_set;
use crate::readable::count;

/// One rank, as it sees itself.
#[derive(Clone, Serialize, Deserialize)]
pub struct Rank {
    pub host: String,
    pub instructions: String,
    pub cpus: Vec<usize>,
    /// The cores' worth of time allowed, which a container can set below `cpus`.
    quota: usize,
    /// Threads that the environment asks for, and the variable that does.
    asked: Option<(usize, String)>,
    /// Bytes free to this rank's host, or to its job there.
    pub memory: f64,
}

impl Rank {
    pub fn this() -> Self {
        let quota = std::thread::available_parallelism().map_or(1, usize::from);
        let asking = |variable: &str| {
            Some((
                number(variable).filter(|n| (1..=4096).contains(n))?,
                variable.into(),
            ))
        };
        Self {
            host: std::env::var("SLURMD_NODENAME")
                .unwrap_or(rustix::system::uname().nodename().to_string_lossy().into()),
            instructions: instruction_set().into(),
            cpus: allowed_cpus().unwrap_or((0..quota).collect()),
            quota,
            asked: ["RAYON_NUM_THREADS", "SLURM_CPUS_PER_TASK"]
                .into_iter()
                .find_map(asking),
            memory: free_memory(),
        }
    }

    /// As in "0-3,8".
    pub fn cpu_list(&self) -> String {
        let run = |run: &[usize]| {
            if let [first, .., last] = run {
                format!("{first}-{last}")
            } else {
                run[0].to_string()
            }
        };
        self.cpus
            .chunk_by(|a, b| a + 1 == *b)
            .map(run)
            .collect::<Vec<_>>()
            .join(",")
    }
}

#[cfg(target_os = "linux")]
fn allowed_cpus() -> Option<Vec<usize>> {
    let set = rustix::thread::sched_getaffinity(None).ok()?;
    Some(
        (0..rustix::thread::CpuSet::MAX_CPU)
            .filter(|&cpu| set.is_set(cpu))
            .collect(),
    )
}

#[cfg(not(target_os = "linux"))]
fn allowed_cpus() -> Option<Vec<usize>> {
    None
}

/// The least of what the host has free and what control groups, Slurm and `ulimit -v` allow.
fn free_memory() -> f64 {
    let read = |path: &Path| std::fs::read_to_string(path).unwrap_or_default();
    let info = read(Path::new("/proc/meminfo"));
    let available = info.lines().find_map(|line| {
        line.strip_prefix("MemAvailable:")?
            .split_whitespace()
            .next()?
            .parse::<f64>()
            .ok()
    });
    let megabytes = number("SLURM_MEM_PER_NODE").or(number("SLURM_MEM_PER_CPU")
        .zip(number("SLURM_CPUS_ON_NODE"))
        .map(|(a, b)| a * b));
    let mut limits = vec![
        available.map(|kilobytes| 1024.0 * kilobytes),
        megabytes
            .filter(|&size| size > 0)
            .map(|size| size as f64 * 1_048_576.0),
        rustix::process::getrlimit(rustix::process::Resource::As)
            .current
            .map(|bytes| bytes as f64),
    ];
    for line in read(Path::new("/proc/self/cgroup")).lines() {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        limits.extend(groups.map(|group| {
            read(&Path::new(root).join(group).join(file))
                .trim()
                .parse()
                .ok()
        }));
    }
    limits.into_iter().flatten().fold(f64::INFINITY, f64::min)
}

pub struct Allocation {
    pub ranks: Vec<Rank>,
    pub threads: Vec<usize>,
    /// What decided the threads.
    source: String,
}

impl Allocation {
    /// Threads come from the flag, the environment, Slurm, or else a rank's share of its allowed CPUs.
    pub fn new(ranks: Vec<Rank>, flag: Option<usize>) -> Self {
        let mut sharers: BTreeMap<(&str, &[usize]), Vec<usize>> = BTreeMap::new();
        ranks.iter().enumerate().for_each(|(index, rank)| {
            sharers
                .entry((&rank.host, &rank.cpus))
                .or_default()
                .push(index)
        });
        let threads = |(index, rank): (usize, &Rank)| {
            let sharers = &sharers[&(rank.host.as_str(), rank.cpus.as_slice())];
            let gets_a_spare =
                sharers.partition_point(|&other| other < index) < rank.quota % sharers.len();
            let share = (rank.quota / sharers.len() + usize::from(gets_a_spare)).max(1);
            flag.or(rank.asked.as_ref().map(|asked| asked.0))
                .unwrap_or(share)
        };
        let source = if flag.is_some() {
            "--threads"
        } else {
            ranks[0]
                .asked
                .as_ref()
                .map_or("the allowed CPUs", |asked| &asked.1)
        };
        Self {
            threads: ranks.iter().enumerate().map(threads).collect(),
            source: source.into(),
            ranks,
        }
    }

    /// The ranks of each host.
    pub fn hosts(&self) -> BTreeMap<&str, Vec<usize>> {
        let mut hosts: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        self.ranks
            .iter()
            .enumerate()
            .for_each(|(index, rank)| hosts.entry(&rank.host).or_default().push(index));
        hosts
    }

    /// The memory of the host that has least.
    pub fn memory(&self) -> f64 {
        self.ranks
            .iter()
            .map(|rank| rank.memory)
            .fold(f64::INFINITY, f64::min)
    }

    pub fn description(&self) -> String {
        let (least, most) = (
            self.threads.iter().min().unwrap_or(&1),
            self.threads.iter().max().unwrap_or(&1),
        );
        let threads = if least == most {
            count(*most, "thread")
        } else {
            format!("{least} to {most} threads")
        };
        let (ranks, hosts) = (
            count(self.ranks.len(), "rank"),
            count(self.hosts().len(), "host"),
        );
        format!(
            "{ranks} × {threads} (from {}) on {hosts}, {}",
            self.source, self.ranks[0].instructions
        )
    }

    pub fn warnings(&self) -> Vec<String> {
        let misfit = |(host, ranks): (&str, Vec<usize>)| {
            let cpus = ranks
                .iter()
                .flat_map(|&rank| &self.ranks[rank].cpus)
                .collect::<BTreeSet<_>>()
                .len();
            let cores = cpus.min(ranks.iter().map(|&rank| self.ranks[rank].quota).sum());
            let threads: usize = ranks.iter().map(|&rank| self.threads[rank]).sum();
            let (has, runs) = (count(cores, "allowed core"), count(threads, "thread"));
            let is_bound = self.ranks.len() == 1
                && number("OMPI_MCA_orte_bound_at_launch").is_some()
                && cores <= 2;
            match threads.cmp(&cores) {
                std::cmp::Ordering::Greater => Some(format!(
                    "{host} is oversubscribed: {runs} on {has}; use fewer ranks or threads, or `mpirun --bind-to none`"
                )),
                _ if is_bound => Some(format!(
                    "mpirun bound this rank to {has}, and any others are idle; add `--bind-to none`"
                )),
                std::cmp::Ordering::Less => Some(format!(
                    "{host} has idle cores: {runs} on {has}; raise --threads to use them"
                )),
                std::cmp::Ordering::Equal => None,
            }
        };
        let mut warnings: Vec<String> = self
            .hosts()
            .into_iter()
            .find_map(misfit)
            .into_iter()
            .collect();
        if self
            .ranks
            .iter()
            .any(|rank| rank.instructions != self.ranks[0].instructions)
        {
            warnings
                .push("the ranks have different vector instructions, so last digits may differ between runs".into());
        }
        warnings
    }
}
