//! The folder of figures: it names each file, draws it, and lists it in the gallery.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use super::figure::{Figure, Movie};
use super::formats::Format;
use super::formats::gif::Animation;
use super::gallery::Gallery;
use super::page::{View, lay_out};
use crate::command_error::{CommandError, Result};

/// Unless a size is asked for, a movie is this much smaller than a still figure.
const MOVIE_SCALE: f64 = 0.6;
/// A file's name holds at most this many letters of its study's.
const LONGEST_STEM: usize = 100;

/// What was written.
#[derive(Default)]
pub struct Drawn {
    pub figures: usize,
    pub movies: usize,
    /// How many figures could not take the limits of x, and of y.
    pub limits_ignored: [usize; 2],
}

pub struct FigureFolder {
    pub gallery: Gallery,
    path: PathBuf,
    format: Format,
    view: View,
    /// In lower case, since some file systems ignore case.
    names_taken: HashSet<String>,
    drawn: Drawn,
}

/// A figure's file name without its extension, such as `corner-case_0001-k`.
pub fn full_name(study: Option<&str>, figure: &Figure) -> String {
    let safe = |c: char| if c.is_ascii_alphanumeric() { c } else { '_' };
    let stem = study.map(|name| name.chars().take(LONGEST_STEM).map(safe).collect());
    let parts = [stem, figure.case.clone(), Some(figure.name.clone())];
    parts.into_iter().flatten().collect::<Vec<_>>().join("-")
}

impl FigureFolder {
    pub fn start(path: &Path, title: &str, format: Format, view: View) -> Result<Self> {
        Ok(Self {
            gallery: Gallery::start(path, title)?,
            path: path.into(),
            format,
            view,
            names_taken: HashSet::new(),
            drawn: Drawn::default(),
        })
    }

    pub fn add_figure(&mut self, study: Option<&str>, figure: &Figure) -> Result<()> {
        let page = lay_out(figure, self.view.ranges(figure)?, &self.view)?;
        self.drawn.figures += 1;
        let bytes = self.format.encode(&page);
        self.write(study, figure, self.format.extension(), bytes)
    }

    pub fn add_movie(&mut self, study: Option<&str>, movie: &Movie) -> Result<()> {
        let mut every_frame = movie.backdrop.clone();
        for frame in &movie.frames {
            every_frame.series.extend(frame.series.iter().cloned());
        }
        let ranges = self.view.ranges(&every_frame)?;
        let unwritable = |error| CommandError::unwritable(&self.path, error);
        let mut animation = None;
        for frame in &movie.frames {
            let mut page = lay_out(&movie.figure(frame), ranges, &self.view)?;
            if self.view.size.is_none() {
                page.scale *= MOVIE_SCALE;
            }
            let animation = match &mut animation {
                Some(animation) => animation,
                None => {
                    let started = Animation::new(page.pixels(), movie.frames.len());
                    animation.insert(started.map_err(unwritable)?)
                }
            };
            animation.add(&page).map_err(unwritable)?;
        }
        let Some(animation) = animation else {
            return Ok(());
        };
        self.drawn.movies += 1;
        self.write(study, &movie.backdrop, "gif", animation.finish())
    }

    fn write(
        &mut self,
        study: Option<&str>,
        figure: &Figure,
        extension: &str,
        bytes: io::Result<Vec<u8>>,
    ) -> Result<()> {
        let mut name = full_name(study, figure);
        while !self.names_taken.insert(name.to_lowercase()) {
            name.push('_');
        }
        let file = format!("{name}.{extension}");
        let path = self.path.join(&file);
        let written = bytes.and_then(|bytes| std::fs::write(&path, bytes));
        written.map_err(|error| CommandError::unwritable(&path, error))?;
        self.gallery.figure(&file, figure);
        for axis in [0, 1] {
            let is_ignored = self.view.limit(figure, axis) != self.view.limits[axis];
            self.drawn.limits_ignored[axis] += usize::from(is_ignored);
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Drawn> {
        self.gallery.finish()?;
        Ok(self.drawn)
    }
}
