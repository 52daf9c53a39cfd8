//! What an unfinished run has done so far, as an ordinary result. The run is only read.

use std::fs;
use std::io;
use std::path::Path;
use std::time::SystemTime;

use tracing::warn;

use super::assembly::{Assembly, timestamp};
use super::destination::{ResultFacts, check_name, output_named};
use super::migration;
use super::stopping::Stopping;
use super::unfinished::{PlannedRun, Unfinished};
use crate::command_error::{CommandError, Result, system_error};
use crate::readable;
use crate::schema::run;
use crate::store::{ResultFile, Writer, folder_of, partial_folder, write_whole};
use crate::work::Entries;

fn write_so_far(
    writer: &mut Writer,
    PlannedRun { run, plan }: &PlannedRun,
    only: Option<&str>,
    stopping: &Stopping,
) -> io::Result<()> {
    let assembly = Assembly {
        run,
        plan,
        only,
        may_go_on: &|| stopping.check(),
    };
    let mut root = Entries::default();
    root.attribute(run::COLLECTED, timestamp(SystemTime::now()));
    assembly.write(writer, root)
}

/// Opens the result at `path`. If there is only an unfinished run, or if `path` names the run's
/// folder, it opens what that run has done: all of it, or `only` STUDY or STUDY/CASE.
pub fn open_result(path: &Path, only: Option<&str>) -> Result<ResultFile> {
    let output = output_named(path);
    let wants_the_run = path.is_dir() || !output.exists();
    let run = wants_the_run
        .then(|| PlannedRun::open(&output))
        .transpose()?
        .flatten();
    let result = match run {
        Some(run) => in_a_nameless_file(&run, &output, only)?,
        None if path.is_dir() => ResultFile::open(&output)?,
        None => {
            let result = ResultFile::open(path)?;
            warn_of_a_later_run(&result, &output);
            result
        }
    };
    migration::warn_of_corrections(&result, &output);
    if let Some(how) = how_unfinished(&result) {
        warn!("{} {how}", output.display());
    }
    Ok(result)
}

/// The rest of a sentence about a result whose run had not finished.
pub fn how_unfinished(result: &ResultFile) -> Option<String> {
    let units = readable::count(result.root.number(run::UNFINISHED)? as usize, "unit");
    Some(format!(
        "is unfinished, with {units} to go; this is its work so far"
    ))
}

fn warn_of_a_later_run(result: &ResultFile, output: &Path) {
    let facts = ResultFacts::of(result);
    if let Ok(Unfinished::Run(manifest, _)) = Unfinished::beside(output)
        && (manifest.settings != facts.settings || facts.is_extended_by(&manifest))
    {
        warn!(
            "an unfinished run is to replace {}; name {} to see that run instead",
            output.display(),
            partial_folder(output).display()
        );
    }
}

/// The file loses its name as soon as it is open, so that no kill leaves it behind.
fn in_a_nameless_file(run: &PlannedRun, output: &Path, only: Option<&str>) -> Result<ResultFile> {
    let folder = std::env::temp_dir();
    let write = || {
        let name = tempfile::NamedTempFile::new_in(&folder)?.into_temp_path();
        let mut writer = Writer::create(&name)?;
        name.close()?;
        write_so_far(&mut writer, run, only, &Stopping::default())?;
        writer.into_result(output)
    };
    write().map_err(|error| {
        CommandError::Failed(format!(
            "cannot collect {} in {}: {}; set TMPDIR to a folder with room, \
             or use `cornerflow collect`",
            output.display(),
            folder.display(),
            system_error(error)
        ))
    })
}

fn check_target(output: &Path, target: &Path, overwrite: bool) -> Result<()> {
    check_name(target)?;
    let refuse = |message: &str| Err(CommandError::at(target.display(), message));
    let real = |path: &Path| path.canonicalize().ok();
    if partial_folder(target).exists() || real(target).is_some_and(|it| Some(it) == real(output)) {
        refuse("this is a run's own result; use another -o")
    } else if real(folder_of(target)) == real(&partial_folder(output)) {
        refuse("this is in the run's own folder; use another -o")
    } else if target.exists() && !overwrite {
        refuse("it exists; use another -o, or --overwrite to replace it")
    } else {
        Ok(())
    }
}

/// Writes all that the run of `path` has done to `target`, and returns how many units it has yet
/// to do. A run that has finished meanwhile gives a copy of its result.
pub fn collect(path: &Path, target: &Path, overwrite: bool, stopping: &Stopping) -> Result<usize> {
    let output = output_named(path);
    let mut draft = target.as_os_str().to_owned();
    draft.push(format!(".{}.draft", std::process::id()));
    let named = output.clone();
    let run = stopping.abandonable(move || PlannedRun::open(&named))?;
    if run.is_none() {
        migration::warn_of_corrections(&ResultFile::open(&output)?, &output);
    }
    check_target(&output, target, overwrite)?;
    let written = write_whole(target, draft.as_ref(), |draft| {
        let Some(run) = &run else {
            return io::copy(&mut fs::File::open(&output)?, &mut fs::File::create(draft)?)
                .map(drop);
        };
        let mut writer = Writer::create(draft)?;
        write_so_far(&mut writer, run, None, stopping)?;
        writer.finish()
    });
    let explain = |error| CommandError::unwritable(target, system_error(error));
    written.map_err(|error| CommandError::of_io(error, explain))?;
    let unfinished = ResultFile::open(target)?.root.number(run::UNFINISHED);
    Ok(unfinished.unwrap_or(0.0) as usize)
}
