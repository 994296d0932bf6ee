//! A context-free grammar: its terminals, nonterminals and productions, and the precedence of its operators.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use crate::{Nonterminal, ProductionId, Terminal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Nonterminal(Nonterminal),
    Terminal(Terminal),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Production {
    pub left: Nonterminal,
    pub right: Vec<Symbol>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    None,
}

/// What yacc's `%left`, `%right` and `%nonassoc` declare. A higher level binds tighter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Precedence {
    pub level: u32,
    pub associativity: Associativity,
}

impl Precedence {
    /// Compares this operator with a later one. The result is `Greater` if this operator takes an operand that stands
    /// between the two, `Less` if the later one does, and `None` if they may not meet.
    pub fn against(self, later: Precedence) -> Option<Ordering> {
        match (self.level.cmp(&later.level), later.associativity) {
            (Ordering::Equal, Associativity::Left) => Some(Ordering::Greater),
            (Ordering::Equal, Associativity::Right) => Some(Ordering::Less),
            (Ordering::Equal, Associativity::None) => None,
            (unequal, _) => Some(unequal),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Grammar {
    pub(crate) terminals: Vec<String>,
    pub(crate) nonterminals: Vec<String>,
    pub(crate) synchronising: Vec<Terminal>,
    productions: Vec<Production>,
    alternatives: Vec<Vec<ProductionId>>,
    precedences: Vec<Option<Precedence>>,
    own_precedences: BTreeMap<ProductionId, Option<Precedence>>,
}

impl Grammar {
    /// The start symbol.
    pub const START: Nonterminal = Nonterminal(0);

    /// # Panics
    ///
    /// If there is no nonterminal, or a production has a symbol that is not named.
    pub fn new(terminals: Vec<String>, nonterminals: Vec<String>, productions: Vec<Production>) -> Grammar {
        assert!(!nonterminals.is_empty(), "a grammar needs a start symbol");
        let mut alternatives = vec![Vec::new(); nonterminals.len()];
        for (production, id) in productions.iter().zip(0..) {
            alternatives[production.left.index()].push(ProductionId(id));
            assert!(production.right.iter().all(|symbol| match symbol {
                Symbol::Terminal(terminal) => terminal.index() < terminals.len(),
                Symbol::Nonterminal(nonterminal) => nonterminal.index() < nonterminals.len(),
            }));
        }
        let precedences = vec![None; terminals.len() + 1];
        Grammar {
            terminals,
            nonterminals,
            synchronising: Vec::new(),
            productions,
            alternatives,
            precedences,
            own_precedences: BTreeMap::new(),
        }
    }

    pub fn set_precedence(&mut self, terminal: Terminal, precedence: Precedence) {
        self.precedences[terminal.index()] = Some(precedence);
    }

    /// Gives a production a precedence other than that of its last terminal, or none, as Yacc's `%prec` does.
    pub fn set_own_precedence(&mut self, production: ProductionId, precedence: Option<Precedence>) {
        self.own_precedences.insert(production, precedence);
    }

    pub fn has_own_precedence(&self, production: ProductionId) -> bool {
        self.own_precedences.contains_key(&production)
    }

    /// A production has the precedence of its last terminal, unless it has one of its own.
    pub fn precedence_of_production(&self, production: ProductionId) -> Option<Precedence> {
        let terminal_of =
            |symbol: &Symbol| if let Symbol::Terminal(terminal) = symbol { Some(*terminal) } else { None };
        let of_last = || self.precedence(self.right(production).iter().rev().find_map(terminal_of)?);
        self.own_precedences.get(&production).copied().unwrap_or_else(of_last)
    }

    pub fn precedence(&self, terminal: Terminal) -> Option<Precedence> {
        self.precedences[terminal.index()]
    }

    /// The grammar's terminals, without the one that stands for the end of the input.
    pub fn terminals(&self) -> impl Iterator<Item = Terminal> + use<> {
        (0..self.end().0).map(Terminal)
    }

    /// The terminal that stands for the end of the input.
    pub fn end(&self) -> Terminal {
        Terminal(self.terminals.len() as u32)
    }

    pub fn nonterminals(&self) -> impl ExactSizeIterator<Item = Nonterminal> + use<> {
        (0..self.nonterminals.len() as u32).map(Nonterminal)
    }

    /// The grammar's productions, without the added start production.
    pub fn productions(&self) -> impl ExactSizeIterator<Item = (ProductionId, &Production)> {
        self.productions.iter().enumerate().map(|(id, production)| (ProductionId(id as u32), production))
    }

    /// The production `S' -> S` that LR methods add.
    pub fn added_production(&self) -> ProductionId {
        ProductionId(self.productions.len() as u32)
    }

    /// The production's left side, or `None` for the added start production.
    pub fn left(&self, production: ProductionId) -> Option<Nonterminal> {
        self.productions.get(production.index()).map(|production| production.left)
    }

    pub fn right(&self, production: ProductionId) -> &[Symbol] {
        self.productions.get(production.index()).map_or(&[Symbol::Nonterminal(Grammar::START)], |p| &p.right)
    }

    pub fn alternatives(&self, nonterminal: Nonterminal) -> &[ProductionId] {
        &self.alternatives[nonterminal.index()]
    }

    /// The symbol's name. The end of the input is named `⊥`.
    pub fn name(&self, symbol: impl Into<Symbol>) -> &str {
        match symbol.into() {
            Symbol::Terminal(terminal) => self.terminals.get(terminal.index()).map_or("⊥", |name| name),
            Symbol::Nonterminal(nonterminal) => &self.nonterminals[nonterminal.index()],
        }
    }

    /// Writes the production in the form `A -> b C`, with a `•` before the symbol at `dot` if there is one.
    pub fn show(&self, production: ProductionId, dot: Option<usize>) -> String {
        let mut right: Vec<&str> = self.right(production).iter().map(|&symbol| self.name(symbol)).collect();
        match dot {
            Some(dot) => right.insert(dot, "•"),
            None if right.is_empty() => right.push("ε"),
            None => {}
        }
        let left = self.left(production).map_or_else(|| self.added_start_name(), |left| self.name(left).to_owned());
        format!("{left} -> {}", right.join(" "))
    }

    fn added_start_name(&self) -> String {
        let mut name = format!("{}'", self.name(Grammar::START));
        while self.nonterminals.contains(&name) {
            name.push('\'');
        }
        name
    }
}

impl From<Terminal> for Symbol {
    fn from(terminal: Terminal) -> Symbol {
        Symbol::Terminal(terminal)
    }
}

impl From<Nonterminal> for Symbol {
    fn from(nonterminal: Nonterminal) -> Symbol {
        Symbol::Nonterminal(nonterminal)
    }
}
