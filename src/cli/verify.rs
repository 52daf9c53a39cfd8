//! `cornerflow verify`

use super::say;
use crate::command_error::{CommandError, Result};
use crate::readable;
use crate::verify::{self, Check, Verdict};

pub fn verify(full: bool) -> Result<()> {
    let checks = verify::checks(full)
        .map_err(|error| CommandError::Failed(format!("a check could not be run: {error}")))?;
    let mut rows = vec![
        [
            "quantity",
            "paper",
            "exact or reference",
            "ours",
            "within",
            "verdict",
        ]
        .map(String::from)
        .to_vec(),
    ];
    rows.extend(checks.iter().map(Check::cells));
    say(readable::table(&rows, ""))?;
    let count = |verdict| {
        checks
            .iter()
            .filter(|check| check.verdict() == verdict)
            .count()
    };
    say(format!(
        "\n{} agree; {} more match the reference and are known differences from the paper (see docs/methods.md).",
        count(Verdict::Agrees),
        count(Verdict::KnownDifference)
    ))?;
    match count(Verdict::Mismatch) {
        0 => Ok(()),
        wrong => Err(CommandError::Failed(format!(
            "{} did not match; do not trust this build",
            readable::count(wrong, "check")
        ))),
    }
}
