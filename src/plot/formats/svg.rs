//! A page as SVG. Its text stays text, so that it can be edited.

use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use itertools::Itertools;

use super::markup::escaped;
use super::raster;
use crate::plot::figure::Colour;
use crate::plot::page::marks::{Bitmap, Lines, Mark, Page, PagePoint, Text};

pub fn encode(page: &Page) -> io::Result<Vec<u8>> {
    let [width, height] = page.pixels();
    let mut svg = Vec::new();
    writeln!(
        svg,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
         width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {:.2} {:.2}\" \
         font-family=\"'DejaVu Sans', sans-serif\" \
         stroke-linecap=\"round\" stroke-linejoin=\"round\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>",
        page.size.re, page.size.im
    )?;
    for mark in &page.marks {
        let element = match mark {
            Mark::Lines(lines) => path(lines),
            Mark::Polygon(corners, colour) => {
                let points = coordinates(corners);
                format!(r#"<polygon fill="{}" points="{points}"/>"#, hex(*colour))
            }
            Mark::Text(words) => text(words),
            Mark::Bitmap(bitmap) => image(bitmap)?,
        };
        writeln!(svg, "{element}")?;
    }
    writeln!(svg, "</svg>")?;
    Ok(svg)
}

fn hex(Colour([red, green, blue]): Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn coordinates(places: &[PagePoint]) -> String {
    let pair = |at: &PagePoint| format!("{:.2},{:.2}", at.re, at.im);
    places.iter().map(pair).join(" ")
}

fn path(lines: &Lines) -> String {
    let dashes = match lines.dashes {
        [] => String::new(),
        lengths => format!(r#" stroke-dasharray="{}""#, lengths.iter().join(" ")),
    };
    format!(
        r#"<path fill="none" stroke="{}" stroke-width="{}"{dashes} d="M{}"/>"#,
        hex(lines.colour),
        lines.width,
        lines.lines.iter().map(|line| coordinates(line)).join(" M")
    )
}

fn text(text: &Text) -> String {
    format!(
        r#"<text transform="translate({}){}" font-size="{:.1}" fill="{}">{}</text>"#,
        coordinates(&[text.origin]),
        if text.is_upright { " rotate(-90)" } else { "" },
        text.size,
        hex(text.colour),
        escaped(&text.text)
    )
}

fn image(bitmap: &Bitmap) -> io::Result<String> {
    let [top_left, bottom_right] = bitmap.corners;
    let size = bottom_right - top_left;
    let png = BASE64_STANDARD.encode(raster::png(&raster::pixmap_of(bitmap)?)?);
    Ok(format!(
        "<image x=\"{:.2}\" y=\"{:.2}\" width=\"{:.2}\" height=\"{:.2}\" \
         preserveAspectRatio=\"none\" xlink:href=\"data:image/png;base64,{png}\"/>",
        top_left.re, top_left.im, size.re, size.im
    ))
}
