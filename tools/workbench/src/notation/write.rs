//! Writes a grammar so that it reads back the same.

use ppjc_grammar::{Associativity, Grammar, ProductionId, Symbol};
use ppjc_render::Report;
use rustc_hash::FxHashSet;
use serde_json::json;

use super::read::ARROWS;
use super::words::{self, EMPTY, QUOTES};
use crate::names::names;

/// How to write each symbol. A terminal may need quotes; a nonterminal from a `.san` may need another name.
pub struct Spellings<'g> {
    grammar: &'g Grammar,
    nonterminals: Vec<String>,
    terminals: Vec<String>,
}

impl<'g> Spellings<'g> {
    pub fn new(grammar: &'g Grammar) -> Spellings<'g> {
        let is_notation = |name: &str| {
            name.contains(|character: char| character == '|' || character.is_whitespace())
                || QUOTES.iter().any(|pair| name.starts_with(pair.0))
                || ["%", "#", "⊥", "//"].iter().any(|start| name.starts_with(start))
                || EMPTY.contains(&name)
                || ARROWS.iter().any(|arrow| name.contains(arrow))
        };
        let mut nonterminals = names(grammar, grammar.nonterminals());
        let mut taken: FxHashSet<String> = nonterminals.iter().cloned().collect();
        for name in nonterminals.iter_mut().filter(|name| is_notation(name)) {
            *name = format!("<{}>", name.replace(|character: char| !character.is_ascii_alphanumeric(), "_"));
            while !taken.insert(name.clone()) {
                name.insert(1, '_');
            }
        }
        let terminal = |name: String| {
            let pieces = |by_letter| words::pieces(&name, by_letter, |piece| taken.contains(piece));
            let hides_nonterminal = pieces(true).into_iter().chain(pieces(false)).any(|piece| taken.contains(piece));
            if is_notation(&name) || hides_nonterminal || taken.contains(&name) {
                format!("'{}'", name.replace('\\', "\\\\").replace('\'', "\\'"))
            } else {
                name
            }
        };
        Spellings {
            grammar,
            terminals: names(grammar, grammar.terminals()).into_iter().map(terminal).collect(),
            nonterminals,
        }
    }

    pub fn of(&self, symbol: impl Into<Symbol>) -> &str {
        match symbol.into() {
            Symbol::Terminal(terminal) => &self.terminals[terminal.index()],
            Symbol::Nonterminal(nonterminal) => &self.nonterminals[nonterminal.index()],
        }
    }

    pub fn right(&self, production: ProductionId) -> String {
        let symbols: Vec<_> = self.grammar.right(production).iter().map(|&symbol| self.of(symbol)).collect();
        if symbols.is_empty() { "ε".to_owned() } else { symbols.join(" ") }
    }

    /// The `%left`, `%right` and `%nonassoc` lines.
    pub fn precedences(&self) -> String {
        let grammar = self.grammar;
        let mut declared: Vec<_> =
            grammar.terminals().filter_map(|terminal| Some((grammar.precedence(terminal)?, terminal))).collect();
        declared.sort_by_key(|(precedence, _)| precedence.level);
        let lines = declared.chunk_by(|a, b| a.0 == b.0).map(|level| {
            let keyword = match level[0].0.associativity {
                Associativity::Left => "%left",
                Associativity::Right => "%right",
                Associativity::None => "%nonassoc",
            };
            format!(
                "{keyword} {}\n",
                level.iter().map(|&(_, terminal)| self.of(terminal)).collect::<Vec<_>>().join(" ")
            )
        });
        lines.collect()
    }
}

/// A nonterminal that has no production is left out, so none should be in use.
pub fn write_grammar(grammar: &Grammar) -> String {
    const MAX_LINE: usize = 100;
    let spellings = Spellings::new(grammar);
    let mut text = spellings.precedences();
    for left in grammar.nonterminals().filter(|&left| !grammar.alternatives(left).is_empty()) {
        let rights: Vec<_> = grammar.alternatives(left).iter().map(|&production| spellings.right(production)).collect();
        let is_short = rights.iter().map(|right| right.len() + 3).sum::<usize>() <= MAX_LINE;
        text += &format!("{} -> {}\n", spellings.of(left), rights.join(if is_short { " | " } else { "\n    | " }));
    }
    text
}

/// As text, this is [`write_grammar`].
pub fn grammar_report(grammar: &Grammar) -> crate::Report {
    let text = write_grammar(grammar);
    let productions = grammar.productions().map(|(_, production)| {
        json!({ "left": grammar.name(production.left), "right": names(grammar, production.right.iter().copied()) })
    });
    Report::default()
        .passage("grammar", "", text.lines().map(str::to_owned).collect(), json!(text))
        .passage("productions", "", Vec::new(), productions.collect())
        .into()
}
