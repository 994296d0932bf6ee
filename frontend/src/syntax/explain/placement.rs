//! Explains declarations and blocks in places where C allows them and ppjC does not. The fix adds a new block, which
//! gives a declaration the scope that it has in C. Moving the declaration might change its scope.

use crate::Diagnostic;
use crate::syntax::code::Code;
use crate::syntax::stop::{Explanation, Repair, Stop};
use crate::syntax::token::Kind::*;

pub fn explain(stop: &Stop) -> Option<Explanation> {
    let (code, at) = (stop.code, stop.at);
    let here = |message| Diagnostic::error(code.span(at), message);
    let block = stop.open_blocks()?.innermost;
    let declare_first = |error: Diagnostic| error.related(code.span(block), "declarations go right after this");
    let error = match (code.kind_before(at), code.kind(at)) {
        (OpenParen, kind) if kind.starts_a_type() && code.kind(at - 2) == For && code.kind(at + 1) != CloseParen => {
            let error = declare_first(here("a variable cannot be declared inside `for (`"))
                .help("declare it at the start of a block: the one around the loop, or a new one");
            return Some(Explanation::skipping(in_own_block(error, code, at - 2)));
        }
        (_, kind) if kind.starts_a_type() && at == stop.statement && !code.starts_a_definition(at) => {
            let error = declare_first(here("a declaration cannot follow a statement"))
                .help("move it to the start of the block and assign to it here, or open a new block");
            match code.closing(block) {
                Some(close) => {
                    let has_statement = (at..close).any(|index| {
                        code.kind(index) == Semicolon && index + 1 < close && !code.kind(index + 1).starts_a_type()
                    });
                    let end = if has_statement { " }" } else { " ; }" };
                    error.insert(code.span(at).start, "{ ").insert(code.span(close - 1).end, end)
                }
                None => error,
            }
        }
        (OpenBrace, CloseBrace) => Diagnostic::error(code.span_of(&(at - 1..at + 1)), "a block cannot be empty")
            .help("put an empty statement in it")
            .insert(code.span(at - 1).end, " ; "),
        (_, CloseBrace) if at == stop.statement => here("a block needs a statement after its declarations")
            .help("add one; an empty `;` will do")
            .insert(code.span(at - 1).end, " ;"),
        _ => return None,
    };
    Some(Explanation { error, repair: Repair::RestartBlock })
}

/// Adds the edits that turn `for (int i = 0; …) body` into `{ int i = 0; for (; …) body }`.
fn in_own_block(error: Diagnostic, code: Code, keyword: usize) -> Diagnostic {
    let semicolon = code.outermost(keyword + 2..code.tokens.len()).find(|&index| code.kind(index) == Semicolon);
    let Some((semicolon, end)) = semicolon.zip(code.statement_end(keyword)).filter(|(semicolon, end)| semicolon < end)
    else {
        return error;
    };
    let declaration = keyword + 2..semicolon;
    error
        .insert(code.span(keyword).start, format!("{{ {}; ", code.text(&declaration)))
        .replace(code.span_of(&declaration), "")
        .insert(code.span(end).end, " }")
}
