//! A function in SSA form, and the basic edits that passes make to it. Values and blocks live in arenas, and refer to
//! each other by their ids.

use std::hash::{Hash, Hasher};
use std::ops::{Index, IndexMut};

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::{FxHashMap, FxHasher};

use super::{Arith, Block, Edge, Lanes, Op, Region, Slot, Terminator, Ty, Value, Var, VectorOp};
use crate::{FunctionId, Line, Local};

#[derive(Clone, Hash)]
struct ValueData {
    op: Op,
    ty: Ty,
    line: Line,
}

#[derive(Clone, Hash)]
pub struct BlockData {
    pub parameters: Vec<Value>,
    pub code: Vec<Value>,
    pub terminator: Terminator,
    /// The source line of the terminator.
    pub line: Line,
    /// The block is the header of a loop that the vectoriser has written or left little to do, so unrolling cannot pay.
    pub no_unroll: bool,
}

impl BlockData {
    fn new(terminator: Terminator, line: Line) -> BlockData {
        BlockData { parameters: Vec::new(), code: Vec::new(), terminator, line, no_unroll: false }
    }
}

#[derive(Clone)]
pub struct Variable {
    /// A variable that a pass makes for a moment has an empty name.
    pub name: String,
    pub ty: Ty,
}

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub line: Line,
    pub result: Option<Ty>,
    /// Between passes, a block that cannot be reached is empty.
    pub blocks: PrimaryMap<Block, BlockData>,
    /// The locals in the frame. They lie in this order, and each takes whole words.
    pub slots: PrimaryMap<Slot, Local>,
    pub variables: PrimaryMap<Var, Variable>,
    /// The length of each array parameter that has one. It is a constant, or another parameter of the function.
    pub lengths: FxHashMap<Value, Value>,
    /// Nothing calls the function, so its code has been dropped. It stays only so that the others keep their ids.
    pub is_removed: bool,
    /// The function of the source that this one is a specialised copy of.
    pub copy_of: Option<FunctionId>,
    values: PrimaryMap<Value, ValueData>,
    floating: FxHashMap<Op, Value>,
}

impl Function {
    /// The block at which the function starts. No edge leads to it.
    pub const ENTRY: Block = Block(0);

    pub fn new(name: String, line: Line, result: Option<Ty>) -> Function {
        let (blocks, slots, variables, lengths, is_removed, copy_of, values, floating) = Default::default();
        let mut function =
            Function { name, line, result, blocks, slots, variables, lengths, is_removed, copy_of, values, floating };
        function.add_block(Terminator::Return(None), line);
        function
    }

    pub fn add_block(&mut self, terminator: Terminator, line: Line) -> Block {
        self.blocks.push(BlockData::new(terminator, line))
    }

    /// Empties `block` and gives what it held.
    pub fn take_block(&mut self, block: Block) -> BlockData {
        let empty = BlockData::new(Terminator::Return(None), self.line);
        std::mem::replace(&mut self[block], empty)
    }

    /// The blocks that can be reached, in reverse postorder. For structured code that is the order of the source.
    pub fn reverse_postorder(&self) -> Vec<Block> {
        self.reverse_postorder_by(|_, _| false)
    }

    /// The first target of a branch comes first, unless `prefers_second` says otherwise of the two targets.
    pub fn reverse_postorder_by(&self, prefers_second: impl Fn(Block, Block) -> bool) -> Vec<Block> {
        let mut order = Vec::with_capacity(self.blocks.len());
        let mut is_seen = SecondaryMap::<Block, bool>::with_capacity(self.blocks.len());
        let mut pending = vec![(Function::ENTRY, false)];
        while let Some((block, is_done)) = pending.pop() {
            if is_done {
                order.push(block);
            } else if !std::mem::replace(&mut is_seen[block], true) {
                pending.push((block, true));
                match self[block].terminator.edges() {
                    [a, b] if prefers_second(a.target, b.target) => {
                        pending.extend([(b.target, false), (a.target, false)])
                    }
                    edges => pending.extend(edges.iter().map(|edge| (edge.target, false))),
                }
            }
        }
        order.reverse();
        order
    }

    /// Empties the blocks that cannot be reached, and gives the others in reverse postorder.
    pub fn clear_unreachable_blocks(&mut self) -> Vec<Block> {
        let (order, mut reached) = (self.reverse_postorder(), EntitySet::with_capacity(self.blocks.len()));
        reached.extend(order.iter().copied());
        for block in self.blocks.keys().filter(|&block| !reached.contains(block)) {
            self.take_block(block);
        }
        order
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

    pub fn add_variable(&mut self, ty: Ty) -> Var {
        self.variables.push(Variable { name: String::new(), ty })
    }

    /// Makes a value, which the caller must put in a block unless it floats.
    pub fn add_value(&mut self, op: Op, ty: Ty, line: Line) -> Value {
        if !op.floats() {
            return self.values.push(ValueData { op, ty, line });
        }
        // Each constant and each address has just one value, so equal constants compare equal.
        *self.floating.entry(op.clone()).or_insert_with(|| self.values.push(ValueData { op, ty, line: self.line }))
    }

    /// Gives a value that has been made already another meaning.
    pub fn redefine(&mut self, value: Value, op: Op, ty: Ty, line: Line) {
        self.values[value] = ValueData { op, ty, line };
    }

    pub fn append(&mut self, block: Block, op: Op, ty: Ty, line: Line) -> Value {
        let value = self.add_value(op, ty, line);
        self[block].code.push(value);
        value
    }

    pub fn constant(&mut self, number: i32) -> Value {
        self.add_value(Op::Const(number), Ty::Int, self.line)
    }

    pub fn address_of_slot(&mut self, slot: Slot) -> Value {
        self.add_value(Op::Address(Region::Slot(slot)), Ty::address_of(self.slots[slot].ty), self.line)
    }

    /// The room that a local takes in the frame.
    pub fn slot_bytes(&self, slot: Slot) -> u32 {
        self.slots[slot].ty.padded_bytes()
    }

    /// The room that all the locals in the frame take.
    pub fn frame_bytes(&self) -> u64 {
        self.slots.keys().map(|slot| u64::from(self.slot_bytes(slot))).sum()
    }

    pub fn as_constant(&self, value: Value) -> Option<i32> {
        if let Op::Const(number) = self[value] { Some(number) } else { None }
    }

    pub fn as_power_of_two(&self, value: Value) -> Option<i32> {
        self.as_constant(value).filter(|&number| number > 0 && number.count_ones() == 1)
    }

    /// Writes `value` as another value plus a constant, which is 0 unless `value` is such an addition.
    pub fn split_offset(&self, value: Value) -> (Value, i32) {
        match self[value] {
            Op::Binary(Arith::Add, base, offset) => {
                self.as_constant(offset).map_or((value, 0), |offset| (base, offset))
            }
            _ => (value, 0),
        }
    }

    pub fn ty(&self, value: Value) -> Ty {
        self.values[value].ty
    }

    /// The type that the result of `op` has unless it is declared otherwise.
    pub fn usual_type(&self, op: &Op) -> Ty {
        match *op {
            Op::Element(scalar, ..) | Op::Advance(scalar, ..) => Ty::Element(scalar),
            Op::Load(access) => access.scalar.into(),
            Op::Get(var) => self.variables[var].ty,
            Op::Vector(VectorOp::Lane(_), ..) => Ty::Int,
            Op::Vector(VectorOp::Widen, ..) => Ty::Vector(Lanes::Words),
            Op::Vector(_, lanes, _) => Ty::Vector(lanes),
            _ => Ty::Int,
        }
    }

    pub fn set_ty(&mut self, value: Value, ty: Ty) {
        self.values[value].ty = ty;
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

    /// An estimate of the size of the machine code: the instructions and the branches.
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
        self[old] = Op::Replaced(self.resolve(new));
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
                !matches!(values[value].op, Op::Replaced(_))
            });
            block.terminator.map_operands(|operand| resolve(values, operand));
        }
    }

    /// Drops the block parameters that `keep` refuses, with their arguments. The parameters of the function stay.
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

    /// A hash of the code. It lets the pipeline check a pass that says that it has changed nothing.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = FxHasher::default();
        for block in self.blocks.values() {
            block.hash(&mut hasher);
            block.parameters.iter().chain(&block.code).for_each(|&value| self.values[value].hash(&mut hasher));
        }
        hasher.finish()
    }
}

fn resolve(values: &PrimaryMap<Value, ValueData>, mut value: Value) -> Value {
    while let Op::Replaced(next) = values[value].op {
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
        self.add(Op::Binary(op, left, right), self.function.ty(left).in_arithmetic(self.function.ty(right)))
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
