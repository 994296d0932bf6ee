//! Explains words that are not keywords of ppjC: C's other keywords, and misspelt ones. The parser takes them for
//! names, so it stops somewhere after them.

use ppjc_diagnostics::Misspelling;

use crate::Diagnostic;
use crate::excerpt;
use crate::syntax::stop::{Explanation, Repair, Stop};
use crate::syntax::token::Kind::*;

pub fn foreign(stop: &Stop) -> Option<Explanation> {
    let code = stop.code;
    let mut names = (stop.statement..=stop.at).filter(|&index| code.kind(index) == Name);
    names.find_map(|index| {
        let word = code.word(index);
        let (kind, help) = advice(word).filter(|_| !stop.is_declared(word))?;
        let mut error = Diagnostic::error(code.span(index), format!("ppjC has no `{word}`{kind}")).help(help);
        let changes_nothing = match word {
            "auto" | "register" | "volatile" | "inline" => code.kind(index + 1).starts_a_type(),
            "static" => code.kind(index + 1).starts_a_type() && stop.open_blocks().is_none(),
            "signed" => code.kind(index + 1) == Int,
            _ => false,
        };
        if changes_nothing {
            error = error.replace(code.span(index).start..code.span(index + 1).start, "");
        }
        let has_body = matches!(word, "switch" | "struct" | "union" | "enum" | "typedef");
        Some(Explanation { error, repair: if has_body { Repair::SkipWithBody } else { Repair::SkipStatement } })
    })
}

/// For a keyword that ppjC lacks: what kind of thing it is, and what to write instead.
fn advice(word: &str) -> Option<(&'static str, &'static str)> {
    Some(match word {
        "do" => (" loops", "use `while`; to test at the end, write `for (;;) { ... if (!(condition)) break; }`"),
        "switch" | "case" | "default" => ("", "use a chain of `if` and `else if`"),
        "goto" => ("", "use a loop with `break` or `continue`"),
        "struct" | "union" => ("", "keep each field in a variable or an array of its own"),
        "enum" => ("", "declare each value as a `const int`"),
        "typedef" => ("", "write the type itself"),
        "float" | "double" => (" type", "the types are `int` and `char`; scale an `int` if you need fractions"),
        "string" | "String" => (" type", "use an array of `char`: `char s[16] = \"text\";`"),
        "bool" | "boolean" | "_Bool" => (" type", "use `int`, with 0 and 1"),
        "long" | "short" | "unsigned" | "signed" => {
            (" type", "the types are `int` (32 bits, signed) and `char` (0 to 255)")
        }
        "static" | "extern" | "auto" | "register" | "volatile" | "inline" => {
            ("", "leave it out; a value that must outlast a call goes in a global")
        }
        _ => ("", missing_library(word)?),
    })
}

/// What to write instead of a name that C's library or compiler would provide.
pub fn missing_library(name: &str) -> Option<&'static str> {
    Some(match name {
        "printf" | "scanf" | "sscanf" | "puts" | "gets" | "putchar" | "getchar" | "print" | "cout" | "cin" => {
            "there is no library, and no input or output: a program's one result is what `main` returns"
        }
        "strlen" | "strcpy" | "strcmp" | "memset" | "abs" | "pow" | "sqrt" | "exit" | "rand" => {
            "there is no library: write the function yourself"
        }
        "malloc" | "calloc" | "NULL" => "there are no pointers: use an array of a fixed length",
        "sizeof" => "keep an array's length in a `const int`",
        "true" | "false" | "True" | "False" => "use 1 for true and 0 for false",
        _ => return None,
    })
}

/// The keyword among `keywords` that differs from `word` by at most one typo, ignoring case.
pub fn near_keyword(word: &str, keywords: &[&'static str]) -> Option<&'static str> {
    // A word of one letter gets no suggestion, since `i` and `f` are each one typo away from `if`.
    if !(2..12).contains(&word.len()) {
        return None;
    }
    Misspelling::new(word).max_typos(1).nearest(keywords.iter().copied())
}

pub fn misspelt(stop: &Stop) -> Option<Explanation> {
    let (code, at) = (stop.code, stop.at);
    let is_unknown = |index: usize| code.kind(index) == Name && !stop.is_declared(code.word(index));
    let begins = |index: usize| {
        index == stop.statement || matches!(code.kind_before(index), CloseParen | Else | OpenParen | Comma)
    };
    let near = |index: usize, keywords: &[&'static str]| {
        let keyword = near_keyword(code.word(index), keywords).filter(|_| is_unknown(index) && begins(index))?;
        let error = Diagnostic::error(code.span(index), format!("`{}` is not a keyword", code.word(index)));
        Some(error.help(format!("did you mean `{keyword}`?")).replace(code.span(index), keyword))
    };
    let previous = at.wrapping_sub(1);
    let heading = |inside: usize| code.opening(inside).filter(|&open| code.kind(open) == OpenParen)?.checked_sub(1);
    let error = match (code.kind(previous), code.kind(at)) {
        // The parser has taken the heading of a misspelt `for` for a call.
        (_, Semicolon) => near(heading(at)?, &["for"]),
        (CloseParen, _) => near(heading(previous)?, &["if", "while", "for"]),
        (_, kind) if kind.starts_a_type() && heading(at).is_some_and(|name| name + 2 == at) => near(at - 2, &["for"]),
        (Name, OpenBrace | If) => near(previous, &["else"]),
        (Name, kind) if kind.starts_a_type() => near(previous, &["const"]),
        (Name, Name) if code.starts_a_line(at) => near(previous, &["else"]),
        (Name, Name) => near(previous, &["int", "char", "void", "else", "return"]),
        (Name, _) => near(previous, &["return"]),
        _ => None,
    };
    // Where only a type can stand, the parser stops at the word itself.
    let error = error.or_else(|| match code.kind(at + 1) {
        _ if !stop.expected().contains(&Int) => None,
        Name => near(at, &["int", "char", "void"]),
        CloseParen => near(at, &["void"]),
        next => near(at, &["const"]).filter(|_| next.starts_a_type()),
    });
    let not_a_type = || {
        let first = stop.statement;
        let is_followed = code.kind(first + 1) == Name || code.kind(first + 1).starts_a_type();
        (at <= first + 1 && is_unknown(first) && is_followed && !code.starts_a_line(first + 1)).then(|| {
            Diagnostic::error(code.span(first), format!("`{}` is not a type", excerpt(code.word(first))))
                .help("the types are `int`, `char` and `void`")
        })
    };
    error.or_else(not_a_type).map(Explanation::skipping)
}
