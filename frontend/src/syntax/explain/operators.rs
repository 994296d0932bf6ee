//! Explains C's operators that ppjC lacks. Most of them are scanned as two of ppjC's own.

use std::ops::Range;

use crate::Diagnostic;
use crate::excerpt;
use crate::syntax::code::Code;
use crate::syntax::declared;
use crate::syntax::stop::{Explanation, Stop};
use crate::syntax::token::Kind::{self, *};

pub fn explain(stop: &Stop) -> Option<Explanation> {
    let (code, at) = (stop.code, stop.at);
    let pair = at.checked_sub(1)?..at + 1;
    let touches = code.touches_previous(at);
    let both = |message: &str| Diagnostic::error(code.span_of(&pair), message);
    let lacks = || both(&format!("ppjC has no `{}`", code.text(&pair)));
    Some(Explanation::skipping(match (code.kind_before(at), code.kind(at)) {
        (Plus | Minus | Star | Slash | Percent | Ampersand | Caret | Bar, Assign) if touches => {
            compound_assignment(lacks(), stop, pair)
        }
        (Less, LessEqual) | (Greater, GreaterEqual) if touches => compound_assignment(lacks(), stop, pair),
        (Less, Less) | (Greater, Greater) if touches => shift(lacks(), code, pair),
        (Assign, Less | Greater) if touches => {
            let meant = format!("{}=", code.word(at));
            let error = both(&format!("`{}` is not an operator", code.text(&pair)));
            error.help(format!("write `{meant}`")).replace(code.span_of(&pair), meant)
        }
        (Less, Greater) if touches => lacks().help("write `!=`").replace(code.span_of(&pair), "!="),
        (Minus, Greater) if touches => {
            both("ppjC has no pointers or structures, so no `->`").help("use arrays and indices")
        }
        (_, Int | Char) if code.kind(at + 1) == OpenParen && at > stop.statement => {
            let cast = format!("({})", code.word(at));
            Diagnostic::error(code.span(at), "a cast puts the type in brackets")
                .help(format!("write `{cast}x`"))
                .replace(code.span(at), cast)
        }
        (Star, Star) if touches => lacks().help("multiply in a loop"),
        (before, found @ (Ampersand | Star)) if at > stop.statement || stop.open_blocks().is_some() => {
            let what = match found {
                Ampersand => "`&` cannot take an address",
                _ if before.starts_a_type() => "`*` cannot declare one",
                _ => "`*` needs a number on each side",
            };
            Diagnostic::error(code.span(at), format!("ppjC has no pointers: {what}"))
                .help("to let a function change a value, pass it an array: `void f(int a[])`")
        }
        _ => return None,
    }))
}

/// Rewrites a compound assignment: `s -= 2 + 3` becomes `s = s - (2 + 3)`. For a `char` it adds a cast too.
fn compound_assignment(error: Diagnostic, stop: &Stop, sign: Range<usize>) -> Diagnostic {
    let (code, operator) = (stop.code, stop.code.kind(sign.start));
    let in_general = match operator {
        Less | Greater => shift_advice(operator).to_owned(),
        _ => format!("write it out, as `VARIABLE = VARIABLE {} (VALUE)`", code.word(sign.start)),
    };
    let is_in_brackets = code.outermost(stop.statement..sign.end).last() != Some(sign.end - 1);
    let unended = code.value_without_semicolon(sign.end).filter(|_| !is_in_brackets);
    let (Some(target), Some(value)) = (code.place_before(sign.start), code.value_from(sign.end).or(unended.clone()))
    else {
        return error.help(in_general);
    };
    if code.has_effect(target.clone()) {
        return error.help(format!(
            "written out, this would evaluate `{}` twice: \
             first keep its index in a variable, then use that on both sides",
            excerpt(code.text(&target))
        ));
    }
    let place = code.text(&target);
    let computed = match operator {
        Less | Greater => shifted(code, operator, place, &value),
        _ if Some(code.precedence(value.clone())) > operator.precedence() => {
            Some(format!("{place} {} {}", code.word(sign.start), code.text(&value)))
        }
        _ => Some(format!("{place} {} ({})", code.word(sign.start), code.text(&value))),
    };
    let Some(computed) = computed else { return error.help(in_general) };
    let name = target.clone().find(|&index| code.kind(index) == Name);
    let (help, computed) = match name.and_then(|name| declared::find(code, name)) {
        Some(declaration) if declaration.is_char => {
            ("write it out, and cast the result", format!("(char)({computed})"))
        }
        _ => ("write it out", computed),
    };
    let (more, end) = if unended.is_some() { ("; the statement also needs its `;`", ";") } else { ("", "") };
    error.help(format!("{help}{more}")).replace(code.span_of(&(sign.start..value.end)), format!("= {computed}{end}"))
}

fn shift(error: Diagnostic, code: Code, sign: Range<usize>) -> Diagnostic {
    let operator = code.kind(sign.start);
    let error = error.help(shift_advice(operator));
    // If an arithmetic operator follows, the literal is only a part of the shift's count.
    let is_whole_count = !matches!(code.kind(sign.end + 1), Plus | Minus | Star | Slash | Percent | Name);
    let Some(left) = code.arithmetic_before(sign.start).filter(|_| is_whole_count) else { return error };
    let needs_brackets = operator == Less && Some(code.precedence(left.clone())) < Star.precedence();
    let operand = if needs_brackets { format!("({})", code.text(&left)) } else { code.text(&left).to_owned() };
    match shifted(code, operator, &operand, &(sign.end..sign.end + 1)) {
        Some(text) => error.replace(code.span_of(&(left.start..sign.end + 1)), text),
        None => error,
    }
}

fn shift_advice(operator: Kind) -> &'static str {
    match operator {
        Less => "multiply by a power of two: `x * 8` for `x << 3`",
        _ => "divide by a power of two: `(x & ~7) / 8` for `x >> 3`, or just `x / 8` if `x` is never negative",
    }
}

/// Writes the shift of `operand` without a shift operator, if the count is a literal.
fn shifted(code: Code, operator: Kind, operand: &str, count: &Range<usize>) -> Option<std::string::String> {
    let count = code.text(count).parse::<u32>().ok().filter(|&bits| bits < 31 && !code.text(count).starts_with('0'))?;
    let power = 1 << count;
    Some(if operator == Less {
        format!("{operand} * {power}")
    } else {
        format!("({operand} & ~{}) / {power}", power - 1)
    })
}
