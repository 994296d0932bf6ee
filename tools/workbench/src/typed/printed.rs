//! Reads a table exactly as `ppjc grammar table` prints it. Its layout is known, so its symbols may have any names.

use ppjc_grammar::{Grammar, Nonterminal, Production, Symbol, Terminal};
use rustc_hash::FxHashMap;

use super::grid::{Grid, Row, content, extents};
use super::lines::Definition;

const TITLES: [&str; 3] = ["Action (Akcija) and goto", "Akcija and NovoStanje:", "The pushdown automaton:"];

/// The same text with tabs between its cells and no escapes, if it is ppjc's Markdown.
pub fn without_markdown(text: &str) -> Option<String> {
    let plain = |line: &str| {
        let Some(row) = line.strip_prefix('|') else { return line.to_owned() + "\n" };
        let (mut cells, mut characters) = (String::new(), row.chars());
        while let Some(character) = characters.next() {
            cells.extend(if character == '\\' {
                characters.next()
            } else {
                Some(if character == '|' { '\t' } else { character })
            });
        }
        if line.starts_with("| --- |") { "\n".to_owned() } else { cells + "\n" }
    };
    text.trim_start().starts_with("### Productions").then(|| text.lines().map(plain).collect())
}

/// Gives `None` for any other text, and for a printed table whose columns an edit has put out of line.
pub fn read(text: &str) -> Option<Grid<'_>> {
    let mut lines = text.lines().filter(|line| !line.trim().is_empty());
    let is_title = |line: &str| TITLES.iter().any(|title| line.trim_start_matches("### ").starts_with(title));
    let productions: Vec<&str> = lines.by_ref().take_while(|line| !is_title(line)).collect();
    let heading = lines.next().filter(|_| productions.first().is_some_and(|it| it.trim().ends_with("Productions")))?;
    let definitions = productions.iter().skip(2).filter_map(|line| {
        line.trim().split_once(char::is_whitespace).map(|(name, body)| Definition { name, body: body.trim() })
    });
    let columns: Vec<&str> = heading.split_whitespace().collect();
    let starts: Vec<usize> = extents(heading, &columns).into_iter().map(|place| place.start).collect();
    let is_row = |line: &&str| !["### ", "Conflicts", "No conflicts"].iter().any(|start| line.starts_with(start));
    let rows = lines.take_while(is_row).map(|line| {
        let cells =
            if heading.contains('\t') { line.split('\t').map(str::trim).collect() } else { cut(line, &starts)? };
        let cell = |column: usize| content(cells.get(column)?);
        Some(Row { name: cells[0], cells: (1..=columns.len()).map(cell).collect() })
    });
    let rows = rows.collect::<Option<Vec<Row>>>().filter(|rows| !rows.is_empty())?;
    Some(Grid { text, columns, rows, definitions: definitions.collect(), is_printed: true, ..Grid::default() })
}

/// Cuts a line before each of these characters, unless that would cut a word.
fn cut<'a>(mut line: &'a str, starts: &[usize]) -> Option<Vec<&'a str>> {
    let (mut cells, mut column) = (Vec::new(), 0);
    for &start in starts {
        let (cell, rest) = line.split_at(line.char_indices().nth(start - column).map_or(line.len(), |found| found.0));
        if !(rest.is_empty() || cell.ends_with(' ')) || (cell.starts_with(' ') && !cell.trim().is_empty()) {
            return None;
        }
        cells.push(cell.trim());
        (line, column) = (rest, start);
    }
    cells.push(line.trim());
    Some(cells)
}

/// The grammar of a printed LR table, whose columns are its terminals, `⊥` and its nonterminals.
pub fn grammar(grid: &Grid) -> Option<Grammar> {
    let (terminals, nonterminals) =
        grid.columns.split_at(grid.columns.iter().position(|&column| column == "⊥").filter(|_| grid.is_printed)?);
    let mut symbols: FxHashMap<&str, Symbol> =
        terminals.iter().zip(0..).map(|(&name, id)| (name, Terminal(id).into())).collect();
    symbols.extend(nonterminals[1..].iter().zip(0..).map(|(&name, id)| (name, Symbol::from(Nonterminal(id)))));
    let production = |definition: &Definition| {
        let mut words = definition.body.split_whitespace();
        let Symbol::Nonterminal(left) = *symbols.get(words.next()?)? else { return None };
        let is_symbol = |word: &&str| symbols.contains_key(word) || !(*word == "ε" || word.starts_with('{'));
        Some(Production {
            left,
            right: words.skip(1).filter(is_symbol).map(|word| symbols.get(word).copied()).collect::<Option<_>>()?,
        })
    };
    let productions =
        grid.definitions.iter().map(production).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())?;
    let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
    Some(Grammar::new(owned(terminals), owned(&nonterminals[1..]), productions))
}
