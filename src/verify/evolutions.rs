//! Checks of the steps. The references are exact, or from an independent implementation of the
//! paper's method.

use std::f64::consts::TAU;

use super::profiles::papers_asinh_kappa;
use super::{Check, Checks};
use crate::flow::OutputTimes;
use crate::flow::corner::{CBRT_3, CORE_HALF_WIDTH, Corner, GridChoice, Loop, LoopSearch};
use crate::flow::fourier::Grid;
use crate::flow::fourier::geometry::Fields;
use crate::flow::outline::Shape;
use crate::flow::steps::{
    CornerSteps, Evolution, Flow, InitialState, Placement, StepControl, Stepper, Stepping,
};
use crate::numeric::{Error, max_abs};
use crate::painleve::Solution;

pub const QUICK: &[fn() -> Checks] = &[
    joint,
    closing_loop,
    || experiment(1, false),
    orders,
    ellipse,
    placement,
    || self_similar(1e-6, 6e-9),
    || self_similar(3e-8, 6e-9),
];

pub const LONG: &[fn() -> Checks] = &[
    || experiment(2, true),
    || experiment(2, false),
    || experiment(3, false),
    || self_similar(1e-9, 6e-10),
];

/// The support, N and s_a/Δs of the paper's three experiments.
const EXPERIMENTS: [(f64, usize, f64); 3] = [
    (80.0, 4096, -3136.0),
    (400.0, 16384, -12096.0),
    (800.0, 32768, -24193.0),
];

/// The paper's experiment 1, 2 or 3, pinned as it is there, down to `t_end`.
fn papers(number: usize, closed: bool, t_end: f64) -> Result<CornerSteps, Error> {
    let (support, n, first) = EXPERIMENTS[number - 1];
    let usual = Corner::as_in_the_paper(papers_asinh_kappa()?, support);
    let choice = GridChoice {
        n: Some(n),
        s_a: Some(first * Corner::PAPER_DS),
        ..usual.choice
    };
    let corner = Corner {
        closed,
        choice,
        ..usual
    };
    CornerSteps::new(
        corner,
        t_end,
        StepControl::PAPER,
        true,
        Placement::ExactOrigin,
    )
}

fn papers_stepping(times: &[f64]) -> Stepping {
    Stepping {
        times: OutputTimes::listed(times),
        control: StepControl::PAPER,
        stepper: Stepper::Ifrk4,
    }
}

fn evolve(steps: &CornerSteps, stepping: Stepping) -> Result<(Evolution, Vec<Fields>), Error> {
    Evolution::new(steps.initial_state(steps.datum()?), stepping)?.complete()
}

/// The grid and the last fields of the paper's solution with the default taper.
fn tapered_at(support: f64, t: f64, tolerance: f64) -> Result<(Grid, Fields), Error> {
    let corner = Corner::tapered(papers_asinh_kappa()?, support);
    let stepping = Stepping::within(tolerance, &[1.0, t]);
    let steps = CornerSteps::new(corner, t, stepping.control, false, Placement::RightEnd)?;
    let (evolution, mut fields) = evolve(&steps, stepping)?;
    Ok((evolution.grid(), fields.remove(1)))
}

/// The largest error of k at time t against the self-similar solution, where x is `wanted`.
fn error_of(k: &[f64], grid: Grid, t: f64, wanted: impl Fn(f64) -> bool) -> Result<f64, Error> {
    let stretch = (3.0 * t).cbrt();
    let points = grid.nodes().into_iter().map(|s| s / stretch).zip(k);
    let (x, k): (Vec<f64>, Vec<f64>) = points.filter(|(x, _)| wanted(*x)).unzip();
    let exact = Solution::unforced(papers_asinh_kappa()?).sample(&x);
    Ok(max_abs(
        k.iter()
            .zip(exact)
            .map(|(k, exact)| k - 2.0 * exact.u / stretch),
    ))
}

fn joint() -> Checks {
    let steps = papers(1, false, 1.0)?;
    let joint = steps.datum()?.joint.unwrap_or_default();
    let mut checks = vec![
        Check::new("joint: s", CBRT_3 * joint.x, -114.514_62, 1e-5).printed("-114.51"),
        Check::new("joint: θ", 2.0 * joint.gamma, -2.914_992, 1e-6).printed("-2.9150"),
        Check::new("joint: k", 2.0 * joint.u / CBRT_3, 0.547_873, 1e-6).printed("0.5479"),
    ];
    let (evolution, fields) = evolve(&steps, papers_stepping(&[1.0]))?;
    for (from, reference, printed) in [
        (-113.3, 6.8e-4, "< 1e-3"),
        (-110.6, 9.6e-7, "< 1e-6"),
        (-108.6, 6.6e-9, "< 1e-8"),
    ] {
        let error = error_of(&fields[0].k, evolution.grid(), 1.0, |x| CBRT_3 * x >= from)?;
        let what = format!("max |θ_s − k| for s ≥ {from}");
        checks.push(Check::new(what, error, reference, 0.02 * reference).printed(printed));
    }
    Ok(checks)
}

fn closing_loop() -> Checks {
    let open = papers(2, false, 1.0)?.datum()?;
    let search = LoopSearch::new(&open.angle, open.grid);
    let mut checks = Vec::new();
    for (alpha, beta, printed_beta, end, printed_end) in [
        (0.1, 5.471_54, "5.49298", 208.8, "209"),
        (0.15, 3.954_05, "3.97006", 31.6, "32"),
        (0.2, 2.812_74, "2.82454", -145.6, "-146"),
    ] {
        let (our_beta, our_end) = search.aligned(alpha).unwrap_or_default();
        let what = format!("loop: β at α = {alpha}");
        checks.push(Check::new(what, our_beta, beta, 1e-5).printed_otherwise(printed_beta));
        checks.push(Check::new("loop: z(s_b) there", our_end, end, 0.1).printed(printed_end));
    }

    let steps = papers(2, true, 1.0)?;
    let closed = steps.datum()?;
    let [alpha, beta] = match closed.closing_loop {
        Some(Loop::Paper { alpha, beta }) => [alpha, beta],
        _ => [f64::NAN; 2],
    };
    let evolution = Evolution::new(steps.initial_state(closed), papers_stepping(&[1.0]))?;
    let series = &evolution.diagnostics().series;
    checks.extend([
        Check::new("loop: closing α", alpha, 0.158_912, 1e-6).printed_otherwise("0.158902"),
        Check::new("loop: closing β", beta, 3.725_79, 1e-5).printed_otherwise("3.74122"),
        Check::new("loop: area", series.area[0], 501_212.65, 0.5),
        Check::new("loop: gap at t = 1", series.gap[0], 0.0, 1e-9),
    ]);
    Ok(checks)
}

fn experiment(number: usize, closed: bool) -> Checks {
    const TIMES: [f64; 4] = [1.0, 0.5, 0.1, 0.01];
    // The energy at t = 1, and k(0, t) at the later times.
    let (energy, k0) = match (number, closed) {
        (1, _) => (Some(35.361_86), [1.270_344, 2.006_583, 6.295_494]),
        (2, false) => (Some(79.2817), [1.261_264, 2.170_956, 4.937_341]),
        (2, true) => (None, [1.261_264, 2.171_379, 4.936_85]),
        _ => (Some(112.1446), [1.257_023, 2.160_476, 4.514_258]),
    };
    let name = format!(
        "experiment {number}{}",
        if closed { ", closed" } else { "" }
    );
    let (evolution, fields) = evolve(&papers(number, closed, TIMES[3])?, papers_stepping(&TIMES))?;
    let series = &evolution.diagnostics().series;
    let mut checks = vec![match energy {
        Some(energy) => Check::new(format!("{name}: energy"), series.energy[0], energy, 1e-5),
        None => {
            let largest_gap = max_abs(series.gap.iter().copied());
            Check::new(format!("{name}: largest gap"), largest_gap, 0.0, 1e-4).printed("< 1e-4")
        }
    }];
    let origin = -evolution.grid().first as usize;
    for ((t, fields), k0) in TIMES.iter().zip(&fields).skip(1).zip(k0) {
        checks.push(Check::new(
            format!("{name}: k(0, {t})"),
            fields.k[origin],
            k0,
            1e-3,
        ));
    }
    Ok(checks)
}

/// An exact θ(s, t), and a run on it whose steps are short enough to show the order.
struct ExactSolution {
    name: &'static str,
    theta: fn(f64, f64) -> f64,
    turning: f64,
    span: f64,
    steps: usize,
}

const SOLITON: ExactSolution = ExactSolution {
    name: "soliton",
    theta: |s, t| 4.0 * (1.5 * (s - 2.25 * t)).exp().atan(),
    turning: TAU,
    span: 0.2,
    steps: 400,
};

const BREATHER: ExactSolution = ExactSolution {
    name: "breather",
    theta: |s, t| {
        let a: f64 = 1.1;
        let b: f64 = 0.75;
        let carrier = (a * (s + (a * a - 3.0 * b * b) * t)).sin();
        let envelope = (b * (s + (3.0 * a * a - b * b) * t)).cosh();
        4.0 * (b / a * carrier / envelope).atan()
    },
    turning: 0.0,
    span: -0.25,
    steps: 800,
};

impl ExactSolution {
    /// Both solutions are below rounding at the ends of this grid, and resolved on it.
    const GRID: Grid = Grid {
        first: -512,
        n: 1024,
        ds: 80.0 / 1024.0,
    };

    fn at(&self, t: f64) -> Vec<f64> {
        (0..Self::GRID.n)
            .map(|node| (self.theta)(Self::GRID.s(node), t))
            .collect()
    }

    fn error(&self, stepper: Stepper, steps: usize) -> Result<f64, Error> {
        let mut flow = Flow::new(&self.at(0.0), Self::GRID.length(), self.turning, stepper)?;
        flow.advance(self.span / steps as f64, steps);
        let pairs = flow.theta().into_iter().zip(self.at(self.span));
        Ok(max_abs(pairs.map(|(ours, exact)| ours - exact)))
    }
}

fn orders() -> Checks {
    let mut checks = Vec::new();
    for (stepper, name) in [(Stepper::Etdrk4, "ETDRK4"), (Stepper::Ifrk4, "IF-RK4")] {
        for solution in [SOLITON, BREATHER] {
            let coarse = solution.error(stepper, solution.steps)?;
            let fine = solution.error(stepper, 2 * solution.steps)?;
            let what = format!("order of {name} on the {}", solution.name);
            checks.push(Check::new(what, (coarse / fine).log2(), 4.0, 0.2));
        }
    }
    Ok(checks)
}

fn ellipse() -> Checks {
    let shape = Shape::ellipse(1.5)?;
    let stepping = Stepping::within(1e-10, &[0.0, 0.1]);
    let start = InitialState::of_outline(&shape, None, stepping.control)?;
    let (evolution, fields) = Evolution::new(start, stepping)?.complete()?;
    let energy = evolution.diagnostics().series.energy[0];
    Ok(vec![
        Check::new(
            "ellipse 1.5 × 1: length",
            shape.length(),
            7.932_719_794_645,
            1e-11,
        ),
        Check::new("ellipse: energy", energy, 5.946_256_320_522, 1e-11),
        Check::new("ellipse: k(0, 0.1)", fields[1].k[0], 1.111_245_693_38, 1e-8),
        Check::new(
            "ellipse: θ(0, 0.1)",
            fields[1].theta[0],
            1.604_061_736_1,
            1e-8,
        ),
    ])
}

/// Where the cut solution's point s = 0 is at t = 0. The self-similar solution has it at z = 0.
fn placement() -> Checks {
    let (grid, fields) = tapered_at(100.0, 0.0, 1e-8)?;
    let z = fields.z[-grid.first as usize];
    Ok(vec![
        Check::new("support 100: Re z(0, 0)", z.re, 0.501_472_5, 2e-7),
        Check::new("support 100: Im z(0, 0)", z.im, 0.112_715_1, 2e-7),
    ])
}

fn self_similar(tolerance: f64, allowed: f64) -> Checks {
    let (grid, fields) = tapered_at(400.0, 0.1, tolerance)?;
    let error = error_of(&fields.k, grid, 0.1, |x| x.abs() <= CORE_HALF_WIDTH)?;
    let what = format!("error of k(s, 0.1), |x| ≤ 10, support 400, tolerance {tolerance:e}");
    Ok(vec![Check::new(what, error, 0.0, allowed)])
}
