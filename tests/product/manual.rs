//! The manual's examples, and the tools that it says can read a result.

use std::path::{Path, PathBuf};

use crate::harness::{ROOT, TestFolder, skip};

/// The files of one folder of the project that have this extension.
fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(Path::new(ROOT).join(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let is_wanted = |path: &PathBuf| path.extension().is_some_and(|own| own == extension);
    paths.filter(is_wanted).collect()
}

fn pages() -> Vec<PathBuf> {
    [files_in("docs", "md"), files_in("", "md")].concat()
}

/// A page's blocks of code in one language.
fn examples(page: &Path, language: &str) -> Vec<String> {
    let text = std::fs::read_to_string(page).unwrap();
    let opening = format!("```{language}\n");
    let block = |rest: &str| rest.split("```").next().unwrap().to_owned();
    text.split(&opening).skip(1).map(block).collect()
}

#[test]
fn the_manuals_sweeps_run() {
    let sweeps: Vec<String> = pages()
        .iter()
        .flat_map(|page| examples(page, "toml"))
        .collect();
    assert!(!sweeps.is_empty());
    for sweep in sweeps {
        let folder = TestFolder::with(&sweep);
        folder.run("cornerflow run sweep.toml --plot").ends(0);
    }
}

/// A heading's anchor, as GitHub makes it.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase();
    let is_kept = |letter: &char| letter.is_alphanumeric() || "-_ ".contains(*letter);
    let kept: String = words.chars().filter(is_kept).collect();
    kept.replace(' ', "-")
}

#[test]
fn the_manuals_links_lead_somewhere() {
    let mut broken = Vec::new();
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1);
        let links = links.map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, section) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => page.clone(),
                file => page.with_file_name(file),
            };
            let has_the_section = || {
                let text = std::fs::read_to_string(&target).unwrap();
                let mut headings = text.lines().filter(|line| line.starts_with('#'));
                headings.any(|heading| anchor(heading) == section)
            };
            if !(target.exists() && (section.is_empty() || has_the_section())) {
                broken.push(format!("{link} in {}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_manuals_python_and_h5dump_read_the_quickstart() {
    let folder = TestFolder::with("");
    let probe = "bash -c 'python3 -c \"import h5py, xarray, h5netcdf\" && h5dump -V'";
    if folder.run(probe).status != 0 {
        return skip("h5py, xarray, h5netcdf or h5dump is missing; scripts/test installs them");
    }
    folder.run("cornerflow run").ends(0);
    folder
        .run("h5dump -H quickstart.h5")
        .ends(0)
        .says("DIMENSION_LIST");
    let dimensions = "import xarray\n\
        sizes = lambda group, name: list(xarray.open_dataset('quickstart.h5', group=group)[name].sizes.items())\n\
        assert sizes('basins', 'sign') == [('u0', 401), ('du0', 481)]\n\
        assert sizes('map', 'u0') == [('asinh_kappa', 20001)] and sizes('corner', 'status') == [('case', 1)]\n\
        assert [size[0] for size in sizes('corner/case_0000', 'k')] == ['snapshot_t', 's']\n";
    // The examples that import cornerflow are run by scripts/check-python.
    let programs = examples(&Path::new(ROOT).join("docs/result-files.md"), "python");
    assert!(!programs.is_empty());
    for program in programs.into_iter().chain([dimensions.into()]) {
        folder.write("example.py", program);
        folder.run("python3 example.py").ends(0);
    }
}

#[test]
fn every_built_in_sweep_is_listed_and_valid() {
    let folder = TestFolder::with("");
    for file in files_in("sweeps", "toml") {
        let name = file.file_stem().unwrap().to_str().unwrap();
        folder.run("cornerflow sweeps").ends(0).says(name);
        assert_eq!(
            folder.run(&format!("cornerflow sweeps {name}")).stdout,
            std::fs::read_to_string(&file).unwrap()
        );
        folder
            .run(&format!("cornerflow run {name} --dry-run"))
            .ends(0)
            .says("core-hours");
    }
}

#[test]
fn every_command_has_an_example_and_completions() {
    let folder = TestFolder::with("");
    for command in [
        "run",
        "shoot",
        "status",
        "collect",
        "export",
        "plot",
        "submit",
        "sweeps",
        "verify",
        "doctor",
        "completions",
    ] {
        let help = folder
            .run(&format!("cornerflow {command} --help"))
            .ends(0)
            .stdout;
        assert!(
            help.split_once("Example:")
                .unwrap()
                .1
                .contains(&format!("cornerflow {command}"))
        );
        folder
            .run("cornerflow completions bash")
            .ends(0)
            .says(command);
    }
    folder
        .run("cornerflow --version")
        .ends(0)
        .says(env!("CARGO_PKG_VERSION"));
}
