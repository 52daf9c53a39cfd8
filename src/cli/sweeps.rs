//! `cornerflow sweeps`

use super::say;
use crate::command_error::{CommandError, Result, suggestion};
use crate::readable::table;
use crate::sweep::{BUILT_IN, built_in};

pub fn sweeps(name: Option<&str>) -> Result<()> {
    match name {
        Some(name) => print(name),
        None => list(),
    }
}

fn list() -> Result<()> {
    let mut rows = Vec::new();
    for &(name, text) in BUILT_IN {
        // A sweep's first line is a comment that says what it is.
        let comment = text.lines().next().unwrap_or_default();
        rows.push(vec![name.into(), comment.replacen("# ", "", 1)]);
    }
    say(table(&rows, ""))
}

fn print(name: &str) -> Result<()> {
    let Some(text) = built_in(name) else {
        let hint = suggestion(name, BUILT_IN.iter().map(|&(name, _)| name));
        let message = format!("there is no such built-in sweep; {hint}");
        return Err(CommandError::at(name, message));
    };
    say(text.trim_end())
}
