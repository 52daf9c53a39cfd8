//! Running a sweep, from its text to its result.

pub mod destination;
pub mod publish;
