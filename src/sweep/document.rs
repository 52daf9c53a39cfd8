//! A sweep's TOML document: edits from the command line, and its tables.

use std::collections::HashMap;

use toml_edit::{DocumentMut, Item, TableLike};

use super::syntax::parse;
use super::table::{Key, Table, Value};
use super::text::{excerpt, is_blank};
use crate::command_error::{CommandError, Result, suggestion};

const MOST_STUDIES: usize = 1000;

/// Where each study, and each (study, key), was written.
pub type Places = HashMap<(String, String), String>;

/// Keys are read without regard to letter case or stray spaces.
fn plain(key: &str) -> String {
    key.trim_matches(is_blank).to_lowercase()
}

fn spelling(table: &dyn TableLike, key: &str) -> String {
    table
        .iter()
        .map(|entry| entry.0)
        .find(|name| plain(name) == plain(key))
        .unwrap_or(key)
        .into()
}

fn study_named(document: &DocumentMut, name: &str, flag: &str) -> Result<String> {
    let found = if document.contains_key(name) {
        name.into()
    } else {
        spelling(document.as_table(), name)
    };
    if document.get(&found).is_some_and(Item::is_table_like) {
        return Ok(found);
    }
    let hint = suggestion(name, document.iter().map(|entry| entry.0));
    Err(CommandError::at(
        flag,
        format!("the sweep has no study `{name}`; {hint}"),
    ))
}

/// The text after `--set` and `--only`, and where each of its keys came from.
pub fn edited(
    text: &str,
    name: &str,
    sets: &[String],
    only: &[String],
) -> Result<(String, Places)> {
    let (document, mut places) = (parse(text, name)?, Places::new());
    let newlines: Vec<usize> = document
        .raw()
        .match_indices('\n')
        .map(|found| found.0)
        .collect();
    let place = |table: &dyn TableLike, key: &str| {
        let span = table
            .key(key)
            .and_then(toml_edit::Key::span)
            .or_else(|| table.get(key)?.span());
        format!(
            "{name}:{}",
            1 + span.map_or(0, |span| newlines.partition_point(|&at| at < span.start))
        )
    };
    for (study, item) in document.iter() {
        places.insert(
            (study.into(), String::new()),
            place(document.as_table(), study),
        );
        if let Some(table) = item.as_table_like() {
            places.extend(
                table
                    .iter()
                    .map(|(key, _)| ((study.into(), plain(key)), place(table, key))),
            );
        }
    }
    if sets.is_empty() && only.is_empty() {
        return Ok((text.into(), places));
    }
    let mut document = document.into_mut();
    for set in sets {
        let flag = format!("{name}, --set {}", excerpt(set));
        places.insert(apply(&mut document, set, &flag)?, flag);
    }
    let kept: Vec<String> = only
        .iter()
        .map(|study| study_named(&document, study, "--only"))
        .collect::<Result<_>>()?;
    document.retain(|study, _| kept.is_empty() || kept.iter().any(|kept| kept == study));
    Ok((document.to_string(), places))
}

/// Applies STUDY.KEY=VALUE or STUDY.KEY.PART=VALUE; no VALUE removes the key. Returns (study, key).
fn apply(document: &mut DocumentMut, set: &str, flag: &str) -> Result<(String, String)> {
    let malformed = || CommandError::at(flag, "write STUDY.KEY=VALUE, as in --set map.mu=0.1");
    let (path, value) = set
        .split_once('=')
        .map(|(path, value)| (path.trim(), value.trim()))
        .ok_or_else(malformed)?;
    let starts = |study: &&str| {
        path.strip_prefix(*study)
            .is_some_and(|rest| rest.starts_with('.'))
    };
    let cut = document
        .iter()
        .map(|entry| entry.0)
        .filter(starts)
        .map(str::len)
        .max()
        .or(path.find('.'))
        .ok_or_else(malformed)?;
    let study = study_named(document, &path[..cut], flag)?;
    let (key, part) = path[cut + 1..]
        .split_once('.')
        .map_or((&path[cut + 1..], None), |(key, part)| (key, Some(part)));

    let mut table = document[&study].as_table_like_mut().ok_or_else(malformed)?;
    if part.is_some() {
        let range = table
            .get_mut(&spelling(table, key))
            .and_then(Item::as_table_like_mut);
        table = range.ok_or_else(|| {
            CommandError::at(flag, format!("`{key}` is not a range; set the whole of it"))
        })?;
    }
    let last = spelling(table, part.unwrap_or(key));
    if value.is_empty() {
        table.remove(&last).ok_or_else(|| {
            CommandError::at(flag, "there is no such key to remove; give a value")
        })?;
    } else {
        // A shell takes the quotes off a word.
        let is_a_word = value.starts_with(|c: char| c.is_alphabetic() || c == '/')
            || value.starts_with("./")
            || value.starts_with("../");
        let item = match parse(
            &format!("{last} = {value}", last = toml_edit::Key::new(&last)),
            flag,
        ) {
            Ok(parsed) => parsed.into_mut().remove(&last).ok_or_else(malformed)?,
            Err(_) if is_a_word => toml_edit::value(value),
            Err(failure) => return Err(failure),
        };
        match table.get_mut(&last) {
            Some(slot) => *slot = item,
            None => drop(table.insert(&last, item)),
        }
    }
    Ok((study, plain(key)))
}

pub fn tables(text: &str, name: &str, places: &Places) -> Result<Vec<Table>> {
    let (document, mut tables) = (parse(text, name)?, Vec::<Table>::new());
    for (study, item) in document.iter() {
        let place = |key: &str| {
            places
                .get(&(study.into(), key.into()))
                .map_or(name, String::as_str)
                .to_owned()
        };
        let refuse = |message: String| Err(CommandError::at(place(""), message));
        let (shown, title) = (excerpt(study), study.trim_matches(is_blank));
        let Some(keys) = item.as_table_like() else {
            return refuse(format!(
                "`{shown}` is not in a study; start each study with one line such as [map]"
            ));
        };
        if matches!(title, "" | "." | "..")
            || title.len() > 100
            || title.contains(|c: char| c == '/' || c.is_control())
        {
            return refuse(format!(
                "`{shown}` cannot name an HDF5 group; use 1 to 100 characters and no /"
            ));
        }
        if tables.len() == MOST_STUDIES {
            return refuse(format!(
                "the limit is {MOST_STUDIES} studies; use axes, or split the sweep"
            ));
        }
        if tables.iter().any(|table| table.name == title) {
            return refuse(format!("the study `{shown}` is given twice; keep one"));
        }
        let mut table = Table {
            name: title.into(),
            place: place(""),
            keys: Vec::new(),
        };
        for (key, item) in keys.iter().take(100) {
            let (name, is_repeated) = (plain(key), table.get(&plain(key)).is_some());
            table.keys.push(Key {
                place: place(&name),
                name,
                value: value(item),
            });
            if is_repeated {
                return Err(table.error(
                    &plain(key),
                    "it is given twice, in different letter case; keep one",
                ));
            }
        }
        tables.push(table);
    }
    if tables.is_empty() {
        return Err(CommandError::at(
            name,
            "there is no study here; see `cornerflow sweeps quickstart` for an example",
        ));
    }
    Ok(tables)
}

fn value(item: &Item) -> Value {
    if let Some(table) = item.as_table_like() {
        return Value::Table(
            table
                .iter()
                .map(|(key, item)| (plain(key), value(item)))
                .collect(),
        );
    }
    match item.as_value() {
        Some(toml_edit::Value::Integer(number)) => Value::Number(*number.value() as f64),
        Some(toml_edit::Value::Float(number)) => Value::Number(*number.value()),
        Some(toml_edit::Value::Boolean(flag)) => Value::Flag(*flag.value()),
        Some(toml_edit::Value::String(text)) => {
            Value::Text(text.value().trim_matches(is_blank).into())
        }
        Some(toml_edit::Value::Array(list)) => Value::List(
            list.iter()
                .map(|item| value(&item.clone().into()))
                .collect(),
        ),
        _ => Value::Other(item.type_name()),
    }
}
