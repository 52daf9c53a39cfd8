//! Checks of inverse scattering, against time steps and against the self-similar solution. The
//! three share nothing but the datum.

use super::profiles::papers_asinh_kappa;
use super::{Check, Checks};
use crate::flow::corner::{Core, Corner, DiscretisedCorner, ESTIMATE_MARGIN, Join};
use crate::flow::fourier::Grid;
use crate::flow::nlft::accuracy::{PROMISE, Refusal};
use crate::flow::nlft::{certificate, inverse};
use crate::flow::scattering::{ScatteringProblem, fields};
use crate::flow::steps::{CornerSteps, Evolution, Placement, Stepping};
use crate::numeric::{Error, extremes, max_abs};

pub const QUICK: &[fn() -> Checks] = &[
    order_in_h,
    solitons,
    placement,
    spectral_join,
    || against_steps(-1.0, 60.0, 1e-7, 1e-6),
    || steps_keep_their_tolerance(2.0, 60.0),
];

pub const LONG: &[fn() -> Checks] = &[
    || against_steps(0.5, 150.0, 1e-10, 1e-8),
    || against_steps(-1.5, 150.0, 1e-10, 1e-8),
    || against_steps(2.94, 200.0, 1e-10, 1e-8),
    || against_steps(-3.5, 200.0, 1e-10, 1e-8),
    || steps_keep_their_tolerance(0.5, 100.0),
    || steps_keep_their_tolerance(-2.0, 100.0),
    || steps_keep_their_tolerance(2.94, 100.0),
    || steps_keep_their_tolerance(5.0, 250.0),
];

/// The times at which the solvers are compared.
const THROUGH_THE_CORNER: [f64; 7] = [1.0, 0.5, 0.1, 0.01, 0.0, -0.01, -0.1];

/// With this support the spectral join has ξc = 10, so its core at t = 1 is exact to rounding.
const SPECTRAL_SUPPORT: f64 = 600.0;

fn problem(corner: Corner, tolerance: f64) -> Result<ScatteringProblem, Error> {
    let level = DiscretisedCorner::storage_level(tolerance);
    let corner = DiscretisedCorner::new(corner, 0.0, level)?;
    Ok(ScatteringProblem::new(corner, tolerance)?)
}

fn spectral(asinh_kappa: f64) -> Result<ScatteringProblem, Error> {
    let corner = Corner {
        join: Join::Spectral,
        ..Corner::tapered(asinh_kappa, SPECTRAL_SUPPORT)
    };
    problem(corner, 1e-12)
}

/// Halving the spacing of a single discrete transform should quarter its error.
fn order_in_h() -> Checks {
    let asinh_kappa = papers_asinh_kappa()?;
    let problem = spectral(asinh_kappa)?;
    let kernel = problem.spectral_kernel().at(1.0, &problem.accuracy);
    let core = Core::new(asinh_kappa);
    let points: Vec<f64> = core.points(1.0).collect();
    let span = extremes(points.iter().copied());
    let [coarse, fine] = [3, 6].map(|level| {
        let k = inverse::at_level(&kernel, span, level, &problem.accuracy);
        let profile = core.profile(1.0, k.at(points.len(), |point| points[point]));
        (core.error(&profile), k.spacing)
    });
    let order = (coarse.0 / fine.0).ln() / (coarse.1 / fine.1).ln();
    Ok(vec![Check::new("scattering: order in h", order, 2.0, 0.02)])
}

/// k = 2a sech s holds the whole part of a + ½ solitons (Satsuma and Yajima, 1974).
fn solitons() -> Checks {
    let check = |height: f64| {
        let h = 0.05;
        let term = |node: i32| (h * height / (h * f64::from(node)).cosh()).tan();
        let sequence: Vec<f64> = (-800..=800).map(term).collect();
        let zeros = match certificate::certify(&sequence, 1e-10) {
            Ok(_) => 0.0,
            Err(Refusal::Zeros(count)) => count as f64,
            Err(_) => f64::NAN,
        };
        let what = format!("scattering: solitons in {} sech s", 2.0 * height);
        Check::new(what, zeros, (height + 0.5).floor(), 0.0)
    };
    Ok([0.49, 0.51, 3.2].map(check).into())
}

/// The reference is where the flow takes the point s = 0 of the closed curve.
fn placement() -> Checks {
    let problem = problem(Corner::tapered(papers_asinh_kappa()?, 100.0), 1e-9)?;
    let k = problem.curvature(problem.solve(0.0)?.as_ref(), 0.0).k;
    let origin = Grid {
        first: 0,
        n: 0,
        ds: 1.0,
    };
    let z = fields::fields(k, origin).z[0];
    Ok(vec![
        Check::new(
            "scattering, support 100: Re z(0, 0)",
            z.re,
            0.501_472_5,
            1e-7,
        ),
        Check::new(
            "scattering, support 100: Im z(0, 0)",
            z.im,
            0.112_715_1,
            1e-7,
        ),
    ])
}

/// The core at two times, against the Taylor solver.
fn spectral_join() -> Checks {
    let check = |asinh_kappa: f64| {
        let problem = spectral(asinh_kappa)?;
        let core = Core::new(asinh_kappa);
        let times = [1.0, 0.6];
        let data = problem.solve(0.0)?;
        let found = problem.near_origin(&data, &times, |t| core.points(t).collect());
        let errors = times.iter().zip(found);
        let error = max_abs(errors.map(|(&t, found)| core.error(&core.profile(t, found.k))));
        let what = format!("spectral join, asinh κ = {asinh_kappa}: core_error");
        Ok(Check::new(what, error, 0.0, 1e-10))
    };
    [0.5, -2.94, 5.0, 8.0].into_iter().map(check).collect()
}

/// A run by steps: its corner, k at each time, and its own estimate of its error.
fn stepped(corner: Corner, tolerance: f64, times: &[f64]) -> Result<Solved, Error> {
    let stepping = Stepping::within(tolerance, times);
    let end = stepping.times.end();
    let steps = CornerSteps::new(corner, end, stepping.control, false, Placement::RightEnd)?;
    let start = steps.initial_state(steps.datum()?);
    let (evolution, fields) = Evolution::new(start, stepping)?.complete()?;
    Ok(Solved {
        corner: steps.discretised,
        k: fields.into_iter().map(|fields| fields.k).collect(),
        estimate: evolution.diagnostics().error_estimate(),
    })
}

/// The same by scattering.
fn scattered(corner: DiscretisedCorner, tolerance: f64, times: &[f64]) -> Result<Solved, Error> {
    let found = ScatteringProblem::new(corner, tolerance)?.curvature_on_the_grid(times)?;
    Ok(Solved {
        corner,
        k: found.k,
        estimate: found.error,
    })
}

struct Solved {
    corner: DiscretisedCorner,
    k: Vec<Vec<f64>>,
    estimate: f64,
}

impl Solved {
    /// The largest error of k over the whole field, relative to the largest |k| at each time.
    fn error(&self, reference: &Self) -> f64 {
        max_abs(self.k.iter().zip(&reference.k).map(|(k, reference)| {
            let errors = k.iter().zip(reference).map(|(k, reference)| k - reference);
            max_abs(errors) / max_abs(reference.iter().copied())
        }))
    }
}

/// The rows for one solver's errors, each given with its tolerance and its estimate.
fn promises(what: &str, runs: &[(f64, f64, f64)]) -> [Check; 2] {
    let tolerances = max_abs(runs.iter().map(|(error, tolerance, _)| error / tolerance));
    let estimates = max_abs(runs.iter().map(|(error, _, estimate)| error / estimate));
    [
        Check::new(format!("{what}: error/tolerance"), tolerances, 0.0, PROMISE),
        Check::new(
            format!("{what}: error/estimate"),
            estimates,
            0.0,
            ESTIMATE_MARGIN,
        ),
    ]
}

/// Steps at three tolerances, down to the corner, against scattering at a far smaller one.
fn steps_keep_their_tolerance(asinh_kappa: f64, support: f64) -> Checks {
    let times = &THROUGH_THE_CORNER[..5];
    let mut runs = Vec::new();
    for tolerance in [1e-4, 1e-6, 1e-8] {
        let steps = stepped(Corner::tapered(asinh_kappa, support), tolerance, times)?;
        let error = steps.error(&scattered(steps.corner, 0.01 * tolerance, times)?);
        runs.push((error, tolerance, steps.estimate));
    }
    Ok(promises(&format!("steps, asinh κ = {asinh_kappa}"), &runs).into())
}

/// Both solvers at the tolerance `fine` must agree through the corner. Scattering at larger
/// tolerances is then judged by those steps.
fn against_steps(asinh_kappa: f64, support: f64, fine: f64, allowed: f64) -> Checks {
    let times = &THROUGH_THE_CORNER;
    let steps = stepped(Corner::tapered(asinh_kappa, support), fine, times)?;
    let difference = steps.error(&scattered(steps.corner, fine, times)?);
    let what = format!("scattering less steps at {fine:e}, asinh κ = {asinh_kappa}");
    let mut checks = vec![Check::new(what, difference, 0.0, allowed)];
    let mut runs = Vec::new();
    for tolerance in [1e-2, 1e-4, 1e-6]
        .into_iter()
        .filter(|&coarse| coarse > allowed)
    {
        let coarse = scattered(steps.corner, tolerance, times)?;
        runs.push((coarse.error(&steps), tolerance, coarse.estimate));
    }
    checks.extend(promises(
        &format!("scattering, asinh κ = {asinh_kappa}"),
        &runs,
    ));
    Ok(checks)
}
