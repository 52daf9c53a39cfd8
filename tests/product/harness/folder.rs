//! The folder in which a test runs its commands.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use hdf5::H5Type;
use tempfile::{TempDir, tempdir};

use super::{BINARY, ROOT, Ran, Running, Stored, finish};

/// These keep MPI in this host's memory, and let it run as root and on more ranks than cores.
const MPI_SETTINGS: [(&str, &str); 6] = [
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ("OMPI_MCA_pml", "ob1"),
    ("OMPI_MCA_btl", "self,vader"),
    ("OMPI_MCA_oob_tcp_if_include", "lo"),
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
];

pub struct TestFolder {
    work: TempDir,
    /// Launchers that start together race to make a shared session folder, so each has its own.
    for_mpi: TempDir,
}

impl TestFolder {
    /// With `sweep` as sweep.toml.
    pub fn with(sweep: &str) -> Self {
        let folder = Self {
            work: tempdir().unwrap(),
            for_mpi: tempdir().unwrap(),
        };
        folder.write("sweep.toml", sweep);
        folder
    }

    /// With a copy of the files that an earlier version wrote in this format.
    pub fn with_fixtures(format: u32) -> Self {
        let folder = Self::with("");
        let mut copy = folder.command("cp -r");
        copy.args([&format!("{ROOT}/tests/fixtures/format-{format}/."), "."]);
        finish(copy).ends(0);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.work.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// Sorted, and none if there is no such folder.
    pub fn files(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).into_iter().flatten();
        let name = |entry: std::fs::DirEntry| entry.file_name().into_string().unwrap();
        let mut names: Vec<String> = entries.flatten().map(name).collect();
        names.sort();
        names
    }

    /// A line of words, where `cornerflow` is the binary under test.
    pub fn command(&self, line: &str) -> Command {
        let mut words = shlex::split(line).unwrap();
        for word in words.iter_mut().filter(|word| *word == "cornerflow") {
            *word = BINARY.into();
        }
        let binaries = Path::new(BINARY).parent().unwrap().display();
        let path = format!("{binaries}:{}", std::env::var("PATH").unwrap());
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]);
        command.current_dir(self.work.path());
        command.env("PATH", path);
        command.env_remove("RAYON_NUM_THREADS");
        command.envs(MPI_SETTINGS);
        command.env("OMPI_MCA_orte_tmpdir_base", self.for_mpi.path());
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

    #[track_caller]
    pub fn open(&self, name: &str) -> Stored {
        Stored::open(&self.path(name))
    }

    /// Gives an attribute of a result another value.
    pub fn alter_attribute(&self, name: &str, group: &str, attribute: &str, value: &impl H5Type) {
        let mut options = hdf5::File::with_options();
        options.with_fapl(|access| access.file_locking(false));
        let file = options.open_rw(self.path(name)).unwrap();
        let attribute = file.group(group).unwrap().attr(attribute).unwrap();
        attribute.write_scalar(value).unwrap();
    }

    /// The paths of the datasets and attributes that differ between two results, or that only one
    /// has. Timings and the description of the run are left out.
    #[track_caller]
    pub fn differences(&self, first: &str, second: &str) -> Vec<String> {
        let first = self.open(first).contents();
        let second = self.open(second).contents();
        let paths: BTreeSet<&String> = first.keys().chain(second.keys()).collect();
        let differs = |path: &&String| first.get(*path) != second.get(*path);
        paths.into_iter().filter(differs).cloned().collect()
    }

    #[track_caller]
    pub fn assert_same_bits(&self, first: &str, second: &str) {
        assert!(!self.open(first).bits().is_empty());
        let differences = self.differences(first, second);
        assert!(differences.is_empty(), "these differ: {differences:?}");
    }

    /// The largest resident memory of a command, in MB.
    pub fn peak_memory(&self, line: &str) -> f64 {
        let ran = self.run(&format!("/usr/bin/time -f %M {line}")).ends(0);
        let kilobytes: f64 = ran.stderr.lines().last().unwrap().parse().unwrap();
        kilobytes / 1000.0
    }
}
