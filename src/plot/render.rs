//! Laying a figure out on the page: title, legend, frame, ticks and data.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use plotters::style::RGBColor;
use plotters::style::text_anchor::HPos;

use super::canvas::{Mark, PAGE, text_width};
use super::figure::{Figure, INK, Image, Series, Style};
use super::thinning::{Pixel, Thinner, dashed};
use super::ticks::{self, Tick};
use crate::command_error::Result;

const TEXT: f64 = 30.0;
const GRID: RGBColor = RGBColor(228, 228, 228);
const WIDTH: f64 = PAGE.0 as f64;

/// The box that holds the data.
struct Frame {
    /// Top left and bottom right.
    corners: [Pixel; 2],
    /// In log₁₀ on a log axis.
    ranges: [[f64; 2]; 2],
}

impl Frame {
    fn pixel(&self, [x, y]: [f64; 2]) -> Pixel {
        let ([low, high], share) = (self.corners, |value: f64, [from, to]: [f64; 2]| {
            (value - from) / (to - from)
        });
        Pixel::new(
            low.re + (high.re - low.re) * share(x, self.ranges[0]),
            high.im - (high.im - low.im) * share(y, self.ranges[1]),
        )
    }

    /// Widens one range so that both have one scale.
    fn equalise(&mut self) {
        let size = self.corners[1] - self.corners[0];
        let unit = ((self.ranges[0][1] - self.ranges[0][0]) / size.re)
            .max((self.ranges[1][1] - self.ranges[1][0]) / size.im);
        for (range, pixels) in self.ranges.iter_mut().zip([size.re, size.im]) {
            *range = [-0.5, 0.5].map(|side| 0.5 * (range[0] + range[1]) + side * unit * pixels);
        }
    }
}

fn text(text: &str, at: Pixel, align: HPos) -> Mark {
    Mark::Text {
        text: text.into(),
        at,
        size: TEXT,
        align,
        upright: false,
    }
}

fn upright(text: &str, at: Pixel) -> Mark {
    Mark::Text {
        text: text.into(),
        at,
        size: TEXT + 4.0,
        align: HPos::Center,
        upright: true,
    }
}

fn shortened(text: &str, size: f64, room: f64) -> String {
    let keep = (text.chars().count() as f64 * room / text_width(text, size).max(1.0)) as usize;
    if keep >= text.chars().count() {
        text.into()
    } else {
        text.chars()
            .take(keep.saturating_sub(3))
            .chain(['…'])
            .collect()
    }
}

/// A series' points in the axes' own coordinates. Those that no axis can show are left out.
fn visit(figure: &Figure, series: &Series, mut visit: impl FnMut([f64; 2])) -> Result<()> {
    (series.points)(&mut |x, y| {
        let point = [(x, 0), (y, 1)].map(|(value, axis)| {
            if figure.axes[axis].log {
                value.max(0.0).log10()
            } else {
                value
            }
        });
        if x.is_nan() || y.is_nan() {
            visit([f64::NAN; 2]);
        } else if point.iter().all(|value| value.is_finite()) {
            visit(point);
        }
    })
}

fn ranges(figure: &Figure) -> Result<[[f64; 2]; 2]> {
    let given = figure.axes.each_ref().map(|axis| {
        axis.range
            .map(|range| range.map(|end| if axis.log { end.log10() } else { end }))
    });
    let mut found = [[f64::INFINITY, f64::NEG_INFINITY]; 2];
    for series in figure.series.iter().filter(|_| given.contains(&None)) {
        visit(figure, series, |point| {
            if given[0].is_none_or(|[from, to]| (from..=to).contains(&point[0])) {
                found = [0, 1].map(|axis| {
                    [
                        found[axis][0].min(point[axis]),
                        found[axis][1].max(point[axis]),
                    ]
                });
            }
        })?;
    }
    Ok([0, 1].map(|axis| {
        let [from, to] = given[axis].unwrap_or(if found[axis][0] <= found[axis][1] {
            found[axis]
        } else {
            [0.0, 1.0]
        });
        let (size, margin) = (
            from.abs().max(to.abs()),
            if given[axis].is_some() {
                0.0
            } else {
                0.04 * (to - from)
            },
        );
        let least = if figure.axes[axis].log {
            0.8
        } else if to > from {
            1e-12 * size + 1e-290
        } else if size > 1e-290 {
            0.2 * size
        } else {
            2.0
        };
        let margin = margin.max(0.5 * (least - (to - from)));
        [from - margin, to + margin]
    }))
}

fn styled(lines: Vec<Vec<Pixel>>, dots: &[Pixel], series: &Series) -> Mark {
    let ring = |at: &Pixel| {
        (0..=40)
            .map(|j| at + 13.0 * Pixel::cis(TAU * f64::from(j) / 40.0))
            .collect()
    };
    let (lines, width) = match series.style {
        Style::Line(width) => (lines, width),
        Style::Dashed => (lines.iter().flat_map(|line| dashed(line)).collect(), 2.2),
        Style::Ring => (dots.iter().map(ring).collect(), 3.0),
        Style::Dots => (dots.iter().map(|&at| vec![at; 2]).collect(), 14.0),
        Style::Swatch => (
            dots.iter().map(|&at| vec![at - 10.0, at + 10.0]).collect(),
            24.0,
        ),
    };
    Mark::Lines {
        lines,
        colour: series.colour,
        width,
    }
}

fn data(figure: &Figure, series: &Series, frame: &Frame) -> Result<Mark> {
    let (mut thinner, mut dots, [low, high]) =
        (Thinner::new(frame.corners), BTreeSet::new(), frame.corners);
    visit(figure, series, |point| {
        match (series.style, frame.pixel(point)) {
            (Style::Line(_) | Style::Dashed, at) => thinner.add(at),
            (_, at)
                if (low.re..=high.re).contains(&at.re) && (low.im..=high.im).contains(&at.im) =>
            {
                dots.insert((at.re.round() as i32, at.im.round() as i32));
            }
            _ => {}
        }
    })?;
    let dots: Vec<Pixel> = dots
        .into_iter()
        .map(|(x, y)| Pixel::new(x.into(), y.into()))
        .collect();
    Ok(styled(thinner.finish(), &dots, series))
}

/// The legend goes in rows above the frame, where it can hide nothing. Returns where it ends.
fn legend(figure: &Figure, marks: &mut Vec<Mark>) -> f64 {
    type Item<'a> = (f64, String, &'a Series);
    let mut rows: Vec<(f64, Vec<Item>)> = Vec::new();
    for series in figure
        .series
        .iter()
        .filter(|series| !series.label.is_empty())
        .take(12)
    {
        let label = shortened(&series.label, TEXT, WIDTH - 200.0);
        let width = 100.0 + text_width(&label, TEXT);
        match rows.last_mut().filter(|row| row.0 + width < WIDTH - 60.0) {
            Some((used, entries)) => {
                entries.push((std::mem::replace(used, *used + width), label, series))
            }
            None => rows.push((width, vec![(0.0, label, series)])),
        }
    }
    for (row, (used, entries)) in (0..).zip(&rows) {
        for (offset, label, series) in entries {
            let at = Pixel::new(
                (0.5 * (WIDTH - used) + 20.0 + offset).round(),
                95.0 + 40.0 * f64::from(row),
            );
            marks.extend([
                styled(vec![vec![at, at + 54.0]], &[at + 27.0], series),
                text(label, at + 64.0, HPos::Left),
            ]);
        }
    }
    85.0 + 40.0 * rows.len() as f64
}

fn image(image: &Image, frame: &Frame, marks: &mut Vec<Mark>) {
    let edge = |axis: usize, index: usize| match &image.centres[axis] {
        _ if index == 0 => frame.ranges[axis][0],
        centres if index == centres.len() => frame.ranges[axis][1],
        centres => 0.5 * (centres[index - 1] + centres[index]),
    };
    for (row, values) in image
        .values
        .chunks(image.centres[0].len().max(1))
        .enumerate()
    {
        let (colours, mut start) = (
            values
                .iter()
                .map(|value| Image::colour(value / image.limit))
                .collect::<Vec<_>>(),
            0,
        );
        for run in colours.chunk_by(|a, b| a == b) {
            let corners = [
                [edge(0, start), edge(1, row + 1)],
                [edge(0, start + run.len()), edge(1, row)],
            ];
            marks.push(Mark::Box {
                corners: corners.map(|corner| frame.pixel(corner)),
                colour: run[0],
            });
            start += run.len();
        }
    }
    let Some(label) = image.bar else { return };
    let [low, high] = frame.corners;
    let bar = Frame {
        corners: [Pixel::new(high.re + 25.0, low.im), high + 55.0],
        ranges: [[0.0, 1.0], [-image.limit, image.limit]],
    };
    for level in (-50..50).map(|level| f64::from(level) / 50.0) {
        let corners = [
            bar.pixel([0.0, image.limit * (level + 0.02)]),
            bar.pixel([1.0, image.limit * level]),
        ];
        marks.push(Mark::Box {
            corners,
            colour: Image::colour(level + 0.01),
        });
    }
    marks.extend(
        ticks::linear(bar.ranges[1], 6.0)
            .iter()
            .map(|tick| text(&tick.label, bar.pixel([1.3, tick.at]), HPos::Left)),
    );
    marks.push(upright(
        label,
        Pixel::new(WIDTH - 30.0, 0.5 * (low.im + high.im)),
    ));
}

fn ticks_of(figure: &Figure, frame: &Frame, axis: usize) -> Vec<Tick> {
    if figure.axes[axis].log {
        return ticks::logarithmic(frame.ranges[axis]);
    }
    let ticks = ticks::linear(frame.ranges[axis], if axis == 0 { 8.0 } else { 6.0 });
    let crowded = axis == 0
        && ticks
            .iter()
            .map(|tick| text_width(&tick.label, TEXT) + 30.0)
            .sum::<f64>()
            > 0.7 * WIDTH;
    if crowded {
        ticks::linear(frame.ranges[axis], 3.0)
    } else {
        ticks
    }
}

pub fn marks(figure: &Figure, study: &str) -> Result<Vec<Mark>> {
    let title = shortened(
        &format!("{study}: {}", figure.title),
        TEXT + 6.0,
        WIDTH - 60.0,
    );
    let mut marks = vec![Mark::Text {
        text: title,
        at: Pixel::new(0.5 * WIDTH, 42.0),
        size: TEXT + 6.0,
        align: HPos::Center,
        upright: false,
    }];
    let (top, has_a_bar) = (
        legend(figure, &mut marks),
        figure
            .image
            .as_ref()
            .is_some_and(|image| image.bar.is_some()),
    );
    let far = Pixel::new(
        WIDTH - if has_a_bar { 200.0 } else { 60.0 },
        f64::from(PAGE.1) - 115.0,
    );
    let (mut frame, ranges) = (
        Frame {
            corners: [Pixel::new(150.0, top), far],
            ranges: [[0.0; 2]; 2],
        },
        ranges(figure)?,
    );
    // The room for the labels at the left depends on the range, and with equal scales the range on that room.
    for _ in 0..2 {
        frame.ranges = ranges;
        figure.equal.then(|| frame.equalise());
        let widest = ticks_of(figure, &frame, 1)
            .iter()
            .map(|tick| text_width(&tick.label, TEXT))
            .fold(60.0, f64::max);
        frame.corners[0].re = (85.0 + widest).round();
    }
    figure.equal.then(|| frame.equalise());

    let ([low, high], mut grid, mut strokes) = (frame.corners, Vec::new(), Vec::new());
    for (axis, tick) in [0, 1].into_iter().flat_map(|axis| {
        ticks_of(figure, &frame, axis)
            .into_iter()
            .map(move |tick| (axis, tick))
    }) {
        let at = frame.pixel([tick.at; 2]);
        let (foot, across, outward) = match axis {
            0 => (
                Pixel::new(at.re.round(), high.im),
                Pixel::new(0.0, low.im - high.im),
                Pixel::I,
            ),
            _ => (
                Pixel::new(low.re, at.im.round()),
                Pixel::new(high.re - low.re, 0.0),
                -Pixel::ONE,
            ),
        };
        strokes.push(vec![
            foot,
            foot + outward * if tick.label.is_empty() { 5.0 } else { 10.0 },
        ]);
        if !tick.label.is_empty() {
            grid.push(vec![foot, foot + across]);
            marks.push(if axis == 0 {
                text(&tick.label, foot + 32.0 * outward, HPos::Center)
            } else {
                text(&tick.label, foot - 16.0, HPos::Right)
            });
        }
    }
    marks.push(Mark::Lines {
        lines: grid,
        colour: GRID,
        width: 1.0,
    });
    figure
        .image
        .iter()
        .for_each(|shown| image(shown, &frame, &mut marks));
    for series in &figure.series {
        marks.push(data(figure, series, &frame)?);
    }
    strokes.push(vec![
        low,
        Pixel::new(high.re, low.im),
        high,
        Pixel::new(low.re, high.im),
        low,
    ]);
    let at = Pixel::new(0.5 * (low.re + high.re), high.im + 80.0);
    marks.extend([
        Mark::Lines {
            lines: strokes,
            colour: INK,
            width: 1.6,
        },
        Mark::Text {
            text: figure.axes[0].label.clone(),
            at,
            size: TEXT + 4.0,
            align: HPos::Center,
            upright: false,
        },
        upright(
            &figure.axes[1].label,
            Pixel::new(32.0, 0.5 * (low.im + high.im)),
        ),
    ]);
    Ok(marks)
}
