//! The sweep of a result that began in format 1. Its cases have no `identity`, so they are known
//! by planning that sweep again.

use std::collections::BTreeMap;

use crate::command_error::Result;
use crate::schema::evolution::{STATUS, status};
use crate::schema::outline::{POINTS_X, POINTS_Y, attribute::FILE};
use crate::schema::{Kind, run};
use crate::store::{Group, ResultFile};
use crate::sweep::Source;

/// The finished cases of a study, or None alone if it has no cases and is finished.
pub fn finished_in(study: &Group) -> Result<Vec<Option<usize>>> {
    if !study.has(STATUS.name) {
        let is_finished =
            study.text(run::FAILURES).is_none() && study.number(run::UNFINISHED).is_none();
        return Ok(Vec::from_iter(is_finished.then_some(None)));
    }
    let statuses = study.floats(STATUS.name)?.into_iter().enumerate();
    let finished = statuses.filter(|(_, status)| *status == status::FINISHED as f64);
    Ok(finished.map(|(case, _)| Some(case)).collect())
}

/// A file of points is made again from the points that a case stored. One of which no case stored
/// any is taken from `inputs`.
pub fn sweep_of(result: &ResultFile, inputs: &BTreeMap<String, String>) -> Result<Source> {
    let mut stored = BTreeMap::new();
    for study in result.studies()? {
        if study.kind()? != Kind::Shape {
            continue;
        }
        for case in study.groups()? {
            let Some(file) = case.text(FILE).filter(|file| !stored.contains_key(file)) else {
                continue;
            };
            let [x, y] = [POINTS_X, POINTS_Y].map(|part| case.floats(part.name));
            let line = |(x, y)| format!("{x:?} {y:?}\n");
            stored.insert(file, x?.into_iter().zip(y?).map(line).collect());
        }
    }
    Ok(Source {
        name: "the result's sweep".into(),
        text: result.root.text(run::SWEEP).unwrap_or_default(),
        inputs: inputs.clone().into_iter().chain(stored).collect(),
        points: Vec::new(),
    })
}
