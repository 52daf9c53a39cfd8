//! A study's fitted exponents, as sentences.

use super::table::MOST_ROWS;
use crate::command_error::Result;
use crate::findings::{CaseTable, Trend};
use crate::readable;
use crate::schema::evolution::{REACH, T_1PCT, attribute};
use crate::schema::fits::FITS;

/// `t_1pct` flatters a solution, so its exponent is given only if `is_verbose`, or if there is no other.
pub fn exponents(table: &CaseTable, is_verbose: bool) -> Result<Vec<String>> {
    let mut lines = Vec::new();
    for row in table.reach_trends()? {
        let what = format!("{}({:e}) against support", REACH.name, row.level);
        lines.extend(exponent(&what, &row.trend));
    }
    if lines.len() > MOST_ROWS {
        let more = lines.split_off(MOST_ROWS).len();
        let study = &table.study.name;
        lines.push(format!(
            "… and {more} more, which `cornerflow export` lists as {study}/{FITS}"
        ));
    }
    if is_verbose || !table.study.has(REACH.name) {
        let what = format!("{} against support", T_1PCT.name);
        let trends = table.origin_trends()?;
        let fitted = trends.iter().filter_map(|trend| exponent(&what, trend));
        lines.extend(fitted.take(MOST_ROWS));
    }
    if !lines.is_empty() && has_a_spectral_join(table)? {
        lines.push("The spectral join has the exponent −3/2 by construction, so it only calibrates the fit.".into());
    }
    for (what, trends) in [
        ("the last core_error against support", table.error_trends()?),
        ("the error against dt", table.convergence(attribute::DT)?),
    ] {
        let orders = trends.iter().filter_map(|trend| exponent(what, trend));
        lines.extend(orders.take(MOST_ROWS));
    }
    Ok(lines)
}

fn has_a_spectral_join(table: &CaseTable) -> Result<bool> {
    for case in table.finished_cases().into_iter().take(MOST_ROWS) {
        if table.case(case)?.number(attribute::CUTOFF).is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// One line, unless the trend has nothing to fit at all.
fn exponent(what: &str, trend: &Trend) -> Option<String> {
    if trend.points.len() < 2 {
        return None;
    }
    let label = match trend.label.as_str() {
        "" => String::new(),
        label => format!(" ({label})"),
    };
    let cases = readable::count(trend.points.len(), "case");
    let doubt = trend.disagreeing_slopes().map(|[least, greatest]| {
        format!("; its neighbouring slopes disagree, from {least:.2} to {greatest:.2}")
    });
    let doubt = doubt.unwrap_or_default();
    Some(match trend.fit() {
        Some(fit) => format!("fitted exponent of {what}{label}: {fit}, from {cases}{doubt}"),
        None => format!("no exponent of {what}{label}: {cases} cannot fix it{doubt}"),
    })
}
