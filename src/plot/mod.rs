//! Figures, from a result file alone.
//!
//! Each kind of study describes its figures as a [`figure::Figure`], with the help of [`charts`].
//! [`page`] lays a figure out as marks, and [`formats`] writes those as a file.

mod charts;
mod choice;
mod evolutions;
mod exact;
mod figure;
mod folder;
mod formats;
mod gallery;
mod open;
mod page;
mod paper;
mod patch;
mod section;
mod solutions;
mod wording;

use std::collections::BTreeSet;
use std::path::Path;

use crate::command_error::{CommandError, Result, suggestion};
use crate::store::{Group, ResultFile};
use crate::summary;
pub use choice::Condition;
pub use folder::Drawn;
use folder::{FigureFolder, full_name};
pub use formats::Format;
pub use page::{LEAST_RANGE, LEAST_RELATIVE_RANGE, View};
use section::Section;

/// What to draw, and how.
#[derive(Default)]
pub struct PlotRequest {
    pub format: Format,
    pub view: View,
    pub with_movies: bool,
    /// The studies and cases to draw, as `STUDY` or `STUDY/CASE`. None means all.
    pub groups: Vec<String>,
    /// What those cases must also meet.
    pub conditions: Vec<Condition>,
    /// The names of the figures to draw. None means all.
    pub names: Vec<String>,
    /// Sentences about the whole result, for the top of the gallery.
    pub warnings: Vec<String>,
}

/// A section, and the name of the study that its files are named after.
type NamedSection<'a> = (Option<&'a str>, Section);

/// Draws the figures and their index into `folder`.
pub fn draw(file: &ResultFile, title: &str, folder: &Path, request: &PlotRequest) -> Result<Drawn> {
    let studies = file.studies()?;
    let mut sections = sections(&studies, request)?;
    keep_named(&mut sections, &request.names)?;
    let mut folder = FigureFolder::start(folder, title, request.format, request.view)?;
    for warning in &request.warnings {
        folder.gallery.warning(warning);
    }
    let mut findings = Vec::from_iter(summary::beside_the_paper(&studies));
    for (_, section) in &sections {
        if !section.findings.is_empty() {
            let lines = section.findings.join("\n  ");
            findings.push(format!("{}\n  {lines}", section.heading));
        }
    }
    folder.gallery.findings(&findings);
    for (study, section) in sections {
        folder.gallery.heading(&section.heading);
        for warning in &section.warnings {
            folder.gallery.warning(warning);
        }
        for note in &section.notes {
            folder.gallery.note(note);
        }
        let (checks, findings): (Vec<_>, Vec<_>) =
            section.figures.iter().partition(|it| it.is_a_check);
        for figure in findings {
            folder.add_figure(study, figure)?;
        }
        for movie in &section.movies {
            folder.add_movie(study, movie)?;
        }
        if !checks.is_empty() {
            folder.gallery.begin_checks();
            checks
                .into_iter()
                .try_for_each(|figure| folder.add_figure(study, figure))?;
            folder.gallery.end_checks();
        }
    }
    folder.finish()
}

fn sections<'a>(studies: &'a [Group], request: &PlotRequest) -> Result<Vec<NamedSection<'a>>> {
    let mut sections = Vec::new();
    for chosen in choice::choose(studies, &request.groups, &request.conditions)? {
        let section = Section::of(&chosen, request.with_movies)?;
        sections.push((Some(chosen.study.name.as_str()), section));
    }
    if request.groups.is_empty() && request.conditions.is_empty() {
        let figures = sections.iter().map(|(_, it)| it.figures.as_slice());
        let paper = paper::section(&studies.iter().zip(figures).collect::<Vec<_>>());
        sections.splice(..0, paper.map(|section| (None, section)));
    }
    Ok(sections)
}

/// Keeps the figures that have one of these names, alone or with their study's before it.
fn keep_named(sections: &mut Vec<NamedSection>, names: &[String]) -> Result<()> {
    if names.is_empty() {
        return Ok(());
    }
    let mut short_names = BTreeSet::new();
    let mut found = BTreeSet::new();
    for (study, section) in sections.iter_mut() {
        section.figures.retain(|figure| {
            short_names.insert(figure.name.clone());
            let own_names = [figure.name.clone(), full_name(*study, figure)];
            let matches = Vec::from_iter(names.iter().filter(|name| own_names.contains(name)));
            found.extend(matches.iter().copied());
            !matches.is_empty()
        });
    }
    sections.retain(|(_, section)| section.figures.len() + section.movies.len() > 0);
    let Some(unknown) = names.iter().find(|name| !found.contains(name)) else {
        return Ok(());
    };
    let advice = suggestion(unknown, short_names.iter().map(String::as_str));
    let message = format!("there is no such figure here; {advice}");
    Err(CommandError::at(format!("--figure {unknown}"), message))
}
