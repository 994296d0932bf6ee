//! One test for lab 2: its text, its answer, what it uses, and how it shrinks.

use std::collections::BTreeSet;

use ppjc_driver::File;
use ppjc_driver::labs::{self, Answer, Question};
use ppjc_grader::{Case, Lab, Series, Task};
use ppjc_grammar::{Automaton, Conflict, Grammar, Method, Nonterminal, Production, Resolution, Symbol, Terminal};

use crate::feature::Feature;

#[derive(Clone, Debug)]
pub struct ParserTest {
    /// The productions, in the order of the file. A symbol keeps its number while the test shrinks, so some numbers are
    /// unused.
    pub productions: Vec<Production>,
    pub start: Nonterminal,
    pub synchronising: Terminal,
    pub input: Vec<Terminal>,
    /// Whether the tokens' texts have blanks inside.
    pub has_blanks: bool,
}

fn name(symbol: impl Into<Symbol>) -> String {
    match symbol.into() {
        Symbol::Terminal(Terminal(number)) => char::from(b'a' + number as u8).to_string(),
        Symbol::Nonterminal(Nonterminal(number)) => format!("<{}>", char::from(b'A' + number as u8)),
    }
}

fn nonterminal(symbol: &Symbol) -> Option<Nonterminal> {
    if let Symbol::Nonterminal(nonterminal) = symbol { Some(*nonterminal) } else { None }
}

impl ParserTest {
    fn nonterminals(&self) -> BTreeSet<Nonterminal> {
        let used = self.productions.iter().flat_map(|production| &production.right).filter_map(nonterminal);
        used.chain(self.productions.iter().map(|production| production.left)).chain([self.start]).collect()
    }

    fn definition(&self) -> String {
        let others = self.nonterminals().into_iter().filter(|&other| other != self.start);
        let nonterminals: Vec<_> = [self.start].into_iter().chain(others).map(name).collect();
        let used =
            self.productions.iter().flat_map(|production| &production.right).filter(|one| nonterminal(one).is_none());
        let given = self.input.iter().chain([&self.synchronising]).map(|&terminal| name(terminal));
        let terminals = Vec::from_iter(used.map(|&symbol| name(symbol)).chain(given).collect::<BTreeSet<_>>());
        let mut text =
            format!("%V {}\n%T {}\n%Syn {}\n", nonterminals.join(" "), terminals.join(" "), name(self.synchronising));
        for group in self.productions.chunk_by(|a, b| a.left == b.left) {
            text += &format!("{}\n", name(group[0].left));
            for Production { right, .. } in group {
                let words: String = right.iter().map(|&symbol| format!(" {}", name(symbol))).collect();
                text += &format!("{}\n", if words.is_empty() { " $" } else { &words });
            }
        }
        text
    }

    fn tokens(&self) -> String {
        let line = |(index, &terminal): (usize, &Terminal)| {
            format!("{} {} x{}{index}\n", name(terminal), 1 + index / 2, if self.has_blanks { " y " } else { "" })
        };
        self.input.iter().enumerate().map(line).collect()
    }

    /// The nonterminals that derive a string of `allowed` terminals.
    fn deriving(&self, allowed: fn(Terminal) -> bool) -> BTreeSet<Nonterminal> {
        let mut found = BTreeSet::new();
        for _ in 0..self.nonterminals().len() {
            for Production { left, right } in &self.productions {
                let derives = |symbol: &Symbol| match symbol {
                    Symbol::Terminal(terminal) => allowed(*terminal),
                    Symbol::Nonterminal(inner) => found.contains(inner),
                };
                if right.iter().all(derives) {
                    found.insert(*left);
                }
            }
        }
        found
    }

    /// The nonterminals that `from` leads to in one step or more. A step goes to a symbol of a right side if `counts`
    /// accepts the symbols before and after it.
    fn reached(&self, from: Nonterminal, counts: impl Fn(&[Symbol], &[Symbol]) -> bool) -> BTreeSet<Nonterminal> {
        let (mut found, mut pending) = (BTreeSet::new(), vec![from]);
        while let Some(next) = pending.pop() {
            for Production { right, .. } in self.productions.iter().filter(|production| production.left == next) {
                let places = (0..right.len()).filter(|&at| counts(&right[..at], &right[at + 1..]));
                pending.extend(places.filter_map(|at| nonterminal(&right[at])).filter(|&inner| found.insert(inner)));
            }
        }
        found
    }

    fn is_recursive(&self, counts: impl Fn(&[Symbol], &[Symbol]) -> bool) -> bool {
        self.nonterminals().into_iter().any(|each| self.reached(each, &counts).contains(&each))
    }

    /// What lab 2 prints for the test. There is no answer for a grammar with a useless symbol or a cycle, nor for an
    /// input that one error recovery does not mend.
    fn answer(&self) -> Option<Answer> {
        let (all, nullable) = (self.nonterminals(), self.deriving(|_| false));
        let vanishes =
            |symbols: &[Symbol]| symbols.iter().all(|one| nonterminal(one).is_some_and(|one| nullable.contains(&one)));
        let is_reduced =
            self.deriving(|_| true) == all && &self.reached(self.start, |_, _| true) | &[self.start].into() == all;
        if !is_reduced
            || self.input.is_empty()
            || self.is_recursive(|before, after| vanishes(before) && vanishes(after))
        {
            return None;
        }
        let (definition, input) =
            (File::new("the definition", self.definition()), File::new("the input", self.tokens()));
        let answer = labs::answer(Question::Parser { definition: &definition, input: &input }).ok()?;
        (answer.is_complete && answer.errors.len() <= 1).then_some(answer)
    }

    fn conflicts(&self, method: Method) -> Option<Vec<Conflict>> {
        let grammar = Grammar::from_san(&self.definition()).ok()?;
        Some(Automaton::new(&grammar, method).ok()?.table().1)
    }

    pub fn case(&self) -> Option<Case> {
        let tree = self.answer()?.text;
        Some(Case::new(Task { series: Series::PpjC, lab: Lab::Parser }, self.definition(), self.tokens(), tree))
    }

    pub fn features(&self) -> Vec<Feature> {
        let (Some(answer), Some(conflicts), Some(slr_conflicts)) =
            (self.answer(), self.conflicts(Method::Lr1), self.conflicts(Method::Slr))
        else {
            return Vec::new();
        };
        let has_conflict = |resolution| conflicts.iter().any(|conflict| conflict.resolution == resolution);
        let (count, nullable) = (self.nonterminals().len(), self.deriving(|_| false));
        let is_chain = |[first, second]: &[Symbol; 2]| {
            nonterminal(first).is_some() && nonterminal(second).is_some_and(|second| nullable.contains(&second))
        };
        let features = [
            (Feature::ShiftReduce, has_conflict(Resolution::ShiftWins)),
            (Feature::ReduceReduce, has_conflict(Resolution::EarlierProductionWins)),
            (Feature::Lookaheads, conflicts.is_empty() && !slr_conflicts.is_empty()),
            (Feature::SplitRules, self.productions.chunk_by(|a, b| a.left == b.left).count() > count),
            (Feature::NullableChains, self.productions.iter().any(|one| one.right.array_windows().any(is_chain))),
            (Feature::Epsilon, !nullable.is_empty()),
            (Feature::Blanks, self.has_blanks),
            (Feature::Errors, !answer.errors.is_empty()),
            (Feature::LeftRecursion, self.is_recursive(|before, _| before.is_empty())),
            (Feature::Nesting, self.is_recursive(|before, _| !before.is_empty())),
            (Feature::Nonterminals, count > 1),
        ];
        features.into_iter().filter(|entry| entry.1).map(|entry| entry.0).collect()
    }

    /// Smaller versions of the test, with the largest cuts first. No series of these steps comes back to where it
    /// started.
    pub fn smaller(&self) -> Vec<ParserTest> {
        let mut grammars = vec![self.clone()];
        let mut propose = |change: &dyn Fn(&mut ParserTest)| {
            let mut test = self.clone();
            change(&mut test);
            let kept = test.reached(test.start, |_, _| true);
            test.productions.retain(|production| production.left == test.start || kept.contains(&production.left));
            grammars.extend((test.size() < self.size()).then_some(test));
        };
        self.nonterminals().into_iter().for_each(|start| propose(&|test| test.start = start));
        for (index, Production { right, .. }) in self.productions.iter().enumerate() {
            propose(&|test| _ = test.productions.remove(index));
            for (at, symbol) in right.iter().enumerate() {
                propose(&|test| _ = test.productions[index].right.remove(at));
                for inner in self.productions.iter().filter(|inner| nonterminal(symbol) == Some(inner.left)) {
                    propose(&|test| _ = test.productions[index].right.splice(at..=at, inner.right.clone()));
                }
            }
        }
        propose(&|test| test.has_blanks = false);
        propose(&|test| test.productions.sort_by_key(|production| production.left));

        // A smaller grammar mostly needs a shorter input too.
        let length = self.input.len();
        let cuts = (0..length).rev().flat_map(|size| {
            (0..=length - size).take(if size == 0 { 1 } else { length }).map(move |start| start..start + size)
        });
        let cut = |test: &ParserTest, range: std::ops::Range<usize>| {
            let mut test = test.clone();
            test.input.drain(range);
            test
        };
        let mut all: Vec<_> = cuts.clone().filter(|range| !range.is_empty()).map(|range| cut(self, range)).collect();
        all.extend(grammars[1..].iter().cloned());
        if length <= 6 {
            let cuts = cuts.filter(|range| !range.is_empty());
            all.extend(grammars[1..].iter().flat_map(|test| cuts.clone().map(|range| cut(test, range))));
        }
        all
    }

    /// A measure of the grammar that every step of shrinking lowers, so that shrinking ends.
    fn size(&self) -> [usize; 3] {
        let symbols = self.productions.iter().map(|production| 1 + production.right.len()).sum();
        let groups = self.productions.chunk_by(|a, b| a.left == b.left).count();
        [symbols, groups, usize::from(self.has_blanks)]
    }
}
