//! `cornerflow shoot`

use std::io::Write;
use std::sync::Arc;

use super::say;
use crate::command_error::{CommandError, Result};
use crate::numeric::Error;
use crate::painleve::{Family, Method, PAPER_DX, Point};
use crate::readable::{number, titled_table};
use crate::schema::solution::{
    ASINH_KAPPA, DU0, GAP_TO_PI, INTEGRAL_K, KAPPA, SELF_INTERSECTS, U0,
};
use crate::study::SolutionKey;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("solution").required(true))]
pub struct Options {
    /// u(0): every branch through it as far as --up-to, or the one nearest to --du0
    #[arg(long, group = "solution", allow_hyphen_values = true, value_parser = finite)]
    u0: Option<f64>,
    /// A guess of u′(0)
    #[arg(long, allow_hyphen_values = true, value_parser = finite)]
    #[arg(conflicts_with_all = ["kappa", "asinh_kappa", "integral_k", "gap_to_pi"])]
    du0: Option<f64>,
    /// κ, where u ~ κ Ai(x) as x → +∞
    #[arg(long, group = "solution", allow_hyphen_values = true, value_parser = finite)]
    kappa: Option<f64>,
    /// asinh κ
    #[arg(long, group = "solution", allow_hyphen_values = true, value_parser = finite)]
    asinh_kappa: Option<f64>,
    /// ∫k, the angle of the corner
    #[arg(long, group = "solution", allow_hyphen_values = true, value_parser = finite)]
    integral_k: Option<f64>,
    /// π − ∫k, for a corner too sharp for --integral-k; it names the solution with κ > 0
    #[arg(long, group = "solution", allow_hyphen_values = true, value_parser = finite)]
    gap_to_pi: Option<f64>,
    /// With --u0: the largest |asinh κ| to list, up to 700, or 16 with --mu
    #[arg(long, default_value = "12", value_parser = finite)]
    #[arg(conflicts_with_all = ["du0", "kappa", "asinh_kappa", "integral_k", "gap_to_pi"])]
    up_to: f64,
    /// μ, from -1 to 1, in u″ = xu − 2u³ + μ
    #[arg(long, default_value = "0", allow_hyphen_values = true, value_parser = finite)]
    mu: f64,
    /// Taylor shooting, or the paper's RK4 and bisection
    #[arg(long, default_value = "taylor", value_parser = ["taylor", "paper"])]
    method: String,
    /// The step of --method paper [default: 1e-5]
    #[arg(long, value_parser = finite)]
    dx: Option<f64>,
    /// Print an array of objects, keyed like a curve study's datasets
    #[arg(long)]
    json: bool,
}

fn finite(text: &str) -> Result<f64, &'static str> {
    match text.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        _ => Err("write a finite number, such as -0.72 or 1e-3"),
    }
}

impl Options {
    /// The key that names the solution, and its value.
    fn name(&self) -> (&'static str, f64) {
        let flags = [
            (U0, self.u0),
            (KAPPA, self.kappa),
            (ASINH_KAPPA, self.asinh_kappa),
            (INTEGRAL_K, self.integral_k),
            (GAP_TO_PI, self.gap_to_pi),
        ];
        let given = flags
            .into_iter()
            .find_map(|(key, value)| Some((key.name, value?)));
        given.expect("clap requires one")
    }

    fn method(&self) -> Result<Method, Error> {
        match (self.method.as_str(), self.dx) {
            ("paper", dx) => Ok(Method::Paper {
                dx: dx.unwrap_or(PAPER_DX),
            }),
            (_, None) => Ok(Method::Taylor),
            (_, Some(_)) => Err(Error::new(
                "dx",
                "it applies only with --method paper; remove it",
            )),
        }
    }

    fn lists_branches(&self) -> bool {
        self.u0.is_some() && self.du0.is_none()
    }
}

fn points(options: &Options, family: &Arc<Family>) -> Result<Vec<Point>, Error> {
    let method = options.method()?;
    let (key, value) = options.name();
    let solution = SolutionKey {
        family: family.clone(),
        key,
        du0: options.du0,
    };
    let nearest = solution.asinh_kappa(value)?;
    let named = if options.lists_branches() {
        let checked = family.check(options.up_to);
        let up_to = checked.map_err(|error| Error::new("up_to", error.message))?;
        family.branches(value, up_to)
    } else {
        vec![nearest]
    };
    if named.is_empty() {
        let message = format!(
            "no branch has |asinh κ| ≤ {}; the first is at {nearest:.2}, so raise --up-to",
            options.up_to
        );
        return Err(Error::new("u0", message));
    }
    let points = family.points(&named, method)?.into_iter();
    Ok(points
        .map(|point| solution.as_named(point, value))
        .collect())
}

fn as_table(points: &[Point]) -> String {
    let titles = [
        ASINH_KAPPA.name,
        KAPPA.name,
        U0.name,
        DU0.name,
        INTEGRAL_K.name,
        "measured − exact",
        SELF_INTERSECTS.name,
        GAP_TO_PI.name,
    ];
    let row = |point: &Point| {
        vec![
            number(point.asinh_kappa),
            number(point.kappa),
            number(point.u0),
            number(point.du0),
            number(point.integral_k),
            format!("{:.1e}", point.integral_k - point.integral_k_exact),
            if point.self_intersects { "yes" } else { "no" }.into(),
            number(point.gap_to_pi),
        ]
    };
    titled_table(&titles, points.iter().map(row))
}

/// The spiral crosses every u(0) again and again, so a list of branches always stops somewhere.
fn where_the_list_stops(up_to: f64, family: &Family) -> String {
    let largest = family.largest_asinh_kappa();
    let beyond = if up_to < largest {
        format!("More branches lie beyond it, and --up-to goes as far as {largest}.")
    } else {
        "That is the end of the verified range.".into()
    };
    format!("The list stops at |asinh κ| = {up_to}. {beyond}")
}

pub fn shoot(options: &Options) -> Result<()> {
    let at_its_flag = |error: Error| {
        let flag = format!("--{}", error.parameter.replace('_', "-"));
        CommandError::at(flag, error)
    };
    let family = Arc::new(Family::new(options.mu).map_err(at_its_flag)?);
    let points = points(options, &family).map_err(at_its_flag)?;
    if options.json {
        say(format!("{:#}", serde_json::json!(points)))?;
    } else {
        say(as_table(&points))?;
    }
    if options.lists_branches() {
        // On standard error, so that a program that reads the output gets only the list.
        let note = where_the_list_stops(options.up_to, &family);
        writeln!(std::io::stderr(), "{note}").ok();
    }
    Ok(())
}
