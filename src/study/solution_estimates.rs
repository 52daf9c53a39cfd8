//! The estimates of seeded random `curve`, `basin` and `profile` studies, against their counted work.
//!
//! benches/solution_estimates.py makes the same comparison with a clock, which checks the prices.

use std::collections::BTreeMap;

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::Plan;
use super::solution_cases::{CASE_SECONDS, STUDY_SECONDS};
use crate::painleve::{cost, self_intersection_threshold};
use crate::sweep::{Source, Sweep};
use crate::work::{Entries, Host, Outcome, Workload};

const PROMISED_FACTOR: f64 = 5.0;
const STUDIES_OF_A_KIND: usize = 40;

/// The estimated seconds of the studies that are tried. Less would be lost in a run's overhead.
const LEAST_SECONDS: f64 = 0.01;
const MOST_SECONDS: f64 = 0.2;

struct Dice(TestRunner);

impl Dice {
    fn uniform(&mut self, least: f64, most: f64) -> f64 {
        (least..most).new_tree(&mut self.0).unwrap().current()
    }

    fn log_uniform(&mut self, least: f64, most: f64) -> f64 {
        self.uniform(least.ln(), most.ln()).exp()
    }

    fn one_of<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.uniform(0.0, choices.len() as f64) as usize].clone()
    }

    fn range(&mut self, from: f64, to: f64, most_points: f64) -> String {
        let count = self.log_uniform(2.0, most_points).round();
        format!("{{ from = {from:.3}, to = {to:.3}, count = {count} }}")
    }
}

/// A u(0) that solutions of this |asinh κ| reach.
fn amplitude(size: f64) -> f64 {
    0.9 * (size / 2.0).cbrt()
}

fn curve(dice: &mut Dice, largest_size: f64) -> String {
    let size = dice.log_uniform(0.5, largest_size);
    let from = dice.one_of(&[-size, 0.0, size / 2.0]);
    let whole = dice.range(from, size, 1e5);
    let listed = dice.log_uniform(1.0, 1000.0) as usize;
    let scattered: Vec<f64> = (0..listed).map(|_| dice.uniform(-size, size)).collect();
    let u0 = amplitude(size);
    let choices = [
        format!("asinh_kappa = {whole}"),
        format!("asinh_kappa = {whole}\nspacing = 'arclength'"),
        format!("asinh_kappa = {scattered:.3?}"),
        format!("integral_k = {}", dice.range(-3.1, 3.1, 1e5)),
        format!("u0 = {}", dice.range(-u0, u0, 1e5)),
        format!("u0 = {}\ndu0 = {}", dice.range(0.0, u0 / 2.0, 1e5), u0 * u0),
    ];
    dice.one_of(&choices)
}

fn basin(dice: &mut Dice, _: f64) -> String {
    let u0 = dice.log_uniform(0.1, 20.0);
    let du0 = dice.log_uniform(0.1, 400.0);
    let least_du0 = dice.one_of(&[-du0, du0 / 2.0]);
    let rows = dice.range(-u0, u0, 1000.0);
    let columns = dice.range(least_du0, du0, 1000.0);
    format!("u0 = {rows}\ndu0 = {columns}")
}

fn profile(dice: &mut Dice, largest_size: f64) -> String {
    let size = dice.log_uniform(0.1, largest_size);
    let names = [
        format!("asinh_kappa = {size}"),
        format!("asinh_kappa = {}", dice.range(0.0, size, 30.0)),
        format!("u0 = {}", amplitude(size)),
    ];
    let name = dice.one_of(&names);
    let left = dice.log_uniform(1.0, 2e4);
    let right = dice.log_uniform(1.0, 100.0);
    let x = dice.range(-left, right, 1e6);
    let comparisons = format!("compare_du0 = {}", dice.range(-1.0, 1.0, 32.0));
    let extra = dice.one_of(&["", "", &comparisons]);
    format!("{name}\nx = {x}\n{extra}")
}

/// Draws the keys of one kind, given the largest |asinh κ| allowed.
type Keys = fn(&mut Dice, f64) -> String;

fn random_sweep(dice: &mut Dice, kind: &str, keys: Keys) -> String {
    let forcing = format!("{:.2}", dice.uniform(-1.0, 1.0));
    let mu = dice.one_of(&["0", "0", &forcing, "[0, 0.2, -0.7]"]);
    let keys = keys(dice, if mu == "0" { 700.0 } else { 16.0 });
    let by_rk4 = format!("method = 'paper'\ndx = {}", dice.log_uniform(2e-5, 3e-3));
    let method = dice.one_of(&["", "", &by_rk4]);
    format!("[study]\nkind = '{kind}'\nmu = {mu}\n{keys}\n{method}\n")
}

struct Discard;

impl Host for Discard {
    fn emit(&mut self, _: Entries) {}

    fn hand_over(&mut self, _: Vec<u8>) {}

    fn take_handed_over(&mut self) -> Vec<Vec<u8>> {
        Vec::new()
    }

    fn take_checkpoint(&mut self) -> Option<Vec<u8>> {
        None
    }

    fn carry_on(&mut self, _: f64, _: &dyn Fn() -> Vec<u8>) -> bool {
        true
    }

    fn threads(&self) -> usize {
        1
    }
}

/// The counted work over the estimate, both without a run's overhead. There is none for a sweep
/// that is refused, fails, or is too short or too long to try.
fn counted_over_estimated(text: &str) -> Option<f64> {
    let source = Source {
        name: "random.toml".into(),
        text: text.into(),
        inputs: BTreeMap::new(),
    };
    cost::take_counted_seconds();
    let plan = Plan::new(&Sweep::from_source(source).unwrap()).ok()?;
    let cases = plan.studies[0].study.cases().len().max(1);
    let overhead = STUDY_SECONDS + cases as f64 * CASE_SECONDS;
    let estimate = plan.units().iter().map(|unit| unit.seconds).sum::<f64>() - overhead;
    let is_done = |unit| plan.run(unit, &mut Discard) == Outcome::Done;
    let is_tried = (LEAST_SECONDS..MOST_SECONDS).contains(&estimate);
    (is_tried && (0..plan.units().len()).all(is_done))
        .then(|| cost::take_counted_seconds() / estimate)
}

fn check_estimates(kind: &str, keys: Keys) {
    // A process does this once, as a part of its overhead.
    self_intersection_threshold();
    // The count is that of one thread.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build();
    let pool = pool.unwrap();
    let mut dice = Dice(TestRunner::deterministic());
    let sweeps = std::iter::repeat_with(|| random_sweep(&mut dice, kind, keys));
    let tried = sweeps
        .take(100 * STUDIES_OF_A_KIND)
        .filter_map(|sweep| Some((pool.install(|| counted_over_estimated(&sweep))?, sweep)));
    let mut tried: Vec<(f64, String)> = tried.take(STUDIES_OF_A_KIND).collect();
    assert_eq!(tried.len(), STUDIES_OF_A_KIND);
    tried.sort_by(|a, b| a.0.total_cmp(&b.0));
    let extremes = [&tried[0], &tried[tried.len() - 1]];
    for (ratio, sweep) in extremes {
        println!("counted over estimated: {ratio:.2} for\n{sweep:.300}");
    }
    let promised = 1.0 / PROMISED_FACTOR..PROMISED_FACTOR;
    assert!(extremes.iter().all(|(ratio, _)| promised.contains(ratio)));
}

#[test]
fn curves_are_estimated_within_a_factor_of_five() {
    check_estimates("curve", curve);
}

#[test]
fn basins_are_estimated_within_a_factor_of_five() {
    check_estimates("basin", basin);
}

#[test]
fn profiles_are_estimated_within_a_factor_of_five() {
    check_estimates("profile", profile);
}
