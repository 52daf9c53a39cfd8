//! The summary of a table of cases.

use crate::command_error::Result;
use crate::findings::{CaseTable, Trend};
use crate::readable::{self, significant};

pub const MOST_ROWS: usize = 40;

pub fn cases(table: &CaseTable) -> Result<String> {
    let (study, shown) = (&table.study, table.len.min(MOST_ROWS));
    let mut columns = vec![(
        "case".to_owned(),
        (0..shown)
            .map(|index| index.to_string())
            .collect::<Vec<_>>(),
    )];
    columns.extend(
        table
            .swept
            .iter()
            .filter(|key| !["n", "ds"].contains(&key.0.as_str()))
            .cloned(),
    );
    let results = [
        ("n", 12),
        ("ds", 3),
        ("steps", 15),
        ("seconds", 3),
        ("energy_drift", 2),
        ("t_1pct", 3),
    ];
    for (name, digits) in results.into_iter().filter(|column| study.has(column.0)) {
        let mut cells = Vec::new();
        for (index, value) in study.floats(name)?.into_iter().enumerate().take(shown) {
            let is_a_bound = name == "t_1pct"
                && table.finished[index]
                && table.case(index)?.number("t_end") == Some(value);
            cells.push(format!(
                "{}{}",
                if is_a_bound { "≤ " } else { "" },
                significant(value, digits)
            ));
        }
        columns.push((name.into(), cells));
    }
    let warnings = study.floats("warnings")?;
    let status = |index: usize| {
        if !table.finished[index] {
            "FAILED"
        } else if warnings[index] > 0.0 {
            "warning"
        } else {
            "ok"
        }
    };
    columns.push((
        "status".into(),
        (0..shown).map(|index| status(index).into()).collect(),
    ));
    let mut rows = vec![
        columns
            .iter()
            .map(|column| column.0.clone())
            .collect::<Vec<_>>(),
    ];
    rows.extend((0..shown).map(|index| {
        columns
            .iter()
            .map(|column| column.1[index].clone())
            .collect()
    }));

    let mut lines = vec![
        readable::count(table.len, "case"),
        readable::table(&rows, "  "),
    ];
    let warned: Vec<usize> = (0..table.len)
        .filter(|&index| status(index) == "warning")
        .collect();
    if table.len > shown {
        lines.push(format!(
            "  … and {} more, which `cornerflow export` lists; {} have warnings",
            table.len - shown,
            warned.len()
        ));
    }
    for &index in warned.iter().take(MOST_ROWS) {
        lines.extend(
            table
                .case(index)?
                .text("warning")
                .unwrap_or_default()
                .lines()
                .map(|line| format!("  case {index}: {line}")),
        );
    }
    let mut fit = |trends: Vec<Trend>, what: &str| {
        for (trend, (slope, _)) in trends
            .iter()
            .filter_map(|trend| Some((trend, trend.power_law()?)))
            .take(MOST_ROWS)
        {
            let label = if trend.label.is_empty() {
                String::new()
            } else {
                format!(" ({})", trend.label)
            };
            lines.push(format!(
                "  fitted exponent of {what}{label}: {slope:.3}, from {}",
                readable::count(trend.points.len(), "case")
            ));
        }
    };
    fit(table.reach()?, "t_1pct against support");
    fit(table.convergence("dt")?, "the error against dt");
    Ok(lines.join("\n"))
}
