//! Checks of the profile equation. The references come from integration in extended precision.

use super::{Check, Checks};
use crate::numeric::{Error, max_abs};
use crate::painleve::{Family, Method, PAPER_DX, first_extrema, self_intersection_threshold};

pub const SUITES: [fn() -> Checks; 3] = [the_papers_solution, the_whole_curve, forced];

const PAPER: Method = Method::Paper { dx: PAPER_DX };

fn branch(family: &Family, u0: f64, du0: f64) -> Result<f64, Error> {
    family
        .branch(u0, Some(du0))
        .ok_or_else(|| Error::new("u0", format!("no branch was found at u(0) = {u0}")))
}

pub fn papers_asinh_kappa() -> Result<f64, Error> {
    branch(&Family::new(0.0)?, 0.72, 1.16)
}

fn the_papers_solution() -> Checks {
    let family = Family::new(0.0)?;
    let named = [papers_asinh_kappa()?, branch(&family, 0.024, 0.0)?];
    let mut checks = Vec::new();
    let [taylor, paper] = [
        family.points(&named, Method::Taylor)?,
        family.points(&named, PAPER)?,
    ];
    for (points, how, tolerance) in [(&taylor, "", 2e-14), (&paper, ", by RK4", 1e-12)] {
        checks.push(
            Check::new(
                format!("u′(0) at u(0) = 0.72{how}"),
                points[0].du0,
                1.160_186_080_964_735_3,
                tolerance,
            )
            .printed("1.1601860809647328"),
        );
        checks.push(
            Check::new(
                format!("u′(0) at u(0) = 0.024{how}"),
                points[1].du0,
                -0.017_488_194_425_281_32,
                tolerance / 50.0,
            )
            .printed("-0.0174881944"),
        );
    }
    let starts = [
        (-0.018, "-1"),
        (-0.0175, "-1"),
        (-0.0174, "1"),
        (-0.017, "1"),
    ];
    for ((du0, printed), sign) in starts
        .into_iter()
        .zip(family.signs(&starts.map(|start| [0.024, start.0]), PAPER)?)
    {
        let expected = f64::signum(du0 - taylor[1].du0);
        checks.push(
            Check::new(
                format!("sign of the limit from (0.024, {du0})"),
                sign.into(),
                expected,
                0.0,
            )
            .printed(printed),
        );
    }
    let solution = family.solution(named[0]);
    let [first, second] =
        first_extrema(solution.between(-80.0, -69.0), 0.0, -80.0).unwrap_or_default();
    let mean = |what| Check::new(what, paper[0].integral_k, 2.929_695_8, 1e-7);
    checks.extend([
        Check::new(
            "first maximum of θ(s, 1) after x = −80",
            2.0 * first.gamma,
            -2.840_304,
            1e-6,
        )
        .printed("-2.8403"),
        Check::new(
            "first minimum of θ(s, 1) after x = −80",
            2.0 * second.gamma,
            -3.019_088,
            1e-6,
        )
        .printed("-3.0191"),
        mean("∫k from the mean of the two").printed("2.9297"),
        mean("the same, as also printed").printed_otherwise("2.9294"),
        Check::new(
            "∫k, measured to rounding",
            taylor[0].integral_k,
            2.929_548_892_894_765,
            2e-13,
        ),
    ]);
    Ok(checks)
}

fn the_whole_curve() -> Checks {
    let family = Family::new(0.0)?;
    let mut checks = vec![
        Check::new(
            "branches at u(0) = 0.72, |asinh κ| ≤ 12",
            family.branches(0.72, 12.0).len() as f64,
            7.0,
            0.0,
        ),
        Check::new(
            "asinh κ at the first self-intersection",
            self_intersection_threshold(),
            3.182_868_090_6,
            1e-8,
        ),
    ];
    for reach in [12.0, 700.0] {
        let points = family.points(
            &(-500..=500)
                .map(|j| reach * f64::from(j) / 500.0)
                .collect::<Vec<_>>(),
            Method::Taylor,
        )?;
        let error = max_abs(
            points
                .iter()
                .map(|point| point.integral_k - 2.0 * point.kappa.atan()),
        );
        checks.push(Check::new(
            format!("max |∫k − 2 arctan κ|, |asinh κ| ≤ {reach}"),
            error,
            0.0,
            5e-14 * (1.0 + reach),
        ));
    }
    Ok(checks)
}

fn forced() -> Checks {
    let mut checks = Vec::new();
    let table = [
        (0.1, 0.3, -0.300_265_358_109_267_3, 1.562_889_686_499_2),
        (0.1, 0.3, 1.446_762_155_093_609, 3.011_741_265_391_3),
        (-0.25, 0.5, 1.151_706_304_375_949_6, 2.895_750_474_776_1),
    ];
    for (mu, u0, du0, integral_k) in table {
        let family = Family::new(mu)?;
        let point = family.points(&[branch(&family, u0, du0)?], Method::Taylor)?[0];
        checks.push(Check::new(
            format!("μ = {mu}: u′(0) at u(0) = {u0}"),
            point.du0,
            du0,
            1e-11,
        ));
        checks.push(Check::new(
            format!("μ = {mu}: ∫k there"),
            point.integral_k,
            integral_k,
            1e-9,
        ));
    }
    Ok(checks)
}
