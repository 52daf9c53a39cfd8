//! Reading a result file.

use std::ops::Range;
use std::path::{Path, PathBuf};

use hdf5::Location;
use hdf5::types::{TypeDescriptor, VarLenUnicode};
use ndarray::s;

use super::{FORMAT_VERSION, Partial, newer_format};
use crate::command_error::{CommandError, Result};
use crate::schema::Kind;
use crate::work::Data;

/// Long columns are read this many values at a time.
const BLOCK: usize = 1 << 16;

pub struct ResultFile {
    pub root: Group,
}

#[derive(Clone)]
pub struct Group {
    pub name: String,
    group: hdf5::Group,
    path: PathBuf,
}

pub struct Column {
    pub name: String,
    pub axes: Vec<String>,
    pub shape: Vec<usize>,
    dataset: hdf5::Dataset,
    path: PathBuf,
}

fn damaged(path: &Path, error: hdf5::Error) -> CommandError {
    CommandError::at(
        path.display(),
        format!("it is damaged or was altered ({error}); run its sweep again with --overwrite"),
    )
}

fn text(location: &Location, name: &str) -> Option<String> {
    Some(
        String::from_utf8_lossy(
            location
                .attr(name)
                .ok()?
                .read_scalar::<VarLenUnicode>()
                .ok()?
                .as_bytes(),
        )
        .into(),
    )
}

fn order(location: &Location) -> i64 {
    location
        .attr("order")
        .and_then(|order| order.read_scalar())
        .unwrap_or(i64::MAX)
}

impl ResultFile {
    pub fn open(path: &Path) -> Result<Self> {
        let refuse = |message: &str| CommandError::at(path.display(), message);
        match std::fs::metadata(path) {
            Err(_) if Partial::folder_of(path).is_dir() => {
                return Err(refuse(
                    "its run is unfinished; see `cornerflow status`, and repeat the `cornerflow run` command to finish it",
                ));
            }
            Err(error) => {
                return Err(refuse(&format!(
                    "{error}; check the path, or make it with `cornerflow run`"
                )));
            }
            Ok(metadata) if !metadata.is_file() => {
                return Err(refuse("it is not a file; name the FILE.h5 of a run"));
            }
            Ok(_) => drop(
                std::fs::File::open(path)
                    .map_err(|error| refuse(&format!("{error}; check its permissions")))?,
            ),
        }
        let foreign = || {
            refuse(
                "it is not a cornerflow result, or is damaged; name the FILE.h5 that `cornerflow run` wrote",
            )
        };
        let file = hdf5::File::with_options()
            .with_fapl(|access| access.file_locking(false))
            .open(path);
        let group = file
            .and_then(|file| file.group("/"))
            .map_err(|_| foreign())?;
        let root = Group {
            name: String::new(),
            group,
            path: path.into(),
        };
        match root.number("format_version").map(|version| version as i64) {
            Some(version) if version > FORMAT_VERSION => Err(newer_format(path, version)),
            Some(1..) if root.text("settings").is_some() => Ok(Self { root }),
            _ => Err(foreign()),
        }
    }

    pub fn studies(&self) -> Result<Vec<Group>> {
        self.root.groups()
    }
}

impl Group {
    fn checked<T>(&self, result: hdf5::Result<T>) -> Result<T> {
        result.map_err(|error| damaged(&self.path, error))
    }

    pub fn text(&self, attribute: &str) -> Option<String> {
        text(&self.group, attribute)
    }

    pub fn number(&self, attribute: &str) -> Option<f64> {
        self.group.attr(attribute).ok()?.read_scalar().ok()
    }

    pub fn kind(&self) -> Result<Kind> {
        let name = self.text("kind").unwrap_or_default();
        let unknown = || {
            damaged(
                &self.path,
                format!("`{}` is of no known kind", self.name).into(),
            )
        };
        Kind::named(&name).ok_or_else(unknown)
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

    /// In the order in which they were written.
    pub fn groups(&self) -> Result<Vec<Self>> {
        let names = self.checked(self.group.member_names())?;
        let mut groups: Vec<Self> = names
            .iter()
            .filter_map(|name| self.group(name).ok())
            .collect();
        groups.sort_by_cached_key(|group| order(&group.group));
        Ok(groups)
    }

    pub fn column(&self, name: &str) -> Result<Column> {
        let dataset = self.checked(self.group.dataset(name))?;
        let axes = text(&dataset, "axes")
            .unwrap_or_default()
            .split_whitespace()
            .map(String::from)
            .collect();
        Ok(Column {
            name: name.into(),
            axes,
            shape: dataset.shape(),
            dataset,
            path: self.path.clone(),
        })
    }

    /// In the order in which they were written.
    pub fn columns(&self) -> Result<Vec<Column>> {
        let names = self.checked(self.group.member_names())?;
        let mut columns: Vec<Column> = names
            .iter()
            .filter_map(|name| self.column(name).ok())
            .collect();
        columns.retain(|column| column.axes.len() == column.shape.len() && !column.axes.is_empty());
        columns.sort_by_cached_key(|column| order(&column.dataset));
        Ok(columns)
    }

    /// A whole one-dimensional dataset.
    pub fn floats(&self, name: &str) -> Result<Vec<f64>> {
        let column = self.column(name)?;
        column.floats(0, 0..column.len())
    }

    /// Visits the rows of several columns in bounded memory. A two-dimensional one gives its row `row`.
    pub fn for_each<const N: usize>(
        &self,
        names: [&str; N],
        row: usize,
        mut visit: impl FnMut([f64; N]),
    ) -> Result<()> {
        let columns: Vec<Column> = names
            .iter()
            .map(|name| self.column(name))
            .collect::<Result<_>>()?;
        for block in columns[0].blocks() {
            let values: Vec<Vec<f64>> = columns
                .iter()
                .map(|column| column.floats(row, block.clone()))
                .collect::<Result<_>>()?;
            (0..block.len()).for_each(|at| visit(std::array::from_fn(|column| values[column][at])));
        }
        Ok(())
    }
}

impl Column {
    /// The length of the last axis.
    pub fn len(&self) -> usize {
        self.shape.last().copied().unwrap_or(0)
    }

    pub fn blocks(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let len = self.len();
        (0..len)
            .step_by(BLOCK)
            .map(move |start| start..len.min(start + BLOCK))
    }

    fn read<T: hdf5::H5Type>(&self, row: usize, range: Range<usize>) -> Result<Vec<T>> {
        let values = match self.shape.len() {
            2 => self.dataset.read_slice_1d(s![row, range]),
            _ => self.dataset.read_slice_1d(range),
        };
        Ok(values
            .map_err(|error| damaged(&self.path, error))?
            .into_raw_vec_and_offset()
            .0)
    }

    /// Part of a column, or of the row `row` of a two-dimensional dataset.
    pub fn floats(&self, row: usize, range: Range<usize>) -> Result<Vec<f64>> {
        self.read(row, range)
    }

    /// Visits (row, column, value) of a two-dimensional dataset in bounded memory.
    pub fn for_each_cell(&self, mut visit: impl FnMut(usize, usize, f64)) -> Result<()> {
        let (height, together) = (self.shape[0], (BLOCK / self.len().max(1)).max(1));
        for (first, block) in (0..height)
            .step_by(together)
            .flat_map(|first| self.blocks().map(move |block| (first, block)))
        {
            let cells = self
                .dataset
                .read_slice_2d::<f64, _>(s![first..height.min(first + together), block.clone()]);
            for ((row, column), &value) in cells
                .map_err(|error| damaged(&self.path, error))?
                .indexed_iter()
            {
                visit(first + row, block.start + column, value);
            }
        }
        Ok(())
    }

    /// Like `floats`, in the dataset's own type.
    pub fn data(&self, row: usize, range: Range<usize>) -> Result<Data> {
        Ok(
            match self
                .dataset
                .dtype()
                .and_then(|of_type| of_type.to_descriptor())
            {
                Ok(TypeDescriptor::Integer(_)) => Data::Integers(self.read(row, range)?),
                Ok(TypeDescriptor::VarLenUnicode) => {
                    let texts = self.read::<VarLenUnicode>(row, range)?;
                    Data::Texts(
                        texts
                            .iter()
                            .map(|text| String::from_utf8_lossy(text.as_bytes()).into())
                            .collect(),
                    )
                }
                _ => Data::Floats(self.read(row, range)?),
            },
        )
    }
}
