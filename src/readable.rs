//! Sizes, durations and tables for people to read.

use std::hash::Hash;

use indexmap::IndexMap;
use itertools::Itertools;

/// "512 B", "1.2 MB", "34 GB".
pub fn bytes(size: f64) -> String {
    const UNITS: [&str; 6] = ["B", "kB", "MB", "GB", "TB", "PB"];
    let thousands = (size.max(1.0).log10() / 3.0) as usize;
    let power = thousands.min(UNITS.len() - 1);
    let value = size / 1000_f64.powi(power as i32);
    let decimals = usize::from(value < 10.0 && power > 0);
    format!("{value:.decimals$} {}", UNITS[power])
}

/// "0.25 s", "45 s", "2.5 min", "3.0 h".
pub fn duration(seconds: f64) -> String {
    match seconds {
        ..10.0 => format!("{seconds:.2} s"),
        ..120.0 => format!("{seconds:.0} s"),
        ..7200.0 => format!("{:.1} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

pub fn core_hours(seconds: f64) -> String {
    format!("{} core-hours", significant(seconds / 3600.0, 2))
}

/// "1 case", "2 cases".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The shortest digits that give the number back, with an exponent only where it helps.
pub fn number(value: f64) -> String {
    if value == 0.0 || (1e-3..1e9).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// The number, rounded to so many significant digits.
pub fn significant(value: f64, digits: usize) -> String {
    number(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}

/// Rows of cells in aligned columns.
pub fn table(rows: &[Vec<String>], indent: &str) -> String {
    let width = |column: usize| {
        let cells = rows.iter().filter_map(|row| row.get(column));
        cells.map(|cell| cell.chars().count()).max()
    };
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let line = |row: &Vec<String>| {
        let padded = |(cell, width): (&String, &usize)| format!("{cell:width$}");
        let cells = row.iter().zip(&widths).map(padded).join("  ");
        format!("{indent}{}", cells.trim_end())
    };
    rows.iter().map(line).join("\n")
}

/// The same under a row of titles.
pub fn titled_table(titles: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let titles = titles.iter().map(|&title| title.into()).collect();
    table(&[titles].into_iter().chain(rows).collect_vec(), "")
}

/// The items of each label, in the order in which the labels first come.
pub fn grouped<L: Eq + Hash, T>(items: impl IntoIterator<Item = (L, T)>) -> IndexMap<L, Vec<T>> {
    let mut groups: IndexMap<L, Vec<T>> = IndexMap::new();
    for (label, item) in items {
        groups.entry(label).or_default().push(item);
    }
    groups
}

/// As in "case 2" or "cases 0 to 3, 7".
pub fn cases(cases: &[usize]) -> String {
    let noun = if cases.len() == 1 { "case" } else { "cases" };
    format!("{noun} {}", runs(cases))
}

/// Rising numbers, as in "0 to 3, 7".
pub fn runs(cases: &[usize]) -> String {
    const MOST_RUNS: usize = 10;
    let name = |run: &[usize]| match run {
        [first, .., last] if run.len() > 2 => format!("{first} to {last}"),
        [first, second] => format!("{first}, {second}"),
        _ => run[0].to_string(),
    };
    let mut runs = cases.chunk_by(|a, b| a + 1 == *b).map(name);
    let mut names: Vec<String> = runs.by_ref().take(MOST_RUNS).collect();
    names.extend(runs.next().map(|_| "…".into()));
    names.join(", ")
}
