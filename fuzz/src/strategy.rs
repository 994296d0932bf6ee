//! Programs as a proptest strategy. A value is source text, and it shrinks through programs that are all fair tests.

use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::reference::is_fair;
use crate::shrink::Edits;
use crate::{Feature, Profile, generate};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Programs {
    pub profile: Profile,
    pub without: Vec<Feature>,
}

impl Programs {
    pub fn new(profile: Profile) -> Programs {
        Programs { profile, without: Vec::new() }
    }

    /// The one program that `seed` stands for.
    pub fn with_seed(&self, seed: u64) -> ProgramTree {
        let config = Config { rng_seed: RngSeed::Fixed(seed), failure_persistence: None, ..Config::default() };
        self.generate(&mut TestRunner::new(config))
    }

    fn generate(&self, runner: &mut TestRunner) -> ProgramTree {
        ProgramTree::new(generate::program(runner.rng(), self.profile, &self.without), self.profile)
    }
}

impl Strategy for Programs {
    type Tree = ProgramTree;
    type Value = String;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Programs> {
        Ok(self.generate(runner))
    }
}

pub struct ProgramTree {
    profile: Profile,
    /// The smallest program known to fail, and its edits once shrinking has begun.
    best: String,
    edits: Option<Edits>,
    proposal: Option<String>,
    /// The edit to try next. It is kept across a success, since the edits before it are likely to fail again.
    next: usize,
    untried: usize,
}

impl ProgramTree {
    /// Starts from any program, generated or not.
    pub fn new(source: String, profile: Profile) -> ProgramTree {
        ProgramTree { profile, best: source, edits: None, proposal: None, next: 0, untried: 0 }
    }

    fn propose(&mut self) -> bool {
        self.proposal = None;
        while let (Some(edits), None, 1..) = (&self.edits, &self.proposal, self.untried) {
            self.next %= edits.len();
            self.proposal = edits.apply(self.next).filter(|source| is_fair(source, self.profile));
            (self.next, self.untried) = (self.next + 1, self.untried - 1);
        }
        self.proposal.is_some()
    }
}

impl ValueTree for ProgramTree {
    type Value = String;

    fn current(&self) -> String {
        self.proposal.as_ref().unwrap_or(&self.best).clone()
    }

    fn simplify(&mut self) -> bool {
        self.best = self.current();
        let edits = Edits::of(&self.best);
        // An edit's rank is by how much it removes, so that place in the new list is about as far along.
        self.next = self.edits.as_ref().map_or(0, |old| (self.next - 1) * edits.len() / old.len().max(1) / 2);
        self.untried = edits.len();
        self.edits = Some(edits);
        self.propose()
    }

    fn complicate(&mut self) -> bool {
        self.propose()
    }
}
