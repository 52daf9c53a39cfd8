//! The summary of a `patch` study.

use super::table::{self, numbers};
use crate::command_error::Result;
use crate::findings::CaseTable;
use crate::schema::Dataset;
use crate::schema::evolution::{SECONDS, STEPS};
use crate::schema::patch as names;

/// The columns that are shown, with their significant digits.
const SHOWN: [(Dataset, usize); 8] = [
    (names::T_REACHED, 6),
    (names::LARGEST_K, 4),
    (names::K_GROWTH, 4),
    (names::LAST_MODEL_DISTANCE, 3),
    (names::LARGEST_NODES, 15),
    (STEPS, 15),
    (SECONDS, 3),
    (names::LARGEST_ERROR, 2),
];

const DRIFTS: [Dataset; 4] = [
    names::AREA_DRIFT,
    names::CENTROID_DRIFT,
    names::SECOND_MOMENT_DRIFT,
    names::HAMILTONIAN_DRIFT,
];

pub fn patch(table: &CaseTable, is_verbose: bool) -> Result<String> {
    let mut columns = table::stored(&table.study, SHOWN)?;
    let mut largest_drift = vec![f64::NAN; table.len];
    for dataset in DRIFTS {
        let drifts = table.study.floats(dataset.name)?;
        for (largest, drift) in largest_drift.iter_mut().zip(drifts) {
            *largest = largest.max(drift);
        }
    }
    columns.extend(numbers("drift", &largest_drift, 2));
    Ok(table::lines(table, columns, is_verbose)?.join("\n"))
}
