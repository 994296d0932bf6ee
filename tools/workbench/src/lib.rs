//! Worked answers for any grammar, by each parsing method that the course teaches.
//!
//! ```
//! use ppjc_workbench::{Format, Method, read_grammar, read_word, trace};
//!
//! let grammar = read_grammar("S -> a S b | ε").unwrap().grammar;
//! let trace = trace(&grammar, Method::Ll1, &read_word(&grammar, "aabb").unwrap()).unwrap();
//! assert!(trace.is_accepted());
//! assert!(trace.report().render(Format::Text).contains("a a S b b"));
//! ```

mod classify;
mod descent;
mod earley;
mod error;
mod exercises;
mod finished;
mod growth;
mod item_sets;
mod machine;
mod method;
mod methods;
mod names;
mod nondeterministic;
mod notation;
mod options;
mod outputs;
mod recovery;
mod relations;
mod repair;
mod rewriting;
mod scanner;
mod sets;
mod short_descent;
mod shortest;
mod steps;
mod trace;
mod transform;
mod trees;
mod typed;

pub use classify::{Verdict, classes_report, classify};
pub use descent::descent;
pub use error::Error;
pub use finished::{Format, Graph, Report};
pub use item_sets::{ItemAutomaton, item_dfa, item_nfa};
pub use method::Method;
pub use methods::{objection, table, trace};
pub use notation::{Definition, Message, grammar_report, read_grammar, read_word, write_grammar};
pub use relations::relations;
pub use sets::{set_graphs, sets};
pub use shortest::{useless_symbols, without_useless};
pub use trace::Trace;
pub use transform::{left_factor, remove_empty, remove_left_recursion};

/// The pieces for a notation or an evaluator that extends the workbench's, as attribute grammars do.
pub mod parts {
    pub use crate::machine::expected;
    pub use crate::methods::Ll1;
    pub use crate::names::{BOTTOM, names};
    pub use crate::notation::{Extra, Spellings, read_with_extras, span_of};
    pub use crate::shortest::{Shortest, nonterminals};
    pub use crate::trees::{outline, tree_of_leftmost};
}

/// What ppjc's own crates share beyond that. It may change.
#[doc(hidden)]
pub mod internal {
    pub use crate::descent::function_names;
    pub use crate::earley::Chart;
    pub use crate::exercises::{Solution, Translator, Type, Types, bootstrap, unify};
    pub use crate::growth::{GrownNode, Growth, TableCell};
    pub use crate::item_sets::{item_dfa_in, item_nfa_in};
    pub use crate::methods::{can_follow, growth, table_with, trace_with};
    pub use crate::notation::{
        END_MARKS, QUOTES, Tidied, find_arrow, is_empty_alone, is_rule, is_yacc, looks_like_ebnf, read_ebnf, read_yacc,
        tidy,
    };
    pub use crate::options::{Notation, Options};
    pub use crate::outputs::{Output, Outputs};
    pub use crate::rewriting::{Rewriting, Transformations};
    pub use crate::scanner::{Detail, Drawing, Remark, Rules, Scan, read_pattern};
    pub use crate::short_descent::{Plan, Statement, Style, c_string, indented};
    pub use crate::shortest::useful_productions;
    pub use crate::typed::{CoNoTable, LrTable, PushdownTable, Translation, TypedTable, without_markdown};
}
