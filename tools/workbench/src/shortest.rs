//! Finds the shortest word of each nonterminal, and the shortest derivation that reaches it. A symbol that lacks either
//! is useless.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ppjc_grammar::{Grammar, Nonterminal, Production, ProductionId, Symbol, Terminal};

/// The longest word that is written out, since a shortest word can be exponential in the size of its grammar.
pub const MAX_WORD: u64 = 10_000;

/// A shortest word of each nonterminal.
pub struct Shortest<'g> {
    grammar: &'g Grammar,
    /// For each nonterminal, the length of its shortest word, and the production that begins to derive it.
    words: Vec<Option<(u64, ProductionId)>>,
}

impl<'g> Shortest<'g> {
    /// Knuth's generalisation of Dijkstra's algorithm: a production is tried once all its nonterminals are settled.
    pub fn new(grammar: &'g Grammar) -> Shortest<'g> {
        let mut shortest = Shortest { grammar, words: vec![None; grammar.nonterminals().len()] };
        let (mut users, mut unsettled) = (vec![Vec::new(); shortest.words.len()], Vec::new());
        for (id, production) in grammar.productions() {
            unsettled.push(
                nonterminals(&production.right).map(|inner| users[inner.index()].push((id, production.left))).count(),
            );
        }
        let ready = grammar.productions().filter(|(id, _)| unsettled[id.index()] == 0);
        let mut queue: BinaryHeap<_> = ready.map(|(id, p)| Reverse((p.right.len() as u64, id, p.left))).collect();
        while let Some(Reverse((length, production, left))) = queue.pop() {
            if shortest.words[left.index()].is_some() {
                continue;
            }
            shortest.words[left.index()] = Some((length, production));
            for &(user, left) in &users[left.index()] {
                unsettled[user.index()] -= 1;
                if unsettled[user.index()] == 0 {
                    queue.extend(shortest.length(grammar.right(user)).map(|length| Reverse((length, user, left))));
                }
            }
        }
        shortest
    }

    /// The length of the shortest word that the symbols derive, or `None` if they derive none.
    pub fn length(&self, symbols: &[Symbol]) -> Option<u64> {
        symbols.iter().try_fold(0u64, |sum, symbol| match symbol {
            Symbol::Terminal(_) => Some(sum.saturating_add(1)),
            Symbol::Nonterminal(inner) => Some(sum.saturating_add(self.words[inner.index()]?.0)),
        })
    }

    pub fn production(&self, nonterminal: Nonterminal) -> Option<ProductionId> {
        self.words[nonterminal.index()].map(|(_, production)| production)
    }

    /// The shortest word that the symbols derive. It is `None` if there is none, or if it is longer than `MAX_WORD`.
    pub fn word(&self, symbols: &[Symbol]) -> Option<Vec<Terminal>> {
        self.length(symbols).filter(|&length| length <= MAX_WORD)?;
        let (mut word, mut pending) = (Vec::new(), symbols.iter().rev().collect::<Vec<_>>());
        while let Some(symbol) = pending.pop() {
            match *symbol {
                Symbol::Terminal(terminal) => word.push(terminal),
                Symbol::Nonterminal(inner) => {
                    let (length, production) = self.words[inner.index()]?;
                    pending.extend(self.grammar.right(production).iter().rev().filter(|_| length > 0));
                }
            }
        }
        Some(word)
    }

    /// The ways down from the start symbol, through productions that derive a word. A step is a production and a place
    /// in its right side.
    pub fn descents(&self) -> Paths<(ProductionId, usize)> {
        Paths::new(self.words.len(), |left| {
            self.steps_down(Nonterminal(left as u32)).map(|(inner, cost, step)| (inner.index(), cost, step)).collect()
        })
    }

    /// The steps from `left` to each nonterminal on its right sides. A step costs the length of the shortest word of
    /// what stands before that nonterminal.
    pub fn steps_down(&self, left: Nonterminal) -> impl Iterator<Item = (Nonterminal, u64, (ProductionId, usize))> {
        let productive =
            self.grammar.alternatives(left).iter().filter(|&&id| self.length(self.grammar.right(id)).is_some());
        productive.flat_map(move |&id| {
            let mut before = 0u64;
            self.grammar.right(id).iter().enumerate().filter_map(move |(place, &symbol)| {
                let cost = before;
                before = before.saturating_add(self.length(&[symbol])?);
                nonterminals(&[symbol]).next().map(|inner| (inner, cost, (id, place)))
            })
        })
    }
}

/// The nonterminals among `symbols`, in order.
pub fn nonterminals(symbols: &[Symbol]) -> impl Iterator<Item = Nonterminal> {
    symbols.iter().filter_map(|symbol| match symbol {
        Symbol::Nonterminal(nonterminal) => Some(*nonterminal),
        Symbol::Terminal(_) => None,
    })
}

/// The cheapest paths from node 0 of a graph.
pub struct Paths<Step> {
    costs: Vec<Option<u64>>,
    last_steps: Vec<Option<(usize, Step)>>,
}

impl<Step: Copy> Paths<Step> {
    /// `edges` gives a node's successors, each with its cost and a step to remember.
    pub fn new(nodes: usize, edges: impl Fn(usize) -> Vec<(usize, u64, Step)>) -> Paths<Step> {
        let mut paths = Paths { costs: vec![None; nodes], last_steps: vec![None; nodes] };
        paths.costs[0] = Some(0);
        let mut queue = BinaryHeap::from([Reverse((0u64, 0))]);
        while let Some(Reverse((cost, node))) = queue.pop() {
            if paths.costs[node] != Some(cost) {
                continue;
            }
            for (next, extra, step) in edges(node) {
                let total = cost.saturating_add(extra);
                if paths.costs[next].is_none_or(|known| total < known) {
                    (paths.costs[next], paths.last_steps[next]) = (Some(total), Some((node, step)));
                    queue.push(Reverse((total, next)));
                }
            }
        }
        paths
    }

    pub fn cost(&self, node: usize) -> Option<u64> {
        self.costs[node]
    }

    pub fn to(&self, node: usize) -> Option<Vec<Step>> {
        self.costs[node]?;
        let backwards = std::iter::successors(self.last_steps[node], |&(before, _)| self.last_steps[before]);
        let mut steps: Vec<_> = backwards.map(|(_, step)| step).collect();
        steps.reverse();
        Some(steps)
    }
}

/// Each nonterminal that takes part in no word, with the reason in words.
pub fn useless_symbols(grammar: &Grammar) -> Vec<(Nonterminal, String)> {
    let shortest = Shortest::new(grammar);
    let (descents, start) = (shortest.descents(), grammar.name(Grammar::START));
    let reason = |symbol: Nonterminal| match (shortest.production(symbol), descents.cost(symbol.index())) {
        (None, _) => Some("is unproductive: it derives no word".to_owned()),
        (_, None) => Some(format!("is unreachable: no word of `{start}` is derived through it")),
        _ => None,
    };
    grammar
        .nonterminals()
        .filter_map(|symbol| Some((symbol, format!("`{}` {}", grammar.name(symbol), reason(symbol)?))))
        .collect()
}

/// The grammar with the same symbols, but without the productions that take part in no word. It is `None` if the
/// language is empty.
pub fn without_useless(grammar: &Grammar) -> Option<Grammar> {
    let useful = useful_productions(grammar);
    let productions = grammar.productions().filter(|(id, _)| useful.binary_search(id).is_ok());
    let productions = productions.map(|(_, production)| production.clone()).collect();
    let mut reduced = with_productions(grammar, crate::names::names(grammar, grammar.nonterminals()), productions);
    for (&old, new) in useful.iter().zip(0..).filter(|&(&old, _)| grammar.has_own_precedence(old)) {
        reduced.set_own_precedence(ProductionId(new), grammar.precedence_of_production(old));
    }
    (!useful.is_empty()).then_some(reduced)
}

/// The productions that take part in some word, in order.
pub fn useful_productions(grammar: &Grammar) -> Vec<ProductionId> {
    let shortest = Shortest::new(grammar);
    let descents = shortest.descents();
    let is_useful = |p: &Production| descents.cost(p.left.index()).and(shortest.length(&p.right)).is_some();
    grammar.productions().filter(|(_, production)| is_useful(production)).map(|(id, _)| id).collect()
}

/// A grammar with the terminals and precedences of `grammar`.
pub fn with_productions(grammar: &Grammar, nonterminals: Vec<String>, productions: Vec<Production>) -> Grammar {
    let mut new = Grammar::new(crate::names::names(grammar, grammar.terminals()), nonterminals, productions);
    for terminal in grammar.terminals() {
        grammar.precedence(terminal).into_iter().for_each(|precedence| new.set_precedence(terminal, precedence));
    }
    new
}
