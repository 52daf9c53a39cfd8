//! What was read of the outlines that cases start from.

use itertools::Itertools;

use super::table::MOST_ROWS;
use crate::command_error::Result;
use crate::findings::CaseTable;
use crate::readable::significant;
use crate::schema::outline::attribute::{FILE, LENGTH, OUTLINE_NOTES, TURNING_NUMBER};
use crate::store::Group;

/// Lines to follow the table of cases: the notes of each distinct outline that a file gave.
pub fn outlines(table: &CaseTable) -> Result<Vec<String>> {
    // A case that has not begun has no group.
    let cases = (0..table.len.min(MOST_ROWS)).filter_map(|index| table.case(index).ok());
    let distinct: Vec<String> = cases.filter_map(|case| notes(&case)).unique().collect();
    let lines = distinct.iter().flat_map(|notes| notes.lines());
    Ok(lines.map(|line| format!("  {line}")).collect())
}

fn notes(case: &Group) -> Option<String> {
    // Results of version 0.1 hold only these attributes.
    case.text(OUTLINE_NOTES).or_else(|| {
        Some(format!(
            "{}: length {}, turning number {}",
            case.text(FILE)?,
            significant(case.number(LENGTH)?, 6),
            case.number(TURNING_NUMBER)?
        ))
    })
}
