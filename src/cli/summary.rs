//! What a result holds, in a few lines a study.

use std::path::Path;

use crate::failure::Result;
use crate::findings::{CaseTable, Trend};
use crate::store::{Group, ResultFile};
use crate::units::{self, significant};

const MOST_ROWS: usize = 40;

pub fn with_size(path: &Path) -> String {
    format!("{} ({})", path.display(), units::bytes(path.metadata().map_or(0, |metadata| metadata.len()) as f64))
}

pub fn summary(path: &Path) -> Result<String> {
    let mut text = String::new();
    for study in ResultFile::open(path)?.studies()? {
        let found = match study.kind().as_str() {
            "curve" => curve(&study)?,
            "basin" => basin(&study)?,
            "profile" => profile(&study)?,
            _ => cases(&CaseTable::read(&study)?)?,
        };
        text += &format!("{} ({}): {found}\n", study.name, study.kind());
        study
            .text("failures")
            .unwrap_or_default()
            .lines()
            .take(MOST_ROWS)
            .for_each(|line| text += &format!("  FAILED {line}\n"));
    }
    Ok(text)
}

fn curve(study: &Group) -> Result<String> {
    let (mut range, mut error, mut simple) = ([f64::NAN; 2], f64::NAN, 0);
    study.for_each(["integral_k", "integral_k_exact", "self_intersects"], 0, |[measured, exact, intersects]| {
        range = [range[0].min(measured), range[1].max(measured)];
        error = error.max((measured - exact).abs());
        simple += usize::from(intersects == 0.0 && !measured.is_nan());
    })?;
    let (points, [least, most]) = (units::count(study.column("u0")?.len(), "point"), range);
    Ok(format!(
        "{points}, {simple} without self-intersection; ∫k from {least:.9} to {most:.9}\n  largest |measured − exact| ∫k: {error:.1e}"
    ))
}

fn basin(study: &Group) -> Result<String> {
    let (sign, mut counts) = (study.column("sign")?, [0_usize; 3]);
    sign.for_each_cell(|_, _, sign| counts[(sign.clamp(-1.0, 1.0) + 1.0) as usize] += 1)?;
    let [negative, undecided, positive] = counts;
    Ok(format!(
        "{} × {} pairs: {positive} positive, {negative} negative, {undecided} undecided",
        sign.shape[0],
        sign.len()
    ))
}

fn profile(study: &Group) -> Result<String> {
    let [u0, du0, integral] =
        ["u0", "du0", "integral_k"].map(|name| significant(study.number(name).unwrap_or(f64::NAN), 13));
    Ok(format!("{}; u(0) = {u0}, u′(0) = {du0}, ∫k = {integral}", units::count(study.column("x")?.len(), "point")))
}

fn cases(table: &CaseTable) -> Result<String> {
    let (study, shown) = (&table.study, table.len.min(MOST_ROWS));
    let mut columns = vec![("case".to_owned(), (0..shown).map(|index| index.to_string()).collect::<Vec<_>>())];
    columns.extend(table.swept.iter().filter(|key| !["n", "ds"].contains(&key.0.as_str())).cloned());
    let results = [("n", 12), ("ds", 3), ("steps", 15), ("seconds", 3), ("energy_drift", 2), ("t_1pct", 3)];
    for (name, digits) in results.into_iter().filter(|column| study.has(column.0)) {
        let mut cells = Vec::new();
        for (index, value) in study.floats(name)?.into_iter().enumerate().take(shown) {
            let is_a_bound =
                name == "t_1pct" && table.finished[index] && table.case(index)?.number("t_end") == Some(value);
            cells.push(format!("{}{}", if is_a_bound { "≤ " } else { "" }, significant(value, digits)));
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
    columns.push(("status".into(), (0..shown).map(|index| status(index).into()).collect()));
    let mut rows = vec![columns.iter().map(|column| column.0.clone()).collect::<Vec<_>>()];
    rows.extend((0..shown).map(|index| columns.iter().map(|column| column.1[index].clone()).collect()));

    let mut lines = vec![units::count(table.len, "case"), units::table(&rows, "  ")];
    let warned: Vec<usize> = (0..table.len).filter(|&index| status(index) == "warning").collect();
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
        for (trend, (slope, _)) in trends.iter().filter_map(|trend| Some((trend, trend.power_law()?))).take(MOST_ROWS) {
            let label = if trend.label.is_empty() { String::new() } else { format!(" ({})", trend.label) };
            lines.push(format!(
                "  fitted exponent of {what}{label}: {slope:.3}, from {}",
                units::count(trend.points.len(), "case")
            ));
        }
    };
    fit(table.reach()?, "t_1pct against support");
    fit(table.convergence("dt")?, "the error against dt");
    Ok(lines.join("\n"))
}
