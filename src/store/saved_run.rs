//! Reading an unfinished run. This takes no lock and writes nothing, so the run may be live.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};

use super::folder::{self, JOURNAL, LOCK, partial_folder};
use super::journal::Journal;
use super::ledger::Ledger;
use super::lock::Lock;
use super::manifest::{Manifest, Unfinished};
use super::record::{self, Header, RecordKind};
use super::running;
use super::stored::Checkpoint;
use crate::command_error::{CommandError, Result};

pub struct SavedRun {
    pub folder: PathBuf,
    pub manifest: Manifest,
    pub journal: Journal,
}

impl SavedRun {
    /// The unfinished run of `output` as it is now, if there is one with an intact manifest.
    pub fn open(output: &Path) -> Result<Option<Self>> {
        let folder = partial_folder(output);
        let Ok(file) = File::open(folder.join(JOURNAL)) else {
            return Ok(None);
        };
        let Unfinished::Run(manifest) = Unfinished::read(&folder, Some(&file))? else {
            return Ok(None);
        };
        let journal = Journal::read(file, manifest.tag()).map_err(|error| {
            let message = format!("its journal cannot be read: {error}");
            CommandError::at(output.display(), message)
        })?;
        Ok(Some(Self {
            folder,
            manifest: *manifest,
            journal,
        }))
    }

    pub fn ledger(&self) -> &Ledger {
        &self.journal.ledger
    }

    /// The live process that holds the folder.
    pub fn owner(&self) -> Option<String> {
        Lock::holder(&self.folder.join(LOCK))
    }

    /// How far each unit is that the live process says it is running.
    pub fn running(&self) -> BTreeMap<usize, f64> {
        running::read(&self.folder)
    }

    /// How far each unit is that has a usable checkpoint.
    pub fn checkpointed(&self) -> BTreeMap<usize, f64> {
        let mut units = folder::units_with_checkpoints(&self.folder).unwrap_or_default();
        units.extend(self.ledger().checkpoint_offsets().keys());
        let fraction = |unit| Some((unit, self.checkpoint(unit)?.fraction));
        units.into_iter().filter_map(fraction).collect()
    }

    /// The unit's checkpoint, if it is intact and the pieces before it are all in the journal.
    pub fn checkpoint(&self, unit: usize) -> Option<Checkpoint> {
        let usable = |(header, payload): (Header, Vec<u8>)| {
            let expected = self
                .journal
                .header(RecordKind::Checkpoint, unit, header.index);
            let fits = header == expected && header.index <= self.ledger().piece_count(unit);
            postcard::from_bytes(&payload).ok().filter(|_| fits)
        };
        let inherited = || {
            let &offset = self.ledger().checkpoint_offsets().get(&unit)?;
            usable(self.journal.record(offset).ok()?)
        };
        self.checkpoint_file(unit)
            .and_then(usable)
            .or_else(inherited)
    }

    fn checkpoint_file(&self, unit: usize) -> Option<(Header, Vec<u8>)> {
        let mut file = File::open(self.folder.join(folder::checkpoint_name(unit))).ok()?;
        let size = file.metadata().ok()?.len();
        let mut payload = Vec::new();
        let header = record::read(&mut file, size, &mut payload).ok()??;
        Some((header, payload))
    }
}
