//! What a figure shows, apart from how it is drawn.

use plotters::style::RGBColor;

use crate::command_error::Result;
use crate::store::{Column, Group};

/// Okabe and Ito's colours, which stay distinct under colour blindness. Their yellow is too pale for a line.
pub const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(110, 110, 110),
];
pub const INK: RGBColor = RGBColor(20, 20, 20);

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// Of this width.
    Line(f64),
    Dashed,
    Dots,
    Ring,
    /// A legend's patch of colour.
    Swatch,
}

/// Hands over points each time that it is called, so that none need be kept. NaN breaks the line.
pub type Points = Box<dyn Fn(&mut dyn FnMut(f64, f64)) -> Result<()>>;

pub fn listed(points: Vec<(f64, f64)>) -> Points {
    Box::new(move |visit| {
        points.iter().for_each(|&(x, y)| visit(x, y));
        Ok(())
    })
}

/// Points made from the rows of some datasets; two-dimensional ones give their row `row`.
pub fn mapped<const N: usize>(
    group: &Group,
    names: [&'static str; N],
    row: usize,
    point: impl Fn([f64; N]) -> [f64; 2] + 'static,
) -> Points {
    let group = group.clone();
    Box::new(move |visit| {
        group.for_each(names, row, |values| {
            let [x, y] = point(values);
            visit(x, y);
        })
    })
}

pub fn columns(group: &Group, names: [&'static str; 2], row: usize) -> Points {
    mapped(group, names, row, |point| point)
}

pub struct Series {
    pub label: String,
    pub colour: RGBColor,
    pub style: Style,
    pub points: Points,
}

#[derive(Default)]
pub struct Axis {
    pub label: String,
    pub log: bool,
    /// None fits the data.
    pub range: Option<[f64; 2]>,
}

/// Values on a grid of cells, coloured from blue at −`limit` to red at +`limit`.
pub struct Image {
    /// The cells' centres along x and y, rising.
    pub centres: [Vec<f64>; 2],
    /// Indexed by y · width + x.
    pub values: Vec<f64>,
    pub limit: f64,
    /// The colour bar's label, if it has one.
    pub bar: Option<&'static str>,
}

impl Image {
    /// A dataset [row, column], with its columns along x or along y. Where cells are smaller than pixels
    /// they are averaged, so fine waves fade instead of aliasing. Cells outside `window` in x are left out.
    pub fn of(
        dataset: &Column,
        [x, y]: [&[f64]; 2],
        columns_along_x: bool,
        window: [f64; 2],
    ) -> Result<Self> {
        let [(across, column_of), (up, row_of)] = [bins(x, window), bins(y, [f64::MIN, f64::MAX])];
        let mut sums = vec![(0.0, 0.0); across.len() * up.len()];
        dataset.for_each_cell(|row, column, value| {
            let (i, j) = if columns_along_x {
                (column, row)
            } else {
                (row, column)
            };
            if let (Some(&Some(i)), Some(&Some(j))) = (column_of.get(i), row_of.get(j)) {
                let sum = &mut sums[j as usize * across.len() + i as usize];
                *sum = (sum.0 + value, sum.1 + 1.0);
            }
        })?;
        Ok(Self {
            centres: [across, up],
            values: sums.iter().map(|sum| sum.0 / sum.1).collect(),
            limit: 1.0,
            bar: None,
        })
    }

    pub fn colour(value: f64) -> RGBColor {
        if value.is_nan() {
            return COLOURS[6];
        }
        // Few levels make long runs of one colour, and so a small SVG.
        let (RGBColor(r, g, b), depth) = (
            COLOURS[usize::from(value > 0.0)],
            (24.0 * value.abs().min(1.0)).round() / 24.0,
        );
        let [r, g, b] = [r, g, b].map(|part| (255.0 + depth * (f64::from(part) - 255.0)) as u8);
        RGBColor(r, g, b)
    }
}

/// The centres of at most a thousand bins, and each value's bin.
fn bins(values: &[f64], [from, to]: [f64; 2]) -> (Vec<f64>, Vec<Option<u16>>) {
    let mut inside: Vec<f64> = values
        .iter()
        .copied()
        .filter(|value| (from..=to).contains(value))
        .collect();
    inside.sort_by(f64::total_cmp);
    inside.dedup();
    let groups = || inside.chunks(inside.len().div_ceil(1000).max(1));
    let starts: Vec<f64> = groups().map(|group| group[0]).collect();
    let bin = |value: &f64| {
        (from..=to)
            .contains(value)
            .then(|| starts.partition_point(|start| start <= value) as u16 - 1)
    };
    (
        groups()
            .map(|group| 0.5 * (group[0] + group[group.len() - 1]))
            .collect(),
        values.iter().map(bin).collect(),
    )
}

#[derive(Default)]
pub struct Figure {
    /// Its part of the file's name.
    pub name: String,
    pub title: String,
    pub caption: String,
    pub axes: [Axis; 2],
    /// One unit is as long on both axes.
    pub equal: bool,
    pub series: Vec<Series>,
    pub image: Option<Image>,
}

impl Figure {
    pub fn new(name: &str, title: &str, [x, y]: [&str; 2], caption: &str) -> Self {
        let axes = [x, y].map(|label| Axis {
            label: label.into(),
            ..Axis::default()
        });
        Self {
            name: name.into(),
            title: title.into(),
            caption: caption.into(),
            axes,
            ..Self::default()
        }
    }

    /// A curve in the plane of z.
    pub fn plane(name: &str, title: &str, caption: &str) -> Self {
        Self {
            equal: true,
            ..Self::new(name, title, ["Re z", "Im z"], caption)
        }
    }

    pub fn log(mut self, log: [bool; 2]) -> Self {
        [self.axes[0].log, self.axes[1].log] = log;
        self
    }

    pub fn within(mut self, ranges: [Option<[f64; 2]>; 2]) -> Self {
        [self.axes[0].range, self.axes[1].range] = ranges;
        self
    }

    pub fn with(mut self, label: &str, colour: RGBColor, style: Style, points: Points) -> Self {
        self.series.push(Series {
            label: label.into(),
            colour,
            style,
            points,
        });
        self
    }

    /// A line in the next colour.
    pub fn line(self, label: &str, points: Points) -> Self {
        let colour = COLOURS[self
            .series
            .iter()
            .filter(|series| series.colour != INK)
            .count()
            % COLOURS.len()];
        self.with(label, colour, Style::Line(2.6), points)
    }

    /// What the others are compared with.
    pub fn guide(self, label: &str, points: Points) -> Self {
        self.with(label, INK, Style::Dashed, points)
    }
}
