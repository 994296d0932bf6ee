//! The table of a one-state pushdown automaton that the user has typed, and the grammar that it was made from.
//!
//! | In the row of `A`, under `t` | Stands for |
//! | --- | --- |
//! | `Zamijeni(α); Pomakni` | `A → t`, and then α reversed |
//! | `Zamijeni(α); Zadrži` | `A →` α reversed |
//! | `Izvuci; Pomakni` | `A → t` |
//! | `Izvuci; Zadrži` | `A → ε` |

use ppjc_grammar::{Grammar, Nonterminal, ProductionId, Symbol, Terminal, Tree};
use rustc_hash::FxHashMap;

use super::grid::{Grid, Row, content};
use super::pushdown_cell::{Entry, Reader, Replacement, first_action, is_output};
use super::start::BOTTOMS;
use crate::error::Error;
use crate::machine::{Machine, Move};
use crate::names::BOTTOM;
use crate::notation::{END_MARKS, Message};
use crate::options::Options;
use crate::outputs::Outputs;
use crate::trace::Trace;
use crate::trees::tree_of_leftmost;

const BRACKETS: [char; 4] = ['<', '>', '⟨', '⟩'];

pub struct PushdownTable {
    grammar: Grammar,
    outputs: Outputs,
    /// Each production's replacement, with the text of its first cell.
    replacements: Vec<(Replacement, String)>,
    cells: FxHashMap<(Symbol, Terminal), Move>,
}

impl PushdownTable {
    pub(super) fn is_in(grid: &Grid) -> bool {
        let is_move = |cell: &&str| {
            ["zam", "izvuci", "izlaz"].iter().any(|word| grid.meaning(cell).to_lowercase().starts_with(word))
        };
        grid.rows.iter().take(3).flat_map(|row| row.cells.iter().flatten()).any(is_move)
    }

    pub(super) fn new(grid: &mut Grid) -> Result<PushdownTable, Message> {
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
        let grid = &*grid;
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
fn put_start_first(grid: &mut Grid, nonterminals: &mut [&str]) -> Result<(), Message> {
    let row_of =
        |start: &str| nonterminals.iter().position(|name| name.trim_matches(BRACKETS) == start.trim_matches(BRACKETS));
    if let Some(wrong) = grid.starts.iter().find(|start| start.is_sure && row_of(start.name).is_none()) {
        return Err(grid.error(wrong.name, "the first stack must be `∇` and one symbol that has a row"));
    }
    match (grid.starts.iter().find_map(|start| row_of(start.name)), grid.starts.first()) {
        (Some(at), _) => nonterminals[..=at].rotate_right(1),
        (None, Some(title)) => {
            let guess =
                format!("this line names no row, so the stack starts with the first row's `{}`", nonterminals[0]);
            grid.guesses.push(grid.error(title.line, guess));
        }
        (None, None) => {}
    }
    Ok(())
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
