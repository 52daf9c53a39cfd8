//! How close to the corner each case follows the exact solution, against the swept keys.

use crate::command_error::Result;
use crate::findings::{CaseTable, ReachTrend, Trend};
use crate::plot::charts::cases::{self, MOST_SINGLED_OUT};
use crate::plot::charts::fits::{Guide, with_fits};
use crate::plot::charts::sampling::spread;
use crate::plot::charts::swept::{Quantity, against_keys};
use crate::plot::figure::Figure;
use crate::plot::wording;
use crate::schema::evolution::{LEVEL, LEVELS, REACH, T_1PCT, attribute};

/// The waves at |x| = support arrive at the core when t is about support^−3/2.
const EXPECTED: Guide = Guide {
    label: "slope −3/2",
    exponent: -1.5,
};
/// Cases are compared at this level, unless another is known for more of them.
const USUAL_LEVEL: f64 = LEVELS[1];

const BY_CONSTRUCTION: &str = "The spectral join has the slope −3/2 by construction.";
const NO_FIGURE: &str = "There is no figure of the reach against the support, since no level has \
    a reach at two supports. A reach is NaN where the run ended first, or where the solver's own \
    error is too near the level or is not known.";

/// The reach at one level, or `t_1pct` if there is no level.
#[derive(Clone, Copy, PartialEq)]
struct Measure(Option<f64>);

impl Measure {
    fn axis_label(self) -> String {
        match self.0 {
            Some(level) => format!("reach t* at ε = {}", wording::rounded(level, 1)),
            None => "t* for k(0, t) at 1%".into(),
        }
    }

    fn definition(self) -> &'static str {
        match self.0 {
            Some(_) => {
                "The reach t* is the least t down to which the error ε of k on |x| ≤ 10 stays below a \
                 level. It is left out where the run ended first, or the solver's own error is \
                 too near the level or is not known."
            }
            None => {
                "The least t down to which k(0, t) stays within 1% of the exact one. The rest of \
                 the core can be far worse by then."
            }
        }
    }

    fn title(self) -> &'static str {
        match self.0 {
            Some(_) => "The reach",
            None => "The reach at the origin",
        }
    }
}

pub fn figures(table: &CaseTable) -> Result<Vec<Figure>> {
    if !table.study.has(T_1PCT.name) {
        return Ok(Vec::new());
    }
    let (measure, values) = best_known(table)?;
    let mut figures = against_support(table, measure)?;
    let quantity = Quantity {
        name: "reach",
        title: measure.title(),
        axis_label: &measure.axis_label(),
        definition: measure.definition(),
        is_log: true,
        values,
    };
    let is_new = |figure: &Figure| figure.name != format!("reach-{}", attribute::SUPPORT);
    figures.extend(against_keys(table, &quantity)?.into_iter().filter(is_new));
    Ok(figures)
}

/// Why a study of supports has no figure of its reach, if it has none.
pub fn note(table: &CaseTable) -> Result<Option<String>> {
    let is_a_study = table.sweeps(attribute::SUPPORT) && table.finished_cases().len() > 1;
    let has_two_points = |trend: &Trend| trend.points.len() > 1;
    let has_a_figure = match table.study.has(REACH.name) {
        true => table
            .reach_trends()?
            .iter()
            .any(|row| has_two_points(&row.trend)),
        false => table.origin_trends()?.iter().any(has_two_points),
    };
    Ok((is_a_study && !has_a_figure).then(|| NO_FIGURE.into()))
}

/// The measure that compares the most cases, and its value in each. Format 1 has only `t_1pct`.
fn best_known(table: &CaseTable) -> Result<(Measure, Vec<f64>)> {
    if !table.study.has(REACH.name) {
        return Ok((Measure(None), table.measured_t_1pct()?));
    }
    let levels = table.study.floats(LEVEL.name)?;
    let reaches = table.study.column(REACH.name)?.transposed()?;
    let merit = |(level, reach): &(f64, Vec<f64>)| {
        let known = table.chosen.iter().filter(|&&case| reach[case] > 0.0);
        (known.count(), *level == USUAL_LEVEL)
    };
    let best = levels.into_iter().zip(reaches).rev().max_by_key(merit);
    let (level, values) = best.unwrap_or((USUAL_LEVEL, vec![f64::NAN; table.len]));
    Ok((Measure(Some(level)), values))
}

/// One set of cases gets one figure of all levels. Several sets are first compared at the level
/// `chief`, and then each gets such a figure.
fn against_support(table: &CaseTable, chief: Measure) -> Result<Vec<Figure>> {
    let trends = table.reach_trends()?;
    let at_the_origin = table.origin_trends()?;
    let sets: Vec<_> = trends
        .chunk_by(|a, b| a.first_case == b.first_case)
        .collect();
    let shared = cases::shared_settings(table)?;
    let comparison = |name: &str, measure: Measure| {
        let at_the_level = trends.iter().filter(|row| Some(row.level) == measure.0);
        let lines = at_the_level.map(|row| &row.trend);
        let lines = lines.chain(at_the_origin.iter().filter(|_| measure.0.is_none()));
        let lines = lines.map(|trend| (wording::settings(&trend.label), trend));
        let figure = empty_figure(name, measure, &measure.axis_label());
        with_guide(figure.about(&shared), lines.collect())
    };
    let every_level = |name: &str, set: &[ReachTrend]| {
        let known = set.iter().filter(|row| !row.cases.is_empty());
        let label = |level| format!("ε = {}", wording::rounded(level, 1));
        let lines = known.map(|row| (label(row.level), &row.trend));
        let figure = empty_figure(name, chief, "reach t*").about(&shared);
        let figure = figure.about(&wording::settings(&set[0].trend.label));
        with_guide(figure, lines.collect())
    };

    let mut figures = Vec::new();
    if let ([only], Some(_)) = (sets.as_slice(), chief.0) {
        figures.extend(every_level("reach", only));
    } else {
        figures.extend(comparison("reach", chief));
        for (number, set) in spread(&sets, MOST_SINGLED_OUT).into_iter().enumerate() {
            figures.extend(every_level(&format!("reach-levels-{}", number + 1), set));
        }
    }
    if chief.0.is_some() {
        figures.extend(comparison("reach-origin", Measure(None)).map(Figure::check));
    }
    Ok(figures)
}

fn empty_figure(name: &str, measure: Measure, axis_label: &str) -> Figure {
    let title = format!("{} against the support", measure.title());
    let labels = ["support S", axis_label];
    Figure::new(name, &title, labels, measure.definition())
}

fn with_guide(figure: Figure, lines: Vec<(String, &Trend)>) -> Option<Figure> {
    let spectral = wording::setting(attribute::JOIN, "spectral");
    let mut labels = lines.iter().map(|(label, _)| label);
    let is_spectral = |words: &String| words.contains(&spectral);
    let has_a_spectral_join = is_spectral(&figure.subtitle) || labels.any(is_spectral);
    let figure = with_fits(figure, lines, Some(EXPECTED))?;
    Some(match has_a_spectral_join {
        true => figure.remark(BY_CONSTRUCTION),
        false => figure,
    })
}
