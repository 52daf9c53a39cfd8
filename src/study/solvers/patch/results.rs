//! What a patch's case writes. The snapshots wait for the end of the run, since the width of their
//! datasets is the most nodes that any of them has.

use num_complex::Complex64;

use super::curve::PatchCurve;
use super::settings::{Clock, PatchSettings};
use crate::flow::fourier::Grid;
use crate::flow::fourier::geometry::Fields;
use crate::flow::patch::{CheckedRun, Drifts, Limit, Peak, Sample};
use crate::numeric::max_abs;
use crate::readable::significant;
use crate::schema::Dataset;
use crate::schema::evolution::{
    self, CENTROID_IM, CENTROID_RE, ENERGY, K, SECONDS, SNAPSHOT_T, STEPS, T, Z_IM, Z_RE,
};
use crate::schema::patch::{self as names, attribute};
use crate::study::cases::CaseHost;
use crate::work::{Data, Entries};

/// Sums over the nodes round to about this, so a smaller drift is no sign of an error.
const ROUNDING_DRIFT: f64 = 1e-11;

/// A finished run, with what it was a run of.
pub struct PatchResults<'a> {
    pub curve: &'a PatchCurve,
    pub settings: &'a PatchSettings,
    pub run: &'a CheckedRun,
}

fn integers(values: impl Iterator<Item = usize>) -> Data {
    Data::Integers(values.map(|value| value as i64).collect())
}

fn parts(z: &[Complex64]) -> (Vec<f64>, Vec<f64>) {
    z.iter().map(|z| (z.re, z.im)).unzip()
}

impl PatchResults<'_> {
    fn snapshot_times(&self) -> Vec<f64> {
        self.run
            .snapshots
            .iter()
            .map(|snapshot| snapshot.t)
            .collect()
    }

    fn snapshot_nodes(&self) -> impl Iterator<Item = usize> {
        self.run
            .snapshots
            .iter()
            .map(|snapshot| snapshot.contour.nodes())
    }

    /// The length of the axis `node`.
    fn width(&self) -> usize {
        1 + self.snapshot_nodes().max().unwrap_or(0)
    }

    /// The attributes, the series, and the definitions of the snapshots' datasets.
    pub fn emit_layout(&self, model_grid: Option<Grid>, case: &mut CaseHost) {
        let mut entries = case.entries();
        self.add_attributes(&mut entries);
        self.add_series(&mut entries);
        SNAPSHOT_T.write(&mut entries, SNAPSHOT_T, self.snapshot_times());
        names::SNAPSHOT_NODES.write(&mut entries, SNAPSHOT_T, integers(self.snapshot_nodes()));
        names::NODE.write(&mut entries, names::NODE, integers(0..self.width()));
        for field in [Z_RE, Z_IM, K, names::S, names::STRETCH, names::S0] {
            field.define(&mut entries, &[SNAPSHOT_T, names::NODE]);
        }
        if let Some(grid) = model_grid {
            names::MODEL_S.write(&mut entries, names::MODEL_S, grid.nodes());
            names::MODEL_K_MAX.define(&mut entries, &[T]);
            names::MODEL_DISTANCE.define(&mut entries, &[SNAPSHOT_T]);
            for field in [names::MODEL_Z_RE, names::MODEL_Z_IM, names::MODEL_K] {
                field.define(&mut entries, &[SNAPSHOT_T, names::MODEL_S]);
            }
        }
        case.host.emit(entries);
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
        match self.run.limit {
            Some(Limit::Nodes) => entries.attribute(attribute::STOP_REASON, attribute::MAX_NODES),
            Some(Limit::Precision) => {
                entries.attribute(attribute::STOP_REASON, evolution::attribute::TOLERANCE)
            }
            None => {}
        }
    }

    fn add_series(&self, entries: &mut Entries) {
        let series = &self.run.series;
        let centre = self.curve.edge.centre;
        let mut add = |dataset: Dataset, value: &dyn Fn(&Sample) -> f64| {
            dataset.write(entries, T, series.iter().map(value).collect::<Vec<f64>>());
        };
        add(T, &|sample| sample.t);
        add(names::LENGTH, &|sample| sample.length);
        add(ENERGY, &|sample| sample.energy);
        add(names::K_MAX, &|sample| sample.k_max);
        add(names::K_MAX_RE, &|sample| sample.k_max_z.re + centre.re);
        add(names::K_MAX_IM, &|sample| sample.k_max_z.im + centre.im);
        add(names::K_MAX_S0, &|sample| sample.k_max_label);
        add(names::AREA, &|sample| sample.area);
        add(CENTROID_RE, &|sample| sample.centroid.re + centre.re);
        add(CENTROID_IM, &|sample| sample.centroid.im + centre.im);
        add(names::SECOND_MOMENT, &|sample| sample.second_moment);
        add(names::HAMILTONIAN, &|sample| {
            sample.hamiltonian * self.settings.vorticity.powi(2)
        });
        add(names::ERROR, &|sample| sample.error);
        names::NODES.write(
            entries,
            T,
            integers(series.iter().map(|sample| sample.nodes)),
        );
    }

    /// The `model` at one time of the series, and the snapshot of that time if there is one.
    pub fn emit_model(&self, sample: usize, model: &Fields, case: &mut CaseHost) {
        let mut entries = case.entries();
        let one_period = &model.k[1..];
        names::MODEL_K_MAX.write_at(&mut entries, sample, Peak::of(one_period).size);
        case.host.emit(entries);
        let t = self.run.series[sample].t;
        let snapshots = &self.run.snapshots;
        if let Some(number) = snapshots.iter().position(|snapshot| snapshot.t == t) {
            self.emit_snapshot(number, Some(model), case);
        }
    }

    /// The fields of one snapshot, and the `model`'s at the same time.
    pub fn emit_snapshot(&self, number: usize, model: Option<&Fields>, case: &mut CaseHost) {
        let snapshot = &self.run.snapshots[number];
        let centre = self.curve.edge.centre;
        let origin = model.map(|model| model.z[0] - centre);
        let mut fields = snapshot.fields(origin, self.curve.is_corner());
        fields.z.iter_mut().for_each(|z| *z += centre);
        let (z_re, z_im) = parts(&fields.z);
        let mut entries = case.entries();
        let rows = [
            (Z_RE, z_re),
            (Z_IM, z_im),
            (K, fields.k),
            (names::S, fields.s),
            (names::STRETCH, fields.stretch),
            (names::S0, fields.label),
        ];
        let offset = number * self.width();
        for (dataset, row) in rows {
            dataset.write_at(&mut entries, offset, row);
        }
        if let Some(model) = model {
            let offset = number * model.z.len();
            let (z_re, z_im) = parts(&model.z);
            names::MODEL_Z_RE.write_at(&mut entries, offset, z_re);
            names::MODEL_Z_IM.write_at(&mut entries, offset, z_im);
            names::MODEL_K.write_at(&mut entries, offset, model.k.clone());
            let centred: Vec<Complex64> = model.z.iter().map(|z| z - centre).collect();
            let distance = snapshot.distance_to(&centred);
            names::MODEL_DISTANCE.write_at(&mut entries, number, distance);
            if number + 1 == self.run.snapshots.len() {
                entries.group("");
                names::LAST_MODEL_DISTANCE.write_at(&mut entries, case.row, distance);
            }
        }
        case.host.emit(entries);
    }

    /// The case's row of the table, and its warnings.
    pub fn emit_row(&self, seconds: f64, model_warnings: &[String], case: &mut CaseHost) {
        let run = self.run;
        let drifts = Drifts::of(&run.series, self.settings.screening);
        let k_max = max_abs(run.series.iter().map(|sample| sample.k_max));
        let nodes = run.series.iter().map(|sample| sample.nodes).max();
        let mut entries = Entries::default();
        let columns = [
            (names::T_REACHED, run.verified.t),
            (names::LARGEST_K, k_max),
            (names::K_GROWTH, k_max / run.series[0].k_max),
            (SECONDS, seconds),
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

        let mut warnings = Vec::from_iter(run.limit.map(|limit| self.why_it_stopped(limit)));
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
        warnings.extend(model_warnings.iter().map(of_model));
        case.emit_warnings(&warnings);
        if run.limit.is_some() {
            case.status = evolution::status::STOPPED_AT_A_LIMIT;
        }
    }

    fn why_it_stopped(&self, limit: Limit) -> String {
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
            significant(self.run.verified.t, 6)
        )
    }
}
