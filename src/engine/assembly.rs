//! Writing what a run's journal holds as a result, be the run finished or not.

use std::collections::HashMap;
use std::io;
use std::ops::Range;
use std::time::SystemTime;

use itertools::Itertools;

use super::migration;
use crate::cluster::slurm::quoted;
use crate::command_error::Result;
use crate::findings::{CaseTable, Fits};
use crate::schema::evolution::{STATUS, status};
use crate::schema::{Kind, run};
use crate::store::{FORMAT_VERSION, SavedRun, VERSION, Writer, hdf5_version};
use crate::work::{Entries, Entry, Part, Plan, StudyPlan, case_group, case_index};

/// While a case is written, rank 0 hands out no work. These bytes take about a tenth of a second.
const LARGEST_CASE_TO_WRITE_AHEAD: f64 = 5e7;

pub struct Assembly<'a> {
    pub run: &'a SavedRun,
    pub plan: &'a Plan,
    /// STUDY or STUDY/CASE, if no other group is wanted.
    pub only: Option<&'a str>,
    /// It is asked before each piece, and an error from it ends the writing.
    pub may_go_on: &'a dyn Fn() -> Result<()>,
}

pub fn timestamp(time: SystemTime) -> String {
    humantime::format_rfc3339_seconds(time).to_string()
}

/// The section of the result that holds a part of the plan. Each study has one more before its parts,
/// for its layout, and one after them, for its fits.
fn section(study: usize, part: usize) -> usize {
    2 * study + 1 + part
}

impl Assembly<'_> {
    /// Writes all that the `writer` does not have yet. `root` holds the attributes that do not follow
    /// from the run's folder.
    pub fn write(&self, writer: &mut Writer, root: Entries) -> io::Result<()> {
        writer.turn_to("")?;
        writer.write(root)?;
        writer.write(self.root_attributes())?;
        for (number, study) in self.plan.studies.iter().enumerate() {
            self.turn_to_study(writer, number)?;
            writer.write(self.study_attributes(study))?;
            if !self.wants(study, None) {
                continue;
            }
            for part in study.parts.clone() {
                self.write_part_once(writer, part)?;
            }
            writer.end_study()?;
            // A fit of only some of the cases would not be the finished run's.
            if study.kind == Kind::Evolve.name() && self.unfinished(study.units.clone()) == 0 {
                let table = CaseTable::read(&writer.read_study()?)?;
                writer.begin_section(section(number, study.parts.end));
                writer.write(Fits::of(&table)?.map(Fits::entries).unwrap_or_default())?;
            }
        }
        Ok(())
    }

    /// Whether this part is a case that can be written while the others are still at work.
    pub fn can_write_ahead(&self, part: usize) -> bool {
        let part = &self.plan.parts[part];
        let units = self.plan.units_of(part).iter();
        part.case.is_some()
            && self.run.has_finished(part)
            && units.map(|unit| unit.output).sum::<f64>() <= LARGEST_CASE_TO_WRITE_AHEAD
    }

    pub fn write_ahead(&self, writer: &mut Writer, part: usize) -> io::Result<()> {
        self.turn_to_study(writer, self.plan.parts[part].study)?;
        self.write_part_once(writer, part)
    }

    /// Whether `only` asks for the study, or for this part of it.
    fn wants(&self, study: &StudyPlan, part: Option<&Part>) -> bool {
        let Some(only) = self.only else { return true };
        let mut names = only.trim_matches('/').split('/');
        let is_its_study = names.next() == Some(&study.name);
        let only_case = names.next().and_then(case_index);
        is_its_study && (only_case.is_none() || part.is_none_or(|part| part.case == only_case))
    }

    /// Begins the study with its layout, the first time.
    fn turn_to_study(&self, writer: &mut Writer, number: usize) -> io::Result<()> {
        let study = &self.plan.studies[number];
        let is_new = writer.begin_section(section(number, study.parts.start) - 1);
        writer.turn_to(&study.name)?;
        if is_new && self.wants(study, None) {
            writer.write(study.layout.clone())?;
        }
        Ok(())
    }

    fn write_part_once(&self, writer: &mut Writer, number: usize) -> io::Result<()> {
        let part = &self.plan.parts[number];
        let is_wanted = self.wants(&self.plan.studies[part.study], Some(part));
        if is_wanted && writer.begin_section(section(part.study, number)) {
            self.write_part(writer, part)?;
        }
        Ok(())
    }

    pub fn failed(&self, units: Range<usize>) -> usize {
        units
            .filter_map(|unit| self.run.index().failure(unit))
            .count()
    }

    pub fn unfinished(&self, units: Range<usize>) -> usize {
        units
            .filter(|&unit| !self.run.index().has_ended(unit))
            .count()
    }

    fn mark_unfinished(&self, entries: &mut Entries, units: Range<usize>) {
        let unfinished = self.unfinished(units);
        if unfinished > 0 {
            entries.attribute(run::UNFINISHED, unfinished);
        }
    }

    fn root_attributes(&self) -> Entries {
        let manifest = &self.run.manifest;
        let units = 0..self.plan.units.len();
        let mut words = std::env::args_os().map(|word| quoted(&word.to_string_lossy()));
        let credits = migration::credits_of_run(self.run);
        let versions = credits.versions.iter().map(String::as_str);
        let mut entries = Entries::default();
        entries.attribute(run::FORMAT_VERSION, FORMAT_VERSION);
        if manifest.began_in_format < FORMAT_VERSION {
            entries.attribute(run::BEGAN_IN_FORMAT, manifest.began_in_format);
        }
        entries.attribute(run::VERSION, VERSION);
        entries.attribute(run::VERSIONS, versions.chain([VERSION]).unique().join(" "));
        entries.attribute(run::INSTRUCTION_SETS, credits.instruction_sets.join(" "));
        entries.attribute(run::SWEEP, manifest.source.text.as_str());
        entries.attribute(run::SETTINGS, manifest.settings.as_str());
        entries.attribute(run::COMMAND, words.join(" "));
        entries.attribute(run::HDF5, hdf5_version());
        entries.attribute(run::FAILED, self.failed(units.clone()));
        self.mark_unfinished(&mut entries, units);
        entries
    }

    fn study_attributes(&self, study: &StudyPlan) -> Entries {
        let mut entries = Entries::default();
        entries.attribute(run::KIND, study.kind.as_str());
        entries.attribute(run::UNITS, study.units.len());
        let failure = |unit| self.run.index().failure(unit);
        let failures = self.plan.failures(study, failure);
        if !failures.is_empty() {
            entries.attribute(run::FAILED, self.failed(study.units.clone()));
            entries.attribute(run::FAILURES, failures.join("\n"));
        }
        self.mark_unfinished(&mut entries, study.units.clone());
        entries
    }

    /// Gives each growing axis among the `entries` the length that the unit's values come to have.
    fn settle_growing_axes(&self, entries: &mut Entries, unit: usize) -> io::Result<()> {
        let mut growing = HashMap::new();
        for entry in &mut entries.0 {
            if let Entry::Define {
                name, axes, len, ..
            } = entry
                && *len == 0
                && axes.contains(name)
            {
                growing.insert(&*name, len);
            }
        }
        if growing.is_empty() {
            return Ok(());
        }
        for piece in migration::pieces(self.run, unit) {
            for entry in piece?.0 {
                if let Entry::Values { name, offset, data } = entry
                    && let Some(len) = growing.get_mut(&name)
                {
                    **len = (offset + data.len() as u64).max(**len);
                }
            }
        }
        Ok(())
    }

    fn write_part(&self, writer: &mut Writer, part: &Part) -> io::Result<()> {
        let is_done = self.run.has_finished(part);
        let mut has_a_group = false;
        for unit in part.units.clone() {
            for piece in migration::pieces(self.run, unit) {
                (self.may_go_on)()?;
                let mut entries = piece?;
                has_a_group |= !entries.0.is_empty();
                self.settle_growing_axes(&mut entries, unit)?;
                match is_done {
                    true => writer.write(entries)?,
                    false => writer.write_what_fits(entries)?,
                }
            }
        }
        let mut marks = Entries::default();
        if let Some(case) = part.case {
            if !is_done && self.failed(part.units.clone()) == 0 {
                STATUS.write_at(&mut marks, case, status::UNFINISHED);
            }
            if has_a_group {
                marks.group(&case_group(case));
                self.mark_unfinished(&mut marks, part.units.clone());
            }
        }
        if is_done && migration::is_current(self.run.manifest.began_in_format) {
            marks.attribute(run::IDENTITY, part.identity.as_str());
        }
        writer.write_what_fits(marks)
    }
}
