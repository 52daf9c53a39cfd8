//! What a result holds, in a few lines a study.

mod cases;
mod exponents;
mod outline;
mod patch;
mod solutions;
mod table;

use std::path::Path;

use crate::command_error::Result;
use crate::findings::{CaseTable, paper};
use crate::readable;
use crate::schema::Kind;
use crate::schema::evolution::attribute;
use crate::store::{Group, ResultFile};
pub use exponents::exponents;
pub use solutions::first_self_intersection;

/// As in "map.h5 (1.2 MB)".
pub fn with_size(path: &Path) -> String {
    let size = path.metadata().map_or(0, |metadata| metadata.len());
    format!("{} ({})", path.display(), readable::bytes(size as f64))
}

pub fn summary(path: &Path, is_verbose: bool) -> Result<String> {
    let mut text = String::new();
    let studies = ResultFile::open(path)?.studies()?;
    for study in &studies {
        let kind = study.kind()?;
        let found = of_study(kind, study, is_verbose)?;
        text += &format!("{} ({}): {found}\n", study.name, kind.name());
        let warnings = study.text(attribute::WARNING).unwrap_or_default();
        for line in warnings.lines().take(table::MOST_ROWS) {
            text += &format!("  warning: {line}\n");
        }
        let failures = study.text("failures").unwrap_or_default();
        for line in failures.lines().take(table::MOST_ROWS) {
            text += &format!("  FAILED {line}\n");
        }
    }
    text.extend(beside_the_paper(&studies).map(|table| format!("\n{table}\n")));
    Ok(text)
}

/// The paper's numbers beside ours, if some of the studies repeat it.
pub fn beside_the_paper(studies: &[Group]) -> Option<String> {
    let row = |(number, ours): &(paper::PrintedNumber, f64)| {
        let digits = number.printed.trim_start_matches(['-', '0', '.']);
        let digits = digits.matches(char::is_numeric).count();
        let ours = readable::significant(*ours, (digits + 1).min(17));
        Vec::from([number.what, number.printed, &ours, number.remark].map(String::from))
    };
    let numbers = paper::numbers(studies);
    let titles = ["quantity", "the paper", "this run", ""];
    (!numbers.is_empty()).then(|| readable::titled_table(&titles, numbers.iter().map(row)))
}

fn of_study(kind: Kind, study: &Group, is_verbose: bool) -> Result<String> {
    let with_outlines = |summarise: fn(&CaseTable, bool) -> Result<String>| {
        let table = CaseTable::read(study)?;
        let mut lines = vec![summarise(&table, is_verbose)?];
        lines.extend(outline::outlines(&table)?);
        Ok(lines.join("\n"))
    };
    match kind {
        Kind::Curve => solutions::each_case(study, solutions::one_curve),
        Kind::Basin => solutions::each_case(study, solutions::one_basin),
        Kind::Profile => solutions::each_case(study, solutions::one_profile),
        Kind::Evolve | Kind::Open => cases::cases(&CaseTable::read(study)?, is_verbose),
        Kind::Shape => with_outlines(cases::cases),
        Kind::Patch => with_outlines(patch::patch),
    }
}
