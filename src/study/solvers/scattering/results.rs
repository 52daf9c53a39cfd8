//! What the stages of the inverse transform measure, and what they write into its result.

use serde::{Deserialize, Serialize};

use crate::flow::corner::Measured;
use crate::flow::fourier::geometry::Fields;
use crate::flow::nlft::inverse::Recovered;
use crate::flow::open::BoundStates;
use crate::flow::scattering::{DatumSpectrum, ScatteringData, ScatteringProblem, fields};
use crate::numeric::{max_abs, relative_drift};
use crate::schema::evolution::{
    CORE_ERROR, ENERGY, ENERGY_DRIFT, ERROR_ESTIMATE, K0, SECONDS, STEPS, T, attribute,
};
use crate::study::cases::{CaseHost, SolverKind};
use crate::study::solvers::corner_case::CornerCase;
use crate::study::solvers::output::{self, write_bound_states};

/// What a snapshot or a part of the series measured. The conclusion puts them end to end.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Measurements {
    /// One for each snapshot.
    energy: Vec<f64>,
    /// One for each time of the series.
    k0: Vec<f64>,
    core_error: Vec<f64>,
    error_estimate: Vec<f64>,
    largest_error: f64,
    largest_tail: f64,
    most_nodes: usize,
}

impl Measurements {
    pub fn append(&mut self, later: Self) {
        self.energy.extend(later.energy);
        self.k0.extend(later.k0);
        self.core_error.extend(later.core_error);
        self.error_estimate.extend(later.error_estimate);
        self.largest_error = max_abs([self.largest_error, later.largest_error]);
        self.largest_tail = max_abs([self.largest_tail, later.largest_tail]);
        self.most_nodes = self.most_nodes.max(later.most_nodes);
    }
}

/// The core's profile and the stored fields, at the output time of this number.
pub struct Snapshot {
    number: usize,
    profile: Vec<f64>,
    fields: Fields,
}

impl Snapshot {
    pub fn emit(self, case: &CornerCase, host: &mut CaseHost) {
        let (number, fields) = (self.number, &self.fields);
        case.emit_comparison(host, number, self.profile, (&fields.k, &fields.z));
        output::emit_fields(host, number, fields, 0..fields.k.len());
        output::emit_crossing(host, number, &fields.z, false);
    }
}

/// Writes one case's result.
pub struct Recorder<'a> {
    pub case: &'a CornerCase,
    pub problem: &'a ScatteringProblem,
}

impl Recorder<'_> {
    /// Emits the case's attributes, axes and definitions.
    pub fn define(&self, data: &ScatteringData, host: &mut CaseHost) {
        let mut entries = host.entries();
        self.case.define(None, &mut entries);
        entries.attribute(attribute::SOLVER, SolverKind::Scattering.name());
        entries.attribute(attribute::PIN, false);
        entries.attribute(attribute::STEPPER, output::NO_STEPPER);
        entries.attribute(attribute::TOLERANCE, self.problem.accuracy.tolerance);
        entries.attribute(attribute::ROUND_TRIP_ERROR, data.quality.round_trip);
        entries.attribute(attribute::KERNEL_TAIL, data.quality.tail);
        write_bound_states(&BoundStates::none(), &mut entries);
        host.host.emit(entries);
    }

    /// Recovers the snapshot `number`. The first is the `datum` itself, if there is one.
    pub fn snapshot(
        &self,
        number: usize,
        data: &ScatteringData,
        datum: Option<&DatumSpectrum>,
    ) -> (Measurements, Snapshot) {
        let t = self.case.times.all()[number];
        let Recovered { k, error } = match datum {
            Some(datum) => Recovered {
                k: datum.curvature(&self.problem.accuracy),
                error: 0.0,
            },
            None => self.problem.curvature(data, t),
        };
        let measured = Measurements {
            energy: vec![fields::energy(&k)],
            largest_error: data.quality.error + error,
            largest_tail: fields::spectral_tail(&k),
            most_nodes: data.quality.nodes.max(k.values.len()),
            ..Measurements::default()
        };

        let core = self.case.core();
        let points: Vec<f64> = core.points(t).collect();
        let profile = core.profile(t, k.at(points.len(), |point| points[point]));

        let snapshot = Snapshot {
            number,
            profile,
            fields: fields::fields(k, self.case.stored()),
        };
        (measured, snapshot)
    }

    /// Measures the core at `times`.
    pub fn series(&self, times: &[f64], data: &ScatteringData) -> Measurements {
        let core = self.case.core();
        let points = |t| core.points(t).collect();
        let origin = core.x.len() / 2;
        let mut measured = Measurements::default();
        let found = self.problem.near_origin(data, times, points);
        for (&t, Recovered { k, error }) in times.iter().zip(found) {
            measured.k0.push(k[origin]);
            measured.core_error.push(core.error(&core.profile(t, k)));
            measured.error_estimate.push(data.quality.error + error);
        }
        measured.largest_error = max_abs(measured.error_estimate.iter().copied());
        measured
    }

    /// Emits the series at `times`, and the case's row of the table.
    pub fn conclude(
        &self,
        times: &[f64],
        measured: Measurements,
        seconds: f64,
        host: &mut CaseHost,
    ) {
        // The energy needs the whole field, which only a snapshot has.
        let mut energy = vec![f64::NAN; times.len()];
        for (snapshot, value) in self.case.times.all().iter().zip(&measured.energy) {
            energy[times.partition_point(|t| t > snapshot)] = *value;
        }

        let mut entries = host.entries();
        T.write(&mut entries, T, times.to_vec());
        K0.write(&mut entries, T, measured.k0.clone());
        self.case.write_exact_series(times, &mut entries);
        ENERGY.write(&mut entries, T, energy);
        CORE_ERROR.write(&mut entries, T, measured.core_error.clone());
        entries.attribute(attribute::LARGEST_WORKING_N, measured.most_nodes);
        entries.attribute(attribute::LARGEST_TAIL, measured.largest_tail);
        entries.group("");
        let row = host.row;
        let drift = relative_drift(&measured.energy);
        STEPS.write_at(&mut entries, row, 0_i64);
        SECONDS.write_at(&mut entries, row, seconds);
        ENERGY_DRIFT.write_at(&mut entries, row, drift);
        ERROR_ESTIMATE.write_at(&mut entries, row, measured.largest_error);
        host.host.emit(entries);

        let series = Measured {
            t: times,
            k0: &measured.k0,
            core_error: &measured.core_error,
            error_estimate: &measured.error_estimate,
            outer_curvature: 0.0,
        };
        self.case.emit_reach(host, &series, None);
        host.emit_warnings(&self.warnings(measured.largest_error, drift));
    }

    fn warnings(&self, error: f64, drift: f64) -> Vec<String> {
        let accuracy = &self.problem.accuracy;
        let mut warnings = Vec::new();
        if let Err(refusal) = accuracy.accept(error) {
            warnings.push(format!(
                "{refusal}; use a larger `tolerance`, or `solver = \"steps\"`"
            ));
        }
        // The energy is quadratic in k, so its relative error may be twice k's.
        if accuracy.accept(0.5 * drift).is_err() {
            warnings.push(format!(
                "the energy drifted by {drift:.1e}, which is more than the tolerance allows; \
                 compare with `solver = \"steps\"`"
            ));
        }
        warnings
    }
}
