//! A smooth closed curve from an ellipse or from a user's points.
//!
//! Points on a smooth curve are interpolated (`fit`). With a smoothing length they are a polygon,
//! which is filtered (`low_pass`) or, where that leaves it too sharp, rounded (`rounding`).
//! `faults` names what is wrong with points that give no curve, and `overshoot` finds where a
//! trace has gone once round.

mod faults;
mod fit;
mod from_points;
mod low_pass;
mod overshoot;
mod polygon;
mod proximity;
mod rounding;
mod series;
mod shape;

pub use faults::{Fault, Refusal};
pub use fit::FEWEST_POINTS;
pub use from_points::{
    Construction, FittedOutline, SmoothingMethod, WAVELENGTHS_A_TURN, advised_smoothing,
    needs_rounding, untangling_smoothing,
};
pub use overshoot::end_of_one_turn;
pub use polygon::{JUMP, NEGLIGIBLE, Polygon};
pub use proximity::SideTree;
pub use shape::Shape;

#[cfg(test)]
mod tests;
