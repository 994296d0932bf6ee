//! Checks expressions (manual, 4.4.4). Each function checks one production, and builds its part of the program.

use ppjc_ir::{BinaryOp, Comparison, Global, Line, Scalar, UnaryOp, Variable};

use super::types::{Number, Type};
use super::{Checker, Rule, literals};
use crate::Diagnostic;
use crate::program::{Expr, ExprId, ExprKind};
use crate::syntax::{Kind, Node, Shape, Token};

/// An expression with the manual's attributes `tip` and `l-izraz`.
#[derive(Clone, Copy)]
pub struct Typed {
    pub id: ExprId,
    pub ty: Type,
    pub is_assignable: bool,
}

impl<'s> Checker<'s> {
    pub(super) fn expression(&mut self, node: Node) -> Typed {
        match node.shape() {
            Shape::Name => self.name(node),
            Shape::Number => self.scalar_literal(node, Rule::BadNumber, Type::INT, literals::number),
            Shape::Character => self.scalar_literal(node, Rule::BadCharacter, Type::CHAR, literals::character),
            Shape::String => self.string(node),
            Shape::Binary => crate::with_stack(|| self.binary(node)),
            Shape::Comma => crate::with_stack(|| self.comma(node)),
            _ => self.nested(node, |this| this.compound(node)).unwrap_or_else(|| self.invalid(node.last_token())),
        }
    }

    fn compound(&mut self, node: Node) -> Typed {
        match node.shape() {
            Shape::Parenthesised => self.expression(node.child(1)),
            Shape::Index => self.index(node),
            Shape::Call => self.call(node),
            Shape::PostfixStep => self.step(node, node.child(0), node.token(1)),
            Shape::PrefixStep => self.step(node, node.child(1), node.token(0)),
            Shape::Unary => self.unary(node),
            Shape::Cast => self.cast(node),
            Shape::Assignment => self.assignment(node),
            shape => unreachable!("the grammar puts no {shape:?} in an expression"),
        }
    }

    /// `<primarni_izraz> ::= BROJ | ZNAK`
    fn scalar_literal(&mut self, node: Node, rule: Rule, ty: Type, read: literals::Reader<i32>) -> Typed {
        let value = self.literal(node, rule, read);
        self.add(ExprKind::Constant(value.unwrap_or(1)), node.token(0), ty)
    }

    /// `<primarni_izraz> ::= NIZ_ZNAKOVA`
    fn string(&mut self, node: Node) -> Typed {
        let initial = self.literal(node, Rule::BadString, literals::string).unwrap_or_default();
        let (name, ty) =
            (format!("string.{}", self.globals.len()), ppjc_ir::Type::Array(Scalar::Char, initial.len() as u32));
        let global = self.globals.push(Global { name, ty, initial });
        self.constant_arrays.insert(global);
        let ty = Type::Array(Number { scalar: Scalar::Char, is_const: true });
        self.add(ExprKind::Array(Variable::Global(global)), node.token(0), ty)
    }

    pub(super) fn literal<T>(&mut self, node: Node, rule: Rule, read: literals::Reader<T>) -> Option<T> {
        read(node.token_text(0), node.token(0).span()).map_err(|error| self.error(rule, node, *error)).ok()
    }

    /// `<postfiks_izraz> ::= <postfiks_izraz> L_UGL_ZAGRADA <izraz> D_UGL_ZAGRADA`
    fn index(&mut self, node: Node) -> Typed {
        let array = self.expression(node.child(0));
        if !matches!(array.ty, Type::Array(_) | Type::Error) {
            let error = Diagnostic::error(node.child(0).span(), "only an array can be indexed")
                .label(format!("this has type `{}`", self.spell(array.ty)));
            let error = match node.child(0).shape() {
                Shape::Index => {
                    error.help("ppjC has no arrays of arrays: index one array as `a[row * columns + column]`")
                }
                _ => self.with_declaration(error, node.child(0)),
            };
            self.error(Rule::IndexOfNonArray, node, error);
        }
        let index = self.number(node.child(2), Rule::IndexNotANumber, node, "an index");
        let Type::Array(element) = array.ty else { return self.invalid(node.token(1)) };
        let typed = self.add(ExprKind::Element(element.scalar, array.id, index), node.token(1), Type::Number(element));
        Typed { is_assignable: !element.is_const, ..typed }
    }

    /// `<postfiks_izraz> ::= <postfiks_izraz> (OP_INC | OP_DEC)` and `<unarni_izraz> ::= (OP_INC | OP_DEC)
    /// <unarni_izraz>`
    fn step(&mut self, node: Node, operand: Node, operator: Token) -> Typed {
        let target = self.expression(operand);
        if !target.is_assignable {
            let error = self.not_assignable(operand, target.ty, operator.kind.description());
            self.error(Rule::StepOfNonVariable, node, error);
        }
        let op = if operator.kind == Kind::Increment { BinaryOp::Add } else { BinaryOp::Sub };
        let scalar = target.ty.number().map_or(Scalar::Int, |number| number.scalar);
        self.add(
            ExprKind::Step { target: target.id, scalar, op, is_postfix: node.shape() == Shape::PostfixStep },
            operator,
            Type::INT,
        )
    }

    /// `<unarni_izraz> ::= <unarni_operator> <cast_izraz>`
    fn unary(&mut self, node: Node) -> Typed {
        let operator = node.child(0).token(0);
        let operand = self.number(node.child(1), Rule::OperandNotANumber, node, "this operator's operand");
        let op = match operator.kind {
            Kind::Minus => UnaryOp::Negate,
            Kind::Tilde => UnaryOp::Complement,
            Kind::Not => UnaryOp::Not,
            _ => return Typed { id: operand, ty: Type::INT, is_assignable: false },
        };
        self.add(ExprKind::Unary(op, operand), operator, Type::INT)
    }

    /// `<cast_izraz> ::= L_ZAGRADA <ime_tipa> D_ZAGRADA <cast_izraz>`
    fn cast(&mut self, node: Node) -> Typed {
        let ty = self.type_name(node.child(1));
        if ty == Type::Void {
            self.expression(node.child(3));
            let error = Diagnostic::error(node.child(1).span(), "nothing can be cast to `void`");
            let cast = node.token(0).span().start..node.token(2).span().end;
            self.error(
                Rule::BadCast,
                node,
                error.help("remove the cast: a statement may ignore a value").replace(cast, ""),
            );
            return self.invalid(node.token(0));
        }
        let operand = self.number(node.child(3), Rule::BadCast, node, "what is cast");
        match ty {
            Type::Number(Number { scalar: Scalar::Char, .. }) => {
                self.add(ExprKind::Unary(UnaryOp::ToChar, operand), node.token(0), ty)
            }
            _ => Typed { id: operand, ty, is_assignable: false },
        }
    }

    /// `<multiplikativni_izraz>` to `<log_ili_izraz>`: every binary operator has the same rules.
    fn binary(&mut self, node: Node) -> Typed {
        let left = self.number(node.child(0), Rule::OperandNotANumber, node, "this operator's left operand");
        let right = self.number(node.child(2), Rule::OperandNotANumber, node, "this operator's right operand");
        self.doubts.operator(node);
        let arithmetic = |op| ExprKind::Binary(op, left, right);
        let comparison = |comparison| ExprKind::Compare(comparison, left, right);
        let kind = match node.token(1).kind {
            Kind::Plus => arithmetic(BinaryOp::Add),
            Kind::Minus => arithmetic(BinaryOp::Sub),
            Kind::Star => arithmetic(BinaryOp::Mul),
            Kind::Slash => arithmetic(BinaryOp::Div),
            Kind::Percent => arithmetic(BinaryOp::Rem),
            Kind::Ampersand => arithmetic(BinaryOp::And),
            Kind::Caret => arithmetic(BinaryOp::Xor),
            Kind::Bar => arithmetic(BinaryOp::Or),
            Kind::Less => comparison(Comparison::Lt),
            Kind::LessEqual => comparison(Comparison::Le),
            Kind::Greater => comparison(Comparison::Gt),
            Kind::GreaterEqual => comparison(Comparison::Ge),
            Kind::Equal => comparison(Comparison::Eq),
            Kind::NotEqual => comparison(Comparison::Ne),
            logical => ExprKind::ShortCircuit { goes_on_if: logical == Kind::AndAnd, left, right },
        };
        self.add(kind, node.token(1), Type::INT)
    }

    /// `<izraz_pridruzivanja> ::= <postfiks_izraz> OP_PRIDRUZI <izraz_pridruzivanja>`
    fn assignment(&mut self, node: Node) -> Typed {
        let known_errors = self.errors.len();
        let target = self.expression(node.child(0));
        if self.errors.len() > known_errors {
            self.offer_declaration(node);
        }
        if !target.is_assignable {
            let error = self.not_assignable(node.child(0), target.ty, "`=`");
            self.error(Rule::AssignmentToNonVariable, node, error);
        }
        let value = self.expression(node.child(2));
        if target.is_assignable && !value.ty.converts_to(target.ty) {
            let error = self.mismatch(node.child(2), value.ty, target.ty, "the assigned value");
            self.error(Rule::AssignmentType, node, self.with_declaration(error, node.child(0)));
        }
        let ty = if target.is_assignable { target.ty } else { Type::Error };
        self.add(ExprKind::Assign(target.id, value.id), node.token(1), ty)
    }

    /// `<izraz> ::= <izraz> ZAREZ <izraz_pridruzivanja>`
    fn comma(&mut self, node: Node) -> Typed {
        let (left, right) = (self.expression(node.child(0)), self.expression(node.child(2)));
        self.add(ExprKind::Comma(left.id, right.id), node.token(1), right.ty)
    }

    /// Checks `node`, whose type must convert to `int` (the manual's `~ int`) by the production of `parent`.
    pub(super) fn number(&mut self, node: Node, rule: Rule, parent: Node, role: &str) -> ExprId {
        let typed = self.expression(node);
        if !typed.ty.converts_to(Type::INT) && self.wants_errors() {
            let error = self.mismatch(node, typed.ty, Type::INT, role);
            self.error(rule, parent, self.with_declaration(error, node));
        }
        typed.id
    }

    fn not_assignable(&self, node: Node, ty: Type, operator: &str) -> Diagnostic {
        let is_stored = matches!(node.shape(), Shape::Name | Shape::Index);
        let (what, help) = match ty {
            Type::Array(_) => ("a whole array", "change its elements one by one"),
            Type::Function(_) => ("a function", "only a variable or an array's element can change"),
            Type::Number(Number { is_const: true, .. }) if is_stored => {
                ("a constant", "remove `const` from its declaration, or use another variable")
            }
            _ => ("the result of an expression", "only a variable or an array's element can change"),
        };
        self.with_declaration(
            Diagnostic::error(node.span(), format!("{operator} cannot change {what}")).help(help),
            node,
        )
    }

    /// Makes a placeholder for an expression that has an error.
    pub(super) fn invalid(&mut self, token: Token) -> Typed {
        Typed { is_assignable: true, ..self.add(ExprKind::Constant(1), token, Type::Error) }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, kind: ExprKind, token: Token, ty: Type) -> Typed {
        let value = self.constant_value(&kind);
        Typed {
            id: self.expressions.push(Expr { kind, line: Line(token.line), offset: token.span().start as u32, value }),
            ty,
            is_assignable: false,
        }
    }

    /// The value of an expression made of literals and constants, unless computing it is a fault.
    #[inline(always)]
    fn constant_value(&self, kind: &ExprKind) -> Option<i32> {
        let of = |id: ExprId| self.expressions[id].value;
        match *kind {
            ExprKind::Constant(value) => Some(value),
            ExprKind::Unary(op, a) => Some(op.apply(of(a)?)),
            ExprKind::Binary(op, a, b) => op.apply(of(a)?, of(b)?),
            ExprKind::Compare(comparison, a, b) => Some(comparison.holds(of(a)?, of(b)?).into()),
            ExprKind::ShortCircuit { goes_on_if, left, right } => {
                Some(if (of(left)? != 0) == goes_on_if { of(right)? != 0 } else { !goes_on_if }.into())
            }
            ExprKind::Comma(a, b) => of(a).and(of(b)),
            ExprKind::Element(_, array, index) => match self.expressions[array].kind {
                ExprKind::Array(Variable::Global(id)) if self.constant_arrays.contains(id) => {
                    let index = u32::try_from(of(index)?).ok().filter(|&index| index < self.globals[id].ty.count())?;
                    Some(self.globals[id].initial.get(index as usize).copied().unwrap_or(0))
                }
                _ => None,
            },
            _ => None,
        }
    }
}
