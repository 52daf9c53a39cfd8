//! `cornerflow plot`

use std::path::{Path, PathBuf};

use super::say;
use crate::command_error::Result;
use crate::plot::{Format, draw_all};
use crate::readable;
use crate::store::ResultFile;

#[derive(clap::Args)]
pub struct Options {
    /// A result
    #[arg(value_name = "FILE.h5")]
    file: PathBuf,
    /// The folder for the figures [default: FILE-figures, beside the result]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// The figures' format
    #[arg(long, default_value = "png", value_parser = ["png", "svg"])]
    format: String,
}

pub fn plot(options: &Options) -> Result<()> {
    draw(
        &options.file,
        options.output.as_deref(),
        if options.format == "svg" {
            Format::Svg
        } else {
            Format::Png
        },
    )
}

pub fn draw(result: &Path, folder: Option<&Path>, format: Format) -> Result<()> {
    let mut beside = result.with_extension("").into_os_string();
    beside.push("-figures");
    let (folder, title) = (
        folder.unwrap_or(beside.as_ref()),
        result.file_name().unwrap_or_default().to_string_lossy(),
    );
    let drawn = draw_all(&ResultFile::open(result)?, &title, folder, format)?;
    say(format!(
        "Drew {}; open {}",
        readable::count(drawn, "figure"),
        folder.join("index.html").display()
    ))
}
