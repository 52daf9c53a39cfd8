//! `kind = "basin"`: the sign that u settles on, over a grid of pairs (u(0), u′(0)).

use std::sync::Arc;

use rayon::prelude::*;

use super::solution_key::{self, Families, METHOD_KEYS};
use super::{Chunks, Study};
use crate::command_error::Result;
use crate::numeric::Error;
use crate::painleve::{Family, Method};
use crate::sweep::{Axis, Sweep, Table};
use crate::work::{Data, Entries, Host, Outcome, Type, Unit};

struct Basin {
    family: Arc<Family>,
    method: Method,
    u0: Axis,
    du0: Axis,
    chunks: Chunks,
}

pub fn read(table: &Table, _: &Sweep, families: &mut Families) -> Result<Box<dyn Study>> {
    table.allow(&[&["u0", "du0"], METHOD_KEYS])?;
    let (u0, du0) = (
        table.axis_within("u0", Family::LARGEST_PAIR[0])?,
        table.axis_within("du0", Family::LARGEST_PAIR[1])?,
    );
    let (points, method) = (u0.len() * du0.len(), solution_key::method(table)?);
    if points > Axis::MOST_POINTS {
        let message = format!(
            "with `u0` it makes {points} points, past the limit of {}; lower a `count`",
            Axis::MOST_POINTS
        );
        return Err(table.error("du0", message));
    }
    let chunks = Chunks {
        points,
        each: if method == Method::Taylor { 32768 } else { 512 },
    };
    Ok(Box::new(Basin {
        family: families.of(table)?,
        method,
        u0,
        du0,
        chunks,
    }))
}

impl Study for Basin {
    fn units(&self) -> Vec<Unit> {
        let seconds = if let Method::Paper { dx } = self.method {
            1e-8 / dx
        } else {
            1.5e-6
        };
        self.chunks.units(|_| seconds, 1.0)
    }

    fn label(&self, unit: usize) -> String {
        self.chunks.label(unit)
    }

    fn preview(&self) -> String {
        format!("{} × {} pairs", self.u0.len(), self.du0.len())
    }

    fn layout(&self) -> Entries {
        let mut entries = solution_key::method_attributes(&self.family, self.method);
        entries.scale("u0", "u(0)", Type::Float, self.u0.len());
        entries.scale("du0", "u′(0)", Type::Float, self.du0.len());
        entries.dataset(
            "sign",
            "the sign of u as x → +∞, or 0 where it cannot be decided",
            Type::Flag,
            &["u0", "du0"],
        );
        entries
    }

    fn run(&self, unit: usize, host: &mut dyn Host) -> Result<Outcome, Error> {
        let (points, width) = (self.chunks.of(unit), self.du0.len());
        let pairs: Vec<[f64; 2]> = points
            .clone()
            .map(|at| [self.u0.at(at / width), self.du0.at(at % width)])
            .collect();
        let batches = pairs
            .par_chunks(self.chunks.each / 16)
            .map(|batch| self.family.signs(batch, self.method));
        let mut entries = Entries::default();
        entries.values(
            "sign",
            points.start,
            Data::Flags(batches.collect::<Result<Vec<_>, _>>()?.concat()),
        );
        // Each value of an axis is written by the unit that meets it first.
        let (rows, columns) = (
            points.start.div_ceil(width)..points.end.div_ceil(width),
            points.start..points.end.min(width),
        );
        for (name, axis, part) in [("u0", &self.u0, rows), ("du0", &self.du0, columns)] {
            if !part.is_empty() {
                entries.values(name, part.start, axis.values(part));
            }
        }
        host.emit(entries);
        Ok(Outcome::Done)
    }
}
