//! What is already at a run's output, and whether the run may go there.

use std::path::Path;

use crate::command_error::{CommandError, Result};
use crate::store::{Partial, ResultFile};
use crate::sweep::{Source, Sweep, first_difference};

/// Refuses an output that belongs to something else. True if it is this sweep's finished result.
pub fn is_finished(output: &Path, sweep: &Sweep, overwrite: bool) -> Result<bool> {
    let refuse = |message: &str| Err(CommandError::at(output.display(), message));
    let folder = output
        .parent()
        .filter(|folder| *folder != Path::new(""))
        .unwrap_or(Path::new("."));
    let real = output.canonicalize().ok();
    if output.file_name().is_none()
        || output.to_string_lossy().ends_with('/')
        || (output.exists() && !output.is_file())
    {
        return refuse("this is not a file's name; give one such as -o result.h5");
    } else if output.to_str().is_none() {
        return refuse("HDF5 needs a path in UTF-8; use another -o");
    } else if !folder.is_dir() {
        return refuse(&format!(
            "there is no folder {}; make it, or use another -o",
            folder.display()
        ));
    } else if real.is_some()
        && sweep
            .paths
            .iter()
            .any(|input| input.canonicalize().ok() == real)
    {
        return refuse("the sweep reads this file; use another -o");
    }
    if real.is_some() && !overwrite {
        let Ok(file) = ResultFile::open(output) else {
            return refuse(
                "it exists, and is not a result that this cornerflow reads; use another -o, or --overwrite to replace it",
            );
        };
        check_same(
            output,
            "result",
            &file.root.text("settings").unwrap_or_default(),
            sweep,
        )?;
        if file.root.number("failed") == Some(0.0) {
            return Ok(true);
        }
    }
    if !overwrite && let Some(manifest) = Partial::manifest::<Source>(output)? {
        check_same(output, "unfinished run", &manifest.settings, sweep)?;
    }
    rustix::fs::access(folder, rustix::fs::Access::WRITE_OK)
        .map_err(|error| CommandError::unwritable(output, error))?;
    Ok(false)
}

fn check_same(output: &Path, what: &str, settings: &str, sweep: &Sweep) -> Result<()> {
    first_difference(settings, &sweep.settings()).map_or(Ok(()), |difference| {
        let message = format!(
            "it holds the {what} of a different sweep: {difference}; undo that, use another -o, or add --overwrite"
        );
        Err(CommandError::at(output.display(), message))
    })
}

/// Locks the output and opens its journal. None if the result is finished already.
pub fn open(output: &Path, sweep: &Sweep, overwrite: bool) -> Result<Option<Partial>> {
    if is_finished(output, sweep, overwrite)? && !Partial::folder_of(output).exists() {
        return Ok(None);
    }
    let (claim, settings) = (Partial::claim(output)?, sweep.settings());
    let is_another = match Partial::manifest::<Source>(output) {
        Ok(manifest) => manifest.is_some_and(|manifest| manifest.settings != settings),
        Err(_) => true,
    };
    // Another run may have come or gone while this one waited for the lock.
    match is_finished(output, sweep, overwrite) {
        Ok(false) => {}
        // A run was killed between naming its result and tidying up.
        Ok(true) if !is_another => {
            return claim
                .remove()
                .map(|()| None)
                .map_err(|error| CommandError::unwritable(output, error));
        }
        refused_or_finished => {
            claim.release();
            return refused_or_finished.map(|_| None);
        }
    }
    let partial = claim.open(&settings, &sweep.source, is_another, overwrite);
    partial.map_err(|error| CommandError::unwritable(output, error))?.map(Some).ok_or_else(|| {
        CommandError::at(
            output.display(),
            "it holds the unfinished run of a different sweep; use another -o, or add --overwrite",
        )
    })
}
