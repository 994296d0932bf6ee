//! The output symbols of a translation grammar, such as the `{x}` of `S -> {x} a S`.

use std::ops::Range;

use ppjc_grammar::{Grammar, Node, Production, ProductionId, Symbol, Terminal, Tree};

use crate::names::names;
use crate::shortest::with_productions;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output {
    /// How many symbols of the right side come before the output symbol.
    pub position: usize,
    /// The symbol's text, without its braces.
    pub text: String,
    pub span: Range<usize>,
}

/// The output symbols of each production, in order.
#[derive(Clone, Debug, Default)]
pub struct Outputs(pub Vec<Vec<Output>>);

impl Outputs {
    pub fn of(&self, production: ProductionId) -> &[Output] {
        self.0.get(production.index()).map_or(&[], Vec::as_slice)
    }

    /// The first production that has this output symbol, and its index there.
    pub(crate) fn find(&self, text: &str) -> Option<(ProductionId, usize)> {
        (0..)
            .map(ProductionId)
            .zip(&self.0)
            .find_map(|(id, all)| Some((id, all.iter().position(|it| it.text == text)?)))
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Vec::is_empty)
    }

    /// The output symbols for a grammar that has kept only these productions.
    pub fn only(&self, kept: &[ProductionId]) -> Outputs {
        Outputs(kept.iter().map(|&production| self.of(production).to_vec()).collect())
    }

    /// The production with its output symbols.
    pub(crate) fn show(&self, grammar: &Grammar, production: ProductionId) -> String {
        let mut right = names(grammar, grammar.right(production).iter().copied());
        self.of(production)
            .iter()
            .rev()
            .for_each(|output| right.insert(output.position, format!("{{{}}}", output.text)));
        match grammar.left(production).filter(|_| !right.is_empty()) {
            Some(left) => format!("{} -> {}", grammar.name(left), right.join(" ")),
            None => grammar.show(production, None),
        }
    }

    /// What a tree is translated to.
    pub(crate) fn translate(&self, tree: &Tree) -> Vec<String> {
        // Each node, with how many of its children are done.
        let (mut written, mut open) = (Vec::new(), vec![(tree.root(), 0)]);
        while let Some((node, done)) = open.pop() {
            let Node::Inner(production, children) = tree.node(node) else { continue };
            written.extend(
                self.of(production).iter().filter(|output| output.position == done).map(|output| output.text.clone()),
            );
            open.extend(children.get(done).into_iter().flat_map(|&child| [(node, done + 1), (child, 0)]));
        }
        written
    }

    /// The grammar with a further terminal for each output symbol, which a transformation then carries along.
    pub(crate) fn as_terminals(&self, grammar: &Grammar) -> Grammar {
        let mut terminals = names(grammar, grammar.terminals());
        let mut productions: Vec<Production> =
            grammar.productions().map(|(_, production)| production.clone()).collect();
        for (production, outputs) in productions.iter_mut().zip(&self.0) {
            for Output { position, text, .. } in outputs.iter().rev() {
                let name = format!("{{{text}}}");
                let known = (grammar.end().index()..terminals.len()).find(|&index| terminals[index] == name);
                production.right.insert(*position, Terminal(known.unwrap_or(terminals.len()) as u32).into());
                terminals.extend(known.is_none().then_some(name));
            }
        }
        let mut extended = Grammar::new(terminals, names(grammar, grammar.nonterminals()), productions);
        for terminal in grammar.terminals() {
            grammar
                .precedence(terminal)
                .into_iter()
                .for_each(|precedence| extended.set_precedence(terminal, precedence));
        }
        extended
    }
}

/// The same productions without the terminals from `first_output` on.
pub fn input_grammar(grammar: &Grammar, first_output: Terminal) -> Grammar {
    let is_input = |symbol: &Symbol| !matches!(symbol, Symbol::Terminal(terminal) if *terminal >= first_output);
    let strip = |(_, Production { left, right }): (_, &Production)| Production {
        left: *left,
        right: right.iter().copied().filter(is_input).collect(),
    };
    with_productions(grammar, names(grammar, grammar.nonterminals()), grammar.productions().map(strip).collect())
}
