//! A run's state as format 2 stores it: [`MARK`], then all of format 1, then these additions.

use serde::{Deserialize, Serialize};

/// Format 1 starts with its number of snapshots, which is never 0. The second byte is the version.
pub const MARK: [u8; 2] = [0, 2];

#[derive(Serialize, Deserialize)]
pub struct StoredAdditions {
    pub corner: Option<StoredCorner>,
    pub budgets_the_expected_error: bool,
    pub error_constant: f64,
    pub stepping_error: f64,
    pub error_estimate: Vec<f64>,
    pub core_error: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
pub struct StoredCorner {
    pub asinh_kappa: f64,
    pub left_tail: f64,
    pub is_placed_by_its_origin: bool,
}
