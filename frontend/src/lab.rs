//! ppjC's lexer and parser exactly as the course defines them, for labs 1 and 2.

use ppjc_grammar::{Table, Terminal, Token};
use ppjc_lexgen::{Event, Scanner};

use crate::syntax::tables::{DFA, IN_BLOCK_COMMENT, IN_LINE_COMMENT, LAB_ACTIONS, TABLE, TOKEN_NAMES};
use crate::{Diagnostic, syntax};

/// The lexer's definition.
pub const LAN: &str = include_str!("../ppjc.lan");
/// The parser's definition.
pub const SAN: &str = include_str!("../ppjc.san");

/// The names of the tokens, indexed by a token's kind.
pub fn token_names() -> &'static [&'static str] {
    TOKEN_NAMES
}

/// Scans by the course's rules, except that no character in a comment is an error.
pub fn scan(source: &str) -> impl Iterator<Item = Event> {
    let is_in_comment =
        |event: &Event| matches!(event, Event::Unmatched { mode: IN_LINE_COMMENT | IN_BLOCK_COMMENT, .. });
    Scanner::new(&DFA, LAB_ACTIONS, source).filter(move |event| !is_in_comment(event))
}

/// The canonical LR(1) table.
pub fn table() -> &'static Table {
    &TABLE
}

/// The tokens that the compiler sees in `source`, in the form that lab 2 parses.
pub fn source_tokens(source: &str) -> Result<Vec<Token<'_>>, Vec<Diagnostic>> {
    let tokens = syntax::lex(source).into_result()?;
    let listed = |token: syntax::Token| Token {
        terminal: Terminal(token.kind as u32),
        line: token.line,
        text: &source[token.span()],
    };
    Ok(tokens.into_iter().filter(|token| token.kind != syntax::Kind::End).map(listed).collect())
}

/// The parse tree of `source`, as lab 2 prints it and labs 3 and 4 read it.
pub fn tree_text(source: &str, out: &mut dyn std::io::Write) -> Result<std::io::Result<()>, Vec<Diagnostic>> {
    tree(source).map(|(tree, tokens)| tree.write(&TABLE, &tokens, out))
}

/// That tree, with the tokens that its leaves stand for.
#[doc(hidden)]
pub fn tree(source: &str) -> Result<(ppjc_grammar::Tree, Vec<Token<'_>>), Vec<Diagnostic>> {
    syntax::Syntax::from_source(source)?;
    let tokens = source_tokens(source)?;
    let tree =
        ppjc_grammar::parse(&TABLE, &tokens, &mut Vec::new()).expect("the same table has just accepted these tokens");
    Ok((tree, tokens))
}
