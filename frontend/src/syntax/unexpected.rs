//! Syntax errors that are slips: something missing, left over, or out of place.

use super::Kind::{self, *};
use super::c_habits::starts_a_definition;
use super::stop::{Repair, Stop};
use crate::Diagnostic;
use crate::diagnostic::excerpt;

pub fn explain(stop: &Stop) -> (Diagnostic, Repair) {
    let (before, found) = (stop.token(-1), stop.token(0));
    let (expected, so_far) = (stop.expected(), stop.so_far());
    let here = |message: &str| Diagnostic::error(found.span(), message);
    let after_previous = |message: &str| Diagnostic::error(before.span().end..before.span().end, message);
    let text = excerpt(stop.text(found));
    let starts_a_line = found.line > before.line;
    // In `a++b`, an operator is the likelier loss.
    let runs_on = matches!(before.kind, Increment | Decrement)
        && before.span().end == found.span().start
        && found.kind != CloseBrace;

    match (found.kind, stop.open_blocks()) {
        (End, _) if before.kind == End => {
            (here("the file holds no program").help("the least is `int main(void) { return 0; }`"), Repair::SkipToken)
        }
        (End, Some((block, _))) if so_far.is_empty() => (
            here("the file ends inside a block")
                .related(block.span(), "this `{` is never closed")
                .help("add the missing `}`"),
            Repair::SkipToken,
        ),
        (kind, Some((_, body)))
            if (kind.starts_a_type() && so_far.is_empty()) || (kind == OpenBrace && starts_a_definition_here(stop)) =>
        {
            let start = so_far.first().unwrap_or(&found);
            let error = Diagnostic::error(start.span(), "a function cannot be defined inside another")
                .related(body.span(), "this body is still open");
            match stop.lacks_closing_brace() && kind != OpenBrace {
                true => (error.help("a `}` is missing above"), Repair::RestartFile),
                false => (error.help("move it out, above the function that it is in"), Repair::SkipStatement),
            }
        }
        (Semicolon, None) if so_far.is_empty() => {
            (here("stray `;` outside a function").help("remove it; a function's `}` takes no `;`"), Repair::SkipToken)
        }
        (CloseBrace, None) if so_far.is_empty() => {
            (here("this `}` closes nothing").help("remove it, or add the `{` that is missing above"), Repair::SkipToken)
        }
        (Name, None) if so_far.is_empty() && starts_a_definition(stop.rest()) => (
            here("this function has no return type").help(format!("write `int {text}` or `void {text}`")),
            Repair::SkipStatement,
        ),
        (OpenBrace, None) if so_far.is_empty() && before.kind == Semicolon => (
            Diagnostic::error(before.span(), "this `;` cuts a function off from its body").help("remove it"),
            Repair::SkipStatement,
        ),
        (Else, Some(_)) if so_far.is_empty() => (
            here("this `else` has no `if`")
                .help("an `if` governs one statement: put several in braces, and no `;` after `if (...)` or `}`"),
            Repair::SkipToken,
        ),
        (kind, None) if so_far.is_empty() && (kind != Name || stop.kind(1) != Name) => {
            let error = here(&format!("expected a declaration or a function, found `{text}`"));
            (error.help("statements belong inside a function; is there a `}` too many above?"), Repair::SkipStatement)
        }
        (kind, _)
            if expected.contains(&Semicolon)
                && !expected.contains(&If)
                && kind != OpenBrace
                && (starts_a_line || (!runs_on && stop.would_accept(Semicolon, 3)))
                && !is_misspelt(stop) =>
        {
            (after_previous("missing `;`").label("add `;` here"), Repair::InsertSemicolon)
        }
        _ if is_misspelt(stop) => (misspelt(stop), Repair::SkipStatement),
        (OpenBrace, _) if let Some(error) = so_far.first().and_then(|&first| misspelt_keyword(stop, first)) => {
            (error, Repair::SkipStatement)
        }
        (kind, _) if kind.is_keyword() && expected == [Name] => {
            let help = if kind == Const { "`const` goes before the type" } else { "choose another name" };
            (here(&format!("expected a name, found the keyword `{text}`")).help(help), Repair::SkipStatement)
        }
        (Assign, _) if expected.contains(&Plus) && !expected.contains(&Name) => {
            let error = here("the left side of this `=` cannot be assigned to");
            (
                error.help(
                    "only a variable or an element can be; to compare write `==`, \
                 and bracket an assignment inside an expression",
                ),
                Repair::SkipStatement,
            )
        }
        (kind, _) => {
            let found = if kind == End { End.description().to_owned() } else { format!("`{text}`") };
            let mut error = here(&format!("expected {}, found {found}", summary(&expected)));
            if let Some(open) = unclosed(stop).filter(|_| !expected.contains(&Name)) {
                error = error.related(open.span(), format!("this {} is still open", open.kind.description()));
            }
            (error, Repair::SkipStatement)
        }
    }
}

fn starts_a_definition_here(stop: &Stop) -> bool {
    stop.so_far().first().is_some_and(|first| first.kind.starts_a_type()) && stop.kind(-1) == CloseParen
}

/// Whether a statement starts with two names on a line, or a near-keyword and anything: the first is no variable.
fn is_misspelt(stop: &Stop) -> bool {
    match *stop.so_far() {
        [] => stop.kind(0) == Name && stop.kind(1) == Name,
        [first] => {
            let is_followed =
                stop.kind(0) == Name || stop.kind(0).starts_a_type() || misspelt_keyword(stop, first).is_some();
            first.kind == Name && first.line == stop.token(0).line && is_followed && !stop.is_declared(stop.text(first))
        }
        _ => false,
    }
}

fn misspelt(stop: &Stop) -> Diagnostic {
    let first = stop.so_far().first().copied().unwrap_or(stop.token(0));
    misspelt_keyword(stop, first).unwrap_or_else(|| {
        Diagnostic::error(first.span(), format!("`{}` is not a type", excerpt(stop.text(first))))
            .help("the types are `int`, `char` and `void`")
    })
}

fn misspelt_keyword(stop: &Stop, token: super::Token) -> Option<Diagnostic> {
    let word =
        Some(stop.text(token)).filter(|word| token.kind == Name && word.len() < 12 && !stop.is_declared(word))?;
    let keywords = ["int", "char", "void", "const", "if", "else", "while", "for", "break", "continue", "return"];
    let near = keywords.into_iter().find(|keyword| strsim::osa_distance(&word.to_ascii_lowercase(), keyword) <= 1)?;
    Some(Diagnostic::error(token.span(), format!("`{word}` is not a keyword")).help(format!("did you mean `{near}`?")))
}

/// The innermost bracket that the statement has opened and not closed.
fn unclosed(stop: &Stop) -> Option<super::Token> {
    let mut closed = 0;
    stop.so_far().iter().rev().copied().find(|token| {
        closed += i32::from(matches!(token.kind, CloseParen | CloseBracket | CloseBrace));
        closed -= i32::from(matches!(token.kind, OpenParen | OpenBracket | OpenBrace));
        closed < 0
    })
}

/// The expected tokens in a few words: all that start an expression are "an expression", and so on.
fn summary(expected: &[Kind]) -> std::string::String {
    let has = |kind| expected.contains(&kind);
    let mut parts: Vec<&str> = Vec::new();
    for &kind in expected {
        let starts_expression = matches!(
            kind,
            Name | Number | Character | String | OpenParen | Increment | Decrement | Not | Tilde | Plus | Minus
        );
        let continues_expression = kind.is_binary_operator()
            || matches!(kind, Assign | OpenParen | OpenBracket | Increment | Decrement | Comma);
        let part = match kind {
            _ if has(If) => "a statement",
            _ if kind.starts_a_type() && has(Int) => "a type",
            _ if starts_expression && has(Character) => "an expression",
            _ if continues_expression && has(Star) => "an operator",
            _ => kind.description(),
        };
        if !parts.contains(&part) {
            parts.push(part);
        }
    }
    match parts.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => parts.concat(),
    }
}
