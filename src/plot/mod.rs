//! Figures, from a result file alone.

mod canvas;
mod cases;
mod figure;
mod gallery;
mod render;
mod snapshots;
mod solutions;
mod thinning;
mod ticks;

use std::collections::HashSet;
use std::path::Path;

use crate::failure::{Failure, Result};
use crate::findings::CaseTable;
use crate::store::ResultFile;
use gallery::Gallery;

#[derive(Clone, Copy)]
pub enum Format {
    Png,
    Svg,
}

/// Draws every study's figures and their index into `folder`, and returns how many there are.
pub fn draw_all(file: &ResultFile, title: &str, folder: &Path, format: Format) -> Result<usize> {
    let (studies, mut names, mut gallery) = (file.studies()?, HashSet::new(), Gallery::start(folder, title)?);
    for study in &studies {
        gallery.section(&format!("{} ({})", study.name, study.kind()), &study.text("failures").unwrap_or_default());
        let figures = match study.kind().as_str() {
            "curve" => solutions::curve(study)?,
            "basin" => solutions::basin(study, &studies)?,
            "profile" => solutions::profile(study)?,
            _ => cases::figures(&CaseTable::read(study)?)?,
        };
        let stem: String = study.name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
        for figure in figures {
            let mut name = format!("{stem}-{}", figure.name);
            while !names.insert(name.to_lowercase()) {
                name.push('_');
            }
            let file = format!("{name}.{}", if let Format::Png = format { "png" } else { "svg" });
            let path = folder.join(&file);
            canvas::save(&render::marks(&figure, &study.name)?, &path, format)
                .map_err(|error| Failure::unwritable(&path, error))?;
            gallery.figure(&file, &figure.title, &figure.caption);
        }
    }
    gallery.finish().map(|()| names.len())
}
