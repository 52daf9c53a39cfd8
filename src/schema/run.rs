//! The attributes that the engine writes: those of the root, and those that every study has.

pub const FORMAT_VERSION: &str = "format_version";
pub const VERSION: &str = "version";
pub const SWEEP: &str = "sweep";
pub const SETTINGS: &str = "settings";
pub const FAILED: &str = "failed";
pub const KIND: &str = "kind";
pub const UNITS: &str = "units";
pub const FAILURES: &str = "failures";
