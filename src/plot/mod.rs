//! Figures, from a result file alone.

mod canvas;
mod cases;
mod figure;
mod gallery;
mod patch;
mod render;
mod snapshots;
mod solutions;
mod thinning;
mod ticks;

use std::collections::HashSet;
use std::path::Path;

use crate::command_error::{CommandError, Result};
use crate::findings::CaseTable;
use crate::schema::Kind;
use crate::store::ResultFile;
use gallery::Gallery;

#[derive(Clone, Copy)]
pub enum Format {
    Png,
    Svg,
}

/// Draws every study's figures and their index into `folder`, and returns how many there are.
pub fn draw_all(file: &ResultFile, title: &str, folder: &Path, format: Format) -> Result<usize> {
    let (studies, mut names, mut gallery) = (
        file.studies()?,
        HashSet::new(),
        Gallery::start(folder, title)?,
    );
    for study in &studies {
        gallery.section(
            &format!("{} ({})", study.name, study.kind()?.name()),
            &study.text("failures").unwrap_or_default(),
        );
        let figures = match study.kind()? {
            Kind::Curve => solutions::curve(study)?,
            Kind::Basin => solutions::basin(study, &studies)?,
            Kind::Profile => solutions::profile(study)?,
            Kind::Evolve | Kind::Shape => cases::figures(&CaseTable::read(study)?)?,
            Kind::Patch => patch::figures(&CaseTable::read(study)?)?,
        };
        let stem: String = study
            .name
            .chars()
            .map(|c| if c.is_ascii_alphanumeric() { c } else { '_' })
            .collect();
        for figure in figures {
            let mut name = format!("{stem}-{}", figure.name);
            while !names.insert(name.to_lowercase()) {
                name.push('_');
            }
            let file = format!(
                "{name}.{}",
                if let Format::Png = format {
                    "png"
                } else {
                    "svg"
                }
            );
            let path = folder.join(&file);
            canvas::save(&render::marks(&figure, &study.name)?, &path, format)
                .map_err(|error| CommandError::unwritable(&path, error))?;
            gallery.figure(&file, &figure.title, &figure.caption);
        }
    }
    gallery.finish().map(|()| names.len())
}
