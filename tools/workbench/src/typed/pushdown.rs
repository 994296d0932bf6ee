//! The table of a one-state pushdown automaton that the user has typed, and the grammar that it was made from.
//!
//! | In the row of `A`, under `t` | Stands for |
//! | --- | --- |
//! | `Zamijeni(α); Pomakni` | `A → t`, and then α reversed |
//! | `Zamijeni(α); Zadrži` | `A →` α reversed |
//! | `Izvuci; Pomakni` | `A → t` |
//! | `Izvuci; Zadrži` | `A → ε` |

use ppjc_grammar::{Grammar, Nonterminal, Production, ProductionId, Symbol, Terminal, Tree};
use rustc_hash::FxHashMap;

use super::grid::{Grid, Row, content};
use super::lines::INITIAL_STACK;
use crate::error::Error;
use crate::machine::{Machine, Move};
use crate::names::BOTTOM;
use crate::notation::{END_MARKS, Message};
use crate::options::Options;
use crate::outputs::{Output, Outputs};
use crate::trace::Trace;
use crate::trees::tree_of_leftmost;

const BRACKETS: [char; 4] = ['<', '>', '⟨', '⟩'];
/// The words for what a move does to the stack.
const CHANGES: [&str; 3] = ["zamijeni", "zamjeni", "izvuci"];
const BOTTOMS: [&str; 4] = [BOTTOM, "▽", "⛛", "\\nabla"];

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Entry {
    Symbol(Symbol),
    Bottom,
    /// An output symbol, with its braces.
    Output(String),
}

/// What a cell in a nonterminal's row does.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Replacement {
    left: Nonterminal,
    written: Vec<String>,
    /// The new top is last.
    pushed: Vec<Entry>,
    reads: Option<Terminal>,
}

pub struct PushdownTable {
    grammar: Grammar,
    outputs: Outputs,
    /// Each production's replacement, with the text of its first cell.
    replacements: Vec<(Replacement, String)>,
    cells: FxHashMap<(Symbol, Terminal), Move>,
}

/// The names of a table's symbols.
struct Reader<'g, 'a> {
    grid: &'g Grid<'a>,
    symbols: FxHashMap<String, Symbol>,
    longest: usize,
}

fn is_output(name: &str) -> bool {
    name.len() > 2 && name.starts_with('{') && name.ends_with('}')
}

impl PushdownTable {
    pub(super) fn is_in(grid: &Grid) -> bool {
        let is_move = |cell: &&str| {
            ["zam", "izvuci", "izlaz"].iter().any(|word| grid.meaning(cell).to_lowercase().starts_with(word))
        };
        grid.rows.iter().take(3).flat_map(|row| row.cells.iter().flatten()).any(is_move)
    }

    pub(super) fn new(grid: &Grid) -> Result<PushdownTable, Message> {
        let has_end = grid.columns.iter().any(|column| column.starts_with(END_MARKS));
        let is_end =
            |column: &str| column.starts_with(END_MARKS) || (!has_end && matches!(column, "$" | "#" | "\\perp"));
        let terminals: Vec<&str> = grid.columns.iter().copied().filter(|column| !is_end(column)).collect();
        let is_nonterminal =
            |name: &&str| !terminals.contains(name) && !BOTTOMS.contains(name) && !is_output(name) && !is_end(name);
        let mut nonterminals: Vec<&str> = grid.rows.iter().map(|row| row.name).filter(is_nonterminal).collect();
        if nonterminals.is_empty() {
            return Err(grid.error(grid.rows[0].name, "expected a row for the start symbol"));
        }
        put_start_first(grid, &mut nonterminals)?;
        let mut symbols: FxHashMap<String, Symbol> =
            terminals.iter().zip(0..).map(|(&name, id)| (name.to_owned(), Terminal(id).into())).collect();
        for (&name, id) in nonterminals.iter().zip(0..) {
            symbols.entry(name.trim_matches(BRACKETS).to_owned()).or_insert(Nonterminal(id).into());
            symbols.insert(name.to_owned(), Nonterminal(id).into());
        }
        let reader = Reader { grid, longest: symbols.keys().map(String::len).max().unwrap_or(1), symbols };
        let (mut ids, mut replacements, mut cells) = (FxHashMap::default(), Vec::new(), FxHashMap::default());
        for Row { name, cells: row } in &grid.rows {
            let Some(&top) = reader.symbols.get(*name) else {
                reader.check_fixed_row(name, row, is_end)?;
                continue;
            };
            for (column, cell) in grid
                .columns
                .iter()
                .zip(row)
                .filter_map(|(column, cell)| Some((*column, content(grid.meaning((*cell)?))?)))
            {
                let read = if let Some(&Symbol::Terminal(terminal)) = reader.symbols.get(column) {
                    Some(terminal)
                } else {
                    None
                };
                let replacement = reader.replacement(top, read, cell)?;
                let step = match top {
                    Symbol::Terminal(own) if replacement.reads == Some(own) && replacement.pushed.is_empty() => {
                        Move::Match
                    }
                    Symbol::Terminal(_) => {
                        return Err(grid.error(
                            cell,
                            format!(
                                "`{name}` is a terminal, so its row can only have `Izvuci; Pomakni` under `{name}`"
                            ),
                        ));
                    }
                    Symbol::Nonterminal(_) => {
                        let id = *ids.entry(replacement.clone()).or_insert_with(|| {
                            replacements.push((
                                replacement.clone(),
                                Vec::from_iter(first_action(cell).lines().map(str::trim)).join(" "),
                            ));
                            ProductionId(replacements.len() as u32 - 1)
                        });
                        if replacement.reads.is_some() { Move::ExpandAndMatch(id) } else { Move::Expand(id) }
                    }
                };
                cells.insert((top, read.unwrap_or(Terminal(terminals.len() as u32))), step);
            }
        }
        let (productions, outputs) = replacements.iter().map(|(replacement, _)| replacement.production()).unzip();
        let owned = |names: Vec<&str>| names.into_iter().map(str::to_owned).collect();
        Ok(PushdownTable {
            grammar: Grammar::new(owned(terminals), owned(nonterminals), productions),
            outputs: Outputs(outputs),
            replacements,
            cells,
        })
    }

    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    pub fn trace(&self, word: &[Terminal], options: &Options) -> Result<Trace, Error> {
        Ok(Trace::new(&self.grammar, self, word, &Options { outputs: self.outputs.clone(), ..options.clone() })?
            .with_its_grammar())
    }
}

/// The start symbol has the first row, unless a line such as `Početni stog: ∇S` names another.
fn put_start_first(grid: &Grid, nonterminals: &mut [&str]) -> Result<(), Message> {
    let Some(stack) = grid.definitions.iter().find(|it| it.name == INITIAL_STACK) else { return Ok(()) };
    let start = BOTTOMS.iter().fold(stack.body.to_owned(), |rest, bottom| rest.replace(bottom, ""));
    let start = start.trim_matches([' ', '.', ';']).trim_matches(BRACKETS);
    let at = nonterminals.iter().position(|name| name.trim_matches(BRACKETS) == start);
    let at = at.ok_or_else(|| grid.error(stack.body, "the first stack must be `∇` and one symbol that has a row"))?;
    nonterminals[..=at].rotate_right(1);
    Ok(())
}

/// The cell up to the end of its first move. A printed cell has more only if it has a conflict.
fn first_action(cell: &str) -> &str {
    let lower = cell.to_ascii_lowercase();
    let ends = ["pomakni", "zadrži", "zadrŽi", "zadrzi"].iter().filter_map(|word| Some(lower.find(word)? + word.len()));
    let is_whole = |&end: &usize| CHANGES.iter().any(|word| lower[..end].contains(word));
    &cell[..ends.min().filter(is_whole).unwrap_or(cell.len())]
}

impl Replacement {
    fn production(&self) -> (Production, Vec<Output>) {
        let mut right = Vec::from_iter(self.reads.map(Symbol::from));
        let output = |text: &str, position: usize| Output {
            position,
            text: text.trim_matches(['{', '}']).to_owned(),
            span: 0..0,
        };
        let mut outputs: Vec<Output> = self.written.iter().map(|text| output(text, right.len())).collect();
        for entry in self.pushed.iter().rev() {
            match entry {
                Entry::Symbol(symbol) => right.push(*symbol),
                Entry::Output(text) => outputs.push(output(text, right.len())),
                Entry::Bottom => {}
            }
        }
        (Production { left: self.left, right }, outputs)
    }
}

impl Reader<'_, '_> {
    /// The rows of `∇` and of output symbols are the same in every automaton of a grammar, so they are only checked.
    fn check_fixed_row(&self, name: &str, row: &[Option<&str>], is_end: impl Fn(&str) -> bool) -> Result<(), Message> {
        for (column, cell) in self.grid.columns.iter().zip(row) {
            let letters = |text: &str| {
                text.to_lowercase().replace("ispiši", "izlaz").replace([' ', '(', ')', '{', '}', '"', '\''], "")
            };
            let action = cell.and_then(|cell| content(self.grid.meaning(cell))).map(letters);
            let (is_right, expected) = if is_output(name) {
                let write = format!("Izlaz({})", &name[1..name.len() - 1]);
                let is_right = |it: String| {
                    [&*letters(&write), "izvuci"].iter().all(|part| it.contains(part)) && !it.contains("pomakni")
                };
                (action.is_none_or(is_right), format!("`{write}; Izvuci; Zadrži`"))
            } else {
                let accepts = |it: String| it.starts_with("prihvati") || it.starts_with("acc");
                (
                    action.map_or(!is_end(column), |it| accepts(it) && is_end(column)),
                    "`Prihvati` under the end of the input, and nothing else".to_owned(),
                )
            };
            if !is_right {
                return Err(self.grid.error(
                    cell.unwrap_or(name),
                    format!("the row of `{name}` must have {expected}, or else the table stands for no grammar"),
                ));
            }
        }
        Ok(())
    }

    /// `column` is `None` under the end of the input.
    fn replacement(&self, top: Symbol, column: Option<Terminal>, cell: &str) -> Result<Replacement, Message> {
        let (action, expected) =
            (first_action(cell), "expected `Zamijeni(…)` or `Izvuci`, and then `Pomakni` or `Zadrži`");
        let lower = action.to_ascii_lowercase();
        let change = CHANGES.iter().filter_map(|word| lower.find(word)).min();
        let (reads, stays) = (lower.contains("pomakni"), lower.contains("zadr"));
        if change.is_some() && reads == stays {
            return Err(self
                .grid
                .error(cell, "this cell must say whether the head moves, with either `Pomakni` or `Zadrži`"));
        }
        let write = lower.find("izlaz");
        let part = |from: usize| {
            &action[from..[change, write].into_iter().flatten().find(|&other| other > from).unwrap_or(action.len())]
        };
        let inside =
            |from: usize| part(from).split_once('(').and_then(|(_, rest)| rest.rsplit_once(')')).map(|it| it.0);
        let pushed = match change {
            Some(at) if lower[at..].starts_with("izvuci") => Vec::new(),
            Some(at) if let Some(symbols) = inside(at) => self.entries(symbols)?,
            // `Pomakni` alone leaves the stack as it is.
            None if reads
                && lower
                    .split([';', ','])
                    .map(str::trim)
                    .all(|it| matches!(it, "" | "pomakni") || it.starts_with("izlaz")) =>
            {
                vec![Entry::Symbol(top)]
            }
            _ => return Err(self.grid.error(cell, expected)),
        };
        let left = if let Symbol::Nonterminal(left) = top { left } else { Grammar::START };
        let written = write.and_then(inside).into_iter().flat_map(str::split_whitespace).map(str::to_owned).collect();
        let reads = reads
            .then(|| column.ok_or_else(|| self.grid.error(cell, "`Pomakni` cannot move past the end of the input")))
            .transpose()?;
        Ok(Replacement { left, written, pushed, reads })
    }

    /// The symbols of a `Zamijeni`, with or without blanks between them. The longest name wins.
    fn entries(&self, text: &str) -> Result<Vec<Entry>, Message> {
        let (mut entries, mut rest) = (Vec::new(), text.trim());
        while !rest.is_empty() {
            let output = rest.split_inclusive('}').next().filter(|it| is_output(it) && !it.contains(' '));
            let symbol =
                (1..=self.longest).rev().find_map(|length| Some((length, *self.symbols.get(rest.get(..length)?)?)));
            let length = match (output, symbol) {
                (Some(output), _) if symbol.is_none() => {
                    entries.push(Entry::Output(output.to_owned()));
                    output.len()
                }
                (_, Some((length, symbol))) => {
                    entries.push(Entry::Symbol(symbol));
                    length
                }
                _ if rest.starts_with([',', 'ε']) => rest.ceil_char_boundary(1),
                _ => return Err(self.grid.error(rest, "expected a symbol that has a row or a column")),
            };
            rest = rest[length..].trim_start();
        }
        Ok(entries)
    }
}

impl Machine for PushdownTable {
    type Entry = Entry;
    type Choice = ();

    fn start(&self) -> Vec<Entry> {
        vec![Entry::Bottom, Entry::Symbol(Grammar::START.into())]
    }

    fn step(&self, stack: &mut Vec<Entry>, lookahead: Terminal) -> Move {
        let step = match &stack[stack.len() - 1] {
            Entry::Symbol(top) => self.cells.get(&(*top, lookahead)).copied(),
            Entry::Bottom => (lookahead == self.grammar.end()).then_some(Move::Accept),
            Entry::Output(text) => {
                self.outputs.find(&text[1..text.len() - 1]).map(|(production, index)| Move::Write(production, index))
            }
        };
        match step {
            Some(Move::Expand(id) | Move::ExpandAndMatch(id)) => {
                _ = stack.splice(stack.len() - 1.., self.replacements[id.index()].0.pushed.iter().cloned())
            }
            Some(Move::Match | Move::Write(..)) => _ = stack.pop(),
            _ => {}
        }
        step.unwrap_or(Move::Reject)
    }

    fn show(&self, entry: &Entry) -> String {
        match entry {
            Entry::Symbol(symbol) => self.grammar.name(*symbol).to_owned(),
            Entry::Bottom => BOTTOM.to_owned(),
            Entry::Output(text) => text.clone(),
        }
    }

    fn describe(&self, step: Move, _: &[Entry]) -> Option<String> {
        Some(match step {
            Move::Expand(id) | Move::ExpandAndMatch(id) => self.replacements[id.index()].1.clone(),
            Move::Write(id, index) => format!("Izlaz({}); Izvuci; Zadrži", self.outputs.of(id)[index].text),
            Move::Match => "Izvuci; Pomakni".to_owned(),
            Move::Accept => "Prihvati".to_owned(),
            _ => "Odbaci".to_owned(),
        })
    }

    fn tree(&self, grammar: &Grammar, moves: &[Move], _: &[Terminal]) -> Tree {
        let expanded =
            |step: &Move| if let Move::Expand(id) | Move::ExpandAndMatch(id) = *step { Some(id) } else { None };
        tree_of_leftmost(grammar, moves.iter().filter_map(expanded))
    }
}
