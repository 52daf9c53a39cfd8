//! Writing what a run's journal holds as a result, be the run finished or not.

use std::io;
use std::ops::Range;
use std::time::SystemTime;

use super::migration;
use super::parts::Part;
use super::planning::PlannedSweep;
use crate::cluster::slurm::quoted;
use crate::command_error::Result;
use crate::schema::evolution::{STATUS, status};
use crate::schema::run;
use crate::store::{FORMAT_VERSION, SavedRun, VERSION, Writer, hdf5_version};
use crate::work::{Entries, Workload, case_group, case_index};

pub struct Assembly<'a> {
    pub run: &'a SavedRun,
    pub planned: &'a PlannedSweep,
    /// STUDY or STUDY/CASE, if no other group is wanted.
    pub only: Option<&'a str>,
    /// It is asked before each piece, and an error from it ends the writing.
    pub may_go_on: &'a dyn Fn() -> Result<()>,
}

pub fn timestamp(time: SystemTime) -> String {
    humantime::format_rfc3339_seconds(time).to_string()
}

impl Assembly<'_> {
    /// `root` holds the attributes that do not follow from the run's folder.
    pub fn write(&self, writer: &mut Writer, root: Entries) -> io::Result<()> {
        writer.write(root)?;
        writer.write(self.root_attributes())?;
        let mut names = self
            .only
            .into_iter()
            .flat_map(|only| only.trim_matches('/').split('/'));
        let only_study = names.next();
        let only_case = names.next().and_then(case_index);
        for parts in self.planned.parts.chunk_by(|a, b| a.study == b.study) {
            let planned = &self.planned.plan.studies[parts[0].study];
            writer.begin_study(&planned.table.name)?;
            writer.write(self.study_attributes(parts[0].study))?;
            if only_study.is_some_and(|name| name != planned.table.name) {
                continue;
            }
            writer.write(planned.study.layout())?;
            for part in parts {
                if only_case.is_none() || only_case == part.case {
                    self.write_part(writer, part)?;
                }
            }
        }
        Ok(())
    }

    pub fn failed(&self, units: Range<usize>) -> usize {
        units
            .filter_map(|unit| self.run.ledger().failure(unit))
            .count()
    }

    pub fn unfinished(&self, units: Range<usize>) -> usize {
        units
            .filter(|&unit| !self.run.ledger().has_ended(unit))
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
        let units = 0..self.planned.plan.units().len();
        let words = std::env::args_os().map(|word| quoted(&word.to_string_lossy()));
        let command = words.collect::<Vec<_>>().join(" ");
        let mut versions = migration::versions_of_run(self.run);
        if !versions.iter().any(|version| version == VERSION) {
            versions.push(VERSION.into());
        }
        let mut entries = Entries::default();
        entries.attribute(run::FORMAT_VERSION, FORMAT_VERSION);
        if manifest.began_in_format < FORMAT_VERSION {
            entries.attribute(run::BEGAN_IN_FORMAT, manifest.began_in_format);
        }
        entries.attribute(run::VERSION, VERSION);
        entries.attribute(run::VERSIONS, versions.join(" ").as_str());
        entries.attribute(run::SWEEP, self.planned.sweep.source.text.as_str());
        entries.attribute(run::SETTINGS, manifest.settings.as_str());
        entries.attribute(run::COMMAND, command.as_str());
        entries.attribute(run::HDF5, hdf5_version().as_str());
        entries.attribute(run::FAILED, self.failed(units.clone()));
        self.mark_unfinished(&mut entries, units);
        entries
    }

    fn study_attributes(&self, study: usize) -> Entries {
        let planned = &self.planned.plan.studies[study];
        let mut entries = Entries::default();
        entries.attribute(run::KIND, planned.kind.name());
        entries.attribute(run::UNITS, planned.units.len());
        let failure = |unit| self.run.ledger().failure(unit);
        let failures = self.planned.plan.failures(planned, failure);
        if !failures.is_empty() {
            entries.attribute(run::FAILED, self.failed(planned.units.clone()));
            entries.attribute(run::FAILURES, failures.join("\n").as_str());
        }
        self.mark_unfinished(&mut entries, planned.units.clone());
        entries
    }

    fn write_part(&self, writer: &mut Writer, part: &Part) -> io::Result<()> {
        let is_done = part
            .units
            .clone()
            .all(|unit| self.run.ledger().is_done(unit));
        let mut has_a_group = false;
        for unit in part.units.clone() {
            for piece in migration::pieces(&self.run.journal, unit) {
                (self.may_go_on)()?;
                let Some(entries) = piece? else {
                    continue;
                };
                has_a_group = true;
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
        // Work that began in an earlier format is not that of a fresh run.
        if is_done && self.run.manifest.began_in_format == FORMAT_VERSION {
            marks.attribute(run::IDENTITY, part.identity.as_str());
        }
        writer.write_what_fits(marks)
    }
}

/// HDF5 quotes the system's own words at the end of a long report.
pub fn cause_of(error: &io::Error) -> String {
    let said = error.to_string();
    let quoted = said.split_once("error message = '");
    let cause = quoted.and_then(|(_, rest)| rest.split('\'').next());
    cause.unwrap_or(&said).into()
}
