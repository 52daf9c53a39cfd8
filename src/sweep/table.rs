//! One study's keys, read by type. Every complaint names the file, the line and the key.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;
use std::sync::Arc;

use itertools::Itertools;

use crate::command_error::{CommandError, Result, suggestion};
use crate::text::excerpt;
use crate::{numeric, readable};

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(f64),
    Flag(bool),
    Text(String),
    /// Shared, since each case has a copy of its table, and a list may be a whole curve.
    List(Arc<[Value]>),
    Table(Vec<(String, Value)>),
    /// Any other TOML type, by its name.
    Other(&'static str),
}

impl Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => write!(out, "{}", readable::number(*number)),
            Self::Flag(flag) => write!(out, "{flag}"),
            Self::Text(text) => write!(out, "{text:?}"),
            Self::List(items) => write!(out, "[{}]", items.iter().format(", ")),
            Self::Table(parts) => {
                let parts = parts.iter().map(|(name, part)| format!("{name} = {part}"));
                write!(out, "{{ {} }}", parts.sorted().format(", "))
            }
            Self::Other(name) => write!(out, "a {name}"),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Key {
    pub name: String,
    pub value: Value,
    /// FILE:LINE, or the flag that set it.
    pub place: String,
}

#[derive(Clone, Debug)]
pub struct Table {
    pub name: String,
    pub place: String,
    pub keys: Vec<Key>,
}

impl Table {
    fn key(&self, name: &str) -> Option<&Key> {
        self.keys.iter().rfind(|key| key.name == name)
    }

    pub fn get(&self, key: &str) -> Option<&Value> {
        Some(&self.key(key)?.value)
    }

    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// Gives the key this value, or with None removes it.
    pub fn set(&mut self, name: &str, value: Option<Value>) {
        let found = self.keys.iter().position(|key| key.name == name);
        match (found, value) {
            (Some(index), Some(value)) => self.keys[index].value = value,
            (None, Some(value)) => self.keys.push(Key {
                name: name.into(),
                value,
                place: self.place.clone(),
            }),
            (_, None) => self.keys.retain(|key| key.name != name),
        }
    }

    pub fn error(&self, key: &str, message: impl Display) -> CommandError {
        let place = self.key(key).map_or(&self.place, |key| &key.place);
        let message = format!("[{}] `{}`: {message}", self.name, excerpt(key));
        CommandError::at(place, message)
    }

    /// Puts a refusal from the numerics at the key that it names.
    pub fn accept<T>(&self, result: Result<T, numeric::Error>) -> Result<T> {
        result.map_err(|error| self.error(error.parameter, error.message))
    }

    pub fn missing(&self, key: &str, example: &str) -> CommandError {
        let message = format!("this study needs it; add a line such as {key} = {example}");
        self.error(key, message)
    }

    pub fn wrong_type(&self, key: &str, value: &Value, wanted: &str) -> CommandError {
        let value = excerpt(&value.to_string());
        self.error(key, format!("{value} is not {wanted}; write {wanted}"))
    }

    /// Refuses a key that is in none of the lists.
    pub fn allow(&self, lists: &[&[&str]]) -> Result<()> {
        let valid = [&lists.concat()[..], &["paired"]].concat();
        let mut names = self.keys.iter().map(|key| key.name.as_str());
        match names.find(|name| *name != "kind" && !valid.contains(name)) {
            Some(key) => Err(self.error(key, format!("unknown key; {}", suggestion(key, valid)))),
            None => Ok(()),
        }
    }

    pub fn finite(&self, key: &str, value: &Value) -> Result<f64> {
        let message = match value {
            Value::Number(number) if number.is_finite() => return Ok(*number),
            Value::Number(number) => format!("{number} is not allowed; write a finite number"),
            Value::Text(text) if text.parse::<f64>().is_ok() => {
                format!("{value} is text; write the number without quotes")
            }
            Value::List(_) | Value::Table(_) => {
                "one number is wanted here; write a number, or a study for each value".into()
            }
            _ => return Err(self.wrong_type(key, value, "a number")),
        };
        Err(self.error(key, message))
    }

    pub fn number(&self, key: &str) -> Result<Option<f64>> {
        self.get(key)
            .map(|value| self.finite(key, value))
            .transpose()
    }

    pub fn check_range(&self, key: &str, number: f64, range: RangeInclusive<f64>) -> Result<f64> {
        if range.contains(&number) {
            return Ok(number);
        }
        let [number, least, most] = [number, *range.start(), *range.end()].map(readable::number);
        let message = format!("{number} is out of range; use a value from {least} to {most}");
        Err(self.error(key, message))
    }

    pub fn number_in(&self, key: &str, range: RangeInclusive<f64>) -> Result<Option<f64>> {
        self.number(key)?
            .map(|number| self.check_range(key, number, range))
            .transpose()
    }

    /// A number that must be given, as it is in the `example`.
    pub fn needed(&self, key: &str, range: RangeInclusive<f64>, example: &str) -> Result<f64> {
        let number = self.number_in(key, range)?;
        number.ok_or_else(|| self.missing(key, example))
    }

    pub fn whole_in(&self, key: &str, least: usize, most: usize) -> Result<Option<usize>> {
        match self.number_in(key, least as f64..=most as f64)? {
            Some(number) if number.fract() != 0.0 => {
                Err(self.wrong_type(key, &Value::Number(number), "a whole number"))
            }
            number => Ok(number.map(|number| number as usize)),
        }
    }

    /// The rows of a list of pairs of numbers. `wanted` says what they should be.
    pub fn pairs(&self, key: &str, value: &Value, wanted: &str) -> Result<Vec<[f64; 2]>> {
        let pair = |item: &Value| match item {
            Value::List(pair) if pair.len() == 2 => {
                Ok([self.finite(key, &pair[0])?, self.finite(key, &pair[1])?])
            }
            _ => Err(self.wrong_type(key, value, wanted)),
        };
        match value {
            Value::List(items) => items.iter().map(pair).collect(),
            _ => Err(self.wrong_type(key, value, wanted)),
        }
    }

    pub fn flag(&self, key: &str) -> Result<Option<bool>> {
        match self.get(key) {
            None => Ok(None),
            Some(Value::Flag(flag)) => Ok(Some(*flag)),
            Some(value) => Err(self.wrong_type(key, value, "true or false")),
        }
    }

    pub fn text(&self, key: &str) -> Result<Option<&str>> {
        match self.get(key) {
            None => Ok(None),
            Some(Value::Text(text)) => Ok(Some(text)),
            Some(value) => Err(self.wrong_type(key, value, "text in quotes")),
        }
    }

    /// The one of `all` whose name is given, in any letter case.
    pub fn choice<T: Copy>(
        &self,
        key: &str,
        all: &[T],
        name: fn(T) -> &'static str,
    ) -> Result<Option<T>> {
        let Some(text) = self.text(key)? else {
            return Ok(None);
        };
        if let Some(&found) = all.iter().find(|&&it| name(it).eq_ignore_ascii_case(text)) {
            return Ok(Some(found));
        }
        let hint = suggestion(text, all.iter().copied().map(name));
        Err(self.error(key, format!("\"{}\" is unknown; {hint}", excerpt(text))))
    }

    /// Refuses `key` unless it has an effect, which it has `when`.
    pub fn only_with(&self, key: &str, applies: bool, when: &str) -> Result<()> {
        if self.has(key) && !applies {
            return Err(self.error(key, format!("it applies only {when}; remove it")));
        }
        Ok(())
    }

    /// Which one of `keys` is given.
    pub fn exactly_one(&self, keys: &[&'static str], purpose: &str) -> Result<&'static str> {
        let given: Vec<&str> = keys.iter().copied().filter(|key| self.has(key)).collect();
        let (key, message) = match given[..] {
            [key] => return Ok(key),
            [first, key, ..] => (
                key,
                format!("it and `{first}` both name {purpose}; keep one"),
            ),
            [] => (
                keys[0],
                format!("nothing names {purpose}; add one of {}", keys.join(", ")),
            ),
        };
        Err(self.error(key, message))
    }
}
