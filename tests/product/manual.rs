//! The manual's examples, and the tools that it says can read a result.

use crate::harness::{ROOT, TestFolder, skip};

fn examples(language: &str) -> Vec<String> {
    let mut pages: Vec<_> = std::fs::read_dir(format!("{ROOT}/docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.push(format!("{ROOT}/README.md").into());
    let text: String = pages
        .iter()
        .map(|page| std::fs::read_to_string(page).unwrap())
        .collect();
    let blocks: Vec<String> = text
        .split(&format!("```{language}\n"))
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap().into())
        .collect();
    assert!(!blocks.is_empty());
    blocks
}

#[test]
fn the_manuals_sweeps_run() {
    examples("toml").iter().for_each(|sweep| {
        drop(
            TestFolder::with(sweep)
                .run("cornerflow run sweep.toml --plot")
                .ends(0),
        )
    });
}

#[test]
fn the_manuals_python_and_h5dump_read_the_quickstart() {
    let folder = TestFolder::with("");
    if folder
        .run("bash -c 'python3 -c \"import h5py, xarray, h5netcdf\" && h5dump -V'")
        .status
        != 0
    {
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
    for program in examples("python").into_iter().chain([dimensions.into()]) {
        folder.write("example.py", program);
        folder.run("python3 example.py").ends(0);
    }
}

#[test]
fn every_built_in_sweep_is_listed_and_valid() {
    let folder = TestFolder::with("");
    for file in std::fs::read_dir(format!("{ROOT}/sweeps"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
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
