//! The part of instruction selection that chooses addressing modes: whether a value is used as an immediate, as a base
//! with an offset, or from a register.

use cranelift_entity::PrimaryMap;
use frisc_sim::isa::Instruction::{Alu, Move};
use frisc_sim::isa::{AluOp, Operand, Reg, fits_immediate};
use ppjc_ir::ssa::{Arith, Function, Op, Region, Slot, Value};
use ppjc_machine::{Virtual, own};
use rustc_hash::FxHashMap;

use super::templates::{Base, Location, Source, WriteFrisc, Writer};
use crate::code::{self, Instr, Item, Number};

pub struct Operands<'a> {
    function: &'a Function,
    /// The offset of each local array from the start of the first.
    slots: PrimaryMap<Slot, i32>,
    /// The instruction that makes each constant which some template reads from a register.
    pub constants: FxHashMap<Virtual, Item>,
    /// For each index that has been used, the register with SP plus that index. It serves as a base for every local
    /// array.
    stack_bases: FxHashMap<Virtual, Virtual>,
}

impl<'a> Operands<'a> {
    pub fn new(function: &'a Function, slots: PrimaryMap<Slot, i32>) -> Operands<'a> {
        Operands { function, slots, constants: FxHashMap::default(), stack_bases: FxHashMap::default() }
    }

    /// Forgets the bases at a block's start and at a call, where computing one again is cheaper than keeping it.
    pub fn forget_bases(&mut self) {
        self.stack_bases.clear();
    }

    /// The offset from SP of a byte of a local array.
    pub fn in_array(&self, slot: Slot, offset: i32) -> Number {
        Number::InArrays(self.slots[slot] + offset)
    }

    /// Splits an address into a base and an offset.
    pub fn location(&mut self, pointer: Value, out: &mut Writer) -> Location {
        let function = self.function;
        // The offset must fit an immediate even after a global's address has been added to it.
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
                    out.define(base, |out, dest| Alu(AluOp::Add, Reg::SP, out.source(Source::Register(index)), dest));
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

    /// Gives a virtual register that holds `value`. A constant is left for the allocator to make where it is needed,
    /// and the address of a local array is computed anew for each use.
    pub fn register(&mut self, value: Value, out: &mut Writer) -> Virtual {
        if let Op::Address(Region::Slot(slot)) = self.function[value] {
            let address = out.temporary();
            out.define(address, |_, dest| Alu(AluOp::Add, Reg::SP, Operand::Imm(self.in_array(slot, 0)), dest));
            return address;
        }
        self.constants.extend(self.made_in(value, Reg::new(0)).map(|instruction| (own(value), instruction.into())));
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
