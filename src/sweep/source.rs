//! A sweep with everything that it reads, so that it can be sent to ranks, frozen and compared.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::built_in::{BUILT_IN, built_in};
use super::document::{self, Places};
use super::table::{Table, Value};
use super::{points, text};
use crate::command_error::{CommandError, Result, suggestion};

const LARGEST_SWEEP: u64 = 4_000_000;
const LARGEST_INPUT: u64 = 32_000_000;

#[derive(Clone, Serialize, Deserialize)]
pub struct Source {
    /// The path as given, or a built-in sweep's name.
    pub name: String,
    /// As run: after `--set` and `--only`.
    pub text: String,
    /// The text of each file of points, by its name in the sweep.
    pub inputs: BTreeMap<String, String>,
}

pub struct Sweep {
    pub source: Source,
    pub tables: Vec<Table>,
    /// The files that were read.
    pub paths: Vec<PathBuf>,
    points: BTreeMap<String, Vec<Complex64>>,
}

/// A frozen sweep ends with this comment, which holds its files of points.
const INPUTS: &str = "\n# cornerflow inputs: ";

impl Source {
    /// One text that `cornerflow run -` reads back with no other file.
    pub fn frozen(&self) -> String {
        match self.inputs.is_empty() {
            true => self.text.clone(),
            false => format!("{}{INPUTS}{}\n", self.text, serde_json::json!(self.inputs)),
        }
    }
}

impl Sweep {
    /// A file, or else the built-in sweep of that name; "-" is standard input.
    pub fn load(path: &Path, sets: &[String], only: &[String]) -> Result<Self> {
        let name = path.display().to_string();
        let (text, paths) = match built_in(&name).filter(|_| !path.is_file()) {
            Some(text) => (text.into(), Vec::new()),
            None if name == "-" => {
                let text = text::read_from(std::io::stdin(), LARGEST_SWEEP);
                (
                    text.map_err(|why| CommandError::at("standard input", why))?,
                    Vec::new(),
                )
            }
            None if path.symlink_metadata().is_err() => {
                let hint = suggestion(&name, BUILT_IN.iter().map(|sweep| sweep.0));
                return Err(CommandError::at(
                    name,
                    format!("there is no such file, and no such built-in sweep; {hint}"),
                ));
            }
            None => (
                text::read(path, LARGEST_SWEEP).map_err(|why| CommandError::at(&name, why))?,
                vec![path.into()],
            ),
        };
        let thawed = text
            .rsplit_once(INPUTS)
            .and_then(|(text, json)| Some((text, serde_json::from_str(json).ok()?)));
        let (text, inputs) = thawed.unwrap_or((&text, BTreeMap::new()));
        let (text, places) = document::edited(text, &name, sets, only)?;
        let mut sweep = Self::parse(Source { name, text, inputs }, &places, path.parent())?;
        sweep.paths.extend(paths);
        Ok(sweep)
    }

    pub fn from_source(source: Source) -> Result<Self> {
        Self::parse(source, &Places::new(), None)
    }

    fn parse(mut source: Source, places: &Places, folder: Option<&Path>) -> Result<Self> {
        let tables = document::tables(&source.text, &source.name, places)?;
        let (mut points, mut paths) = (BTreeMap::new(), Vec::new());
        for (table, name) in tables
            .iter()
            .flat_map(|table| files(table).map(move |name| (table, name)))
        {
            let path = folder.unwrap_or(Path::new("")).join(name);
            if !source.inputs.contains_key(name) {
                let text = text::read(&path, LARGEST_INPUT);
                let text =
                    text.map_err(|why| table.error("file", format!("{} {why}", path.display())))?;
                source.inputs.insert(name.into(), text);
                paths.push(path.clone());
            }
            let complain =
                |(line, why)| table.error("file", format!("{}:{line}: {why}", path.display()));
            if !points.contains_key(name) {
                points.insert(
                    name.to_owned(),
                    points::parse(&source.inputs[name]).map_err(complain)?,
                );
            }
        }
        Ok(Self {
            source,
            tables,
            paths,
            points,
        })
    }

    /// The points of a file that one of the tables names.
    pub fn points(&self, name: &str) -> &[Complex64] {
        &self.points[name]
    }

    /// One line for each key, the same however the file is laid out. Equal settings give equal results.
    pub fn settings(&self) -> String {
        let mut lines = String::new();
        for (table, key) in self
            .tables
            .iter()
            .flat_map(|table| table.keys.iter().map(move |key| (table, key)))
        {
            let checksum = |name| crc32fast::hash(bytemuck::cast_slice(self.points(name)));
            let value = match key.name.as_str() {
                "file" => files(table)
                    .map(|name| format!("{name:?} (points {:08x})", checksum(name)))
                    .collect::<Vec<_>>()
                    .join(", "),
                _ => key.value.to_string().to_lowercase(),
            };
            lines += &format!("{}.{} = {value}\n", table.name, key.name);
        }
        lines
    }
}

fn files(table: &Table) -> impl Iterator<Item = &str> {
    let values = match table.get("file") {
        Some(Value::List(items)) => items.as_slice(),
        one => one.map_or(&[][..], std::slice::from_ref),
    };
    values.iter().filter_map(|value| {
        if let Value::Text(name) = value {
            Some(name.as_str())
        } else {
            None
        }
    })
}

/// How the settings `now` differ from those `before`, if they do.
pub fn first_difference(before: &str, now: &str) -> Option<String> {
    let [old, new] = [before, now].map(|settings| {
        settings
            .lines()
            .filter_map(|line| line.split_once(" = "))
            .collect::<BTreeMap<_, _>>()
    });
    let shown = |value: Option<&&str>| value.map_or("not set".into(), |value| text::excerpt(value));
    match new
        .keys()
        .chain(old.keys())
        .find(|key| old.get(*key) != new.get(*key))
    {
        Some(key) => Some(format!(
            "`{key}` was {} and is now {}",
            shown(old.get(key)),
            shown(new.get(key))
        )),
        None => (before != now).then(|| "its studies or keys are in another order".into()),
    }
}
