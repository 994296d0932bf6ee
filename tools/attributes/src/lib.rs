//! Attribute and translation grammars. docs/attribute-grammars.md describes the `.ag` notation.
//!
//! ```
//! use ppjc_attributes::AttributeGrammar;
//!
//! let text = "%synthesized S: n\nS -> a S\n  S.n = S1.n + 1\nS -> ε\n  S.n = 0\n  print \"end\"";
//! let grammar = AttributeGrammar::read(text).unwrap();
//! let results = grammar.evaluate("aaa").unwrap().results();
//! assert_eq!(results.lines(), ["end", "S.n = 3"]);
//! ```

mod circularity;
mod classes;
mod dependencies;
mod descent;
mod evaluate;
mod exam;
mod expression;
mod failure;
mod grammar;
mod input;
mod large_numbers;
mod markers;
mod model;
mod one_pass;
mod pushdown;
mod read;
mod reference;
mod results;
mod rope;
mod short_descent;
mod value;

pub use evaluate::Evaluation;
#[doc(hidden)]
pub use exam::{Scheme, is_in_exam_notation, with_dots};
pub use failure::Failure;
pub use grammar::AttributeGrammar;
pub use one_pass::OnePass;
pub use results::Results;
