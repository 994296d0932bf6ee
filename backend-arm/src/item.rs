//! What a function's code is a list of: ARM's instructions, labels, and a few stand-ins for instructions that are not
//! yet fully known. Also says which registers each of them uses.

use arm_sim::isa::{Cond, Direction, Indexing, Offset, Op, Operand, Reg, RegSet, Size};
use ppjc_ir::{FunctionId, GlobalId};
use ppjc_machine::Label;
use ppjc_machine::program::Trap;

use crate::helpers::Helper;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Item {
    pub cond: Cond,
    pub action: Action,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// An instruction of data processing, a multiplication, a load or a store.
    Op(Op),
    Push(RegSet),
    Pop(RegSet),
    Label(Label),
    Jump(Label),
    Call(Callee),
    /// Returns to the address in LR.
    Return,
    Trap(Trap),
    /// Compares the register with the stack's limit.
    CompareWithLimit(Reg),
    /// Loads the register from a literal pool. Only `-O0` has these.
    Pooled(Reg, Literal),
    /// Puts the address of a jump table in the register. This takes two instructions.
    TableAddress(Reg, Label),
    /// A word of a jump table.
    TableEntry(Label),
    Pseudo(Pseudo),
}

/// One step for the register allocator, which may take several instructions. Frame insertion expands these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pseudo {
    Constant(Reg, i32),
    /// Puts the address of this byte of the local arrays in the register.
    ArrayAddress(Reg, i32),
    Transfer(Direction, Size, Reg, InFrame),
    GrowStack(i32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InFrame {
    /// The place is so many bytes above the stack pointer.
    Stack(i32),
    /// The place is so many bytes after the start of the first local array.
    Arrays(i32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Function(FunctionId),
    Helper(Helper),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Literal {
    Number(i32),
    Global(GlobalId),
}

impl From<Action> for Item {
    fn from(action: Action) -> Item {
        Item { cond: Cond::Always, action }
    }
}

impl From<Op> for Item {
    fn from(op: Op) -> Item {
        Action::Op(op).into()
    }
}

impl From<Pseudo> for Item {
    fn from(pseudo: Pseudo) -> Item {
        Action::Pseudo(pseudo).into()
    }
}

/// What an instruction does with a register that it names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Reads,
    /// The instruction may change the register, and may also read it.
    Writes,
}

impl Item {
    pub fn when(self, cond: Cond) -> Item {
        Item { cond, ..self }
    }

    /// Gives the operation, if this item is an `Action::Op` with no condition.
    pub fn op(self) -> Option<Op> {
        if let Item { cond: Cond::Always, action: Action::Op(op) } = self { Some(op) } else { None }
    }

    /// Visits each register that the instruction names, except for those in a list.
    pub fn visit_registers(&mut self, mut visit: impl FnMut(&mut Reg, Use)) {
        use Use::{Reads, Writes};
        let by_direction = |direction| if direction == Direction::Load { Writes } else { Reads };
        match &mut self.action {
            Action::Op(Op::Alu { op, dest, left, right, .. }) => {
                if !op.compares() {
                    visit(dest, Writes);
                }
                if !op.moves() {
                    visit(left, Reads);
                }
                if let Operand::Register(right, _) = right {
                    visit(right, Reads);
                }
            }
            Action::Op(Op::Multiply { dest, left, right, addend, .. }) => {
                visit(dest, Writes);
                [left, right].into_iter().chain(addend).for_each(|reg| visit(reg, Reads));
            }
            Action::Op(Op::MultiplyLong { low, high, left, right, .. }) => {
                [(low, Writes), (high, Writes), (left, Reads), (right, Reads)]
                    .into_iter()
                    .for_each(|(reg, how)| visit(reg, how));
            }
            Action::Op(Op::Transfer { direction, reg, address, .. }) => {
                visit(reg, by_direction(*direction));
                visit(&mut address.base, if address.indexing == Indexing::Offset { Reads } else { Writes });
                if let Offset::Register(index, _) = &mut address.offset {
                    visit(index, Reads);
                }
            }
            Action::Op(Op::TransferMany { base, writes_back, .. }) => {
                visit(base, if *writes_back { Writes } else { Reads })
            }
            Action::Op(op) => unreachable!("this back end never writes {op:?}"),
            Action::Pseudo(Pseudo::Transfer(direction, _, reg, _)) => visit(reg, by_direction(*direction)),
            Action::CompareWithLimit(reg) => visit(reg, Reads),
            Action::Pooled(reg, _)
            | Action::TableAddress(reg, _)
            | Action::Pseudo(Pseudo::Constant(reg, _) | Pseudo::ArrayAddress(reg, _)) => visit(reg, Writes),
            Action::Push(_)
            | Action::Pop(_)
            | Action::Label(_)
            | Action::Jump(_)
            | Action::Call(_)
            | Action::Return
            | Action::Trap(_)
            | Action::TableEntry(_)
            | Action::Pseudo(Pseudo::GrowStack(_)) => {}
        }
    }

    pub fn names(self, wanted: Reg) -> bool {
        self.has_use(wanted, Use::Reads) || self.writes(wanted)
    }

    pub fn writes(self, wanted: Reg) -> bool {
        self.has_use(wanted, Use::Writes)
    }

    fn has_use(mut self, wanted: Reg, way: Use) -> bool {
        let mut found = match self.action {
            Action::Op(Op::TransferMany { direction, registers, .. }) => {
                registers.contains(wanted) && (direction == Direction::Load) == (way == Use::Writes)
            }
            Action::Push(registers) => {
                if way == Use::Writes {
                    wanted == Reg::SP
                } else {
                    registers.contains(wanted)
                }
            }
            Action::Pop(registers) => way == Use::Writes && (wanted == Reg::SP || registers.contains(wanted)),
            _ => false,
        };
        self.visit_registers(|reg, how| found |= *reg == wanted && how == way);
        found
    }

    /// Whether control always reaches this from the item before it, and goes on to the next one with the flags as they
    /// were.
    pub fn is_plain(self) -> bool {
        match self.action {
            Action::Op(Op::Alu { sets_flags: true, .. }) => false,
            Action::Op(_) | Action::Push(_) | Action::Pop(_) => !self.writes(Reg::PC),
            _ => false,
        }
    }
}
