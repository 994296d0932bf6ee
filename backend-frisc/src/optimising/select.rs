//! Instruction selection: chooses FRISC instructions, on virtual registers, for a function in SSA form.
//!
//! ```text
//! v2 = add v1, 8;  v3 = load v2    =>    LOAD t3, (t1+8)
//! ```
//!
//! Each SSA instruction is expanded by itself, but may look at how its operands were computed: a constant becomes an
//! immediate, and the constant part of an address becomes its offset. The instructions that this leaves unused, such as
//! the addition above, are selected too, and dead code elimination removes them at the end.

use cranelift_entity::SecondaryMap;
use frisc_sim::isa::Instruction::{Alu, Cmp, Jp, Load};
use frisc_sim::isa::{AluOp, Cond, Operand, Reg, Width, fits_immediate};
use ppjc_ir::analysis::{Cfg, Loops, Position, Ranges};
use ppjc_ir::ssa::{Arith, Block, Function, Op, Slot, Test, Value};
use ppjc_ir::{Comparison, FunctionId};
use ppjc_machine::{
    Boundary, Constraint, Count, Register, RegisterSet, Role, Selector, Surroundings, Virtual, VirtualCode,
    array_offsets, own, registers, stored_value,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::operands::Operands;
use super::templates::{Base, Location, Source, WriteFrisc, Writer};
use super::{comparisons, erratum};
use crate::code::{self, Item, Label, Number, Trap};
use crate::helpers::Helper;
use crate::processor::{ARGUMENTS, Frisc, RESULT, reg};

/// An array of up to this many bytes is zeroed without a loop.
const MAX_UNROLLED_ZERO: u32 = 48;

pub fn select(function: &Function, surroundings: Surroundings) -> VirtualCode<Frisc> {
    let cfg = Cfg::new(function);
    let loops = Loops::new(&cfg);
    let counts = comparisons::counted_inequalities(function);
    let selector = FriscSelector {
        function,
        ranges: Ranges::new(function, &cfg),
        complements: erratum::hoisted_complements(function, &cfg, &loops),
        operands: Operands::new(function, array_offsets(function)),
        out: Writer::new(function.value_count(), function.blocks.len(), function.line),
        divisions: FxHashMap::default(),
        homes: function.defining_blocks(),
        loops: &loops,
        counted: counts.values().map(|count| count.comparison).collect(),
        counts,
    };
    ppjc_machine::select(function, &loops, surroundings, selector)
}

struct FriscSelector<'a> {
    function: &'a Function,
    ranges: Ranges,
    complements: SecondaryMap<Block, Option<Value>>,
    operands: Operands<'a>,
    out: Writer,
    /// The quotient and the remainder of each division made in this block.
    divisions: FxHashMap<(Helper, Value, Value), [Virtual; 2]>,
    homes: SecondaryMap<Value, Block>,
    loops: &'a Loops,
    counts: FxHashMap<Value, Count>,
    /// The comparisons that the `counts` take in.
    counted: FxHashSet<Value>,
}

impl Selector for FriscSelector<'_> {
    type Processor = Frisc;
    const ARGUMENTS: &'static [Register] = &ARGUMENTS;
    const RESULT: Register = RESULT;

    fn out(&mut self) -> &mut Writer {
        &mut self.out
    }

    fn register(&mut self, value: Value) -> Virtual {
        self.operands.register(value, &mut self.out)
    }

    fn branch(&mut self, block: Block, test: Test) -> Cond {
        self.test(test, self.ranges.end(block), self.complements[block])
    }

    fn call_instruction(callee: FunctionId) -> Item {
        code::call(Number::Function(callee)).into()
    }

    fn store_argument(&mut self, argument: Virtual, offset: i32) {
        self.out.store(Width::Word, argument, Location { base: Base::Stack, offset: Number::Literal(offset) });
    }

    fn forget(&mut self, at: Boundary) {
        self.operands.forget_bases();
        if at != Boundary::Call {
            self.divisions.clear();
        }
    }

    fn take_constants(&mut self) -> FxHashMap<Virtual, Item> {
        std::mem::take(&mut self.operands.constants)
    }

    fn jump_into_table(&mut self, index: Value, length: usize) -> Label {
        let (index, table) = (self.register(index), self.out.label());
        let (offset, entry) = (self.out.temporary(), self.out.temporary());
        self.out.alu(AluOp::Shl, index, Source::Number(Number::Literal(2)), offset);
        self.out.alu(AluOp::Add, offset, Source::Number(Number::Label(table)), entry);
        let compare = Cmp(self.out.name(index, Role::Read), code::immediate(length as i32));
        let jump = Jp(Cond::Ult, Operand::Reg(self.out.name(entry, Role::Read)));
        self.out.emit([compare.into(), jump.into()]);
        table
    }

    fn instruction(&mut self, value: Value) {
        let result = own(value);
        match self.function[value] {
            Op::Opaque(inner) if self.operands.made_in(inner, Reg::RESULT).is_some() => {
                self.out.define(result, |_, dest| self.operands.made_in(inner, dest).expect("it is a constant"))
            }
            Op::Opaque(inner) => {
                let inner = self.register(inner);
                self.out.copy(inner, result);
            }
            Op::Binary(..) if let Some(&count) = self.counts.get(&value) => self.count_inequality(count, result),
            Op::Binary(Arith::Mul, a, b) => {
                let is_in_loop = self.loops.depth(self.homes[value]) > 0;
                let helper = Number::Helper(if is_in_loop { Helper::MultiplyByTable } else { Helper::Multiply });
                let clobbers = RegisterSet::of(&registers([0, 1, 2]));
                self.call(code::call(helper).into(), &[a, b], &[(result, RESULT)], clobbers);
            }
            Op::Binary(op, a, b) => self.binary(op, a, b, result),
            Op::Compare(_) if self.counted.contains(&value) => {}
            Op::Compare(test) => {
                let (cond, done) = (self.test(test, self.ranges.position(value), None), self.out.label());
                let dest = self.out.name(result, Role::Write);
                self.out.emit([
                    code::constant(1, dest).into(),
                    code::jump(cond, done).into(),
                    code::constant(0, dest).into(),
                    Item::Label(done),
                ]);
            }
            Op::Load(access) => {
                let address = self.operands.location(access.pointer, &mut self.out);
                self.out.define(result, |out, dest| Load(code::width(access.scalar), dest, out.address(address)));
            }
            Op::Store(access, stored) => {
                let stored = stored_value(self.function, access, stored);
                let (address, stored) = (self.operands.location(access.pointer, &mut self.out), self.register(stored));
                self.out.store(code::width(access.scalar), stored, address);
            }
            Op::Zero(slot) => self.zero(slot),
            Op::CheckIndex(index, length) => {
                self.check(index, Some(length), Item::Trap(Cond::Uge, Trap::IndexOutOfBounds))
            }
            Op::CheckDivisor(divisor) => self.check(divisor, None, Item::Trap(Cond::Eq, Trap::DivisionByZero)),
            ref op => unreachable!("{op:?} does not reach the FRISC back end"),
        }
    }
}

impl FriscSelector<'_> {
    fn binary(&mut self, op: Arith, mut a: Value, mut b: Value, result: Virtual) {
        let alu = match op {
            Arith::Add => AluOp::Add,
            Arith::Sub => AluOp::Sub,
            Arith::And => AluOp::And,
            Arith::Or => AluOp::Or,
            Arith::Xor => AluOp::Xor,
            Arith::Shl => AluOp::Shl,
            Arith::Shr => AluOp::Shr,
            Arith::Sar => AluOp::Ashr,
            Arith::Mul => unreachable!("a helper multiplies"),
            Arith::Div | Arith::Rem | Arith::UnsignedDiv | Arith::UnsignedRem => return self.divide(op, a, b, result),
            Arith::MulHigh | Arith::UnsignedMulHigh => unreachable!("only a target with a multiplier gets these"),
        };
        if op.commutes() && self.function[a].floats() && self.function.as_constant(b).is_none() {
            (a, b) = (b, a);
        }
        match (alu, &self.function[a], self.function.as_constant(b)) {
            // Two shifts clear the top bits sooner than a wide mask can be loaded.
            (AluOp::And, _, Some(mask)) if !fits_immediate(mask) && mask > 0 && mask & mask.wrapping_add(1) == 0 => {
                let (count, a, high) = (
                    Source::Number(Number::Literal(mask.leading_zeros() as i32)),
                    self.register(a),
                    self.out.temporary(),
                );
                self.out.alu(AluOp::Shl, a, count, high);
                self.out.alu(AluOp::Shr, high, count, result);
            }
            _ => {
                let (a, b) = (self.register(a), self.source(b));
                self.out.alu(alu, a, b, result);
            }
        }
    }

    /// Adds 1 if the test's operands differ. Adding -1 to any number but 0 sets the carry.
    fn count_inequality(&mut self, Count { addend, test, .. }: Count, result: Virtual) {
        let (sum, mut bits) = (self.register(addend), self.register(test.left));
        if self.function.as_constant(test.right) != Some(0) || bits == sum {
            let (left, right) = (std::mem::replace(&mut bits, self.out.temporary()), self.source(test.right));
            self.out.alu(AluOp::Xor, left, right, bits);
        }
        // The two are one template, so that no code of the allocator's can come between them and change the carry.
        let (bits, unused) = (self.out.operand(bits, Role::Read, Constraint::Any), self.out.temporary());
        let sum = self.out.name(sum, Role::Read);
        let unused = reg(self.out.operand(unused, Role::EarlyWrite, Constraint::Tied(bits)).stand_in());
        let result = self.out.name(result, Role::Write);
        let carry = Alu(AluOp::Add, unused, code::immediate(-1), unused);
        self.out.emit([carry.into(), Alu(AluOp::Adc, sum, code::immediate(0), result).into()]);
    }

    /// One call of the helper gives both the quotient and the remainder, so a block that needs both calls it once.
    fn divide(&mut self, op: Arith, a: Value, b: Value, result: Virtual) {
        let helper = if matches!(op, Arith::Div | Arith::Rem) { Helper::Divide } else { Helper::DivideUnsigned };
        let [quotient, remainder] = self.divisions.get(&(helper, a, b)).copied().unwrap_or_else(|| {
            let both = [self.out.temporary(), self.out.temporary()];
            let results = [(both[0], RESULT), (both[1], Register::new(0))];
            self.call(
                code::call(Number::Helper(helper)).into(),
                &[a, b],
                &results,
                RegisterSet::of(&registers([0, 2])),
            );
            *self.divisions.entry((helper, a, b)).or_insert(both)
        });
        self.out.copy(if matches!(op, Arith::Rem | Arith::UnsignedRem) { remainder } else { quotient }, result);
    }

    /// Sets the flags, and gives the condition under which `test` holds. If either operand may be INT_MIN, the test is
    /// an addition of the other's complement, which the loop's preheader may have computed already as `complement`.
    fn test(&mut self, mut test: Test, position: Position, complement: Option<Value>) -> Cond {
        let is_safe = |value| !erratum::may_be_min(self.function, &self.ranges, value, position);
        let is_equality = matches!(test.comparison, Comparison::Eq | Comparison::Ne);
        if is_equality || is_safe(test.right) || is_safe(test.left) {
            test = if is_equality || is_safe(test.right) { test } else { test.swapped() };
            let (left, right) = (self.register(test.left), self.source(test.right));
            let compare = Cmp(self.out.name(left, Role::Read), self.out.source(right));
            self.out.emit([compare.into()]);
            return code::signed(test.comparison);
        }
        let (exchange, cond) = code::by_addition(test.comparison);
        test = if exchange { test.swapped() } else { test };
        let (left, sum) = (self.register(test.left), self.out.temporary());
        let inverse = complement.map(own).unwrap_or_else(|| {
            let (right, inverse) = (self.register(test.right), self.out.temporary());
            self.out.alu(AluOp::Xor, right, Source::Number(Number::Literal(-1)), inverse);
            inverse
        });
        let add = Alu(
            AluOp::Add,
            self.out.name(left, Role::Read),
            self.out.source(Source::Register(inverse)),
            self.out.name(sum, Role::Write),
        );
        self.out.emit([add.into()]);
        cond
    }

    /// Compares `value` with `bound`, or with 0 if there is none, and follows that with the conditional `trap`.
    fn check(&mut self, value: Value, bound: Option<Value>, trap: Item) {
        let (value, bound) =
            (self.register(value), bound.map_or(Source::Number(Number::Literal(0)), |bound| self.source(bound)));
        let compare = Cmp(self.out.name(value, Role::Read), self.out.source(bound));
        self.out.emit([compare.into(), trap]);
    }

    /// Fills a local array with zeros.
    fn zero(&mut self, slot: Slot) {
        let bytes = self.function.slot_bytes(slot);
        let (zero, pointer) = (self.out.temporary(), self.out.temporary());
        if bytes <= MAX_UNROLLED_ZERO {
            self.out.define(zero, |_, dest| code::constant(0, dest));
            for offset in (0..bytes as i32).step_by(4) {
                let word = Location { base: Base::Stack, offset: self.operands.in_array(slot, offset) };
                self.out.store(Width::Word, zero, word);
            }
        } else {
            let (registers, top) = ([zero, pointer].map(|value| self.out.name(value, Role::Write)), self.out.label());
            self.out.emit(code::zero_loop(Reg::SP, self.operands.in_array(slot, 0), bytes as i32, registers, top));
        }
    }

    fn source(&mut self, value: Value) -> Source {
        self.operands.source(value, &mut self.out)
    }
}
