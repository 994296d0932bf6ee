//! Context-free grammars and LR parsing (lab manual, chapter 3), in three layers that each stand alone:
//! a [`Grammar`] with its [`Sets`]; an [`Automaton`] of items and its [`Table`]; and the [`Parser`] that a table
//! drives. The crate also builds the LL(1) table, for top-down parsers.
//!
//! ```
//! use ppjc_grammar::{Automaton, Grammar, Method, parse, read_tokens};
//!
//! let grammar = Grammar::from_san("%V <S>\n%T a\n%Syn a\n<S>\n a <S>\n $\n").unwrap();
//! let (table, conflicts) = Automaton::new(&grammar, Method::Lr1).unwrap().table();
//! assert!(conflicts.is_empty());
//!
//! let tokens = read_tokens(&table, "a 1 x\n").unwrap();
//! let mut text = Vec::new();
//! parse(&table, &tokens, &mut Vec::new()).unwrap().write(&table, &tokens, &mut text).unwrap();
//! assert_eq!(text, b"<S>\n a 1 x\n <S>\n  $\n");
//! ```

mod automaton;
mod generate;
mod grammar;
mod ll1;
mod resolve;
mod runtime;
mod san;
mod sets;

pub use automaton::{Automaton, Item, ItemSet, Method, TooManyStates};
pub use grammar::{Associativity, Grammar, Precedence, Production, Symbol};
#[doc(hidden)]
pub use ll1::Ll1Table;
pub use resolve::{Conflict, Resolution};
pub use runtime::parser::{Parser, Stop};
pub use runtime::table::{Action, Nonterminal, ProductionId, StateId, Table, Terminal};
pub use runtime::tokens::{Token, TokenError, read_tokens};
pub use runtime::tree::{Node, NodeId, ParseFailure, SyntaxError, Tree, parse};
pub use san::{SanError, SanProblem};
pub use sets::{Sets, TerminalSet};
