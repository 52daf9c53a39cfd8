//! `cornerflow shoot`

use std::sync::Arc;

use super::say;
use crate::command_error::{CommandError, Result};
use crate::numeric::Error;
use crate::painleve::{Family, Method, PAPER_DX, Point};
use crate::readable::{number, table};
use crate::study::SolutionKey;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("solution").required(true))]
pub struct Options {
    /// u(0): every branch through it, or the one nearest to --du0
    #[arg(long, group = "solution", allow_hyphen_values = true, value_parser = finite)]
    u0: Option<f64>,
    /// A guess of u′(0)
    #[arg(long, conflicts_with_all = ["kappa", "asinh_kappa", "integral_k"], allow_hyphen_values = true, value_parser = finite)]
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
    /// With --u0: the largest |asinh κ| to list
    #[arg(long, default_value = "12", value_parser = finite)]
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
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .ok_or("write a finite number, such as -0.72 or 1e-3")
}

fn points(options: &Options) -> Result<Vec<Point>, Error> {
    let Options {
        u0,
        du0,
        kappa,
        asinh_kappa,
        integral_k,
        up_to,
        mu,
        dx,
        ..
    } = *options;
    let given = [
        ("u0", u0),
        ("kappa", kappa),
        ("asinh_kappa", asinh_kappa),
        ("integral_k", integral_k),
    ];
    let (key, value) = given
        .into_iter()
        .find_map(|(key, value)| Some((key, value?)))
        .expect("clap requires one");
    let method = match (options.method.as_str(), dx) {
        ("paper", dx) => Method::Paper {
            dx: dx.unwrap_or(PAPER_DX),
        },
        (_, None) => Method::Taylor,
        _ => {
            return Err(Error::new(
                "dx",
                "it applies only with --method paper; remove it",
            ));
        }
    };
    let naming = SolutionKey {
        family: Arc::new(Family::new(mu)?),
        key,
        du0,
    };
    let mut named = vec![naming.asinh_kappa(value)?];
    if key == "u0" && du0.is_none() {
        let (nearest, up_to) = (
            named[0],
            naming
                .family
                .check(up_to)
                .map_err(|error| Error::new("up_to", error.message))?,
        );
        named = naming.family.branches(value, up_to);
        if named.is_empty() {
            let message = format!(
                "no branch has |asinh κ| ≤ {up_to}; the first is at {nearest:.2}, so raise --up-to"
            );
            return Err(Error::new("u0", message));
        }
    }
    Ok(naming
        .family
        .points(&named, method)?
        .into_iter()
        .map(|point| naming.as_named(point, value))
        .collect())
}

pub fn shoot(options: &Options) -> Result<()> {
    let points = points(options).map_err(|error| {
        CommandError::at(format!("--{}", error.parameter.replace('_', "-")), error)
    })?;
    if options.json {
        return say(format!("{:#}", serde_json::json!(points)));
    }
    let titles = [
        "asinh_kappa",
        "kappa",
        "u0",
        "du0",
        "integral_k",
        "measured − exact",
        "self_intersects",
    ];
    let row = |point: &Point| {
        let mut cells = [
            point.asinh_kappa,
            point.kappa,
            point.u0,
            point.du0,
            point.integral_k,
        ]
        .map(number)
        .to_vec();
        cells.push(format!("{:.1e}", point.integral_k - point.integral_k_exact));
        cells.push(if point.self_intersects { "yes" } else { "no" }.into());
        cells
    };
    say(table(
        &[titles.map(String::from).to_vec()]
            .into_iter()
            .chain(points.iter().map(row))
            .collect::<Vec<_>>(),
        "",
    ))
}
