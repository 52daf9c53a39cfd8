//! How a figure becomes marks on a page.

mod colour_map;
pub mod font;
mod frame;
mod layout;
pub mod marks;
mod series;
mod thinning;
pub mod ticks;
mod view;

pub use layout::lay_out;
pub use view::{LEAST_RANGE, LEAST_RELATIVE_RANGE, View};
