//! Knuth's exact test for circularity.
//!
//! A subtree matters to the rest of its tree only through its summary: which synthesized attributes of its root depend
//! on which inherited ones. The test collects every summary that each nonterminal can have, and tries each production
//! with each combination. Merging a nonterminal's summaries would be polynomial, but would see cycles that no tree has.

use std::collections::BTreeSet;

use ppjc_grammar::{Nonterminal, ProductionId, Symbol, Tree};
use ppjc_workbench::Verdict;
use ppjc_workbench::parts::{Shortest, nonterminals, tree_of_leftmost};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::AttributeGrammar;
use crate::dependencies::Dependencies;
use crate::model::Direction;
use crate::reference::Reference;

/// The test is exponential, so it gives up after following this many dependencies.
const MAX_WORK: usize = 20_000_000;
const MAX_WITNESS: usize = 1_000;

/// A subtree's summary: the pairs of an inherited attribute of its root and a synthesized one that depends on it.
type Summary = BTreeSet<(usize, usize)>;

/// A production, and for each nonterminal on its right the index of a subtree of that nonterminal.
#[derive(Clone)]
struct Subtree {
    production: ProductionId,
    children: Vec<usize>,
}

enum Stop {
    Cycle(Subtree, Reference),
    Limit,
}

struct Test<'a> {
    grammar: &'a AttributeGrammar,
    /// For each nonterminal, the summaries found so far, each with a subtree that has it.
    found: Vec<Vec<(Summary, Subtree)>>,
    seen: FxHashSet<(Nonterminal, Summary)>,
    work: usize,
}

impl AttributeGrammar {
    pub(crate) fn circularity(&self) -> Verdict {
        let verdict = |holds, reason| Verdict::new("circular", holds, reason);
        if self.not_l_attributed().is_none() {
            return verdict(Some(false), "no L-attributed grammar is".to_owned());
        }
        let shortest = Shortest::new(self.grammar());
        let mut test = Test {
            grammar: self,
            found: vec![Vec::new(); self.symbols.attributes.len()],
            seen: FxHashSet::default(),
            work: 0,
        };
        match test.run(&shortest) {
            Ok(()) => verdict(Some(false), "by Knuth's exact test, no tree has a cycle".to_owned()),
            Err(Stop::Limit) => {
                verdict(None, format!("the exact test is exponential, and stopped at its limit of {MAX_WORK} steps"))
            }
            Err(Stop::Cycle(subtree, attribute)) => {
                let rule = self.rules[subtree.production.index()].iter().find(|rule| rule.defines() == Some(attribute));
                let rule = rule.map(|rule| self.quote(&rule.span)).unwrap_or_default();
                let witness =
                    test.witness(&shortest, &subtree).and_then(|tree| Dependencies::new(self, tree).describe_cycle());
                let witness = witness.unwrap_or_else(|| format!("its witness tree has more than {MAX_WITNESS} nodes"));
                verdict(Some(true), format!("{rule} depends on itself; {witness}"))
            }
        }
    }
}

impl Test<'_> {
    fn run(&mut self, shortest: &Shortest) -> Result<(), Stop> {
        let (grammar, descents) = (self.grammar.grammar(), shortest.descents());
        // For each production, how many subtrees of each child it has been tried with.
        let mut tried: Vec<Option<Vec<usize>>> = vec![None; grammar.productions().len()];
        loop {
            let known = self.seen.len();
            for (id, production) in grammar.productions().filter(|(_, p)| descents.cost(p.left.index()).is_some()) {
                let counts: Vec<_> =
                    nonterminals(&production.right).map(|inner| self.found[inner.index()].len()).collect();
                let old = tried[id.index()].replace(counts.clone());
                let mut next = (!counts.contains(&0) && old.as_ref() != Some(&counts)).then(|| vec![0; counts.len()]);
                self.spend(1)?;
                while let Some(children) = next {
                    next = next_combination(&children, &counts);
                    self.spend(counts.len())?;
                    if old.as_ref().is_none_or(|old| children.iter().zip(old).any(|(child, old)| child >= old)) {
                        self.add(Subtree { production: id, children })?;
                    }
                }
            }
            if self.seen.len() == known {
                return Ok(());
            }
        }
    }

    fn spend(&mut self, work: usize) -> Result<(), Stop> {
        self.work += work;
        if self.work > MAX_WORK { Err(Stop::Limit) } else { Ok(()) }
    }

    fn add(&mut self, subtree: Subtree) -> Result<(), Stop> {
        let (symbols, id) = (&self.grammar.symbols, subtree.production);
        let rules = &self.grammar.rules[id.index()];
        let mut needs: FxHashMap<_, Vec<_>> =
            rules.iter().filter_map(|rule| Some((rule.defines()?, rule.reads().collect()))).collect();
        let inner = symbols
            .grammar()
            .right(id)
            .iter()
            .zip(1..)
            .filter_map(|(symbol, place)| Some((nonterminals(&[*symbol]).next()?, place)));
        for ((child, place), &index) in inner.zip(&subtree.children) {
            for &(inherited, attribute) in &self.found[child.index()][index].0 {
                needs
                    .entry(Reference { place, attribute })
                    .or_default()
                    .push(Reference { place, attribute: inherited });
            }
        }
        let mut summary = Summary::new();
        for defined in rules.iter().filter_map(|rule| rule.defines()) {
            let (mut reached, mut pending) = (FxHashSet::default(), needs[&defined].clone());
            while let Some(needed) = pending.pop() {
                self.spend(1)?;
                if needed == defined {
                    return Err(Stop::Cycle(subtree, defined));
                } else if reached.insert(needed) {
                    pending.extend(needs.get(&needed).into_iter().flatten());
                }
            }
            let is_input = |needed: &Reference| {
                defined.place == 0 && needed.place == 0 && symbols.direction(id, *needed) == Direction::Inherited
            };
            summary.extend(reached.into_iter().filter(is_input).map(|needed| (needed.attribute, defined.attribute)));
        }
        if self.seen.insert((symbols.left(id), summary.clone())) {
            self.found[symbols.left(id).index()].push((summary, subtree));
        }
        Ok(())
    }

    /// Makes a whole tree that contains the subtree, by the shortest derivation from the start symbol.
    fn witness(&self, shortest: &Shortest, subtree: &Subtree) -> Option<Tree> {
        enum Part<'a> {
            Way(&'a [(ProductionId, usize)]),
            Found(&'a Subtree),
            Any(Nonterminal),
        }
        let grammar = self.grammar.grammar();
        let way = shortest.descents().to(self.grammar.symbols.left(subtree.production).index())?;
        let (mut leftmost, mut pending) = (Vec::new(), vec![Part::Way(&way)]);
        while let Some(part) = pending.pop() {
            let any = |symbols: &[Symbol]| nonterminals(symbols).map(Part::Any).collect::<Vec<_>>();
            let (production, parts) = match part {
                Part::Way([]) => {
                    pending.push(Part::Found(subtree));
                    continue;
                }
                Part::Way([(id, place), rest @ ..]) => {
                    let mut parts = any(grammar.right(*id));
                    parts[nonterminals(&grammar.right(*id)[..*place]).count()] = Part::Way(rest);
                    (*id, parts)
                }
                Part::Found(Subtree { production, children }) => {
                    let inner = nonterminals(grammar.right(*production)).zip(children);
                    (
                        *production,
                        inner.map(|(child, &index)| Part::Found(&self.found[child.index()][index].1)).collect(),
                    )
                }
                Part::Any(symbol) => shortest.production(symbol).map(|id| (id, any(grammar.right(id))))?,
            };
            (leftmost.len() < MAX_WITNESS).then(|| leftmost.push(production))?;
            pending.extend(parts.into_iter().rev());
        }
        Some(tree_of_leftmost(grammar, leftmost))
    }
}

/// The next combination of indices. It counts like an odometer whose wheels have `counts` digits.
fn next_combination(current: &[usize], counts: &[usize]) -> Option<Vec<usize>> {
    let wheel = current.iter().zip(counts).position(|(digit, count)| digit + 1 < *count)?;
    Some([&vec![0; wheel], &[current[wheel] + 1][..], &current[wheel + 1..]].concat())
}
