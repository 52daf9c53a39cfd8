//! Figures of a `patch` study: first those that compare the cases, then each case's.

mod edge;
mod series;
mod stored;

pub use edge::{figures as one_patch, movie};
pub use series::figures;
