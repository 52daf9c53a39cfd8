//! The members of a study of solutions: the study itself, or one group for each swept value.

use crate::command_error::Result;
use crate::findings::CaseTable;
use crate::numeric::{extremes, stretched};
use crate::plot::charts::cases;
use crate::plot::exact::mu_of;
use crate::plot::figure::{Figure, Style};
use crate::plot::wording;
use crate::schema::Dataset;
use crate::store::Group;
use crate::work::case_group;

/// This many points or fewer are drawn as large dots, and never joined.
pub const FEW_POINTS: usize = 50;

#[derive(Clone)]
pub struct Member {
    /// Its values of the swept keys.
    pub label: String,
    pub group: Group,
}

/// The chosen cases that the result holds, or with no table the study itself.
pub fn members(study: &Group, table: Option<&CaseTable>) -> Result<Vec<Member>> {
    let Some(table) = table else {
        return Ok(vec![Member {
            label: String::new(),
            group: study.clone(),
        }]);
    };
    let member = |index| {
        Ok(Member {
            label: cases::label(table, index, &[]),
            group: table.case(index)?,
        })
    };
    let chosen = cases::in_rising_order(table, table.chosen.clone()).into_iter();
    chosen
        .filter(|&index| study.has(&case_group(index)))
        .map(member)
        .collect()
}

/// Adds μ to the subtitle, unless it is 0.
pub fn about_mu(figure: Figure, group: &Group) -> Figure {
    match mu_of(group) {
        0.0 => figure,
        mu => figure.about(&format!("μ = {}", wording::rounded(mu, 7))),
    }
}

/// The least and the greatest value of a column of any length.
pub fn bounds(group: &Group, dataset: Dataset) -> Result<[f64; 2]> {
    let mut bounds = extremes([]);
    group.for_each([dataset.name], 0, |[value]| {
        bounds = stretched(bounds, value);
    })?;
    Ok(bounds)
}

/// Whether there are many points, each within `longest_step` of the last, so that a line through
/// them shows what lies between.
pub fn can_be_joined(
    group: &Group,
    parameter: Dataset,
    longest_step: impl Fn(f64) -> f64,
) -> Result<bool> {
    let mut last = f64::NAN;
    let mut has_a_gap = false;
    group.for_each([parameter.name], 0, |[value]| {
        has_a_gap |= (value - last).abs() > longest_step(value).min(longest_step(last));
        last = value;
    })?;
    Ok(!has_a_gap && group.column(parameter.name)?.len() > FEW_POINTS)
}

/// A line if the points can be joined, and otherwise dots.
pub fn style(group: &Group, parameter: Dataset, is_joined: bool) -> Result<Style> {
    Ok(match group.column(parameter.name)?.len() {
        _ if is_joined => Style::Line,
        ..=FEW_POINTS => Style::Dots,
        _ => Style::SmallDots,
    })
}
