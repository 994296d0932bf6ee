//! Reads back what labs 1 and 2 print: a list of tokens, and a parse tree.

use std::ops::Range;

use ppjc_diagnostics::Diagnostic;

use crate::parse::{Node, Tree, parse};
use crate::scan::scan;
use crate::token::{KINDS, Token};

/// The lines that are not blank, trimmed, each with its place.
fn lines(text: &str) -> impl Iterator<Item = (&str, Range<usize>)> {
    text.lines().map(str::trim).filter(|line| !line.is_empty()).map(|line| (line, span_in(text, line)))
}

fn span_in(text: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    start..start + part.len()
}

fn token<'a>(text: &'a str, line: &'a str) -> Result<Token<'a>, Box<Diagnostic>> {
    let error = |message: String| Box::new(Diagnostic::error(span_in(text, line), message));
    let mut words = line.split_whitespace();
    let (Some(name), Some(Ok(number)), Some(word), None) =
        (words.next(), words.next().map(str::parse), words.next(), words.next())
    else {
        return Err(error("expected a token as `KIND LINE TEXT`, such as `IDN 3 rez`".to_owned()));
    };
    let known = KINDS.iter().find(|entry| entry.1 == name);
    let &(kind, _, description) = known.ok_or_else(|| error(format!("PJ has no token `{name}`")))?;
    match scan(word).tokens[..] {
        [own] if own.kind == kind && own.text == word => {
            Ok(Token { line: number, offset: span_in(text, word).start, ..own })
        }
        _ => Err(error(format!("the text of `{name}` is {description}"))),
    }
}

pub fn read_tokens(text: &str) -> Result<Vec<Token<'_>>, Box<Diagnostic>> {
    lines(text).map(|(line, _)| token(text, line)).collect()
}

/// Reads a tree by parsing its leaves again, and checking that the text is their tree. The indentation adds nothing,
/// and is ignored.
pub fn read_tree(text: &str) -> Result<Tree<'_>, Box<Diagnostic>> {
    let is_token = |line: &&str| !line.starts_with(['<', '$']);
    let tokens = lines(text).map(|(line, _)| line).filter(is_token).map(|line| token(text, line));
    let tree = parse(tokens.collect::<Result<_, _>>()?).map_err(|error| error.explain())?;
    let mut written = lines(text);
    for (_, node) in &tree.nodes {
        match (node, written.next()) {
            (Node::Token(_), Some((line, _))) if is_token(&line) => {}
            (_, Some((line, _))) if line == node.to_string() => {}
            (_, Some((_, span))) => {
                return Err(Diagnostic::error(span, format!("expected `{node}` in the tree")).into());
            }
            (_, None) => {
                let end = text.trim_end().len();
                return Err(Diagnostic::error(end..end, format!("the tree ends before its `{node}`")).into());
            }
        }
    }
    written.next().map_or(Ok(tree), |(_, span)| Err(Diagnostic::error(span, "the tree has ended before this").into()))
}
