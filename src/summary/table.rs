//! What the summaries of all tables of cases share: the first rows, and the warnings.

use crate::command_error::Result;
use crate::findings::CaseTable;
use crate::findings::paper::has_the_papers_settings;
use crate::readable::{self, significant};
use crate::schema::Dataset;
use crate::schema::evolution::{CASE, STATUS, WARNINGS, status};
use crate::store::Group;

pub const MOST_ROWS: usize = 40;

/// A title, and a cell for each case that is shown.
pub type TableColumn = (String, Vec<String>);

/// The first values as cells, unless all of them are NaN.
pub fn numbers(title: &str, values: &[f64], digits: usize) -> Option<TableColumn> {
    let shown = values.iter().take(MOST_ROWS);
    let cells = shown.clone().map(|&value| significant(value, digits));
    shown
        .clone()
        .any(|value| !value.is_nan())
        .then(|| (title.into(), cells.collect()))
}

/// The same for each of a study's datasets, with its digits.
pub fn stored(
    study: &Group,
    shown: impl IntoIterator<Item = (Dataset, usize)>,
) -> Result<Vec<TableColumn>> {
    let mut columns = Vec::new();
    for (dataset, digits) in shown {
        columns.extend(numbers(dataset.name, &study.floats(dataset.name)?, digits));
    }
    Ok(columns)
}

/// The swept keys, these `measured` columns and the status of the first cases, and then the warnings.
pub fn lines(
    table: &CaseTable,
    measured: Vec<TableColumn>,
    is_verbose: bool,
) -> Result<Vec<String>> {
    let shown = 0..table.len.min(MOST_ROWS);
    let counts = table.study.floats(WARNINGS.name)?;
    let is_the_papers = has_the_papers_settings(&table.study) == Some(true);
    let state = |case: usize| match table.status[case] {
        status::FAILED => "FAILED",
        status::UNFINISHED => "unfinished",
        status::STOPPED_AT_A_LIMIT => "stopped",
        _ if counts[case] > 0.0 && is_the_papers => "as expected",
        _ if counts[case] > 0.0 => "warning",
        _ => "ok",
    };
    let case_numbers = shown.clone().map(|case| case.to_string()).collect();
    let states = shown.clone().map(|case| state(case).into()).collect();
    let mut columns = vec![(CASE.name.into(), case_numbers)];
    columns.extend(table.swept.iter().cloned());
    columns.extend(measured.into_iter().filter(|it| !table.sweeps(&it.0)));
    columns.push((STATUS.name.into(), states));
    let row = |case: usize| columns.iter().map(|it| it.1[case].clone()).collect();
    let mut rows = vec![columns.iter().map(|(title, _)| title.clone()).collect()];
    rows.extend(shown.map(row));

    let mut lines = vec![
        readable::count(table.len, "case"),
        readable::table(&rows, "  "),
    ];
    if table.len > MOST_ROWS {
        let more = table.len - MOST_ROWS;
        let warned = counts.iter().filter(|&&count| count > 0.0).count();
        lines.push(format!(
            "  … and {more} more, which `cornerflow export` lists; {warned} have warnings"
        ));
    }
    for (warning, cases) in table.warnings(MOST_ROWS)? {
        let cases = readable::cases(&cases);
        // The paper's settings are not the user's to change, so the remedy is left out.
        let fault = warning.split(';').next().filter(|_| !is_verbose);
        lines.push(match is_the_papers {
            true => format!(
                "  {cases}, as expected of the paper's method: {}",
                fault.unwrap_or(&warning)
            ),
            false => format!("  {cases}: {warning}"),
        });
    }
    Ok(lines)
}
