//! The fits of `reach` against the support, as a table. The result stores it, and `export` prints it.

use super::fit::{PowerLaw, Trend};
use super::table::CaseTable;
use super::trends::ReachTrend;
use crate::command_error::Result;
use crate::schema::Dataset;
use crate::schema::evolution::{LEVEL, attribute};
use crate::schema::fits::{
    CASES, EXPONENT, EXPONENT_UNCERTAINTY, FIT, FITS, GREATEST_SLOPE, LEAST_SLOPE, MEMBER,
    PREFACTOR, PREFACTOR_UNCERTAINTY, SLOPES_DISAGREE, SUPPORTS,
};
use crate::work::{Data, Entries};

pub struct FitColumn {
    pub name: String,
    long_name: String,
    pub data: Data,
}

/// A row for each level, and each set of cases that differ only in their support.
pub struct Fits {
    pub columns: Vec<FitColumn>,
    /// What each row used.
    pub members: [(Dataset, Vec<Vec<f64>>); 2],
}

impl Fits {
    /// None unless the study has reaches, and sweeps its support.
    pub fn of(table: &CaseTable) -> Result<Option<Self>> {
        let rows = table.reach_trends()?;
        if rows.is_empty() {
            return Ok(None);
        }
        let column = |dataset: Dataset, data| FitColumn {
            name: dataset.name.into(),
            long_name: dataset.long_name.into(),
            data,
        };
        let numbers = Data::Integers((0..rows.len() as i64).collect());
        let mut columns = vec![column(FIT, numbers)];
        let varying = table.with_followers(&[attribute::SUPPORT]);
        let keys = table.swept.iter().map(|(key, _)| key);
        for key in keys.filter(|key| !varying.contains(&key.as_str())) {
            let values = table.study.column(key)?.data(0, 0..table.len)?;
            columns.push(FitColumn {
                name: key.clone(),
                long_name: format!("the swept key {key}"),
                data: values.picked(rows.iter().map(|row| row.first_case)),
            });
        }

        let trends = || rows.iter().map(|row| &row.trend);
        let laws: Vec<Option<PowerLaw>> = trends().map(Trend::fit).collect();
        let of_law = |dataset, part: fn(PowerLaw) -> f64| {
            let values = laws.iter().map(|law| law.map_or(f64::NAN, part));
            column(dataset, values.into())
        };
        let slopes = |end: usize| trends().map(|it| it.slope_range()[end]).into();
        let disagree = trends().map(|trend| trend.disagreeing_slopes().is_some().into());
        columns.extend([
            column(LEVEL, rows.iter().map(|row| row.level).into()),
            of_law(EXPONENT, |law| law.exponent),
            of_law(EXPONENT_UNCERTAINTY, |law| law.uncertainty),
            of_law(PREFACTOR, |law| law.intercept.exp()),
            of_law(PREFACTOR_UNCERTAINTY, |law| law.intercept_uncertainty),
            column(LEAST_SLOPE, slopes(0)),
            column(GREATEST_SLOPE, slopes(1)),
            column(SLOPES_DISAGREE, Data::Flags(disagree.collect())),
        ]);
        let supports = |trend: &Trend| trend.points.iter().map(|point| point.0).collect();
        let cases = |row: &ReachTrend| row.cases.iter().map(|&case| case as f64).collect();
        let members = [
            (SUPPORTS, trends().map(supports).collect()),
            (CASES, rows.iter().map(cases).collect()),
        ];
        Ok(Some(Self { columns, members }))
    }

    /// As a group of the study.
    pub fn entries(self) -> Entries {
        let mut entries = Entries::default();
        entries.group(FITS);
        for column in self.columns {
            entries.column(&column.name, &column.long_name, FIT.name, column.data);
        }
        let most = self.members[0].1.iter().map(Vec::len).fold(1, usize::max);
        MEMBER.write_numbers(&mut entries, most);
        for (dataset, rows) in self.members {
            dataset.define(&mut entries, &[FIT, MEMBER]);
            for (row, values) in rows.into_iter().enumerate().filter(|row| !row.1.is_empty()) {
                dataset.write_row(&mut entries, row, values);
            }
        }
        entries
    }
}
