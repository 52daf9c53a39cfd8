//! The append-only file that holds a run's work.

use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use super::ledger::Ledger;
use super::record::{self, Header, RecordKind, Scan};
use super::stored::{self, Checkpoint};
use super::version::FORMAT_VERSION;
use crate::work::{Entries, Outcome};

pub enum Piece {
    /// With the format in which they were written.
    Entries(Entries, i64),
    /// `Journal::handed_over` gives its bytes.
    HandOver,
}

pub struct Journal {
    pub(super) file: File,
    pub ledger: Ledger,
    tag: u32,
    /// The end of the last intact record.
    pub(super) end: u64,
}

impl Journal {
    /// Takes stock of the file's records that have this tag.
    pub(super) fn read(file: File, tag: u32) -> io::Result<Self> {
        let mut ledger = Ledger::default();
        let mut scan = Scan::new(&file)?;
        while let Some((offset, header)) = scan.next_record()? {
            if header.tag == tag {
                ledger.enter(offset, header, &scan.payload);
            }
        }
        ledger.damaged = scan.unaccounted;
        let end = scan.end;
        Ok(Self {
            file,
            ledger,
            tag,
            end,
        })
    }

    /// Opens or starts a journal to add to it, and cuts off a torn end.
    pub(super) fn open(path: &Path, tag: u32) -> io::Result<Self> {
        let mut options = File::options();
        options.read(true).append(true).create(true);
        let journal = Self::read(options.open(path)?, tag)?;
        journal.file.set_len(journal.end)?;
        Ok(journal)
    }

    pub(super) fn header(&self, kind: RecordKind, unit: usize, index: u32) -> Header {
        Header {
            kind,
            tag: self.tag,
            unit: unit as u32,
            index,
        }
    }

    pub(super) fn append(
        &mut self,
        kind: RecordKind,
        unit: usize,
        index: u32,
        payload: &[u8],
    ) -> io::Result<()> {
        let header = self.header(kind, unit, index);
        let size = record::write(&mut self.file, header, payload)?;
        self.ledger.enter(self.end, header, payload);
        self.end += size;
        Ok(())
    }

    /// `encoded` comes from `encode_piece`.
    pub fn add_piece(&mut self, unit: usize, index: u32, encoded: &[u8]) -> io::Result<()> {
        self.append(RecordKind::Piece, unit, index, encoded)
    }

    pub fn add_hand_over(&mut self, unit: usize, index: u32, bytes: &[u8]) -> io::Result<()> {
        self.append(RecordKind::HandOver, unit, index, bytes)
    }

    pub fn add_outcome(&mut self, unit: usize, pieces: u32, outcome: &Outcome) -> io::Result<()> {
        match outcome {
            Outcome::Done => self.append(RecordKind::Done, unit, pieces, &[]),
            Outcome::Failed(why) => self.append(RecordKind::Failed, unit, pieces, why.as_bytes()),
            Outcome::Stopped => Ok(()),
        }
    }

    /// Says that all these units are done, and that the pieces of the last are their whole result.
    pub fn add_kept(&mut self, units: Range<usize>) -> io::Result<()> {
        let last = units.end - 1;
        let pieces = self.ledger.piece_count(last);
        let first = (units.start as u32).to_le_bytes();
        self.append(RecordKind::Kept, last, pieces, &first)
    }

    /// A run's own checkpoints are files, which can be replaced. One that it inherits is kept here,
    /// so that a single renaming brings in all of an extension.
    pub fn add_checkpoint(&mut self, unit: usize, checkpoint: &Checkpoint) -> io::Result<()> {
        let payload = stored::encode(checkpoint);
        self.append(RecordKind::Checkpoint, unit, checkpoint.pieces, &payload)
    }

    pub fn add_version(&mut self, version: &str) -> io::Result<()> {
        if self.ledger.versions.iter().any(|known| known == version) {
            return Ok(());
        }
        self.append(RecordKind::Version, 0, 0, version.as_bytes())
    }

    pub(super) fn record(&self, offset: u64) -> io::Result<(Header, Vec<u8>)> {
        let mut payload = Vec::new();
        (&self.file).seek(SeekFrom::Start(offset))?;
        let header = record::read(&mut &self.file, self.end - offset, &mut payload)?;
        let header = header.ok_or_else(|| io::Error::other("the journal is damaged"))?;
        Ok((header, payload))
    }

    /// `index` is below the ledger's `piece_count`.
    pub fn piece(&self, unit: usize, index: u32) -> io::Result<Piece> {
        if self.ledger.hand_over_index(unit) == Some(index) {
            return Ok(Piece::HandOver);
        }
        let (header, payload) = self.record(self.ledger.piece_offset(unit, index))?;
        let format = match header.kind {
            RecordKind::PieceOfFormat1 => 1,
            _ => FORMAT_VERSION,
        };
        Ok(Piece::Entries(stored::decode_piece(&payload)?, format))
    }

    /// What the unit handed over, which may be nothing.
    pub fn handed_over(&self, unit: usize) -> io::Result<Vec<u8>> {
        match self.ledger.hand_over_index(unit) {
            Some(index) => Ok(self.record(self.ledger.piece_offset(unit, index))?.1),
            None => Ok(Vec::new()),
        }
    }
}
