//! A private two-node Slurm, in a network namespace that has loopback only.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::Duration;

use crate::harness::{ROOT, Ran, TestFolder, finish, skip, until};

/// A sweep that takes no time.
pub const TINY: &str = "[map]\nkind = 'curve'\nkappa = [1, 2]";

/// The pause before each question to Slurm, which spares the CPUs for the job.
const POLL: Duration = Duration::from_millis(100);

pub struct Slurm {
    pub folder: TestFolder,
    /// Holds the namespace, and stops the daemons when its input closes.
    host: Child,
    state: tempfile::TempDir,
}

impl Slurm {
    /// With `sweep` as sweep.toml. None, and a skipped test, where Slurm cannot start.
    pub fn start(sweep: &str) -> Option<Self> {
        Self::start_site("", sweep)
    }

    /// `habits` is the variable SITE of scripts/local-slurm.
    pub fn start_site(habits: &str, sweep: &str) -> Option<Self> {
        let folder = TestFolder::with(sweep);
        let state = tempfile::tempdir().unwrap();
        let script = r#""$0" start "$1" && { read -r _; "$0" stop "$1"; }"#;
        let mut host = folder
            .command("bash")
            .arg(format!("{ROOT}/scripts/loopback-only"))
            .args(["bash", "-c", script, &format!("{ROOT}/scripts/local-slurm")])
            .arg(state.path())
            .env("SITE", habits)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let printed = BufReader::new(host.stdout.take().unwrap());
        let is_up = printed.lines().next().is_some();
        let slurm = Self {
            folder,
            host,
            state,
        };
        if !is_up {
            skip("a private Slurm cannot start here; it takes root, slurm-wlm, munge and iproute2");
        }
        is_up.then_some(slurm)
    }

    /// Runs a line of shell on the login node. `$ROOT` is the repository.
    pub fn run(&self, line: &str) -> Ran {
        let enter = format!("nsenter -n -t {} bash -c", self.host.id());
        let mut command = self.folder.command(&enter);
        command.arg(format!(". {}/env; {line}", self.state.path().display()));
        command.env("ROOT", ROOT);
        finish(command)
    }

    /// Submits sweep.toml with out.h5 as its output, and returns the job's id.
    /// `variables` are those of the login shell, as in "A=1 B=2".
    #[track_caller]
    pub fn submit(&self, variables: &str, options: &str) -> String {
        let line = format!("{variables} cornerflow submit sweep.toml -o out.h5 {options}");
        let ran = self.run(&line).ends(0).says("Submitted batch job");
        ran.stdout.split_whitespace().last().unwrap().into()
    }

    /// One field of `scontrol show job`.
    pub fn field(&self, job: &str, name: &str) -> String {
        let shown = self.run(&format!("scontrol show job {job}")).stdout;
        let key = format!("{name}=");
        let value = shown
            .split_whitespace()
            .find_map(|word| word.strip_prefix(&key));
        value.unwrap_or_default().into()
    }

    /// Waits until a job is neither running nor being cleared away, and returns its state.
    pub fn await_leaving(&self, job: &str) -> String {
        self.await_state_outside(job, &["RUNNING", "SIGNALING", "COMPLETING"])
    }

    /// Waits until a job has left the queue, and returns its state.
    pub fn await_end(&self, job: &str) -> String {
        self.await_state_outside(job, &["PENDING", "RUNNING", "SIGNALING", "COMPLETING"])
    }

    fn await_state_outside(&self, job: &str, states: &[&str]) -> String {
        let mut state = String::new();
        until("the job", || {
            sleep(POLL);
            state = self.field(job, "JobState");
            !state.is_empty() && !states.contains(&state.as_str())
        });
        state
    }

    /// Waits until the run of out.h5 has saved a checkpoint.
    pub fn await_checkpoint(&self) {
        until("a checkpoint", || {
            let files = self.folder.files("out.h5.partial");
            files.iter().any(|name| name.starts_with("checkpoint"))
        });
    }

    /// Asserts that a running job goes back into the queue for the first time.
    #[track_caller]
    pub fn assert_requeues(&self, job: &str) {
        assert_eq!(self.await_leaving(job), "PENDING", "{}", self.log());
        assert_eq!(self.field(job, "Restarts"), "1");
    }

    /// Lets a requeued job start without Slurm's two-minute hold.
    pub fn restart(&self, job: &str) {
        // Slurm revokes the old credential, and would refuse one issued in the same second too.
        sleep(Duration::from_secs(2));
        self.run(&format!("scontrol update JobId={job} StartTime=now"))
            .ends(0);
    }

    pub fn log(&self) -> String {
        self.run("cat out.h5.log").stdout
    }

    #[track_caller]
    pub fn assert_logged(&self, words: &str) {
        self.run("cat out.h5.log").says(words);
    }

    /// Removes the last job's result and log.
    pub fn clear(&self) {
        self.run("rm -r out.h5*").ends(0);
    }
}

impl Drop for Slurm {
    fn drop(&mut self) {
        drop(self.host.stdin.take());
        self.host.wait().unwrap();
    }
}
