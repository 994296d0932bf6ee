//! Computes the values of literals (manual, 4.3.2), and rejects the invalid ones that the scanner lets through.

use std::ops::Range;

use crate::Diagnostic;
use crate::excerpt;

type Literal<T> = Result<T, Box<Diagnostic>>;
/// A function that reads one kind of literal, given its text and its position.
pub type Reader<T> = fn(&str, Range<usize>) -> Literal<T>;

/// Reads a decimal, octal or hexadecimal number.
pub fn number(text: &str, span: Range<usize>) -> Literal<i32> {
    let (digits, base) = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&text[2..], 16),
        [b'0', _, ..] => (text, 8),
        _ => (text, 10),
    };
    let error = |message: &str| Diagnostic::error(span, format!("`{}` {message}", excerpt(text)));
    if !digits.chars().all(|digit| digit.is_digit(base)) {
        return Err(error("is not a valid number")
            .help("a leading 0 makes a number octal, with the digits 0 to 7; remove it for decimal")
            .into());
    }
    i32::from_str_radix(digits, base).map_err(|_| {
        let help = "the largest literal is 2147483647, and a minus sign is no part of it: \
             the least `int` is `-2147483647 - 1`";
        error("does not fit in an `int`").help(help).into()
    })
}

pub fn character(text: &str, span: Range<usize>) -> Literal<i32> {
    match unquote(text, '\'', span.clone())?[..] {
        [value] => Ok(value),
        _ => Err(Diagnostic::error(span, "a character literal holds exactly one character").into()),
    }
}

/// Reads a string, and returns its characters with the final zero.
pub fn string(text: &str, span: Range<usize>) -> Literal<Vec<i32>> {
    let mut values = unquote(text, '"', span)?;
    values.push(0);
    Ok(values)
}

fn unquote(text: &str, quote: char, span: Range<usize>) -> Literal<Vec<i32>> {
    let inside = text.strip_prefix(quote).and_then(|rest| rest.strip_suffix(quote)).filter(|inside| inside.is_ascii());
    let inside = inside.ok_or_else(|| Diagnostic::error(span.clone(), "expected ASCII text in quotes"))?;
    let mut values = Vec::new();
    let mut bytes = inside.bytes().zip(span.start + 1..);
    while let Some((byte, at)) = bytes.next() {
        values.push(i32::from(match (byte, if byte == b'\\' { bytes.next().map(|next| next.0) } else { None }) {
            (_, Some(b't')) => b'\t',
            (_, Some(b'n')) => b'\n',
            (_, Some(b'0')) => 0,
            (_, Some(escaped @ (b'\'' | b'"' | b'\\'))) => escaped,
            (_, Some(other)) => {
                let error = Diagnostic::error(at..at + 2, format!("ppjC has no escape `\\{}`", char::from(other)));
                return Err(error.help(r#"the escapes are `\t`, `\n`, `\0`, `\'`, `\"` and `\\`"#).into());
            }
            (b'\\', None) => {
                return Err(Diagnostic::error(at..at + 1, "this backslash escapes nothing")
                    .help(r"a backslash itself is written `\\`")
                    .into());
            }
            // Only a lab's tree can have a bare quote inside a string, since the course's lexer reads `"\\""` as one
            // string.
            (b'"', None) if quote == '"' => {
                return Err(Diagnostic::error(at..at + 1, "a `\"` inside a string needs a backslash").into());
            }
            _ => byte,
        }));
    }
    Ok(values)
}
