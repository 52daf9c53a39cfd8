//! `cornerflow submit`

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::value_parser;
use tracing::{info, warn};

use super::advice;
use super::printing::warn_of;
use super::{SweepOptions, parse_duration, say};
use crate::cluster::slurm::{self, MemoryNeed, Partitions, SbatchOption, Script, UserOptions};
use crate::command_error::{CommandError, Result};
use crate::engine::{Forecast, Machine, Preview, Stopping};
use crate::readable;

/// Slurm's default `max_script_size`, rounded down.
const LARGEST_SCRIPT: usize = 4_000_000;
/// Far more bytes than any site's `module load` lines take.
const LARGEST_SITE_FILE: u64 = 100_000;

/// More requeues than this are warned of, since each waits its turn in the queue again.
const MANY_REQUEUES: f64 = 3.0;

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    common: SweepOptions,
    /// Nodes to ask for. They are taken whole, unless --threads or --ranks-per-node is given
    /// [default: 1]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    nodes: Option<u32>,
    /// MPI ranks on each node [default: 1]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    ranks_per_node: Option<u32>,
    /// The job's time limit, as in 4h or 4:00:00. To Slurm, 10:00 is ten minutes
    #[arg(long, value_parser = job_time)]
    time: Option<Duration>,
    /// Slurm's partition
    #[arg(long, value_parser = plain_word)]
    partition: Option<String>,
    /// The account to charge
    #[arg(long, value_parser = plain_word)]
    account: Option<String>,
    /// A file of the site's shell lines, such as `module load`, to run first
    #[arg(long, value_name = "FILE")]
    site: Option<PathBuf>,
    /// srun's --mpi plugin [default: none for one rank, else the one that `doctor` shows]
    #[arg(long, value_parser = plain_word)]
    mpi: Option<String>,
    /// How many times the job may requeue itself at its time limit
    #[arg(long, value_name = "N", default_value = "20")]
    requeues: usize,
    /// Wait for the job, and exit with its status
    #[arg(long)]
    wait: bool,
    /// Print the script, and submit nothing
    #[arg(long)]
    dry_run: bool,
    /// More options for sbatch
    #[arg(last = true, value_name = "SBATCH OPTIONS")]
    sbatch: Vec<String>,
}

fn job_time(text: &str) -> Result<Duration, String> {
    let time = slurm::parse_time(text).map_or_else(|| parse_duration(text), Ok)?;
    if time.is_zero() {
        return Err("a job needs some time, such as 4h".into());
    }
    Ok(time)
}

/// A value that means the same on an `#SBATCH` line as on a command line.
fn plain_word(text: &str) -> Result<String, &'static str> {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-.,:@+/".contains(c);
    if text.is_empty() || !text.chars().all(is_plain) {
        return Err("use letters, digits and _-.,:@+/ only");
    }
    Ok(text.into())
}

impl Options {
    fn has_several_ranks(&self) -> bool {
        self.nodes > Some(1) || self.ranks_per_node > Some(1)
    }

    /// None when the job takes whole nodes.
    fn cpus_per_rank(&self) -> Option<u16> {
        self.common.threads.or(self.ranks_per_node.and(Some(1)))
    }

    /// The options of sbatch that the user's own flags stand for, as in "nodes=2".
    fn typed_directives(&self) -> Vec<String> {
        fn directive(name: &str, value: Option<impl Display>) -> Option<String> {
            Some(format!("{name}={}", value?))
        }
        let directives = [
            directive("nodes", self.nodes),
            directive("ntasks-per-node", self.ranks_per_node),
            directive("cpus-per-task", self.common.threads),
            directive("time", self.time.map(slurm::format_time)),
            directive("partition", self.partition.as_ref()),
            directive("account", self.account.as_ref()),
        ];
        directives.into_iter().flatten().collect()
    }

    /// What stands in for the flags that the user left out.
    fn default_directives(&self) -> Vec<String> {
        let mut directives = vec!["job-name=cornerflow"];
        if self.nodes.is_none() {
            directives.push("nodes=1");
        }
        if self.ranks_per_node.is_none() {
            directives.push("ntasks-per-node=1");
        }
        if self.cpus_per_rank().is_none() {
            directives.push("exclusive");
        } else if self.common.threads.is_none() {
            directives.push("cpus-per-task=1");
        }
        directives.into_iter().map(String::from).collect()
    }

    /// What the user typed goes on sbatch's command line too, where no variable can override it.
    fn sbatch_arguments(&self) -> Vec<String> {
        let typed = self.typed_directives();
        let mut arguments: Vec<String> = typed.iter().map(|word| format!("--{word}")).collect();
        if self.wait {
            arguments.push("--wait".into());
        }
        arguments.extend_from_slice(&self.sbatch);
        arguments
    }

    /// The job's own command line. The sweep comes on its standard input.
    fn run_arguments(&self, output: &Path) -> Result<Vec<String>> {
        let common = &self.common;
        let interval = humantime::format_duration(common.checkpoint_every);
        let mut arguments = vec!["run".into(), "-".into()];
        arguments.extend(["-o".into(), absolute(output)?]);
        arguments.extend(["--requeues".into(), self.requeues.to_string()]);
        arguments.extend(["--checkpoint-every".into(), interval.to_string()]);
        if let Some(threads) = common.threads {
            arguments.extend(["--threads".into(), threads.to_string()]);
        }
        if common.extend {
            arguments.push("--extend".into());
        }
        if common.overwrite {
            arguments.push("--overwrite".into());
        }
        Ok(arguments)
    }

    fn site_lines(&self) -> Result<String> {
        let Some(path) = &self.site else {
            return Ok(String::new());
        };
        crate::text::read(path, LARGEST_SITE_FILE)
            .map_err(|why| CommandError::at(path.display(), why))
    }

    /// None leaves the choice to the job, since sbatch's own options may yet add ranks.
    fn plugin(&self) -> Result<Option<String>> {
        let suitable = self.has_several_ranks().then(slurm::suitable_plugin);
        let Some(plugin) = self.mpi.as_deref().or(suitable) else {
            return Ok(None);
        };
        slurm::check_plugin(plugin)?;
        Ok(Some(plugin.into()))
    }

    /// None if the user has asked for memory, or if the site's default serves.
    fn memory_directive(
        &self,
        forecast: &Forecast,
        user: &UserOptions,
        partitions: &Partitions,
    ) -> Option<String> {
        let is_given = |option| user.value(option).is_some();
        if SbatchOption::MEMORY.iter().any(is_given) {
            return None;
        }
        let unit_bytes = forecast.units.iter().map(|unit| unit.memory).collect();
        let ranks = self.ranks_per_node.unwrap_or(1).into();
        let need = MemoryNeed::new(unit_bytes, ranks, self.cpus_per_rank().map(u64::from));
        warn_of(partitions.warning_of_extra_cpus(&need));
        partitions.memory_directive(&need)
    }

    /// What the job is given, as far as the flags and Slurm tell.
    fn machine(&self, partitions: &Partitions) -> Option<Machine> {
        let node = partitions.smallest_node();
        let ranks = self.ranks_per_node.unwrap_or(1) as usize;
        let asked = self.cpus_per_rank().map(|cpus| usize::from(cpus) * ranks);
        Some(Machine {
            nodes: self.nodes.unwrap_or(1) as usize,
            cores_per_node: asked.or(node.map(|node| node.cpus as usize))?,
            memory_per_node: node.map_or(f64::INFINITY, |node| node.bytes()),
        })
    }

    /// Says what the job will take, and warns of a request that cannot work or would mostly idle.
    fn advise(&self, preview: &Preview, user: &UserOptions, partitions: &Partitions) {
        let machine = self.machine(partitions);
        let forecast = preview.forecast();
        let work = readable::core_hours(forecast.seconds);
        info!(
            "The job has about {work} of work. Times are estimates, good to a factor of about five."
        );
        for line in advice::lines(preview, machine, self.common.checkpoint_every) {
            info!("{line}");
        }
        if let Some(machine) = machine {
            warn_of(preview.check_memory(machine.memory_per_node).err());
            warn_of(advice::idleness(&forecast, machine));
        }
        let clock = machine.map_or(forecast.longest, |machine| forecast.clock(machine));
        if let Some(limit) = time_limit(user) {
            self.warn_of_requeues(clock, limit);
        }
    }

    fn warn_of_requeues(&self, clock: f64, limit: Duration) {
        let requeues = (clock / slurm::working_time(limit).as_secs_f64()).floor();
        let most = self.requeues;
        let needs = format!(
            "the job needs about {} by the clock, and so {requeues} requeues at this --time",
            readable::duration(clock)
        );
        if requeues > most as f64 {
            warn!(
                "{needs}, but may have only {most}; it will not finish without a longer --time, more --requeues or a cheaper sweep"
            );
        } else if requeues > MANY_REQUEUES {
            warn!("{needs}; a longer --time saves their waits in the queue");
        }
    }

    fn script(
        &self,
        preview: &Preview,
        user: &UserOptions,
        partitions: &Partitions,
    ) -> Result<String> {
        if !cfg!(feature = "mpi") && self.has_several_ranks() {
            let message = "this build has no MPI; use one rank with --threads, or build with MPI";
            return Err(CommandError::at("--nodes", message));
        }
        let program = std::env::current_exe()
            .map_err(|error| CommandError::Failed(format!("cannot find this program: {error}")))?;
        let mut directives = self.default_directives();
        directives.extend(self.typed_directives());
        directives.extend(self.memory_directive(&preview.forecast(), user, partitions));
        directives.extend(slurm::notice_directive(time_limit(user)));
        let script = Script {
            directives,
            site: user.site.into(),
            plugin: self.plugin()?,
            program: absolute(&program)?,
            arguments: self.run_arguments(&self.common.output())?,
            input: preview.planned.studies.sweep.source.frozen(),
        };
        let text = script.text();
        if text.len() > LARGEST_SCRIPT {
            let message = "with its files of points it passes Slurm's limit of 4 MB; thin them, \
                           or use a script from slurm/";
            return Err(CommandError::at(self.common.sweep.display(), message));
        }
        Ok(text)
    }
}

fn time_limit(user: &UserOptions) -> Option<Duration> {
    slurm::parse_time(&user.value(&SbatchOption::TIME)?)
}

/// A path as a script can name it from any folder. sbatch refuses a script with a CR in it.
fn absolute(path: &Path) -> Result<String> {
    let whole = std::path::absolute(path).ok();
    match whole.as_deref().and_then(Path::to_str) {
        Some(text) if !text.contains('\r') => Ok(text.into()),
        _ => Err(CommandError::at(
            path.display(),
            "a script cannot name this path; use a plainer one",
        )),
    }
}

/// Saves the script beside the output, under the first name that holds no other text.
fn save_script(text: &str, output: &str) -> io::Result<PathBuf> {
    let holds_text =
        |path: &Path| path.is_file() && fs::read(path).is_ok_and(|kept| kept == text.as_bytes());
    let mut path = PathBuf::from(format!("{output}.sbatch"));
    for next in 2.. {
        match File::create_new(&path) {
            Ok(mut file) => {
                file.write_all(text.as_bytes())?;
                break;
            }
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => return Err(error),
            Err(_) if holds_text(&path) => break,
            Err(_) => path = format!("{output}.{next}.sbatch").into(),
        }
    }
    Ok(path)
}

pub fn submit(options: &Options) -> Result<u8> {
    let common = &options.common;
    let request = common.request(options.dry_run);
    let output = common.output();
    let preview = Preview::of(&request, rayon::current_num_threads(), &Stopping::default())?;
    if options.dry_run {
        warn_of(preview.check_disk(&output).err());
    } else if !preview.has_work(&request)? {
        let output = output.display();
        say(format!(
            "{output} is finished already, so nothing was submitted."
        ))?;
        return Ok(0);
    }
    let user = UserOptions {
        arguments: &options.sbatch_arguments(),
        site: &options.site_lines()?,
    };
    let partitions = Partitions::ask(user.value(&SbatchOption::PARTITION).as_deref());
    let text = options.script(&preview, &user, &partitions)?;
    options.advise(&preview, &user, &partitions);
    if options.dry_run {
        say(text.trim_end())?;
        return Ok(0);
    }
    if let (None, Ok(threads)) = (common.threads, std::env::var("RAYON_NUM_THREADS")) {
        warn!(
            "RAYON_NUM_THREADS={threads} sets the job's threads, whatever its cores; unset it, or \
             give --threads"
        );
    }

    let whole = absolute(&output)?;
    let script =
        save_script(&text, &whole).map_err(|error| CommandError::unwritable(&output, error))?;
    let log = format!("{whole}.log");
    slurm::submit(&script, &log, user.arguments, |id| {
        say(format!("Submitted batch job {id}")).ok();
        let output = slurm::quoted(&output.to_string_lossy());
        info!("its log is {log}; follow it with `cornerflow status {output}`");
    })
}
