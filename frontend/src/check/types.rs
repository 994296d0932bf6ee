//! Types and their implicit conversions (manual, 4.3.1).

use cranelift_entity::{PrimaryMap, entity_impl};
use ppjc_ir::Scalar;
use rustc_hash::FxHashMap;

use super::{Checker, Rule};
use crate::Diagnostic;
use crate::syntax::{Kind, Node, Shape};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Type {
    Void,
    Number(Number),
    Array(Number),
    Function(SignatureId),
    /// The type of something whose error has already been reported.
    Error,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Number {
    pub scalar: Scalar,
    pub is_const: bool,
}

impl Type {
    pub const INT: Type = Type::plain(Scalar::Int);
    pub const CHAR: Type = Type::plain(Scalar::Char);

    pub const fn plain(scalar: Scalar) -> Type {
        Type::Number(Number { scalar, is_const: false })
    }

    /// Whether this type converts implicitly to `target`, which the manual writes as `self ~ target`.
    pub fn converts_to(self, target: Type) -> bool {
        match (self, target) {
            (Type::Error, _) | (_, Type::Error) => true,
            (Type::Number(from), Type::Number(to)) => from.scalar == to.scalar || to.scalar == Scalar::Int,
            (Type::Array(from), Type::Array(to)) => from.scalar == to.scalar && (to.is_const || !from.is_const),
            _ => false,
        }
    }

    /// The numeric type of a number, or of an array's elements.
    pub fn number(self) -> Option<Number> {
        if let Type::Number(number) | Type::Array(number) = self { Some(number) } else { None }
    }

    /// The type of an array whose elements have this type.
    pub fn array(self) -> Type {
        self.number().map_or(Type::Error, Type::Array)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SignatureId(u32);
entity_impl!(SignatureId);

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Signature {
    pub parameters: Vec<Type>,
    pub result: Type,
}

/// The table of function signatures. Equal signatures share an id, so function types can be compared like the other
/// types.
#[derive(Default)]
pub struct Signatures {
    pub by_id: PrimaryMap<SignatureId, Signature>,
    ids: FxHashMap<Signature, SignatureId>,
}

impl Signatures {
    /// The function type with this signature, or `Type::Error` if any type in the signature is `Type::Error`.
    pub fn function_type(&mut self, signature: Signature) -> Type {
        if signature.result == Type::Error || signature.parameters.contains(&Type::Error) {
            return Type::Error;
        }
        Type::Function(*self.ids.entry(signature).or_insert_with_key(|signature| self.by_id.push(signature.clone())))
    }
}

impl Checker<'_> {
    /// `<ime_tipa> ::= <specifikator_tipa> | KR_CONST <specifikator_tipa>`
    pub(super) fn type_name(&mut self, node: Node) -> Type {
        let is_const = node.shape() == Shape::ConstType;
        match node.last_token().kind {
            Kind::Char => Type::Number(Number { scalar: Scalar::Char, is_const }),
            Kind::Int => Type::Number(Number { scalar: Scalar::Int, is_const }),
            _ if is_const => {
                self.error(
                    Rule::ConstVoid,
                    node,
                    Diagnostic::error(node.span(), "`void` cannot be `const`")
                        .help("remove `const`")
                        .replace(node.span(), "void"),
                );
                Type::Error
            }
            _ => Type::Void,
        }
    }

    /// Writes the type as C spells it.
    pub(super) fn spell(&self, ty: Type) -> String {
        match ty {
            Type::Void => "void".to_owned(),
            Type::Number(Number { scalar, is_const }) => format!("{}{scalar}", if is_const { "const " } else { "" }),
            Type::Array(element) => format!("{}[]", self.spell(Type::Number(element))),
            Type::Function(id) => {
                let Signature { parameters, result } = &self.signatures.by_id[id];
                let list: Vec<_> = parameters.iter().take(12).map(|&parameter| self.spell(parameter)).collect();
                let more = if list.len() < parameters.len() { ", ..." } else { "" };
                format!(
                    "{} ({}{more})",
                    self.spell(*result),
                    if list.is_empty() { "void".to_owned() } else { list.join(", ") }
                )
            }
            Type::Error => "?".to_owned(),
        }
    }

    /// The error for `node`, of type `found`, which does not convert to `wanted`. `role` says what it is there for.
    pub(super) fn mismatch(&self, node: Node, found: Type, wanted: Type, role: &str) -> Diagnostic {
        let text = self.quote(node);
        let is = match found {
            Type::Void => "this has no value".to_owned(),
            Type::Function(_) => "this is a function".to_owned(),
            _ => format!("this has type `{}`", self.spell(found)),
        };
        let is_operand =
            matches!(node.shape(), Shape::Name | Shape::Number | Shape::Call | Shape::Index | Shape::Parenthesised);
        let help = match (found, wanted) {
            (Type::Number(_), Type::Number(_)) if is_operand => {
                format!("an `int` becomes a `char` only by a cast: `(char){text}`")
            }
            (Type::Number(_), Type::Number(_)) => {
                format!("every operator gives an `int`, even on `char`s, so cast it back: `(char)({text})`")
            }
            (Type::Void, _) => "a `void` function returns nothing; call it as a statement of its own".to_owned(),
            (Type::Function(_), _) => format!("to use its result, call it: `{text}(...)`"),
            (Type::Array(_), Type::Number(_)) if node.shape() == Shape::String => {
                "a string is an array; one character takes single quotes, as in `'a'`".to_owned()
            }
            (Type::Array(_), Type::Number(_)) => {
                format!("an array is not a number; take an element, as in `{text}[0]`")
            }
            (Type::Array(from), Type::Array(to)) if from.scalar == to.scalar => {
                format!("its elements are constant: declare the parameter `const {}[]`, or pass a copy", to.scalar)
            }
            (Type::Array(_), _) => "an array's elements are never converted, so the types must be the same".to_owned(),
            _ => "pass an array by its name alone, without an index".to_owned(),
        };
        let expected =
            if wanted == Type::INT { "a number".to_owned() } else { format!("of type `{}`", self.spell(wanted)) };
        let error = Diagnostic::error(node.span(), format!("{role} must be {expected}")).label(is).help(help);
        match (found, wanted) {
            (Type::Number(_), Type::Number(_)) if is_operand => error.insert(node.span().start, "(char)"),
            (Type::Number(_), Type::Number(_)) => {
                error.insert(node.span().start, "(char)(").insert(node.span().end, ")")
            }
            _ => error,
        }
    }
}
