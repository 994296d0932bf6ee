//! The errors and warnings that assembly text can have, each with advice on what to write instead.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {problem}")]
#[non_exhaustive]
pub struct AsmError {
    /// The number of the line, counted from 1.
    pub line: u32,
    /// Byte offsets into the whole source.
    pub span: Range<usize>,
    pub problem: Problem,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Problem {
    #[error("expected {0}")]
    Expected(&'static str),
    #[error("unknown instruction `{0}`")]
    UnknownMnemonic(String),
    #[error("unknown condition `{0}`")]
    UnknownCondition(String),
    #[error("`{0}` starts in column 1, so it is read as a label")]
    NotIndented(String),
    #[error("the character `{0}` (U+{code:04X}) cannot appear outside a comment", code = u32::from(*.0))]
    NotAscii(char),
    #[error("`{digits}` is not a number in base {base}")]
    BadNumber { digits: String, base: u32 },
    #[error("this number does not fit in {bits} bits")]
    NumberTooLarge { bits: u32 },
    #[error("this number does not fit in the 20 bits of an instruction")]
    ImmediateTooLarge,
    #[error("the label `{name}` is not defined")]
    UnknownLabel { name: String, near: Option<String> },
    #[error("the label `{name}` is already defined on line {first}")]
    DuplicateLabel { name: String, first: u32 },
    #[error("`EQU` needs a label in front of it")]
    EquWithoutLabel,
    #[error("`ORG` goes back: the program has already reached address {reached:X}")]
    OriginGoesBack { reached: u32 },
    #[error("the program goes past the 256 KiB of memory")]
    PastMemory,
    /// This is only a warning, since FRISCjs cuts the number silently.
    #[error("a number does not fit in {bits} bits, so only its low {bits} are kept")]
    NumberCut { bits: u32 },
    /// This is a warning, and only the strict dialect gives it.
    #[error("the last line has no line end, which some of the course's launchers reject")]
    NoFinalNewline,
    /// A spelling that FRISCjs rejects. Only the strict dialect reports it.
    #[error("the course's simulator rejects {what}")]
    NotStrict { what: &'static str, fix: String },
    #[error("macros are not supported, here or on the course's simulator")]
    Macro,
    /// This is only a warning.
    #[error("`{0}` starts in column 1, so it is a label and does nothing")]
    InstructionTakenForLabel(String),
    /// This is only a warning.
    #[error("`{name}` is address {address:X}, but the next line is aligned to {aligned:X}")]
    LabelBeforePadding { name: String, address: u32, aligned: u32 },
    #[error("this directive begins with an apostrophe, where it needs a backtick")]
    ApostropheForBacktick,
}

impl Problem {
    /// What to write instead.
    pub fn help(&self) -> Option<String> {
        let help = match self {
            Problem::NotStrict { fix, .. } => fix,
            Problem::UnknownLabel { near: Some(near), .. } => return Some(format!("did you mean `{near}`?")),
            Problem::UnknownMnemonic(name) if matches!(&*name.to_uppercase(), "MUL" | "DIV" | "MOD") => {
                "FRISC cannot multiply or divide: write a subroutine that shifts and adds"
            }
            Problem::UnknownMnemonic(_) => "if this is a label, start it in column 1",
            Problem::UnknownCondition(_) => {
                "the conditions are N, M, NN, P, C, NC, V, NV, Z, NZ, EQ, NE, ULT, ULE, UGT, UGE, SLT, SLE, SGT and SGE"
            }
            Problem::NoFinalNewline => "end the file with a newline",
            Problem::NumberCut { .. } => "numbers are hex unless marked, as in `%D 100`",
            Problem::NotIndented(_) | Problem::InstructionTakenForLabel(_) => "indent the instruction",
            Problem::ApostropheForBacktick => "write ` in its place, which is AltGr+7 on a Croatian keyboard",
            Problem::Macro => "write the macro's lines out wherever it is used, or make it a subroutine",
            Problem::LabelBeforePadding { .. } => "put the label on the line that it names",
            Problem::NotAscii('\u{a0}') => "this is a no-break space, as pasted from a PDF: type a plain space",
            Problem::NotAscii(_) => "retype it in plain ASCII; text pasted from a PDF often has look-alike characters",
            Problem::ImmediateTooLarge => {
                "the range is -80000 to 7FFFF (%D -524288 to %D 524287): put a larger number in a `DW` and `LOAD` it"
            }
            _ => return None,
        };
        Some(help.to_owned())
    }
}
