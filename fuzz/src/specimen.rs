//! One test of any kind, and what the fuzzer needs of it: its case, what it uses, and smaller versions.

use std::fmt;
use std::ops::ControlFlow;

use ppjc_frontend::{Rule, Syntax};
use ppjc_grader::Case;
use proptest::strategy::ValueTree;

use crate::feature::Feature;
use crate::lexers::LexerTest;
use crate::options::Profile;
use crate::parsers::ParserTest;
use crate::pj::PjTest;
use crate::reference::{is_fair, test_case};
use crate::shrink::uses;
use crate::strategy::ProgramTree;

#[derive(Clone, Debug)]
pub enum Specimen {
    Program { source: String, profile: Profile },
    Lexer(LexerTest),
    Parser(ParserTest),
    Pj(PjTest),
}

/// Something that a test must have for a failure to happen.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Need {
    Feature(Feature),
    /// Lab 3's error: the rule that is broken, and the left side of the production that is printed for it.
    Error {
        rule: Rule,
        left_side: String,
    },
}

impl Need {
    /// Whether two needs probably come from one bug. A bug in lab 3 mostly shows in all productions with a rule, or for
    /// all rules of a nonterminal.
    pub(crate) fn is_like(&self, other: &Need) -> bool {
        match (self, other) {
            (Need::Error { rule, left_side }, Need::Error { rule: its_rule, left_side: its_side }) => {
                rule == its_rule || left_side == its_side
            }
            _ => self == other,
        }
    }
}

impl fmt::Display for Need {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Need::Feature(feature) => out.write_str(feature.name()),
            Need::Error { left_side, .. } => write!(out, "an error at {left_side}"),
        }
    }
}

impl Specimen {
    /// The test as a case for its lab, or `None` if it is not a fair test.
    pub fn case(&self) -> Option<Case> {
        match self {
            Specimen::Program { source, profile } => test_case(source, *profile).filter(|_| is_fair(source, *profile)),
            Specimen::Lexer(test) => test.case(),
            Specimen::Parser(test) => test.case(),
            Specimen::Pj(test) => test.case(),
        }
    }

    /// The test's text, as a person would read it.
    pub fn text(&self) -> String {
        match self {
            Specimen::Program { source, .. } | Specimen::Pj(PjTest { source, .. }) => source.clone(),
            _ => self
                .case()
                .map_or(String::new(), |case| format!("{}\nwith the input\n\n{}", case.definition, case.input)),
        }
    }

    pub fn features(&self) -> Vec<Feature> {
        Feature::sorted(&match self {
            Specimen::Program { source, .. } => uses(source).iter().map(|one| one.feature).collect(),
            Specimen::Lexer(test) => test.features(),
            Specimen::Parser(test) => test.features(),
            Specimen::Pj(test) => test.features(),
        })
    }

    /// The features or the error that the test has, with the most suspect first.
    pub fn needs(&self) -> Vec<Need> {
        self.error().into_iter().chain(self.features().into_iter().map(Need::Feature)).collect()
    }

    pub fn error(&self) -> Option<Need> {
        let Specimen::Program { source, profile: Profile::Rules } = self else { return None };
        let error = Syntax::from_source(source).ok()?.check().err()?.swap_remove(0);
        Some(Need::Error { rule: error.rule, left_side: error.lab_output.split(' ').next()?.to_owned() })
    }

    /// Offers ever smaller versions of the test. `is_taken` says whether to go on from the version that it is given, or
    /// stops the shrinking.
    pub fn shrink<B>(&self, mut is_taken: impl FnMut(&Specimen) -> ControlFlow<B, bool>) -> ControlFlow<B> {
        if let Specimen::Program { source, profile } = self {
            let mut tree = ProgramTree::new(source.clone(), *profile);
            let mut has_proposal = tree.simplify();
            while has_proposal {
                let proposal = Specimen::Program { source: tree.current(), profile: *profile };
                has_proposal = if is_taken(&proposal)? { tree.simplify() } else { tree.complicate() };
            }
            return ControlFlow::Continue(());
        }
        // A proposal that did not help rarely helps one step later, so each search starts where the last one ended.
        let (mut proposals, mut next, mut refused) = (self.smaller(), 0, 0);
        while refused < proposals.len() {
            next %= proposals.len();
            if is_taken(&proposals[next])? {
                (proposals, refused) = (proposals[next].smaller(), 0);
            } else {
                (next, refused) = (next + 1, refused + 1);
            }
        }
        ControlFlow::Continue(())
    }

    fn smaller(&self) -> Vec<Specimen> {
        match self {
            Specimen::Program { .. } => Vec::new(),
            Specimen::Lexer(test) => test.smaller().into_iter().map(Specimen::Lexer).collect(),
            Specimen::Parser(test) => test.smaller().into_iter().map(Specimen::Parser).collect(),
            Specimen::Pj(test) => test.smaller().into_iter().map(Specimen::Pj).collect(),
        }
    }
}
