//! The attributes that the engine writes: those of the root, and those that every study has.

pub const FORMAT_VERSION: &str = "format_version";
pub const VERSION: &str = "version";
pub const SWEEP: &str = "sweep";
pub const SETTINGS: &str = "settings";
pub const FAILED: &str = "failed";
pub const KIND: &str = "kind";
pub const UNITS: &str = "units";
pub const FAILURES: &str = "failures";

// Of every dataset. Groups have `order` too.
pub const LONG_NAME: &str = "long_name";
pub const AXES: &str = "axes";
pub const ORDER: &str = "order";
