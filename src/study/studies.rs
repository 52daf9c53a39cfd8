//! The studies of a sweep, as a workload.

use std::sync::Arc;

use super::contract::Study;
use super::solution_key::Families;
use super::{basin, curve, evolve, open, patch, profile, shape};
use crate::command_error::{CommandError, Result};
use crate::readable;
use crate::schema::Kind;
use crate::sweep::{Sweep, Table};
use crate::work::{Host, Outcome, Part, Plan, Task, Workload};

const MOST_UNITS: usize = 10_000_000;

pub struct OpenStudy {
    pub table: Table,
    pub kind: Kind,
    pub study: Box<dyn Study>,
}

pub struct Studies {
    pub sweep: Arc<Sweep>,
    pub all: Vec<OpenStudy>,
}

/// What every reader of a kind is given, besides its table.
#[derive(Clone)]
pub struct Context {
    pub sweep: Arc<Sweep>,
    pub families: Arc<Families>,
}

fn kind_of(table: &Table) -> Result<Kind> {
    if let Some(kind) = table.choice("kind", &Kind::ALL, Kind::name)? {
        return Ok(kind);
    }
    let mut names = table.keys.iter().map(|key| &key.name);
    match names.find(|name| strsim::damerau_levenshtein(name, "kind") == 1) {
        Some(misspelt) => Err(table.error(misspelt, "unknown key; did you mean `kind`?")),
        None => Err(table.missing("kind", "\"curve\"")),
    }
}

fn open(table: &Table, context: Context) -> Result<OpenStudy> {
    let kind = kind_of(table)?;
    let read = match kind {
        Kind::Curve => curve::read,
        Kind::Basin => basin::read,
        Kind::Profile => profile::read,
        Kind::Evolve => evolve::read,
        Kind::Shape => shape::read,
        Kind::Patch => patch::read,
        Kind::Open => open::read,
    };
    Ok(OpenStudy {
        study: read(table, context)?,
        table: table.clone(),
        kind,
    })
}

/// The 128-bit FNV-1a hash of Fowler, Noll and Vo, in hexadecimal. Unlike the standard library's
/// hash, it is the same in every version.
fn digest(kind: Kind, identity: &str) -> String {
    const OFFSET_BASIS: u128 = 0x6c62272e_07bb0142_62b82175_6295c58d;
    const PRIME: u128 = (1 << 88) + 0x13b;
    let mut hash = OFFSET_BASIS;
    for byte in format!("{}\n{identity}", kind.name()).bytes() {
        hash = (hash ^ u128::from(byte)).wrapping_mul(PRIME);
    }
    format!("{hash:032x}")
}

impl Studies {
    pub fn open(sweep: Sweep) -> Result<Arc<Self>> {
        let sweep = Arc::new(sweep);
        Self::of_tables(&sweep, &sweep.tables).map(Arc::new)
    }

    /// `tables` may name the sweep's files of points.
    pub fn of_tables(sweep: &Arc<Sweep>, tables: &[Table]) -> Result<Self> {
        let context = Context {
            sweep: sweep.clone(),
            families: Arc::default(),
        };
        let all = tables.iter().map(|table| open(table, context.clone()));
        Ok(Self {
            sweep: sweep.clone(),
            all: all.collect::<Result<_>>()?,
        })
    }

    /// Refuses a unit that is wanted, and needs more than `available` bytes.
    pub fn check_memory(
        &self,
        plan: &Plan,
        available: f64,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Result<()> {
        for part in &plan.parts {
            let mut units = part.units.clone();
            let is_too_large =
                |&unit: &usize| plan.units[unit].memory > available && is_wanted(unit);
            if let Some(unit) = units.find(is_too_large) {
                let message = format!(
                    "{} needs about {} of memory, and {} is free; ask for less, or use a larger node",
                    plan.label(unit),
                    readable::bytes(plan.units[unit].memory),
                    readable::bytes(available)
                );
                return Err(self.refusal_for_memory(part, message)?);
            }
        }
        Ok(())
    }

    fn refusal_for_memory(&self, part: &Part, message: String) -> Result<CommandError> {
        let OpenStudy { table, study, .. } = &self.all[part.study];
        let case = part.case.unwrap_or(0);
        let error = table.error(study.details(case)?.memory_key, message);
        Ok(study.product().naming(case, error))
    }
}

impl Workload for Studies {
    fn plan(&self) -> Result<Plan> {
        let mut plan = Plan::default();
        for OpenStudy { table, kind, study } in &self.all {
            let (layout, mut parts) = study.plan()?;
            for part in &mut parts {
                part.identity = digest(*kind, &part.identity);
            }
            plan.add_study(&table.name, kind.name(), layout, parts);
            if plan.units.len() > MOST_UNITS {
                let message = format!("the sweep passes the limit of {MOST_UNITS} units; split it");
                return Err(table.error("kind", message));
            }
        }
        Ok(plan)
    }

    fn run(&self, task: &Task, host: &mut dyn Host) -> Outcome {
        let study = &self.all[task.study].study;
        let outcome = study.run(task.case, task.points.clone(), host);
        outcome.unwrap_or_else(|error| Outcome::Failed(error.message))
    }
}
