//! The names in a `patch` study.
