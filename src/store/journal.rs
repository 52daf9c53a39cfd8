//! The append-only journal of a run, and the ledger of what it holds.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::path::Path;

use super::record::{self, Header, Kind};
use crate::work::Outcome;

#[derive(Default)]
struct Account {
    /// Where the unit's pieces are, in order.
    pieces: Vec<u64>,
    /// Which of the pieces is its hand-over.
    hand_over: Option<u32>,
    outcome: Option<Outcome>,
}

/// What the intact records say of each unit.
#[derive(Default)]
pub struct Ledger {
    accounts: BTreeMap<usize, Account>,
    /// Bytes of no intact record.
    pub damaged: u64,
    /// Whether there are records of another sweep.
    pub has_foreign: bool,
    end: u64,
}

impl Ledger {
    pub(super) fn read(file: &File, sweep: u32) -> io::Result<Self> {
        let mut ledger = Self::default();
        let scan = record::scan(file, |offset, header, payload| {
            match header.sweep == sweep {
                true => ledger.enter(offset, header, payload),
                false => ledger.has_foreign = true,
            }
        })?;
        Ok(Self {
            damaged: scan.damaged,
            end: scan.end,
            ..ledger
        })
    }

    /// A unit that goes back to a checkpoint writes its later pieces again. One that lacks a piece is not done.
    fn enter(&mut self, offset: u64, header: Header, payload: &[u8]) {
        let account = self.accounts.entry(header.unit as usize).or_default();
        account.pieces.truncate(header.index as usize);
        account.hand_over.take_if(|index| *index >= header.index);
        account.outcome = None;
        if account.pieces.len() == header.index as usize {
            match header.kind {
                Kind::Piece => account.pieces.push(offset),
                Kind::HandOver => {
                    account.pieces.push(offset);
                    account.hand_over = Some(header.index);
                }
                Kind::Done => account.outcome = Some(Outcome::Done),
                Kind::Failed => {
                    account.outcome = Some(Outcome::Failed(String::from_utf8_lossy(payload).into()))
                }
                Kind::Checkpoint => {}
            }
        }
    }

    pub fn outcome(&self, unit: usize) -> Option<&Outcome> {
        self.accounts.get(&unit)?.outcome.as_ref()
    }

    pub fn is_done(&self, unit: usize) -> bool {
        self.outcome(unit) == Some(&Outcome::Done)
    }

    pub fn failure(&self, unit: usize) -> Option<&str> {
        if let Some(Outcome::Failed(reason)) = self.outcome(unit) {
            Some(reason)
        } else {
            None
        }
    }

    /// Where the unit's hand-over is.
    pub(super) fn hand_over(&self, unit: usize) -> Option<u64> {
        let account = self.accounts.get(&unit)?;
        Some(account.pieces[account.hand_over? as usize])
    }

    pub(super) fn pieces(&self, unit: usize) -> &[u64] {
        self.accounts
            .get(&unit)
            .map_or(&[], |account| &account.pieces)
    }
}

pub struct Journal {
    pub file: File,
    pub ledger: Ledger,
}

impl Journal {
    /// Opens or starts a journal, and cuts off a torn end.
    pub fn open(path: &Path, sweep: u32) -> io::Result<Self> {
        let file = File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(path)?;
        let ledger = Ledger::read(&file, sweep)?;
        file.set_len(ledger.end)?;
        Ok(Self { file, ledger })
    }

    pub fn append(&mut self, header: Header, payload: &[u8]) -> io::Result<()> {
        let size = record::write(&mut self.file, header, payload)?;
        self.ledger.enter(self.ledger.end, header, payload);
        self.ledger.end += size;
        Ok(())
    }

    /// Reads the record at `offset` into `payload`, and returns its kind.
    pub fn read(&self, offset: u64, payload: &mut Vec<u8>) -> io::Result<Kind> {
        (&self.file).seek(SeekFrom::Start(offset))?;
        let header = record::read(&mut &self.file, self.ledger.end - offset, payload)?;
        let header = header.ok_or_else(|| io::Error::other("the journal is damaged"))?;
        Ok(header.kind)
    }
}
