//! The reasons for which the checker rejects an allocation.

use crate::blocks::BlockId;
use crate::frame::Slot;
use crate::registers::Register;
use crate::template::Virtual;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("at step {step} of {block}, {flaw}")]
pub struct Rejection {
    pub block: BlockId,
    /// The position among the block's steps, counted from 0.
    pub step: usize,
    pub flaw: Flaw,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Flaw {
    #[error("{value} is read from {register}, which does not hold it on every path")]
    WrongValue { register: Register, value: Virtual },
    #[error("the argument in {0} is overwritten before it is loaded")]
    LostArgument(Slot),
    #[error("{0} is not in its fixed register")]
    NotFixed(Virtual),
    #[error("{0} is not in the register of the operand to which it is tied")]
    NotTied(Virtual),
    #[error("{0} shares its register with an operand from which it must differ")]
    Overlap(Virtual),
    #[error("{0} is not allocatable")]
    Reserved(Register),
    #[error("{0} changes, but the function's callers are told that it does not")]
    UndeclaredClobber(Register),
    #[error("{0} is outside the frame")]
    OutsideFrame(Slot),
    #[error("no instruction can make this move")]
    ImpossibleMove,
    #[error("a move comes before the parameters have arrived, or after the block's exit has begun")]
    MisplacedMove,
    #[error("the steps are not the block's templates in order, with one register for each operand")]
    WrongTemplates,
    #[error("{0} is defined twice")]
    DefinedTwice(Virtual),
}
