//! running.json, in which a live run says how far its units are.
//!
//! The file is made once and written in place, and ever less often as the run goes on, since each
//! new or renamed file is a request to a parallel file system's one metadata server.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::time::{Duration, Instant};

use super::folder::RUNNING;

/// The news is at most a tenth of the run's age old, within these bounds.
const SHORTEST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

pub struct RunningFile {
    pub file: File,
    written: Vec<u8>,
    began: Instant,
    due: Instant,
}

impl RunningFile {
    pub fn create(folder: &Path) -> io::Result<Self> {
        Ok(Self {
            file: File::create(folder.join(RUNNING))?,
            written: Vec::new(),
            began: Instant::now(),
            due: Instant::now(),
        })
    }

    /// Writes the fractions if that is due and they are news, and says whether it did.
    pub fn update(&mut self, fractions: &BTreeMap<usize, f64>) -> io::Result<bool> {
        if Instant::now() < self.due {
            return Ok(false);
        }
        let mut json = serde_json::to_vec(fractions)?;
        // Spaces cover the end of a longer text.
        json.resize(json.len().max(self.written.len()), b' ');
        if json == self.written {
            return Ok(false);
        }
        self.file.write_all_at(&json, 0)?;
        self.written = json;
        let pause = (self.began.elapsed() / 10).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
        self.due = Instant::now() + pause;
        Ok(true)
    }
}

/// A read that meets a write may be torn, so it is tried twice.
pub fn read(folder: &Path) -> BTreeMap<usize, f64> {
    let attempt = || serde_json::from_slice(&fs::read(folder.join(RUNNING)).ok()?).ok();
    attempt().or_else(attempt).unwrap_or_default()
}
