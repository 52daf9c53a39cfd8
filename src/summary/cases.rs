//! The summary of an `evolve`, `open` or `shape` study.

use std::hash::Hash;

use super::exponents::exponents;
use super::table::{self, MOST_ROWS, TableColumn, numbers};
use crate::command_error::Result;
use crate::findings::CaseTable;
use crate::findings::paper::has_the_papers_settings;
use crate::readable;
use crate::schema::Dataset;
use crate::schema::evolution::{
    CORE_ERROR, DS, ENERGY_DRIFT, ERROR_ESTIMATE, LEVELS, N, REACH, REACH_REASON, SECONDS, STEPS,
    T_1PCT, attribute, reach_reason,
};
use crate::schema::open::BOUND_STATES;
use crate::store::Group;

/// The columns that are shown, with their significant digits. `--verbose` adds the details.
const DETAILS: [(Dataset, usize); 3] = [(N, 12), (DS, 3), (STEPS, 15)];
const SHOWN: [(Dataset, usize); 4] = [
    (SECONDS, 3),
    (ENERGY_DRIFT, 2),
    (ERROR_ESTIMATE, 2),
    (BOUND_STATES, 12),
];

/// Of `reach`, the level 1e-2 is shown.
const SHOWN_LEVEL: usize = 1;

pub fn cases(table: &CaseTable, is_verbose: bool) -> Result<String> {
    // A case that has not begun has no group.
    let shown = (0..table.len.min(MOST_ROWS)).map(|case| table.case(case).ok());
    let shown: Vec<Option<Group>> = shown.collect();
    let texts = |name| Vec::from_iter(shown.iter().map(|case| case.as_ref()?.text(name)));

    let mut columns = columns(table, &shown, is_verbose)?;
    if table.study.has(ERROR_ESTIMATE.name) {
        let solvers = texts(attribute::SOLVER)
            .into_iter()
            .map(Option::unwrap_or_default);
        columns.push(("ran by".into(), solvers.collect()));
    }
    let mut lines = table::lines(table, columns, is_verbose)?;
    for (reason, cases) in grouped(texts(attribute::SOLVER_REASON)) {
        lines.push(format!("  {cases} took steps: {reason}"));
    }
    if is_verbose || has_the_papers_settings(&table.study) != Some(true) {
        lines.extend(missing_reaches(table)?);
    }
    let exponents = exponents(table, is_verbose)?;
    lines.extend(exponents.iter().map(|line| format!("  {line}")));
    Ok(lines.join("\n"))
}

/// Each of the cases' different values, with the cases that have it.
fn grouped<T: Eq + Hash>(
    values: impl IntoIterator<Item = Option<T>>,
) -> impl Iterator<Item = (T, String)> {
    let known = values
        .into_iter()
        .zip(0..)
        .filter_map(|(it, case)| Some((it?, case)));
    let groups = readable::grouped(known).into_iter();
    groups.map(|(value, cases)| (value, readable::cases(&cases)))
}

fn columns(
    table: &CaseTable,
    shown: &[Option<Group>],
    is_verbose: bool,
) -> Result<Vec<TableColumn>> {
    let study = &table.study;
    let details = DETAILS.into_iter().filter(|_| is_verbose);
    let present = details.chain(SHOWN).filter(|(it, _)| study.has(it.name));
    let mut columns = table::stored(study, present)?;
    if is_verbose && study.has(T_1PCT.name) {
        let mut column = numbers(T_1PCT.name, &study.floats(T_1PCT.name)?, 3);
        let cells = column.iter_mut().flat_map(|(_, cells)| cells);
        for (cell, measured) in cells.zip(table.measured_t_1pct()?) {
            if measured.is_nan() && cell != "NaN" {
                cell.insert_str(0, "≤ ");
            }
        }
        columns.extend(column);
    }
    let last_errors = shown.iter().map(|case| last_core_error(case.as_ref()?));
    let last_errors: Vec<f64> = last_errors.map(|error| error.unwrap_or(f64::NAN)).collect();
    columns.extend(numbers("last core_error", &last_errors, 2));
    if study.has(REACH.name) {
        let title = format!("{}({:e})", REACH.name, LEVELS[SHOWN_LEVEL]);
        let reaches = study.column(REACH.name)?.transposed()?;
        columns.extend(numbers(&title, &reaches[SHOWN_LEVEL], 3));
    }
    Ok(columns)
}

/// An open curve has one for each corner, which is a neighbour's effect and no error. It is not shown.
fn last_core_error(case: &Group) -> Option<f64> {
    let errors = case.column(CORE_ERROR.name).ok()?;
    let [len] = errors.shape[..] else { return None };
    errors.at(0, len.checked_sub(1)?).ok()
}

/// Why the reach that is shown is NaN, with a line for each reason.
fn missing_reaches(table: &CaseTable) -> Result<Vec<String>> {
    let Ok(column) = table.study.column(REACH_REASON.name) else {
        return Ok(Vec::new());
    };
    let reason = |&code: &f64| match code as i8 {
        reach_reason::ENDED_FIRST => Some("the core is still within that error at `t_end`"),
        reach_reason::PAST_FROM_THE_START => Some("the error is past that level from the start"),
        reach_reason::UNCERTAIN => {
            Some("the series is too sparse to fix it, or the solver's error too near that level")
        }
        _ => None,
    };
    let codes = column.transposed()?.swap_remove(SHOWN_LEVEL);
    let level = LEVELS[SHOWN_LEVEL];
    let line = |(reason, cases)| format!("  no {}({level:e}) in {cases}: {reason}", REACH.name);
    let reasons = grouped(codes.iter().take(MOST_ROWS).map(reason));
    Ok(reasons.map(line).collect())
}
