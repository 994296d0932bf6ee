//! Checks statements (manual, 4.4.5).

use ppjc_ir::Line;

use super::rule::IN_DOUBT;
use super::types::Type;
use super::{Checker, Rule};
use crate::Diagnostic;
use crate::program::{ExprId, Expressions, IfChain, Statement, StatementId, Statements};
use crate::syntax::{Kind, Node, Shape};

impl<'s> Checker<'s> {
    /// `<slozena_naredba> ::= L_VIT_ZAGRADA [<lista_deklaracija>] <lista_naredbi> D_VIT_ZAGRADA`, in a scope that the
    /// caller has opened.
    pub(super) fn block(&mut self, node: Node) -> Statements {
        let mut statements = Statements::new();
        if node.last() == 3 {
            for (declaration, _) in node.child(1).items() {
                statements = self.declaration(declaration, statements);
            }
        }
        let mut previous = None;
        for (statement, _) in node.child(node.last() - 1).items() {
            if let Some(previous) = previous.replace(statement) {
                self.doubts.neighbours(previous, statement);
            }
            statements.push(self.statement(statement), &mut self.statement_lists);
        }
        statements
    }

    /// `<naredba>`
    fn statement(&mut self, node: Node) -> StatementId {
        let nothing = Statement::Block(Statements::new());
        let checked = self.nested(node, |this| match node.shape() {
            Shape::Block => {
                this.scopes.enter();
                let statements = this.block(node);
                this.scopes.leave();
                Statement::Block(statements)
            }
            Shape::ExpressionStatement => {
                node.optional_child(0).map_or(nothing, |node| Statement::Expression(this.effect(node)))
            }
            Shape::If | Shape::IfElse => this.branch(node),
            Shape::While => this.while_loop(node),
            Shape::For => this.for_loop(node),
            Shape::BreakOrContinue => this.break_or_continue(node),
            Shape::Return => this.return_statement(node),
            shape => unreachable!("the grammar makes no statement of a {shape:?}"),
        });
        self.statements.push(checked.unwrap_or(nothing))
    }

    /// `<naredba_grananja> ::= KR_IF L_ZAGRADA <izraz> D_ZAGRADA <naredba> [KR_ELSE <naredba>]`
    fn branch(&mut self, mut node: Node) -> Statement {
        let (mut conditions, mut bodies) = (Expressions::new(), Statements::new());
        let otherwise = loop {
            conditions.push(self.condition(node.child(2), node), &mut self.expression_lists);
            bodies.push(self.statement(node.child(4)), &mut self.statement_lists);
            if node.shape() == Shape::If {
                self.doubts.lone_if(node);
                break None;
            }
            node = node.child(6);
            if !matches!(node.shape(), Shape::If | Shape::IfElse) {
                break Some(self.statement(node));
            }
        };
        Statement::If(IfChain { conditions, bodies, otherwise })
    }

    /// `<naredba_petlje> ::= KR_WHILE L_ZAGRADA <izraz> D_ZAGRADA <naredba>`
    fn while_loop(&mut self, node: Node) -> Statement {
        let condition = Some(self.condition(node.child(2), node));
        self.loop_with(node, condition, None)
    }

    /// `<naredba_petlje> ::= KR_FOR L_ZAGRADA <izraz_naredba> <izraz_naredba> [<izraz>] D_ZAGRADA <naredba>`
    fn for_loop(&mut self, node: Node) -> Statement {
        let start = self.statement(node.child(2));
        let condition = node.child(3).optional_child(0).map(|condition| self.condition(condition, node));
        let step = node.optional_child(4).map(|step| self.effect(step));
        let repeated = self.loop_with(node, condition, step);
        Statement::Block(Statements::from_slice(&[start, self.statements.push(repeated)], &mut self.statement_lists))
    }

    fn loop_with(&mut self, node: Node, condition: Option<ExprId>, step: Option<ExprId>) -> Statement {
        self.loop_depth += 1;
        let body = self.statement(node.child(node.last()));
        self.loop_depth -= 1;
        Statement::Loop { condition, step, body, line: Line(node.token(0).line) }
    }

    fn condition(&mut self, node: Node, statement: Node) -> ExprId {
        self.doubts.condition(node);
        self.number(node, Rule::ConditionNotANumber, statement, "a condition")
    }

    /// Checks an expression whose value is not used.
    fn effect(&mut self, node: Node) -> ExprId {
        let typed = self.expression(node);
        self.doubts.effect(node, matches!(typed.ty, Type::Function(_)));
        typed.id
    }

    /// `<naredba_skoka> ::= (KR_CONTINUE | KR_BREAK) TOCKAZAREZ`
    fn break_or_continue(&mut self, node: Node) -> Statement {
        let keyword = node.token(0);
        if self.loop_depth == 0 {
            let error =
                Diagnostic::error(keyword.span(), format!("{} is outside any loop", keyword.kind.description()));
            self.error(
                Rule::JumpOutsideLoop,
                node,
                error.help("it belongs in a `while` or a `for`; to leave a function, use `return`"),
            );
        }
        if keyword.kind == Kind::Break {
            Statement::Break(Line(keyword.line))
        } else {
            Statement::Continue(Line(keyword.line))
        }
    }

    /// `<naredba_skoka> ::= KR_RETURN [<izraz>] TOCKAZAREZ`
    fn return_statement(&mut self, node: Node) -> Statement {
        let (written_at, result) = self.result.clone();
        let value = node.optional_child(1).map(|value| (value, self.expression(value)));
        let problem = match value {
            None if matches!(result, Type::Number(_)) => {
                let error = Diagnostic::error(node.span(), "this `return` needs a value");
                Some((Rule::ReturnWithoutValue, error.help("return one, or make the function `void`")))
            }
            Some((value, typed)) if result == Type::Void => {
                let mut error = Diagnostic::error(value.span(), "a `void` function cannot return a value");
                error.label = (typed.ty == Type::Void).then(|| IN_DOUBT.to_owned());
                Some((Rule::ReturnType, error.help("write `return;`, or give the function the type `int` or `char`")))
            }
            Some((value, typed)) if !typed.ty.converts_to(result) => {
                Some((Rule::ReturnType, self.mismatch(value, typed.ty, result, "the returned value")))
            }
            _ => None,
        };
        if let Some((rule, error)) = problem {
            let error = error.related(written_at, format!("the function returns `{}`", self.spell(result)));
            self.error(rule, node, error);
        }
        Statement::Return(value.map(|(_, typed)| typed.id), Line(node.token(0).line))
    }
}
