//! What ranks say to each other.

use serde::{Deserialize, Serialize};

use super::stop::Reason;
use crate::store::Checkpoint;
use crate::work::Outcome;

/// From rank 0.
#[derive(Serialize, Deserialize)]
pub enum Order {
    /// One hand-over for the next unit to run. Each travels alone, as MPI counts bytes in 31 bits.
    HandOver(#[serde(with = "serde_bytes")] Vec<u8>),
    Run {
        unit: usize,
        checkpoint: Option<Checkpoint>,
    },
    Stop,
    Finish,
}

/// To rank 0.
#[derive(Serialize, Deserialize)]
pub enum Report {
    Piece {
        unit: usize,
        index: u32,
        #[serde(with = "serde_bytes")]
        entries: Vec<u8>,
    },
    /// It is numbered among the unit's pieces.
    HandOver {
        unit: usize,
        index: u32,
        #[serde(with = "serde_bytes")]
        bytes: Vec<u8>,
    },
    Progress {
        unit: usize,
        fraction: f64,
    },
    Saved {
        unit: usize,
        checkpoint: Checkpoint,
    },
    Ended {
        unit: usize,
        pieces: u32,
        outcome: Outcome,
    },
    Signalled(Reason),
}
