//! Requests to stop at a checkpoint.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde::{Deserialize, Serialize};
use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub enum Reason {
    TimeLimit,
    /// SIGUSR1, Slurm's notice that time is nearly up.
    Notice,
    /// SIGTERM or Ctrl-C. A cancelled job is never requeued.
    Cancelled,
}

impl Reason {
    pub fn description(self) -> &'static str {
        match self {
            Self::TimeLimit => "at the time limit",
            Self::Notice => "by SIGUSR1",
            Self::Cancelled => "by SIGTERM or Ctrl-C",
        }
    }
}

#[derive(Clone)]
pub struct Signals(Arc<AtomicUsize>);

impl Signals {
    pub fn watch() -> Self {
        let last = Arc::new(AtomicUsize::new(0));
        for signal in [SIGUSR1, SIGTERM, SIGINT] {
            signal_hook::flag::register_usize(signal, last.clone(), signal as usize)
                .expect("these can be caught");
        }
        // Past a limit on file size, a write should fail like one to a full disk, not kill.
        signal_hook::flag::register(SIGXFSZ, Arc::default()).expect("this can be caught");
        Self(last)
    }

    pub fn reason(&self) -> Option<Reason> {
        match self.0.load(Ordering::Relaxed) as i32 {
            0 => None,
            SIGUSR1 => Some(Reason::Notice),
            _ => Some(Reason::Cancelled),
        }
    }
}
