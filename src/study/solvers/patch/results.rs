//! What a patch's case writes. Its axes grow, since neither the number of its times nor that of its
//! nodes is known before its end.

use num_complex::Complex64;

use super::curve::PatchCurve;
use super::settings::{Clock, PatchSettings};
use super::solver::PatchState;
use crate::flow::fourier::Grid;
use crate::flow::patch::{Drifts, Limit, Sample};
use crate::flow::steps::Evolution;
use crate::numeric::max_abs;
use crate::readable::significant;
use crate::schema::Dataset;
use crate::schema::evolution::{
    self, CENTROID_IM, CENTROID_RE, ENERGY, K, SECONDS, SNAPSHOT_T, STEPS, T, Z_IM, Z_RE,
};
use crate::schema::patch::{self as names, attribute};
use crate::study::cases::CaseHost;
use crate::study::solvers::output;
use crate::work::{Data, Entries};

/// Sums over the nodes round to about this, so a smaller drift is no sign of an error.
const ROUNDING_DRIFT: f64 = 1e-11;

type SampleValue = fn(&Sample, &PatchResults) -> f64;

/// The series, but for `t` and `nodes`.
const SERIES: [(Dataset, SampleValue); 12] = [
    (names::LENGTH, |sample, _| sample.length),
    (ENERGY, |sample, _| sample.energy),
    (names::K_MAX, |sample, _| sample.k_max),
    (names::K_MAX_RE, |sample, of| of.placed(sample.k_max_z).re),
    (names::K_MAX_IM, |sample, of| of.placed(sample.k_max_z).im),
    (names::K_MAX_S0, |sample, _| sample.k_max_label),
    (names::AREA, |sample, _| sample.area),
    (CENTROID_RE, |sample, of| of.placed(sample.centroid).re),
    (CENTROID_IM, |sample, of| of.placed(sample.centroid).im),
    (names::SECOND_MOMENT, |sample, _| sample.second_moment),
    (names::HAMILTONIAN, |sample, of| {
        sample.hamiltonian * of.settings.vorticity.powi(2)
    }),
    (names::ERROR, |sample, _| sample.error),
];

/// What a run is a run of.
pub struct PatchResults<'a> {
    pub curve: &'a PatchCurve,
    pub settings: &'a PatchSettings,
}

fn integers(values: impl Iterator<Item = usize>) -> Data {
    Data::Integers(values.map(|value| value as i64).collect())
}

impl PatchResults<'_> {
    /// A run works about the first centroid.
    fn placed(&self, z: Complex64) -> Complex64 {
        z + self.curve.edge.centre
    }

    /// Adds the attributes, and the definitions of all the datasets.
    fn define(&self, model_grid: Option<Grid>, entries: &mut Entries) {
        self.add_attributes(entries);
        T.define_growing_axis(entries);
        for (series, _) in SERIES {
            series.define(entries, &[T]);
        }
        names::NODES.define(entries, &[T]);
        SNAPSHOT_T.define_growing_axis(entries);
        names::SNAPSHOT_NODES.define(entries, &[SNAPSHOT_T]);
        names::NODE.define_growing_axis(entries);
        for field in [Z_RE, Z_IM, K, names::S, names::STRETCH, names::S0] {
            field.define(entries, &[SNAPSHOT_T, names::NODE]);
        }
        if let Some(grid) = model_grid {
            names::MODEL_S.write(entries, names::MODEL_S, grid.nodes());
            names::MODEL_K_MAX.define(entries, &[T]);
            names::MODEL_DISTANCE.define(entries, &[SNAPSHOT_T]);
            for field in [names::MODEL_Z_RE, names::MODEL_Z_IM, names::MODEL_K] {
                field.define(entries, &[SNAPSHOT_T, names::MODEL_S]);
            }
        }
    }

    fn add_attributes(&self, entries: &mut Entries) {
        let settings = self.settings;
        self.curve.describe(entries);
        entries.attribute(attribute::VORTICITY, settings.vorticity);
        entries.attribute(attribute::SCREENING, settings.screening);
        entries.attribute(attribute::CLOCK, settings.clock.name());
        let time_unit = self.curve.equation(settings).rate / settings.vorticity;
        entries.attribute(attribute::TIME_UNIT, time_unit);
        entries.attribute(attribute::MAX_NODES, settings.max_nodes);
        entries.attribute(attribute::REVERSED, self.curve.edge.was_clockwise);
        entries.attribute(evolution::attribute::T_END, settings.times.end());
        entries.attribute(evolution::attribute::TOLERANCE, settings.tolerance);
    }

    /// Adds the samples that have been reached and not yet emitted.
    fn add_series(&self, state: &mut PatchState, entries: &mut Entries) {
        let first = state.emitted.samples;
        let samples = &state.run.series[first..state.samples_reached()];
        T.write_at(entries, first, samples.iter().map(|sample| sample.t));
        for (series, value) in SERIES {
            let values = samples.iter().map(|sample| value(sample, self));
            series.write_at(entries, first, values);
        }
        let nodes = samples.iter().map(|sample| sample.nodes);
        names::NODES.write_at(entries, first, integers(nodes));
        if state.model.is_some() {
            names::MODEL_K_MAX.write_at(entries, first, std::mem::take(&mut state.model_k_max));
        }
        state.emitted.samples += samples.len();
    }

    /// Takes the earliest snapshot from the run, and emits it with the series up to then. The model
    /// must be at its time.
    pub fn emit_snapshot(&self, state: &mut PatchState, case: &mut CaseHost) {
        let mut entries = case.entries();
        if state.emitted.snapshots == 0 {
            self.define(state.model.as_ref().map(Evolution::grid), &mut entries);
        }
        self.add_series(state, &mut entries);
        let snapshot = state.run.snapshots.remove(0);
        let number = state.emitted.snapshots;
        state.emitted.snapshots += 1;
        let nodes = snapshot.contour.nodes();
        SNAPSHOT_T.write_at(&mut entries, number, snapshot.t);
        names::SNAPSHOT_NODES.write_at(&mut entries, number, nodes);
        let known = state.emitted.nodes;
        if known <= nodes {
            names::NODE.write_at(&mut entries, known, integers(known..=nodes));
            state.emitted.nodes = nodes + 1;
        }

        let centre = self.curve.edge.centre;
        let model = state.model.as_ref().map(Evolution::fields);
        let origin = model.as_ref().map(|model| model.z[0] - centre);
        let fields = snapshot.fields(origin, self.curve.is_corner());
        let placed = fields.z.iter().map(|&z| self.placed(z));
        let (z_re, z_im) = placed.map(|z| (z.re, z.im)).unzip();
        let rows = [
            (Z_RE, z_re),
            (Z_IM, z_im),
            (K, fields.k),
            (names::S, fields.s),
            (names::STRETCH, fields.stretch),
            (names::S0, fields.label),
        ];
        for (dataset, row) in rows {
            dataset.write_row(&mut entries, number, row);
        }
        if let Some(model) = model {
            let centred: Vec<Complex64> = model.z.iter().map(|z| z - centre).collect();
            names::MODEL_Z_RE.write_row(&mut entries, number, model.z.iter().map(|z| z.re));
            names::MODEL_Z_IM.write_row(&mut entries, number, model.z.iter().map(|z| z.im));
            names::MODEL_K.write_row(&mut entries, number, model.k);
            let distance = snapshot.distance_to(&centred);
            names::MODEL_DISTANCE.write_at(&mut entries, number, distance);
            state.emitted.model_distance = Some(distance);
        }
        case.host.emit(entries);
        output::emit_crossing(case, number, &fields.z, true);
    }

    /// Emits the case's row of the table, and its warnings.
    pub fn conclude(&self, state: &PatchState, case: &mut CaseHost) {
        let PatchState { run, seconds, .. } = state;
        let drifts = Drifts::of(&run.series, self.settings.screening);
        let k_max = max_abs(run.series.iter().map(|sample| sample.k_max));
        let nodes = run.series.iter().map(|sample| sample.nodes).max();
        let mut entries = case.entries();
        match run.limit {
            Some(Limit::Nodes) => entries.attribute(attribute::STOP_REASON, attribute::MAX_NODES),
            Some(Limit::Precision) => {
                entries.attribute(attribute::STOP_REASON, evolution::attribute::TOLERANCE)
            }
            None => {}
        }
        entries.group("");
        let model_distance = state.emitted.model_distance.unwrap_or(f64::NAN);
        let columns = [
            (names::T_REACHED, run.verified.t),
            (names::LARGEST_K, k_max),
            (names::K_GROWTH, k_max / run.series[0].k_max),
            (names::LAST_MODEL_DISTANCE, model_distance),
            (SECONDS, *seconds),
            (names::LARGEST_ERROR, run.largest_error),
            (names::AREA_DRIFT, drifts.area),
            (names::CENTROID_DRIFT, drifts.centroid),
            (names::SECOND_MOMENT_DRIFT, drifts.second_moment),
            (names::HAMILTONIAN_DRIFT, drifts.hamiltonian),
        ];
        for (column, value) in columns {
            column.write_at(&mut entries, case.row, value);
        }
        names::LARGEST_NODES.write_at(&mut entries, case.row, nodes.unwrap_or(0));
        STEPS.write_at(&mut entries, case.row, run.steps as i64);
        case.host.emit(entries);

        let why = |limit| self.why_it_stopped(limit, run.verified.t);
        let mut warnings = Vec::from_iter(run.limit.map(why));
        // A Hamiltonian that is withheld is NaN, which `max` passes over.
        let drift = drifts.all().into_iter().fold(0.0, f64::max);
        if drift > self.settings.tolerance.max(ROUNDING_DRIFT) {
            warnings.push(format!(
                "an invariant drifted by {drift:.1e}, which is more than the tolerance; compare \
                 with a run at a smaller `tolerance`"
            ));
        }
        let of_model =
            |warning| format!("the model's run, and so `model_distance`, is in doubt: {warning}");
        let doubts = state.model.iter().flat_map(Evolution::warnings);
        warnings.extend(doubts.map(of_model));
        case.emit_warnings(&warnings);
        if run.limit.is_some() {
            case.status = evolution::status::STOPPED_AT_A_LIMIT;
        }
    }

    fn why_it_stopped(&self, limit: Limit, t: f64) -> String {
        let settings = self.settings;
        let time = if settings.clock == Clock::Model {
            "τ"
        } else {
            "t"
        };
        let reason = match limit {
            Limit::Nodes => format!(
                "the curve outgrew max_nodes = {}; raise `max_nodes`",
                settings.max_nodes
            ),
            Limit::Precision => format!(
                "double precision cannot keep tolerance = {:e} any longer, as the flow amplifies \
                 rounding; use a larger `tolerance`",
                settings.tolerance
            ),
        };
        format!(
            "stopped at {time} = {}: {reason} to go further",
            significant(t, 6)
        )
    }
}
