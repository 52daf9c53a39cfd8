//! The summary of a `patch` study.

use crate::command_error::Result;
use crate::findings::CaseTable;

pub fn patch(table: &CaseTable) -> Result<String> {
    super::cases::cases(table)
}
