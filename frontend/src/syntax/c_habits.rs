//! Syntax errors that are valid C. Each is told as what ppjC lacks, and what to write instead.

use super::Kind::{self, *};
use super::Token;
use super::stop::{Repair, Stop};
use crate::Diagnostic;
use crate::diagnostic::excerpt;

pub fn explain(stop: &Stop) -> Option<(Diagnostic, Repair)> {
    let skipping = |error| (error, Repair::SkipStatement);
    foreign_word(stop).or_else(|| declarator(stop).or_else(|| operator(stop)).map(skipping)).or_else(|| placement(stop))
}

/// C's other keywords are plain names in ppjC, so the parser stops somewhere after them.
fn foreign_word(stop: &Stop) -> Option<(Diagnostic, Repair)> {
    let mut names = stop.so_far().iter().chain(&stop.rest()[..1]).filter(|token| token.kind == Name);
    names.find_map(|&token| {
        let word = stop.text(token);
        let (kind, help) = match word {
            "do" => (" loops", "use `while`; to test at the end, write `for (;;) { ... if (!condition) break; }`"),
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
        };
        let has_body = matches!(word, "switch" | "struct" | "union" | "enum" | "typedef");
        let error = Diagnostic::error(token.span(), format!("ppjC has no `{word}`{kind}")).help(help);
        (!stop.is_declared(word))
            .then_some((error, if has_body { Repair::SkipWithBody } else { Repair::SkipStatement }))
    })
}

/// What to do without a name that C's library or compiler would provide.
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
        "true" | "false" => "use 1 for true and 0 for false",
        _ => return None,
    })
}

fn operator(stop: &Stop) -> Option<Diagnostic> {
    let (before, found) = (stop.token(-1), stop.token(0));
    let touches = before.span().end == found.span().start;
    let pair = format!("{}{}", stop.text(before), stop.text(found));
    let both = |message: std::string::String| Diagnostic::error(before.span().start..found.span().end, message);
    Some(match (before.kind, found.kind) {
        (Plus | Minus | Star | Slash | Percent | Ampersand | Caret | Bar, Assign) if touches => {
            let is_plain = stop.kind(-2) == Name && stop.so_far().len() == 2;
            let target = if is_plain { excerpt(stop.text(stop.token(-2))) } else { "x".into() };
            both(format!("ppjC has no `{pair}`"))
                .help(format!("write it out: `{target} = {target} {} ...`", stop.text(before)))
        }
        (Less, Less | LessEqual) if touches => {
            both(format!("ppjC has no `{pair}`")).help("multiply by a power of two: `x * 8` for `x << 3`")
        }
        (Greater, Greater | GreaterEqual) if touches => {
            both(format!("ppjC has no `{pair}`")).help("divide by a power of two: `x / 8` for `x >> 3`")
        }
        (Assign, Less | Greater) if touches => {
            both(format!("`{pair}` is not an operator")).help(format!("write `{}=`", stop.text(found)))
        }
        (Minus, Greater) if touches => {
            both("ppjC has no pointers or structures, so no `->`".into()).help("use arrays and indices")
        }
        (_, Int | Char) if stop.kind(1) == OpenParen && !stop.so_far().is_empty() => {
            Diagnostic::error(found.span(), "a cast puts the type in brackets")
                .help(format!("write `({})x`", stop.text(found)))
        }
        (Star, Star) if touches => both("ppjC has no `**`".into()).help("multiply in a loop"),
        (_, Ampersand | Star) if !stop.so_far().is_empty() || stop.open_blocks().is_some() => {
            let what = match found.kind {
                Ampersand => "`&` cannot take an address",
                _ if before.kind.starts_a_type() => "`*` cannot declare one",
                _ => "`*` needs a number on each side",
            };
            Diagnostic::error(found.span(), format!("ppjC has no pointers: {what}"))
                .help("to let a function change a value, pass it an array: `void f(int a[])`")
        }
        _ => return None,
    })
}

fn declarator(stop: &Stop) -> Option<Diagnostic> {
    let (before, found) = (stop.token(-1), stop.token(0));
    let here = |message| Diagnostic::error(found.span(), message);
    let both = |message| Diagnostic::error(before.span().start..found.span().end, message);
    let name = excerpt(stop.text(stop.token(-2)));
    let is_declaration = stop.so_far().first().is_some_and(|first| first.kind.starts_a_type());
    Some(match (before.kind, found.kind, &stop.expected()[..]) {
        (_, Invalid | End, _) => return None,
        (OpenParen, CloseParen, expected) if expected.contains(&Void) && !expected.contains(&Name) => {
            both("an empty parameter list must say `void`").help(format!("write `{name}(void)`"))
        }
        (OpenBracket, CloseBracket, [Number]) => both("an array's declaration needs its length")
            .help(format!("write it as a number, as in `{name}[10]`; a string needs room for its final `\\0`")),
        (OpenBracket, _, [Number]) => here("an array's length must be a literal number")
            .help("write a number from 1 to 1024; not even a `const` will do"),
        (Number, kind, [CloseBracket]) if kind.is_binary_operator() => {
            here("an array's length must be a single number").help("work it out, and write the result")
        }
        (OpenBracket, Number | Name, [CloseBracket]) => here("an array parameter has no length")
            .help(format!("write `{name}[]`, and pass the length as another parameter")),
        (CloseBracket, OpenBracket, _) => here("ppjC has no arrays of arrays")
            .help("declare one array of rows times columns, and index it as `a[row * columns + column]`"),
        (Int | Char, OpenBracket, _) if stop.kind(2) == Name || !is_in_parentheses(stop.so_far()) => {
            here("the brackets go after the name").help("write `int a[10]`, or `int a[]` for a parameter")
        }
        (Int | Char, Comma | CloseParen | OpenBracket, [Name]) if is_in_parentheses(stop.so_far()) => {
            Diagnostic::error(before.span(), "this parameter has no name")
                .help(format!("ppjC names parameters even in a declaration: `{} x`", stop.text(before)))
        }
        (OpenBrace, CloseBrace, _) if is_declaration => {
            both("an initializer needs at least one value").help("write `{0}` for all zeros")
        }
        (Comma, CloseBrace, _) if is_declaration => {
            Diagnostic::error(before.span(), "an initializer cannot end with a comma").help("remove it")
        }
        (OpenBrace | Comma, OpenBrace, _) if is_declaration => {
            here("initializers do not nest").help("list all the values in one pair of braces")
        }
        (Assign, OpenBrace, _) => {
            here("braces can initialize an array only where it is declared").help("assign the elements one by one")
        }
        _ => return None,
    })
}

/// Declarations and blocks where C allows them and ppjC does not.
fn placement(stop: &Stop) -> Option<(Diagnostic, Repair)> {
    let (before, found) = (stop.token(-1), stop.token(0));
    let here = |message| Diagnostic::error(found.span(), message);
    let (block, _) = stop.open_blocks()?;
    let declare_first = |error: Diagnostic| error.related(block.span(), "declarations go right after this");
    Some(match (before.kind, found.kind) {
        (OpenParen, kind) if kind.starts_a_type() && stop.kind(-2) == For && stop.kind(1) != CloseParen => {
            let error = declare_first(here("a variable cannot be declared inside `for (`"));
            (error.help("declare it at the start of the block, then write `for (i = 0; ...)`"), Repair::SkipStatement)
        }
        (_, kind) if kind.starts_a_type() && stop.so_far().is_empty() && !starts_a_definition(stop.rest()) => {
            let error = declare_first(here("a declaration cannot follow a statement"));
            (
                error.help("move it to the start of the block and assign to it here, or open a new block with `{`"),
                Repair::RestartBlock,
            )
        }
        (OpenBrace, CloseBrace) => {
            let error = Diagnostic::error(before.span().start..found.span().end, "a block cannot be empty");
            (error.help("put an empty statement in it: `{ ; }`"), Repair::RestartBlock)
        }
        (_, CloseBrace) if stop.so_far().is_empty() => (
            here("a block needs a statement after its declarations").help("add one; an empty `;` will do"),
            Repair::RestartBlock,
        ),
        _ => return None,
    })
}

fn is_in_parentheses(tokens: &[Token]) -> bool {
    tokens.iter().rev().map(|token| token.kind).find(|kind| matches!(kind, OpenParen | CloseParen)) == Some(OpenParen)
}

/// Whether the tokens begin as `type name(...) {`.
pub fn starts_a_definition(tokens: &[Token]) -> bool {
    let mut kinds = tokens.iter().map(|token| token.kind).skip_while(|kind: &Kind| kind.starts_a_type());
    [kinds.next(), kinds.next()] == [Some(Name), Some(OpenParen)]
        && kinds.find(|kind| matches!(kind, OpenBrace | Semicolon)) == Some(OpenBrace)
}
