//! Explains syntax that comes from Python, Pascal or pseudocode, and is not valid in C either.

use crate::Diagnostic;
use crate::syntax::code::{Code, width};
use crate::syntax::stop::{Explanation, Repair, Stop};
use crate::syntax::token::Kind::*;

pub fn explain(stop: &Stop) -> Option<Explanation> {
    let skipping = [logical_words, else_if, for_with_commas, list_in_square_brackets, array_argument];
    skipping.into_iter().find_map(|explain| explain(stop)).map(Explanation::skipping).or_else(|| colon(stop))
}

/// Explains `and`, `or` and `not`. The rest of the statement is skipped, so one fix covers all such words in it.
fn logical_words(stop: &Stop) -> Option<Diagnostic> {
    let code = stop.code;
    let sign = |index: usize| {
        let word = code.word(index);
        let sign = [("and", "&&"), ("or", "||"), ("not", "!")].into_iter().find(|pair| pair.0 == word)?.1;
        (!stop.is_declared(word)).then_some(sign)
    };
    let first = [stop.at.wrapping_sub(1), stop.at].into_iter().find(|&index| sign(index).is_some())?;
    let mut error = Diagnostic::error(code.span(first), format!("ppjC has no `{}`", code.word(first)));
    let words = (stop.statement..).take_while(|&index| index <= first || !ends_expression(code, index));
    for (index, sign_here) in words.filter_map(|index| Some((index, sign(index)?))) {
        if sign_here != "!" {
            error = error.replace(code.span(index), sign_here);
            continue;
        }
        // `not a == b` is `!(a == b)` in Python, and `(!a) == b` in C with <iso646.h>.
        let ends_operand =
            |&next: &usize| matches!(code.kind(next), AndAnd | OrOr) || sign(next).is_some_and(|s| s != "!");
        let operand = code
            .value_from(index + 1)
            .map(|value| value.start..code.outermost(value.clone()).find(ends_operand).unwrap_or(value.end));
        if operand.is_none_or(|operand| code.precedence(operand) != u8::MAX) {
            error.edits.clear();
            return Some(
                error.help("write `&&`, `||` and `!`, with brackets around all that a `!` negates: `!(a < b)`"),
            );
        }
        error = error.replace(code.span(index).start..code.span(index + 1).start, "!");
    }
    Some(error.help(format!("write `{}`", sign(first)?)))
}

fn ends_expression(code: Code, index: usize) -> bool {
    matches!(code.kind(index), Semicolon | OpenBrace | CloseBrace | End)
}

/// Explains `elif (c)`, and `else (c)` before a statement.
fn else_if(stop: &Stop) -> Option<Diagnostic> {
    let code = stop.code;
    let is_elif =
        |index: usize| matches!(code.word(index), "elif" | "elsif" | "elseif") && !stop.is_declared(code.word(index));
    if is_elif(stop.statement) {
        let (word, span) = (code.word(stop.statement), code.span(stop.statement));
        let error = Diagnostic::error(span.clone(), format!("ppjC has no `{word}`")).help("write `else if (...)`");
        return Some(if code.kind(stop.statement + 1) == OpenParen { error.replace(span, "else if") } else { error });
    }
    let close = stop.at.checked_sub(1).filter(|&close| code.kind(close) == CloseParen)?;
    let open = code.opening(close).filter(|&open| code.kind_before(open) == Else)?;
    // `else (x = 1)` only lacks its `;`.
    (code.kind(stop.at) == OpenBrace || !code.has_effect(open..close)).then(|| {
        Diagnostic::error(code.span_of(&(open..close + 1)), "`else` takes no condition")
            .help("to test one, write `else if`; otherwise remove it")
            .insert(code.span(open - 1).end, " if")
    })
}

fn for_with_commas(stop: &Stop) -> Option<Diagnostic> {
    let code = stop.code;
    let open =
        code.opening(stop.at).filter(|&open| code.kind(stop.at) == CloseParen && code.kind_before(open) == For)?;
    let separators: Vec<_> =
        code.outermost(open + 1..stop.at).filter(|&index| matches!(code.kind(index), Comma | Semicolon)).collect();
    let commas = || separators.iter().copied().filter(|&index| code.kind(index) == Comma);
    if separators.len() - commas().count() >= 2 {
        return None;
    }
    let place = commas().next().unwrap_or(stop.at);
    let error = Diagnostic::error(code.span(place), "a `for` has three parts, with `;` between them")
        .help("write `for (start; condition; step)`");
    Some(match separators.len() {
        2 => commas().fold(error, |error, comma| error.replace(code.span(comma), ";")),
        _ => error,
    })
}

/// Explains an initializer in square brackets, as in `int a[3] = [1, 2, 3];`.
fn list_in_square_brackets(stop: &Stop) -> Option<Diagnostic> {
    let (code, at) = (stop.code, stop.at);
    let close = (code.kind(at) == OpenBracket && stop.expected().contains(&Character)).then(|| code.closing(at))??;
    let error = Diagnostic::error(code.span_of(&(at..close + 1)), "ppjC has no lists in square brackets");
    let initializes_array = stop.expected().contains(&OpenBrace) && code.kind(at.wrapping_sub(2)) == CloseBracket;
    Some(if initializes_array && close > at + 1 {
        error.help("an array's values go in braces").replace(code.span(at), "{").replace(code.span(close), "}")
    } else {
        error.help("declare an array, with its values in braces: `int a[3] = {1, 2, 3};`")
    })
}

/// Explains an array argument with empty brackets, as in `f(a[], 3)`.
fn array_argument(stop: &Stop) -> Option<Diagnostic> {
    let (code, at) = (stop.code, stop.at);
    let is_empty_index = |close: usize| code.kind(close) == CloseBracket && code.kind_before(close) == OpenBracket;
    if !is_empty_index(at) || !stop.expected().contains(&Character) {
        return None;
    }
    let brackets = |close: usize| code.span_of(&(close - 1..close + 1));
    let call = code.opening(at - 1).filter(|&open| code.kind(open) == OpenParen && code.kind_before(open) == Name);
    let Some(arguments) = call.and_then(|open| code.items(open)).filter(|all| all.iter().any(|one| one.end == at + 1))
    else {
        return Some(Diagnostic::error(brackets(at), "an element needs its index").help("write one, as in `a[0]`"));
    };
    let error = Diagnostic::error(brackets(at), "an array is passed by its name alone")
        .help("remove the brackets; they belong only in the function's heading");
    let ends = arguments.iter().map(|argument| argument.end - 1).filter(|&last| is_empty_index(last));
    Some(ends.fold(error, |error, close| error.replace(brackets(close), "")))
}

/// Explains `if (x > 0):` with its statements indented below, or a `:` typed for a `;`.
fn colon(stop: &Stop) -> Option<Explanation> {
    let (code, at) = (stop.code, stop.at);
    if code.word(at) != ":" {
        return None;
    }
    let expected = stop.expected();
    if expected.contains(&OpenBrace) && matches!(code.kind_before(at), CloseParen | Else) {
        let error = Diagnostic::error(code.span(at), "no `:` follows a heading");
        let has_body = stop.open_blocks().is_some() || code.kind(at + 1) == OpenBrace;
        let repair = if has_body { Repair::IgnoreToken } else { Repair::GiveUp };
        return Some(Explanation { error: without_colon(error, stop), repair });
    }
    let is_label = at == stop.statement + 1 && code.kind_before(at) == Name;
    let ends_statement = code.starts_a_line(at + 1) || code.kind(at + 1) == CloseBrace;
    (expected.contains(&Semicolon) && ends_statement && !is_label).then(|| {
        let error = Diagnostic::error(code.span(at), "a statement ends with `;`, not `:`");
        Explanation::skipping(error.help("write `;`").replace(code.span(at), ";"))
    })
}

/// Adds the edits that remove the colon. What is indented below the heading gets braces, unless it is one statement.
fn without_colon(error: Diagnostic, stop: &Stop) -> Diagnostic {
    let (code, colon) = (stop.code, stop.at);
    let heading = code.opening(colon - 1).filter(|_| code.kind_before(colon) == CloseParen).unwrap_or(colon);
    let indentation = code.indentation(heading);
    let is_outside = |index: usize| {
        code.kind(index) == End || (code.starts_a_line(index) && width(code.indentation(index)) <= width(indentation))
    };
    let last = (colon + 1..).find(|&index| is_outside(index)).unwrap_or(colon) - 1;
    let is_one_statement = stop.open_blocks().is_some() && code.statement_end(colon + 1).is_some_and(|end| end >= last);
    if code.kind(colon + 1) == OpenBrace || is_one_statement {
        return error.help("remove it").replace(code.span(colon), "");
    }
    let error = error.help("remove it, and put the statements in braces: indentation means nothing");
    let is_balanced = (colon + 1..=last).map(|index| code.kind(index).nesting()).sum::<i32>() == 0;
    match is_balanced && matches!(code.kind(last), Semicolon | CloseBrace) && code.starts_a_line(colon + 1) {
        true => error.replace(code.span(colon), " {").insert(code.span(last).end, format!("\n{indentation}}}")),
        false => error,
    }
}
