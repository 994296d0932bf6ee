//! Pomakni-Pronađi: the symbol on top and the lookahead say whether to shift or to identify a handle, and the handle
//! is the longest right side that lies on top of the stack.

use std::collections::{BTreeMap, BTreeSet};

use ppjc_grammar::{Grammar, Item, Nonterminal, ProductionId, Sets, Symbol, Terminal};
use ppjc_render::{Cell, Report};

use super::lr::{Lr, StateNames, read_part};
use crate::Error;
use crate::Method;
use crate::machine::{Conflict, Machine, Move, lookaheads, require_no_empty_production};
use crate::names::{BOTTOM, names, number};
use crate::options::Notation;
use crate::shortest::nonterminals;

/// The symbol on top of the stack, or `None` at its bottom.
type Top = Option<Symbol>;
/// Each related pair, with the items that relate it.
type Relation = BTreeMap<(Top, Terminal), Vec<(ProductionId, usize)>>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Choice {
    Cell(Top, Terminal),
    /// The choice between this handle and the others that are on top of the stack with it.
    Handle(ProductionId),
}

pub struct ShiftIdentify<'g> {
    grammar: &'g Grammar,
    sets: Sets,
    /// The course's relation IspodZnaka, under which the parser shifts.
    below: Relation,
    /// The course's relation ReduciranZnakom, under which the parser identifies a handle.
    reduced_by: Relation,
    /// The productions, grouped by their last symbol, with the longest first.
    handles: BTreeMap<Symbol, Vec<ProductionId>>,
    notation: Notation,
}

impl<'g> ShiftIdentify<'g> {
    pub fn new(grammar: &'g Grammar, notation: Notation) -> Result<ShiftIdentify<'g>, Error> {
        require_no_empty_production(grammar, Method::ShiftIdentify)?;
        let sets = Sets::new(grammar);
        let (mut below, mut reduced_by, mut handles) = (Relation::new(), Relation::new(), BTreeMap::<_, Vec<_>>::new());
        let (added, start) = (grammar.added_production(), Symbol::from(Grammar::START));
        sets.first_of(&[start]).0.iter().for_each(|terminal| _ = below.insert((None, terminal), vec![(added, 0)]));
        reduced_by.insert((Some(start), grammar.end()), vec![(added, 1)]);
        for (id, production) in grammar.productions() {
            for (&symbol, dot) in production.right.iter().zip(1..) {
                let (relation, terminals) = match production.right.get(dot) {
                    Some(&next) => (&mut below, sets.first_of(&[next]).0),
                    None => (&mut reduced_by, sets.follow(production.left).clone()),
                };
                terminals
                    .iter()
                    .for_each(|terminal| relation.entry((Some(symbol), terminal)).or_default().push((id, dot)));
            }
            handles.entry(production.right[production.right.len() - 1]).or_default().push(id);
        }
        handles.values_mut().for_each(|ids| ids.sort_by_key(|&id| std::cmp::Reverse(grammar.right(id).len())));
        Ok(ShiftIdentify { grammar, sets, below, reduced_by, handles, notation })
    }

    /// Finds the production whose right side is the handle. Accepting counts as finding the added start production.
    fn identify(&self, stack: &[Top], lookahead: Terminal) -> Option<ProductionId> {
        if stack == [None, Some(Grammar::START.into())] && lookahead == self.grammar.end() {
            return Some(self.grammar.added_production());
        }
        let is_on_top = |right: &[Symbol]| {
            right.iter().rev().zip(stack.iter().rev()).all(|(&symbol, &entry)| Some(symbol) == entry)
        };
        self.handles.get(&(*stack.last()?)?)?.iter().copied().find(|&id| is_on_top(self.grammar.right(id)))
    }

    /// The nonterminals that a derivation from `roots` can begin with, through productions that `is_allowed`.
    fn corners(
        &self,
        roots: impl Iterator<Item = Symbol>,
        is_allowed: impl Fn(&[Symbol]) -> bool,
    ) -> BTreeSet<Nonterminal> {
        let (mut found, mut pending) = (BTreeSet::new(), nonterminals(&roots.collect::<Vec<_>>()).collect::<Vec<_>>());
        while let Some(left) = pending.pop() {
            if found.insert(left) {
                let rights = self.grammar.alternatives(left).iter().map(|&id| self.grammar.right(id));
                pending.extend(rights.filter(|right| is_allowed(right)).flat_map(|right| nonterminals(&right[..1])));
            }
        }
        found
    }

    /// The productions that might be the handle when `winner` is on top: those with the same right side, and those
    /// with a suffix of it whose left side can stand on the symbol before that suffix.
    fn rivals(&self, winner: ProductionId) -> Vec<ProductionId> {
        let (grammar, long) = (self.grammar, self.grammar.right(winner));
        let is_rival = |&id: &ProductionId| {
            let (Some(left), Some(before)) = (grammar.left(id), long.strip_suffix(grammar.right(id))) else {
                return false;
            };
            match before.last() {
                Some(&under) => {
                    let pairs = grammar.productions().flat_map(|(_, production)| production.right.windows(2));
                    self.corners(pairs.filter(|pair| pair[0] == under).map(|pair| pair[1]), |_| true).contains(&left)
                }
                None if grammar.left(winner).is_some() => id > winner,
                None => self.corners([Grammar::START.into()].into_iter(), |right| right.len() == 1).contains(&left),
            }
        };
        self.handles.get(&long[long.len() - 1]).into_iter().flatten().copied().filter(is_rival).collect()
    }

    fn tops(&self) -> impl Iterator<Item = Top> {
        let symbols = self.grammar.nonterminals().map(Symbol::from).chain(self.grammar.terminals().map(Symbol::from));
        symbols.map(Some).chain([None])
    }
}

impl Machine for ShiftIdentify<'_> {
    type Entry = Top;
    type Choice = Choice;

    fn start(&self) -> Vec<Top> {
        vec![None]
    }

    fn step(&self, stack: &mut Vec<Top>, lookahead: Terminal) -> Move {
        let cell = (stack[stack.len() - 1], lookahead);
        if self.below.contains_key(&cell) {
            stack.push(Some(lookahead.into()));
            return Move::Shift;
        }
        let handle = self.reduced_by.get(&cell).and_then(|_| self.identify(stack, lookahead));
        let Some(production) = handle else { return Move::Reject };
        let Some(left) = self.grammar.left(production) else { return Move::Accept };
        stack.truncate(stack.len() - self.grammar.right(production).len());
        stack.push(Some(left.into()));
        Move::Reduce(production)
    }

    fn show(&self, entry: &Top) -> String {
        entry.map_or(BOTTOM, |symbol| self.grammar.name(symbol)).to_owned()
    }

    fn why_rejected(&self, stack: &[Top], lookahead: Terminal) -> Option<String> {
        let identifies = self.reduced_by.contains_key(&(stack[stack.len() - 1], lookahead));
        identifies.then(|| "no right side lies on top of the stack".to_owned())
    }

    fn tables(&self, report: Report) -> Report {
        let grammar = self.grammar;
        let [shift, identify] = if self.notation == Notation::Course { ["P()", "R()"] } else { ["shift", "identify"] };
        let relations = [(&self.below, shift), (&self.reduced_by, identify)];
        let related = self.tops().map(|top| {
            let set = |relation: &Relation| {
                Cell::Set(names(
                    grammar,
                    lookaheads(grammar).filter(|&terminal| relation.contains_key(&(top, terminal))),
                ))
            };
            [self.show(&top).into(), set(&self.below), set(&self.reduced_by)]
        });
        let cell = |key| {
            Cell::Actions(
                relations.iter().filter(|each| each.0.contains_key(&key)).map(|each| each.1.to_owned()).collect(),
            )
        };
        let rows = self
            .tops()
            .map(|top| (self.show(&top), lookaheads(grammar).map(|terminal| cell((top, terminal))).collect()));
        let handles = self.handles.values().flatten().map(|&id| {
            [
                Cell::Sequence(names(grammar, grammar.right(id).iter().copied())),
                format!("reduce by {}", number(id)).into(),
            ]
        });
        let accept = [
            Cell::Sequence(vec![BOTTOM.to_owned(), grammar.name(Grammar::START).to_owned()]),
            "accept, on ⊥".to_owned().into(),
        ];
        report
            .records("relations", "Relations", ["symbol", "IspodZnaka", "ReduciranZnakom"], related)
            .matrix("table", "Pomakni/Pronađi: shift, or identify a handle", names(grammar, lookaheads(grammar)), rows)
            .records(
                "identify",
                "Pronađi: the first that lies on top of the stack",
                ["top", "action"],
                [accept].into_iter().chain(handles),
            )
    }

    fn conflicts(&self) -> Vec<Conflict<Choice>> {
        let grammar = self.grammar;
        let cells = self.below.iter().filter_map(|(&(top, terminal), shifts)| {
            let roles = [("shift:   ", shifts), ("identify:", self.reduced_by.get(&(top, terminal))?)];
            let items = roles.iter().flat_map(|(role, items)| {
                items.iter().map(move |&(id, dot)| format!("{role} {}", grammar.show(id, Some(dot))))
            });
            Some(Conflict {
                choice: Choice::Cell(top, terminal),
                title: format!("shift/identify conflict for {} on {}", self.show(&top), grammar.name(terminal)),
                items: items.collect(),
                resolution: "resolved as shift: a shift wins".to_owned(),
                is_settled_by_precedence: false,
            })
        });
        // Among productions with equal right sides, only the first can win.
        let mut rights = BTreeSet::new();
        let winners =
            grammar.productions().filter(|(_, production)| rights.insert(&production.right)).map(|(id, _)| id);
        let handles = winners.chain([grammar.added_production()]).filter_map(|winner| {
            let rivals = Some(self.rivals(winner)).filter(|rivals| !rivals.is_empty())?;
            Some(Conflict {
                choice: Choice::Handle(winner),
                title: format!(
                    "identify/identify conflict with {} on top",
                    names(grammar, grammar.right(winner).iter().copied()).join(" ")
                ),
                items: [winner].into_iter().chain(rivals).map(|id| grammar.show(id, None)).collect(),
                resolution: format!(
                    "resolved as {}: the longer right side wins, then the earlier",
                    grammar.show(winner, None)
                ),
                is_settled_by_precedence: false,
            })
        });
        cells.chain(handles).collect()
    }

    fn choices(&self, stack: &[Top], lookahead: Terminal) -> Vec<Choice> {
        let cell = (stack[stack.len() - 1], lookahead);
        let identifies = self.reduced_by.contains_key(&cell) && !self.below.contains_key(&cell);
        let handle = identifies.then(|| self.identify(stack, lookahead)).flatten();
        [Choice::Cell(cell.0, cell.1)].into_iter().chain(handle.map(Choice::Handle)).collect()
    }

    fn approaches(&self, conflicts: &[Conflict<Choice>]) -> Vec<Option<Vec<Terminal>>> {
        let grammar = self.grammar;
        let lr = Lr::new(grammar, ppjc_grammar::Method::Slr, StateNames::Numbers).ok();
        let guide = lr.as_ref().map(Lr::guide);
        let approaches = conflicts.iter().map(|conflict| match conflict.choice {
            Choice::Cell(top, terminal) => {
                guide.as_ref()?.to_item(terminal, |item| read_part(grammar, item).last() == top.as_ref())
            }
            Choice::Handle(id) => {
                let follow = self.sets.follow(grammar.left(id).unwrap_or(Grammar::START));
                let is_complete = |item: &Item| item.production == id && item.next(grammar).is_none();
                let identifies =
                    |&terminal: &Terminal| !self.below.contains_key(&(grammar.right(id).last().copied(), terminal));
                guide.as_ref()?.to_item(follow.iter().find(identifies).or(follow.iter().next())?, is_complete)
            }
        });
        approaches.collect()
    }
}
