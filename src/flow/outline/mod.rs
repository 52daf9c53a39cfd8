//! A smooth closed curve from an ellipse or from a user's points.

mod fit;
mod shape;

pub use shape::Shape;
