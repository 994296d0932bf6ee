//! Warns of behaviour that ppjc defines and the course does not, so that a program that works here does not fail
//! elsewhere. It also warns of faults that constants make certain.
//!
//! A warning should be believed. So a read is reported only if no assignment can have come before it, and code that
//! cannot be reached is not looked at.

use cranelift_entity::EntitySet;
use ppjc_ir::{BinaryOp, GlobalId, LocalId, Type, Variable};
use rustc_hash::FxHashSet;

use crate::excerpt;
use crate::program::{Expr, ExprId, ExprKind, Function, IfChain, Program, Statement, StatementId, Statements};
use crate::{Diagnostic, MAX_ERRORS, with_stack};

impl Program {
    /// The program's warnings, sorted by position.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let nowhere = Function::default();
        let mut linter = Linter {
            program: self,
            function: &nowhere,
            warnings: self.doubts.clone(),
            globals: Uses::default(),
            locals: Uses::default(),
            conditions: 0,
            loops: Vec::new(),
        };
        for (function, body) in
            self.functions.values().map(|function| (function, function.body)).chain([(&nowhere, self.start_up)])
        {
            linter.function = function;
            linter.locals.set.extend(function.locals.keys().take(function.parameter_count));
            if linter.block(body) && function.result.is_some() {
                let warning = Diagnostic::warning(
                    function.end.1.clone(),
                    format!("`{}` can end without returning a value", excerpt(&function.name)),
                );
                linter
                    .warnings
                    .push(warning.help("add a `return`; ppjc returns 0 here, but the course leaves it undefined"));
            }
            linter.locals.set.clear();
            let reads = std::mem::take(&mut linter.locals.reads);
            linter.unset(reads.into_iter().map(|read| (&function.locals[read.variable].name, read.offset)));
        }
        let Uses { set, reads } = std::mem::take(&mut linter.globals);
        let never_set = reads
            .into_iter()
            .filter(|read| !set.contains(read.variable) && self.globals[read.variable].initial.is_empty());
        linter.unset(never_set.map(|read| (&self.globals[read.variable].name, read.offset)));
        linter.warnings.sort_by_key(|warning| warning.span.start);
        linter.warnings.truncate(MAX_ERRORS);
        linter.warnings
    }
}

struct Uses<Id: cranelift_entity::EntityRef> {
    set: EntitySet<Id>,
    /// The reads of variables that have not been set yet.
    reads: Vec<Read<Id>>,
}

struct Read<Id> {
    variable: Id,
    /// The offset of the variable's name in the source.
    offset: u32,
    /// Whether an earlier iteration of a loop could have skipped this read.
    may_be_skipped: bool,
}

impl<Id: cranelift_entity::EntityRef> Default for Uses<Id> {
    fn default() -> Self {
        Uses { set: EntitySet::new(), reads: Vec::new() }
    }
}

struct OpenLoop {
    /// The linter's count of conditions where the loop's body starts.
    conditions: u32,
    has_break: bool,
    has_continue: bool,
}

struct Linter<'p> {
    program: &'p Program,
    function: &'p Function,
    warnings: Vec<Diagnostic>,
    globals: Uses<GlobalId>,
    locals: Uses<LocalId>,
    /// How many conditions decide whether the present code runs.
    conditions: u32,
    loops: Vec<OpenLoop>,
}

impl Linter<'_> {
    /// Checks the statements, and returns whether control can reach their end.
    fn block(&mut self, statements: Statements) -> bool {
        self.program.statements_in(statements).iter().all(|&statement| self.statement(statement))
    }

    fn statement(&mut self, id: StatementId) -> bool {
        let statement = self.program.statements[id];
        with_stack(|| match statement {
            Statement::Block(statements) => self.block(statements),
            Statement::Declare { variable, values, .. } => {
                for &value in self.program.expressions_in(values) {
                    self.expression(value);
                    self.set(variable);
                }
                true
            }
            Statement::Expression(expression) => {
                self.expression(expression);
                true
            }
            Statement::If(chain) => self.branch(chain),
            Statement::Loop { condition, step, body, .. } => self.repeat(condition, step, body),
            Statement::Break(_) | Statement::Continue(_) => {
                if let Some(open) = self.loops.last_mut() {
                    open.has_break |= matches!(statement, Statement::Break(_));
                    open.has_continue |= matches!(statement, Statement::Continue(_));
                    // The rest of this iteration now runs only under a condition.
                    open.conditions = u32::MAX;
                }
                false
            }
            Statement::Return(value, _) => {
                value.iter().for_each(|&value| self.expression(value));
                false
            }
        })
    }

    fn branch(&mut self, chain: IfChain) -> bool {
        let (conditions, mut completes) = (self.conditions, false);
        let reaches_else = self.program.arms(chain).all(|(condition, body)| {
            self.expression(condition);
            self.conditions += 1;
            completes |= self.truth(condition) != Some(false) && self.statement(body);
            self.truth(condition) != Some(true)
        });
        completes |= reaches_else && chain.otherwise.is_none_or(|body| self.statement(body));
        self.conditions = conditions;
        completes
    }

    /// The truth value of a condition, which is known for a constant, and for `x && 0` and `x || 1`.
    fn truth(&self, id: ExprId) -> Option<bool> {
        let constant = |id: ExprId| self.program.expressions[id].value.map(|value| value != 0);
        match self.program.expressions[id].kind {
            ExprKind::ShortCircuit { goes_on_if, right, .. } if constant(right) == Some(!goes_on_if) => {
                Some(!goes_on_if)
            }
            _ => constant(id),
        }
    }

    fn repeat(&mut self, condition: Option<ExprId>, step: Option<ExprId>, body: StatementId) -> bool {
        let first_read = self.locals.reads.len();
        self.loops.push(OpenLoop { conditions: self.conditions, has_break: false, has_continue: false });
        condition.into_iter().for_each(|condition| self.expression(condition));
        let truth = condition.map_or(Some(true), |condition| self.truth(condition));
        let completes = truth != Some(false) && self.statement(body);
        if let Some(step) = step.filter(|_| completes || self.loops.last().is_some_and(|open| open.has_continue)) {
            self.expression(step);
        }
        let mut reads = self.locals.reads.split_off(first_read);
        reads.retain(|read| !(read.may_be_skipped && self.locals.set.contains(read.variable)));
        self.locals.reads.append(&mut reads);
        self.loops.pop().is_some_and(|open| open.has_break) || truth != Some(true)
    }

    #[inline(always)]
    fn expression(&mut self, id: ExprId) {
        let Expr { kind, offset, .. } = &self.program.expressions[id];
        match *kind {
            ExprKind::Variable(variable) | ExprKind::Array(variable) => self.read(variable, *offset),
            ExprKind::Constant(_) => {}
            _ => self.operation(id),
        }
    }

    fn operation(&mut self, id: ExprId) {
        let expressions = &self.program.expressions;
        with_stack(|| match expressions[id].kind {
            ExprKind::Constant(_) | ExprKind::Function(_) | ExprKind::Variable(_) | ExprKind::Array(_) => {}
            ExprKind::Unary(_, operand) | ExprKind::Step { target: operand, .. } => self.expression(operand),
            ExprKind::Element(_, a, b) | ExprKind::Binary(BinaryOp::Div | BinaryOp::Rem, a, b) => {
                self.expression(a);
                self.expression(b);
                self.constant_operand(id);
            }
            ExprKind::Binary(_, a, b) | ExprKind::Compare(_, a, b) | ExprKind::Comma(a, b) => {
                self.expression(a);
                self.expression(b);
            }
            ExprKind::ShortCircuit { goes_on_if, left, right } => {
                self.expression(left);
                if self.truth(left) != Some(!goes_on_if) {
                    self.conditions += 1;
                    self.expression(right);
                    self.conditions -= 1;
                }
            }
            ExprKind::Call(callee, arguments) => {
                self.expression(callee);
                for &argument in self.program.expressions_in(arguments) {
                    match expressions[argument].kind {
                        // An array that is passed to a function counts as set, since the callee may fill it.
                        ExprKind::Array(array) => self.set(array),
                        _ => self.expression(argument),
                    }
                }
            }
            ExprKind::Assign(target, value) => {
                let (written, index) = if let ExprKind::Element(_, array, index) = expressions[target].kind {
                    (array, Some(index))
                } else {
                    (target, None)
                };
                index.into_iter().chain([value]).for_each(|operand| self.expression(operand));
                self.constant_operand(target);
                if let ExprKind::Variable(variable) | ExprKind::Array(variable) = expressions[written].kind {
                    self.set(variable);
                }
            }
        });
    }

    /// Warns of an index or a divisor that is known to be bad.
    fn constant_operand(&mut self, id: ExprId) {
        let expressions = &self.program.expressions;
        let Expr { kind, offset, .. } = expressions[id];
        let here = |message: &str| Diagnostic::warning(offset as usize..offset as usize + 1, message);
        let is_negative = |id: ExprId| expressions[id].value.is_some_and(i32::is_negative);
        self.warnings.push(match kind {
            ExprKind::Binary(BinaryOp::Div | BinaryOp::Rem, _, divisor) if expressions[divisor].value == Some(0) => {
                here("this divides by zero").help("the run ends with a fault if it gets here")
            }
            ExprKind::Binary(BinaryOp::Rem, a, b) if is_negative(a) || is_negative(b) => {
                here("an operand of this `%` is negative").help(
                    "ppjc gives the remainder the dividend's sign, as C99 does, \
                     but the course defines `%` only for positive operands",
                )
            }
            ExprKind::Element(_, array, index) if let Some(index) = expressions[index].value => {
                match self.length_of(array) {
                    Some(length) if index as u32 >= length => {
                        here(&format!("the index {index} is outside an array of length {length}"))
                            .help(format!("its indices go from 0 to {}", length - 1))
                    }
                    None if index < 0 => {
                        here(&format!("the index {index} is outside any array")).help("indices start at 0")
                    }
                    _ => return,
                }
            }
            _ => return,
        });
    }

    /// The array's length, which is unknown if the array is a parameter.
    fn length_of(&self, array: ExprId) -> Option<u32> {
        let ty = match self.program.expressions[array].kind {
            ExprKind::Array(Variable::Global(global)) => self.program.globals[global].ty,
            ExprKind::Array(Variable::Local(local)) => self.function.locals[local].ty,
            _ => return None,
        };
        if let Type::Array(_, length) = ty { Some(length) } else { None }
    }

    fn read(&mut self, variable: Variable, offset: u32) {
        let may_be_skipped = || {
            self.loops.first().is_some_and(|outermost| outermost.conditions != self.conditions)
                || self.loops.last().is_some_and(|innermost| innermost.conditions != self.conditions)
        };
        match variable {
            Variable::Local(local) if !self.locals.set.contains(local) => {
                self.locals.reads.push(Read { variable: local, offset, may_be_skipped: may_be_skipped() })
            }
            Variable::Global(global) if !self.globals.set.contains(global) => {
                self.globals.reads.push(Read { variable: global, offset, may_be_skipped: may_be_skipped() })
            }
            _ => {}
        }
    }

    fn set(&mut self, variable: Variable) {
        match variable {
            Variable::Local(local) => self.locals.set.insert(local),
            Variable::Global(global) => self.globals.set.insert(global),
        };
    }

    /// Warns of variables that are read before they are set, once for each variable.
    fn unset<'n>(&mut self, reads: impl Iterator<Item = (&'n String, u32)>) {
        let mut seen = FxHashSet::default();
        for (name, offset) in reads.filter(|(name, _)| seen.insert(*name)) {
            let warning = Diagnostic::warning(
                offset as usize..offset as usize + name.len(),
                format!("`{}` is read before it is set", excerpt(name)),
            );
            self.warnings.push(
                warning.help("give it an initial value; the course leaves an unset variable undefined, even a global"),
            );
        }
    }
}
