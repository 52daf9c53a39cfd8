//! How a study's results change with its swept keys.

use crate::command_error::Result;
use crate::findings::{CaseTable, Trend};
use crate::plot::charts::cases::{self, MOST_LINES};
use crate::plot::charts::sampling::spread;
use crate::plot::charts::swept::{Quantity, against_keys};
use crate::plot::figure::{Colour, Figure, Points, Style};
use crate::plot::wording;
use crate::schema::evolution::{K, attribute};

pub fn of_shapes(table: &CaseTable) -> Result<Vec<Figure>> {
    let mut figures = convergence(table)?;
    if !table.swept.is_empty() {
        figures.extend(against_keys(table, &largest_curvature(table)?)?);
    }
    Ok(figures)
}

fn largest_curvature(table: &CaseTable) -> Result<Quantity<'static>> {
    let mut values = vec![f64::NAN; table.len];
    for index in cases::finished(table) {
        let k = table.case(index)?.column(K.name)?;
        k.for_each_cell(|_, _, k| values[index] = values[index].max(k.abs()))?;
    }
    Ok(Quantity {
        name: "largest-k",
        title: "The largest curvature",
        axis_label: "max |k|",
        definition: "The largest |k| in any snapshot.",
        is_log: false,
        values,
    })
}

pub fn convergence(table: &CaseTable) -> Result<Vec<Figure>> {
    let keys = [
        (attribute::DT, "the time step", "|Δt|"),
        (attribute::TOLERANCE, "the tolerance", "tolerance"),
    ];
    let mut figures = Vec::new();
    for (key, words, symbol) in keys {
        let caption = format!(
            "The largest difference of the last k from that of the case with the least {symbol}, \
             relative to the largest |k|."
        );
        let figure = Figure::new(
            &format!("convergence-{key}"),
            &format!("Convergence in {words}"),
            [symbol, "the error of the whole field"],
            &caption,
        );
        let figure = figure.about(&cases::shared_settings(table)?);
        figures.extend(with_trends(figure, table.convergence(key)?));
    }
    Ok(figures)
}

fn with_trends(figure: Figure, trends: Vec<Trend>) -> Option<Figure> {
    let mut figure = figure.log([true; 2]);
    let trends: Vec<&Trend> = trends.iter().filter(|it| it.points.len() > 1).collect();
    let shown = spread(&trends, MOST_LINES);
    for (index, trend) in shown.iter().enumerate() {
        let colour = Colour::of_line(index, shown.len());
        let points = Points::listed(trend.points.iter().map(|&(x, y)| [x, y]));
        figure = figure.with(
            &wording::settings(&trend.label),
            colour,
            Style::Dots,
            points,
        );
    }
    Some(figure).filter(|figure| !figure.series.is_empty())
}
