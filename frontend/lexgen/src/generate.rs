//! Writes a lexer's tables as Rust source, for a build script or a standalone analyser.
//!
//! Values are written with `{:?}`, which for these types is valid Rust, and which escapes the user's names.

use crate::{Action, Dfa, Engine, Lexer};

/// A constant expression for `dfa`. It needs `Dfa` and `State` in scope.
pub fn dfa_source(dfa: &Dfa) -> String {
    let (columns, rows, width, starts) = dfa.fields();
    let rows: String = rows
        .chunks(width as usize)
        .map(|row| format!("        {},\n", format!("{row:?}").trim_matches(['[', ']'])))
        .collect();
    let borrowed = "std::borrow::Cow::Borrowed";
    format!(
        "Dfa::new(\n    {columns:?},\n    {borrowed}(&[\n{rows}    ]),\n    {width},\n    {borrowed}(&{starts:?}),\n)"
    )
}

/// A constant expression for a slice of `actions`. It needs `Action`, `Mode` and `TokenKind` in scope.
pub fn rules_source(actions: &[Action]) -> String {
    format!("&[\n{}]", actions.iter().map(|action| format!("    {action:?},\n")).collect::<String>())
}

impl Lexer {
    /// The items of a standalone analyser: the scanner, this lexer's tables, and
    /// `fn run(input: &str, out: &mut dyn Write) -> io::Result<bool>`, which prints tokens as lab 1 does.
    pub fn analyser_source(&self) -> String {
        let (module, automaton) = match &self.engine {
            Engine::Table(dfa) => (
                include_str!("runtime/table.rs"),
                format!("static DFA: Dfa = {};\n\nfn automaton() -> &'static Dfa {{\n    &DFA\n}}", dfa_source(dfa)),
            ),
            Engine::Lazy(lazy) => {
                let nodes: String = lazy.nfa.nodes.iter().map(|node| format!("    Node::{node:?},\n")).collect();
                let starts: String = lazy.nfa.starts.iter().map(|nodes| format!("vec!{nodes:?}, ")).collect();
                let nfa = format!(
                    "Nfa {{ nodes: NODES.to_vec(), starts: vec![{starts}], classes: vec!{:?} }}",
                    lazy.nfa.classes
                );
                let function = format!(
                    "fn automaton() -> &'static mut LazyDfa {{\n    Box::leak(Box::new(LazyDfa::new({nfa})))\n}}"
                );
                (include_str!("runtime/lazy.rs"), format!("static NODES: &[Node] = &[\n{nodes}];\n\n{function}"))
            }
        };
        let headings: Vec<_> = self.spec.rules.iter().map(|rule| &rule.heading).collect();
        [
            format!("mod scan {{\n{}}}", include_str!("runtime/scan.rs")),
            format!("mod automaton {{\n{module}}}"),
            "use automaton::*;\nuse scan::*;".to_owned(),
            automaton,
            format!("static ACTIONS: &[Action] = {};", rules_source(&self.spec.actions)),
            format!("static TOKENS: &[&str] = &{:?};", self.spec.tokens),
            format!("static RULES: &[&str] = &{headings:?};"),
            include_str!("run.rs.in").to_owned(),
        ]
        .join("\n\n")
    }
}
