//! Makes a test for lab 2. Few terminals are used, so that conflicts are common, and the input is derived.

use ppjc_grammar::{Nonterminal, Production, Symbol, Terminal};
use proptest::test_runner::TestRng;

use super::test::ParserTest;
use crate::dice::Dice;
use crate::feature::Feature::{self, *};

const OPTIONAL: [Feature; 7] = [Epsilon, Blanks, Errors, SplitRules, LeftRecursion, Nesting, Nonterminals];
/// Past this depth, a derivation takes the productions that end it.
const MAX_DEPTH: usize = 4;

/// Generates a test. It may be unfair, or have features of `without` that show only in its LR table.
pub fn generate(rng: &mut TestRng, without: &[Feature], difficulty: u32) -> ParserTest {
    let without = [without, &rng.to_leave_out(&OPTIONAL, difficulty.max(1) + u32::from(difficulty < 9))].concat();
    let has = |feature: Feature| feature.is_allowed(&without);
    let count = if has(Nonterminals) { 1 + rng.below(2 + difficulty as usize / 3) } else { 1 };
    let terminals = 2 + rng.below(3);
    let mut productions = Vec::new();
    for left in 0..count {
        for alternative in 0..1 + rng.below(3) {
            let length = if has(Epsilon) && rng.one_in(5) { 0 } else { 1 + rng.below(3) };
            let symbol = |at: usize| {
                // The first alternative uses only later nonterminals, so every one derives something.
                let may_recurse = alternative > 0 && has(if at == 0 { LeftRecursion } else { Nesting });
                let least = if may_recurse { 0 } else { left + 1 };
                match least < count && rng.one_in(2) {
                    true => Symbol::from(Nonterminal((least + rng.below(count - least)) as u32)),
                    false => Terminal(rng.below(terminals) as u32).into(),
                }
            };
            let production = Production { left: Nonterminal(left as u32), right: (0..length).map(symbol).collect() };
            if !productions.contains(&production) {
                productions.push(production);
            }
        }
    }
    let mut input = Vec::new();
    derive(rng, &productions, Nonterminal(0), 0, &mut input);
    input.truncate(14);
    let synchronising =
        input.last().copied().filter(|_| rng.one_in(2)).unwrap_or(Terminal(rng.below(terminals) as u32));
    if has(Errors) && rng.one_in(2) {
        input.insert(rng.below(input.len().max(1)), Terminal(rng.below(terminals + 1) as u32));
    }
    if has(SplitRules) && rng.one_in(2) {
        let moved = productions.remove(rng.below(productions.len()));
        productions.push(moved);
    }
    ParserTest { productions, start: Nonterminal(0), synchronising, input, has_blanks: has(Blanks) && rng.one_in(2) }
}

fn derive(rng: &mut TestRng, productions: &[Production], left: Nonterminal, depth: usize, input: &mut Vec<Terminal>) {
    let alternatives: Vec<_> = productions.iter().filter(|production| production.left == left).collect();
    for &symbol in &(if depth < MAX_DEPTH { rng.pick(&alternatives) } else { alternatives[0] }).right {
        match symbol {
            Symbol::Terminal(terminal) => input.push(terminal),
            Symbol::Nonterminal(inner) => derive(rng, productions, inner, depth + 1, input),
        }
    }
}
