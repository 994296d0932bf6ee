//! Translates one function from SSA form to Cranelift's IR, value for value and block for block.
//! The addresses are in `pointers`, the calls and branches in `control`, and what follows a failed check in `failures`.

mod control;
mod failures;
mod pointers;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use cranelift_entity::{EntitySet, SecondaryMap};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use ppjc_ir::analysis::{Cfg, Loops};
use ppjc_ir::ssa::{Arith, Block, Edge, Function, Op, Test, Value, VectorOp};
use ppjc_ir::{FunctionId, Line, OptLevel, Scalar};
use rustc_hash::FxHashMap;

use crate::addresses::Bases;
use crate::division::{self, Divisor, Reciprocal};
use crate::divisors::Divisors;
use crate::memory::{Addresses, Status};
use crate::plan::Plan;
use crate::{arithmetic, indices, vectors};

/// Every address is checked or known to be valid before it is used.
const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// Fills `target` with the function that has this id.
pub fn function(
    plan: &Plan,
    id: FunctionId,
    addresses: Addresses,
    target: &mut clif::Function,
    context: &mut FunctionBuilderContext,
) {
    let source = &plan.program.functions[id];
    target.name = clif::UserFuncName::user(0, id.as_u32());
    target.signature = plan.signature(id);
    let builder = FunctionBuilder::new(target, context);
    let (blocks, values, callees, shared_edges, failures, divisors, reciprocals) = Default::default();
    let bases = Bases::new(&plan.layout, addresses.globals);
    let wide = if plan.options.level == OptLevel::O2 { indices::held_wide(source) } else { EntitySet::new() };
    let mut translator = Translator {
        plan,
        id,
        source,
        addresses,
        bases,
        builder,
        blocks,
        values,
        wide,
        callees,
        failures,
        shared_edges,
        divisors,
        reciprocals,
        untested_status: None,
        unwind: None,
    };
    translator.body();
    translator.failures();
    translator.builder.seal_all_blocks();
    translator.builder.finalize(plan.isa.frontend_config());
}

/// A cold block that has yet to be filled.
struct Failure {
    block: clif::Block,
    cause: Cause,
    line: Line,
}

#[derive(Clone, Copy)]
enum Cause {
    Check(Status),
    Bounds {
        index: Value,
        length: Value,
    },
    /// A callee has returned this status.
    Callee(clif::Value),
}

struct Translator<'a> {
    plan: &'a Plan<'a>,
    id: FunctionId,
    source: &'a Function,
    addresses: Addresses,
    builder: FunctionBuilder<'a>,
    blocks: SecondaryMap<Block, Option<clif::Block>>,
    values: SecondaryMap<Value, Option<clif::Value>>,
    /// The values that are held in 64 bits.
    wide: EntitySet<Value>,
    bases: Bases<'a>,
    callees: FxHashMap<FunctionId, clif::FuncRef>,
    /// The block that passes the arguments of an edge, if several branches have that edge.
    shared_edges: FxHashMap<&'a Edge, clif::Block>,
    divisors: Divisors,
    /// The reciprocal of each divisor that a block has prepared.
    reciprocals: FxHashMap<(Block, Value), Reciprocal>,
    /// The status of the call that the present block ends with.
    untested_status: Option<clif::Value>,
    failures: Vec<Failure>,
    /// The block that returns the status that it is given.
    unwind: Option<clif::Block>,
}

impl Translator<'_> {
    fn body(&mut self) {
        let (source, safeguards) = (self.source, self.plan.safeguards[self.id]);
        let cfg = Cfg::new(source);
        let loops = Loops::new(&cfg);
        let order = loops.layout(source);
        for &block in &order {
            let new = self.builder.create_block();
            self.blocks[block] = Some(new);
            for &value in &source[block].parameters {
                let ty = if self.wide.contains(value) { I64 } else { self.plan.type_of(source.ty(value)) };
                self.values[value] = Some(self.builder.append_block_param(new, ty));
            }
        }
        self.builder.switch_to_block(self.block(Function::ENTRY));
        if safeguards.always_overflows {
            let failure = self.failure(Cause::Check(Status::StackOverflow), source.line);
            self.builder.ins().jump(failure, &[]);
            return;
        }
        self.bases.set_up(&mut self.builder, source, cfg.has_loops());
        if self.plan.options.level == OptLevel::O2 {
            self.divisors = Divisors::find(source, &cfg, &loops);
        }
        let repeated = control::repeated_edges(source, &cfg);
        self.shared_edges = repeated.iter().map(|&edge| (edge, self.builder.create_block())).collect();
        let checks_stack = safeguards.checks_stack.then(|| failures::place_of_stack_check(source, &cfg, &loops));
        for block in order {
            if block != Function::ENTRY {
                self.builder.switch_to_block(self.block(block));
            }
            let repeats = cfg.is_target_of_back_edge(block);
            if self.plan.options.time_limit.is_some() && (repeats || block == Function::ENTRY) {
                self.check_time(source[block].line);
            }
            if checks_stack == Some(block) {
                self.check_stack();
            }
            let last_call = control::last_call(source, block);
            for &value in &source[block].code {
                self.values[value] = self.instruction(value, last_call == Some(value));
            }
            self.set_line(source[block].line);
            for divisor in std::mem::take(&mut self.divisors.to_prepare[block]) {
                let number = self.value(divisor);
                self.reciprocals.insert((block, divisor), Reciprocal::prepare(&mut self.builder, number));
            }
            self.terminator(block, &cfg, &loops);
        }
        repeated.into_iter().for_each(|edge| self.shared_edge(edge));
    }

    fn instruction(&mut self, value: Value, is_last_call: bool) -> Option<clif::Value> {
        let line = self.source.line_of(value);
        self.set_line(line);
        match self.source[value] {
            Op::Opaque(inner) => return Some(self.value(inner)),
            Op::Binary(op, a, b) => return Some(self.binary(value, op, a, b)),
            Op::Compare(test) => {
                let holds = self.test(test);
                return Some(self.builder.ins().uextend(I32, holds));
            }
            Op::Select(test, a, b) => {
                let (holds, a, b) = (self.test(test), self.value(a), self.value(b));
                return Some(self.builder.ins().select(holds, a, b));
            }
            Op::Vector(VectorOp::Splat, lanes, ref number) if let Some(number) = self.source.as_constant(number[0]) => {
                return Some(vectors::constant(&mut self.builder, lanes, |_| number));
            }
            Op::Vector(op, lanes, ref operands) => {
                let operands: Vec<_> = operands.iter().map(|&operand| self.value(operand)).collect();
                return vectors::instruction(&mut self.builder, op, lanes, &operands, self.plan.shuffles_bytes);
            }
            Op::Element(..) | Op::Advance(..) => return Some(self.whole_address(value)),
            Op::Load(access) => {
                let (base, offset) = self.address(access.pointer);
                let ty = if self.wide.contains(value) { I64 } else { I32 };
                return Some(match access.scalar {
                    Scalar::Int if ty == I64 => self.builder.ins().uload32(TRUSTED, base, offset),
                    Scalar::Int => self.builder.ins().load(I32, TRUSTED, base, offset),
                    Scalar::Char => self.builder.ins().uload8(ty, TRUSTED, base, offset),
                });
            }
            Op::Call(callee, ref arguments, _) => return self.call(callee, arguments, line, is_last_call),
            Op::Store(access, stored) => {
                // A store of a byte does the masking itself.
                let stored = match (access.scalar, &self.source[stored]) {
                    (Scalar::Char, &Op::Binary(Arith::And, whole, mask)) if self.source[mask] == Op::Const(255) => {
                        whole
                    }
                    _ => stored,
                };
                let ((base, offset), stored) = (self.address(access.pointer), self.value(stored));
                match access.scalar {
                    Scalar::Int => self.builder.ins().store(TRUSTED, stored, base, offset),
                    Scalar::Char => self.builder.ins().istore8(TRUSTED, stored, base, offset),
                };
            }
            Op::Zero(slot) => self.zero(slot, line),
            Op::Fill(scalar, to, byte, count) => self.fill(scalar, to, byte, count, line),
            Op::Move(scalar, to, from, count) => self.copy(scalar, to, from, count, line),
            Op::CheckIndex(index, length) => {
                let operands = (self.value(index), self.value(length));
                let is_outside = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, operands.0, operands.1);
                self.fail_if(is_outside, Cause::Bounds { index, length }, line);
            }
            Op::CheckDivisor(divisor) => {
                let divisor = self.value(divisor);
                let is_zero = self.builder.ins().icmp_imm_s(IntCC::Equal, divisor, 0);
                self.fail_if(is_zero, Cause::Check(Status::DivisionByZero), line);
            }
            ref op => unreachable!("{op:?} is in no finished block"),
        }
        None
    }

    fn binary(&mut self, value: Value, op: Arith, a: Value, b: Value) -> clif::Value {
        if let Some((number, count)) = arithmetic::as_rotation(self.source, value) {
            let number = self.value(number);
            return self.builder.ins().rotl_imm_u(number, i64::from(count));
        }
        let (constant, left, right) = (self.source.as_constant(b), self.value(a), self.value(b));
        match op {
            Arith::Mul if self.plan.options.level != OptLevel::O0 => {
                arithmetic::product(&mut self.builder, left, right, constant)
            }
            _ if op.divides() => {
                let known = match (constant, self.divisors.prepared_in.get(&value)) {
                    (Some(number), _) => Divisor::Constant(number),
                    (None, Some(&block)) => Divisor::Prepared(self.reciprocals[&(block, b)]),
                    (None, None) if self.divisors.may_be_power_of_two(self.source, b) => Divisor::MaybePowerOfTwo,
                    (None, None) => Divisor::Unknown,
                };
                division::divide(&mut self.builder, op, left, right, known)
            }
            _ => arithmetic::plain(&mut self.builder, op, left, right),
        }
    }

    fn test(&mut self, test: Test) -> clif::Value {
        let (left, right) = (self.value(test.left), self.value(test.right));
        self.builder.ins().icmp(arithmetic::signed(test.comparison), left, right)
    }

    fn block(&self, block: Block) -> clif::Block {
        self.blocks[block].expect("a reachable block has been created")
    }

    fn value(&mut self, value: Value) -> clif::Value {
        match self.source[value] {
            Op::Const(number) => self.int(number as u32),
            Op::Address(_) => self.whole_address(value),
            _ if self.wide.contains(value) => {
                let wide = self.held(value);
                self.builder.ins().ireduce(I32, wide)
            }
            _ => self.held(value),
        }
    }

    /// Gives a number in 64 bits, with zeros in the upper half.
    fn widened(&mut self, value: Value) -> clif::Value {
        match self.source[value] {
            Op::Const(number) => self.builder.ins().iconst(I64, i64::from(number as u32)),
            _ if self.wide.contains(value) => self.held(value),
            _ => {
                let narrow = self.value(value);
                self.builder.ins().uextend(I64, narrow)
            }
        }
    }

    fn held(&self, value: Value) -> clif::Value {
        self.values[value].expect("a value is defined before its uses")
    }

    /// Sets the source line of the instructions that follow.
    fn set_line(&mut self, line: Line) {
        self.builder.set_srcloc(clif::SourceLoc::new(line.0));
    }

    fn int(&mut self, bits: u32) -> clif::Value {
        self.builder.ins().iconst(I32, i64::from(bits))
    }
}

/// Lets `caller` call a function of the program, which has the same number in Cranelift's module as in ours.
pub fn import(caller: &mut clif::Function, plan: &Plan, callee: FunctionId) -> clif::FuncRef {
    let name = clif::ExternalName::user(
        caller.declare_imported_user_function(clif::UserExternalName::new(0, callee.as_u32())),
    );
    let signature = caller.import_signature(plan.signature(callee));
    caller.import_function(clif::ExtFuncData { name, signature, colocated: true, patchable: false })
}
