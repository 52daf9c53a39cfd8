//! Extending a study.
