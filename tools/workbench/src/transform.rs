//! Transformations that keep a grammar's language: removing left recursion or ε-productions, left factoring, and
//! substituting nonterminals.

use std::collections::BTreeSet;

use ppjc_grammar::{Grammar, Nonterminal, Production, ProductionId, Sets, Symbol};
use rustc_hash::FxHashSet;

use crate::names::names;
use crate::shortest::{nonterminals, with_productions};
use crate::{Error, without_useless};

/// A limit on the size of the result, since substitution can make a grammar exponentially larger.
const MAX_SYMBOLS: usize = 2_000_000;

type Right = Vec<Symbol>;

/// Removes left recursion by the textbook's substitutions. They miss recursion that hides behind ε or in a cycle of
/// unit productions, so a grammar that has such recursion is first rid of both.
pub fn remove_left_recursion(grammar: &Grammar) -> Result<Grammar, Error> {
    let grammar = without_useless(grammar).ok_or(Error::EmptyLanguage)?;
    let plain = Draft::new(&grammar).substitute_left_corners()?;
    if cycles(&plain, left_corners(&plain)).is_empty() {
        return Ok(plain);
    }
    let without_empty = Draft::new(&grammar).remove_empty()?;
    Draft::new(&Draft::new(&without_empty).remove_unit_cycles()?).substitute_left_corners()
}

/// Factors out common prefixes: `A -> x y | x z` becomes `A -> x A'` and `A' -> y | z`.
pub fn left_factor(grammar: &Grammar) -> Result<Grammar, Error> {
    let grammar = without_useless(grammar).ok_or(Error::EmptyLanguage)?;
    let mut draft = Draft::new(&grammar);
    let mut pending: Vec<_> = grammar.nonterminals().collect();
    while let Some(left) = pending.pop() {
        let mut rest = distinct(std::mem::take(&mut draft.rules[left.index()]));
        while let Some(head) = rest.first().map(|right| right.first().copied()) {
            let group: Vec<_> = rest.extract_if(.., |right| right.first().copied() == head).collect();
            let is_shared = |&length: &usize| group.iter().all(|right| right.get(length) == group[0].get(length));
            let mut factored = group[0][..(0..group[0].len()).take_while(is_shared).count()].to_vec();
            if group.len() > 1 {
                let tail = draft.fresh(left);
                draft.set(tail, group.iter().map(|right| right[factored.len()..].to_vec()).collect())?;
                factored.push(tail.into());
                pending.push(tail);
            }
            draft.rules[left.index()].push(factored);
        }
    }
    draft.finish()
}

/// Removes the ε-productions. Afterwards only a new start symbol derives ε, and only if the language has the empty
/// word.
pub fn remove_empty(grammar: &Grammar) -> Result<Grammar, Error> {
    Draft::new(&without_useless(grammar).ok_or(Error::EmptyLanguage)?).remove_empty()
}

/// Replaces the nonterminal at `place` of `production` by each of its right sides in turn.
pub fn substitute(grammar: &Grammar, production: ProductionId, place: usize) -> Result<Grammar, Error> {
    let (mut draft, old) = (Draft::new(grammar), grammar.right(production));
    if let (Some(left), Symbol::Nonterminal(inner)) = (grammar.left(production), old[place]) {
        let variants = |right: &Right| match right == old {
            true => draft.rules[inner.index()]
                .iter()
                .map(|middle| [&old[..place], middle, &old[place + 1..]].concat())
                .collect(),
            false => vec![right.clone()],
        };
        let rights = draft.rules[left.index()].iter().flat_map(variants).collect();
        draft.set(left, rights)?;
    }
    draft.finish()
}

/// A grammar being rewritten.
struct Draft<'g> {
    original: &'g Grammar,
    names: Vec<String>,
    taken: FxHashSet<String>,
    rules: Vec<Vec<Right>>,
    /// For each nonterminal, the original one that it is listed with.
    origins: Vec<Nonterminal>,
    start: Nonterminal,
    written: usize,
}

impl<'g> Draft<'g> {
    fn new(original: &'g Grammar) -> Draft<'g> {
        let rules = |left| original.alternatives(left).iter().map(|&id| original.right(id).to_vec()).collect();
        let nonterminals = names(original, original.nonterminals());
        Draft {
            original,
            taken: nonterminals.iter().cloned().chain(names(original, original.terminals())).collect(),
            names: nonterminals,
            rules: original.nonterminals().map(rules).collect(),
            origins: original.nonterminals().collect(),
            start: Grammar::START,
            written: 0,
        }
    }

    /// Adds a nonterminal with a new name: `A'` for `A`, and `<a'>` for `<a>`.
    fn fresh(&mut self, like: Nonterminal) -> Nonterminal {
        let mut name = self.names[like.index()].clone();
        let place = name.len() - usize::from(name.starts_with('<') && name.ends_with('>'));
        while !self.taken.insert(name.clone()) {
            name.insert(place, '\'');
        }
        self.names.push(name);
        self.rules.push(Vec::new());
        self.origins.push(self.origins[like.index()]);
        Nonterminal(self.names.len() as u32 - 1)
    }

    fn set(&mut self, left: Nonterminal, rights: Vec<Right>) -> Result<(), Error> {
        self.spend(rights.iter().map(|right| right.len() + 1).sum())?;
        self.rules[left.index()] = distinct(rights);
        Ok(())
    }

    fn spend(&mut self, symbols: usize) -> Result<(), Error> {
        self.written += symbols;
        if self.written > MAX_SYMBOLS {
            return Err(Error::TooLarge { what: "the new grammar", limit: MAX_SYMBOLS, parts: "symbols" });
        }
        Ok(())
    }

    /// Within each cycle, a nonterminal that begins with an earlier one takes in that one's alternatives. What remains
    /// is direct: `A -> A x | y` becomes `A -> y A'` and `A' -> x A' | ε`.
    fn substitute_left_corners(mut self) -> Result<Grammar, Error> {
        for cycle in cycles(self.original, left_corners(self.original)) {
            for (rank, &left) in cycle.iter().enumerate() {
                for &earlier in &cycle[..rank] {
                    let mut rights = Vec::new();
                    for right in std::mem::take(&mut self.rules[left.index()]) {
                        if let Some(rest) = right.strip_prefix(&[earlier.into()]) {
                            self.spend(self.rules[earlier.index()].iter().map(|head| head.len() + right.len()).sum())?;
                            rights.extend(self.rules[earlier.index()].iter().map(|head| [head, rest].concat()));
                        } else {
                            rights.push(right);
                        }
                    }
                    self.rules[left.index()] = rights;
                }
                let rights = self.rules[left.index()].iter().filter(|right| **right != [left.into()]).cloned();
                let (recursive, mut others): (Vec<_>, Vec<_>) =
                    rights.partition(|right| right.starts_with(&[left.into()]));
                if !recursive.is_empty() {
                    let tail = self.fresh(left);
                    others.iter_mut().for_each(|right| right.push(tail.into()));
                    let repeats = recursive.iter().map(|right| [&right[1..], &[tail.into()]].concat());
                    self.set(tail, repeats.chain([Vec::new()]).collect())?;
                }
                self.set(left, others)?;
            }
        }
        self.finish()
    }

    /// Removes the ε-productions, so that only a new start symbol may derive ε.
    fn remove_empty(mut self) -> Result<Grammar, Error> {
        let sets = Sets::new(self.original);
        for left in self.original.nonterminals() {
            let mut rights = Vec::new();
            for right in std::mem::take(&mut self.rules[left.index()]) {
                let mut variants = vec![Vec::new()];
                for symbol in right {
                    let without = if sets.first_of(&[symbol]).1 { variants.clone() } else { Vec::new() };
                    self.spend(variants.len() + without.iter().map(Vec::len).sum::<usize>())?;
                    variants.iter_mut().for_each(|variant| variant.push(symbol));
                    variants = distinct([variants, without].concat());
                }
                rights.extend(variants.into_iter().filter(|variant| !variant.is_empty()));
            }
            self.set(left, rights)?;
        }
        if sets.is_nullable(Grammar::START) {
            self.start = self.fresh(Grammar::START);
            self.set(self.start, vec![vec![Grammar::START.into()], Vec::new()])?;
        }
        self.finish()
    }

    /// Nonterminals that derive each other have one language, so the first takes all their alternatives.
    fn remove_unit_cycles(mut self) -> Result<Grammar, Error> {
        let unit = |right: &[Symbol]| nonterminals(right).next().filter(|_| right.len() == 1);
        for cycle in cycles(self.original, |right| unit(right).into_iter().collect()) {
            let all = cycle
                .iter()
                .flat_map(|member| std::mem::replace(&mut self.rules[member.index()], vec![vec![cycle[0].into()]]));
            let leaving = all.filter(|right| unit(right).is_none_or(|inner| !cycle.contains(&inner))).collect();
            self.set(cycle[0], leaving)?;
        }
        self.finish()
    }

    fn finish(self) -> Result<Grammar, Error> {
        let mut order: Vec<_> = (0..self.names.len()).collect();
        order.sort_by_key(|&old| (old != self.start.index(), self.origins[old]));
        let mut new_ids = vec![Grammar::START; order.len()];
        order.iter().zip(0..).for_each(|(&old, new)| new_ids[old] = Nonterminal(new));
        let rename =
            |&symbol: &Symbol| if let Symbol::Nonterminal(old) = symbol { new_ids[old.index()].into() } else { symbol };
        let production =
            |old: usize, right: &Right| Production { left: new_ids[old], right: right.iter().map(rename).collect() };
        let productions = order.iter().flat_map(|&old| self.rules[old].iter().map(move |right| production(old, right)));
        let names = order.iter().map(|&old| self.names[old].clone()).collect();
        without_useless(&with_productions(self.original, names, productions.collect())).ok_or(Error::EmptyLanguage)
    }
}

fn distinct(mut rights: Vec<Right>) -> Vec<Right> {
    let mut seen = FxHashSet::default();
    rights.retain(|right| seen.insert(right.clone()));
    rights
}

/// The nonterminals of a right side that have only nullable symbols before them.
pub fn left_corners(grammar: &Grammar) -> impl Fn(&[Symbol]) -> Vec<Nonterminal> + use<> {
    let sets = Sets::new(grammar);
    move |right| {
        let solid = right.iter().position(|&symbol| !sets.first_of(&[symbol]).1);
        nonterminals(&right[..solid.map_or(right.len(), |place| place + 1)]).collect()
    }
}

/// The groups of nonterminals that lead to themselves and each other, where a right side leads to its `successors`.
fn cycles(grammar: &Grammar, successors: impl Fn(&[Symbol]) -> Vec<Nonterminal>) -> Vec<Vec<Nonterminal>> {
    let edges = grammar.productions().flat_map(|(_, p)| successors(&p.right).into_iter().map(|next| (p.left, next)));
    let graph = petgraph::graphmap::DiGraphMap::<_, ()>::from_edges(edges);
    let groups = petgraph::algo::kosaraju_scc(&graph)
        .into_iter()
        .filter(|group| group.len() > 1 || graph.contains_edge(group[0], group[0]));
    groups.map(|group| BTreeSet::from_iter(group).into_iter().collect()).collect()
}
