//! Checks function calls (manual, 4.4.4).

use cranelift_entity::EntityList;
use smallvec::SmallVec;

use super::expressions::Typed;
use super::types::{Signature, Type};
use super::{Checker, Rule};
use crate::Diagnostic;
use crate::program::ExprKind;
use crate::syntax::Node;

impl<'s> Checker<'s> {
    /// `<postfiks_izraz> ::= <postfiks_izraz> L_ZAGRADA D_ZAGRADA | <postfiks_izraz> L_ZAGRADA <lista_argumenata>
    /// D_ZAGRADA`
    pub(super) fn call(&mut self, node: Node) -> Typed {
        let callee = self.expression(node.child(0));
        let items = node.optional_child(2).into_iter().flat_map(Node::items);
        let arguments: SmallVec<[_; 4]> = items.map(|(argument, _)| (argument, self.expression(argument))).collect();
        let (problem, result) = match callee.ty {
            Type::Error => (None, Type::Error),
            Type::Function(id) => {
                (self.misfit(node, &self.signatures.by_id[id], &arguments), self.signatures.by_id[id].result)
            }
            ty => {
                let error = Diagnostic::error(node.child(0).span(), "only a function can be called");
                (Some(error.label(format!("this has type `{}`", self.spell(ty)))), Type::Error)
            }
        };
        if let Some(error) = problem {
            self.error(Rule::BadCall, node, self.with_declaration(error, node.child(0)));
        }
        let arguments =
            EntityList::from_iter(arguments.iter().map(|(_, argument)| argument.id), &mut self.expression_lists);
        self.add(ExprKind::Call(callee.id, arguments), node.token(1), result)
    }

    fn misfit(&self, call: Node, signature: &Signature, arguments: &[(Node, Typed)]) -> Option<Diagnostic> {
        let (wanted, given) = (signature.parameters.len(), arguments.len());
        if wanted != given {
            let plural = if wanted == 1 { "" } else { "s" };
            let message =
                format!("`{}` takes {wanted} argument{plural}, and this call gives {given}", self.quote(call.child(0)));
            return Some(Diagnostic::error(call.span(), message).help("give one argument for each parameter"));
        }
        let misfits = (0..given).filter(|&index| !arguments[index].1.ty.converts_to(signature.parameters[index]));
        let error = |index: usize| {
            let role = format!("argument {} of `{}`", index + 1, self.quote(call.child(0)));
            self.mismatch(arguments[index].0, arguments[index].1.ty, signature.parameters[index], &role)
        };
        misfits.map(error).reduce(Diagnostic::with_edits_of)
    }
}
