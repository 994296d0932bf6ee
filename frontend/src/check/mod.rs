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

use std::ops::Range;

use cranelift_entity::{EntitySet, ListPool, PrimaryMap};
use ppjc_ir::{FunctionId, Global, GlobalId, MAX_ARRAY_LENGTH};
pub use rule::{Rule, SemanticError};
use rustc_hash::FxHashMap;

use crate::excerpt;
use crate::program::{Expr, ExprId, Function, Program, Statement, StatementId, Statements};
use crate::syntax::{Node, Shape, Token};
use crate::{Diagnostic, MAX_ERRORS, MAX_INPUT, Syntax};

/// How deep blocks, brackets and prefix operators may nest. Chains such as `a + b + c` and `else if` do not nest.
const MAX_DEPTH: u32 = 2_000;

struct Checker<'s> {
    /// The source, or the text of a lab's tree.
    text: &'s str,
    is_source: bool,
    /// The longest array, if the user can choose it.
    max_array: Option<u32>,
    /// The position of the program's last token.
    last_token: Range<usize>,
    scopes: scope::Scopes<'s>,
    signatures: types::Signatures,
    errors: Vec<SemanticError>,
    doubts: doubts::Doubts<'s>,
    /// The undeclared names that have been reported, each with the index of its error. A name is reported only once.
    unknown_names: FxHashMap<&'s str, usize>,
    depth: u32,

    expressions: PrimaryMap<ExprId, Expr>,
    expression_lists: ListPool<ExprId>,
    statements: PrimaryMap<StatementId, Statement>,
    statement_lists: ListPool<StatementId>,
    globals: PrimaryMap<GlobalId, Global>,
    /// The `const` arrays and strings whose elements are known.
    constant_arrays: EntitySet<GlobalId>,
    start_up: Statements,
    functions: PrimaryMap<FunctionId, functions::Entry<'s>>,
    function_ids: FxHashMap<&'s str, FunctionId>,
    /// The body of each of `functions`, which is empty until its definition has been checked.
    checked: PrimaryMap<FunctionId, Function>,

    /// The function being checked.
    function: Function,
    /// The position and the type of that function's result type.
    result: (Range<usize>, types::Type),
    /// The position of its body, from the first declaration or statement on.
    body: Range<usize>,
    loop_depth: u32,
}

impl Syntax<'_> {
    /// Applies the semantic rules. The errors come in the manual's order, and are independent of each other.
    pub fn check(&self) -> Result<Program, Vec<SemanticError>> {
        self.check_with(None)
    }

    /// Does the same for a user who has the flag `--max-array`, and has set it to `length` or left it at that. The
    /// message for a longer array then offers the flag. No array can be longer than [`MAX_ARRAY_LENGTH`].
    pub fn check_with_max_array(&self, length: u32) -> Result<Program, Vec<SemanticError>> {
        self.check_with(Some(length.min(MAX_ARRAY_LENGTH)))
    }

    fn check_with(&self, max_array: Option<u32>) -> Result<Program, Vec<SemanticError>> {
        let mut checker = Checker::new(self, max_array);
        checker.translation_unit(self.root());
        checker.finish()
    }
}

impl<'s> Checker<'s> {
    fn new(syntax: &Syntax<'s>, max_array: Option<u32>) -> Checker<'s> {
        let (text, is_source) = (syntax.text(), syntax.source().is_some());
        let source_bytes = if is_source { text.len().min(MAX_INPUT) } else { 0 };
        Checker {
            text,
            is_source,
            max_array,
            last_token: syntax.root().last_token().span(),
            scopes: Default::default(),
            signatures: Default::default(),
            errors: Vec::new(),
            doubts: doubts::Doubts::new(is_source.then_some(text)),
            unknown_names: Default::default(),
            depth: 0,
            expressions: PrimaryMap::with_capacity(source_bytes / 5),
            expression_lists: ListPool::new(),
            statements: PrimaryMap::with_capacity(source_bytes / 20),
            statement_lists: ListPool::new(),
            globals: PrimaryMap::new(),
            constant_arrays: EntitySet::new(),
            start_up: Statements::new(),
            functions: PrimaryMap::new(),
            function_ids: Default::default(),
            checked: PrimaryMap::new(),
            function: Function::default(),
            result: (0..0, types::Type::Void),
            body: 0..0,
            loop_depth: 0,
        }
    }

    /// `<prijevodna_jedinica> ::= <vanjska_deklaracija> | <prijevodna_jedinica> <vanjska_deklaracija>`
    fn translation_unit(&mut self, node: Node) {
        for (item, _) in node.items() {
            if item.shape() == Shape::FunctionDefinition {
                self.function_definition(item);
            } else {
                self.start_up = self.declaration(item, self.start_up);
            }
        }
    }

    fn finish(mut self) -> Result<Program, Vec<SemanticError>> {
        let Some(main) = self.after_the_walk().filter(|_| self.errors.is_empty()) else { return Err(self.errors) };
        Ok(Program {
            expressions: self.expressions,
            expression_lists: self.expression_lists,
            statements: self.statements,
            statement_lists: self.statement_lists,
            globals: self.globals,
            functions: self.checked,
            start_up: self.start_up,
            main,
            doubts: self.doubts.warnings,
        })
    }

    /// The token's text. Unlike that of [`Node::token_text`], the result does not borrow a node.
    fn text_of(&self, token: Token) -> &'s str {
        &self.text[token.span()]
    }

    /// Records that the production of `node` breaks `rule`.
    #[cold]
    fn error(&mut self, rule: Rule, node: Node, mut diagnostic: Diagnostic) {
        if self.wants_errors() {
            if !self.is_source {
                diagnostic.edits.clear();
            }
            self.errors.push(SemanticError { rule, lab_output: node.lab_form(), diagnostic });
        }
    }

    fn wants_errors(&self) -> bool {
        self.errors.len() < MAX_ERRORS && self.errors.last().is_none_or(|error| error.rule != Rule::TooDeep)
    }

    /// Runs `check` one level of nesting deeper, or returns `None` if that would exceed the limit.
    #[inline]
    fn nested<T>(&mut self, node: Node, check: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.depth == MAX_DEPTH {
            self.too_deep(node);
            return None;
        }
        self.depth += 1;
        let result = crate::with_stack(|| check(self));
        self.depth -= 1;
        Some(result)
    }

    #[cold]
    fn too_deep(&mut self, node: Node) {
        if self.wants_errors() {
            let error =
                Diagnostic::error(node.first_token().span(), format!("this is nested more than {MAX_DEPTH} deep"));
            self.error(Rule::TooDeep, node, error.help("move the inner parts into variables or functions"));
        }
    }

    /// The text of `node`, for a message.
    fn quote(&self, node: Node) -> String {
        if node.first_token().line == node.last_token().line && !self.text[node.span()].contains('\n') {
            excerpt(&self.text[node.span()])
        } else {
            "...".to_owned()
        }
    }
}
