//! An instruction that has been read, but may still lack a number. Its expression can name a label further down, so the
//! number is put in only when the whole program has addresses.

use super::symbols::Argument;
use crate::isa::{Cond, Instruction, Op, ShiftKind};

#[derive(Clone, Debug)]
pub struct Draft {
    /// It has 0 where the hole is.
    pub instruction: Instruction,
    pub hole: Option<Hole>,
}

#[derive(Clone, Debug)]
pub struct Hole {
    pub field: Field,
    pub value: Argument,
}

/// What the missing number is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    /// The last operand of data processing or of `MSR`.
    Immediate,
    ShiftCount(ShiftKind),
    /// The offset in `[base, #offset]`.
    Offset,
    /// The offset from PC of a label that is loaded from or stored to.
    Label,
    /// The same for the word in a literal pool that `LDR =` loads.
    Literal,
    /// The distance that `ADR` adds to PC.
    NearAddress,
    /// The same for `ADRL`, which is two instructions.
    FarAddress,
    BranchTarget,
    /// The half of a value that `:lower16:` or `:upper16:` picks.
    Half,
    SwiNumber,
}

impl Field {
    pub fn of(self, value: Argument) -> Option<Hole> {
        Some(Hole { field: self, value })
    }
}

impl Draft {
    /// The condition is added by whoever has read the mnemonic.
    pub fn new(op: Op, hole: Option<Hole>) -> Draft {
        Draft { instruction: Instruction { cond: Cond::Always, op }, hole }
    }

    pub fn size(&self) -> i64 {
        if self.hole.as_ref().is_some_and(|hole| hole.field == Field::FarAddress) { 8 } else { 4 }
    }
}

impl From<Op> for Draft {
    fn from(op: Op) -> Draft {
        Draft::new(op, None)
    }
}
