//! Which studies and cases `--only` and `--where` choose.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::charts::cases::MOST_LINES;
use super::charts::sampling::spread;
use crate::command_error::{CommandError, Result, suggestion};
use crate::findings::CaseTable;
use crate::schema::evolution::CASE;
use crate::store::Group;
use crate::work::{case_group, case_index};

/// A number names a value that it matches to the seven digits of a legend.
const SAME_NUMBER: f64 = 5e-7;

/// A swept key, and the values that it may have.
#[derive(Clone)]
pub struct Condition {
    pub key: String,
    pub values: Vec<String>,
}

/// A study, with its table if it has cases.
pub struct Chosen<'a> {
    pub study: &'a Group,
    pub table: Option<CaseTable>,
}

fn is_the_same(stored: &str, given: &str) -> bool {
    match (stored.parse::<f64>(), given.parse::<f64>()) {
        (Ok(stored), Ok(given)) => stored == given || (given / stored - 1.0).abs() <= SAME_NUMBER,
        _ => stored.eq_ignore_ascii_case(given),
    }
}

impl Condition {
    /// The key's value in each case, if the study sweeps it.
    fn column(&self, chosen: &Chosen) -> Option<Vec<String>> {
        let table = chosen.table.as_ref()?;
        if self.key == CASE.name {
            return Some((0..table.len).map(|case| case.to_string()).collect());
        }
        let (_, values) = table.swept.iter().find(|(key, _)| *key == self.key)?;
        Some(values.clone())
    }

    fn apply(&self, studies: &mut Vec<Chosen>) -> Result<()> {
        let refuse = |message| Err(CommandError::at(format!("--where {}", self.key), message));
        let columns: Vec<_> = studies.iter().map(|chosen| self.column(chosen)).collect();
        let stored = columns.iter().flatten().flatten().unique().collect_vec();
        if stored.is_empty() {
            let tables = studies.iter().filter_map(|chosen| chosen.table.as_ref());
            let keys = tables
                .flat_map(|table| &table.swept)
                .map(|(key, _)| key.as_str());
            let advice = suggestion(&self.key, BTreeSet::from_iter(keys.chain([CASE.name])));
            return refuse(format!("no study here sweeps this key; {advice}"));
        }
        let is_stored = |given: &&String| stored.iter().any(|stored| is_the_same(stored, given));
        if let Some(absent) = self.values.iter().find(|given| !is_stored(given)) {
            let sample = spread(&stored, MOST_LINES).iter().join(", ");
            return refuse(format!(
                "no case has the value {absent}; use values such as {sample}"
            ));
        }
        for (chosen, column) in studies.iter_mut().zip(&columns) {
            let has = |stored: &String| self.values.iter().any(|given| is_the_same(stored, given));
            if let Some(table) = &mut chosen.table {
                table.choose(|case| column.as_ref().is_some_and(|it| has(&it[case])));
            }
        }
        let has_a_case = |table: &CaseTable| !table.chosen.is_empty();
        studies.retain(|chosen| chosen.table.as_ref().is_some_and(has_a_case));
        match studies.is_empty() {
            true => refuse("no case meets all the conditions; drop one".into()),
            false => Ok(()),
        }
    }
}

/// The study that `group` names, and its case if it names one.
fn find(studies: &[Group], group: &str) -> Result<(usize, Option<usize>)> {
    let refuse = |message| Err(CommandError::at(format!("--only {group}"), message));
    let (name, case) = match group.trim_matches('/').split_once('/') {
        Some((name, case)) => (name, Some(case)),
        None => (group.trim_matches('/'), None),
    };
    let Some(place) = studies.iter().position(|study| study.name == name) else {
        let advice = suggestion(name, studies.iter().map(|study| study.name.as_str()));
        return refuse(format!("the result has no such study; {advice}"));
    };
    match case {
        None => Ok((place, None)),
        Some(case) if studies[place].has(case) && case_index(case).is_some() => {
            Ok((place, case_index(case)))
        }
        Some(_) if !studies[place].has(CASE.name) => {
            refuse(format!("the study has no cases; use --only {name}"))
        }
        Some(_) => refuse(format!(
            "the study has no such case; name one as in {name}/{}",
            case_group(0)
        )),
    }
}

/// `groups` are `STUDY` or `STUDY/CASE`, and none means all. Cases of one study are drawn together.
pub fn choose<'a>(
    studies: &'a [Group],
    groups: &[String],
    conditions: &[Condition],
) -> Result<Vec<Chosen<'a>>> {
    let named: Vec<_> = groups.iter().map(|it| find(studies, it)).try_collect()?;
    let mut chosen = Vec::new();
    for (place, study) in studies.iter().enumerate() {
        let is_whole = named.is_empty() || named.contains(&(place, None));
        if is_whole || named.iter().any(|name| name.0 == place) {
            let table = study.has(CASE.name).then(|| CaseTable::read(study));
            let mut table = table.transpose()?;
            if let Some(table) = &mut table {
                table.choose(|case| is_whole || named.contains(&(place, Some(case))));
            }
            chosen.push(Chosen { study, table });
        }
    }
    for condition in conditions {
        condition.apply(&mut chosen)?;
    }
    Ok(chosen)
}
