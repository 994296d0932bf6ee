//! The IR's text form. Users keep these files, so a change to the format needs a new version number, and the parser
//! must go on reading the old ones.

mod parse;
mod print;
pub(crate) mod words;

pub use parse::TextError;

use crate::{BinaryOp, Comparison, Op, Scalar, UnaryOp};

const MAGIC: &str = "ppjc-ir";
const VERSION: u32 = 1;

/// Whether `text` claims to be IR rather than a source program.
pub fn is_ir_text(text: &str) -> bool {
    words::starts_with(text, MAGIC)
}

/// The instructions that take no operand.
const PLAIN_OPS: [(&str, Op); 27] = [
    ("load_element.int", Op::LoadElement(Scalar::Int)),
    ("load_element.char", Op::LoadElement(Scalar::Char)),
    ("store_element.int", Op::StoreElement(Scalar::Int)),
    ("store_element.char", Op::StoreElement(Scalar::Char)),
    ("negate", Op::Unary(UnaryOp::Negate)),
    ("complement", Op::Unary(UnaryOp::Complement)),
    ("not", Op::Unary(UnaryOp::Not)),
    ("to_char", Op::Unary(UnaryOp::ToChar)),
    ("add", Op::Binary(BinaryOp::Add)),
    ("sub", Op::Binary(BinaryOp::Sub)),
    ("mul", Op::Binary(BinaryOp::Mul)),
    ("div", Op::Binary(BinaryOp::Div)),
    ("rem", Op::Binary(BinaryOp::Rem)),
    ("and", Op::Binary(BinaryOp::And)),
    ("or", Op::Binary(BinaryOp::Or)),
    ("xor", Op::Binary(BinaryOp::Xor)),
    ("eq", Op::Compare(Comparison::Eq)),
    ("ne", Op::Compare(Comparison::Ne)),
    ("lt", Op::Compare(Comparison::Lt)),
    ("le", Op::Compare(Comparison::Le)),
    ("gt", Op::Compare(Comparison::Gt)),
    ("ge", Op::Compare(Comparison::Ge)),
    ("dup", Op::Dup),
    ("dup_pair", Op::DupPair),
    ("drop", Op::Drop),
    ("return", Op::Return),
    ("return_default", Op::ReturnDefault),
];
