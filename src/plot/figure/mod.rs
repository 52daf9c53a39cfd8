//! What a figure shows, apart from how it is drawn.

mod colour;
mod map;
mod points;

pub use colour::Colour;
pub use map::{ColourScale, Map};
pub use points::{BREAK, EVERYWHERE, Points, Viewport};

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Thin,
    Line,
    Thick,
    /// Very wide, and drawn first, so that the lines that follow it lie on top.
    Band,
    Dashed,
    SmallDots,
    Dots,
    Rings,
    /// A patch of colour in the legend, with no points.
    Swatch,
    /// Words in the legend, with no mark.
    Note,
}

/// What tells one line or set of dots from the others, in grey too.
#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: Colour,
    /// Which dashes a `Line` has, or which shape its `Dots` have. The first is solid, and round.
    pub pattern: usize,
}

impl Pen {
    pub const PATTERNS: usize = 4;

    /// The pen of line `index` among `count`. The last is dark and solid.
    pub fn of_line(index: usize, count: usize) -> Self {
        Self {
            colour: Colour::of_line(index, count),
            pattern: (count - 1 - index) % Self::PATTERNS,
        }
    }
}

impl From<Colour> for Pen {
    fn from(colour: Colour) -> Self {
        Self { colour, pattern: 0 }
    }
}

#[derive(Clone)]
pub struct Series {
    /// Empty leaves it out of the legend.
    pub label: String,
    pub pen: Pen,
    pub style: Style,
    pub points: Points,
    /// Whether the axes stretch to hold it. Guides are cut off at the frame.
    pub sets_ranges: bool,
}

#[derive(Clone, Default)]
pub struct FigureAxis {
    pub label: String,
    /// A line breaks where a log axis cannot show it.
    pub is_log: bool,
    /// `None` fits the data.
    pub range: Option<[f64; 2]>,
}

/// Words centred on a point of the data's plane.
#[derive(Clone)]
pub struct Annotation {
    pub text: String,
    pub at: [f64; 2],
}

#[derive(Clone, Default)]
pub struct Figure {
    /// Its part of the file's name.
    pub name: String,
    /// The group of the case that it shows, if its study has several.
    pub case: Option<String>,
    pub title: String,
    /// The second line of the title, which says what was solved.
    pub subtitle: String,
    /// What it shows, in a sentence or two for the gallery.
    pub caption: String,
    pub axes: [FigureAxis; 2],
    /// One unit is as long on both axes.
    pub has_equal_scales: bool,
    /// It draws its own axes, so it has no frame, ticks or grid.
    pub draws_its_axes: bool,
    /// It shows how well the solver did, and no finding.
    pub is_a_check: bool,
    pub series: Vec<Series>,
    pub map: Option<Map>,
    pub annotations: Vec<Annotation>,
}

/// Figures that are shown in turn, with the same ranges.
pub struct Movie {
    /// The names and axes, and the series that stand in every frame.
    pub backdrop: Figure,
    pub frames: Vec<MovieFrame>,
}

pub struct MovieFrame {
    /// It joins the subtitle, as in "t = 0.1".
    pub moment: String,
    pub series: Vec<Series>,
}

impl Series {
    pub fn new(label: &str, pen: impl Into<Pen>, style: Style, points: Points) -> Self {
        Self {
            label: label.into(),
            pen: pen.into(),
            style,
            points,
            sets_ranges: true,
        }
    }

    pub fn cut_off(mut self) -> Self {
        self.sets_ranges = false;
        self
    }

    /// An exact answer, as a pale band under the lines that should follow it.
    pub fn exact(label: &str, points: Points) -> Self {
        Self::new(label, Colour::PALE, Style::Band, points).cut_off()
    }
}

impl Figure {
    pub fn new(name: &str, title: &str, axis_labels: [&str; 2], caption: &str) -> Self {
        Self {
            name: name.into(),
            title: title.into(),
            caption: caption.into(),
            axes: axis_labels.map(|label| FigureAxis {
                label: label.into(),
                ..FigureAxis::default()
            }),
            ..Self::default()
        }
    }

    /// For curves in the plane of z.
    pub fn plane(name: &str, title: &str, caption: &str) -> Self {
        Self::new(name, title, ["Re z", "Im z"], caption).equal_scales()
    }

    pub fn equal_scales(mut self) -> Self {
        self.has_equal_scales = true;
        self
    }

    pub fn check(mut self) -> Self {
        self.is_a_check = true;
        self
    }

    /// Says so in the legend, if only some of these `things` are drawn.
    pub fn showing(self, shown: usize, all: usize, things: &str) -> Self {
        if shown >= all {
            return self;
        }
        let note = format!("{shown} of {all} {things}");
        self.note(&note, &format!("It shows {note}; --where chooses others."))
    }

    /// Adds words to the legend, and the sentence that explains them to the caption.
    pub fn note(self, words: &str, sentence: &str) -> Self {
        self.with(words, Colour::INK, Style::Note, Points::listed([]))
            .remark(sentence)
    }

    pub fn log(mut self, [x, y]: [bool; 2]) -> Self {
        self.axes[0].is_log = x;
        self.axes[1].is_log = y;
        self
    }

    pub fn x_range(mut self, range: [f64; 2]) -> Self {
        self.axes[0].range = Some(range);
        self
    }

    pub fn y_range(mut self, range: [f64; 2]) -> Self {
        self.axes[1].range = Some(range);
        self
    }

    pub fn within(self, [x, y]: Viewport) -> Self {
        self.x_range(x).y_range(y)
    }

    pub fn with_series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    pub fn with(self, label: &str, pen: impl Into<Pen>, style: Style, points: Points) -> Self {
        self.with_series(Series::new(label, pen, style, points))
    }

    /// A family of labelled lines, from light to dark.
    pub fn lines(mut self, lines: impl IntoIterator<Item = (String, Points)>) -> Self {
        let lines: Vec<(String, Points)> = lines.into_iter().collect();
        let count = lines.len();
        for (index, (label, points)) in lines.into_iter().enumerate() {
            self = self.with(&label, Colour::of_line(index, count), Style::Line, points);
        }
        self
    }

    /// A dashed line that the others are compared with.
    pub fn guide(self, label: &str, points: Points) -> Self {
        self.with_series(Series::new(label, Colour::INK, Style::Dashed, points).cut_off())
    }

    pub fn with_map(mut self, map: Map) -> Self {
        self.map = Some(map);
        self
    }

    /// Adds a sentence to the caption.
    pub fn remark(mut self, sentence: &str) -> Self {
        self.caption = format!("{} {sentence}", self.caption);
        self
    }

    /// Adds to the subtitle.
    pub fn about(mut self, words: &str) -> Self {
        if !self.subtitle.is_empty() && !words.is_empty() {
            self.subtitle += ", ";
        }
        self.subtitle += words;
        self
    }
}

impl Movie {
    pub fn figure(&self, frame: &MovieFrame) -> Figure {
        let mut figure = self.backdrop.clone().about(&frame.moment);
        figure.series.extend(frame.series.iter().cloned());
        figure
    }
}
