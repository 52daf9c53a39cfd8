use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use hdf5::types::VarLenUnicode;
use rustix::process::{Pid, Signal, kill_process};

pub const BINARY: &str = env!("CARGO_BIN_EXE_cornerflow");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Every kind of study, and about a second of work.
pub const MIXED: &str = r#"
[map]
kind = "curve"
asinh_kappa = { from = -12, to = 12, count = 30001 }
[basins]
kind = "basin"
u0 = { from = -2, to = 2, count = 301 }
du0 = { from = -3, to = 3, count = 250 }
[profile]
kind = "profile"
kappa = 2
x = { from = -30, to = 8, count = 500 }
[corner]
kind = "evolve"
kappa = 2
support = 80
closed = [false, true]
tolerance = 1e-5
snapshots = { from = 1, to = 0, count = 13 }
[patch]
kind = "shape"
ellipse = 1.8
t_end = 0.5
"#;

/// One evolution that outlasts any test unless it is stopped.
pub const ENDLESS: &str =
    "[long]\nkind = 'evolve'\nkappa = 2\nsupport = 200\ndt = 1e-8\nt_end = 0.5\n";

pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    #[track_caller]
    pub fn ends(self, status: i32) -> Self {
        assert_eq!(self.status, status, "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(
            self.stdout.contains(words) || self.stderr.contains(words),
            "no `{words}` in:\n{}\n{}",
            self.stdout,
            self.stderr
        );
        self
    }

    pub fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.ends(0).stdout).unwrap()
    }
}

/// A process that ends with the test.
pub struct Running(Option<Child>);

impl Running {
    pub fn start(mut command: Command) -> Self {
        Self(Some(
            command
                .stdin(Stdio::null())
                .stdout(Stdio::piped())
                .stderr(Stdio::piped())
                .spawn()
                .unwrap(),
        ))
    }

    pub fn id(&self) -> u32 {
        self.0.as_ref().unwrap().id()
    }

    pub fn has_ended(&self) -> bool {
        process_fields(self.id())
            .first()
            .is_none_or(|state| state == "Z")
    }

    pub fn children(&self) -> Vec<u32> {
        let all = std::fs::read_dir("/proc")
            .unwrap()
            .flatten()
            .filter_map(|entry| entry.file_name().to_str()?.parse().ok());
        all.filter(|&process| process_fields(process).get(1) == Some(&self.id().to_string()))
            .collect()
    }

    pub fn signal(&self, signal: Signal) {
        send(self.id(), signal);
    }

    pub fn wait(mut self) -> Ran {
        let output = self.0.take().unwrap().wait_with_output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ran {
            status: output.status.code().unwrap_or(-1),
            stdout,
            stderr,
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take() {
            child.kill().and_then(|()| child.wait()).ok();
        }
    }
}

/// The fields of /proc/ID/stat after the name: state, parent, and so on.
pub fn process_fields(process: u32) -> Vec<String> {
    let line = std::fs::read_to_string(format!("/proc/{process}/stat")).unwrap_or_default();
    line.rsplit(") ")
        .next()
        .unwrap()
        .split_whitespace()
        .map(String::from)
        .collect()
}

pub fn send(process: u32, signal: Signal) {
    kill_process(Pid::from_raw(process as i32).unwrap(), signal).ok();
}

pub fn finish(command: Command) -> Ran {
    Running::start(command).wait()
}

#[track_caller]
pub fn until(what: &str, mut happened: impl FnMut() -> bool) {
    let began = Instant::now();
    while !happened() {
        assert!(
            began.elapsed() < Duration::from_secs(180),
            "gave up waiting for {what}"
        );
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Says so past the test runner's capture, and fails in CI.
pub fn skip(why: &str) {
    let line = format!(
        "\n*** SKIPPED {}: {why} ***\n",
        std::thread::current().name().unwrap_or_default()
    );
    std::io::stderr().write_all(line.as_bytes()).unwrap();
    assert!(
        std::env::var_os("CI").is_none(),
        "a skip is a failure in CI: {why}"
    );
}

/// An empty folder to work in, and another for MPI's own files.
pub struct TestFolder(tempfile::TempDir, tempfile::TempDir);

impl TestFolder {
    /// With `sweep` as sweep.toml.
    pub fn with(sweep: &str) -> Self {
        let folder = Self(tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        folder.write("sweep.toml", sweep);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn files(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder))
            .into_iter()
            .flatten()
            .flatten();
        let mut names: Vec<String> = entries
            .map(|entry| entry.file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// A line of words, where `cornerflow` is the binary under test. MPI stays on this host's memory.
    pub fn command(&self, line: &str) -> Command {
        let mut words = shlex::split(line).unwrap().into_iter().map(|word| {
            if word == "cornerflow" {
                BINARY.into()
            } else {
                word
            }
        });
        let mut command = Command::new(words.next().unwrap());
        let path = format!(
            "{}:{}",
            Path::new(BINARY).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        command
            .args(words)
            .current_dir(self.0.path())
            .env("PATH", path)
            .env_remove("RAYON_NUM_THREADS");
        command.envs([
            ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
            ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
            ("OMPI_MCA_pml", "ob1"),
        ]);
        command.envs([
            ("OMPI_MCA_btl", "self,vader"),
            ("OMPI_MCA_oob_tcp_if_include", "lo"),
            ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
        ]);
        // Launchers that start together race to make a shared session folder.
        command.env("OMPI_MCA_orte_tmpdir_base", self.1.path());
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        finish(self.command(line))
    }

    pub fn start(&self, line: &str) -> Running {
        Running::start(self.command(line))
    }

    /// Runs sweep.toml, and opens the result.
    #[track_caller]
    pub fn result(&self) -> Stored {
        self.run("cornerflow run sweep.toml --overwrite").ends(0);
        self.open("sweep.h5")
    }

    pub fn open(&self, name: &str) -> Stored {
        Stored(
            hdf5::File::with_options()
                .with_fapl(|access| access.file_locking(false))
                .open(self.path(name))
                .unwrap(),
        )
    }

    #[track_caller]
    pub fn assert_same_bits(&self, first: &str, second: &str) {
        let [first, second] = [first, second].map(|name| self.open(name).bits());
        assert!(!first.is_empty() && first.keys().eq(second.keys()));
        first
            .iter()
            .for_each(|(name, bits)| assert!(second[name] == *bits, "{name} differs"));
    }

    /// The largest resident memory of a command, in MB.
    pub fn peak_memory(&self, line: &str) -> f64 {
        let ran = self.run(&format!("/usr/bin/time -f %M {line}")).ends(0);
        ran.stderr.lines().last().unwrap().parse::<f64>().unwrap() / 1000.0
    }
}

pub struct Stored(pub hdf5::File);

impl Stored {
    pub fn get(&self, dataset: &str) -> Vec<f64> {
        self.0.dataset(dataset).unwrap().read_raw().unwrap()
    }

    pub fn rows(&self, dataset: &str) -> Vec<Vec<f64>> {
        self.get(dataset)
            .chunks(self.0.dataset(dataset).unwrap().shape()[1])
            .map(Vec::from)
            .collect()
    }

    pub fn number(&self, group: &str, attribute: &str) -> f64 {
        self.0
            .group(group)
            .unwrap()
            .attr(attribute)
            .unwrap()
            .read_scalar()
            .unwrap()
    }

    pub fn text(&self, group: &str, attribute: &str) -> String {
        self.0
            .group(group)
            .unwrap()
            .attr(attribute)
            .unwrap()
            .read_scalar::<VarLenUnicode>()
            .unwrap()
            .to_string()
    }

    /// Every numeric dataset but the timings.
    pub fn bits(&self) -> BTreeMap<String, Vec<u64>> {
        let (mut groups, mut bits) = (self.0.groups().unwrap(), BTreeMap::new());
        while let Some(group) = groups.pop() {
            groups.extend(group.groups().unwrap());
            for dataset in group
                .datasets()
                .unwrap()
                .into_iter()
                .filter(|dataset| !dataset.name().ends_with("/seconds"))
            {
                bits.insert(
                    dataset.name(),
                    dataset
                        .read_raw::<f64>()
                        .unwrap_or_default()
                        .into_iter()
                        .map(f64::to_bits)
                        .collect(),
                );
            }
        }
        bits
    }
}

/// NaN if any difference is.
#[track_caller]
pub fn largest_difference(first: &[f64], second: &[f64]) -> f64 {
    assert!(!first.is_empty() && first.len() == second.len());
    first
        .iter()
        .zip(second)
        .map(|(a, b)| (a - b).abs())
        .max_by(f64::total_cmp)
        .unwrap()
}

/// How far a series moves from its first value.
pub fn drift(series: &[f64]) -> f64 {
    largest_difference(series, &vec![series[0]; series.len()])
}

/// Seeded numbers in [0, 1).
pub fn random(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    }
}
