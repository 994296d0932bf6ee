//! The LL(1) table, by which a top-down parser chooses a production from the nonterminal on top of its stack and one
//! terminal of lookahead.
//!
//! A production `A -> α` is entered in the row of `A`, under each terminal of FIRST(α). If α derives the empty string,
//! it is also entered under each terminal of FOLLOW(A). A grammar is LL(1) if no cell gets two productions.

use std::collections::BTreeMap;

use crate::{Grammar, Nonterminal, ProductionId, Sets, Terminal};

/// The LL(1) table of any grammar. A cell with a conflict keeps all its productions.
#[derive(Clone, Debug)]
pub struct Ll1Table {
    /// For each nonterminal, the cells that are not empty.
    rows: Vec<BTreeMap<Terminal, Vec<ProductionId>>>,
}

impl Ll1Table {
    /// `sets` must be those of `grammar`.
    pub fn new(grammar: &Grammar, sets: &Sets) -> Ll1Table {
        let mut rows = vec![BTreeMap::<_, Vec<_>>::new(); grammar.nonterminals().len()];
        for (id, production) in grammar.productions() {
            for terminal in sets.choice(production).iter() {
                rows[production.left.index()].entry(terminal).or_default().push(id);
            }
        }
        // A production that reads the lookahead wins over one that derives ε, which gives an `else` to the nearest
        // `if`. Otherwise the earlier production wins.
        for (&terminal, productions) in rows.iter_mut().flatten() {
            productions.sort_by_key(|&id| !sets.first_of(grammar.right(id)).0.contains(terminal));
        }
        Ll1Table { rows }
    }

    /// All the productions in a cell. If there is a conflict, its winner comes first.
    pub fn cell(&self, nonterminal: Nonterminal, lookahead: Terminal) -> &[ProductionId] {
        self.rows[nonterminal.index()].get(&lookahead).map_or(&[], Vec::as_slice)
    }

    /// The production that the parser applies, or `None` for a syntax error.
    pub fn predict(&self, nonterminal: Nonterminal, lookahead: Terminal) -> Option<ProductionId> {
        self.cell(nonterminal, lookahead).first().copied()
    }

    /// The cells that hold more than one production, row by row.
    pub fn conflicts(&self) -> impl Iterator<Item = (Nonterminal, Terminal)> {
        self.rows.iter().zip(0..).flat_map(|(row, index)| {
            let contested = row.iter().filter(|(_, productions)| productions.len() > 1);
            contested.map(move |(&terminal, _)| (Nonterminal(index), terminal))
        })
    }
}
