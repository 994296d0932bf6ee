//! Checks names in expressions (manual, 4.4.4), and suggests what an undeclared name may have meant.

use std::ops::Range;

use ppjc_diagnostics::Misspelling;

use super::expressions::Typed;
use super::scope::{Binding, Meaning};
use super::types::{Number, Type};
use super::{Checker, Rule};
use crate::Diagnostic;
use crate::excerpt;
use crate::program::ExprKind;
use crate::syntax::{Node, Shape, missing_library, near_keyword};

impl<'s> Checker<'s> {
    /// `<primarni_izraz> ::= IDN`
    pub(super) fn name(&mut self, node: Node) -> Typed {
        let (name, token) = (node.token_text(0), node.token(0));
        let Some(binding) = self.scopes.get_mut(name) else {
            self.report_undeclared(node);
            return self.invalid(token);
        };
        binding.is_used = true;
        let kind = match binding.meaning {
            Meaning::Variable(variable) if matches!(binding.ty, Type::Array(_)) => ExprKind::Array(variable),
            Meaning::Variable(variable) => ExprKind::Variable(variable),
            Meaning::Constant(value) => ExprKind::Constant(value),
            Meaning::Function(function) => ExprKind::Function(function),
        };
        let ty = binding.ty;
        Typed {
            is_assignable: matches!(ty, Type::Number(Number { is_const: false, .. }) | Type::Error),
            ..self.add(kind, token, ty)
        }
    }

    /// Reports an undeclared name. Further uses of the name get no errors, but the fix of the first covers them too.
    fn report_undeclared(&mut self, node: Node) {
        if let Some(&index) = self.unknown_names.get(node.token_text(0)) {
            let first = &mut self.errors[index].diagnostic;
            match first.edits.first().cloned() {
                Some(mut edit) if !edit.span.is_empty() => {
                    edit.span = node.span();
                    first.edits.push(edit);
                }
                // The fix declares a local of another function, and that would not be the same variable as here.
                Some(declaration) if declaration.span.start != self.body.start => {
                    first.edits.clear();
                    first.help =
                        Some("declare it in each function that uses it, or above them all to share it".to_owned());
                }
                _ => {}
            }
        } else if self.wants_errors() {
            self.unknown_names.insert(self.text_of(node.token(0)), self.errors.len());
            self.error(Rule::Undeclared, node, self.undeclared(node));
        }
    }

    /// Revises the error that an assignment's target has just got, if that is an undeclared name which is later used.
    /// It is most likely a new variable, and replacing it with a similarly spelt one would change what the program computes.
    pub(super) fn offer_declaration(&mut self, assignment: Node) {
        let (target, value) = (assignment.child(0), assignment.child(2));
        if target.shape() != Shape::Name || !self.is_source || self.scopes.is_global() {
            return;
        }
        let name = self.text_of(target.token(0));
        let Some(&index) = self.unknown_names.get(name) else { return };
        let is_in = |span: Range<usize>| {
            self.text[span].split(|next: char| !next.is_alphanumeric() && next != '_').any(|word| word == name)
        };
        let is_declared_later = target.root().items().any(|(item, _)| declares(item, name).is_some());
        if is_in(value.span()) || !is_in(value.span().end..self.body.end) || is_declared_later {
            return;
        }
        let other = self.similar_name(name).map_or(String::new(), |(near, _)| format!(", unless you meant `{near}`"));
        let mut error = not_declared(target).help(format!("declare it{other}; a declaration ends with its block"));
        // A character, a string or an array may need another type than `int`.
        let written = &self.text[value.span()];
        if !written.starts_with(['\'', '"'])
            && !self.scopes.get(written).is_some_and(|it| matches!(it.ty, Type::Array(_)))
        {
            let line = self.text[..self.body.start].rsplit('\n').next().unwrap_or_default();
            let gap = if line.trim().is_empty() { format!("\n{line}") } else { " ".to_owned() };
            error = error.insert(self.body.start, format!("int {name};{gap}"));
        }
        self.errors[index].diagnostic = error;
    }

    /// The declared name that `name` is most likely a misspelling of.
    fn similar_name(&self, name: &str) -> Option<(&'s str, Binding)> {
        let misspelling = Misspelling::new(name);
        let candidates =
            self.scopes.all().filter(|(other, _)| name.len() < 64 && other.len().abs_diff(name.len()) <= 3);
        let near = candidates.filter_map(|(other, binding)| Some((misspelling.distance(other)?, other, binding)));
        // The scopes list the latest declaration first, so that one wins a tie.
        near.min_by_key(|candidate| candidate.0).map(|(_, other, binding)| (other, binding))
    }

    fn undeclared(&self, node: Node) -> Diagnostic {
        let name = node.token_text(0);
        let error = not_declared(node);
        if let Some(later) = node.root().items().find_map(|(item, _)| declares(item, name)) {
            let error = error.related(later, "it is declared only later, here");
            return error.help(
                "a name must be declared before its use: move the declaration up, or give a function a prototype above",
            );
        }
        if let Some(help) = missing_library(name) {
            let error = Diagnostic::error(node.span(), format!("ppjC has no `{name}`")).help(help);
            return match name {
                "true" | "True" => error.replace(node.span(), "1"),
                "false" | "False" => error.replace(node.span(), "0"),
                _ => error,
            };
        }
        if name == "not" {
            return Diagnostic::error(node.span(), "ppjC has no `not`").help("write `!`").replace(node.span(), "!");
        }
        match self.similar_name(name) {
            Some((near, binding)) => error
                .related(binding.token.span(), "a similar name is declared here")
                .help(format!("did you mean `{near}`?"))
                .replace(node.span(), near),
            // `Break;` and `Return (x);` parse as a variable and a call.
            None if let Some(keyword) = near_keyword(name, &["break", "continue", "return"]) => {
                error.help(format!("did you mean the keyword `{keyword}`?")).replace(node.span(), keyword)
            }
            None => error.help("declare it at the start of a block around this use; a declaration ends with its block"),
        }
    }

    /// If `node` is a name or an array's element, adds the variable's declaration to `error`.
    pub(super) fn with_declaration(&self, error: Diagnostic, node: Node) -> Diagnostic {
        let node = if node.shape() == Shape::Index { node.child(0) } else { node };
        match (node.shape() == Shape::Name).then(|| self.scopes.get(node.token_text(0))).flatten() {
            Some(binding) => {
                error.related(binding.token.span(), format!("declared here as `{}`", self.spell(binding.ty)))
            }
            None => error,
        }
    }
}

fn not_declared(name: Node) -> Diagnostic {
    Diagnostic::error(name.span(), format!("`{}` is not declared", excerpt(name.token_text(0))))
}

/// Where a function definition or a global declaration declares `name`.
fn declares(item: Node, name: &str) -> Option<Range<usize>> {
    if item.shape() == Shape::FunctionDefinition {
        return (item.token_text(1) == name).then(|| item.token(1).span());
    }
    item.child(1)
        .items()
        .map(|(declarator, _)| declarator.child(0))
        .find(|direct| direct.token_text(0) == name)
        .map(|direct| direct.token(0).span())
}
