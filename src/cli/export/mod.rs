//! `cornerflow export`

mod csv_table;

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use super::printing::unless_closed;
use crate::command_error::{CommandError, Result, suggestion};
use crate::engine::{open_result, output_named};
use crate::findings::{CaseTable, Fits};
use crate::schema::evolution::{SNAPSHOT_T, T, attribute};
use crate::schema::fits::FITS;
use crate::schema::run::UNFINISHED;
use crate::store::{Column, Group, partial_folder};
use crate::work::case_index;
use csv_table::CsvTable;

#[derive(clap::Args)]
pub struct Options {
    /// A result, or that of an unfinished run
    #[arg(value_name = "FILE.h5")]
    file: PathBuf,
    /// A study, or one of its cases, as in STUDY/case_0000. With /DATASET after it, the table that
    /// holds that dataset. STUDY/fits gives the fitted exponents
    group: String,
    /// The CSV file [default: standard output]
    #[arg(short, long, value_name = "FILE.csv")]
    output: Option<PathBuf>,
    /// Print the two-dimensional datasets, such as a case's snapshots, one row for each pair of
    /// indices
    #[arg(long)]
    fields: bool,
    /// For STUDY/fits: fit only the supports that are at least this
    #[arg(long, value_name = "S")]
    least_support: Option<f64>,
    /// Replace an existing CSV file
    #[arg(long)]
    overwrite: bool,
}

/// The group at this path, and the dataset in it if the path names one.
fn find(options: &Options, path: &str) -> Result<(Group, Option<Column>)> {
    let mut group = open_result(&options.file, Some(path))?.root;
    let mut names = path.split('/').peekable();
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
    let is_running = group.has(SNAPSHOT_T.name) && !group.has(T.name);
    let has_only_fields = values.iter().all(|column| column.axes.len() == 2);
    let rank = if fields || has_only_fields || is_running {
        2
    } else {
        1
    };
    if rank == 1 && group.has(T.name) {
        return Some(vec![T.name.into()]);
    }
    let sharing =
        |axes: &&Vec<String>| values.iter().filter(|column| column.axes == **axes).count();
    let candidates = values.iter().map(|column| &column.axes);
    candidates
        .filter(|axes| axes.len() == rank)
        .max_by_key(sharing)
        .cloned()
}

/// They are fitted anew, so a result that stores none has them too.
fn fits(options: &Options, study: &str) -> Result<CsvTable> {
    let refuse = |message: String| CommandError::at(options.file.display(), message);
    let none = || {
        refuse(format!(
            "`{study}` has no fits; they need an `evolve` study that sweeps `support`, with its `reach`"
        ))
    };
    let mut table = CaseTable::read(&find(options, study)?.0).map_err(|_| none())?;
    if let Some(least) = options.least_support {
        let supports = table.study.floats(attribute::SUPPORT).map_err(|_| none())?;
        table.choose(|case| supports[case] >= least);
        if table.chosen.is_empty() {
            return Err(refuse(format!(
                "no support of `{study}` is at least {least}; lower --least-support"
            )));
        }
    }
    Ok(CsvTable::of_fits(Fits::of(&table)?.ok_or_else(none)?))
}

fn table(options: &Options) -> Result<CsvTable> {
    let path = options.group.trim_matches('/');
    if let Some((study, FITS)) = path.split_once('/') {
        return fits(options, study);
    } else if options.least_support.is_some() {
        let message = "it applies only to fits; name STUDY/fits, or remove it";
        return Err(CommandError::at("--least-support", message));
    }
    let (group, named) = find(options, path)?;
    let axes = match named {
        Some(column) => Some(column.axes).filter(|axes| !axes.is_empty()),
        None => commonest_axes(&group, &group.columns()?, options.fields),
    };
    let Some(axes) = axes else {
        let message =
            format!("`{path}` has no such table; name a study, or a finished case with --fields");
        return Err(CommandError::at(options.file.display(), message));
    };
    CsvTable::along(&group, &axes)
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
        return unless_closed(table.write(io::stdout().lock()));
    };
    check_output(path, options)?;
    let file = File::create(path).map_err(|error| CommandError::unwritable(path, error))?;
    let written = unless_closed(table.write(file));
    // Half a table could pass for a whole one.
    if written.is_err() && path.is_file() {
        std::fs::remove_file(path).ok();
    }
    written
}
