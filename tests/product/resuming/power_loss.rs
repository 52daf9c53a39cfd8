//! A power loss keeps only what was synced. The order of a run's system calls shows what that is.

use super::{RUN, stop_at_a_checkpoint};
use crate::harness::{ENDLESS, MIXED, TestFolder, skip};

/// The calls of a command's main thread that write, sync, make, rename or remove a file, with each
/// descriptor's path.
fn file_calls(folder: &TestFolder, command: &str, status: i32) -> Option<Vec<String>> {
    if folder.run("bash -c 'strace -o calls true'").status != 0 {
        skip("strace is missing, or may not trace here");
        return None;
    }
    let calls = "write,fsync,fdatasync,openat,/^rename,/^unlink";
    let traced = format!("strace -y -s 0 -e trace={calls} -o calls {command}");
    folder.run(&traced).ends(status);
    let text = String::from_utf8(folder.read("calls")).unwrap();
    Some(text.lines().map(String::from).collect())
}

#[test]
fn nothing_is_removed_or_replaced_before_what_supersedes_it_is_synced() {
    let folder = TestFolder::with(MIXED);
    stop_at_a_checkpoint(&folder);
    let Some(calls) = file_calls(&folder, &format!("{RUN} --threads 1"), 0) else {
        return;
    };
    let mut journal_is_synced = true;
    // The folder in which a new name is not yet synced, as strace ends its path.
    let mut unsynced_name = None;
    let mut has_unsynced_draft = false;
    let mut removed_checkpoints = 0;
    for call in &calls {
        let (name, arguments) = call.split_once('(').unwrap_or_default();
        let is_on = |file: &str| arguments.contains(file);
        match name {
            "write" if is_on("/journal>") => journal_is_synced = false,
            "openat" if is_on("O_CREAT") && (is_on("scratch") || is_on("draft")) => {
                has_unsynced_draft = true;
            }
            "fsync" | "fdatasync" => {
                journal_is_synced |= is_on("/journal>");
                has_unsynced_draft &= !is_on("scratch>") && !is_on("draft>");
                unsynced_name.take_if(|folder: &mut String| is_on(folder));
            }
            _ if name.starts_with("rename") => {
                assert!(!has_unsynced_draft, "{call}");
                assert!(unsynced_name.is_none(), "{call}");
                let mut parent = folder.path(".").canonicalize().unwrap();
                if !is_on("\"out.h5\"") {
                    parent.push("out.h5.partial");
                }
                unsynced_name = Some(format!("{}>", parent.display()));
            }
            _ if name.starts_with("unlink") && is_on("out.h5.partial/") && !is_on("/lock") => {
                assert!(journal_is_synced, "{call}");
                assert!(unsynced_name.is_none(), "{call}");
                removed_checkpoints += usize::from(is_on("checkpoint-"));
            }
            _ => {}
        }
    }
    assert!(removed_checkpoints > 0);
}

#[test]
fn a_live_run_makes_its_file_of_progress_once() {
    let folder = TestFolder::with(ENDLESS);
    let run = "cornerflow run sweep.toml --time-limit 1500ms";
    let Some(calls) = file_calls(&folder, run, 75) else {
        return;
    };
    let naming: Vec<_> = calls
        .iter()
        .filter(|call| call.contains("running.json\""))
        .collect();
    assert_eq!(naming.len(), 1, "{naming:?}");
}
