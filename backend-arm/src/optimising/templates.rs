//! Writes the templates of instruction selection: ARM's instructions, with virtual registers as their operands.

use arm_sim::isa::{Address, AluOp, Direction, Op, Operand, Reg, Shift, Size};
use ppjc_machine::{Builder, Constraint, OperandIndex, Role, Virtual};

use crate::code;
use crate::item::{InFrame, Item, Pseudo};
use crate::processor::{Arm, reg};

pub type Writer = Builder<Arm>;

/// The second operand of an instruction of data processing.
#[derive(Clone, Copy)]
pub enum Source {
    Immediate(Operand),
    Register(Virtual, Shift),
}

/// The address of a load or a store.
#[derive(Clone, Copy)]
pub enum Location {
    Offset(Virtual, i32),
    Indexed(Virtual, Virtual, Shift),
    Frame(InFrame),
}

pub trait WriteArm {
    /// Declares an operand of the next template, and gives the register that stands for it.
    fn name(&mut self, value: Virtual, role: Role) -> Reg;
    fn source(&mut self, source: Source) -> Operand;
    /// Emits an instruction that does nothing but compute `result`.
    fn define(&mut self, result: Virtual, instruction: impl FnOnce(&mut Self, Reg) -> Item);
    /// Gives an instruction that only sets the flags, for the next template.
    fn test(&mut self, op: AluOp, left: Virtual, right: Source) -> Item;
    fn transfer(&mut self, direction: Direction, size: Size, value: Virtual, location: Location);
    /// The time of a multiplication grows with the magnitude of its second factor.
    fn multiply(&mut self, result: Virtual, factors: [Virtual; 2], addend: Option<Virtual>);
    fn multiply_high(&mut self, result: Virtual, factors: [Virtual; 2], is_signed: bool);
}

impl WriteArm for Writer {
    fn name(&mut self, value: Virtual, role: Role) -> Reg {
        reg(self.operand(value, role, Constraint::Any).stand_in())
    }

    fn source(&mut self, source: Source) -> Operand {
        match source {
            Source::Immediate(immediate) => immediate,
            Source::Register(value, shift) => Operand::Register(self.name(value, Role::Read), shift),
        }
    }

    fn define(&mut self, result: Virtual, instruction: impl FnOnce(&mut Self, Reg) -> Item) {
        let dest = self.name(result, Role::Write);
        let instruction = instruction(self, dest);
        self.emit([instruction]).is_pure = true;
    }

    fn test(&mut self, op: AluOp, left: Virtual, right: Source) -> Item {
        code::test(op, self.name(left, Role::Read), self.source(right))
    }

    fn transfer(&mut self, direction: Direction, size: Size, value: Virtual, location: Location) {
        let reg = self.name(value, if direction == Direction::Load { Role::Write } else { Role::Read });
        let to = |address: Address| code::transfer(direction, size, reg, address);
        let instruction = match location {
            Location::Offset(base, offset) => to(code::at(self.name(base, Role::Read), offset)),
            Location::Indexed(base, index, shift) => {
                to(code::indexed(self.name(base, Role::Read), self.name(index, Role::Read), shift))
            }
            Location::Frame(place) => Pseudo::Transfer(direction, size, reg, place).into(),
        };
        self.emit([instruction]).is_pure = direction == Direction::Load;
    }

    fn multiply(&mut self, result: Virtual, factors: [Virtual; 2], addend: Option<Virtual>) {
        let [left, right] = factors.map(|factor| self.name(factor, Role::Read));
        let (dest, addend) = (product(self, result), addend.map(|addend| self.name(addend, Role::Read)));
        self.emit([Op::Multiply { sets_flags: false, dest, left, right, addend }.into()]).is_pure = true;
    }

    fn multiply_high(&mut self, result: Virtual, factors: [Virtual; 2], is_signed: bool) {
        let [left, right] = factors.map(|factor| self.name(factor, Role::Read));
        let [low, high] = [self.temporary(), result].map(|half| product(self, half));
        let op = Op::MultiplyLong { is_signed, accumulates: false, sets_flags: false, low, high, left, right };
        self.emit([op.into()]).is_pure = true;
    }
}

/// Declares a result of a multiplication. ARMv4 does not allow it in the register of the first factor.
fn product(out: &mut Writer, result: Virtual) -> Reg {
    reg(out.operand(result, Role::Write, Constraint::DifferentFrom(OperandIndex(0))).stand_in())
}
