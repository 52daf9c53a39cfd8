//! A table of datasets that share their axes, and how it is written as CSV.

use std::io::{self, Write};
use std::ops::Range;

use itertools::Itertools;

use crate::command_error::Result;
use crate::findings::Fits;
use crate::readable;
use crate::schema::evolution::{CASE, LEVEL, attribute};
use crate::schema::open::CORNER;
use crate::store::{Column, Group};
use crate::work::Data;

/// Rows are read this many at a time.
const BLOCK: usize = 1 << 16;

enum Source {
    /// Along the table's last axis, or along both.
    Stored(Column),
    /// Along the first of two axes.
    Outer(Column),
    Held(Data),
}

pub struct CsvTable {
    /// The lengths of the first axis, or 1, and of the last.
    shape: [usize; 2],
    columns: Vec<(String, Source)>,
}

impl CsvTable {
    /// The datasets of a group that lie along these one or two axes.
    pub fn along(group: &Group, axes: &[String]) -> Result<Self> {
        let stored = |column: Column| (column.name.clone(), Source::Stored(column));
        let outer = |name: &str| Ok((name.to_owned(), Source::Outer(group.column(name)?)));
        let last = &axes[axes.len() - 1];
        let (alike, others): (Vec<_>, Vec<_>) = (group.columns()?.into_iter())
            .partition(|column| column.axes == axes || column.name == *last);
        let mut table = Self {
            shape: [1, group.column(last)?.len()],
            columns: alike.into_iter().map(stored).collect(),
        };
        if let [first, _] = axes {
            table.shape[0] = group.column(first)?.len();
            table.columns.insert(0, outer(first)?);
            let swept = group.text(attribute::SWEPT).filter(|_| first == CASE.name);
            let keys = swept.iter().flat_map(|swept| swept.split_whitespace());
            table
                .columns
                .extend(keys.map(outer).collect::<Result<Vec<_>>>()?);
        } else {
            for column in others.iter().filter(|column| column.axes[0] == *last) {
                table.spread(group, column)?;
            }
        }
        Ok(table)
    }

    /// A dataset whose second axis is a short list gets a column for each of its values.
    fn spread(&mut self, group: &Group, column: &Column) -> Result<()> {
        let axis = column.axes[column.axes.len() - 1].as_str();
        if ![LEVEL.name, CORNER.name].contains(&axis) {
            return Ok(());
        }
        for (at, values) in group.floats(axis)?.into_iter().zip(column.transposed()?) {
            let title = match axis == LEVEL.name {
                true => format!("{}_{at:e}", column.name),
                false => format!("{}_{at}", column.name),
            };
            self.columns.push((title, Source::Held(values.into())));
        }
        Ok(())
    }

    /// The supports and the cases that a fit used are each one cell.
    pub fn of_fits(fits: Fits) -> Self {
        let shape = [1, fits.columns[0].data.len()];
        let listed = |row: Vec<f64>| row.into_iter().map(readable::number).join(" ");
        let members = fits.members.map(|(dataset, rows)| {
            let texts = rows.into_iter().map(listed).collect();
            (dataset.name.into(), Data::Texts(texts))
        });
        let columns = fits.columns.into_iter().map(|it| (it.name, it.data));
        let held = |(title, data)| (title, Source::Held(data));
        let columns = columns.chain(members).map(held).collect();
        Self { shape, columns }
    }

    pub fn write(&self, out: impl Write) -> io::Result<()> {
        let mut csv = csv::Writer::from_writer(out);
        let titles = self.columns.iter().map(|(title, _)| title);
        csv.write_record(titles).map_err(io_error)?;
        let [rows, len] = self.shape;
        let mut text = Vec::new();
        for (row, start) in (0..rows).cartesian_product((0..len).step_by(BLOCK)) {
            let block = start..len.min(start + BLOCK);
            let read = |(_, source): &(String, Source)| source.cells(row, block.clone());
            let read: Vec<Cells> = self.columns.iter().map(read).try_collect()?;
            for at in 0..block.len() {
                for cells in &read {
                    text.clear();
                    cells.write(at, &mut text)?;
                    csv.write_field(&text).map_err(io_error)?;
                }
                csv.write_record(None::<&[u8]>).map_err(io_error)?;
            }
        }
        csv.flush()
    }
}

impl Source {
    fn cells(&self, row: usize, block: Range<usize>) -> Result<Cells> {
        let (data, missing_flag) = match self {
            Self::Stored(column) => (column.data(row, block)?, column.missing_flag()),
            Self::Outer(column) => (column.data(0, row..row + 1)?, column.missing_flag()),
            Self::Held(data) => (data.picked(block), None),
        };
        Ok(Cells { data, missing_flag })
    }
}

/// A column's values in one block of rows. A single value stands in all of them.
struct Cells {
    data: Data,
    missing_flag: Option<i8>,
}

impl Cells {
    /// Numbers keep every digit, and a spreadsheet must not take text for a formula.
    fn write(&self, at: usize, out: &mut Vec<u8>) -> io::Result<()> {
        let at = at.min(self.data.len() - 1);
        match &self.data {
            Data::Floats(values) => write!(out, "{:?}", values[at]),
            Data::Integers(values) if Some(values[at]) == self.missing_flag.map(i64::from) => {
                write!(out, "NaN")
            }
            Data::Integers(values) => write!(out, "{}", values[at]),
            Data::Flags(values) => write!(out, "{}", values[at]),
            Data::Texts(texts) if texts[at].starts_with(['=', '+', '-', '@', '\t', '\r']) => {
                write!(out, "'{}", texts[at])
            }
            Data::Texts(texts) => write!(out, "{}", texts[at]),
        }
    }
}

/// Keeps the kind of an error of the output, by which a closed pipe is known.
fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
