//! Drives the LR parser over the tokens, and builds the tree.

use std::sync::mpsc;
use std::thread;

use ppjc_grammar::{Action, Parser, ProductionId, StateId, Terminal};

use super::Kind;
use super::lex::{Lexed, lex};
use super::shape::{FORMS, Form, Shape};
use super::tables::TABLE;
use crate::MAX_INPUT;

/// From this many bytes on, a source is scanned on one core while it is parsed on another.
const PIPELINE_FROM: usize = 1 << 18;

/// The tree is `None` after any error, which `recover` then explains.
pub fn scan_and_parse(source: &str) -> (Lexed, Option<Builder>) {
    let pipeline = || {
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel::<Vec<Kind>>();
            let parser = thread::Builder::new()
                .spawn_scoped(scope, || parse(receiver.into_iter().flatten(), source.len()))
                .ok()?;
            let lexed = lex(source, move |batch| _ = sender.send(batch.iter().map(|token| token.kind).collect()));
            Some((lexed, parser.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))))
        })
    };
    let (lexed, tree) = (source.len() >= PIPELINE_FROM).then(pipeline).flatten().unwrap_or_else(|| {
        let lexed = lex(source, |_| {});
        let tree = parse(lexed.tokens.iter().map(|token| token.kind), source.len());
        (lexed, tree)
    });
    let tree = tree.filter(|_| lexed.errors.is_empty());
    (lexed, tree)
}

fn parse(kinds: impl Iterator<Item = Kind>, source_bytes: usize) -> Option<Builder> {
    let mut parser = Parser::new(&TABLE);
    let mut builder = Builder { words: Vec::with_capacity(source_bytes.min(MAX_INPUT)), stack: Vec::new() };
    let mut chains = Chains([None; 1024]);
    for (kind, index) in kinds.zip(0..) {
        let terminal = kind.terminal()?;
        loop {
            match parser.step(terminal) {
                Action::Reduce(production) => builder.reduce(production),
                Action::Error => return None,
                Action::Shift(_) | Action::Accept => break,
            }
            chains.follow(&mut parser, terminal);
        }
        builder.stack.push(index);
    }
    Some(builder)
}

/// A name climbs through up to fifteen chain productions, which would be most of the parser's work. Where a climb ends
/// depends only on the top two states and the lookahead, so it is remembered under those.
struct Chains([Option<(u32, StateId)>; 1024]);

impl Chains {
    #[inline]
    fn follow(&mut self, parser: &mut Parser, lookahead: Terminal) {
        let &[.., below, top] = parser.states() else { return };
        let key = below.0 << 20 | top.0 << 8 | lookahead.0;
        let entry = &mut self.0[key.wrapping_mul(0x9E37_79B9) as usize >> 22];
        match *entry {
            Some((known, end)) if known == key => parser.replace_state(end),
            _ => {
                while let Action::Reduce(next) = TABLE.action(parser.state(), lookahead)
                    && FORMS[next.index()].shape == Shape::Chain
                {
                    parser.step(lookahead);
                }
                *entry = Some((key, parser.state()));
            }
        }
    }
}

/// Builds the tree bottom-up, from a stack that holds a word for each symbol read.
#[derive(Default)]
pub struct Builder {
    pub words: Vec<u32>,
    pub stack: Vec<u32>,
}

impl Builder {
    #[inline]
    pub fn reduce(&mut self, production: ProductionId) {
        let Form { shape, length, .. } = FORMS[production.index()];
        if shape != Shape::Chain {
            let offset = self.words.len() as u32;
            self.words.push(production.0);
            self.words.extend(self.stack.drain(self.stack.len() - usize::from(length)..));
            self.stack.push(offset);
        }
    }
}
