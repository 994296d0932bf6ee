//! The symbol table. An expression is folded while it is read, until it is a number, or a symbol plus a number. What
//! cannot be folded yet, such as `2 * later`, becomes a symbol without a name, so there is no separate tree.
//!
//! When a value becomes known is part of the language: `LDR R0, =n` is a `MOV` only if `n` is known on that line.

use std::collections::HashMap;
use std::ops::Range;

use super::operator::Operator;
use super::problem::{Checked, Problem};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SymbolId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SectionId(pub usize);

/// A run is a stretch of a section in which every size is known at once. An `.align` ends it, for one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RunId(pub usize);

/// A position in the program, before there are addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub section: SectionId,
    pub run: RunId,
    /// From the start of the run.
    pub offset: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Expr {
    pub symbol: Option<SymbolId>,
    pub addend: i64,
    /// Whether it starts with a minus sign. GNU as gives `-300` and `0-300` separate words in a literal pool.
    pub is_negated: bool,
}

impl Expr {
    pub fn number(value: i64) -> Expr {
        Expr { symbol: None, addend: value, is_negated: false }
    }

    pub fn of(symbol: SymbolId) -> Expr {
        Expr { symbol: Some(symbol), ..Expr::number(0) }
    }

    pub fn constant(self) -> Option<i64> {
        self.symbol.is_none().then_some(self.addend)
    }

    pub fn plus(self, number: i64) -> Expr {
        Expr { addend: self.addend.wrapping_add(number), ..self }
    }
}

/// An expression, and where it is written.
#[derive(Clone, Debug)]
pub struct Argument {
    pub expr: Expr,
    pub span: Range<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Definition {
    #[default]
    Missing,
    Label(Place),
    Equal(Expr),
    Operation(Operator, Expr, Expr),
}

#[derive(Default)]
pub struct Symbol<'a> {
    /// Empty for a part of an expression. A local label has its first forward use here, such as `1f`.
    pub name: &'a str,
    pub definition: Definition,
    /// Where it is defined.
    pub span: Range<usize>,
    /// Whether it comes from `.equ` or its like, so that the name can be given another value.
    pub is_variable: bool,
    pub is_global: bool,
    pub is_declared_local: bool,
    pub is_function: bool,
}

/// The two symbols that `1b` and `1f` stand for at the moment.
#[derive(Default)]
struct LocalLabel {
    previous: Option<SymbolId>,
    next: Option<SymbolId>,
}

#[derive(Default)]
pub struct Symbols<'a> {
    all: Vec<Symbol<'a>>,
    by_name: HashMap<&'a str, SymbolId>,
    local_labels: HashMap<i64, LocalLabel>,
}

impl<'a> Symbols<'a> {
    pub fn get(&self, id: SymbolId) -> &Symbol<'a> {
        &self.all[id.0]
    }

    pub fn get_mut(&mut self, id: SymbolId) -> &mut Symbol<'a> {
        &mut self.all[id.0]
    }

    pub fn ids(&self) -> impl Iterator<Item = SymbolId> + use<> {
        (0..self.all.len()).map(SymbolId)
    }

    /// The symbols that the names now stand for, in the order in which they were made.
    pub fn named(&self) -> impl Iterator<Item = (SymbolId, &Symbol<'a>)> {
        self.ids().map(|id| (id, self.get(id))).filter(|(id, symbol)| self.by_name.get(symbol.name) == Some(id))
    }

    pub fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    fn add(&mut self, name: &'a str, definition: Definition) -> SymbolId {
        self.all.push(Symbol { name, definition, ..Symbol::default() });
        SymbolId(self.all.len() - 1)
    }

    pub fn unnamed(&mut self, definition: Definition) -> SymbolId {
        self.add("", definition)
    }

    /// The first mention of a name makes its symbol, which may be defined later.
    pub fn mention(&mut self, name: &'a str) -> SymbolId {
        self.by_name.get(name).copied().unwrap_or_else(|| {
            let id = self.add(name, Definition::Missing);
            self.by_name.insert(name, id);
            id
        })
    }

    pub fn value_of(&mut self, name: &'a str) -> Expr {
        let id = self.mention(name);
        match self.get(id).definition {
            Definition::Equal(Expr { symbol: None, addend, .. }) => Expr::number(addend),
            _ => Expr::of(id),
        }
    }

    /// A variable that gets another value becomes a new symbol, so that earlier lines keep the value they saw.
    pub fn define(&mut self, name: &'a str, span: Range<usize>, definition: Definition) -> Checked<SymbolId> {
        let mut id = self.mention(name);
        let old = self.get(id);
        if old.is_variable {
            self.all.push(Symbol { span: span.clone(), is_variable: false, ..*old });
            id = SymbolId(self.all.len() - 1);
            self.by_name.insert(name, id);
        } else if old.definition != Definition::Missing && old.definition != definition {
            return Err(Problem::Duplicate(name.to_owned()).at(span));
        }
        let symbol = self.get_mut(id);
        (symbol.definition, symbol.span) = (definition, span);
        Ok(id)
    }

    /// Carries out `name = value`.
    pub fn assign(&mut self, name: &'a str, span: Range<usize>, value: Expr) -> Checked<SymbolId> {
        let id = self.mention(name);
        if !self.get(id).is_variable && self.get(id).definition != Definition::Missing {
            return Err(Problem::Duplicate(name.to_owned()).at(span));
        }
        let id = self.define(name, span, self.place_of(value).map_or(Definition::Equal(value), Definition::Label))?;
        let is_function = value.symbol.is_some_and(|other| self.get(other).is_function);
        let symbol = self.get_mut(id);
        symbol.is_variable = true;
        symbol.is_function |= is_function;
        Ok(id)
    }

    pub fn define_local(&mut self, number: i64, place: Place) {
        let id = self.next_local(number, "");
        self.get_mut(id).definition = Definition::Label(place);
        self.local_labels.insert(number, LocalLabel { previous: Some(id), next: None });
    }

    pub fn previous_local(&self, number: i64) -> Option<SymbolId> {
        self.local_labels.get(&number)?.previous
    }

    pub fn next_local(&mut self, number: i64, written: &'a str) -> SymbolId {
        self.local_labels.get(&number).and_then(|label| label.next).unwrap_or_else(|| {
            let id = self.add(written, Definition::Missing);
            self.local_labels.entry(number).or_default().next = Some(id);
            id
        })
    }

    /// Whether it is defined by an expression that could not be folded.
    pub fn is_computed(&self, id: SymbolId) -> bool {
        let Definition::Equal(Expr { symbol: Some(inner), .. }) = self.get(id).definition else { return false };
        matches!(self.get(inner).definition, Definition::Operation(..))
    }

    fn place_of(&self, expr: Expr) -> Option<Place> {
        let Definition::Label(place) = self.get(expr.symbol?).definition else { return None };
        Some(Place { offset: place.offset.wrapping_add(expr.addend), ..place })
    }

    /// Folds `left operator right` as far as what is known now allows.
    pub fn combine(&mut self, operator: Operator, left: Expr, right: Expr) -> Expr {
        let number = |addend| Expr { symbol: None, addend, ..left };
        match (operator, left.symbol, right.symbol) {
            (_, None, None) => return number(operator.apply(left.addend, right.addend)),
            (Operator::Add, _, None) => return left.plus(right.addend),
            (Operator::Add, None, _) => return right.plus(left.addend),
            (Operator::Subtract, _, None) => return left.plus(right.addend.wrapping_neg()),
            (Operator::Subtract, one, other) if one == other => return number(left.addend.wrapping_sub(right.addend)),
            _ => {}
        }
        match (operator, self.place_of(left), self.place_of(right)) {
            (Operator::Subtract, Some(to), Some(from)) if to.run == from.run => {
                number(to.offset.wrapping_sub(from.offset))
            }
            _ => Expr::of(self.unnamed(Definition::Operation(operator, left, right))),
        }
    }
}
