//! Checks the declarations and definitions of functions (manual, 4.4.6), and the two rules that apply after the tree
//! has been walked (4.4.7).

use ppjc_ir::{FunctionId, Line, Local, Scalar, Variable};
use rustc_hash::FxHashMap;

use super::scope::{Binding, Meaning};
use super::types::{Number, Signature, Type};
use super::{Checker, Rule, SemanticError};
use crate::Diagnostic;
use crate::excerpt;
use crate::program::Function;
use crate::syntax::{Node, Shape, Token};

/// All that is known of the function with a given name. Its declarations, in whatever scope, all refer to the one
/// definition.
#[derive(Default)]
pub struct Entry<'s> {
    name: &'s str,
    declarations: Vec<(Token, Type)>,
    definition: Option<(Token, Type)>,
}

impl<'s> Checker<'s> {
    /// `<definicija_funkcije> ::= <ime_tipa> IDN L_ZAGRADA (KR_VOID | <lista_parametara>) D_ZAGRADA <slozena_naredba>`
    pub(super) fn function_definition(&mut self, node: Node) {
        let (name, token) = (self.text_of(node.token(1)), node.token(1));
        let mut result = self.type_name(node.child(0));
        if let Type::Number(Number { is_const: true, .. }) = result {
            let error = Diagnostic::error(node.child(0).span(), "a function's result cannot be `const`");
            let keyword = node.first_token().span().start..node.child(0).last_token().span().start;
            self.error(Rule::ConstResult, node, error.help("remove `const`").replace(keyword, ""));
            result = Type::Error;
        }
        let id = self.function_id(name);
        let first_definition = self.functions[id].definition;
        if let Some((first, _)) = first_definition {
            let error = Diagnostic::error(token.span(), format!("`{}` is defined twice", excerpt(name)))
                .related(first.span(), "first defined here");
            self.error(Rule::Redefinition, node, error.help("rename one of them; functions cannot be overloaded"));
        }
        let (parameters, mut ty) = self.signature(node.optional_child(3), result);
        if first_definition.is_some() || !self.agrees_with_scope(node, 1, ty, Rule::ConflictingDefinition) {
            ty = Type::Error;
        }
        self.functions[id].definition = Some((token, ty));
        self.scopes.declare(name, Meaning::Function(id), ty, token);

        let end = node.last_token();
        self.result = (node.child(0).span(), result);
        self.function = Function {
            name: name.to_owned(),
            line: Line(token.line),
            parameter_count: parameters.len(),
            result: result.number().map(|number| number.scalar),
            end: (Line(end.line), end.span()),
            ..Function::default()
        };
        // The parameters and the body's outermost declarations share a scope.
        self.scopes.enter();
        for (parameter, ty) in parameters {
            let scalar = ty.number().map_or(Scalar::Int, |number| number.scalar);
            let storage =
                if let Type::Array(_) = ty { ppjc_ir::Type::Reference(scalar) } else { ppjc_ir::Type::Scalar(scalar) };
            let (name, token) = (self.text_of(parameter.token(1)), parameter.token(1));
            let local = self.function.locals.push(Local { name: name.to_owned(), ty: storage });
            self.scopes.declare(name, Meaning::Variable(Variable::Local(local)), ty, token);
        }
        self.body = node.child(5).child(1).first_token().span().start..end.span().end;
        self.function.body = self.block(node.child(5));
        self.scopes.leave();
        self.checked[id] = std::mem::take(&mut self.function);
    }

    /// `<izravni_deklarator> ::= IDN L_ZAGRADA (KR_VOID | <lista_parametara>) D_ZAGRADA`
    pub(super) fn function_declarator(&mut self, node: Node, result: Type) -> Type {
        let (name, token) = (self.text_of(node.token(0)), node.token(0));
        let (_, ty) = self.signature(node.optional_child(2), result);
        if self.agrees_with_scope(node, 0, ty, Rule::ConflictingDeclaration) {
            let id = self.function_id(name);
            self.functions[id].declarations.push((token, ty));
            self.scopes.declare(name, Meaning::Function(id), ty, token);
        }
        ty
    }

    /// `<lista_parametara>`: each parameter with its type, and the type of the function.
    fn signature<'n>(&mut self, list: Option<Node<'n>>, result: Type) -> (Vec<(Node<'n>, Type)>, Type) {
        let mut parameters = Vec::new();
        let mut seen = FxHashMap::default();
        for (parameter, list) in list.into_iter().flat_map(Node::items) {
            parameters.push((parameter, self.parameter(parameter)));
            let (name, token) = (parameter.token_text(1), parameter.token(1));
            if let Some(first) = seen.insert(name, token) {
                let error = Diagnostic::error(token.span(), format!("two parameters are named `{}`", excerpt(name)));
                self.error(
                    Rule::DuplicateParameter,
                    list,
                    error.related(first.span(), "the other is here").help("rename one of them"),
                );
            }
        }
        let signature = Signature { parameters: parameters.iter().map(|parameter| parameter.1).collect(), result };
        (parameters, self.signatures.function_type(signature))
    }

    /// `<deklaracija_parametra> ::= <ime_tipa> IDN [L_UGL_ZAGRADA D_UGL_ZAGRADA]`
    fn parameter(&mut self, node: Node) -> Type {
        match self.type_name(node.child(0)) {
            Type::Void => {
                let error = Diagnostic::error(node.span(), "a parameter cannot be `void`");
                self.error(
                    Rule::VoidParameter,
                    node,
                    error.help("make it `int` or `char`; `(void)` alone means no parameters"),
                );
                Type::Error
            }
            ty if node.shape() == Shape::ArrayParameter => ty.array(),
            ty => ty,
        }
    }

    /// Checks that the name at `index` in `node` has the type `ty` if this scope declares it already.
    fn agrees_with_scope(&mut self, node: Node, index: usize, ty: Type, rule: Rule) -> bool {
        let name = node.token_text(index);
        let Some(Binding { ty: earlier, token, .. }) =
            self.scopes.get_local(name).filter(|binding| conflict(binding.ty, ty))
        else {
            return true;
        };
        let help = match earlier {
            Type::Function(_) => "every declaration of a function must have the same result and parameter types",
            _ => "a function and a variable cannot share a name in one scope",
        };
        let error = Diagnostic::error(
            node.token(index).span(),
            format!("`{}` is already declared with another type", excerpt(name)),
        )
        .label(format!("here it is `{}`", self.spell(ty)))
        .related(token.span(), format!("here it is `{}`", self.spell(earlier)));
        self.error(rule, node, error.help(help));
        false
    }

    fn function_id(&mut self, name: &'s str) -> FunctionId {
        *self.function_ids.entry(name).or_insert_with(|| {
            self.checked.push(Function::default());
            self.functions.push(Entry { name, ..Entry::default() })
        })
    }

    /// Checks the rules of 4.4.7: there is an `int main(void)`, and every declared function is defined. Returns `main`.
    pub(super) fn after_the_walk(&mut self) -> Option<FunctionId> {
        let wanted = self.signatures.function_type(Signature { parameters: Vec::new(), result: Type::INT });
        let main = self.function_ids.get("main").copied();
        let mut errors = Vec::new();
        match main.and_then(|main| self.functions[main].definition) {
            Some((_, ty)) if !conflict(ty, wanted) => {}
            Some((token, ty)) => {
                let error = Diagnostic::error(token.span(), "`main` must be `int main(void)`")
                    .label(format!("this is `{}`", self.spell(ty)));
                errors.push((
                    Rule::NoMain,
                    error.help("it takes nothing, and the `int` that it returns is the program's result"),
                ));
            }
            None => {
                let error = Diagnostic::error(self.last_token.clone(), "the program has no `main`");
                errors.push((Rule::NoMain, error.help("define `int main(void) { ... }`, where every program starts")));
            }
        }
        for Entry { name, declarations, definition, .. } in self.functions.values() {
            let error = match *definition {
                None if *name == "main" => None,
                None => declarations.first().map(|(token, _)| {
                    Diagnostic::error(token.span(), format!("`{}` is declared but never defined", excerpt(name)))
                        .help("give it a body, or remove the declaration; ppjC has no library")
                }),
                Some((defined_at, defined)) => {
                    declarations.iter().find(|(_, ty)| conflict(*ty, defined)).map(|&(token, ty)| {
                        Diagnostic::error(token.span(), format!("`{}` is never defined with this type", excerpt(name)))
                            .label(format!("declared as `{}`", self.spell(ty)))
                            .related(defined_at.span(), format!("defined as `{}`", self.spell(defined)))
                            .help("make the declaration match the definition")
                    })
                }
            };
            errors.extend(error.map(|error| (Rule::UndefinedFunction, error)));
        }
        for (rule, diagnostic) in errors {
            let lab_output = if rule == Rule::NoMain { "main" } else { "funkcija" }.to_owned();
            self.errors.extend(self.wants_errors().then_some(SemanticError { rule, lab_output, diagnostic }));
        }
        main
    }
}

fn conflict(a: Type, b: Type) -> bool {
    a != b && a != Type::Error && b != Type::Error
}
