//! The Cartesian product of a study's swept keys, in file order. The last key varies fastest.

use super::times::SNAPSHOTS;
use crate::command_error::Result;
use crate::schema::outline::attribute::FILE;
use crate::study::outline::OUTLINE_LIST_KEYS;
use crate::sweep::{Table, Value};
use crate::work::Data;

/// Chosen so that a study of 100,000 cases can still grow.
const MOST_CASES: usize = 200_000;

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

    /// Its value in each of `count` cases.
    pub fn column(&self, count: usize) -> Data {
        let values = (0..count).map(|case| self.value_in(case));
        let number = |value: &Value| match value {
            Value::Number(number) => *number,
            _ => f64::NAN,
        };
        let flag = |value: &Value| i8::from(*value == Value::Flag(true));
        let text = |value: &Value| match value {
            Value::Text(text) if self.name == FILE => text.clone(),
            Value::Text(text) => text.to_lowercase(),
            other => other.to_string(),
        };
        match self.values[0] {
            Value::Number(_) => Data::Floats(values.map(number).collect()),
            Value::Flag(_) => Data::Flags(values.map(flag).collect()),
            _ => Data::Texts(values.map(text).collect()),
        }
    }
}

pub struct Product {
    pub keys: Vec<SweptKey>,
    pub count: usize,
}

impl Product {
    pub fn of(table: &Table) -> Result<Self> {
        let mut product = Self {
            keys: Vec::new(),
            count: 1,
        };
        for key in &table.keys {
            let name = key.name.as_str();
            let values = match &key.value {
                _ if name == SNAPSHOTS || OUTLINE_LIST_KEYS.contains(&name) => continue,
                Value::List(items) if !items.is_empty() => items.clone(),
                Value::List(_) | Value::Table(_) => range_values(table, name)?,
                _ => continue,
            };
            product.count *= values.len();
            if product.count > MOST_CASES {
                let message =
                    format!("the study passes the limit of {MOST_CASES} cases; sweep fewer values");
                return Err(table.error(name, message));
            }
            product
                .keys
                .iter_mut()
                .for_each(|earlier| earlier.stride *= values.len());
            product.keys.push(SweptKey {
                name: name.into(),
                values,
                stride: 1,
            });
        }
        Ok(product)
    }

    /// Gives each swept key of `table` its one value in `case`.
    pub fn select(&self, case: usize, table: &mut Table) {
        for swept in &self.keys {
            for key in table.keys.iter_mut().filter(|key| key.name == swept.name) {
                key.value = swept.value_in(case).clone();
            }
        }
    }
}

/// A range's values, or just enough of them to pass the limit.
fn range_values(table: &Table, key: &str) -> Result<Vec<Value>> {
    let axis = table.axis(key)?.into_iter();
    let values = axis.flat_map(|axis| axis.values(0..axis.len().min(MOST_CASES + 1)));
    Ok(values.map(Value::Number).collect())
}
