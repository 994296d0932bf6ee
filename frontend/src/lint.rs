//! Warns of what ppjc defines and the course does not, so that a program that works here does not fail elsewhere.
//!
//! A warning should be believed, so a read is reported only if no assignment can have come before it.

use cranelift_entity::EntitySet;
use ppjc_ir::{BinaryOp, GlobalId, LocalId, Variable};
use rustc_hash::FxHashSet;

use crate::diagnostic::excerpt;
use crate::program::{Expr, ExprId, ExprKind, Function, Program, Statement};
use crate::{Diagnostic, MAX_ERRORS, with_stack};

impl Program {
    /// In order of place.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let nowhere = Function::default();
        let mut linter = Linter {
            program: self,
            warnings: Vec::new(),
            globals: Uses::default(),
            locals: Uses::default(),
            conditions: 0,
            loops: Vec::new(),
        };
        for (function, body) in
            self.functions.values().map(|function| (function, &function.body)).chain([(&nowhere, &self.start_up)])
        {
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
            let reads = std::mem::take(&mut linter.locals).reads;
            linter.unset(reads.into_iter().map(|(local, offset, _)| (&function.locals[local].name, offset)));
        }
        let Uses { set, reads } = std::mem::take(&mut linter.globals);
        let never_set =
            reads.into_iter().filter(|&(global, ..)| !set.contains(global) && self.globals[global].initial.is_empty());
        linter.unset(never_set.map(|(global, offset, _)| (&self.globals[global].name, offset)));
        linter.warnings.sort_by_key(|warning| warning.span.start);
        linter.warnings.truncate(MAX_ERRORS);
        linter.warnings
    }
}

struct Uses<Id: cranelift_entity::EntityRef> {
    set: EntitySet<Id>,
    /// The reads of variables not yet set: the name's offset, and whether an earlier round of a loop could have skipped
    /// it.
    reads: Vec<(Id, u32, bool)>,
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
}

struct Linter<'p> {
    program: &'p Program,
    warnings: Vec<Diagnostic>,
    globals: Uses<GlobalId>,
    locals: Uses<LocalId>,
    /// How many conditions decide whether the present code runs.
    conditions: u32,
    loops: Vec<OpenLoop>,
}

impl Linter<'_> {
    /// Tells whether control can reach the end of the statements.
    fn block(&mut self, statements: &[Statement]) -> bool {
        statements.iter().fold(true, |completes, statement| self.statement(statement) & completes)
    }

    fn statement(&mut self, statement: &Statement) -> bool {
        with_stack(|| match statement {
            Statement::Block(statements) => self.block(statements),
            Statement::Declare { variable, values, .. } => {
                for &value in values {
                    self.expression(value);
                    self.set(*variable);
                }
                true
            }
            Statement::Expression(expression) => {
                self.expression(*expression);
                true
            }
            Statement::If { arms, otherwise } => {
                let mut completes = false;
                for (condition, body) in arms {
                    self.expression(*condition);
                    self.conditions += 1;
                    completes |= self.statement(body);
                }
                completes |= otherwise.as_ref().is_none_or(|body| self.statement(body));
                self.conditions -= arms.len() as u32;
                completes
            }
            Statement::Loop { condition, step, body, .. } => self.repeat(*condition, *step, body),
            Statement::Break(_) | Statement::Continue(_) => {
                if let Some(open) = self.loops.last_mut() {
                    open.has_break |= matches!(statement, Statement::Break(_));
                    // What follows in this round now depends on a condition.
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

    fn repeat(&mut self, condition: Option<ExprId>, step: Option<ExprId>, body: &Statement) -> bool {
        let first_read = self.locals.reads.len();
        self.loops.push(OpenLoop { conditions: self.conditions, has_break: false });
        condition.into_iter().for_each(|condition| self.expression(condition));
        self.statement(body);
        step.into_iter().for_each(|step| self.expression(step));
        let mut reads = self.locals.reads.split_off(first_read);
        reads.retain(|&(local, _, may_be_skipped)| !(may_be_skipped && self.locals.set.contains(local)));
        self.locals.reads.append(&mut reads);
        let is_endless =
            condition.is_none_or(|condition| self.program.expressions[condition].value.is_some_and(|value| value != 0));
        self.loops.pop().is_some_and(|open| open.has_break) || !is_endless
    }

    fn expression(&mut self, id: ExprId) {
        let expressions = &self.program.expressions;
        let Expr { kind, offset, .. } = &expressions[id];
        match *kind {
            ExprKind::Variable(variable) | ExprKind::Array(variable) => return self.read(variable, *offset),
            ExprKind::Constant(_) => return,
            _ => {}
        }
        with_stack(|| match *kind {
            ExprKind::Constant(_) | ExprKind::Function(_) | ExprKind::Variable(_) | ExprKind::Array(_) => {}
            ExprKind::Unary(_, operand) | ExprKind::Step { target: operand, .. } => self.expression(operand),
            ExprKind::Element(_, a, b)
            | ExprKind::Binary(_, a, b)
            | ExprKind::Compare(_, a, b)
            | ExprKind::Comma(a, b) => {
                self.expression(a);
                self.expression(b);
                if matches!(kind, ExprKind::Binary(BinaryOp::Rem, ..))
                    && [a, b].iter().any(|&side| expressions[side].value.is_some_and(i32::is_negative))
                {
                    let warning = Diagnostic::warning(
                        *offset as usize..*offset as usize + 1,
                        "an operand of this `%` is negative",
                    );
                    self.warnings.push(warning.help(
                        "ppjc gives the remainder the dividend's sign, as C99 does, \
                         but the course defines `%` only for positive operands",
                    ));
                }
            }
            ExprKind::ShortCircuit { left, right, .. } => {
                self.expression(left);
                self.conditions += 1;
                self.expression(right);
                self.conditions -= 1;
            }
            ExprKind::Call(callee, arguments) => {
                self.expression(callee);
                for &argument in arguments.as_slice(&self.program.arguments) {
                    match expressions[argument].kind {
                        // The callee may fill it.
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
                if let ExprKind::Variable(variable) | ExprKind::Array(variable) = expressions[written].kind {
                    self.set(variable);
                }
            }
        });
    }

    fn read(&mut self, variable: Variable, offset: u32) {
        let may_be_skipped = self.loops.first().is_some_and(|outermost| outermost.conditions != self.conditions)
            || self.loops.last().is_some_and(|innermost| innermost.conditions != self.conditions);
        match variable {
            Variable::Local(local) if !self.locals.set.contains(local) => {
                self.locals.reads.push((local, offset, may_be_skipped))
            }
            Variable::Global(global) if !self.globals.set.contains(global) => {
                self.globals.reads.push((global, offset, true))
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

    /// Warns of the first of each variable's reads.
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
