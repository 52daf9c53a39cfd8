//! Entries into an HDF5 file.

use std::collections::HashMap;
use std::ffi::{CString, c_char, c_uint};
use std::io;
use std::path::Path;

use hdf5::types::VarLenUnicode;
use hdf5::{Dataset, H5Type, Location};
use hdf5_sys::h5::herr_t;
use hdf5_sys::h5i::hid_t;
use ndarray::{ArrayView2, s};

use crate::work::{Data, Entries, Entry, Type};

// From HDF5's high-level library, which `hdf5-metno-sys` links but does not bind.
unsafe extern "C" {
    fn H5DSset_scale(dataset: hid_t, name: *const c_char) -> herr_t;
    fn H5DSattach_scale(dataset: hid_t, scale: hid_t, axis: c_uint) -> herr_t;
}

pub struct Writer {
    file: hdf5::File,
    study: hdf5::Group,
    /// The open datasets of the study's own group, and of the subgroup last written.
    datasets: [HashMap<String, Dataset>; 2],
    subgroup: Option<(String, hdf5::Group)>,
    /// Whether some values may never come, so that datasets must start as NaN.
    has_gaps: bool,
    /// Counts the objects made. HDF5 lists them by name; their `order` attribute keeps ours.
    made: i64,
}

fn unicode(text: &str) -> VarLenUnicode {
    text.replace('\0', " ").parse().unwrap_or_default()
}

fn set_attribute(location: &Location, name: &str, value: &Data) -> hdf5::Result<()> {
    fn set<T: H5Type>(location: &Location, name: &str, values: &[T]) -> hdf5::Result<()> {
        let shape = if values.len() == 1 {
            vec![]
        } else {
            vec![values.len()]
        };
        location
            .new_attr::<T>()
            .shape(shape)
            .create(name)?
            .write_raw(values)
    }
    match value {
        Data::Floats(values) => set(location, name, values),
        Data::Integers(values) => set(location, name, values),
        Data::Flags(values) => set(location, name, values),
        Data::Texts(values) => set(
            location,
            name,
            &values.iter().map(|text| unicode(text)).collect::<Vec<_>>(),
        ),
    }
}

fn write<T: H5Type>(dataset: &Dataset, mut offset: usize, mut values: &[T]) -> hdf5::Result<()> {
    let [_, width] = dataset.shape()[..] else {
        return dataset.write_slice(values, offset..offset + values.len());
    };
    while !values.is_empty() {
        // Whole rows where the values start on one, and otherwise what fits in this row.
        let (row, column) = (offset / width, offset % width);
        let columns = values.len().min(width - column);
        let rows = if columns == width {
            values.len() / width
        } else {
            1
        };
        let block = ArrayView2::from_shape((rows, columns), &values[..rows * columns])?;
        dataset.write_slice(block, s![row..row + rows, column..column + columns])?;
        (offset, values) = (offset + rows * columns, &values[rows * columns..]);
    }
    Ok(())
}

impl Writer {
    pub fn create(path: &Path) -> io::Result<Self> {
        // With a sieve buffer, HDF5 would read each stretch of the file before writing it.
        let file = hdf5::File::with_options()
            .with_fapl(|access| access.file_locking(false).sieve_buf_size(0))
            .create(path)?;
        Ok(Self {
            study: file.group("/")?,
            file,
            datasets: Default::default(),
            subgroup: None,
            has_gaps: false,
            made: 0,
        })
    }

    /// Entries go to this study from now on. Before the first study, they go to the root.
    pub fn begin_study(&mut self, name: &str, has_gaps: bool) -> io::Result<()> {
        let study = self.file.create_group(name)?;
        self.number(&study)?;
        (self.study, self.datasets, self.subgroup, self.has_gaps) =
            (study, Default::default(), None, has_gaps);
        Ok(())
    }

    pub fn write(&mut self, entries: Entries) -> io::Result<()> {
        let (mut group, mut depth) = (self.study.clone(), 0);
        for entry in entries.0 {
            match entry {
                Entry::Group(name) if name.is_empty() => (group, depth) = (self.study.clone(), 0),
                Entry::Group(name) => (group, depth) = (self.enter(name)?, 1),
                Entry::Attribute { name, value } => set_attribute(&group, &name, &value)?,
                Entry::Define {
                    name,
                    long_name,
                    of_type,
                    axes,
                    len,
                } => {
                    let dataset =
                        self.define(&group, depth, &name, of_type, &axes, len as usize)?;
                    set_attribute(&dataset, "long_name", &long_name.as_str().into())?;
                    set_attribute(&dataset, "axes", &axes.join(" ").as_str().into())?;
                    self.number(&dataset)?;
                    self.datasets[depth].insert(name, dataset);
                }
                Entry::Values { name, offset, data } => {
                    let (dataset, offset) = (self.dataset(depth, &name)?, offset as usize);
                    match data {
                        Data::Floats(values) => write(dataset, offset, &values),
                        Data::Integers(values) => write(dataset, offset, &values),
                        Data::Flags(values) => write(dataset, offset, &values),
                        Data::Texts(texts) => write(
                            dataset,
                            offset,
                            &texts.iter().map(|text| unicode(text)).collect::<Vec<_>>(),
                        ),
                    }?;
                }
            }
        }
        Ok(())
    }

    pub fn finish(self) -> io::Result<()> {
        drop((self.datasets, self.subgroup, self.study));
        self.file.flush()?;
        Ok(self.file.close()?)
    }

    fn number(&mut self, location: &Location) -> hdf5::Result<()> {
        self.made += 1;
        set_attribute(location, "order", &self.made.into())
    }

    fn enter(&mut self, name: String) -> hdf5::Result<hdf5::Group> {
        if let Some((_, group)) = self.subgroup.as_ref().filter(|(open, _)| *open == name) {
            return Ok(group.clone());
        }
        let group = self.study.create_group(&name)?;
        self.number(&group)?;
        (self.subgroup, self.datasets[1]) = (Some((name, group.clone())), HashMap::new());
        Ok(group)
    }

    fn dataset(&self, depth: usize, name: &str) -> hdf5::Result<&Dataset> {
        self.datasets[depth]
            .get(name)
            .ok_or_else(|| format!("the dataset {name} was never defined").into())
    }

    fn define(
        &self,
        group: &hdf5::Group,
        depth: usize,
        name: &str,
        of_type: Type,
        axes: &[String],
        len: usize,
    ) -> hdf5::Result<Dataset> {
        let scales = axes
            .iter()
            .filter(|axis| *axis != name)
            .map(|axis| self.dataset(depth, axis));
        let scales: Vec<&Dataset> = scales.collect::<hdf5::Result<_>>()?;
        let shape = if scales.is_empty() {
            vec![len]
        } else {
            scales.iter().map(|scale| scale.size()).collect()
        };
        let builder = match of_type {
            Type::Float if self.has_gaps => group.new_dataset::<f64>().fill_value(f64::NAN),
            Type::Float => group.new_dataset::<f64>(),
            Type::Integer => group.new_dataset::<i64>(),
            Type::Flag => group.new_dataset::<i8>(),
            Type::Text => group.new_dataset::<VarLenUnicode>(),
        };
        let (dataset, label) = (
            builder.shape(shape).create(name)?,
            CString::new(name).unwrap_or_default(),
        );
        // SAFETY: the ids belong to open datasets, `label` outlives the call, and `sync` holds HDF5's lock.
        let status = hdf5::sync::sync(|| unsafe {
            let attached = (0..)
                .zip(&scales)
                .map(|(axis, scale)| H5DSattach_scale(dataset.id(), scale.id(), axis));
            attached
                .min()
                .unwrap_or_else(|| H5DSset_scale(dataset.id(), label.as_ptr()))
        });
        if status < 0 {
            Err(format!("the axes of {name} could not be written").into())
        } else {
            Ok(dataset)
        }
    }
}
