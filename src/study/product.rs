//! The Cartesian product of a study's swept keys, in file order. The last key varies fastest.
//! Paired keys are one factor, in the place of the first of them.

use itertools::Itertools;
use rayon::prelude::*;

use crate::command_error::{CommandError, Result};
use crate::numeric::Error;
use crate::readable;
use crate::schema::evolution::CASE;
use crate::schema::evolution::attribute::{PAIRED, SWEPT, SWEPT_COUNTS};
use crate::schema::open::attribute::CURVATURE;
use crate::schema::outline::attribute::FILE;
use crate::sweep::{Table, Value};
use crate::text::excerpt;
use crate::work::{Data, Entries};

/// The threads read this many cases each before any error is looked for.
const CASES_A_THREAD: usize = 32;

/// A key that is given as a list or a range.
pub struct SweptKey {
    pub name: String,
    values: Vec<Value>,
    /// How many cases in a row share one value.
    stride: usize,
}

impl SweptKey {
    pub fn value_in(&self, case: usize) -> &Value {
        &self.values[case / self.stride % self.values.len()]
    }

    /// Adds its value in each of `count` cases to the table.
    pub fn write_column(&self, count: usize, entries: &mut Entries) {
        let values = (0..count).map(|case| self.value_in(case));
        let number = |value: &Value| match value {
            Value::Number(number) => *number,
            _ => f64::NAN,
        };
        let flag = |value: &Value| i8::from(*value == Value::Flag(true));
        let text = |value: &Value| match value {
            Value::Text(text) if [FILE, CURVATURE].contains(&self.name.as_str()) => text.clone(),
            Value::Text(text) => text.to_lowercase(),
            other => other.to_string(),
        };
        let data = match self.values[0] {
            Value::Number(_) => Data::Floats(values.map(number).collect()),
            Value::Flag(_) => Data::Flags(values.map(flag).collect()),
            _ => Data::Texts(values.map(text).collect()),
        };
        let long_name = format!("the swept key {}", self.name);
        entries.column(&self.name, &long_name, CASE.name, data);
    }
}

pub struct Product {
    pub keys: Vec<SweptKey>,
    pub count: usize,
    /// The names of the keys that vary together.
    paired: Vec<String>,
    /// The study's table, without the lists of its swept keys.
    pub shared: Table,
}

impl Product {
    /// Of the keys that may be an axis, those that are lists or ranges are swept.
    pub fn of(table: &Table, is_an_axis: impl Fn(&str) -> bool, most: usize) -> Result<Self> {
        let mut product = Self {
            keys: Vec::new(),
            count: 1,
            paired: paired_names(table)?,
            shared: table.clone(),
        };
        product.shared.set(PAIRED, None);
        for key in &table.keys {
            let name = key.name.as_str();
            let values = match &key.value {
                _ if name == PAIRED || !is_an_axis(name) => continue,
                Value::List(items) if !items.is_empty() => items.to_vec(),
                Value::List(_) | Value::Table(_) => range_values(table, name, most)?,
                _ => continue,
            };
            product.add(name, values)?;
            if product.count > most {
                let message =
                    format!("the study passes the limit of {most} cases; sweep fewer values");
                return Err(table.error(name, message));
            }
        }
        let Some(unswept) = (product.paired.iter()).find(|name| product.key(name).is_none()) else {
            return Ok(product);
        };
        let message = format!(
            "`{}` is not an axis of this study; name only keys that are swept by a list or a range",
            excerpt(unswept)
        );
        Err(table.error(PAIRED, message))
    }

    fn add(&mut self, name: &str, values: Vec<Value>) -> Result<()> {
        let is_paired = |name: &str| self.paired.iter().any(|paired| paired == name);
        let partner = (self.keys.iter()).find(|key| is_paired(name) && is_paired(&key.name));
        let stride = match partner {
            Some(partner) if partner.values.len() == values.len() => partner.stride,
            Some(partner) => {
                let message = format!(
                    "it has {}, and `{}` has {}; give paired keys equally many",
                    readable::count(values.len(), "value"),
                    partner.name,
                    partner.values.len()
                );
                return Err(self.shared.error(name, message));
            }
            None => {
                self.count *= values.len();
                for earlier in &mut self.keys {
                    earlier.stride *= values.len();
                }
                1
            }
        };
        self.shared.set(name, Some(values[0].clone()));
        self.keys.push(SweptKey {
            name: name.into(),
            values,
            stride,
        });
        Ok(())
    }

    pub fn key(&self, name: &str) -> Option<&SweptKey> {
        self.keys.iter().find(|key| key.name == name)
    }

    /// The table in which each swept key has its one value in `case`.
    pub fn table_of(&self, case: usize) -> Table {
        let mut table = self.shared.clone();
        for key in &self.keys {
            table.set(&key.name, Some(key.value_in(case).clone()));
        }
        table
    }

    /// Has rayon's threads `read` every case from its number and its table, and gives the results to
    /// `keep` in order. The error is that of the first case that has one.
    pub fn read_all<T: Send>(
        &self,
        read: impl Fn(usize, &Table) -> Result<T> + Sync,
        mut keep: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let read = |case| read(case, &self.table_of(case));
        let together = CASES_A_THREAD * rayon::current_num_threads();
        // The first case comes alone, so that a fault of the whole study is found at once.
        let mut batch = 0..1;
        while !batch.is_empty() {
            let results: Vec<_> = batch
                .clone()
                .into_par_iter()
                .with_max_len(1)
                .map(read)
                .collect();
            for (case, result) in batch.clone().zip(results) {
                keep(result.map_err(|error| self.blame(case, error, read))?)?;
            }
            batch = batch.end..self.count.min(batch.end + together);
        }
        Ok(())
    }

    /// An error that the first and the last case share is the whole study's.
    fn blame<T>(
        &self,
        case: usize,
        error: CommandError,
        read: impl Fn(usize) -> Result<T>,
    ) -> CommandError {
        let is_the_same = |other: CommandError| other.to_string() == error.to_string();
        match case == 0 && read(self.count - 1).err().is_some_and(is_the_same) {
            true => error,
            false => self.naming(case, error),
        }
    }

    /// The error, with the case that it is about.
    pub fn naming(&self, case: usize, error: CommandError) -> CommandError {
        if self.keys.is_empty() {
            return error;
        }
        CommandError::BadInput(format!("{error} (case {case}: {})", self.settings_in(case)))
    }

    /// As in "kappa = 2, support = 400".
    pub fn settings_in(&self, case: usize) -> String {
        let value = |key: &SweptKey| excerpt(&key.value_in(case).to_string());
        let setting = |key: &SweptKey| format!("{} = {}", key.name, value(key));
        self.keys.iter().map(setting).join(", ")
    }

    /// For a case that passed when it was planned, and is refused when its turn comes.
    pub fn unreadable(refusal: CommandError) -> Error {
        Error::new("kind", refusal.to_string())
    }

    /// The start of the study's table: the names of the swept keys, and the axis `case`.
    pub fn layout(&self) -> Entries {
        let mut entries = Entries::default();
        entries.attribute(SWEPT, self.keys.iter().map(|key| &key.name).join(" "));
        let mut counts = self.keys.iter().map(|key| key.values.len());
        entries.attribute(SWEPT_COUNTS, counts.join(" "));
        if !self.paired.is_empty() {
            entries.attribute(PAIRED, self.paired.join(" "));
        }
        CASE.write_numbers(&mut entries, self.count);
        entries
    }
}

fn paired_names(table: &Table) -> Result<Vec<String>> {
    let Some(value) = table.get(PAIRED) else {
        return Ok(Vec::new());
    };
    let name = |item: &Value| match item {
        Value::Text(name) => Some(name.to_lowercase()),
        _ => None,
    };
    let names: Option<Vec<String>> = match value {
        Value::List(items) => items.iter().map(name).collect(),
        _ => None,
    };
    let are_several = |names: &Vec<String>| names.len() > 1 && names.iter().all_unique();
    let wanted = r#"a list of two or more different keys, as in ["support", "t_end"]"#;
    (names.filter(are_several)).ok_or_else(|| table.wrong_type(PAIRED, value, wanted))
}

/// A range's values, or just enough of them to pass the limit.
fn range_values(table: &Table, key: &str, most: usize) -> Result<Vec<Value>> {
    let axis = table.axis(key)?.into_iter();
    let values = axis.flat_map(|axis| axis.values(0..axis.len().min(most + 1)));
    Ok(values.map(Value::Number).collect())
}
