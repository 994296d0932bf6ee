//! A failed check branches to a cold block that records the fault and returns its `Status`. After each call that can
//! fault, the caller tests the status and returns it in turn.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder};
use ppjc_ir::analysis::{Cfg, Loops};
use ppjc_ir::ssa::{Block, Function};
use ppjc_ir::{Activation, Line};

use super::{Cause, Failure, TRUSTED, Translator};
use crate::memory::{Control, Status, Trail};

/// The block that checks the stack. A function without arrays checks only on the way to its calls, so a recursion's base
/// case is spared. The stack's margin has room for the one frame that is then never checked.
pub fn place_of_stack_check(function: &Function, cfg: &Cfg, loops: &Loops) -> Block {
    let calls = |&block: &Block| function[block].code.iter().any(|&value| function[value].is_call());
    let above_calls = cfg.order.iter().copied().filter(calls).reduce(|a, b| cfg.dominators.common(a, b));
    let mut block = above_calls.filter(|_| function.slots.is_empty()).unwrap_or(Function::ENTRY);
    while loops.depth(block) > 0 {
        block = cfg.dominators.immediate(block);
    }
    block
}

impl Translator<'_> {
    pub(super) fn check_stack(&mut self) {
        let (limit, top) = (self.control(Control::StackLimit), self.builder.ins().get_stack_pointer(I64));
        let limit = self.builder.ins().load(I64, TRUSTED, limit, 0);
        let is_below = self.builder.ins().icmp(IntCC::UnsignedLessThan, top, limit);
        self.fail_if(is_below, Cause::Check(Status::StackOverflow), self.source.line);
    }

    pub(super) fn check_time(&mut self, line: Line) {
        let flag = self.control(Control::TimeIsUp);
        let is_up = self.builder.ins().atomic_load(I64, TRUSTED, flag);
        self.fail_if(is_up, Cause::Check(Status::TimeLimit), line);
    }

    pub(super) fn fail_if(&mut self, condition: clif::Value, cause: Cause, line: Line) {
        let failure = self.failure(cause, line);
        self.leave_if(condition, failure, &[]);
    }

    pub(super) fn leave_if(&mut self, condition: clif::Value, target: clif::Block, arguments: &[BlockArg]) {
        let onward = self.builder.create_block();
        self.builder.ins().brif(condition, target, arguments, onward, &[]);
        self.builder.switch_to_block(onward);
    }

    pub(super) fn failure(&mut self, cause: Cause, line: Line) -> clif::Block {
        let block = self.builder.create_block();
        self.failures.push(Failure { block, cause, line });
        block
    }

    pub(super) fn unwind(&mut self) -> clif::Block {
        *self.unwind.get_or_insert_with(|| self.builder.create_block())
    }

    /// Fills the cold blocks, after all the others.
    pub(super) fn failures(&mut self) {
        for Failure { block, cause, line } in std::mem::take(&mut self.failures) {
            self.builder.switch_to_block(block);
            self.builder.set_cold_block(block);
            let status = match cause {
                Cause::Callee(status) => status,
                Cause::Check(status) => {
                    self.record(line, &[]);
                    self.int(status as u32)
                }
                Cause::Bounds { index, length } => {
                    let facts = [(Control::Index, self.value(index)), (Control::Length, self.value(length))];
                    self.record(line, &facts);
                    self.int(Status::IndexOutOfBounds as u32)
                }
            };
            if self.plan.keeps_trail {
                self.extend_trail(line);
            }
            let unwind = self.unwind();
            self.builder.ins().jump(unwind, &[status.into()]);
        }
        if let Some(unwind) = self.unwind {
            let status = self.builder.append_block_param(unwind, I32);
            self.builder.switch_to_block(unwind);
            self.builder.set_cold_block(unwind);
            let results = vec![status; self.builder.func.signature.returns.len()];
            self.builder.ins().return_(&results);
        }
    }

    /// Tells the host a line, and any other numbers. Each goes into the lower half of its control word.
    pub(super) fn record(&mut self, line: Line, others: &[(Control, clif::Value)]) {
        let (base, line) = (self.pointer(self.addresses.controls), self.int(line.0));
        for &(control, number) in others.iter().chain(&[(Control::Line, line)]) {
            self.builder.ins().store(TRUSTED, number, base, control.offset() as i32);
        }
    }

    fn extend_trail(&mut self, line: Line) {
        let control = self.control(Control::TrailEnd);
        let end = self.builder.ins().load(I64, TRUSTED, control, 0);
        let entry = self.builder.ins().iconst(I64, Trail::entry(Activation { function: self.id, line }) as i64);
        self.builder.ins().store(TRUSTED, entry, end, 0);
        let end = self.builder.ins().iadd_imm_u(end, Trail::ENTRY_BYTES as i64);
        self.builder.ins().store(TRUSTED, end, control, 0);
    }

    fn control(&mut self, control: Control) -> clif::Value {
        self.pointer(self.addresses.controls + u64::from(control.offset()))
    }

    fn pointer(&mut self, address: u64) -> clif::Value {
        self.builder.ins().iconst(I64, address as i64)
    }
}
