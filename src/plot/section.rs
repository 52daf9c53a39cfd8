//! One study's part of the gallery: its figures, its movies, and what must be said beside them.

use super::charts::cases::{self, MOST_MOVIES, MOST_SINGLED_OUT};
use super::figure::{Figure, Movie};
use super::solutions::{self, Member, basin, curve, profile};
use super::{evolutions, patch};
use crate::command_error::Result;
use crate::findings::CaseTable;
use crate::schema::{Kind, evolution, run};
use crate::store::Group;
use crate::work::case_group;

#[derive(Default)]
pub struct Section {
    pub heading: String,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    pub figures: Vec<Figure>,
    pub movies: Vec<Movie>,
}

/// What is wanted of one study.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub study: &'a Group,
    /// The group of the one case to draw.
    pub only: Option<&'a str>,
    pub with_movies: bool,
}

impl Section {
    pub fn of(wanted: Wanted) -> Result<Self> {
        let study = wanted.study;
        let kind = study.kind()?;
        let mut section = match kind {
            Kind::Curve => Self::of_solutions(wanted, curve::overlays, curve::figures),
            Kind::Basin => Self::of_solutions(wanted, basin::overlays, basin::figures),
            Kind::Profile => Self::of_solutions(wanted, profile::overlays, profile::figures),
            Kind::Evolve => Self::of_cases(
                wanted,
                evolutions::corner_figures,
                evolutions::corner_movies,
            ),
            Kind::Shape => {
                Self::of_cases(wanted, evolutions::shape_figures, evolutions::shape_movies)
            }
            Kind::Patch => Self::of_cases(wanted, patch::figures, |_| Ok(Vec::new())),
        }?;
        section.heading = format!("{} ({})", study.name, kind.name());
        if let Some(failures) = study.text(run::FAILURES) {
            let warning = format!("Failed, and not drawn:\n{failures}");
            section.warnings.insert(0, warning);
        }
        Ok(section)
    }

    fn of_solutions(
        wanted: Wanted,
        overlay: fn(&[Member]) -> Result<Vec<Figure>>,
        draw: fn(&Group) -> Result<Vec<Figure>>,
    ) -> Result<Self> {
        let members = solutions::members(wanted.study, wanted.only)?;
        let mut section = Self {
            figures: solutions::figures(&members, overlay, draw)?,
            ..Self::default()
        };
        section.note_a_sample(wanted, MOST_SINGLED_OUT, members.len(), "figures");
        Ok(section)
    }

    fn of_cases(
        wanted: Wanted,
        draw: fn(&CaseTable) -> Result<Vec<Figure>>,
        film: fn(&CaseTable) -> Result<Vec<Movie>>,
    ) -> Result<Self> {
        let mut table = CaseTable::read(wanted.study)?;
        let mut section = Self::default();
        for index in 0..table.len {
            let name = case_group(index);
            if wanted.only.is_some_and(|only| only != name) {
                table.finished[index] = false;
            } else if wanted.study.has(&name)
                && let Some(warning) = table.case(index)?.text(evolution::attribute::WARNING)
            {
                let case = match cases::label(&table, index, &[]).as_str() {
                    "" => name,
                    label => format!("{name} ({label})"),
                };
                let warning = format!("Warning for {case}: {warning}");
                section.warnings.push(warning);
            }
        }
        if wanted.study.kind()? == Kind::Evolve {
            section.notes.extend(evolutions::corner_note(&table)?);
        }
        let finished = cases::finished(&table).len();
        section.figures = draw(&table)?;
        let singled_out = cases::singled_out(&table).len();
        section.note_a_sample(wanted, singled_out, finished, "figures");
        if wanted.with_movies {
            section.movies = film(&table)?;
            section.note_a_sample(wanted, MOST_MOVIES, finished, "movies");
        }
        Ok(section)
    }

    fn note_a_sample(&mut self, wanted: Wanted, shown: usize, all: usize, things: &str) {
        if shown < all {
            self.notes.push(format!(
                "There are {things} of single cases for {shown} of the {all}. To draw another, \
                 name it, as in --only {}/{}.",
                wanted.study.name,
                case_group(0)
            ));
        }
    }
}
