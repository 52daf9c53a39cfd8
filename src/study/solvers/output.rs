//! The datasets that every solver of the model writes alike. Snapshots leave in bounded pieces, so
//! memory does not grow with their number.

use std::ops::Range;

use num_complex::Complex64;

use crate::flow::OutputTimes;
use crate::flow::fourier::geometry::Fields;
use crate::flow::fourier::{Grid, meets_itself};
use crate::flow::open::BoundStates;
use crate::readable;
use crate::schema::evolution::{K, S, SELF_INTERSECTS, SNAPSHOT_T, THETA, Z_IM, Z_RE, attribute};
use crate::schema::open::attribute::{POLES_ABOVE, POLES_WITHIN};
use crate::schema::open::{BOUND_STATE, EIGENVALUE_IM, EIGENVALUE_RE};
use crate::study::cases::CaseHost;
use crate::work::Entries;

/// The attribute `stepper` of a scattered case.
pub const NO_STEPPER: &str = "none";

/// The most values of a field in one piece. Four fields of them are 8 MB.
const PIECE: usize = 1 << 18;

/// A case's values of the planned columns `n` and `ds`.
pub fn planned(grid: Grid) -> Vec<f64> {
    vec![grid.n as f64, grid.ds]
}

/// A case's cells in the dry run.
pub fn cells(grid: Grid, steps: f64) -> Vec<(&'static str, String)> {
    vec![
        ("n", grid.n.to_string()),
        ("ds", readable::significant(grid.ds, 3)),
        ("steps", readable::significant(steps.ceil(), 2)),
    ]
}

/// The bytes of the fields on `nodes` nodes: `s`, and four fields at each time.
pub fn bytes(nodes: usize, times: &OutputTimes) -> f64 {
    (size_of::<f64>() * nodes) as f64 * (1 + 4 * times.all().len()) as f64
}

/// Adds the attributes and axes of a case whose fields lie on the nodes of `stored`, and defines the
/// fields. `open_n` is the whole grid's n before any closing loop.
pub fn define_fields(entries: &mut Entries, times: &OutputTimes, stored: Grid, open_n: usize) {
    entries.attribute(attribute::T_END, times.end());
    entries.attribute(attribute::N, open_n);
    entries.attribute(attribute::DS, stored.ds);
    SNAPSHOT_T.write(entries, SNAPSHOT_T, times.all().to_vec());
    S.write(entries, S, stored.nodes());
    for field in [THETA, K, Z_RE, Z_IM] {
        field.define(entries, &[SNAPSHOT_T, S]);
    }
}

/// Emits `self_intersects` of the snapshot `number`, whose stored nodes are `z`, and returns it.
pub fn emit_crossing(case: &mut CaseHost, number: usize, z: &[Complex64], is_closed: bool) -> bool {
    let crosses = meets_itself(z, is_closed);
    let mut entries = case.entries();
    // A case that goes on from an older checkpoint has not defined it.
    SELF_INTERSECTS.define(&mut entries, &[SNAPSHOT_T]);
    SELF_INTERSECTS.write_at(&mut entries, number, crosses);
    case.host.emit(entries);
    crosses
}

/// Emits the part `stored` of `fields` as the snapshot `number`.
pub fn emit_fields(case: &mut CaseHost, number: usize, fields: &Fields, stored: Range<usize>) {
    for first in stored.clone().step_by(PIECE) {
        let piece = first..stored.end.min(first + PIECE);
        let offset = number * stored.len() + first - stored.start;
        let z = &fields.z[piece.clone()];
        let mut entries = case.entries();
        THETA.write_at(&mut entries, offset, fields.theta[piece.clone()].to_vec());
        K.write_at(&mut entries, offset, fields.k[piece].to_vec());
        Z_RE.write_at(&mut entries, offset, z.iter().map(|z| z.re));
        Z_IM.write_at(&mut entries, offset, z.iter().map(|z| z.im));
        case.host.emit(entries);
    }
}

/// Adds the poles to a case's group.
pub fn write_bound_states(states: &BoundStates, entries: &mut Entries) {
    let poles = &states.eigenvalues;
    BOUND_STATE.write_numbers(entries, poles.len());
    EIGENVALUE_RE.write(entries, BOUND_STATE, poles.iter().map(|xi| xi.re));
    EIGENVALUE_IM.write(entries, BOUND_STATE, poles.iter().map(|xi| xi.im));
    entries.attribute(POLES_ABOVE, states.floor);
    entries.attribute(POLES_WITHIN, states.band);
}
