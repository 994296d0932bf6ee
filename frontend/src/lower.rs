//! Lowers a checked program to the stack IR. It evaluates left to right and computes nothing ahead, so that the
//! interpreter can be the reference for every optimisation.

use cranelift_entity::PrimaryMap;
use ppjc_ir::{
    self as ir, BinaryOp, Instruction, Label, Line, Local, LocalId, Module, Op, Scalar, Type, UnaryOp, Variable,
};
use rustc_hash::FxHashMap;

use crate::program::{ExprId, ExprKind, Function, IfChain, Program, Statement, StatementId, Statements};
use crate::with_stack;

/// The manual leaves the order of evaluation free. Each field says that those parts go from right to left.
#[doc(hidden)]
#[derive(Clone, Copy, Default)]
pub struct Order {
    arguments: bool,
    operands: bool,
    assignments: bool,
}

impl Order {
    /// Every order that a compiler may keep to throughout, with ppjc's own first.
    pub fn all() -> impl Iterator<Item = Order> {
        (0..8).map(|bits| Order { arguments: bits & 1 != 0, operands: bits & 2 != 0, assignments: bits & 4 != 0 })
    }
}

impl Program {
    pub fn lower(&self) -> Module {
        self.lower_in(Order::default())
    }

    /// Lowers the program as a compiler with another order of evaluation would.
    #[doc(hidden)]
    pub fn lower_in(&self, order: Order) -> Module {
        let mut functions: PrimaryMap<_, _> =
            self.functions.values().map(|function| self.lower_function(function, order, |_| {})).collect();
        let mut entry = self.main;
        if !self.start_up.is_empty() {
            // The name of the added function has a dot, so it cannot clash with a name in the source.
            let line = self.functions[self.main].line;
            let start =
                Function { name: "start.up".to_owned(), line, result: Some(Scalar::Int), ..Function::default() };
            entry = functions.push(self.lower_function(&start, order, |lowerer| {
                lowerer.block(self.start_up);
                lowerer.emit(line, [Op::Call(self.main), Op::Return]);
            }));
        }
        let module = Module { globals: self.globals.clone(), functions, entry };
        debug_assert_eq!(ir::verify(&module), Ok(()));
        module
    }

    /// Lowers one function. `finish` may add code after the body.
    fn lower_function(&self, function: &Function, order: Order, finish: impl FnOnce(&mut Lowerer)) -> ir::Function {
        let (locals, (code, labels, loops)) = (distinct(&function.locals), Default::default());
        let mut lowerer = Lowerer { program: self, order, locals, code, labels, loops, line: function.line };
        lowerer.block(function.body);
        finish(&mut lowerer);
        if lowerer.falls_through() {
            lowerer.emit(function.end.0, [if function.result.is_some() { Op::ReturnDefault } else { Op::Return }]);
        }
        let &Function { line, parameter_count, result, .. } = function;
        ir::Function {
            name: function.name.clone(),
            line,
            locals: lowerer.locals,
            parameter_count,
            result,
            code: lowerer.code,
        }
    }
}

/// Gives the locals distinct names: the second `x` of a function becomes `x.2`, and so on.
fn distinct(locals: &PrimaryMap<LocalId, Local>) -> PrimaryMap<LocalId, Local> {
    let mut counts = FxHashMap::<&str, u32>::default();
    let mut renamed = PrimaryMap::with_capacity(locals.len());
    for Local { name, ty } in locals.values() {
        let count = *counts.entry(name).and_modify(|count| *count += 1).or_insert(1);
        renamed.push(Local { name: if count == 1 { name.clone() } else { format!("{name}.{count}") }, ty: *ty });
    }
    renamed
}

struct LoopLabels {
    next_iteration: Label,
    end: Label,
}

struct Lowerer<'p> {
    program: &'p Program,
    order: Order,
    /// The line of the function's name.
    line: Line,
    locals: PrimaryMap<LocalId, Local>,
    code: Vec<Instruction>,
    labels: u32,
    loops: Vec<LoopLabels>,
}

impl Lowerer<'_> {
    fn block(&mut self, statements: Statements) {
        self.program.statements_in(statements).iter().for_each(|&statement| self.statement(statement));
    }

    fn statement(&mut self, id: StatementId) {
        with_stack(|| match self.program.statements[id] {
            Statement::Block(statements) => self.block(statements),
            Statement::Declare { variable, line, values, reads_itself } => {
                self.declare(variable, line, self.program.expressions_in(values), reads_itself)
            }
            Statement::Expression(expression) => self.effect(expression),
            Statement::If(chain) => self.branch(chain),
            Statement::Loop { condition, step, body, line } => self.repeat(condition, step, body, line),
            Statement::Break(line) => self.emit(line, self.loops.last().map(|labels| Op::Jump(labels.end))),
            Statement::Continue(line) => {
                self.emit(line, self.loops.last().map(|labels| Op::Jump(labels.next_iteration)))
            }
            Statement::Return(value, line) => {
                value.into_iter().for_each(|value| self.value(value));
                self.emit(line, [Op::Return]);
            }
        });
    }

    fn declare(&mut self, variable: Variable, line: Line, values: &[ExprId], reads_itself: bool) {
        let ty = match variable {
            Variable::Local(local) => self.locals[local].ty,
            Variable::Global(global) => self.program.globals[global].ty,
        };
        if let Variable::Local(local) = variable
            && (reads_itself || values.len() < ty.count() as usize)
        {
            self.emit(
                line,
                [if values.is_empty() || matches!(ty, Type::Scalar(_)) {
                    Op::Declare(local)
                } else {
                    Op::Clear(local)
                }],
            );
        }
        for (&value, index) in values.iter().zip(0..) {
            if let Type::Array(scalar, _) = ty {
                self.emit(line, [Op::Load(variable), Op::Const(index)]);
                self.value(value);
                self.emit(line, [Op::StoreElement(scalar), Op::Drop]);
            } else {
                self.value(value);
                self.emit(line, [Op::Store(variable)]);
            }
        }
    }

    fn branch(&mut self, chain: IfChain) {
        let (end, arms) = (self.label(), self.program.arms(chain));
        let count = arms.len();
        for (index, (condition, body)) in arms.enumerate() {
            let is_last = chain.otherwise.is_none() && index + 1 == count;
            let next = if is_last { end } else { self.label() };
            self.jump_if(condition, false, next);
            self.statement(body);
            if !is_last {
                self.continue_with(self.falls_through().then_some(Op::Jump(end)).into_iter().chain([Op::Label(next)]));
            }
        }
        chain.otherwise.into_iter().for_each(|body| self.statement(body));
        self.continue_with([Op::Label(end)]);
    }

    fn repeat(&mut self, condition: Option<ExprId>, step: Option<ExprId>, body: StatementId, line: Line) {
        let (top, end) = (self.label(), self.label());
        let next_iteration = if step.is_some() { self.label() } else { top };
        self.emit(line, [Op::Label(top)]);
        condition.into_iter().for_each(|condition| self.jump_if(condition, false, end));
        self.loops.push(LoopLabels { next_iteration, end });
        self.statement(body);
        self.loops.pop();
        if let Some(step) = step {
            self.emit(line, [Op::Label(next_iteration)]);
            self.effect(step);
        }
        self.continue_with([Op::Jump(top), Op::Label(end)]);
    }

    /// Emits code that jumps to `target` if the truth of `condition` is `wanted`. The logical operators become jumps
    /// (short-circuit code), and never compute a value.
    fn jump_if(&mut self, condition: ExprId, wanted: bool, target: Label) {
        let expression = &self.program.expressions[condition];
        with_stack(|| match expression.kind {
            ExprKind::Unary(UnaryOp::Not, operand) => self.jump_if(operand, !wanted, target),
            ExprKind::ShortCircuit { goes_on_if, left, right } => {
                // When the left operand decides the result, that result is `!goes_on_if`.
                let decided = if wanted == goes_on_if { self.label() } else { target };
                self.jump_if(left, !goes_on_if, decided);
                self.jump_if(right, wanted, target);
                self.continue_with((decided != target).then_some(Op::Label(decided)));
            }
            _ => {
                self.value(condition);
                self.emit(expression.line, [if wanted { Op::JumpIfNonZero(target) } else { Op::JumpIfZero(target) }]);
            }
        });
    }

    /// Emits code that evaluates an expression for its effects, and leaves nothing on the stack.
    fn effect(&mut self, id: ExprId) {
        let expression = &self.program.expressions[id];
        with_stack(|| match expression.kind {
            ExprKind::Comma(left, right) => [left, right].into_iter().for_each(|side| self.effect(side)),
            ExprKind::Assign(..) | ExprKind::Step { .. } => self.change(id, false),
            ExprKind::Function(_) => {}
            ExprKind::Call(callee, _) if self.program.functions[self.program.callee(callee)].result.is_none() => {
                self.value(id)
            }
            _ => {
                self.value(id);
                self.emit(expression.line, [Op::Drop]);
            }
        });
    }

    /// Emits code that evaluates an expression and leaves its value on the stack, if it has one.
    fn value(&mut self, id: ExprId) {
        let expression = &self.program.expressions[id];
        let (operands, op) = match expression.kind {
            ExprKind::Constant(value) => return self.emit(expression.line, [Op::Const(value)]),
            ExprKind::Variable(variable) | ExprKind::Array(variable) => {
                return self.emit(expression.line, [Op::Load(variable)]);
            }
            ExprKind::Element(scalar, array, index) => (&[array, index][..], Op::LoadElement(scalar)),
            ExprKind::Unary(op, operand) => (&[operand][..], Op::Unary(op)),
            ExprKind::Binary(op, left, right) => (&[left, right][..], Op::Binary(op)),
            ExprKind::Compare(comparison, left, right) => (&[left, right][..], Op::Compare(comparison)),
            ExprKind::Call(callee, arguments) => {
                self.effect(callee);
                (self.program.expressions_in(arguments), Op::Call(self.program.callee(callee)))
            }
            ExprKind::ShortCircuit { .. } => {
                let (no, end) = (self.label(), self.label());
                self.jump_if(id, false, no);
                return self.continue_with([Op::Const(1), Op::Jump(end), Op::Label(no), Op::Const(0), Op::Label(end)]);
            }
            ExprKind::Assign(..) | ExprKind::Step { .. } => return with_stack(|| self.change(id, true)),
            ExprKind::Comma(left, right) => {
                self.effect(left);
                return with_stack(|| self.value(right));
            }
            ExprKind::Function(_) => return,
        };
        with_stack(|| match op {
            Op::Call(callee) if self.order.arguments => {
                let parameters = self.program.functions[callee].locals.values().map(|local| local.ty);
                self.backwards(operands.iter().copied().zip(parameters).collect());
            }
            Op::Binary(_) | Op::Compare(_) if self.order.operands => {
                self.backwards(operands.iter().map(|&operand| (operand, Type::Scalar(Scalar::Int))).collect())
            }
            _ => operands.iter().for_each(|&operand| self.value(operand)),
        });
        self.emit(expression.line, [op]);
    }

    /// Evaluates operands from the last to the first, and leaves them on the stack in their usual order.
    fn backwards(&mut self, operands: Vec<(ExprId, Type)>) {
        let kept: Vec<Option<Variable>> = operands.iter().rev().map(|&(operand, ty)| self.keep(operand, ty)).collect();
        for ((operand, _), kept) in operands.into_iter().zip(kept.into_iter().rev()) {
            self.fetch(operand, kept);
        }
    }

    /// Evaluates a number into a temporary. An array has no need of one, since nothing can change which array it is.
    fn keep(&mut self, id: ExprId, ty: Type) -> Option<Variable> {
        let Type::Scalar(_) = ty else { return None };
        let temporary = Variable::Local(self.locals.push(Local { name: format!("kept.{}", self.locals.len()), ty }));
        self.value(id);
        self.continue_with([Op::Store(temporary)]);
        Some(temporary)
    }

    /// Leaves the value on the stack that has been kept for `id`, or else evaluates it now.
    fn fetch(&mut self, id: ExprId, kept: Option<Variable>) {
        match kept {
            Some(temporary) => self.continue_with([Op::Load(temporary)]),
            None => self.value(id),
        }
    }

    /// Emits an assignment, `++` or `--`.
    fn change(&mut self, id: ExprId, keeps_value: bool) {
        let expression = &self.program.expressions[id];
        let (ExprKind::Assign(target, _) | ExprKind::Step { target, .. }) = expression.kind else { return };
        let (target, line) = (&self.program.expressions[target], expression.line);
        let kept = match (expression.kind, target.kind) {
            (ExprKind::Assign(_, value), ExprKind::Element(scalar, ..)) if self.order.assignments => {
                self.keep(value, Type::Scalar(scalar))
            }
            _ => None,
        };
        let (load, store): (&[Op], &[Op]) = match target.kind {
            ExprKind::Variable(variable) if keeps_value => (&[Op::Load(variable)], &[Op::Dup, Op::Store(variable)]),
            ExprKind::Variable(variable) => (&[Op::Load(variable)], &[Op::Store(variable)]),
            ExprKind::Element(scalar, array, index) => {
                self.value(array);
                self.value(index);
                (
                    &[Op::DupPair, Op::LoadElement(scalar)],
                    &[Op::StoreElement(scalar), Op::Drop][..if keeps_value { 1 } else { 2 }],
                )
            }
            _ => unreachable!("only variables and elements are assignable"),
        };
        match expression.kind {
            ExprKind::Step { scalar, op, is_postfix, .. } => {
                let by_one = |op| {
                    [Op::Const(1), Op::Binary(op)]
                        .into_iter()
                        .chain((scalar == Scalar::Char).then_some(Op::Unary(UnaryOp::ToChar)))
                };
                self.emit(target.line, load.iter().copied());
                self.emit(line, by_one(op));
                self.emit(target.line, store.iter().copied());
                // A postfix operator gives the old value. Undoing the step recovers it from the new one, even after an
                // overflow.
                if keeps_value && is_postfix {
                    self.emit(line, by_one(if op == BinaryOp::Add { BinaryOp::Sub } else { BinaryOp::Add }));
                }
            }
            ExprKind::Assign(_, value) => {
                self.fetch(value, kept);
                self.emit(target.line, store.iter().copied());
            }
            _ => {}
        }
    }

    fn label(&mut self) -> Label {
        self.labels += 1;
        Label::from_u32(self.labels)
    }

    fn falls_through(&self) -> bool {
        self.code.last().is_none_or(|last| last.op.falls_through())
    }

    fn emit(&mut self, line: Line, ops: impl IntoIterator<Item = Op>) {
        self.code.extend(ops.into_iter().map(|op| Instruction { op, line }));
    }

    /// Emits `ops` with the source line of the last instruction.
    fn continue_with(&mut self, ops: impl IntoIterator<Item = Op>) {
        self.emit(self.code.last().map_or(self.line, |last| last.line), ops);
    }
}
