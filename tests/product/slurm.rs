//! Each test has a private two-node Slurm, in a network namespace that has loopback only.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use crate::harness::{ENDLESS, MIXED, ROOT, Ran, TestFolder, finish, skip, until};

struct Slurm {
    folder: TestFolder,
    /// Holds the namespace, and stops the daemons when its input closes.
    host: Child,
    state: tempfile::TempDir,
}

impl Slurm {
    fn start(sweep: &str) -> Option<Self> {
        let (folder, state) = (TestFolder::with(sweep), tempfile::tempdir().unwrap());
        let mut command = folder.command("bash");
        let script = r#""$0/scripts/local-slurm" start "$1" && { read -r _; "$0/scripts/local-slurm" stop "$1"; }"#;
        command
            .arg(format!("{ROOT}/scripts/loopback-only"))
            .args(["bash", "-c", script, ROOT])
            .arg(state.path());
        let mut host = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let is_up = BufReader::new(host.stdout.take().unwrap())
            .lines()
            .next()
            .is_some();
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

    /// A line of shell.
    fn run(&self, line: &str) -> Ran {
        let mut command = self
            .folder
            .command(&format!("nsenter -n -t {} bash -c", self.host.id()));
        command
            .arg(format!(". {}/env; {line}", self.state.path().display()))
            .env("ROOT", ROOT);
        finish(command)
    }

    fn field(&self, name: &str) -> String {
        let shown = self.run("scontrol show job 1").stdout;
        shown
            .split_whitespace()
            .find_map(|word| word.strip_prefix(&format!("{name}=")))
            .unwrap_or_default()
            .into()
    }

    fn await_steps(&self) {
        until("the job's steps", || {
            let status = self.folder.run("cornerflow status out.h5").stdout;
            status.contains("is running")
                && self
                    .folder
                    .files("out.h5.partial")
                    .iter()
                    .any(|name| name.starts_with("checkpoint"))
        });
    }

    /// Signals the job, and lets it start again without Slurm's two-minute hold.
    fn requeue_by_signal(&self) {
        self.await_steps();
        self.run("scancel --signal=USR1 1").ends(0);
        until("the requeue", || {
            self.field("Restarts") == "1" && self.field("JobState") == "PENDING"
        });
        // Slurm revokes the old job's credential, and one issued in the same second would be refused too.
        std::thread::sleep(std::time::Duration::from_secs(2));
        self.run("scontrol update JobId=1 StartTime=now").ends(0);
    }

    fn log(&self) -> String {
        String::from_utf8(self.folder.read("out.h5.log")).unwrap()
    }
}

impl Drop for Slurm {
    fn drop(&mut self) {
        drop(self.host.stdin.take());
        self.host.wait().unwrap();
    }
}

#[test]
fn submit_and_each_batch_script_give_the_bits_of_a_lone_run() {
    let Some(slurm) = Slurm::start(MIXED) else {
        return;
    };
    slurm.folder.result();
    slurm
        .run("cornerflow submit sweep.toml --nodes 2 --wait -o out.h5")
        .ends(0)
        .says("Submitted batch job 1");
    slurm.folder.assert_same_bits("sweep.h5", "out.h5");
    assert_eq!(slurm.folder.open("out.h5").text("/", "host"), "n1 n2");
    for script in std::fs::read_dir(format!("{ROOT}/slurm")).unwrap() {
        let name = script.unwrap().file_name().into_string().unwrap();
        slurm
            .run(&format!(
                "sbatch --wait \"$ROOT/slurm/{name}\" sweep.toml -o {name}.h5"
            ))
            .ends(0);
        slurm
            .folder
            .assert_same_bits("sweep.h5", &format!("{name}.h5"));
    }
    slurm
        .run("sbatch --wait \"$ROOT/slurm/map.sbatch\" --set map.asinh_kappa.count=9")
        .ends(0);
    assert_eq!(slurm.folder.open("map.h5").get("map/u0").len(), 9);
}

#[test]
fn a_sweep_is_frozen_at_submission_and_odd_names_stay_text() {
    let sweep = "# $(touch injected) `touch injected`\n[s]\nkind = 'shape'\nfile = \"it's $HOME.csv\"\nt_end = 0.01\n# END_OF_SWEEP";
    let Some(slurm) = Slurm::start(sweep) else {
        return;
    };
    let points: String = (0..64)
        .map(|j| f64::from(j) * std::f64::consts::TAU / 64.0)
        .map(|p| format!("{} {}\n", 1.2 * p.cos(), p.sin()))
        .collect();
    slurm.folder.write("it's $HOME.csv", points);
    slurm.folder.write("site.sh", "touch site-ran\r\n");
    slurm.folder.result();
    let output = "a \"b\" $(touch injected) 100%j.h5";
    slurm
        .run(&format!("cornerflow submit sweep.toml --site site.sh --threads 2 --time 10:00 -o '{output}' -- --hold"))
        .ends(0);
    assert_eq!(slurm.field("TimeLimit"), "00:10:00");
    slurm.run("rm sweep.toml *.csv; scontrol release 1").ends(0);
    until("the job", || slurm.field("JobState") == "COMPLETED");
    slurm.folder.assert_same_bits("sweep.h5", output);
    assert!(!slurm.folder.path("injected").exists() && slurm.folder.path("site-ran").exists());
    assert!(slurm.folder.path(&format!("{output}.log")).exists());
}

#[test]
fn a_signalled_job_requeues_and_gives_the_bits_of_an_undisturbed_run() {
    let Some(slurm) =
        Slurm::start("[e]\nkind = 'evolve'\nkappa = [2, -9]\nsupport = 300\ntolerance = 1e-7")
    else {
        return;
    };
    slurm
        .run(
            "cornerflow submit sweep.toml --nodes 2 --threads 1 -o out.h5 --checkpoint-every 100ms",
        )
        .ends(0);
    slurm.requeue_by_signal();
    until("the job", || slurm.field("JobState") == "COMPLETED");
    assert!(
        slurm.log().contains("requeueing") && slurm.log().contains("resumes from its checkpoint"),
        "{}",
        slurm.log()
    );
    slurm.folder.result();
    slurm.folder.assert_same_bits("sweep.h5", "out.h5");
}

#[test]
fn a_job_keeps_its_own_deadline_and_its_requeues_are_bounded() {
    let Some(slurm) = Slurm::start(ENDLESS) else {
        return;
    };
    slurm.run("cornerflow submit sweep.toml --threads 1 -o out.h5 --time 1 --requeues 1 --checkpoint-every 1s").ends(0);
    slurm.requeue_by_signal();
    until("the job", || {
        ["FAILED", "TIMEOUT"].contains(&slurm.field("JobState").as_str())
    });
    assert_eq!(slurm.field("ExitCode"), "75:0");
    assert!(
        slurm.log().contains("at the time limit") && slurm.log().contains("used its 1 requeues"),
        "{}",
        slurm.log()
    );
}

#[test]
fn a_job_that_is_cancelled_or_makes_no_progress_does_not_come_back() {
    let Some(slurm) = Slurm::start(ENDLESS) else {
        return;
    };
    slurm
        .run(
            "cornerflow submit sweep.toml --nodes 2 --threads 1 -o out.h5 --checkpoint-every 100ms",
        )
        .ends(0);
    slurm.await_steps();
    slurm.run("scancel 1").ends(0);
    until("the end", || slurm.run("squeue -h").stdout.is_empty());
    assert_eq!(
        [slurm.field("JobState"), slurm.field("Restarts")],
        ["CANCELLED", "0"]
    );

    slurm
        .run("sbatch --wait -o stuck.log \"$ROOT/slurm/map.sbatch\" sweep.toml --time-limit 0s")
        .ends(75);
    slurm.run("cat stuck.log").says("no progress");
}

#[test]
fn unconnected_copies_are_refused_before_anything_is_written() {
    let Some(slurm) = Slurm::start(MIXED) else {
        return;
    };
    let ran = slurm
        .run("srun -N 2 -n 4 cornerflow run sweep.toml")
        .ends(2);
    assert_eq!(ran.stderr.matches("--mpi=pmix").count(), 1);
    assert_eq!(slurm.folder.files("."), ["sweep.toml"]);
}
