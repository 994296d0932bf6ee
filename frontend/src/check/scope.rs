//! The symbol table, which tells which declaration a name refers to (manual, 4.3.3). One table holds the innermost
//! declaration of each name, and each declaration remembers the one that it hides.

use ppjc_ir::{FunctionId, Variable};
use rustc_hash::FxHashMap;

use super::types::Type;
use crate::syntax::Token;

#[derive(Clone, Copy)]
pub enum Meaning {
    Variable(Variable),
    /// A `const` whose value is known.
    Constant(i32),
    Function(FunctionId),
}

#[derive(Clone, Copy)]
pub struct Binding {
    pub meaning: Meaning,
    pub ty: Type,
    /// The name in its declaration.
    pub token: Token,
    pub is_used: bool,
}

#[derive(Default)]
pub struct Scopes<'s> {
    /// The declarations of all open scopes, outermost first. Each has its name, and the index of the binding that it
    /// hides.
    bindings: Vec<(&'s str, Binding, Option<usize>)>,
    visible: FxHashMap<&'s str, usize>,
    /// Where each open block's bindings start.
    starts: Vec<usize>,
}

impl<'s> Scopes<'s> {
    pub fn enter(&mut self) {
        self.starts.push(self.bindings.len());
    }

    pub fn leave(&mut self) {
        let start = self.starts.pop().unwrap_or_default();
        for (name, _, hidden) in self.bindings.drain(start..).rev() {
            match hidden {
                Some(index) => self.visible.insert(name, index),
                None => self.visible.remove(name),
            };
        }
    }

    pub fn is_global(&self) -> bool {
        self.starts.is_empty()
    }

    pub fn declare(&mut self, name: &'s str, meaning: Meaning, ty: Type, token: Token) {
        let hidden = self.visible.insert(name, self.bindings.len());
        self.bindings.push((name, Binding { meaning, ty, token, is_used: false }, hidden));
    }

    pub fn get(&self, name: &str) -> Option<Binding> {
        self.visible.get(name).map(|&index| self.bindings[index].1)
    }

    pub fn get_mut(&mut self, name: &str) -> Option<&mut Binding> {
        self.visible.get(name).map(|&index| &mut self.bindings[index].1)
    }

    /// Looks `name` up in the innermost scope only.
    pub fn get_local(&self, name: &str) -> Option<Binding> {
        let index = self.visible.get(name).filter(|&index| index >= self.starts.last().unwrap_or(&0))?;
        Some(self.bindings[*index].1)
    }

    /// The declarations of all open scopes, innermost first.
    pub fn all(&self) -> impl Iterator<Item = (&'s str, Binding)> {
        self.bindings.iter().rev().map(|&(name, binding, _)| (name, binding))
    }
}
