//! What a run by steps leaves besides its fields: its series, and its row of the table.

use super::source::StepsFrom;
use crate::flow::corner::Measured;
use crate::flow::steps::Evolution;
use crate::schema::evolution::{
    AREA, CENTROID_IM, CENTROID_RE, CORE_ERROR, ENERGY, ENERGY_DRIFT, ERROR_ESTIMATE, GAP, K0,
    SECONDS, STEPS, T, attribute,
};
use crate::study::cases::CaseHost;
use crate::work::Entries;

/// Emits what even a run that failed has to show.
pub fn emit_series(from: &StepsFrom, evolution: &Evolution, seconds: f64, case: &mut CaseHost) {
    let diagnostics = evolution.diagnostics();
    let series = &diagnostics.series;
    let mut entries = case.entries();
    T.write(&mut entries, T, series.t.clone());
    K0.write(&mut entries, T, series.k0.clone());
    if let Some((corner, _)) = from.corner() {
        corner.write_exact_series(&series.t, &mut entries);
    }
    ENERGY.write(&mut entries, T, series.energy.clone());
    if !series.gap.is_empty() {
        GAP.write(&mut entries, T, series.gap.clone());
        AREA.write(&mut entries, T, series.area.clone());
        CENTROID_RE.write(&mut entries, T, series.centroid.iter().map(|z| z.re));
        CENTROID_IM.write(&mut entries, T, series.centroid.iter().map(|z| z.im));
    }
    if from.corner().is_some() {
        CORE_ERROR.write(&mut entries, T, series.core_error.clone());
    }
    entries.attribute(attribute::LARGEST_WORKING_N, diagnostics.largest_n);
    entries.attribute(attribute::LARGEST_TAIL, diagnostics.spectral_tail.largest);
    entries.group("");
    STEPS.write_at(&mut entries, case.row, diagnostics.steps as i64);
    SECONDS.write_at(&mut entries, case.row, seconds);
    case.host.emit(entries);
}

/// Emits the figures that only a finished run has, and returns any warning about them.
pub fn emit_conclusions(
    from: &StepsFrom,
    evolution: &Evolution,
    case: &mut CaseHost,
) -> Option<String> {
    let diagnostics = evolution.diagnostics();
    let mut entries = Entries::default();
    ENERGY_DRIFT.write_at(&mut entries, case.row, diagnostics.energy_drift());
    let knows_its_error = evolution.knows_its_error();
    let datum_error = match from {
        // No trial sees the error of the pin, so no estimate would be the whole of it.
        StepsFrom::Corner(corner) => Some(if corner.1.is_pinned() { f64::NAN } else { 0.0 }),
        StepsFrom::Open(open) => Some(open.datum.table_error()),
        StepsFrom::Outline(..) => None,
    };
    if let Some(datum_error) = datum_error.filter(|_| knows_its_error) {
        let error = diagnostics.error_estimate() + datum_error;
        ERROR_ESTIMATE.write_at(&mut entries, case.row, error);
    }
    case.host.emit(entries);
    if let StepsFrom::Open(open) = from {
        return open.emit_spectrum(case);
    }

    let (corner, _) = from.corner()?;
    let series = &diagnostics.series;
    let unknown = vec![f64::NAN; series.t.len()];
    let measured = Measured {
        t: &series.t,
        k0: &series.k0,
        core_error: &series.core_error,
        error_estimate: if knows_its_error {
            &series.error_estimate
        } else {
            &unknown
        },
        outer_curvature: evolution.outer_curvature(),
    };
    corner.emit_reach(case, &measured, diagnostics.origin.t_1pct);
    None
}
