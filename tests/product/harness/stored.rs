//! Reading a result with the HDF5 library alone, as a user's program would.

use std::collections::BTreeMap;
use std::path::Path;

use hdf5::types::VarLenUnicode;
use hdf5::{Container, Location, LocationType};

/// The root's attributes that describe the run, and not what it found.
const OF_THE_RUN: [&str; 10] = [
    "command",
    "finished",
    "host",
    "instruction_sets",
    "ranks",
    "slurm_job_id",
    "started",
    "sweep",
    "threads",
    "versions",
];

/// These hold addresses in the file. The attribute `axes` says the same by name.
const OF_HDF5: [&str; 4] = ["CLASS", "DIMENSION_LIST", "NAME", "REFERENCE_LIST"];

pub struct Stored(pub hdf5::File);

/// All of a dataset or an attribute.
#[derive(PartialEq)]
pub struct Content {
    of_type: String,
    shape: Vec<usize>,
    bits: Vec<u64>,
    texts: Vec<VarLenUnicode>,
}

impl Content {
    fn of(container: &Container) -> Self {
        let of_type = container.dtype().unwrap();
        let mut content = Self {
            of_type: of_type.to_descriptor().unwrap().to_string(),
            shape: container.shape(),
            bits: Vec::new(),
            texts: Vec::new(),
        };
        if of_type.is::<VarLenUnicode>() {
            content.texts = container.read_raw().unwrap();
        } else {
            let numbers: Vec<f64> = container.read_raw().unwrap();
            content.bits = numbers.into_iter().map(f64::to_bits).collect();
        }
        content
    }
}

impl Stored {
    #[track_caller]
    pub fn open(path: &Path) -> Self {
        let mut options = hdf5::File::with_options();
        options.with_fapl(|access| access.file_locking(false));
        Self(options.open(path).unwrap())
    }

    #[track_caller]
    pub fn get(&self, dataset: &str) -> Vec<f64> {
        self.0.dataset(dataset).unwrap().read_raw().unwrap()
    }

    /// A dataset, or the attribute PATH@NAME of a group.
    #[track_caller]
    pub fn numbers(&self, path: &str) -> Vec<f64> {
        match path.split_once('@') {
            Some((group, attribute)) => vec![self.number(group, attribute)],
            None => self.get(path),
        }
    }

    /// Whether the path is that of a dataset along `t`.
    pub fn is_a_series(&self, path: &str) -> bool {
        let axes = self
            .0
            .dataset(path)
            .and_then(|dataset| dataset.attr("axes"));
        axes.is_ok_and(|axes| axes.read_scalar::<VarLenUnicode>().unwrap().as_str() == "t")
    }

    #[track_caller]
    pub fn rows(&self, dataset: &str) -> Vec<Vec<f64>> {
        let width = self.0.dataset(dataset).unwrap().shape()[1];
        self.get(dataset).chunks(width).map(Vec::from).collect()
    }

    #[track_caller]
    pub fn has_attribute(&self, group: &str, attribute: &str) -> bool {
        self.0.group(group).unwrap().attr(attribute).is_ok()
    }

    #[track_caller]
    pub fn number(&self, group: &str, attribute: &str) -> f64 {
        let attribute = self.0.group(group).unwrap().attr(attribute).unwrap();
        attribute.read_scalar().unwrap()
    }

    #[track_caller]
    pub fn text(&self, group: &str, attribute: &str) -> String {
        let attribute = self.0.group(group).unwrap().attr(attribute).unwrap();
        attribute
            .read_scalar::<VarLenUnicode>()
            .unwrap()
            .to_string()
    }

    /// The paths of the groups, with the root, and of all datasets but the timings. Objects are
    /// opened by name, because HDF5 searches the whole file for the name of any other.
    fn paths(&self) -> (Vec<String>, Vec<String>) {
        let (mut groups, mut datasets) = (Vec::new(), Vec::new());
        let mut waiting = vec![String::from("/")];
        while let Some(path) = waiting.pop() {
            let group = self.0.group(&path).unwrap();
            for name in group.member_names().unwrap() {
                let member = format!("{}/{name}", path.trim_end_matches('/'));
                match group.loc_type_by_name(&name).unwrap() {
                    LocationType::Group => waiting.push(member),
                    LocationType::Dataset if name != "seconds" => datasets.push(member),
                    _ => {}
                }
            }
            groups.push(path);
        }
        (groups, datasets)
    }

    /// The numbers of every dataset but the timings.
    pub fn bits(&self) -> BTreeMap<String, Vec<u64>> {
        let (_, datasets) = self.paths();
        let entry = |path: String| {
            let bits = Content::of(&self.0.dataset(&path).unwrap()).bits;
            (path, bits)
        };
        datasets.into_iter().map(entry).collect()
    }

    /// Every dataset and attribute that should not depend on how the sweep was run. An attribute's
    /// key is PATH@NAME.
    pub fn contents(&self) -> BTreeMap<String, Content> {
        let mut contents = BTreeMap::new();
        let (groups, datasets) = self.paths();
        for path in groups {
            contents.extend(attributes(&path, &self.0.group(&path).unwrap()));
        }
        for path in datasets {
            let dataset = self.0.dataset(&path).unwrap();
            contents.extend(attributes(&path, &dataset));
            contents.insert(path, Content::of(&dataset));
        }
        contents
    }
}

fn attributes(path: &str, location: &Location) -> Vec<(String, Content)> {
    let left_out: &[&str] = if path == "/" { &OF_THE_RUN } else { &OF_HDF5 };
    let names = location.attr_names().unwrap().into_iter();
    let kept = names.filter(|name| !left_out.contains(&name.as_str()));
    let content = |name: &str| Content::of(&location.attr(name).unwrap());
    kept.map(|name| (format!("{path}@{name}"), content(&name)))
        .collect()
}
