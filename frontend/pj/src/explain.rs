//! Says what is wrong with the text of a program, and what to write instead.

use std::ops::Range;

use ppjc_diagnostics::{Diagnostic, excerpt};

use crate::parse::SyntaxError;
use crate::token::{KINDS, Kind, Token};

/// The error for characters at `span` that start no token.
pub fn stray_character(source: &str, span: Range<usize>) -> Diagnostic {
    let text = &source[span.clone()];
    let error = Diagnostic::error(span.clone(), format!("PJ has no `{}`", excerpt(text)));
    match text.chars().next().unwrap_or_default() {
        ';' => error.help("a statement needs nothing at its end").replace(span, ""),
        ':' if source[span.end..].starts_with('=') => error.help("assign with `=` alone").replace(span, ""),
        '#' => error.help("a comment starts with `//`").replace(span, "//"),
        '−' | '–' => error.help("this is a look-alike of `-`, as pasted from a PDF").replace(span, "-"),
        blank if blank.is_whitespace() => error.help("this only looks like a space").replace(span, " "),
        '\u{1b}' => error.help("this starts a terminal's colour code: save the text without colours"),
        '%' => error.help("the remainder of `a` and `b` is `a - a / b * b`"),
        '.' | ',' => error.help("numbers are whole, and statements need no separator"),
        '{' | '}' => error.help("a loop is `za i od 1 do 9`, its body, and `az`"),
        letter if letter == '_' || letter.is_alphabetic() => error.help("a name has only ASCII letters and digits"),
        _ => error.help("the operators are `+ - * /`"),
    }
}

impl SyntaxError<'_> {
    pub fn explain(&self) -> Diagnostic {
        let (before, found) = (&self.tokens[..self.at], self.tokens.get(self.at));
        let end = before.last().map_or(0, |last| last.span().end);
        let wants = |kind: Kind| self.expected.contains(&kind);
        let expected = match () {
            _ if wants(Kind::Number) => "an expression".to_owned(),
            _ if wants(Kind::Za) => if wants(Kind::Az) { "a statement or `az`" } else { "a statement" }.to_owned(),
            // All but one of the expected tokens are operators, and adding an operator would only postpone the error.
            _ => self.expected.last().map_or("", |&kind| KINDS[kind as usize].2).to_owned(),
        };
        let shown = found.map_or("the end".to_owned(), |token| format!("`{}`", excerpt(token.text)));
        let error =
            Diagnostic::error(found.map_or(end..end, Token::span), format!("expected {expected}, found {shown}"));

        let previous = before.last().filter(|last| last.kind == Kind::Name).map(|last| last.text);
        let keyword = |text: &str| ["za", "od", "do", "az"].into_iter().find(|word| word.eq_ignore_ascii_case(text));
        if let Some(open) = unclosed(before, Kind::Open, Kind::Close).filter(|_| wants(Kind::Close)) {
            error.related(open.span(), "opened here").help("close the bracket").replace(end..end, ")")
        } else if let Some(za) = unclosed(before, Kind::Za, Kind::Az).filter(|_| wants(Kind::Az) && found.is_none()) {
            error.related(za.span(), "this loop never ends").help("end it with `az`").replace(end..end, "\naz")
        } else if let Some(word) = previous.and_then(keyword).filter(|_| wants(Kind::Assign)) {
            error.help("keywords are in lower case").replace(end - word.len()..end, word)
        } else if let Some(token) = found.filter(|token| token.kind == Kind::Name)
            && let Some(word) = keyword(token.text)
        {
            error.help("keywords are in lower case").replace(token.span(), word)
        } else if matches!(previous, Some("for" | "while" | "if" | "int" | "return" | "print")) && wants(Kind::Assign) {
            error.help("PJ has only `NAME = EXPRESSION` and `za NAME od FIRST do LAST ... az`; its result is `rez`")
        } else {
            match (before.last().map(|last| last.kind), found.map(|token| token.kind)) {
                (Some(Kind::Divide), Some(Kind::Times)) | (_, Some(Kind::Divide)) if !wants(Kind::Assign) => {
                    error.help("a comment starts with `//`")
                }
                (_, Some(Kind::Az)) if wants(Kind::Za) => error.help("no loop is open here"),
                (_, Some(Kind::Close)) if wants(Kind::Za) => error.help("no bracket is open here"),
                (_, Some(Kind::Plus | Kind::Minus | Kind::Times)) if wants(Kind::Assign) => {
                    error.help("PJ has no `++` or `+=`: write `x = x + 1`")
                }
                _ if wants(Kind::Od) || wants(Kind::Do) => error.help("a loop starts as `za i od 1 do 9`"),
                _ => error,
            }
        }
    }
}

/// The last `open` that no `close` has matched.
fn unclosed<'t, 'a>(tokens: &'t [Token<'a>], open: Kind, close: Kind) -> Option<&'t Token<'a>> {
    let mut closed = 0;
    tokens.iter().rfind(|token| {
        closed += i32::from(token.kind == close) - i32::from(token.kind == open);
        closed < 0
    })
}
