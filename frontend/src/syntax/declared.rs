//! Finds a name's declaration from the tokens alone, for the fixes that depend on a type.

use super::code::Code;
use super::token::Kind::*;

#[derive(Clone, Copy)]
pub struct Declaration {
    /// The index of the name.
    pub name: usize,
    pub is_char: bool,
    pub is_const: bool,
}

/// Finds the declaration that the name at `usage` refers to.
pub fn find(code: Code, usage: usize) -> Option<Declaration> {
    let wanted = code.word(usage);
    // For each open scope, the innermost declaration of the name that it sees.
    let mut scopes: Vec<Option<Declaration>> = vec![None];
    // The type of the declaration being read, and how deep in brackets its names are.
    let mut declaring: Option<(usize, usize)> = None;
    let mut parameter = None;
    for index in 0..usage {
        let visible = *scopes.last()?;
        match code.kind(index) {
            Char | Int | Void if code.kind(index + 1) == Name => declaring = Some((index, scopes.len())),
            Semicolon => declaring = None,
            // Parameters are in the scope of the body that follows them.
            OpenBrace if code.kind_before(index) == CloseParen => {
                scopes.push(parameter);
                declaring = None;
            }
            OpenBrace | OpenParen | OpenBracket => scopes.push(visible),
            CloseBrace | CloseParen | CloseBracket if scopes.len() > 1 => parameter = scopes.pop()?,
            Name if code.word(index) == wanted
                && let Some((ty, depth)) = declaring
                && depth == scopes.len()
                && (ty + 1 == index || code.kind_before(index) == Comma) =>
            {
                let is_const = code.kind_before(ty) == Const;
                *scopes.last_mut()? = Some(Declaration { name: index, is_char: code.kind(ty) == Char, is_const });
            }
            _ => {}
        }
    }
    scopes.pop()?
}
