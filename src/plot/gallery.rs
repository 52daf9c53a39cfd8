//! index.html, which gathers the figures with their captions.

use std::path::{Path, PathBuf};

use crate::command_error::{CommandError, Result};

const SIGNATURE: &str = "<meta name=\"generator\" content=\"cornerflow\">";
const STYLE: &str = "body{font-family:sans-serif;margin:2em;color:#222}\
                     figure{display:inline-block;vertical-align:top;width:640px;max-width:100%;margin:0 1em 2em 0}\
                     img{width:100%}pre{color:#a00;white-space:pre-wrap}";

pub struct Gallery {
    path: PathBuf,
    html: String,
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

impl Gallery {
    /// An earlier gallery is replaced, but not someone else's page.
    pub fn start(folder: &Path, title: &str) -> Result<Self> {
        let (path, title) = (folder.join("index.html"), escaped(title));
        std::fs::create_dir_all(folder).map_err(|error| CommandError::unwritable(folder, error))?;
        if path.exists()
            && !crate::sweep::read_text(&path, 1 << 30).is_ok_and(|page| page.contains(SIGNATURE))
        {
            return Err(CommandError::at(
                path.display(),
                "it exists, and is not a cornerflow gallery; use another -o",
            ));
        }
        let head = format!(
            "<meta charset=\"utf-8\">\n{SIGNATURE}\n<title>{title}</title>\n<style>{STYLE}</style>"
        );
        Ok(Self {
            path,
            html: format!("<!doctype html>\n<html lang=\"en\">\n{head}\n<h1>{title}</h1>\n"),
        })
    }

    pub fn section(&mut self, heading: &str, failures: &str) {
        self.html += &format!("<h2>{}</h2>\n", escaped(heading));
        if !failures.is_empty() {
            self.html += &format!("<pre>Failed, and not drawn:\n{}</pre>\n", escaped(failures));
        }
    }

    pub fn figure(&mut self, file: &str, title: &str, caption: &str) {
        let (title, caption) = (escaped(title), escaped(caption));
        self.html += &format!(
            "<figure><a href=\"{file}\"><img src=\"{file}\" alt=\"{title}\"></a><figcaption>{caption}</figcaption></figure>\n"
        );
    }

    pub fn finish(self) -> Result<()> {
        std::fs::write(&self.path, self.html + "</html>\n")
            .map_err(|error| CommandError::unwritable(&self.path, error))
    }
}
