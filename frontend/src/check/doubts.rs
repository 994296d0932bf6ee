//! Warns of code that is valid but probably not what was meant, where only the syntax shows it: missing brackets, a
//! stray `;`, or `=` for `==`. These are the cases that `gcc -Wall` warns of. As in gcc, one more pair of brackets
//! silences the warning.

use crate::syntax::code::{indentation_at, width};
use crate::syntax::{Kind, Node, Shape};
use crate::{Diagnostic, MAX_ERRORS};

pub struct Doubts<'s> {
    /// The source text, or `None` for a lab's tree, which gets no warnings.
    source: Option<&'s str>,
    pub warnings: Vec<Diagnostic>,
}

impl<'s> Doubts<'s> {
    pub fn new(source: Option<&'s str>) -> Doubts<'s> {
        Doubts { source, warnings: Vec::new() }
    }

    fn warn(&mut self, warning: impl FnOnce(&'s str) -> Option<Diagnostic>) {
        self.warnings.extend(self.source.filter(|_| self.warnings.len() < MAX_ERRORS).and_then(warning));
    }

    /// Warns of an assignment that is used as a condition, as in `if (x = 2)`.
    pub fn condition(&mut self, node: Node) {
        if node.shape() != Shape::Assignment {
            return;
        }
        self.warn(|_| {
            let (sign, value) = (node.token(1).span(), node.child(2));
            let warning = Diagnostic::warning(sign.clone(), "this condition assigns, and does not compare")
                .help("to compare, write `==`; if the assignment is meant, put it in another pair of brackets");
            // A fix is offered only where the intent is clear. In `x = 1 || y`, the `==` is meant to take only the 1,
            // but in `x = y & 1` it could be meant either way.
            let is_clear = match value.shape() {
                Shape::Binary => !is_bitwise(value.token(1).kind) && !is_comparison(value),
                shape => shape != Shape::Assignment,
            };
            Some(if is_clear { warning.replace(sign, "==") } else { warning })
        });
    }

    /// Warns of operators that group in a surprising way, as in `0 < x < 10` and `x & 1 == 0`. `node` is a binary
    /// operation.
    pub fn operator(&mut self, node: Node) {
        let (left, sign, right) = (node.child(0), node.token(1).kind, node.child(2));
        if is_comparison(node) && is_comparison(left) && left.token(1).kind.precedence() == sign.precedence() {
            self.warn(|source| Some(chained_comparison(node, source)));
        } else if is_bitwise(sign) && is_comparison(left) != is_comparison(right) {
            self.warn(|_| Some(comparison_under_bits(node)));
        }
    }

    /// Warns of a statement that has no effect, such as `x == 5;`.
    pub fn effect(&mut self, node: Node, is_function: bool) {
        let has_no_effect = match node.shape() {
            Shape::Binary => !matches!(node.token(1).kind, Kind::AndAnd | Kind::OrOr),
            Shape::Name | Shape::Number | Shape::Character | Shape::String | Shape::Index | Shape::Unary => true,
            _ => false,
        };
        if !has_no_effect {
            return;
        }
        self.warn(|_| {
            let warning = Diagnostic::warning(node.span(), "this value is computed and not used");
            let compares_a_place = node.shape() == Shape::Binary
                && node.token(1).kind == Kind::Equal
                && matches!(node.child(0).shape(), Shape::Name | Shape::Index);
            Some(match () {
                _ if compares_a_place => warning.help("to assign, write `=`").replace(node.token(1).span(), "="),
                _ if is_function => warning.help("to call a function, put brackets after its name"),
                _ => warning.help("assign it to a variable, or remove it"),
            })
        });
    }

    /// Warns of `if (c);` with no `else`.
    pub fn lone_if(&mut self, node: Node) {
        if is_stray_semicolon(node) {
            self.warn(|_| Some(stray_semicolon(node).help("remove it, so that the `if` governs what follows")));
        }
    }

    /// Warns of `for (...);` that is followed by a block, or by a statement that is indented like its body.
    pub fn neighbours(&mut self, first: Node, second: Node) {
        if !matches!(first.shape(), Shape::For | Shape::While) || !is_stray_semicolon(first) {
            return;
        }
        self.warn(|source| {
            let depth = |node: Node| width(indentation_at(source, node.first_token().span().start));
            (second.shape() == Shape::Block || depth(second) > depth(first)).then(|| {
                stray_semicolon(first)
                    .related(second.first_token().span(), "so this runs once, after the loop")
                    .help("remove it; if the loop is meant to be empty, put the `;` on a line of its own")
            })
        });
    }
}

fn is_comparison(node: Node) -> bool {
    use Kind::*;
    node.shape() == Shape::Binary
        && matches!(node.token(1).kind, Less | LessEqual | Greater | GreaterEqual | Equal | NotEqual)
}

fn is_bitwise(kind: Kind) -> bool {
    matches!(kind, Kind::Ampersand | Kind::Caret | Kind::Bar)
}

/// Whether the statement's body is just a `;`, on the line of its `)`.
fn is_stray_semicolon(statement: Node) -> bool {
    let body = statement.child(statement.last());
    body.shape() == Shape::ExpressionStatement
        && body.optional_child(0).is_none()
        && body.token(0).line == statement.token(statement.last() - 1).line
}

fn stray_semicolon(statement: Node) -> Diagnostic {
    let span = statement.last_token().span();
    let message = format!("this `;` is the whole body of the {}", statement.token(0).kind.description());
    Diagnostic::warning(span.clone(), message).replace(span, "")
}

fn chained_comparison(node: Node, source: &str) -> Diagnostic {
    let middle = node.child(0).child(2);
    let warning = Diagnostic::warning(node.token(1).span(), "comparisons do not chain")
        .related(node.child(0).span(), "this gives 0 or 1, and that is compared next")
        .help("join two comparisons with `&&`");
    match middle.shape() {
        Shape::Name | Shape::Number | Shape::Character => {
            warning.insert(middle.span().end, format!(" && {}", &source[middle.span()]))
        }
        _ => warning,
    }
}

fn comparison_under_bits(node: Node) -> Diagnostic {
    let (left, sign, right) = (node.child(0), node.token(1), node.child(2));
    let comparison = if is_comparison(left) { left } else { right };
    let (inner, outer) = (comparison.token(1).kind.description(), sign.kind.description());
    // The new brackets should hold the two operands that stand next to the operator.
    let (start, end) = match is_comparison(left) {
        true => (left.child(2).span().start, right.span().end),
        false => (left.span().start, right.child(0).span().end),
    };
    Diagnostic::warning(sign.span(), format!("{inner} binds tighter than {outer}"))
        .related(comparison.span(), "so this is computed first")
        .help(format!("put the {outer} in brackets; or the comparison, if that is meant"))
        .insert(start, "(")
        .insert(end, ")")
}
