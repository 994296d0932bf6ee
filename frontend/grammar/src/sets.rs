//! Computes which nonterminals are nullable, and their FIRST (ZAPOČINJE) and FOLLOW (SLIJEDI) sets.

use smallvec::{SmallVec, smallvec};

use crate::{Grammar, Nonterminal, Production, Symbol, Terminal};

/// A set of one grammar's terminals, which may include the end of the input. A set of up to 128 needs no allocation,
/// which matters because the LR(1) construction makes a set for every item.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TerminalSet(SmallVec<[u64; 2]>);

impl TerminalSet {
    pub fn new(grammar: &Grammar, terminals: impl IntoIterator<Item = Terminal>) -> TerminalSet {
        let mut set = TerminalSet(smallvec![0; grammar.end().index() / 64 + 1]);
        terminals.into_iter().for_each(|terminal| set.insert(terminal));
        set
    }

    pub fn insert(&mut self, terminal: Terminal) {
        self.0[terminal.index() / 64] |= 1 << (terminal.0 % 64);
    }

    pub fn contains(&self, terminal: Terminal) -> bool {
        self.0[terminal.index() / 64] >> (terminal.0 % 64) & 1 != 0
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    /// Adds all of `other`, and tells whether any was new.
    pub fn absorb(&mut self, other: &TerminalSet) -> bool {
        let mut new = 0;
        for (word, other) in self.0.iter_mut().zip(&other.0) {
            new |= other & !*word;
            *word |= other;
        }
        new != 0
    }

    pub fn iter(&self) -> impl Iterator<Item = Terminal> {
        self.0.iter().zip(0..).flat_map(|(&word, index)| {
            let remaining = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            remaining.take_while(|&rest| rest != 0).map(move |rest| Terminal(index * 64 + rest.trailing_zeros()))
        })
    }
}

#[derive(Clone, Debug)]
pub struct Sets {
    nullable: Vec<bool>,
    first: Vec<TerminalSet>,
    follow: Vec<TerminalSet>,
    empty: TerminalSet,
}

impl Sets {
    pub fn new(grammar: &Grammar) -> Sets {
        let (count, empty) = (grammar.nonterminals().len(), TerminalSet::new(grammar, []));
        let all_empty = vec![empty.clone(); count];
        let mut sets = Sets { nullable: vec![false; count], first: all_empty.clone(), follow: all_empty, empty };
        sets.find_first(grammar);
        sets.find_follow(grammar);
        sets
    }

    /// Computes FIRST and nullability with a worklist: a production is looked at again whenever a symbol of its right
    /// side has gained something.
    fn find_first(&mut self, grammar: &Grammar) {
        let mut users = vec![Vec::new(); self.first.len()];
        for (_, production) in grammar.productions() {
            for symbol in &production.right {
                if let Symbol::Nonterminal(used) = symbol {
                    users[used.index()].push(production);
                }
            }
        }
        let mut pending: Vec<_> = grammar.productions().map(|(_, production)| production).collect();
        while let Some(production) = pending.pop() {
            let left = production.left.index();
            let (first, nullable) = self.first_of(&production.right);
            if self.first[left].absorb(&first) | (nullable && !self.nullable[left]) {
                self.nullable[left] |= nullable;
                pending.extend(&users[left]);
            }
        }
    }

    /// Computes FOLLOW. The work goes outward from the start symbol, so an unreachable production adds nothing.
    fn find_follow(&mut self, grammar: &Grammar) {
        self.follow[Grammar::START.index()].insert(grammar.end());
        let mut reached = vec![false; self.follow.len()];
        let mut pending = vec![Grammar::START];
        while let Some(left) = pending.pop() {
            for &production in grammar.alternatives(left) {
                let mut after = self.follow[left.index()].clone();
                for &symbol in grammar.right(production).iter().rev() {
                    if let Symbol::Nonterminal(inner) = symbol
                        && self.follow[inner.index()].absorb(&after)
                            | !std::mem::replace(&mut reached[inner.index()], true)
                    {
                        pending.push(inner);
                    }
                    let (mut first, nullable) = self.first_of(&[symbol]);
                    if nullable {
                        first.absorb(&after);
                    }
                    after = first;
                }
            }
        }
    }

    pub fn is_nullable(&self, nonterminal: Nonterminal) -> bool {
        self.nullable[nonterminal.index()]
    }

    pub fn follow(&self, nonterminal: Nonterminal) -> &TerminalSet {
        &self.follow[nonterminal.index()]
    }

    /// The production's PRIMIJENI set: the lookaheads on which a top-down parser applies it. They are the columns of
    /// its cells in an LL(1) table.
    pub fn choice(&self, production: &Production) -> TerminalSet {
        let (mut choice, is_nullable) = self.first_of(&production.right);
        if is_nullable {
            choice.absorb(self.follow(production.left));
        }
        choice
    }

    /// FIRST of a string of symbols, and whether it derives the empty string.
    pub fn first_of(&self, symbols: &[Symbol]) -> (TerminalSet, bool) {
        let mut first = self.empty.clone();
        let nullable = symbols.iter().all(|&symbol| match symbol {
            Symbol::Terminal(terminal) => {
                first.insert(terminal);
                false
            }
            Symbol::Nonterminal(nonterminal) => {
                first.absorb(&self.first[nonterminal.index()]);
                self.is_nullable(nonterminal)
            }
        });
        (first, nullable)
    }
}
