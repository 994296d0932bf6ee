//! Code generation for `-O0`, by the method of the lab manual (5.6): the processor is used as a stack machine. Every
//! operand goes through the stack, and each IR instruction becomes the same few instructions wherever it stands.
//!
//! ```text
//! add    =>    pop R1;  pop R0;  R0 = R0 + R1;  push R0
//! ```
//!
//! The caller pushes the arguments, first to last, and removes them after the call. The result comes back in R6. A
//! frame pointer points into the frame:
//!
//! ```text
//! +8 ...   arguments, the last one lowest
//! +4       return address
//!  0       the caller's frame pointer
//! -4 ...   locals, then operands
//! ```
//!
//! An array is pushed as its address. When indices are checked, its length is pushed before the address. This file has
//! the method, and a back end's [`StackMachine`] has the instructions.

use cranelift_entity::SecondaryMap;
use ppjc_ir::analysis::CallGraph;
use ppjc_ir::{Comparison, Function, FunctionId, LocalId, Module, Op, Type, Variable};
use rustc_hash::FxHashMap;

use super::interface::Refusal;
use super::routine::Routine;
use super::stack_checks::{StackChecks, check_frame};
use super::stack_machine::{R0, R1, R2, R3, RESULT, StackMachine, StackWriter, Word};
use crate::blocks::Label;
use crate::processor::Processor;
use crate::registers::Register;

pub fn routines<P: StackMachine>(module: &Module, checked: bool) -> Result<Vec<Routine<P::Instruction>>, Refusal> {
    let translate = |function| Translator::<P>::translate(module, function, checked);
    let bodies: Vec<_> = module.functions.values().map(translate).collect::<Result<_, _>>()?;
    let (graph, mut stack, mut checks) = (CallGraph::of_module(module), StackChecks::default(), SecondaryMap::new());
    for &id in &graph.bottom_up {
        let body = &bodies[id.as_u32() as usize];
        checks[id] = stack.needs_check(id, body.local_bytes + body.most_operand_bytes, &graph);
    }
    Ok(module.functions.keys().zip(bodies).map(|(id, body)| body.with_prologue(id, checks[id])).collect())
}

struct Translator<'m, P: Processor> {
    module: &'m Module,
    function: &'m Function,
    checked: bool,
    out: StackWriter<P>,
    /// The offset of each local from the frame pointer.
    offsets: SecondaryMap<LocalId, i32>,
    local_bytes: u32,
    /// How many words each operand that is now on the stack takes.
    operands: Vec<u32>,
    /// The same list at each label to which a jump has been written.
    operands_at: FxHashMap<ppjc_ir::Label, Vec<u32>>,
    operand_bytes: u32,
    most_operand_bytes: u32,
    labels: FxHashMap<ppjc_ir::Label, Label>,
}

impl<'m, P: StackMachine> Translator<'m, P> {
    fn translate(module: &'m Module, function: &'m Function, checked: bool) -> Result<Self, Refusal> {
        let (mut offsets, mut above, mut below) = (SecondaryMap::new(), 8u64, 0u64);
        for (id, parameter) in function.parameters().rev() {
            offsets[id] = above as i32;
            above += 4 * u64::from(words(parameter.ty, checked));
        }
        for (id, local) in function.locals.iter().skip(function.parameter_count) {
            below += u64::from(local.ty.padded_bytes());
            offsets[id] = (below as i32).wrapping_neg();
        }
        check_frame(function, above + below, P::LARGEST_STACK)?;
        let (operands, operands_at, operand_bytes, most_operand_bytes, labels) = Default::default();
        let (out, local_bytes) =
            (StackWriter { code: Vec::new(), line: function.line, about: None, label_count: 0 }, below as u32);
        let mut this = Translator {
            module,
            function,
            checked,
            out,
            offsets,
            local_bytes,
            operands,
            operands_at,
            operand_bytes,
            most_operand_bytes,
            labels,
        };
        for instruction in &function.code {
            this.out.line = instruction.line;
            this.op(instruction.op);
        }
        check_frame(function, below + u64::from(this.most_operand_bytes), P::LARGEST_STACK).map(|()| this)
    }

    /// The prologue is written last, since it must know how deep the operands go.
    fn with_prologue(mut self, function: FunctionId, checks_stack: bool) -> Routine<P::Instruction> {
        let body = std::mem::take(&mut self.out.code);
        self.out.line = self.function.line;
        P::enter(&mut self.out, self.local_bytes);
        if checks_stack {
            P::check_stack(&mut self.out, self.most_operand_bytes);
        }
        self.out.code.extend(body);
        let locals = self.function.locals.keys().map(|local| (local, self.offsets[local])).collect();
        Routine { function, code: self.out.code, frame_bytes: self.local_bytes + self.most_operand_bytes, locals }
    }

    fn op(&mut self, op: Op) {
        match op {
            Op::Const(value) => {
                P::constant(&mut self.out, value, R0);
                self.push(R0);
            }
            Op::Load(variable) => self.load(variable),
            Op::Store(variable) => {
                self.pop(R0);
                self.access(variable, P::store_word);
            }
            Op::Declare(local) | Op::Clear(local) => self.zero(local, self.checked || op == Op::Clear(local)),
            Op::LoadElement(scalar) => {
                self.pop_index_and_array();
                P::load_element(&mut self.out, scalar);
                self.push(R0);
            }
            Op::StoreElement(scalar) => {
                self.pop(R2);
                self.pop_index_and_array();
                P::store_element(&mut self.out, scalar);
                self.push(R2);
            }
            Op::Unary(op) => {
                self.pop(R0);
                P::unary(&mut self.out, op);
                self.push(R0);
            }
            Op::Binary(op) => {
                self.pop_two();
                let result = P::binary(&mut self.out, op);
                self.push(result);
            }
            Op::Compare(comparison) => {
                self.pop_two();
                P::compare(&mut self.out, comparison);
                self.push(R0);
            }
            Op::Dup => self.duplicate(1),
            Op::DupPair => self.duplicate(2),
            Op::Drop => self.discard(1),
            Op::Label(label) => {
                if let Some(operands) = self.operands_at.remove(&label) {
                    (self.operand_bytes, self.operands) = (4 * operands.iter().sum::<u32>(), operands);
                }
                let label = self.label(label);
                P::label(&mut self.out, label);
            }
            Op::Jump(label) => self.jump(None, label),
            Op::JumpIfZero(label) => self.jump(Some(Comparison::Eq), label),
            Op::JumpIfNonZero(label) => self.jump(Some(Comparison::Ne), label),
            Op::Call(id) => {
                P::call(&mut self.out, id);
                self.discard(self.module.functions[id].parameter_count);
                self.module.functions[id].result.into_iter().for_each(|_| self.push(RESULT));
            }
            Op::Return | Op::ReturnDefault => {
                match (self.function.result, op) {
                    (None, _) => {}
                    (_, Op::Return) => self.pop(RESULT),
                    _ => P::constant(&mut self.out, 0, RESULT),
                }
                P::leave(&mut self.out);
            }
        }
        if !op.falls_through() {
            (self.operands, self.operand_bytes) = (Vec::new(), 0);
        }
    }

    fn load(&mut self, variable: Variable) {
        let ty = self.module.type_of(self.function, variable);
        if words(ty, self.checked) == 2 {
            match (ty, variable) {
                (Type::Reference(_), Variable::Local(local)) => {
                    P::load_word(&mut self.out, Word::Frame(self.offsets[local] + 4))
                }
                _ => P::constant(&mut self.out, ty.count() as i32, R0),
            }
            P::push(&mut self.out, R0);
        }
        self.access(variable, if let Type::Array(..) = ty { P::address_of } else { P::load_word });
        P::push(&mut self.out, R0);
        self.pushed(words(ty, self.checked));
    }

    /// Writes one of the instructions that reach a variable, with the name of a local as its comment.
    fn access(&mut self, variable: Variable, write: fn(&mut StackWriter<P>, Word)) {
        let (word, about) = match variable {
            Variable::Global(global) => (Word::Global(global), None),
            Variable::Local(local) => (Word::Frame(self.offsets[local]), Some(local)),
        };
        self.out.about = about;
        write(&mut self.out, word);
        self.out.about = None;
    }

    fn zero(&mut self, local: LocalId, even_an_array: bool) {
        match self.function.locals[local].ty {
            Type::Scalar(_) => {
                P::constant(&mut self.out, 0, R0);
                self.access(Variable::Local(local), P::store_word);
            }
            ty if even_an_array => P::zero(&mut self.out, self.offsets[local], ty.padded_bytes()),
            _ => {}
        }
    }

    fn pop_index_and_array(&mut self) {
        self.pop_two();
        if self.checked {
            P::pop(&mut self.out, R3);
            P::check_index(&mut self.out);
        }
    }

    fn duplicate(&mut self, operands: usize) {
        let copied = self.operands[self.operands.len() - operands..].to_vec();
        let words: u32 = copied.iter().sum();
        for _ in 0..words {
            P::load_word(&mut self.out, Word::Stack(4 * (words as i32 - 1)));
            P::push(&mut self.out, R0);
        }
        copied.into_iter().for_each(|words| self.pushed(words));
    }

    fn jump(&mut self, comparison: Option<Comparison>, target: ppjc_ir::Label) {
        comparison.into_iter().for_each(|_| self.pop(R0));
        self.operands_at.insert(target, self.operands.clone());
        let target = self.label(target);
        P::jump(&mut self.out, comparison, target);
    }

    fn label(&mut self, label: ppjc_ir::Label) -> Label {
        *self.labels.entry(label).or_insert_with(|| self.out.new_label())
    }

    fn push(&mut self, register: Register) {
        P::push(&mut self.out, register);
        self.pushed(1);
    }

    fn pushed(&mut self, words: u32) {
        self.operands.push(words);
        self.operand_bytes += 4 * words;
        self.most_operand_bytes = self.most_operand_bytes.max(self.operand_bytes);
    }

    /// Pops the top operand. If that is an array with its length, the caller must still pop the length.
    fn pop(&mut self, register: Register) {
        self.operand_bytes -= 4 * self.operands.pop().unwrap_or(0);
        P::pop(&mut self.out, register);
    }

    fn pop_two(&mut self) {
        self.pop(R1);
        self.pop(R0);
    }

    fn discard(&mut self, operands: usize) {
        let bytes = 4 * self.operands.drain(self.operands.len() - operands..).sum::<u32>();
        self.operand_bytes -= bytes;
        P::discard(&mut self.out, bytes);
    }
}

/// The number of words that a value of this type takes on the stack.
fn words(ty: Type, checked: bool) -> u32 {
    if checked && !matches!(ty, Type::Scalar(_)) { 2 } else { 1 }
}
