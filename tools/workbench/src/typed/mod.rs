//! Tables that the user has typed: an LR table, a pushdown automaton's, or a Co-No table. docs/scanners-and-tables.md
//! describes their text.

mod co_no;
mod grid;
mod lines;
mod lr;
mod printed;
mod pushdown;
mod pushdown_cell;
mod start;

pub use co_no::{CoNoTable, Translation};
use grid::Grid;
pub use lr::LrTable;
use ppjc_grammar::Grammar;
pub use printed::without_markdown;
pub use pushdown::PushdownTable;

use crate::notation::Message;

/// So many lines above the heading may be titles.
const MAX_TITLES: usize = 3;

pub enum TypedTable {
    Lr(Box<LrTable>),
    Pushdown(Box<PushdownTable>),
    CoNo(CoNoTable),
}

impl TypedTable {
    /// Reads a table. An LR table that lists no productions takes those of `grammar`.
    pub fn read(text: &str, grammar: Option<&Grammar>) -> Result<TypedTable, Message> {
        Ok(TypedTable::read_with_guesses(text, grammar)?.0)
    }

    /// Also gives what had to be guessed.
    pub fn read_with_guesses(text: &str, grammar: Option<&Grammar>) -> Result<(TypedTable, Vec<Message>), Message> {
        let of_grid = |mut grid: Grid| {
            let is_square = grid.rows.iter().all(|row| grid.columns.contains(&row.name));
            let table = match () {
                _ if PushdownTable::is_in(&grid) => TypedTable::Pushdown(PushdownTable::new(&mut grid)?.into()),
                _ if is_square && !grid.rows[0].name.starts_with(char::is_numeric) => {
                    TypedTable::CoNo(CoNoTable::new(&grid)?)
                }
                _ => TypedTable::Lr(LrTable::new(&grid, grammar)?.into()),
            };
            Ok((table, grid.guesses))
        };
        if let Some(grid) = printed::read(text) {
            return of_grid(grid);
        }
        // A title can say anything, so the heading is the first line under which the rest makes a table.
        let attempt = |titles: usize| Grid::read(text, titles).and_then(of_grid);
        (0..=MAX_TITLES).find_map(|titles| attempt(titles).ok()).map_or_else(|| attempt(Grid::likely_titles(text)), Ok)
    }
}
