//! The part of instruction selection that chooses how a value is used: as an immediate, as a shifted register, as part
//! of an address, or from a register of its own.

use arm_sim::isa::{Reg, Shift, ShiftKind};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use ppjc_ir::ssa::{Arith, Function, Op, Region, Slot, Value};
use ppjc_machine::program::Addresses;
use ppjc_machine::{Virtual, array_offsets, own};
use rustc_hash::FxHashMap;

use super::templates::{Location, Source, Writer};
use crate::code::{self, MAX_OFFSET};
use crate::item::{InFrame, Item, Pseudo};

/// A value that can be made again wherever it is needed, so that it never has to be kept on the stack.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Known {
    /// A constant, or an address among the globals.
    Number(i32),
    /// The address so many bytes after the start of the first local array.
    InArrays(i32),
}

impl Known {
    fn plus(self, offset: i32) -> Known {
        match self {
            Known::Number(number) => Known::Number(number.wrapping_add(offset)),
            Known::InArrays(start) => Known::InArrays(start.wrapping_add(offset)),
        }
    }

    pub fn made_in(self, dest: Reg) -> Item {
        match self {
            Known::Number(number) => Pseudo::Constant(dest, number).into(),
            Known::InArrays(offset) => Pseudo::ArrayAddress(dest, offset).into(),
        }
    }
}

pub struct Operands<'a> {
    pub function: &'a Function,
    pub out: Writer,
    pub uses: SecondaryMap<Value, u32>,
    pub slots: PrimaryMap<Slot, i32>,
    /// The instruction that makes each constant which some template reads from a register.
    pub constants: FxHashMap<Virtual, Item>,
    addresses: &'a Addresses,
    registers: FxHashMap<Known, Virtual>,
}

impl<'a> Operands<'a> {
    pub fn new(function: &'a Function, addresses: &'a Addresses) -> Operands<'a> {
        let (out, (constants, registers)) =
            (Writer::new(function.value_count(), function.blocks.len(), function.line), Default::default());
        Operands {
            function,
            out,
            uses: function.use_counts(),
            slots: array_offsets(function),
            constants,
            addresses,
            registers,
        }
    }

    pub fn known(&self, value: Value) -> Option<Known> {
        let (start, offset) = self.function.split_offset(value);
        let start = match self.function[start] {
            Op::Const(number) => Known::Number(number),
            Op::Address(Region::Variable(global) | Region::Array(global)) => {
                Known::Number(self.addresses[global] as i32)
            }
            Op::Address(Region::Slot(slot)) => Known::InArrays(self.slots[slot]),
            _ => return None,
        };
        Some(start.plus(offset))
    }

    pub fn number(&self, value: Value) -> Option<i32> {
        if let Known::Number(number) = self.known(value)? { Some(number) } else { None }
    }

    /// The value that is shifted, and how, if `value` is a shift.
    pub fn shift(&self, value: Value) -> Option<(Value, Shift)> {
        let Op::Binary(op, shifted, count) = self.function[value] else { return None };
        let kind = match op {
            Arith::Shl => ShiftKind::Lsl,
            Arith::Shr => ShiftKind::Lsr,
            Arith::Sar => ShiftKind::Asr,
            _ => return None,
        };
        let count = self.function.as_constant(count).expect("the count of a shift is a constant");
        Some((shifted, if count == 0 { Shift::NONE } else { Shift::ByConstant(kind, count as u8) }))
    }

    /// Gives a virtual register that holds `value`.
    pub fn register(&mut self, value: Value) -> Virtual {
        self.known(value).map_or(own(value), |known| self.constant(known))
    }

    /// Gives a virtual register for a constant. The allocator makes the constant where it is needed.
    pub fn constant(&mut self, known: Known) -> Virtual {
        let register = *self.registers.entry(known).or_insert_with(|| self.out.temporary());
        self.constants.insert(register, known.made_in(Reg::new(0)));
        register
    }

    /// Gives `value` as an immediate, or else in a register without a shift.
    pub fn unshifted(&mut self, value: Value) -> Source {
        self.number(value)
            .and_then(code::immediate)
            .map_or_else(|| Source::Register(self.register(value), Shift::NONE), Source::Immediate)
    }

    pub fn source(&mut self, value: Value) -> Source {
        match self.shift(value) {
            Some((shifted, shift)) => Source::Register(self.register(shifted), shift),
            None => self.unshifted(value),
        }
    }

    /// Chooses the addressing mode that leaves the least of `pointer` to be computed.
    pub fn location(&mut self, pointer: Value) -> Location {
        let is_near = |offset: i32| (-MAX_OFFSET..=MAX_OFFSET).contains(&offset);
        match self.known(pointer) {
            // All the globals of a page of 4 KiB share one base register.
            Some(Known::Number(address)) => {
                return Location::Offset(self.constant(Known::Number(address & !MAX_OFFSET)), address & MAX_OFFSET);
            }
            Some(Known::InArrays(offset)) => return Location::Frame(InFrame::Arrays(offset)),
            None => {}
        }
        let (sum, offset) =
            Some(self.function.split_offset(pointer)).filter(|&(_, offset)| is_near(offset)).unwrap_or((pointer, 0));
        let Op::Binary(Arith::Add, a, b) = self.function[sum] else {
            return Location::Offset(self.register(sum), offset);
        };
        let (base, index) = if self.known(b).is_some() || self.shift(a).is_some() { (b, a) } else { (a, b) };
        let is_shared = self.uses[sum] > 1 && offset != 0;
        match self.known(base).map(|start| start.plus(offset)) {
            // If the constant part of the address is 0, the index is the whole address.
            Some(Known::Number(0)) if self.shift(index).is_none() => self.location(index),
            // An array in the first 4 KiB needs no base register, which is best unless it costs a shift.
            Some(Known::Number(start)) if is_near(start) && (self.shift(index).is_none() || is_shared) => {
                Location::Offset(self.register(index), start)
            }
            Some(start) if !is_shared => {
                let start = self.constant(start);
                self.indexed(start, index)
            }
            None if offset == 0 => {
                let base = self.register(base);
                self.indexed(base, index)
            }
            _ => Location::Offset(self.register(sum), offset),
        }
    }

    fn indexed(&mut self, base: Virtual, index: Value) -> Location {
        let (index, shift) = self.shift(index).unwrap_or((index, Shift::NONE));
        Location::Indexed(base, self.register(index), shift)
    }
}
