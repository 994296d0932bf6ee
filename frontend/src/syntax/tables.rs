//! The scanner's and the parser's tables, which `build.rs` makes from `ppjc.lan` and `ppjc.san`.

use std::borrow::Cow;

use ppjc_grammar::{Nonterminal, Table, Terminal};
use ppjc_lexgen::{Action, Dfa, Mode, State, TokenKind};

include!(concat!(env!("OUT_DIR"), "/tables.rs"));
