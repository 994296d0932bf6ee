//! Reads one cell of a typed pushdown automaton's table.

use ppjc_grammar::{Grammar, Nonterminal, Production, Symbol, Terminal};
use rustc_hash::FxHashMap;

use super::grid::{Grid, content};
use crate::notation::Message;
use crate::outputs::Output;

/// The words for what a move does to the stack.
const CHANGES: [&str; 3] = ["zamijeni", "zamjeni", "izvuci"];

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Entry {
    Symbol(Symbol),
    Bottom,
    /// An output symbol, with its braces.
    Output(String),
}

/// What a cell in a nonterminal's row does.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Replacement {
    left: Nonterminal,
    written: Vec<String>,
    /// The new top is last.
    pub pushed: Vec<Entry>,
    pub reads: Option<Terminal>,
}

/// The names of a table's symbols.
pub struct Reader<'g, 'a> {
    pub grid: &'g Grid<'a>,
    pub symbols: FxHashMap<String, Symbol>,
    pub longest: usize,
}

pub fn is_output(name: &str) -> bool {
    name.len() > 2 && name.starts_with('{') && name.ends_with('}')
}

/// The cell up to the end of its first move. A printed cell has more only if it has a conflict.
pub fn first_action(cell: &str) -> &str {
    let lower = cell.to_ascii_lowercase();
    let ends = ["pomakni", "zadrži", "zadrŽi", "zadrzi"].iter().filter_map(|word| Some(lower.find(word)? + word.len()));
    let is_whole = |&end: &usize| CHANGES.iter().any(|word| lower[..end].contains(word));
    &cell[..ends.min().filter(is_whole).unwrap_or(cell.len())]
}

impl Replacement {
    pub fn production(&self) -> (Production, Vec<Output>) {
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
    pub fn check_fixed_row(
        &self,
        name: &str,
        row: &[Option<&str>],
        is_end: impl Fn(&str) -> bool,
    ) -> Result<(), Message> {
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
    pub fn replacement(&self, top: Symbol, column: Option<Terminal>, cell: &str) -> Result<Replacement, Message> {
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
