//! Figures of the profile equation: the admissible curve, the basins, and one solution.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::figure::{COLOURS, Figure, INK, Image, Style, columns, listed, mapped};
use crate::command_error::Result;
use crate::readable::{number, significant};
use crate::store::Group;

/// The solution that de la Hoz evolves, as the paper prints it.
const PAPERS_PAIR: (f64, f64) = (0.72, 1.160_186_080_964_732_8);

fn mu(study: &Group) -> f64 {
    study.number("mu").unwrap_or(0.0)
}

fn titled(study: &Group, title: &str) -> String {
    if mu(study) == 0.0 {
        title.into()
    } else {
        format!("{title}, μ = {}", number(mu(study)))
    }
}

/// Whether a column runs one way, so that its points may be joined in order.
fn is_ordered(study: &Group, name: &'static str) -> Result<bool> {
    let (mut last, mut turns) = (f64::NAN, [false; 2]);
    study.for_each([name], 0, |[value]| {
        (turns, last) = ([turns[0] || value > last, turns[1] || value < last], value)
    })?;
    Ok(turns != [true; 2])
}

fn bounds(study: &Group, name: &'static str) -> Result<[f64; 2]> {
    let mut bounds = [f64::INFINITY, f64::NEG_INFINITY];
    study
        .for_each([name], 0, |[value]| {
            bounds = [bounds[0].min(value), bounds[1].max(value)]
        })
        .map(|()| bounds)
}

pub fn curve(study: &Group) -> Result<Vec<Figure>> {
    let is_dense = study.column("u0")?.len() > 50 && is_ordered(study, "asinh_kappa")?;
    let [thin, thick] = if is_dense {
        [Style::Line(2.6), Style::Line(6.0)]
    } else {
        [Style::Dots; 2]
    };
    let simple = |[u0, du0, intersects]: [f64; 3]| {
        if intersects == 0.0 {
            [u0, du0]
        } else {
            [f64::NAN; 2]
        }
    };
    let caption = "The pairs whose solutions decay as x → +∞. On the marked part, z(s, t) does not meet itself.";
    let mut spiral = Figure::new(
        "spiral",
        &titled(study, "the admissible curve"),
        ["u(0)", "u′(0)"],
        caption,
    )
    .with(
        "intersects itself",
        COLOURS[0],
        thin,
        columns(study, ["u0", "du0"], 0),
    )
    .with(
        "simple",
        COLOURS[1],
        thick,
        mapped(study, ["u0", "du0", "self_intersects"], 0, simple),
    );
    let [least, most] = bounds(study, "integral_k")?;
    if mu(study) == 0.0 && least < 2.9 && most > 2.95 {
        spiral = spiral.with(
            "the paper's pair",
            INK,
            Style::Ring,
            listed(vec![PAPERS_PAIR]),
        );
    }
    let along = |name, title: &str, y, caption| {
        Figure::new(name, &titled(study, title), ["asinh κ", y], caption)
    };
    let formula = if mu(study) == 0.0 {
        "2 arctan κ"
    } else {
        "from the left amplitude"
    };
    let exact = if is_dense { Style::Dashed } else { Style::Ring };
    let gap = mapped(study, ["asinh_kappa", "integral_k"], 0, |[a, integral]| {
        [a, PI - integral.abs()]
    });
    let error = mapped(
        study,
        ["asinh_kappa", "integral_k", "integral_k_exact"],
        0,
        |[a, ours, exact]| [a, (ours - exact).abs()],
    );
    Ok(vec![
        Figure { equal: true, ..spiral },
        along(
            "integral",
            "the corner's angle",
            "∫k ds",
            "∫k along the curve, measured from each solution. It takes every value between −π and π once.",
        )
        .with("measured", COLOURS[5], thick, columns(study, ["asinh_kappa", "integral_k"], 0))
        .with(formula, INK, exact, columns(study, ["asinh_kappa", "integral_k_exact"], 0)),
        Figure::new(
            "integral-u0",
            &titled(study, "the corner's angle"),
            ["u(0)", "∫k ds"],
            "The same against u(0), as the paper draws it.",
        )
        .with("", COLOURS[0], thin, columns(study, ["u0", "integral_k"], 0)),
        along(
            "gap",
            "the approach to π",
            "π − |∫k|",
            "How close the corner comes to a cusp. The measurement follows the formula down to its own error.",
        )
        .log([false, true])
        .with("measured", COLOURS[5], thick, gap)
        .with("formula", INK, exact, columns(study, ["asinh_kappa", "gap_to_pi"], 0)),
        along(
            "error",
            "the error of the measured ∫k",
            "|measured − exact|",
            "The measurement's error. Points where it is exactly zero are not shown.",
        )
        .log([false, true])
        .with("", COLOURS[0], if is_dense { Style::Line(1.4) } else { thin }, error),
    ])
}

pub fn basin(study: &Group, studies: &[Group]) -> Result<Vec<Figure>> {
    const PALE: f64 = 2.2;
    let image = Image::of(
        &study.column("sign")?,
        [&study.floats("u0")?, &study.floats("du0")?],
        false,
        [f64::MIN, f64::MAX],
    )?;
    let caption = "The sign that u settles on as x → +∞. The admissible curve is the border between the two basins.";
    let mut figure = Figure::new(
        "basins",
        &titled(study, "the basins"),
        ["u(0)", "u′(0)"],
        caption,
    )
    .within([Some(bounds(study, "u0")?), Some(bounds(study, "du0")?)])
    .with(
        "u ends positive",
        Image::colour(1.0 / PALE),
        Style::Swatch,
        listed(Vec::new()),
    )
    .with(
        "u ends negative",
        Image::colour(-1.0 / PALE),
        Style::Swatch,
        listed(Vec::new()),
    );
    let curves = studies.iter().filter(|other| {
        other
            .kind()
            .is_ok_and(|kind| kind == crate::schema::Kind::Curve)
            && mu(other) == mu(study)
    });
    let densest = curves
        .filter_map(|curve| Some((curve.column("u0").ok()?.len(), curve)))
        .max_by_key(|curve| curve.0);
    if let Some((_, curve)) = densest.filter(|densest| densest.0 > 50)
        && is_ordered(curve, "asinh_kappa")?
    {
        figure = figure.with(
            "the admissible curve",
            INK,
            Style::Line(2.2),
            columns(curve, ["u0", "du0"], 0),
        );
    }
    Ok(vec![Figure {
        image: Some(Image {
            limit: PALE,
            ..image
        }),
        ..figure
    }])
}

pub fn profile(study: &Group) -> Result<Vec<Figure>> {
    let style = if study.column("x")?.len() > 50 && is_ordered(study, "x")? {
        Style::Line(2.4)
    } else {
        Style::Dots
    };
    let [u0, du0] =
        ["u0", "du0"].map(|name| significant(study.number(name).unwrap_or(f64::NAN), 10));
    let of = |name, title: &str, labels, names, caption: &str| {
        Figure::new(name, &titled(study, title), labels, caption).with(
            "",
            COLOURS[0],
            style,
            columns(study, names, 0),
        )
    };
    let mut figures = vec![
        of(
            "u",
            "the profile",
            ["x", "u(x)"],
            ["x", "u"],
            &format!("The solution with u(0) = {u0} and u′(0) = {du0}, which decays as x → +∞."),
        ),
        of(
            "theta",
            "the tangent angle",
            ["s", "θ(s, 1)"],
            ["s", "theta"],
            "The tangent angle at t = 1.",
        ),
    ];
    if study.has("compare_u") {
        let caption = format!(
            "Solutions with u(0) = {u0}. Off the admissible u′(0) = {du0}, they end by oscillating about ±√(x/2)."
        );
        let mut figure = Figure::new(
            "sensitivity",
            &titled(study, "how u depends on u′(0)"),
            ["x", "u(x)"],
            &caption,
        );
        for (row, du0) in study.floats("compare_du0")?.into_iter().enumerate() {
            figure = figure.line(
                &format!("u′(0) = {}", number(du0)),
                columns(study, ["x", "compare_u"], row),
            );
        }
        figures.push(figure.with("admissible", INK, style, columns(study, ["x", "u"], 0)));
    }
    let [left, right] = bounds(study, "s")?;
    if let Some(integral_k) = study
        .number("integral_k")
        .filter(|_| mu(study) == 0.0 && left < -30.0 && right > left + 10.0)
    {
        let caption = "The left end of the same. θ oscillates about its limit θ⁻ = −∫k, which the paper takes as the mean of two extrema.";
        let tail = of(
            "theta-tail",
            "the tangent angle far to the left",
            ["s", "θ(s, 1)"],
            ["s", "theta"],
            caption,
        );
        figures.push(tail.within([Some([left, left + 8.0]), None]).guide(
            "θ⁻",
            listed(vec![(left, -integral_k), (left + 8.0, -integral_k)]),
        ));
    }
    figures.push(forming(study, style));
    Ok(figures)
}

/// z(s, t) = t^{(1 − 2iμ)/3} z(s/t^⅓, 1)
fn forming(study: &Group, style: Style) -> Figure {
    let (title, caption) = match mu(study) {
        0.0 => (
            "the corner forms",
            "The exact curve, as far as the profile reaches.",
        ),
        _ => (
            "the double spiral forms",
            "The exact curve. As t → 0 both arms wind into logarithmic spirals, θ ≈ −2μ ln|s|.",
        ),
    };
    let mut figure = Figure::plane("curve", &titled(study, title), caption);
    for (t, colour) in [1.0_f64, 0.1, 0.01, 0.001].into_iter().zip(COLOURS) {
        let scale = Complex64::from_polar(t.cbrt(), -2.0 / 3.0 * mu(study) * t.ln());
        let points = mapped(study, ["z_re", "z_im"], 0, move |[re, im]| {
            near_the_corner(scale * Complex64::new(re, im))
        });
        figure = figure.with(&format!("t = {}", number(t)), colour, style, points);
    }
    figure
}

/// The part of a curve that a picture of its corner shows.
pub fn near_the_corner(z: Complex64) -> [f64; 2] {
    if z.norm() < 9.0 {
        [z.re, z.im]
    } else {
        [f64::NAN; 2]
    }
}
