//! Reads the text of the stack IR as a module.

use std::ops::Range;
use std::str::FromStr;

use cranelift_entity::{EntityRef, PrimaryMap};
use rustc_hash::FxHashMap;

use super::words::{Expected, Read, Words};
use super::{MAGIC, PLAIN_OPS, VERSION};
use crate::{Function, FunctionId, GlobalId, Instruction, Label, LocalId, Module, Op, Variable, VerifyError, verify};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TextError {
    #[error("expected {what}")]
    Expected { what: &'static str, span: Range<usize> },
    #[error("this is version {version} of the IR format, and this ppjc reads up to version {VERSION}")]
    NewerVersion { version: u32, span: Range<usize> },
    #[error("{error}")]
    Invalid { error: VerifyError, span: Range<usize> },
}

impl TextError {
    /// Byte offsets into the text.
    pub fn span(&self) -> Range<usize> {
        let (Self::Expected { span, .. } | Self::NewerVersion { span, .. } | Self::Invalid { span, .. }) = self;
        span.clone()
    }
}

impl From<Expected> for TextError {
    fn from(Expected { what, span }: Expected) -> TextError {
        TextError::Expected { what, span }
    }
}

impl FromStr for Module {
    type Err = TextError;

    /// The module that comes back has passed [`verify()`].
    fn from_str(text: &str) -> Result<Module, TextError> {
        let mut words = Words::new(text, "(){}[]:,=@");
        words.expect(MAGIC, "`ppjc-ir` and a version")?;
        let version = words.number()?;
        if version > VERSION {
            return Err(TextError::NewerVersion { version, span: words.span(words.at - 1) });
        }
        let functions = words.function_names().zip(0..).map(|(name, index)| (name, FunctionId::new(index))).collect();
        let (globals, locals) = Default::default();
        let mut parser = Parser { words, functions, globals, locals, places: Places::default() };
        let module = parser.module()?;
        let invalid = |error| TextError::Invalid { span: parser.words.span(parser.places.of(&error)), error };
        verify(&module).map_err(invalid)?;
        Ok(module)
    }
}

struct Parser<'a> {
    words: Words<'a>,
    functions: FxHashMap<&'a str, FunctionId>,
    globals: FxHashMap<&'a str, GlobalId>,
    locals: FxHashMap<&'a str, LocalId>,
    places: Places,
}

/// The index of the word at which each part of the module starts, so that an error can point there.
#[derive(Default)]
struct Places {
    globals: PrimaryMap<GlobalId, usize>,
    functions: PrimaryMap<FunctionId, FunctionPlaces>,
}

struct FunctionPlaces {
    name: usize,
    locals: PrimaryMap<LocalId, usize>,
    code: Vec<usize>,
}

impl Places {
    fn of(&self, error: &VerifyError) -> usize {
        match (error.function.map(|id| &self.functions[id]), error.variable) {
            (_, Some(Variable::Global(global))) => self.globals[global],
            (Some(function), Some(Variable::Local(local))) => function.locals[local],
            (Some(function), None) => error.instruction.map_or(function.name, |index| function.code[index]),
            (None, _) => 0,
        }
    }
}

impl Parser<'_> {
    fn module(&mut self) -> Read<Module> {
        self.words.expect("entry", "`entry` and a function's name")?;
        let mut module = Module { entry: self.callee()?, globals: PrimaryMap::new(), functions: PrimaryMap::new() };
        while !self.words.peek(0).is_empty() {
            if self.words.eat("global") {
                self.places.globals.push(self.words.at);
                self.globals.insert(self.words.peek(0), module.globals.next_key());
                module.globals.push(self.words.global()?);
            } else if !self.words.position()? {
                self.words.expect("function", "`global`, `line` or `function`")?;
                module.functions.push(self.function()?);
            }
        }
        Ok(module)
    }

    fn function(&mut self) -> Read<Function> {
        let mut places = FunctionPlaces { name: self.words.at, locals: PrimaryMap::new(), code: Vec::new() };
        let (name, line) = (self.words.name()?.to_owned(), self.words.line);
        let mut function =
            Function { name, line, locals: PrimaryMap::new(), parameter_count: 0, result: None, code: Vec::new() };
        self.locals = FxHashMap::default();
        self.words.expect("(", "`(`")?;
        while if function.locals.is_empty() { self.words.peek(0) != ")" } else { self.words.eat(",") } {
            self.declare(&mut function, &mut places)?;
        }
        function.parameter_count = function.locals.len();
        self.words.expect(")", "`,` or `)`")?;
        function.result = if self.words.eat("->") { Some(self.words.scalar()?) } else { None };
        self.words.expect("{", "`{`")?;
        while self.words.eat("local") {
            self.declare(&mut function, &mut places)?;
        }
        while !self.words.eat("}") {
            if !self.words.position()? {
                places.code.push(self.words.at);
                function.code.push(Instruction { op: self.op()?, line: self.words.line });
            }
        }
        self.places.functions.push(places);
        Ok(function)
    }

    fn declare(&mut self, function: &mut Function, places: &mut FunctionPlaces) -> Read<()> {
        self.locals.insert(self.words.peek(0), places.locals.push(self.words.at));
        function.locals.push(self.words.declaration()?);
        Ok(())
    }

    fn op(&mut self) -> Read<Op> {
        const WHAT: &str = "an instruction or `}`";
        if let Ok(label) = self.label() {
            self.words.expect(":", "`:` after a label")?;
            return Ok(Op::Label(label));
        }
        Ok(match self.words.word(WHAT, Some)? {
            "const" => Op::Const(self.words.number()?),
            "load" => Op::Load(self.variable()?),
            "store" => Op::Store(self.variable()?),
            "declare" => Op::Declare(self.local()?),
            "clear" => Op::Clear(self.local()?),
            "jump" => Op::Jump(self.label()?),
            "jump_if_zero" => Op::JumpIfZero(self.label()?),
            "jump_if_nonzero" => Op::JumpIfNonZero(self.label()?),
            "call" => Op::Call(self.callee()?),
            word => match PLAIN_OPS.iter().find(|entry| entry.0 == word) {
                Some(&(_, op)) => op,
                None => return Err(Expected { what: WHAT, span: self.words.span(self.words.at - 1) }),
            },
        })
    }

    fn variable(&mut self) -> Read<Variable> {
        if self.words.eat("@") {
            self.words.word("a global declared above", |word| self.globals.get(word).copied().map(Variable::Global))
        } else {
            self.local().map(Variable::Local)
        }
    }

    fn local(&mut self) -> Read<LocalId> {
        self.words.word("a local of this function", |word| self.locals.get(word).copied())
    }

    fn callee(&mut self) -> Read<FunctionId> {
        self.words.word("a function that this file defines", |word| self.functions.get(word).copied())
    }

    fn label(&mut self) -> Read<Label> {
        let number = |word: &str| word.strip_prefix('L')?.parse().ok().filter(|&number| number < u32::MAX);
        self.words.word("a label such as `L1`", |word| number(word).map(Label::from_u32))
    }
}
