//! Runs the generated scanner over a source file, and explains the text that it cannot match.

use std::ops::Range;

use ppjc_lexgen::{Event, Scanner};

use super::tables::{DFA, IN_BLOCK_COMMENT, IN_CODE, IN_LINE_COMMENT, SOURCE_ACTIONS};
use super::token::{Kind, Token};
use crate::{Diagnostic, MAX_ERRORS, MAX_INPUT};

pub struct Lexed {
    /// The tokens, of which the last is `End`.
    pub tokens: Vec<Token>,
    /// The lexical errors. One that would also confuse the parser has an `Invalid` token with the same span.
    pub errors: Vec<Diagnostic>,
}

impl Lexed {
    pub fn into_result(self) -> Result<Vec<Token>, Vec<Diagnostic>> {
        if self.errors.is_empty() { Ok(self.tokens) } else { Err(self.errors) }
    }
}

pub fn lex(source: &str) -> Lexed {
    let mut tokens = Vec::with_capacity(source.len().min(MAX_INPUT) / 3);
    let mut errors = Vec::new();
    if let Err(last) = scan_until_hopeless(source, &mut tokens, &mut errors) {
        tokens.push(Token::new(Kind::Invalid, 0, last.span.clone()));
        errors.push(*last);
    }
    tokens.push(Token::end_after(tokens.last()));
    Lexed { tokens, errors }
}

/// Scans the source. It fails only on an error after which nothing more can be read.
fn scan_until_hopeless(
    source: &str,
    tokens: &mut Vec<Token>,
    errors: &mut Vec<Diagnostic>,
) -> Result<(), Box<Diagnostic>> {
    if source.len() > MAX_INPUT {
        return Err(Diagnostic::error(0..0, "the source is larger than 1 GiB").into());
    }
    let mut scanner = Scanner::new(&DFA, SOURCE_ACTIONS, source);
    while let Some(event) = scanner.next() {
        tokens.push(match event {
            Event::Token { kind, line, span } => Token::new(Kind::from_index(kind.0), line, span),
            Event::Unmatched { mode: IN_LINE_COMMENT | IN_BLOCK_COMMENT, .. } | Event::Stuck { .. } => continue,
            Event::Unmatched { line, span, .. } => {
                let (error, is_token) = explain(source, span);
                if errors.len() > 4 * MAX_ERRORS {
                    return Err(error.into());
                }
                let invalid = Token::new(Kind::Invalid, line, error.span.clone());
                scanner.resume_at(error.span.end, IN_CODE);
                errors.push(error);
                if is_token { invalid } else { continue }
            }
        });
    }
    if let (IN_BLOCK_COMMENT, start) = scanner.mode() {
        let error = Diagnostic::error(start..start + 2, "this comment is never closed");
        return Err(error.label("it runs to the end of the file").help("end it with `*/`").into());
    }
    Ok(())
}

/// Explains the unmatched character at `span`. Returns the error, which may cover more of the line, and whether that
/// text stands in the place of a token.
fn explain(source: &str, span: Range<usize>) -> (Diagnostic, bool) {
    let rest = source[span.start..].split('\n').next().unwrap_or_default().trim_ascii_end();
    let character = source[span.clone()].chars().next().unwrap_or_default();
    let spanning =
        |length: usize, message: &str| Diagnostic::error(span.start..span.start + length.max(span.len()), message);
    let here = |message: &str| spanning(0, message);
    let code = format!("U+{:04X}", u32::from(character));
    let is_digit_at = |at: usize| source.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
    let error = match character {
        '"' | '\'' => literal(rest, span.start),
        '#' => {
            let help = match rest[1..].trim_start() {
                directive if directive.starts_with("include") => {
                    "remove this line: ppjC has no library, and no input or output"
                }
                directive if directive.starts_with("define") => {
                    "write a constant such as `const int N = 10;`, or a function"
                }
                _ => "remove this line",
            };
            let error = spanning(rest.len(), "ppjC has no preprocessor").help(help);
            let line = error.span.clone();
            return (
                if rest[1..].trim_start().starts_with("include") { error.replace(line, "") } else { error },
                false,
            );
        }
        '?' => here("ppjC has no `?:` operator").help("use `if` and `else`"),
        ':' => here("ppjC has no labels and no `?:`, so `:` means nothing").help("use `if`, `else` and loops"),
        '.' if is_digit_at(span.end) => {
            here("ppjC has no floating-point numbers").help("use `int`, scaled if you need fractions")
        }
        '.' => here("ppjC has no structures, so `.` means nothing")
            .help("keep each field in a variable or an array of its own"),
        '“' | '”' | '„' | '‘' | '’' | '‚' | '´' | '`' => {
            let closing = rest.char_indices().skip(1).find(|(_, other)| "“”‘’´`".contains(*other));
            let straight = if "“”„".contains(character) { '"' } else { '\'' };
            let length = closing.map_or(0, |(at, other)| at + other.len_utf8());
            let error = spanning(length, &format!("`{character}` is a curly quote ({code})"))
                .help(format!("type the straight quote `{straight}`; word processors and PDFs replace it"));
            match closing {
                Some((at, _)) => {
                    error.replace(span.clone(), straight).replace(span.start + at..span.start + length, straight)
                }
                None => error,
            }
        }
        '–' | '—' | '−' => here(&format!("`{character}` is a dash ({code}), not a minus sign"))
            .help("type `-`; word processors and PDFs replace it")
            .replace(span.clone(), "-"),
        '\u{a0}' | '\u{2000}'..='\u{200d}' | '\u{202f}' | '\u{feff}' => {
            let name = if character == '\u{a0}' { "a no-break space" } else { "an invisible character" };
            let run = rest.len() - rest.trim_start_matches([character, ' ']).len();
            let error = spanning(run, &format!("this is {name} ({code}), not a plain space"));
            let error = error.help("delete it and type a space; text pasted from a PDF or a web page has these");
            // A character of zero width may stand inside a word, so it is removed and not replaced by a space.
            let blank = if matches!(character, '\u{200b}'..='\u{200d}' | '\u{feff}') { "" } else { " " };
            return (error.replace(span.start..span.start + run, rest[..run].replace(character, blank)), false);
        }
        _ if character.is_control() => {
            let error = here(&format!("the control character {code} is not part of ppjC"));
            return (error.help("delete it").replace(span.clone(), " "), false);
        }
        _ if character.is_alphabetic() => here(&format!("`{character}` cannot be part of a name"))
            .help("names are made of the letters A to Z, digits and `_`; other text belongs in comments"),
        _ => here(&format!("`{character}` is not part of ppjC")).help("delete it, or put it in a string or a comment"),
    };
    (error, true)
}

/// Explains what is wrong with the string or character literal at offset `start`. `rest` is the line from there on.
fn literal(rest: &str, start: usize) -> Diagnostic {
    let quote = rest.as_bytes()[0];
    let noun = if quote == b'"' { "string" } else { "character literal" };
    let mut is_escaped = false;
    let closing = rest.bytes().skip(1).position(|byte| {
        let closes = byte == quote && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    });
    let Some(length) = closing else {
        let help = if rest[1..].contains(char::from(quote)) {
            "; a backslash escapes the quote after it, so write `\\\\` for one"
        } else {
            ""
        };
        return Diagnostic::error(start..start + rest.len(), format!("this {noun} is never closed"))
            .help(format!("end it with `{}` on the same line{help}", char::from(quote)));
    };
    let (inside, span) = (&rest[1..=length], start..start + length + 2);
    match inside.chars().find(|character| !(' '..='~').contains(character) && (*character != '\t' || quote == b'\'')) {
        Some('\t') => Diagnostic::error(span, "a character literal cannot hold a tab itself")
            .help("write `'\\t'`")
            .replace(start + 1..start + 1 + length, inside.replace('\t', "\\t")),
        Some(other) => Diagnostic::error(
            span,
            format!("this {noun} holds `{}`, which is not printable ASCII", other.escape_debug()),
        )
        .help("a `char` is one byte: spell the text in ASCII, or write a byte as `(char)200`"),
        None if rest.starts_with("'''") => {
            Diagnostic::error(start..start + 3, "a quote inside quotes needs a backslash")
                .help("write `'\\''`")
                .insert(start + 1, "\\")
        }
        None if inside.starts_with("\\\\") => {
            Diagnostic::error(span, "a character literal holds exactly one character")
                .help("`\\\\` is itself one character; an escape has a single backslash, as in `'\\n'`")
        }
        None if inside.is_empty() => {
            Diagnostic::error(span, "this character literal is empty").help("the zero character is `'\\0'`")
        }
        None if inside
            .strip_prefix('\\')
            .is_some_and(|code| code.starts_with(|first: char| first.is_ascii_digit() || first == 'x')) =>
        {
            let code = match inside[1..].strip_prefix('x') {
                Some(digits) => u8::from_str_radix(digits, 16),
                None => u8::from_str_radix(&inside[1..], 8),
            };
            let error = Diagnostic::error(span.clone(), "ppjC has no numeric escapes");
            match code {
                Ok(code) => error.help("cast the character's code instead").replace(span, format!("(char){code}")),
                Err(_) => error.help("cast the character's code instead, as in `(char)65`"),
            }
        }
        None => Diagnostic::error(span, "a character literal holds exactly one character")
            .help("a string takes double quotes: `\"ab\"`"),
    }
}
