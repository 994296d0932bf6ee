//! Tables that the user has typed: an LR table, or a Co-No table. docs/grammars.md describes their text.

mod co_no;
mod grid;
mod lr;

pub use co_no::{CoNoTable, Translation};
use grid::Grid;
pub use lr::LrTable;
use ppjc_grammar::Grammar;

use crate::notation::Message;

pub enum TypedTable {
    Lr(Box<LrTable>),
    CoNo(CoNoTable),
}

impl TypedTable {
    /// Reads a table. An LR table that lists no productions takes those of `grammar`.
    pub fn read(text: &str, grammar: Option<&Grammar>) -> Result<TypedTable, Message> {
        let grid = Grid::read(text)?;
        match grid.rows.iter().all(|row| grid.columns.contains(&row.name))
            && !grid.rows[0].name.starts_with(char::is_numeric)
        {
            true => CoNoTable::new(&grid).map(TypedTable::CoNo),
            false => LrTable::new(&grid, grammar).map(|table| TypedTable::Lr(table.into())),
        }
    }
}
