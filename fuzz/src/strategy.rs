//! Programs as a proptest strategy. A value is source text, and it shrinks through programs that are all fair tests.

use std::collections::HashSet;

use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};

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
        // Not through a `TestRunner`, whose configuration the `PROPTEST_*` variables can change.
        self.generate(&mut TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4)))
    }

    fn generate(&self, rng: &mut TestRng) -> ProgramTree {
        ProgramTree::new(generate::program(rng, self.profile, &self.without), self.profile)
    }
}

impl Strategy for Programs {
    type Tree = ProgramTree;
    type Value = String;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Programs> {
        Ok(self.generate(runner.rng()))
    }
}

pub struct ProgramTree {
    profile: Profile,
    /// The smallest program known to fail, and its edits once shrinking has begun.
    best: String,
    edits: Option<Edits>,
    next: usize,
    proposal: Option<String>,
    /// An edit that did not help rarely does after others, so it waits for the next sweep.
    tried: HashSet<u64>,
    has_sweep_helped: bool,
}

impl ProgramTree {
    /// Starts from any program, generated or not.
    pub fn new(source: String, profile: Profile) -> ProgramTree {
        ProgramTree {
            profile,
            best: source,
            edits: None,
            next: 0,
            proposal: None,
            tried: HashSet::new(),
            has_sweep_helped: false,
        }
    }

    fn propose(&mut self) -> bool {
        self.proposal = None;
        while let (Some(edits), None) = (&self.edits, &self.proposal) {
            if self.next < edits.len() {
                if self.tried.insert(edits.fingerprint(self.next)) {
                    self.proposal = edits.apply(self.next).filter(|source| is_fair(source, self.profile));
                }
                self.next += 1;
            } else if std::mem::take(&mut self.has_sweep_helped) {
                (self.next, self.tried) = (0, HashSet::new());
            } else {
                break;
            }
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
        if let (Some(edits), Some(smaller)) = (&self.edits, self.proposal.take()) {
            self.tried.remove(&edits.fingerprint(self.next - 1));
            (self.best, self.has_sweep_helped) = (smaller, true);
        }
        (self.edits, self.next) = (Some(Edits::of(&self.best)), 0);
        self.propose()
    }

    fn complicate(&mut self) -> bool {
        self.propose()
    }
}
