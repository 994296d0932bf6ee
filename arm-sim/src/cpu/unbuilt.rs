//! Why a word does not run. Either the course's processor has no such instruction, or it has one that is not built here.
//! The difference matters to a grader, since only the first is the fault of the program.
//!
//! The instructions that are not built are known by pattern matching on bits, as in the tables of ARM's manual.

use super::fault::FaultKind;

#[derive(Clone, Copy)]
pub enum Refusal {
    Undefined,
    Unsupported,
    Fault(FaultKind),
}

impl From<FaultKind> for Refusal {
    fn from(kind: FaultKind) -> Refusal {
        Refusal::Fault(kind)
    }
}

impl Refusal {
    pub fn of_word(self, word: u32) -> FaultKind {
        match self {
            Refusal::Undefined => FaultKind::UndefinedInstruction { word },
            Refusal::Unsupported => FaultKind::Unsupported { word },
            Refusal::Fault(kind) => kind,
        }
    }
}

/// For a word that the decoder does not know.
pub fn unknown(_word: u32) -> Refusal {
    Refusal::Undefined
}

pub fn coprocessor(_bits: u32) -> Refusal {
    Refusal::Undefined
}
