//! How every command prints its answer.

use std::fmt::Display;
use std::io::{self, Write};

use crate::command_error::{CommandError, Result};

/// Prints a result. A reader that has left, as `head` does, is no failure.
pub fn say(text: impl Display) -> Result<()> {
    unless_closed(writeln!(io::stdout(), "{text}"))
}

pub fn warn_of(doubt: Option<impl Display>) {
    if let Some(doubt) = doubt {
        tracing::warn!("{doubt}");
    }
}

pub fn unless_closed(written: io::Result<()>) -> Result<()> {
    let of_the_output = |error| CommandError::Failed(format!("cannot write the output: {error}"));
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(CommandError::of_io(error, of_the_output))
        }
        _ => Ok(()),
    }
}
