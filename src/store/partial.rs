//! FILE.h5.partial: the folder that holds a run until its result is complete. Only rank 0 touches it.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::journal::{Journal, Ledger};
use super::lock::Lock;
use super::record::{self, Header, Kind};
use super::{FORMAT_VERSION, newer_format};
use crate::command_error::{CommandError, Result};
use crate::work::{Entries, Outcome};

const LOCK: &str = "lock";
const MANIFEST: &str = "manifest.json";
const JOURNAL: &str = "journal";
const RUNNING: &str = "running.json";
const DRAFT: &str = "result.draft";
const SCRATCH: &str = "scratch";
const CHECKPOINT: &str = "checkpoint-";
const SYNC_EVERY: Duration = Duration::from_secs(2);

/// Which sweep the folder belongs to.
#[derive(Serialize, Deserialize)]
pub struct Manifest<Source> {
    pub format_version: i64,
    pub settings: String,
    pub source: Source,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Checkpoint {
    /// The pieces that the unit had emitted.
    pub pieces: u32,
    pub fraction: f64,
    #[serde(with = "serde_bytes")]
    pub state: Vec<u8>,
}

pub struct Partial {
    folder: PathBuf,
    lock: Lock,
    sweep: u32,
    journal: Journal,
    synced: Instant,
    syncing: Option<JoinHandle<io::Result<()>>>,
}

/// A look at a run from outside.
pub struct Survey {
    pub ledger: Ledger,
    /// The live run that holds the folder.
    pub owner: Option<String>,
    /// How far each running unit is, or, when no run is live, each that has a checkpoint.
    pub fractions: BTreeMap<usize, f64>,
}

/// The folder, locked but not yet read.
pub struct Claim {
    folder: PathBuf,
    lock: Lock,
}

impl Claim {
    /// Continues what the folder holds of this sweep. What it holds of another goes first with
    /// `overwrite`; without it the answer is None. The journal tells, even if the manifest is damaged.
    pub fn open(
        self,
        settings: &str,
        source: &impl Serialize,
        is_another: bool,
        overwrite: bool,
    ) -> io::Result<Option<Partial>> {
        let (Self { folder, lock }, sweep) = (self, crc32fast::hash(settings.as_bytes()));
        let mut journal = Journal::open(&folder.join(JOURNAL), sweep)?;
        if is_another || journal.ledger.has_foreign {
            if !overwrite {
                return Ok(None);
            }
            clear(&folder, |_| true)?;
            journal = Journal::open(&folder.join(JOURNAL), sweep)?;
        }
        clear(&folder, |name| [DRAFT, RUNNING].contains(&name))?;
        let partial = Partial {
            folder,
            lock,
            sweep,
            journal,
            synced: Instant::now(),
            syncing: None,
        };
        let manifest = Manifest {
            format_version: FORMAT_VERSION,
            settings: settings.into(),
            source,
        };
        partial.replace(MANIFEST, true, |file| {
            file.write_all(&serde_json::to_vec_pretty(&manifest)?)
        })?;
        Ok(Some(partial))
    }

    pub fn remove(self) -> io::Result<()> {
        // A manifest that outlived its journal would pass for a run that has not begun.
        clear(&self.folder, |name| name == MANIFEST)?;
        clear(&self.folder, |_| true)?;
        fs::remove_file(self.folder.join(LOCK))?;
        drop(self.lock);
        // Files that are not ours keep the folder.
        fs::remove_dir(&self.folder).ok();
        Ok(())
    }

    /// Gives the folder up, and removes it if nothing was ever in it.
    pub fn release(self) {
        if fs::read_dir(&self.folder).is_ok_and(|files| files.count() == 1) {
            self.remove().ok();
        }
    }
}

/// Removes those of a run's own files, but for its lock, that `chosen` picks.
fn clear(folder: &Path, chosen: impl Fn(&str) -> bool) -> io::Result<()> {
    for file in fs::read_dir(folder)? {
        let name = file?.file_name().to_string_lossy().into_owned();
        let is_ours = [MANIFEST, JOURNAL, RUNNING, DRAFT, SCRATCH].contains(&&*name)
            || checkpoint_unit(&name).is_some();
        if is_ours && chosen(&name) {
            fs::remove_file(folder.join(name))?;
        }
    }
    Ok(())
}

/// Has `write` fill a file, which goes to the disk meanwhile, so that the last sync is short.
fn durably(path: &Path, write: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<()> {
    let (file, (writing, ended)) = (&File::create(path)?, mpsc::channel::<()>());
    std::thread::scope(|scope| {
        let syncing = std::thread::Builder::new().spawn_scoped(scope, move || {
            while ended.recv_timeout(Duration::from_millis(10)) == Err(RecvTimeoutError::Timeout) {
                file.sync_data()?;
            }
            file.sync_all()
        })?;
        let written = write(path);
        drop(writing);
        written.and(syncing.join().expect("a sync does not panic"))
    })
}

fn checkpoint_unit(name: &str) -> Option<usize> {
    name.strip_prefix(CHECKPOINT)?.parse().ok()
}

/// A unit's checkpoint: none, an unusable one, or one whose earlier pieces are all in the journal.
fn read_checkpoint(
    folder: &Path,
    sweep: u32,
    ledger: &Ledger,
    unit: usize,
) -> Option<Option<Checkpoint>> {
    let (mut file, mut payload) = (
        File::open(folder.join(format!("{CHECKPOINT}{unit}"))).ok()?,
        Vec::new(),
    );
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    let header = record::read(&mut file, size, &mut payload).ok().flatten();
    let fits = |header: &Header| {
        (header.kind, header.sweep, header.unit as usize) == (Kind::Checkpoint, sweep, unit)
            && header.index as usize <= ledger.pieces(unit).len()
    };
    Some(
        header
            .filter(fits)
            .and_then(|_| postcard::from_bytes(&payload).ok()),
    )
}

impl Partial {
    pub fn folder_of(output: &Path) -> PathBuf {
        let mut name = output.as_os_str().to_owned();
        name.push(".partial");
        name.into()
    }

    pub fn claim(output: &Path) -> Result<Claim> {
        let folder = Self::folder_of(output);
        match Lock::take(&folder.join(LOCK))
            .map_err(|error| CommandError::unwritable(output, error))?
        {
            Ok(lock) => Ok(Claim { folder, lock }),
            Err(owner) => {
                let message = format!(
                    "another run ({owner}) is already writing it; wait for that run, or use another -o"
                );
                Err(CommandError::at(output.display(), message))
            }
        }
    }

    /// The manifest of the unfinished run of `output`, if it has an intact one.
    pub fn manifest<Source: for<'de> Deserialize<'de>>(
        output: &Path,
    ) -> Result<Option<Manifest<Source>>> {
        let folder = Self::folder_of(output);
        let bytes = fs::read(folder.join(MANIFEST)).unwrap_or_default();
        let json: serde_json::Value = serde_json::from_slice(&bytes).unwrap_or_default();
        match json["format_version"].as_i64() {
            Some(version) if version > FORMAT_VERSION => Err(newer_format(&folder, version)),
            _ => Ok(serde_json::from_value(json).ok()),
        }
    }

    pub fn survey(output: &Path, settings: &str) -> io::Result<Survey> {
        let (folder, sweep) = (
            Self::folder_of(output),
            crc32fast::hash(settings.as_bytes()),
        );
        let owner = Lock::holder(&folder.join(LOCK));
        let ledger = File::open(folder.join(JOURNAL))
            .map_or(Ok(Ledger::default()), |file| Ledger::read(&file, sweep))?;
        let fractions = if owner.is_some() {
            serde_json::from_slice(&fs::read(folder.join(RUNNING)).unwrap_or_default())
                .unwrap_or_default()
        } else {
            let units = fs::read_dir(&folder)?
                .flatten()
                .filter_map(|file| checkpoint_unit(file.file_name().to_str()?));
            units
                .filter_map(|unit| {
                    Some((
                        unit,
                        read_checkpoint(&folder, sweep, &ledger, unit)??.fraction,
                    ))
                })
                .collect()
        };
        Ok(Survey {
            ledger,
            owner,
            fractions,
        })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn ledger(&self) -> &Ledger {
        &self.journal.ledger
    }

    fn header(&self, kind: Kind, unit: usize, index: u32) -> Header {
        Header {
            kind,
            sweep: self.sweep,
            unit: unit as u32,
            index,
        }
    }

    /// Gives a file new contents all at once.
    fn replace(
        &self,
        name: &str,
        synced: bool,
        fill: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> io::Result<()> {
        self.lock.check()?;
        let scratch = self.folder.join(SCRATCH);
        let mut file = File::create(&scratch)?;
        fill(&mut file)?;
        if synced {
            file.sync_data()?;
        }
        fs::rename(scratch, self.folder.join(name))
    }

    pub fn add_piece(&mut self, unit: usize, index: u32, encoded: &[u8]) -> io::Result<()> {
        self.lock.check()?;
        self.journal
            .append(self.header(Kind::Piece, unit, index), encoded)
    }

    pub fn add_hand_over(&mut self, unit: usize, index: u32, bytes: &[u8]) -> io::Result<()> {
        self.lock.check()?;
        let header = self.header(Kind::HandOver, unit, index);
        self.journal.append(header, bytes)
    }

    /// What the unit handed over, which may be nothing.
    pub fn handed_over(&self, unit: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        if let Some(offset) = self.ledger().hand_over(unit) {
            self.journal.read(offset, &mut bytes)?;
        }
        Ok(bytes)
    }

    pub fn end_unit(
        &mut self,
        unit: usize,
        pieces: u32,
        outcome: &Outcome,
        had_checkpoints: bool,
    ) -> io::Result<()> {
        self.lock.check()?;
        match outcome {
            Outcome::Done => self
                .journal
                .append(self.header(Kind::Done, unit, pieces), &[])?,
            Outcome::Failed(reason) => self
                .journal
                .append(self.header(Kind::Failed, unit, pieces), reason.as_bytes())?,
            Outcome::Stopped => return Ok(()),
        }
        if had_checkpoints {
            fs::remove_file(self.folder.join(format!("{CHECKPOINT}{unit}"))).ok();
        }
        Ok(())
    }

    pub fn save(&mut self, unit: usize, checkpoint: &Checkpoint) -> io::Result<()> {
        // A checkpoint is of no use without the pieces before it.
        self.sync()?;
        let (header, payload) = (
            self.header(Kind::Checkpoint, unit, checkpoint.pieces),
            postcard::to_stdvec(checkpoint),
        );
        let payload = payload.map_err(io::Error::other)?;
        self.replace(&format!("{CHECKPOINT}{unit}"), true, |file| {
            record::write(file, header, &payload).map(drop)
        })
    }

    /// None if the unit has no checkpoint, and Some(None) if it has a damaged one.
    pub fn checkpoint(&self, unit: usize) -> Option<Option<Checkpoint>> {
        read_checkpoint(&self.folder, self.sweep, self.ledger(), unit)
    }

    /// Says which units are running, and now and then starts the journal on its way to the disk.
    pub fn tend(&mut self, fractions: &BTreeMap<usize, f64>) -> io::Result<()> {
        if self.synced.elapsed() > SYNC_EVERY
            && self.syncing.as_ref().is_none_or(JoinHandle::is_finished)
        {
            self.await_sync()?;
            let file = self.journal.file.try_clone()?;
            (self.synced, self.syncing) = (
                Instant::now(),
                Some(std::thread::Builder::new().spawn(move || file.sync_data())?),
            );
        }
        self.replace(RUNNING, false, |file| {
            file.write_all(&serde_json::to_vec(fractions)?)
        })
    }

    fn await_sync(&mut self) -> io::Result<()> {
        self.syncing
            .take()
            .and_then(|thread| thread.join().ok())
            .unwrap_or(Ok(()))
    }

    pub fn sync(&mut self) -> io::Result<()> {
        self.await_sync()?;
        self.journal.file.sync_data()
    }

    /// A unit's entries, a piece at a time.
    pub fn replay(
        &self,
        unit: usize,
        buffer: &mut Vec<u8>,
        mut visit: impl FnMut(Entries) -> io::Result<()>,
    ) -> io::Result<()> {
        for &offset in self.ledger().pieces(unit) {
            if Some(offset) != self.ledger().hand_over(unit) {
                self.journal.read(offset, buffer)?;
                visit(postcard::from_bytes(buffer).map_err(io::Error::other)?)?;
            }
        }
        Ok(())
    }

    /// Has `write` make the result under another name, and then gives it the name `output`.
    pub fn publish(
        &self,
        output: &Path,
        write: impl FnOnce(&Path) -> io::Result<()>,
    ) -> io::Result<()> {
        let draft = self.folder.join(DRAFT);
        let written = durably(&draft, write).and_then(|()| self.lock.check());
        written
            .and_then(|()| fs::rename(&draft, output))
            .inspect_err(|_| drop(fs::remove_file(&draft)))?;
        // The new name must be on the disk before the journal leaves it. Not every file system can say so.
        File::open(self.folder.join(".."))
            .and_then(|folder| folder.sync_all())
            .ok();
        Ok(())
    }

    pub fn into_claim(self) -> Claim {
        Claim {
            folder: self.folder,
            lock: self.lock,
        }
    }
}
