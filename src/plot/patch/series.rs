//! Figures that compare the cases of a `patch` study.

use super::stored::time_symbol;
use crate::command_error::Result;
use crate::findings::CaseTable;
use crate::plot::charts::cases::Overlay;
use crate::plot::charts::swept::{Quantity, against_keys};
use crate::plot::figure::{Figure, Points};
use crate::schema::evolution::SNAPSHOT_T;
use crate::schema::patch::{self as names, attribute};
use crate::store::Group;

const DISTANCE: &str = "d(patch, model)";

pub fn figures(table: &CaseTable) -> Result<Vec<Figure>> {
    let overlay = Overlay::of(table)?;
    let time = match overlay.cases.first() {
        Some((_, case)) if !table.sweeps(attribute::CLOCK) => time_symbol(case),
        _ => "t or τ",
    };
    let against_time =
        |name, title, quantity, caption| Figure::new(name, title, [time, quantity], caption);
    let logarithmic = [false, true];

    let caption = "The largest curvature of the edge, as time passes.";
    let k_max = against_time("k-max", "The largest curvature", "max |k|", caption).log(logarithmic);
    let caption = "The length of the edge. The model keeps it constant, and the patch does not.";
    let length = against_time("length", "The length", "ΔL/L", caption);
    let caption = "The estimated bound on the error of the edge's position, relative to the local \
                   radius. It falls where the run was tightened.";
    let error = against_time("error", "The error's bound", "|δz|/ρ", caption)
        .log(logarithmic)
        .check();
    let caption = "Where the fluid that is now at the sharpest place lay at the start. A level line \
                   is one filament's tip, and a jump is another one that takes the lead.";
    let place = against_time("place", "Where the edge is sharpest", "s₀", caption);
    let caption = "The largest distance between the patch's edge and the model's curve.";
    let distance = against_time(
        "model-distance",
        "The distance to the model",
        DISTANCE,
        caption,
    );
    let distances = |case: &Group| {
        let times = case.floats(SNAPSHOT_T.name)?.into_iter();
        let points = times.zip(case.floats(names::MODEL_DISTANCE.name)?);
        // The first is nil but for rounding.
        Ok(Points::listed(points.skip(1).map(Into::into)))
    };
    let place = overlay.series(place, names::K_MAX_S0)?;
    let distance = overlay.lines(distance.log(logarithmic), names::MODEL_DISTANCE, distances)?;
    let over_time = [
        overlay.series(k_max, names::K_MAX)?,
        overlay.relative_change(length, names::LENGTH)?,
        // In the model's time the fluid runs round the patch many times.
        place.filter(|_| time == "t"),
        overlay.series(error, names::ERROR)?,
        distance.filter(|_| has_many_snapshots(&overlay)),
    ];
    let mut figures: Vec<Figure> = over_time.into_iter().flatten().collect();
    for quantity in quantities(table)? {
        figures.extend(against_keys(table, &quantity)?);
    }
    Ok(figures)
}

/// Whether some case has enough snapshots after its first to make a line.
fn has_many_snapshots(overlay: &Overlay) -> bool {
    let has_many = |case: &Group| case.column(SNAPSHOT_T.name).is_ok_and(|it| it.len() > 2);
    overlay.cases.iter().any(|(_, case)| has_many(case))
}

/// A case that stopped early has no value at `t_end`, so it is left out.
fn quantities(table: &CaseTable) -> Result<[Quantity<'static>; 2]> {
    let mut growths = table.study.floats(names::K_GROWTH.name)?;
    let mut distances = table.study.floats(names::LAST_MODEL_DISTANCE.name)?;
    for index in (0..table.len).filter(|&index| table.finished[index]) {
        if table.case(index)?.text(attribute::STOP_REASON).is_some() {
            growths[index] = f64::NAN;
            distances[index] = f64::NAN;
        }
    }
    let growth = Quantity {
        name: "growth",
        title: "The growth of the curvature",
        axis_label: "max |k| / max |k₀|",
        definition: "The largest |k| of each run that reached its end, over that at the start.",
        is_log: true,
        values: growths,
    };
    let distance = Quantity {
        name: "model-distance",
        title: "The distance to the model",
        axis_label: DISTANCE,
        definition: "The largest distance between the patch's edge and the model's curve, in each \
                     run that reached its end.",
        is_log: true,
        values: distances,
    };
    Ok([growth, distance])
}
