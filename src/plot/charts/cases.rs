//! Figures of a table of cases: a line for each case, or a figure for each.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::sampling::spread;
use crate::command_error::Result;
use crate::findings::{CaseTable, has_only_snapshots};
use crate::plot::figure::{Colour, Figure, Movie, Pen, Points, Style};
use crate::plot::wording;
use crate::schema::{Dataset, evolution, outline, solution};
use crate::store::Group;
use crate::work::case_group;

/// A figure has lines for at most this many cases.
pub const MOST_LINES: usize = 16;
/// At most this many of a study's cases get figures of their own.
pub const MOST_SINGLED_OUT: usize = 4;
/// At most this many of a study's cases get a movie.
pub const MOST_MOVIES: usize = 24;

/// Cases that differ only in these keys look alike.
pub const ACCURACY_KEYS: [&str; 6] = [
    evolution::attribute::DT,
    evolution::attribute::TOLERANCE,
    evolution::attribute::STEPPER,
    evolution::attribute::SOLVER,
    evolution::attribute::N,
    evolution::attribute::DS,
];

const SOLUTION_KEYS: [Dataset; 6] = [
    solution::ASINH_KAPPA,
    solution::KAPPA,
    solution::U0,
    solution::DU0,
    solution::INTEGRAL_K,
    solution::GAP_TO_PI,
];

/// A case's values of the swept keys, but for those in `except`.
pub fn label(table: &CaseTable, index: usize, except: &[&str]) -> String {
    wording::settings(&table.label(index, except))
}

/// The words that name the solution of a case or of a profile.
pub fn solution_name(group: &Group) -> Option<String> {
    // Beyond this, four digits of ∫k would read as π for every solution.
    const NEAR_PI: f64 = 3.13;
    let integral_k = group.number(solution::INTEGRAL_K.name)?;
    let key = match integral_k.abs() < NEAR_PI {
        true => solution::INTEGRAL_K.name,
        false => solution::ASINH_KAPPA.name,
    };
    let value = wording::rounded(group.number(key)?, 4);
    Some(format!("{} = {value}", wording::key(key)))
}

/// The chief settings that all the cases share, for a subtitle.
pub fn shared_settings(table: &CaseTable) -> Result<String> {
    let has_begun = |index: &usize| table.study.has(&case_group(*index));
    let first_finished = table.finished.iter().position(|&is_finished| is_finished);
    let Some(first) = first_finished.or_else(|| (0..table.len).find(has_begun)) else {
        return Ok(String::new());
    };
    let case = table.case(first)?;
    let mut parts = Vec::new();
    if !SOLUTION_KEYS.iter().any(|key| table.sweeps(key.name)) {
        parts.extend(solution_name(&case));
    }
    for key in [
        evolution::attribute::SUPPORT,
        evolution::attribute::JOIN,
        outline::attribute::ELLIPSE,
        outline::attribute::FILE,
        outline::attribute::SMOOTHING,
    ] {
        let number = case.number(key).map(|value| value.to_string());
        let value = case.text(key).or(number).filter(|_| !table.sweeps(key));
        parts.extend(value.map(|value| wording::setting(key, &value)));
    }
    let method = evolution::attribute::METHOD;
    if !table.sweeps(method) && case.text(method).as_deref() == Some("paper") {
        parts.push(wording::setting(method, "paper"));
    }
    Ok(parts.join(", "))
}

/// An even sample of the finished cases, to be drawn as a family of lines.
pub struct Overlay {
    /// Each with its label.
    pub cases: Vec<(String, Group)>,
    pens: Vec<Pen>,
    chosen: usize,
    subtitle: String,
}

impl Overlay {
    pub fn of(table: &CaseTable) -> Result<Self> {
        let labelled = |index| Ok((label(table, index, &[]), table.case(index)?));
        let sample = spread(&in_rising_order(table, table.finished_cases()), MOST_LINES);
        Ok(Self {
            pens: pens(table, &sample),
            cases: sample.into_iter().map(labelled).collect::<Result<_>>()?,
            chosen: table.chosen.len(),
            subtitle: shared_settings(table)?,
        })
    }

    /// A line for each case that has the dataset `needed`, or `None` if no case has it.
    pub fn lines(
        &self,
        figure: Figure,
        needed: Dataset,
        points: impl Fn(&Group) -> Result<Points>,
    ) -> Result<Option<Figure>> {
        let mut figure = figure.about(&self.subtitle);
        for ((label, case), &pen) in self.cases.iter().zip(&self.pens) {
            if case.has(needed.name) {
                let style = if is_sparse(case, needed)? {
                    Style::Dots
                } else {
                    Style::Line
                };
                figure = figure.with(label, pen, style, points(case)?);
            }
        }
        let shown = figure.series.len();
        Ok((shown > 0).then(|| figure.showing(shown, self.chosen, "cases")))
    }

    /// A series of each case against t.
    pub fn series(&self, figure: Figure, series: Dataset) -> Result<Option<Figure>> {
        self.lines(figure, series, |case| {
            Ok(Points::columns(case, [evolution::T, series], 0))
        })
    }

    /// The change of a series from its first value, relative to that value, against t.
    pub fn relative_change(&self, figure: Figure, series: Dataset) -> Result<Option<Figure>> {
        self.lines(figure, series, |case| {
            let first = first_value(case, series)?;
            let unit = if first == 0.0 { 1.0 } else { first };
            let change = move |[t, value]: [f64; 2]| [t, (value - first) / unit];
            Ok(Points::computed(case, [evolution::T, series], 0, change))
        })
    }
}

/// Whether a series is known only at the snapshots, as the energy of any scattered case is.
fn is_sparse(case: &Group, series: Dataset) -> Result<bool> {
    let has_gaps =
        series == evolution::ENERGY && case.floats(series.name)?.into_iter().any(f64::is_nan);
    Ok(has_gaps || has_only_snapshots(case)?)
}

/// The cases by their values of each swept key in turn. Texts keep the sweep's order.
pub fn in_rising_order(table: &CaseTable, mut cases: Vec<usize>) -> Vec<usize> {
    for (_, typed) in table.swept.iter().rev() {
        let (places, _) = numbered(typed.iter().cloned());
        let value = |case: usize| typed[case].parse().unwrap_or(places[case] as f64);
        cases.sort_by(|&a, &b| value(a).total_cmp(&value(b)));
    }
    cases
}

/// A pen for each case. The key with the most values sets the colour, and the other keys the dashes,
/// if they have few enough values.
fn pens(table: &CaseTable, cases: &[usize]) -> Vec<Pen> {
    let by_key = |(key, values): &(String, Vec<String>)| {
        let (colours, count) = numbered(cases.iter().map(|&case| values[case].clone()));
        let others = cases.iter().map(|&case| table.label(case, &[key]));
        let (patterns, kinds) = numbered(others);
        let pen = |(colour, pattern)| Pen {
            colour: Colour::of_line(colour, count),
            pattern,
        };
        let is_a_grid = (2..=Pen::PATTERNS).contains(&kinds) && count * kinds == cases.len();
        is_a_grid.then(|| (count, colours.into_iter().zip(patterns).map(pen).collect()))
    };
    let in_turn = |index| Pen::of_line(index, cases.len());
    let grids = table.swept.iter().filter_map(by_key);
    match grids.max_by_key(|(count, _)| *count) {
        Some((_, pens)) => pens,
        None => (0..cases.len()).map(in_turn).collect(),
    }
}

/// A number for each text, which equal texts share, and how many numbers there are.
fn numbered(texts: impl Iterator<Item = String>) -> (Vec<usize>, usize) {
    let mut numbers = BTreeMap::new();
    let number = |text| {
        let next = numbers.len();
        *numbers.entry(text).or_insert(next)
    };
    (texts.map(number).collect(), numbers.len())
}

/// The row and the time of each snapshot that a case holds. An unfinished case lacks some.
pub fn stored_snapshots(case: &Group) -> Result<Vec<(usize, f64)>> {
    if !case.has(evolution::SNAPSHOT_T.name) || !case.has(evolution::Z_RE.name) {
        return Ok(Vec::new());
    }
    let z = case.column(evolution::Z_RE.name)?;
    let mut stored = Vec::new();
    for (row, t) in (0..).zip(case.floats(evolution::SNAPSHOT_T.name)?) {
        // A patch's row may end early, and an open curve's may begin late.
        if z.at(row, 0)?.is_finite() || z.at(row, z.len() - 1)?.is_finite() {
            stored.push((row, t));
        }
    }
    Ok(stored)
}

pub fn first_value(group: &Group, dataset: Dataset) -> Result<f64> {
    group.column(dataset.name)?.at(0, 0)
}

/// Gives a figure of one case that case's name and settings.
fn name_for_case(figure: &mut Figure, table: &CaseTable, index: usize) -> Result<()> {
    let own_words = std::mem::take(&mut figure.subtitle);
    for words in [shared_settings(table)?, label(table, index, &[]), own_words] {
        *figure = std::mem::take(figure).about(&words);
    }
    if table.len > 1 {
        figure.case = Some(case_group(index));
    }
    let case = table.case(index)?;
    if case.text(evolution::attribute::WARNING).is_some() {
        figure.caption += " This case has warnings.";
    }
    Ok(())
}

/// The cases that get figures of their own. Of those that look alike, the last stands for all.
pub fn singled_out(table: &CaseTable) -> Vec<usize> {
    let last_first = table.finished_cases().into_iter().rev();
    let unlike = last_first.unique_by(|&index| table.label(index, &ACCURACY_KEYS));
    spread(&unlike.sorted().collect_vec(), MOST_SINGLED_OUT)
}

/// The figures that `draw` makes of each of these cases.
pub fn figures_of(
    table: &CaseTable,
    indices: &[usize],
    draw: fn(&Group) -> Result<Vec<Figure>>,
) -> Result<Vec<Figure>> {
    let mut figures = Vec::new();
    for &index in indices {
        for mut figure in draw(&table.case(index)?)? {
            name_for_case(&mut figure, table, index)?;
            figures.push(figure);
        }
    }
    Ok(figures)
}

/// The movie that `film` makes of each finished case, if it makes one.
pub fn movies_of_each(
    table: &CaseTable,
    film: fn(&Group) -> Result<Option<Movie>>,
) -> Result<Vec<Movie>> {
    let mut movies = Vec::new();
    for index in spread(&table.finished_cases(), MOST_MOVIES) {
        if let Some(mut movie) = film(&table.case(index)?)? {
            name_for_case(&mut movie.backdrop, table, index)?;
            movies.push(movie);
        }
    }
    Ok(movies)
}
