//! Every state that a run's journal has been in. It only grows, so each is a start of the last.

use std::fs;

use super::TestFolder;

const RUN: &str = "cornerflow run sweep.toml -o out.h5";
const PARTIAL: &str = "out.h5.partial";
const JOURNAL: &str = "out.h5.partial/journal";

pub struct History<'a> {
    folder: &'a TestFolder,
    journal: Vec<u8>,
    /// The journal's length before any unit had run.
    first: usize,
}

impl<'a> History<'a> {
    /// Runs sweep.toml, and leaves its result as whole.h5.
    pub fn of(folder: &'a TestFolder) -> Self {
        folder.run(&format!("{RUN} --time-limit 1ns")).ends(75);
        let first = folder.read(JOURNAL).len();
        // The link outlives the run's folder.
        fs::hard_link(folder.path(JOURNAL), folder.path("journal")).unwrap();
        folder.run(&format!("{RUN} --threads 2")).ends(0);
        fs::rename(folder.path("out.h5"), folder.path("whole.h5")).unwrap();
        Self {
            folder,
            journal: folder.read("journal"),
            first,
        }
    }

    /// About `count` lengths of the journal, evenly spread over its records.
    pub fn moments(&self, count: usize) -> Vec<usize> {
        let starts_a_record = |&at: &usize| self.journal[at..].starts_with(b"\xc0CFJ");
        let starts: Vec<usize> = (self.first..self.journal.len())
            .filter(starts_a_record)
            .collect();
        assert!(starts.len() > count);
        starts
            .iter()
            .copied()
            .step_by(starts.len() / count)
            .collect()
    }

    /// Leaves out.h5 as a run that died when its journal had this length.
    pub fn return_to(&self, moment: usize) {
        fs::remove_file(self.folder.path("out.h5")).ok();
        fs::remove_dir_all(self.folder.path(PARTIAL)).ok();
        fs::create_dir(self.folder.path(PARTIAL)).unwrap();
        self.folder.write(JOURNAL, &self.journal[..moment]);
    }
}
