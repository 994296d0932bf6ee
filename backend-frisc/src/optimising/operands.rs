//! What FRISC can make of a value as an operand: an immediate, a base with an offset, or else a register.

use cranelift_entity::PrimaryMap;
use frisc_sim::isa::Instruction::{Alu, Move};
use frisc_sim::isa::{AluOp, Operand, Reg, fits_immediate};
use ppjc_ir::ssa::{Arith, Function, Op, Region, Slot, Value};
use rustc_hash::FxHashMap;

use super::machine::Virtual;
use super::templates::{Base, Location, Source, Writer};
use crate::code::{self, Instr, Number, Pending};

/// A value's virtual register has its number.
pub fn own(value: Value) -> Virtual {
    Virtual::from_u32(value.as_u32())
}

pub struct Operands<'a> {
    function: &'a Function,
    /// Where each local array starts among them all.
    slots: PrimaryMap<Slot, i32>,
    pub constants: FxHashMap<Virtual, Instr>,
    /// SP plus each index that has been used. It serves every local array.
    stack_bases: FxHashMap<Virtual, Virtual>,
}

impl<'a> Operands<'a> {
    pub fn new(function: &'a Function, slots: PrimaryMap<Slot, i32>) -> Operands<'a> {
        Operands { function, slots, constants: FxHashMap::default(), stack_bases: FxHashMap::default() }
    }

    /// At a block's start and at a call, past which a base is cheaper to make again than to keep.
    pub fn forget_bases(&mut self) {
        self.stack_bases.clear();
    }

    /// The offset from SP of a byte of a local array.
    pub fn in_array(&self, slot: Slot, offset: i32) -> Number {
        Number::Pending(Pending::Array(self.slots[slot] + offset))
    }

    pub fn location(&mut self, pointer: Value, out: &mut Writer) -> Location {
        let function = self.function;
        // An offset stays well within an immediate, even with an address added to it.
        let (rest, offset) =
            Some(function.split_offset(pointer)).filter(|part| part.1.unsigned_abs() < 1 << 16).unwrap_or((pointer, 0));
        let (region, index) = match function[rest] {
            Op::Address(region) => (region, None),
            Op::Binary(Arith::Add, a, b) if let Op::Address(region) = function[a] => (region, Some(b)),
            Op::Binary(Arith::Add, a, b) if let Op::Address(region) = function[b] => (region, Some(a)),
            _ => return Location { base: Base::Register(self.register(rest, out)), offset: Number::Literal(offset) },
        };
        match (region, index.map(|index| self.register(index, out))) {
            (Region::Variable(global) | Region::Array(global), None) if offset == 0 => {
                Location { base: Base::None, offset: Number::Global(global) }
            }
            (Region::Variable(global) | Region::Array(global), index) => {
                Location { base: index.map_or(Base::None, Base::Register), offset: Number::Within(global, offset) }
            }
            (Region::Slot(slot), None) => Location { base: Base::Stack, offset: self.in_array(slot, offset) },
            (Region::Slot(slot), Some(index)) => {
                let base = *self.stack_bases.entry(index).or_insert_with(|| {
                    let base = out.temporary();
                    out.define(base, |out, dest| Alu(AluOp::Add, Reg::SP, out.operand(Source::Register(index)), dest));
                    base
                });
                Location { base: Base::Register(base), offset: self.in_array(slot, offset) }
            }
        }
    }

    pub fn source(&mut self, value: Value, out: &mut Writer) -> Source {
        match self.function[value] {
            Op::Const(number) if fits_immediate(number) => Source::Number(Number::Literal(number)),
            Op::Address(Region::Variable(global) | Region::Array(global)) => Source::Number(Number::Global(global)),
            _ => Source::Register(self.register(value, out)),
        }
    }

    /// The allocator makes a constant where it is needed. A local array's address is an addition, made for each use.
    pub fn register(&mut self, value: Value, out: &mut Writer) -> Virtual {
        if let Op::Address(Region::Slot(slot)) = self.function[value] {
            let address = out.temporary();
            out.define(address, |_, dest| Alu(AluOp::Add, Reg::SP, Operand::Imm(self.in_array(slot, 0)), dest));
            return address;
        }
        self.constants.extend(self.made_in(value, Reg::new(0)).map(|instruction| (own(value), instruction)));
        own(value)
    }

    /// The instruction that puts a constant or a global's address in `dest`.
    pub fn made_in(&self, value: Value, dest: Reg) -> Option<Instr> {
        match self.function[value] {
            Op::Const(number) => Some(code::constant(number, dest)),
            Op::Address(Region::Variable(global) | Region::Array(global)) => {
                Some(Move(Operand::Imm(Number::Global(global)), dest))
            }
            _ => None,
        }
    }
}
