//! Reading sweep files into tables of keys, with the line that each came from.

mod axis;
mod built_in;
mod document;
mod edits;
mod inputs;
mod points;
mod source;
mod syntax;
mod table;
mod text;

pub use axis::Axis;
pub use built_in::{BUILT_IN, built_in};
pub use points::{Contour, PointFile};
pub use source::{Source, Sweep, first_difference};
pub use table::{Table, Value};
#[cfg(test)]
pub use text::decode as decode_text;
pub use text::read as read_text;

#[cfg(test)]
mod tests;
