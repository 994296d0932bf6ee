//! Reads the tree that lab 2 prints (manual, 3.2.3): a node on each line, one space deeper than its parent.

use std::ops::Range;

use ppjc_grammar::ProductionId;
use rustc_hash::FxHashMap;

use super::tables::{PRODUCTIONS, TOKEN_NAMES};
use super::{Builder, Kind, Syntax, Token};
use crate::excerpt;
use crate::{Diagnostic, MAX_INPUT};

const ROOT: &str = "<prijevodna_jedinica>";

struct Reader<'a> {
    productions: FxHashMap<&'static str, ProductionId>,
    /// The nodes whose children are still being read: each one's place, and its production so far.
    open: Vec<(Range<usize>, String)>,
    tokens: Vec<Token>,
    builder: Builder,
    text: &'a str,
}

impl<'a> Syntax<'a> {
    /// Reads a parse tree, and checks that every node is a production of ppjC.
    pub fn from_tree(text: &'a str) -> Result<Syntax<'a>, Box<Diagnostic>> {
        if text.len() > MAX_INPUT {
            return Err(Diagnostic::error(0..0, "the tree is larger than 1 GiB").into());
        }
        let productions = PRODUCTIONS.iter().copied().zip((0..).map(ProductionId)).collect();
        let mut reader =
            Reader { productions, open: Vec::new(), tokens: Vec::new(), builder: Builder::default(), text };
        let mut lines = text.lines().map(str::trim_ascii_end).filter(|line| !line.is_empty());
        match lines.next() {
            Some(line @ ROOT) => reader.open.push((reader.span(line), format!("{ROOT} ::="))),
            first => {
                let span = first.map_or(0..0, |line| reader.span(line));
                return Err(
                    Diagnostic::error(span, format!("expected a tree that starts with `{ROOT}` in column 1")).into()
                );
            }
        }
        lines.try_for_each(|line| reader.line(line))?;
        reader.close_to(0)?;
        Ok(Syntax::new(text, reader.tokens, reader.builder))
    }
}

impl Reader<'_> {
    fn line(&mut self, line: &str) -> Result<(), Box<Diagnostic>> {
        let entry = line.trim_start_matches(' ');
        let (depth, span) = (line.len() - entry.len(), self.span(entry));
        if depth == 0 || depth > self.open.len() || entry.starts_with('\t') {
            let error =
                Diagnostic::error(span, format!("bad indent: expected 1 to {} spaces, found {depth}", self.open.len()));
            return Err(error
                .help(
                    "a node is one space deeper than its parent; \
                 only the root is in column 1, and a token has no children",
                )
                .into());
        }
        self.close_to(depth)?;
        let name = entry.split(' ').next().unwrap_or(entry);
        self.open[depth - 1].1.extend([" ", name]);
        if entry.starts_with('<') {
            self.open.push((span, format!("{entry} ::=")));
            return Ok(());
        }
        let Some((_, number, text)) = ppjc_grammar::Token::fields(entry).filter(|fields| !fields.2.is_empty()) else {
            return Err(Diagnostic::error(span, "expected a `<nonterminal>`, or a token as `NAME line text`").into());
        };
        let Some(index) = TOKEN_NAMES.iter().position(|known| *known == name) else {
            return Err(Diagnostic::error(self.span(name), format!("ppjC has no token `{}`", excerpt(name))).into());
        };
        let kind = Kind::from_index(index as u32);
        if kind == Kind::Name && !text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
            return Err(Diagnostic::error(self.span(text), format!("`{}` is not a name", excerpt(text))).into());
        }
        self.builder.stack.push(self.tokens.len() as u32);
        self.tokens.push(Token::new(kind, number, self.span(text)));
        Ok(())
    }

    fn close_to(&mut self, depth: usize) -> Result<(), Box<Diagnostic>> {
        for (span, production) in self.open.drain(depth..).rev() {
            let Some(&id) = self.productions.get(&*production) else {
                let left = &self.text[span.clone()];
                let known: Vec<_> =
                    PRODUCTIONS.iter().filter_map(|known| known.strip_prefix(left)?.strip_prefix(" ::= ")).collect();
                let error = if known.is_empty() {
                    Diagnostic::error(span, format!("ppjC has no nonterminal `{}`", excerpt(left)))
                } else {
                    let shown: String = production.chars().take(200).collect();
                    Diagnostic::error(span, format!("`{shown}` is no production of ppjC"))
                        .help(format!("`{left}` has: {}", known.join(" | ")))
                };
                return Err(error.into());
            };
            self.builder.reduce(id);
        }
        Ok(())
    }

    /// `part` is a slice of the text.
    fn span(&self, part: &str) -> Range<usize> {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        start..start + part.len()
    }
}
