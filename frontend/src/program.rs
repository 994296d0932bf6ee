//! The program as the checker leaves it: its names are resolved, its types are known, and it has no errors.

use std::ops::Range;

use cranelift_entity::{EntityList, ListPool, PrimaryMap, entity_impl};
use ppjc_ir::{BinaryOp, Comparison, FunctionId, Global, GlobalId, Line, Local, LocalId, Scalar, UnaryOp, Variable};

use crate::Diagnostic;

/// A program that has passed the checker.
pub struct Program {
    pub(crate) expressions: PrimaryMap<ExprId, Expr>,
    pub(crate) expression_lists: ListPool<ExprId>,
    pub(crate) statements: PrimaryMap<StatementId, Statement>,
    pub(crate) statement_lists: ListPool<StatementId>,
    pub(crate) globals: PrimaryMap<GlobalId, Global>,
    pub(crate) functions: PrimaryMap<FunctionId, Function>,
    /// The global initializers that are not constant, in order.
    pub(crate) start_up: Statements,
    pub(crate) main: FunctionId,
    /// The warnings that only the syntax tree shows, which the checker has collected.
    pub(crate) doubts: Vec<Diagnostic>,
}

impl Program {
    pub(crate) fn expressions_in(&self, list: Expressions) -> &[ExprId] {
        list.as_slice(&self.expression_lists)
    }

    pub(crate) fn statements_in(&self, list: Statements) -> &[StatementId] {
        list.as_slice(&self.statement_lists)
    }

    /// Each condition of an `else if` chain, with the statement that it governs.
    pub(crate) fn arms(&self, chain: IfChain) -> impl ExactSizeIterator<Item = (ExprId, StatementId)> {
        self.expressions_in(chain.conditions).iter().copied().zip(self.statements_in(chain.bodies).iter().copied())
    }

    /// The function that a call's callee names.
    pub(crate) fn callee(&self, mut id: ExprId) -> FunctionId {
        loop {
            match self.expressions[id].kind {
                ExprKind::Function(function) => return function,
                ExprKind::Comma(_, right) => id = right,
                _ => unreachable!("nothing else has a function's type"),
            }
        }
    }
}

#[derive(Default)]
pub struct Function {
    pub name: String,
    pub line: Line,
    /// The function's locals, with the parameters first. Two may have the same name.
    pub locals: PrimaryMap<LocalId, Local>,
    pub parameter_count: usize,
    pub result: Option<Scalar>,
    pub body: Statements,
    /// The line and the position of the body's `}`.
    pub end: (Line, Range<usize>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct StatementId(u32);
entity_impl!(StatementId);

pub type Statements = EntityList<StatementId>;
pub type Expressions = EntityList<ExprId>;

#[derive(Clone, Copy)]
pub enum Statement {
    Block(Statements),
    Declare { variable: Variable, line: Line, values: Expressions, reads_itself: bool },
    Expression(ExprId),
    If(IfChain),
    Loop { condition: Option<ExprId>, step: Option<ExprId>, body: StatementId, line: Line },
    Break(Line),
    Continue(Line),
    Return(Option<ExprId>, Line),
}

/// A whole `else if` chain. It is stored flat, so that a long chain does not make a deep tree.
#[derive(Clone, Copy)]
pub struct IfChain {
    pub conditions: Expressions,
    pub bodies: Statements,
    pub otherwise: Option<StatementId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ExprId(u32);
entity_impl!(ExprId);

pub struct Expr {
    pub kind: ExprKind,
    /// The line of the operator, or of the name or literal itself.
    pub line: Line,
    pub offset: u32,
    /// The expression's value, which is known if it is made of literals and constants.
    pub value: Option<i32>,
}

#[derive(Clone, Copy)]
pub enum ExprKind {
    /// A literal, or a `const` whose value is known.
    Constant(i32),
    Variable(Variable),
    /// A whole array. A string literal is a global array.
    Array(Variable),
    Function(FunctionId),
    Element(Scalar, ExprId, ExprId),
    /// A call. The callee is a function's name, perhaps at the end of a comma expression.
    Call(ExprId, Expressions),
    Unary(UnaryOp, ExprId),
    Binary(BinaryOp, ExprId, ExprId),
    Compare(Comparison, ExprId, ExprId),
    /// `&&` if the right side is needed when the left is true, and otherwise `||`.
    ShortCircuit {
        goes_on_if: bool,
        left: ExprId,
        right: ExprId,
    },
    /// An assignment. Its target is a `Variable` or an `Element`.
    Assign(ExprId, ExprId),
    /// `++` or `--`.
    Step {
        target: ExprId,
        scalar: Scalar,
        op: BinaryOp,
        is_postfix: bool,
    },
    Comma(ExprId, ExprId),
}
