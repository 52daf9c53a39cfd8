//! Copying work from a result or an unfinished run into the journal of the run that extends it.

use std::collections::HashMap;
use std::io;

use super::holdings::{Held, Holdings, Place};
use super::relocation::{RowLayout, in_group, relocate};
use crate::engine::migration;
use crate::engine::parts::Part;
use crate::engine::planning::PlannedSweep;
use crate::engine::stopping::Stopping;
use crate::schema::Kind;
use crate::store::{Checkpoint, Column, Journal, encode_piece};
use crate::study::Plan;
use crate::work::{Entries, Outcome, case_group};

pub struct Carrier<'a> {
    holdings: &'a Holdings,
    plan: &'a Plan,
    journal: &'a mut Journal,
    stopping: &'a Stopping,
    /// For each study of the new sweep.
    rows: Vec<RowLayout>,
    /// The columns of the result that have been opened, by study and name.
    columns: HashMap<(&'a str, String), Option<Column>>,
    has_used_the_result: bool,
    has_used_the_run: bool,
}

/// Adds a piece after those that the unit has.
fn add_piece(journal: &mut Journal, unit: usize, entries: Entries) -> io::Result<()> {
    let index = journal.ledger.piece_count(unit);
    journal.add_piece(unit, index, &encode_piece(entries))
}

impl<'a> Carrier<'a> {
    pub fn new(
        holdings: &'a Holdings,
        planned: &'a PlannedSweep,
        journal: &'a mut Journal,
        stopping: &'a Stopping,
    ) -> Self {
        let layouts = planned
            .plan
            .studies
            .iter()
            .map(|planned| planned.study.layout());
        Self {
            holdings,
            plan: &planned.plan,
            journal,
            stopping,
            rows: layouts.map(|layout| RowLayout::of(&layout)).collect(),
            columns: HashMap::new(),
            has_used_the_result: false,
            has_used_the_run: false,
        }
    }

    /// Makes the work `held` that of the new sweep's `part`.
    pub fn carry(&mut self, held: &'a Held, part: &Part) -> io::Result<()> {
        if held.is_of_format_1 && self.plan.studies[part.study].kind == Kind::Shape {
            let unit = part.units.start;
            let attributes = migration::opening_attributes(self.plan, unit);
            add_piece(self.journal, unit, attributes)?;
        }
        match &held.place {
            Place::Result => {
                self.has_used_the_result = true;
                self.copy_group(held, part)?;
                self.copy_row(held, part)?;
            }
            Place::Run(old) => {
                self.has_used_the_run = true;
                self.copy_units(old, part, held.is_finished)?;
            }
        }
        if held.is_finished {
            self.journal.add_kept(part.units.clone())?;
        }
        Ok(())
    }

    /// Records the versions that had a hand in what was carried.
    pub fn credit_versions(self) -> io::Result<()> {
        let mut versions = Vec::new();
        if let Some(result) = self
            .holdings
            .result
            .as_ref()
            .filter(|_| self.has_used_the_result)
        {
            versions.extend(migration::versions_of_result(result));
        }
        if let Some((run, _)) = self.holdings.run.as_ref().filter(|_| self.has_used_the_run) {
            versions.extend(migration::versions_of_run(run));
        }
        versions
            .iter()
            .try_for_each(|version| self.journal.add_version(version))
    }

    fn copy_group(&mut self, held: &Held, part: &Part) -> io::Result<()> {
        let result = self.holdings.result.as_ref().expect("it holds the work");
        let mut group = result.root.group(&held.study)?;
        if let Some(case) = held.case {
            group = group.group(&case_group(case))?;
        }
        group.copy(|piece| {
            self.stopping.check()?;
            let mut entries = in_group(part.case);
            entries.0.extend(piece.0);
            add_piece(self.journal, part.units.end - 1, entries)
        })
    }

    fn copy_row(&mut self, held: &'a Held, part: &Part) -> io::Result<()> {
        let Some((from, to)) = held.case.zip(part.case) else {
            return Ok(());
        };
        let result = self.holdings.result.as_ref().expect("it holds the work");
        let mut entries = Entries::default();
        for (name, &width) in &self.rows[part.study].0 {
            let open = || result.root.group(&held.study).ok()?.column(name).ok();
            let key = (held.study.as_str(), name.clone());
            if let Some(column) = self.columns.entry(key).or_insert_with(open) {
                entries.values(name, to * width as usize, column.row(from)?);
            }
        }
        add_piece(self.journal, part.units.end - 1, entries)
    }

    /// A finished part's pieces all go to its last unit, and its hand-overs are no longer needed.
    fn copy_units(&mut self, old: &Part, part: &Part, is_finished: bool) -> io::Result<()> {
        let (run, planned) = self.holdings.run.as_ref().expect("it holds the work");
        assert_eq!(old.units.len(), part.units.len(), "equal parts split alike");
        for (old_unit, unit) in old.units.clone().zip(part.units.clone()) {
            let is_done = run.ledger().is_done(old_unit);
            let checkpoint = (!is_done).then(|| run.checkpoint(old_unit)).flatten();
            let count = match &checkpoint {
                Some(checkpoint) => checkpoint.pieces,
                None if is_done => run.ledger().piece_count(old_unit),
                None => continue,
            };
            let receiver = if is_finished {
                part.units.end - 1
            } else {
                unit
            };
            let pieces = migration::pieces(&run.journal, old_unit);
            for (index, piece) in (0..count).zip(pieces) {
                self.stopping.check()?;
                let Some(mut piece) = piece? else {
                    if !is_finished {
                        let bytes = run.journal.handed_over(old_unit)?;
                        let index = self.journal.ledger.piece_count(unit);
                        self.journal.add_hand_over(unit, index, &bytes)?;
                    }
                    continue;
                };
                // A case's units give what a study without cases has in its layout.
                if index == 0 && old.case.is_none() && part.case.is_some() {
                    let layout = planned.plan.studies[old.study].study.layout();
                    piece.0.splice(0..0, layout.0);
                }
                let piece = relocate(piece, old.case, part.case, &self.rows[part.study]);
                add_piece(self.journal, receiver, piece)?;
            }
            let pieces = self.journal.ledger.piece_count(unit);
            match checkpoint {
                Some(old) => {
                    let checkpoint = Checkpoint { pieces, ..old };
                    self.journal.add_checkpoint(unit, &checkpoint)?;
                }
                None if is_finished => {}
                None => self.journal.add_outcome(unit, pieces, &Outcome::Done)?,
            }
        }
        Ok(())
    }
}
