//! An `evolve` case with the paper's exponential joint, as an open curve that holds breathers.
//!
//! Each time is peeled through all the waves, so the series has only the snapshots' times, which are
//! too few to give a reach.

use super::case::uncounted;
use super::solver::{Measurement, Subject};
use crate::flow::OutputTimes;
use crate::flow::corner::{Core, Resolution};
use crate::flow::fourier::Grid;
use crate::flow::fourier::geometry::Fields;
use crate::flow::open::{OpenCurve, Scattered, Vertex};
use crate::numeric::Error;
use crate::schema::evolution::{
    CORE_ERROR, ENERGY, LEVELS, REACH_REASON, T, attribute, reach_reason,
};
use crate::study::cases::CaseHost;
use crate::study::solvers::corner_case::CornerCase;
use crate::study::solvers::output::write_bound_states;
use crate::work::{Data, Entries};

/// The poles are listed up to this multiple of the wavenumber at the joint, near which they lie.
const POLE_BAND: f64 = 1.5;

pub struct JointCase {
    pub case: CornerCase,
    pub tolerance: f64,
}

impl Subject for JointCase {
    fn identity(&self) -> String {
        self.case.identity()
    }

    fn times(&self) -> &OutputTimes {
        &self.case.times
    }

    fn tolerance(&self) -> f64 {
        self.tolerance
    }

    fn grid(&self) -> (Grid, Option<f64>) {
        (self.case.discretised.grid, self.case.window)
    }

    fn corners(&self) -> Vec<(Vertex, Core)> {
        let corner = Vertex {
            place: 0.0,
            angle: -self.case.curve.corner.theta_minus(),
        };
        vec![(corner, self.case.core())]
    }

    fn like_its_curve(&self) -> OpenCurve {
        OpenCurve::like_a_joint(&self.case.discretised)
    }

    fn begin(&self, entries: &mut Entries) -> Result<OpenCurve, Error> {
        let discretised = &self.case.discretised;
        let datum = discretised.datum(Resolution::OnTheGrid)?;
        self.case.define(Some(&datum), entries);
        entries.attribute(attribute::PIN, false);
        let joint = datum.joint.expect("the exponential has a joint");
        Ok(OpenCurve::of_joint(discretised, joint, datum.theta_minus))
    }

    fn bytes(&self) -> f64 {
        self.case.bytes(self.case.times.all().len())
    }

    fn emit_profile(&self, number: usize, profile: Vec<f64>, fields: &Fields, case: &mut CaseHost) {
        self.case
            .emit_comparison(case, number, profile, (&fields.k, &fields.z));
    }

    fn conclude(
        &self,
        measured: &[Measurement],
        data: &Scattered,
        case: &mut CaseHost,
    ) -> Option<String> {
        let core_error = measured.iter().map(|it| it.core_errors[0]);
        let at_the_joint = (self.case.discretised.scales.left / 3.0).sqrt();
        let bound_states = data.bound_states(POLE_BAND * at_the_joint);
        let mut entries = case.entries();
        self.case
            .write_exact_series(self.case.times.all(), &mut entries);
        ENERGY.define(&mut entries, &[T]);
        CORE_ERROR.write(&mut entries, T, core_error);
        write_bound_states(&bound_states, &mut entries);
        entries.group("");
        let reasons = Data::Flags(vec![reach_reason::UNCERTAIN; LEVELS.len()]);
        REACH_REASON.write_at(&mut entries, case.row * LEVELS.len(), reasons);
        case.host.emit(entries);
        uncounted(&bound_states)
    }
}
