//! A lexer's symbol table: the lab's single one, or the textbook's three.

use std::collections::HashMap;
use std::io::{self, Write};

/// The names of the three tables: one for keywords, operators and special signs, one for identifiers, and one for
/// constants.
const TABLES: [&str; 3] = ["KROS", "IDN", "KON"];
/// A definition does not say which tokens are constants, so a token counts as one if its name has one of these words.
const CONSTANTS: [&str; 10] = ["KON", "CONST", "BROJ", "NUM", "ZNAK", "NIZ", "STR", "LIT", "OPERAND", "CIJELI"];

/// A token's name and text.
type Symbol<'a> = (&'a str, &'a str);

pub struct SymbolTables<'a> {
    is_split: bool,
    indices: HashMap<Symbol<'a>, usize>,
    tables: [Vec<Symbol<'a>>; 3],
}

impl<'a> SymbolTables<'a> {
    pub fn new(is_split: bool) -> SymbolTables<'a> {
        SymbolTables { is_split, indices: HashMap::new(), tables: Default::default() }
    }

    /// Enters a token, and returns the name to print for it and its index. The lab counts from 0, and the textbook from
    /// 1.
    pub fn enter(&mut self, name: &'a str, text: &'a str) -> (&'a str, usize) {
        let table = if self.is_split { table_of(name) } else { 0 };
        let index = *self.indices.entry((name, text)).or_insert_with(|| {
            self.tables[table].push((name, text));
            self.tables[table].len() - 1
        });
        if self.is_split { (TABLES[table], index + 1) } else { (name, index) }
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        for (title, table) in TABLES.iter().zip(&self.tables).take(if self.is_split { 3 } else { 1 }) {
            if self.is_split { writeln!(out, "\n{title}") } else { writeln!(out) }?;
            let mut rows = table.iter().zip(usize::from(self.is_split)..);
            rows.try_for_each(|((name, text), index)| writeln!(out, "{index} {name} {text}"))?;
        }
        Ok(())
    }
}

fn table_of(name: &str) -> usize {
    let name = name.to_uppercase();
    match () {
        _ if ["KR_", "KW_", "OP_", "KROS"].iter().any(|start| name.starts_with(start)) => 0,
        _ if name.starts_with("ID") || ["IME", "NAME", "VAR"].contains(&&*name) => 1,
        _ if CONSTANTS.iter().any(|word| name.contains(word)) => 2,
        _ => 0,
    }
}
