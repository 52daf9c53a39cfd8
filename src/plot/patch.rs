//! Figures of a `patch` study.

use super::figure::Figure;
use crate::command_error::Result;
use crate::findings::CaseTable;

pub fn figures(_table: &CaseTable) -> Result<Vec<Figure>> {
    Ok(Vec::new())
}
