//! Seeded random tests of the whole way from a sweep and its points to a curve.

mod forms;
mod fuzz;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::command_error::Result;
use crate::sweep::{Source, Sweep};

struct Dice(TestRng);

impl Dice {
    fn new(seed: u8) -> Self {
        Self(TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]))
    }

    /// From 0 up to 1.
    fn share(&mut self) -> f64 {
        f64::from(self.0.next_u32()) / 2_f64.powi(32)
    }

    fn below(&mut self, count: usize) -> usize {
        (self.share() * count as f64) as usize
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }
}

/// A sweep that may read `points` as the file `p`.
fn sweep(text: &str, points: &str) -> Result<Sweep> {
    Sweep::from_source(Source {
        name: "sweep.toml".into(),
        text: text.into(),
        inputs: [("p".into(), points.into())].into(),
    })
}
