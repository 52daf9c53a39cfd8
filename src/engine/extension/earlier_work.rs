//! The work that an output holds, in its result and in its unfinished run.

use std::path::Path;

use crate::command_error::Result;
use crate::engine::migration;
use crate::engine::stopping::Stopping;
use crate::engine::unfinished::{PlannedRun, Unfinished};
use crate::schema::evolution::CASE;
use crate::schema::run;
use crate::store::{Group, ResultFile};
use crate::sweep::{Source, Sweep};
use crate::work::{Part, group_path};

pub enum Whereabouts {
    /// With the study's group.
    Result(Group),
    /// With the part in that run's plan.
    Run(Part),
}

/// A case, or a study without cases, on which work has been done.
pub struct EarlierPart {
    pub whereabouts: Whereabouts,
    /// That of its group.
    pub path: String,
    pub case: Option<usize>,
    /// None if its sweep can no longer be planned.
    pub identity: Option<String>,
    pub is_finished: bool,
    /// Whether it was made in a format whose work is that of a fresh run.
    pub is_current: bool,
    /// If not, why it must be computed again, if it must.
    pub outdated: Option<&'static str>,
}

#[derive(Default)]
pub struct EarlierWork {
    pub result: Option<ResultFile>,
    pub run: Option<PlannedRun>,
    /// Whether there is an unfinished run of which nothing can be told.
    pub has_an_unreadable_run: bool,
    pub parts: Vec<EarlierPart>,
}

impl EarlierWork {
    /// `sweep` is the new one.
    pub fn survey(output: &Path, sweep: &Sweep, stopping: &Stopping) -> Result<Self> {
        let mut work = Self::default();
        if let Ok(result) = ResultFile::open(output) {
            work.parts = match migration::is_current(migration::began_in_format(&result)) {
                true => in_result(&result, stopping)?,
                false => in_outdated_result(&result, sweep, stopping)?,
            };
            work.result = Some(result);
        }
        let named = output.to_owned();
        work.run = stopping.abandonable(move || Ok(PlannedRun::open(&named).unwrap_or(None)))?;
        match &work.run {
            Some(run) => work.parts.extend(in_run(run, stopping)?),
            None => work.has_an_unreadable_run = !Unfinished::is_nothing(output),
        }
        Ok(work)
    }

    /// That of the result or the run which holds the part.
    pub fn began_in_format(&self, part: &EarlierPart) -> Option<i64> {
        match part.whereabouts {
            Whereabouts::Result(_) => self.result.as_ref().map(migration::began_in_format),
            Whereabouts::Run(_) => Some(self.run.as_ref()?.run.manifest.began_in_format),
        }
    }
}

/// The study's cases, or None alone if it has none.
fn cases_of(study: &Group) -> Result<Vec<Option<usize>>> {
    if !study.has(CASE.name) {
        return Ok(vec![None]);
    }
    Ok((0..study.column(CASE.name)?.len()).map(Some).collect())
}

fn finished(study: &Group, case: Option<usize>, identity: Option<String>) -> EarlierPart {
    EarlierPart {
        whereabouts: Whereabouts::Result(study.clone()),
        path: group_path(&study.name, case),
        case,
        identity,
        is_finished: true,
        is_current: true,
        outdated: None,
    }
}

fn in_result(result: &ResultFile, stopping: &Stopping) -> Result<Vec<EarlierPart>> {
    let mut parts = Vec::new();
    for study in result.studies()? {
        for case in cases_of(&study)? {
            stopping.check()?;
            let group = study.part(case).ok();
            if let Some(identity) = group.and_then(|group| group.text(run::IDENTITY)) {
                parts.push(finished(&study, case, Some(identity)));
            }
        }
    }
    Ok(parts)
}

/// Gives outdated work the identities that it has today, from its sweep and its stored settings.
fn identify(
    parts: &mut [EarlierPart],
    source: Source,
    settings: String,
    stopping: &Stopping,
) -> Result<()> {
    let mut today =
        stopping.abandonable(move || Ok(migration::identities_today(source, &settings)))?;
    for part in parts {
        let known = today.remove(&part.path);
        part.is_current = false;
        part.outdated = known
            .as_ref()
            .and_then(|known| known.reason(part.is_finished));
        part.identity = known.map(|known| known.identity);
    }
    Ok(())
}

fn in_outdated_result(
    result: &ResultFile,
    sweep: &Sweep,
    stopping: &Stopping,
) -> Result<Vec<EarlierPart>> {
    let mut parts = Vec::new();
    for study in result.studies()? {
        let cases = migration::finished_in(&study)?.into_iter();
        parts.extend(cases.map(|case| finished(&study, case, None)));
    }
    let source = migration::sweep_of(result, &sweep.source.inputs)?;
    let settings = result.root.text(run::SETTINGS).unwrap_or_default();
    identify(&mut parts, source, settings, stopping)?;
    Ok(parts)
}

fn in_run(earlier: &PlannedRun, stopping: &Stopping) -> Result<Vec<EarlierPart>> {
    let PlannedRun { run, plan } = earlier;
    let begun = plan.parts.iter().filter(|part| run.has_begun(part));
    let describe = |part: &Part| EarlierPart {
        whereabouts: Whereabouts::Run(part.clone()),
        path: plan.path(part),
        case: part.case,
        identity: Some(part.identity.clone()),
        is_finished: run.has_finished(part),
        is_current: true,
        outdated: None,
    };
    let mut parts: Vec<EarlierPart> = begun.map(describe).collect();
    if !migration::is_current(run.manifest.began_in_format) {
        let manifest = run.manifest.clone();
        identify(&mut parts, manifest.source, manifest.settings, stopping)?;
    }
    Ok(parts)
}
