//! Works out what a program should do, by the checker and the interpreter.

use ppjc_driver::File;
use ppjc_driver::labs::{self, Question};
use ppjc_frontend::{SemanticError, Syntax, lab};
use ppjc_grader::Case;
use ppjc_ir::{FaultKind, Limits, Module, Run, Undefined};

use crate::Profile;

const MAX_STEPS: u64 = 2_000_000;
/// The most stack that a portable program may use, in words. It is far less than FRISC's memory, whatever a compiler
/// adds to each frame.
pub const SMALL_STACK: usize = 4_000;
/// The most stack that any program may use, in words. With ppjc's own code it fits in FRISC's memory, with room for the
/// program.
const MAX_STACK: usize = 20_000;
/// The same for ARM, whose stack has at most half as much room.
const MAX_ARM_STACK: usize = 8_000;

pub struct Reference {
    pub module: Module,
    pub run: Run,
}

impl Reference {
    /// Compiles and interprets `source`. Returns `None` unless the program is valid, ends soon, and keeps within the
    /// profile.
    pub fn new(source: &str, profile: Profile) -> Option<Reference> {
        Reference::of(ppjc_frontend::compile(source).ok()?, profile)
    }

    pub fn of(module: Module, profile: Profile) -> Option<Reference> {
        let mut limits = Limits::default();
        limits.steps = Some(MAX_STEPS);
        let run = ppjc_ir::interpret(&module, &limits);
        let is_fair = match (profile, run.result.map_err(|fault| fault.kind)) {
            (Profile::Faults, Err(FaultKind::StackOverflow)) => true,
            _ if run.stack_peak > MAX_STACK => false,
            (Profile::Portable, _) if run.stack_peak > SMALL_STACK => false,
            (Profile::Faults, result) => result != Err(FaultKind::TimeLimit),
            (Profile::Full, Ok(_)) => {
                run.undefined.iter().all(|(undefined, _)| *undefined != Undefined::UnsetLocalElement)
            }
            (_, result) => result.is_ok() && run.undefined.is_empty(),
        };
        is_fair.then_some(Reference { module, run })
    }

    /// Whether ARM must give the same result: its stack has room for the run, or no stack has.
    pub fn suits_arm(&self) -> bool {
        self.run.stack_peak <= MAX_ARM_STACK
            || self.run.result.is_err_and(|fault| fault.kind == FaultKind::StackOverflow)
    }
}

/// Whether `source` is a fair test under `profile`.
pub fn is_fair(source: &str, profile: Profile) -> bool {
    match profile {
        Profile::Rules => {
            let is_certain = |errors: Vec<SemanticError>| matches!(&errors[..], [only] if !only.is_in_doubt());
            Syntax::from_source(source).is_ok_and(|syntax| syntax.check().err().is_none_or(is_certain))
        }
        _ => Reference::new(source, profile).is_some(),
    }
}

/// The program as a case for lab 3 under `Profile::Rules`, and otherwise for lab 4. If the program faults, the expected
/// output is the fault's message.
pub fn test_case(source: &str, profile: Profile) -> Option<Case> {
    let mut tree = Vec::new();
    lab::tree_text(source, &mut tree).ok()?.ok()?;
    let tree = String::from_utf8(tree).ok()?;
    let expected = match profile {
        Profile::Rules => labs::answer(Question::Semantics(&File::new("the tree", &tree))).ok()?.text,
        _ => Reference::new(source, profile)?
            .run
            .result
            .map_or_else(|fault| format!("{fault}\n"), |value| format!("{value}\n")),
    };
    Some(Case::for_tree(tree, expected))
}
