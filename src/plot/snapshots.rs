//! Figures of one case's fields: its datum, k(s, t), and the curve itself.

use num_complex::Complex64;

use super::cases::spread;
use super::figure::{Figure, INK, Image, Style, columns, listed, mapped};
use super::solutions::near_the_corner;
use crate::command_error::Result;
use crate::flow::corner::CBRT_3;
use crate::readable::significant;
use crate::store::Group;

/// A heat map needs this many snapshots.
const MAP_FROM: usize = 12;

/// A few of the snapshots, as (row, t). Of a corner's many, those nearest the paper's times.
fn chosen(times: &[f64], is_a_corner: bool) -> Vec<(usize, f64)> {
    let all: Vec<(usize, f64)> = times.iter().copied().enumerate().collect();
    if !is_a_corner || all.len() <= 6 {
        return spread(&all, if all.len() <= 6 { 6 } else { 5 });
    }
    let nearest = |aim: f64| {
        all.iter()
            .copied()
            .min_by(|a, b| (a.1 - aim).abs().total_cmp(&(b.1 - aim).abs()))
    };
    let mut near: Vec<(usize, f64)> = [1.0, 0.5, 0.1, 0.01, 0.001]
        .into_iter()
        .filter_map(nearest)
        .collect();
    near.dedup();
    near
}

pub fn figures(case: &Group) -> Result<Vec<Figure>> {
    let (times, support) = (case.floats("snapshot_t")?, case.number("support"));
    let shown = chosen(&times, support.is_some());
    let at_times = |figure: Figure, points: &dyn Fn(usize) -> super::figure::Points| {
        shown.iter().fold(figure, |figure, &(row, t)| {
            figure.line(&format!("t = {}", significant(t, 4)), points(row))
        })
    };
    let mut figures = Vec::new();
    if case.has("gap") {
        let whole = Figure::plane(
            "curve",
            "the closed curve",
            "The curve at several times, in its true position.",
        );
        figures.push(at_times(whole, &|row| columns(case, ["z_re", "z_im"], row)));
    }
    let mut window = [f64::MIN, f64::MAX];
    if let Some(support) = support {
        figures.extend(datum(case)?);
        let near = |[re, im]: [f64; 2]| near_the_corner(Complex64::new(re, im));
        let corner = Figure::plane(
            "corner",
            "the corner forms",
            "The curve near its corner, at several times.",
        );
        figures.push(at_times(corner, &|row| {
            mapped(case, ["z_re", "z_im"], row, near)
        }));
        window = [-(1.05 * CBRT_3 * support).min(60.0), 15.0];
    }
    let figure = Figure::new(
        "k",
        "the curvature",
        ["s", "k(s, t)"],
        "The curvature at several times.",
    );
    figures.push(at_times(
        figure.within([support.map(|_| [-8.0, 6.0]), None]),
        &|row| columns(case, ["s", "k"], row),
    ));
    if times.len() >= MAP_FROM {
        let image = Image::of(
            &case.column("k")?,
            [&case.floats("s")?, &times],
            true,
            window,
        )?;
        let mut sizes: Vec<f64> = image
            .values
            .iter()
            .map(|value| value.abs())
            .filter(|size| size.is_finite())
            .collect();
        sizes.sort_by(f64::total_cmp);
        let limit = sizes
            .get(sizes.len() * 995 / 1000)
            .copied()
            .filter(|&size| size > 0.0)
            .unwrap_or(1.0);
        let ends = image
            .centres
            .each_ref()
            .map(|centres| Some([*centres.first()?, *centres.last()?]));
        let figure = Figure::new(
            "k-map",
            "the curvature in space and time",
            ["s", "t"],
            "k(s, t). The largest values are beyond the colour scale.",
        );
        figures.push(Figure {
            image: Some(Image {
                limit,
                bar: Some("k(s, t)"),
                ..image
            }),
            ..figure.within(ends)
        });
    }
    Ok(figures)
}

fn datum(case: &Group) -> Result<Vec<Figure>> {
    let first = |name, title, (y, dataset), caption, label| {
        Figure::new(name, title, ["s", y], caption).line(label, columns(case, ["s", dataset], 0))
    };
    let (theta, k) = (("θ(s, 1)", "theta"), ("k(s, 1)", "k"));
    let mut figures = vec![first(
        "theta",
        "the datum",
        theta,
        "The tangent angle at t = 1, made constant beyond the support.",
        "",
    )];
    let Some(joint) = case.number("s_joint").filter(|_| case.has("theta_uncut")) else {
        return Ok(figures);
    };
    let mut at_the_joint = (joint, f64::NAN);
    case.for_each(["s", "theta_uncut"], 0, |[s, theta]| {
        at_the_joint.1 = if (s - joint).abs() < 1e-6 {
            theta
        } else {
            at_the_joint.1
        }
    })?;
    let near = |mut figure: Figure, uncut| {
        figure.series[0].style = Style::Line(6.0);
        figure
            .within([Some([joint - 2.0, joint + 3.0]), None])
            .with(
                "self-similar",
                INK,
                Style::Line(2.4),
                columns(case, ["s", uncut], 0),
            )
    };
    figures.extend([
        near(
            first(
                "joint",
                "the joint",
                theta,
                "Left of the joint, an exponential takes θ to θ⁻.",
                "datum",
            ),
            "theta_uncut",
        )
        .with("joint", INK, Style::Ring, listed(vec![at_the_joint])),
        first(
            "theta_s",
            "the datum's curvature",
            k,
            "The spectral derivative of the datum, whose support is finite.",
            "",
        ),
        near(
            first(
                "theta_s-joint",
                "the curvature at the joint",
                k,
                "That derivative, against the self-similar k.",
                "θ_s of the datum",
            ),
            "k_uncut",
        ),
        Figure::plane(
            "curve",
            "the open curve",
            "The whole curve at t = 1, before any loop closes it.",
        )
        .line("", columns(case, ["z_re", "z_im"], 0)),
    ]);
    Ok(figures)
}
