//! `cornerflow sweeps`

use super::say;
use crate::command_error::{CommandError, Result, suggestion};
use crate::readable::table;
use crate::sweep::{BUILT_IN, built_in};

pub fn sweeps(name: Option<&str>) -> Result<()> {
    let Some(name) = name else {
        // A sweep's first line says what it is.
        let row = |&(name, text): &(&str, &str)| {
            vec![
                name.into(),
                text.lines()
                    .next()
                    .unwrap_or_default()
                    .replacen("# ", "", 1),
            ]
        };
        return say(table(&BUILT_IN.iter().map(row).collect::<Vec<_>>(), ""));
    };
    let hint = || suggestion(name, BUILT_IN.iter().map(|sweep| sweep.0));
    say(built_in(name)
        .ok_or_else(|| {
            CommandError::at(name, format!("there is no such built-in sweep; {}", hint()))
        })?
        .trim_end())
}
