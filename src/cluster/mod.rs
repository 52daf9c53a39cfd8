//! Ranks, threads, scheduling, signals and Slurm. It knows units and their costs, and no mathematics.

mod coordinator;
mod crew;
mod launcher;
mod message;
#[cfg(feature = "mpi")]
mod mpi_link;
mod progress;
mod resources;
mod scheduler;
pub mod slurm;
mod stop;
mod world;

pub use coordinator::{Coordinator, Session};
pub use crew::serve;
pub use launcher::Launcher;
pub use progress::start_logging;
pub use resources::{Layout, Rank};
pub use stop::{Reason, Signals};
pub use world::{World, mpi_version};
