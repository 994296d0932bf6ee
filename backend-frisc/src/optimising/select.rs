//! Chooses FRISC instructions for a function in SSA form.
//!
//! Constants become immediates and the constant parts of an address become its offset. What that leaves unused is
//! selected too, and dropped at the end.

use cranelift_entity::{EntityRef, SecondaryMap};
use frisc_sim::isa::Instruction::{Alu, Cmp, Jp, Load, Move};
use frisc_sim::isa::{Address, AluOp, Cond, Operand, Reg, Width, fits_immediate};
use ppjc_ir::ssa::{Arith, Block, Cfg, Function, Loops, Op, Position, Ranges, Slot, Terminator, Test, Value};
use ppjc_ir::{Comparison, FunctionId, Scalar};
use rustc_hash::FxHashMap;

use super::erratum;
use super::frequency::frequencies;
use super::machine::{ARGUMENT_REGISTERS, BlockId, Exit, FrameNeeds, RegSet, Role, Virtual, VirtualBlock, VirtualCode};
use super::operands::{Operands, own};
use super::templates::{Base, Location, Source, Writer, remove_unused};
use crate::code::{self, Item, Label, Number, Pending, Recursion, Trap};
use crate::helpers::Helper;

/// An array up to this size is zeroed without a loop.
const MAX_UNROLLED_ZERO: u32 = 48;

/// What a caller knows of a function.
pub struct Callee {
    pub changes: RegSet,
    /// It may come back to the caller.
    pub recurses: bool,
}

pub fn select(function: &mut Function, callee: &dyn Fn(FunctionId) -> Callee) -> VirtualCode {
    let complements = erratum::hoist_complements(function);
    split_edges(function);
    let cfg = Cfg::new(function);
    let (loops, ranges) = (Loops::new(&cfg), Ranges::new(function, &cfg));
    let (function, order) = (&*function, loops.layout(function));

    let argument_counts = function
        .instructions()
        .map(|value| if let Op::Call(_, arguments) = &function[value] { arguments.len() } else { 0 });
    let mut array_bytes = 0;
    let slots = function.slots.values().map(|&bytes| (array_bytes as i32, array_bytes += bytes).0).collect();
    let [incoming, outgoing] = [function.parameters().len(), argument_counts.max().unwrap_or(0)]
        .map(|arguments| arguments.saturating_sub(ARGUMENT_REGISTERS) as u32);
    let frame = FrameNeeds { array_bytes, incoming, outgoing };
    let mut ids = SecondaryMap::new();
    order.iter().enumerate().for_each(|(index, &block)| ids[block] = BlockId::new(index));

    let mut selector = Selector {
        function,
        callee,
        ranges,
        complements,
        ids,
        operands: Operands::new(function, slots),
        out: Writer::new(function.value_count(), function.blocks.len(), function.line),
        divisions: FxHashMap::default(),
    };
    let frequencies = frequencies(function, &cfg, &loops);
    let mut blocks = order.iter().map(|&block| selector.block(block, frequencies[block], loops.depth(block))).collect();
    remove_unused(&mut blocks);
    VirtualCode { blocks, virtual_count: selector.out.virtual_count, constants: selector.operands.constants, frame }
}

/// Gives the allocator a block for its moves on every edge that may need one.
fn split_edges(function: &mut Function) {
    let cfg = Cfg::new(function);
    for &block in &cfg.order {
        if let Terminator::Branch(_, edges) = function[block].terminator.clone() {
            for (index, edge) in edges.iter().enumerate() {
                if cfg.predecessors(edge.target).len() > 1 || !edge.arguments.is_empty() {
                    function.split_edge(block, index);
                }
            }
        }
    }
}

struct Selector<'a> {
    function: &'a Function,
    callee: &'a dyn Fn(FunctionId) -> Callee,
    ranges: Ranges,
    complements: SecondaryMap<Block, Option<Value>>,
    ids: SecondaryMap<Block, BlockId>,
    operands: Operands<'a>,
    out: Writer,
    /// The quotient and the remainder of each division made in this block.
    divisions: FxHashMap<(Helper, Value, Value), [Virtual; 2]>,
}

impl Selector<'_> {
    fn block(&mut self, block: Block, frequency: f32, loop_depth: u32) -> VirtualBlock {
        let (function, data) = (self.function, &self.function[block]);
        let mut parameters: Vec<_> = data.parameters.iter().map(|&value| own(value)).collect();
        if block == Function::ENTRY {
            self.receive(&std::mem::take(&mut parameters));
        }
        self.divisions.clear();
        self.operands.forget_bases();
        for &value in &data.code {
            self.out.line = function.line_of(value);
            self.instruction(value);
        }
        self.out.line = data.line;
        let mut arguments = Vec::new();
        let exit = match &data.terminator {
            Terminator::Jump(edge) => {
                arguments.extend(edge.arguments.iter().map(|&argument| self.register(argument)));
                Exit::Jump(self.ids[edge.target])
            }
            Terminator::Branch(test, edges) => Exit::Branch(
                self.test(*test, self.ranges.end(block), self.complements[block]),
                edges.each_ref().map(|edge| self.ids[edge.target]),
            ),
            Terminator::Switch { index, table, edges } => {
                let targets = [edges.len() - 1].into_iter().chain(table.iter().copied());
                Exit::Table(
                    self.jump_into_table(*index, table.len()),
                    targets.map(|edge| self.ids[edges[edge].target]).collect(),
                )
            }
            Terminator::Return(result) => {
                if let Some(result) = result.map(|result| self.register(result)) {
                    self.out.fix(result, Role::Read, Reg::RESULT);
                    self.out.emit([], false);
                }
                Exit::Return
            }
        };
        VirtualBlock {
            parameters,
            code: std::mem::take(&mut self.out.code),
            exit,
            arguments,
            loop_depth,
            line: data.line,
            frequency,
        }
    }

    /// Gives the label that the table must have.
    fn jump_into_table(&mut self, index: Value, length: usize) -> Label {
        let (index, table) = (self.register(index), self.out.label());
        let (offset, entry) = (self.out.temporary(), self.out.temporary());
        self.out.alu(AluOp::Shl, index, Source::Number(Number::Literal(2)), offset);
        self.out.alu(AluOp::Add, offset, Source::Number(Number::Label(table)), entry);
        let compare = Cmp(self.out.name(index, Role::Read), code::immediate(length as i32));
        let jump = Jp(Cond::Ult, Operand::Reg(self.out.name(entry, Role::Read)));
        self.out.emit([compare.into(), jump.into()], false);
        table
    }

    fn receive(&mut self, parameters: &[Virtual]) {
        let (in_registers, on_stack) = parameters.split_at(parameters.len().min(ARGUMENT_REGISTERS));
        in_registers.iter().zip(Reg::all()).for_each(|(&value, reg)| self.out.fix(value, Role::Written, reg));
        self.out.emit([], false);
        for (&parameter, index) in on_stack.iter().zip(0..) {
            self.out.define(parameter, |_, dest| {
                Load(Width::Word, dest, Address { base: Some(Reg::SP), offset: Number::Pending(Pending::Word(index)) })
            });
        }
    }

    fn instruction(&mut self, value: Value) {
        let result = own(value);
        match self.function[value] {
            Op::Opaque(inner) if self.operands.made_in(inner, Reg::RESULT).is_some() => {
                self.out.define(result, |_, dest| self.operands.made_in(inner, dest).expect("it is a constant"))
            }
            Op::Opaque(inner) => {
                let inner = self.register(inner);
                self.out.define(result, |out, dest| Move(out.operand(Source::Register(inner)), dest));
            }
            Op::Binary(op, a, b) => self.binary(op, a, b, result),
            Op::Compare(test) => {
                let (cond, done) = (self.test(test, self.ranges.position(value), None), self.out.label());
                let dest = self.out.name(result, Role::Written);
                self.out.emit(
                    [
                        code::constant(1, dest).into(),
                        code::jump(cond, done).into(),
                        code::constant(0, dest).into(),
                        Item::Label(done),
                    ],
                    false,
                );
            }
            Op::Load(access) => {
                let address = self.operands.location(access.pointer, &mut self.out);
                self.out.define(result, |out, dest| Load(code::width(access.scalar), dest, out.place(address)));
            }
            Op::Store(access, mut stored) => {
                // A byte's store cuts the value down by itself.
                if let (Scalar::Char, &Op::Binary(Arith::And, whole, mask)) = (access.scalar, &self.function[stored])
                    && self.function.as_constant(mask) == Some(255)
                {
                    stored = whole;
                }
                let (address, stored) = (self.operands.location(access.pointer, &mut self.out), self.register(stored));
                self.out.store(code::width(access.scalar), stored, address);
            }
            Op::Zero(slot) => self.zero(slot),
            Op::CheckIndex(index, length) => {
                self.check(index, Some(length), Item::Trap(Cond::Uge, Trap::IndexOutOfBounds))
            }
            Op::CheckDivisor(divisor) => self.check(divisor, None, Item::Trap(Cond::Eq, Trap::DivisionByZero)),
            Op::Call(callee, ref arguments) => {
                let (in_registers, on_stack) = arguments.split_at(arguments.len().min(ARGUMENT_REGISTERS));
                for (&argument, offset) in on_stack.iter().zip((0..).step_by(4)) {
                    let argument = self.register(argument);
                    self.out.store(
                        Width::Word,
                        argument,
                        Location { base: Base::Stack, offset: Number::Literal(offset) },
                    );
                }
                let Callee { changes, recurses } = (self.callee)(callee);
                let target = if recurses {
                    self.divisions.clear();
                    let (stack_arguments, allowance) = (on_stack.len() as u32, self.function.held_over_call[&value]);
                    Number::Pending(Pending::Recursion(Recursion { callee, stack_arguments, allowance }))
                } else {
                    Number::Function(callee)
                };
                self.call(target, in_registers, &[(result, Reg::RESULT)], changes);
            }
            ref op => unreachable!("{op:?} does not reach the FRISC back end"),
        }
    }

    fn binary(&mut self, op: Arith, mut a: Value, mut b: Value, result: Virtual) {
        let scratch = |last| (0..=2).filter(move |&number| number != last).map(Reg::new).collect();
        let alu = match op {
            Arith::Add => AluOp::Add,
            Arith::Sub => AluOp::Sub,
            Arith::And => AluOp::And,
            Arith::Or => AluOp::Or,
            Arith::Xor => AluOp::Xor,
            Arith::Shl => AluOp::Shl,
            Arith::Shr => AluOp::Shr,
            Arith::Sar => AluOp::Ashr,
            Arith::Mul => {
                return self.call(Number::Helper(Helper::Multiply), &[a, b], &[(result, Reg::RESULT)], scratch(3));
            }
            Arith::Div | Arith::Rem | Arith::UnsignedDiv | Arith::UnsignedRem => {
                let helper =
                    if matches!(op, Arith::Div | Arith::Rem) { Helper::Divide } else { Helper::DivideUnsigned };
                let both = self.divisions.get(&(helper, a, b)).copied().unwrap_or_else(|| {
                    let both = [self.out.temporary(), self.out.temporary()];
                    self.call(
                        Number::Helper(helper),
                        &[a, b],
                        &[(both[0], Reg::RESULT), (both[1], Reg::new(0))],
                        scratch(1),
                    );
                    *self.divisions.entry((helper, a, b)).or_insert(both)
                });
                let wanted = both[usize::from(matches!(op, Arith::Rem | Arith::UnsignedRem))];
                return self.out.define(result, |out, dest| Move(Operand::Reg(out.name(wanted, Role::Read)), dest));
            }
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

    /// Sets the flags, and gives the condition under which `test` holds. `complement` is one that it may need.
    fn test(&mut self, mut test: Test, position: Position, complement: Option<Value>) -> Cond {
        let is_safe = |value| !erratum::may_be_min(self.function, &self.ranges, value, position);
        let is_equality = matches!(test.comparison, Comparison::Eq | Comparison::Ne);
        if is_equality || is_safe(test.right) || is_safe(test.left) {
            test = if is_equality || is_safe(test.right) { test } else { test.swapped() };
            let (left, right) = (self.register(test.left), self.source(test.right));
            let compare = Cmp(self.out.name(left, Role::Read), self.out.operand(right));
            self.out.emit([compare.into()], false);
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
            self.out.operand(Source::Register(inverse)),
            self.out.name(sum, Role::Written),
        );
        self.out.emit([add.into()], false);
        cond
    }

    /// Compares `value` with `bound`, or else with 0, and traps.
    fn check(&mut self, value: Value, bound: Option<Value>, trap: Item) {
        let (value, bound) =
            (self.register(value), bound.map_or(Source::Number(Number::Literal(0)), |bound| self.source(bound)));
        let compare = Cmp(self.out.name(value, Role::Read), self.out.operand(bound));
        self.out.emit([compare.into(), trap], false);
    }

    fn call(&mut self, target: Number, arguments: &[Value], results: &[(Virtual, Reg)], mut changes: RegSet) {
        let arguments: Vec<_> = arguments.iter().map(|&argument| self.register(argument)).collect();
        arguments.into_iter().zip(Reg::all()).for_each(|(value, reg)| self.out.fix(value, Role::Read, reg));
        results.iter().for_each(|&(value, reg)| self.out.fix(value, Role::Written, reg));
        self.operands.forget_bases();
        changes |= results.iter().map(|result| result.1).collect();
        self.out.emit([code::call(target).into()], false).changes = changes;
    }

    fn zero(&mut self, slot: Slot) {
        let bytes = self.function.slots[slot];
        let (zero, pointer) = (self.out.temporary(), self.out.temporary());
        if bytes <= MAX_UNROLLED_ZERO {
            self.out.define(zero, |_, dest| code::constant(0, dest));
            for offset in (0..bytes as i32).step_by(4) {
                let word = Location { base: Base::Stack, offset: self.operands.in_array(slot, offset) };
                self.out.store(Width::Word, zero, word);
            }
        } else {
            let (registers, top) = ([zero, pointer].map(|value| self.out.name(value, Role::Written)), self.out.label());
            self.out
                .emit(code::zero_loop(Reg::SP, self.operands.in_array(slot, 0), bytes as i32, registers, top), false);
        }
    }

    fn register(&mut self, value: Value) -> Virtual {
        self.operands.register(value, &mut self.out)
    }

    fn source(&mut self, value: Value) -> Source {
        self.operands.source(value, &mut self.out)
    }
}
