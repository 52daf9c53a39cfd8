//! Entries into an HDF5 file.

use std::collections::BTreeMap;
use std::ffi::{CString, c_char, c_uint};
use std::io;
use std::ops::Range;
use std::path::Path;

use hdf5::types::VarLenUnicode;
use hdf5::{H5Type, Location};
use hdf5_sys::h5::herr_t;
use hdf5_sys::h5i::hid_t;
use ndarray::{ArrayView2, s};

use super::reader::ResultFile;
use crate::schema::run::{AXES, FILL_VALUE, LONG_NAME, MISSING_FLAG, ORDER};
use crate::work::{Data, Entries, Entry, Type};

/// Gaps are filled this many values at a time.
const BLOCK: usize = 1 << 16;

// From HDF5's high-level library, which `hdf5-metno-sys` links but does not bind.
unsafe extern "C" {
    fn H5DSset_scale(dataset: hid_t, name: *const c_char) -> herr_t;
    fn H5DSattach_scale(dataset: hid_t, scale: hid_t, axis: c_uint) -> herr_t;
}

struct OpenDataset {
    dataset: hdf5::Dataset,
    of_type: Type,
    /// The stretches that have values, in row-major order.
    filled: Vec<Range<usize>>,
}

struct OpenGroup {
    name: String,
    group: hdf5::Group,
    datasets: BTreeMap<String, OpenDataset>,
}

pub struct Writer {
    file: hdf5::File,
    study: OpenGroup,
    /// The group within the study's that was last written. A group's entries come together.
    subgroup: Option<OpenGroup>,
    /// Counts the objects made. HDF5 lists them by name; their `order` attribute keeps ours.
    made: i64,
}

fn unicode(texts: &[String]) -> Vec<VarLenUnicode> {
    let convert = |text: &String| text.replace('\0', " ").parse().unwrap_or_default();
    texts.iter().map(convert).collect()
}

fn set_attribute(location: &Location, name: &str, value: &Data) -> hdf5::Result<()> {
    fn set<T: H5Type>(location: &Location, name: &str, values: &[T]) -> hdf5::Result<()> {
        let shape = match values.len() {
            1 => vec![],
            len => vec![len],
        };
        match location.new_attr::<T>().shape(shape).create(name) {
            Ok(attribute) => attribute.write_raw(values),
            // Several units of a case may give the same attribute, and the first is kept.
            Err(_) if location.attr(name).is_ok() => Ok(()),
            Err(error) => Err(error),
        }
    }
    match value {
        Data::Floats(values) => set(location, name, values),
        Data::Integers(values) => set(location, name, values),
        Data::Flags(values) => set(location, name, values),
        Data::Texts(texts) => set(location, name, &unicode(texts)),
    }
}

fn write_values<T: H5Type>(
    dataset: &hdf5::Dataset,
    mut offset: usize,
    mut values: &[T],
) -> hdf5::Result<()> {
    let [_, width] = dataset.shape()[..] else {
        return dataset.write_slice(values, offset..offset + values.len());
    };
    while !values.is_empty() {
        // Whole rows where the values start on one, and otherwise what fits in this row.
        let row = offset / width;
        let column = offset % width;
        let columns = values.len().min(width - column);
        let rows = if columns == width {
            values.len() / width
        } else {
            1
        };
        let (now, later) = values.split_at(rows * columns);
        let block = ArrayView2::from_shape((rows, columns), now)?;
        dataset.write_slice(block, s![row..row + rows, column..column + columns])?;
        offset += now.len();
        values = later;
    }
    Ok(())
}

/// Makes `dataset` an axis if it has no `scales`, and otherwise gives it those as its axes.
fn link_axes(dataset: &hdf5::Dataset, name: &str, scales: &[&hdf5::Dataset]) -> hdf5::Result<()> {
    let label = CString::new(name).unwrap_or_default();
    // SAFETY: the ids belong to open datasets, `label` outlives the call, and `sync` holds HDF5's
    // lock.
    let status = hdf5::sync::sync(|| unsafe {
        let attach = |(axis, scale): (c_uint, &&hdf5::Dataset)| {
            H5DSattach_scale(dataset.id(), scale.id(), axis)
        };
        let worst = (0..).zip(scales).map(attach).min();
        worst.unwrap_or_else(|| H5DSset_scale(dataset.id(), label.as_ptr()))
    });
    if status < 0 {
        return Err(format!("the axes of {name} could not be written").into());
    }
    Ok(())
}

impl OpenDataset {
    fn write(&mut self, offset: usize, data: &Data) -> hdf5::Result<()> {
        let end = offset + data.len();
        match self.filled.last_mut() {
            Some(last) if last.end == offset => last.end = end,
            _ => self.filled.push(offset..end),
        }
        match data {
            Data::Floats(values) => write_values(&self.dataset, offset, values),
            Data::Integers(values) => write_values(&self.dataset, offset, values),
            Data::Flags(values) => write_values(&self.dataset, offset, values),
            Data::Texts(texts) => write_values(&self.dataset, offset, &unicode(texts)),
        }
    }

    /// The stretches that have no values, in bounded blocks.
    fn gaps(&mut self) -> Vec<Range<usize>> {
        let size = self.dataset.size();
        self.filled.sort_by_key(|stretch| stretch.start);
        let mut gaps = Vec::new();
        let mut reached = 0;
        for stretch in self.filled.iter().chain([&(size..size)]) {
            let starts = (reached..stretch.start).step_by(BLOCK);
            gaps.extend(starts.map(|start| start..stretch.start.min(start + BLOCK)));
            reached = reached.max(stretch.end);
        }
        gaps
    }

    /// Marks the values that never came. HDF5's own fill value would write everything twice.
    fn close(mut self) -> hdf5::Result<()> {
        let gaps = self.gaps();
        if self.of_type == Type::Flag && !gaps.is_empty() {
            set_attribute(&self.dataset, FILL_VALUE, &Data::Flags(vec![MISSING_FLAG]))?;
        }
        for gap in gaps {
            let marks = match self.of_type {
                Type::Float => Data::Floats(vec![f64::NAN; gap.len()]),
                Type::Flag => Data::Flags(vec![MISSING_FLAG; gap.len()]),
                Type::Integer | Type::Text => break,
            };
            self.write(gap.start, &marks)?;
        }
        Ok(())
    }
}

impl OpenGroup {
    fn new(name: &str, group: hdf5::Group) -> Self {
        Self {
            name: name.into(),
            group,
            datasets: BTreeMap::new(),
        }
    }

    fn has_room_for(&self, entry: &Entry) -> bool {
        let is_defined = |name: &String| self.datasets.contains_key(name);
        match entry {
            Entry::Define { name, axes, .. } => {
                axes.iter().all(|axis| axis == name || is_defined(axis))
            }
            Entry::Values { name, .. } => is_defined(name),
            Entry::Group(_) | Entry::Attribute { .. } => true,
        }
    }

    fn define(
        &mut self,
        name: &str,
        of_type: Type,
        axes: &[String],
        len: usize,
    ) -> hdf5::Result<hdf5::Dataset> {
        let mut scales = Vec::new();
        for axis in axes.iter().filter(|axis| *axis != name) {
            let scale = self.datasets.get(axis).ok_or_else(|| undefined(axis))?;
            scales.push(&scale.dataset);
        }
        let shape = if scales.is_empty() {
            vec![len]
        } else {
            scales.iter().map(|scale| scale.size()).collect()
        };
        let builder = match of_type {
            Type::Float => self.group.new_dataset::<f64>(),
            Type::Integer => self.group.new_dataset::<i64>(),
            Type::Flag => self.group.new_dataset::<i8>(),
            Type::Text => self.group.new_dataset::<VarLenUnicode>(),
        };
        let dataset = builder.shape(shape).create(name)?;
        link_axes(&dataset, name, &scales)?;
        let open = OpenDataset {
            dataset: dataset.clone(),
            of_type,
            filled: Vec::new(),
        };
        self.datasets.insert(name.into(), open);
        Ok(dataset)
    }

    fn close(self) -> hdf5::Result<()> {
        self.datasets.into_values().try_for_each(OpenDataset::close)
    }
}

fn undefined(name: &str) -> hdf5::Error {
    format!("the dataset {name} was never defined").into()
}

impl Writer {
    pub fn create(path: &Path) -> io::Result<Self> {
        // With a sieve buffer, HDF5 would read each stretch of the file before writing it.
        let file = hdf5::File::with_options()
            .with_fapl(|access| access.file_locking(false).sieve_buf_size(0))
            .create(path)?;
        Ok(Self {
            study: OpenGroup::new("", file.group("/")?),
            file,
            subgroup: None,
            made: 0,
        })
    }

    /// Entries go to this study from now on. Before the first study, they go to the root.
    pub fn begin_study(&mut self, name: &str) -> io::Result<()> {
        self.close_subgroup()?;
        let group = self.file.create_group(name)?;
        self.number(&group)?;
        let previous = std::mem::replace(&mut self.study, OpenGroup::new(name, group));
        Ok(previous.close()?)
    }

    pub fn write(&mut self, entries: Entries) -> io::Result<()> {
        self.write_entries(entries, false)
    }

    /// For a case that is not complete: an entry is left out if it rests on a dataset that another
    /// unit has yet to define.
    pub fn write_what_fits(&mut self, entries: Entries) -> io::Result<()> {
        self.write_entries(entries, true)
    }

    fn write_entries(&mut self, entries: Entries, is_lenient: bool) -> io::Result<()> {
        let mut is_in_subgroup = false;
        for entry in entries.0 {
            let open = match &mut self.subgroup {
                Some(subgroup) if is_in_subgroup => subgroup,
                _ => &mut self.study,
            };
            match entry {
                entry if is_lenient && !open.has_room_for(&entry) => {}
                Entry::Group(name) => {
                    is_in_subgroup = !name.is_empty();
                    if is_in_subgroup {
                        self.enter(&name)?;
                    }
                }
                Entry::Attribute { name, value } => set_attribute(&open.group, &name, &value)?,
                // Each of a case's units may define the datasets that they share.
                Entry::Define { name, .. } if open.datasets.contains_key(&name) => {}
                Entry::Define {
                    name,
                    long_name,
                    of_type,
                    axes,
                    len,
                } => {
                    let dataset = open.define(&name, of_type, &axes, len as usize)?;
                    set_attribute(&dataset, LONG_NAME, &long_name.as_str().into())?;
                    set_attribute(&dataset, AXES, &axes.join(" ").as_str().into())?;
                    self.number(&dataset)?;
                }
                Entry::Values { name, offset, data } => {
                    let dataset = open.datasets.get_mut(&name);
                    let dataset = dataset.ok_or_else(|| undefined(&name))?;
                    dataset.write(offset as usize, &data)?;
                }
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.close_subgroup()?;
        self.study.close()?;
        self.file.flush()?;
        Ok(self.file.close()?)
    }

    /// Finishes the file and reads it through the same handle, so that it needs no name on the
    /// disk. Messages call it `path`.
    pub fn into_result(mut self, path: &Path) -> io::Result<ResultFile> {
        self.close_subgroup()?;
        self.study.close()?;
        Ok(ResultFile::of_open_file(&self.file, path)?)
    }

    fn number(&mut self, location: &Location) -> hdf5::Result<()> {
        self.made += 1;
        set_attribute(location, ORDER, &self.made.into())
    }

    fn close_subgroup(&mut self) -> hdf5::Result<()> {
        self.subgroup.take().map_or(Ok(()), OpenGroup::close)
    }

    fn enter(&mut self, name: &str) -> hdf5::Result<()> {
        if self.subgroup.as_ref().is_some_and(|open| open.name == name) {
            return Ok(());
        }
        self.close_subgroup()?;
        let group = self.study.group.create_group(name)?;
        self.number(&group)?;
        self.subgroup = Some(OpenGroup::new(name, group));
        Ok(())
    }
}
