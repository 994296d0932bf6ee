//! The part of instruction selection that is the same for every processor: the walk over the blocks, the edges between
//! them, and the calling convention. A back end's [`Selector`] chooses the instructions.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use ppjc_ir::analysis::Loops;
use ppjc_ir::ssa::{Access, Arith, Block, Function, Op, Slot, StackBudget, Terminator, Test, Value};
use ppjc_ir::{FunctionId, GlobalId, Scalar};
use rustc_hash::FxHashMap;

use crate::blocks::{BlockId, Exit, Label};
use crate::builder::Builder;
use crate::frame::FrameNeeds;
use crate::frequency::estimate_frequencies;
use crate::processor::Processor;
use crate::registers::{Register, RegisterSet};
use crate::template::{Constraint, Recursion, Role, Template, Virtual};
use crate::virtual_code::{VirtualBlock, VirtualCode};

/// What a caller knows about the function that it calls.
pub struct Callee {
    /// The registers that the call may change.
    pub changes: RegisterSet,
    /// Whether the call may come back to the calling function.
    pub recurses: bool,
}

/// What the selection for one function knows about the rest of the program.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    pub callees: &'a dyn Fn(FunctionId) -> Callee,
    /// The address of each global.
    pub addresses: &'a PrimaryMap<GlobalId, u32>,
}

/// The virtual register of an SSA value, which has the same number.
pub fn own(value: Value) -> Virtual {
    Virtual::from_u32(value.as_u32())
}

/// The offset of each local array from the start of the first.
pub fn array_offsets(function: &Function) -> PrimaryMap<Slot, i32> {
    let mut end = 0;
    function.slots.keys().map(|slot| (end as i32, end += function.slot_bytes(slot)).0).collect()
}

/// What a store has to be given. A store of a `char` keeps only the low byte, so a mask in front of it is not needed.
pub fn stored_value(function: &Function, access: Access, stored: Value) -> Value {
    match function[stored] {
        Op::Binary(Arith::And, whole, mask)
            if access.scalar == Scalar::Char && function.as_constant(mask) == Some(255) =>
        {
            whole
        }
        _ => stored,
    }
}

pub trait Selector {
    type Processor: Processor;

    /// The registers that carry a call's first arguments. The others go on the stack.
    const ARGUMENTS: &'static [Register];
    const RESULT: Register;

    fn out(&mut self) -> &mut Builder<Self::Processor>;

    /// Gives a virtual register that holds `value`.
    fn register(&mut self, value: Value) -> Virtual;

    /// Selects any instruction but a call of one of the program's functions.
    fn instruction(&mut self, value: Value);

    /// Sets the flags at the end of `block`, and gives the condition under which `test` holds.
    fn branch(&mut self, block: Block, test: Test) -> <Self::Processor as Processor>::Condition;

    /// Jumps to entry `index` of a table of jumps if the table has one, and gives the label that the table must have.
    fn jump_into_table(&mut self, index: Value, length: usize) -> Label;

    fn call_instruction(callee: FunctionId) -> <Self::Processor as Processor>::Instruction;

    /// Stores an argument so many bytes above the stack pointer.
    fn store_argument(&mut self, argument: Virtual, offset: i32);

    /// Forgets the temporaries that could be reused, at a point across which they are not worth keeping.
    fn forget(&mut self, at: Boundary);

    /// Gives the instruction that makes each constant which some template reads.
    fn take_constants(&mut self) -> FxHashMap<Virtual, <Self::Processor as Processor>::Instruction>;

    /// Emits a call whose `arguments` all go in registers, and whose `results` come back in the given ones.
    fn call(
        &mut self,
        instruction: <Self::Processor as Processor>::Instruction,
        arguments: &[Value],
        results: &[(Virtual, Register)],
        clobbers: RegisterSet,
    ) -> &mut Template<Self::Processor> {
        let arguments: Vec<_> = arguments.iter().map(|&argument| self.register(argument)).collect();
        self.forget(Boundary::Call);
        let out = self.out();
        for (value, &register) in arguments.into_iter().zip(Self::ARGUMENTS) {
            out.operand(value, Role::Read, Constraint::Fixed(register));
        }
        for &(value, register) in results {
            out.operand(value, Role::Write, Constraint::Fixed(register));
        }
        let call = out.emit([instruction]);
        call.clobbers = clobbers | results.iter().map(|&(_, register)| register).collect();
        call
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Boundary {
    Call,
    /// A value that is kept through such a call costs a word on every level of the recursion.
    RecursiveCall,
    Block,
}

/// The critical edges of the function must have been split. What the selector leaves unused is removed.
pub fn select<S: Selector>(
    function: &Function,
    loops: &Loops,
    surroundings: Surroundings,
    mut selector: S,
) -> VirtualCode<S::Processor> {
    let argument_count =
        |value: Value| if let Op::Call(_, arguments, _) = &function[value] { arguments.len() } else { 0 };
    let [incoming, outgoing] =
        [function.parameters().len(), function.instructions().map(argument_count).max().unwrap_or(0)]
            .map(|arguments| arguments.saturating_sub(S::ARGUMENTS.len()) as u32);
    let frame = FrameNeeds { incoming, saved_bytes: 4, array_bytes: function.frame_bytes() as u32, outgoing };
    let (order, mut ids) = (loops.layout(function), SecondaryMap::new());
    order.iter().enumerate().for_each(|(index, &block)| ids[block] = BlockId::new(index));

    let mut walk = Walk { function, surroundings, ids, selector: &mut selector };
    let blocks = order.iter().map(|&block| walk.block(block, loops.depth(block))).collect();
    let (virtual_count, constants) = (selector.out().virtual_count(), selector.take_constants());
    let mut code = VirtualCode { blocks, virtual_count, constants, frame };
    code.remove_unused();
    estimate_frequencies(&mut code);
    code
}

struct Walk<'a, S> {
    function: &'a Function,
    surroundings: Surroundings<'a>,
    ids: SecondaryMap<Block, BlockId>,
    selector: &'a mut S,
}

impl<S: Selector> Walk<'_, S> {
    fn block(&mut self, block: Block, loop_depth: u32) -> VirtualBlock<S::Processor> {
        let (function, data) = (self.function, &self.function[block]);
        let mut parameters: Vec<_> = data.parameters.iter().map(|&value| own(value)).collect();
        if block == Function::ENTRY {
            self.selector.out().receive(&std::mem::take(&mut parameters), S::ARGUMENTS);
        }
        self.selector.forget(Boundary::Block);
        for &value in &data.code {
            self.selector.out().line = function.line_of(value);
            match function[value] {
                Op::Call(callee, ref arguments, budget) => self.call(callee, arguments, budget, own(value)),
                _ => self.selector.instruction(value),
            }
        }
        self.selector.out().line = data.line;
        let mut arguments = Vec::new();
        let exit = match &data.terminator {
            Terminator::Jump(edge) => {
                arguments.extend(edge.arguments.iter().map(|&argument| self.selector.register(argument)));
                Exit::Jump(self.ids[edge.target])
            }
            Terminator::Branch(test, edges) => {
                Exit::Branch(self.selector.branch(block, *test), edges.each_ref().map(|edge| self.ids[edge.target]))
            }
            Terminator::Switch { index, table, edges } => {
                let targets = [edges.len() - 1].into_iter().chain(table.iter().copied());
                let label = self.selector.jump_into_table(*index, table.len());
                Exit::Table(label, targets.map(|edge| self.ids[edges[edge].target]).collect())
            }
            Terminator::Return(result) => {
                if let Some(result) = result.map(|result| self.selector.register(result)) {
                    self.selector.out().operand(result, Role::Read, Constraint::Fixed(S::RESULT));
                    self.selector.out().emit([]);
                }
                Exit::Return
            }
        };
        let templates = self.selector.out().take_templates();
        VirtualBlock { parameters, templates, exit, arguments, loop_depth, line: data.line, frequency: 0.0 }
    }

    fn call(&mut self, callee: FunctionId, arguments: &[Value], budget: StackBudget, result: Virtual) {
        let (in_registers, on_stack) = arguments.split_at(arguments.len().min(S::ARGUMENTS.len()));
        for (&argument, offset) in on_stack.iter().zip((0..).step_by(4)) {
            let argument = self.selector.register(argument);
            self.selector.store_argument(argument, offset);
        }
        let Callee { changes, recurses } = (self.surroundings.callees)(callee);
        if recurses {
            self.selector.forget(Boundary::RecursiveCall);
        }
        let call = self.selector.call(S::call_instruction(callee), in_registers, &[(result, S::RESULT)], changes);
        call.recursion = recurses.then_some(Recursion { stack_arguments: on_stack.len() as u32, allowance: budget.0 });
    }
}
