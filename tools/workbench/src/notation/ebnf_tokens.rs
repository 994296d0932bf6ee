//! Cuts BNF into its symbols and signs, and finds its brackets.

use rustc_hash::FxHashSet;

use super::message::span_of;
use super::spelling::{ARROWS, Bracketed, PRIMES, QUOTES, is_letter};

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub source: &'a str,
    /// The text between its quotes, if it has any.
    pub quoted: Option<&'a str>,
    pub starts_line: bool,
}

/// The end of a comment is looked for in so many bytes.
const MAX_COMMENT: usize = 20_000;

/// The length of the comment that `text` starts with. Its marks may also be terminals, so among a rule's symbols it must
/// begin with a word that is no nonterminal, and end on its line.
fn comment_length(text: &str, is_in_rule: bool, lefts: &FxHashSet<&str>) -> Option<usize> {
    let mark = ["#", "//", "(*", "/*"].into_iter().find(|mark| text.starts_with(mark))?;
    let near = &text[..text.floor_char_boundary(MAX_COMMENT)];
    let line = near.lines().next()?;
    let word = line[mark.len()..].trim_start().split(|next| !is_letter(next)).next()?;
    if is_in_rule && (mark == "#" || word.is_empty() || lefts.contains(word)) {
        return None;
    }
    let past = |end: &str| (if is_in_rule { line } else { near })[2..].find(end).map(|at| 2 + at + end.len());
    match mark {
        "(*" => past("*)"),
        "/*" => past("*/"),
        _ => Some(text.find('\n').unwrap_or(text.len())),
    }
}

fn token_at(rest: &str, starts_line: bool) -> Option<Token<'_>> {
    let first = rest.chars().next()?;
    let closing = QUOTES.iter().find(|pair| pair.0 == first).map(|pair| pair.1);
    let inside = &rest[first.len_utf8()..];
    let end = closing.and_then(|quote| {
        inside
            .match_indices([quote, '\n'])
            .find(|found| found.0 > 0)
            .filter(|found| found.1 != "\n" && !inside.starts_with('\n'))
    });
    let length = match () {
        _ if let Some((at, quote)) = end => first.len_utf8() + at + quote.len(),
        _ if let Some(arrow) = ARROWS.iter().find(|arrow| rest.starts_with(**arrow)) => arrow.len(),
        _ if let Some(found) = Bracketed::at_start_of(rest).filter(|it| !rest[..it.length].contains('\n')) => {
            found.length
        }
        _ if is_letter(first) => rest.find(|next| !is_letter(next) && !PRIMES.contains(&next)).unwrap_or(rest.len()),
        _ if rest.starts_with("...") => 3,
        _ if [":=", "==", "!=", "<=", ">=", "<>", "&&", ".."].iter().any(|sign| rest.starts_with(sign)) => 2,
        _ => first.len_utf8(),
    };
    Some(Token { source: &rest[..length], quoted: end.map(|(at, _)| &inside[..at]), starts_line })
}

#[derive(Default)]
pub struct Tokens<'a> {
    pub all: Vec<Token<'a>>,
    /// Whether a comment has stood among a rule's symbols, where it might have been meant as terminals.
    pub has_doubtful_comment: bool,
}

pub fn tokens(text: &str) -> Tokens<'_> {
    let lefts = text.lines().filter_map(|line| line.trim_start().split(|next| !is_letter(next)).next()).collect();
    let (mut tokens, mut rest, mut starts_line) = (Tokens::default(), text.trim_start(), true);
    while let Some(token) = token_at(rest, starts_line) {
        let follows_rule = tokens.all.last().is_some_and(|last| last.source == ";") && rest.starts_with(['(', '/']);
        let comment = comment_length(rest, !starts_line && !follows_rule, &lefts);
        tokens.has_doubtful_comment |= comment.is_some() && !starts_line;
        if comment.is_none() {
            tokens.all.push(token);
            starts_line = false;
        }
        let next = rest[comment.unwrap_or(token.source.len())..].trim_start();
        starts_line |= rest[..rest.len() - next.len()].contains('\n');
        rest = next;
    }
    tokens
}

/// Finds a range of characters, such as `0 | ... | 9`, `"0".."9"` or `[a-z]`, and gives the sign in its middle.
pub fn range_in<'a>(text: &str, tokens: &[Token<'a>], lefts: &FxHashSet<String>) -> Option<&'a str> {
    let is_character = |token: &Token| {
        token.quoted.unwrap_or(token.source).strip_prefix(char::is_alphanumeric) == Some("")
            && !lefts.contains(token.source)
    };
    let is_dots = |token: &Token| matches!(token.source, ".." | "..." | "…");
    let touch = |one: &Token, next: &Token| span_of(text, one.source).end == span_of(text, next.source).start;
    (0..tokens.len()).find_map(|at| match &tokens[at..] {
        [from, dots, to, ..] if is_dots(dots) && is_character(from) && is_character(to) => Some(dots.source),
        [from, bar, dots, other, ..]
            if is_dots(dots) && is_character(from) && [bar.source, other.source] == ["|"; 2] =>
        {
            Some(dots.source)
        }
        [open, from, dash, to, ..] if [open.source, dash.source] == ["[", "-"] && is_character(from) => {
            (touch(from, dash) && touch(dash, to)).then_some(dash.source)
        }
        _ => None,
    })
}

/// Whether a text that is read as plain productions has brackets that BNF would take for its own.
pub fn looks_like_ebnf(text: &str) -> bool {
    const MAX_INSIDE: usize = 50;
    text.lines().filter(|line| line.contains(['(', '[', '{'])).map(|line| tokens(line).all).any(|line| {
        let is_bnf = line.get(1).is_some_and(|arrow| arrow.source == "::=");
        (0..line.len()).filter(|&at| "([{".contains(line[at].source)).any(|at| {
            let pair = closing(&line[at..line.len().min(at + MAX_INSIDE)]);
            // `( a | b )` is a choice in any file, but `( | )` is two alternatives. `[ a ]` and `{ a }` count only after `::=`.
            pair.is_some_and(
                |(end, has_bar)| if has_bar { end > 3 } else { is_bnf && end > 1 && line[at].source != "(" },
            )
        })
    })
}

/// The index of the bracket that closes the first token, and whether a bar stands right between the two.
pub fn closing(tokens: &[Token]) -> Option<(usize, bool)> {
    let (mut open, mut has_bar) = (Vec::new(), false);
    for (at, token) in tokens.iter().enumerate() {
        match token.source {
            "(" => open.push(")"),
            "[" => open.push("]"),
            "{" => open.push("}"),
            "|" => has_bar |= open.len() == 1,
            ")" | "]" | "}" if open.pop()? != token.source => return None,
            _ => {}
        }
        if open.is_empty() {
            return Some((at, has_bar));
        }
    }
    None
}
