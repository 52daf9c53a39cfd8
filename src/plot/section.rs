//! One study's part of the gallery: its figures, its movies, and what must be said beside them.

use super::charts::cases::{self, MOST_MOVIES, MOST_SINGLED_OUT};
use super::charts::sampling::spread;
use super::choice::Chosen;
use super::figure::{Figure, Movie};
use super::solutions::{self, Member, basin, curve, profile};
use super::{evolutions, open, patch};
use crate::command_error::Result;
use crate::findings::CaseTable;
use crate::findings::paper::has_the_papers_settings;
use crate::schema::evolution::{attribute, status};
use crate::schema::{Kind, run};
use crate::store::Group;
use crate::work::case_group;
use crate::{readable, summary};

/// The warnings of so many of a study's cases are given.
const MOST_WARNED: usize = 100;

#[derive(Default)]
pub struct Section {
    pub heading: String,
    pub findings: Vec<String>,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    pub figures: Vec<Figure>,
    pub movies: Vec<Movie>,
}

/// How a kind of study with a table of cases is drawn.
struct Drawing {
    /// The figures that compare the cases.
    together: fn(&CaseTable) -> Result<Vec<Figure>>,
    /// Those of one case, which may have only some of its snapshots.
    alone: fn(&Group) -> Result<Vec<Figure>>,
    movie: fn(&Group) -> Result<Option<Movie>>,
}

const CORNERS: Drawing = Drawing {
    together: evolutions::corner_figures,
    alone: evolutions::one_corner,
    movie: evolutions::corner_movie,
};

const SHAPES: Drawing = Drawing {
    together: evolutions::shape_figures,
    alone: evolutions::one_shape,
    movie: evolutions::shape_movie,
};

const PATCHES: Drawing = Drawing {
    together: patch::figures,
    alone: patch::one_patch,
    movie: patch::movie,
};

const OPEN_CURVES: Drawing = Drawing {
    together: open::figures,
    alone: open::one_case,
    movie: open::movie,
};

impl Section {
    pub fn of(chosen: &Chosen, with_movies: bool) -> Result<Self> {
        let study = chosen.study;
        let kind = study.kind()?;
        let of_cases = |drawing| match &chosen.table {
            Some(table) => Self::of_cases(table, drawing, with_movies),
            None => Ok(Self::default()),
        };
        let mut section = match kind {
            Kind::Curve => Self::of_solutions(chosen, curve::overlays, curve::figures),
            Kind::Basin => Self::of_solutions(chosen, basin::overlays, basin::figures),
            Kind::Profile => Self::of_solutions(chosen, profile::overlays, profile::figures),
            Kind::Evolve => of_cases(&CORNERS),
            Kind::Shape => of_cases(&SHAPES),
            Kind::Patch => of_cases(&PATCHES),
            Kind::Open => of_cases(&OPEN_CURVES),
        }?;
        section.heading = format!("{} ({})", study.name, kind.name());
        if let Some(failures) = study.text(run::FAILURES) {
            section.warnings.insert(0, format!("Failed:\n{failures}"));
        }
        section.warnings.extend(study.text(attribute::WARNING));
        if study.number(run::UNFINISHED).is_some() {
            section.mark_unfinished();
        }
        Ok(section)
    }

    fn mark_unfinished(&mut self) {
        let warning = "This study is unfinished, so its figures lack what is not yet computed.";
        self.warnings.insert(0, warning.into());
        let backdrops = self.movies.iter_mut().map(|movie| &mut movie.backdrop);
        for figure in self.figures.iter_mut().chain(backdrops) {
            figure.title += " (unfinished study)";
        }
    }

    fn of_solutions(
        chosen: &Chosen,
        overlay: fn(&[Member]) -> Result<Vec<Figure>>,
        draw: fn(&Group) -> Result<Vec<Figure>>,
    ) -> Result<Self> {
        let members = solutions::members(chosen.study, chosen.table.as_ref())?;
        let mut section = Self {
            findings: Vec::from_iter(summary::first_self_intersection(chosen.study)),
            figures: solutions::figures(&members, overlay, draw)?,
            ..Self::default()
        };
        section.note_a_sample(chosen.study, MOST_SINGLED_OUT, members.len(), "figures");
        Ok(section)
    }

    fn of_cases(table: &CaseTable, drawing: &Drawing, with_movies: bool) -> Result<Self> {
        let study = &table.study;
        let mut section = Self {
            figures: (drawing.together)(table)?,
            ..Self::default()
        };
        let singled_out = cases::singled_out(table);
        let alone = cases::figures_of(table, &singled_out, drawing.alone)?;
        section.figures.extend(alone);
        for (warning, cases) in table.warnings(MOST_WARNED)? {
            let cases = readable::cases(&cases);
            match has_the_papers_settings(study) {
                Some(true) => section.notes.push(format!(
                    "As expected of the paper's method, in {cases}: {warning}"
                )),
                _ => section
                    .warnings
                    .push(format!("Warning for {cases}: {warning}")),
            }
        }
        if study.kind()? == Kind::Evolve {
            section.findings = summary::exponents(table, false)?;
            section.notes.extend(evolutions::corner_note(table)?);
        }
        let finished = table.finished_cases().len();
        section.note_a_sample(study, singled_out.len(), finished, "figures");
        let mut begun = Vec::new();
        for &index in table.chosen.iter().filter(|&&index| !table.finished[index]) {
            if study.has(&case_group(index)) && has_its_start(&table.case(index)?)? {
                begun.push(index);
            }
        }
        for index in spread(&begun, MOST_SINGLED_OUT) {
            let (remark, words) = match table.status[index] {
                status::FAILED => ("The case failed after these snapshots.", "before it failed"),
                _ => (
                    "The case is unfinished, and these are its snapshots so far.",
                    "so far",
                ),
            };
            let figures = cases::figures_of(table, &[index], drawing.alone)?;
            let marked = |figure: Figure| figure.remark(remark).about(words);
            section.figures.extend(figures.into_iter().map(marked));
        }
        if with_movies {
            section.movies = cases::movies_of_each(table, drawing.movie)?;
            section.note_a_sample(study, MOST_MOVIES, finished, "movies");
        }
        Ok(section)
    }

    fn note_a_sample(&mut self, study: &Group, shown: usize, all: usize, things: &str) {
        if shown < all {
            self.notes.push(format!(
                "There are {things} of single cases for {shown} of the {all}. To draw another, \
                 name it, as in --only {}/{}.",
                study.name,
                case_group(0)
            ));
        }
    }
}

/// The figures need the first snapshot.
fn has_its_start(case: &Group) -> Result<bool> {
    let snapshots = cases::stored_snapshots(case)?;
    Ok(matches!(snapshots.first(), Some((0, _))))
}
