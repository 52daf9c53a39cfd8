//! Pieces and checkpoints as the disk holds them, in formats 1 and 2.
//!
//! `postcard` writes fields and variants by position. These types exist so that those of `work`
//! can change freely; a change to one of these needs a new `FORMAT_VERSION`.

use std::io;

use serde::{Deserialize, Serialize};

use crate::work::{Data, Entries, Entry, Type};

#[derive(Clone, Serialize, Deserialize)]
pub struct Checkpoint {
    /// The pieces that the unit had emitted.
    pub pieces: u32,
    /// How much of the unit was done.
    pub fraction: f64,
    /// The solver's own bytes, which carry their own version.
    #[serde(with = "serde_bytes")]
    pub state: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
enum StoredEntry {
    Group(String),
    Define {
        name: String,
        long_name: String,
        of_type: StoredType,
        axes: Vec<String>,
        len: u64,
    },
    Values {
        name: String,
        offset: u64,
        data: StoredData,
    },
    Attribute {
        name: String,
        value: StoredData,
    },
}

#[derive(Serialize, Deserialize)]
enum StoredType {
    Float,
    Integer,
    Flag,
    Text,
}

#[derive(Serialize, Deserialize)]
enum StoredData {
    Floats(#[serde(with = "raw_bytes")] Vec<f64>),
    Integers(Vec<i64>),
    Flags(#[serde(with = "raw_bytes")] Vec<i8>),
    Texts(Vec<String>),
}

/// Numbers as one run of bytes, which copies far faster than a sequence.
mod raw_bytes {
    use bytemuck::Pod;
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<T: Pod, S: Serializer>(
        values: &[T],
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(bytemuck::cast_slice(values))
    }

    pub fn deserialize<'de, T: Pod, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Vec<T>, D::Error> {
        let bytes = <&[u8]>::deserialize(deserializer)?;
        let mut values = vec![T::zeroed(); bytes.len() / size_of::<T>()];
        let whole = bytemuck::cast_slice_mut(&mut values);
        whole.copy_from_slice(&bytes[..whole.len()]);
        Ok(values)
    }
}

/// The conversions from one family of types to its twin, which has the same variants today.
macro_rules! convert {
    ($Entry:ident, $Type:ident, $Data:ident => $ToEntry:ident, $ToType:ident, $ToData:ident) => {
        impl From<$Type> for $ToType {
            fn from(of_type: $Type) -> Self {
                match of_type {
                    $Type::Float => Self::Float,
                    $Type::Integer => Self::Integer,
                    $Type::Flag => Self::Flag,
                    $Type::Text => Self::Text,
                }
            }
        }

        impl From<$Data> for $ToData {
            fn from(data: $Data) -> Self {
                match data {
                    $Data::Floats(values) => Self::Floats(values),
                    $Data::Integers(values) => Self::Integers(values),
                    $Data::Flags(values) => Self::Flags(values),
                    $Data::Texts(values) => Self::Texts(values),
                }
            }
        }

        impl From<$Entry> for $ToEntry {
            fn from(entry: $Entry) -> Self {
                match entry {
                    $Entry::Group(name) => Self::Group(name),
                    $Entry::Define {
                        name,
                        long_name,
                        of_type,
                        axes,
                        len,
                    } => Self::Define {
                        name,
                        long_name,
                        of_type: of_type.into(),
                        axes,
                        len,
                    },
                    $Entry::Values { name, offset, data } => Self::Values {
                        name,
                        offset,
                        data: data.into(),
                    },
                    $Entry::Attribute { name, value } => Self::Attribute {
                        name,
                        value: value.into(),
                    },
                }
            }
        }
    };
}
convert!(Entry, Type, Data => StoredEntry, StoredType, StoredData);
convert!(StoredEntry, StoredType, StoredData => Entry, Type, Data);

pub fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("a vector has room")
}

/// A piece as the journal holds it.
pub fn encode_piece(entries: Entries) -> Vec<u8> {
    let stored: Vec<StoredEntry> = entries.0.into_iter().map(StoredEntry::from).collect();
    encode(&stored)
}

pub fn decode_piece(bytes: &[u8]) -> io::Result<Entries> {
    let stored: Vec<StoredEntry> = postcard::from_bytes(bytes).map_err(io::Error::other)?;
    Ok(Entries(stored.into_iter().map(Entry::from).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn one_of_each() -> Entries {
        let mut entries = Entries::default();
        entries.group("g");
        entries.scale("x", "", Type::Flag, 300);
        entries.values("x", 2, 1.0);
        entries.attribute("a", -1_i64);
        entries.attribute("b", true);
        entries.attribute("c", "d");
        entries
    }

    /// The bytes follow from postcard's specification of its wire format.
    #[test]
    fn the_bytes_of_a_piece_stay_as_they_are() {
        let expected = [
            &[6][..],
            &[0, 1, b'g'],
            &[1, 1, b'x', 0, 2, 1, 1, b'x', 0xac, 2],
            &[2, 1, b'x', 2, 0, 8, 0, 0, 0, 0, 0, 0, 0xf0, 0x3f],
            &[3, 1, b'a', 1, 1, 1],
            &[3, 1, b'b', 2, 1, 1],
            &[3, 1, b'c', 3, 1, 1, b'd'],
        ]
        .concat();
        assert_eq!(encode_piece(one_of_each()), expected);
        assert_eq!(decode_piece(&expected).unwrap(), one_of_each());
    }
}
