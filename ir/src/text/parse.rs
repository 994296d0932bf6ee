//! Text as a module. Line breaks are blanks like any other, and `#` starts a comment.

use std::ops::Range;
use std::str::FromStr;

use cranelift_entity::{EntityRef, PrimaryMap};
use rustc_hash::FxHashMap;

use super::{MAGIC, PLAIN_OPS, VERSION};
use crate::{
    Function, FunctionId, Global, GlobalId, Instruction, Label, Line, Local, LocalId, Module, Op, Scalar, Type,
    Variable, VerifyError, verify,
};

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

/// Each word with its offset. A punctuation mark is a word by itself.
pub fn words(text: &str) -> impl Iterator<Item = (&str, usize)> {
    let is_mark = |character| "(){}[]:,=@".contains(character);
    let code = text.lines().map(|line| line.split('#').next().unwrap_or(line));
    let pieces = code.flat_map(str::split_ascii_whitespace).flat_map(move |run| run.split_inclusive(is_mark));
    let words = pieces.flat_map(move |piece| <[&str; 2]>::from(piece.split_at(piece.trim_end_matches(is_mark).len())));
    words.filter(|word| !word.is_empty()).map(|word| (word, word.as_ptr().addr() - text.as_ptr().addr()))
}

impl FromStr for Module {
    type Err = TextError;

    /// The module that comes back has passed [`verify()`].
    fn from_str(text: &str) -> Result<Module, TextError> {
        let words: Vec<_> = words(text).chain([("", text.trim_ascii_end().len())]).collect();
        // Functions may be called before their definitions.
        let headers = words.windows(3).filter(|words| words[0].0 == "function" && words[2].0 == "(");
        let functions = headers.enumerate().map(|(index, words)| (words[1].0, FunctionId::new(index))).collect();
        let (globals, locals) = Default::default();
        let mut parser = Parser { words, at: 0, line: Line(1), functions, globals, locals, places: Places::default() };
        let module = parser.module()?;
        verify(&module).map_err(|error| TextError::Invalid { span: parser.span(parser.places.of(&error)), error })?;
        Ok(module)
    }
}

struct Parser<'a> {
    /// Ends with an empty word.
    words: Vec<(&'a str, usize)>,
    at: usize,
    line: Line,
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

struct Declaration<'a> {
    name: &'a str,
    ty: Type,
    place: usize,
}

type Parsed<T> = Result<T, TextError>;

impl<'a> Parser<'a> {
    fn module(&mut self) -> Parsed<Module> {
        self.expect(MAGIC, "`ppjc-ir` and a version")?;
        let version = self.number()?;
        if version > VERSION {
            return Err(TextError::NewerVersion { version, span: self.span(self.at - 1) });
        }
        self.expect("entry", "`entry` and a function's name")?;
        let mut module = Module { entry: self.callee()?, globals: PrimaryMap::new(), functions: PrimaryMap::new() };
        while self.at + 1 < self.words.len() {
            if self.eat("global") {
                let Declaration { name, ty, place } = self.declaration()?;
                self.places.globals.push(place);
                let initial = if self.eat("=") { self.list(Self::number)? } else { Vec::new() };
                self.globals.insert(name, module.globals.push(Global { name: name.to_owned(), ty, initial }));
            } else if !self.position()? {
                self.expect("function", "`global`, `line` or `function`")?;
                module.functions.push(self.function()?);
            }
        }
        Ok(module)
    }

    fn function(&mut self) -> Parsed<Function> {
        let mut places = FunctionPlaces { name: self.at, locals: PrimaryMap::new(), code: Vec::new() };
        let (name, line) = (self.name()?.to_owned(), self.line);
        self.expect("(", "`(`")?;
        let mut declarations = if self.words[self.at].0 == ")" { Vec::new() } else { self.list(Self::declaration)? };
        let parameter_count = declarations.len();
        self.expect(")", "`,` or `)`")?;
        let result = if self.eat("->") { Some(self.scalar()?) } else { None };
        self.expect("{", "`{`")?;
        while self.eat("local") {
            declarations.push(self.declaration()?);
        }
        let locals: PrimaryMap<_, _> =
            declarations.iter().map(|&Declaration { name, ty, .. }| Local { name: name.to_owned(), ty }).collect();
        self.locals = declarations.iter().map(|declaration| declaration.name).zip(locals.keys()).collect();
        places.locals = declarations.iter().map(|declaration| declaration.place).collect();
        let mut code = Vec::new();
        while !self.eat("}") {
            if !self.position()? {
                places.code.push(self.at);
                code.push(Instruction { op: self.op()?, line: self.line });
            }
        }
        self.places.functions.push(places);
        Ok(Function { name, line, locals, parameter_count, result, code })
    }

    fn op(&mut self) -> Parsed<Op> {
        if let Ok(label) = self.label() {
            self.expect(":", "`:` after a label")?;
            return Ok(Op::Label(label));
        }
        Ok(match self.word("an instruction or `}`", |_, word| Some(word).filter(|word| !word.is_empty()))? {
            "const" => Op::Const(self.number()?),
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
                None => {
                    return Err(TextError::Expected { what: "an instruction or `}`", span: self.span(self.at - 1) });
                }
            },
        })
    }

    /// `line N`, which holds for all that follows.
    fn position(&mut self) -> Parsed<bool> {
        let is_there = self.eat("line");
        if is_there {
            self.line = Line(self.number()?);
        }
        Ok(is_there)
    }

    /// `name: int`, `name: int[8]` or `name: int[]`.
    fn declaration(&mut self) -> Parsed<Declaration<'a>> {
        let (place, name) = (self.at, self.name()?);
        self.expect(":", "`:` and a type")?;
        let scalar = self.scalar()?;
        if !self.eat("[") {
            return Ok(Declaration { name, ty: Type::Scalar(scalar), place });
        }
        let ty = self.number().map_or(Type::Reference(scalar), |length| Type::Array(scalar, length));
        self.expect("]", "a length or `]`")?;
        Ok(Declaration { name, ty, place })
    }

    fn list<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn variable(&mut self) -> Parsed<Variable> {
        if self.eat("@") {
            self.word("a global declared above", |parser, word| parser.globals.get(word).copied().map(Variable::Global))
        } else {
            self.local().map(Variable::Local)
        }
    }

    fn local(&mut self) -> Parsed<LocalId> {
        self.word("a local of this function", |parser, word| parser.locals.get(word).copied())
    }

    fn callee(&mut self) -> Parsed<FunctionId> {
        self.word("a function that this file defines", |parser, word| parser.functions.get(word).copied())
    }

    fn label(&mut self) -> Parsed<Label> {
        let number = |word: &str| word.strip_prefix('L')?.parse().ok().filter(|&number| number < u32::MAX);
        self.word("a label such as `L1`", |_, word| number(word).map(Label::from_u32))
    }

    fn scalar(&mut self) -> Parsed<Scalar> {
        self.word("`int` or `char`", |_, word| [Scalar::Int, Scalar::Char].into_iter().find(|s| s.to_string() == word))
    }

    fn name(&mut self) -> Parsed<&'a str> {
        self.word("a name", |_, word| crate::verify::is_name(word).then_some(word))
    }

    fn number<T: FromStr>(&mut self) -> Parsed<T> {
        self.word("a number", |_, word| word.parse().ok())
    }

    fn expect(&mut self, expected: &str, what: &'static str) -> Parsed<()> {
        self.word(what, |_, word| (word == expected).then_some(()))
    }

    fn eat(&mut self, expected: &str) -> bool {
        self.expect(expected, "").is_ok()
    }

    /// Consumes the next word if `read` makes something of it.
    fn word<T>(&mut self, what: &'static str, read: impl FnOnce(&Self, &'a str) -> Option<T>) -> Parsed<T> {
        let value = read(self, self.words[self.at].0).ok_or(TextError::Expected { what, span: self.span(self.at) })?;
        self.at += 1;
        Ok(value)
    }

    fn span(&self, index: usize) -> Range<usize> {
        let (word, start) = self.words[index];
        start..start + word.len()
    }
}
