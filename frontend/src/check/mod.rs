//! The semantic rules (manual, 4.4), checked in the manual's order so that the first error is the one lab 3 prints.
//!
//! | Section | File |
//! | --- | --- |
//! | 4.3.1 types and conversions | `types` |
//! | 4.3.2 constants | `literals` |
//! | 4.3.3 scopes | `scope` |
//! | 4.4.4 expressions | `expressions`, `names`, `calls` |
//! | 4.4.5 statements | `statements` |
//! | 4.4.6 declarations and definitions | `declarations`, `functions` |
//! | 4.4.7 after the walk | `functions` |
//!
//! On the way, `doubts` notes what is valid but hardly meant.
//!
//! Checking goes on after an error. What was wrong gets `Type::Error`, which passes every later rule.

mod calls;
mod declarations;
mod doubts;
mod expressions;
mod functions;
mod literals;
mod names;
mod rule;
mod scope;
mod statements;
mod types;

use cranelift_entity::{EntitySet, ListPool, PrimaryMap};
use ppjc_ir::{FunctionId, Global, GlobalId};
pub use rule::{Rule, SemanticError};
use rustc_hash::FxHashMap;

use crate::diagnostic::excerpt;
use crate::program::{Expr, ExprId, Function, Program, Statement};
use crate::syntax::{Node, Shape};
use crate::{Diagnostic, MAX_ERRORS, Syntax};

/// How deep blocks, brackets and prefix operators may nest. Chains such as `a + b + c` and `else if` do not nest.
const MAX_DEPTH: u32 = 2_000;

struct Checker<'s> {
    syntax: &'s Syntax<'s>,
    scopes: scope::Scopes<'s>,
    signatures: types::Signatures,
    errors: Vec<SemanticError>,
    doubts: doubts::Doubts<'s>,
    /// Each is reported once: the index of its error.
    unknown_names: FxHashMap<&'s str, usize>,
    depth: u32,

    expressions: PrimaryMap<ExprId, Expr>,
    arguments: ListPool<ExprId>,
    globals: PrimaryMap<GlobalId, Global>,
    /// The `const` arrays and strings whose elements are known.
    constant_arrays: EntitySet<GlobalId>,
    start_up: Vec<Statement>,
    functions: PrimaryMap<FunctionId, functions::Entry<'s>>,
    function_ids: FxHashMap<&'s str, FunctionId>,

    /// The function being checked, with its definition and result type.
    function: Function,
    enclosing: Option<(Node<'s>, types::Type)>,
    loop_depth: u32,
}

impl Syntax<'_> {
    /// Applies the semantic rules. The errors come in the manual's order, and are independent of each other.
    pub fn check(&self) -> Result<Program, Vec<SemanticError>> {
        let mut checker = Checker {
            syntax: self,
            scopes: Default::default(),
            signatures: Default::default(),
            errors: Vec::new(),
            doubts: doubts::Doubts::new(self.source()),
            unknown_names: Default::default(),
            depth: 0,
            expressions: PrimaryMap::with_capacity(self.token_count() / 2),
            arguments: ListPool::new(),
            globals: PrimaryMap::new(),
            constant_arrays: EntitySet::new(),
            start_up: Vec::new(),
            functions: PrimaryMap::new(),
            function_ids: Default::default(),
            function: Function::default(),
            enclosing: None,
            loop_depth: 0,
        };
        // <prijevodna_jedinica> ::= <vanjska_deklaracija> | <prijevodna_jedinica> <vanjska_deklaracija>
        for (item, _) in self.root().items() {
            if item.shape() == Shape::FunctionDefinition {
                checker.function_definition(item);
            } else {
                let mut initializers = Vec::new();
                checker.declaration(item, &mut initializers);
                checker.start_up.append(&mut initializers);
            }
        }
        let main = checker.after_the_walk();
        let Checker { errors, doubts, expressions, arguments, globals, functions, start_up, .. } = checker;
        let functions = functions.into_iter().map(|(_, entry)| entry.checked).collect();
        main.filter(|_| errors.is_empty())
            .map(|main| Program { expressions, arguments, globals, functions, start_up, main, doubts: doubts.warnings })
            .ok_or(errors)
    }
}

impl<'s> Checker<'s> {
    /// Records that the production of `node` breaks `rule`.
    fn error(&mut self, rule: Rule, node: Node, mut diagnostic: Diagnostic) {
        if self.wants_errors() {
            if self.syntax.source().is_none() {
                diagnostic.edits.clear();
            }
            self.errors.push(SemanticError { rule, lab_output: node.lab_form(), diagnostic });
        }
    }

    fn wants_errors(&self) -> bool {
        self.errors.len() < MAX_ERRORS && self.errors.last().is_none_or(|error| error.rule != Rule::TooDeep)
    }

    /// Runs `check` one level further in, or gives `None` past the limit.
    fn nested<T>(&mut self, node: Node, check: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.depth == MAX_DEPTH {
            if self.wants_errors() {
                let error =
                    Diagnostic::error(node.first_token().span(), format!("this is nested more than {MAX_DEPTH} deep"));
                self.error(Rule::TooDeep, node, error.help("move the inner parts into variables or functions"));
            }
            return None;
        }
        self.depth += 1;
        let result = crate::with_stack(|| check(self));
        self.depth -= 1;
        Some(result)
    }

    /// The text of `node`, for a message.
    fn quote(&self, node: Node) -> String {
        if node.first_token().line == node.last_token().line && !self.syntax.text(node.span()).contains('\n') {
            excerpt(self.syntax.text(node.span()))
        } else {
            "...".to_owned()
        }
    }
}
