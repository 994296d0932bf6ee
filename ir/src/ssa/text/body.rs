//! Reads one function of SSA text. A value or a block may be used above its definition, so each gets its id when it is
//! first named.

use std::ops::Range;

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

use super::spelling::{usual_origin, vector_op};
use crate::ssa::verify::{Place, VerifyError};
use crate::ssa::{
    Access, Arith, Block, Edge, Function, Globals, Lanes, Op, Origin, Region, Slot, StackBudget, Terminator, Test, Ty,
    Value, Var, Variable, VectorOp,
};
use crate::text::words::{Expected, Words};
use crate::verify::{MAX_ARRAY_LENGTH, is_name};
use crate::{Comparison, FunctionId, GlobalId, Scalar, Type};

/// A `switch` has a table with an entry for each number up to its largest case.
const MAX_CASE: usize = 1 << 16;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{problem}")]
pub struct TextError {
    /// Byte offsets into the text.
    pub span: Range<usize>,
    problem: String,
}

impl TextError {
    pub(super) fn at(words: &Words, index: usize, problem: impl Into<String>) -> TextError {
        TextError { span: words.span(index), problem: problem.into() }
    }
}

impl From<Expected> for TextError {
    fn from(Expected { what, span }: Expected) -> TextError {
        TextError { span, problem: format!("expected {what}") }
    }
}

type Read<T> = Result<T, TextError>;

/// The names that all functions see.
pub struct Scope<'a> {
    pub functions: FxHashMap<&'a str, FunctionId>,
    pub globals: Globals,
    pub global_names: FxHashMap<&'a str, GlobalId>,
}

impl Scope<'_> {
    pub fn callee(&self, words: &mut Words) -> Read<FunctionId> {
        Ok(words.word("a function that this file defines", |word| self.functions.get(word).copied())?)
    }
}

/// The index of the word at which each part of a function starts, so that an error can point there.
#[derive(Default)]
pub struct Places {
    values: SecondaryMap<Value, usize>,
    labels: SecondaryMap<Block, usize>,
    terminators: SecondaryMap<Block, usize>,
}

impl Places {
    pub fn of(&self, error: &VerifyError) -> usize {
        match error.place {
            Place::Value(value) => self.values[value],
            Place::Label(block) => self.labels[block],
            Place::Terminator(block) => self.terminators[block],
        }
    }
}

/// Reads from the function's name to its closing brace.
pub fn read_function<'a>(words: &mut Words<'a>, scope: &Scope<'a>) -> Read<(Function, Places)> {
    let function = Function::new(words.name()?.to_owned(), words.line, None);
    let (values, blocks, slots, variables, defined_values, defined_blocks, places) = Default::default();
    let mut reader =
        Reader { words, scope, function, values, blocks, slots, variables, defined_values, defined_blocks, places };
    reader.heading()?;
    reader.words.position()?;
    reader.blocks.insert(reader.words.peek(0), Function::ENTRY);
    reader.block()?;
    while !reader.words.eat("}") {
        reader.block()?;
    }
    reader.finish()
}

struct Reader<'r, 'a> {
    words: &'r mut Words<'a>,
    scope: &'r Scope<'a>,
    function: Function,
    values: FxHashMap<&'a str, Value>,
    blocks: FxHashMap<&'a str, Block>,
    slots: FxHashMap<&'a str, Slot>,
    variables: FxHashMap<&'a str, Var>,
    defined_values: EntitySet<Value>,
    defined_blocks: EntitySet<Block>,
    /// Until a value or a block is defined, its place is that of its first use.
    places: Places,
}

impl<'a> Reader<'_, 'a> {
    fn heading(&mut self) -> Read<()> {
        self.words.expect("(", "`(`")?;
        self.function[Function::ENTRY].parameters = self.list(")", "`,` or `)`", Self::parameter)?;
        if self.words.eat("-") {
            self.words.expect(">", "`->` and a type")?;
            self.function.result = Some(self.words.scalar()?.into());
        }
        self.words.expect("{", "`{`")?;
        while let ("local" | "variable", ":") = (self.words.peek(0), self.words.peek(2)) {
            let (is_local, place) = (self.words.name()? == "local", self.words.at);
            let (name, local) = (self.words.peek(0), self.words.declaration()?);
            let is_new = match (is_local, local.ty) {
                (true, Type::Scalar(_) | Type::Array(_, 1..=MAX_ARRAY_LENGTH)) => {
                    self.slots.insert(name, self.function.slots.push(local)).is_none()
                }
                (false, Type::Scalar(scalar)) => {
                    let var = self.function.variables.push(Variable { name: local.name, ty: scalar.into() });
                    self.variables.insert(name, var).is_none()
                }
                (true, _) => return self.fail(place, format!("a local array has 1 to {MAX_ARRAY_LENGTH} elements")),
                (false, _) => return self.fail(place, "a variable is an `int` or a `char`; an array is a `local`"),
            };
            if !is_new {
                return self.fail(place, format!("`{name}` is declared twice"));
            }
        }
        Ok(())
    }

    fn block(&mut self) -> Read<()> {
        self.words.position()?;
        let (place, block) = (self.words.at, self.block_name()?);
        if !self.defined_blocks.insert(block) {
            return self.fail(place, "a block with this name is defined above");
        }
        self.places.labels[block] = place;
        if block != Function::ENTRY && self.words.eat("(") {
            self.function[block].parameters = self.list(")", "`,` or `)`", Self::parameter)?;
        }
        self.function[block].no_unroll = self.words.eat("no_unroll");
        self.words.expect(":", "`:` after the name of a block")?;
        loop {
            let (place, has_name) = (self.words.at, matches!(self.words.peek(1), "=" | ":"));
            if !has_name && self.words.position()? {
                continue;
            }
            if !has_name && let Some(terminator) = self.terminator()? {
                self.places.terminators[block] = place;
                (self.function[block].terminator, self.function[block].line) = (terminator, self.words.line);
                return Ok(());
            }
            let value = self.instruction(has_name)?;
            self.function[block].code.push(value);
        }
    }

    fn parameter(&mut self) -> Read<Value> {
        let (value, ty) = self.definition()?;
        self.function.redefine(value, Op::Parameter, ty.unwrap_or(Ty::Int), self.words.line);
        Ok(value)
    }

    /// Reads the name of a new value, and its type if it has one.
    fn definition(&mut self) -> Read<(Value, Option<Ty>)> {
        let (place, value) = (self.words.at, self.value_name("a name for a value, such as `v1`")?);
        if !self.defined_values.insert(value) {
            return self.fail(place, "this value is defined twice, and in SSA form each is defined once");
        }
        self.places.values[value] = place;
        Ok((value, if self.words.eat(":") { Some(self.type_of(value)?) } else { None }))
    }

    fn type_of(&mut self, value: Value) -> Read<Ty> {
        if self.words.eat("&") {
            return Ok(Ty::Element(self.words.scalar()?));
        }
        let Ok(scalar) = self.words.scalar() else {
            let mut others = [Ty::Length, Ty::Bytes, Ty::SmallBytes].into_iter().chain(Lanes::ALL.map(Ty::Vector));
            let range = |word: &str| {
                let (low, high) = word.split_once("..")?;
                let (low, high) = (low.parse().ok()?, high.parse().ok()?);
                (low <= high).then_some(Ty::Between(low, high))
            };
            return Ok(self.words.word("a type", |word| others.find(|ty| ty.to_string() == word).or(range(word)))?);
        };
        if !self.words.eat("[") {
            return Ok(scalar.into());
        }
        if !self.words.eat("]") {
            let length = self.operand()?;
            self.function.lengths.insert(value, length);
            self.words.expect("]", "`]`")?;
        }
        Ok(Ty::Array(scalar))
    }

    fn instruction(&mut self, has_name: bool) -> Read<Value> {
        let (place, line) = (self.words.at, self.words.line);
        if !has_name {
            let op = self.op()?;
            let value = self.function.add_value(op.clone(), self.function.usual_type(&op), line);
            self.places.values[value] = place;
            return Ok(value);
        }
        if self.blocks.contains_key(self.words.peek(0)) && self.words.peek(1) == ":" {
            return self.fail(place, "the block above must end with `jump`, `if`, `switch` or `return`");
        }
        let (value, ty) = self.definition()?;
        self.words.expect("=", "`=`")?;
        let op = self.op()?;
        let ty = ty.unwrap_or(self.function.usual_type(&op));
        self.function.redefine(value, op, ty, line);
        Ok(value)
    }

    fn op(&mut self) -> Read<Op> {
        const WHAT: &str = "an instruction, or one of `jump`, `if`, `switch` and `return`";
        let (place, word) = (self.words.at, self.words.word(WHAT, Some)?);
        let (name, suffix) = word.split_once('.').unwrap_or((word, ""));
        let scalar = [Scalar::Int, Scalar::Char].into_iter().find(|scalar| scalar.to_string() == suffix);
        let lanes = Lanes::ALL.into_iter().find(|&lanes| Ty::Vector(lanes).to_string() == name);
        Ok(match (word, name, scalar) {
            _ if let Some(op) = Arith::ALL.into_iter().find(|op| op.name() == word) => {
                Op::Binary(op, self.operand()?, self.next_operand()?)
            }
            _ if let (Some(lanes), Some(op)) = (lanes, vector_op(suffix)) => self.vector(op, lanes)?,
            ("compare", ..) => Op::Compare(self.test()?),
            ("select", ..) => {
                Op::Select(self.test()?, self.operand_after("?", "`?`")?, self.operand_after(":", "`:`")?)
            }
            ("opaque", ..) => Op::Opaque(self.operand()?),
            ("check_index", ..) => Op::CheckIndex(self.operand()?, self.next_operand()?),
            ("check_divisor", ..) => Op::CheckDivisor(self.operand()?),
            ("zero", ..) => Op::Zero(self.slot()?),
            ("get", ..) => Op::Get(self.variable()?),
            ("set", ..) => Op::Set(self.variable()?, self.next_operand()?),
            ("call", ..) => {
                let callee = self.scope.callee(self.words)?;
                self.words.expect("(", "`(`")?;
                let arguments = self.list(")", "`,` or `)`", Self::operand)?;
                let budget = if self.eat_option("budget") { self.words.number()? } else { 0 };
                Op::Call(callee, arguments.into(), StackBudget(budget))
            }
            (_, "element", Some(scalar)) => Op::Element(scalar, self.operand()?, self.next_operand()?),
            (_, "advance", Some(scalar)) => Op::Advance(scalar, self.operand()?, self.next_operand()?),
            (_, "load", Some(scalar)) => {
                let pointer = self.operand()?;
                Op::Load(self.access(scalar, pointer)?)
            }
            (_, "store", Some(scalar)) => {
                let (pointer, stored) = (self.operand()?, self.next_operand()?);
                Op::Store(self.access(scalar, pointer)?, stored)
            }
            (_, "fill", Some(scalar)) => Op::Fill(scalar, self.operand()?, self.next_operand()?, self.next_operand()?),
            (_, "move", Some(scalar)) => Op::Move(scalar, self.operand()?, self.next_operand()?, self.next_operand()?),
            (_, "element" | "advance" | "load" | "store" | "fill" | "move", None) => {
                return self.fail(place, format!("write `{name}.int` or `{name}.char`"));
            }
            _ => return self.fail(place, format!("expected {WHAT}")),
        })
    }

    fn vector(&mut self, op: VectorOp, lanes: Lanes) -> Read<Op> {
        let operand = |index: usize| if index == 0 { self.operand() } else { self.next_operand() };
        let operands = (0..op.operand_count()).map(operand).collect::<Read<_>>()?;
        let op = match op {
            VectorOp::Ramp(_) => VectorOp::Ramp(self.words.number()?),
            VectorOp::Lane(_) => VectorOp::Lane(self.words.expect(",", "`,`").and_then(|()| self.words.number())?),
            _ => op,
        };
        Ok(Op::Vector(op, lanes, operands))
    }

    fn access(&mut self, scalar: Scalar, pointer: Value) -> Read<Access> {
        let access = Access { scalar, origin: Origin::AnyArray, pointer };
        let origin = match self.eat_option("in") {
            false => usual_origin(&self.function, access),
            true if self.words.eat("argument") => Origin::Argument,
            true => Origin::Region(self.region()?.0),
        };
        Ok(Access { origin, ..access })
    }

    fn terminator(&mut self) -> Read<Option<Terminator>> {
        Ok(Some(match () {
            _ if self.words.eat("jump") => Terminator::Jump(self.edge()?),
            _ if self.words.eat("return") => {
                Terminator::Return(self.function.result.map(|_| self.operand()).transpose()?)
            }
            _ if self.words.eat("if") => Terminator::Branch(
                self.test()?,
                [self.edge_after("then", "`then`")?, self.edge_after("else", "`else`")?],
            ),
            _ if self.words.eat("switch") => self.switch()?,
            _ => return Ok(None),
        }))
    }

    fn switch(&mut self) -> Read<Terminator> {
        let (index, mut keys) = (self.operand()?, FxHashMap::default());
        self.words.expect("[", "`[`")?;
        let mut edges = self.list("]", "`,` or `]`", |this| {
            let is_new = |key: &usize| *key < MAX_CASE && !keys.contains_key(key);
            let key = this.words.word("a new case from 0 to 65535", |word| word.parse().ok().filter(is_new))?;
            keys.insert(key, keys.len());
            this.edge_after(":", "`:`")
        })?;
        let length = keys.keys().max().map_or(0, |last| last + 1);
        let table = (0..length).map(|key| keys.get(&key).copied().unwrap_or(edges.len())).collect();
        edges.push(self.edge_after("else", "`else`")?);
        Ok(Terminator::Switch { index, table, edges: edges.into() })
    }

    fn edge_after(&mut self, word: &str, what: &'static str) -> Read<Edge> {
        self.words.expect(word, what)?;
        self.edge()
    }

    fn edge(&mut self) -> Read<Edge> {
        let target = self.block_name()?;
        let arguments = if self.words.eat("(") { self.list(")", "`,` or `)`", Self::operand)? } else { Vec::new() };
        Ok(Edge { target, arguments: arguments.into() })
    }

    fn test(&mut self) -> Read<Test> {
        let left = self.operand()?;
        let sign = self.words.peek(0).to_owned() + if self.words.peek(1) == "=" { "=" } else { "" };
        let named = |_| Comparison::ALL.into_iter().find(|comparison| comparison.sign() == sign);
        let comparison = self.words.word("a comparison such as `<` or `==`", named)?;
        self.words.eat("=");
        Ok(Test { comparison, left, right: self.operand()? })
    }

    fn next_operand(&mut self) -> Read<Value> {
        self.operand_after(",", "`,` and another operand")
    }

    fn operand_after(&mut self, word: &str, what: &'static str) -> Read<Value> {
        self.words.expect(word, what)?;
        self.operand()
    }

    fn operand(&mut self) -> Read<Value> {
        if let Ok(number) = self.words.number() {
            return Ok(self.function.constant(number));
        }
        if !matches!(self.words.peek(0), "@" | "$") {
            return self.value_name("a value, a 32-bit number, `@global` or `$local`");
        }
        let (region, ty) = self.region()?;
        Ok(self.function.add_value(Op::Address(region), Ty::address_of(ty), self.words.line))
    }

    fn region(&mut self) -> Read<(Region, Type)> {
        if !self.words.eat("@") {
            return self.slot().map(|slot| (Region::Slot(slot), self.function.slots[slot].ty));
        }
        let global = self.words.word("a global declared above", |word| self.scope.global_names.get(word).copied())?;
        let ty = self.scope.globals[global].ty;
        Ok((if let Type::Scalar(_) = ty { Region::Variable(global) } else { Region::Array(global) }, ty))
    }

    fn slot(&mut self) -> Read<Slot> {
        self.words.expect("$", "`$` and the name of a local")?;
        Ok(self.words.word("a local of this function", |word| self.slots.get(word).copied())?)
    }

    fn variable(&mut self) -> Read<Var> {
        Ok(self.words.word("a variable of this function", |word| self.variables.get(word).copied())?)
    }

    fn value_name(&mut self, what: &'static str) -> Read<Value> {
        let (place, name) = (self.words.at, self.words.word(what, identifier)?);
        Ok(*self.values.entry(name).or_insert_with(|| {
            let value = self.function.add_value(Op::Parameter, Ty::Int, self.words.line);
            self.places.values[value] = place;
            value
        }))
    }

    fn block_name(&mut self) -> Read<Block> {
        let (place, name) = (self.words.at, self.words.word("the name of a block, such as `b1`", identifier)?);
        Ok(*self.blocks.entry(name).or_insert_with(|| {
            let block = self.function.add_block(Terminator::Return(None), self.words.line);
            self.places.labels[block] = place;
            block
        }))
    }

    /// Reads items with commas between them, and then the `closing` mark.
    fn list<T>(
        &mut self,
        closing: &str,
        what: &'static str,
        mut item: impl FnMut(&mut Self) -> Read<T>,
    ) -> Read<Vec<T>> {
        let mut items = Vec::new();
        while if items.is_empty() { self.words.peek(0) != closing } else { self.words.eat(",") } {
            items.push(item(self)?);
        }
        self.words.expect(closing, what)?;
        Ok(items)
    }

    /// Consumes a word that may end an instruction, unless it is the name that the next instruction defines.
    fn eat_option(&mut self, word: &str) -> bool {
        !matches!(self.words.peek(1), "=" | ":") && self.words.eat(word)
    }

    fn finish(self) -> Read<(Function, Places)> {
        let values = self.values.iter().filter(|(_, value)| !self.defined_values.contains(**value));
        let blocks = self.blocks.iter().filter(|(_, block)| !self.defined_blocks.contains(**block));
        let undefined = (values.map(|(name, &value)| (self.places.values[value], name)))
            .chain(blocks.map(|(name, &block)| (self.places.labels[block], name)));
        if let Some((place, name)) = undefined.min() {
            return self.fail(place, format!("this function does not define `{name}`"));
        }
        let mut reached = EntitySet::new();
        reached.extend(self.function.reverse_postorder());
        match self.function.blocks.keys().find(|&block| !reached.contains(block)) {
            Some(block) => self.fail(self.places.labels[block], "no path leads to this block"),
            None => Ok((self.function, self.places)),
        }
    }

    fn fail<T>(&self, place: usize, problem: impl Into<String>) -> Read<T> {
        Err(TextError::at(self.words, place, problem))
    }
}

fn identifier(word: &str) -> Option<&str> {
    Some(word).filter(|word| is_name(word) && !word.starts_with(|first: char| first.is_ascii_digit()))
}
