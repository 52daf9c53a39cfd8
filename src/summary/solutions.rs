//! The summaries of `curve`, `basin` and `profile` studies.

use super::table::MOST_ROWS;
use crate::command_error::Result;
use crate::readable::{self, significant};
use crate::schema::evolution::CASE;
use crate::schema::evolution::attribute::SWEPT;
use crate::schema::solution::attribute::SELF_INTERSECTION_INTEGRAL_K;
use crate::schema::solution::{DU0, INTEGRAL_K, INTEGRAL_K_EXACT, SELF_INTERSECTS, SIGN, U0, X};
use crate::store::Group;
use crate::work::case_group;

/// The digits of a solution's numbers that its accuracy, about 1e-13, supports.
const DIGITS: usize = 13;

/// The summary of a study with single values, or else one for each case under its swept values.
pub fn each_case(study: &Group, summarise: fn(&Group) -> Result<String>) -> Result<String> {
    let Some(swept) = study.text(SWEPT) else {
        return summarise(study);
    };
    let mut columns = Vec::new();
    for key in swept.split_whitespace() {
        columns.push((key, study.floats(key)?));
    }
    let count = study.column(CASE.name)?.len();
    let mut lines = vec![readable::count(count, "case")];
    for index in 0..count.min(MOST_ROWS) {
        let setting = |(key, values): &(&str, Vec<f64>)| {
            let value = values.get(index).copied().unwrap_or(f64::NAN);
            format!("{key} = {}", significant(value, DIGITS))
        };
        let settings: Vec<String> = columns.iter().map(setting).collect();
        let name = case_group(index);
        let found = if study.has(&name) {
            summarise(&study.group(&name)?)?.replace('\n', "\n  ")
        } else {
            "not computed".into()
        };
        lines.push(format!("  case {index} ({}): {found}", settings.join(", ")));
    }
    if count > MOST_ROWS {
        let rest = count - MOST_ROWS;
        lines.push(format!(
            "  … and {rest} more, which `cornerflow export` lists"
        ));
    }
    Ok(lines.join("\n"))
}

pub fn one_curve(curve: &Group) -> Result<String> {
    // `min` and `max` pass over NaN, so these start as NaN, and stay so if every point failed.
    let mut least = f64::NAN;
    let mut most = f64::NAN;
    let mut error = f64::NAN;
    let mut simple = 0;
    let columns = [INTEGRAL_K.name, INTEGRAL_K_EXACT.name, SELF_INTERSECTS.name];
    curve.for_each(columns, 0, |[measured, exact, intersects]| {
        least = least.min(measured);
        most = most.max(measured);
        error = error.max((measured - exact).abs());
        simple += usize::from(intersects == 0.0 && !measured.is_nan());
    })?;
    let points = readable::count(curve.column(U0.name)?.len(), "point");
    let first_touch = first_self_intersection(curve).map(|line| format!("\n  {line}"));
    let first_touch = first_touch.unwrap_or_default();
    Ok(format!(
        "{points}, {simple} without self-intersection; ∫k from {least:.9} to {most:.9}\n  \
         largest |measured − exact| ∫k: {error:.1e}{first_touch}"
    ))
}

pub fn first_self_intersection(curve: &Group) -> Option<String> {
    let angle = significant(curve.number(SELF_INTERSECTION_INTEGRAL_K)?, DIGITS);
    Some(format!("the curve crosses itself from |∫k| = {angle} on"))
}

pub fn one_basin(basin: &Group) -> Result<String> {
    let signs = basin.column(SIGN.name)?;
    let mut positive = 0_usize;
    let mut negative = 0_usize;
    let mut undecided = 0_usize;
    let mut missing = 0_usize;
    signs.for_each_cell(|_, _, sign| match sign {
        1.0 => positive += 1,
        -1.0 => negative += 1,
        0.0 => undecided += 1,
        _ => missing += 1,
    })?;
    let mut text = format!(
        "{} × {} pairs: {positive} positive, {negative} negative, {undecided} undecided",
        signs.shape[0],
        signs.len()
    );
    if missing > 0 {
        text += &format!(", {missing} not computed");
    }
    Ok(text)
}

pub fn one_profile(profile: &Group) -> Result<String> {
    let shown = |name| significant(profile.number(name).unwrap_or(f64::NAN), DIGITS);
    Ok(format!(
        "{}; u(0) = {}, u′(0) = {}, ∫k = {}",
        readable::count(profile.column(X.name)?.len(), "point"),
        shown(U0.name),
        shown(DU0.name),
        shown(INTEGRAL_K.name),
    ))
}
