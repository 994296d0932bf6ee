//! A checked program: names resolved, types known, and nothing left that could be an error.

use std::ops::Range;

use cranelift_entity::{EntityList, ListPool, PrimaryMap, entity_impl};
use ppjc_ir::{BinaryOp, Comparison, FunctionId, Global, GlobalId, Line, Local, LocalId, Scalar, UnaryOp, Variable};

use crate::Diagnostic;

/// A program that has passed the checker.
pub struct Program {
    pub(crate) expressions: PrimaryMap<ExprId, Expr>,
    pub(crate) arguments: ListPool<ExprId>,
    pub(crate) globals: PrimaryMap<GlobalId, Global>,
    pub(crate) functions: PrimaryMap<FunctionId, Function>,
    /// The global initializers that are not constant, in order.
    pub(crate) start_up: Vec<Statement>,
    pub(crate) main: FunctionId,
    /// The warnings that take the syntax to see.
    pub(crate) doubts: Vec<Diagnostic>,
}

impl Program {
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
    /// The parameters come first. Names may repeat.
    pub locals: PrimaryMap<LocalId, Local>,
    pub parameter_count: usize,
    pub result: Option<Scalar>,
    pub body: Vec<Statement>,
    /// The body's `}`.
    pub end: (Line, Range<usize>),
}

pub enum Statement {
    Block(Vec<Statement>),
    Declare {
        variable: Variable,
        line: Line,
        values: Vec<ExprId>,
        reads_itself: bool,
    },
    Expression(ExprId),
    /// A whole `else if` chain, so that its length is no depth.
    If {
        arms: Vec<(ExprId, Statement)>,
        otherwise: Option<Box<Statement>>,
    },
    Loop {
        condition: Option<ExprId>,
        step: Option<ExprId>,
        body: Box<Statement>,
        line: Line,
    },
    Break(Line),
    Continue(Line),
    Return(Option<ExprId>, Line),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ExprId(u32);
entity_impl!(ExprId);

pub struct Expr {
    pub kind: ExprKind,
    /// Of the operator, or of the name or literal itself.
    pub line: Line,
    pub offset: u32,
    /// Known if the expression is made of literals and constants.
    pub value: Option<i32>,
}

#[derive(Clone, Copy)]
pub enum ExprKind {
    /// A literal, or a `const` whose value is one.
    Constant(i32),
    Variable(Variable),
    /// A string literal is a global array.
    Array(Variable),
    Function(FunctionId),
    Element(Scalar, ExprId, ExprId),
    /// The callee is a function's name, perhaps at the end of a comma expression.
    Call(ExprId, EntityList<ExprId>),
    Unary(UnaryOp, ExprId),
    Binary(BinaryOp, ExprId, ExprId),
    Compare(Comparison, ExprId, ExprId),
    /// `&&` if the right side is needed when the left is true, and otherwise `||`.
    ShortCircuit {
        goes_on_if: bool,
        left: ExprId,
        right: ExprId,
    },
    /// The target is a `Variable` or an `Element`.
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
