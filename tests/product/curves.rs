use crate::harness::{ROOT, TestFolder, largest_difference};

fn curve(keys: &str) -> TestFolder {
    TestFolder::with(&format!("[map]\nkind = 'curve'\n{keys}"))
}

#[test]
fn verify_finds_no_mismatch() {
    let ran = TestFolder::with("")
        .run("cornerflow verify")
        .ends(0)
        .says("known difference");
    assert!(
        ran.stdout
            .lines()
            .filter(|line| line.ends_with(" ok"))
            .count()
            >= 49
    );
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
    let mut reader = csv::ReaderBuilder::new()
        .comment(Some(b'#'))
        .from_path(format!("{ROOT}/tests/reference/admissible.csv"))
        .unwrap();
    let rows: Vec<std::collections::HashMap<String, f64>> =
        reader.deserialize().map(Result::unwrap).collect();
    let column = |name: &str| rows.iter().map(|row| row[name]).collect::<Vec<_>>();
    let named = column("asinh_kappa");
    for keys in [
        format!("asinh_kappa = {named:?}"),
        format!(
            "kappa = {:?}",
            named.iter().map(|a| a.sinh()).collect::<Vec<_>>()
        ),
    ] {
        let result = curve(&keys).result();
        let [u0, du0, integral, intersects] = ["u0", "du0", "integral_k", "self_intersects"]
            .map(|name| result.get(&format!("map/{name}")));
        for (at, row) in rows.iter().enumerate() {
            let bound = 5e-14 * (1.0 + named[at]);
            assert!(
                (u0[at] - row["u0"]).hypot(du0[at] - row["du0"])
                    <= bound * row["u0"].hypot(row["du0"]),
                "{row:?}"
            );
            assert!((integral[at] - 2.0 * named[at].sinh().atan()).abs() < bound);
            assert_eq!(intersects[at] == 1.0, named[at] > 3.182_868_090_6);
        }
    }
    let result = curve("integral_k = [-3, 0.5]").result();
    assert!(largest_difference(&result.get("map/integral_k"), &[-3.0, 0.5]) < 1e-13);
}

#[test]
fn shoot_lists_the_seven_branches_or_the_nearest() {
    let folder = TestFolder::with("");
    let found = folder.run("cornerflow shoot --u0 0.72 --json").json();
    let named: Vec<f64> = found
        .as_array()
        .unwrap()
        .iter()
        .map(|point| point["asinh_kappa"].as_f64().unwrap())
        .collect();
    assert!(largest_difference(&named, &[-10.58, -6.36, -4.45, 1.62, 2.94, 7.49, 9.59]) < 0.01);
    let found = folder
        .run("cornerflow shoot --u0 -0.72 --du0 -1.16 --json")
        .json();
    assert!(found[1].is_null() && found[0]["u0"] == -0.72);
    assert!((found[0]["du0"].as_f64().unwrap() + 1.160_186_080_964_735_3).abs() < 2e-14);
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
fn a_point_that_the_papers_method_cannot_find_fails_alone() {
    let folder = curve("method = 'paper'\ndx = 0.1\nasinh_kappa = [1, 50]");
    folder
        .run("cornerflow run sweep.toml --plot")
        .ends(1)
        .says("smaller `dx`")
        .says("Drew");
    let result = folder.open("sweep.h5");
    assert_eq!(
        [
            result.get("map/asinh_kappa"),
            result.get("map/self_intersects")
        ],
        [[1.0, 50.0], [0.0, 1.0]]
    );
    assert!(
        (result.get("map/integral_k")[0] - 1.73).abs() < 0.01 && result.get("map/u0")[1].is_nan()
    );
}

#[test]
fn arc_length_spacing_is_even() {
    let result =
        curve("asinh_kappa = { from = -9, to = 12, count = 20001 }\nspacing = 'arclength'")
            .result();
    let (u0, du0) = (result.get("map/u0"), result.get("map/du0"));
    let chords: Vec<f64> = (1..u0.len())
        .map(|at| {
            (u0[at] - u0[at - 1]).hypot(du0[at] - du0[at - 1])
                / (u0[1] - u0[0]).hypot(du0[1] - du0[0])
        })
        .collect();
    assert!(crate::harness::drift(&chords) < 1e-4);
}

#[test]
fn a_basin_changes_sign_at_the_curve_by_both_methods() {
    for method in ["taylor", "paper"] {
        let keys = "u0 = [0.024, 0.72]\ndu0 = [-0.0175, -0.0174, 1.160186, 1.160187]";
        let result =
            TestFolder::with(&format!("[b]\nkind = 'basin'\nmethod = '{method}'\n{keys}")).result();
        let sign = result.rows("b/sign");
        assert_eq!([&sign[0][..2], &sign[1][2..]], [[-1.0, 1.0], [1.0, -1.0]]);
    }
}

/// The stored z must have the stored θ as its direction, and θ the stored k as its slope.
#[test]
fn a_profile_is_a_curve_by_arc_length() {
    for mu in [0.0, -0.6] {
        let result = TestFolder::with(&format!(
            "[p]\nkind = 'profile'\nkappa = 3\nmu = {mu}\nx = {{ from = -9, to = 6, count = 150001 }}"
        ))
        .result();
        let [s, theta, k, re, im] =
            ["s", "theta", "k", "z_re", "z_im"].map(|name| result.get(&format!("p/{name}")));
        for at in 1..s.len() - 1 {
            let slope =
                |values: &[f64]| (values[at + 1] - values[at - 1]) / (s[at + 1] - s[at - 1]);
            assert!(
                (slope(&re) - theta[at].cos()).hypot(slope(&im) - theta[at].sin()) < 1e-6
                    && (slope(&theta) - k[at]).abs() < 1e-6
            );
        }
    }
}

fn memory_of_ten_times_the_points(points: usize) {
    let folder = curve("asinh_kappa = { from = -12, to = 12, count = 2 }");
    let peak = |count: usize| {
        folder.peak_memory(&format!(
            "cornerflow run sweep.toml --threads 2 --overwrite --plot --set map.asinh_kappa.count={count}"
        ))
    };
    let (small, large) = (peak(points), peak(10 * points));
    assert!(
        large < 200.0 && large < 2.0 * small,
        "{small} MB, then {large} MB"
    );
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
