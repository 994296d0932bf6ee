//! Translates the stack IR into basic blocks, by running each function on a stack of values in place of numbers.
//!
//! The scalar locals stay variables for now, read by `Get` and written by `Set`, and SSA construction turns them into
//! values afterwards. An operand that differs between the ways into a label becomes a parameter of that label's block.

use cranelift_entity::{EntitySet, PrimaryMap};
use rustc_hash::FxHashMap;

use super::memory_variables::variables_in_memory;
use super::{
    Access, Arith, Block, Cursor, Function, Op, Origin, Region, StackBudget, Terminator, Test, Ty, Value, Var,
};
use crate::{self as ir, Comparison, Label, Local, LocalId, Module, Scalar, Type, UnaryOp, Variable};

/// What plain stack code keeps for a call: the return address and a frame pointer.
const LINK_BYTES: u32 = 8;

#[derive(Clone, Copy, Debug)]
pub struct BuildOptions {
    /// Check indices and zero local arrays. Without this an array is passed with no length.
    pub checks: bool,
    /// Keep the course's rule: hide the value of every constant that is put in a variable.
    pub opaque_variables: bool,
    /// Keep no scalar in memory, however many there are.
    pub all_variables: bool,
}

/// An entry of the operand stack: a number, or an array's address and length.
#[derive(Clone, Copy, PartialEq)]
struct Operand {
    value: Value,
    length: Option<Value>,
}

/// Where a local is kept.
#[derive(Clone, Copy)]
enum Home {
    Variable(Var),
    Memory(Access),
    Array(Operand),
}

/// A label's block, and the blocks that jump to it with their stacks.
struct Target {
    block: Block,
    ways_in: Vec<(Block, Vec<Operand>)>,
}

pub fn build(module: &Module, source: &ir::Function, options: BuildOptions) -> Function {
    let mut function = Function::new(source.name.clone(), source.line, source.result.map(Ty::from));
    let cursor = Cursor { function: &mut function, block: Function::ENTRY, line: source.line };
    let (homes, stack, targets, literals) = Default::default();
    let bytes = |ty| if let Type::Reference(_) = ty { 4 + 4 * u32::from(options.checks) } else { ty.padded_bytes() };
    let local_bytes = source.locals.values().fold(0u32, |sum, local| sum.saturating_add(bytes(local.ty)));
    let mut builder = Builder { module, options, cursor, homes, stack, targets, literals, local_bytes };
    let in_memory = if options.all_variables { EntitySet::new() } else { variables_in_memory(source) };
    for (id, local) in &source.locals {
        let home = builder.home(local, in_memory.contains(id));
        builder.homes.push(home);
        if let (true, Type::Scalar(scalar)) = ((id.as_u32() as usize) < source.parameter_count, local.ty) {
            let value = builder.cursor.function.add_parameter(Function::ENTRY, scalar.into());
            builder.store(Variable::Local(id), value);
        }
    }
    let mut is_reached = true;
    for instruction in &source.code {
        builder.cursor.line = instruction.line;
        match instruction.op {
            ir::Op::Label(label) => builder.label(label, is_reached),
            op => builder.op(op),
        }
        is_reached = instruction.op.falls_through();
    }
    function.clear_unreachable_blocks();
    function
}

struct Builder<'a> {
    module: &'a Module,
    options: BuildOptions,
    cursor: Cursor<'a>,
    homes: PrimaryMap<LocalId, Home>,
    stack: Vec<Operand>,
    targets: FxHashMap<Label, Target>,
    /// The values that may be made of literals alone, and so may fold to a constant.
    literals: EntitySet<Value>,
    /// The room that the locals and the parameters take at `-O0`.
    local_bytes: u32,
}

impl Builder<'_> {
    fn home(&mut self, local: &Local, is_in_memory: bool) -> Home {
        let function = &mut *self.cursor.function;
        match local.ty {
            Type::Scalar(scalar) if is_in_memory => {
                let slot = function.slots.push(local.clone());
                Home::Memory(self.scalar_in(Region::Slot(slot), scalar))
            }
            Type::Scalar(scalar) => {
                Home::Variable(function.variables.push(super::Variable { name: local.name.clone(), ty: scalar.into() }))
            }
            Type::Reference(scalar) => {
                let value = function.add_parameter(Function::ENTRY, Ty::Array(scalar));
                let length = self.options.checks.then(|| function.add_parameter(Function::ENTRY, Ty::Length));
                function.lengths.extend(length.map(|length| (value, length)));
                Home::Array(Operand { value, length })
            }
            Type::Array(..) => {
                let slot = function.slots.push(local.clone());
                Home::Array(self.array(Region::Slot(slot), local.ty))
            }
        }
    }

    fn op(&mut self, op: ir::Op) {
        match op {
            ir::Op::Const(number) => {
                let value = self.constant(number);
                self.push(value);
            }
            ir::Op::Load(variable) => self.load(variable),
            ir::Op::Store(variable) => {
                let value = self.pop();
                self.store(variable, value);
            }
            ir::Op::Declare(local) | ir::Op::Clear(local) => match self.homes[local] {
                Home::Variable(_) | Home::Memory(_) => {
                    let zero = self.constant(0);
                    self.store(Variable::Local(local), zero);
                }
                Home::Array(array) => {
                    if let Op::Address(Region::Slot(slot)) = self.cursor.function[array.value]
                        && (self.options.checks || op == ir::Op::Clear(local))
                    {
                        self.cursor.add(Op::Zero(slot), Ty::Int);
                    }
                }
            },
            ir::Op::LoadElement(scalar) => {
                let access = self.element(scalar);
                self.compute(Op::Load(access), scalar.into());
            }
            ir::Op::StoreElement(scalar) => {
                let value = self.pop();
                let access = self.element(scalar);
                self.cursor.add(Op::Store(access, value), Ty::Int);
                let value = self.hidden(value);
                self.push(value);
            }
            ir::Op::Unary(op) => {
                let a = self.pop();
                let op = match op {
                    UnaryOp::Negate => Op::Binary(Arith::Sub, self.constant(0), a),
                    UnaryOp::Complement => Op::Binary(Arith::Xor, a, self.constant(-1)),
                    UnaryOp::Not => Op::Compare(Test { comparison: Comparison::Eq, left: a, right: self.constant(0) }),
                    UnaryOp::ToChar => Op::Binary(Arith::And, a, self.constant(255)),
                };
                self.compute(op, Ty::Int);
            }
            ir::Op::Binary(op) => {
                let (b, a) = (self.pop(), self.pop());
                if Arith::from(op).divides() {
                    self.cursor.add(Op::CheckDivisor(b), Ty::Int);
                }
                self.compute(Op::Binary(op.into(), a, b), Ty::Int);
            }
            ir::Op::Compare(comparison) => {
                let (right, left) = (self.pop(), self.pop());
                self.compute(Op::Compare(Test { comparison, left, right }), Ty::Int);
            }
            // A `dup` keeps the value of an assignment, which counts as the value of a variable.
            ir::Op::Dup => {
                let top = self.pop_operand();
                let value = self.hidden(top.value);
                self.stack.extend([Operand { value, ..top }; 2]);
            }
            ir::Op::DupPair => self.stack.extend_from_within(self.stack.len() - 2..),
            ir::Op::Drop => drop(self.pop_operand()),
            ir::Op::Call(id) => {
                let callee = &self.module.functions[id];
                let operands = self.stack.drain(self.stack.len() - callee.parameter_count..);
                let arguments = operands.flat_map(|operand| [Some(operand.value), operand.length]).flatten().collect();
                let operand_words: u32 = self.stack.iter().map(|operand| 1 + u32::from(operand.length.is_some())).sum();
                let budget = StackBudget(self.local_bytes.saturating_add(LINK_BYTES + 4 * operand_words));
                let result = self.cursor.add(Op::Call(id, arguments, budget), callee.result.map_or(Ty::Int, Ty::from));
                self.stack.extend(callee.result.map(|_| Operand { value: result, length: None }));
            }
            control => self.control(control),
        }
    }

    fn control(&mut self, op: ir::Op) {
        let next = self.cursor.function.add_block(Terminator::Return(None), self.cursor.line);
        let terminator = match op {
            ir::Op::JumpIfZero(label) | ir::Op::JumpIfNonZero(label) => {
                let stays_if = if op == ir::Op::JumpIfZero(label) { Comparison::Ne } else { Comparison::Eq };
                let test = Test { comparison: stays_if, left: self.pop(), right: self.constant(0) };
                Terminator::Branch(test, [next.into(), self.jump_to(label).into()])
            }
            ir::Op::Jump(label) => Terminator::Jump(self.jump_to(label).into()),
            ir::Op::Return => Terminator::Return(self.cursor.function.result.map(|_| self.pop())),
            _ => Terminator::Return(self.cursor.function.result.map(|_| self.constant(0))),
        };
        if !op.falls_through() {
            self.stack.clear();
        }
        self.end_block(terminator, next);
    }

    fn label(&mut self, label: Label, is_reached: bool) {
        if is_reached || !self.targets.contains_key(&label) {
            let block = self.jump_to(label);
            self.end_block(Terminator::Jump(block.into()), block);
        }
        // A jump from below brings an empty stack, so those seen so far are all that matter.
        let target = self.targets.get_mut(&label).expect("the label has a way in");
        let (block, ways_in) = (target.block, std::mem::take(&mut target.ways_in));
        self.cursor.block = block;
        self.stack.clone_from(&ways_in[0].1);
        for (depth, operand) in self.stack.iter_mut().enumerate() {
            if ways_in.iter().all(|(_, stack)| stack[depth] == *operand) {
                continue;
            }
            let function = &mut *self.cursor.function;
            let ty = Some(function.ty(operand.value)).filter(|ty| ty.is_address()).unwrap_or(Ty::Int);
            operand.value = function.add_parameter(block, ty);
            operand.length = operand.length.map(|_| function.add_parameter(block, Ty::Length));
            self.literals.insert(operand.value);
            for (source, stack) in &ways_in {
                let edge = function[*source].terminator.edges_mut().last_mut().expect("the block ends in the jump");
                edge.arguments.extend([stack[depth].value].into_iter().chain(stack[depth].length));
            }
        }
    }

    fn end_block(&mut self, terminator: Terminator, next: Block) {
        let block = &mut self.cursor.function[self.cursor.block];
        (block.terminator, block.line) = (terminator, self.cursor.line);
        self.cursor.block = next;
    }

    /// Notes that the present block will jump to `label`, and gives the label's block.
    fn jump_to(&mut self, label: Label) -> Block {
        let Cursor { function, block, line } = &mut self.cursor;
        let new = || Target { block: function.add_block(Terminator::Return(None), *line), ways_in: Vec::new() };
        let target = self.targets.entry(label).or_insert_with(new);
        target.ways_in.push((*block, self.stack.clone()));
        target.block
    }

    fn load(&mut self, variable: Variable) {
        match variable {
            Variable::Local(local) => match self.homes[local] {
                Home::Variable(var) => self.compute(Op::Get(var), self.cursor.function.variables[var].ty),
                Home::Memory(access) => self.compute(Op::Load(access), access.scalar.into()),
                Home::Array(array) => self.stack.push(array),
            },
            Variable::Global(global) => match self.module.globals[global].ty {
                ty @ Type::Array(..) => {
                    let array = self.array(Region::Array(global), ty);
                    self.stack.push(array);
                }
                ty => {
                    let access = self.global(global);
                    self.compute(Op::Load(access), ty.scalar().into());
                }
            },
        }
    }

    fn store(&mut self, variable: Variable, value: Value) {
        let op = match variable {
            Variable::Global(global) => Op::Store(self.global(global), value),
            Variable::Local(local) => match self.homes[local] {
                Home::Variable(var) => Op::Set(var, self.hidden(value)),
                Home::Memory(access) => Op::Store(access, value),
                Home::Array(_) => unreachable!("verified code stores only scalars"),
            },
        };
        self.cursor.add(op, Ty::Int);
    }

    /// Pops an index and an array.
    fn element(&mut self, scalar: Scalar) -> Access {
        let (index, array) = (self.pop(), self.pop_operand());
        if let Some(length) = array.length {
            self.cursor.add(Op::CheckIndex(index, length), Ty::Int);
        }
        let pointer = self.cursor.add(Op::Element(scalar, array.value, index), Ty::Element(scalar));
        Access { scalar, origin: Origin::AnyArray, pointer }
    }

    fn global(&mut self, global: ir::GlobalId) -> Access {
        self.scalar_in(Region::Variable(global), self.module.globals[global].ty.scalar())
    }

    fn scalar_in(&mut self, region: Region, scalar: Scalar) -> Access {
        Access { scalar, origin: Origin::Region(region), pointer: self.address(region, Type::Scalar(scalar)) }
    }

    fn array(&mut self, region: Region, ty: Type) -> Operand {
        let length = self.options.checks.then(|| self.constant(ty.count() as i32));
        Operand { value: self.address(region, ty), length }
    }

    fn address(&mut self, region: Region, ty: Type) -> Value {
        self.cursor.function.add_value(Op::Address(region), Ty::address_of(ty), self.cursor.line)
    }

    /// Hides `value` from constant folding, if the level forbids computing with what a variable holds.
    fn hidden(&mut self, value: Value) -> Value {
        let must_hide = self.options.opaque_variables && self.literals.contains(value);
        if must_hide { self.cursor.add(Op::Opaque(value), self.cursor.function.ty(value)) } else { value }
    }

    fn compute(&mut self, op: Op, ty: Ty) {
        let is_literal = op.is_pure() && op.operands().iter().all(|&operand| self.literals.contains(operand));
        let value = self.cursor.add(op, ty);
        if is_literal {
            self.literals.insert(value);
        }
        self.push(value);
    }

    fn constant(&mut self, number: i32) -> Value {
        let value = self.cursor.function.constant(number);
        self.literals.insert(value);
        value
    }

    fn push(&mut self, value: Value) {
        self.stack.push(Operand { value, length: None });
    }

    fn pop(&mut self) -> Value {
        self.pop_operand().value
    }

    fn pop_operand(&mut self) -> Operand {
        self.stack.pop().expect("verified code has its operands")
    }
}
