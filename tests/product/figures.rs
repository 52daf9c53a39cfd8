use crate::harness::{MIXED, TestFolder};

#[test]
fn every_study_is_drawn_in_both_formats_and_listed() {
    let folder = TestFolder::with(MIXED);
    folder.result();
    for (format, start) in [("png", &b"\x89PNG"[..]), ("svg", b"<svg ")] {
        folder
            .run(&format!(
                "cornerflow plot sweep.h5 -o {format} --format {format}"
            ))
            .ends(0);
        let (index, files) = (
            String::from_utf8(folder.read(&format!("{format}/index.html"))).unwrap(),
            folder.files(format),
        );
        for name in [
            "map-spiral",
            "map-error",
            "basins-basins",
            "profile-u",
            "corner-k0",
            "corner-gap",
            "corner-case_0001-k-map",
            "patch-curve",
        ] {
            assert!(files.contains(&format!("{name}.{format}")), "{name}");
        }
        for file in files.iter().filter(|file| *file != "index.html") {
            let bytes = folder.read(&format!("{format}/{file}"));
            assert!(
                bytes.starts_with(start) && index.contains(file) && bytes.len() < 8_000_000,
                "{file}"
            );
        }
    }
    folder.write("index.html", "mine");
    folder
        .run("cornerflow plot sweep.h5 -o .")
        .ends(2)
        .says("another -o");
}

#[test]
fn single_points_and_zeros_can_be_drawn() {
    let folder = TestFolder::with(
        "[a]\nkind = 'curve'\nkappa = 0\n[b]\nkind = 'basin'\nu0 = 1\ndu0 = 1\n[c]\nkind = 'profile'\nkappa = 0\nx = 0\n\
         [d]\nkind = 'evolve'\nkappa = 0\nsupport = 20\nt_end = [0, 1]\n[e]\nkind = 'shape'\nellipse = 1\nt_end = [0, 1]",
    );
    folder
        .run("cornerflow run sweep.toml --plot")
        .ends(0)
        .says("Drew");
    assert!(
        folder
            .open("sweep.h5")
            .get("d/case_0000/k")
            .iter()
            .all(|&k| k == 0.0)
    );
}

#[test]
fn names_stay_text_in_figures_pages_and_tables() {
    let folder = TestFolder::with(
        "['<script>&é ..']\nkind = 'shape'\nfile = ['=1+1,x.csv']\nsmoothing = 1\nt_end = 1e-4",
    );
    folder.write("=1+1,x.csv", "0 0\n2 0\n2 2\n0 2");
    folder.result();
    folder
        .run("cornerflow plot sweep.h5 -o figures --format svg")
        .ends(0);
    for file in folder.files("figures") {
        let text = String::from_utf8(folder.read(&format!("figures/{file}"))).unwrap();
        assert!(!text.contains("<script"), "{file}");
    }
    folder
        .run("cornerflow export sweep.h5 '<script>&é ..'")
        .ends(0)
        .says("0,\"'=1+1,x.csv\",");
}

#[test]
fn exported_tables_hold_every_digit() {
    let folder = TestFolder::with(MIXED);
    let result = folder.result();
    for (group, titles, column) in [
        (
            "map",
            "asinh_kappa,kappa,u0,du0,integral_k,integral_k_exact,gap_to_pi,self_intersects",
            "du0",
        ),
        ("basins", "u0,du0,sign", "sign"),
        (
            "corner",
            "case,closed,n,ds,steps,seconds,energy_drift,t_1pct,warnings,status",
            "t_1pct",
        ),
        ("corner/case_0000", "t,k0,k0_exact,energy", "k0_exact"),
        (
            "patch/case_0000 --fields",
            "snapshot_t,s,theta,k,z_re,z_im",
            "z_im",
        ),
    ] {
        let text = folder
            .run(&format!("cornerflow export sweep.h5 {group}"))
            .ends(0)
            .stdout;
        assert_eq!(text.lines().next(), Some(titles));
        let at = titles.split(',').position(|title| title == column).unwrap();
        let values: Vec<f64> = text
            .lines()
            .skip(1)
            .map(|line| line.split(',').nth(at).unwrap().parse().unwrap())
            .collect();
        assert!(
            values == result.get(&format!("{}/{column}", group.replace(" --fields", ""))),
            "{group}"
        );
    }
    let piped = folder
        .run("bash -o pipefail -c 'cornerflow export sweep.h5 map | head -n 1'")
        .ends(0);
    assert_eq!(piped.stderr, "");
    folder
        .run("cornerflow export sweep.h5 maps")
        .ends(2)
        .says("did you mean `map`");
}
