//! The paper's numbers and the exact results, beside what this build computes.

mod evolutions;
mod open;
mod patch;
mod profiles;
mod scattering;

use rayon::prelude::*;

use crate::numeric::Error;
use crate::readable;

type Checks = Result<Vec<Check>, Error>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Agrees,
    KnownDifference,
    Mismatch,
}

pub struct Check {
    what: String,
    ours: f64,
    /// Exact, or from an independent computation.
    reference: f64,
    tolerance: f64,
    /// As printed: a number, good to a unit of its last digit, or a bound that starts with "<".
    paper: Option<&'static str>,
    /// Whether the printed value is known to differ.
    differs: bool,
}

impl Check {
    fn new(what: impl Into<String>, ours: f64, reference: f64, tolerance: f64) -> Self {
        Self {
            what: what.into(),
            ours,
            reference,
            tolerance,
            paper: None,
            differs: false,
        }
    }

    fn printed(self, paper: &'static str) -> Self {
        Self {
            paper: Some(paper),
            ..self
        }
    }

    fn printed_otherwise(self, paper: &'static str) -> Self {
        Self {
            differs: true,
            ..self.printed(paper)
        }
    }

    /// Whether our value is what the paper prints.
    fn fits(&self, printed: &str) -> bool {
        let number = |text: &str| text.trim().parse().unwrap_or(f64::NAN);
        if let Some(bound) = printed.strip_prefix('<') {
            return self.ours < number(bound);
        }
        let decimals = printed
            .split_once('.')
            .map_or(0, |(_, digits)| digits.len());
        let last_digit = 0.1_f64.powi(decimals as i32);
        let is_exact = self.tolerance == 0.0;
        let allowed = if is_exact {
            0.0
        } else {
            last_digit.max(self.tolerance)
        };
        (self.ours - number(printed)).abs() <= allowed
    }

    pub fn verdict(&self) -> Verdict {
        let is_right = (self.ours - self.reference).abs() <= self.tolerance;
        let is_as_printed = self.paper.is_none_or(|printed| self.fits(printed));
        if is_right && is_as_printed {
            Verdict::Agrees
        } else if is_right && self.differs {
            Verdict::KnownDifference
        } else {
            Verdict::Mismatch
        }
    }

    /// Our value is shown to two digits past the tolerance, and no further than a double goes.
    fn digits_shown(&self) -> usize {
        let within_tolerance = (self.ours.abs() / self.tolerance).log10().ceil().max(0.0);
        (within_tolerance + 2.0).min(17.0) as usize
    }

    pub fn cells(&self) -> Vec<String> {
        let verdict = match self.verdict() {
            Verdict::Agrees => "ok",
            Verdict::KnownDifference => "known difference",
            Verdict::Mismatch => "MISMATCH",
        };
        vec![
            self.what.clone(),
            self.paper.unwrap_or_default().into(),
            readable::number(self.reference),
            readable::significant(self.ours, self.digits_shown()),
            readable::significant(self.tolerance, 2),
            verdict.into(),
        ]
    }
}

pub fn checks(full: bool) -> Checks {
    let mut suites = profiles::SUITES.to_vec();
    suites.extend(evolutions::QUICK);
    suites.extend(scattering::QUICK);
    suites.extend(open::QUICK);
    suites.extend(patch::QUICK);
    if full {
        suites.extend(evolutions::LONG);
        suites.extend(scattering::LONG);
    }
    let results: Vec<Vec<Check>> = suites
        .par_iter()
        .with_max_len(1)
        .map(|suite| suite())
        .collect::<Result<_, _>>()?;
    Ok(results.into_iter().flatten().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_value_is_a_mismatch_even_where_the_paper_is_known_to_differ() {
        let verdicts = [
            Check::new("", 2.92969, 2.9296958, 1e-5).printed("2.9297"),
            Check::new("", 2.92969, 2.9296958, 1e-5).printed_otherwise("2.9294"),
            Check::new("", 2.92969, 2.9296958, 1e-5).printed("2.9294"),
            Check::new("", 2.9294, 2.9296958, 1e-5).printed_otherwise("2.9294"),
            Check::new("", 2e-3, 2e-3, 1e-4).printed("< 1e-3"),
            Check::new("", f64::NAN, 0.0, 1.0),
        ];
        let verdicts = verdicts.map(|check| check.verdict());
        assert_eq!(verdicts[..2], [Verdict::Agrees, Verdict::KnownDifference]);
        assert_eq!(verdicts[2..], [Verdict::Mismatch; 4]);
    }
}
