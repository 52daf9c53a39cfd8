//! What a finished table of cases shows: which cases make a convergence study, and its exponents.

mod fit;
mod table;
mod trends;

pub use fit::Trend;
pub use table::CaseTable;
