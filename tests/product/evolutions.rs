//! Corners evolved by steps.

use std::f64::consts::TAU;

use crate::harness::{Stored, TestFolder, drift, largest_difference};

fn by_steps(keys: &str) -> TestFolder {
    TestFolder::with(&format!("[e]\nkind = 'evolve'\nsolver = 'steps'\n{keys}"))
}

/// The paper's solution.
fn evolve(keys: &str) -> TestFolder {
    by_steps(&format!("u0 = 0.72\ndu0 = 1.16\n{keys}"))
}

/// A field at the second snapshot.
fn last(result: &Stored, case: usize, field: &str) -> Vec<f64> {
    result.rows(&format!("e/case_{case:04}/{field}")).remove(1)
}

#[test]
fn the_stored_fields_are_the_self_similar_solution() {
    let result = evolve("support = 400\ntolerance = 1e-5\nt_end = 0.125").result();
    let s = result.get("e/case_0000/s");
    let near: Vec<usize> = (0..s.len()).filter(|&at| s[at].abs() < 7.0).collect();
    let x: Vec<f64> = near.iter().map(|&at| s[at] / 0.375_f64.cbrt()).collect();
    let profile = format!("[p]\nkind = 'profile'\nu0 = 0.72\ndu0 = 1.16\nx = {x:?}");
    let exact = TestFolder::with(&profile).result();
    // At t = 1/8 lengths are halved.
    for (field, scale) in [("theta", 1.0), ("k", 0.5), ("z_re", 2.0), ("z_im", 2.0)] {
        let values = last(&result, 0, field);
        let ours: Vec<f64> = near.iter().map(|&at| scale * values[at]).collect();
        let error = largest_difference(&ours, &exact.get(&format!("p/{field}")));
        assert!(error < 1e-5, "{field}: {error}");
    }

    // Beyond the window that the steps still cover, the curve is straight and joins on smoothly.
    let [re, im, k] = ["z_re", "z_im", "k"].map(|field| last(&result, 0, field));
    for at in 1..s.len() {
        let ds = s[at] - s[at - 1];
        let nearby = &k[at.saturating_sub(4)..s.len().min(at + 4)];
        let bend = nearby.iter().map(|k| k.abs()).fold(0.0, f64::max);
        // A chord is shorter than its arc by (k ds)²/24.
        let allowed = -1e-6..1e-6 + (1.1 * bend * ds).powi(2) / 24.0;
        let shortfall = 1.0 - (re[at] - re[at - 1]).hypot(im[at] - im[at - 1]) / ds;
        assert!(allowed.contains(&shortfall), "{shortfall} at {}", s[at]);
    }
}

#[test]
fn steps_land_on_the_snapshots_whatever_dt_is() {
    let result =
        evolve("support = 40\nt_end = 0.1\nsnapshots = [0.3333, 0.9]\ndt = [7e-4, -7e-4]").result();
    let t = result.get("e/case_0000/t");
    assert_eq!(
        result.get("e/case_0000/snapshot_t"),
        [1.0, 0.9, 0.3333, 0.1]
    );
    assert!([1.0, 0.9, 0.3333, 0.1].iter().all(|time| t.contains(time)));
    assert!(t.is_sorted_by(|a, b| a > b));
    assert_eq!(result.get("e/steps"), [143.0 + 810.0 + 334.0; 2]);
    assert_eq!(result.get("e/case_0000/k"), result.get("e/case_0001/k"));
}

#[test]
fn cases_are_a_product_in_file_order() {
    let result = evolve("t_end = [0.99, 0.98]\nsupport = [30, 40, 50]").result();
    assert_eq!(
        result.get("e/support"),
        [30.0, 40.0, 50.0, 30.0, 40.0, 50.0]
    );
    assert_eq!(
        [
            result.number("e/case_0004", "support"),
            result.number("e/case_0004", "t_end")
        ],
        [40.0, 0.98]
    );
}

#[test]
fn closed_corners_keep_their_gap_area_and_centroid() {
    let result =
        by_steps("integral_k = [2.9, -1]\nsupport = 200\nclosed = true\nt_end = 0.01").result();
    for (case, family, sign) in [
        ("e/case_0000", "paper", 1.0),
        ("e/case_0001", "bends", -1.0),
    ] {
        let [gap, area, re, im, theta] = ["gap", "area", "centroid_re", "centroid_im", "theta"]
            .map(|name| result.get(&format!("{case}/{name}")));
        assert_eq!(result.text(case, "loop"), family);
        assert!(gap[0] < 1e-9 && drift(&gap) < 1e-5, "{case}");
        assert!(drift(&area) < 1e-6 * sign * area[0], "{case}");
        assert!(drift(&re) < 1e-4 && drift(&im) < 1e-4, "{case}");
        let turning = theta[theta.len() / 2 - 1] - theta[0];
        assert!((turning - sign * TAU).abs() < 1e-12);
    }
}

#[test]
fn lost_resolution_is_a_recorded_warning() {
    let folder = evolve("support = 100\nds = 0.15\ndt = 2e-4");
    folder
        .run("cornerflow run sweep.toml")
        .ends(0)
        .says("resolution was lost");
    assert!(
        folder
            .open("sweep.h5")
            .text("e/case_0000", "warning")
            .contains("`ds`")
    );
}

#[test]
fn steps_that_the_tolerance_does_not_vouch_for_are_recorded_warnings() {
    evolve("support = 40\nt_end = 0.5\ndt = 0.25")
        .run("cornerflow run sweep.toml")
        .says("steps are too long");
    let folder = evolve("method = 'paper'\nsupport = 80\nt_end = 0.9\ntolerance = 1e-4");
    folder
        .run("cornerflow run sweep.toml")
        .ends(0)
        .says("error of the pin");
    assert!(folder.open("sweep.h5").get("e/steps")[0] < 5000.0);
}

#[test]
fn the_tolerance_holds_for_the_papers_joint_too() {
    let result = evolve(
        "method = 'paper'\npin = false\nsupport = 40\nt_end = 0.5\ntolerance = [1e-4, 1e-6, 1e-9]",
    )
    .result();
    let [loose, tight, converged] = [0, 1, 2].map(|case| last(&result, case, "k"));
    let errors = [loose, tight].map(|k| largest_difference(&k, &converged) / drift(&converged));
    assert!(errors[0] < 1e-3 && errors[1] < 1e-5, "{errors:?}");
}

#[test]
fn the_tolerance_holds_for_large_waves() {
    let keys = "asinh_kappa = -8\nsupport = 100\nt_end = 0.01\ntolerance = [1e-4, 3e-6]";
    let result = by_steps(keys).result();
    let [loose, converged] = [0, 1].map(|case| last(&result, case, "k"));
    assert!(largest_difference(&loose, &converged) < 3e-4 * drift(&converged));
}

#[test]
fn a_chosen_grid_serves_at_the_loosest_tolerances() {
    let keys = "asinh_kappa = [1e-3, 0.3, 6]\nsupport = [10, 50]\nt_end = [0, 0.9]\ntolerance = [0.1, 1e-2]";
    assert_eq!(by_steps(keys).result().get("e/status"), [0.0; 24]);
}

#[test]
fn a_blow_up_fails_its_case_alone_and_is_tried_again() {
    let folder = evolve("support = 100\nstepper = 'ifrk4'\nt_end = 0.2\ndt = [0.05, 5e-4]");
    folder
        .run("cornerflow run sweep.toml")
        .ends(1)
        .says("smaller `dt`");
    let result = folder.open("sweep.h5");
    assert_eq!(result.get("e/status"), [1.0, 0.0]);
    assert!(result.get("e/t_1pct")[0].is_nan());
    assert!(last(&result, 0, "k").iter().all(|k| k.is_nan()));
    assert!(result.text("e/case_0000", "error").contains("blew up"));
    let status = folder.run("cornerflow status sweep.h5 --json").json();
    assert_eq!(status["state"], "failed");
    assert_eq!(status["studies"][0]["failed"], 1);
    assert_eq!(status["studies"][0]["done"], 1);

    folder
        .run("cornerflow run sweep.toml --plot")
        .ends(1)
        .says("e/case_0000 failed")
        .says("Drew");
    assert_eq!(
        folder.open("sweep.h5").get("e/seconds")[1],
        result.get("e/seconds")[1]
    );
}

#[test]
fn a_million_nodes_fit_in_400_mb_with_any_number_of_snapshots() {
    let folder = evolve(
        "support = 3200\nn = 1048576\ndt = 1e-6\nt_end = 0.999988\nsnapshots = { from = 1, to = 0.999988, count = 13 }",
    );
    let peak = folder.peak_memory("cornerflow run sweep.toml --checkpoint-every 1s");
    assert!(peak < 400.0, "{peak} MB");
}

#[test]
#[ignore = "takes minutes"]
fn the_papers_sweep_gives_the_papers_runs() {
    let folder = TestFolder::with("");
    folder.run("cornerflow run paper --plot").ends(0);
    let result = folder.open("paper.h5");
    for (study, first, k0) in [
        ("experiment1", -3136.0, 6.295_494),
        ("experiment2", -12096.0, 4.937_341),
        ("experiment3", -24193.0, 4.514_258),
        ("closed", -12096.0, 4.936_85),
    ] {
        let case = format!("{study}/case_0001");
        let at = result
            .get(&format!("{case}/t"))
            .iter()
            .position(|&t| t == 0.01)
            .unwrap();
        assert!((result.get(&format!("{case}/k0"))[at] - k0).abs() < 1e-3);
        assert_eq!(
            (result.number(&case, "s_a") / result.number(&case, "ds")).round(),
            first
        );
    }
    assert_eq!(result.get("closed/case_0001/s").len(), 65537);
}
