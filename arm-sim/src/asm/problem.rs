//! What can be wrong with assembly text, and what to write instead. There are three groups: what the course's tools
//! reject, what they accept although it is probably a mistake, and what they accept but is not built here.

use std::ops::Range;

/// A problem, and the bytes of the source that have it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Flaw {
    pub span: Range<usize>,
    pub problem: Problem,
}

pub type Checked<T> = Result<T, Flaw>;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Problem {
    #[error("expected {0}")]
    Expected(&'static str),
    #[error("expected the end of the statement")]
    Junk,
    #[error("unknown instruction `{name}`")]
    UnknownMnemonic { name: String, near: Option<String> },
    #[error("unknown directive `{name}`")]
    UnknownDirective { name: String, near: Option<String> },
    #[error("the condition in `{name}` is in the wrong place")]
    ConditionMisplaced { name: String, fixed: String },
    #[error("`{0}` is not a register: a register's name is all in capitals or all in small letters")]
    MixedCase(String),
    #[error("a number needs `#` in front of it")]
    NoHash(String),
    #[error("a list of registers needs braces")]
    NoBraces(String),
    #[error("the character U+{:04X} cannot appear here", u32::from(*.0))]
    StrayCharacter(char),
    #[error("`{0}` is not a number")]
    BadNumber(String),
    #[error("{what} must be from {least} to {most}, but this is {value}")]
    OutOfRange { what: &'static str, value: i64, least: i64, most: i64 },
    #[error("the number {} (0x{:X}) does not fit in this instruction", *.0 as i32, .0)]
    BadImmediate(u32),
    #[error("the literal pool is {distance} bytes away, but this instruction reaches only {reach}")]
    PoolOutOfReach { distance: i64, reach: i64 },
    #[error("a literal pool cannot hold more than 1024 values")]
    PoolFull,
    #[error("this instruction cannot reach a label that is {0} bytes away")]
    LabelOutOfReach(i64),
    #[error("this instruction can only name a label of its own section")]
    NotInThisSection,
    #[error("the target of this branch is not at a multiple of 4")]
    UnalignedTarget,
    #[error("this must be a number, but it is an address")]
    AddressForNumber,
    #[error("the value of this must be known here")]
    NotYetKnown,
    #[error("addresses cannot be combined in this way")]
    BadArithmetic,
    #[error("the label `{name}` is not defined")]
    Undefined { name: String, near: Option<String> },
    #[error("`{0}` is a register, but a label or a number is needed here")]
    RegisterForLabel(String),
    #[error("`{0}` is already defined")]
    Duplicate(String),
    #[error("`{0}` is defined in terms of itself")]
    Cycle(String),
    #[error("the processor that this file names does not have this instruction")]
    NotOnProcessor,
    #[error("the image would have {0} bytes, but no more than 128 KiB can be loaded")]
    ImageTooLarge(i64),
    #[error("{0}")]
    Broken(Rule),
    #[error("{0}")]
    Frisc(Habit),
    #[error("the file asks for this message: {0}")]
    Requested(String),
    #[error("{0}")]
    Doubtful(Doubt),
    #[error("{0} is not supported here")]
    Unsupported(String),
}

/// A rule of ARM or of GNU as that a statement breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Rule {
    #[error("PC cannot be used here")]
    NoPc,
    #[error("a multiplication or a division takes only registers")]
    OnlyRegisters,
    #[error("this instruction cannot have a condition")]
    NoCondition,
    #[error("the condition is not the one that the `IT` before it announces")]
    ConditionOfBlock,
    #[error("a range of registers must go from a lower one to a higher one")]
    RangeGoesUp,
    #[error("only a load of one register can take `=`")]
    LiteralNeedsLoad,
    #[error("`=` takes a number that is known here, or a label plus such a number")]
    SimpleLiteral,
    #[error("only a load or a store of a word or of an unsigned byte can shift its offset")]
    NoShiftedOffset,
    #[error("this instruction takes its offset after the brackets")]
    OffsetAfterBrackets,
    #[error("a pair is an even register below LR, and the one after it")]
    RegisterPair,
    #[error("the address of a swap must be in a register of its own")]
    SwapBase,
    #[error("this must be a multiple of {0}")]
    MultipleOf(u8),
    #[error("an alignment in bytes must be a power of 2")]
    PowerOfTwo,
    #[error("the padding is not a whole number of copies of its pattern")]
    WholePatterns,
    #[error("an alignment among code cannot have a limit over 63 bytes")]
    PaddingLimit,
    #[error("`.org` cannot go back")]
    OriginGoesBack,
    #[error("`.bss` can only hold zeros")]
    OnlyZeros,
    #[error("this divides by zero")]
    DivisionByZero,
}

/// What a FRISC programmer writes by habit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Habit {
    #[error("`;` starts a comment on FRISC, but on ARM it starts another statement")]
    SemicolonComment,
    #[error("`%{0}` marks the base of a number on FRISC, but not on ARM")]
    BasePrefix(char),
    #[error("the destination comes last on FRISC, but first on ARM")]
    DestinationLast { fixed: String },
    #[error("`{name}` is FRISC's, and ARM does not have it")]
    Mnemonic { name: String, instead: &'static str },
    #[error("an address is in round brackets on FRISC, but in square ones on ARM")]
    RoundBrackets,
    #[error("`{0}` is not an instruction, and a label needs a colon on ARM, unlike on FRISC")]
    NoColon(String),
}

/// The cause of a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Doubt {
    #[error("before ARMv6, the destination of a multiplication had to differ from its first factor")]
    ProductOverlaps,
    #[error("both halves of the product go to the same register")]
    SameHalves,
    #[error("the registers are not in ascending order, but they are moved as if they were")]
    ListOutOfOrder,
    #[error("a register is in this list twice")]
    ListRepeats,
    #[error("the base register is both moved and written back, so the result is unpredictable")]
    BaseOverlaps,
    #[error("the result of using PC here is unpredictable")]
    UnpredictablePc,
    #[error("this value does not fit in {bits} bits, so only its low {bits} are kept")]
    Truncated { bits: i64 },
    #[error("a value is missing here, so 0 is taken")]
    MissingValue,
    #[error("this divides by zero, so it divides by 1 instead")]
    DivisionByZero,
    #[error("a shift must be by 0 to 63 places, so this gives 0")]
    LongShift,
    #[error("a character constant has no octal escapes, so this is the code of the digit")]
    EscapedDigit,
    #[error("a label after `#` does not give its address")]
    LabelAsImmediate,
    #[error("the string is not closed on its line, so it takes in what follows")]
    OpenString,
    #[error("this name already stands for a register, and keeps its meaning")]
    AliasTaken,
    #[error("this section is not loaded, so what it holds is not in memory")]
    SectionNotLoaded,
    #[error("this has no effect")]
    Ignored,
}

impl Problem {
    pub fn at(self, span: Range<usize>) -> Flaw {
        Flaw { span, problem: self }
    }

    pub fn unsupported(what: impl Into<String>) -> Problem {
        Problem::Unsupported(what.into())
    }

    pub fn is_unsupported(&self) -> bool {
        matches!(self, Problem::Unsupported(_))
    }

    pub fn label_without_colon(&self) -> Option<String> {
        if let Problem::Frisc(Habit::NoColon(name)) = self { Some(name.clone()) } else { None }
    }

    /// Gives the value back if it is in the range.
    pub fn unless_within(what: &'static str, value: i64, least: i64, most: i64) -> Result<i64, Problem> {
        if (least..=most).contains(&value) { Ok(value) } else { Err(Problem::OutOfRange { what, value, least, most }) }
    }

    pub fn help(&self) -> Option<String> {
        Some(match self {
            Problem::UnknownMnemonic { near, .. }
            | Problem::UnknownDirective { near, .. }
            | Problem::Undefined { near, .. } => format!("did you mean `{}`?", near.as_ref()?),
            Problem::ConditionMisplaced { fixed, .. } | Problem::Frisc(Habit::DestinationLast { fixed }) => {
                format!("write `{fixed}`")
            }
            Problem::MixedCase(name) => format!("write `{}` or `{}`", name.to_uppercase(), name.to_lowercase()),
            Problem::NoHash(number) => format!("write `#{number}`; unlike on FRISC, a number is decimal unless marked"),
            Problem::NoBraces(list) => format!("write `{{{list}}}`"),
            Problem::BadImmediate(value) => format!(
                "an instruction holds 8 bits, rotated by an even count: load this number first, as in `LDR R0, ={}`",
                *value as i32
            ),
            Problem::Frisc(Habit::Mnemonic { instead, .. }) => format!("write {instead}"),
            Problem::Frisc(Habit::NoColon(name)) => format!("write `{name}:`"),
            _ => self.fixed_help()?.to_owned(),
        })
    }

    fn fixed_help(&self) -> Option<&'static str> {
        Some(match self {
            Problem::Junk => "operands are separated by commas, and a comment starts with `@`",
            Problem::StrayCharacter('\u{feff}') => "this is a byte-order mark: save the file as UTF-8 without one",
            Problem::StrayCharacter(_) => "retype it in plain ASCII; text from a PDF often has look-alike characters",
            Problem::BadNumber(_) => "write hex as `0x1F` and binary as `0b101`; a leading 0 makes a number octal",
            Problem::PoolOutOfReach { .. } | Problem::PoolFull => {
                "put `.ltorg` nearby, where it is never run: after a return or a `B`, as at the end of each function"
            }
            Problem::LabelOutOfReach(_) | Problem::NotInThisSection => {
                "load the address with `LDR R0, =label`, and then use `[R0]` for what is there"
            }
            Problem::AddressForNumber | Problem::Doubtful(Doubt::LabelAsImmediate) => {
                "an address is loaded with `LDR R0, =label`"
            }
            Problem::UnalignedTarget => "put `.align 2` after the bytes or the string that come before the target",
            Problem::NotYetKnown | Problem::Broken(Rule::SimpleLiteral) => "define its names before this line",
            Problem::BadArithmetic => "add a number to a label, or subtract two labels of one section",
            Problem::RegisterForLabel(_) => "write `[R0]` for the memory that R0 points to, and `BX R0` to jump there",
            Problem::Duplicate(_) => "give one of the two another name",
            Problem::NotOnProcessor => "remove the `.arch` or `.cpu` line, or name a newer processor there",
            Problem::ImageTooLarge(_) => "arrays of zeros take no room in the image if they are in `.bss`",
            Problem::Broken(Rule::OnlyRegisters) => "move the number into a register first",
            Problem::Broken(Rule::OnlyZeros) => "put this in `.data`",
            Problem::Broken(Rule::OffsetAfterBrackets) => "write it as in `[R1], #4`",
            Problem::Frisc(Habit::SemicolonComment) => "start a comment with `@` or `//`",
            Problem::Frisc(Habit::BasePrefix(_)) => "write `#10` for decimal, `#0x10` for hex and `#0b10` for binary",
            Problem::Frisc(Habit::RoundBrackets) => "write `[R1]` or `[R1, #4]`",
            Problem::Doubtful(Doubt::ProductOverlaps) => "swap the two factors, or use another destination",
            Problem::Doubtful(Doubt::ListOutOfOrder) => "list them from the lowest, which gets the lowest address",
            Problem::Doubtful(Doubt::EscapedDigit) => "write the number itself, such as `0` for `'\\0'`",
            Problem::Doubtful(Doubt::SectionNotLoaded) => "use `.text`, `.data`, `.bss` or `.section .rodata`",
            Problem::Unsupported(_) => "this may well be right: GNU's `arm-none-eabi-as` can tell",
            _ => return None,
        })
    }
}

impl Rule {
    pub fn at(self, span: Range<usize>) -> Flaw {
        Problem::Broken(self).at(span)
    }
}

impl Doubt {
    pub fn at(self, span: Range<usize>) -> Flaw {
        Problem::Doubtful(self).at(span)
    }
}

/// The candidate that a misspelt name most likely stands for.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
    let alike = candidates.filter(|candidate| name.len() < 100 && candidate.len().abs_diff(name.len()) <= 2);
    ppjc_diagnostics::Misspelling::new(name).nearest(alike).map(str::to_owned)
}
