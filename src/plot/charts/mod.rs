//! Kinds of chart that several kinds of study share.

pub mod cases;
pub mod curves;
pub mod fits;
pub mod sampling;
pub mod space;
pub mod swept;
