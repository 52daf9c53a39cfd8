//! A self-similar solution cut to a finite support: its scales, grid, join and closing loop.

mod closing;
pub mod datum;
mod discretised;
mod scales;

pub use closing::{Loop, PaperLoop};
pub use discretised::{CBRT_3, Corner, DiscretisedCorner, GridChoice, Join};
pub use scales::CornerScales;
