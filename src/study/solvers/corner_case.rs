//! A corner's case, and how it is compared with the self-similar solution, whichever solver runs.

use std::sync::Arc;

use num_complex::Complex64;

use super::output;
use crate::flow::OutputTimes;
use crate::flow::corner::{
    CBRT_3, Core, Datum, Departure, DiscretisedCorner, LARGEST_UNCERTAINTY, Measured, Slide,
    curve_error,
};
use crate::flow::fourier::{Grid, peak};
use crate::painleve::Solution;
use crate::schema::evolution::{
    CURVE_ERROR, K_MAX, K_UNCUT, K0_EXACT, LEVELS, REACH, REACH_REASON, REACH_UNCERTAINTY, S,
    SLIDE, SLIDE_ERROR, SNAPSHOT_T, T, T_1PCT, THETA_UNCUT, U_CORE, U_EXACT, X, attribute,
    reach_reason,
};
use crate::study::cases::CaseHost;
use crate::study::corner::{CornerCurve, optional};
use crate::work::{Data, Entries};

/// What an `evolve` case asks of any solver.
#[derive(Clone)]
pub struct CornerCase {
    pub curve: Arc<CornerCurve>,
    pub discretised: DiscretisedCorner,
    pub times: OutputTimes,
    /// The fields are stored only for |s| up to this.
    pub window: Option<f64>,
}

/// Adds the core's axis and exact solution, and defines `u_core`.
pub fn define_core(asinh_kappa: f64, entries: &mut Entries) {
    let core = Core::new(asinh_kappa);
    X.write(entries, X, core.x);
    U_EXACT.write(entries, X, core.u_exact);
    U_CORE.define(entries, &[SNAPSHOT_T, X]);
}

impl CornerCase {
    /// The bytes of the core's datasets, and of five series with so many times.
    pub fn bytes(&self, series_times: usize) -> f64 {
        let values = Core::POINTS * (2 + self.times.all().len()) + 5 * series_times;
        (size_of::<f64>() * values) as f64
    }

    /// The part of a solver's identity that is the same for all solvers.
    pub fn identity(&self) -> String {
        format!("window {}", optional(self.window))
    }

    /// The part of the open curve's grid that is stored.
    pub fn stored(&self) -> Grid {
        self.discretised.grid.within(self.window)
    }

    /// Adds the case's attributes and axes, and defines its fields. A smooth open curve needs no
    /// `datum`. The solver adds `solver`, `pin`, and `tolerance` or `dt`.
    pub fn define(&self, datum: Option<&Datum>, entries: &mut Entries) {
        let open = self.discretised.grid;
        let grid = datum.map_or(open, |datum| datum.grid);
        output::define_fields(entries, &self.times, grid.within(self.window), open.n);
        self.curve.describe(&self.discretised, datum, entries);
        if let Some(window) = self.window {
            entries.attribute(attribute::WINDOW, window);
        }
        if !self.curve.corner.join.is_smooth() && !self.curve.corner.closed {
            self.write_uncut(entries);
        }
        define_core(self.curve.corner.asinh_kappa, entries);
    }

    /// The self-similar solution at t = 1, to set beside the paper's joint.
    fn write_uncut(&self, entries: &mut Entries) {
        let x: Vec<f64> = self.stored().nodes().iter().map(|s| s / CBRT_3).collect();
        let states = Solution::unforced(self.curve.corner.asinh_kappa).sample(&x);
        THETA_UNCUT.write(entries, S, states.iter().map(|it| 2.0 * it.gamma));
        K_UNCUT.write(entries, S, states.iter().map(|it| 2.0 * it.u / CBRT_3));
    }

    pub fn core(&self) -> Core {
        Core::new(self.curve.corner.asinh_kappa)
    }

    /// Emits how the snapshot `number` compares with the exact solution. `profile` is from
    /// `Core::profile`, and `k` and `z` are at the stored nodes.
    pub fn emit_comparison(
        &self,
        case: &mut CaseHost,
        number: usize,
        profile: Vec<f64>,
        (k, z): (&[f64], &[Complex64]),
    ) {
        let mut entries = case.entries();
        let corner = self.curve.corner;
        if !corner.closed {
            let t = self.times.all()[number];
            let stored = self.stored();
            let points = z.iter().enumerate().map(|(node, &z)| (stored.s(node), z));
            let slide = Slide::of(corner.asinh_kappa, &self.core(), t, &profile);
            for (dataset, value) in [
                (CURVE_ERROR, curve_error(corner.asinh_kappa, t, points)),
                (SLIDE, slide.as_ref().map_or(f64::NAN, |slide| slide.shift)),
                (SLIDE_ERROR, slide.map_or(f64::NAN, |slide| slide.error)),
                (K_MAX, peak(k)),
            ] {
                // A case that goes on from an older checkpoint has not defined it.
                dataset.define(&mut entries, &[SNAPSHOT_T]);
                dataset.write_at(&mut entries, number, value);
            }
        }
        U_CORE.write_at(&mut entries, number * profile.len(), profile);
        case.host.emit(entries);
    }

    /// Adds `k0_exact`, which follows `t` and `k0`.
    pub fn write_exact_series(&self, t: &[f64], entries: &mut Entries) {
        let scales = &self.discretised.scales;
        K0_EXACT.write(entries, T, t.iter().map(|&t| scales.exact_curvature(t)));
    }

    /// Emits `t_1pct` and `reach` into the table.
    ///
    /// A solver that followed k(0, t) more closely than its series gives that `own_t_1pct`.
    pub fn emit_reach(&self, case: &mut CaseHost, measured: &Measured, own_t_1pct: Option<f64>) {
        let scales = &self.discretised.scales;
        let t_end = self.times.end();
        // None if it is withheld. A swing between two points of the series makes the two disagree.
        let t_1pct = match measured.departure_at_the_origin(scales) {
            Departure::At { t, .. } => Some(own_t_1pct.unwrap_or(t))
                .filter(|own| (own / t - 1.0).abs() <= LARGEST_UNCERTAINTY),
            Departure::NotYet if t_end <= 0.0 => Some(0.0),
            Departure::NotYet => Some(own_t_1pct.unwrap_or(t_end)).filter(|&own| own == t_end),
            Departure::FromTheStart => Some(f64::NAN),
            Departure::Unknown => None,
        };
        let mut entries = Entries::default();
        T_1PCT.write_at(&mut entries, case.row, t_1pct.unwrap_or(f64::NAN));

        let core = self.core();
        for (at, level) in (case.row * LEVELS.len()..).zip(LEVELS) {
            let reason = match measured.departure_on_the_core(scales, &core, level) {
                Departure::At { t, uncertainty } => {
                    REACH.write_at(&mut entries, at, t);
                    REACH_UNCERTAINTY.write_at(&mut entries, at, uncertainty);
                    reach_reason::HAS_A_VALUE
                }
                Departure::NotYet => reach_reason::ENDED_FIRST,
                Departure::FromTheStart => reach_reason::PAST_FROM_THE_START,
                Departure::Unknown => reach_reason::UNCERTAIN,
            };
            REACH_REASON.write_at(&mut entries, at, Data::Flags(vec![reason]));
        }
        case.host.emit(entries);
    }
}
