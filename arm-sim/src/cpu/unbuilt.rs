//! Why a word does not run. Either the course's processor has no such instruction, or it has one that is not built
//! here. The difference matters to a grader, since only the first is the fault of the program.
//!
//! The instructions that are not built are known by pattern matching on bits, as in the tables of ARM's manual.

use super::bits::{Pattern, bit, field, matches_any, pattern};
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

/// The instructions that have a condition.
const CONDITIONAL: &[Pattern] = &[
    pattern(".... 0000 0100 .... .... .... 1001 ...."), // UMAAL
    pattern(".... 0001 0..0 .... .... 0000 0101 ...."), // QADD, QSUB, QDADD, QDSUB
    pattern(".... 0001 0.00 .... .... .... 1..0 ...."), // SMLABB, SMLALBB and their like
    pattern(".... 0001 0010 .... .... .... 1.00 ...."), // SMLAWB, SMLAWT
    pattern(".... 0001 0010 .... 0000 .... 1.10 ...."), // SMULWB, SMULWT
    pattern(".... 0001 0110 .... 0000 .... 1..0 ...."), // SMULBB and its like
    pattern(".... 0001 0.00 .... .... 001. 0000 0000"), // MRS of a banked register
    pattern(".... 0001 0.10 .... 1111 001. 0000 ...."), // MSR of a banked register
    pattern(".... 0001 0010 1111 1111 1111 0010 ...."), // BXJ
    pattern(".... 0001 0110 0000 0000 0000 0110 1110"), // ERET
    pattern(".... 0001 0110 0000 0000 0000 0111 ...."), // SMC
    pattern(".... 0011 0010 0000 1111 .... .... ...."), // WFI and the other hints
    pattern(".... 0110 1000 .... .... .... ..01 ...."), // PKHBT, PKHTB
    pattern(".... 0110 1000 .... .... 1111 1011 ...."), // SEL
    pattern(".... 0110 1.00 .... .... ..00 0111 ...."), // SXTAB16, UXTAB16
    pattern(".... 0110 1.1. .... .... .... ..01 ...."), // SSAT, USAT
    pattern(".... 0110 1.10 .... .... 1111 0011 ...."), // SSAT16, USAT16
    pattern(".... 0111 0.00 .... .... .... 0..1 ...."), // SMLAD, SMLALD and their like
    pattern(".... 0111 0101 .... .... .... 00.1 ...."), // SMMLA
    pattern(".... 0111 0101 .... .... .... 11.1 ...."), // SMMLS
    pattern(".... 0111 1000 .... .... .... 0001 ...."), // USADA8
];

/// The instructions that use the one value of the condition's field which is not a condition.
const UNCONDITIONAL: &[Pattern] = &[
    pattern("1111 0001 0000 ...0 0000 000. ..0. ...."), // CPS
    pattern("1111 0001 0000 0001 0000 00.0 0000 0000"), // SETEND
    pattern("1111 0101 0111 1111 1111 0000 0001 1111"), // CLREX
    pattern("1111 0101 0111 1111 1111 0000 010. ...."), // DSB, DMB
    pattern("1111 0101 0111 1111 1111 0000 0110 ...."), // ISB
    pattern("1111 010. ..01 .... 1111 .... .... ...."), // PLD, PLDW, PLI
    pattern("1111 011. ..01 .... 1111 .... ...0 ...."), // The same, with a register for an offset
    pattern("1111 0100 .001 .... .... .... .... ...."), // Hints to memory that have no name yet
    pattern("1111 0110 .001 .... .... .... ...0 ...."), // The same, with a register for an offset
    pattern("1111 100. .0.1 .... 0000 1010 0000 0000"), // RFE
    pattern("1111 100. .1.0 1101 0000 0101 0001 ...."), // SRS
];

/// The floating-point unit is off at reset, so all of its instructions are undefined but those that read its identity
/// or turn it on. The only other coprocessors are 14 and 15, which control the system. Their hundreds of registers are
/// listed only by group, so a gap within a group is called unsupported, which is the safe side.
const COPROCESSOR: &[Pattern] = &[
    pattern(".... 1110 111. .000 .... 1010 0001 0000"), // VMRS and VMSR of FPSID and FPEXC
    pattern(".... 1110 111. 011. .... 1010 0001 0000"), // VMRS and VMSR of MVFR0 and MVFR1
    pattern(".... 1110 000. .... .... 1111 ...1 ...."), // MRC and MCR of coprocessor 15
    pattern(".... 1110 0... 0000 .... 1111 ...1 0000"),
    pattern(".... 1110 001. 1001 .... 1111 ...1 0000"),
    pattern(".... 1110 .... 0011 .... 1111 ...1 ...."),
    pattern(".... 1110 .... 1010 .... 1111 ...1 ...."),
    pattern(".... 1110 .... 1111 .... 1111 ...1 ...."),
    pattern(".... 1110 000. 00.. .... 1110 ...1 0..."), // MRC and MCR of coprocessor 14
    pattern(".... 1110 11.. 00.. .... 1110 0001 0000"),
    pattern(".... 110. .... .... .... 1111 00.. ..1."), // MRRC and MCRR, for which Unicorn also takes LDC and STC
    pattern(".... 110. ...1 .... .... 1110 0000 00.."),
];

/// For a word that the decoder does not know.
pub fn unknown(word: u32) -> Refusal {
    unsupported_if(match field(word, 31, 28) {
        0b1111 => matches_any(UNCONDITIONAL, word),
        _ => matches_any(CONDITIONAL, word) || is_parallel_arithmetic(word) || is_exclusive(word),
    })
}

/// For the low 28 bits of an instruction to a coprocessor.
pub fn coprocessor(bits: u32) -> Refusal {
    unsupported_if(matches_any(COPROCESSOR, bits))
}

pub fn unsupported_if(exists: bool) -> Refusal {
    if exists { Refusal::Unsupported } else { Refusal::Undefined }
}

/// `SADD16`, `UQSUB8` and their like, which have one field for the kind of arithmetic and one for the operation.
fn is_parallel_arithmetic(word: u32) -> bool {
    const GROUP: Pattern = pattern(".... 0110 0... .... .... 1111 ...1 ....");
    matches_any(&[GROUP], word) && field(word, 21, 20) != 0 && !matches!(field(word, 7, 5), 0b101 | 0b110)
}

/// `LDREX` and `STREX` of every size. They cannot name PC, and a store's status needs a register of its own.
fn is_exclusive(word: u32) -> bool {
    const GROUP: Pattern = pattern(".... 0001 1... .... .... 1111 1001 ....");
    let (base, upper, lower) = (field(word, 19, 16), field(word, 15, 12), field(word, 3, 0));
    let (is_load, is_pair) = (bit(word, 20), field(word, 22, 21) == 0b01);
    let first = if is_load { upper } else { lower };
    let data = first..=first + u32::from(is_pair);
    let fits = if is_load { lower == 15 } else { upper != 15 && upper != base && !data.contains(&upper) };
    matches_any(&[GROUP], word) && fits && base != 15 && !data.contains(&15) && !(is_pair && bit(first, 0))
}
