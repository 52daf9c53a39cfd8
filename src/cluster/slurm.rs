//! Slurm: batch scripts, submission, the job's deadline, and requeueing.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use super::launcher::number;
use crate::command_error::{CommandError, Result};

/// How long before a job's end its run stops, at most.
const MARGIN: Duration = Duration::from_secs(120);

/// Slurm's forms: M, M:S, H:M:S, D-H, D-H:M and D-H:M:S.
pub fn parse_time(text: &str) -> Option<Duration> {
    let (days, clock) = text
        .trim()
        .split_once('-')
        .map_or((None, text.trim()), |(days, clock)| (Some(days), clock));
    let parts: Vec<u64> = clock
        .split(':')
        .map(|part| part.parse::<u32>().ok().map(u64::from))
        .collect::<Option<_>>()?;
    let scales: &[u64] = if days.is_some() || parts.len() == 3 {
        &[3600, 60, 1]
    } else {
        &[60, 1]
    };
    let days = u64::from(days.map_or(Some(0), |days| days.parse::<u32>().ok())?);
    (parts.len() <= 3).then(|| {
        Duration::from_secs(
            86400 * days + parts.iter().zip(scales).map(|(a, b)| a * b).sum::<u64>(),
        )
    })
}

/// The job that this process runs in.
pub struct Job(usize);

impl Job {
    pub fn current() -> Option<Self> {
        number("SLURM_JOB_ID").map(Self)
    }

    fn ask(&self, field: &str) -> Option<String> {
        let output = Command::new("squeue")
            .args(["-h", "-j", &self.0.to_string(), "-o", field])
            .output()
            .ok()?;
        output
            .status
            .success()
            .then(|| String::from_utf8_lossy(&output.stdout).trim().into())
    }

    /// How long the run may take, to end cleanly before the job does. Slurm's signal can get lost.
    pub fn time_to_work(&self) -> Option<Duration> {
        self.ask("%L")
            .and_then(|left| parse_time(&left))
            .map(|left| left - MARGIN.min(left / 4))
    }

    /// Puts the job back in the queue, or says why not.
    pub fn requeue(&self, most: usize, progressed: bool) -> Result<(), String> {
        let restarts = number("SLURM_RESTART_COUNT").unwrap_or(0);
        if restarts >= most {
            return Err(format!("it has used its {most} requeues"));
        } else if !progressed {
            return Err("it made no progress; give it a longer --time".into());
        } else if self.ask("%T").is_some_and(|state| state != "RUNNING") {
            return Err("it was cancelled".into());
        }
        tracing::warn!(
            "requeueing job {} ({} of at most {most})",
            self.0,
            restarts + 1
        );
        let output = Command::new("scontrol")
            .args(["requeue", &self.0.to_string()])
            .output();
        let output = output.map_err(|error| format!("scontrol cannot be run: {error}"))?;
        if output.status.success() {
            Ok(())
        } else {
            Err(String::from_utf8_lossy(&output.stderr).trim().into())
        }
    }
}

/// A word for a shell script, which stays text whatever is in it.
pub fn quoted(word: &str) -> String {
    shlex::try_quote(word).map_or_else(|_| "''".into(), Into::into)
}

pub struct Script {
    /// As in "nodes=2". They must be plain words.
    pub directives: Vec<String>,
    pub time: Option<Duration>,
    /// The site's own lines, such as `module load`.
    pub site: String,
    pub launcher_plugin: String,
    pub command: Vec<String>,
    /// Rank 0's standard input. Slurm copies the script, so this is frozen with it.
    pub input: String,
}

impl Script {
    pub fn text(&self) -> String {
        // Slurm may send the signal a minute early, which in a short job would be at once.
        let signal = self
            .time
            .is_none_or(|time| time >= 4 * MARGIN)
            .then(|| format!("signal=USR1@{}", MARGIN.as_secs()));
        let options: String = self
            .directives
            .iter()
            .chain(&signal)
            .map(|directive| format!("#SBATCH --{directive}\n"))
            .collect();
        let command: Vec<String> = self.command.iter().map(|word| quoted(word)).collect();
        // The input's last line must be one that the input does not hold.
        let longest = self
            .input
            .lines()
            .filter(|line| line.starts_with("END_OF_SWEEP"))
            .map(str::len)
            .max();
        let end = format!("{:_<1$}", "END_OF_SWEEP", longest.map_or(0, |len| len + 1));
        format!(
            "#!/bin/bash\n{options}#SBATCH --requeue\n#SBATCH --open-mode=append\n\n\
             # ---- Site set-up: `module load` lines go here (submit --site FILE). ----\n{}\n\
             # ---- End of site set-up. ----\n\n\
             unset \"${{!SLURM_CPU_BIND@}}\"\n\
             exec srun --mpi={} --kill-on-bad-exit=1 --input=0 \
             ${{SLURM_CPUS_PER_TASK:+\"--cpus-per-task=$SLURM_CPUS_PER_TASK\"}} \\\n    {} <<'{end}'\n{}\n{end}\n",
            self.site.trim_end(),
            quoted(&self.launcher_plugin),
            command.join(" "),
            self.input.strip_suffix('\n').unwrap_or(&self.input)
        )
    }
}

/// Hands a script to sbatch, calls `queued` with the job's id, and returns sbatch's exit status.
pub fn submit(
    script: &Path,
    log: &str,
    arguments: &[String],
    mut queued: impl FnMut(&str),
) -> Result<u8> {
    let mut sbatch = Command::new("sbatch");
    // A job submitted from a job must not inherit that one's allocation or launcher.
    let inherited = [
        "SLURM_CPU_BIND",
        "SLURM_CPUS_PER_TASK",
        "SLURM_STEP",
        "SLURM_RESTART",
        "SLURM_MEM_PER",
        "PMIX_RANK",
        "PMI_",
        "OMPI_COMM_",
    ];
    for (name, _) in std::env::vars_os().filter(|(name, _)| {
        inherited
            .iter()
            .any(|start| name.to_string_lossy().starts_with(start))
    }) {
        sbatch.env_remove(name);
    }
    // In a log's name % starts a pattern, unless the name has a backslash, which is then an escape.
    let log = if log.contains('\\') {
        log.replace('\\', "\\\\")
    } else {
        log.replace('%', "%%")
    };
    sbatch
        .arg("--parsable")
        .arg(format!("--output={log}"))
        .args(arguments)
        .arg(script)
        .stdout(Stdio::piped());
    let mut child = sbatch.spawn().map_err(|error| {
        CommandError::BadInput(format!(
            "sbatch cannot be run: {error}; submit from a login node, or use `cornerflow run` here"
        ))
    })?;
    let mut is_queued = false;
    for line in
        child.stdout.take().into_iter().flat_map(|out| {
            std::io::BufRead::lines(std::io::BufReader::new(out)).map_while(Result::ok)
        })
    {
        // Sites print banners first, and the id may be followed by ";cluster".
        match line
            .trim()
            .split(';')
            .next()
            .filter(|id| id.parse::<u64>().is_ok())
        {
            Some(id) => {
                is_queued = true;
                queued(id);
            }
            None => tracing::info!("sbatch: {line}"),
        }
    }
    match child.wait().ok().and_then(|status| status.code()) {
        Some(status) if is_queued || status == 0 => Ok(status as u8),
        _ => Err(CommandError::Failed(
            "sbatch refused the job, for the reason above; --dry-run shows the script".into(),
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_as_slurm_reads_them() {
        for (text, seconds) in [
            ("10", 600),
            ("10:00", 600),
            ("1:02:03", 3723),
            ("2-3", 183_600),
            ("1-0:30", 88_200),
        ] {
            assert_eq!(
                parse_time(text),
                Some(Duration::from_secs(seconds)),
                "{text}"
            );
        }
        assert_eq!(
            ["UNLIMITED", "", "1:2:3:4", "-5"].map(parse_time),
            [None; 4]
        );
    }
}
