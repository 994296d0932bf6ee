//! Feeds the tokens to the LR parser of `ppjc-grammar`, and builds the syntax tree from its reductions.

use ppjc_grammar::{Action, Parser, ProductionId, StateId, Terminal};

use super::shape::{FORMS, Form, Shape};
use super::tables::TABLE;
use super::{Kind, Token};

/// Parses `tokens`, of which the last is `End`. Returns `None` after any error, which `recover` then explains.
pub fn parse(tokens: &[Token]) -> Option<Builder> {
    let mut chains = Chains::new(tokens.len());
    let mut builder = Builder { words: Vec::with_capacity(3 * tokens.len()), stack: Vec::new() };
    let mut parser = Parser::new(&TABLE);
    for (token, index) in tokens.iter().zip(0..) {
        let lookahead = token.kind.terminal()?;
        let goto = |production, below| {
            builder.reduce(production);
            chains.after(production, below, lookahead)
        };
        parser.feed_with_goto(lookahead, goto).ok()?;
        if token.kind == Kind::End {
            return Some(builder);
        }
        builder.stack.push(index);
    }
    None
}

/// A cache that skips chain productions. A name climbs through up to fifteen of them on its way to being an expression,
/// which would be most of the parser's work. The state in which a climb ends depends only on the reduction that starts
/// it, the state below that and the lookahead, so it is remembered.
struct Chains(Box<[Climb]>);

#[derive(Clone, Copy)]
struct Climb {
    key: u32,
    end: StateId,
    /// The action of the state `end` for the lookahead.
    action: Action,
}

impl Chains {
    fn new(token_count: usize) -> Chains {
        let unknown = Climb { key: u32::MAX, end: StateId(0), action: Action::Error };
        Chains(vec![unknown; (token_count / 4).clamp(64, 1 << 13).next_power_of_two()].into())
    }

    /// The state that a reduction and the chain productions after it lead to, and the action there.
    #[inline]
    fn after(&mut self, production: ProductionId, below: StateId, lookahead: Terminal) -> (StateId, Action) {
        let key = below.0 << 16 | production.0 << 8 | lookahead.0;
        let known = &mut self.0[(key.wrapping_mul(0x9E37_79B9) as usize >> 19) & (self.0.len() - 1)];
        if known.key != key {
            *known = climb(key, production, below, lookahead);
        }
        (known.end, known.action)
    }
}

#[cold]
fn climb(key: u32, mut production: ProductionId, below: StateId, lookahead: Terminal) -> Climb {
    loop {
        let end = TABLE.state_after(production, below);
        match TABLE.action(end, lookahead) {
            Action::Reduce(next) if FORMS[next.index()].shape == Shape::Chain => production = next,
            action => return Climb { key, end, action },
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
    #[inline(always)]
    pub fn reduce(&mut self, production: ProductionId) {
        let Form { shape, length, .. } = FORMS[production.index()];
        if shape != Shape::Chain {
            let (offset, first) = (self.words.len() as u32, self.stack.len() - usize::from(length));
            self.words.push(production.0);
            // So few words are copied faster one by one than by a call to `memcpy`.
            self.stack[first..].iter().for_each(|&word| self.words.push(word));
            self.stack[first] = offset;
            self.stack.truncate(first + 1);
        }
    }
}
