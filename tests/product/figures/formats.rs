//! The formats, the movies and the control of the view.

use std::process::Command;

use tiny_skia::Pixmap;

use super::picture::{Graph, Picture, between, colour_at, drawn, largest, plot, png, text_of};
use crate::harness::{MIXED, TestFolder, skip};

const ELLIPSES: &str = "[a]\nkind = 'shape'\nellipse = [1.2, 1.5]\nt_end = 0.3\n\
                        snapshots = { from = 0, to = 0.3, count = 13 }";

fn figure_names(folder: &TestFolder, subfolder: &str) -> Vec<String> {
    let files = folder.files(subfolder).into_iter();
    let figures = files.filter(|file| file != "index.html");
    figures.map(|file| file[..file.len() - 4].into()).collect()
}

fn hex([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

#[test]
fn every_figure_holds_data_and_its_png_shows_them() {
    let folder = drawn(MIXED);
    folder.run("cornerflow plot sweep.h5 -o png").ends(0);
    let names = figure_names(&folder, "svg");
    assert_eq!(names, figure_names(&folder, "png"));
    for name in [
        "map-spiral",
        "basins-basins",
        "profile-u",
        "corner-case_0001-k-map",
        "patch-curve",
    ] {
        assert!(names.contains(&name.into()), "{name}");
    }
    for name in names {
        let pixels = png(&folder, &format!("png/{name}.png"));
        let picture = Picture::read(&folder, &name);
        let top_line = match picture.has_a_frame() {
            true => Graph::read(&folder, &name).data().pop().cloned(),
            false => picture.strokes().pop().cloned(),
        };
        let Some(top_line) = top_line else {
            assert!(picture.source.contains("<image"), "{name} is blank");
            continue;
        };
        // Every point of the line is inked, and some of them in its very colour.
        let colours = top_line.lines.concat().into_iter();
        let colours: Vec<_> = colours.map(|at| hex(colour_at(&pixels, at))).collect();
        let blank = colours.iter().filter(|it| *it == "#ffffff").count();
        assert!(blank == 0 || top_line.is_dashed, "{name}");
        assert!(colours.contains(&top_line.colour), "{name}");
    }
}

/// The mean of each channel over squares of 20 pixels.
fn blurred(pixmap: &Pixmap) -> Vec<f64> {
    let mut means = Vec::new();
    for top in (0..pixmap.height() - 21).step_by(20) {
        for left in (0..pixmap.width() - 21).step_by(20) {
            let square = (0..400).map(|at| [left + at % 20, top + at / 20].map(f64::from));
            let colours: Vec<[u8; 3]> = square.map(|at| colour_at(pixmap, at)).collect();
            let sum = |channel: usize| colours.iter().map(|it| f64::from(it[channel])).sum::<f64>();
            means.extend([0, 1, 2].map(|channel| sum(channel) / 400.0));
        }
    }
    means
}

#[test]
fn a_pdf_embeds_its_font_and_looks_like_the_png() {
    if Command::new("pdftoppm").arg("-v").output().is_err() {
        return skip("pdftoppm, of poppler-utils, is not installed");
    }
    let folder = TestFolder::with(ELLIPSES);
    folder.result();
    for format in ["pdf", "png"] {
        let flags = "--only a/case_0001 --size 1400,1000";
        let line = format!("cornerflow plot sweep.h5 -o {format} --format {format} {flags}");
        folder.run(&line).ends(0);
    }
    for name in ["a-case_0001-k-map", "a-case_0001-curve", "a-energy"] {
        let fonts = folder.run(&format!("pdffonts pdf/{name}.pdf")).ends(0);
        assert_eq!(fonts.stderr, "");
        assert_eq!(fonts.stdout.lines().count(), 3);
        fonts.says("+DejaVuSans").says("yes yes yes");
        let line = format!("pdftoppm -r 216 -png -singlefile pdf/{name}.pdf rendered");
        assert_eq!(folder.run(&line).ends(0).stderr, "");
        let rendered = blurred(&png(&folder, "rendered.png"));
        let painted = blurred(&png(&folder, &format!("png/{name}.png")));
        assert_eq!(rendered.len(), painted.len());
        // The two programs may place an edge a pixel apart, which moves a mean by up to 255/20.
        let difference = largest(rendered.iter().zip(painted).map(|(a, b)| a - b));
        assert!(difference < 26.0, "{name}: {difference}");
    }
    let text = folder.run("pdftotext pdf/a-energy.pdf -").ends(0);
    text.says("The change of the energy").says("∫k²");
}

#[test]
fn a_movie_has_a_frame_for_each_snapshot_of_each_case() {
    let folder = TestFolder::with(ELLIPSES);
    let result = folder.result();
    plot(
        &folder,
        "--movie --size 1400,1000 --xlim -2,2 --ylim -1.5,1.5",
    );
    assert!(text_of(&folder, "svg/index.html").contains("a-case_0000-movie.gif"));
    // This still figure has the same frame as the movie.
    let graph = Graph::read(&folder, "a-case_0001-curve");
    let gif = folder.read("svg/a-case_0001-movie.gif");
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let mut decoder = options.read_info(gif.as_slice()).unwrap();
    let mut screen = vec![[0; 3]; 1400 * 1000];
    let [z_re, z_im] = ["z_re", "z_im"].map(|it| result.rows(&format!("a/case_0001/{it}")));
    let is_blue = |screen: &[[u8; 3]], [row, node]: [usize; 2]| {
        let [x, y] = graph.pixel([z_re[row][node], z_im[row][node]]);
        screen[1400 * y as usize + x as usize] == [0, 114, 178]
    };
    for row in 0..13 {
        let frame = decoder.read_next_frame().unwrap().unwrap();
        for (shown, new) in screen.iter_mut().zip(frame.buffer.chunks(4)) {
            if new[3] != 0 {
                shown.copy_from_slice(&new[..3]);
            }
        }
        assert!((0..z_re[0].len()).all(|node| is_blue(&screen, [row, node])));
    }
    assert!((0..z_re[0].len()).any(|node| !is_blue(&screen, [0, node])));
    assert!(decoder.read_next_frame().unwrap().is_none());
}

#[test]
fn the_view_is_the_one_asked_for() {
    let folder = TestFolder::with(&format!("{ELLIPSES}\n[b]\nkind = 'curve'\nkappa = 1"));
    folder.result();
    let flags = "--only a/case_0001 --xlim -1,0.5 --ylim=-2,2 --size 900,700";
    for format in ["svg", "png"] {
        let line = format!("cornerflow plot sweep.h5 -o {format} --format {format} {flags}");
        folder
            .run(&line)
            .ends(0)
            .says("--ylim was left out of 1 figure");
    }
    for name in figure_names(&folder, "svg") {
        assert!(name.starts_with("a-") && !name.contains("case_0000"));
        let picture = Picture::read(&folder, &name);
        assert!(!picture.source.contains("ratio = 1.2"));
        assert_eq!(
            between(&picture.source, "width=", " viewBox"),
            r#""900" height="700""#
        );
        let pixels = png(&folder, &format!("png/{name}.png"));
        assert_eq!([pixels.width(), pixels.height()], [900, 700]);
    }
    for name in ["a-case_0001-curve", "a-case_0001-k", "a-case_0001-k-map"] {
        let graph = Graph::read(&folder, name);
        let corners = graph.frame.map(|corner| graph.value(corner)).concat();
        let misses = corners
            .iter()
            .zip([-1.0, 2.0, 0.5, -2.0])
            .map(|(a, b)| a - b);
        assert!(largest(misses) < 1e-3, "{name}: {corners:?}");
    }
}

#[test]
fn bad_flags_are_refused_before_anything_is_written() {
    let folder = TestFolder::with(ELLIPSES);
    folder.result();
    for (flags, words) in [
        ("--xlim 2,1", "less than the second"),
        ("--xlim 1", "two finite numbers"),
        ("--ylim 0,nan", "two finite numbers"),
        ("--ylim 1,1.00000000000001", "too narrow"),
        ("--size 6,4", "pixels, from 200"),
        ("--size 99999,500", "pixels, from 200"),
        ("--format jpg", "pdf"),
        ("--only aa", "did you mean `a`"),
        ("--only a/case_7", "a/case_0000"),
        ("--figure enrgy", "did you mean `energy`"),
    ] {
        let line = format!("cornerflow plot sweep.h5 -o figures {flags}");
        folder.run(&line).ends(2).says(words);
        assert!(!folder.path("figures").exists());
    }
}

#[test]
fn single_points_zeros_and_extreme_views_can_be_drawn() {
    let folder = TestFolder::with(
        "[a]\nkind = 'curve'\nkappa = 0\n[b]\nkind = 'basin'\nu0 = 1\ndu0 = 1\n\
         [c]\nkind = 'profile'\nkappa = 0\nx = 0\n\
         [d]\nkind = 'evolve'\nkappa = 0\nsupport = 20\nt_end = [0, 1]\n\
         snapshots = { from = 1, to = 0, count = 13 }\n\
         [e]\nkind = 'shape'\nellipse = 1\nt_end = [0, 1]",
    );
    folder
        .run("cornerflow run sweep.toml --plot")
        .ends(0)
        .says("Drew");
    for flags in [
        "--size 200,2000 --xlim -1e300,1e300",
        "--size 2000,200 --ylim 1e-200,2e-200",
        "--size 200,200 --xlim 5,5.000000001 --ylim -1e300,1e300",
    ] {
        plot(&folder, &format!("--movie {flags}"));
        for name in figure_names(&folder, "svg") {
            if folder.path(&format!("svg/{name}.svg")).exists() {
                let picture = Picture::read(&folder, &name);
                let places = picture
                    .strokes()
                    .into_iter()
                    .flat_map(|it| it.lines.concat());
                assert!(largest(places.flatten()) < 1e4, "{name} with {flags}");
            }
        }
    }
}
