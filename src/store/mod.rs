//! Results on disk: the journal and checkpoints of a run, and the HDF5 file that they become.

mod journal;
mod lock;
mod partial;
mod reader;
mod record;
mod writer;

pub use partial::{Checkpoint, Partial};
pub use reader::{Column, Group, ResultFile};
pub use writer::Writer;

/// The layout of result files and of unfinished runs.
pub const FORMAT_VERSION: i64 = 1;

/// A piece as the journal holds it.
pub fn encode_piece(entries: crate::work::Entries) -> Vec<u8> {
    postcard::to_stdvec(&entries).expect("a vector has room")
}

pub fn hdf5_version() -> String {
    let (major, minor, patch) = hdf5::library_version();
    format!("{major}.{minor}.{patch}")
}

fn newer_format(path: &std::path::Path, version: i64) -> crate::command_error::CommandError {
    let message = format!(
        "it has format {version}, newer than this cornerflow's {FORMAT_VERSION}; upgrade cornerflow"
    );
    crate::command_error::CommandError::at(path.display(), message)
}
