//! The symbol table of lab 3, which tells which definition a name refers to. The program is one scope, and each loop is
//! another inside it.

use ppjc_diagnostics::{Diagnostic, Misspelling, excerpt};
use ppjc_ir::Variable;
use rustc_hash::FxHashMap;

use crate::token::Token;

#[derive(Clone, Copy)]
pub struct Definition<'a> {
    pub name: Token<'a>,
    pub variable: Variable,
}

#[derive(Default)]
pub struct Scopes<'a> {
    /// For each name, the definitions that are in scope, with the innermost last.
    visible: FxHashMap<&'a str, Vec<Definition<'a>>>,
    /// The names that each open loop has defined.
    loops: Vec<Vec<&'a str>>,
    /// For each name, the last definition that has gone out of scope.
    ended: FxHashMap<&'a str, Token<'a>>,
}

impl<'a> Scopes<'a> {
    pub fn is_global(&self) -> bool {
        self.loops.is_empty()
    }

    pub fn open(&mut self) {
        self.loops.push(Vec::new());
    }

    pub fn close(&mut self) {
        for name in self.loops.pop().unwrap_or_default() {
            self.ended.extend(self.visible.get_mut(name).and_then(Vec::pop).map(|definition| (name, definition.name)));
        }
    }

    pub fn define(&mut self, definition: Definition<'a>) {
        self.visible.entry(definition.name.text).or_default().push(definition);
        self.loops.last_mut().into_iter().for_each(|names| names.push(definition.name.text));
    }

    pub fn find(&self, name: &str) -> Option<Definition<'a>> {
        self.visible.get(name)?.last().copied()
    }

    /// Adds a hint to the `error` for an undefined `name`: a definition whose loop has ended, or a similar name, or
    /// else how to define it.
    pub fn explain_absence(&self, name: &str, error: Diagnostic) -> Diagnostic {
        if let Some(ended) = self.ended.get(name) {
            return error.related(ended.span(), "this one ends with its loop").help("assign it before the loop");
        }
        let in_sight =
            self.visible.keys().filter(|other| self.find(other).is_some() && other.len().max(name.len()) < 100);
        match Misspelling::new(name).nearest(in_sight.copied()) {
            Some(other) => error.help(format!("did you mean `{other}`?")),
            None => error.help(format!("assign it first, as in `{} = 0`", excerpt(name))),
        }
    }
}
