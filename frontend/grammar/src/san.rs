//! Reads a `.san` file (manual, 3.1): `%V`, `%T`, `%Syn`, then left sides in column 1 over indented right sides.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::{Grammar, Nonterminal, Production, Symbol, Terminal};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {problem}")]
#[non_exhaustive]
pub struct SanError {
    pub line: u32,
    /// Byte offsets into the definition.
    pub span: Range<usize>,
    pub problem: SanProblem,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SanProblem {
    #[error("expected {0}")]
    Expected(&'static str),
    #[error("the symbol `{0}` is unknown: it is on neither the `%V` nor the `%T` line")]
    UnknownSymbol(String),
    #[error("`{0}` is declared as both a nonterminal and a terminal")]
    DeclaredAsBoth(String),
    #[error("`{0}` is not a terminal from the `%T` line")]
    NotATerminal(String),
}

impl Grammar {
    pub fn from_san(text: &str) -> Result<Grammar, SanError> {
        let error = |part: &str, problem| {
            let start = part.as_ptr().addr() - text.as_ptr().addr();
            SanError { line: text[..start].matches('\n').count() as u32 + 1, span: start..start + part.len(), problem }
        };
        let expected = |part, what| error(part, SanProblem::Expected(what));
        let mut lines = text.lines().map(str::trim_ascii_end).filter(|line| !line.is_empty());
        let mut header = |keyword, least, what| {
            let line = lines.next().unwrap_or(&text[text.trim_ascii_end().len()..][..0]);
            let words: Vec<&str> = line.split_ascii_whitespace().collect();
            if words.len() > least && words[0] == keyword { Ok(words[1..].to_vec()) } else { Err(expected(line, what)) }
        };
        let declared_nonterminals = header("%V", 1, "`%V` and the nonterminals, the start symbol first")?;
        let declared_terminals = header("%T", 0, "`%T` and the terminals")?;
        let declared_synchronising = header("%Syn", 0, "`%Syn` and the synchronising terminals")?;

        let mut symbols = FxHashMap::default();
        let (mut nonterminals, mut terminals) = (Vec::new(), Vec::new());
        for name in declared_nonterminals {
            symbols.entry(name).or_insert_with(|| Symbol::from(Nonterminal(add(&mut nonterminals, name))));
        }
        for name in declared_terminals {
            if let Symbol::Nonterminal(_) =
                symbols.entry(name).or_insert_with(|| Terminal(add(&mut terminals, name)).into())
            {
                return Err(error(name, SanProblem::DeclaredAsBoth(name.to_owned())));
            }
        }
        let synchronising = declared_synchronising.into_iter().map(|name| match symbols.get(name) {
            Some(&Symbol::Terminal(terminal)) => Ok(terminal),
            _ => Err(error(name, SanProblem::NotATerminal(name.to_owned()))),
        });
        let synchronising = synchronising.collect::<Result<_, _>>()?;

        let symbol =
            |name| symbols.get(name).copied().ok_or_else(|| error(name, SanProblem::UnknownSymbol(name.to_owned())));
        let (mut left, mut productions) = (None, Vec::new());
        for line in lines {
            let words = line.split_ascii_whitespace();
            if line.starts_with([' ', '\t']) {
                let left = left.ok_or_else(|| expected(line, "a left side in column 1 before the first right side"))?;
                let right = words.filter(|&word| word != "$").map(symbol).collect::<Result<_, _>>()?;
                productions.push(Production { left, right });
            } else if words.count() == 1
                && let Symbol::Nonterminal(nonterminal) = symbol(line)?
            {
                left = Some(nonterminal);
            } else {
                return Err(expected(line, "one nonterminal as a left side, or a right side indented by a space"));
            }
        }
        let mut grammar = Grammar::new(terminals, nonterminals, productions);
        grammar.synchronising = synchronising;
        Ok(grammar)
    }
}

fn add(names: &mut Vec<String>, name: &str) -> u32 {
    names.push(name.to_owned());
    names.len() as u32 - 1
}
