//! Figures that compare the cases of a study: series in time, and convergence.

use super::figure::{COLOURS, Figure, Points, Style, columns, listed, mapped};
use super::snapshots;
use crate::command_error::Result;
use crate::findings::{CaseTable, Trend};
use crate::store::Group;

/// Up to `most` of the items, evenly spread and with both ends.
pub fn spread<T: Clone>(items: &[T], most: usize) -> Vec<T> {
    let count = items.len().min(most);
    (0..count)
        .map(|at| items[at * (items.len() - 1) / (count - 1).max(1)].clone())
        .collect()
}

pub fn figures(table: &CaseTable) -> Result<Vec<Figure>> {
    let finished: Vec<usize> = (0..table.len)
        .filter(|&index| table.finished[index])
        .collect();
    let labelled = |index| Ok((table.label(index, &[]), table.case(index)?));
    let cases: Vec<(String, Group)> = spread(&finished, COLOURS.len())
        .into_iter()
        .map(labelled)
        .collect::<Result<_>>()?;
    let mut figures = if cases.is_empty() {
        Vec::new()
    } else {
        series(&cases)?
    };
    if cases.len() < finished.len() {
        figures.iter_mut().for_each(|figure| {
            figure.caption += &format!(
                " {} of the {} cases are shown.",
                cases.len(),
                finished.len()
            )
        });
    }
    let caption = "The least t down to which k(0, t) stays within 1% of exact. Scaling predicts the slope −3/2.";
    figures.extend(trends(
        Figure::new(
            "reach",
            "how near the corner each support gets",
            ["support", "t_1pct"],
            caption,
        ),
        table.reach()?,
    ));
    for key in ["dt", "tolerance"] {
        let caption = format!(
            "The largest difference of the last k from that of the least `{key}`, relative to the largest |k|."
        );
        let figure = Figure::new(
            &format!("convergence-{key}"),
            &format!("convergence in {key}"),
            [key, "error of the whole field"],
            &caption,
        );
        figures.extend(trends(figure, table.convergence(key)?));
    }

    // Cases that differ only in accuracy look alike, so the last of them stands for all.
    let looks = |index: &usize| table.label(*index, &["dt", "tolerance", "stepper", "n", "ds"]);
    let distinct: std::collections::BTreeMap<String, usize> = finished
        .iter()
        .map(|index| (looks(index), *index))
        .collect();
    let mut distinct: Vec<usize> = distinct.into_values().collect();
    distinct.sort_unstable();
    for index in spread(&distinct, 4) {
        for mut figure in snapshots::figures(&table.case(index)?)? {
            if table.len > 1 {
                figure.name = format!("case_{index:04}-{}", figure.name);
                figure.title = format!("{} ({})", figure.title, table.label(index, &[]));
            }
            figures.push(figure);
        }
    }
    Ok(figures)
}

fn trends(figure: Figure, trends: Vec<Trend>) -> Option<Figure> {
    let mut figure = figure.log([true; 2]);
    let fitted = trends
        .into_iter()
        .filter_map(|trend| Some((trend.power_law()?, trend)));
    for (((slope, intercept), trend), colour) in fitted.zip(COLOURS) {
        let label = format!(
            "{}{}slope {slope:.2}",
            trend.label,
            if trend.label.is_empty() {
                "fitted "
            } else {
                ": "
            }
        );
        let mut fit: Vec<(f64, f64)> = trend
            .points
            .iter()
            .map(|point| (point.0, (intercept + slope * point.0.ln()).exp()))
            .collect();
        fit.sort_by(|a, b| a.0.total_cmp(&b.0));
        figure = figure
            .with(&label, colour, Style::Line(2.0), listed(fit))
            .with("", colour, Style::Dots, listed(trend.points));
    }
    (!figure.series.is_empty()).then_some(figure)
}

fn series(cases: &[(String, Group)]) -> Result<Vec<Figure>> {
    let overlay = |figure: Figure, needs: &str, points: &dyn Fn(&Group) -> Result<Points>| {
        let mut figure = figure;
        for ((label, case), colour) in cases.iter().zip(COLOURS).filter(|case| case.0.1.has(needs))
        {
            figure = figure.with(label, colour, Style::Line(2.4), points(case)?);
        }
        Ok((!figure.series.is_empty()).then_some(figure))
    };
    let plain = |figure, name: &'static str| {
        overlay(figure, name, &|case| Ok(columns(case, ["t", name], 0)))
    };
    let change = |figure, name: &'static str| {
        overlay(figure, name, &|case| {
            let first = case.floats(name)?[0];
            Ok(mapped(case, ["t", name], 0, move |[t, value]| {
                [t, value - first]
            }))
        })
    };
    let over_time = |name, title, y, caption| Figure::new(name, title, ["t", y], caption);
    let mut figures = vec![
        plain(
            over_time(
                "energy",
                "the energy",
                "∫k² ds",
                "The energy, which the flow conserves; any change is the method's error.",
            ),
            "energy",
        )?,
        plain(
            over_time(
                "gap",
                "how well the curve stays closed",
                "|z(s_b) − z(s_a)|",
                "The distance between the curve's ends, which nothing holds together.",
            )
            .log([false, true]),
            "gap",
        )?,
        change(
            over_time(
                "area",
                "the change of the area",
                "area − first area",
                "The area enclosed, which the flow conserves, less its first value.",
            ),
            "area",
        )?,
    ];
    let origin = |name, caption| over_time(name, "the curvature at the origin", "k(0, t)", caption);
    if !cases[0].1.has("k0_exact") {
        figures.insert(0, plain(origin("k0", "The curvature at s = 0."), "k0")?);
        let moved = |case: &Group| {
            let [x, y] = [
                case.floats("centroid_re")?[0],
                case.floats("centroid_im")?[0],
            ];
            Ok(mapped(
                case,
                ["t", "centroid_re", "centroid_im"],
                0,
                move |[t, re, im]| [t, (re - x).hypot(im - y)],
            ))
        };
        let caption = "How far the centroid, which the flow conserves, has moved.";
        figures.push(overlay(
            over_time(
                "centroid",
                "the drift of the centroid",
                "distance moved",
                caption,
            ),
            "centroid_re",
            &moved,
        )?);
        return Ok(figures.into_iter().flatten().collect());
    }

    let (mut least_t, mut span, mut exact) = (1.0_f64, [0.0_f64; 2], Vec::<&Group>::new());
    for (_, case) in cases {
        case.for_each(["t", "k0"], 0, |[t, k0]| {
            (least_t, span) = (least_t.min(t), [span[0].min(k0), span[1].max(k0)])
        })?;
        exact.retain(|other| {
            other.number("u0") != case.number("u0") || other.number("t_end") < case.number("t_end")
        });
        exact.extend(
            exact
                .iter()
                .all(|other| other.number("u0") != case.number("u0"))
                .then_some(case),
        );
    }
    let against_exact = |figure: Option<Figure>| {
        let guide = |figure: Figure, (at, case): (usize, &&Group)| {
            figure.guide(
                if at == 0 { "exact" } else { "" },
                columns(case, ["t", "k0_exact"], 0),
            )
        };
        figure.map(|mut figure| {
            figure
                .series
                .iter_mut()
                .filter(|series| series.label.is_empty())
                .for_each(|series| series.label = "computed".into());
            exact.iter().enumerate().fold(figure, guide)
        })
    };
    let heights = Some(span.map(|end| 1.15 * end));
    let caption = "k(0, t) against the self-similar 2u(0)/(3t)^⅓. A finite support has finite energy, so it falls away at last.";
    let mut first = vec![against_exact(plain(
        origin("k0", caption).within([None, heights]),
        "k0",
    )?)];
    if least_t < 0.005 {
        let zoom = origin("k0-zoom", "The same, just before the corner.")
            .within([Some([0.0, 0.01]), heights]);
        first.push(against_exact(plain(zoom, "k0")?));
    }
    let error = |case: &Group| {
        Ok(mapped(
            case,
            ["t", "k0", "k0_exact"],
            0,
            |[t, k0, exact]| {
                [
                    t,
                    if t > 0.0 {
                        (k0 / exact - 1.0).abs()
                    } else {
                        f64::NAN
                    },
                ]
            },
        ))
    };
    let figure = over_time(
        "k0-error",
        "the error at the origin",
        "|k(0, t)/exact − 1|",
        "The relative error of k(0, t). `t_1pct` is where it first passes 1%.",
    );
    first.push(overlay(figure.log([true; 2]), "k0", &error)?);
    Ok(first.into_iter().chain(figures).flatten().collect())
}
