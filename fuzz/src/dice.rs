//! The random choices that every generator makes.

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::feature::Feature;

/// The number of difficulties, or sizes, of test. A seed's last digit picks one.
pub const DIFFICULTIES: u64 = 10;

/// Makes the random generator for a seed. It does not use a `TestRunner`, whose configuration the `PROPTEST_*`
/// variables can change.
pub fn seeded(seed: u64) -> TestRng {
    TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4))
}

/// The difficulty of a seed's test. Difficulty 0 gives the smallest and plainest tests.
pub fn difficulty(seed: u64) -> u32 {
    (seed % DIFFICULTIES) as u32
}

pub trait Dice {
    fn below(&mut self, n: usize) -> usize;

    fn one_in(&mut self, n: usize) -> bool {
        self.below(n) == 0
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// Picks some of `features` to leave out of one test: most of them at the lowest difficulty, and none at the
    /// highest. A bug in one construct then cannot hide all the others.
    fn to_leave_out(&mut self, features: &[Feature], difficulty: u32) -> Vec<Feature> {
        let percent_kept = [20, 30, 30, 40, 50, 60, 70, 85, 100, 100][difficulty as usize];
        features.iter().copied().filter(|_| self.below(100) >= percent_kept).collect()
    }
}

impl Dice for TestRng {
    fn below(&mut self, n: usize) -> usize {
        self.random_range(0..n as u32) as usize
    }
}
