//! The summary of a `patch` study.

use super::cases::MOST_ROWS;
use crate::command_error::Result;
use crate::findings::CaseTable;
use crate::readable::{self, significant};
use crate::schema::Dataset;
use crate::schema::evolution::{self, CASE, SECONDS, STATUS, STEPS, WARNINGS, status};
use crate::schema::patch as names;

/// The columns that are shown, with their significant digits.
const SHOWN: [(Dataset, usize); 8] = [
    (names::T_REACHED, 6),
    (names::LARGEST_K, 4),
    (names::K_GROWTH, 4),
    (names::LAST_MODEL_DISTANCE, 3),
    (names::LARGEST_NODES, 15),
    (STEPS, 15),
    (SECONDS, 3),
    (names::LARGEST_ERROR, 2),
];

const DRIFTS: [Dataset; 4] = [
    names::AREA_DRIFT,
    names::CENTROID_DRIFT,
    names::SECOND_MOMENT_DRIFT,
    names::HAMILTONIAN_DRIFT,
];

/// Each column as its title and its values, without those that no case has.
fn measured_columns(table: &CaseTable) -> Result<Vec<(&'static str, Vec<f64>, usize)>> {
    let mut columns = Vec::new();
    for (dataset, digits) in SHOWN {
        columns.push((dataset.name, table.study.floats(dataset.name)?, digits));
    }
    let mut largest_drift = vec![f64::NAN; table.len];
    for dataset in DRIFTS {
        for (largest, drift) in largest_drift
            .iter_mut()
            .zip(table.study.floats(dataset.name)?)
        {
            *largest = largest.max(drift);
        }
    }
    columns.push(("drift", largest_drift, 2));
    columns.retain(|(_, values, _)| values.iter().any(|value| !value.is_nan()));
    Ok(columns)
}

fn status_word(status: f64, has_warnings: bool) -> &'static str {
    match status as i64 {
        status::FINISHED if has_warnings => "warning",
        status::FINISHED => "ok",
        status::STOPPED_AT_A_LIMIT => "stopped",
        status::UNFINISHED => "unfinished",
        _ => "FAILED",
    }
}

pub fn patch(table: &CaseTable) -> Result<String> {
    let warnings = table.study.floats(WARNINGS.name)?;
    let statuses = table.study.floats(STATUS.name)?;
    let columns = measured_columns(table)?;
    let mut titles = vec![CASE.name.to_owned()];
    titles.extend(table.swept.iter().map(|(key, _)| key.clone()));
    titles.extend(columns.iter().map(|(title, ..)| title.to_string()));
    titles.push(STATUS.name.into());
    let mut rows = vec![titles];
    for index in 0..table.len.min(MOST_ROWS) {
        let cell = |(_, values, digits): &(_, Vec<f64>, usize)| match table.finished[index] {
            true if !values[index].is_nan() => significant(values[index], *digits),
            _ => String::new(),
        };
        let mut row = vec![index.to_string()];
        row.extend(table.swept.iter().map(|(_, values)| values[index].clone()));
        row.extend(columns.iter().map(cell));
        row.push(status_word(statuses[index], warnings[index] > 0.0).into());
        rows.push(row);
    }

    let mut lines = vec![
        readable::count(table.len, "case"),
        readable::table(&rows, "  "),
    ];
    let warned: Vec<usize> = (0..table.len)
        .filter(|&index| table.finished[index] && warnings[index] > 0.0)
        .collect();
    if table.len > MOST_ROWS {
        lines.push(format!(
            "  … and {} more, which `cornerflow export` lists; {} have warnings",
            table.len - MOST_ROWS,
            warned.len()
        ));
    }
    for &index in warned.iter().take(MOST_ROWS) {
        let text = table.case(index)?.text(evolution::attribute::WARNING);
        lines.extend(
            text.unwrap_or_default()
                .lines()
                .map(|line| format!("  case {index}: {line}")),
        );
    }
    Ok(lines.join("\n"))
}
