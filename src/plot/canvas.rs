//! Marks on a page, and the PNG or SVG file that shows them.

use std::error::Error;
use std::path::Path;
use std::sync::Once;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::Format;
use super::figure::INK;
use super::thinning::Pixel;
use crate::numeric::crossing::distance_to_chord;

pub const PAGE: (u32, u32) = (1400, 1000);
/// plotters takes whole coordinates, so an SVG is drawn this much larger and shown smaller.
const SVG_SCALE: u32 = 8;
const FONT: &str = "sans-serif";

pub enum Mark {
    /// A line of no length is a dot.
    Lines {
        lines: Vec<Vec<Pixel>>,
        colour: RGBColor,
        width: f64,
    },
    Box {
        corners: [Pixel; 2],
        colour: RGBColor,
    },
    /// `at` is half way up the text. Upright text reads from the bottom.
    Text {
        text: String,
        at: Pixel,
        size: f64,
        align: HPos,
        upright: bool,
    },
}

fn font(size: f64) -> FontDesc<'static> {
    static REGISTERED: Once = Once::new();
    REGISTERED.call_once(|| {
        assert!(
            plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
                .is_ok()
        )
    });
    (FONT, size).into_font()
}

pub fn text_width(text: &str, size: f64) -> f64 {
    font(size)
        .box_size(text)
        .map_or(0.0, |extent| f64::from(extent.0))
}

pub fn save(marks: &[Mark], path: &Path, format: Format) -> Result<(), Box<dyn Error>> {
    if let Format::Png = format {
        return draw(
            &BitMapBackend::new(path, PAGE).into_drawing_area(),
            marks,
            format,
        );
    }
    let (mut svg, (width, height)) = (String::new(), PAGE);
    draw(
        &SVGBackend::with_string(&mut svg, (width * SVG_SCALE, height * SVG_SCALE))
            .into_drawing_area(),
        marks,
        format,
    )?;
    let head = "<style>rect{shape-rendering:crispEdges}polyline{stroke-linejoin:round;stroke-linecap:round}\
                text{font-family:'DejaVu Sans',sans-serif}</style>";
    let size = |scale: u32| format!("width=\"{}\" height=\"{}\"", width * scale, height * scale);
    Ok(std::fs::write(
        path,
        svg.replacen(&size(SVG_SCALE), &size(1), 1)
            .replacen('>', &format!(">\n{head}"), 1),
    )?)
}

fn draw<Backend: DrawingBackend>(
    page: &DrawingArea<Backend, Shift>,
    marks: &[Mark],
    format: Format,
) -> Result<(), Box<dyn Error>>
where
    Backend::ErrorType: 'static,
{
    let scale = if let Format::Png = format {
        1.0
    } else {
        f64::from(SVG_SCALE)
    };
    let whole = |at: &Pixel| {
        (
            (scale * at.re).round() as i32,
            (scale * at.im).round() as i32,
        )
    };
    page.fill(&WHITE)?;
    for mark in marks {
        match (mark, format) {
            (
                Mark::Lines {
                    lines,
                    colour,
                    width,
                },
                Format::Png,
            ) => {
                for (index, cover) in (0..)
                    .zip(coverage(lines, *width))
                    .filter(|pixel| pixel.1 > 0.0)
                {
                    page.draw_pixel(
                        (index % PAGE.0 as i32, index / PAGE.0 as i32),
                        &colour.mix(cover.into()),
                    )?;
                }
            }
            (
                Mark::Lines {
                    lines,
                    colour,
                    width,
                },
                Format::Svg,
            ) => {
                for line in lines {
                    page.draw(&PathElement::new(
                        line.iter().map(whole).collect::<Vec<_>>(),
                        colour.stroke_width((scale * width) as u32),
                    ))?;
                }
            }
            (Mark::Box { corners, colour }, _) => page.draw(&Rectangle::new(
                corners.each_ref().map(whole),
                colour.filled(),
            ))?,
            (
                Mark::Text {
                    text,
                    at,
                    size,
                    align,
                    upright,
                },
                _,
            ) => {
                let turn = if *upright {
                    FontTransform::Rotate270
                } else {
                    FontTransform::None
                };
                let style = font(scale * size)
                    .transform(turn)
                    .color(&INK)
                    .pos(Pos::new(*align, VPos::Center));
                page.draw_text(&text.replace(char::is_control, " "), &style, whole(at))?;
            }
        }
    }
    Ok(page.present()?)
}

/// How much of each pixel the lines cover. plotters' own thick lines have jagged edges and spiked joints.
fn coverage(lines: &[Vec<Pixel>], width: f64) -> Vec<f32> {
    let (mut cover, reach) = (vec![0.0_f32; (PAGE.0 * PAGE.1) as usize], 0.5 * width + 0.5);
    for pair in lines.iter().flat_map(|line| line.windows(2)) {
        // Short pieces have small boxes to search.
        let pieces = ((pair[1] - pair[0]).norm() / 12.0).ceil().max(1.0);
        for piece in 0..pieces as u32 {
            let [a, b] = [piece, piece + 1]
                .map(|end| pair[0] + (pair[1] - pair[0]) * (f64::from(end) / pieces));
            let span = |a: f64, b: f64, size: u32| {
                (a.min(b) - reach).ceil() as u32..size.min((a.max(b) + reach) as u32 + 1)
            };
            for (x, y) in
                span(a.im, b.im, PAGE.1).flat_map(|y| span(a.re, b.re, PAGE.0).map(move |x| (x, y)))
            {
                let slot = &mut cover[(y * PAGE.0 + x) as usize];
                if *slot < 1.0 {
                    *slot = slot.max(
                        (reach - distance_to_chord(Pixel::new(x.into(), y.into()), [a, b])).min(1.0)
                            as f32,
                    );
                }
            }
        }
    }
    cover
}
