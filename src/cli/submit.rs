//! `cornerflow submit`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::value_parser;
use tracing::info;

use super::{SweepOptions, parse_duration, say};
use crate::cluster::slurm::{self, Script};
use crate::command_error::{CommandError, Result};
use crate::engine::destination;
use crate::study::Plan;

/// Slurm's default `max_script_size`.
const LARGEST_SCRIPT: usize = 4_000_000;

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    common: SweepOptions,
    /// Nodes to ask for. They are taken whole, unless --threads or --ranks-per-node is given
    #[arg(long, value_name = "N", default_value = "1", value_parser = value_parser!(u32).range(1..))]
    nodes: u32,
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
    /// srun's --mpi plugin
    #[arg(long, default_value = if cfg!(feature = "mpi") { "pmix" } else { "none" }, value_parser = plain_word)]
    mpi: String,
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
        Err("a job needs some time, such as 4h".into())
    } else {
        Ok(time)
    }
}

fn plain_word(text: &str) -> Result<String, &'static str> {
    let is_plain = !text.is_empty()
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "_-.,:@+/".contains(c));
    if is_plain {
        Ok(text.into())
    } else {
        Err("use letters, digits and _-.,:@+/ only")
    }
}

fn absolute(path: &Path) -> Result<String> {
    let whole = std::path::absolute(path)
        .ok()
        .and_then(|path| path.into_os_string().into_string().ok());
    whole.filter(|path| !path.contains('\r')).ok_or_else(|| {
        CommandError::at(
            path.display(),
            "a script cannot name this path; use a plainer one",
        )
    })
}

fn script(options: &Options, output: &Path, input: String) -> Result<String> {
    let (common, ranks) = (&options.common, options.ranks_per_node.unwrap_or(1));
    if !cfg!(feature = "mpi") && (options.nodes > 1 || ranks > 1) {
        return Err(CommandError::at(
            "--nodes",
            "this build has no MPI; use one rank with --threads, or build with MPI",
        ));
    }
    let clock = |time: Duration| {
        let seconds = time.as_secs().max(1);
        format!(
            "{:02}:{:02}:{:02}",
            seconds / 3600,
            seconds / 60 % 60,
            seconds % 60
        )
    };
    let cpus = common.threads.or(options.ranks_per_node.and(Some(1)));
    let directives = [
        Some("job-name=cornerflow".into()),
        Some(format!("nodes={}", options.nodes)),
        Some(format!("ntasks-per-node={ranks}")),
        Some(cpus.map_or("exclusive".into(), |cpus| format!("cpus-per-task={cpus}"))),
        options.time.map(|time| format!("time={}", clock(time))),
        options
            .partition
            .as_ref()
            .map(|name| format!("partition={name}")),
        options
            .account
            .as_ref()
            .map(|name| format!("account={name}")),
    ];
    let binary = std::env::current_exe()
        .map_err(|error| CommandError::Failed(format!("cannot find this program: {error}")))?;
    let mut command = vec![
        absolute(&binary)?,
        "run".into(),
        "-".into(),
        "-o".into(),
        absolute(output)?,
    ];
    command.extend(["--requeues".into(), options.requeues.to_string()]);
    command.extend([
        "--checkpoint-every".into(),
        humantime::format_duration(common.checkpoint_every).to_string(),
    ]);
    command.extend(common.overwrite.then(|| "--overwrite".into()));
    let site = options.site.as_ref().map(|path| {
        crate::sweep::read_text(path, 100_000).map_err(|why| CommandError::at(path.display(), why))
    });
    let (directives, site) = (
        directives.into_iter().flatten().collect(),
        site.transpose()?.unwrap_or_default(),
    );
    let text = Script {
        directives,
        time: options.time,
        site,
        launcher_plugin: options.mpi.clone(),
        command,
        input,
    }
    .text();
    if text.len() > LARGEST_SCRIPT {
        let message = "with its files of points it passes Slurm's limit of 4 MB; thin them, or use a script from slurm/";
        return Err(CommandError::at(common.sweep.display(), message));
    }
    Ok(text)
}

/// Saves the script beside the output, under a name that holds no other text.
fn keep(text: &str, output: &str) -> std::io::Result<PathBuf> {
    let mut path = PathBuf::from(format!("{output}.sbatch"));
    for attempt in 2.. {
        match std::fs::File::create_new(&path) {
            Ok(mut file) => return file.write_all(text.as_bytes()).map(|()| path),
            Err(error) if error.kind() != std::io::ErrorKind::AlreadyExists => return Err(error),
            Err(_)
                if path.is_file()
                    && std::fs::read(&path).is_ok_and(|kept| kept == text.as_bytes()) =>
            {
                break;
            }
            Err(_) => path = format!("{output}.{attempt}.sbatch").into(),
        }
    }
    Ok(path)
}

pub fn submit(options: &Options) -> Result<u8> {
    let (sweep, output) = (options.common.load()?, options.common.output());
    Plan::new(&sweep)?;
    let text = script(options, &output, sweep.source.frozen())?;
    if options.dry_run {
        return say(text.trim_end()).map(|()| 0);
    } else if destination::is_finished(&output, &sweep, options.common.overwrite)? {
        return say(format!(
            "{} is finished already, so nothing was submitted.",
            output.display()
        ))
        .map(|()| 0);
    }
    let whole = absolute(&output)?;
    let (script, log) = (
        keep(&text, &whole).map_err(|error| CommandError::unwritable(&output, error))?,
        format!("{whole}.log"),
    );
    let arguments: Vec<String> = options
        .wait
        .then(|| "--wait".into())
        .into_iter()
        .chain(options.sbatch.clone())
        .collect();
    slurm::submit(&script, &log, &arguments, |id| {
        say(format!("Submitted batch job {id}")).ok();
        info!(
            "its log is {log}; follow it with `cornerflow status {}`",
            slurm::quoted(&output.to_string_lossy())
        );
    })
}
