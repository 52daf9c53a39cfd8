//! The names that describe the outline that a case starts from.

use super::Dataset;

pub const POINT: Dataset = Dataset::integers("point", "the point's number in the file");
pub const POINTS_X: Dataset = Dataset::floats("points_x", "x of the points, as read");
pub const POINTS_Y: Dataset = Dataset::floats("points_y", "y of the points, as read");

pub mod attribute {
    pub const ELLIPSE: &str = "ellipse";
    pub const FILE: &str = "file";
    pub const CONTOUR: &str = "contour";
    pub const COLUMNS: &str = "columns";
    pub const POINTS_TAKEN: &str = "points_taken";
    pub const ROWS_SKIPPED: &str = "rows_skipped";
    pub const SMOOTHING: &str = "smoothing";
    pub const SMOOTHING_METHOD: &str = "smoothing_method";
    pub const SMOOTHING_DISTANCE: &str = "smoothing_distance";
    pub const CURVATURE_UNCERTAINTY: &str = "curvature_uncertainty";
    pub const LENGTH: &str = "length";
    pub const TURNING_NUMBER: &str = "turning_number";
    pub const INITIAL_AREA: &str = "initial_area";
    pub const INITIAL_K_MAX: &str = "initial_k_max";
    /// What was read and what was assumed, as lines of text.
    pub const OUTLINE_NOTES: &str = "outline_notes";
}
