//! Checks of contour dynamics, against exact rates and an independent spectral code.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::{Check, Checks};
use crate::flow::patch::{CheckedRun, Drifts, Edge, Equation, PatchProblem};
use crate::numeric::{Error, max_abs};

pub const QUICK: &[fn() -> Checks] = &[kirchhoff, kelvin, love, references];

const EULER: f64 = f64::INFINITY;
/// The nodes of each datum, which resolve it to rounding.
const DATUM_NODES: usize = 1024;

/// Runs the curve z(p), for p from 0 to 2π, through `times` with ω = 1.
fn run(
    z: impl Fn(f64) -> Complex64,
    screening: f64,
    times: &[f64],
    tolerance: f64,
) -> Result<CheckedRun, Error> {
    let nodes = (0..DATUM_NODES).map(|j| z(TAU * j as f64 / DATUM_NODES as f64));
    let problem = PatchProblem {
        datum: Edge::through(nodes.collect()).contour,
        equation: Equation {
            screening,
            rate: 1.0,
        },
        times: times.to_vec(),
        tolerance,
        max_nodes: DATUM_NODES,
    };
    let run = CheckedRun::complete(&problem).ok();
    let finished = run.filter(|run| run.limit.is_none());
    finished.ok_or_else(|| Error::new("tolerance", "a patch stopped before its end"))
}

fn ellipse(aspect: f64) -> impl Fn(f64) -> Complex64 {
    move |p| Complex64::new(aspect * p.cos(), p.sin())
}

/// ∫zⁿ dA at each snapshot.
fn moments(run: &CheckedRun, power: i32) -> Vec<Complex64> {
    run.snapshots
        .iter()
        .map(|snapshot| snapshot.moment(power))
        .collect()
}

/// The rate at which a shape with the symmetry `power` turns over a run.
fn turning_rate(run: &CheckedRun, power: i32) -> f64 {
    let moments = moments(run, power);
    (moments[1] / moments[0]).arg() / (f64::from(power) * run.verified.t)
}

fn kirchhoff() -> Checks {
    let run = run(ellipse(2.0), EULER, &[0.0, 5.0], 1e-10)?;
    let what = "patch: Kirchhoff's ellipse 2 turns at";
    Ok(vec![Check::new(
        what,
        turning_rate(&run, 2),
        2.0 / 9.0,
        1e-9,
    )])
}

/// The screened rates are I₁K₁ − I₃K₃ at 1/Λ, from SciPy. A wave of height ε turns faster by O(ε²).
fn kelvin() -> Checks {
    const HEIGHT: f64 = 3e-6;
    let rates = [
        (EULER, 1.0 / 3.0, 2.0),
        (1.0, 1.82749539107e-01, 4.0),
        (0.1, 1.89003316676e-03, 400.0),
        (0.01, 1.99887524616e-06, 2e4),
    ];
    let wave = |p: f64| Complex64::from_polar(1.0 + HEIGHT * (3.0 * p).cos(), p);
    let check = |(screening, rate, t_end): (f64, f64, f64)| {
        let run = run(wave, screening, &[0.0, t_end], 1e-10)?;
        let what = format!("patch: Kelvin's wave 3 at Λ = {screening} turns at");
        // A slow rate is held to a part of itself too.
        Ok(Check::new(
            what,
            turning_rate(&run, 3),
            rate,
            (1e-6 * rate).min(1e-9),
        ))
    };
    rates.into_iter().map(check).collect()
}

/// Love's rate is ½√(((a − b)/(a + b))⁶ − (6ab/(a + b)² − 1)²). In the ellipse's frame a small mode 3
/// is a sum of e^{σt} and e^{−σt}, so three values at even times give cosh σΔt.
fn love() -> Checks {
    const ASPECT: f64 = 4.0;
    const HEIGHT: f64 = 1e-5;
    const INTERVAL: f64 = 8.0;
    let turning = ASPECT / (ASPECT + 1.0).powi(2);
    let flattening = (ASPECT - 1.0) / (ASPECT + 1.0);
    let exact = 0.5 * (flattening.powi(6) - (6.0 * turning - 1.0).powi(2)).sqrt();
    // A step in the elliptic coordinate, which moves neither the area nor the centroid.
    let perturbed = |p: f64| {
        let normal = Complex64::new(p.cos(), ASPECT * p.sin());
        ellipse(ASPECT)(p) + HEIGHT * (3.0 * p).cos() * normal / normal.norm_sqr()
    };
    let run = run(perturbed, EULER, &[0.0, INTERVAL, 2.0 * INTERVAL], 1e-9)?;
    let moments = moments(&run, 3);
    let size = |index: usize| {
        (moments[index] * Complex64::cis(-3.0 * turning * INTERVAL * index as f64)).re
    };
    let rate = (0.5 * (size(0) + size(2)) / size(1)).acosh() / INTERVAL;
    Ok(vec![Check::new(
        "patch: Love's growth rate on the ellipse 4",
        rate,
        exact,
        1e-5,
    )])
}

/// The references are from a spectral code, whose digits agree at 256 and 384 nodes.
fn references() -> Checks {
    const TOLERANCE: f64 = 1e-9;
    let screened = run(ellipse(1.5), 1.0, &[0.0, 3.0], TOLERANCE)?;
    let trefoil = |p: f64| Complex64::from_polar(1.0 + 0.2 * (3.0 * p).cos(), p);
    let euler = run(trefoil, EULER, &[0.0, 3.0], TOLERANCE)?;
    let [oval, lobed] = [&screened, &euler].map(|run| run.series[run.series.len() - 1]);
    let moment = screened.verified.moment(2);
    let rows = [
        (
            "ellipse 1.5, Λ = 1, t = 3: length",
            oval.length,
            7.931_941_534_08,
        ),
        ("the same: ∫k²", oval.energy, 5.927_190_838_35),
        ("the same: Re ∫z² dA", moment.re, 1.252_981_788_16),
        ("the same: Im ∫z² dA", moment.im, 0.773_202_057_62),
        (
            "r = 1 + 0.2 cos 3p, t = 3: length",
            lobed.length,
            6.920_851_309_88,
        ),
        ("the same: ∫k²", lobed.energy, 24.402_626_404_2),
        ("the same: area", lobed.area, 3.204_424_506_66),
    ];
    let check =
        |(what, ours, reference)| Check::new(format!("patch: {what}"), ours, reference, 1e-8);
    let mut checks = Vec::from(rows.map(check));
    let drifts = [
        Drifts::of(&screened.series, 1.0),
        Drifts::of(&euler.series, EULER),
    ];
    let drift = max_abs(drifts.iter().flat_map(Drifts::all));
    checks.push(Check::new(
        "patch: the invariants' largest drift in both",
        drift,
        0.0,
        TOLERANCE,
    ));
    Ok(checks)
}
