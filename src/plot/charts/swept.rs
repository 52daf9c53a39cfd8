//! One number of each case against the swept keys: families of lines, and a map for two keys.

use std::cmp::Reverse;

use super::cases::{self, ACCURACY_KEYS, MOST_LINES, MOST_SINGLED_OUT};
use super::sampling::{distinct, spread, suits_a_log_axis};
use crate::command_error::Result;
use crate::findings::CaseTable;
use crate::numeric::{Ranked, extremes};
use crate::plot::figure::{Colour, ColourScale, Figure, Map, Pen, Points, Style};
use crate::plot::wording;
use crate::schema::evolution::attribute::SUPPORT;
use crate::schema::patch::attribute::SCREENING;

/// A map of up to this many cases has a dot at each.
const MOST_MARKED: usize = 400;
/// More than this on one line would run together.
const MOST_LARGE_DOTS: usize = 30;

/// A number of each case.
pub struct Quantity<'a> {
    /// The figures are called NAME-KEY and NAME-map.
    pub name: &'a str,
    /// The start of a title, such as "The reach".
    pub title: &'a str,
    pub axis_label: &'a str,
    /// A sentence that defines it.
    pub definition: &'a str,
    pub is_log: bool,
    /// One for each case, and NaN where there is none.
    pub values: Vec<f64>,
}

/// A swept key whose values are numbers.
struct NumericKey<'a> {
    name: &'a str,
    /// Its value in each case.
    values: Vec<f64>,
    /// Its different finite values, rising.
    levels: Vec<f64>,
}

impl NumericKey<'_> {
    /// A power law in a length then shows as a line.
    fn is_log(&self) -> bool {
        [SUPPORT, SCREENING].contains(&self.name) || suits_a_log_axis(&self.levels)
    }
}

/// The keys with the most values come first, and those that only set the accuracy last.
fn numeric_keys(table: &CaseTable) -> Vec<NumericKey<'_>> {
    let mut keys = Vec::new();
    for (name, typed) in &table.swept {
        let values: Option<Vec<f64>> = typed.iter().map(|value| value.parse().ok()).collect();
        let values = values.unwrap_or_default();
        let chosen = table.chosen.iter().filter_map(|&case| values.get(case));
        let levels = distinct(chosen.copied());
        // Paired keys are one axis, for which the first stands.
        let is_paired = |key: &NumericKey| table.is_paired(key.name) && table.is_paired(name);
        if levels.len() > 1 && !keys.iter().any(is_paired) {
            keys.push(NumericKey {
                name,
                values,
                levels,
            });
        }
    }
    keys.sort_by_key(|key| (ACCURACY_KEYS.contains(&key.name), Reverse(key.levels.len())));
    keys
}

/// The finished cases, in labelled sets that differ only in `keys`.
fn sets_along(table: &CaseTable, keys: &[&str]) -> Vec<(String, Vec<usize>)> {
    let worded = |(label, set): (String, _)| (wording::settings(&label), set);
    table.along(keys).into_iter().map(worded).collect()
}

/// A family of lines against each of the two chief swept keys, and a map over both.
pub fn against_keys(table: &CaseTable, quantity: &Quantity) -> Result<Vec<Figure>> {
    let keys = numeric_keys(table);
    let is_known = |index: &usize| quantity.can_show(quantity.values[*index]);
    if table.finished_cases().into_iter().filter(is_known).count() < 2 {
        return Ok(Vec::new());
    }
    let mut figures = match keys.as_slice() {
        [] => Vec::new(),
        [only] if ACCURACY_KEYS.contains(&only.name) => Vec::new(),
        [only] => vec![family(table, quantity, only)],
        [first, second, ..] => {
            let families = [first, second].map(|key| family(table, quantity, key));
            let maps = maps(table, quantity, [first, second]);
            families.into_iter().chain(maps).collect()
        }
    };
    let shared = cases::shared_settings(table)?;
    for figure in &mut figures {
        let own_words = std::mem::replace(&mut figure.subtitle, shared.clone());
        *figure = std::mem::take(figure).about(&own_words);
    }
    Ok(figures)
}

impl Quantity<'_> {
    fn can_show(&self, value: f64) -> bool {
        value.is_finite() && (value > 0.0 || !self.is_log)
    }
}

fn family(table: &CaseTable, quantity: &Quantity, key: &NumericKey) -> Figure {
    let symbol = wording::key(key.name);
    let mut figure = Figure::new(
        &format!("{}-{}", quantity.name, key.name),
        &format!("{} against {symbol}", quantity.title),
        [&symbol, quantity.axis_label],
        quantity.definition,
    )
    .log([key.is_log(), quantity.is_log])
    .remark("Each dot is a case, and the lines only guide the eye.");
    if key.values.iter().any(|value| value.is_infinite()) {
        figure = figure.remark(&format!("The axis cannot show {symbol} = ∞."));
    }
    let sets = sets_along(table, &[key.name]);
    let shown = spread(&sets, MOST_LINES);
    for (number, (label, set)) in shown.iter().enumerate() {
        let point = |&index: &usize| [key.values[index], quantity.values[index]];
        let points = Points::listed(set.iter().map(point).rising_by(|&[x, _]| x));
        let pen = Pen::of_line(number, shown.len());
        let dots = if set.len() > MOST_LARGE_DOTS {
            Style::SmallDots
        } else {
            Style::Dots
        };
        figure = figure.with("", pen, Style::Thin, points.clone());
        figure = figure.with(label, pen, dots, points);
    }
    figure.showing(shown.len(), sets.len(), "lines")
}

/// One map for each setting of the other keys.
fn maps(table: &CaseTable, quantity: &Quantity, keys: [&NumericKey; 2]) -> Vec<Figure> {
    let symbols = keys.map(|key| wording::key(key.name));
    let sets = sets_along(table, &keys.map(|key| key.name));
    let mut figures = Vec::new();
    for (number, (label, set)) in spread(&sets, MOST_SINGLED_OUT).into_iter().enumerate() {
        let Some(map) = cells(quantity, keys, &set) else {
            continue;
        };
        let name = match sets.len() {
            1 => format!("{}-map", quantity.name),
            _ => format!("{}-map-{}", quantity.name, number + 1),
        };
        let [across, up] = &symbols;
        let title = format!("{} against {across} and {up}", quantity.title);
        let places = set.iter().map(|&index| keys.map(|key| key.values[index]));
        let places = Points::listed(places.filter(|_| set.len() <= MOST_MARKED));
        let figure = Figure::new(&name, &title, [across, up], quantity.definition)
            .log(keys.map(NumericKey::is_log))
            .remark("Each cell has the value of one case, and a grey one has none.")
            .with("", Colour::WHITE, Style::Dots, places.clone())
            .with("", Colour::INK, Style::SmallDots, places)
            .about(&label);
        let shown = sets.len().min(MOST_SINGLED_OUT);
        figures.push(figure.with_map(map).showing(shown, sets.len(), "maps"));
    }
    figures
}

fn cells(quantity: &Quantity, keys: [&NumericKey; 2], set: &[usize]) -> Option<Map> {
    let [width, height] = keys.map(|key| key.levels.len());
    let mut values = vec![f64::NAN; width * height];
    for &index in set {
        let level = |key: &NumericKey| key.levels.iter().position(|&it| it == key.values[index]);
        if let [Some(column), Some(row)] = keys.map(level)
            && quantity.can_show(quantity.values[index])
        {
            values[row * width + column] = quantity.values[index];
        }
    }
    let [least, most] = extremes(values.iter().copied());
    (least < most).then(|| Map {
        centres: keys.map(|key| key.levels.clone()),
        values,
        scale: ColourScale::rising([least, most], quantity.is_log),
        bar: Some(quantity.axis_label.into()),
    })
}
