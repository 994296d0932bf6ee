//! Earley's parser, which takes any grammar. Each item remembers the first way that it was reached.

use ppjc_grammar::{Grammar, Nonterminal, ProductionId, Symbol, Tree};
use ppjc_workbench::Error;
use ppjc_workbench::parts::tree_of_leftmost;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Tokens;
use crate::Failure;

/// It is cubic at worst, and the tree of an empty phrase can be exponential in the grammar.
const MAX_STEPS: usize = 10_000_000;
const TOO_LARGE: Error =
    Error::TooLarge { what: "parsing by this grammar, which is not LR(1),", limit: MAX_STEPS, parts: "steps" };

#[derive(Clone, Copy)]
struct Item {
    production: ProductionId,
    dot: usize,
    origin: usize,
    /// The item with the dot one symbol back, and the complete item for that symbol if it is a nonterminal.
    before: Option<(usize, Option<usize>)>,
}

pub fn parse(grammar: &Grammar, tokens: &Tokens) -> Result<Tree, Failure> {
    let mut items = vec![Item { production: grammar.added_production(), dot: 0, origin: 0, before: None }];
    let mut waiting = FxHashMap::<(usize, Nonterminal), Vec<usize>>::default();
    let advance =
        |items: &[Item], id: usize, child| Item { dot: items[id].dot + 1, before: Some((id, child)), ..items[id] };
    let (mut id, mut steps) = (0, 0);
    for at in 0..=tokens.terminals.len() {
        let (mut seen, mut empty, mut reading, mut accepting) =
            (FxHashSet::default(), FxHashMap::default(), Vec::new(), None);
        while let Some(&Item { production, dot, origin, .. }) = items.get(id) {
            let mut new = Vec::new();
            match (grammar.right(production).get(dot), grammar.left(production)) {
                (Some(&Symbol::Terminal(terminal)), _) => reading.push((terminal, id)),
                (Some(&Symbol::Nonterminal(next)), _) => {
                    waiting.entry((at, next)).or_default().push(id);
                    new.extend(grammar.alternatives(next).iter().map(|&production| Item {
                        production,
                        dot: 0,
                        origin: at,
                        before: None,
                    }));
                    new.extend(empty.get(&next).map(|&child| advance(&items, id, Some(child))));
                }
                (None, Some(left)) => {
                    if origin == at {
                        empty.entry(left).or_insert(id);
                    }
                    new.extend(waiting[&(origin, left)].iter().map(|&parent| advance(&items, parent, Some(id))));
                }
                (None, None) => accepting = Some(id),
            }
            (id, steps) = (id + 1, steps + 1 + new.len());
            if steps > MAX_STEPS {
                return Err(TOO_LARGE.into());
            }
            items.extend(new.into_iter().filter(|item| seen.insert((item.production, item.dot, item.origin))));
        }
        let lookahead = tokens.terminals.get(at);
        if let (None, Some(root)) = (lookahead, accepting) {
            return tree(grammar, &items, root);
        }
        let moved: Vec<_> = reading
            .iter()
            .filter(|each| Some(&each.0) == lookahead)
            .map(|each| advance(&items, each.1, None))
            .collect();
        if moved.is_empty() {
            let is_expected = |terminal| {
                reading.iter().any(|each| each.0 == terminal) || terminal == grammar.end() && accepting.is_some()
            };
            return Err(tokens.syntax_error(grammar, at, is_expected));
        }
        items.extend(moved);
    }
    unreachable!("no item moves past the end")
}

fn tree(grammar: &Grammar, items: &[Item], root: usize) -> Result<Tree, Failure> {
    let (mut leftmost, mut pending) = (Vec::new(), vec![root]);
    while let Some(id) = pending.pop() {
        if leftmost.len() > MAX_STEPS {
            return Err(TOO_LARGE.into());
        }
        leftmost.push(items[id].production);
        pending.extend(
            std::iter::successors(items[id].before, |&(before, _)| items[before].before).filter_map(|(_, child)| child),
        );
    }
    Ok(tree_of_leftmost(grammar, leftmost.into_iter().skip(1)))
}
