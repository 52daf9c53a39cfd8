//! `curve`, `basin` and `profile` studies, and the commands `shoot` and `verify`.

use std::collections::HashMap;
use std::f64::consts::PI;

use crate::harness::{ROOT, Stored, TestFolder, drift, largest_difference};

/// The asinh κ from which a curve meets itself.
const FIRST_INTERSECTION: f64 = 3.182_868_090_6;

fn curve(keys: &str) -> TestFolder {
    TestFolder::with(&format!("[map]\nkind = 'curve'\n{keys}"))
}

fn reference_rows() -> Vec<HashMap<String, f64>> {
    let path = format!("{ROOT}/tests/reference/admissible.csv");
    let mut reader = csv::Reader::from_path(path).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

/// One key of each object that `shoot --json` printed.
fn column(found: &serde_json::Value, key: &str) -> Vec<f64> {
    let points = found.as_array().unwrap().iter();
    points.map(|point| point[key].as_f64().unwrap()).collect()
}

#[test]
fn verify_finds_no_mismatch() {
    let ran = TestFolder::with("")
        .run("cornerflow verify")
        .ends(0)
        .says("known difference");
    let agreeing = ran.stdout.lines().filter(|line| line.ends_with(" ok"));
    assert!(agreeing.count() >= 49);
}

#[test]
#[ignore = "takes minutes"]
fn the_full_verification_finds_no_mismatch() {
    TestFolder::with("")
        .run("cornerflow verify --full")
        .ends(0)
        .says("experiment 3");
}

#[test]
fn a_stored_curve_matches_the_reference_by_any_name() {
    // A gap next to π is too coarse a name for a tiny κ.
    for (key, least) in [("asinh_kappa", 0.0), ("kappa", 0.0), ("gap_to_pi", 0.1)] {
        let mut rows = reference_rows();
        rows.retain(|row| row["asinh_kappa"] > least);
        let name = |row: &HashMap<String, f64>| match key {
            "kappa" => row["asinh_kappa"].sinh(),
            _ => row[key],
        };
        let names: Vec<f64> = rows.iter().map(name).collect();
        let result = curve(&format!("{key} = {names:?}")).result();
        assert_eq!(result.get(&format!("map/{key}")), names);
        let u0 = result.get("map/u0");
        let du0 = result.get("map/du0");
        let integral_k = result.get("map/integral_k");
        let intersects = result.get("map/self_intersects");
        for (at, row) in rows.iter().enumerate() {
            let bound = 5e-14 * (1.0 + row["asinh_kappa"]);
            let miss = (u0[at] - row["u0"]).hypot(du0[at] - row["du0"]);
            assert!(
                miss <= bound * row["u0"].hypot(row["du0"]),
                "{key}: {row:?}"
            );
            assert!((integral_k[at] - row["integral_k"]).abs() < bound);
            assert_eq!(
                intersects[at] == 1.0,
                row["asinh_kappa"] > FIRST_INTERSECTION
            );
        }
    }
    let result = curve("integral_k = [-3, 0.5]").result();
    assert!(largest_difference(&result.get("map/integral_k"), &[-3.0, 0.5]) < 1e-13);
}

#[test]
fn the_gap_to_pi_names_a_solution_in_every_kind() {
    let result = TestFolder::with(
        "[forced]\nkind = 'curve'\nmu = 0.5\ngap_to_pi = [3.141592653589793, 1, 1e-5]\n\
         [hairpin]\nkind = 'profile'\ngap_to_pi = 7.7149993918556711321e-22\nx = 0\n\
         [corner]\nkind = 'evolve'\ngap_to_pi = [1, 2]\nsupport = 20\nt_end = 0.99\n",
    )
    .result();
    let measured = result.get("forced/integral_k");
    assert!(largest_difference(&measured, &[0.0, PI - 1.0, PI - 1e-5]) < 1e-11);
    // The row of admissible.csv with asinh κ = 50.
    assert!((result.get("hairpin/u")[0] + 2.332_300_372_923_558).abs() < 1e-11);
    assert_eq!(result.get("corner/gap_to_pi"), [1.0, 2.0]);
    let angle = result.number("corner/case_0001", "integral_k");
    assert!((angle - (PI - 2.0)).abs() < 1e-13);
}

#[test]
fn shoot_takes_a_gap_and_refuses_one_out_of_range_with_advice_that_works() {
    let folder = TestFolder::with("");
    let found = folder
        .run("cornerflow shoot --gap-to-pi 1.4880303904083344e-43 --json")
        .json();
    assert!(largest_difference(&column(&found, "asinh_kappa"), &[100.0]) < 1e-13);
    for flags in ["0", "-0.1", "3.2", "1e-310", "1e-9 --mu 1"] {
        let line = format!("cornerflow shoot --gap-to-pi {flags}");
        let refusal = folder.run(&line).ends(2).says("--gap-to-pi").stderr;
        let (_, advice) = refusal.split_once("use a gap from ").unwrap();
        let (least, _) = advice.split_once(' ').unwrap();
        let given = flags.split(' ').next().unwrap();
        folder.run(&line.replace(given, least)).ends(0);
    }
}

#[test]
fn shoot_lists_the_seven_branches_or_the_nearest() {
    let folder = TestFolder::with("");
    let found = folder.run("cornerflow shoot --u0 0.72 --json").json();
    let expected = [-10.58, -6.36, -4.45, 1.62, 2.94, 7.49, 9.59];
    assert!(largest_difference(&column(&found, "asinh_kappa"), &expected) < 0.01);

    let found = folder
        .run("cornerflow shoot --u0 -0.72 --du0 -1.16 --json")
        .json();
    assert_eq!(column(&found, "u0"), [-0.72]);
    assert!(largest_difference(&column(&found, "du0"), &[-1.160_186_080_964_735_3]) < 2e-14);

    folder
        .run("cornerflow shoot --asinh-kappa 700.5")
        .ends(2)
        .says("700");
    folder
        .run("cornerflow shoot --kappa 1 --mu 1.5")
        .ends(2)
        .says("-1 to 1");
}

#[test]
fn shoot_says_where_its_list_stops_and_goes_further() {
    let folder = TestFolder::with("");
    // The row of admissible.csv with asinh κ = 20 has this u(0).
    let line = "cornerflow shoot --u0 0.87028538595107912";
    folder
        .run(line)
        .ends(0)
        .says("stops at |asinh κ| = 12")
        .says("--up-to");
    let further = folder
        .run(&format!("{line} --up-to 21 --json"))
        .says("|asinh κ| = 21");
    let named = column(&further.json(), "asinh_kappa");
    assert!(named.iter().any(|a| (a - 20.0).abs() < 1e-12), "{named:?}");
    assert_eq!(folder.run(&format!("{line} --du0 1")).ends(0).stderr, "");
    // Only a list has an end to move.
    let one_solution = "cornerflow shoot --kappa 1 --up-to 21";
    folder.run(one_solution).ends(2).says("--up-to");
}

/// Every dataset of a case has the bits of the study that was given the case's values alone.
#[track_caller]
fn assert_case_is_study(result: &Stored, case: &str, study: &str) {
    let members = |group: &str| {
        let mut names = result.0.group(group).unwrap().member_names().unwrap();
        names.sort();
        names
    };
    assert_eq!(members(case), members(study));
    assert!(members(case).len() >= 3);
    for name in members(study) {
        let values = |group: &str| result.get(&format!("{group}/{name}"));
        assert!(values(case) == values(study), "{case}/{name}");
    }
    assert_eq!(result.number(case, "mu"), result.number(study, "mu"));
}

#[test]
fn a_list_of_mu_gives_a_case_for_each_value() {
    // Each kind has more than one unit in some case.
    let kinds = [
        ("curve", "asinh_kappa = { from = -3, to = 3, count = 70 }"),
        (
            "basin",
            "u0 = { from = -1, to = 1, count = 200 }\ndu0 = { from = -1, to = 1, count = 170 }",
        ),
        (
            "profile",
            "kappa = 2\ncompare_du0 = [0, 1]\nx = { from = -5, to = 5, count = 131100 }",
        ),
    ];
    for (kind, keys) in kinds {
        let study = |name, mu| format!("[{name}]\nkind = '{kind}'\nmu = {mu}\n{keys}\n");
        let sweep =
            study("listed", "[0, -0.25]") + &study("first", "0") + &study("second", "-0.25");
        let folder = TestFolder::with(&sweep);
        let ran = folder.run("cornerflow run sweep.toml").ends(0);
        ran.says("case 1 (mu = -0.25)");
        let result = folder.open("sweep.h5");
        assert_eq!(result.text("listed", "swept"), "mu");
        assert_eq!(result.get("listed/mu"), [0.0, -0.25]);
        assert_case_is_study(&result, "listed/case_0000", "first");
        assert_case_is_study(&result, "listed/case_0001", "second");
    }
}

#[test]
fn a_profile_takes_a_list_of_solutions_and_of_mu_together() {
    let result = TestFolder::with(
        "[p]\nkind = 'profile'\nu0 = 0.3\ndu0 = [-0.3, 1.4]\nmu = [0, 0.1]\nx = 0\n\
         [angles]\nkind = 'profile'\nintegral_k = { from = 1, to = 3, count = 3 }\nx = 0\n\
         [one]\nkind = 'profile'\nkappa = [1]\nx = 0\n",
    )
    .result();
    assert_eq!(result.text("p", "swept"), "du0 mu");
    assert_eq!(result.get("p/mu"), [0.0, 0.1, 0.0, 0.1]);
    // Both were computed without cornerflow. The table holds them, and not the guesses.
    for (case, du0) in [(1, -0.300_265_358_109_267_3), (3, 1.446_762_155_093_609)] {
        assert!((result.get("p/du0")[case] - du0).abs() < 1e-13);
        assert!((result.get(&format!("p/case_000{case}/du"))[0] - du0).abs() < 1e-13);
    }
    assert_eq!(result.get("angles/integral_k"), [1.0, 2.0, 3.0]);
    let kappa = [0.5, 1.0, 1.5].map(f64::tan);
    assert!(largest_difference(&result.get("angles/kappa"), &kappa) < 1e-13);
    assert_eq!(result.number("one/case_0000", "kappa"), 1.0);
}

#[test]
fn a_bad_list_is_refused_at_its_key() {
    let refusals = [
        ("kappa = 1\nmu = [0, 2]", "`mu`: mu = 2 is outside"),
        ("kappa = 1\nmu = []", "`mu`: the list is empty"),
        ("kappa = 1\nmu = [0, 'a']", "`mu`"),
        (
            "kappa = 1\nmu = { from = 0, to = 1, count = 1e9 }",
            "limit of 1000 cases",
        ),
        ("asinh_kappa = 20\nmu = [0, 0.5]", "for mu ≠ 0"),
        (
            "kappa = { from = 0, to = 1, count = 1e9 }\nmu = [0, 0.5]",
            "limit of 1000000000 points",
        ),
    ];
    for (keys, words) in refusals {
        curve(keys)
            .run("cornerflow run sweep.toml")
            .ends(2)
            .says(words);
    }
}

#[test]
fn a_point_that_the_papers_method_cannot_find_fails_alone() {
    let folder = curve("method = 'paper'\ndx = 0.1\nasinh_kappa = [1, 50]");
    folder
        .run("cornerflow run sweep.toml --plot")
        .ends(1)
        .says("smaller `dx`")
        .says("Drew");
    let result = folder.open("sweep.h5");
    assert_eq!(result.get("map/asinh_kappa"), [1.0, 50.0]);
    assert_eq!(result.get("map/self_intersects"), [0.0, 1.0]);
    assert!((result.get("map/integral_k")[0] - 1.73).abs() < 0.01);
    assert!(result.get("map/u0")[1].is_nan());
}

#[test]
fn arc_length_spacing_is_even() {
    let keys = "asinh_kappa = { from = -9, to = 12, count = 20001 }\nspacing = 'arclength'";
    let result = curve(keys).result();
    let u0 = result.get("map/u0");
    let du0 = result.get("map/du0");
    let chord = |at: usize| (u0[at] - u0[at - 1]).hypot(du0[at] - du0[at - 1]);
    let relative: Vec<f64> = (1..u0.len()).map(|at| chord(at) / chord(1)).collect();
    assert!(drift(&relative) < 1e-4);
}

#[test]
fn a_basin_changes_sign_at_the_curve_by_both_methods() {
    for method in ["taylor", "paper"] {
        let keys = "u0 = [0.024, 0.72]\ndu0 = [-0.0175, -0.0174, 1.160186, 1.160187]";
        let sweep = format!("[b]\nkind = 'basin'\nmethod = '{method}'\n{keys}");
        let sign = TestFolder::with(&sweep).result().rows("b/sign");
        assert_eq!(sign[0][..2], [-1.0, 1.0]);
        assert_eq!(sign[1][2..], [1.0, -1.0]);
    }
}

/// The stored z must have the stored θ as its direction, and θ the stored k as its slope.
#[test]
fn a_profile_is_a_curve_by_arc_length() {
    for mu in [0.0, -0.6] {
        let x = "{ from = -9, to = 6, count = 150001 }";
        let sweep = format!("[p]\nkind = 'profile'\nkappa = 3\nmu = {mu}\nx = {x}");
        let result = TestFolder::with(&sweep).result();
        let [s, theta, k, re, im] =
            ["s", "theta", "k", "z_re", "z_im"].map(|name| result.get(&format!("p/{name}")));
        for at in 1..s.len() - 1 {
            let slope =
                |values: &[f64]| (values[at + 1] - values[at - 1]) / (s[at + 1] - s[at - 1]);
            let (sin, cos) = theta[at].sin_cos();
            assert!((slope(&re) - cos).hypot(slope(&im) - sin) < 1e-6);
            assert!((slope(&theta) - k[at]).abs() < 1e-6);
        }
    }
}

fn memory_of_ten_times_the_points(points: usize) {
    let folder = curve("asinh_kappa = { from = -12, to = 12, count = 2 }");
    let peak = |count: usize| {
        let run = "cornerflow run sweep.toml --threads 2 --overwrite --plot";
        folder.peak_memory(&format!("{run} --set map.asinh_kappa.count={count}"))
    };
    let small = peak(points);
    let large = peak(10 * points);
    assert!(large < 200.0, "{large} MB");
    assert!(large < 2.0 * small, "{small} MB, then {large} MB");
}

#[test]
fn memory_does_not_grow_with_the_points() {
    memory_of_ten_times_the_points(100_000);
}

#[test]
#[ignore = "takes a minute"]
fn ten_million_points_take_no_more_memory() {
    memory_of_ten_times_the_points(1_000_000);
}
