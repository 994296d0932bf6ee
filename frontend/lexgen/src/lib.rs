//! A lexer generator for the `.lan` format (lab manual, chapter 2).
//!
//! ```text
//! .lan ─ spec, regex ─ nfa ─ LazyDfa ─ minimise ─ Dfa ─ Scanner
//! ```
//!
//! ```
//! use ppjc_lexgen::{Event, Lexer};
//!
//! let mut lexer = Lexer::new("%X S_main\n%L AS\n<S_main>aa*\n{\nAS\n}\n").unwrap();
//! let Some(Event::Token { span, .. }) = lexer.scan("aaab").next() else { panic!() };
//! assert_eq!(span, 0..3);
//! ```

mod error;
mod generate;
mod minimise;
mod nfa;
mod regex;
mod runtime;
mod spec;

pub use error::{Problem, SpecError};
pub use generate::{dfa_source, rules_source};
pub use runtime::scan::{Action, Automaton, Event, Mode, RuleId, Scanner, State, TokenKind};
pub use runtime::table::Dfa;

use runtime::lazy::LazyDfa;
use spec::Spec;

/// The steps between a definition and its DFA, for the workbench to show and to vary. They may change.
#[doc(hidden)]
pub mod internal {
    pub use crate::runtime::lazy::{ByteSet, LazyDfa, Nfa, Node};

    pub struct Parts {
        pub nfa: Nfa,
        pub modes: Vec<String>,
        pub tokens: Vec<String>,
        pub actions: Vec<crate::Action>,
    }

    pub fn parts(definition: &str) -> Result<Parts, crate::SpecError> {
        let spec = crate::Spec::parse(definition)?;
        Ok(Parts { nfa: crate::nfa::build(&spec), modes: spec.modes, tokens: spec.tokens, actions: spec.actions })
    }
}

/// A definition with its automaton, ready to scan.
pub struct Lexer {
    spec: Spec,
    engine: Engine,
}

enum Engine {
    Table(Box<Dfa>),
    /// The states are built as the input needs them, since the whole DFA would be too large.
    Lazy(Box<LazyDfa>),
}

impl Lexer {
    /// Reads a `.lan` definition and builds its automaton.
    pub fn new(definition: &str) -> Result<Lexer, SpecError> {
        let spec = Spec::parse(definition)?;
        let mut lazy = LazyDfa::new(nfa::build(&spec));
        let engine = match minimise::minimal_dfa(&mut lazy) {
            Some(dfa) => Engine::Table(Box::new(dfa)),
            None => Engine::Lazy(Box::new(lazy)),
        };
        Ok(Lexer { spec, engine })
    }

    pub fn scan<'a>(&'a mut self, input: &'a str) -> Box<dyn Iterator<Item = Event> + 'a> {
        match &mut self.engine {
            Engine::Table(dfa) => Box::new(Scanner::new(&**dfa, &self.spec.actions, input)),
            Engine::Lazy(lazy) => Box::new(Scanner::new(&mut **lazy, &self.spec.actions, input)),
        }
    }

    /// The minimal DFA, unless it is so large that its states are built as the input needs them.
    pub fn dfa(&self) -> Option<&Dfa> {
        match &self.engine {
            Engine::Table(dfa) => Some(dfa),
            Engine::Lazy(_) => None,
        }
    }

    /// The `%L` line, indexed by [`TokenKind`].
    pub fn token_names(&self) -> &[String] {
        &self.spec.tokens
    }

    /// The `%X` line, indexed by [`Mode`].
    pub fn mode_names(&self) -> &[String] {
        &self.spec.modes
    }

    /// The action of each rule, indexed by [`RuleId`].
    pub fn actions(&self) -> &[Action] {
        &self.spec.actions
    }

    /// The rule's first line, such as `<S_main>aa*`, and the number of that line in the definition.
    pub fn rule_heading(&self, rule: RuleId) -> (&str, u32) {
        let rule = &self.spec.rules[rule.0 as usize];
        (&rule.heading, rule.line)
    }
}
