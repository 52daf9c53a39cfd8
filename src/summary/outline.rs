//! What was read of the outlines that cases start from.

use crate::command_error::Result;
use crate::findings::CaseTable;

/// Lines to follow the table of cases.
pub fn outlines(_table: &CaseTable) -> Result<Vec<String>> {
    Ok(Vec::new())
}
