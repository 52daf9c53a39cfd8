//! What studies, the scheduler and the store say to each other: units of work, and entries of a
//! result.

use serde::{Deserialize, Serialize};

/// A piece of work whose bounds depend on the sweep alone. The sizes are estimates.
#[derive(Clone, Copy)]
pub struct Unit {
    /// On one core.
    pub seconds: f64,
    /// Bytes, while it runs.
    pub memory: f64,
    /// Bytes, in the result.
    pub output: f64,
    /// Whether it can stop at a checkpoint.
    pub resumable: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Outcome {
    Done,
    Failed(String),
    Stopped,
}

pub trait Workload: Send + Sync {
    fn units(&self) -> &[Unit];

    /// The earlier units that must be done before `unit` starts.
    fn needs(&self, unit: usize) -> Vec<usize>;

    /// The unit's name, for messages.
    fn label(&self, unit: usize) -> String;

    fn run(&self, unit: usize, host: &mut dyn Host) -> Outcome;
}

/// What a running unit may ask of the rank that runs it.
pub trait Host {
    /// Adds one piece to the result. Its entries start in the study's own group.
    fn emit(&mut self, entries: Entries);

    /// Leaves bytes for the units that need this one, at most once. They are as durable as its
    /// entries, and never enter the result.
    fn hand_over(&mut self, bytes: Vec<u8>);

    /// What each unit that this one needs handed over, in the order of `needs`. It is empty for
    /// one that handed nothing over. A unit that resumes is given them again.
    fn take_handed_over(&mut self) -> Vec<Vec<u8>>;

    /// The state of the unit's last checkpoint. Entries emitted before it are kept.
    fn take_checkpoint(&mut self) -> Option<Vec<u8>>;

    /// Reports progress, and saves `state` when that is due. False means stop, with it saved.
    fn carry_on(&mut self, fraction: f64, state: &dyn Fn() -> Vec<u8>) -> bool;

    /// How many threads this unit has to itself now.
    fn threads(&self) -> usize;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Float,
    Integer,
    Flag,
    Text,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Data {
    Floats(Vec<f64>),
    Integers(Vec<i64>),
    Flags(Vec<i8>),
    Texts(Vec<String>),
}

impl Data {
    pub fn of_type(&self) -> Type {
        match self {
            Self::Floats(_) => Type::Float,
            Self::Integers(_) => Type::Integer,
            Self::Flags(_) => Type::Flag,
            Self::Texts(_) => Type::Text,
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Floats(values) => values.len(),
            Self::Integers(values) => values.len(),
            Self::Flags(values) => values.len(),
            Self::Texts(values) => values.len(),
        }
    }
}

macro_rules! one_value {
    ($($type:ty => $variant:ident, $convert:expr;)*) => {$(
        impl From<$type> for Data {
            fn from(value: $type) -> Self {
                Self::$variant(vec![$convert(value)])
            }
        }
    )*};
}
one_value! {
    f64 => Floats, f64::from;
    i64 => Integers, i64::from;
    usize => Integers, |count| count as i64;
    bool => Flags, i8::from;
    &str => Texts, String::from;
}

impl From<Vec<f64>> for Data {
    fn from(values: Vec<f64>) -> Self {
        Self::Floats(values)
    }
}

/// The group that holds a case's series and fields.
pub fn case_group(index: usize) -> String {
    format!("case_{index:04}")
}

/// The inverse of `case_group`.
pub fn case_index(group: &str) -> Option<usize> {
    group.strip_prefix("case_")?.parse().ok()
}

#[derive(Clone, Debug, PartialEq)]
pub enum Entry {
    /// The entries that follow go to this group within the study's; "" is the study's own.
    Group(String),
    /// A dataset. One that is its own only axis is a dimension scale of `len` values.
    Define {
        name: String,
        long_name: String,
        of_type: Type,
        axes: Vec<String>,
        len: u64,
    },
    /// Values in row-major order from a flat `offset`.
    Values {
        name: String,
        offset: u64,
        data: Data,
    },
    Attribute {
        name: String,
        value: Data,
    },
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Entries(pub Vec<Entry>);

impl Entries {
    pub fn group(&mut self, name: &str) {
        self.0.push(Entry::Group(name.into()));
    }

    pub fn scale(&mut self, name: &str, long_name: &str, of_type: Type, len: usize) {
        self.0.push(Entry::Define {
            name: name.into(),
            long_name: long_name.into(),
            of_type,
            axes: vec![name.into()],
            len: len as u64,
        });
    }

    pub fn dataset(&mut self, name: &str, long_name: &str, of_type: Type, axes: &[&str]) {
        let axes = axes.iter().map(|&axis| axis.into()).collect();
        self.0.push(Entry::Define {
            name: name.into(),
            long_name: long_name.into(),
            of_type,
            axes,
            len: 0,
        });
    }

    pub fn values(&mut self, name: &str, offset: usize, data: impl Into<Data>) {
        self.0.push(Entry::Values {
            name: name.into(),
            offset: offset as u64,
            data: data.into(),
        });
    }

    /// A whole one-dimensional dataset along `axis`, which may be its own name.
    pub fn column(&mut self, name: &str, long_name: &str, axis: &str, data: impl Into<Data>) {
        let data = data.into();
        if name == axis {
            self.scale(name, long_name, data.of_type(), data.len());
        } else {
            self.dataset(name, long_name, data.of_type(), &[axis]);
        }
        self.values(name, 0, data);
    }

    pub fn attribute(&mut self, name: &str, value: impl Into<Data>) {
        self.0.push(Entry::Attribute {
            name: name.into(),
            value: value.into(),
        });
    }
}
