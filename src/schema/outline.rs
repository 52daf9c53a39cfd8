//! The names that describe the outline that a case starts from.

use super::Dataset;

pub const POINT: Dataset = Dataset::integers("point", "the point's number in the file");
pub const POINTS_X: Dataset = Dataset::floats("points_x", "x of the points, as read");
pub const POINTS_Y: Dataset = Dataset::floats("points_y", "y of the points, as read");

pub mod attribute {
    pub const ELLIPSE: &str = "ellipse";
    pub const FILE: &str = "file";
    pub const SMOOTHING: &str = "smoothing";
    pub const CURVATURE_UNCERTAINTY: &str = "curvature_uncertainty";
    pub const LENGTH: &str = "length";
    pub const TURNING_NUMBER: &str = "turning_number";
}
