//! A function's arenas, and the edits that passes make to them.

use std::ops::{Index, IndexMut};

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use super::{Arith, Block, Edge, Lanes, Op, Region, Slot, Terminator, Value, Var};
use crate::{GlobalId, Line, Scalar};

/// All but `Pointer` and `Vector` are 32-bit numbers, and differ only in what is known of their range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ty {
    Int,
    Char,
    /// Of an array.
    Length,
    /// On FRISC, a number in or near the range of its memory.
    Address,
    Pointer,
    Vector(Lanes),
}

impl From<Scalar> for Ty {
    fn from(scalar: Scalar) -> Ty {
        if scalar == Scalar::Int { Ty::Int } else { Ty::Char }
    }
}

#[derive(Clone)]
struct ValueData {
    op: Op,
    ty: Ty,
    line: Line,
}

#[derive(Clone)]
pub struct BlockData {
    pub parameters: Vec<Value>,
    pub code: Vec<Value>,
    pub terminator: Terminator,
    /// Of the terminator.
    pub line: Line,
}

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub line: Line,
    pub result: Option<Ty>,
    /// A block that cannot be reached is empty.
    pub blocks: PrimaryMap<Block, BlockData>,
    /// Each local array's size in bytes, a multiple of four.
    pub slots: PrimaryMap<Slot, u32>,
    pub variables: PrimaryMap<Var, Ty>,
    /// For each call, the bytes of stack that plain stack code would hold while it runs, not counting its arguments.
    pub held_over_call: FxHashMap<Value, u32>,
    /// No pass may make a value live through a call. In a recursion, each such value costs stack on every level.
    pub is_frugal: bool,
    /// The verifier runs after each pass.
    pub is_verified: bool,
    /// For the array parameters whose length is not the next parameter, since all calls pass the same.
    pub fixed_lengths: FxHashMap<Value, i32>,
    values: PrimaryMap<Value, ValueData>,
    floating: FxHashMap<Op, Value>,
}

impl Function {
    /// No edge leads here.
    pub const ENTRY: Block = Block(0);

    pub fn new(name: String, line: Line, result: Option<Ty>) -> Function {
        let (blocks, slots, variables, held_over_call, values, floating) = Default::default();
        let mut function = Function {
            name,
            line,
            result,
            blocks,
            slots,
            variables,
            held_over_call,
            is_frugal: false,
            is_verified: false,
            fixed_lengths: FxHashMap::default(),
            values,
            floating,
        };
        function.add_block(Terminator::Return(None), line);
        function
    }

    pub fn add_block(&mut self, terminator: Terminator, line: Line) -> Block {
        self.blocks.push(BlockData { parameters: Vec::new(), code: Vec::new(), terminator, line })
    }

    /// Empties `block` and gives what it held.
    pub fn take_block(&mut self, block: Block) -> BlockData {
        let empty = BlockData {
            parameters: Vec::new(),
            code: Vec::new(),
            terminator: Terminator::Return(None),
            line: self.line,
        };
        std::mem::replace(&mut self[block], empty)
    }

    /// Puts a new, empty block on an edge of `block`.
    pub fn split_edge(&mut self, block: Block, edge: usize) -> Block {
        let middle = self.blocks.next_key();
        let onward = std::mem::replace(&mut self[block].terminator.edges_mut()[edge], Edge::from(middle));
        self.add_block(Terminator::Jump(onward), self[block].line)
    }

    /// The terminator of the edge's target, with the edge's arguments in place of that block's parameters.
    pub fn terminator_after(&self, edge: &Edge) -> Terminator {
        let (parameters, mut terminator) = (&self[edge.target].parameters, self[edge.target].terminator.clone());
        terminator.map_operands(|value| {
            parameters.iter().position(|&parameter| parameter == value).map_or(value, |index| edge.arguments[index])
        });
        terminator
    }

    pub fn add_parameter(&mut self, block: Block, ty: Ty) -> Value {
        let value = self.add_value(Op::Parameter, ty, self[block].line);
        self[block].parameters.push(value);
        value
    }

    pub fn parameters(&self) -> &[Value] {
        &self[Function::ENTRY].parameters
    }

    /// A value that the caller will put in a block, unless it floats.
    pub fn add_value(&mut self, op: Op, ty: Ty, line: Line) -> Value {
        if op.floats() { self.floating(op) } else { self.values.push(ValueData { op, ty, line }) }
    }

    pub fn append(&mut self, block: Block, op: Op, ty: Ty, line: Line) -> Value {
        let value = self.add_value(op, ty, line);
        self[block].code.push(value);
        value
    }

    /// The one value for a constant or an address.
    pub fn floating(&mut self, op: Op) -> Value {
        let ty = if matches!(op, Op::Address(_)) { Ty::Pointer } else { Ty::Int };
        *self.floating.entry(op.clone()).or_insert_with(|| self.values.push(ValueData { op, ty, line: self.line }))
    }

    pub fn constant(&mut self, number: i32) -> Value {
        self.floating(Op::Const(number))
    }

    pub fn as_constant(&self, value: Value) -> Option<i32> {
        if let Op::Const(number) = self[value] { Some(number) } else { None }
    }

    pub fn as_power_of_two(&self, value: Value) -> Option<i32> {
        self.as_constant(value).filter(|&number| number > 0 && number.count_ones() == 1)
    }

    /// `value` as another value plus a constant.
    pub fn split_offset(&self, value: Value) -> (Value, i32) {
        match self[value] {
            Op::Binary(Arith::Add, base, offset) => {
                self.as_constant(offset).map_or((value, 0), |offset| (base, offset))
            }
            _ => (value, 0),
        }
    }

    /// Whether `pointer` is known to be the address of a global, or of the first element of an array. That is not known
    /// of a block's parameter, since passes send the addresses of elements through those too.
    pub fn starts_a_region(&self, pointer: Value) -> bool {
        matches!(self[pointer], Op::Address(_)) || self.parameters().contains(&pointer)
    }

    /// How many elements of `scalar` the array has room for, if that is known.
    pub fn length_of(&mut self, array: Value, scalar: Scalar, of_global: impl Fn(GlobalId) -> u32) -> Option<Value> {
        let length = match self[array] {
            Op::Address(Region::Array(global)) => of_global(global) as i32,
            Op::Address(Region::Slot(slot)) => (self.slots[slot] / scalar.bytes()) as i32,
            _ if let Some(&length) = self.fixed_lengths.get(&array) => length,
            _ => {
                let next = self.parameters().iter().copied().skip_while(|&parameter| parameter != array).nth(1);
                return next.filter(|&next| self.ty(next) == Ty::Length);
            }
        };
        Some(self.constant(length))
    }

    pub fn ty(&self, value: Value) -> Ty {
        self.values[value].ty
    }

    pub fn line_of(&self, value: Value) -> Line {
        self.values[value].line
    }

    pub fn value_count(&self) -> usize {
        self.values.len()
    }

    /// Every instruction, in no useful order.
    pub fn instructions(&self) -> impl Iterator<Item = Value> {
        self.blocks.values().flat_map(|block| block.code.iter().copied())
    }

    /// Instructions and edges: a measure of the code that it will take.
    pub fn size(&self) -> usize {
        self.blocks.values().map(|block| block.code.len() + block.terminator.edges().len() / 2).sum()
    }

    /// The block that defines each value. Floating values count as the entry's.
    pub fn defining_blocks(&self) -> SecondaryMap<Value, Block> {
        let mut homes = SecondaryMap::with_capacity(self.values.len());
        for (block, data) in &self.blocks {
            data.parameters.iter().chain(&data.code).for_each(|&value| homes[value] = block);
        }
        homes
    }

    pub fn use_counts(&self) -> SecondaryMap<Value, u32> {
        let mut counts = SecondaryMap::with_capacity(self.values.len());
        for block in self.blocks.values() {
            block.code.iter().for_each(|&value| self[value].for_each_operand(|operand| counts[operand] += 1));
            block.terminator.operands().for_each(|operand| counts[operand] += 1);
        }
        counts
    }

    /// Makes `old` stand for `new`. Its uses change, and it leaves its block, at the next [`Self::apply_replacements`].
    pub fn replace(&mut self, old: Value, new: Value) {
        self[old] = Op::Alias(self.resolve(new));
    }

    pub fn resolve(&self, value: Value) -> Value {
        resolve(&self.values, value)
    }

    /// A copy of the instruction with its operands resolved.
    pub fn resolved(&self, value: Value) -> Op {
        let mut op = self[value].clone();
        op.map_operands(|operand| self.resolve(operand));
        op
    }

    pub fn apply_replacements(&mut self) {
        let values = &mut self.values;
        for block in self.blocks.values_mut() {
            block.code.retain(|&value| {
                let mut op = std::mem::replace(&mut values[value].op, Op::Parameter);
                op.map_operands(|operand| resolve(values, operand));
                values[value].op = op;
                !matches!(values[value].op, Op::Alias(_))
            });
            block.terminator.map_operands(|operand| resolve(values, operand));
        }
    }

    /// Drops the block parameters that `keep` refuses, with their arguments. The function's own stay.
    pub fn retain_parameters(&mut self, keep: impl Fn(&Function, Value) -> bool) {
        let kept = |block: &BlockData| block.parameters.iter().map(|&value| keep(self, value)).collect();
        let masks: PrimaryMap<Block, smallvec::SmallVec<[bool; 16]>> = self.blocks.values().map(kept).collect();
        for (block, data) in &mut self.blocks {
            let mut mask = masks[block].iter();
            data.parameters.retain(|_| block == Function::ENTRY || mask.next() == Some(&true));
            for edge in data.terminator.edges_mut() {
                let mut mask = masks[edge.target].iter();
                edge.arguments.retain(|_| mask.next() == Some(&true));
            }
        }
    }

    /// Offers each instruction of `block` to `rewrite`, which may add others before it and give a value to replace it.
    /// The caller applies the replacements.
    pub fn rewrite(&mut self, block: Block, mut rewrite: impl FnMut(&mut Cursor, Value) -> Option<Value>) {
        for value in std::mem::take(&mut self[block].code) {
            self[value] = self.resolved(value);
            match rewrite(&mut Cursor { line: self.line_of(value), function: self, block }, value) {
                Some(new) => self.replace(value, new),
                None => self[block].code.push(value),
            }
        }
    }
}

fn resolve(values: &PrimaryMap<Value, ValueData>, mut value: Value) -> Value {
    while let Op::Alias(next) = values[value].op {
        value = next;
    }
    value
}

/// Adds instructions to the end of a block.
pub struct Cursor<'f> {
    pub function: &'f mut Function,
    pub block: Block,
    pub line: Line,
}

impl Cursor<'_> {
    pub fn add(&mut self, op: Op, ty: Ty) -> Value {
        self.function.append(self.block, op, ty, self.line)
    }

    pub fn binary(&mut self, op: Arith, left: Value, right: Value) -> Value {
        self.add(Op::Binary(op, left, right), Ty::Int)
    }

    pub fn with_constant(&mut self, op: Arith, left: Value, right: i32) -> Value {
        let right = self.function.constant(right);
        self.binary(op, left, right)
    }

    pub fn negate(&mut self, value: Value) -> Value {
        let zero = self.function.constant(0);
        self.binary(Arith::Sub, zero, value)
    }
}

impl Index<Value> for Function {
    type Output = Op;

    fn index(&self, value: Value) -> &Op {
        &self.values[value].op
    }
}

impl IndexMut<Value> for Function {
    fn index_mut(&mut self, value: Value) -> &mut Op {
        &mut self.values[value].op
    }
}

impl Index<Block> for Function {
    type Output = BlockData;

    fn index(&self, block: Block) -> &BlockData {
        &self.blocks[block]
    }
}

impl IndexMut<Block> for Function {
    fn index_mut(&mut self, block: Block) -> &mut BlockData {
        &mut self.blocks[block]
    }
}
