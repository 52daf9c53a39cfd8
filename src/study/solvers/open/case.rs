//! What an `open` case asks of either solver, and the scattering data that both store.

use std::sync::Arc;

use super::solver::{Measurement, Subject};
use crate::flow::OutputTimes;
use crate::flow::corner::{CORE_HALF_WIDTH, Core};
use crate::flow::fourier::{Grid, fast_size};
use crate::flow::open::{BoundStates, OpenCurve, Scattered, Spectrum, Vertex, core_width};
use crate::numeric::{Error, max_abs, relative_drift};
use crate::schema::evolution::{CORE_ERROR, ENERGY, ENERGY_DRIFT, T, attribute};
use crate::schema::open::{BOUND_STATES, CORNER, REFLECTION_IM, REFLECTION_RE, XI};
use crate::study::cases::CaseHost;
use crate::study::corner::optional;
use crate::study::open::OpenDatum;
use crate::study::solvers::output::{self, write_bound_states};
use crate::work::Entries;

/// The stored part of the line has at least this many nodes, for figures.
const LEAST_NODES: f64 = 256.0;

/// Keeps the number of a node exact in a double.
const MOST_NODES: f64 = 1e15;

#[derive(Clone)]
pub struct OpenCase {
    pub datum: Arc<OpenDatum>,
    pub times: OutputTimes,
    /// For a smooth curve it holds all the waves, so that steps can run on it.
    pub grid: Grid,
    pub window: Option<f64>,
    tolerance: f64,
}

/// The warning about a list of poles that may lack some.
pub(super) fn uncounted(states: &BoundStates) -> Option<String> {
    match states.floor {
        0.0 => None,
        f64::INFINITY => Some("the poles could not be counted, so none is listed".into()),
        floor => Some(format!(
            "the poles are counted and listed only above Im ξ = {floor:.1e}, since one is being born \
             on the real axis, or they are too many; the fields do not rest on those"
        )),
    }
}

impl OpenCase {
    pub fn new(
        datum: Arc<OpenDatum>,
        times: OutputTimes,
        window: Option<f64>,
        tolerance: f64,
    ) -> Result<Self, Error> {
        let curve = &datum.curve;
        let data_and_cores = max_abs(curve.span()) + CORE_HALF_WIDTH * core_width(times.end());
        let usual = data_and_cores.log2().ceil().exp2();
        let usual = if usual > 0.0 { usual } else { 1.0 };
        let window = window.or((!curve.is_smooth()).then_some(usual));
        let [from, to] = match curve.is_smooth() {
            true => curve.extent(times.end()),
            false => [0.0; 2],
        };
        let half_width = window.unwrap_or(if from < to { 0.0 } else { usual });
        let [from, to] = [from.min(-half_width), to.max(half_width)];

        let stored = window.map_or(to - from, |window| 2.0 * window);
        let earliest = times.all().get(1).copied().unwrap_or(0.0);
        let ds = curve.spacing(half_width, earliest, tolerance);
        let ds = ds.min((stored / LEAST_NODES).log2().floor().exp2());
        let [first, last] = [(from / ds).floor(), (to / ds).ceil()];
        if (last - first).is_nan() || last - first > MOST_NODES {
            let message = "its waves need more points than any grid has; use times nearer to the \
                           curve's own scale, or a smaller `window`";
            return Err(Error::new("t_end", message));
        }
        let n = match curve.is_smooth() {
            true => fast_size(last - first),
            false => (last - first) as usize,
        };
        let first = first as i64 - (n as i64 - (last - first) as i64) / 2;
        Ok(Self {
            grid: Grid { first, n, ds },
            datum,
            times,
            window,
            tolerance,
        })
    }

    /// Adds the case's attributes and axes, and defines its fields.
    pub fn define(&self, entries: &mut Entries) {
        let stored = self.grid.within(self.window);
        output::define_fields(entries, &self.times, stored, self.grid.n);
        self.datum.describe(entries);
        if let Some(window) = self.window {
            entries.attribute(attribute::WINDOW, window);
        }
    }

    /// Emits r and its poles. Returns any warning about them.
    pub fn emit_spectrum(&self, case: &mut CaseHost) -> Option<String> {
        let spectrum = Spectrum::of(&self.datum.curve, self.tolerance);
        let poles = &spectrum.bound_states;
        let mut entries = case.entries();
        XI.write(&mut entries, XI, spectrum.xi);
        REFLECTION_RE.write(&mut entries, XI, spectrum.reflection.iter().map(|r| r.re));
        REFLECTION_IM.write(&mut entries, XI, spectrum.reflection.iter().map(|r| r.im));
        write_bound_states(poles, &mut entries);
        entries.group("");
        BOUND_STATES.write_at(&mut entries, case.row, poles.eigenvalues.len());
        case.host.emit(entries);
        uncounted(poles)
    }
}

impl Subject for OpenCase {
    fn identity(&self) -> String {
        format!("window {}", optional(self.window))
    }

    fn times(&self) -> &OutputTimes {
        &self.times
    }

    fn tolerance(&self) -> f64 {
        self.tolerance
    }

    fn grid(&self) -> (Grid, Option<f64>) {
        (self.grid, self.window)
    }

    fn corners(&self) -> Vec<(Vertex, Core)> {
        let with_core = |&corner: &Vertex| (corner, Core::new(corner.asinh_kappa()));
        self.datum.corners.iter().map(with_core).collect()
    }

    fn like_its_curve(&self) -> OpenCurve {
        self.datum.curve.clone()
    }

    fn begin(&self, entries: &mut Entries) -> Result<OpenCurve, Error> {
        self.define(entries);
        Ok(self.datum.curve.clone())
    }

    fn bytes(&self) -> f64 {
        let (_, steps) = Spectrum::axis(&self.datum.curve);
        let series = self.times.all().len() * (self.datum.corners.len() + 6);
        (size_of::<f64>() * (3 * steps + series)) as f64
    }

    fn datum_error(&self) -> f64 {
        self.datum.table_error()
    }

    fn conclude(
        &self,
        measured: &[Measurement],
        _: &Scattered,
        case: &mut CaseHost,
    ) -> Option<String> {
        let mut entries = case.entries();
        if !self.datum.corners.is_empty() {
            let errors = measured.iter().flat_map(|it| it.core_errors.clone());
            CORE_ERROR.define(&mut entries, &[T, CORNER]);
            CORE_ERROR.write_at(&mut entries, 0, Vec::from_iter(errors));
        }
        // Only the whole line has the energy.
        let of_whole_line = |it: &Measurement| self.window.map_or(it.energy, |_| f64::NAN);
        let energy: Vec<f64> = measured.iter().map(of_whole_line).collect();
        let drift = relative_drift(&energy);
        ENERGY.write(&mut entries, T, energy);
        entries.group("");
        ENERGY_DRIFT.write_at(&mut entries, case.row, drift);
        case.host.emit(entries);
        self.emit_spectrum(case)
    }
}
