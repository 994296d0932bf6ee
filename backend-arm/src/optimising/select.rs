//! Instruction selection: chooses ARM instructions, on virtual registers, for a function in SSA form.
//!
//! ```text
//! v2 = shl v1, 2;  v3 = add v0, v2;  v4 = load v3    =>    LDR t4, [t0, t1, LSL #2]
//! ```
//!
//! Each SSA instruction is expanded by itself, but may take in the instructions that computed its operands. Those are
//! selected too, and dead code elimination removes the ones that nothing reads in the end.

use arm_sim::isa::{AluOp, Cond, Direction, Reg, Shift, Size};
use cranelift_entity::SecondaryMap;
use ppjc_ir::analysis::{Cfg, Loops, Ranges};
use ppjc_ir::ssa::{Arith, Block, Function, Op, Slot, Test, Value};
use ppjc_ir::{Comparison, FunctionId};
use ppjc_machine::program::Trap;
use ppjc_machine::{
    Boundary, Constraint, Count, Label, Register, RegisterSet, Role, Selector, Surroundings, Virtual, VirtualCode,
    find_counts, own, registers, stored_value,
};
use rustc_hash::FxHashMap;

use super::operands::{Known, Operands};
use super::patterns::{self, Match, first_match};
use super::templates::{Location, Source, WriteArm, Writer};
use crate::code;
use crate::helpers::{Helper, Wanted};
use crate::item::{Action, Callee, InFrame, Item, Pseudo};
use crate::processor::{Arm, reg};

/// An array of up to this many bytes is zeroed without a loop.
const MAX_UNROLLED_ZERO: u32 = 48;

pub fn select(function: &Function, surroundings: Surroundings) -> VirtualCode<Arm> {
    let cfg = Cfg::new(function);
    let (ranges, stretches) = (Ranges::new(function, &cfg), number_stretches(function));
    let selector = ArmSelector {
        function,
        ranges,
        stretches,
        counts: find_counts(function),
        operands: Operands::new(function, surroundings.addresses),
    };
    ppjc_machine::select(function, &Loops::new(&cfg), surroundings, selector)
}

/// Gives two instructions the same number if they are in one block with no call between them.
fn number_stretches(function: &Function) -> SecondaryMap<Value, u32> {
    let (mut stretches, mut count) = (SecondaryMap::new(), 0);
    for block in function.blocks.values() {
        for (index, &value) in block.code.iter().enumerate() {
            count += u32::from(index == 0 || function[value].is_call());
            stretches[value] = count;
        }
    }
    stretches
}

struct ArmSelector<'a> {
    function: &'a Function,
    ranges: Ranges,
    stretches: SecondaryMap<Value, u32>,
    counts: FxHashMap<Value, Count>,
    operands: Operands<'a>,
}

impl Selector for ArmSelector<'_> {
    type Processor = Arm;
    const ARGUMENTS: &'static [Register] = &registers([0, 1, 2, 3, 4, 5, 6, 7]);
    const RESULT: Register = Register::new(0);

    fn out(&mut self) -> &mut Writer {
        &mut self.operands.out
    }

    fn register(&mut self, value: Value) -> Virtual {
        self.operands.register(value)
    }

    fn branch(&mut self, _: Block, test: Test) -> Cond {
        let (instruction, cond) = self.test(test);
        self.out().emit([instruction]);
        cond
    }

    fn call_instruction(callee: FunctionId) -> Item {
        Action::Call(Callee::Function(callee)).into()
    }

    fn store_argument(&mut self, argument: Virtual, offset: i32) {
        self.out().transfer(Direction::Store, Size::Word, argument, Location::Frame(InFrame::Stack(offset)));
    }

    /// Only constants are shared between instructions here, and the allocator decides whether to keep those.
    fn forget(&mut self, _: Boundary) {}

    fn take_constants(&mut self) -> FxHashMap<Virtual, Item> {
        std::mem::take(&mut self.operands.constants)
    }

    fn jump_into_table(&mut self, index: Value, length: usize) -> Label {
        let (index, label, table) = (self.register(index), self.out().label(), self.out().temporary());
        self.operands.constants.insert(table, Action::TableAddress(Reg::new(0), label).into());
        let length = match code::immediate(length as i32) {
            Some(immediate) => Source::Immediate(immediate),
            None => Source::Register(self.operands.constant(Known::Number(length as i32)), Shift::NONE),
        };
        let out = self.out();
        let compare = out.test(AluOp::Cmp, index, length);
        let entry = code::indexed(out.name(table, Role::Read), out.name(index, Role::Read), code::times_four());
        out.emit([compare, code::transfer(Direction::Load, Size::Word, Reg::PC, entry).when(Cond::Cc)]);
        label
    }

    fn instruction(&mut self, value: Value) {
        let result = own(value);
        match self.function[value] {
            Op::Opaque(inner) if let Some(known) = self.operands.known(inner) => {
                self.out().define(result, |_, dest| known.made_in(dest))
            }
            Op::Opaque(inner) => self.out().copy(own(inner), result),
            Op::Binary(..) if let Some(&Count { addend, test, .. }) = self.counts.get(&value) => {
                let (addend, (instruction, cond)) = (self.register(addend), self.test(test));
                let out = self.out();
                let addend = out.operand(addend, Role::Read, Constraint::Any);
                let sum = reg(out.operand(result, Role::Write, Constraint::Tied(addend)).stand_in());
                out.emit([instruction, code::alu(AluOp::Add, sum, sum, code::byte(1)).when(cond)]).is_pure = true;
            }
            Op::Binary(op, a, b) => self.binary(value, op, a, b),
            Op::Compare(test) => {
                let (instruction, cond) = self.test(test);
                let set = code::set_if(cond, self.out().name(result, Role::Write));
                self.out().emit([instruction].into_iter().chain(set)).is_pure = true;
            }
            Op::Load(access) => {
                let location = self.operands.location(access.pointer);
                self.out().transfer(Direction::Load, code::size(access.scalar), result, location);
            }
            Op::Store(access, stored) => {
                let (location, stored) = (
                    self.operands.location(access.pointer),
                    self.register(stored_value(self.function, access, stored)),
                );
                self.out().transfer(Direction::Store, code::size(access.scalar), stored, location);
            }
            Op::Zero(slot) => self.zero(slot),
            Op::CheckIndex(index, length) => {
                let length = self.operands.unshifted(length);
                self.check(index, length, code::trap(Cond::Cs, Trap::IndexOutOfBounds));
            }
            Op::CheckDivisor(divisor) => {
                self.check(divisor, Source::Immediate(code::byte(0)), code::trap(Cond::Eq, Trap::DivisionByZero))
            }
            ref op => unreachable!("{op:?} does not reach the ARM back end"),
        }
    }
}

impl ArmSelector<'_> {
    fn binary(&mut self, value: Value, op: Arith, a: Value, b: Value) {
        let result = own(value);
        match op {
            Arith::Shl | Arith::Shr | Arith::Sar => {
                let shifted = self.operands.source(value);
                self.out().define(result, |out, dest| code::mov(dest, out.source(shifted)));
            }
            Arith::Xor if let Some(inner) = patterns::complemented(value, &self.operands) => {
                let inner = self.operands.source(inner);
                self.out().define(result, |out, dest| code::mvn(dest, out.source(inner)));
            }
            Arith::Add if let Some((factors, addend)) = self.product_and_addend(value, a, b) => {
                let (factors, addend) = (self.factors(value, factors), self.register(addend));
                self.out().multiply(result, factors, Some(addend));
            }
            Arith::Add | Arith::Sub | Arith::And | Arith::Or | Arith::Xor => {
                let Match { op, first, second, .. } =
                    first_match(patterns::for_arithmetic(op), a, b, &mut self.operands);
                self.out()
                    .define(result, |out, dest| code::alu(op, dest, out.name(first, Role::Read), out.source(second)));
            }
            Arith::Mul => {
                let factors = self.factors(value, [a, b]);
                self.out().multiply(result, factors, None);
            }
            Arith::MulHigh | Arith::UnsignedMulHigh => {
                let factors = self.factors(value, [a, b]);
                self.out().multiply_high(result, factors, op == Arith::MulHigh);
            }
            Arith::Div => self.divide(Helper::Signed(Wanted::Quotient), a, b, result),
            Arith::Rem => self.divide(Helper::Signed(Wanted::Remainder), a, b, result),
            Arith::UnsignedDiv => self.divide(Helper::Unsigned(Wanted::Quotient), a, b, result),
            Arith::UnsignedRem => self.divide(Helper::Unsigned(Wanted::Remainder), a, b, result),
        }
    }

    /// Finds the operands of an `MLA` in a sum. The product must have no other use, and must not be moved into a loop
    /// or across a call.
    fn product_and_addend(&self, sum: Value, a: Value, b: Value) -> Option<([Value; 2], Value)> {
        [(b, a), (a, b)].into_iter().find_map(|(product, addend)| {
            let Op::Binary(Arith::Mul, left, right) = self.function[product] else { return None };
            let is_plain = self.operands.known(addend).is_none() && self.operands.shift(addend).is_none();
            (self.operands.uses[product] == 1 && is_plain && self.stretches[product] == self.stretches[sum])
                .then_some(([left, right], addend))
        })
    }

    /// Puts second the factor that is likely to be the smaller. A variable of which nothing is known is taken to be
    /// below 2^16, as most are.
    fn factors(&mut self, product: Value, mut factors: [Value; 2]) -> [Virtual; 2] {
        let size = |factor| match self.function.as_constant(factor) {
            Some(constant) => i64::from(constant).abs(),
            None => self.ranges.at(factor, self.ranges.position(product)).magnitude().min(1 << 16),
        };
        if size(factors[0]) < size(factors[1]) {
            factors.reverse();
        }
        factors.map(|factor| self.register(factor))
    }

    fn divide(&mut self, helper: Helper, a: Value, b: Value, result: Virtual) {
        let is_quotient = matches!(helper, Helper::Signed(Wanted::Quotient) | Helper::Unsigned(Wanted::Quotient));
        let results = [(result, Register::new(if is_quotient { 2 } else { 0 }))];
        self.call(Action::Call(Callee::Helper(helper)).into(), &[a, b], &results, RegisterSet::of(&registers([0, 2])));
    }

    /// Gives an instruction for the next template that sets the flags, and the condition under which `test` then holds.
    fn test(&mut self, test: Test) -> (Item, Cond) {
        let is_zero_test =
            matches!(test.comparison, Comparison::Eq | Comparison::Ne) && self.operands.number(test.right) == Some(0);
        let found = match self.function[test.left] {
            Op::Binary(Arith::And, a, b) if is_zero_test && self.operands.uses[test.left] == 1 => {
                first_match(patterns::FOR_COMMON_BITS, a, b, &mut self.operands)
            }
            _ => first_match(patterns::FOR_COMPARISON, test.left, test.right, &mut self.operands),
        };
        let comparison = if found.is_swapped { test.comparison.swapped() } else { test.comparison };
        (self.out().test(found.op, found.first, found.second), code::signed(comparison))
    }

    fn check(&mut self, value: Value, bound: Source, trap: Item) {
        let value = self.register(value);
        let compare = self.out().test(AluOp::Cmp, value, bound);
        self.out().emit([compare, trap]);
    }

    /// Fills a local array with zeros.
    fn zero(&mut self, slot: Slot) {
        let (start, bytes) = (self.operands.slots[slot], self.function.slot_bytes(slot));
        let zero = self.operands.constant(Known::Number(0));
        if bytes <= MAX_UNROLLED_ZERO {
            for offset in (start..start + bytes as i32).step_by(4) {
                self.out().transfer(Direction::Store, Size::Word, zero, Location::Frame(InFrame::Arrays(offset)));
            }
            return;
        }
        let (start, out) = (self.operands.constant(Known::InArrays(start)), &mut self.operands.out);
        let (count, top) = (out.temporary(), out.label());
        let (start, zero, count) =
            (out.name(start, Role::Read), out.name(zero, Role::Read), out.name(count, Role::EarlyWrite));
        out.emit(
            [Pseudo::Constant(count, bytes as i32).into()].into_iter().chain(code::zero_loop(start, count, zero, top)),
        );
    }
}
