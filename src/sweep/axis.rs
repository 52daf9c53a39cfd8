//! An axis: one value, a list, or a range.

use super::table::{Table, Value};
use crate::command_error::{Result, suggestion};

#[derive(Clone, Debug)]
pub enum Axis {
    List(Vec<f64>),
    Range {
        from: f64,
        to: f64,
        count: usize,
        log: bool,
    },
}

impl Axis {
    /// The most values of one axis, and the most points of one study.
    pub const MOST_POINTS: usize = 1_000_000_000;

    pub fn len(&self) -> usize {
        match self {
            Self::List(values) => values.len(),
            Self::Range { count, .. } => *count,
        }
    }

    pub fn at(&self, index: usize) -> f64 {
        let (from, to, last, log) = match *self {
            Self::List(ref values) => return values[index],
            Self::Range {
                from,
                to,
                count,
                log,
            } => (from, to, count - 1, log),
        };
        if index == 0 || index == last {
            return if index == 0 { from } else { to };
        }
        let (before, after) = (index as f64, (last - index) as f64);
        if !log {
            return ((from * after + to * before) / last as f64).clamp(from.min(to), from.max(to));
        }
        let exponent = (from.abs().ln() * after + to.abs().ln() * before) / last as f64;
        let value = exponent.exp().copysign(from);
        // 100 to 3200 in six gives 200, not 199.99999999999991.
        let round: f64 = format!("{value:.9e}").parse().unwrap_or(value);
        let is_round = (round / value - 1.0).abs() < 4.0 * f64::EPSILON * (1.0 + exponent.abs());
        if is_round { round } else { value }.clamp(from.min(to), from.max(to))
    }

    pub fn values(&self, indices: std::ops::Range<usize>) -> Vec<f64> {
        indices.map(|index| self.at(index)).collect()
    }

    /// The least and the greatest value.
    pub fn bounds(&self) -> [f64; 2] {
        match self {
            Self::List(values) => values.iter().fold([values[0]; 2], |[least, most], &v| {
                [least.min(v), most.max(v)]
            }),
            Self::Range { from, to, .. } => [from.min(*to), from.max(*to)],
        }
    }
}

impl Table {
    pub fn axis(&self, key: &str) -> Result<Option<Axis>> {
        Ok(Some(match self.get(key) {
            None => return Ok(None),
            Some(Value::Table(parts)) => self.range(key, parts)?,
            Some(Value::List(items)) if items.is_empty() => {
                return Err(self.error(key, "the list is empty; give at least one value"));
            }
            Some(Value::List(items)) => Axis::List(
                items
                    .iter()
                    .map(|item| self.finite(key, item))
                    .collect::<Result<_>>()?,
            ),
            Some(value) => Axis::List(vec![self.finite(key, value)?]),
        }))
    }

    /// An axis that must be given, with no value larger in size than `largest`.
    pub fn axis_within(&self, key: &str, largest: f64) -> Result<Axis> {
        let axis = self
            .axis(key)?
            .ok_or_else(|| self.missing(key, "{ from = -2, to = 2, count = 101 }"))?;
        axis.bounds()
            .into_iter()
            .try_for_each(|end| self.check_range(key, end, -largest..=largest).map(drop))?;
        Ok(axis)
    }

    fn range(&self, key: &str, parts: &[(String, Value)]) -> Result<Axis> {
        const PARTS: [&str; 4] = ["from", "to", "count", "scale"];
        let refuse = |message: &str| Err(self.error(key, message));
        for (index, (name, _)) in parts.iter().enumerate() {
            if !PARTS.contains(&name.as_str()) {
                return refuse(&format!(
                    "a range has no `{name}`; {}",
                    suggestion(name, PARTS)
                ));
            } else if parts[..index].iter().any(|part| part.0 == *name) {
                return refuse(&format!("`{name}` is given twice; keep one"));
            }
        }
        let part = |name: &str| parts.iter().find(|part| part.0 == name).map(|part| &part.1);
        let number = |name: &str| match part(name) {
            Some(value) => self.finite(key, value),
            None => Err(self.error(
                key,
                format!("the range has no `{name}`; write {{ from = 0, to = 1, count = 11 }}"),
            )),
        };
        let (from, to, count) = (number("from")?, number("to")?, number("count")?);
        let log = match part("scale") {
            None => false,
            Some(Value::Text(scale)) if scale.eq_ignore_ascii_case("linear") => false,
            Some(Value::Text(scale)) if scale.eq_ignore_ascii_case("log") => true,
            Some(_) => return refuse("this `scale` is unknown; use \"linear\" or \"log\""),
        };
        if count.fract() != 0.0 || !(1.0..=Axis::MOST_POINTS as f64).contains(&count) {
            return refuse(&format!(
                "`count` must be a whole number from 1 to the limit of {}",
                Axis::MOST_POINTS
            ));
        } else if count == 1.0 && from != to {
            return refuse(
                "one value cannot include both ends; use a `count` of 2 or more, or a single number",
            );
        } else if log && (from == 0.0 || to == 0.0 || from.signum() != to.signum()) {
            return refuse("a log range cannot reach or cross zero; give `from` and `to` one sign");
        } else if !log && !((from.abs() + to.abs()) * count).is_finite() {
            return refuse("this range overflows; use scale = \"log\"");
        }
        Ok(Axis::Range {
            from,
            to,
            count: count as usize,
            log,
        })
    }
}
