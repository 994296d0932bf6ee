//! Finds expressions whose result depends on the order of evaluation. ppjc goes left to right, but the manual (5.5.1)
//! leaves that open as C does, so such a program is no fair test of someone else's compiler.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use ppjc_ir::{FunctionId, Variable};

use crate::program::{ExprId, ExprKind, Program, Statement, StatementId};
use crate::{Diagnostic, MAX_ERRORS, with_stack};

/// The scalar variables that an expression or a function reads and writes. Elements of arrays are not tracked.
#[derive(Clone, Default, PartialEq)]
struct Effects {
    reads: BTreeSet<Variable>,
    writes: BTreeSet<Variable>,
    /// The variables that a call writes. The call has ended before its result is assigned.
    written_by_calls: BTreeSet<Variable>,
}

impl Effects {
    fn changes(&self) -> impl Iterator<Item = &Variable> {
        self.writes.iter().chain(&self.written_by_calls)
    }

    fn touches(&self, variable: &Variable) -> bool {
        [&self.reads, &self.writes, &self.written_by_calls].iter().any(|set| set.contains(variable))
    }

    fn add(&mut self, other: Effects) {
        self.reads.extend(other.reads);
        self.writes.extend(other.writes);
        self.written_by_calls.extend(other.written_by_calls);
    }
}

impl Program {
    /// Warns of each expression that depends on the order of evaluation. The warnings are sorted by position.
    pub fn order_warnings(&self) -> Vec<Diagnostic> {
        let mut finder = Finder { program: self, of_calls: SecondaryMap::new(), places: BTreeSet::new() };
        // What a function does to globals includes what its callees do, so the effects are iterated to a fixed point.
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for (id, function) in &self.functions {
                let all = finder.block(self.statements_in(function.body));
                let is_global = |variable: &&Variable| matches!(variable, Variable::Global(_));
                let (reads, written_by_calls) = (
                    all.reads.iter().filter(is_global).copied().collect(),
                    all.changes().filter(is_global).copied().collect(),
                );
                let effects = Effects { reads, writes: BTreeSet::new(), written_by_calls };
                grew |= std::mem::replace(&mut finder.of_calls[id], effects) != finder.of_calls[id];
            }
        }
        finder.block(self.statements_in(self.start_up));
        let warning = |offset| {
            Diagnostic::warning(
                offset..offset + 1,
                "the manual leaves this undefined: the result may depend on the order of evaluation",
            )
            .help("one operand changes a variable that another uses; split the expression into statements")
        };
        finder.places.into_iter().take(MAX_ERRORS).map(warning).collect()
    }
}

struct Finder<'p> {
    program: &'p Program,
    of_calls: SecondaryMap<FunctionId, Effects>,
    places: BTreeSet<usize>,
}

impl Finder<'_> {
    fn block(&mut self, statements: &[StatementId]) -> Effects {
        let (program, mut all) = (self.program, Effects::default());
        for &statement in statements {
            let (expressions, inner): (Vec<ExprId>, Vec<StatementId>) = match program.statements[statement] {
                Statement::Block(statements) => (Vec::new(), program.statements_in(statements).to_vec()),
                Statement::Declare { values, .. } => (program.expressions_in(values).to_vec(), Vec::new()),
                Statement::Expression(value) | Statement::Return(Some(value), _) => (vec![value], Vec::new()),
                Statement::If(chain) => (
                    program.expressions_in(chain.conditions).to_vec(),
                    program.statements_in(chain.bodies).iter().copied().chain(chain.otherwise).collect(),
                ),
                Statement::Loop { condition, step, body, .. } => {
                    (condition.into_iter().chain(step).collect(), vec![body])
                }
                _ => continue,
            };
            expressions.into_iter().for_each(|id| all.add(self.expression(id)));
            all.add(with_stack(|| self.block(&inner)));
        }
        all
    }

    fn expression(&mut self, id: ExprId) -> Effects {
        let (program, expression) = (self.program, &self.program.expressions[id]);
        let (operands, is_ordered) = match expression.kind {
            ExprKind::Variable(variable) => return Effects { reads: [variable].into(), ..Effects::default() },
            ExprKind::Constant(_) | ExprKind::Array(_) | ExprKind::Function(_) => return Effects::default(),
            ExprKind::Unary(_, a) | ExprKind::Step { target: a, .. } => (vec![a], true),
            ExprKind::Assign(target, value) if matches!(program.expressions[target].kind, ExprKind::Variable(_)) => {
                (vec![value], true)
            }
            ExprKind::Element(_, a, b)
            | ExprKind::Binary(_, a, b)
            | ExprKind::Compare(_, a, b)
            | ExprKind::Assign(a, b) => (vec![a, b], false),
            ExprKind::ShortCircuit { left, right, .. } | ExprKind::Comma(left, right) => (vec![left, right], true),
            ExprKind::Call(callee, arguments) => ([&[callee], program.expressions_in(arguments)].concat(), false),
        };
        let (mut all, mut clashes) = (None::<Effects>, false);
        for operand in operands {
            let next = with_stack(|| self.expression(operand));
            match &mut all {
                None => all = Some(next),
                Some(all) => {
                    clashes |= !is_ordered
                        && (next.changes().any(|variable| all.touches(variable))
                            || all.changes().any(|variable| next.touches(variable)));
                    all.add(next);
                }
            }
        }
        let mut all = all.unwrap_or_default();
        match expression.kind {
            ExprKind::Assign(target, _) | ExprKind::Step { target, .. } => {
                if let ExprKind::Variable(variable) = program.expressions[target].kind {
                    clashes |= !all.writes.insert(variable);
                }
            }
            ExprKind::Call(callee, _) => all.add(self.of_calls[program.callee(callee)].clone()),
            _ => {}
        }
        self.places.extend(clashes.then_some(expression.offset as usize));
        all
    }
}
