//! Spills the operand stack to locals, at every label and jump and now and then between them.
//!
//! ```text
//! load a                  load a  store t
//! load b             =>   load b
//! jump_if_zero L1         jump_if_zero L1       (`load t` comes where `a` is used)
//! ```
//!
//! An operand that waits at a label can cost an argument on every edge in SSA form, so thousands of them would take
//! quadratic time. And a huge function can be split only where its operand stack is empty, which it never is inside one
//! enormous expression. The pass is safe because each depth of the stack has a local of its own, which nothing else
//! uses.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;

use crate::analysis::CallGraph;
use crate::pipeline::{StackPass, Target};
use crate::{
    Function, FunctionId, Instruction, Label, Line, Local, LocalId, Module, Op, Scalar, Type, UnaryOp, Variable,
};

/// The most instructions between two places where the stack is empty.
const MAX_STRETCH: usize = 64;
/// A function with no more operands than this at any label is left alone, unless it is huge.
const MAX_DEPTH: usize = 32;

pub const OPERAND_SPILLING: StackPass = StackPass { name: "operand-spilling", run: spill_where_needed };

fn spill_where_needed(module: &Module, target: &Target, whole: &EntitySet<FunctionId>) -> Option<Module> {
    // New locals would make each level of a recursion take more stack.
    let graph = target.small_memory.map(|_| CallGraph::of_module(module));
    let mut changed = None;
    for (id, function) in module.functions.iter().filter(|&(id, _)| !whole.contains(id)) {
        let may_grow = graph.as_ref().is_none_or(|graph| !graph.is_recursive(id));
        if (function.code.len() > target.largest_function || (may_grow && has_deep_operands(module, function)))
            && let Some(spilled) = spill_operands(module, function)
        {
            changed.get_or_insert_with(|| module.clone()).functions[id] = spilled;
        }
    }
    changed
}

#[derive(Clone, Copy, PartialEq)]
enum Operand {
    Number(Scalar),
    /// No local can hold an array, but its variable always gives the same one.
    Array(Variable),
}

fn has_deep_operands(module: &Module, function: &Function) -> bool {
    let mut code = function.code.iter().zip(function.operand_depths(module));
    code.any(|(instruction, depth)| matches!(instruction.op, Op::Label(_)) && depth > MAX_DEPTH)
}

/// Gives `None` if some operand may be one of several arrays, which only handwritten IR can make it.
pub fn spill_operands(module: &Module, function: &Function) -> Option<Function> {
    let (stack, at_labels, homes) = Default::default();
    let output = Function { code: Vec::new(), ..function.clone() };
    let mut spiller = Spiller { module, output, stack, spilled: 0, at_labels, homes, line: function.line };
    let (mut is_reached, mut stretch) = (true, 0);
    for &Instruction { op, line } in &function.code {
        spiller.line = line;
        stretch = if spiller.stack.len() == spiller.spilled { 0 } else { stretch + 1 };
        if let (Op::Label(label), false) = (op, is_reached) {
            spiller.stack = spiller.at_labels.get(&label).cloned().unwrap_or_default();
            spiller.spilled = spiller.stack.len();
        }
        spiller.op(op, stretch > MAX_STRETCH)?;
        is_reached = op.falls_through();
        if !is_reached {
            (spiller.stack, spiller.spilled) = (Vec::new(), 0);
        }
    }
    Some(spiller.output)
}

struct Spiller<'m> {
    module: &'m Module,
    output: Function,
    /// The stack as the original code has it. The lowest `spilled` operands are in locals, and the rest are really
    /// there.
    stack: Vec<Operand>,
    spilled: usize,
    at_labels: FxHashMap<Label, Vec<Operand>>,
    /// A local for each depth and type.
    homes: FxHashMap<(usize, Scalar), LocalId>,
    line: Line,
}

impl Spiller<'_> {
    fn op(&mut self, op: Op, is_overdue: bool) -> Option<()> {
        let first = self.stack.len() - op.operand_count(self.module, &self.output);
        let label = if let Op::Label(label) = op { Some(label) } else { op.jump_target() };
        if is_overdue || first < self.spilled || (label.is_some() && first > self.spilled) {
            self.spill_all();
            self.fetch_from(first);
        }
        self.emit(op);
        let taken = self.stack.split_off(first);
        match op {
            Op::Dup | Op::DupPair => self.stack.extend(taken.iter().chain(&taken)),
            _ => self.stack.extend(self.result(op)),
        }
        let agrees = |label| *self.at_labels.entry(label).or_insert_with(|| self.stack.clone()) == self.stack;
        label.is_none_or(agrees).then_some(())
    }

    /// What the instruction pushes, with the type that the verifier gives it.
    fn result(&self, op: Op) -> Option<Operand> {
        Some(Operand::Number(match op {
            Op::Const(0..256) | Op::Unary(UnaryOp::ToChar) => Scalar::Char,
            Op::Const(_) | Op::Unary(_) | Op::Binary(_) | Op::Compare(_) => Scalar::Int,
            Op::LoadElement(scalar) | Op::StoreElement(scalar) => scalar,
            Op::Call(callee) => self.module.functions[callee].result?,
            Op::Load(variable) => match self.module.type_of(&self.output, variable) {
                Type::Scalar(scalar) => scalar,
                _ => return Some(Operand::Array(variable)),
            },
            _ => return None,
        }))
    }

    fn spill_all(&mut self) {
        for depth in (self.spilled..self.stack.len()).rev() {
            let op = if let Operand::Array(_) = self.stack[depth] { Op::Drop } else { Op::Store(self.home(depth)) };
            self.emit(op);
        }
        self.spilled = self.stack.len();
    }

    fn fetch_from(&mut self, first: usize) {
        for depth in first..self.stack.len() {
            let home = self.home(depth);
            self.emit(Op::Load(home));
        }
        self.spilled = first;
    }

    fn home(&mut self, depth: usize) -> Variable {
        match self.stack[depth] {
            Operand::Array(variable) => variable,
            Operand::Number(scalar) => Variable::Local(*self.homes.entry((depth, scalar)).or_insert_with(|| {
                self.output
                    .locals
                    .push(Local { name: format!("..{}", self.output.locals.len()), ty: Type::Scalar(scalar) })
            })),
        }
    }

    fn emit(&mut self, op: Op) {
        self.output.code.push(Instruction { op, line: self.line });
    }
}
