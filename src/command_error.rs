//! Why a command ends badly, and with which exit status.

use std::fmt::Display;
use std::io;
use std::path::Path;

use crate::numeric::Ranked;
use crate::text::is_full_width;

#[derive(Clone, Debug, thiserror::Error)]
pub enum CommandError {
    /// The user can mend it, and no work was started.
    #[error("{0}")]
    BadInput(String),
    #[error("{0}")]
    Failed(String),
    /// A signal or a deadline came first, and nothing is lost.
    #[error("stopped early; the same command continues")]
    Stopped,
}

/// The exit status of a run that stopped early and can be resumed: EX_TEMPFAIL of sysexits.h.
pub const STOPPED: u8 = 75;

/// So that it can pass through code that reads and writes. `CommandError::of_io` gets it back.
impl From<CommandError> for io::Error {
    fn from(error: CommandError) -> Self {
        Self::other(error)
    }
}

pub type Result<T, E = CommandError> = std::result::Result<T, E>;

impl CommandError {
    pub fn status(&self) -> u8 {
        match self {
            Self::BadInput(_) => 2,
            Self::Failed(_) => 1,
            Self::Stopped => STOPPED,
        }
    }

    /// The error that `error` wraps, or else what `explain` makes of it.
    pub fn of_io(error: io::Error, explain: impl FnOnce(io::Error) -> Self) -> Self {
        error.downcast().unwrap_or_else(explain)
    }

    /// Bad input at `place`: a file, a line of it, or a flag.
    pub fn at(place: impl Display, message: impl Display) -> Self {
        Self::BadInput(format!("{place}: {message}"))
    }

    pub fn unwritable(path: &Path, error: impl Display) -> Self {
        Self::at(
            path.display(),
            format!("cannot write here: {error}; name a writable place with -o"),
        )
    }
}

/// HDF5 gives the system's own error at the end of a long report.
pub fn system_error(error: io::Error) -> io::Error {
    let said = error.to_string();
    let quoted = said.split_once("errno = ");
    let number = quoted.and_then(|(_, rest)| rest.split(',').next()?.parse().ok());
    number.map_or(error, io::Error::from_raw_os_error)
}

/// "did you mean …?" for a near miss, and otherwise all the valid names.
pub fn suggestion<'a>(given: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    /// A name is a near miss above this Jaro–Winkler similarity.
    const LIKE_ENOUGH: f64 = 0.75;
    const MOST_NAMES: usize = 30;
    /// Only this many characters are compared, since the time grows as their square.
    const LONGEST_NAME: usize = 100;
    if given.contains(is_full_width) {
        return "it has full-width characters; type them in ASCII".into();
    }
    let valid: Vec<&str> = valid.into_iter().collect();
    let given: String = given.chars().take(LONGEST_NAME).collect();
    let likeness = |name: &&str| strsim::jaro_winkler(&given.to_lowercase(), &name.to_lowercase());
    let nearest = valid.iter().copied().greatest_by(likeness);
    match nearest.filter(|name| likeness(name) > LIKE_ENOUGH) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None if valid.len() > MOST_NAMES => {
            format!("use one of {}, …", valid[..MOST_NAMES].join(", "))
        }
        None => format!("use one of {}", valid.join(", ")),
    }
}
