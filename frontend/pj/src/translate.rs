//! Labs 3 and 4 in one walk: it resolves each name, and writes the stack IR.
//!
//! The tree leans to the right, but the operators associate to the left. So the walk is a recursive descent over the
//! tree's leaves, with a loop for each list. The parser has accepted them, so no token is ever unexpected.

use std::fmt::Write;

use ppjc_diagnostics::{Diagnostic, excerpt};
use ppjc_ir::{
    BinaryOp, Comparison, Function, FunctionId, Global, Instruction, Label, Line, Local, Module, Op, Scalar, Type,
    UnaryOp, Variable,
};
use rustc_hash::FxHashMap;

use crate::parse::Tree;
use crate::scopes::{Definition, Scopes};
use crate::token::{Kind, Token};

const RESULT: &str = "rez";
const INT: Type = Type::Scalar(Scalar::Int);
/// How deep loops, brackets and signs may nest, counted together. The limit keeps the recursion from overflowing the
/// stack.
const MAX_DEPTH: usize = 1_000;
const MAX_ERRORS: usize = 100;

#[non_exhaustive]
pub struct Translation {
    /// What lab 3 prints, unless the program could not be read to its end.
    pub uses: Option<String>,
    pub module: Result<Module, Vec<Diagnostic>>,
    pub warnings: Vec<Diagnostic>,
}

impl Translation {
    pub(crate) fn failed(errors: Vec<Diagnostic>) -> Translation {
        Translation { uses: None, module: Err(errors), warnings: Vec::new() }
    }
}

pub fn translate(tree: &Tree) -> Translation {
    let line = Line(tree.tokens.first().map_or(1, |first| first.line));
    let (locals, code, result) = (Default::default(), Vec::new(), Some(Scalar::Int));
    let mut walk = Walk {
        rest: &tree.tokens,
        module: Module { globals: Default::default(), functions: Default::default(), entry: FunctionId::from_u32(0) },
        main: Function { name: "main".to_owned(), line, locals, parameter_count: 0, result, code },
        state: State::default(),
    };
    if let Err(TooDeep(token)) = walk.statements(0) {
        let message = format!("loops, brackets and signs nest more than {MAX_DEPTH} deep here");
        return Translation::failed(vec![Diagnostic::error(token.span(), message)]);
    }
    walk.result(tree.tokens.last());
    let Walk { mut module, main, state: State { uses, errors, warnings, .. }, .. } = walk;
    module.functions.push(main);
    Translation { uses: Some(uses), module: if errors.is_empty() { Ok(module) } else { Err(errors) }, warnings }
}

struct TooDeep<'a>(Token<'a>);

struct Walk<'a> {
    rest: &'a [Token<'a>],
    module: Module,
    main: Function,
    state: State<'a>,
}

#[derive(Default)]
struct State<'a> {
    scopes: Scopes<'a>,
    /// The counter of the loop whose `od` and `do` expressions are being read.
    counter: Option<Token<'a>>,
    loops: u32,
    /// How many locals have each name.
    namesakes: FxHashMap<&'a str, u32>,
    uses: String,
    /// Whether lab 3 has reported an error, after which it prints nothing more.
    has_bad_use: bool,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Walk<'a> {
    /// `<lista_naredbi>`
    fn statements(&mut self, depth: usize) -> Result<(), TooDeep<'a>> {
        while let Some(first) = self.eat(&[Kind::Name, Kind::Za]) {
            if first.kind == Kind::Za { self.for_loop(depth + 1) } else { self.assignment(first, depth) }?;
        }
        Ok(())
    }

    /// `IDN OP_PRIDRUZI <E>`
    fn assignment(&mut self, name: Token<'a>, depth: usize) -> Result<(), TooDeep<'a>> {
        self.next();
        self.sum(depth)?;
        let variable = self.state.scopes.find(name.text).map_or_else(|| self.define(name), |known| known.variable);
        self.emit(name, [Op::Store(variable)]);
        Ok(())
    }

    /// `KR_ZA IDN KR_OD <E> KR_DO <E> <lista_naredbi> KR_AZ`. The test follows the body, so the body runs at least
    /// once.
    fn for_loop(&mut self, depth: usize) -> Result<(), TooDeep<'a>> {
        let (name, _od) = (self.next(), self.next());
        self.state.scopes.open();
        let (counter, body) = (self.define(name), Label::from_u32(self.state.loops));
        (self.state.counter, self.state.loops) = (Some(name), self.state.loops + 1);
        let first = self.put_aside(depth)?;
        self.next();
        let last = self.put_aside(depth)?;
        self.state.counter = None;
        if let ([Instruction { op: Op::Const(from), .. }], [Instruction { op: Op::Const(to), .. }]) =
            (&first[..], &last[..])
            && from > to
        {
            let warning =
                Diagnostic::warning(name.span(), format!("the range {from} to {to} is empty, but the body runs once"));
            self.state.warnings.push(warning.help("as in the handout's code, a loop tests its counter after the body"));
        }

        self.main.code.extend(first);
        self.emit(name, [Op::Store(counter), Op::Label(body)]);
        self.statements(depth)?;
        self.emit(name, [Op::Load(counter), Op::Const(1), Op::Binary(BinaryOp::Add), Op::Dup, Op::Store(counter)]);
        self.main.code.extend(last);
        self.emit(name, [Op::Compare(Comparison::Le), Op::JumpIfNonZero(body)]);
        self.next();
        self.state.scopes.close();
        Ok(())
    }

    /// Translates an expression and returns its code, for the caller to place later.
    fn put_aside(&mut self, depth: usize) -> Result<Vec<Instruction>, TooDeep<'a>> {
        let start = self.main.code.len();
        self.sum(depth).map(|()| self.main.code.split_off(start))
    }

    /// `<E>`
    fn sum(&mut self, depth: usize) -> Result<(), TooDeep<'a>> {
        self.product(depth)?;
        while let Some(sign) = self.eat(&[Kind::Plus, Kind::Minus]) {
            self.product(depth)?;
            self.emit(sign, [Op::Binary(if sign.kind == Kind::Plus { BinaryOp::Add } else { BinaryOp::Sub })]);
        }
        Ok(())
    }

    /// `<T>`
    fn product(&mut self, depth: usize) -> Result<(), TooDeep<'a>> {
        self.primary(depth)?;
        while let Some(sign) = self.eat(&[Kind::Times, Kind::Divide]) {
            self.primary(depth)?;
            self.emit(sign, [Op::Binary(if sign.kind == Kind::Times { BinaryOp::Mul } else { BinaryOp::Div })]);
        }
        Ok(())
    }

    /// `<P>`
    fn primary(&mut self, depth: usize) -> Result<(), TooDeep<'a>> {
        let token = self.next();
        match token.kind {
            _ if depth > MAX_DEPTH => return Err(TooDeep(token)),
            Kind::Name => self.read(token),
            Kind::Number => self.number(token),
            Kind::Plus => self.primary(depth + 1)?,
            // The smallest integer is the only one whose digits are too large without their sign.
            Kind::Minus if self.rest[0].text.parse() == Ok(i32::MIN.unsigned_abs()) => {
                self.next();
                self.emit(token, [Op::Const(i32::MIN)]);
            }
            Kind::Minus => {
                self.primary(depth + 1)?;
                self.emit(token, [Op::Unary(UnaryOp::Negate)]);
            }
            _ => {
                self.sum(depth + 1)?;
                self.next();
            }
        }
        Ok(())
    }

    fn number(&mut self, token: Token<'a>) {
        match token.text.parse() {
            Ok(value) => self.emit(token, [Op::Const(value)]),
            Err(_) => self.error(|_| {
                Diagnostic::error(token.span(), "this number does not fit in 32 bits").help("the largest is 2147483647")
            }),
        }
    }

    fn read(&mut self, name: Token<'a>) {
        let counter = self.state.counter.filter(|counter| counter.text == name.text);
        let definition = self.state.scopes.find(name.text).filter(|_| counter.is_none());
        if !self.state.has_bad_use {
            _ = match definition {
                Some(definition) => writeln!(self.state.uses, "{} {} {}", name.line, definition.name.line, name.text),
                None => writeln!(self.state.uses, "err {} {}", name.line, name.text),
            };
        }
        self.state.has_bad_use |= definition.is_none();
        let error = |what: &str| Diagnostic::error(name.span(), format!("`{}` {what}", excerpt(name.text)));
        match (definition, counter) {
            (Some(definition), _) => self.emit(name, [Op::Load(definition.variable)]),
            (_, Some(counter)) => self.error(|_| {
                error("is read in its own loop's range")
                    .related(counter.span(), "the counter hides any other of this name")
                    .help("give the counter another name")
            }),
            _ => self.error(|scopes| scopes.explain_absence(name.text, error("is not defined"))),
        }
    }

    /// Defines a variable. One of the outermost scope is a global, as in the handout's code.
    fn define(&mut self, name: Token<'a>) -> Variable {
        let variable = if self.state.scopes.is_global() {
            Variable::Global(self.module.globals.push(Global {
                name: name.text.to_owned(),
                ty: INT,
                initial: Vec::new(),
            }))
        } else {
            let count = *self.state.namesakes.entry(name.text).and_modify(|count| *count += 1).or_insert(1);
            let unique = if count == 1 { name.text.to_owned() } else { format!("{}.{count}", name.text) };
            Variable::Local(self.main.locals.push(Local { name: unique, ty: INT }))
        };
        self.state.scopes.define(Definition { name, variable });
        variable
    }

    fn result(&mut self, last: Option<&Token<'a>>) {
        match self.state.scopes.find(RESULT).zip(last) {
            Some((result, &last)) => self.emit(last, [Op::Load(result.variable), Op::Return]),
            None if !self.state.errors.is_empty() => {}
            None => {
                let end = last.map_or(0, |last| last.span().end);
                let error = Diagnostic::error(end..end, "the program has no result: there is no `rez` at its end");
                self.error(|scopes| scopes.explain_absence(RESULT, error));
            }
        }
    }

    /// Records an error. Its explanation may search all names, so it is made only while there is room for more errors.
    fn error(&mut self, explain: impl FnOnce(&Scopes) -> Diagnostic) {
        if self.state.errors.len() < MAX_ERRORS {
            self.state.errors.push(explain(&self.state.scopes));
        }
    }

    fn emit(&mut self, at: Token, ops: impl IntoIterator<Item = Op>) {
        self.main.code.extend(ops.into_iter().map(|op| Instruction { op, line: Line(at.line) }));
    }

    fn eat(&mut self, kinds: &[Kind]) -> Option<Token<'a>> {
        self.rest.first().is_some_and(|first| kinds.contains(&first.kind)).then(|| self.next())
    }

    fn next(&mut self) -> Token<'a> {
        *self.rest.split_off_first().expect("the parser has accepted these tokens")
    }
}
