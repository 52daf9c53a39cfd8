//! A run's state as bytes. Each format has types of its own, and `migrate` brings an older one up
//! to date.

mod conversion;
mod format_1;
mod format_2;

use super::kernel::SavedModes;
use super::start::CornerSteps;
use super::state::RunState;
use format_1::{StoredControl, StoredRun};
use format_2::{MARK, StoredAdditions};

pub fn encode(state: &RunState, modes: SavedModes) -> Vec<u8> {
    let stored = (
        conversion::store(state, modes),
        conversion::additions(state),
    );
    postcard::to_extend(&stored, MARK.to_vec()).expect("a vector has room")
}

pub fn is_of_format_1(bytes: &[u8]) -> bool {
    bytes.first() != Some(&MARK[0])
}

/// None if the bytes are of no known format.
pub fn decode(bytes: &[u8], corner: Option<&CornerSteps>) -> Option<(RunState, SavedModes)> {
    let (run, additions) = if is_of_format_1(bytes) {
        let run = postcard::from_bytes(bytes).ok()?;
        let additions = migrate(&run, corner);
        (run, additions)
    } else {
        postcard::from_bytes(bytes.strip_prefix(&MARK)?).ok()?
    };
    conversion::restore(run, additions)
}

/// What format 1 lacks. It kept no `core_error`, so that is NaN up to now. It kept no estimate of
/// its error either: a tolerance stands for that of its steps, and that of fixed steps is unknown.
fn migrate(run: &StoredRun, corner: Option<&CornerSteps>) -> StoredAdditions {
    let error = match run.control {
        StoredControl::Tolerance(tolerance) => tolerance,
        StoredControl::Fixed(_) => f64::NAN,
    };
    let of_the_grid = run.diagnostics.largest_tail + run.diagnostics.largest_leakage;
    let times = run.diagnostics.t.len();
    StoredAdditions {
        corner: corner.map(|corner| conversion::store_corner(&corner.problem(f64::NAN))),
        budgets_the_expected_error: false,
        error_constant: 0.0,
        stepping_error: error,
        error_estimate: vec![error + of_the_grid; times],
        core_error: corner.map_or(Vec::new(), |_| vec![f64::NAN; times]),
    }
}
