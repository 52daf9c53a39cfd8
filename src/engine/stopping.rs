//! Heeding signals outside the units: while planning, copying or writing.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use crate::cluster::Signals;
use crate::command_error::{CommandError, Result};

const LOOK_EVERY: Duration = Duration::from_millis(20);
/// What Linux gives a main thread.
const STACK_BYTES: usize = 8 << 20;

/// Without signals to watch, each has its usual effect.
#[derive(Default)]
pub struct Stopping(Option<Signals>);

impl Stopping {
    pub fn on(signals: &Signals) -> Self {
        Self(Some(signals.clone()))
    }

    /// Fails with `Stopped` once a signal has come.
    pub fn check(&self) -> Result<()> {
        match self.0.as_ref().and_then(Signals::reason) {
            Some(_) => Err(CommandError::Stopped),
            None => Ok(()),
        }
    }

    /// Runs work that never looks at signals. After one, the work is left to end with the process,
    /// so it must be of a kind that can be cut off anywhere.
    pub fn abandonable<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (sender, receiver) = mpsc::channel();
        let thread = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(move || drop(sender.send(work())))
            .map_err(|error| CommandError::Failed(format!("cannot start a thread: {error}")))?;
        loop {
            match receiver.recv_timeout(LOOK_EVERY) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Timeout) => self.check()?,
                Err(RecvTimeoutError::Disconnected) => {
                    let panic = thread.join().expect_err("only a panic sends nothing");
                    std::panic::resume_unwind(panic)
                }
            }
        }
    }
}
