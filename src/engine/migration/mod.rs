//! All that differs for files of an earlier format is decided here.
//!
//! Old bytes are corrected each time they are read, so that a live run of an earlier version can be
//! collected. To go on with such a run, its work is copied into a new journal, which then replaces
//! the old one by a single renaming.

mod attributes;
mod numbering;
mod outdated;
mod patch_state;
mod placement;
mod released_sweep;
mod steps_state;

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use tracing::warn;

pub use attributes::opening_attributes;
pub use numbering::numbered_as;
pub use outdated::{
    began_in_format, has_outlines_of_format_2, how_outdated, identities_today, is_current,
    lacks_a_warning, warn_of_corrections, warn_of_the_run,
};
pub use released_sweep::{finished_in, sweep_of};

use crate::schema::{Kind, run};
use crate::store::{
    Checkpoint, Credits, FORMAT_VERSION, Manifest, RUNNING, RecordKind, ResultFile, SavedRun,
};
use crate::work::Entries;
use placement::ZCorrection;

/// The only version that wrote format 1.
const VERSION_OF_FORMAT_1: &str = "0.1.0";

/// The mark on each record of a run.
pub fn tag(manifest: &Manifest) -> u32 {
    let heading = match (manifest.format_version, manifest.began_in_format) {
        (..=2, 1) => String::new(),
        (..=2, _) => "format 2\n".into(),
        (format, began) => format!("format {format} from {began}\n"),
    };
    crc32fast::hash((heading + &manifest.settings).as_bytes())
}

/// Every manifest that a run of the same sweep as `today`'s could have.
pub fn possible_manifests(today: &Manifest) -> impl Iterator<Item = Manifest> {
    let formats =
        (1..=FORMAT_VERSION).flat_map(|format| (1..=format).map(move |began| (format, began)));
    formats.map(|(format_version, began_in_format)| Manifest {
        format_version,
        began_in_format,
        ..today.clone()
    })
}

/// Whether `sweep` names the built-in sweep that this run began, and that has changed since. The run
/// then goes on with the text that it stored.
pub fn keeps_its_built_in_sweep(manifest: &Manifest, sweep: &Path) -> bool {
    const CHANGED_IN_FORMAT_3: [&str; 3] = ["quickstart", "paper", "patch-large"];
    let name = manifest.source.name.as_str();
    let is_named = Path::new(name) == sweep && !sweep.is_file();
    let keeps = manifest.began_in_format < 3 && is_named && CHANGED_IN_FORMAT_3.contains(&name);
    if keeps {
        warn!(
            "`{name}` has changed since this run began, so the run keeps its own sweep, with its \
             --set and --only; --extend takes the new one"
        );
    }
    keeps
}

/// A journal of format 1 did not list its own version, and one of format 2 no instruction set.
pub fn credits_of_run(run: &SavedRun) -> Credits {
    let mut credits = run.index().credits.clone();
    if run.manifest.began_in_format == 1 {
        credits.versions.insert(0, VERSION_OF_FORMAT_1.into());
        credits.versions.dedup();
    }
    credits
}

/// An earlier result named only the version, or the instruction set, that finished it.
pub fn credits_of_result(result: &ResultFile) -> Credits {
    let list = |all, last| {
        let names = result.root.text(all).or_else(|| result.root.text(last));
        let names = names.unwrap_or_default();
        names.split_whitespace().map(String::from).collect()
    };
    Credits {
        versions: list(run::VERSIONS, run::VERSION),
        instruction_sets: list(run::INSTRUCTION_SETS, run::INSTRUCTIONS),
    }
}

/// Up to format 2, running.json held only how far each running unit was.
pub fn running(folder: &Path) -> BTreeMap<usize, f64> {
    let json = std::fs::read(folder.join(RUNNING)).unwrap_or_default();
    serde_json::from_slice(&json).unwrap_or_default()
}

/// A unit's pieces in order, as today's version would have written them. The arrays that format 2
/// handed from unit to unit are no part of a result, and count as empty.
pub fn pieces(run: &SavedRun, unit: usize) -> impl Iterator<Item = io::Result<Entries>> {
    let mut correction = ZCorrection::default();
    run.journal.pieces(unit).map(move |piece| {
        let (kind, bytes) = piece?;
        let entries = || postcard::from_bytes(&bytes).map_err(io::Error::other);
        match kind {
            RecordKind::RetiredHandOver => Ok(Entries::default()),
            RecordKind::RetiredPiece => Ok(correction.correct(entries()?)),
            _ => entries(),
        }
    })
}

/// The usable checkpoint of a unit of this kind of study, with today's state. It comes with the
/// entries that the case's own group lacks for that state.
pub fn checkpoint(run: &SavedRun, unit: usize, kind: &str) -> Option<(Checkpoint, Entries)> {
    let mut checkpoint = run.checkpoint(unit)?;
    if run.manifest.format_version == FORMAT_VERSION {
        return Some((checkpoint, Entries::default()));
    }
    let mut lacking = Entries::default();
    let first_piece = || pieces(run, unit).next()?.ok();
    checkpoint.state = match Kind::named(kind)? {
        Kind::Patch => patch_state::upgraded(&checkpoint.state)?,
        _ => steps_state::upgraded(&checkpoint.state, first_piece, &mut lacking)?,
    };
    Some((checkpoint, lacking))
}
