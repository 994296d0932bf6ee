//! Explains declarators, parameters and initializers that C allows and ppjC does not.

use crate::Diagnostic;
use crate::excerpt;
use crate::syntax::code::Code;
use crate::syntax::declared;
use crate::syntax::stop::{Explanation, Stop};
use crate::syntax::token::Kind::*;

pub fn explain(stop: &Stop) -> Option<Explanation> {
    let (code, at) = (stop.code, stop.at);
    let before = at.checked_sub(1)?;
    let here = |message| Diagnostic::error(code.span(at), message);
    let both = |message| Diagnostic::error(code.span_of(&(before..at + 1)), message);
    let name = excerpt(code.word(at.wrapping_sub(2)));
    let is_declaration = at > stop.statement && code.kind(stop.statement).starts_a_type();
    let parameters = code.opening(at).filter(|&open| is_declaration && code.kind(open) == OpenParen);
    Some(Explanation::skipping(match (code.kind(before), code.kind(at), &stop.expected()[..]) {
        (_, Invalid | End, _) => return None,
        (OpenParen, CloseParen, expected) if expected.contains(&Void) && !expected.contains(&Name) => {
            both("an empty parameter list must say `void`")
                .help(format!("write `{name}(void)`"))
                .insert(code.span(at).start, "void")
        }
        (OpenBracket, CloseBracket, [Number]) => {
            let error = both("an array's declaration needs its length");
            match initializer_length(code, at + 1) {
                Some(length) => {
                    error.help("write the number of its elements").insert(code.span(at).start, length.to_string())
                }
                None => error.help(format!("write it as a number, as in `{name}[10]`")),
            }
        }
        (OpenBracket, _, [Number]) => {
            let error = here("an array's length must be a literal number")
                .help("write the number itself; not even a `const` will do");
            match constant_text(code, at).filter(|_| code.kind(at + 1) == CloseBracket) {
                Some(number) => error.replace(code.span(at), number),
                None => error,
            }
        }
        (Number, kind, [CloseBracket]) if kind.is_binary_operator() => {
            here("an array's length must be a single number").help("work it out, and write the result")
        }
        (OpenBracket, Number | Name, [CloseBracket]) => {
            let error = here("an array parameter has no length")
                .help(format!("write `{name}[]`, and pass the length as another parameter"));
            mend_parameters(error, stop, code.opening(before)?)
        }
        (CloseBracket, OpenBracket, _) => here("ppjC has no arrays of arrays")
            .help("declare one array of rows times columns, and index it as `a[row * columns + column]`"),
        (Int | Char, OpenBracket, _) if code.kind(at + 2) == Name || parameters.is_none() => {
            here("the brackets go after the name").help("write `int a[10]`, or `int a[]` for a parameter")
        }
        (Int | Char, Comma | CloseParen | OpenBracket, [Name]) if let Some(open) = parameters => {
            let error = Diagnostic::error(code.span(before), "this parameter has no name");
            mend_parameters(error.help("ppjC names parameters even in a declaration"), stop, open)
        }
        (Comma | OpenParen, Name, expected)
            if let Some(open) = parameters.filter(|_| !expected.contains(&Name))
                && code.kind(at + 1) != Name =>
        {
            mend_parameters(here("this parameter has no type").help("each parameter names its own"), stop, open)
        }
        (OpenBrace, CloseBrace, _) if code.kind_before(before) == Assign => {
            let is_char = (stop.statement..before).take(2).any(|index| code.kind(index) == Char);
            let zero = if is_char { "'\\0'" } else { "0" };
            let error = both("an initializer needs at least one value");
            match code.kind(at.wrapping_sub(3)) {
                CloseBracket => {
                    error.help(format!("write `{{{zero}}}` for all zeros")).insert(code.span(at).start, zero)
                }
                _ => error.help(format!("write `{zero}`")).replace(code.span_of(&(before..at + 1)), zero),
            }
        }
        (Comma, CloseBrace, _) if is_declaration => {
            Diagnostic::error(code.span(before), "an initializer cannot end with a comma")
                .help("remove it")
                .replace(code.span(before), "")
        }
        (OpenBrace | Comma, OpenBrace, _) if is_declaration => {
            here("initializers do not nest").help("list all the values in one pair of braces")
        }
        (Assign, OpenBrace, _) => {
            here("braces can initialize an array only where it is declared").help("assign the elements one by one")
        }
        _ => return None,
    }))
}

/// How many elements the initializer after the `=` at `assign` has.
fn initializer_length(code: Code, assign: usize) -> Option<usize> {
    let length = match (code.kind(assign), code.kind(assign + 1)) {
        (Assign, OpenBrace | OpenBracket) => code.items(assign + 1)?.iter().filter(|item| !item.is_empty()).count(),
        (Assign, String) => {
            let mut is_escaped = false;
            let is_counted = |&byte: &u8| {
                is_escaped = byte == b'\\' && !is_escaped;
                !is_escaped
            };
            // One of the two quotes is counted, in place of the string's final zero.
            code.word(assign + 1).bytes().filter(is_counted).count() - 1
        }
        _ => 0,
    };
    Some(length).filter(|length| (1..=crate::MANUALS_MAX_ARRAY as usize).contains(length))
}

/// If the name at `usage` is declared as `const int N = number`, returns the text of that number.
fn constant_text<'a>(code: Code<'a>, usage: usize) -> Option<&'a str> {
    let name = declared::find(code, usage).filter(|declaration| declaration.is_const)?.name;
    let is_literal = matches!([1, 2, 3].map(|ahead| code.kind(name + ahead)), [Assign, Number, Comma | Semicolon]);
    is_literal.then(|| code.word(name + 2))
}

/// Adds edits that give each parameter after the `(` at `open` a type and a name, and remove any array length from it.
fn mend_parameters(mut error: Diagnostic, stop: &Stop, open: usize) -> Diagnostic {
    let code = stop.code;
    let mut fresh_names = (1..).map(|number| format!("p{number}")).filter(|name| !stop.is_declared(name));
    let mut last_type = "int";
    for parameter in code.items(open).unwrap_or_default().into_iter().filter(|parameter| !parameter.is_empty()) {
        let name = parameter.clone().find(|&index| !code.kind(index).starts_a_type()).unwrap_or(parameter.end);
        if name == parameter.start {
            error = error.insert(code.span(name).start, format!("{last_type} "));
        } else {
            last_type = code.text(&(parameter.start..name));
        }
        if code.kind(name) != Name && name > parameter.start {
            error = error.insert(code.span(name - 1).end, format!(" {}", fresh_names.next().unwrap_or_default()));
        }
        let bracket = name + usize::from(code.kind(name) == Name);
        if code.kind(bracket) == OpenBracket && bracket + 2 < parameter.end {
            let close = code.closing(bracket).unwrap_or(bracket + 1);
            error = error.replace(code.span(bracket).end..code.span(close).start, "");
        }
    }
    error
}
