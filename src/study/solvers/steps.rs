//! Running one case: snapshots leave as they are taken, so memory does not grow with their number.

use std::time::Instant;

use crate::flow::steps::{Evolution, Fields, StepControl, Stepper};
use crate::numeric::Error;
use crate::study::cases::Case;
use crate::work::{Entries, Host, Outcome, Type, case_group};

/// The most values of a field in one piece.
const PIECE: usize = 1 << 18;

type Field = fn(&Fields, usize) -> f64;

const FIELDS: [(&str, &str, Field); 4] = [
    ("theta", "tangent angle θ(s, t)", |fields, node| {
        fields.theta[node]
    }),
    ("k", "curvature k(s, t)", |fields, node| fields.k[node]),
    ("z_re", "Re z(s, t)", |fields, node| fields.z[node].re),
    ("z_im", "Im z(s, t)", |fields, node| fields.z[node].im),
];

fn in_group(index: usize) -> Entries {
    let mut entries = Entries::default();
    entries.group(&case_group(index));
    entries
}

pub fn run(case: &Case, index: usize, host: &mut dyn Host) -> Outcome {
    let started = match host.take_checkpoint() {
        Some(saved) => resume(&saved).ok_or_else(|| {
            Error::new(
                "kind",
                "its checkpoint cannot be read; run again to restart it",
            )
        }),
        None => begin(case, index, host).map(|evolution| (evolution, 0.0)),
    };
    let mut entries = in_group(index);
    let ended = started.and_then(|(mut evolution, mut seconds)| {
        let finished = advance(&mut evolution, &mut seconds, index, host);
        if !matches!(finished, Ok(false)) {
            conclude(
                case,
                index,
                &evolution,
                seconds,
                finished.is_ok(),
                &mut entries,
            );
        }
        finished
    });
    let outcome = match ended {
        Ok(false) => return Outcome::Stopped,
        Ok(true) => Outcome::Done,
        Err(Error { message, .. }) => {
            entries.group(&case_group(index));
            entries.attribute("error", message.as_str());
            Outcome::Failed(message)
        }
    };
    host.emit(entries);
    outcome
}

/// A checkpoint is the seconds spent, and then the evolution.
fn resume(saved: &[u8]) -> Option<(Evolution, f64)> {
    let (seconds, state) = saved.split_first_chunk()?;
    Some((Evolution::restore(state)?, f64::from_le_bytes(*seconds)))
}

fn begin(case: &Case, index: usize, host: &mut dyn Host) -> Result<Evolution, Error> {
    let (timetable, mut own, mut entries) = (&case.timetable, Entries::default(), in_group(index));
    let start = case.origin.start(timetable.pace, &mut own)?;
    entries.attribute("t_end", timetable.end());
    entries.attribute(
        "stepper",
        if timetable.stepper == Stepper::Ifrk4 {
            "ifrk4"
        } else {
            "etdrk4"
        },
    );
    match timetable.pace {
        StepControl::Fixed(dt) => entries.attribute("dt", dt),
        StepControl::Tolerance(tolerance) => entries.attribute("tolerance", tolerance),
    }
    entries.attribute("n", case.n);
    entries.attribute("ds", start.grid.ds);
    entries.column(
        "snapshot_t",
        "the time of each snapshot",
        "snapshot_t",
        timetable.snapshots.clone(),
    );
    entries.column("s", "arc length", "s", start.grid.nodes());
    FIELDS.into_iter().for_each(|(name, long_name, _)| {
        entries.dataset(name, long_name, Type::Float, &["snapshot_t", "s"])
    });
    entries.0.append(&mut own.0);
    host.emit(entries);
    Evolution::new(start, timetable.clone())
}

/// Steps to the end and returns true, or stops at a checkpoint and returns false.
fn advance(
    evolution: &mut Evolution,
    seconds: &mut f64,
    index: usize,
    host: &mut dyn Host,
) -> Result<bool, Error> {
    loop {
        if let Some((number, fields)) = evolution.take_snapshot() {
            let nodes = fields.k.len();
            for first in (0..nodes).step_by(PIECE) {
                let mut entries = in_group(index);
                for (name, _, field) in FIELDS {
                    let values: Vec<f64> = (first..nodes.min(first + PIECE))
                        .map(|node| field(&fields, node))
                        .collect();
                    entries.values(name, number * nodes + first, values);
                }
                host.emit(entries);
            }
        }
        if evolution.is_finished() {
            return Ok(true);
        }
        let began = Instant::now();
        evolution.use_threads(host.threads());
        evolution.step()?;
        *seconds += began.elapsed().as_secs_f64();
        if !host.carry_on(evolution.fraction(), &|| {
            [&seconds.to_le_bytes()[..], &evolution.save()].concat()
        }) {
            return Ok(false);
        }
    }
}

/// The series, and the case's row of the table.
fn conclude(
    case: &Case,
    index: usize,
    evolution: &Evolution,
    seconds: f64,
    finished: bool,
    entries: &mut Entries,
) {
    let (record, warnings) = (evolution.record(), evolution.warnings());
    entries.column("t", "time", "t", record.t.clone());
    entries.column(
        "k0",
        "curvature at the origin, k(0, t)",
        "t",
        record.k0.clone(),
    );
    let exact: Option<Vec<f64>> = record.t.iter().map(|&t| case.origin.exact(t)).collect();
    if let Some(exact) = &exact {
        entries.column(
            "k0_exact",
            "k(0, t) of the self-similar solution, 2u(0)/(3t)^⅓",
            "t",
            exact.clone(),
        );
    }
    entries.column("energy", "∫k² ds", "t", record.energy.clone());
    if !record.gap.is_empty() {
        let (re, im): (Vec<f64>, Vec<f64>) = record
            .centroid
            .iter()
            .map(|centroid| (centroid.re, centroid.im))
            .unzip();
        entries.column(
            "gap",
            "the distance between the curve's ends",
            "t",
            record.gap.clone(),
        );
        entries.column(
            "area",
            "the area enclosed, negative for a clockwise curve",
            "t",
            record.area.clone(),
        );
        entries.column("centroid_re", "Re of the enclosed area's centroid", "t", re);
        entries.column("centroid_im", "Im of the enclosed area's centroid", "t", im);
    }
    entries.attribute("largest_working_n", record.largest_n);
    entries.attribute("largest_tail", record.tail.largest);
    if !warnings.is_empty() {
        entries.attribute("warning", warnings.join("\n").as_str());
    }
    entries.group("");
    entries.values("steps", index, record.steps as i64);
    entries.values("seconds", index, seconds);
    entries.values("warnings", index, warnings.len());
    if finished {
        entries.values("energy_drift", index, record.energy_drift());
        entries.values("status", index, 0_i64);
        exact.inspect(|_| entries.values("t_1pct", index, record.t_1pct.unwrap_or(f64::NAN)));
    }
}
