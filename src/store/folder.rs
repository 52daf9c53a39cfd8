//! The files of FILE.h5.partial, the folder that holds a run until its result is complete.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

pub const LOCK: &str = "lock";
pub const MANIFEST: &str = "manifest.json";
pub const JOURNAL: &str = "journal";
pub const RUNNING: &str = "running.json";
/// The result, while it is being written.
pub const DRAFT: &str = "result.draft";
/// Any other file, while it is being written.
pub const SCRATCH: &str = "scratch";
const CHECKPOINT: &str = "checkpoint-";

pub fn partial_folder(output: &Path) -> PathBuf {
    let mut name = output.as_os_str().to_owned();
    name.push(".partial");
    name.into()
}

pub fn checkpoint_name(unit: usize) -> String {
    format!("{CHECKPOINT}{unit}")
}

pub fn checkpoint_unit(name: &str) -> Option<usize> {
    name.strip_prefix(CHECKPOINT)?.parse().ok()
}

/// The names of a run's own files, but for its lock. The folder may also hold a user's.
fn own_files(folder: &Path) -> io::Result<Vec<String>> {
    let mut names = Vec::new();
    for file in fs::read_dir(folder)? {
        let name = file?.file_name().to_string_lossy().into_owned();
        let is_fixed = [MANIFEST, JOURNAL, RUNNING, DRAFT, SCRATCH].contains(&name.as_str());
        if is_fixed || checkpoint_unit(&name).is_some() {
            names.push(name);
        }
    }
    Ok(names)
}

pub fn units_with_checkpoints(folder: &Path) -> io::Result<Vec<usize>> {
    let names = own_files(folder)?;
    Ok(names
        .iter()
        .filter_map(|name| checkpoint_unit(name))
        .collect())
}

/// Removes those of a run's own files, but for its lock, that `chosen` picks.
pub fn clear(folder: &Path, chosen: impl Fn(&str) -> bool) -> io::Result<()> {
    for name in own_files(folder)? {
        if chosen(&name) {
            fs::remove_file(folder.join(name))?;
        }
    }
    Ok(())
}
