//! Writes an LR table as Rust source, for a build script or a standalone analyser.
//!
//! Values are written with `{:?}`, which for these types is valid Rust, and which escapes the user's names.

use std::borrow::Cow;

use crate::Table;

impl Table {
    /// A constant expression for the table. It needs `Cow`, `Table`, `Terminal` and `Nonterminal` in scope.
    pub fn source(&self) -> String {
        let names =
            |names: &[Cow<str>]| names.iter().map(|name| format!("Cow::Borrowed({name:?}), ")).collect::<String>();
        let row = |row| format!("\n        {},", format!("{row:?}").trim_matches(['[', ']']));
        let fields = [
            ("terminals", format!("[{}]", names(&self.terminals))),
            ("nonterminals", format!("[{}]", names(&self.nonterminals))),
            ("synchronising", format!("{:?}", self.synchronising)),
            ("productions", format!("{:?}", self.productions)),
            ("cells", format!("[{}\n    ]", self.cells.chunks(self.width()).map(row).collect::<String>())),
        ];
        format!(
            "Table {{\n{}}}",
            fields.map(|(name, value)| format!("    {name}: Cow::Borrowed(&{value}),\n")).concat()
        )
    }

    /// The items of a standalone analyser: the parser, this table, and
    /// `fn run(input: &str, out: &mut dyn Write) -> io::Result<bool>`, which prints the tree as lab 2 does.
    pub fn analyser_source(&self) -> String {
        let modules = [
            ("table", include_str!("runtime/table.rs")),
            ("parser", include_str!("runtime/parser.rs")),
            ("tokens", include_str!("runtime/tokens.rs")),
            ("tree", include_str!("runtime/tree.rs")),
        ];
        let modules = modules.map(|(name, source)| format!("mod {name} {{\n{source}}}\n\n")).concat();
        let uses = "use std::borrow::Cow;\nuse table::*;";
        format!("{modules}{uses}\n\nstatic TABLE: Table = {};\n\n{}", self.source(), include_str!("run.rs.in"))
    }
}
