//! The syntax tree of an expression in a rule.

use crate::reference::Reference;
use crate::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Equal,
    NotEqual,
    AtMost,
    AtLeast,
    Less,
    Greater,
    In,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Index,
}

#[derive(Debug)]
pub enum Expression {
    Constant(Value),
    Attribute(Reference),
    Not(Box<Expression>),
    Binary(Operator, Box<[Expression; 2]>),
    If(Box<[Expression; 3]>),
    /// `put(map, key, value)`
    Put(Box<[Expression; 3]>),
}
