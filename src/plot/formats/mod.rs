//! The file formats that a page is written in.

pub mod gif;
pub mod markup;
mod pdf;
mod raster;
mod svg;

use std::io;

use super::page::marks::Page;

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Png,
    Svg,
    Pdf,
}

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::Svg => "svg",
            Self::Pdf => "pdf",
        }
    }

    pub fn encode(self, page: &Page) -> io::Result<Vec<u8>> {
        match self {
            Self::Png => raster::png(&raster::paint(page, page.pixels())?),
            Self::Svg => svg::encode(page),
            Self::Pdf => pdf::encode(page),
        }
    }
}
