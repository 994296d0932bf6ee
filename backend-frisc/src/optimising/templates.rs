//! Writes FRISC instructions on virtual registers, as the templates that the register allocator works on.

use frisc_sim::isa::Instruction::{Alu, Store};
use frisc_sim::isa::{Address, AluOp, Operand, Reg, Width};
use ppjc_machine::{Builder, Constraint, Role, Virtual};

use crate::code::{Instr, Number};
use crate::processor::{Frisc, reg};

pub type Writer = Builder<Frisc>;

/// An instruction's second operand.
#[derive(Clone, Copy)]
pub enum Source {
    Number(Number),
    Register(Virtual),
}

#[derive(Clone, Copy)]
pub enum Base {
    None,
    Stack,
    Register(Virtual),
}

/// The address that a load or a store reaches.
#[derive(Clone, Copy)]
pub struct Location {
    pub base: Base,
    pub offset: Number,
}

/// The shorthands that instruction selection adds to the machine layer's builder.
pub trait WriteFrisc {
    /// Declares an operand of the next template, and gives the register that stands for it there.
    fn name(&mut self, value: Virtual, role: Role) -> Reg;

    /// Emits one instruction whose only effect is to write `result`.
    fn define(&mut self, result: Virtual, make: impl FnOnce(&mut Self, Reg) -> Instr);

    fn store(&mut self, width: Width, value: Virtual, address: Location);

    fn alu(&mut self, op: AluOp, a: Virtual, b: Source, result: Virtual) {
        self.define(result, |this, dest| Alu(op, this.name(a, Role::Read), this.source(b), dest));
    }

    /// Gives an address for the next template, and declares its base as an operand.
    fn address(&mut self, Location { base, offset }: Location) -> Address<Number> {
        let base = match base {
            Base::None => None,
            Base::Stack => Some(Reg::SP),
            Base::Register(base) => Some(self.name(base, Role::Read)),
        };
        Address { base, offset }
    }

    /// Gives a second operand for the next template, and declares it if it is a register.
    fn source(&mut self, source: Source) -> Operand<Number> {
        match source {
            Source::Number(number) => Operand::Imm(number),
            Source::Register(value) => Operand::Reg(self.name(value, Role::Read)),
        }
    }
}

impl WriteFrisc for Writer {
    fn name(&mut self, value: Virtual, role: Role) -> Reg {
        reg(self.operand(value, role, Constraint::Any).stand_in())
    }

    fn define(&mut self, result: Virtual, make: impl FnOnce(&mut Self, Reg) -> Instr) {
        let dest = self.name(result, Role::Write);
        let instruction = make(self, dest);
        self.emit([instruction.into()]).is_pure = true;
    }

    fn store(&mut self, width: Width, value: Virtual, address: Location) {
        let store = Store(width, self.name(value, Role::Read), self.address(address));
        self.emit([store.into()]);
    }
}
