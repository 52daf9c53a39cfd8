//! The work that an output holds, in its result and in its unfinished run.

use std::collections::BTreeMap;
use std::path::Path;

use crate::command_error::Result;
use crate::engine::migration;
use crate::engine::parts::{Part, group_path, parts};
use crate::engine::planning::PlannedSweep;
use crate::engine::stopping::Stopping;
use crate::schema::evolution::{CASE, STATUS, status::FINISHED};
use crate::schema::run;
use crate::store::{FORMAT_VERSION, Group, ResultFile, SavedRun, Unfinished};
use crate::study::Plan;
use crate::sweep::{Source, Sweep};
use crate::work::case_group;

pub enum Place {
    Result,
    /// With the part in that run's plan.
    Run(Part),
}

/// A case, or a study without cases, on which work has been done.
pub struct Held {
    pub place: Place,
    pub study: String,
    pub case: Option<usize>,
    /// None if its sweep can no longer be planned.
    pub identity: Option<String>,
    pub is_finished: bool,
    pub is_of_format_1: bool,
    /// Why it cannot pass as current.
    pub outdated: Option<&'static str>,
}

impl Held {
    pub fn label(&self) -> String {
        group_path(&self.study, self.case)
    }
}

#[derive(Default)]
pub struct Holdings {
    pub result: Option<ResultFile>,
    pub run: Option<(SavedRun, PlannedSweep)>,
    /// Whether there is an unfinished run of which nothing can be told.
    pub has_an_unreadable_run: bool,
    pub held: Vec<Held>,
}

impl Holdings {
    /// `sweep` is the new one.
    pub fn survey(output: &Path, sweep: &Sweep, stopping: &Stopping) -> Result<Self> {
        let mut holdings = Self::default();
        if let Ok(result) = ResultFile::open(output) {
            holdings.held = match migration::began_in_format(&result) {
                FORMAT_VERSION => in_result(&result, stopping)?,
                _ => in_earlier_result(&result, sweep, stopping)?,
            };
            holdings.result = Some(result);
        }
        if let Ok(Some(run)) = SavedRun::open(output) {
            let manifest = run.manifest.clone();
            let output = output.to_owned();
            let plan = move || Ok(PlannedSweep::of_manifest(&manifest, &output).ok());
            if let Some(planned) = stopping.abandonable(plan)? {
                holdings.held.extend(in_run(&run, &planned, stopping)?);
                holdings.run = Some((run, planned));
            }
        }
        holdings.has_an_unreadable_run = holdings.run.is_none()
            && !matches!(Unfinished::beside(output), Ok(Unfinished::Nothing));
        Ok(holdings)
    }
}

/// The study's cases, or None alone if it has none.
fn cases_of(study: &Group) -> Result<Vec<Option<usize>>> {
    if !study.has(CASE.name) {
        return Ok(vec![None]);
    }
    Ok((0..study.column(CASE.name)?.len()).map(Some).collect())
}

fn finished_in_result(study: &Group, case: Option<usize>, identity: Option<String>) -> Held {
    Held {
        place: Place::Result,
        study: study.name.clone(),
        case,
        identity,
        is_finished: true,
        is_of_format_1: false,
        outdated: None,
    }
}

fn in_result(result: &ResultFile, stopping: &Stopping) -> Result<Vec<Held>> {
    let mut held = Vec::new();
    for study in result.studies()? {
        for case in cases_of(&study)? {
            stopping.check()?;
            let group = match case {
                Some(case) => study.group(&case_group(case)).ok(),
                None => Some(study.clone()),
            };
            if let Some(identity) = group.and_then(|group| group.text(run::IDENTITY)) {
                held.push(finished_in_result(&study, case, Some(identity)));
            }
        }
    }
    Ok(held)
}

/// The identities that the parts of an earlier format's sweep have today, by their groups' paths,
/// each with the reason why its work is outdated.
type Identities = BTreeMap<String, (String, Option<&'static str>)>;

/// Each study is planned alone, since today's checks may refuse one and not the others.
fn identities_today(source: Source, stored_settings: &str) -> Identities {
    let mut identities = Identities::new();
    let Ok(mut sweep) = Sweep::from_source(source) else {
        return identities;
    };
    let settings = sweep.settings();
    for table in std::mem::take(&mut sweep.tables) {
        sweep.tables = vec![table];
        let Ok(plan) = Plan::new(&sweep) else {
            continue;
        };
        let study = &plan.studies[0];
        let reads_alike = migration::reads_alike(&study.table.name, stored_settings, &settings);
        let reasons = migration::outdated(&sweep, study, reads_alike);
        for (part, outdated) in parts(&plan).into_iter().zip(reasons) {
            let path = group_path(&study.table.name, part.case);
            identities.insert(path, (part.identity, outdated));
        }
    }
    identities
}

fn identify(held: &mut [Held], mut identities: Identities) {
    for held in held {
        let known = identities.remove(&held.label());
        held.is_of_format_1 = true;
        held.outdated = known.as_ref().and_then(|(_, outdated)| *outdated);
        held.identity = known.map(|(identity, _)| identity);
    }
}

fn in_earlier_result(result: &ResultFile, sweep: &Sweep, stopping: &Stopping) -> Result<Vec<Held>> {
    let mut held = Vec::new();
    for study in result.studies()? {
        if study.has(STATUS.name) {
            let statuses = study.floats(STATUS.name)?.into_iter().enumerate();
            let finished = statuses.filter(|(_, status)| *status == FINISHED as f64);
            held.extend(finished.map(|(case, _)| finished_in_result(&study, Some(case), None)));
        } else if study.text(run::FAILURES).is_none() && study.number(run::UNFINISHED).is_none() {
            held.push(finished_in_result(&study, None, None));
        }
    }
    let source = migration::sweep_of(result, &sweep.source.inputs)?;
    let settings = result.root.text(run::SETTINGS).unwrap_or_default();
    let identities = stopping.abandonable(move || Ok(identities_today(source, &settings)))?;
    identify(&mut held, identities);
    Ok(held)
}

fn in_run(run: &SavedRun, planned: &PlannedSweep, stopping: &Stopping) -> Result<Vec<Held>> {
    let checkpointed = run.checkpointed();
    let is_done = |unit| run.ledger().is_done(unit);
    let mut held = Vec::new();
    for part in &planned.parts {
        let mut units = part.units.clone();
        if units.any(|unit| is_done(unit) || checkpointed.contains_key(&unit)) {
            held.push(Held {
                place: Place::Run(part.clone()),
                study: planned.plan.studies[part.study].table.name.clone(),
                case: part.case,
                identity: Some(part.identity.clone()),
                is_finished: part.units.clone().all(is_done),
                is_of_format_1: false,
                outdated: None,
            });
        }
    }
    if run.manifest.began_in_format < FORMAT_VERSION {
        let settings = run.manifest.settings.clone();
        let source = planned.sweep.source.clone();
        let today = stopping.abandonable(move || Ok(identities_today(source, &settings)))?;
        identify(&mut held, today);
    }
    Ok(held)
}
