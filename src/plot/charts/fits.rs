//! Power laws on log axes: the points, their error bars, the fitted lines and a guide.

use super::cases::MOST_LINES;
use super::sampling::spread;
use crate::findings::Trend;
use crate::numeric::extremes;
use crate::plot::figure::{BREAK, Colour, Figure, Pen, Points, Style};

/// The guide lies this factor below the lowest point, so that it hides none.
const GUIDE_OFFSET: f64 = 1.6;
/// Half the width of an error bar's caps, as a share of the frame's width.
const CAP: f64 = 0.012;

/// The slope that theory expects.
#[derive(Clone, Copy)]
pub struct Guide {
    pub label: &'static str,
    pub exponent: f64,
}

/// Adds these labelled trends to a figure. It is `None` unless one of them has two points.
pub fn with_fits(
    figure: Figure,
    mut lines: Vec<(String, &Trend)>,
    guide: Option<Guide>,
) -> Option<Figure> {
    lines.iter().find(|(_, trend)| trend.points.len() > 1)?;
    let all = lines.len();
    lines.retain(|(_, trend)| !trend.points.is_empty());
    let shown = spread(&lines, MOST_LINES);
    let mut figure = figure.log([true; 2]).remark(
        "A solid line is a fit, whose slope has a 95% interval and is withheld if the points \
         cannot fix it.",
    );
    for (index, (label, trend)) in shown.iter().enumerate() {
        let pen = Pen::of_line(index, shown.len());
        let colour = pen.colour;
        if let Some(fit) = trend.fit() {
            let line = power_law(fit.intercept.exp(), fit.exponent, &trend.points);
            figure = figure.with("", colour, Style::Line, line);
        }
        let dots = Points::listed(trend.points.iter().map(|&point| point.into()));
        figure = figure.with("", colour, Style::Thin, error_bars(trend));
        figure = figure.with(&with_slope(label, trend), pen, Style::Dots, dots);
    }
    if let Some(Guide { label, exponent }) = guide {
        let points: Vec<_> = shown.iter().flat_map(|(_, it)| it.points.clone()).collect();
        let [lowest, _] = extremes(points.iter().map(|(x, y)| y / x.powf(exponent)));
        let line = power_law(lowest / GUIDE_OFFSET, exponent, &points);
        figure = figure.with(label, Colour::INK, Style::Dashed, line);
    }
    if shown.iter().any(|(_, it)| !it.uncertainties.is_empty()) {
        figure = figure.remark("The bars are each point's own uncertainty.");
    }
    let mut trends = shown.iter().map(|(_, trend)| trend);
    if trends.any(|trend| trend.disagreeing_slopes().is_some()) {
        figure = figure.remark(
            "Where it varies, the slopes between neighbours disagree, so it is no one power law.",
        );
    }
    Some(figure.showing(shown.len(), all, "lines"))
}

/// Such as "ε = 0.01: slope −1.47 ± 0.03".
fn with_slope(label: &str, trend: &Trend) -> String {
    let slope = match (trend.fit(), trend.disagreeing_slopes()) {
        (Some(fit), None) => format!("slope {fit}").replace('-', "−"),
        (Some(fit), Some(_)) => format!("slope {fit}, varies").replace('-', "−"),
        (None, _) => "no fit".into(),
    };
    match label {
        "" => slope,
        _ => format!("{label}: {slope}"),
    }
}

/// y = `factor` · x^`exponent`, across the range of `points`.
fn power_law(factor: f64, exponent: f64, points: &[(f64, f64)]) -> Points {
    let ends = extremes(points.iter().map(|(x, _)| *x));
    Points::listed(ends.map(|x| [x, factor * x.powf(exponent)]))
}

fn error_bars(trend: &Trend) -> Points {
    let uncertain = trend.points.iter().zip(&trend.uncertainties);
    let bar = |(&(x, y), share): (&(f64, f64), &f64)| (x, [y * (1.0 - share), y * (1.0 + share)]);
    let bars: Vec<(f64, [f64; 2])> = uncertain.map(bar).collect();
    Points::new(move |[[left, right], _], visit| {
        // It is NaN until the frame is known, so the caps do not widen the frame.
        let cap = (right / left).powf(CAP);
        for &(x, [low, high]) in &bars {
            let stem = [[x, low], [x, high], BREAK];
            let caps = [low, high].map(|y| [[x / cap, y], [x * cap, y], BREAK]);
            for &point in stem.iter().chain(caps.as_flattened()) {
                visit(point);
            }
        }
        Ok(())
    })
}
