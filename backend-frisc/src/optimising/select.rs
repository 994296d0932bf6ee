//! Chooses FRISC instructions for a function in SSA form.
//!
//! Constants become immediates and the constant parts of an address become its offset. What that leaves unused is
//! selected too, and dropped at the end.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use frisc_sim::isa::Instruction::{Alu, Cmp, Load, Move, Store};
use frisc_sim::isa::{Address, AluOp, Cond, Operand, Reg, Width, fits_immediate};
use ppjc_ir::ssa::{Arith, Block, Cfg, Function, Loops, Op, Position, Ranges, Region, Slot, Terminator, Test, Value};
use ppjc_ir::{Comparison, FunctionId, Line};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::machine::{
    ARGUMENT_REGISTERS, BlockId, Exit, RegSet, Role, Template, Use, Virtual, VirtualBlock, VirtualCode,
};
use crate::code::{self, Instr, Item, Label, Number, Trap, at, immediate};
use crate::helpers::Helper;

/// How many rounds a loop is taken to run.
const ROUNDS: f32 = 8.0;
/// An array up to this size is zeroed without a loop.
const MAX_UNROLLED_ZERO: u32 = 48;

pub fn select(function: &mut Function, changes: &SecondaryMap<FunctionId, RegSet>) -> VirtualCode {
    split_edges(function);
    let cfg = Cfg::new(function);
    let (loops, ranges) = (Loops::new(&cfg), Ranges::new(function, &cfg));
    let (function, order) = (&*function, loops.layout(function));

    let argument_counts = function
        .instructions()
        .map(|value| if let Op::Call(_, arguments) = &function[value] { arguments.len() } else { 0 });
    let mut frame_bytes = 4 * argument_counts.max().unwrap_or(0).saturating_sub(ARGUMENT_REGISTERS) as u32;
    let slots = function.slots.values().map(|&bytes| (frame_bytes as i32, frame_bytes += bytes).0).collect();
    let mut ids = SecondaryMap::new();
    order.iter().enumerate().for_each(|(index, &block)| ids[block] = BlockId::new(index));

    let (code, uses, divisions, stack_bases, constants) = Default::default();
    let virtual_count = function.value_count();
    let mut selector = Selector {
        function,
        changes,
        ranges,
        slots,
        ids,
        code,
        uses,
        divisions,
        stack_bases,
        constants,
        virtual_count,
        labels: 0,
        line: function.line,
    };
    let frequencies = frequencies(function, &cfg, &loops);
    let mut blocks = order.iter().map(|&block| selector.block(block, frequencies[block], loops.depth(block))).collect();
    remove_unused(&mut blocks);
    VirtualCode { blocks, virtual_count: selector.virtual_count, constants: selector.constants, frame_bytes }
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

fn frequencies(function: &Function, cfg: &Cfg, loops: &Loops) -> SecondaryMap<Block, f32> {
    let mut frequencies = SecondaryMap::<Block, f32>::new();
    frequencies[Function::ENTRY] = 1.0;
    for &block in &cfg.order {
        if cfg.predecessors(block).iter().any(|&source| cfg.is_back_edge(source, block)) {
            frequencies[block] = (frequencies[block] * ROUNDS).min(1e12);
        }
        let edges = function[block].terminator.edges();
        let weight = |target| if loops.depth(target) < loops.depth(block) { 1.0 } else { ROUNDS - 1.0 };
        let total: f32 = edges.iter().map(|edge| weight(edge.target)).sum();
        for edge in edges.iter().filter(|edge| !cfg.is_back_edge(block, edge.target)) {
            frequencies[edge.target] += frequencies[block] * weight(edge.target) / total;
        }
    }
    frequencies
}

fn remove_unused(blocks: &mut PrimaryMap<BlockId, VirtualBlock>) {
    let mut is_read = SecondaryMap::<Virtual, bool>::new();
    // Backwards, every read comes before its definition, since a loop's values come round as block parameters.
    for block in blocks.values_mut().rev() {
        block.arguments.iter().for_each(|&argument| is_read[argument] = true);
        block.code.reverse();
        block.code.retain(|template| {
            let is_needed =
                !template.is_pure || template.uses.iter().any(|one| one.role == Role::Written && is_read[one.value]);
            template
                .uses
                .iter()
                .filter(|one| is_needed && one.role == Role::Read)
                .for_each(|one| is_read[one.value] = true);
            is_needed
        });
        block.code.reverse();
    }
}

struct Selector<'a> {
    function: &'a Function,
    changes: &'a SecondaryMap<FunctionId, RegSet>,
    ranges: Ranges,
    /// Each local array's offset from SP.
    slots: PrimaryMap<Slot, i32>,
    ids: SecondaryMap<Block, BlockId>,
    code: Vec<Template>,
    /// Of the template being made.
    uses: SmallVec<[Use; 3]>,
    /// The quotient and the remainder of each division made in this block.
    divisions: FxHashMap<(Helper, Value, Value), [Virtual; 2]>,
    /// SP plus each index used since the last call in this block. It serves every local array.
    stack_bases: FxHashMap<Virtual, Virtual>,
    constants: FxHashMap<Virtual, Instr>,
    virtual_count: usize,
    labels: u32,
    line: Line,
}

/// A value's virtual register has its number.
fn own(value: Value) -> Virtual {
    Virtual::from_u32(value.as_u32())
}

impl Selector<'_> {
    fn block(&mut self, block: Block, frequency: f32, loop_depth: u32) -> VirtualBlock {
        let (function, data) = (self.function, &self.function[block]);
        let mut parameters: Vec<_> = data.parameters.iter().map(|&value| own(value)).collect();
        if block == Function::ENTRY {
            self.receive(&std::mem::take(&mut parameters));
        }
        self.divisions.clear();
        self.stack_bases.clear();
        for &value in &data.code {
            self.line = function.line_of(value);
            self.instruction(value);
        }
        self.line = data.line;
        let mut arguments = Vec::new();
        let exit = match &data.terminator {
            Terminator::Jump(edge) => {
                arguments.extend(edge.arguments.iter().map(|&argument| self.register(argument)));
                Exit::Jump(self.ids[edge.target])
            }
            Terminator::Branch(test, edges) => Exit::Branch(
                self.test(*test, self.ranges.end(block)),
                edges.each_ref().map(|edge| self.ids[edge.target]),
            ),
            Terminator::Return(result) => {
                if let Some(result) = result.map(|result| self.register(result)) {
                    self.uses.push(Use { value: result, role: Role::Read, fixed: Some(Reg::RESULT) });
                    self.emit([], false);
                }
                Exit::Return
            }
        };
        VirtualBlock {
            parameters,
            code: std::mem::take(&mut self.code),
            exit,
            arguments,
            loop_depth,
            line: data.line,
            frequency,
        }
    }

    fn receive(&mut self, parameters: &[Virtual]) {
        let (in_registers, on_stack) = parameters.split_at(parameters.len().min(ARGUMENT_REGISTERS));
        self.uses.extend(in_registers.iter().zip(Reg::all()).map(|(&value, reg)| Use {
            value,
            role: Role::Written,
            fixed: Some(reg),
        }));
        self.emit([], false);
        for (&parameter, index) in on_stack.iter().zip(0..) {
            self.define(parameter, |_, dest| {
                Load(Width::Word, dest, Address { base: Some(Reg::SP), offset: Number::Argument(index) })
            });
        }
    }

    fn instruction(&mut self, value: Value) {
        let result = own(value);
        match self.function[value] {
            Op::Opaque(inner) => self.copy(inner, result),
            Op::Binary(op, a, b) => self.binary(op, a, b, result),
            Op::Compare(test) => {
                let (cond, done) = (self.test(test, self.ranges.position(value)), self.label());
                let dest = self.name(result, Role::Written);
                self.emit(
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
                let address = self.address(access.pointer);
                self.define(result, |this, dest| Load(code::width(access.scalar), dest, this.place(address)));
            }
            Op::Store(access, stored) => {
                let (address, stored) = (self.address(access.pointer), self.register(stored));
                self.store(code::width(access.scalar), stored, address);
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
                    self.store(Width::Word, argument, (Base::Stack, Number::Literal(offset)));
                }
                self.call(Number::Function(callee), in_registers, &[(result, Reg::RESULT)], self.changes[callee]);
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
                    let both = [self.temporary(), self.temporary()];
                    self.call(
                        Number::Helper(helper),
                        &[a, b],
                        &[(both[0], Reg::RESULT), (both[1], Reg::new(0))],
                        scratch(1),
                    );
                    *self.divisions.entry((helper, a, b)).or_insert(both)
                });
                let wanted = both[usize::from(matches!(op, Arith::Rem | Arith::UnsignedRem))];
                return self.define(result, |this, dest| Move(Operand::Reg(this.name(wanted, Role::Read)), dest));
            }
        };
        if op.commutes() && self.function[a].floats() && self.function.as_constant(b).is_none() {
            (a, b) = (b, a);
        }
        match (alu, &self.function[a], self.function.as_constant(b)) {
            // Two shifts clear the top bits sooner than a wide mask can be loaded.
            (AluOp::And, _, Some(mask)) if !fits_immediate(mask) && mask > 0 && mask & mask.wrapping_add(1) == 0 => {
                let (count, a, high) =
                    (Source::Number(Number::Literal(mask.leading_zeros() as i32)), self.register(a), self.temporary());
                self.alu(AluOp::Shl, a, count, high);
                self.alu(AluOp::Shr, high, count, result);
            }
            _ => {
                let (a, b) = (self.register(a), self.source(b));
                self.alu(alu, a, b, result);
            }
        }
    }

    /// Sets the flags, and gives the condition under which `test` holds.
    fn test(&mut self, mut test: Test, position: Position) -> Cond {
        let is_safe = |value| {
            !self.ranges.at(value, position).contains(i32::MIN) || matches!(self.function[value], Op::Address(_))
        };
        let is_equality = matches!(test.comparison, Comparison::Eq | Comparison::Ne);
        if is_equality || is_safe(test.right) || is_safe(test.left) {
            test = if is_equality || is_safe(test.right) { test } else { test.swapped() };
            let (left, right) = (self.register(test.left), self.source(test.right));
            let compare = Cmp(self.name(left, Role::Read), self.operand(right));
            self.emit([compare.into()], false);
            return code::signed(test.comparison);
        }
        let (exchange, cond) = code::by_addition(test.comparison);
        test = if exchange { test.swapped() } else { test };
        let (left, right, inverse, sum) =
            (self.register(test.left), self.register(test.right), self.temporary(), self.temporary());
        self.alu(AluOp::Xor, right, Source::Number(Number::Literal(-1)), inverse);
        let add = Alu(
            AluOp::Add,
            self.name(left, Role::Read),
            self.operand(Source::Register(inverse)),
            self.name(sum, Role::Written),
        );
        self.emit([add.into()], false);
        cond
    }

    /// Compares `value` with `bound`, or else with 0, and traps.
    fn check(&mut self, value: Value, bound: Option<Value>, trap: Item) {
        let (value, bound) =
            (self.register(value), bound.map_or(Source::Number(Number::Literal(0)), |bound| self.source(bound)));
        let compare = Cmp(self.name(value, Role::Read), self.operand(bound));
        self.emit([compare.into(), trap], false);
    }

    fn call(&mut self, target: Number, arguments: &[Value], results: &[(Virtual, Reg)], mut changes: RegSet) {
        let arguments: Vec<_> = arguments.iter().map(|&argument| self.register(argument)).collect();
        self.uses.extend(arguments.into_iter().zip(Reg::all()).map(|(value, reg)| Use {
            value,
            role: Role::Read,
            fixed: Some(reg),
        }));
        self.uses.extend(results.iter().map(|&(value, reg)| Use { value, role: Role::Written, fixed: Some(reg) }));
        self.stack_bases.clear();
        changes |= results.iter().map(|result| result.1).collect();
        self.emit([code::call(target).into()], false).changes = changes;
    }

    fn zero(&mut self, slot: Slot) {
        let (offset, bytes) = (self.slots[slot], self.function.slots[slot]);
        let (zero, pointer) = (self.temporary(), self.temporary());
        if bytes <= MAX_UNROLLED_ZERO {
            self.define(zero, |_, dest| code::constant(0, dest));
            (offset..)
                .step_by(4)
                .take(bytes as usize / 4)
                .for_each(|offset| self.store(Width::Word, zero, (Base::Stack, Number::Literal(offset))));
        } else {
            let (registers, top) = ([zero, pointer].map(|value| self.name(value, Role::Written)), self.label());
            self.emit(code::zero_loop(Reg::SP, offset, bytes as i32, registers, top), false);
        }
    }

    /// A pointer as a base and an offset.
    fn address(&mut self, pointer: Value) -> (Base, Number) {
        let function = self.function;
        // An offset stays well within an immediate, even with an address added to it.
        let (rest, offset) =
            Some(function.split_offset(pointer)).filter(|part| part.1.unsigned_abs() < 1 << 16).unwrap_or((pointer, 0));
        let (region, index) = match function[rest] {
            Op::Address(region) => (region, None),
            Op::Binary(Arith::Add, a, b) if let Op::Address(region) = function[a] => (region, Some(b)),
            Op::Binary(Arith::Add, a, b) if let Op::Address(region) = function[b] => (region, Some(a)),
            _ => return (Base::Register(self.register(rest)), Number::Literal(offset)),
        };
        match (region, index.map(|index| self.register(index))) {
            (Region::Variable(global) | Region::Array(global), None) if offset == 0 => {
                (Base::None, Number::Global(global))
            }
            (Region::Variable(global) | Region::Array(global), index) => {
                (index.map_or(Base::None, Base::Register), Number::Within(global, offset))
            }
            (Region::Slot(slot), None) => (Base::Stack, Number::Literal(self.slots[slot] + offset)),
            (Region::Slot(slot), Some(index)) => {
                let base = self.stack_bases.get(&index).copied().unwrap_or_else(|| {
                    let base = self.temporary();
                    self.define(base, |this, dest| {
                        Alu(AluOp::Add, Reg::SP, this.operand(Source::Register(index)), dest)
                    });
                    *self.stack_bases.entry(index).or_insert(base)
                });
                (Base::Register(base), Number::Literal(self.slots[slot] + offset))
            }
        }
    }

    /// The value as a second operand.
    fn source(&mut self, value: Value) -> Source {
        match self.function[value] {
            Op::Const(number) if fits_immediate(number) => Source::Number(Number::Literal(number)),
            Op::Address(Region::Variable(global) | Region::Array(global)) => Source::Number(Number::Global(global)),
            _ => Source::Register(self.register(value)),
        }
    }

    /// The allocator makes a constant where it is needed. A local array's address is an addition, made for each use.
    fn register(&mut self, value: Value) -> Virtual {
        if let Op::Address(Region::Slot(slot)) = self.function[value] {
            let address = self.temporary();
            self.define(address, |this, dest| Alu(AluOp::Add, Reg::SP, immediate(this.slots[slot]), dest));
            return address;
        }
        self.constants.extend(self.made_in(value, Reg::new(0)).map(|instruction| (own(value), instruction)));
        own(value)
    }

    /// The instruction that puts a constant or a global's address in `dest`.
    fn made_in(&self, value: Value, dest: Reg) -> Option<Instr> {
        match self.function[value] {
            Op::Const(number) => Some(code::constant(number, dest)),
            Op::Address(Region::Variable(global) | Region::Array(global)) => {
                Some(Move(Operand::Imm(Number::Global(global)), dest))
            }
            _ => None,
        }
    }

    fn copy(&mut self, value: Value, result: Virtual) {
        self.define(result, |this, dest| {
            this.made_in(value, dest).unwrap_or_else(|| Move(this.operand(Source::Register(own(value))), dest))
        });
    }

    fn alu(&mut self, op: AluOp, a: Virtual, b: Source, result: Virtual) {
        self.define(result, |this, dest| Alu(op, this.name(a, Role::Read), this.operand(b), dest));
    }

    fn store(&mut self, width: Width, value: Virtual, address: (Base, Number)) {
        let store = Store(width, self.name(value, Role::Read), self.place(address));
        self.emit([store.into()], false);
    }

    /// Emits one instruction whose only effect is to write `result`.
    fn define(&mut self, result: Virtual, make: impl FnOnce(&mut Self, Reg) -> Instr) {
        let dest = self.name(result, Role::Written);
        let instruction = make(self, dest);
        self.emit([instruction.into()], true);
    }

    fn place(&mut self, (base, offset): (Base, Number)) -> Address<Number> {
        match base {
            Base::None => Address { base: None, offset },
            Base::Stack => Address { offset, ..at(Reg::SP, 0) },
            Base::Register(base) => Address { base: Some(self.name(base, Role::Read)), offset },
        }
    }

    fn operand(&mut self, source: Source) -> Operand<Number> {
        match source {
            Source::Number(number) => Operand::Imm(number),
            Source::Register(value) => Operand::Reg(self.name(value, Role::Read)),
        }
    }

    /// What the template being made calls `value`.
    fn name(&mut self, value: Virtual, role: Role) -> Reg {
        self.uses.push(Use { value, role, fixed: None });
        Reg::new(self.uses.len() as u8 - 1)
    }

    fn emit<const N: usize>(&mut self, items: [Item; N], is_pure: bool) -> &mut Template {
        let uses = std::mem::take(&mut self.uses);
        self.code.push_mut(Template {
            items: items.into_iter().collect(),
            uses,
            changes: RegSet::default(),
            is_pure,
            line: self.line,
        })
    }

    fn temporary(&mut self) -> Virtual {
        self.virtual_count += 1;
        Virtual::new(self.virtual_count - 1)
    }

    /// The blocks' own labels come first.
    fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.function.blocks.len() as u32 + self.labels)
    }
}

#[derive(Clone, Copy)]
enum Source {
    Number(Number),
    Register(Virtual),
}

#[derive(Clone, Copy)]
enum Base {
    None,
    Stack,
    Register(Virtual),
}
