use std::collections::BTreeMap;

use crate::flow::nlft::tests::random;
use crate::flow::nlft::work::SECONDS;
use crate::study::Plan;
use crate::sweep::{Source, Sweep};
use crate::work::{Entries, Host, Outcome, Workload};

/// A host that keeps only what its unit hands over.
#[derive(Default)]
struct Relay {
    given: Vec<Vec<u8>>,
    left: Vec<u8>,
}

impl Host for Relay {
    fn emit(&mut self, _: Entries) {}

    fn hand_over(&mut self, bytes: Vec<u8>) {
        self.left = bytes;
    }

    fn take_handed_over(&mut self) -> Vec<Vec<u8>> {
        std::mem::take(&mut self.given)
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

/// The work of all units in seconds, counted on one thread, unless the case is declined.
fn counted_seconds(plan: &Plan) -> Option<f64> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build();
    pool.unwrap().install(|| {
        let mut left: Vec<Vec<u8>> = Vec::new();
        for unit in 0..plan.units().len() {
            let needs = plan.needs(unit).into_iter();
            let mut host = Relay {
                given: needs.map(|needed| left[needed].clone()).collect(),
                ..Relay::default()
            };
            if plan.run(unit, &mut host) != Outcome::Done {
                return None;
            }
            left.push(host.left);
        }
        Some(SECONDS.get())
    })
}

fn estimates_hold(seed: u64, count: usize, largest_support: f64) {
    let mut next = random(seed);
    let mut judged = 0;
    for _ in 0..count {
        let text = format!(
            "[s]\nkind = 'evolve'\nsolver = 'scattering'\nasinh_kappa = {:.2}\nsupport = {:.0}\n\
             join = '{}'\ntolerance = {:.1e}\nt_end = {:.3}\nsnapshots = {{ from = 1, to = 0.5, count = {} }}",
            10.0 * next() - 5.0,
            10.0 * (largest_support / 10.0).powf(next()),
            if next() < 0.3 { "spectral" } else { "taper" },
            10.0_f64.powf(-2.0 - 6.0 * next()),
            0.5 - next(),
            2 + (6.0 * next()) as usize,
        );
        let source = Source {
            name: "random".into(),
            text: text.clone(),
            inputs: BTreeMap::new(),
        };
        let plan = Plan::new(&Sweep::from_source(source).unwrap()).unwrap();
        if let Some(counted) = counted_seconds(&plan) {
            let estimate: f64 = plan.units().iter().map(|unit| unit.seconds).sum();
            println!("{counted:.3} s counted, {estimate:.3} s estimated: {text:?}");
            assert!((0.2..5.0).contains(&(estimate / counted)), "{text}");
            judged += 1;
        }
    }
    assert!(2 * judged > count);
}

#[test]
fn the_estimate_of_time_is_within_a_factor_of_five_of_the_counted_work() {
    estimates_hold(1, 10, 1500.0);
}

#[test]
#[ignore = "it takes a minute"]
fn the_estimate_of_time_holds_for_larger_cases() {
    estimates_hold(2, 25, 10_000.0);
}
