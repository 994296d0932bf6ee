//! An LR table that the user has typed. It may be wrong, so it has a driver of its own, in which each reduction checks
//! that its right side is on the stack.

use ppjc_grammar::{Grammar, ProductionId, Symbol, Terminal};
use rustc_hash::{FxHashMap, FxHashSet};

use super::grid::Grid;
use super::lines::Definition;
use super::printed;
use super::start::Start;
use crate::error::Error;
use crate::machine::{Machine, Move};
use crate::names::BOTTOM;
use crate::notation::{END_MARKS, Message, find_arrow, read_grammar};
use crate::options::Options;
use crate::trace::Trace;

const ONE_A_LINE: &str = "each production needs a number, and a line of its own";

/// An index into the rows. The first row is the start state.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Row(usize);

#[derive(Clone, Copy)]
enum Action {
    /// A shift, or a goto.
    Enter(Row),
    Reduce(ProductionId),
    Accept,
}

pub struct LrTable {
    grammar: Grammar,
    states: Vec<String>,
    /// For each production, its number in the table.
    numbers: Vec<String>,
    cells: FxHashMap<(Row, Symbol), Action>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Entry {
    /// The symbol, or `None` at the bottom of the stack.
    symbol: Option<Symbol>,
    state: Row,
}

/// The rows by their numbers, and the productions by their numbers and by their texts.
struct Known<'a> {
    rows: FxHashMap<&'a str, Row>,
    productions: FxHashMap<String, ProductionId>,
}

fn digits(text: &str) -> &str {
    text.trim_matches(|character: char| !character.is_ascii_digit())
}

fn is_end(column: &str) -> bool {
    matches!(column, "$" | "#" | "\\perp") || column.strip_prefix(END_MARKS) == Some("")
}

impl LrTable {
    pub(super) fn new(grid: &Grid, given: Option<&Grammar>) -> Result<LrTable, Message> {
        let names_another_row = |start: &&Start| {
            let is_of_state = ["stanj", "state"].iter().any(|word| start.line.contains(word));
            is_of_state && start.name.ends_with(char::is_numeric) && digits(start.name) != digits(grid.rows[0].name)
        };
        if let Some(start) = grid.starts.iter().find(names_another_row) {
            return Err(grid.error(start.name, "the start state must have the table's first row"));
        }
        let (unnumbered, numbered): (Vec<_>, Vec<_>) = grid.definitions.iter().partition(|one| one.name == one.body);
        if let (Some(one), Some(_)) = (unnumbered.first(), numbered.first()) {
            return Err(grid.error(one.body, ONE_A_LINE));
        }
        let listed = listed_productions(grid);
        let (grammar, numbers) = match given.filter(|_| listed.is_empty()) {
            Some(grammar) => {
                (grammar.clone(), (1..=grammar.productions().len()).map(|number| number.to_string()).collect())
            }
            None => {
                let number = |(one, index): (&Definition, usize)| {
                    if one.name == one.body { index.to_string() } else { digits(one.name).to_owned() }
                };
                (
                    printed::grammar(grid).map_or_else(|| productions(grid, &listed), Ok)?,
                    listed.iter().zip(1..).map(number).collect::<Vec<_>>(),
                )
            }
        };
        // Where two have the same name, the first counts.
        let mut known = Known { rows: FxHashMap::default(), productions: FxHashMap::default() };
        known.rows.extend(grid.rows.iter().enumerate().rev().map(|(index, row)| (digits(row.name), Row(index))));
        known.productions.extend(
            numbers.iter().enumerate().rev().map(|(index, number)| (number.clone(), ProductionId(index as u32))),
        );
        known.productions.extend(listed.iter().zip(0..).map(|(one, index)| (key(one.body), ProductionId(index))));
        let states = grid.rows.iter().map(|row| row.name.to_owned()).collect();
        let mut table = LrTable { grammar, states, numbers, cells: FxHashMap::default() };
        for (index, &column) in grid.columns.iter().enumerate() {
            let mut filled =
                grid.rows.iter().enumerate().filter_map(|(row, one)| Some((Row(row), one.cells[index]?))).peekable();
            match table.symbol(column) {
                None if filled.peek().is_none() => {}
                None => return Err(grid.error(column, format!("`{column}` is in no production"))),
                Some(symbol) => {
                    for (row, cell) in filled {
                        let action = table.action(cell, symbol, &known).map_err(|text| grid.error(cell, text))?;
                        table.cells.insert((row, symbol), action);
                    }
                }
            }
        }
        Ok(table)
    }

    fn symbol(&self, column: &str) -> Option<Symbol> {
        let grammar = &self.grammar;
        let bare = |name: &str| name.replace(['<', '>', '⟨', '⟩', ' '], "");
        let terminal = grammar.terminals().find(|&terminal| grammar.name(terminal) == column).map(Symbol::from);
        let exact = || grammar.nonterminals().find(|&symbol| grammar.name(symbol) == column);
        let similar = || grammar.nonterminals().find(|&symbol| bare(grammar.name(symbol)) == bare(column));
        let nonterminal = || exact().or_else(similar).map(Symbol::from);
        terminal.or_else(nonterminal).or(is_end(column).then(|| grammar.end().into()))
    }

    /// Reads a cell. Its column shows whether `S2` is a shift or a goto. In a cell such as `s4/r1`, the first action
    /// counts.
    fn action(&self, cell: &str, column: Symbol, known: &Known) -> Result<Action, String> {
        if let (Some(&production), Some(_), Symbol::Terminal(_)) =
            (known.productions.get(&key(cell)), find_arrow(cell), column)
        {
            return Ok(Action::Reduce(production));
        }
        let cell = cell.split('/').next().unwrap_or(cell);
        let (word, number) = (cell.trim_end_matches(|last: char| !last.is_alphabetic()).to_lowercase(), digits(cell));
        match (&*word, column) {
            ("prihvati" | "acc" | "accept" | "a", _) if column == self.grammar.end().into() => Ok(Action::Accept),
            ("r" | "reduciraj" | "reduce", Symbol::Terminal(_)) => match known.productions.get(number) {
                Some(&production) => Ok(Action::Reduce(production)),
                None => Err(format!("there is no production {number}: write it as `R{number} = A -> b C`")),
            },
            ("p" | "s" | "g" | "" | "pomakni" | "stavi" | "shift" | "goto", _)
                if column != self.grammar.end().into() =>
            {
                let row = known.rows.get(number).filter(|_| !number.is_empty());
                row.map(|&row| Action::Enter(row)).ok_or_else(|| format!("there is no row for the state of `{cell}`"))
            }
            _ => Err(
                "expected P2 or s2 under a terminal, R1 under one or ⊥, Prihvati under ⊥, or S2 under a nonterminal"
                    .to_owned(),
            ),
        }
    }

    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    pub fn trace(&self, word: &[Terminal], options: &Options) -> Result<Trace, Error> {
        Trace::new(&self.grammar, self, word, options)
    }

    /// The stack without the production's right side, if that is on top.
    fn under<'s>(&self, stack: &'s [Entry], production: ProductionId) -> Option<&'s [Entry]> {
        let right = self.grammar.right(production);
        let (under, top) = stack.split_at(stack.len().checked_sub(right.len())?);
        top.iter().zip(right).all(|(entry, &symbol)| entry.symbol == Some(symbol)).then_some(under)
    }

    fn cell(&self, stack: &[Entry], symbol: impl Into<Symbol>) -> Option<Action> {
        self.cells.get(&(stack[stack.len() - 1].state, symbol.into())).copied()
    }
}

/// A production without the `Reduciraj( );` around it.
fn unwrapped(text: &str) -> &str {
    let inside = |word: &&str| {
        text.strip_prefix(word)?.trim().trim_end_matches(';').trim_end().strip_prefix('(')?.strip_suffix(')')
    };
    ["Reduciraj", "reduciraj", "reduce", "R"].iter().find_map(inside).unwrap_or(text).trim()
}

/// What two spellings of one production have in common.
fn key(production: &str) -> String {
    unwrapped(production).replace('→', "->").replace(char::is_whitespace, "")
}

/// The productions beside the table, and then those that only its cells spell out.
fn listed_productions<'a>(grid: &Grid<'a>) -> Vec<Definition<'a>> {
    let mut listed: Vec<Definition> = grid.definitions.iter().map(|one| Definition { ..*one }).collect();
    let mut keys: FxHashSet<String> = listed.iter().map(|one| key(one.body)).collect();
    let cells = grid.rows.iter().flat_map(|row| row.cells.iter().flatten());
    listed.extend(
        cells
            .filter(|cell| find_arrow(cell).is_some() && keys.insert(key(cell)))
            .map(|cell| Definition { name: cell, body: cell }),
    );
    listed
}

/// The start symbol of a table whose productions have no order. The first row leads by it to a row that accepts.
fn start_symbol<'a>(grid: &Grid<'a>) -> Option<&'a str> {
    let accepts = |row: &&super::grid::Row| {
        row.cells.iter().flatten().any(|cell| cell.to_lowercase().starts_with(['p', 'a']) && digits(cell).is_empty())
    };
    let state = digits(grid.rows.iter().find(accepts)?.name);
    grid.columns
        .iter()
        .zip(&grid.rows[0].cells)
        .rev()
        .find(|(_, cell)| cell.is_some_and(|cell| digits(cell) == state))
        .map(|found| *found.0)
}

/// The grammar that the `listed` productions spell.
fn productions(grid: &Grid, listed: &[Definition]) -> Result<Grammar, Message> {
    let Some(first) = listed.first() else {
        return Err(grid.error(
            grid.rows[0].name,
            "the table needs its productions: add lines such as `R1 = S -> b A`, or name a grammar too",
        ));
    };
    let has_two = |body: &str| find_arrow(body).is_some_and(|(at, length)| find_arrow(&body[at + length..]).is_some());
    let has_arrow_terminal = grid.columns.iter().any(|column| find_arrow(column).is_some());
    if let Some(packed) = listed.iter().find(|one| has_two(one.body) && !has_arrow_terminal) {
        return Err(grid.error(packed.body, ONE_A_LINE));
    }
    let lines: Vec<String> = listed.iter().map(|one| format!("{}\n", unwrapped(one.body))).collect();
    let start = start_symbol(grid)
        .filter(|start| grid.definitions.is_empty() && lines.iter().any(|line| line.starts_with(start)));
    let start = start.map_or(String::new(), |start| format!("%start {start}\n"));
    let quoted = grid.columns.iter().filter(|column| !is_end(column)).map(|column| format!(" '{column}'"));
    let text = format!("{}%terminals{}\n{start}", lines.concat(), quoted.collect::<String>());
    let grammar = read_grammar(&text)
        .map_err(|error| {
            let line = text[..error.span.start].matches('\n').count();
            grid.error(
                listed.get(line).unwrap_or(first).body,
                error.text.replace("`%terminals`", "the table's columns"),
            )
        })?
        .grammar;
    if grammar.productions().len() != lines.len() {
        return Err(grid.error(first.body, ONE_A_LINE));
    }
    Ok(grammar)
}

impl Machine for LrTable {
    type Entry = Entry;
    type Choice = ();

    fn start(&self) -> Vec<Entry> {
        vec![Entry { symbol: None, state: Row(0) }]
    }

    fn step(&self, stack: &mut Vec<Entry>, lookahead: Terminal) -> Move {
        let grammar = &self.grammar;
        match self.cell(stack, lookahead) {
            Some(Action::Enter(state)) => {
                stack.push(Entry { symbol: Some(lookahead.into()), state });
                Move::Shift
            }
            Some(Action::Reduce(production)) => {
                let left = grammar.left(production).map(Symbol::from);
                let next =
                    self.under(stack, production).and_then(|under| Some((under.len(), self.cell(under, left?)?)));
                let Some((height, Action::Enter(state))) = next else { return Move::Reject };
                stack.truncate(height);
                stack.push(Entry { symbol: left, state });
                Move::Reduce(production)
            }
            Some(Action::Accept) if stack.len() == 2 && stack[1].symbol == Some(Grammar::START.into()) => Move::Accept,
            Some(Action::Accept) => {
                let is_all = |&(id, _): &(ProductionId, _)| self.under(stack, id).is_some_and(|under| under.len() == 1);
                grammar.productions().find(is_all).map_or(Move::Reject, |(id, _)| Move::AcceptBy(id))
            }
            None => Move::Reject,
        }
    }

    fn show(&self, entry: &Entry) -> String {
        format!("{} {}", entry.symbol.map_or(BOTTOM, |symbol| self.grammar.name(symbol)), self.states[entry.state.0])
    }

    fn why_rejected(&self, stack: &[Entry], lookahead: Terminal) -> Option<String> {
        Some(match self.cell(stack, lookahead)? {
            Action::Reduce(id) if self.under(stack, id).is_none() => {
                format!("the table reduces by {}, whose right side is not on the stack", self.grammar.show(id, None))
            }
            Action::Reduce(id) => format!("the table has no new state after {}", self.grammar.show(id, None)),
            _ => "the table accepts, but the stack holds no whole right side".to_owned(),
        })
    }

    fn describe(&self, step: Move, stack: &[Entry]) -> Option<String> {
        let top = digits(&self.states[stack[stack.len() - 1].state.0]);
        Some(match step {
            Move::Shift => format!("P{top}"),
            Move::Reduce(id) => format!("R{} ({}); S{top}", self.numbers[id.index()], self.grammar.show(id, None)),
            Move::Reject => "Odbaci".to_owned(),
            _ => "Prihvati".to_owned(),
        })
    }
}
