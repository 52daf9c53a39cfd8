//! The dry run's count of steps, and what a tolerance buys, on seeded random cases.

use std::f64::consts::TAU;

use crate::harness::{TestFolder, largest_difference, random};

/// The dry run says that its estimates are good to this factor.
const STATED_FACTOR: f64 = 5.0;

/// A random number between two positive ones, even in its logarithm.
fn between(low: f64, high: f64, chance: &mut impl FnMut() -> f64) -> f64 {
    low * (high / low).powf(chance())
}

/// The `steps` column of the dry run of a sweep whose studies have one case each.
fn estimated_steps(folder: &TestFolder) -> Vec<f64> {
    let ran = folder.run("cornerflow run sweep.toml --dry-run").ends(0);
    let lines: Vec<Vec<&str>> = ran
        .stdout
        .lines()
        .map(|line| line.split_whitespace().collect())
        .collect();
    let steps_below = |pair: &[Vec<&str>]| {
        let column = pair[0].iter().position(|&title| title == "steps")?;
        (pair[0][0] == "case").then(|| pair[1][column].parse().unwrap())
    };
    lines.windows(2).filter_map(steps_below).collect()
}

fn assert_estimates_hold(folder: &TestFolder, studies: &[String]) {
    let named = |(number, keys)| format!("[s{number}]\n{keys}\n");
    let sweep: String = studies.iter().enumerate().map(named).collect();
    folder.write("sweep.toml", sweep);
    let estimates = estimated_steps(folder);
    assert_eq!(estimates.len(), studies.len());
    let result = folder.result();
    for (number, estimate) in estimates.into_iter().enumerate() {
        let steps = result.get(&format!("s{number}/steps"))[0];
        let factor = (steps / estimate).max(estimate / steps);
        let keys = &studies[number];
        assert!(factor < STATED_FACTOR, "{steps} for {estimate}:\n{keys}");
    }
}

/// A smooth curve of radius 1 + Σ aₘ cos(mφ + pₘ), for m = 2 to 4.
fn random_points(chance: &mut impl FnMut() -> f64) -> String {
    let waves = [2.0, 3.0, 4.0].map(|m: f64| [m, 0.3 * chance() / (m * m), TAU * chance()]);
    let line = |j: i32| {
        let angle = TAU * f64::from(j) / 200.0;
        let wave = |[m, size, phase]: &[f64; 3]| size * (m * angle + phase).cos();
        let radius = 1.0 + waves.iter().map(wave).sum::<f64>();
        format!("{} {}\n", radius * angle.cos(), radius * angle.sin())
    };
    (0..200).map(line).collect()
}

#[test]
fn the_steps_of_random_outlines_are_estimated() {
    let folder = TestFolder::with("");
    let mut chance = random(14);
    let mut studies = Vec::new();
    for number in 0..16 {
        let curve = if number % 2 == 0 {
            format!("ellipse = {}", between(0.6, 2.2, &mut chance))
        } else {
            folder.write(&format!("{number}.dat"), random_points(&mut chance));
            format!("file = '{number}.dat'")
        };
        let t_end = between(0.01, 2.0, &mut chance);
        let tolerance = between(1e-8, 1e-1, &mut chance);
        let stepper = ["etdrk4", "ifrk4"][usize::from(chance() < 0.25)];
        studies.push(format!(
            "kind = 'shape'\n{curve}\nt_end = {t_end}\ntolerance = {tolerance:e}\n\
             stepper = '{stepper}'"
        ));
    }
    assert_estimates_hold(&folder, &studies);
}

#[test]
fn the_steps_of_random_rounded_triangles_are_estimated() {
    let folder = TestFolder::with("");
    let mut chance = random(16);
    let mut studies = Vec::new();
    for number in 0..6 {
        let apex = format!("{} {}", 2.0 * chance(), between(0.3, 2.0, &mut chance));
        folder.write(&format!("{number}.dat"), format!("0 0\n2 0\n{apex}\n"));
        let smoothing = between(0.2, 0.6, &mut chance);
        let t_end = smoothing.powi(3) * between(0.03, 0.3, &mut chance);
        let tolerance = between(1e-7, 1e-2, &mut chance);
        studies.push(format!(
            "kind = 'shape'\nfile = '{number}.dat'\nsmoothing = {smoothing}\nt_end = {t_end}\n\
             tolerance = {tolerance:e}"
        ));
    }
    assert_estimates_hold(&folder, &studies);
}

#[test]
fn the_steps_of_random_corners_are_estimated() {
    let mut chance = random(15);
    let mut studies = Vec::new();
    for number in 0..16 {
        let is_closed = number % 4 == 3;
        let join = ["taper", "spectral"][usize::from(number % 4 == 1)];
        let largest = if is_closed { 2.9 } else { 5.0 };
        let asinh_kappa = between(0.1, largest, &mut chance).copysign(chance() - 0.5);
        let support = between(20.0, 150.0, &mut chance);
        let t_end = [0.5, 0.01, 0.0, -0.2][(4.0 * chance()) as usize];
        let tolerance = between(1e-7, 1e-2, &mut chance);
        studies.push(format!(
            "kind = 'evolve'\nsolver = 'steps'\nasinh_kappa = {asinh_kappa}\nsupport = {support}\n\
             join = '{join}'\nclosed = {is_closed}\nt_end = {t_end}\ntolerance = {tolerance:e}"
        ));
    }
    assert_estimates_hold(&TestFolder::with(""), &studies);
}

/// The reference takes short fixed steps, so it shares no step rule with the others.
#[test]
fn a_loose_tolerance_is_spent_on_a_long_run_and_not_overspent() {
    let keys = "kind = 'shape'\nellipse = 1.5\nt_end = 20";
    let sweep = format!("[loose]\n{keys}\ntolerance = [1e-2, 1e-3]\n[fine]\n{keys}\ndt = 1e-4");
    let result = TestFolder::with(&sweep).result();
    let reference = result.rows("fine/case_0000/k").remove(1);
    let largest_k = reference.iter().copied().fold(0.0, f64::max);
    for (case, tolerance) in [1e-2, 1e-3].into_iter().enumerate() {
        let k = result.rows(&format!("loose/case_000{case}/k")).remove(1);
        let spent = largest_difference(&k, &reference) / largest_k / tolerance;
        assert!((0.1..3.0).contains(&spent), "{spent} of {tolerance}");
    }
}
