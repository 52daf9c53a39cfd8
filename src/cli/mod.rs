//! The command line: one file a command.

mod doctor;
mod export;
mod plot;
mod run;
mod shoot;
mod status;
mod submit;
mod sweeps;
mod verify;

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::{Args, CommandFactory, Parser, Subcommand};

use crate::cluster::{Launcher, start_logging};
use crate::command_error::{CommandError, Result};
use crate::sweep::Sweep;

/// Stopped early, and resumable: EX_TEMPFAIL.
const STOPPED: u8 = 75;

#[derive(Parser)]
#[command(
    version,
    about = "Self-similar corners of the planar mKdV curve flow",
    after_help = "Example:\n  cornerflow run && cornerflow plot quickstart.h5\n\n\
                  Exit status: 0 finished; 1 failed, or some cases failed; 2 bad input; 75 stopped early, resumable."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a sweep, or resume it: alone, or under mpirun or srun
    #[command(
        after_help = "Example:\n  mpirun -n 4 cornerflow run supports -o supports.h5 --time-limit 2h"
    )]
    Run(run::Options),
    /// Look up solutions of the profile equation
    #[command(after_help = "Example:\n  cornerflow shoot --u0 0.72 --du0 1.16")]
    Shoot(shoot::Options),
    /// Show the done, running, failed and remaining work of a run
    #[command(after_help = "Example:\n  cornerflow status supports.h5")]
    Status(status::Options),
    /// Print a group's table as CSV
    #[command(
        after_help = "Example:\n  cornerflow export quickstart.h5 corner/case_0000 -o series.csv"
    )]
    Export(export::Options),
    /// Draw the figures of every study in a result
    #[command(after_help = "Example:\n  cornerflow plot quickstart.h5 -o figures --format svg")]
    Plot(plot::Options),
    /// Write a batch script for a sweep, and hand it to sbatch
    #[command(
        after_help = "Example:\n  cornerflow submit supports --nodes 2 --threads 16 --time 4:00:00 -- --qos=long"
    )]
    Submit(submit::Options),
    /// List the built-in sweeps, or print one
    #[command(after_help = "Example:\n  cornerflow sweeps supports > mine.toml")]
    Sweeps { name: Option<String> },
    /// Recompute the paper's numbers and the exact results
    #[command(after_help = "Example:\n  cornerflow verify --full")]
    Verify {
        /// Add the long runs, which take a few minutes
        #[arg(long)]
        full: bool,
    },
    /// Show the MPI, HDF5 and vector instructions in use, and each rank's cores
    #[command(after_help = "Example:\n  srun --mpi=pmix -N 2 cornerflow doctor")]
    Doctor,
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(cornerflow completions bash)")]
    Completions { shell: clap_complete::Shell },
}

/// What `run` and `submit` share.
#[derive(Args)]
struct SweepOptions {
    /// A TOML file, the name of a built-in sweep, or - for standard input
    #[arg(default_value = "quickstart")]
    sweep: PathBuf,
    /// The result [default: the sweep's name with .h5, in this folder]
    #[arg(short, long, value_name = "FILE.h5")]
    output: Option<PathBuf>,
    /// Change one key; with no VALUE, remove it
    #[arg(long, value_name = "STUDY.KEY=VALUE")]
    set: Vec<String>,
    /// Run this study, and no others but those also named
    #[arg(long, value_name = "STUDY")]
    only: Vec<String>,
    /// Replace an existing result, or another sweep's unfinished run
    #[arg(long)]
    overwrite: bool,
    /// Threads a rank [default: from RAYON_NUM_THREADS, Slurm, or the allowed CPUs]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// How often a long evolution saves its state
    #[arg(long, value_name = "10m", default_value = "10m", value_parser = parse_duration)]
    checkpoint_every: Duration,
}

impl SweepOptions {
    fn load(&self) -> Result<Sweep> {
        Sweep::load(&self.sweep, &self.set, &self.only)
    }

    /// A link is followed, so that the result replaces its target and not the link.
    fn output(&self) -> PathBuf {
        let mut name = self
            .sweep
            .file_stem()
            .filter(|stem| *stem != "-")
            .unwrap_or("sweep".as_ref())
            .to_owned();
        name.push(".h5");
        resolved(self.output.as_deref().unwrap_or(name.as_ref()))
    }
}

fn resolved(path: &Path) -> PathBuf {
    let target = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_owned()), target)
        .take(16)
        .last()
        .unwrap_or_default()
}

fn parse_duration(text: &str) -> Result<Duration, String> {
    let duration = humantime::parse_duration(text)
        .map_err(|error| format!("{error}; write it as in 90s, 10m or 2h"))?;
    // M is months to the parser, and minutes to most people.
    if text.contains('M') || duration.as_secs() > 1 << 31 {
        Err("write it as in 90s, 10m, 2h or 3d".into())
    } else {
        Ok(duration)
    }
}

/// Prints a result. A reader that has left, as `head` does, is no failure.
fn say(text: impl Display) -> Result<()> {
    unless_closed(writeln!(io::stdout(), "{text}"))
}

fn unless_closed(written: io::Result<()>) -> Result<()> {
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(CommandError::Failed(
            format!("cannot write the output: {error}"),
        )),
        _ => Ok(()),
    }
}

fn complain(failure: &CommandError) {
    writeln!(io::stderr(), "error: {failure}").ok();
}

fn execute(command: Command) -> Result<u8> {
    start_logging(matches!(&command, Command::Run(options) if options.quiet));
    match command {
        Command::Run(options) => return run::run(&options),
        Command::Submit(options) => return submit::submit(&options),
        Command::Verify { full } => verify::verify(full),
        Command::Shoot(options) => shoot::shoot(&options),
        Command::Status(options) => status::status(&options),
        Command::Export(options) => export::export(&options),
        Command::Plot(options) => plot::plot(&options),
        Command::Sweeps { name } => sweeps::sweeps(name.as_deref()),
        Command::Doctor => doctor::doctor(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "cornerflow", &mut script);
            unless_closed(io::stdout().write_all(&script))
        }
    }
    .map(|()| 0)
}

/// Runs the `cornerflow` command with this process's arguments.
pub fn main() -> ExitCode {
    // Of several copies, the first speaks for all.
    let launcher = Launcher::detect();
    let speaks = launcher.copy == 0;
    let status = match Cli::try_parse().map(|cli| execute(cli.command)) {
        Ok(Ok(status)) => status,
        Ok(Err(failure)) => {
            speaks.then(|| complain(&failure));
            failure.status()
        }
        Err(usage) => {
            speaks.then(|| usage.print());
            usage.exit_code() as u8
        }
    };
    // A launcher kills the rest when one copy fails, so they get time to speak or to end cleanly.
    if status != 0 && launcher.copies.is_some_and(|copies| copies > 1) {
        std::thread::sleep(Duration::from_millis(if speaks { 200 } else { 1000 }));
    }
    status.into()
}
