//! Programs as a proptest strategy. A value is source text, and it shrinks through programs that are all fair tests.

use std::collections::HashSet;

use ppjc_frontend::lab;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::{TestRng, TestRunner};

use crate::dice::{self, Dice};
use crate::generate::{self, Scale};
use crate::reference::is_fair;
use crate::shrink::{Edits, is_long, prune};
use crate::{Feature, Profile};

/// The features that the generator can leave out by itself, with no pruning afterwards.
const OPTIONAL: &[Feature] = {
    use Feature::*;
    &[
        Mul,
        Quotient,
        Mod,
        Arrays,
        Chars,
        Strings,
        Globals,
        Functions,
        Recursion,
        Prototypes,
        ArrayParameters,
        Void,
        For,
        While,
        Break,
        Continue,
        Else,
        Blocks,
        Shadowing,
        And,
        Or,
        Not,
        BitOr,
        Xor,
        Complement,
        Prefix,
        Postfix,
        Comma,
        Const,
        Casts,
        Signs,
        Large,
        Escapes,
        Names,
    ]
};
/// The features that nearly every statement has. If one of these is left out, a large program takes long to prune.
const STAPLES: [Feature; 5] = [Feature::Add, Feature::Sub, Feature::BitAnd, Feature::Lt, Feature::If];
const ATTEMPTS: usize = 20;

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
        self.generate(&mut dice::seeded(seed))
    }

    fn generate(&self, rng: &mut TestRng) -> ProgramTree {
        ProgramTree::new(self.source(rng, &[], Scale::Any), self.profile)
    }

    /// Generates a program for a compiler that may be unfinished. The lower the difficulty, the smaller the program and
    /// the fewer its features.
    pub(crate) fn at_difficulty(&self, rng: &mut TestRng, difficulty: u32) -> String {
        let mut avoided = rng.to_leave_out(OPTIONAL, difficulty);
        // The course's own cases have none of these.
        avoided.extend([Feature::Hex, Feature::Octal].into_iter().filter(|_| difficulty == 0 || !rng.one_in(4)));
        let scale = match difficulty {
            0 => Scale::Expression,
            1 if self.profile != Profile::Rules => Scale::Variables,
            1..6 => Scale::Small,
            _ => Scale::Any,
        };
        self.source(rng, &avoided, scale)
    }

    /// Generates a program that has no feature of `without`, and little of what is `avoided`.
    fn source(&self, rng: &mut TestRng, avoided: &[Feature], scale: Scale) -> String {
        let lacks_staple = STAPLES.iter().any(|staple| !staple.is_allowed(&self.without));
        let must_be_short = self.without.contains(&Feature::Length);
        let scale = if (lacks_staple || must_be_short) && scale == Scale::Any { Scale::Small } else { scale };
        let attempt = |number| {
            let scale = if number < ATTEMPTS / 2 { scale } else { Scale::Expression };
            let mut generate = || generate::program(rng, self.profile, &[&self.without, avoided].concat(), scale);
            // Cutting a program down to size would mostly take its checksum away, so others are tried instead.
            let fits =
                |source: &String| !must_be_short || !lab::source_tokens(source).is_ok_and(|tokens| is_long(&tokens));
            let source = (0..ATTEMPTS).map(|_| generate()).find(fits)?;
            prune(source, &self.without, |source| is_fair(source, self.profile))
        };
        (0..ATTEMPTS).find_map(attempt).unwrap_or_else(|| "int main(void) {\n    return 0;\n}\n".to_owned())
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
    /// The fingerprints of the edits that have been tried. An edit that did not help rarely helps after others, so it
    /// waits for the next pass over the program.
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
