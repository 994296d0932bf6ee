//! The random choices that every generator makes.

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::feature::Feature;

/// How many sizes of test there are. A seed's last digit picks one.
pub const RUNGS: u64 = 10;

/// Not through a `TestRunner`, whose configuration the `PROPTEST_*` variables can change.
pub fn seeded(seed: u64) -> TestRng {
    TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4))
}

/// From 0 for the smallest and plainest tests.
pub fn rung(seed: u64) -> u32 {
    (seed % RUNGS) as u32
}

pub trait Dice {
    fn below(&mut self, n: usize) -> usize;

    fn one_in(&mut self, n: usize) -> bool {
        self.below(n) == 0
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// Some of `features` to leave out of one test: most on the lowest rung, and none on the highest. A bug in one
    /// construct then cannot hide all others.
    fn to_leave_out(&mut self, features: &[Feature], rung: u32) -> Vec<Feature> {
        let percent_kept = [20, 30, 30, 40, 50, 60, 70, 85, 100, 100][rung as usize];
        features.iter().copied().filter(|_| self.below(100) >= percent_kept).collect()
    }
}

impl Dice for TestRng {
    fn below(&mut self, n: usize) -> usize {
        self.random_range(0..n as u32) as usize
    }
}
