//! Files of points x, y, as spreadsheets, scripts and Fortran programs write them.

use num_complex::Complex64;

use super::text::{excerpt, is_blank};

const MOST_POINTS: usize = 200_000;

/// What is wrong, and on which line.
pub type Complaint = (usize, String);

#[derive(Clone, Copy, PartialEq)]
enum Separator {
    Mark(u8),
    Spaces,
}

fn fields(line: &str, separator: Separator) -> Vec<String> {
    let mut fields: Vec<String> = match separator {
        Separator::Mark(mark) if line.contains('"') => {
            let mut reader = csv::ReaderBuilder::new()
                .has_headers(false)
                .delimiter(mark)
                .from_reader(line.as_bytes());
            reader
                .records()
                .flatten()
                .flat_map(|record| record.iter().map(String::from).collect::<Vec<_>>())
                .collect()
        }
        Separator::Mark(mark) => line.split(char::from(mark)).map(String::from).collect(),
        Separator::Spaces => line.split(is_blank).map(String::from).collect(),
    };
    fields.iter_mut().for_each(|field| {
        *field = field
            .trim_matches(|c| is_blank(c) || c == '"' || c == '\'')
            .into()
    });
    // Runs of spaces or tabs only line columns up.
    fields.retain(|field| {
        !field.is_empty() || !matches!(separator, Separator::Spaces | Separator::Mark(b'\t'))
    });
    let (first, last) = (
        fields.iter().position(|f| !f.is_empty()),
        fields.iter().rposition(|f| !f.is_empty()),
    );
    first
        .zip(last)
        .map_or_else(Vec::new, |(first, last)| fields[first..=last].to_vec())
}

fn number(field: &str) -> Option<f64> {
    let plain = field
        .replace(',', ".")
        .replace(['−', '–'], "-")
        .replace(['d', 'D'], "e");
    plain.parse().ok()
}

/// Judged by a line from the middle of the file, which is data if any is.
fn separator(line: &str) -> Separator {
    let words: Vec<&str> = line
        .split(is_blank)
        .filter(|word| !word.is_empty())
        .collect();
    let commas_are_decimal = words.len() > 1
        && words
            .iter()
            .all(|word| !word.starts_with(',') && !word.ends_with(','));
    match [b';', b'|']
        .into_iter()
        .find(|&mark| line.contains(char::from(mark)))
    {
        Some(mark) => Separator::Mark(mark),
        None if line.contains(',') && !commas_are_decimal => Separator::Mark(b','),
        None => Separator::Spaces,
    }
}

/// A spreadsheet's failed cell starts with # too, but is no comment.
fn uncommented(line: &str) -> &str {
    const FAILED_CELLS: [&str; 7] = [
        "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!",
    ];
    let (data, comment) = line.split_at(line.find(['#', '%', '!']).unwrap_or(line.len()));
    if FAILED_CELLS.iter().any(|cell| comment.starts_with(cell)) {
        line
    } else {
        data
    }
}

/// Whether a row above the data is more likely a point with a slip in it than a title. Taking it for a
/// title would move s = 0. Between spaces a whole number proves nothing, as in "NACA 0012".
fn is_a_broken_point(line: &str, row: &[String], separator: Separator) -> bool {
    let has_columns = line.contains(if let Separator::Mark(mark) = separator {
        char::from(mark)
    } else {
        '\t'
    });
    let is_a_blank = |field: &String| {
        ["n/a", "#n/a", "na", "null", "?"].contains(&field.to_lowercase().as_str())
    };
    let is_a_coordinate =
        |field: &String| number(field).is_some() && (has_columns || field.contains(['.', ',']));
    row.iter()
        .any(|field| is_a_blank(field) || is_a_coordinate(field))
}

pub fn parse(text: &str) -> Result<Vec<Complex64>, Complaint> {
    let is_content =
        |line: &str| line.contains(char::is_alphanumeric) && !line.trim_start().starts_with("//");
    let lines: Vec<(usize, &str)> = (1..)
        .zip(text.lines().map(uncommented))
        .filter(|line| is_content(line.1))
        .take(MOST_POINTS + 100)
        .collect();
    let none = || {
        (
            1,
            "there are no points here; write one x, y pair on each line".to_owned(),
        )
    };
    let separator = separator(lines.get(lines.len() / 2).ok_or_else(none)?.1);
    let rows: Vec<Vec<String>> = lines.iter().map(|line| fields(line.1, separator)).collect();

    // Titles and headers come first.
    let looks_numeric = |field: &String| {
        number(field).is_some() || field.starts_with(|c: char| c.is_numeric() || c == '-')
    };
    let first = rows
        .iter()
        .position(|row| row.len() >= 2 && row[..2].iter().all(looks_numeric))
        .ok_or_else(none)?;
    let (header, width) = (
        rows[..first].last().map_or(&[][..], Vec::as_slice),
        rows[first].len(),
    );
    let column = |name: &str| {
        let is_it = |title: &String| {
            title
                .split(|c: char| !c.is_alphanumeric())
                .next()
                .is_some_and(|word| word.eq_ignore_ascii_case(name))
        };
        // A table's index column often has no title.
        header
            .iter()
            .position(is_it)
            .and_then(|at| (at + width).checked_sub(header.len()))
            .filter(|_| header.len() <= width)
    };
    let complain = |row: usize, message: String| {
        (
            lines[row].0,
            format!("`{}`: {message}", excerpt(lines[row].1)),
        )
    };
    let is_doubtful = |&row: &usize| {
        rows[row].len() <= width && is_a_broken_point(lines[row].1, &rows[row], separator)
    };
    if let Some(row) = first.checked_sub(1).filter(is_doubtful) {
        return Err(complain(
            row,
            "this is neither a whole point nor plainly a title; mend it, or delete it".into(),
        ));
    }
    let columns = match (column("x"), column("y")) {
        (Some(x), Some(y)) if width <= header.len() + 1 => [x, y],
        _ if width == 2 => [0, 1],
        _ if separator == Separator::Mark(b',') && width <= 4 && !lines[first].1.contains('.') => {
            let message = "commas may be both decimal commas and separators here; part x from y with a semicolon";
            return Err(complain(first, message.into()));
        }
        _ => {
            return Err(complain(
                first,
                format!("there are {width} columns; keep two, or name `x` and `y` in a header"),
            ));
        }
    };
    if rows.len() - first > MOST_POINTS {
        return Err(complain(
            first + MOST_POINTS,
            format!("the limit is {MOST_POINTS} points; thin them"),
        ));
    }
    let (mut points, mut marks) = (Vec::new(), [false; 2]);
    for (index, row) in rows.iter().enumerate().skip(first) {
        if row.len() != width {
            let message = format!(
                "this row has {} values where the first has {width}; mend it, or start it with #",
                row.len()
            );
            return Err(complain(index, message));
        }
        let [x, y] = columns.map(|column| {
            marks = [
                marks[0] || row[column].contains('.'),
                marks[1] || row[column].contains(','),
            ];
            let not_a_number = || {
                format!(
                    "`{}` is not a finite number; mend the row, or start it with #",
                    excerpt(&row[column])
                )
            };
            number(&row[column])
                .filter(|value| value.is_finite())
                .ok_or_else(not_a_number)
        });
        if marks == [true; 2] {
            let message = "numbers have both points and commas, so one may be a thousands separator; use one decimal mark";
            return Err(complain(index, message.into()));
        }
        points.push(Complex64::new(
            x.map_err(|m| complain(index, m))?,
            y.map_err(|m| complain(index, m))?,
        ));
    }
    Ok(points)
}
