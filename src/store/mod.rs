//! Results on disk: the journal and checkpoints of a run, and the HDF5 file that they become.

mod copying;
mod durable;
mod folder;
mod journal;
mod ledger;
mod lock;
mod manifest;
mod partial;
mod reader;
mod record;
mod running;
mod saved_run;
mod stored;
mod version;
mod writer;

pub use durable::write_whole;
pub use folder::partial_folder;
pub use journal::{Journal, Piece};
pub use manifest::{Manifest, StoredSource, Unfinished};
pub use partial::{Claim, Partial};
pub use reader::{Column, Group, ResultFile};
pub use saved_run::SavedRun;
pub use stored::{Checkpoint, encode_piece};
pub use version::{FORMAT_VERSION, VERSION, hdf5_version};
pub use writer::Writer;
