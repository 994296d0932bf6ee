//! Scans and parses a source a few functions at a time.
//!
//! A program is a list of external declarations, so any run of them parses as a program does. Each such piece can be
//! checked and dropped while it is still in the cache, and a long source never needs memory for its whole tree.

use std::sync::mpsc;
use std::thread;

use super::lex::scan;
use super::parse::{Chains, parse};
use super::{Kind, Syntax, Token};

/// A piece ends with the first external declaration that takes it to this many tokens.
const PIECE_TOKENS: usize = 1 << 12;
/// From this many bytes on, one core parses the next pieces while another uses the present one.
const PIPELINE_FROM: usize = 1 << 17;
/// How many pieces the parser may be ahead.
const LEAD: usize = 16;

/// Gives `take` the pieces in order. False after a lexical or a syntax error, though some may have been taken by then.
pub fn in_pieces<'a>(source: &'a str, mut take: impl FnMut(Syntax<'a>)) -> bool {
    let pipeline = || {
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::sync_channel(LEAD);
            let parser =
                thread::Builder::new().spawn_scoped(scope, move || cut(source, |piece| _ = sender.send(piece)));
            let parser = parser.ok()?;
            receiver.into_iter().for_each(&mut take);
            Some(parser.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    };
    (source.len() >= PIPELINE_FROM).then(pipeline).flatten().unwrap_or_else(|| cut(source, take))
}

fn cut<'a>(source: &'a str, take: impl FnMut(Syntax<'a>)) -> bool {
    let chains = Chains::for_source(source);
    let mut cutter = Cutter { source, tokens: room_for_a_piece(source), open_braces: 0, chains, all_parse: true, take };
    let errors = scan(
        source,
        #[inline(always)]
        |token| cutter.add(token),
    );
    cutter.end_piece();
    cutter.all_parse && errors.is_empty()
}

struct Cutter<'a, F> {
    source: &'a str,
    /// Of the present piece.
    tokens: Vec<Token>,
    open_braces: i32,
    chains: Chains,
    all_parse: bool,
    take: F,
}

impl<'a, F: FnMut(Syntax<'a>)> Cutter<'a, F> {
    #[inline(always)]
    fn add(&mut self, token: Token) {
        if self.tokens.len() >= PIECE_TOKENS && self.starts_an_external_declaration(token.kind) {
            self.end_piece();
        }
        self.open_braces += i32::from(token.kind == Kind::OpenBrace) - i32::from(token.kind == Kind::CloseBrace);
        self.tokens.push(token);
    }

    /// Outside all braces, a type may also be a parameter's or a cast's.
    fn starts_an_external_declaration(&self, next: Kind) -> bool {
        let follows_an_end = |last: &Token| matches!(last.kind, Kind::Semicolon | Kind::CloseBrace);
        self.open_braces == 0 && next.starts_a_type() && self.tokens.last().is_some_and(follows_an_end)
    }

    #[inline(never)]
    fn end_piece(&mut self) {
        let mut tokens = std::mem::replace(&mut self.tokens, room_for_a_piece(self.source));
        tokens.push(Token::end_after(tokens.last()));
        match self.all_parse.then(|| parse(&tokens, &mut self.chains)).flatten() {
            Some(tree) => (self.take)(Syntax::new(self.source, tokens, tree)),
            None => self.all_parse = false,
        }
    }
}

fn room_for_a_piece(source: &str) -> Vec<Token> {
    Vec::with_capacity(source.len().min(PIECE_TOKENS + PIECE_TOKENS / 4))
}
