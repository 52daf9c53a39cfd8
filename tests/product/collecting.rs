//! Looking at an unfinished run.
