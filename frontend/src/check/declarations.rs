//! Checks declarations of variables, and their initializers (manual, 4.4.6).

use ppjc_ir::{Global, Line, Local, MAX_ARRAY_LENGTH, Scalar, Variable};
use smallvec::SmallVec;

use super::scope::Meaning;
use super::types::Type;
use super::{Checker, Rule, literals};
use crate::program::{ExprKind, Expressions, Statement, Statements};
use crate::syntax::{Node, Shape};
use crate::{Diagnostic, MANUALS_MAX_ARRAY, excerpt};

/// What `<izravni_deklarator>` has declared.
#[derive(Clone, Copy)]
struct Declared {
    ty: Type,
    /// The variable that was declared, or `None` for a function.
    variable: Option<Variable>,
    /// The manual's `br-elem`.
    length: u32,
}

impl<'s> Checker<'s> {
    /// `<deklaracija> ::= <ime_tipa> <lista_init_deklaratora> TOCKAZAREZ`. Adds what must run to `statements`.
    pub(super) fn declaration(&mut self, node: Node, mut statements: Statements) -> Statements {
        let base = self.type_name(node.child(0));
        for (declarator, _) in node.child(1).items() {
            if let Some(statement) = self.init_declarator(declarator, base) {
                statements.push(self.statements.push(statement), &mut self.statement_lists);
            }
        }
        statements
    }

    /// `<init_deklarator> ::= <izravni_deklarator> [OP_PRIDRUZI <inicijalizator>]`
    fn init_declarator(&mut self, node: Node, base: Type) -> Option<Statement> {
        let (direct, name) = (node.child(0), node.child(0).token_text(0));
        let declared = self.direct_declarator(direct, base);
        let is_const = declared.ty.number().is_some_and(|number| number.is_const);
        let values =
            if node.shape() == Shape::Initialized { self.initializer(node, declared) } else { Expressions::new() };
        if node.shape() == Shape::Uninitialized && is_const {
            let error = Diagnostic::error(direct.span(), format!("the constant `{}` has no value", excerpt(name)));
            self.error(
                Rule::ConstWithoutInitializer,
                node,
                error.help("initialize it here with `=`; it cannot be assigned later"),
            );
        }

        let variable = declared.variable?;
        let ids = values.as_slice(&self.expression_lists);
        let binding = self.scopes.get_mut(name)?;
        if let (Type::Number(_), true, &[only]) = (declared.ty, is_const, ids)
            && let Some(value) = self.expressions[only].value
        {
            binding.meaning = Meaning::Constant(value);
        }
        let statement =
            Statement::Declare { variable, line: Line(direct.token(0).line), values, reads_itself: binding.is_used };
        let Variable::Global(global) = variable else { return Some(statement) };
        let constants: Option<Vec<i32>> = ids.iter().map(|&value| self.expressions[value].value).collect();
        let is_constant = constants.is_some();
        self.globals[global].initial = constants.unwrap_or_else(|| vec![0]);
        if is_const && is_constant {
            self.constant_arrays.insert(global);
        }
        (!is_constant).then_some(statement)
    }

    /// `<izravni_deklarator> ::= IDN | IDN L_UGL_ZAGRADA BROJ D_UGL_ZAGRADA`, or a function.
    fn direct_declarator(&mut self, node: Node, mut base: Type) -> Declared {
        if node.shape() == Shape::FunctionDeclarator {
            return Declared { ty: self.function_declarator(node, base), variable: None, length: 0 };
        }
        let (name, token) = (self.text_of(node.token(0)), node.token(0));
        if base == Type::Void {
            let error = Diagnostic::error(token.span(), format!("the variable `{}` cannot be `void`", excerpt(name)));
            self.error(Rule::VoidVariable, node, error.help("make it `int` or `char`"));
            base = Type::Error;
        }
        if let Some(earlier) = self.scopes.get_local(name) {
            let error =
                Diagnostic::error(token.span(), format!("`{}` is already declared in this scope", excerpt(name)))
                    .related(earlier.token.span(), "first declared here");
            self.error(
                Rule::Redeclaration,
                node,
                error.help("choose another name, or drop the type to assign to the first"),
            );
        }
        let scalar = base.number().map_or(Scalar::Int, |number| number.scalar);
        let (ty, storage) = match node.shape() {
            Shape::ArrayDeclarator => (base.array(), ppjc_ir::Type::Array(scalar, self.array_length(node))),
            _ => (base, ppjc_ir::Type::Scalar(scalar)),
        };
        let variable = if self.scopes.is_global() {
            Variable::Global(self.globals.push(Global { name: name.to_owned(), ty: storage, initial: Vec::new() }))
        } else {
            Variable::Local(self.function.locals.push(Local { name: name.to_owned(), ty: storage }))
        };
        self.scopes.declare(name, Meaning::Variable(variable), ty, token);
        Declared { ty, variable: Some(variable), length: storage.count() }
    }

    /// Checks an array's length. After an error, it returns a length that every initializer fits.
    fn array_length(&mut self, node: Node) -> u32 {
        let span = node.token(2).span();
        match literals::number(node.token_text(2), span.clone()) {
            Ok(length @ 1..) if length as u32 <= self.longest_array() => return length as u32,
            Ok(length) => {
                let error = Diagnostic::error(span, format!("an array cannot have {length} elements"));
                let help = format!("the length must be from 1 to {}", self.longest_array());
                self.error(Rule::ArrayLength, node, error.help(help + &self.way_to_allow(length as usize)));
            }
            Err(error) => self.error(Rule::ArrayLength, node, *error),
        }
        u32::MAX
    }

    fn longest_array(&self) -> u32 {
        self.max_array.unwrap_or(MANUALS_MAX_ARRAY)
    }

    /// The end of the help on an array that is too long. It is empty if the user has no way to raise the limit.
    fn way_to_allow(&self, length: usize) -> String {
        match self.max_array {
            Some(limit) if length > limit as usize && length <= MAX_ARRAY_LENGTH as usize => {
                format!("; `--max-array {length}` allows this one")
            }
            Some(limit) if length > limit as usize && limit < MAX_ARRAY_LENGTH => {
                format!("; `--max-array` raises that limit, but only to {MAX_ARRAY_LENGTH}")
            }
            _ => String::new(),
        }
    }

    /// `<inicijalizator>`, and rule 3 of the `<init_deklarator>` at `node`. Gives a value for each element.
    fn initializer(&mut self, node: Node, declared: Declared) -> Expressions {
        let initializer = node.child(2);
        let mut elements = SmallVec::<[_; 1]>::new();
        match initializer.shape() {
            Shape::Braces => {
                elements.extend(initializer.child(1).items().map(|(item, _)| (item, self.expression(item))))
            }
            Shape::String => {
                let characters =
                    self.literal(initializer, Rule::BadString, literals::string).unwrap_or_default().into_iter();
                elements.extend(
                    characters.map(|value| {
                        (initializer, self.add(ExprKind::Constant(value), initializer.token(0), Type::CHAR))
                    }),
                );
            }
            _ => elements.push((initializer, self.expression(initializer))),
        }

        let (shape, count, length) = (initializer.shape(), elements.len(), declared.length as usize);
        let here = |message: &str| Diagnostic::error(initializer.span(), message);
        let problem = match declared.ty {
            Type::Function(_) => Some(here("a function cannot be initialized").help("define it with a body in braces")),
            Type::Number(_) if shape == Shape::Braces => Some(
                here("braces initialize an array, and this is a single number")
                    .help("remove them, or declare an array"),
            ),
            Type::Number(_) if shape == Shape::String => Some(
                here("a string initializes an array, and this is a single number")
                    .help("declare an array such as `char s[16]`, or write one character as `'a'`"),
            ),
            Type::Array(_) if !matches!(shape, Shape::Braces | Shape::String) && elements[0].1.ty != Type::Error => {
                Some(
                    here("an array is initialized by values in braces, or by a string")
                        .help("list its elements, as in `{1, 2, 3}`, or copy them in a loop"),
                )
            }
            Type::Array(_) if count > length => {
                let label = if shape == Shape::String {
                    format!("{count} characters, with the final `\\0`")
                } else {
                    format!("{count} values")
                };
                let error = here(&format!("this does not fit an array of length {length}")).label(label);
                Some(match count <= self.longest_array() as usize {
                    true => error
                        .help(format!("make the length at least {count}"))
                        .replace(node.child(0).token(2).span(), count.to_string()),
                    false => error.help(format!(
                        "no array has more than {} elements{}",
                        self.longest_array(),
                        self.way_to_allow(count)
                    )),
                })
            }
            Type::Number(number) | Type::Array(number) => {
                let wanted = Type::plain(number.scalar);
                let misfits = elements.iter().filter(|(_, typed)| !typed.ty.converts_to(wanted));
                let errors = misfits.map(|&(item, typed)| self.mismatch(item, typed.ty, wanted, "the initial value"));
                errors.take(MANUALS_MAX_ARRAY as usize).reduce(Diagnostic::with_edits_of)
            }
            Type::Void | Type::Error => None,
        };
        if let Some(error) = problem {
            self.error(Rule::BadInitializer, node, error);
        }
        Expressions::from_iter(elements.iter().map(|(_, typed)| typed.id), &mut self.expression_lists)
    }
}
