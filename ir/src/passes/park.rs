//! Parks the operands of a huge function in locals, at every label and jump and now and then between them. The operand
//! stack is then empty there, so `split` can cut even inside one enormous expression.

use rustc_hash::FxHashMap;

use crate::{Function, Instruction, Label, Line, Local, LocalId, Module, Op, Scalar, Type, UnaryOp, Variable};

/// Instructions between two places where the stack is empty.
const MAX_STRETCH: usize = 64;

#[derive(Clone, Copy, PartialEq)]
enum Operand {
    Number(Scalar),
    /// No local can hold an array, but its variable always gives the same one.
    Array(Variable),
}

/// Whether so many operands wait at some label that they would crowd the function as variables do.
pub fn has_deep_operands(module: &Module, function: &Function) -> bool {
    const MAX_DEPTH: usize = 32;
    let mut code = function.code.iter().zip(function.operand_depths(module));
    code.any(|(instruction, depth)| matches!(instruction.op, Op::Label(_)) && depth > MAX_DEPTH)
}

/// `None` if some operand may be one of several arrays, which only handwritten IR can make it.
pub fn park_operands(module: &Module, function: &Function) -> Option<Function> {
    let (stack, at_labels, homes) = Default::default();
    let output = Function { code: Vec::new(), ..function.clone() };
    let mut parker = Parker { module, output, stack, parked: 0, at_labels, homes, line: function.line };
    let (mut is_reached, mut stretch) = (true, 0);
    for &Instruction { op, line } in &function.code {
        parker.line = line;
        stretch = if parker.stack.len() == parker.parked { 0 } else { stretch + 1 };
        if let (Op::Label(label), false) = (op, is_reached) {
            parker.stack = parker.at_labels.get(&label).cloned().unwrap_or_default();
            parker.parked = parker.stack.len();
        }
        parker.op(op, stretch > MAX_STRETCH)?;
        is_reached = op.falls_through();
        if !is_reached {
            (parker.stack, parker.parked) = (Vec::new(), 0);
        }
    }
    Some(parker.output)
}

struct Parker<'m> {
    module: &'m Module,
    output: Function,
    /// As the original has it. So many at the bottom are parked, and the rest are really there.
    stack: Vec<Operand>,
    parked: usize,
    at_labels: FxHashMap<Label, Vec<Operand>>,
    /// A local for each depth and type.
    homes: FxHashMap<(usize, Scalar), LocalId>,
    line: Line,
}

impl Parker<'_> {
    fn op(&mut self, op: Op, is_overdue: bool) -> Option<()> {
        let first = self.stack.len() - op.operand_count(self.module, &self.output);
        let label = if let Op::Label(label) = op { Some(label) } else { op.jump_target() };
        if is_overdue || first < self.parked || (label.is_some() && first > self.parked) {
            self.park_all();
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

    /// With the type that the verifier gives it.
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

    fn park_all(&mut self) {
        for depth in (self.parked..self.stack.len()).rev() {
            let op = if let Operand::Array(_) = self.stack[depth] { Op::Drop } else { Op::Store(self.home(depth)) };
            self.emit(op);
        }
        self.parked = self.stack.len();
    }

    fn fetch_from(&mut self, first: usize) {
        for depth in first..self.stack.len() {
            let home = self.home(depth);
            self.emit(Op::Load(home));
        }
        self.parked = first;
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
