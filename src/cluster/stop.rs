//! Requests to stop at a checkpoint.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde::{Deserialize, Serialize};
use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};

const STOP_SIGNALS: [i32; 3] = [SIGUSR1, SIGTERM, SIGINT];

/// Why a run stops early. Of two reasons, the later in this list counts.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub enum Reason {
    TimeLimit,
    /// SIGUSR1, Slurm's notice that time is nearly up.
    Notice,
    /// SIGTERM or Ctrl-C. Slurm sends SIGTERM to preempt a job too, which only it can tell.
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

/// The last stop signal that this process got, or zero.
#[derive(Clone)]
pub struct Signals(Arc<AtomicUsize>);

impl Signals {
    pub fn watch() -> Self {
        let last = Arc::new(AtomicUsize::new(0));
        for signal in STOP_SIGNALS {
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

/// Runs `start`, and then puts back the handlers that the stop signals had before it.
///
/// MPICH's ch3 device takes SIGUSR1 as it starts. To it the signal means that a rank has died, and
/// it then asks the launcher which one, and aborts if there is no answer.
#[cfg(feature = "mpi")]
pub fn keeping_handlers<T>(start: impl FnOnce() -> T) -> T {
    use std::ptr::{null, null_mut};

    let handlers = STOP_SIGNALS.map(|signal| {
        // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only reads.
        unsafe {
            let mut handler: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, null(), &mut handler);
            handler
        }
    });
    let started = start();
    for (signal, handler) in STOP_SIGNALS.into_iter().zip(handlers) {
        // SAFETY: this is the action that the same signal had a moment ago.
        unsafe { libc::sigaction(signal, &handler, null_mut()) };
    }
    started
}

#[cfg(all(test, feature = "mpi"))]
mod tests {
    use std::sync::atomic::AtomicBool;

    use super::*;

    #[test]
    fn a_library_that_takes_sigusr1_as_it_starts_does_not_keep_it() {
        let arrived = Arc::new(AtomicBool::new(false));
        signal_hook::flag::register(SIGUSR1, arrived.clone()).unwrap();
        // SAFETY: ignoring a signal runs no code.
        keeping_handlers(|| unsafe { libc::signal(SIGUSR1, libc::SIG_IGN) });
        signal_hook::low_level::raise(SIGUSR1).unwrap();
        assert!(arrived.load(Ordering::Relaxed));
    }
}
