//! Checks of the flow. The references are exact, or from an independent implementation of the paper.

use std::f64::consts::TAU;

use super::profiles::papers_asinh_kappa;
use super::{Check, Checks};
use crate::findings::Trend;
use crate::flow::OutputTimes;
use crate::flow::corner::{CBRT_3, Corner, GridChoice, Loop, LoopSearch};
use crate::flow::fourier::Grid;
use crate::flow::fourier::geometry::Fields;
use crate::flow::outline::Shape;
use crate::flow::steps::{
    CornerSteps, Evolution, Flow, InitialState, Placement, StepControl, Stepper, Stepping,
};
use crate::numeric::{Error, max_abs};
use crate::painleve::Solution;

pub const QUICK: [fn() -> Checks; 8] = [
    joint,
    closing_loop,
    || experiment(1, false),
    orders,
    ellipse,
    || self_similar(1e-6, 1e-5),
    || self_similar(3e-8, 1e-8),
    || tolerance(&[2.0], 60.0),
];

pub const LONG: [fn() -> Checks; 6] = [
    || experiment(2, true),
    || experiment(2, false),
    || experiment(3, false),
    || self_similar(1e-9, 1e-8),
    || tolerance(&[0.5, -2.0, 2.936, 6.0], 100.0),
    supports,
];

fn steps_of(corner: Corner, stepping: &Stepping) -> Result<CornerSteps, Error> {
    let pin = !corner.join.is_smooth();
    CornerSteps::new(
        corner,
        stepping.times.end(),
        stepping.control,
        pin,
        Placement::RightEnd,
    )
}

fn evolve(corner: Corner, stepping: Stepping) -> Result<(Grid, Evolution, Vec<Fields>), Error> {
    let steps = steps_of(corner, &stepping)?;
    let start = steps.initial_state(steps.datum()?);
    let (evolution, fields) = Evolution::new(start, stepping)?.complete()?;
    Ok((evolution.grid(), evolution, fields))
}

/// The datum of the paper's experiment 1, 2 or 3.
fn papers(number: usize, closed: bool) -> Result<Corner, Error> {
    let (support, n, first) = [
        (80.0, 4096, -3136.0),
        (400.0, 16384, -12096.0),
        (800.0, 32768, -24193.0),
    ][number - 1];
    let corner = Corner::as_in_the_paper(papers_asinh_kappa()?, support);
    Ok(Corner {
        closed,
        choice: GridChoice {
            n: Some(n),
            s_a: Some(first * Corner::PAPER_DS),
            ..corner.choice
        },
        ..corner
    })
}

/// The largest error of k at time t against the self-similar solution, where x is `wanted`.
fn error_of(k: &[f64], grid: Grid, t: f64, wanted: impl Fn(f64) -> bool) -> Result<f64, Error> {
    let stretch = (3.0 * t).cbrt();
    let (x, k): (Vec<f64>, Vec<f64>) = grid
        .nodes()
        .iter()
        .map(|s| s / stretch)
        .zip(k)
        .filter(|point| wanted(point.0))
        .unzip();
    let exact = Solution::unforced(papers_asinh_kappa()?).sample(&x);
    Ok(max_abs(
        k.iter()
            .zip(exact)
            .map(|(k, exact)| k - 2.0 * exact.u / stretch),
    ))
}

fn joint() -> Checks {
    let (corner, timetable) = (papers(1, false)?, Stepping::within(1e-6, &[1.0]));
    let joint = steps_of(corner, &timetable)?
        .datum()?
        .joint
        .unwrap_or_default();
    let mut checks = vec![
        Check::new("joint: s", CBRT_3 * joint.x, -114.514_62, 1e-5).printed("-114.51"),
        Check::new("joint: θ", 2.0 * joint.gamma, -2.914_992, 1e-6).printed("-2.9150"),
        Check::new("joint: k", 2.0 * joint.u / CBRT_3, 0.547_873, 1e-6).printed("0.5479"),
    ];
    let (grid, _, fields) = evolve(corner, timetable)?;
    for (from, reference, printed) in [
        (-113.3, 6.8e-4, "< 1e-3"),
        (-110.6, 9.6e-7, "< 1e-6"),
        (-108.6, 6.6e-9, "< 1e-8"),
    ] {
        let error = error_of(&fields[0].k, grid, 1.0, |x| CBRT_3 * x >= from)?;
        checks.push(
            Check::new(
                format!("max |θ_s − k| for s ≥ {from}"),
                error,
                reference,
                0.02 * reference,
            )
            .printed(printed),
        );
    }
    Ok(checks)
}

fn closing_loop() -> Checks {
    let timetable = Stepping::within(1e-6, &[1.0]);
    let datum = |closed| steps_of(papers(2, closed)?, &timetable)?.datum();
    let (open, closed, mut checks) = (datum(false)?, datum(true)?, Vec::new());
    let search = LoopSearch::new(&open.angle, open.grid);
    let table = [
        (0.1, 5.471_54, "5.49298", 208.8, "209"),
        (0.15, 3.954_05, "3.97006", 31.6, "32"),
        (0.2, 2.812_74, "2.82454", -145.6, "-146"),
    ];
    for (alpha, beta, printed_beta, end, printed_end) in table {
        let found = search.aligned(alpha).unwrap_or_default();
        checks.push(
            Check::new(format!("loop: β at α = {alpha}"), found.0, beta, 1e-5)
                .printed_otherwise(printed_beta),
        );
        checks.push(Check::new("loop: z(s_b) there", found.1, end, 0.1).printed(printed_end));
    }
    let (alpha, beta) = if let Some(Loop::Paper { alpha, beta }) = closed.closing_loop {
        (alpha, beta)
    } else {
        (f64::NAN, f64::NAN)
    };
    let evolution = Evolution::new(
        steps_of(papers(2, true)?, &timetable)?.initial_state(closed),
        timetable.clone(),
    )?;
    checks.extend([
        Check::new("loop: closing α", alpha, 0.158_912, 1e-6).printed_otherwise("0.158902"),
        Check::new("loop: closing β", beta, 3.725_79, 1e-5).printed_otherwise("3.74122"),
        Check::new(
            "loop: area",
            evolution.diagnostics().series.area[0],
            501_212.65,
            0.5,
        ),
        Check::new(
            "loop: gap at t = 1",
            evolution.diagnostics().series.gap[0],
            0.0,
            1e-9,
        ),
    ]);
    Ok(checks)
}

fn experiment(number: usize, closed: bool) -> Checks {
    let (energy, k0) = match (number, closed) {
        (1, _) => (Some(35.361_86), [1.270_344, 2.006_583, 6.295_494]),
        (2, false) => (Some(79.2817), [1.261_264, 2.170_956, 4.937_341]),
        (2, true) => (None, [1.261_264, 2.171_379, 4.936_85]),
        _ => (Some(112.1446), [1.257_023, 2.160_476, 4.514_258]),
    };
    let (name, times) = (
        format!(
            "experiment {number}{}",
            if closed { ", closed" } else { "" }
        ),
        [1.0, 0.5, 0.1, 0.01],
    );
    let timetable = Stepping {
        times: OutputTimes::listed(&times),
        control: StepControl::PAPER,
        stepper: Stepper::Ifrk4,
    };
    let (grid, evolution, fields) = evolve(papers(number, closed)?, timetable)?;
    let mut checks = vec![match energy {
        Some(energy) => Check::new(
            format!("{name}: energy"),
            evolution.diagnostics().series.energy[0],
            energy,
            1e-5,
        ),
        None => Check::new(
            format!("{name}: largest gap"),
            max_abs(evolution.diagnostics().series.gap.clone()),
            0.0,
            1e-4,
        )
        .printed("< 1e-4"),
    }];
    for ((t, fields), k0) in times.iter().zip(&fields).skip(1).zip(k0) {
        checks.push(Check::new(
            format!("{name}: k(0, {t})"),
            fields.k[-grid.first as usize],
            k0,
            1e-3,
        ));
    }
    Ok(checks)
}

fn orders() -> Checks {
    type Exact = fn(f64, f64) -> f64;
    let soliton = |s: f64, t: f64| 4.0 * (1.5 * (s - 2.25 * t)).exp().atan();
    let breather = |s: f64, t: f64| {
        let (a, b) = (1.1, 0.75);
        4.0 * (b / a * (a * (s + (a * a - 3.0 * b * b) * t)).sin()
            / (b * (s + (3.0 * a * a - b * b) * t)).cosh())
        .atan()
    };
    // IF-RK4 converges faster than its order until the steps are this many.
    let solutions: [(_, Exact, _, _, _); 2] = [
        ("soliton", soliton, TAU, 0.2, 400),
        ("breather", breather, 0.0, -0.25, 800),
    ];
    let mut checks = Vec::new();
    for (stepper, name) in [(Stepper::Etdrk4, "ETDRK4"), (Stepper::Ifrk4, "IF-RK4")] {
        for (solution, exact, turning, span, steps) in solutions {
            let at = |t: f64| {
                (-512..512)
                    .map(|j| exact(80.0 * f64::from(j) / 1024.0, t))
                    .collect::<Vec<_>>()
            };
            let error = |steps: usize| {
                let mut flow = Flow::new(&at(0.0), 80.0, turning, stepper)?;
                flow.advance(span / steps as f64, steps);
                Ok::<_, Error>(max_abs(
                    flow.theta()
                        .iter()
                        .zip(at(span))
                        .map(|(ours, exact)| ours - exact),
                ))
            };
            checks.push(Check::new(
                format!("order of {name} on the {solution}"),
                (error(steps)? / error(2 * steps)?).log2(),
                4.0,
                0.2,
            ));
        }
    }
    Ok(checks)
}

fn ellipse() -> Checks {
    let (shape, timetable) = (Shape::ellipse(1.5)?, Stepping::within(1e-10, &[0.0, 0.1]));
    let (evolution, fields) = Evolution::new(
        InitialState::of_outline(&shape, None, timetable.control)?,
        timetable,
    )?
    .complete()?;
    Ok(vec![
        Check::new(
            "ellipse 1.5 × 1: length",
            shape.length(),
            7.932_719_794_645,
            1e-11,
        ),
        Check::new(
            "ellipse: energy",
            evolution.diagnostics().series.energy[0],
            5.946_256_320_522,
            1e-11,
        ),
        Check::new("ellipse: k(0, 0.1)", fields[1].k[0], 1.111_245_693_38, 1e-8),
        Check::new(
            "ellipse: θ(0, 0.1)",
            fields[1].theta[0],
            1.604_061_736_1,
            1e-8,
        ),
    ])
}

fn self_similar(tolerance: f64, allowed: f64) -> Checks {
    let (grid, _, fields) = evolve(
        Corner::tapered(papers_asinh_kappa()?, 400.0),
        Stepping::within(tolerance, &[1.0, 0.1]),
    )?;
    let error = error_of(&fields[1].k, grid, 0.1, |x| x.abs() <= 10.0)?;
    Ok(vec![Check::new(
        format!("error of k(s, 0.1), |x| ≤ 10, tolerance {tolerance:e}"),
        error,
        0.0,
        allowed,
    )])
}

/// The whole field's error against a converged run, in units of the tolerance.
fn tolerance(solutions: &[f64], support: f64) -> Checks {
    let mut checks = Vec::new();
    for &asinh_kappa in solutions {
        let run = |tolerance| {
            evolve(
                Corner::tapered(asinh_kappa, support),
                Stepping::within(tolerance, &[1.0, 0.5, 0.1, 0.01, 0.0]),
            )
        };
        let converged = run(1e-10)?.2;
        for tolerance in [1e-4, 1e-6, 1e-8] {
            let error = |(ours, best): (&Fields, &Fields)| {
                max_abs(ours.k.iter().zip(&best.k).map(|(a, b)| a - b)) / max_abs(best.k.clone())
            };
            let ratio = max_abs(run(tolerance)?.2.iter().zip(&converged).map(error)) / tolerance;
            checks.push(Check::new(
                format!("error/tolerance at {tolerance:e}, asinh κ = {asinh_kappa}"),
                ratio,
                0.0,
                10.0,
            ));
        }
    }
    Ok(checks)
}

fn supports() -> Checks {
    let mut trend = Trend {
        label: String::new(),
        points: Vec::new(),
    };
    for support in [100.0, 200.0, 400.0, 800.0, 1600.0, 3200.0] {
        let (_, evolution, _) = evolve(
            Corner::tapered(papers_asinh_kappa()?, support),
            Stepping::within(1e-3, &[1.0, 0.0]),
        )?;
        trend.points.push((
            support,
            evolution.diagnostics().origin.t_1pct.unwrap_or(f64::NAN),
        ));
    }
    let reach = trend.points[5].1;
    let exponent = trend.power_law().map_or(f64::NAN, |fit| fit.0);
    Ok(vec![
        Check::new("t_1pct at support 3200", reach, 0.0, 0.002),
        Check::new("exponent of t_1pct against support", exponent, -1.5, 0.15),
    ])
}
