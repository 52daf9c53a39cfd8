//! What the intact records of a journal say of each unit.

use std::collections::BTreeMap;

use super::record::{Header, RecordKind};
use crate::work::Outcome;

#[derive(Default)]
struct Account {
    /// Where the unit's pieces are in the journal, in order.
    pieces: Vec<u64>,
    /// Which of the pieces is its hand-over.
    hand_over: Option<u32>,
    outcome: Option<Outcome>,
}

#[derive(Default)]
pub struct Ledger {
    accounts: BTreeMap<usize, Account>,
    /// Where the checkpoints are that an extension brought along from the run before it.
    checkpoints: BTreeMap<usize, u64>,
    /// The versions of cornerflow that have contributed, earliest first.
    pub versions: Vec<String>,
    /// Bytes of no intact record.
    pub damaged: u64,
}

impl Ledger {
    pub(super) fn enter(&mut self, offset: u64, header: Header, payload: &[u8]) {
        let unit = header.unit as usize;
        let text = || String::from_utf8_lossy(payload).into_owned();
        match header.kind {
            RecordKind::Manifest => {}
            RecordKind::Version => self.versions.push(text()),
            RecordKind::Checkpoint => drop(self.checkpoints.insert(unit, offset)),
            RecordKind::Piece | RecordKind::PieceOfFormat1 => {
                if let Some(account) = self.wind_back(header) {
                    account.pieces.push(offset);
                }
            }
            RecordKind::HandOver => {
                if let Some(account) = self.wind_back(header) {
                    account.pieces.push(offset);
                    account.hand_over = Some(header.index);
                }
            }
            RecordKind::Done => self.end(header, Outcome::Done),
            RecordKind::Failed => self.end(header, Outcome::Failed(text())),
            RecordKind::Kept => {
                self.end(header, Outcome::Done);
                if let Some(first) = payload.first_chunk().filter(|_| self.is_done(unit)) {
                    for earlier in u32::from_le_bytes(*first) as usize..unit {
                        self.accounts.entry(earlier).or_default().outcome = Some(Outcome::Done);
                    }
                }
            }
        }
    }

    /// Forgets the unit's records from this one's index on, since a unit that goes back to a
    /// checkpoint writes them again. None if a piece before it is lost.
    fn wind_back(&mut self, header: Header) -> Option<&mut Account> {
        let account = self.accounts.entry(header.unit as usize).or_default();
        account.pieces.truncate(header.index as usize);
        account.hand_over.take_if(|index| *index >= header.index);
        account.outcome = None;
        (account.pieces.len() == header.index as usize).then_some(account)
    }

    fn end(&mut self, header: Header, outcome: Outcome) {
        self.checkpoints.remove(&(header.unit as usize));
        if let Some(account) = self.wind_back(header) {
            account.outcome = Some(outcome);
        }
    }

    fn outcome(&self, unit: usize) -> Option<&Outcome> {
        self.accounts.get(&unit)?.outcome.as_ref()
    }

    /// Whether the unit is done or has failed.
    pub fn has_ended(&self, unit: usize) -> bool {
        self.outcome(unit).is_some()
    }

    pub fn is_done(&self, unit: usize) -> bool {
        self.outcome(unit) == Some(&Outcome::Done)
    }

    pub fn failure(&self, unit: usize) -> Option<&str> {
        match self.outcome(unit)? {
            Outcome::Failed(reason) => Some(reason),
            Outcome::Done | Outcome::Stopped => None,
        }
    }

    /// How many pieces the unit has, with its hand-over.
    pub fn piece_count(&self, unit: usize) -> u32 {
        let account = self.accounts.get(&unit);
        account.map_or(0, |account| account.pieces.len() as u32)
    }

    pub(super) fn piece_offset(&self, unit: usize, index: u32) -> u64 {
        self.accounts[&unit].pieces[index as usize]
    }

    pub(super) fn hand_over_index(&self, unit: usize) -> Option<u32> {
        self.accounts.get(&unit)?.hand_over
    }

    pub(super) fn checkpoint_offsets(&self) -> &BTreeMap<usize, u64> {
        &self.checkpoints
    }
}

#[cfg(test)]
mod tests {
    use super::RecordKind::{Done, HandOver, Kept, Piece};
    use super::*;

    /// From records of unit 4, as (kind, index). A `Kept` stands for the units from 2.
    fn ledger(records: &[(RecordKind, u32)]) -> Ledger {
        let mut ledger = Ledger::default();
        for (offset, &(kind, index)) in (0..).zip(records) {
            let header = Header {
                kind,
                tag: 0,
                unit: 4,
                index,
            };
            ledger.enter(offset, header, &2_u32.to_le_bytes());
        }
        ledger
    }

    #[test]
    fn a_unit_that_has_lost_its_hand_over_is_not_done() {
        assert!(ledger(&[(Piece, 0), (HandOver, 1), (Done, 2)]).is_done(4));
        assert!(!ledger(&[(Piece, 0), (Done, 2)]).is_done(4));
    }

    #[test]
    fn going_back_to_a_checkpoint_forgets_only_a_later_hand_over() {
        let earlier = ledger(&[(HandOver, 0), (Piece, 1), (Piece, 1)]);
        assert_eq!(earlier.hand_over_index(4), Some(0));
        let later = ledger(&[(Piece, 0), (HandOver, 1), (Piece, 1)]);
        assert_eq!(later.hand_over_index(4), None);
    }

    #[test]
    fn a_kept_case_is_done_in_all_its_units_or_in_none() {
        let done = |ledger: Ledger| [1, 2, 3, 4].map(|unit| ledger.is_done(unit));
        let whole = ledger(&[(Piece, 0), (Piece, 1), (Kept, 2)]);
        assert_eq!(done(whole), [false, true, true, true]);
        assert_eq!(done(ledger(&[(Piece, 1), (Kept, 2)])), [false; 4]);
    }
}
