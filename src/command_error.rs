//! Why a command ends badly, and with which exit status.

use std::fmt::Display;
use std::path::Path;

#[derive(Debug, thiserror::Error)]
pub enum CommandError {
    /// The user can mend it, and no work was started.
    #[error("{0}")]
    BadInput(String),
    #[error("{0}")]
    Failed(String),
}

pub type Result<T, E = CommandError> = std::result::Result<T, E>;

impl CommandError {
    pub fn status(&self) -> u8 {
        match self {
            Self::BadInput(_) => 2,
            Self::Failed(_) => 1,
        }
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

/// "did you mean …?" for a near miss, and otherwise all the valid names.
pub fn suggestion<'a>(given: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    let (valid, given): (Vec<&str>, String) = (
        valid.into_iter().collect(),
        given.chars().take(100).collect(),
    );
    let likeness = |name: &&str| strsim::jaro_winkler(&given.to_lowercase(), &name.to_lowercase());
    match valid
        .iter()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
        .filter(|name| likeness(name) > 0.75)
    {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None if valid.len() > 30 => format!("use one of {}, …", valid[..30].join(", ")),
        None => format!("use one of {}", valid.join(", ")),
    }
}
