//! Writes a grammar so that it reads back the same.

use ppjc_grammar::{Associativity, Grammar, ProductionId, Symbol, Terminal};
use ppjc_render::Report;
use rustc_hash::FxHashSet;
use serde_json::json;

use super::spelling::{ARROWS, QUOTES, is_empty_alone, is_letter};
use super::symbols::{Piece, Splitter};
use super::words::Word;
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
                || is_empty_alone(name)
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
        let hides_nonterminal = |name: &str| {
            let mut parts = name.split_inclusive(|_| true).chain(name.split(|next| !is_letter(next) && next != '\''));
            parts.any(|part| taken.contains(part))
                || name
                    .match_indices('<')
                    .any(|(at, _)| name[at..].split_inclusive('>').next().is_some_and(|part| taken.contains(part)))
        };
        // The reader is asked what it would make of the others, as words among blanks.
        let all = names(grammar, grammar.terminals());
        let words: Vec<_> = all.iter().filter(|name| !hides_nonterminal(name)).map(|name| Word::bare(name)).collect();
        let splitter = Splitter::new(&taken, None, &[&words]);
        let terminal = |name: String| {
            let is_whole = matches!(splitter.pieces(&Word::bare(&name)).as_deref(), Some([Piece::Symbol(_)]));
            if is_notation(&name) || hides_nonterminal(&name) || taken.contains(&name) || !is_whole {
                quoted(&name)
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

    /// The terminal's spelling for a `%terminals` line, where a word is never cut up.
    pub(super) fn declared(&self, terminal: Terminal) -> String {
        let name = self.grammar.name(terminal);
        if name.contains('|') || QUOTES.iter().any(|pair| name.starts_with(pair.0)) {
            quoted(name)
        } else {
            name.to_owned()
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

fn quoted(name: &str) -> String {
    format!("'{}'", name.replace('\\', "\\\\").replace('\'', "\\'"))
}

/// Writes the grammar in the plain notation. A nonterminal that has no production is left out, so no right side should
/// use one.
pub fn write_grammar(grammar: &Grammar) -> String {
    write_translation(grammar, grammar.end())
}

/// Writes a translation grammar. The terminals from `first_output` on are output symbols, named with their braces.
pub fn write_translation(grammar: &Grammar, first_output: Terminal) -> String {
    const MAX_LINE: usize = 100;
    let mut spellings = Spellings::new(grammar);
    for output in grammar.terminals().skip(first_output.index()) {
        spellings.terminals[output.index()] = grammar.name(output).to_owned();
    }
    let mut text = spellings.precedences();
    for left in grammar.nonterminals().filter(|&left| !grammar.alternatives(left).is_empty()) {
        let rights: Vec<_> = grammar.alternatives(left).iter().map(|&production| spellings.right(production)).collect();
        let is_short = rights.iter().map(|right| right.len() + 3).sum::<usize>() <= MAX_LINE;
        text += &format!("{} -> {}\n", spellings.of(left), rights.join(if is_short { " | " } else { "\n    | " }));
    }
    text
}

/// The grammar as a report, whose text form is that of [`write_grammar`].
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
