//! Translates the calls and the terminators.
//!
//! Cranelift chooses the order of the blocks itself. It puts a branch's second target next, and the moves of an edge's
//! arguments right after the branch. So the order of the targets, and which edges have arguments, decide which paths
//! run without a jump.

use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder};
use ppjc_ir::analysis::{Cfg, Loops};
use ppjc_ir::ssa::{Block, Edge, Function, Op, Terminator, Value};
use ppjc_ir::{FunctionId, Line};
use rustc_hash::FxHashMap;

use super::{Cause, Translator, import};
use crate::memory::Status;

/// The arguments that have been made for a terminator already, each with whether it is wide.
type Made = FxHashMap<(Value, bool), clif::Value>;

/// The forward edges that several branches have with the same arguments, as the tests of a loop's guard do.
pub fn repeated_edges<'f>(function: &'f Function, cfg: &Cfg) -> Vec<&'f Edge> {
    let (mut counts, mut repeated) = (FxHashMap::<&Edge, u32>::default(), Vec::new());
    for &block in &cfg.order {
        let Terminator::Branch(_, edges) = &function[block].terminator else { continue };
        for edge in edges.iter().filter(|edge| !edge.arguments.is_empty() && !cfg.is_back_edge(block, edge.target)) {
            let count = counts.entry(edge).or_default();
            *count += 1;
            repeated.extend((*count == 2).then_some(edge));
        }
    }
    repeated
}

/// The call just before a return. Its status can be passed on without a test, since only arithmetic that cannot trap
/// follows it.
pub fn last_call(function: &Function, block: Block) -> Option<Value> {
    let is_harmless = |op: &Op| op.is_pure() && !matches!(op, Op::Binary(op, ..) if op.divides());
    let last = function[block].code.iter().copied().rfind(|&value| !is_harmless(&function[value]))?;
    (function[last].is_call() && matches!(function[block].terminator, Terminator::Return(_))).then_some(last)
}

impl Translator<'_> {
    /// `is_last` says that this is the block's [`last_call`].
    pub(super) fn call(
        &mut self,
        callee: FunctionId,
        arguments: &[Value],
        line: Line,
        is_last: bool,
    ) -> Option<clif::Value> {
        let reference = *self.callees.entry(callee).or_insert_with(|| import(self.builder.func, self.plan, callee));
        let arguments: Vec<_> = arguments.iter().map(|&argument| self.value(argument)).collect();
        let call = self.builder.ins().call(reference, &arguments);
        let mut results = self.builder.inst_results(call).to_vec();
        match results.pop_if(|_| self.plan.safeguards[callee].returns_status) {
            None => {}
            Some(status) if self.plan.keeps_trail => self.fail_if(status, Cause::Callee(status), line),
            Some(status) if is_last => self.untested_status = Some(status),
            Some(status) => {
                let unwind = self.unwind();
                self.leave_if(status, unwind, &[status.into()]);
            }
        }
        results.pop()
    }

    pub(super) fn terminator(&mut self, block: Block, cfg: &Cfg, loops: &Loops) {
        // One register for a constant that two edges pass spares one of them a move, and so a block.
        let made = &mut Made::default();
        match &self.source[block].terminator {
            Terminator::Jump(edge) => {
                let (target, arguments) = self.edge(edge, made);
                self.builder.ins().jump(target, &arguments);
            }
            Terminator::Branch(test, [yes, no]) => {
                // The rest of a loop must come before what follows the loop.
                let goes_on = !cfg.is_back_edge(block, yes.target) && loops.depth(yes.target) > loops.depth(no.target);
                let (test, edges) = if goes_on { (test.negated(), [no, yes]) } else { (*test, [yes, no]) };
                let [taken, next] = edges.map(|edge| match self.shared_edges.get(edge) {
                    Some(&shared) if !cfg.is_back_edge(block, edge.target) => (shared, Vec::new()),
                    _ => self.edge(edge, made),
                });
                let holds = self.test(test);
                self.builder.ins().brif(holds, taken.0, &taken.1, next.0, &next.1);
            }
            Terminator::Switch { index, table, edges } => {
                let targets = [edges.len() - 1].into_iter().chain(table.iter().copied());
                let targets: Vec<_> = targets.map(|edge| self.edge(&edges[edge], made)).collect();
                let call = |(target, arguments): &(clif::Block, Vec<BlockArg>)| {
                    self.builder.func.dfg.block_call(*target, arguments)
                };
                let calls: Vec<_> = targets.iter().map(call).collect();
                let table = self.builder.create_jump_table(clif::JumpTableData::new(calls[0], &calls[1..]));
                let index = self.value(*index);
                self.builder.ins().br_table(index, table);
            }
            Terminator::Return(result) => {
                let mut results = Vec::from_iter(result.map(|result| self.value(result)));
                if self.plan.safeguards[self.id].returns_status {
                    results.push(self.untested_status.take().unwrap_or_else(|| self.int(Status::Fine as u32)));
                }
                self.builder.ins().return_(&results);
            }
        }
    }

    /// Fills the block that all the branches with this edge go through.
    pub(super) fn shared_edge(&mut self, edge: &Edge) {
        self.builder.switch_to_block(self.shared_edges[edge]);
        let (target, arguments) = self.edge(edge, &mut Made::default());
        self.builder.ins().jump(target, &arguments);
    }

    fn edge(&mut self, edge: &Edge, made: &mut Made) -> (clif::Block, Vec<BlockArg>) {
        let pairs = self.source[edge.target].parameters.iter().zip(&edge.arguments);
        let arguments = pairs.map(|(&parameter, &argument)| {
            let is_wide = self.wide.contains(parameter);
            let make = || if is_wide { self.widened(argument) } else { self.value(argument) };
            BlockArg::from(*made.entry((argument, is_wide)).or_insert_with(make))
        });
        let arguments = arguments.collect();
        (self.block(edge.target), arguments)
    }
}
