//! What `evolve` and `shape` share: cases as a Cartesian product of keys, their timetables and their table.

use super::Study;
use super::solvers::steps as case_run;
use crate::command_error::Result;
use crate::flow::steps::{CostEstimate, Start, StepControl, Stepper, Timetable};
use crate::numeric::Error;
use crate::readable;
use crate::sweep::{Table, Value};
use crate::work::{Data, Entries, Host, Outcome, Type, Unit, case_group};

const MOST_CASES: usize = 100_000;
const MOST_SNAPSHOTS: usize = 10_000;
const MOST_STEPS: f64 = 1e11;

pub const TIME_KEYS: &[&str] = &["t_end", "snapshots", "tolerance", "dt", "stepper"];

/// Where a case starts from.
pub trait Origin: Send + Sync {
    /// The datum. It adds its own attributes, and datasets along `s`, to the case's group.
    fn start(&self, pace: StepControl, entries: &mut Entries) -> Result<Start, Error>;

    /// The exact k(0, t), where there is one.
    fn exact(&self, _t: f64) -> Option<f64> {
        None
    }
}

pub struct Case {
    pub origin: Box<dyn Origin>,
    pub timetable: Timetable,
    pub forecast: CostEstimate,
    /// The `n` of the study's table.
    pub n: usize,
    /// The key that most decides the grid's size.
    pub size_key: &'static str,
}

/// The times of one case, from `start` to `end`, and how it steps by default.
pub fn timetable(
    table: &Table,
    [start, end]: [f64; 2],
    pace: StepControl,
    stepper: Stepper,
) -> Result<Timetable> {
    let pace = match (
        table.number("dt")?,
        table.number_in("tolerance", 1e-12..=0.1)?,
    ) {
        (Some(_), Some(_)) => {
            return Err(table.error(
                "dt",
                "it fixes the step, which `tolerance` would choose; keep one",
            ));
        }
        (Some(0.0), _) => {
            return Err(table.error(
                "dt",
                "a step cannot be zero; use one such as 1e-4, or `tolerance`",
            ));
        }
        (Some(dt), _) => StepControl::Fixed(dt.abs()),
        (_, tolerance) => tolerance.map_or(pace, StepControl::Tolerance),
    };
    let named = table.choice("stepper", &["etdrk4", "ifrk4"])?;
    let stepper = named.map_or(stepper, |name| {
        if name == "ifrk4" {
            Stepper::Ifrk4
        } else {
            Stepper::Etdrk4
        }
    });
    let mut snapshots = vec![start, end];
    if let Some(axis) = table.axis("snapshots")? {
        if axis.len() > MOST_SNAPSHOTS {
            return Err(table.error(
                "snapshots",
                format!("the limit is {MOST_SNAPSHOTS} times; give fewer"),
            ));
        }
        snapshots.extend(
            axis.values(0..axis.len())
                .into_iter()
                .filter(|t| (start.min(end)..start.max(end)).contains(t)),
        );
    }
    snapshots.sort_by(|a, b| {
        if start < end {
            a.total_cmp(b)
        } else {
            b.total_cmp(a)
        }
    });
    snapshots.dedup();
    Ok(Timetable {
        snapshots,
        pace,
        stepper,
    })
}

pub struct Cases {
    /// The keys given as a list or a range, and their values.
    swept: Vec<(String, Vec<Value>)>,
    cases: Vec<Case>,
}

impl Cases {
    /// Has `read` make each case from a table that holds one value of each key.
    pub fn read(
        table: &Table,
        mut read: impl FnMut(&Table) -> Result<Case>,
    ) -> Result<Box<dyn Study>> {
        let (mut study, mut count) = (
            Self {
                swept: Vec::new(),
                cases: Vec::new(),
            },
            1_usize,
        );
        for key in table.keys.iter().filter(|key| key.name != "snapshots") {
            let values = match &key.value {
                Value::List(items) if !items.is_empty() => items.clone(),
                Value::List(_) | Value::Table(_) => {
                    let axis = table.axis(&key.name)?.into_iter();
                    axis.flat_map(|axis| axis.values(0..axis.len().min(MOST_CASES + 1)))
                        .map(Value::Number)
                        .collect()
                }
                _ => continue,
            };
            count *= values.len();
            if count > MOST_CASES {
                return Err(table.error(
                    &key.name,
                    format!("the study passes the limit of {MOST_CASES} cases; sweep fewer values"),
                ));
            }
            study.swept.push((key.name.clone(), values));
        }
        let (mut one, mut snapshots) = (table.clone(), 0);
        for index in 0..count {
            for (name, value) in study.values(index) {
                one.keys
                    .iter_mut()
                    .filter(|key| key.name == name)
                    .for_each(|key| key.value = value.clone());
            }
            let case = read(&one)?;
            snapshots += case.timetable.snapshots.len();
            if snapshots > 1000 * MOST_SNAPSHOTS {
                return Err(table.error(
                    "snapshots",
                    format!(
                        "the limit is {} over all cases; give fewer",
                        1000 * MOST_SNAPSHOTS
                    ),
                ));
            } else if case.forecast.steps > MOST_STEPS {
                let key = ["dt", "tolerance", "t_end"]
                    .into_iter()
                    .find(|key| table.has(key))
                    .unwrap_or(case.size_key);
                let message = format!(
                    "a case would take {:.0e} steps, past the limit of {MOST_STEPS:e}; use longer steps or a shorter run",
                    case.forecast.steps
                );
                return Err(table.error(key, message));
            }
            study.cases.push(case);
        }
        study.check_snapshots(table)?;
        Ok(Box::new(study))
    }

    /// A time that only some cases reach is left out of the others, but each must be of use to one.
    fn check_snapshots(&self, table: &Table) -> Result<()> {
        let ends = self
            .cases
            .iter()
            .flat_map(|case| [case.timetable.snapshots[0], case.timetable.end()]);
        let (least, most) = ends.fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), t| {
            (least.min(t), most.max(t))
        });
        match table
            .axis("snapshots")?
            .iter()
            .flat_map(|axis| axis.bounds())
            .find(|t| !(least..=most).contains(t))
        {
            Some(t) => Err(table.error(
                "snapshots",
                format!(
                    "t = {t} is outside the run; use times from {least} to {most}, or move `t_end`"
                ),
            )),
            None => Ok(()),
        }
    }

    /// The last key varies fastest.
    fn values(&self, index: usize) -> impl Iterator<Item = (&str, &Value)> {
        let mut stride: usize = self.swept.iter().map(|key| key.1.len()).product();
        self.swept.iter().map(move |(name, values)| {
            stride /= values.len();
            (name.as_str(), &values[index / stride % values.len()])
        })
    }

    /// The swept keys that are not among the table's own columns.
    fn swept_columns(&self) -> impl Iterator<Item = (usize, &str)> {
        self.swept
            .iter()
            .map(|key| key.0.as_str())
            .enumerate()
            .filter(|key| !["n", "ds"].contains(&key.1))
    }

    fn column(&self, position: usize, name: &str) -> Data {
        let values = || {
            (0..self.cases.len())
                .filter_map(|index| self.values(index).nth(position))
                .map(|key| key.1)
        };
        let text = |value: &Value| match value {
            Value::Text(text) if name == "file" => text.clone(),
            Value::Text(text) => text.to_lowercase(),
            other => other.to_string(),
        };
        match self.swept[position].1[0] {
            Value::Number(_) => Data::Floats(
                values()
                    .map(|value| {
                        if let Value::Number(x) = value {
                            *x
                        } else {
                            f64::NAN
                        }
                    })
                    .collect(),
            ),
            Value::Flag(_) => Data::Flags(
                values()
                    .map(|value| (*value == Value::Flag(true)).into())
                    .collect(),
            ),
            _ => Data::Texts(values().map(text).collect()),
        }
    }
}

impl Study for Cases {
    fn units(&self) -> Vec<Unit> {
        let unit = |Case {
                        forecast,
                        timetable,
                        ..
                    }: &Case| {
            let values = forecast.n as f64 * (1 + 4 * timetable.snapshots.len()) as f64;
            let (seconds, output) = (1e-3 + forecast.seconds + 1e-7 * values, 8.0 * values + 6e4);
            Unit {
                seconds,
                memory: forecast.bytes(),
                output,
                resumable: true,
            }
        };
        self.cases.iter().map(unit).collect()
    }

    fn label(&self, unit: usize) -> String {
        case_group(unit)
    }

    fn preview(&self) -> String {
        const SHOWN: usize = 40;
        let titles = ["case"]
            .into_iter()
            .chain(self.swept_columns().map(|key| key.1));
        let mut rows = vec![
            titles
                .chain(["n", "ds", "steps", "memory", "output", "time"])
                .map(String::from)
                .collect(),
        ];
        for (index, (case, unit)) in self.cases.iter().zip(self.units()).enumerate().take(SHOWN) {
            let mut row = vec![index.to_string()];
            row.extend(
                self.values(index)
                    .filter(|key| !["n", "ds"].contains(&key.0))
                    .map(|key| key.1.to_string()),
            );
            row.extend([
                case.n.to_string(),
                readable::significant(case.forecast.ds, 3),
                readable::significant(case.forecast.steps.ceil(), 2),
            ]);
            row.extend([
                readable::bytes(unit.memory),
                readable::bytes(unit.output),
                readable::duration(unit.seconds),
            ]);
            rows.push(row);
        }
        rows.extend((self.cases.len() > SHOWN).then(|| vec!["…".into()]));
        format!(
            "{}\n{}",
            readable::count(self.cases.len(), "case"),
            readable::table(&rows, "  ")
        )
    }

    fn layout(&self) -> Entries {
        let (mut entries, cases) = (Entries::default(), &self.cases);
        entries.attribute(
            "swept",
            self.swept
                .iter()
                .map(|key| key.0.as_str())
                .collect::<Vec<_>>()
                .join(" ")
                .as_str(),
        );
        entries.column(
            "case",
            "the case's number",
            "case",
            Data::Integers((0..cases.len() as i64).collect()),
        );
        for (position, name) in self.swept_columns() {
            entries.column(
                name,
                &format!("the swept key {name}"),
                "case",
                self.column(position, name),
            );
        }
        let sizes = Data::Integers(cases.iter().map(|case| case.n as i64).collect());
        entries.column("n", "grid points, before any closing loop", "case", sizes);
        entries.column(
            "ds",
            "grid spacing",
            "case",
            cases
                .iter()
                .map(|case| case.forecast.ds)
                .collect::<Vec<_>>(),
        );
        entries.dataset("steps", "time steps taken", Type::Integer, &["case"]);
        entries.dataset("seconds", "seconds spent stepping", Type::Float, &["case"]);
        entries.dataset(
            "energy_drift",
            "the largest relative change of ∫k² ds",
            Type::Float,
            &["case"],
        );
        if cases[0].origin.exact(1.0).is_some() {
            entries.dataset(
                "t_1pct",
                "the least t down to which k(0, t) stays within 1% of exact",
                Type::Float,
                &["case"],
            );
        }
        entries.dataset(
            "warnings",
            "the number of warnings in the case's group",
            Type::Integer,
            &["case"],
        );
        entries.column(
            "status",
            "0 finished, 1 failed",
            "case",
            Data::Integers(vec![1; cases.len()]),
        );
        entries
    }

    fn run(&self, unit: usize, host: &mut dyn Host) -> Result<Outcome, Error> {
        Ok(case_run::run(&self.cases[unit], unit, host))
    }

    fn memory_key(&self, unit: usize) -> &'static str {
        self.cases[unit].size_key
    }
}
