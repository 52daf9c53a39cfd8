//! Copying work from a result or an unfinished run into the journal of the run that replaces it.

use std::collections::HashMap;
use std::io;

use tracing::info;

use super::relocation::{RowLayout, in_group, relocate};
use crate::engine::migration;
use crate::engine::stopping::Stopping;
use crate::engine::unfinished::PlannedRun;
use crate::store::{Column, Group, Journal};
use crate::work::{Entries, Outcome, Part, Plan, encode};

pub struct Copier<'a> {
    plan: &'a Plan,
    journal: &'a mut Journal,
    stopping: &'a Stopping,
    /// For each study of the new plan.
    rows: Vec<RowLayout>,
    /// The columns of the result that have been opened, by study and name.
    columns: HashMap<(String, String), Option<Column>>,
}

/// Copies all the work of a run of an earlier format, whose sweep has this `plan` today.
pub fn upgrade(
    earlier: PlannedRun,
    plan: &Plan,
    journal: &mut Journal,
    stopping: &Stopping,
) -> io::Result<()> {
    let mut copier = Copier::new(plan, journal, stopping);
    for (old, part) in earlier.plan.parts.iter().zip(&plan.parts) {
        copier.copy_from_run(&earlier, old, part)?;
    }
    journal.add_credits(&migration::credits_of_run(&earlier.run))
}

impl<'a> Copier<'a> {
    pub fn new(plan: &'a Plan, journal: &'a mut Journal, stopping: &'a Stopping) -> Self {
        let layouts = plan.studies.iter().map(|study| &study.layout);
        Self {
            plan,
            journal,
            stopping,
            rows: layouts.map(RowLayout::of).collect(),
            columns: HashMap::new(),
        }
    }

    /// Adds a piece after those that the unit has.
    pub fn add_piece(&mut self, unit: usize, entries: &Entries) -> io::Result<()> {
        self.stopping.check()?;
        let index = self.journal.index.piece_count(unit);
        self.journal.add_piece(unit, index, &encode(entries))
    }

    /// Makes a finished `case` of a result's `study` the new plan's `part`. It all goes to the
    /// part's last unit.
    pub fn copy_from_result(
        &mut self,
        study: &Group,
        case: Option<usize>,
        part: &Part,
    ) -> io::Result<()> {
        let unit = part.units.end - 1;
        let add = |piece| self.add_piece(unit, &in_group(part.case, piece));
        study.part(case)?.copy(add)?;
        if let Some((from, to)) = case.zip(part.case) {
            let mut row = Entries::default();
            for (name, &width) in &self.rows[part.study].0 {
                let key = (study.name.clone(), name.clone());
                let open = || study.column(name).ok();
                if let Some(column) = self.columns.entry(key).or_insert_with(open) {
                    row.values(name, to * width as usize, column.row(from)?);
                }
            }
            self.add_piece(unit, &row)?;
        }
        self.journal.add_kept(part.units.clone())
    }

    /// Makes the part `old` of an unfinished run the new plan's `part`, as far as it has come.
    pub fn copy_from_run(
        &mut self,
        earlier: &PlannedRun,
        old: &Part,
        part: &Part,
    ) -> io::Result<()> {
        let index = earlier.run.index();
        if earlier.run.has_finished(old) {
            for old_unit in old.units.clone() {
                let count = index.piece_count(old_unit);
                self.copy_pieces(earlier, (old, old_unit), count, (part, part.units.end - 1))?;
            }
            return self.journal.add_kept(part.units.clone());
        }
        if part.chunks.is_none() {
            return self.copy_checkpoint(earlier, old, part);
        }
        let pairs = old.units.clone().zip(part.units.clone());
        for (old_unit, unit) in pairs.filter(|&(old_unit, _)| index.is_done(old_unit)) {
            let count = index.piece_count(old_unit);
            self.copy_pieces(earlier, (old, old_unit), count, (part, unit))?;
            let pieces = self.journal.index.piece_count(unit);
            self.journal.add_outcome(unit, pieces, &Outcome::Done)?;
        }
        Ok(())
    }

    /// A case that was several units can have a checkpoint only in its last.
    fn copy_checkpoint(&mut self, earlier: &PlannedRun, old: &Part, part: &Part) -> io::Result<()> {
        let old_unit = old.units.end - 1;
        let unit = part.units.start;
        let kind = &earlier.plan.studies[old.study].kind;
        let Some((mut checkpoint, lacking)) = migration::checkpoint(&earlier.run, old_unit, kind)
        else {
            if earlier.run.has_begun(old) {
                let path = self.plan.path(part);
                info!(
                    "{path} was half done, but has no checkpoint to go on from, so it starts again"
                );
            }
            return Ok(());
        };
        self.copy_pieces(earlier, (old, old_unit), checkpoint.pieces, (part, unit))?;
        if !lacking.0.is_empty() {
            self.add_piece(unit, &in_group(part.case, lacking))?;
        }
        checkpoint.pieces = self.journal.index.piece_count(unit);
        self.journal.add_checkpoint(unit, &checkpoint)
    }

    /// The first `count` pieces of one unit of a part, to one of another.
    fn copy_pieces(
        &mut self,
        earlier: &PlannedRun,
        (old, old_unit): (&Part, usize),
        count: u32,
        (part, unit): (&Part, usize),
    ) -> io::Result<()> {
        for (index, piece) in (0..count).zip(migration::pieces(&earlier.run, old_unit)) {
            let mut piece = piece?;
            // A case's units give what a study without cases has in its layout.
            if index == 0 && old.case.is_none() && part.case.is_some() {
                piece
                    .0
                    .splice(0..0, earlier.plan.studies[old.study].layout.0.clone());
            }
            let piece = relocate(piece, old.case, part.case, &self.rows[part.study]);
            self.add_piece(unit, &piece)?;
        }
        Ok(())
    }
}
