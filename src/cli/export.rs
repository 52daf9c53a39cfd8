//! `cornerflow export`

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::printing::unless_closed;
use crate::command_error::{CommandError, Result, suggestion};
use crate::engine::{open_result, output_named};
use crate::schema::evolution::{SNAPSHOT_T, T};
use crate::schema::run::UNFINISHED;
use crate::store::{Column, Group, partial_folder};
use crate::work::{Data, case_index};

#[derive(clap::Args)]
pub struct Options {
    /// A result, or that of an unfinished run
    #[arg(value_name = "FILE.h5")]
    file: PathBuf,
    /// A study, or one of its cases, as in STUDY/case_0000. With /DATASET after it, the table that
    /// holds that dataset
    group: String,
    /// The CSV file [default: standard output]
    #[arg(short, long, value_name = "FILE.csv")]
    output: Option<PathBuf>,
    /// Print the two-dimensional datasets, such as a case's snapshots, one row for each pair of
    /// indices
    #[arg(long)]
    fields: bool,
    /// Replace an existing CSV file
    #[arg(long)]
    overwrite: bool,
}

/// Datasets that share their axes.
struct CsvTable {
    /// The first axis, if there are two.
    outer: Option<Column>,
    /// The last axis is among them.
    columns: Vec<Column>,
}

/// The group that the options name, and the dataset in it if they name one.
fn find(options: &Options) -> Result<(Group, Option<Column>)> {
    let mut group = open_result(&options.file, Some(&options.group))?.root;
    let mut names = options.group.trim_matches('/').split('/').peekable();
    while let Some(name) = names.next() {
        if let Ok(inner) = group.group(name) {
            group = inner;
            continue;
        } else if let Some(column) = group.column(name).ok().filter(|_| names.peek().is_none()) {
            return Ok((group, Some(column)));
        }
        let groups = group.groups()?;
        let hint = if group.number(UNFINISHED).is_some() && case_index(name).is_some() {
            "if the study has such a case, it has emitted nothing yet".into()
        } else if groups.is_empty() {
            format!("export `{}` itself", group.name)
        } else {
            suggestion(name, groups.iter().map(|group| group.name.as_str()))
        };
        let message = format!("there is no group `{name}`; {hint}");
        return Err(CommandError::at(options.file.display(), message));
    }
    Ok((group, None))
}

/// The axes that most of the group's datasets share.
fn commonest_axes(group: &Group, columns: &[Column], fields: bool) -> Option<Vec<String>> {
    let is_an_axis = |column: &&Column| column.axes == [column.name.as_str()];
    let values: Vec<&Column> = columns
        .iter()
        .filter(|column| !is_an_axis(column))
        .collect();
    // A case emits its series last, so one that is still running has only snapshots.
    let has_only_fields = values.iter().all(|column| column.axes.len() == 2)
        || (group.has(SNAPSHOT_T.name) && !group.has(T.name));
    let rank = if fields || has_only_fields { 2 } else { 1 };
    let sharing =
        |axes: &&Vec<String>| values.iter().filter(|column| column.axes == **axes).count();
    let candidates = values.iter().map(|column| &column.axes);
    candidates
        .filter(|axes| axes.len() == rank)
        .max_by_key(sharing)
        .cloned()
}

fn table(options: &Options) -> Result<CsvTable> {
    let (group, named) = find(options)?;
    let mut columns = group.columns()?;
    let axes = match named {
        Some(column) => Some(column.axes).filter(|axes| !axes.is_empty()),
        None => commonest_axes(&group, &columns, options.fields),
    };
    let Some(axes) = axes else {
        let message = format!(
            "`{}` has no such table; name a study, or a finished case with --fields",
            options.group
        );
        return Err(CommandError::at(options.file.display(), message));
    };
    columns.retain(|column| column.axes == axes || Some(&column.name) == axes.last());
    let outer = (axes.len() == 2).then(|| group.column(&axes[0]));
    Ok(CsvTable {
        outer: outer.transpose()?,
        columns,
    })
}

/// Some of a column's values.
struct Cells {
    data: Data,
    missing_flag: Option<i8>,
}

impl Cells {
    fn read(column: &Column, row: usize, range: std::ops::Range<usize>) -> Result<Self> {
        Ok(Self {
            data: column.data(row, range)?,
            missing_flag: column.missing_flag(),
        })
    }

    /// Numbers keep every digit, and a spreadsheet must not take text for a formula.
    fn write(&self, at: usize, out: &mut Vec<u8>) -> io::Result<()> {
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

fn write_rows(table: &CsvTable, out: impl Write) -> io::Result<()> {
    let CsvTable { outer, columns } = table;
    let mut csv = csv::Writer::from_writer(out);
    let titles = outer.iter().chain(columns).map(|column| &column.name);
    csv.write_record(titles).map_err(io_error)?;
    let mut text = Vec::new();
    for row in 0..outer.as_ref().map_or(1, Column::len) {
        let constant = outer
            .as_ref()
            .map(|outer| Cells::read(outer, 0, row..row + 1));
        let constant = constant.transpose()?;
        for block in columns[0].blocks() {
            let read = |column| Cells::read(column, row, block.clone());
            let varying: Vec<Cells> = columns.iter().map(read).collect::<Result<_>>()?;
            for at in 0..block.len() {
                let first = constant.iter().map(|cells| (cells, 0));
                for (cells, at) in first.chain(varying.iter().map(|cells| (cells, at))) {
                    text.clear();
                    cells.write(at, &mut text)?;
                    csv.write_field(&text).map_err(io_error)?;
                }
                csv.write_record(None::<&[u8]>).map_err(io_error)?;
            }
        }
    }
    csv.flush()
}

fn write_csv(table: &CsvTable, out: impl Write) -> Result<()> {
    match write_rows(table, out).map_err(io::Error::downcast::<CommandError>) {
        Ok(()) => Ok(()),
        Err(Ok(of_the_result)) => Err(of_the_result),
        Err(Err(of_the_output)) => unless_closed(Err(of_the_output)),
    }
}

fn check_output(path: &Path, options: &Options) -> Result<()> {
    let refuse = |message| Err(CommandError::at(path.display(), message));
    let result = output_named(&options.file);
    let Ok(real) = path.canonicalize() else {
        return Ok(());
    };
    let folder = partial_folder(&result).canonicalize();
    if result.canonicalize().is_ok_and(|result| result == real) {
        refuse("this is the result itself; use another -o")
    } else if folder.is_ok_and(|folder| real.starts_with(folder)) {
        refuse("this is a file of the run itself; use another -o")
    } else if path.is_file() && !options.overwrite {
        refuse("it exists; use another -o, or --overwrite to replace it")
    } else {
        Ok(())
    }
}

pub fn export(options: &Options) -> Result<()> {
    let table = table(options)?;
    let Some(path) = &options.output else {
        return write_csv(&table, io::stdout().lock());
    };
    check_output(path, options)?;
    let file = File::create(path).map_err(|error| CommandError::unwritable(path, error))?;
    let written = write_csv(&table, file);
    // Half a table could pass for a whole one.
    if written.is_err() && path.is_file() {
        std::fs::remove_file(path).ok();
    }
    written
}
