//! An LR table that the user has typed. It may be wrong, so it has a driver of its own, in which each reduction checks
//! that its right side is on the stack.

use ppjc_grammar::{Grammar, ProductionId, Symbol, Terminal};
use rustc_hash::FxHashMap;

use super::grid::Grid;
use crate::error::Error;
use crate::machine::{Machine, Move};
use crate::names::BOTTOM;
use crate::notation::{END_MARKS, Message, read_grammar};
use crate::options::Options;
use crate::trace::Trace;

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

fn digits(text: &str) -> &str {
    text.trim_matches(|character: char| !character.is_ascii_digit())
}

fn is_end(column: &str) -> bool {
    matches!(column, "$" | "#" | "\\perp") || column.strip_prefix(END_MARKS) == Some("")
}

impl LrTable {
    pub(super) fn new(grid: &Grid, given: Option<&Grammar>) -> Result<LrTable, Message> {
        let (grammar, numbers) = match given.filter(|_| grid.definitions.is_empty()) {
            Some(grammar) => {
                (grammar.clone(), (1..=grammar.productions().len()).map(|number| number.to_string()).collect())
            }
            None => (productions(grid)?, grid.definitions.iter().map(|one| digits(one.name).to_owned()).collect()),
        };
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
                        let action = table.action(cell, symbol).map_err(|text| grid.error(cell, text))?;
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
        let nonterminal =
            || grammar.nonterminals().find(|&symbol| bare(grammar.name(symbol)) == bare(column)).map(Symbol::from);
        terminal.or_else(nonterminal).or(is_end(column).then(|| grammar.end().into()))
    }

    /// Reads a cell. Its column shows whether `S2` is a shift or a goto. In a cell such as `s4/r1`, the first action
    /// counts.
    fn action(&self, cell: &str, column: Symbol) -> Result<Action, String> {
        let cell = cell.split('/').next().unwrap_or(cell);
        let (word, number) = (cell.trim_end_matches(|last: char| !last.is_alphabetic()).to_lowercase(), digits(cell));
        match (&*word, column) {
            ("prihvati" | "acc" | "accept" | "a", _) if column == self.grammar.end().into() => Ok(Action::Accept),
            ("r" | "reduciraj" | "reduce", Symbol::Terminal(_)) => {
                match self.numbers.iter().position(|known| known == number) {
                    Some(index) => Ok(Action::Reduce(ProductionId(index as u32))),
                    None => Err(format!("there is no production {number}: write it as `R{number} = A -> b C`")),
                }
            }
            ("p" | "s" | "g" | "" | "pomakni" | "stavi" | "shift" | "goto", _)
                if column != self.grammar.end().into() =>
            {
                let row = self.states.iter().position(|state| digits(state) == number && !number.is_empty());
                row.map(|row| Action::Enter(Row(row)))
                    .ok_or_else(|| format!("there is no row for the state of `{cell}`"))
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

/// The grammar that the lines beside the table spell.
fn productions(grid: &Grid) -> Result<Grammar, Message> {
    let Some(first) = grid.definitions.first() else {
        return Err(grid.error(
            grid.rows[0].name,
            "the table needs its productions: add lines such as `R1 = S -> b A`, or name a grammar too",
        ));
    };
    let unwrapped = |body: &str| {
        let inner = ["Reduciraj", "reduciraj", "reduce"]
            .iter()
            .find_map(|word| body.strip_prefix(word)?.trim().strip_prefix('(')?.strip_suffix(')'));
        format!("{}\n", inner.unwrap_or(body).trim())
    };
    let lines: Vec<String> = grid.definitions.iter().map(|one| unwrapped(one.body)).collect();
    let quoted = grid.columns.iter().filter(|column| !is_end(column)).map(|column| format!(" '{column}'"));
    let text = format!("{}%terminals{}\n", lines.concat(), quoted.collect::<String>());
    let grammar = read_grammar(&text)
        .map_err(|error| {
            let line = text[..error.span.start].matches('\n').count();
            grid.error(
                grid.definitions.get(line).unwrap_or(first).body,
                error.text.replace("`%terminals`", "the table's columns"),
            )
        })?
        .grammar;
    if grammar.productions().len() != lines.len() {
        return Err(grid.error(first.body, "each production needs a number, and a line of its own"));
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
