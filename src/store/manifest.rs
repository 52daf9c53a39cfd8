//! Which sweep an unfinished run belongs to.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::folder::{JOURNAL, MANIFEST, partial_folder};
use super::record::{Header, RecordKind, Scan};
use super::version::{FORMAT_VERSION, newer_format};
use crate::command_error::Result;

#[derive(Clone, Serialize, Deserialize)]
pub struct StoredSource {
    pub name: String,
    pub text: String,
    /// The text of each file of points, by its name in the sweep.
    pub inputs: BTreeMap<String, String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Manifest {
    pub format_version: i64,
    /// This stays for as long as the run lives, since it decides how the work splits into units.
    #[serde(default = "format_1")]
    pub began_in_format: i64,
    pub settings: String,
    /// A checksum of how the work splits into units.
    #[serde(default)]
    pub split: Option<u32>,
    /// The stamp of the result that this run extends. The run holds all that it keeps of that one.
    #[serde(default)]
    pub extends: Option<String>,
    pub source: StoredSource,
}

/// That format's manifests did not say.
fn format_1() -> i64 {
    1
}

/// What the folder beside an output says of itself.
pub enum Unfinished {
    Nothing,
    Run(Box<Manifest>),
    /// There is work with this tag, and no intact manifest for it.
    Unnamed(u32),
}

impl Manifest {
    /// The mark on each of the run's records, by which a journal tells whose it is even without
    /// its manifest.
    pub fn tag(&self) -> u32 {
        let named = match self.began_in_format {
            1 => self.settings.clone(),
            format => format!("format {format}\n{}", self.settings),
        };
        crc32fast::hash(named.as_bytes())
    }

    pub(super) fn to_json(&self) -> Vec<u8> {
        serde_json::to_vec_pretty(self).expect("it holds only text and numbers")
    }

    /// None if it is damaged.
    fn parse(folder: &Path, bytes: &[u8]) -> Result<Option<Self>> {
        let json: serde_json::Value = serde_json::from_slice(bytes).unwrap_or_default();
        match json["format_version"].as_i64() {
            Some(format) if format > FORMAT_VERSION => Err(newer_format(folder, format)),
            _ => Ok(serde_json::from_value(json).ok()),
        }
    }
}

fn first_record(journal: &File) -> Option<(Header, Vec<u8>)> {
    let mut scan = Scan::new(journal).ok()?;
    let (_, header) = scan.next_record().ok()??;
    Some((header, scan.payload))
}

impl Unfinished {
    pub fn beside(output: &Path) -> Result<Self> {
        let folder = partial_folder(output);
        Self::read(&folder, File::open(folder.join(JOURNAL)).ok().as_ref())
    }

    /// The journal's own copy of the manifest comes first, because a new journal arrives before its
    /// manifest.json does.
    pub(super) fn read(folder: &Path, journal: Option<&File>) -> Result<Self> {
        let json = fs::read(folder.join(MANIFEST)).unwrap_or_default();
        let mut manifest = Manifest::parse(folder, &json)?;
        let Some((header, payload)) = journal.and_then(first_record) else {
            return Ok(manifest.map_or(Self::Nothing, |manifest| Self::Run(manifest.into())));
        };
        if header.kind == RecordKind::Manifest {
            manifest = Manifest::parse(folder, &payload)?;
        }
        let manifest = manifest.filter(|manifest| manifest.tag() == header.tag);
        Ok(manifest
            .map(Box::new)
            .map_or(Self::Unnamed(header.tag), Self::Run))
    }
}
