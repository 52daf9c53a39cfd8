//! A study's table of cases, as read from a result.

use itertools::Itertools;

use crate::command_error::Result;
use crate::readable;
use crate::schema::evolution::{CASE, N, SNAPSHOT_T, STATUS, T, WARNINGS, attribute, status};
use crate::store::Group;
use crate::work::{Data, case_group};

/// Enough digits to tell any two values of a key apart that a person would sweep.
const KEY_DIGITS: usize = 9;

/// These only say how far and how well a case is computed. Paired with another key, they are no
/// further difference between cases.
const FOLLOWING_KEYS: [&str; 10] = [
    attribute::T_END,
    attribute::TOLERANCE,
    attribute::WINDOW,
    attribute::DT,
    attribute::N,
    attribute::DS,
    attribute::S_A,
    attribute::TAPER_WIDTH,
    attribute::SOLVER,
    attribute::STEPPER,
];

pub struct CaseTable {
    pub study: Group,
    pub len: usize,
    /// Each swept key, and its value in each case as it would be typed.
    pub swept: Vec<(String, Vec<String>)>,
    pub status: Vec<i64>,
    /// Whether each case has its results, which one that stopped at a limit has.
    pub finished: Vec<bool>,
    /// The cases that are asked for. No other counts as finished.
    pub chosen: Vec<usize>,
    paired: Vec<String>,
}

impl CaseTable {
    pub fn read(study: &Group) -> Result<Self> {
        let len = study.column(CASE.name)?.len();
        // A study of solutions has no status.
        let status = study.floats(STATUS.name).unwrap_or_else(|_| vec![0.0; len]);
        let status: Vec<i64> = status.into_iter().map(|status| status as i64).collect();
        let has_results =
            |status: &i64| [status::FINISHED, status::STOPPED_AT_A_LIMIT].contains(status);
        let names = study.text(attribute::SWEPT).unwrap_or_default();
        let paired = study.text(attribute::PAIRED).unwrap_or_default();
        let key = |name: &str| Ok((name.to_owned(), as_typed(study, name, len)?));
        Ok(Self {
            study: study.clone(),
            len,
            swept: names.split_whitespace().map(key).collect::<Result<_>>()?,
            finished: status.iter().map(has_results).collect(),
            status,
            chosen: (0..len).collect(),
            paired: paired.split_whitespace().map(String::from).collect(),
        })
    }

    /// Leaves out the cases that fail a test.
    pub fn choose(&mut self, is_wanted: impl Fn(usize) -> bool) {
        self.chosen.retain(|&index| is_wanted(index));
        for (index, finished) in self.finished.iter_mut().enumerate() {
            *finished &= is_wanted(index);
        }
    }

    pub fn finished_cases(&self) -> Vec<usize> {
        self.finished.iter().positions(|&is| is).collect()
    }

    /// Each warning of the first `most` chosen cases that have any, with the cases that share it.
    pub fn warnings(&self, most: usize) -> Result<Vec<(String, Vec<usize>)>> {
        let counts = self.study.floats(WARNINGS.name)?;
        let warned = self.chosen.iter().filter(|&&index| counts[index] > 0.0);
        let mut lines = Vec::new();
        for &index in warned.take(most) {
            let text = self
                .case(index)?
                .text(attribute::WARNING)
                .unwrap_or_default();
            lines.extend(text.lines().map(|line| (line.to_owned(), index)));
        }
        Ok(Vec::from_iter(readable::grouped(lines)))
    }

    pub fn case(&self, index: usize) -> Result<Group> {
        self.study.group(&case_group(index))
    }

    pub fn sweeps(&self, key: &str) -> bool {
        self.swept.iter().any(|(name, _)| name == key)
    }

    /// As in "support = 400, dt = 1e-4", without the keys `except`.
    pub fn label(&self, index: usize, except: &[&str]) -> String {
        let is_named = |(name, _): &&(String, _)| !except.contains(&name.as_str());
        let setting = |(name, values): &(_, Vec<_>)| format!("{name} = {}", values[index]);
        self.swept.iter().filter(is_named).map(setting).join(", ")
    }

    /// These keys, and those that merely follow one of them.
    pub fn with_followers<'a>(&'a self, keys: &[&'a str]) -> Vec<&'a str> {
        let paired = self.paired.iter().map(String::as_str);
        let is_paired = paired.clone().any(|name| keys.contains(&name));
        let follows = |name: &&str| FOLLOWING_KEYS.contains(name) && !keys.contains(name);
        let followers = paired.filter(|name| is_paired && follows(name));
        keys.iter().copied().chain(followers).collect()
    }

    pub fn is_paired(&self, key: &str) -> bool {
        self.paired.iter().any(|name| name == key)
    }

    /// The finished cases, in sets that differ in these keys alone, with the label that each set
    /// shares. The sets come in the order of their first cases.
    pub fn along(&self, keys: &[&str]) -> Vec<(String, Vec<usize>)> {
        if !keys.iter().all(|key| self.sweeps(key)) {
            return Vec::new();
        }
        let varying = self.with_followers(keys);
        let cases = self.finished_cases().into_iter();
        // A case that repeats another is no further evidence.
        let cases = cases.unique_by(|&index| self.label(index, &varying[keys.len()..]));
        let labelled = cases.map(|index| (self.label(index, &varying), index));
        Vec::from_iter(readable::grouped(labelled))
    }
}

/// Whether a case's series have the times of its snapshots alone, as a scattered joint's do.
pub fn has_only_snapshots(case: &Group) -> Result<bool> {
    Ok(case.column(T.name)?.len() == case.column(SNAPSHOT_T.name)?.len())
}

fn as_typed(study: &Group, key: &str, len: usize) -> Result<Vec<String>> {
    Ok(match study.column(key)?.data(0, 0..len)? {
        Data::Texts(texts) => texts,
        // A swept number is stored as a float, but for `n`. Any other integer is a flag.
        Data::Integers(flags) if key != N.name => {
            flags.iter().map(|&flag| (flag != 0).to_string()).collect()
        }
        _ => {
            let numbers = study.floats(key)?.into_iter();
            numbers
                .map(|number| readable::significant(number, KEY_DIGITS))
                .collect()
        }
    })
}
