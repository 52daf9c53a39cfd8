//! `cornerflow export`

use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;

use super::unless_closed;
use crate::command_error::{CommandError, Result, suggestion};
use crate::store::{Column, Group, ResultFile};
use crate::work::Data;

#[derive(clap::Args)]
pub struct Options {
    /// A result
    #[arg(value_name = "FILE.h5")]
    file: PathBuf,
    /// A study, or one of its cases, as in STUDY/case_0000
    group: String,
    /// The CSV file [default: standard output]
    #[arg(short, long, value_name = "FILE.csv")]
    output: Option<PathBuf>,
    /// Print the two-dimensional datasets, such as a case's snapshots, one row for each pair of indices
    #[arg(long)]
    fields: bool,
    /// Replace an existing CSV file
    #[arg(long)]
    overwrite: bool,
}

fn find(options: &Options) -> Result<Group> {
    let mut group = ResultFile::open(&options.file)?.root;
    for name in options.group.trim_matches('/').split('/') {
        group = group.group(name).or_else(|_| {
            let groups = group.groups()?;
            let hint = match groups.is_empty() {
                true => format!("export `{}` itself", group.name),
                false => suggestion(name, groups.iter().map(|group| group.name.as_str())),
            };
            Err(CommandError::at(
                options.file.display(),
                format!("there is no group `{name}`; {hint}"),
            ))
        })?;
    }
    Ok(group)
}

/// The datasets that share the table's axes, after those axes. The table is the one with most columns.
fn table(group: &Group, options: &Options) -> Result<(Option<Column>, Vec<Column>)> {
    let mut columns = group.columns()?;
    let values = || {
        columns
            .iter()
            .filter(|column| column.axes != [column.name.as_str()])
    };
    let rank = if options.fields || values().all(|column| column.axes.len() == 2) {
        2
    } else {
        1
    };
    let sharing = |axes: &&Vec<String>| values().filter(|column| column.axes == **axes).count();
    let Some(axes) = values()
        .map(|column| &column.axes)
        .filter(|axes| axes.len() == rank)
        .max_by_key(sharing)
        .cloned()
    else {
        let message = format!(
            "`{}` has no such table; name a study, or a finished case with --fields",
            options.group
        );
        return Err(CommandError::at(options.file.display(), message));
    };
    columns.retain(|column| column.axes == axes || column.name == axes[rank - 1]);
    Ok((
        (rank == 2).then(|| group.column(&axes[0])).transpose()?,
        columns,
    ))
}

/// Appends one cell. Numbers keep every digit, and a spreadsheet must not take text for a formula.
fn cell(data: &Data, at: usize, out: &mut Vec<u8>) -> io::Result<()> {
    match data {
        Data::Floats(values) => write!(out, "{:?}", values[at]),
        Data::Integers(values) => write!(out, "{}", values[at]),
        Data::Flags(values) => write!(out, "{}", values[at]),
        Data::Texts(texts) if texts[at].starts_with(['=', '+', '-', '@', '\t', '\r']) => {
            write!(out, "'{}", texts[at])
        }
        Data::Texts(texts) => write!(out, "{}", texts[at]),
    }
}

/// The outer error is the result file's, and the inner one is the output's.
fn write_csv(outer: Option<Column>, columns: &[Column], out: impl Write) -> Result<io::Result<()>> {
    let (mut csv, mut text) = (csv::Writer::from_writer(out), Vec::new());
    let mut written = csv.write_record(outer.iter().chain(columns).map(|column| &column.name));
    let rows = (0..outer.as_ref().map_or(1, Column::len))
        .flat_map(|row| columns[0].blocks().map(move |block| (row, block)));
    for (row, block) in rows {
        let constant = outer
            .as_ref()
            .map(|outer| outer.data(0, row..row + 1))
            .transpose()?;
        let data: Vec<Data> = columns
            .iter()
            .map(|column| column.data(row, block.clone()))
            .collect::<Result<_>>()?;
        let write_row = |at| {
            for (data, at) in constant
                .iter()
                .map(|data| (data, 0))
                .chain(data.iter().map(|data| (data, at)))
            {
                text.clear();
                cell(data, at, &mut text)?;
                csv.write_field(&text)?;
            }
            csv.write_record(None::<&[u8]>)
        };
        written = written.and_then(|()| (0..block.len()).try_for_each(write_row));
        if written.is_err() {
            break;
        }
    }
    Ok(match written.map_err(csv::Error::into_kind) {
        Ok(()) => csv.flush(),
        Err(csv::ErrorKind::Io(error)) => Err(error),
        Err(other) => Err(io::Error::other(format!("{other:?}"))),
    })
}

pub fn export(options: &Options) -> Result<()> {
    let (outer, columns) = table(&find(options)?, options)?;
    let Some(path) = &options.output else {
        return unless_closed(write_csv(outer, &columns, io::stdout().lock())?);
    };
    if path.canonicalize().ok() == options.file.canonicalize().ok() {
        return Err(CommandError::at(
            path.display(),
            "this is the result itself; use another -o",
        ));
    } else if path.is_file() && !options.overwrite {
        return Err(CommandError::at(
            path.display(),
            "it exists; use another -o, or --overwrite to replace it",
        ));
    }
    let file = File::create(path).map_err(|error| CommandError::unwritable(path, error))?;
    // Half a table could pass for a whole one.
    write_csv(outer, &columns, file)
        .and_then(unless_closed)
        .inspect_err(|_| drop(path.is_file().then(|| std::fs::remove_file(path))))
}
