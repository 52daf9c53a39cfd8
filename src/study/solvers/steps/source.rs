//! The curve that steps start from.

use std::sync::Arc;

use crate::flow::fourier::Grid;
use crate::flow::steps::{CornerSteps, InitialState, Stepping};
use crate::numeric::Error;
use crate::schema::evolution::attribute;
use crate::study::corner::optional;
use crate::study::outline::OutlineCurve;
use crate::study::solvers::corner_case::CornerCase;
use crate::study::solvers::open::{OpenCase, Subject};
use crate::study::solvers::output;
use crate::work::Entries;

pub enum StepsFrom {
    Corner(Box<(CornerCase, CornerSteps)>),
    /// With the `n` that was given, and the grid of the fields.
    Outline(Arc<OutlineCurve>, Option<usize>, Grid),
    Open(OpenCase),
}

impl StepsFrom {
    pub fn corner(&self) -> Option<&(CornerCase, CornerSteps)> {
        match self {
            Self::Corner(corner) => Some(corner),
            _ => None,
        }
    }

    /// The grid of the fields, before any closing loop.
    pub fn grid(&self) -> Grid {
        match self {
            Self::Corner(corner) => corner.0.discretised.grid,
            Self::Outline(_, _, grid) => *grid,
            Self::Open(open) => open.grid,
        }
    }

    pub fn window(&self) -> Option<f64> {
        match self {
            Self::Open(open) => open.window,
            _ => self.corner()?.0.window,
        }
    }

    /// The key that most decides the grid's size.
    pub fn size_key(&self) -> &'static str {
        match self {
            Self::Corner(corner) => corner.0.curve.corner.choice.size_key(),
            Self::Outline(_, Some(_), _) => "n",
            Self::Outline(curve, None, _) => curve.key,
            Self::Open(_) => "t_end",
        }
    }

    pub fn identity(&self) -> String {
        match self {
            Self::Corner(corner) => {
                format!("pin {}, {}", corner.1.is_pinned(), corner.0.identity())
            }
            Self::Outline(_, n, _) => format!("n {}", optional(n.map(|n| n as f64))),
            Self::Open(open) => open.identity(),
        }
    }

    /// Makes the initial state, and adds the case's attributes and axes to `entries`.
    pub fn start(&self, stepping: &Stepping, entries: &mut Entries) -> Result<InitialState, Error> {
        match self {
            Self::Corner(corner) => {
                let (case, steps) = &**corner;
                let datum = steps.datum()?;
                case.define(Some(&datum), entries);
                entries.attribute(attribute::PIN, steps.is_pinned());
                Ok(steps.initial_state(datum))
            }
            Self::Outline(curve, n, grid) => {
                output::define_fields(entries, &stepping.times, *grid, grid.n);
                curve.describe(entries);
                InitialState::of_outline(&curve.shape, *n, stepping.control)
            }
            Self::Open(open) => {
                open.define(entries);
                let curve = &open.datum.curve;
                Ok(InitialState::of_open_curve(curve, open.grid, stepping))
            }
        }
    }
}
