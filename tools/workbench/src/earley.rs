//! Earley's parser, which takes any grammar. Each item remembers the first two ways that it was reached: the first ways
//! make a tree, and a second way in that tree makes another.

use ppjc_grammar::{Grammar, Nonterminal, ProductionId, Symbol, Terminal, Tree};
use rustc_hash::FxHashMap;

use crate::error::Error;
use crate::trees::tree_of_leftmost;

/// A limit on the work. The parser takes cubic time at worst, and the tree of an empty phrase can be exponential in the
/// size of the grammar.
const MAX_STEPS: usize = 10_000_000;
const TOO_LARGE: Error = Error::TooLarge { what: "Earley's parse of this word", limit: MAX_STEPS, parts: "steps" };

#[derive(Clone, Copy, PartialEq, Eq)]
struct ItemId(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Core {
    production: ProductionId,
    dot: u32,
    /// The position at which the production began.
    origin: u32,
}

#[derive(Clone, Copy)]
struct Way {
    /// The item with the dot one symbol back.
    before: ItemId,
    /// The complete item for that symbol, if it is a nonterminal.
    child: Option<ItemId>,
}

struct Item {
    core: Core,
    ways: [Option<Way>; 2],
}

pub struct ListedItem {
    pub position: usize,
    pub text: String,
    pub origin: usize,
}

/// The items at each position of a word, as far as it can be read.
pub struct Chart<'g> {
    grammar: &'g Grammar,
    items: Vec<Item>,
    /// For each position, the index of its first item.
    starts: Vec<usize>,
    /// The items of the last position.
    latest: FxHashMap<Core, ItemId>,
    waiting: FxHashMap<(u32, Nonterminal), Vec<ItemId>>,
    steps: usize,
    is_whole: bool,
}

impl<'g> Chart<'g> {
    pub fn new(grammar: &'g Grammar, word: &[Terminal]) -> Result<Chart<'g>, Error> {
        let (latest, waiting) = Default::default();
        let mut chart =
            Chart { grammar, items: Vec::new(), starts: vec![0], latest, waiting, steps: 0, is_whole: false };
        chart.add(Core { production: grammar.added_production(), dot: 0, origin: 0 }, None);
        chart.close()?;
        for &terminal in word {
            let readers: Vec<_> = chart.last_items().filter(|&id| chart.next(id) == Some(terminal.into())).collect();
            if readers.is_empty() {
                return Ok(chart);
            }
            chart.starts.push(chart.items.len());
            chart.latest = FxHashMap::default();
            readers.into_iter().for_each(|before| chart.advance(Way { before, child: None }));
            chart.close()?;
        }
        Ok(Chart { is_whole: true, ..chart })
    }

    /// Predicts and completes, until the last position gains nothing.
    fn close(&mut self) -> Result<(), Error> {
        let (at, mut index) = (self.read() as u32, self.starts[self.read()]);
        // The items that have completed a nonterminal without reading, for those that wait for it only later.
        let mut empty = FxHashMap::<Nonterminal, Vec<ItemId>>::default();
        while let Some(&Item { core, .. }) = self.items.get(index) {
            let id = ItemId(index as u32);
            match (self.next(id), self.grammar.left(core.production)) {
                (Some(Symbol::Nonterminal(next)), _) => {
                    let waiting = self.waiting.entry((at, next)).or_default();
                    waiting.push(id);
                    if waiting.len() == 1 {
                        let grammar = self.grammar;
                        grammar
                            .alternatives(next)
                            .iter()
                            .for_each(|&production| self.add(Core { production, dot: 0, origin: at }, None));
                    }
                    empty
                        .get(&next)
                        .into_iter()
                        .flatten()
                        .for_each(|&child| self.advance(Way { before: id, child: Some(child) }));
                }
                (None, Some(left)) => {
                    if core.origin == at {
                        empty.entry(left).or_default().push(id);
                    }
                    for before in self.waiting[&(core.origin, left)].clone() {
                        self.advance(Way { before, child: Some(id) });
                    }
                }
                _ => {}
            }
            if self.steps > MAX_STEPS {
                return Err(TOO_LARGE);
            }
            index += 1;
        }
        Ok(())
    }

    fn advance(&mut self, way: Way) {
        let core = self.item(way.before).core;
        self.add(Core { dot: core.dot + 1, ..core }, Some(way));
    }

    fn add(&mut self, core: Core, way: Option<Way>) {
        self.steps += 1;
        let fresh = ItemId(self.items.len() as u32);
        match *self.latest.entry(core).or_insert(fresh) {
            id if id == fresh => self.items.push(Item { core, ways: [way, None] }),
            ItemId(known) => self.items[known as usize].ways[1] = self.items[known as usize].ways[1].or(way),
        }
    }

    fn item(&self, id: ItemId) -> &Item {
        &self.items[id.0 as usize]
    }

    fn next(&self, id: ItemId) -> Option<Symbol> {
        let Core { production, dot, .. } = self.item(id).core;
        self.grammar.right(production).get(dot as usize).copied()
    }

    fn last_items(&self) -> impl Iterator<Item = ItemId> + use<> {
        (self.starts[self.read()] as u32..self.items.len() as u32).map(ItemId)
    }

    fn accepting(&self) -> Option<ItemId> {
        self.latest.get(&Core { production: self.grammar.added_production(), dot: 1, origin: 0 }).copied()
    }

    /// How many symbols of the word could be read.
    pub fn read(&self) -> usize {
        self.starts.len() - 1
    }

    /// Whether `terminal` could have come after the symbols that were read.
    pub fn expects(&self, terminal: Terminal) -> bool {
        self.last_items().any(|id| self.next(id) == Some(terminal.into()))
            || (terminal == self.grammar.end() && self.accepting().is_some())
    }

    /// A parse tree of the word, or `None` if the word is rejected.
    pub fn tree(&self) -> Result<Option<Tree>, Error> {
        self.build(false)
    }

    /// A second parse tree, if the word is ambiguous.
    pub(crate) fn other_tree(&self) -> Result<Option<Tree>, Error> {
        self.build(true)
    }

    fn build(&self, mut must_differ: bool) -> Result<Option<Tree>, Error> {
        let Some(root) = self.accepting().filter(|_| self.is_whole) else { return Ok(None) };
        let (mut leftmost, mut pending) = (Vec::new(), vec![root]);
        while let Some(mut id) = pending.pop() {
            if leftmost.len() > MAX_STEPS {
                return Err(TOO_LARGE);
            }
            leftmost.push(self.item(id).core.production);
            while let [Some(first), second] = self.item(id).ways {
                let way = second.filter(|_| std::mem::take(&mut must_differ)).unwrap_or(first);
                pending.extend(way.child);
                id = way.before;
            }
        }
        Ok((!must_differ).then(|| tree_of_leftmost(self.grammar, leftmost.into_iter().skip(1))))
    }

    /// All the items, in the order in which they were found.
    pub(crate) fn listing(&self) -> impl ExactSizeIterator<Item = ListedItem> {
        self.items.iter().enumerate().map(|(index, Item { core, .. })| {
            let position = self.starts.partition_point(|&start| start <= index) - 1;
            ListedItem {
                position,
                text: self.grammar.show(core.production, Some(core.dot as usize)),
                origin: core.origin as usize,
            }
        })
    }
}
