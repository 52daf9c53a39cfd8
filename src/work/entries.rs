//! The entries of which a result is made. A journal stores them as they are.

use serde::{Deserialize, Serialize};

use crate::numeric::raw_bytes;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Type {
    Float,
    Integer,
    Flag,
    Text,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Data {
    Floats(#[serde(with = "raw_bytes")] Vec<f64>),
    Integers(Vec<i64>),
    Flags(#[serde(with = "raw_bytes")] Vec<i8>),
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

    /// The values in these places.
    pub fn picked(&self, places: impl Iterator<Item = usize>) -> Self {
        match self {
            Self::Floats(all) => Self::Floats(places.map(|at| all[at]).collect()),
            Self::Integers(all) => Self::Integers(places.map(|at| all[at]).collect()),
            Self::Flags(all) => Self::Flags(places.map(|at| all[at]).collect()),
            Self::Texts(all) => Self::Texts(places.map(|at| all[at].clone()).collect()),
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
    String => Texts, String::from;
}

impl From<Vec<f64>> for Data {
    fn from(values: Vec<f64>) -> Self {
        Self::Floats(values)
    }
}

impl<I: Iterator, F: FnMut(I::Item) -> f64> From<std::iter::Map<I, F>> for Data {
    fn from(values: std::iter::Map<I, F>) -> Self {
        Self::Floats(values.collect())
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

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Entry {
    /// The entries that follow go to this group within the study's; "" is the study's own.
    Group(String),
    /// A dataset. One that is its own only axis is a dimension scale of `len` values. With a
    /// `len` of 0 it grows, to hold all the values that its case comes to give it.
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
    /// The first values of one row of a two-dimensional dataset, whose width may not be known yet.
    Row {
        name: String,
        row: u64,
        data: Data,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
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

    pub fn row(&mut self, name: &str, row: usize, data: impl Into<Data>) {
        self.0.push(Entry::Row {
            name: name.into(),
            row: row as u64,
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

    /// The value of the first attribute of this name.
    pub fn value_of(&self, attribute: &str) -> Option<&Data> {
        self.0.iter().find_map(|entry| match entry {
            Entry::Attribute { name, value } if name == attribute => Some(value),
            _ => None,
        })
    }

    pub fn attribute(&mut self, name: &str, value: impl Into<Data>) {
        self.0.push(Entry::Attribute {
            name: name.into(),
            value: value.into(),
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::work::encode;

    fn one_of_each() -> Entries {
        let mut entries = Entries::default();
        entries.group("g");
        entries.scale("x", "", Type::Flag, 300);
        entries.values("x", 2, 1.0);
        entries.attribute("a", -1_i64);
        entries.attribute("b", true);
        entries.attribute("c", "d");
        entries.row("r", 3, true);
        entries
    }

    /// The bytes follow from postcard's specification of its wire format.
    #[test]
    fn the_bytes_of_a_piece_stay_as_they_are() {
        let expected = [
            &[7][..],
            &[0, 1, b'g'],
            &[1, 1, b'x', 0, 2, 1, 1, b'x', 0xac, 2],
            &[2, 1, b'x', 2, 0, 8, 0, 0, 0, 0, 0, 0, 0xf0, 0x3f],
            &[3, 1, b'a', 1, 1, 1],
            &[3, 1, b'b', 2, 1, 1],
            &[3, 1, b'c', 3, 1, 1, b'd'],
            &[4, 1, b'r', 3, 2, 1, 1],
        ]
        .concat();
        assert_eq!(encode(&one_of_each()), expected);
        assert_eq!(
            postcard::from_bytes::<Entries>(&expected).unwrap(),
            one_of_each()
        );
    }
}
