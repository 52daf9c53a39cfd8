//! The cores and memory that each rank may use, and how many threads it should run.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rustix::process::{Pid, Resource, getrlimit};
use serde::{Deserialize, Serialize};

use super::launcher::{mpirun_process, number};
use crate::numeric::least;
use crate::numeric::simd::instruction_set;
use crate::readable::count;

const THREADS_FLAG: &str = "--threads";

/// Slurm's megabyte.
pub const MEBIBYTE: f64 = 1024.0 * 1024.0;
/// The variables that may set a rank's threads, strongest first.
const THREAD_VARIABLES: [&str; 2] = ["RAYON_NUM_THREADS", "SLURM_CPUS_PER_TASK"];
/// The cores that PBS and Torque grant on one host, which its ranks share.
const HOST_GRANTS: [&str; 2] = ["NCPUS", "PBS_NUM_PPN"];
/// The cores that LSF and Grid Engine grant to a whole job, which all its ranks share.
const JOB_GRANTS: [&str; 2] = ["LSB_DJOB_NUMPROC", "NSLOTS"];
/// The most that `--threads` accepts. A variable that asks for more is ignored.
const MOST_THREADS: usize = 4096;
/// Chosen: with this many threads on the other ranks, one kept back costs under 1%.
const LARGE_WORLD: usize = 128;

/// One rank, as it sees itself.
#[derive(Clone, Serialize, Deserialize)]
pub struct Rank {
    pub host: String,
    /// The vector instructions in use.
    pub instructions: String,
    /// The CPUs that it may run on.
    pub cpus: Vec<usize>,
    /// The cores' worth of time allowed, which a container can set below `cpus`.
    quota: usize,
    /// How many CPUs the mpirun that started it may run on.
    mpirun_cpus: Option<usize>,
    asked: Option<Variable>,
    /// A batch system that binds no job to its cores states their number.
    granted: Option<Variable>,
    /// Bytes free to this rank's host, or to its job there.
    pub memory: f64,
}

/// A number of threads or cores that the environment gives.
#[derive(Clone, Serialize, Deserialize)]
struct Variable {
    name: String,
    count: usize,
}

impl Variable {
    fn named(name: &str) -> Option<Self> {
        let count = number(name).filter(|&count| count > 0)?;
        let name = name.into();
        Some(Self { name, count })
    }
}

impl Rank {
    pub fn this() -> Self {
        let quota = std::thread::available_parallelism().map_or(1, usize::from);
        let host_name = rustix::system::uname().nodename().to_string_lossy().into();
        let mpirun_cpus = mpirun_process().and_then(|mpirun| allowed_cpus(Some(mpirun)));
        let mut asked = THREAD_VARIABLES.into_iter().filter_map(Variable::named);
        Self {
            host: std::env::var("SLURMD_NODENAME").unwrap_or(host_name),
            instructions: instruction_set().into(),
            cpus: allowed_cpus(None).unwrap_or((0..quota).collect()),
            quota,
            mpirun_cpus: mpirun_cpus.map(|cpus| cpus.len()),
            asked: asked.find(|asked| asked.count <= MOST_THREADS),
            granted: (HOST_GRANTS.into_iter().chain(JOB_GRANTS)).find_map(Variable::named),
            memory: free_memory(),
        }
    }

    /// As in "0-3,8".
    pub fn cpu_list(&self) -> String {
        let describe = |run: &[usize]| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        };
        let runs = self.cpus.chunk_by(|a, b| a + 1 == *b);
        runs.map(describe).collect::<Vec<_>>().join(",")
    }
}

/// The CPUs that a process may run on. None stands for this one.
#[cfg(target_os = "linux")]
fn allowed_cpus(process: Option<Pid>) -> Option<Vec<usize>> {
    let allowed = rustix::thread::sched_getaffinity(process).ok()?;
    let all = 0..rustix::thread::CpuSet::MAX_CPU;
    Some(all.filter(|&cpu| allowed.is_set(cpu)).collect())
}

#[cfg(not(target_os = "linux"))]
fn allowed_cpus(_: Option<Pid>) -> Option<Vec<usize>> {
    None
}

/// The least of what the host has free and what Slurm, `ulimit -v` and control groups allow.
fn free_memory() -> f64 {
    let address_space = getrlimit(Resource::As).current.map(|bytes| bytes as f64);
    let limits = [
        host_memory(),
        installed_memory(),
        slurm_memory(),
        address_space,
    ];
    least(limits.into_iter().flatten().chain(control_group_limits()))
}

fn read_or_empty(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap_or_default()
}

fn host_memory() -> Option<f64> {
    let table = read_or_empty("/proc/meminfo");
    let row = table
        .lines()
        .find_map(|line| line.strip_prefix("MemAvailable:"))?;
    let kibibytes: f64 = row.split_whitespace().next()?.parse().ok()?;
    Some(1024.0 * kibibytes)
}

/// The only bound where there is no /proc, as on macOS.
fn installed_memory() -> Option<f64> {
    // SAFETY: the call takes no pointer, and only reads a setting.
    let [pages, page_size] =
        [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    (pages > 0).then_some(pages as f64 * page_size as f64)
}

fn slurm_memory() -> Option<f64> {
    let by_cpu = || Some(number("SLURM_MEM_PER_CPU")? * number("SLURM_CPUS_ON_NODE")?);
    let megabytes = number("SLURM_MEM_PER_NODE").or_else(by_cpu)?;
    // Zero stands for all of the node's memory.
    (megabytes > 0).then_some(megabytes as f64 * MEBIBYTE)
}

/// The limits of this process's control group and of those above it.
fn control_group_limits() -> Vec<f64> {
    let mut limits = Vec::new();
    for line in read_or_empty("/proc/self/cgroup").lines() {
        let fields: Vec<&str> = line.splitn(3, ':').collect();
        // Version 2 names no controller, and version 1 does.
        let (root, file, group) = match fields[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let limit = read_or_empty(Path::new(root).join(group).join(file));
            limits.extend(limit.trim().parse::<f64>().ok());
        }
    }
    limits
}

/// The ranks of a run, and the threads of each.
pub struct Allocation {
    pub ranks: Vec<Rank>,
    pub threads: Vec<usize>,
    /// Each rank's part of what a batch system has granted, where one has.
    grants: Vec<Option<usize>>,
    /// What decided the threads.
    source: String,
}

impl Allocation {
    /// Threads come from the flag, the environment, or else a rank's share of the allowed CPUs.
    pub fn new(ranks: Vec<Rank>, flag: Option<usize>) -> Self {
        let cpus = shares(&ranks, |rank| Some((rank.quota, (&rank.host, &rank.cpus))));
        let grants = shares(&ranks, |rank| {
            let Variable { name, count } = rank.granted.as_ref()?;
            Some((
                *count,
                HOST_GRANTS.contains(&name.as_str()).then_some(&rank.host),
            ))
        });
        let threads_of = |(index, rank): (usize, &Rank)| {
            let asked = rank.asked.as_ref().map(|asked| asked.count);
            let share = cpus[index].into_iter().chain(grants[index]).min();
            flag.or(asked).or(share).unwrap_or(1)
        };
        let granted = ranks[0].granted.as_ref().filter(|_| grants[0] <= cpus[0]);
        let source = match (flag, ranks[0].asked.as_ref().or(granted)) {
            (Some(_), _) => THREADS_FLAG.into(),
            (None, Some(variable)) => variable.name.clone(),
            (None, None) => "the allowed CPUs".into(),
        };
        Self {
            threads: ranks.iter().enumerate().map(threads_of).collect(),
            ranks,
            grants,
            source,
        }
    }

    /// The threads with which a rank runs units. In a large world, rank 0 keeps one to dispatch.
    pub fn workers(&self, rank: usize) -> usize {
        let dispatches = rank == 0 && self.threads[1..].iter().sum::<usize>() >= LARGE_WORLD;
        self.threads[rank] - usize::from(dispatches)
    }

    /// The ranks of each host.
    pub fn hosts(&self) -> BTreeMap<&str, Vec<usize>> {
        let mut hosts: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for (index, rank) in self.ranks.iter().enumerate() {
            hosts.entry(&rank.host).or_default().push(index);
        }
        hosts
    }

    /// The memory of the host that has least.
    pub fn memory(&self) -> f64 {
        least(self.ranks.iter().map(|rank| rank.memory))
    }

    pub fn description(&self) -> String {
        let least = *self.threads.iter().min().unwrap_or(&1);
        let most = *self.threads.iter().max().unwrap_or(&1);
        let threads = if least == most {
            count(most, "thread")
        } else {
            format!("{least} to {most} threads")
        };
        let ranks = count(self.ranks.len(), "rank");
        let hosts = count(self.hosts().len(), "host");
        let source = &self.source;
        let instructions = &self.ranks[0].instructions;
        format!("{ranks} × {threads} (from {source}) on {hosts}, {instructions}")
    }

    pub fn warnings(&self) -> Vec<String> {
        // Hosts are mostly alike, so the first speaks for all.
        let misfit = |(host, ranks): (&str, Vec<usize>)| self.misfit(host, &ranks);
        let mut warnings = Vec::from_iter(self.hosts().into_iter().find_map(misfit));
        let first = &self.ranks[0].instructions;
        if self.ranks.iter().any(|rank| rank.instructions != *first) {
            let warning = "the ranks have different vector instructions, so last digits may \
                           differ between runs";
            warnings.push(warning.into());
        }
        warnings
    }

    /// A warning if the threads of a host's ranks do not match its cores.
    fn misfit(&self, host: &str, indices: &[usize]) -> Option<String> {
        let ranks = || indices.iter().map(|&index| &self.ranks[index]);
        let cpus: BTreeSet<_> = ranks().flat_map(|rank| &rank.cpus).collect();
        let granted: Option<usize> = indices.iter().map(|&index| self.grants[index]).sum();
        let granted = granted.unwrap_or(usize::MAX);
        let quota = ranks().map(|rank| rank.quota).sum();
        let cores = cpus.len().min(quota).min(granted);
        let threads: usize = indices.iter().map(|&index| self.threads[index]).sum();
        // No variable tells of binding in every MPI, but a bound rank has less than its mpirun.
        let is_bound = ranks().any(|rank| rank.mpirun_cpus > Some(cpus.len()));
        // Outside a batch job, cores that the flag leaves idle cost nothing.
        let is_by_choice =
            self.source == THREADS_FLAG && self.ranks.len() == 1 && granted == usize::MAX;

        let has = count(cores, "allowed core");
        let runs = count(threads, "thread");
        if threads > cores {
            Some(format!(
                "{host} is oversubscribed: {runs} on {has}; use fewer ranks or threads, or \
                 `mpirun --bind-to none`"
            ))
        } else if is_bound && cores < granted {
            let whom = match self.ranks.len() {
                1 => "this rank".into(),
                _ => format!("the ranks of {host}"),
            };
            Some(format!(
                "mpirun bound {whom} to {has}, and the others are idle; add `--bind-to none`"
            ))
        } else if threads < cores && !is_by_choice {
            Some(format!(
                "{host} has idle cores: {runs} on {has}; raise --threads to use them"
            ))
        } else {
            None
        }
    }
}

/// Each rank's cores, when the ranks that draw on one pool divide it evenly. `pool_of` gives the
/// size and the name of a rank's pool, if it has one.
fn shares<'a, Name: Ord>(
    ranks: &'a [Rank],
    pool_of: impl Fn(&'a Rank) -> Option<(usize, Name)>,
) -> Vec<Option<usize>> {
    let mut pools: BTreeMap<Name, Vec<(usize, usize)>> = BTreeMap::new();
    for (index, rank) in ranks.iter().enumerate() {
        if let Some((size, name)) = pool_of(rank) {
            pools.entry(name).or_default().push((index, size));
        }
    }
    let mut shares = vec![None; ranks.len()];
    for pool in pools.values() {
        for (place, &(index, size)) in pool.iter().enumerate() {
            let gets_a_spare = place < size % pool.len();
            shares[index] = Some((size / pool.len() + usize::from(gets_a_spare)).max(1));
        }
    }
    shares
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of unbound ranks on hosts of 64 cores, which draw no warning.
    fn threads(name: &str, count: usize, hosts: &[&str]) -> Vec<usize> {
        let rank = |host: &&str| Rank {
            host: host.to_string(),
            cpus: (0..64).collect(),
            quota: 64,
            asked: None,
            granted: Some(Variable {
                name: name.into(),
                count,
            }),
            ..Rank::this()
        };
        let allocation = Allocation::new(hosts.iter().map(rank).collect(), None);
        assert_eq!(allocation.warnings(), [""; 0]);
        allocation.threads
    }

    #[test]
    fn ranks_share_what_was_granted_to_their_host_or_to_their_job() {
        assert_eq!(threads("NCPUS", 8, &["a", "a", "b"]), [4, 4, 8]);
        assert_eq!(threads("NSLOTS", 16, &["a", "b"]), [8, 8]);
        assert_eq!(threads("LSB_DJOB_NUMPROC", 7, &["a", "a"]), [4, 3]);
        assert_eq!(threads("LSB_DJOB_NUMPROC", 8192, &["a", "b"]), [64, 64]);
    }
}
