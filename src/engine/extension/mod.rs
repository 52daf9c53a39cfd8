//! `--extend`: a new sweep starts from the work that its output holds.
//!
//! Parts are matched by identity. What is kept is copied into a new journal, under its new numbers,
//! and from then on the run is an ordinary one. The old result stays until the new one replaces it.

mod copier;
mod earlier_work;
mod relocation;

use std::collections::{HashMap, HashSet};
use std::io;
use std::path::Path;

use itertools::Itertools;
use tracing::info;

use super::destination::ResultFacts;
use super::migration;
use super::planning::PlannedSweep;
use super::stopping::Stopping;
use crate::command_error::{CommandError, Result};
use crate::store::Journal;
use crate::work::{Part, Plan};
use copier::Copier;
pub use copier::upgrade;
use earlier_work::{EarlierPart, EarlierWork, Whereabouts};

/// What becomes of a part of the new sweep.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reuse {
    Kept,
    /// It goes on from its finished units and its checkpoints.
    Continued,
    /// The output holds it, but it is not current, for this reason.
    Recomputed(&'static str),
    Computed,
}

pub struct Extension {
    earlier: EarlierWork,
    /// For each part of the new sweep, which earlier part has its identity.
    matches: Vec<Option<usize>>,
    /// One for each part of the new sweep.
    pub reuses: Vec<Reuse>,
    /// The work that the new sweep has no place for, by the names that it has in the output.
    pub dropped: Vec<String>,
}

fn reuse_of(part: &EarlierPart) -> Reuse {
    match part.outdated {
        Some(reason) => Reuse::Recomputed(reason),
        None if part.is_finished => Reuse::Kept,
        None => Reuse::Continued,
    }
}

impl Extension {
    /// Writes nothing.
    pub fn plan(output: &Path, planned: &PlannedSweep, stopping: &Stopping) -> Result<Self> {
        let earlier = EarlierWork::survey(output, &planned.studies.sweep, stopping)?;
        // Of several with one identity, the last is the most useful.
        let usefulness = |(_, old): &(_, &EarlierPart)| (old.outdated.is_none(), old.is_finished);
        let by_use = earlier.parts.iter().enumerate().sorted_by_key(usefulness);
        let best: HashMap<_, _> = by_use
            .map(|(at, old)| (old.identity.as_ref(), at))
            .collect();
        let identities = || planned.plan.parts.iter().map(|part| Some(&part.identity));
        let matches: Vec<Option<usize>> = identities()
            .map(|identity| best.get(&identity).copied())
            .collect();
        let reuse = |(found, part): (&Option<usize>, &Part)| {
            let Some(old) = found.map(|index| &earlier.parts[index]) else {
                return Reuse::Computed;
            };
            let lacking =
                migration::lacks_a_warning(earlier.began_in_format(old), &planned.studies, part);
            match reuse_of(old) {
                Reuse::Kept => lacking.map_or(Reuse::Kept, Reuse::Recomputed),
                other => other,
            }
        };
        let reuses = matches.iter().zip(&planned.plan.parts).map(reuse).collect();

        // An extension that is extended again holds some parts twice, and each is named once.
        let mut seen: HashSet<_> = identities().collect();
        let mut dropped = Vec::new();
        for old in &earlier.parts {
            if old.identity.is_none() || seen.insert(old.identity.as_ref()) {
                dropped.push(old.path.clone());
            }
        }
        if earlier.has_an_unreadable_run {
            dropped.push("an unfinished run that cannot be read".into());
        }
        Ok(Self {
            earlier,
            matches,
            reuses,
            dropped,
        })
    }

    /// The stamp of the result that is extended, if there is one.
    pub fn stamp(&self) -> Option<String> {
        Some(ResultFacts::of(self.earlier.result.as_ref()?).stamp)
    }

    /// The first few of `dropped`.
    pub fn dropped_in_brief(&self) -> String {
        const MOST_NAMED: usize = 8;
        let named = self.dropped[..self.dropped.len().min(MOST_NAMED)].join(", ");
        match self.dropped.len().saturating_sub(MOST_NAMED) {
            0 => named,
            more => format!("{named} and {more} more"),
        }
    }

    pub fn check_nothing_is_dropped(&self, output: &Path) -> Result<()> {
        if self.dropped.is_empty() {
            return Ok(());
        }
        let changed = match self.reuses.contains(&Reuse::Computed) {
            true => {
                ". A case whose keys have changed, even by a later `t_end` or one more snapshot, is \
                 a new one, and starts again from its beginning"
            }
            false => "",
        };
        let message = format!(
            "the sweep no longer holds work that is there: {}; \
             put that back, use another -o, or add --overwrite as well to drop it{changed}",
            self.dropped_in_brief()
        );
        Err(CommandError::at(output.display(), message))
    }

    /// For each unit of the new plan, whether it is still to run.
    pub fn wanted(&self, plan: &Plan) -> Vec<bool> {
        let is_wanted = |unit| self.reuses[plan.part_number(unit)] != Reuse::Kept;
        (0..plan.units.len()).map(is_wanted).collect()
    }

    pub fn announce(&self) {
        let count = |reuse| self.reuses.iter().filter(|&&other| other == reuse).count();
        let kept = count(Reuse::Kept);
        let continued = count(Reuse::Continued);
        let computed = self.reuses.len() - kept - continued;
        let dropped = self.dropped.len();
        info!(
            "extending: {kept} kept, {continued} continued, {computed} to compute, {dropped} dropped"
        );
        for &reuse in self.reuses.iter().unique() {
            if let Reuse::Recomputed(reason) = reuse {
                info!("{} computed again, as {reason}", count(reuse));
            }
        }
    }

    /// Copies all that is kept or continued into the new run's journal.
    pub fn copy(
        self,
        planned: &PlannedSweep,
        journal: &mut Journal,
        stopping: &Stopping,
    ) -> io::Result<()> {
        let EarlierWork {
            result, run, parts, ..
        } = &self.earlier;
        let mut copier = Copier::new(&planned.plan, journal, stopping);
        let mut used_result = None;
        let mut used_run = None;
        for (index, part) in planned.plan.parts.iter().enumerate() {
            let is_copied = matches!(self.reuses[index], Reuse::Kept | Reuse::Continued);
            let Some(old) = self.matches[index]
                .filter(|_| is_copied)
                .map(|found| &parts[found])
            else {
                continue;
            };
            if !old.is_current
                && let Some(attributes) = migration::opening_attributes(planned, part)
            {
                copier.add_piece(part.units.start, &attributes)?;
            }
            match &old.whereabouts {
                Whereabouts::Result(study) => {
                    copier.copy_from_result(study, old.case, part)?;
                    used_result = result.as_ref();
                }
                Whereabouts::Run(old) => {
                    copier.copy_from_run(run.as_ref().expect("it holds the work"), old, part)?;
                    used_run = run.as_ref();
                }
            }
        }
        let of_the_result = used_result.map(migration::credits_of_result);
        let of_the_run = used_run.map(|used| migration::credits_of_run(&used.run));
        let mut credits = of_the_result.iter().chain(&of_the_run);
        credits.try_for_each(|credits| journal.add_credits(credits))
    }
}
