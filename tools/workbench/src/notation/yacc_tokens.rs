//! Cuts a Yacc file into tokens. Each piece of C is one token, or none.

use super::message::{Message, span_of};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Name,
    /// A character or a string in quotes.
    Literal,
    Number,
    Directive,
    Code,
    Sign,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
}

impl Token<'_> {
    pub fn is_symbol(&self) -> bool {
        matches!(self.kind, Kind::Name | Kind::Literal)
    }

    /// The code of a character in single quotes, which may be written as an octal or a hexadecimal escape.
    pub fn character(&self) -> Option<u32> {
        let inside = self.text.strip_prefix('\'')?.strip_suffix('\'')?;
        match (inside.strip_prefix("\\x"), inside.strip_prefix('\\')) {
            (Some(digits), _) => u32::from_str_radix(digits, 16).ok(),
            (_, Some(digits)) => u32::from_str_radix(digits, 8).ok(),
            _ => inside.parse::<char>().ok().map(u32::from),
        }
    }
}

/// The length of the comment or the literal that `text` starts with, if it starts with one.
fn opaque_length(text: &str) -> Option<usize> {
    let past = |end: &str| text[2..].find(end).map_or(text.len(), |at| 2 + at + end.len());
    match text.as_bytes() {
        [b'/', b'*', ..] => Some(past("*/")),
        [b'/', b'/', ..] => Some(past("\n")),
        [quote @ (b'\'' | b'"'), rest @ ..] => {
            let mut is_escaped = false;
            let end = rest.iter().position(|byte| {
                let was_escaped = std::mem::replace(&mut is_escaped, false);
                is_escaped = !was_escaped && *byte == b'\\';
                *byte == b'\n' || (!was_escaped && byte == quote)
            });
            end.filter(|&end| rest[end] == *quote).map(|end| end + 2)
        }
        _ => None,
    }
}

/// The length of the C in braces that `text` starts with.
fn code_length(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (0, 0);
    loop {
        let next = text[at..].chars().next()?;
        depth += i32::from(next == '{') - i32::from(next == '}');
        at += opaque_length(&text[at..]).unwrap_or(next.len_utf8());
        if depth == 0 {
            return Some(at);
        }
    }
}

/// The length of the C between `%{` and `%}` that `text` starts with.
fn prologue_length(text: &str) -> Option<usize> {
    let mut at = 0;
    while !text[at..].starts_with("%}") {
        at += opaque_length(&text[at..]).or(text[at..].chars().next().map(char::len_utf8))?;
    }
    Some(at + 2)
}

/// The tokens up to the second `%%`, without comments, types and the names that actions give to symbols.
pub fn tokens(text: &str) -> Result<Vec<Token<'_>>, Message> {
    let (mut tokens, mut rest, mut sections) = (Vec::new(), text.trim_start(), 0);
    while let Some(first) = rest.chars().next() {
        let unclosed = || Message::new(span_of(text, &rest[..1]), format!("this `{first}` is never closed"));
        let past = |end: &str| rest.find(end).map(|at| at + end.len()).ok_or_else(unclosed);
        let word = || {
            rest.char_indices()
                .skip(1)
                .find(|&(_, next)| !next.is_alphanumeric() && !"_.-".contains(next))
                .map_or(rest.len(), |it| it.0)
        };
        let (kind, length) = match first {
            '%' if rest.starts_with("%%") => (Some(Kind::Directive), 2),
            '%' if rest.starts_with("%{") => (None, prologue_length(rest).ok_or_else(unclosed)?),
            '%' => (Some(Kind::Directive), word()),
            '\'' | '"' => (Some(Kind::Literal), opaque_length(rest).ok_or_else(unclosed)?),
            '/' if let Some(length) = opaque_length(rest) => (None, length),
            '{' => (Some(Kind::Code), code_length(rest).ok_or_else(unclosed)?),
            '<' => (None, past(">")? + rest[past(">")?..].bytes().take_while(|&byte| byte == b'>').count()),
            '[' => (None, past("]")?),
            _ if first.is_ascii_digit() => (Some(Kind::Number), word()),
            _ if first.is_alphabetic() || first == '_' || first == '.' => (Some(Kind::Name), word()),
            _ => (Some(Kind::Sign), first.len_utf8()),
        };
        sections += usize::from(rest.starts_with("%%"));
        if sections == 2 {
            break;
        }
        tokens.extend(kind.map(|kind| Token { kind, text: &rest[..length] }));
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}
