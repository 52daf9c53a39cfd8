//! `kind = "patch"`: a closed curve as the edge of a vortex patch.

use std::sync::Arc;

use super::cases::{Case, CaseColumns, Cases, InitialCurve, output_times};
use super::contract::Study;
use super::corner::CornerCurve;
use super::memo::Memo;
use super::outline::{OUTLINE_KEYS, Outlines};
use super::solution_key::SOLUTION_KEYS;
use super::solvers::patch::{Clock, PatchCurve, PatchSettings, PatchSolver};
use super::studies::Context;
use crate::command_error::Result;
use crate::readable;
use crate::schema::evolution::{SECONDS, STATUS, STEPS, WARNINGS};
use crate::schema::patch as names;
use crate::schema::patch::attribute::{CLOCK, MAX_NODES, SCREENING, VORTICITY};
use crate::sweep::{Table, Value};

const KEYS: &[&str] = &[
    VORTICITY,
    SCREENING,
    CLOCK,
    MAX_NODES,
    "t_end",
    "snapshots",
    "tolerance",
];
const CORNER_KEYS: &[&str] = &["support", "taper_width"];

const DEFAULT_TOLERANCE: f64 = 1e-6;
/// Filaments reach this many in about a minute.
const DEFAULT_MAX_NODES: usize = 50_000;
/// A circle needs about 60 nodes. The most take 20 GB, and a minute for each step.
const FEWEST_NODES: usize = 64;
const MOST_NODES: usize = 20_000_000;

/// Λ over the curve's least radius. At the least, the normal velocity is 1e-8 of the tangential one,
/// which leaves it half its digits. The most is Euler's equation for every purpose.
const LEAST_SCREENING: f64 = 1e-4;
const MOST_SCREENING: f64 = 1e12;
/// ω² must be a number.
const VORTICITIES: std::ops::RangeInclusive<f64> = 1e-100..=1e100;

const COLUMNS: CaseColumns = CaseColumns {
    planned: &[],
    measured: &[
        names::T_REACHED,
        names::LARGEST_K,
        names::K_GROWTH,
        names::LAST_MODEL_DISTANCE,
        names::LARGEST_NODES,
        STEPS,
        SECONDS,
        names::LARGEST_ERROR,
        names::AREA_DRIFT,
        names::CENTROID_DRIFT,
        names::SECOND_MOMENT_DRIFT,
        names::HAMILTONIAN_DRIFT,
        WARNINGS,
        STATUS,
    ],
    define_others: |_| {},
};

/// What the cases of one study share, so that each curve is made once.
#[derive(Default)]
struct Shared {
    outlines: Outlines,
    curves: Memo<String, PatchCurve>,
}

pub fn read(table: &Table, context: Context) -> Result<Box<dyn Study>> {
    table.allow(&[OUTLINE_KEYS, SOLUTION_KEYS, CORNER_KEYS, KEYS])?;
    let shared = Shared::default();
    Cases::open(table, &COLUMNS, move |table| {
        read_case(table, &context, &shared)
    })
}

fn read_case(table: &Table, context: &Context, shared: &Shared) -> Result<Case> {
    let initial = read_curve(table, context, &shared.outlines)?;
    let make = || PatchCurve::new(&initial);
    let curve = table.accept(shared.curves.get(initial.identity(), make))?;

    let screening = read_screening(table, curve.edge.least_radius())?;
    let clock = read_clock(table, screening)?;
    let t_end = table.needed("t_end", f64::MIN..=f64::MAX, "2")?;
    let t_start = if clock == Clock::Model && curve.is_corner() {
        1.0
    } else {
        0.0
    };
    let settings = PatchSettings {
        vorticity: read_vorticity(table)?,
        screening,
        clock,
        times: output_times(table, t_start, t_end)?,
        tolerance: table
            .number_in("tolerance", 1e-12..=0.1)?
            .unwrap_or(DEFAULT_TOLERANCE),
        max_nodes: table
            .whole_in(MAX_NODES, FEWEST_NODES, MOST_NODES)?
            .unwrap_or(DEFAULT_MAX_NODES),
    };
    Ok(Case {
        curve: initial,
        times: settings.times.clone(),
        solver: Box::new(PatchSolver { curve, settings }),
    })
}

fn read_curve(table: &Table, context: &Context, outlines: &Outlines) -> Result<InitialCurve> {
    let given = |keys: &[&'static str]| keys.iter().copied().find(|key| table.has(key));
    let choices =
        "give `ellipse`, `file` or `points`, or a solution such as `integral_k` with its `support`";
    match (
        given(OUTLINE_KEYS),
        given(SOLUTION_KEYS).or(given(CORNER_KEYS)),
    ) {
        (Some(outline), Some(corner)) => {
            let message =
                format!("it is for a corner, and `{outline}` is for an outline; {choices}");
            Err(table.error(corner, message))
        }
        (None, None) => Err(table.error("kind", format!("a patch needs a curve; {choices}"))),
        (Some(_), None) => Ok(InitialCurve::Outline(outlines.read(table, &context.sweep)?)),
        (None, Some(_)) => {
            if !table.has("support") {
                return Err(table.missing("support", "20"));
            }
            let mut curve = CornerCurve::read(table, &context.families)?;
            curve.corner.closed = true;
            if curve.corner.asinh_kappa.abs() > crate::painleve::self_intersection_threshold() {
                let message = "this corner crosses itself, so it bounds no patch; use a solution \
                               with |∫k| below 2.9758, which is |asinh κ| below 3.18";
                return Err(table.error(given(SOLUTION_KEYS).unwrap_or("kind"), message));
            }
            Ok(InitialCurve::Corner(Arc::new(curve)))
        }
    }
}

fn read_screening(table: &Table, radius: f64) -> Result<f64> {
    let screening = match table.get(SCREENING) {
        None => return Ok(f64::INFINITY),
        Some(&Value::Number(screening)) => screening,
        Some(other) => {
            return Err(table.wrong_type(SCREENING, other, "a length, or inf without quotes"));
        }
    };
    let least = LEAST_SCREENING * radius;
    let most = MOST_SCREENING * radius;
    if screening == f64::INFINITY || (least..=most).contains(&screening) {
        return Ok(screening);
    }
    let [least, most] = [least, most].map(|length| readable::significant(length, 3));
    let message = format!(
        "{} is out of range; for this curve use a length from {least} to {most}, or inf for \
         Euler's equation",
        readable::number(screening)
    );
    Err(table.error(SCREENING, message))
}

fn read_clock(table: &Table, screening: f64) -> Result<Clock> {
    let clock = table.choice(CLOCK, &[Clock::Patch, Clock::Model], Clock::name)?;
    if clock == Some(Clock::Model) && screening.is_infinite() {
        let message = "the model's time is τ = −ωΛ³t/4, which needs a finite Λ; set \
                       `screening`, as in screening = 0.1, or use clock = \"patch\"";
        return Err(table.error(CLOCK, message));
    }
    Ok(clock.unwrap_or(Clock::Patch))
}

fn read_vorticity(table: &Table) -> Result<f64> {
    let vorticity = table.number(VORTICITY)?.unwrap_or(1.0);
    if VORTICITIES.contains(&vorticity.abs()) {
        return Ok(vorticity);
    }
    let message = "use a value of either sign, such as 1, whose size is from 1e-100 to 1e100";
    Err(table.error(VORTICITY, message))
}
