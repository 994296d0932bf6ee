//! Explains simple syntax errors, in which a token is missing, left over, or out of place.

use crate::Diagnostic;
use crate::excerpt;
use crate::syntax::stop::{Explanation, Repair, Stop};
use crate::syntax::token::Kind::{self, *};

pub fn explain(stop: &Stop) -> Explanation {
    out_of_place(stop).or_else(|| missing_separator(stop)).unwrap_or_else(|| Explanation::skipping(unexpected(stop)))
}

fn out_of_place(stop: &Stop) -> Option<Explanation> {
    let (code, at) = (stop.code, stop.at);
    let here = |message: &str| Diagnostic::error(code.span(at), message);
    let (text, begins) = (excerpt(code.word(at)), at == stop.statement);
    let ends_a_heading = code.kind(stop.statement).starts_a_type() && code.kind_before(at) == CloseParen;
    let (error, repair) = match (code.kind(at), stop.open_blocks()) {
        (End, _) if at == 0 => {
            (here("the file holds no program").help("the least is `int main(void) { return 0; }`"), Repair::SkipToken)
        }
        (End, Some(blocks)) if begins => {
            let error = here("the file ends inside a block")
                .related(code.span(blocks.innermost), "this `{` is never closed")
                .help("add the missing `}`");
            // Without indentation to go by, the `}` may be missing from any block of the function.
            let is_alone = (blocks.outermost + 1..at).all(|index| code.kind(index) != OpenBrace)
                || (blocks.is_one() && !code.indentation(at - 1).is_empty());
            (if is_alone { error.insert(code.span(at).end, "\n}") } else { error }, Repair::SkipToken)
        }
        (kind, Some(blocks)) if (kind.starts_a_type() && begins) || (kind == OpenBrace && ends_a_heading) => {
            let error = Diagnostic::error(code.span(stop.statement), "a function cannot be defined inside another")
                .related(code.span(blocks.outermost), "this body is still open");
            match code.closing(blocks.outermost).is_none() && kind != OpenBrace {
                true => (error.help("a `}` is missing above"), Repair::RestartFile),
                false => (error.help("move it out, above the function that it is in"), Repair::SkipStatement),
            }
        }
        (Semicolon, None) if begins => {
            let error = here("stray `;` outside a function").help("remove it; a function's `}` takes no `;`");
            (error.replace(code.span(at), ""), Repair::SkipToken)
        }
        (CloseBrace, None) if begins => {
            (here("this `}` closes nothing").help("remove it, or add the `{` that is missing above"), Repair::SkipToken)
        }
        (Name, None) if begins && code.starts_a_definition(at) => {
            let error = here("this function has no return type")
                .help(format!("write `int {text}`, or `void {text}` if it returns nothing"));
            let body = (at..).find(|&index| code.kind(index) == OpenBrace)?;
            let returns_nothing = (body..code.closing(body).unwrap_or(body))
                .any(|index| code.kind(index) == Return && code.kind(index + 1) == Semicolon);
            (error.insert(code.span(at).start, if returns_nothing { "void " } else { "int " }), Repair::SkipStatement)
        }
        (OpenBrace, None) if begins && code.kind_before(at) == Semicolon && code.kind(at - 2) == CloseParen => {
            let error = Diagnostic::error(code.span(at - 1), "this `;` cuts a function off from its body");
            (error.help("remove it").replace(code.span(at - 1), ""), Repair::SkipStatement)
        }
        (Else, Some(_)) if begins => {
            let help = "an `if` governs one statement: put several in braces, and no `;` after `if (...)` or `}`";
            (here("this `else` has no `if`").help(help), Repair::SkipToken)
        }
        (_, None) if begins => {
            let error = here(&format!("expected a declaration or a function, found `{text}`"));
            (error.help("statements belong inside a function; is there a `}` too many above?"), Repair::SkipStatement)
        }
        _ => return None,
    };
    Some(Explanation { error, repair })
}

/// Explains a missing separator. Adding a `;` is the fix only if a statement follows: in `x = a b;` it would give a
/// program that compiles, and is wrong.
fn missing_separator(stop: &Stop) -> Option<Explanation> {
    let (code, at, expected) = (stop.code, stop.at, stop.expected());
    if !expected.contains(&Semicolon) || expected.contains(&If) || code.kind(at) == OpenBrace {
        return None;
    }
    let end = code.span(at.checked_sub(1)?).end;
    let missing =
        |sign: &str| Diagnostic::error(end..end, format!("missing `{sign}`")).help("add it").insert(end, sign);
    let is_in_declaration = code.kind(stop.statement).starts_a_type();
    if is_in_declaration && code.kind(at) == Name && !code.starts_a_line(at) && !expected.contains(&Plus) {
        return (!stop.is_declared(code.word(at))).then(|| Explanation::skipping(missing(",")));
    }
    // In `a++b`, it is more likely that an operator is missing.
    let runs_on = matches!(code.kind_before(at), Increment | Decrement) && code.touches_previous(at);
    let is_in_for = code.opening(at).is_some_and(|open| code.kind_before(open) == For);
    let is_statement = match code.kind(at) {
        CloseBrace | End => true,
        kind if kind.is_keyword() => true,
        _ if runs_on => false,
        _ => is_in_for || code.value_from(at).map_or(code.starts_a_line(at), |value| code.has_effect(value)),
    };
    (is_statement && (code.starts_a_line(at) || stop.would_accept(Semicolon, 3)))
        .then(|| Explanation { error: missing(";"), repair: Repair::InsertSemicolon })
}

fn unexpected(stop: &Stop) -> Diagnostic {
    let (code, at, expected) = (stop.code, stop.at, stop.expected());
    let here = |message: &str| Diagnostic::error(code.span(at), message);
    let text = excerpt(code.word(at));
    match code.kind(at) {
        kind if kind.is_keyword() && expected == [Name] => {
            let help = if kind == Const { "`const` goes before the type" } else { "choose another name" };
            here(&format!("expected a name, found the keyword `{text}`")).help(help)
        }
        Assign if expected.contains(&Plus) && !expected.contains(&Name) => {
            here("the left side of this `=` cannot be assigned to").help(
                "only a variable or an element can be; to compare write `==`, \
                 and bracket an assignment inside an expression",
            )
        }
        kind => {
            let found = if kind == End { End.description().to_owned() } else { format!("`{text}`") };
            let error = here(&format!("expected {}, found {found}", summary(&expected)));
            match code.opening(at).filter(|&open| open >= stop.statement && !expected.contains(&Name)) {
                Some(open) => error.related(code.span(open), format!("this `{}` is still open", code.word(open))),
                None => error,
            }
        }
    }
}

/// Sums up the expected tokens in a few words: all that start an expression become "an expression", and so on.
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
