//! Reading a result file.

use std::ops::Range;
use std::path::{Path, PathBuf};

use hdf5::plist::file_access::{CacheIncreaseMode, MetadataCacheConfig};
use hdf5::types::{IntSize, TypeDescriptor, VarLenUnicode};
use hdf5::{Container, Location};
use ndarray::{IxDyn, s};

use super::folder::partial_folder;
use super::version::{FORMAT_VERSION, newer_format};
use crate::command_error::{CommandError, Result};
use crate::schema::{Kind, run};
use crate::work::{Data, Type, case_group};

/// Long columns are read this many values at a time.
const BLOCK: usize = 1 << 16;

pub struct ResultFile {
    pub root: Group,
}

#[derive(Clone)]
pub struct Group {
    pub name: String,
    pub(super) group: hdf5::Group,
    path: PathBuf,
}

pub struct Column {
    pub name: String,
    pub axes: Vec<String>,
    pub shape: Vec<usize>,
    pub(super) dataset: hdf5::Dataset,
    path: PathBuf,
}

fn damaged(path: &Path, error: hdf5::Error) -> CommandError {
    CommandError::at(
        path.display(),
        format!("it is damaged or was altered ({error}); run its sweep again with --overwrite"),
    )
}

fn string(text: &VarLenUnicode) -> String {
    String::from_utf8_lossy(text.as_bytes()).into()
}

pub(super) fn strings(texts: &[VarLenUnicode]) -> Vec<String> {
    texts.iter().map(string).collect()
}

fn text(location: &Location, name: &str) -> Option<String> {
    Some(string(&location.attr(name).ok()?.read_scalar().ok()?))
}

fn order(location: &Location) -> i64 {
    let attribute = location.attr(run::ORDER);
    attribute
        .and_then(|order| order.read_scalar())
        .unwrap_or(i64::MAX)
}

pub(super) fn type_of(container: &Container) -> hdf5::Result<Type> {
    Ok(match container.dtype()?.to_descriptor()? {
        TypeDescriptor::Integer(IntSize::U1) => Type::Flag,
        TypeDescriptor::Integer(_) => Type::Integer,
        TypeDescriptor::VarLenUnicode => Type::Text,
        _ => Type::Float,
    })
}

/// Why the path is not that of a file that can be read, if it is not.
fn obstacle(path: &Path) -> Option<String> {
    match std::fs::metadata(path) {
        Err(_) if partial_folder(path).is_dir() => Some(
            "its run is unfinished, and has no work to show; \
             repeat the `cornerflow run` command to finish it"
                .into(),
        ),
        Err(error) => Some(format!(
            "{error}; check the path, or make it with `cornerflow run`"
        )),
        Ok(metadata) if !metadata.is_file() => {
            Some("it is not a file; name the FILE.h5 of a run".into())
        }
        Ok(_) => {
            let error = std::fs::File::open(path).err()?;
            Some(format!("{error}; check its permissions"))
        }
    }
}

impl ResultFile {
    pub fn open(path: &Path) -> Result<Self> {
        if let Some(obstacle) = obstacle(path) {
            return Err(CommandError::at(path.display(), obstacle));
        }
        let foreign = || {
            let message = "it is not a cornerflow result, or is damaged; \
                           name the FILE.h5 that `cornerflow run` wrote";
            CommandError::at(path.display(), message)
        };
        // Reading each case once never hits the cache, so HDF5 would grow it to about a gigabyte.
        let cache = MetadataCacheConfig {
            incr_mode: CacheIncreaseMode::Off,
            ..MetadataCacheConfig::default()
        };
        let file = hdf5::File::with_options()
            .with_fapl(|access| access.file_locking(false).mdc_config(&cache))
            .open(path);
        let result = file.and_then(|file| Self::of_open_file(&file, path));
        let result = result.map_err(|_| foreign())?;
        let format = result.root.number(run::FORMAT_VERSION);
        match format.map(|format| format as i64) {
            Some(format) if format > FORMAT_VERSION => Err(newer_format(path, format)),
            Some(1..) if result.root.text(run::SETTINGS).is_some() => Ok(result),
            _ => Err(foreign()),
        }
    }

    /// Messages call it `path`.
    pub(super) fn of_open_file(file: &hdf5::File, path: &Path) -> hdf5::Result<Self> {
        let root = Group {
            name: String::new(),
            group: file.group("/")?,
            path: path.into(),
        };
        Ok(Self { root })
    }

    pub fn studies(&self) -> Result<Vec<Group>> {
        self.root.groups()
    }
}

impl Group {
    pub(super) fn checked<T>(&self, result: hdf5::Result<T>) -> Result<T> {
        result.map_err(|error| damaged(&self.path, error))
    }

    pub fn text(&self, attribute: &str) -> Option<String> {
        text(&self.group, attribute)
    }

    pub fn number(&self, attribute: &str) -> Option<f64> {
        self.group.attr(attribute).ok()?.read_scalar().ok()
    }

    pub fn kind(&self) -> Result<Kind> {
        let name = self.text(run::KIND).unwrap_or_default();
        Kind::named(&name).ok_or_else(|| {
            let error = format!("`{}` is of no known kind", self.name);
            damaged(&self.path, error.into())
        })
    }

    pub fn has(&self, member: &str) -> bool {
        self.group.link_exists(member)
    }

    pub fn group(&self, name: &str) -> Result<Self> {
        Ok(Self {
            name: name.into(),
            group: self.checked(self.group.group(name))?,
            path: self.path.clone(),
        })
    }

    /// The group of one of this study's cases, or with None the study's own.
    pub fn part(&self, case: Option<usize>) -> Result<Self> {
        case.map_or_else(|| Ok(self.clone()), |case| self.group(&case_group(case)))
    }

    /// The names of its groups and datasets.
    pub fn members(&self) -> Result<Vec<String>> {
        self.checked(self.group.member_names())
    }

    /// In the order in which they were written.
    pub fn groups(&self) -> Result<Vec<Self>> {
        let names = self.members()?.into_iter();
        let mut groups: Vec<Self> = names.filter_map(|name| self.group(&name).ok()).collect();
        groups.sort_by_cached_key(|group| order(&group.group));
        Ok(groups)
    }

    pub fn column(&self, name: &str) -> Result<Column> {
        let dataset = self.checked(self.group.dataset(name))?;
        let axes = text(&dataset, run::AXES).unwrap_or_default();
        Ok(Column {
            name: name.into(),
            axes: axes.split_whitespace().map(String::from).collect(),
            shape: dataset.shape(),
            dataset,
            path: self.path.clone(),
        })
    }

    /// In the order in which they were written.
    pub fn columns(&self) -> Result<Vec<Column>> {
        let names = self.members()?.into_iter();
        let mut columns: Vec<Column> = names.filter_map(|name| self.column(&name).ok()).collect();
        columns.retain(|column| column.axes.len() == column.shape.len() && !column.axes.is_empty());
        columns.sort_by_cached_key(|column| order(&column.dataset));
        Ok(columns)
    }

    /// A whole one-dimensional dataset.
    pub fn floats(&self, name: &str) -> Result<Vec<f64>> {
        let column = self.column(name)?;
        column.floats(0, 0..column.len())
    }

    /// Visits the rows of several columns in bounded memory. A two-dimensional one gives its row
    /// `row`.
    pub fn for_each<const N: usize>(
        &self,
        names: [&str; N],
        row: usize,
        mut visit: impl FnMut([f64; N]),
    ) -> Result<()> {
        let columns = names.iter().map(|name| self.column(name));
        let columns: Vec<Column> = columns.collect::<Result<_>>()?;
        for block in columns[0].blocks() {
            let read = |column: &Column| column.floats(row, block.clone());
            let values: Vec<Vec<f64>> = columns.iter().map(read).collect::<Result<_>>()?;
            (0..block.len()).for_each(|at| visit(std::array::from_fn(|column| values[column][at])));
        }
        Ok(())
    }
}

impl Column {
    pub(super) fn checked<T>(&self, result: hdf5::Result<T>) -> Result<T> {
        result.map_err(|error| damaged(&self.path, error))
    }

    pub fn text(&self, attribute: &str) -> Option<String> {
        text(&self.dataset, attribute)
    }

    /// The length of the last axis.
    pub fn len(&self) -> usize {
        self.shape.last().copied().unwrap_or(0)
    }

    pub fn blocks(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let len = self.len();
        let starts = (0..len).step_by(BLOCK);
        starts.map(move |start| start..len.min(start + BLOCK))
    }

    /// The value that stands for NaN, in a dataset of flags of which some were never computed.
    pub fn missing_flag(&self) -> Option<i8> {
        self.dataset.attr(run::FILL_VALUE).ok()?.read_scalar().ok()
    }

    /// Stretches of at most so many values that cover the dataset in order, as (rows, columns).
    pub(super) fn tiles(&self, most: usize) -> Vec<(Range<usize>, Range<usize>)> {
        let width = self.len();
        let height = self.shape.iter().rev().nth(1).copied().unwrap_or(1);
        let together = (most / width.max(1)).max(1);
        let mut tiles = Vec::new();
        for row in (0..height).step_by(together) {
            for column in (0..width).step_by(most) {
                let rows = row..height.min(row + together);
                tiles.push((rows, column..width.min(column + most)));
            }
        }
        tiles
    }

    /// In row-major order. A one-dimensional dataset is any single row.
    fn read<T: hdf5::H5Type>(&self, rows: Range<usize>, columns: Range<usize>) -> Result<Vec<T>> {
        let values = match self.shape.len() {
            2 => self.dataset.read_slice::<T, _, IxDyn>(s![rows, columns]),
            _ => self.dataset.read_slice(columns),
        };
        Ok(self.checked(values)?.into_raw_vec_and_offset().0)
    }

    /// Exactly as it is stored.
    pub(super) fn tile(&self, rows: Range<usize>, columns: Range<usize>) -> Result<Data> {
        Ok(match self.checked(type_of(&self.dataset))? {
            Type::Float => Data::Floats(self.read(rows, columns)?),
            Type::Integer => Data::Integers(self.read(rows, columns)?),
            Type::Flag => Data::Flags(self.read(rows, columns)?),
            Type::Text => Data::Texts(strings(&self.read(rows, columns)?)),
        })
    }

    fn tile_of_floats(&self, rows: Range<usize>, columns: Range<usize>) -> Result<Vec<f64>> {
        let mut values = self.read(rows, columns)?;
        if let Some(missing) = self.missing_flag().map(f64::from) {
            for value in values.iter_mut().filter(|value| **value == missing) {
                *value = f64::NAN;
            }
        }
        Ok(values)
    }

    /// Part of a column, or of the row `row` of a two-dimensional dataset.
    pub fn floats(&self, row: usize, range: Range<usize>) -> Result<Vec<f64>> {
        self.tile_of_floats(row..row + 1, range)
    }

    /// One value of the same.
    pub fn at(&self, row: usize, index: usize) -> Result<f64> {
        Ok(self.floats(row, index..index + 1)?[0])
    }

    /// Visits (row, column, value) of a two-dimensional dataset in bounded memory.
    pub fn for_each_cell(&self, mut visit: impl FnMut(usize, usize, f64)) -> Result<()> {
        for (rows, columns) in self.tiles(BLOCK) {
            let values = self.tile_of_floats(rows.clone(), columns.clone())?;
            for (row, values) in rows.zip(values.chunks(columns.len())) {
                let cells = columns.clone().zip(values);
                cells.for_each(|(column, &value)| visit(row, column, value));
            }
        }
        Ok(())
    }

    /// A whole two-dimensional dataset, column by column.
    pub fn transposed(&self) -> Result<Vec<Vec<f64>>> {
        let mut columns = vec![Vec::new(); self.len()];
        self.for_each_cell(|_, column, value| columns[column].push(value))?;
        Ok(columns)
    }

    /// Like `floats`, in the dataset's own type. Flags come as integers.
    pub fn data(&self, row: usize, range: Range<usize>) -> Result<Data> {
        Ok(match self.tile(row..row + 1, range)? {
            Data::Flags(flags) => Data::Integers(flags.into_iter().map(i64::from).collect()),
            other => other,
        })
    }
}
