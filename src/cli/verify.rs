//! `cornerflow verify`

use rayon::ThreadPoolBuilder;

use super::say;
use crate::cluster::{Allocation, Rank};
use crate::command_error::{CommandError, Result};
use crate::readable;
use crate::verify::{self, Check, Verdict};

const TITLES: [&str; 6] = [
    "quantity",
    "paper",
    "exact or reference",
    "ours",
    "within",
    "verdict",
];

pub fn verify(full: bool) -> Result<()> {
    // In a batch job, the checks keep to the job's cores as a run does.
    let threads = Allocation::new(vec![Rank::this()], None).threads[0];
    ThreadPoolBuilder::new()
        .num_threads(threads)
        .build_global()
        .ok();
    let checks = verify::checks(full)
        .map_err(|error| CommandError::Failed(format!("a check could not be run: {error}")))?;
    let rows = checks.iter().map(Check::cells);
    say(readable::titled_table(&TITLES, rows))?;

    let count = |verdict| checks.iter().filter(|it| it.verdict() == verdict).count();
    say(format!(
        "\n{} agree; {} more match the reference and are known differences from the paper \
         (see docs/paper.md).",
        count(Verdict::Agrees),
        count(Verdict::KnownDifference)
    ))?;
    let wrong = count(Verdict::Mismatch);
    if wrong > 0 {
        let checks = readable::count(wrong, "check");
        let message = format!("{checks} did not match; do not trust this build");
        return Err(CommandError::Failed(message));
    }
    Ok(())
}
