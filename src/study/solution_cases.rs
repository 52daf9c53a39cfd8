//! A `curve`, `basin` or `profile` study with a list of values, each of which is a case.
